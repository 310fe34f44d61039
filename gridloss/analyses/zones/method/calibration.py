"""The ratio estimate that scales a formula to the circuits that were solved, and its confidence interval."""

from dataclasses import dataclass

import numpy as np

# A zone with fewer solved circuits takes the ratio of all: a ratio on few is biased and unsteady.
ENOUGH_FOR_A_ZONE = 30
# A few loose spans scatter about k no more than single circuits do, however small a part of the whole they are.
_WIDEST_SPREAD = 10.0


@dataclass(frozen=True)
class Calibration:
    """`k` and its limits for each zone, whether the zone has one of its `own`, and the total with its limits."""

    k: np.ndarray
    k_low: np.ndarray
    k_high: np.ndarray
    own: np.ndarray
    total: float
    low: float
    high: float


def calibrate(formula: np.ndarray, flow: np.ndarray, unsolved: np.ndarray, confidence: float) -> Calibration:
    """k = Σ flow / Σ formula in each zone; total = Σ flow + Σ k × `unsolved`, the formula's rest by zone.

    `formula` and `flow` are zones × solved circuits: a circuit counts in each zone for what it has there, as the
    unsolved lines do. The variance is the jackknife's, leaving out one circuit at a time, and vanishes when every
    circuit is solved. The interval is Student's on the logarithm, because losses are skewed to the right.
    """
    mainly = np.bincount(formula.argmax(axis=0), formula.sum(axis=0) > 0, len(unsolved))
    own, solved, seen = mainly >= ENOUGH_FOR_A_ZONE, float(flow.sum()), formula.sum()
    formula, flow = (np.where(own[:, None], values, values.sum(axis=0)) for values in (formula, flow))
    x, y = formula.sum(axis=1), flow.sum(axis=1)
    k = y / x
    rest = float(k @ unsolved)
    with np.errstate(divide="ignore", invalid="ignore"):
        without_one = (y[:, None] - flow) / (x[:, None] - formula)
        k_spread = np.array([_spread(row, confidence) for row in without_one])
        # The jackknife sees only the error of k; the unsolved circuits also scatter about it.
        scatter = np.sqrt(1 + seen / unsolved.sum())
        spread = _spread(unsolved @ without_one, confidence) ** scatter if rest > 0 else 1.0
        spread = np.minimum(spread, _WIDEST_SPREAD)
    return Calibration(
        k, k / k_spread, k * k_spread, own, solved + rest, solved + rest / spread, solved + rest * spread
    )


def _spread(replicates: np.ndarray, confidence: float) -> float:
    """The factor by which an estimate is divided and multiplied for its limits. NaN with too little to tell."""
    from scipy.special import stdtrit

    count = len(replicates)
    if count < 2 or not (np.isfinite(replicates) & (replicates > 0)).all():
        return float("nan")
    return float(np.exp(stdtrit(count - 1, (1 + confidence) / 2) * np.sqrt((count - 1) * np.log(replicates).var())))
