"""Small tools for arrays and tables: looking up by position, where −1 is that of nothing, and saving copies."""

from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    import pandas as pd

Frame = TypeVar("Frame", bound="pd.DataFrame")


def take(values: ArrayLike, positions: ArrayLike, *, missing: Any) -> np.ndarray:
    """The values at those positions, and `missing` where the position is −1."""
    return np.append(values, missing)[np.asarray(positions)]


def with_columns(frame: Frame, **columns: Any) -> Frame:
    """As `assign`, but the other columns are shared and not copied: a country's customers take half a gigabyte."""
    changed = frame.copy(deep=False)
    for name, values in columns.items():
        changed[name] = values
    return changed
