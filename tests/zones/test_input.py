"""Nothing is lost or counted twice, and awkward input is reported."""

import numpy as np
import pandas as pd
import pytest

from gridloss.analyses.zones.method.demand import curve_factors
from gridloss.findings import InputError
from tests.zones.studies import X, Y, codes, item_totals, lines, message, points, run, town

FC = {"load_factor": 0.6}
STREET = lines([[(0, 20), (300, 20)]])


@pytest.mark.parametrize("cell_m", [137, 400, 1000])
def test_every_kwh_and_metre_counts_once(tmp_path, cell_m):
    layers = town(cell_m)
    tables = run(tmp_path, layers, FC | {"cell_m": cell_m}).tables
    customers = layers["customers"][layers["customers"]["class"] != "lighting"]
    total = tables["lv_losses"].query("method == 'circuit'")["energy_kwh"].sum()
    expected = [len(customers), customers["kwh"].sum(), layers["lines"].length.sum() / 1000, total]
    for name in ("cells", "zones", "lv_feeders"):
        sums = tables[name][["customers", "billed_kwh", "line_km", "loss_total_kwh"]].sum()
        assert sums.tolist() == pytest.approx(expected)
    by_feeder = tables["lv_feeders"].set_index("feeder")["billed_kwh"]
    assert by_feeder.to_dict() == customers.groupby("feeder")["kwh"].sum().to_dict()


def test_row_order_and_degrees_change_nothing(tmp_path):
    layers = town()
    for layer in layers.values():
        layer.geometry = layer.translate(0.3, 0.3)  # off the edges, where reprojection could tip a point over
    other = {name: layer.sample(frac=1, random_state=1).to_crs(4326) for name, layer in layers.items()}
    by_formula = FC | {"calibration_circuits": 0}
    first, second = run(tmp_path, layers, by_formula).tables, run(tmp_path, other, by_formula).tables
    for name in ("cells", "lv_losses", "zone_breaks", "cell_conductors"):
        pd.testing.assert_frame_equal(first[name], second[name], rtol=1e-6)


def test_gaps_are_counted_and_reported(tmp_path):
    places, kwh = [(10, 10), None, (20, 10), (30, 10), (900, 10), (40, 10)], [5000, 700, 0, -300, 100, 9e6]
    customers = points(places, id=list("ABCDEF"), kwh=kwh, level=["lv"] * 5 + ["mv"])
    layers = {"customers": customers, "lines": lines([[(0, 20), (300, 20)], None], length_m=[None, 80.0])}
    result = run(tmp_path, layers, FC)
    zones = result.tables["zones"].set_index("zone")[["customers", "billed_kwh", "line_km"]]
    assert zones.loc["rural"].tolist() == pytest.approx([4, 4800, 0.3])
    assert zones.loc["unplaced"].tolist() == pytest.approx([1, 700, 0.08])
    assert item_totals(result, "circuit")["meters"] == pytest.approx(0.015)
    assert "700 kWh (B)" in message(result, "zones_customer_no_place")
    assert "1 (C)" in message(result, "zones_customer_no_consumption")
    assert "-300 kWh (D)" in message(result, "zones_negative_energy")
    assert "line: 1, with 1 customers" in message(result, "zones_cell_no_lines")
    assert "0.080 km" in message(result, "zones_line_no_place")


def test_one_months_bills_are_scaled_to_a_year(tmp_path):
    result = run(tmp_path, {"customers": points([(10, 10), (9, 9)], kwh_04=[330, -30]), "lines": STREET}, FC)
    assert result.tables["cells"]["billed_kwh"].tolist() == pytest.approx([3650])
    assert {"zones_part_of_year", "zones_negative_bill"} <= codes(result)


@pytest.mark.parametrize(("basis", "urban"), [("cell", [0, 0, 0, 1]), ("km2", [0, 1, 1, 1])])
def test_the_rural_rule_includes_its_limit(tmp_path, basis, urban):
    places = [(400 * cell + 5, 5) for cell, count in enumerate([4, 5, 30, 31]) for _ in range(count)]
    result = run(tmp_path, {"customers": points(places, kwh=2000), "lines": STREET}, FC | {"rural_basis": basis})
    assert (result.tables["cells"]["zone_class"] > 0).tolist() == urban
    assert ("zones_fewer_classes" in codes(result)) == (basis == "cell")


@pytest.mark.parametrize(
    ("layers", "code"),
    [
        ({"customers": points([(5, 5)], kwh=1), "lines": STREET.assign(level="mv")}, "zones_no_lines"),
        ({"customers": points([(5, 5)], kwh=1, level="mv"), "lines": STREET}, "zones_no_customers"),
        ({"customers": points([(5000, 5)], kwh=1), "lines": STREET}, "zones_layers_apart"),
    ],
)
def test_unusable_layers_are_refused(tmp_path, layers, code):
    with pytest.raises(InputError) as refusal:
        run(tmp_path, layers, FC)
    assert code in {finding.code for finding in refusal.value.findings}


def test_an_unknown_feeder_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match=r"Eastt.*East"):
        run(tmp_path, town(), FC, network={"feeders": ["West", "Eastt"]})


def test_unknown_classes_do_not_hide_the_drops(tmp_path):
    result = run(tmp_path, {"customers": points([(5, 5)], kwh=900, **{"class": "T-7"}), "lines": STREET}, FC)
    assert "T-7" in message(result, "zones_no_drop_class")


def test_the_load_factor_is_that_of_the_month_of_peak_demand():
    time = pd.date_range("2025-01-01", "2025-02-28 23:00", freq="h")
    evening = time.hour >= 18
    demand = pd.DataFrame({"A": np.where(evening & (time.month == 2), 300, 100), "B": np.where(evening, 20, 10)}, time)
    assert curve_factors(demand, "curves")["load_factor"].to_dict() == pytest.approx({"A": 0.5, "B": 0.625})


