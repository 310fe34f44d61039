"""Looking values up by position, where −1 is the position of nothing."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def take(values: ArrayLike, positions: ArrayLike, *, missing: Any) -> np.ndarray:
    """The values at those positions, and `missing` where the position is −1."""
    return np.append(values, missing)[np.asarray(positions)]
