"""The shared formulas, against figures worked by hand."""

import numpy as np
import pytest

from gridloss.formulas import empirical_loss_factor, ratio, tan_phi


def test_tan_phi_keeps_the_sign_and_is_unknown_at_a_power_factor_of_zero():
    assert tan_phi([1, 0.8, 0.6, -0.8, 0]) == pytest.approx([0, 3 / 4, 4 / 3, -3 / 4, np.nan], nan_ok=True)


def test_the_loss_factor_of_buller_and_woodrow():
    assert empirical_loss_factor(np.array([0, 0.2, 0.5, 1])) == pytest.approx([0, 0.088, 0.325, 1])


def test_a_ratio_needs_a_positive_denominator():
    assert ratio(3, [2, 0.5, 0, -1], otherwise=7).tolist() == [1.5, 6, 7, 7]