def test_each_feeder_takes_its_measured_load_factor_with_generation_added_back(tmp_path):
    time = pd.date_range("2025-03-01", "2025-03-31 23:00", freq="h")
    sun = np.where(time.hour == 12, 150.0, 0)
    west, east = np.where(time.hour >= 18, 300.0, 100) - sun, np.where(time.hour >= 12, 200.0, 100)
    east[5] = 5000
    head = [pd.DataFrame({"time": time, "feeder": name, "p_kw": kw}) for name, kw in (("West", west), ("East", east))]
    pd.concat(head).to_csv(tmp_path / "head.csv", index=False)
    pd.DataFrame({"time": time, "generator": "PV", "p_kw": sun}).to_csv(tmp_path / "pv.csv", index=False)
    (tmp_path / "out.csv").write_text("feeder,start,end\nEast,2025-03-01 00:00,2025-03-02 00:00\n")
    layers = town() | {"generators": points([(0, 0)], id="PV", kw=150, feeder="West")}
    result = run(tmp_path, layers, measurements={"head": "head.csv", "generation": "pv.csv", "exclusions": "out.csv"})
    feeders = result.tables["lv_feeders"].set_index("feeder")
    assert feeders["load_factor"].to_dict() == pytest.approx({"West": 0.5, "East": 0.75})
    assert feeders.loc["West", "loss_factor"] == pytest.approx(0.25 + 0.75 / 9)
    assert feeders.loc["West", "demand_kw"] == pytest.approx(feeders.loc["West", "billed_kwh"] / 8760 * 1.5)


def test_customers_across_a_cell_edge_from_their_line_are_not_refused(tmp_path):
    result = run(tmp_path, {"customers": points([(5, -3)], kwh=900), "lines": STREET}, FC)
    assert "zones_cell_no_lines" in codes(result)


def test_what_lies_on_an_edge_stays_there_through_another_crs(tmp_path):
    layers = {
        "customers": points([(0, 0), (400, 0), (399.999, 400), (800, 0)], kwh=8760),
        "lines": lines([[(0, 0), (800, 0)], [(400, 0), (400, 400)]]),
    }
    cells = run(tmp_path, {name: layer.to_crs(4326) for name, layer in layers.items()}, FC).tables["cells"]
    assert (cells[["x", "y"]] - (X, Y)).to_numpy().tolist() == [[0, 0], [0, 400], [400, 0], [800, 0]]
    assert cells["customers"].tolist() == [1] * 4
    assert cells["line_km"].tolist() == pytest.approx([0.4, 0, 0.8, 0])


def test_drop_classes_may_be_spelled_as_in_the_layer(tmp_path):
    customers = points([(5, 5)] * 3, kwh=87_600, **{"class": ["Residencial", "Comercial", "Riego"]})
    wanted = ["Residencial", "comercial", "Gobierno"]
    result = run(tmp_path, {"customers": customers, "lines": STREET}, FC | {"drop_classes": wanted})
    assert item_totals(result, "cell")["service_drops"] == pytest.approx(2 * (16_000 / 240) ** 2 * 1.61 * 0.025 / 1000)
    assert "names Gobierno," in message(result, "zones_drop_class_unknown")
    assert "1, of the classes Riego" in message(result, "zones_class_without_drop")


def test_missing_bills_and_lines_taken_as_mv_are_counted(tmp_path):
    bills = {f"kwh_{month:02}": [100, 100 if month < 4 else None] for month in range(1, 13)}
    street = lines([[(0, 20), (300, 20)], [(0, 50), (250, 50)]], level=["lv", None])
    result = run(tmp_path, {"customers": points([(5, 5)] * 2, id=["A", "B"], **bills), "lines": street}, FC)
    assert result.tables["zones"]["billed_kwh"].sum() == 1500
    assert "1 (B)" in message(result, "zones_bills_missing")
    assert "0.250 km" in message(result, "zones_mv_left_out")


def test_customers_that_name_no_feeder_take_the_sum_of_the_heads(tmp_path):
    time = pd.date_range("2025-01-01", periods=48, freq="h")
    heads = [pd.DataFrame({"time": time, "feeder": at, "p_kw": 10 + 24 * (time.hour == at)}) for at in (12, 19)]
    pd.concat(heads).to_csv(tmp_path / "head.csv", index=False)
    layers = {"customers": points([(5, 5)], kwh=900), "lines": STREET}
    feeder = run(tmp_path, layers, measurements={"head": "head.csv"}).tables["lv_feeders"].iloc[0]
    assert (feeder["load_factor"], feeder["load_factor_from"]) == (pytest.approx(22 / 44), "measurements")


@pytest.mark.parametrize(("method", "caveat"), [("circuit", "rough"), ("cell", "implausible")])
def test_a_headline_that_cannot_be_trusted_says_so(tmp_path, method, caveat):
    layers = {"customers": points([(5, 5)], kwh=876_000), "lines": STREET}
    figures = [figure for figure in run(tmp_path, layers, FC | {"method": method}).figures if not figure.bounds]
    assert [caveat in figure.label.en for figure in figures] == ["loss" in figure.key for figure in figures]


def test_a_head_that_names_none_of_several_feeders_is_refused(tmp_path):
    pd.DataFrame({"time": ["2025-01-01 00:00", "2025-01-01 01:00"], "p_kw": [5, 6]}).to_csv(
        tmp_path / "head.csv", index=False
    )
    with pytest.raises(InputError, match="Add a `feeder` column"):
        run(tmp_path, town(), measurements={"head": "head.csv"})
