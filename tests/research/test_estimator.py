"""The combined ratio and its error, against the regulator's formula written out in full."""

import numpy as np
import pytest

from gridloss.analyses.campaign import combined_ratio
from gridloss.analyses.campaign.method.estimator import Weighting


def test_the_ratio_and_its_variance():
    strata = [(40, [3.0, 5, 10], [6.0, 7, 12]), (5, [20.0, 31], [50.0, 44])]
    total_x = sum(population * np.mean(x) for population, _, x in strata)
    ratio = sum(population * np.mean(y) for population, y, _ in strata) / total_x
    variance = 0
    for population, y, x in strata:
        s = np.cov(y, x)
        spread = s[0, 0] + ratio**2 * s[1, 1] - 2 * ratio * s[0, 1]
        variance += population**2 * (1 - len(y) / population) / len(y) * spread / total_x**2
    found = combined_ratio([3, 20, 5, 31, 10], [6, 50, 7, 44, 12], list("ababa"), [40, 5, 40, 5, 40])
    assert found == pytest.approx((ratio, np.sqrt(variance)))


def test_a_stratum_with_one_measurement_takes_the_square_of_its_residual():
    """The first stratum is measured in full, so all the error is the second's."""
    ratio = (3 + 10 * 8) / 106
    error = 10 * np.sqrt(1 - 1 / 10) * (8 - ratio * 10) / 106
    assert combined_ratio([1, 2, 8], [2, 4, 10], [1, 1, 2], [2, 2, 10]) == pytest.approx((ratio, error))


@pytest.mark.parametrize(("population", "error"), [(1, 0), (2, np.nan)])
def test_a_single_measurement_has_a_known_error_only_if_it_is_the_whole_population(population, error):
    assert combined_ratio([3], [4], [1], [population]) == pytest.approx((0.75, error), nan_ok=True)


@pytest.mark.parametrize("values", [[7.0], [2.0, 9], [1.0, 4, 5, 12]])
def test_resampled_totals_have_the_mean_and_the_variance_of_the_design(values):
    size = len(values)
    weighting = Weighting(np.zeros(size, int), np.array([10.0]), np.array([size / 10]))
    totals = weighting.resampled(20_000, seed=1) @ values
    spread = np.var(values, ddof=1) if size > 1 else values[0] ** 2
    assert totals.mean() == pytest.approx(10 * np.mean(values), rel=0.02)
    assert totals.var() == pytest.approx(10**2 * (1 - size / 10) / size * spread, rel=0.03)
