"""Searches among places that stay linear where thousands lie together, and all their pairs would be millions."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import Delaunay, KDTree

# More than this in one square of the tolerance is a pile. No real pole carries so many lines.
PILE = 32


def first_alike(shapes: np.ndarray, group: np.ndarray | None = None) -> np.ndarray:
    """For each shape, the position of the first that is identical to it, and of its group if groups are given."""
    first = np.arange(len(shapes))
    # Any mix of the bounds will do to set most shapes aside, before the few others are compared whole.
    mixed = pd.Series(shapely.bounds(shapes) @ np.sqrt([2, 3, 5, 7]))
    rows = np.flatnonzero(mixed.duplicated(keep=False) & mixed.notna())
    table = pd.DataFrame({"row": rows, "shape": shapely.to_wkb(shapes[rows])})
    table["group"] = 0 if group is None else group[rows]
    first[rows] = table.groupby(["shape", "group"], sort=False)["row"].transform("first")
    return first


def standing_for(xy: np.ndarray, kind: np.ndarray, square_m: float) -> np.ndarray:
    """For each place, the one that is looked at in its stead: itself, or the first of its kind in its pile."""
    square = _squares(xy, kind, square_m)
    first = np.unique(square, return_index=True)[1][square]
    return np.where(np.bincount(square)[square] > PILE, first, np.arange(len(xy)))


def linking_pairs(xy: np.ndarray, group: np.ndarray, within_m: float) -> np.ndarray:
    """Pairs of distinct places of one group that are within reach, the lower position first.

    In piles, only the sides of a Delaunay triangulation are given. They hold the minimum spanning tree, so places
    chain together through them, and by the same shortest links, as through all the pairs.
    """
    space = np.c_[xy, group * (2 * within_m + 1)]
    square = _squares(xy, group, within_m)
    is_piled = np.bincount(square)[square] > PILE
    apart, piled = np.flatnonzero(~is_piled), np.flatnonzero(is_piled)
    tree = KDTree(space[apart])
    pairs = [apart[tree.query_pairs(within_m, output_type="ndarray")]]
    if len(piled):
        beside = tree.sparse_distance_matrix(KDTree(space[piled]), within_m, output_type="ndarray")
        pairs.append(np.c_[apart[beside["i"]], piled[beside["j"]]])
    for each in np.unique(group[piled]):
        rows = piled[group[piled] == each]
        # QJ shakes the places by a rounding error, since they may all lie on one line.
        corners = rows[Delaunay(xy[rows] - xy[rows[0]], qhull_options="QJ").simplices]
        sides = corners[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
        pairs.append(sides[np.hypot(*(xy[sides[:, 0]] - xy[sides[:, 1]]).T) <= within_m])
    return np.sort(np.concatenate(pairs), axis=1)


def _squares(xy: np.ndarray, kind: np.ndarray, square_m: float) -> np.ndarray:
    """A number from 0 up, shared by the places of one kind in one square of a grid."""
    column, row = np.floor(xy / square_m).T
    return (
        pd.DataFrame({"x": column, "y": row, "kind": kind}).groupby(["x", "y", "kind"], sort=False).ngroup().to_numpy()
    )
