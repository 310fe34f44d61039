"""Puts the findings on the map."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gridloss.network.schema import picked
from gridloss.running.data import StudyData


def findings_layer(table: pd.DataFrame, data: StudyData) -> gpd.GeoDataFrame | None:
    """The findings that have a place, their own or their element's. None if there are none."""
    layers = data.layers()
    points = np.full(len(table), None)
    for name, rows in table.groupby("layer").indices.items():
        layer = layers.get(name)
        if not isinstance(layer, gpd.GeoDataFrame) or layer.empty:
            continue
        wanted = table["id"].iloc[rows]
        # A line that was split has the id of its drawing, then # and the number of the piece.
        drawn = wanted.str.replace(r"#\d+$", "", regex=True)
        if name == "lines" and (drawn != wanted).any():
            layer = pd.concat([layer, data.joined_layers()["lines"]]).drop_duplicates("id")
        named = layer[layer["id"].isin({*wanted, *drawn})]
        index = pd.Index(named["id"])
        found = np.where(wanted.isin(index), index.get_indexer(wanted), index.get_indexer(drawn))
        shapes = picked(named.geometry.to_numpy(), found)
        is_line = shapely.get_dimensions(shapes) == 1
        shapes[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
        points[rows] = shapely.centroid(shapes)
    own = table["x"].notna().to_numpy()
    points[own] = shapely.points(table[["x", "y"]].to_numpy()[own])
    placed = shapely.is_geometry(points) & ~shapely.is_empty(points)
    if not placed.any():
        return None
    return gpd.GeoDataFrame(
        table[placed].drop(columns=["x", "y"]).reset_index(drop=True), geometry=points[placed], crs=layers["lines"].crs
    )
