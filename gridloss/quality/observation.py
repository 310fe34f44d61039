"""A quantity's value, as the inventory shows it and as the usual ranges judge it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.quality.ranges import QUANTITIES
from gridloss.text import Text

# A wrong unit puts at least this share of a column outside its usual range.
_MOST = 0.6


class Observation(NamedTuple):
    """`quantity` is a key of `ranges.QUANTITIES`.

    `element` is the id that has the value or, for a whole feeder's value, one at which to start looking.
    `detail` is what the number alone does not say. Too small a sample is shown, but `is_judged` is false.
    `layer` is the element's, where it is not the quantity's usual one. An element that `dominates` is so
    large that it alone makes its feeder's totals wrong. One that `is_exception` has mostly usual peers, so that no
    unit for the whole column would mend it.
    """

    quantity: str
    value: float
    element: str = ""
    detail: Text | str = ""
    is_judged: bool = True
    layer: str = ""
    dominates: bool = False
    is_exception: bool = False


def unusual(quantity: str, values: pd.Series | np.ndarray, names: pd.Series) -> Iterator[Observation]:
    """The elements whose value is outside the usual range."""
    values = np.asarray(values, float)
    low, high = QUANTITIES[quantity].usual
    outside = np.flatnonzero((values < low) | (values > high))
    is_exception = len(outside) < _MOST * np.isfinite(values).sum()
    for position in outside:
        yield Observation(quantity, values[position], names.iloc[position], is_exception=is_exception)
