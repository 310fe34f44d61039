"""Geometric operations on whole arrays of shapes."""

import numpy as np
import pandas as pd
import shapely

from gridloss.arrays import take
from gridloss.network.geometry.crowding import first_alike
from gridloss.network.geometry.nodes import NONE

# Places closer than this are one, whatever `snap_m` is: a change of CRS moves coordinates by less.
SAME_M = 0.001


def is_drawn(shapes: np.ndarray) -> np.ndarray:
    return np.isfinite(shapely.bounds(shapes)).all(axis=1)


def is_linear(shapes: np.ndarray) -> np.ndarray:
    return is_drawn(shapes) & (shapely.get_dimensions(shapes) == 1)


def places(shapes: np.ndarray) -> np.ndarray:
    """One point for each shape, or `None`: the middle of a line, the centre of anything else."""
    points = shapes.copy()
    points[~is_drawn(shapes)] = None
    kind = shapely.get_type_id(points)
    line, other = kind == shapely.GeometryType.LINESTRING, kind > shapely.GeometryType.LINESTRING
    points[line] = shapely.line_interpolate_point(points[line], 0.5, normalized=True)
    points[other] = shapely.centroid(points[other])
    return points


def end_coordinates(lines: np.ndarray) -> np.ndarray:
    """[line, first or last, x or y]."""
    counts = shapely.get_num_coordinates(lines)
    last = np.cumsum(counts) - 1
    return shapely.get_coordinates(lines)[np.c_[last - counts + 1, last]]


def nearest(
    points: np.ndarray,
    shapes: np.ndarray,
    reach_m: float,
    point_group: np.ndarray | None = None,
    shape_group: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Each point's nearest shape within reach, of its own group if groups are given, and the distance to it.

    The first of equally near shapes is taken. With none, the answer is `NONE` at an infinite distance.
    """
    # Every copy of a point would tie with every copy of a shape.
    asking, same = np.unique(first_alike(points, point_group), return_inverse=True)
    offered = np.unique(first_alike(shapes, shape_group))
    groups = () if point_group is None or shape_group is None else (point_group[asking], shape_group[offered])
    found, distance = _nearest(points[asking], shapes[offered], reach_m, *groups)
    return take(offered, found, missing=NONE)[same], distance[same]


def _nearest(
    points: np.ndarray,
    shapes: np.ndarray,
    reach_m: float,
    point_group: np.ndarray | None = None,
    shape_group: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    found, distance = np.full(len(points), NONE), np.full(len(points), np.inf)
    if not len(points) or not len(shapes):
        return found, distance
    limit = max(reach_m, SAME_M) if np.isfinite(reach_m) else None
    (point, shape), metres = shapely.STRtree(shapes).query_nearest(points, limit, return_distance=True)
    elsewhere = np.zeros(len(points), bool)
    if point_group is not None and shape_group is not None:
        own = point_group[point] == shape_group[shape]
        elsewhere[point] = True
        point, shape, metres = point[own], shape[own], metres[own]
        elsewhere[point] = False
        if elsewhere.any():
            found[elsewhere], distance[elsewhere] = _nearest_of_group(
                points[elsewhere], shapes, reach_m, point_group[elsewhere], shape_group
            )
    last_first = np.argsort(-shape, kind="stable")
    found[point[last_first]], distance[point[last_first]] = shape[last_first], metres[last_first]
    return found, distance


def _nearest_of_group(
    points: np.ndarray, shapes: np.ndarray, reach_m: float, point_group: np.ndarray, shape_group: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each group is moved to a tile of its own, far from the others, so that one search serves thousands of groups."""
    groups = pd.Index(np.unique(point_group))
    wanted = np.flatnonzero(groups.get_indexer(shape_group) >= 0)
    west, south, east, north = shapely.total_bounds(np.r_[points, shapes[wanted]])
    size, columns = np.ceil(np.hypot(east - west, north - south)) + 1, int(len(groups) ** 0.5) + 1

    def tiled(moved: np.ndarray, group: np.ndarray) -> np.ndarray:
        shift = np.c_[np.divmod(groups.get_indexer(group), columns)] * 3 * size
        return shapely.transform(moved, lambda xy: xy + np.repeat(shift, shapely.get_num_coordinates(moved), axis=0))

    found, distance = _nearest(
        tiled(points, point_group), tiled(shapes[wanted], shape_group[wanted]), min(reach_m, size)
    )
    return take(wanted, found, missing=NONE), distance


def substrings(lines: np.ndarray, line: np.ndarray, start_m: np.ndarray, end_m: np.ndarray) -> np.ndarray:
    """The stretch of `lines[line]` between each two distances along it. The stretches cover the lines, in order."""
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    # One ruler runs along all the lines, with a metre between one and the next.
    steps = np.where(np.diff(owner) == 0, np.hypot(*np.diff(xy, axis=0).T), 1.0)
    ruler = np.r_[0.0, np.cumsum(steps)]
    origin = ruler[np.searchsorted(owner, line)]
    start, end = origin + start_m, origin + end_m
    piece = np.digitize(ruler, start) - 1
    inner = (ruler > start[piece] + SAME_M) & (ruler < end[piece] - SAME_M)

    def at(marks: np.ndarray) -> np.ndarray:
        return np.c_[np.interp(marks, ruler, xy[:, 0]), np.interp(marks, ruler, xy[:, 1])]

    index = np.r_[np.arange(len(line)), piece[inner], np.arange(len(line))]
    order = np.argsort(index, kind="stable")
    return shapely.linestrings(np.r_[at(start), xy[inner], at(end)][order], indices=index[order])
