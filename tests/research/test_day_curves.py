from datetime import date

import numpy as np
import pandas as pd
import pytest

from gridloss.demand.day_curves import day_curves, day_moments

WEEK = pd.date_range("2024-03-03", periods=168, freq="h")


def readings(**kw):
    return pd.concat(pd.DataFrame({"id": name, "time": WEEK, "kw": values}) for name, values in kw.items())


def test_means_and_deviations_of_two_opposite_customers():
    swing = np.where(WEEK.hour < 12, 0.5, -0.5)
    curves = day_curves(day_moments(readings(a=1 + swing, b=1 - swing)), pd.DataFrame({"id": ["a", "b"], "curve": "R"}))
    assert len(curves) == 72
    assert curves["mean"].to_numpy() == pytest.approx(1)
    assert curves["std"].to_numpy() == pytest.approx(0.5)


def test_weights_bases_and_holidays():
    working = np.where((WEEK.dayofweek < 5) & (WEEK.day != 6), 2.0, 1.0)
    customers = pd.DataFrame({"id": ["a", "b"], "curve": "C", "weight": [3, 1], "base_kw": [339 / 720, 2]})
    curves = day_curves(day_moments(readings(a=working, b=4.0), [date(2024, 3, 6)]), customers)
    means = curves.groupby("day_type")["mean"].mean()
    assert means["weekday"] == pytest.approx((3 * 2 + 4) / (3 * 0.470833 + 2), rel=1e-6)
    assert means["sunday"] == pytest.approx((3 * 1 + 4) / (3 * 0.470833 + 2), rel=1e-6)
