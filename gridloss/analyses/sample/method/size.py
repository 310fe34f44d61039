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
    """n = n₀ / (1 + n₀/N), with n₀ = (z·CV / D)², before rounding. `variation` is CV = √(ΣWⱼSⱼ²) / ȳ."""
    unlimited = (z_score(confidence) * variation / precision) ** 2
    return unlimited / (1 + unlimited / population) if math.isfinite(unlimited) else float(population)


def allocate(size: float, populations: np.ndarray) -> np.ndarray:
    """nⱼ = n·Wⱼ, rounded up so that the precision is kept; at least two, and at most the whole stratum."""
    populations = np.asarray(populations)
    shares = np.ceil((size * populations / populations.sum()).round(9))
    return np.minimum(np.maximum(shares, FEWEST_IN_STRATUM), populations).astype(int)


def whole(size: float) -> int:
    return math.ceil(round(size, 9))
