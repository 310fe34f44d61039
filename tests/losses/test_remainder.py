"""The non-technical loss that `[losses]` leaves, on two buses."""

import pandas as pd
import pytest

from tests.studies import run, two_bus_loss_kw, two_buses


def test_it_is_the_head_and_the_generation_less_the_bills_and_the_technical_loss(tmp_path):
    """1,000 kW are billed and 1,200 kW taken, beside a plant of 300 kW."""
    tables = two_buses()
    tables["generators"] = {"id": ["g"], "node": "b", "kw": 300, "kwh": 300 * 8760, "curve": "flat"}
    head_kw = 900 + two_bus_loss_kw(900)
    tables["head"] = {"time": pd.date_range("2023-03-01", periods=24, freq="h"), "p_kw": head_kw}
    result = run(tmp_path, tables).tables
    row = result["feeders"].iloc[0]
    assert row["non_technical_kwh"] == pytest.approx(200 * 24)
    assert row["non_technical_pct"] == pytest.approx(100 * 200 / (head_kw + 300))
    assert row[["solved_hours", "failed_hours"]].tolist() == [24, 0]
    assert result["voltage_levels"]["feeders"].tolist() == [1]


def test_it_is_unknown_without_a_measured_head(tmp_path):
    assert run(tmp_path, two_buses()).tables["feeders"]["non_technical_kwh"].isna().all()
