"""The effect of the keys of `[curves]`."""

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.study.load import study_from_dict
from tests.curves.test_study import study

QUARTERS = pd.date_range("2025-06-01", periods=7 * 96, freq="15min")
SAWTOOTH = np.array([0.4, 0.8, 1.2, 1.6])


def measured(folder, **keys):
    """Meters of 72, 144 and 720 kWh a month, whose power rises through every hour."""
    shape = np.resize(SAWTOOTH, len(QUARTERS))
    parts = [pd.DataFrame({"id": f"m{kw}", "time": QUARTERS, "kw": kw * shape}) for kw in (0.1, 0.2, 1.0)]
    pd.concat(parts).to_csv(folder / "meters.csv", index=False)
    return gridloss.run(study_from_dict({"curves": {"readings": "meters.csv"} | keys}, folder)).tables


def test_blocks_and_the_fewest_customers_for_a_curve(tmp_path):
    tables = measured(tmp_path, blocks_kwh=[150], min_customers=2)
    blocks = tables["curve_blocks"]
    assert blocks["customers"].tolist() == [2, 1]
    assert blocks["kwh_month"].tolist() == pytest.approx([108, 720])
    assert tables["findings"].query("code == 'curves_few_customers'")["id"].tolist() == [blocks["curve"][1]]


@pytest.mark.parametrize(("minutes", "hour"), [(15, SAWTOOTH), (30, [0.6, 1.4]), (60, [1])])
def test_the_step_of_the_curves(tmp_path, minutes, hour):
    curves = measured(tmp_path, blocks_kwh=[], step_minutes=minutes)["curves"]
    assert curves.query("day_type == 'weekday'")["mean"].tolist() == pytest.approx(np.tile(hour, 24))


def test_the_probability_and_the_month_of_an_estimate(tmp_path):
    """July's bills are the lighter: 1, 2 and 2 kW, on a curve with a peak of 2.5 and a deviation of 1."""
    bills = {"kwh_06": 7200, "kwh_07": [720, 1440, 1440]}
    tables = gridloss.run(study(tmp_path, bills, period={}, curves={"probability": 0.975, "month": 7})).tables
    peak = tables["transformer_peaks"].iloc[0]
    assert peak["month"] == 7
    assert peak["level_kw"] == pytest.approx(5 * 2.5 + 1.959964 * 3)


@pytest.mark.parametrize(("asked", "estimated"), [(["U"], {"F", "U"}), ("all", {"F", "T", "U"})])
def test_the_transformers_that_get_a_curve(tmp_path, asked, estimated):
    (tmp_path / "units.csv").write_text("id,kva,feeder\nT,15,F\nU,15,F\n")
    network = {"customers": "customers.csv", "transformers": "units.csv"}
    bills = {"kwh_06": [720, 720, 2160], "transformer": ["T", "T", "U"], "feeder": "F"}
    tables = gridloss.run(study(tmp_path, bills, network=network, curves={"transformers": asked})).tables
    peak_kw = tables["estimated_curves"].groupby("id")["mean_kw"].max()
    assert set(peak_kw.index) == estimated
    assert peak_kw["U"] == pytest.approx(3 * 2.5)
