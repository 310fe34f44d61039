from itertools import combinations

import jenkspy
import numpy as np
import pytest

from gridloss.analyses.zones.method.breaks import (
    MOST_FOR_JENKSPY,
    classify,
    fisher_limits,
    goodness_of_fit,
    jenks_limits,
)


@pytest.mark.parametrize("decimals", [1, 12])
@pytest.mark.parametrize("seed", range(3))
def test_the_fast_search_finds_jenkspys_limits(seed, decimals):
    values = np.random.default_rng(seed).lognormal(0, 1, MOST_FOR_JENKSPY + 500).round(decimals)
    found = jenks_limits(values, 7)
    for classes in range(2, 8):
        assert found[classes] == jenkspy.jenks_breaks(values, classes)[1:-1]


@pytest.mark.parametrize("seed", range(10))
def test_no_other_limits_fit_better(seed):
    values = np.random.default_rng(seed).integers(0, 11, 25).astype(float)
    distinct, counts = np.unique(values, return_counts=True)
    for classes, limits in fisher_limits(distinct, counts, 5).items():
        best = max(goodness_of_fit(values, other) for other in combinations(distinct[:-1], classes - 1))
        assert goodness_of_fit(values, limits) == pytest.approx(best, abs=1e-12)


def test_goodness_of_fit_by_hand():
    # Squared deviations: 2 + 2 within the classes, and 104 about the mean of 7.
    assert goodness_of_fit(np.array([1.0, 3, 11, 13]), [3]) == pytest.approx(1 - 4 / 104)


def test_a_class_includes_its_upper_limit():
    assert classify(np.array([0.5, 0.5001, 1.5, 1.6]), [0.5, 1.5]).tolist() == [0, 1, 1, 2]


@pytest.mark.parametrize("repeats", [1, MOST_FOR_JENKSPY])
def test_classes_never_outnumber_distinct_values(repeats):
    assert jenks_limits(np.tile([2.0, 2.0, 5.0], repeats), 7) == {1: [], 2: [2.0]}
    assert jenks_limits(np.array([]), 7) == {}
