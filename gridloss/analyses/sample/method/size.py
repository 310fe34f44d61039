"""Sample size and proportional allocation (resolution CNEE-196-2025, annex A1.7.2.4)."""

import math
from statistics import NormalDist

import numpy as np

CONFIDENCES = (0.95, 0.96, 0.97, 0.98, 0.99)
PRECISIONS = (0.01, 0.02, 0.03, 0.04, 0.05, 0.06)
FEWEST_IN_STRATUM = 2


def z_score(confidence: float) -> float:
    """The normal deviate of a two-sided interval."""
    return NormalDist().inv_cdf((1 + confidence) / 2)


def sample_size(variation: float, population: int, confidence: float = 0.95, precision: float = 0.05) -> float:
    """The size of a stratified sample with proportional allocation, before rounding.

    Parameters
    ----------
    variation : float
        CV, the coefficient of variation within strata [pu].
    population : int
        N, the number of customers.
    confidence : float, default 0.95
        The confidence level, from which z comes [pu].
    precision : float, default 0.05
        D, the relative error allowed in the mean [pu].

    Returns
    -------
    float
        n, in customers.

    Notes
    -----
    With each stratum's share Wⱼ of the customers and its deviation Sⱼ, and the mean ȳ of all::

        CV = √(Σ Wⱼ · Sⱼ²) / ȳ
        n₀ = (z · CV / D)²
        n = n₀ / (1 + n₀ / N)

    References
    ----------
    CNEE (Guatemala), resolution CNEE-196-2025, annex A1.7.2.4.
    """
    unlimited = (z_score(confidence) * variation / precision) ** 2
    if not math.isfinite(unlimited):
        return float(population)
    return unlimited / (1 + unlimited / population)


def allocate(size: float, populations: np.ndarray) -> np.ndarray:
    """How many customers to measure in each stratum.

    Parameters
    ----------
    size : float
        n, the size of the whole sample [customers].
    populations : array-like
        Nⱼ, the customers in each stratum.

    Returns
    -------
    ndarray of int
        nⱼ, in customers.

    Notes
    -----
    The allocation is proportional::

        nⱼ = n · Nⱼ / Σ Nⱼ

    gridloss rounds up, so that the precision is kept, and takes at least two and at most the whole stratum.

    References
    ----------
    CNEE (Guatemala), resolution CNEE-196-2025, annex A1.7.2.4.
    """
    populations = np.asarray(populations)
    shares = np.ceil((size * populations / populations.sum()).round(9))
    return np.minimum(np.maximum(shares, FEWEST_IN_STRATUM), populations).astype(int)


def whole(size: float) -> int:
    return math.ceil(round(size, 9))
