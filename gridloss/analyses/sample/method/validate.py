"""Tests of a sample against the population that it was drawn from, and their histograms."""

import math
from statistics import NormalDist

import numpy as np
import pandas as pd

from gridloss.analyses.sample.method.strata import round_below

_BINS = 12


def mean_test(values: np.ndarray, stratum: np.ndarray, drawn: np.ndarray) -> dict[str, float]:
    """The z test of the stratified sample mean, with the population's own variances. `drawn` marks the sample."""
    everyone, sample = pd.Series(values).groupby(stratum), pd.Series(values[drawn]).groupby(stratum[drawn])
    share, size = everyone.size() / len(values), sample.size()
    truth, estimate = (share * everyone.mean()).sum(), (share * sample.mean()).sum()
    error = math.sqrt((share**2 * (1 - size / everyone.size()) * everyone.var().fillna(0) / size).sum())
    z = (estimate - truth) / error if error > 1e-9 * abs(truth) else 0.0
    return {"population_mean": truth, "sample_mean": estimate, "statistic": z, "p_value": 2 * NormalDist().cdf(-abs(z))}


def distribution_test(values: np.ndarray, stratum: np.ndarray, drawn: np.ndarray) -> dict[str, float]:
    """The Kolmogorov-Smirnov test that the sampled customers' percentiles within their strata are uniform.

    Comparing the values themselves would prove nothing: the strata alone make the two distributions agree.
    """
    from scipy.special import kolmogorov

    groups = pd.Series(values).groupby(stratum)
    percentile = np.sort(((groups.rank(method="first") - 0.5) / groups.transform("size")).to_numpy()[drawn])
    count = len(percentile)
    distance = float(np.abs(percentile - (np.arange(count) + 0.5) / count).max() + 0.5 / count)
    # Stephens' form for small samples.
    root = math.sqrt(count)
    return {"statistic": distance, "p_value": float(kolmogorov((root + 0.12 + 0.11 / root) * distance))}


def histogram(values: np.ndarray, stratum: np.ndarray, drawn: np.ndarray) -> pd.DataFrame:
    """The share of the population and of the expanded sample in each class. The last class takes the long tail."""
    low, high = min(0.0, values.min()), np.quantile(values, 0.98, method="higher")
    width = round_below((high - low) / _BINS or 1.0)
    first = math.floor(low / width)
    count = max(math.ceil(high / width) - first, 1) + int(values.max() > math.ceil(high / width) * width)
    place = np.clip(np.ceil((values / width).round(9)).astype(int) - first - 1, 0, count - 1)
    weight = np.bincount(stratum)[stratum[drawn]] / np.bincount(stratum[drawn])[stratum[drawn]]
    edges = ((first + np.arange(count + 1)) * width).round(9)
    return pd.DataFrame(
        {
            "lower": edges[:-1],
            "upper": [*edges[1:-1], max(edges[-1], values.max())],
            "population_pct": 100 * np.bincount(place, minlength=count) / len(values),
            "sample_pct": 100 * np.bincount(place[drawn], weight, minlength=count) / len(values),
        }
    )
