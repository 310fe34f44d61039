"""The formulas, against figures worked by hand or published."""

import numpy as np
import pandas as pd
import pytest

from gridloss.analyses.zones.method.cells import overlay
from gridloss.analyses.zones.method.circuit import SolvedCircuits
from gridloss.analyses.zones.method.demand import peak_demand
from gridloss.analyses.zones.method.drops import Services
from gridloss.analyses.zones.method.estimate import estimate
from gridloss.analyses.zones.method.inputs import ZoneInputs
from gridloss.analyses.zones.settings import ZonesSettings
from gridloss.findings import Findings
from gridloss.formulas import METER_W
from tests.zones.studies import X, Y, codes, item_totals, lines, message, points, run

# At a load factor of 0.5 the published peak is 1.5 times the mean: 12 kW a customer, or 50 A at 240 V.
KWH, HALF = 8 * 8760, {"load_factor": 0.5}
OHM = 0.3 * 0.427, 0.1 * 0.269


def one_cell():
    return {
        "customers": points(
            [(10, 10), (20, 10), (30, 10)],
            kwh=[KWH, KWH, None],
            kw=[None, None, 2.4],
            **{"class": ["residential", "commercial", "lighting"]},
        ),
        "lines": lines([[(0, 20), (300, 20)], [(0, 30), (100, 30)]], conductor=["1/0", "3/0"]),
    }


def test_one_cell_by_hand(tmp_path):
    result = run(tmp_path, one_cell(), HALF | {"calibration_circuits": 0})
    cell = result.tables["cells"].iloc[0]
    assert (cell["x"], cell["y"], cell["customers"], cell["zone"]) == (X, Y, 2, "rural")
    assert cell[["demand_kw", "density_mw_km2", "line_km"]].tolist() == pytest.approx([24, 0.15, 0.4])
    assert cell["loss_cell_kw"] == pytest.approx(100**2 * sum(OHM) / 1000)
    assert cell["loss_span_kw"] == pytest.approx((75**2 * OHM[0] + 25**2 * OHM[1]) / 1000)
    assert cell["loss_circuit_kw"] == pytest.approx(0.05 * (32_000 / 240) ** 2 * sum(OHM) / 1000)
    items = item_totals(result, "cell")
    assert items["lighting"] == pytest.approx(10**2 * sum(OHM) / 1000)
    assert items[["lines", "lighting", "interaction"]].sum() == pytest.approx(110**2 * sum(OHM) / 1000)
    assert items[["service_drops", "meters"]].tolist() == pytest.approx([50**2 * 1.61 * 0.025 / 1000, 0.006])
    gauges = result.tables["cell_conductors"].set_index("conductor")["line_km"]
    assert gauges.to_dict() == pytest.approx({"1/0": 0.3, "3/0": 0.1})
    assert result.layers["cells"].total_bounds.tolist() == [X, Y, X + 400, Y + 400]
    assert {"zones_circuit_rough", "zones_all_rural", "zones_peak_formula"} <= codes(result)


def test_three_phases_ballast_and_the_other_peak(tmp_path):
    zones = HALF | {"phases": 3, "voltage_v": 380, "peak": "load_factor", "ballast_factor": 1.25}
    items = item_totals(run(tmp_path, one_cell(), zones), "cell")
    assert items["lines"] == pytest.approx(3 * (32_000 / 3**0.5 / 380) ** 2 * sum(OHM) / 1000)
    assert items["lighting"] == pytest.approx(3 * (3_000 / 3**0.5 / 380) ** 2 * sum(OHM) / 1000)


@pytest.mark.parametrize(
    ("zones", "line_hours", "meter_hours"),
    [
        ({}, (0.3 * 0.5 + 0.7 * 0.25) * 8760, 8760),
        ({"loss_factor": 0.6187}, 0.6187 * 8760, 8760),
        ({"loss_factor": 0.6187, "loss_factor_on_meters": True}, 0.6187 * 8760, 0.6187 * 8760),
    ],
)
def test_peak_loss_becomes_energy(tmp_path, zones, line_hours, meter_hours):
    result = run(tmp_path, one_cell(), HALF | zones)
    hours = item_totals(result, "span", "energy_kwh") / item_totals(result, "span")
    assert hours[["lines", "service_drops", "meters"]].tolist() == pytest.approx([line_hours, line_hours, meter_hours])


def test_the_published_drops_and_meters():
    """Honduras: 2,175,851 drops at 0.679 kW lose 0.70 MW, and 2,188,791 meters 6.57 MW."""
    kind = pd.Categorical.from_codes((np.arange(2_188_791) >= 2_175_851) * 1, ["residential", "commercial"])
    same = {"x": X, "y": Y, "feeder": 0, "kwh": 0.679 / 1.6 * 8760, "kw": np.nan, "light": False, "transformer": -1}
    line = lines([[(0, 0), (9, 0)]], feeder=0, km=0.009, ohm=0.004, phases=0)
    no_transformers = pd.DataFrame({"id": [], "x": [], "kv_lv": [], "three_phase": []})
    inputs = ZoneInputs(pd.DataFrame({"class": kind, "phases": 0} | same), line, no_transformers, ["all"])
    settings, grid = ZonesSettings(load_factor=0.6), overlay(inputs, 400)
    demand = peak_demand(inputs, grid, None, settings, Findings())
    found = estimate(
        inputs, grid, demand, SolvedCircuits.nothing(1), Services(np.full(len(kind), METER_W)), settings, Findings()
    )
    assert (found.kw["cell"][3:].sum(axis=1) / 1000).round(2).tolist() == [0.70, 6.57]


def test_measured_drops_give_the_length(tmp_path):
    layers = one_cell() | {"lines": lines([[(0, 20), (300, 20)], [(9, 20), (9, 30)]], level=["lv", "drop"])}
    result = run(tmp_path, layers, HALF)
    assert item_totals(result, "cell")["service_drops"] == pytest.approx(50**2 * 1.61 * 0.010 / 1000)
    assert result.tables["cells"]["line_km"].sum() == pytest.approx(0.3)


def test_an_implausible_loss_is_flagged_and_explained_once(tmp_path):
    layers = {"customers": points([(10, 10), (900, 10)], kwh=[40 * KWH, KWH / 10])}
    spans = [[(x, y), (x + 40, y)] for x in (0, 850) for y in range(0, 400, 20)]
    result = run(tmp_path, layers | {"lines": lines(spans)}, HALF | {"method": "cell"})
    assert result.tables["cells"]["implausible"].tolist() == ["cell", ""]
    assert result.tables["lv_feeders"]["implausible"].tolist() == ["cell"]
    assert message(result, "zones_implausible_method").count("whole current") == 1
    assert "enters this study's totals" in message(result, "zones_implausible_method")
    assert result.tables["findings"].query("code == 'zones_implausible_cell'")["id"].tolist() == [f"{X} {Y}"]


def test_months_follow_the_square_of_their_bills(tmp_path):
    days = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    bills = {f"kwh_{month:02}": 10.0 * length * (2 if month == 7 else 1) for month, length in enumerate(days, 1)}
    result = run(tmp_path, one_cell() | {"customers": points([(10, 10)], **bills)}, HALF)
    months = result.tables["lv_losses_monthly"].pivot(index="month", columns="item", values="energy_kwh")
    assert (months.loc[7] / months.loc[8])[["lines", "meters"]].tolist() == pytest.approx([4, 1])
    assert months.sum().to_dict() == pytest.approx(item_totals(result, "circuit", "energy_kwh").to_dict())
