"""The formulas and constants that several parts of gridloss share. Each is defined here alone."""

from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

Values = TypeVar("Values", float, np.ndarray, float | np.ndarray)

# What one LV meter consumes, from annex section 2 of Honduras's distribution energy balance.
METER_W = 3.0

# A step regulator has 16 steps each way, of 5/8 % each (IEEE C57.15).
STEP_PU = 0.00625
MOST_STEPS = 16


def tan_phi(power_factor: ArrayLike) -> np.ndarray:
    """Q / P = √(1 − cos²φ) / cos φ, with the power factor's sign. NaN for a factor of 0, which says nothing of Q."""
    cos_phi = np.asarray(power_factor, dtype=float)
    return np.sqrt(1 - cos_phi**2) / np.where(cos_phi == 0, np.nan, cos_phi)


def empirical_loss_factor(load_factor: Values) -> Values:
    """Mean loss over peak loss, where only the load factor FC (mean demand over peak demand) is known.

    0.3·FC + 0.7·FC², from Buller and Woodrow, "Load factor-equivalent hour values compared", Electrical World, 1928.
    """
    return 0.3 * load_factor + 0.7 * load_factor**2


def ratio(numerator: ArrayLike, denominator: ArrayLike, *, otherwise: float) -> np.ndarray:
    """numerator / denominator where the denominator is positive, and `otherwise` where it is not."""
    numerator, denominator = np.broadcast_arrays(np.asarray(numerator, float), np.asarray(denominator, float))
    return np.divide(numerator, denominator, out=np.full(numerator.shape, float(otherwise)), where=denominator > 0)


def ohm_km_for_rating(rated_a: np.ndarray) -> np.ndarray:
    """The usual resistance [Ω/km] of a bare aluminium conductor with that rating [A].

    A · (Ω/km)^0.64 ≈ 177 fits the catalogue from ACSR 6 to 795 kcmil.
    """
    return (177 / rated_a) ** (1 / 0.64)
