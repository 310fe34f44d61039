"""The correction to the head and the loss from variance, on a load that is the same in every hour."""

import numpy as np
import pandas as pd
import pytest

import gridloss
from tests.curves.test_study import HOURS, study

BILLS = {"kwh_06": 720}


def test_what_one_factor_misses_on_single_days(tmp_path):
    """The bills give 3 kW. The head reads 4 and 5 kW on alternate Saturdays, and is not read on other days."""
    saturdays = HOURS[HOURS.dayofweek == 5]
    head = pd.DataFrame({"time": saturdays, "p_kw": np.repeat([4, 5, 4, 5], 24)})
    head.to_csv(tmp_path / "head.csv", index=False)
    keys = {"losses": {}, "curves": {}, "measurements": {"head": "head.csv"}}
    tables = gridloss.run(study(tmp_path, BILLS, kw=1.0, **keys)).tables
    loss_kw = tables["hourly"].set_index("time")["loss_kw"][saturdays].mean()
    row = tables["correction_factors"].query("day_type == 'saturday'").iloc[0]
    assert row[["hours", "measured_kw", "estimated_kw"]].tolist() == pytest.approx([4, 4.5, 3 + loss_kw])
    assert row["factor"] == pytest.approx((4.5 - loss_kw) / 3)
    # The losses take a little of each day's difference.
    assert row["error_kw"] == pytest.approx(0.5, rel=0.02)


def test_monthly_energy_alone_gives_one_factor(tmp_path):
    pd.DataFrame({"year": [2025], "month": 6, "kwh": 4.5 * 720}).to_csv(tmp_path / "energy.csv", index=False)
    keys = {"losses": {}, "curves": {}, "measurements": {"head_energy": "energy.csv"}}
    tables = gridloss.run(study(tmp_path, BILLS, kw=1.0, **keys)).tables
    corrected_kw = tables["estimated_curves"].query("kind == 'feeder'")["corrected_kw"]
    assert corrected_kw.tolist() == pytest.approx([4.5 - tables["hourly"]["loss_kw"].mean()] * 72, rel=1e-5)


def test_in_a_drop_the_variance_adds_its_own_square(tmp_path):
    """One customer's mean square is μ² + σ², so a deviation of half the mean adds 25 %."""
    tables = gridloss.run(study(tmp_path, BILLS, kw=1.0, std=0.5, losses={})).tables
    drops = tables["variance_losses"].set_index("category").loc["service_drops"]
    assert drops["variance_pct"] == pytest.approx(25, rel=1e-3)
    assert drops["expected_kwh"] == pytest.approx(1.25 * drops["flow_kwh"], rel=1e-3)
