"""A vertex far from its line, or a point far from the network: a mistyped coordinate, or a slip of the mouse."""

import numpy as np
import pandas as pd
import shapely

from gridloss.findings import Findings, Kind
from gridloss.text import some_of

# No line runs straight for longer than this.
_LONGEST_MV_M = 100_000
_LONGEST_LV_M = 5_000
# A spike goes at least this far out, and this many times the gap between the vertices that it leaves and returns to.
_SPIKE_M = 500
_SPIKE_RATIO = 10
_FAR_POINT_M = 50_000
# If more of a layer's lines are so, it is a diagram or in another unit, and no vertex is to blame.
_MOST_STRAYS = 0.2

REMOVED = Kind(
    "vertex_removed",
    "repaired",
    "A vertex lies {km:,.1f} km from the rest of this line, and was left out. Correct its drawing.",
    "Un vértice queda a {km:,.1f} km del resto de esta línea, y se omitió. Corrija su dibujo.",
)
END_LOST = Kind(
    "vertex_stray",
    "warning",
    "One end of this line lies {km:,.1f} km from the rest of it, and was left out. So that end joins nothing, and "
    "adds no length, unless the line gives its nodes and length_m. Correct its coordinates.",
    "Un extremo de esta línea queda a {km:,.1f} km del resto, y se omitió. Por eso no se une a nada ni suma longitud, "
    "salvo que la línea indique sus nodos y length_m. Corrija sus coordenadas.",
)
FAR_POINTS = Kind(
    "points_far_away",
    "warning",
    "{count:,} elements lie far from every line, up to {km:,.0f} km ({ids}). Correct their coordinates.",
    "{count:,} elementos quedan lejos de toda línea, hasta a {km:,.0f} km ({ids}). Corrija sus coordenadas.",
)


def report_far_points(layers: dict[str, pd.DataFrame], findings: Findings) -> None:
    """Name the few elements of a layer that lie far outside the box around the lines."""
    lines = layers["lines"]["geometry"].to_numpy()
    if not shapely.is_geometry(lines).any():
        return
    box = shapely.total_bounds(lines)
    for name in ("transformers", "switches", "regulators", "capacitors", "customers", "generators"):
        xy, row = shapely.get_coordinates(layers[name]["geometry"].to_numpy(), return_index=True)
        beyond_m = np.maximum(box[:2] - xy, xy - box[2:]).max(axis=1)
        far = np.unique(row[beyond_m > _FAR_POINT_M])
        if 0 < len(far) <= _MOST_STRAYS * len(layers[name]):
            ids = some_of(layers[name]["id"].iloc[far])
            findings.add(FAR_POINTS, name, count=len(far), km=beyond_m.max() / 1000, ids=ids)


def remove_strays(lines: pd.DataFrame, findings: Findings) -> None:
    """Leave such vertices out of the lines' `geometry`, in place. A line with one vertex left has no length."""
    shapes = lines["geometry"].to_numpy(copy=True)
    long = np.flatnonzero(shapely.length(shapes) > 2 * _SPIKE_M)
    parts, line = shapely.get_parts(shapes[long], return_index=True)
    line = long[line]
    longest_m = np.where(lines["level"].to_numpy()[line] == "mv", _LONGEST_MV_M, _LONGEST_LV_M)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    step = np.where(part[1:] == part[:-1], np.hypot(*np.diff(xy, axis=0).T), 0)
    is_spike = np.zeros(len(xy), bool)
    gap = np.hypot(*(xy[2:] - xy[:-2]).T)
    is_spike[1:-1] = np.minimum(step[:-1], step[1:]) > np.maximum(_SPIKE_M, _SPIKE_RATIO * gap)
    suspects = np.union1d(part[is_spike], part[1:][step > longest_m[part[1:]]])
    if not len(suspects) or len(suspects) > max(2, _MOST_STRAYS * len(lines)):
        return
    others = shapely.STRtree(np.delete(shapes, line[suspects]))
    for suspect in suspects:
        vertices = slice(*np.searchsorted(part, [suspect, suspect + 1]))
        own = xy[vertices]
        kept = _near_home(own, ~is_spike[vertices], float(longest_m[suspect]), others)
        parts[suspect] = shapely.linestrings(own[kept] if kept.sum() > 1 else own[kept].repeat(2, axis=0))
        km = shapely.distance(shapely.multipoints(own[kept]), shapely.points(own[~kept])).max() / 1000
        kind = REMOVED if kept[0] and kept[-1] else END_LOST
        findings.add(kind, "lines", lines["id"].iloc[line[suspect]], km=km, at=own[kept][0])
    for row in np.unique(line[suspects]):
        own_parts = parts[line == row]
        shapes[row] = shapely.multilinestrings(own_parts) if len(own_parts) > 1 else own_parts[0]
    lines["geometry"] = pd.Series(shapes, lines.index, dtype=object)


def _near_home(xy: np.ndarray, kept: np.ndarray, longest_m: float, others: shapely.STRtree) -> np.ndarray:
    """Of the vertices `kept`, those that are reached, with no jump, from the one nearest to the other lines."""
    rows = np.flatnonzero(kept)
    found, distance = others.query_nearest(shapely.points(xy[rows]), return_distance=True, all_matches=False)
    home = xy[rows[found[0, distance.argmin()]]] if len(distance) else xy[0]
    run = np.r_[0, np.cumsum(np.hypot(*np.diff(xy[rows], axis=0).T) > longest_m)]
    kept[rows] = np.isin(run, run[np.hypot(*(xy[rows] - home).T) <= longest_m])
    return kept
