"""`[curves]` through a whole study, on networks small enough to work by hand."""

import itertools

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.findings import InputError
from gridloss.study.load import study_from_dict
from tests.manual.declared import assert_as_declared

HOURS = pd.date_range("2025-06-01", "2025-06-30 23:00", freq="h")
EVENING = np.where(np.arange(24) >= 18, 2.5, 0.5)


def study(folder, customers, unit=None, kw=EVENING, std=1.0, **keys):
    """One transformer and one LV line, with a drop of 0.05 Ω a conductor to each of the nodes h0, h1 and h2."""
    lines = [("s", "p", "mv", 2000), ("t", "pole", "lv", 40), *(("pole", f"h{n}", "drop", 50) for n in range(3))]
    transformer = {"id": "T", "from_node": "p", "to_node": "t", "kva": 15, "no_load_w": 50, "load_loss_w": 200}
    days = itertools.product(("weekday", "saturday", "sunday"), range(24))
    tables = {
        "sources": pd.DataFrame({"id": ["F"], "node": "s", "kv": 13.2}),
        "conductors": pd.DataFrame({"id": ["c"], "r_ohm_km": 1.0, "x_ohm_km": 0.1}),
        "lines": pd.DataFrame(lines, columns=["from_node", "to_node", "level", "length_m"]).assign(conductor="c"),
        "transformers": pd.DataFrame([transformer | {"x_pct": 2, "connection": "dyn", "kv_lv": 0.4} | (unit or {})]),
        "customers": pd.DataFrame({"id": ["c0", "c1", "c2"], "node": ["h0", "h1", "h2"], "curve": "home"} | customers),
        "curves": pd.DataFrame(
            [("home", day, f"{hour:02}:00", np.resize(kw, 24)[hour], std) for day, hour in days],
            columns=["curve", "day_type", "time", "mean", "std"],
        ),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    base = {
        "period": {"start": HOURS[0].date(), "end": HOURS[-1].date()},
        "network": {name: f"{name}.csv" for name in tables if name != "curves"},
        "demand": {"curves": "curves.csv", "power_factor": 0.8},
    }
    return study_from_dict(base | keys, folder)


def test_a_transformers_peak_and_a_customers_curve_by_hand(tmp_path):
    bills = {"kwh_06": [720, 1440, 1440]}
    result = gridloss.run(study(tmp_path, bills, curves={"customers": ["c1"]}))
    peak = result.tables["transformer_peaks"].iloc[0]
    level_kw = 5 * 2.5 + 1.281552 * 3
    assert (peak.id, peak.customers, peak.month, peak.time) == ("T", 3, 6, "18:00")
    assert [peak.level_kw, peak.loading_pct] == pytest.approx([level_kw, 100 * level_kw / 0.8 / 15])
    assert "transformer_probable_overload" in set(result.tables["findings"].code)
    evening = result.tables["estimated_curves"].query("day_type == 'sunday' and time == '20:00'").set_index("id")
    assert evening.loc[["F", "T", "c1"], ["mean_kw", "std_kw"]].to_numpy().ravel() == pytest.approx(
        [12.5, 3, 12.5, 3, 5, 2]
    )


def test_an_unknown_id_is_refused_with_the_nearest(tmp_path):
    with pytest.raises(InputError, match="nearest id is 'c2'"):
        gridloss.run(study(tmp_path, {"kwh": 1000}, curves={"customers": ["c22"]}))


def test_customers_that_name_their_transformer_need_no_lines(tmp_path):
    network = {"customers": "customers.csv", "transformers": "transformers.csv"}
    given = study(tmp_path, {"kwh": 12 * 720, "transformer": ["T", "T", None]}, curves={}, network=network, std=None)
    tables = gridloss.run(given).tables
    assert tables["transformer_peaks"].level_kw.tolist() == pytest.approx([5])
    assert {"curves_no_transformer", "curves_no_deviation"} <= set(tables["findings"].code)


def test_planted_correction_factors_come_back(tmp_path):
    planted = 1 + 0.2 * np.sin(np.arange(24))
    true_kwh = 720 * np.mean(EVENING * planted)
    real = gridloss.run(study(tmp_path, {"kwh_06": true_kwh}, kw=EVENING * planted, losses={})).tables["hourly"]
    real[["time", "head_kw"]].rename(columns={"head_kw": "p_kw"}).to_csv(tmp_path / "head.csv", index=False)
    result = gridloss.run(study(tmp_path, {"kwh_06": 720}, losses={}, curves={}, measurements={"head": "head.csv"}))
    table = result.tables["correction_factors"]
    assert table.factor.tolist() == pytest.approx(list(np.tile(planted, 3)), rel=1e-4)
    assert table.corrected_kw.tolist() == pytest.approx(table.measured_kw.tolist())
    assert table.hours.sum() == 720
    corrected = result.tables["estimated_curves"].query("id == 'T'").corrected_kw
    assert corrected.tolist() == pytest.approx(list(np.tile(3 * EVENING * planted, 3)), rel=1e-4)
    by_kva = {"demand": {"curves": "curves.csv", "allocate": "kva"}, "measurements": {"head": "head.csv"}}
    unshaped = gridloss.run(study(tmp_path, {"kwh_06": 720}, losses={}, curves={}, **by_kva)).tables
    assert unshaped["estimated_curves"].corrected_kw.isna().all()
    result.write(tmp_path / "out")
    assert "Correction against the measured head" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("unit", "phases"),
    [
        ({}, ["ABC"] * 3),
        ({}, ["A", "A", "BC"]),
        ({"connection": "split", "phases": "B", "kv_lv": 0.24}, ["A", "B", "AB"]),
        ({"connection": "open_wye", "phases": "AB", "kv_lv": 0.24}, ["A", "AB", "ABC"]),
    ],
)
def test_the_variance_term_equals_flows_over_every_combination_of_high_and_low(tmp_path, unit, phases):
    customers = {"kwh_06": [144, 216, 288], "phases": phases}
    ours = gridloss.run(study(tmp_path, customers, unit, kw=1.0, std=0.8, losses={})).tables
    signs = np.resize(list(itertools.product((-1, 1), repeat=3)), (720, 3))
    own = pd.DataFrame((1 + 0.8 * signs) * [0.2, 0.3, 0.4], HOURS, ["c0", "c1", "c2"])
    own.rename_axis(index="time", columns="customer").stack().rename("p_kw").to_csv(tmp_path / "own.csv")
    real = gridloss.run(study(tmp_path, customers, unit, losses={}, measurements={"customers": "own.csv"})).tables
    table = ours["variance_losses"].set_index("category")
    added = real["losses"].set_index("category").energy_kwh[table.index] - table.flow_kwh
    assert list(table.index) == ["mv_lines", "transformers_load", "lv_lines", "service_drops"]
    assert table.variance_kwh.tolist() == pytest.approx(added.tolist(), rel=0.03)
    assert "variance_losses" not in real  # customers with series of their own have no hidden peaks
    assert ours["feeders"].technical_kwh.item() == pytest.approx(ours["losses"].energy_kwh.sum())


