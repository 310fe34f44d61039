"""A layer's shapes and values in the compact form that map.js reads."""

from base64 import b64encode
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gridloss.columns.results import Label, say
from gridloss.text import Language
from gridloss.write.numbers import decimals_for, written
from gridloss.write.report.maps.classes import is_quantity


def packed(values: np.ndarray, kind: str | None = None) -> list[str]:
    """A typed array as its type and its bytes. Whole numbers take the smallest type that holds them."""
    kind = kind or np.min_scalar_type(int(values.max(initial=0))).name
    return [kind, b64encode(values.astype(np.dtype(kind).newbyteorder("<")).tobytes()).decode()]


def pack_shapes(shapes: np.ndarray, dimension: int) -> dict[str, Any]:
    """Paths of vertices, each with the row that it belongs to: a row may have several parts or rings."""
    rows = np.arange(len(shapes))
    if (shapely.get_type_id(shapes) > 3).any():
        shapes, rows = shapely.get_parts(shapes, return_index=True)
    if dimension == 2 and shapely.get_num_interior_rings(shapes).any():
        shapes, polygons = shapely.get_rings(shapes, return_index=True)
        rows = rows[polygons]
    xy = shapely.get_coordinates(shapes)
    origin = np.median(xy, axis=0)
    return {
        "origin": origin.tolist(),
        "xy": packed((xy - origin).ravel(), "float32"),
        "sizes": packed(shapely.get_num_coordinates(shapes)),
        "rows": None if np.array_equal(rows, np.arange(len(rows))) else packed(rows),
    }


def pack_column(column: pd.Series, label: Label, language: Language) -> dict[str, Any]:
    """What the pointer shows of one column."""
    about = {"name": label.name(language), "unit": say(label.unit, language)}
    if is_quantity(column, label):
        values, decimals = column.to_numpy(float, na_value=np.nan), decimals_for(column, label)
        values = values.round(decimals)
        exact = np.abs(values[np.isfinite(values)]).max(initial=0) * 10**decimals < 2**22
        numbers = packed(values, "float32" if exact else "float64")
        return about | {"decimals": decimals, "thousands": label.thousands, "numbers": numbers}
    codes, found = pd.factorize(column)
    same = not label.values
    words = [word if same and type(word) is str else written(word, label, 0, language) for word in found.tolist()]
    return about | {"words": ["", *words], "codes": packed(codes + 1)}
