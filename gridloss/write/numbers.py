"""How many decimals a column gets, and how a value is written for a reader."""

import math
from datetime import date, datetime
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from gridloss.columns.results import NO, YES, Label
from gridloss.text import Language, format_number

MISSING = "–"
_MOST_DECIMALS = 6


def decimals_for(values: Any, label: Label) -> int:
    """The label's, else enough for four digits of a typical value, and no more than the values have."""
    if label.decimals is not None:
        return label.decimals
    sizes = np.abs(as_floats(values))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if not len(sizes):
        return 0
    most = min(max(3 - math.floor(math.log10(np.median(sizes))), 0), _MOST_DECIMALS)
    return next((places for places in range(most) if (np.abs(sizes.round(places) / sizes - 1) < 1e-9).all()), most)


def as_floats(values: Any) -> np.ndarray:
    """NaN stands for whatever is missing or is not a number."""
    array = np.asarray(values)
    if array.dtype.kind in "fiub":
        return array.astype(float, copy=False)
    return np.array([value if is_number(value) else np.nan for value in np.asarray(values, object).ravel()], float)


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def is_missing(value: object) -> bool:
    return value is None or value is pd.NaT or value is pd.NA or (isinstance(value, float) and math.isnan(value))


def number(value: Any, decimals: int, language: Language, thousands: bool = True) -> str:
    if is_missing(value) or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    return format_number(float(value), f"z{',' if thousands else ''}.{decimals}f", language)


def written(value: Any, label: Label, decimals: int, language: Language) -> str:
    """Any cell of a table: a number, a time, a truth value, a code or a name."""
    if is_missing(value):
        return MISSING
    if label.values and str(value) in label.values:
        return label.value(value, language)
    if isinstance(value, bool | np.bool_):
        return (YES if value else NO)(language)
    if is_number(value):
        return number(value, decimals, language, label.thousands)
    if isinstance(value, date):
        day = "%d/%m/%Y" if language == "es" else "%Y-%m-%d"
        return value.strftime(f"{day} %H:%M" if isinstance(value, datetime) else day)
    return label.value(value, language)