def test_the_variance_grows_with_the_square_of_the_correction(tmp_path):
    plain = gridloss.run(study(tmp_path, {"kwh_06": 200}, losses={})).tables
    doubled = gridloss.run(study(tmp_path, {"kwh_06": 400}, losses={})).tables
    doubled["hourly"][["time", "head_kw"]].rename(columns={"head_kw": "p_kw"}).to_csv(tmp_path / "h.csv", index=False)
    matched = gridloss.run(study(tmp_path, {"kwh_06": 200}, losses={}, measurements={"head": "h.csv"})).tables
    ratio = matched["variance_losses"].variance_kwh / plain["variance_losses"].variance_kwh
    assert ratio.tolist() == pytest.approx([4] * 4, rel=0.02)


def test_curves_made_from_readings_drive_the_flow_and_feed_the_next_study(tmp_path):
    kw = pd.DataFrame({"c0": np.tile(EVENING, 30), "c1": 2 * np.tile(EVENING, 30)}, HOURS)
    kw.rename_axis(index="time", columns="id").stack().rename("kwh").to_csv(tmp_path / "meters.csv")
    customers = {"kwh_06": 720, "curve": None, "class": "residential"}
    result = gridloss.run(study(tmp_path, customers, losses={}, demand={}, curves={"readings": "meters.csv"}))
    assert result.tables["hourly"].load_kw[:24].tolist() == pytest.approx(list(3 * EVENING))
    assert_as_declared(result)
    result.write(tmp_path / "out")
    again = gridloss.run(study(tmp_path, customers, losses={}, demand={"curves": "out/curves.csv"}))
    pd.testing.assert_frame_equal(again.tables["losses"], result.tables["losses"])


@pytest.mark.parametrize("bills", [{"kwh": 8760}, {"kwh_02": 500}])
def test_the_corrected_curve_is_the_measured_load_in_a_short_month(tmp_path, bills):
    time = pd.date_range("2025-02-01", "2025-02-28 23:00", freq="h")
    pd.DataFrame({"time": time, "p_kw": 4 + time.hour / 4}).to_csv(tmp_path / "head.csv", index=False)
    keys = {"curves": {}, "losses": {}, "period": {}, "measurements": {"head": "head.csv"}}
    tables = gridloss.run(study(tmp_path, bills, **keys)).tables
    corrected = tables["estimated_curves"].query("kind == 'feeder'")["corrected_kw"]
    assert corrected.tolist() == pytest.approx(tables["hourly"]["load_kw"][:24].tolist() * 3, rel=1e-4)


@pytest.mark.parametrize(("bills", "ids"), [({"kwh_01": 720}, "3 (c0"), ({"kwh_06": [720, None, 720]}, "1 (c1)")])
def test_customers_with_no_bill_for_the_month_are_named(tmp_path, bills, ids):
    findings = gridloss.run(study(tmp_path, bills, curves={})).tables["findings"]
    assert ids in findings.set_index("code").at["curves_bills_missing", "message"]
