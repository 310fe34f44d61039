"""A layer with too many elements for a page, merged on a grid. Each merged element shows the worst that it holds."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gridloss.columns.results import Label
from gridloss.write.report.blocks import Colour
from gridloss.write.report.maps.classes import is_quantity

_SIDES_M = [step * 10**power for power in range(1, 7) for step in (1, 1.5, 2, 3, 5, 7)]


def merged(
    frame: gpd.GeoDataFrame, dimension: int, colours: list[tuple[Colour, Label]], most: int
) -> tuple[gpd.GeoDataFrame, float]:
    """At most about `most` elements, and the side of the grid's squares. Lines stay joined to each other."""
    start, end = _ends(frame.geometry.to_numpy(), dimension)
    for side in _SIDES_M:
        first, last = _squares(start, side), _squares(end, side)
        if len(pd.unique(first)) <= most:
            break
    low, high = np.minimum(first, last), np.maximum(first, last)
    if dimension == 1:
        # A line within one square goes with a line that leaves that square, if there is one.
        leaves = low != high
        exits = pd.DataFrame({"low": np.tile(low[leaves], 2), "high": np.tile(high[leaves], 2)})
        exits = exits.set_axis(np.concatenate([low[leaves], high[leaves]]))
        exits = exits[~exits.index.duplicated()]
        place = exits.index.get_indexer(low)
        joins = ~leaves & (place >= 0)
        low[joins], high[joins] = exits["low"].to_numpy()[place[joins]], exits["high"].to_numpy()[place[joins]]
    group = pd.factorize(pd.factorize(low)[0] * len(low) + pd.factorize(high)[0])[0]

    values = pd.DataFrame(frame.drop(columns=frame.active_geometry_name)).reset_index(drop=True)
    worst = [_worst_rows(values[colour.column], colour, label, group) for colour, label in colours]
    chosen = worst[0] if worst else np.unique(group, return_index=True)[1]
    shown = values.iloc[chosen].reset_index(drop=True)
    for (colour, _), rows in zip(colours, worst, strict=True):
        shown[colour.column] = values[colour.column].to_numpy()[rows]
    if dimension == 0:
        geometry = shapely.points(start[chosen])
    elif dimension == 1:
        corners = np.stack([_corners(low[chosen], side), _corners(high[chosen], side)], axis=1)
        geometry = shapely.linestrings(corners + side / 2)
    else:
        corner = _corners(low[chosen], side)
        geometry = shapely.box(*corner.T, *(corner + side).T)
    return gpd.GeoDataFrame(shown, geometry=geometry, crs=frame.crs), side


def _ends(shapes: np.ndarray, dimension: int) -> tuple[np.ndarray, np.ndarray]:
    if dimension == 1:
        xy, last = shapely.get_coordinates(shapes), np.cumsum(shapely.get_num_coordinates(shapes)) - 1
        return xy[np.append(0, last[:-1] + 1)], xy[last]
    bounds = shapely.bounds(shapes)
    middle = (bounds[:, :2] + bounds[:, 2:]) / 2
    return middle, middle


def _squares(xy: np.ndarray, side: float) -> np.ndarray:
    across, up = (np.floor(xy / side).astype(np.int64) + 2**30).T
    return across << 31 | up


def _corners(squares: np.ndarray, side: float) -> np.ndarray:
    return (np.column_stack([squares >> 31, squares & (2**31 - 1)]) - 2**30) * float(side)


def _worst_rows(column: pd.Series, colour: Colour, label: Label, group: np.ndarray) -> np.ndarray:
    if not is_quantity(column, label):
        column = column.astype(str).map({code: place for place, code in enumerate(label.values)})
    badness = column.to_numpy(float, na_value=np.nan) * (1 if colour.worst == "high" else -1)
    return pd.Series(np.nan_to_num(badness, nan=-np.inf)).groupby(group).idxmax().to_numpy()
