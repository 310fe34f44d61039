"""The ratio estimate of the circuit method and its interval, worked out circuit by circuit."""

import numpy as np
import pytest
from scipy import stats

from gridloss.analyses.zones.method.calibration import calibrate


def test_the_interval_of_the_total_widens_for_the_scatter_of_the_unsolved_circuits():
    formula = np.array([0.1, 0.2, 0.4, 0.3])
    flow = np.array([0.08, 0.1, 0.3, 0.12])
    fit = calibrate(formula[None], flow[None], unsolved=np.array([0.5]), confidence=0.8)
    without_one = np.log([np.delete(flow, circuit).sum() / np.delete(formula, circuit).sum() for circuit in range(4)])
    error = np.sqrt(3 / 4 * np.sum((without_one - without_one.mean()) ** 2))
    limits = np.array(stats.t.interval(0.8, df=3, scale=error))
    assert [fit.k[0], fit.total] == pytest.approx([0.6, 0.6 + 0.6 * 0.5])
    assert [fit.k_low[0], fit.k_high[0]] == pytest.approx(0.6 * np.exp(limits))
    assert [fit.low, fit.high] == pytest.approx(0.6 + 0.3 * np.exp(limits * np.sqrt(1 + 1 / 0.5)))


def test_a_zone_needs_thirty_circuits_for_a_ratio_of_its_own():
    formula = 0.5 * np.repeat(np.eye(2), [30, 29], axis=1)
    fit = calibrate(formula, formula * [[2], [5]], unsolved=np.array([10.0, 20]), confidence=0.9)
    of_all = (30 * 2 + 29 * 5) / 59
    assert fit.k == pytest.approx([2, of_all])
    assert fit.total == pytest.approx(0.5 * 59 * of_all + 10 * 2 + 20 * of_all)


@pytest.mark.parametrize(("flow", "has_limits"), [([1.0], False), ([1.0, 0], False), ([1.0, 2], True)])
def test_limits_need_two_circuits_that_lose_something(flow, has_limits):
    fit = calibrate(np.ones((1, len(flow))), np.array([flow]), unsolved=np.array([3.0]), confidence=0.9)
    assert np.isfinite(fit.high) == has_limits
