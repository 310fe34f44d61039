"""The square grid: which cell holds a point, and how much of each line lies in each cell.

Cells start at multiples of their size and are half-open, so a point on an edge belongs to the cell to its east or
north, and to no other. A cell is named by one integer, its key, which sorts by column and then by row.
"""

import numpy as np
import pandas as pd
import shapely

_ROWS = 1 << 32
_HALF = _ROWS // 2
# A point on an edge may come back from another CRS a few nanometres short of it.
_ON_EDGE_M = 1e-6


def cell_keys(x: np.ndarray, y: np.ndarray, cell_m: float) -> np.ndarray:
    """The key of the cell that holds each point. Coordinates are in metres."""
    column, row = (np.floor((place + _ON_EDGE_M) / cell_m).astype(np.int64) for place in (x, y))
    return column * _ROWS + row + _HALF


def corners(keys: np.ndarray, cell_m: float) -> tuple[np.ndarray, np.ndarray]:
    """The south-west corner of each cell."""
    column, row = np.divmod(keys, _ROWS)
    return column * float(cell_m), (row - _HALF) * float(cell_m)


def with_neighbours(keys: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each of the sorted `keys`, the sum of `values` over its cell and the eight around it."""
    total = np.zeros(len(keys))
    for step in (column * _ROWS + row for column in (-1, 0, 1) for row in (-1, 0, 1)):
        found = np.minimum(np.searchsorted(keys, keys + step), len(keys) - 1)
        total += np.where(keys[found] == keys + step, values[found], 0)
    return total


def point_coordinates(geometry: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """x and y of each geometry, or of its centroid if it is not a point. NaN where it has no place."""
    points, owner = shapely.get_coordinates(geometry, return_index=True)
    xy = np.full((len(geometry), 2), np.nan)
    xy[owner] = points
    several = np.unique(owner[1:][owner[1:] == owner[:-1]])
    xy[several] = shapely.get_coordinates(shapely.centroid(geometry[several]))
    xy[~np.isfinite(xy[:, 0] + xy[:, 1])] = np.nan
    return xy[:, 0], xy[:, 1]


def cut_lines(geometry: np.ndarray, cell_m: float) -> pd.DataFrame:
    """One row for each line and cell that it runs through: `line` (its position), `cell` and `share` of its length.

    A line's shares add up to 1. A line with no geometry has no row; one drawn as a point lies whole in that cell.
    """
    line, start, end = _straight_segments(geometry)
    segment, t_from, t_to = _split_at_edges(start / cell_m, end / cell_m)
    line, start, step = line[segment], start[segment], (end - start)[segment]
    middle = start + step * ((t_from + t_to) / 2)[:, None]
    cell = cell_keys(middle[:, 0], middle[:, 1], cell_m)
    length = np.hypot(step[:, 0], step[:, 1]) * (t_to - t_from)

    weight = np.where(np.bincount(line, length)[line] > 0, length, 1.0)
    share = weight / np.bincount(line, weight)[line]
    # A line through a corner leaves a rounding error's worth in a cell that it only touches.
    keep = share > 1e-9
    return _merge_pieces(line[keep], cell[keep], share[keep])


def _straight_segments(geometry: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The line, start and end of each straight segment."""
    owner = np.arange(len(geometry))
    multi = shapely.get_type_id(geometry) > shapely.GeometryType.POLYGON
    if multi.any():
        parts, part_owner = shapely.get_parts(geometry[multi], return_index=True)
        geometry, owner = np.concatenate([geometry[~multi], parts]), np.r_[owner[~multi], owner[multi][part_owner]]
    points, part = shapely.get_coordinates(geometry, return_index=True)
    finite = np.isfinite(points[:, 0] + points[:, 1])
    points, part = points[finite], part[finite]
    first = np.flatnonzero(part[1:] == part[:-1])
    alone = np.flatnonzero(np.bincount(part)[part] == 1)
    return owner[part[np.r_[first, alone]]], points[np.r_[first, alone]], points[np.r_[first + 1, alone]]


def _split_at_edges(start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Splits segments, given in cell units, at every whole number: each part's segment and its range in [0, 1]."""
    low = np.floor(np.minimum(start, end))
    crossings = (np.floor(np.maximum(start, end)) - low).astype(np.int64)
    cut = crossings[:, 0] + crossings[:, 1] > 0
    owners, places = [np.flatnonzero(cut)] * 2, [np.zeros(cut.sum()), np.ones(cut.sum())]
    for axis in (0, 1):
        count = crossings[:, axis]
        owner = np.repeat(np.arange(len(count)), count)
        edge = low[owner, axis] + 1 + np.arange(len(owner)) - (np.cumsum(count) - count)[owner]
        owners.append(owner)
        places.append((edge - start[owner, axis]) / (end[owner, axis] - start[owner, axis]))
    owner, place = np.concatenate(owners), np.concatenate(places)
    order = np.lexsort((place, owner))
    owner, place = owner[order], place[order]
    inside = np.flatnonzero(owner[1:] == owner[:-1])
    whole = np.flatnonzero(~cut)
    return (
        np.r_[whole, owner[inside]],
        np.r_[np.zeros(len(whole)), place[inside]],
        np.r_[np.ones(len(whole)), place[inside + 1]],
    )


def _merge_pieces(line: np.ndarray, cell: np.ndarray, share: np.ndarray) -> pd.DataFrame:
    code, keys = pd.factorize(cell)
    pair = line * len(keys) + code
    order = np.argsort(pair, kind="stable")  # nearly sorted already
    first = np.flatnonzero(np.diff(pair[order], prepend=-1))
    shares = np.add.reduceat(share[order], first) if len(first) else share
    return pd.DataFrame({"line": line[order[first]], "cell": cell[order[first]], "share": shares})
