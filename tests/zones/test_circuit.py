"""The circuit method: its formulas, its own power flows and its calibration."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from gridloss.analyses.zones.method.calibration import calibrate
from tests.zones.studies import codes, lines, message, points, run

SPANS, SPAN_M, R = 10, 20, 0.5
CONDUCTORS = pd.DataFrame({"id": ["W"], "r_ohm_km": R, "x_ohm_km": 0.0})
ZONES = {"load_factor": 0.5, "peak": "load_factor"}


def streets(peaks_kw, broken=(), **transformer):
    """A transformer for each peak, in the middle of a straight street with that peak at every pole. No node ids."""
    poles, paths, places, kwh = np.arange(-SPANS, SPANS + 1) * SPAN_M, [], [], []
    for street, peak_kw in enumerate(peaks_kw):
        y, gap = 150 * street, 3 * (street in broken)
        paths += [[(x + gap, y), (x + SPAN_M - gap, y)] for x in poles[:-1]]
        places += [(x, y) for x in poles if x]
        kwh += [peak_kw * 0.5 * 8760] * 2 * SPANS
    centres = [(0, 150 * street) for street in range(len(peaks_kw))]
    units = {"id": [f"T{n}" for n in range(len(centres))], "kva": 300, "kv_lv": 0.4} | transformer
    return {
        "customers": points(places, kwh=kwh),
        "lines": lines(paths, conductor="W"),
        "transformers": points(centres, **units),
        "conductors": gpd.GeoDataFrame(CONDUCTORS, geometry=[None], crs=32616),
    }


def ladder_kw(*peaks_kw, volts=400):
    """Σ 3·I²·R over the spans of both branches, at nominal voltage and a power factor of 0.92."""
    amperes = 1000 * np.outer(peaks_kw, np.arange(1, SPANS + 1)) / 0.92 / (3**0.5 * volts)
    return 2 * (3 * amperes**2 * R * SPAN_M / 1000).sum() / 1000


def circuit_row(result):
    return result.tables["lv_methods"].set_index("method").loc["circuit"]


def test_geometry_and_transformer_points_are_enough_to_solve(tmp_path):
    result = run(tmp_path, streets([0.2, 0.4]), ZONES)
    row = circuit_row(result)
    assert row["all_lines_kw"] == pytest.approx(ladder_kw(0.2, 0.4), rel=0.01)
    assert row["all_lines_low_kw"] == row["all_lines_high_kw"] == pytest.approx(row["all_lines_kw"])
    assert row["all_lines_kwh"] == pytest.approx(row["all_lines_kw"] * (0.3 * 0.5 + 0.7 * 0.25) * 8760)
    assert "zones_circuit_rough" not in codes(result)
    assert "zones_circuit_no_curves" in codes(result)


def test_a_transformer_without_a_voltage_takes_the_zones_own(tmp_path):
    result = run(tmp_path, streets([0.2], kv_lv=None), ZONES | {"voltage_v": 380, "phases": 3})
    assert circuit_row(result)["all_lines_kw"] == pytest.approx(ladder_kw(0.2, volts=380), rel=0.01)


def test_broken_circuits_are_estimated_from_the_whole_ones(tmp_path):
    result = run(tmp_path, streets([0.2, 0.4, 0.3, 0.5], broken=[1, 3]), ZONES)
    assert sorted(result.tables["lv_circuits"]["transformer"]) == ["T0", "T2"]
    assert "0.56 km" in message(result, "zones_circuit_broken")
    assert "flow" not in set(result.tables["lv_methods"]["method"])
    moment = run(tmp_path, streets([0.2, 0.4, 0.3, 0.5], broken=[1, 3]), ZONES | {"circuit_form": "moment"})
    assert circuit_row(moment)["all_lines_kw"] == pytest.approx(ladder_kw(0.2, 0.4, 0.3, 0.5), rel=0.01)


def test_a_circuit_with_a_gap_halfway_does_not_calibrate(tmp_path):
    layers = streets([0.2, 0.4])
    layers["lines"] = layers["lines"].drop(index=2 * SPANS + 14)
    assert run(tmp_path, layers, ZONES).tables["lv_circuits"]["transformer"].tolist() == ["T0"]


def test_a_collapsing_circuit_is_named_and_spares_the_others(tmp_path):
    result = run(tmp_path, streets([0.2, 200, 0.4]), ZONES)
    assert "(T1)" in message(result, "zones_circuit_collapses")
    assert result.tables["lv_circuits"]["flow_kw"].sum() == pytest.approx(ladder_kw(0.2, 0.4), rel=0.01)


def test_the_sample_keeps_to_its_size_whatever_the_row_order(tmp_path):
    layers, zones = streets(np.linspace(0.1, 0.5, 8)), ZONES | {"calibration_circuits": 3}
    first, second = (run(tmp_path, {n: rows[::step] for n, rows in layers.items()}, zones) for step in (1, -1))
    assert len(first.tables["lv_circuits"]) == 3
    assert set(first.tables["lv_circuits"]["transformer"]) == set(second.tables["lv_circuits"]["transformer"])
    assert circuit_row(first)["all_lines_kw"] == pytest.approx(ladder_kw(*np.linspace(0.1, 0.5, 8)), rel=0.01)


@pytest.mark.parametrize(("form", "k"), [("moment", 2 / (3 * 2)), ("branches", 4 / 3)])
def test_the_forms_give_an_evenly_loaded_street(tmp_path, form, k):
    result = run(tmp_path, streets([0.3]), ZONES | {"circuit_form": form, "k": k / 0.92**2})
    # Ten poles are not quite a continuous load.
    assert circuit_row(result)["all_lines_kw"] == pytest.approx(ladder_kw(0.3), rel=0.05)


def test_two_wires_at_half_the_voltage_lose_eight_times_as_much(tmp_path):
    zones = ZONES | {"circuit_form": "branches", "k": 1}
    three, single = (run(tmp_path, streets([0.3], **unit), zones) for unit in ({}, {"kv_lv": 0.2, "phases": "A"}))
    assert circuit_row(single)["all_lines_kw"] == pytest.approx(8 * circuit_row(three)["all_lines_kw"])


def test_a_partial_transformer_layer_calibrates_the_length_form(tmp_path):
    layers = streets([0.3] * 12)
    layers["transformers"] = layers["transformers"][:3]
    result = run(tmp_path, layers, ZONES | {"cell_m": 300})
    assert result.tables["lv_calibration"]["form"][0] == "length"
    assert circuit_row(result)["all_lines_kw"] == pytest.approx(ladder_kw(*[0.3] * 12), rel=0.15)


def test_the_interval_covers_a_known_total():
    rng = np.random.default_rng(1)
    formula = rng.lognormal(0, 0.8, 400)
    flow, covered = 0.3 * formula * rng.lognormal(0, 0.5, 400), []
    for _ in range(500):
        some, rest = np.split(rng.permutation(400), [100])
        fit = calibrate(formula[None, some], flow[None, some], formula[rest].sum(keepdims=True), 0.9)
        covered.append(fit.low <= flow.sum() <= fit.high)
    assert 0.85 <= np.mean(covered) <= 0.95


def test_a_zone_with_enough_circuits_has_its_own_k():
    formula = np.repeat(np.eye(2), [30, 10], axis=1)
    fit = calibrate(formula, formula * [[2], [6]], np.array([5.0, 7.0]), 0.9)
    assert fit.k.tolist() == [2, 3]
    assert fit.total == 120 + 2 * 5 + 3 * 7


def with_feeder(layers):
    """The streets' transformers on one MV line."""
    trunk = lines([[(0, -50), (0, 0)], [(0, 0), (0, 150)]], conductor="W", level="mv")
    source = points([(0, -50)], id="F1", kv=13.8)
    return layers | {"lines": pd.concat([layers["lines"], trunk], ignore_index=True), "sources": source}


def test_the_studys_own_flow_stands_beside_the_methods(tmp_path):
    layers = with_feeder(streets([0.2, 0.4]))
    # One line for the whole of each street, which joining cuts at the transformer and at the customers.
    whole = lines([[(-200, y), (200, y)] for y in (0, 150)], conductor="W")
    layers["lines"] = pd.concat([whole, layers["lines"].query("level == 'mv'")], ignore_index=True)
    result = run(tmp_path, layers, period={"start": "2025-04-01", "end": "2025-04-30"}, losses={"meter_w": 2})
    flow = result.tables["losses"].set_index("category")["energy_kwh"]
    methods = result.tables["lv_methods"].set_index("method")
    assert flow["lv_lines"] > 0
    assert methods.loc[["flow", "circuit"], "all_lines_kwh"].tolist() == pytest.approx(
        [flow["lv_lines"] * 365 / 30] * 2
    )
    assert methods.loc["circuit", "meters_kw"] == pytest.approx(40 * 0.002)
    assert "zones_flow_scaled" in codes(result)


def test_unbilled_energy_above_the_zones_is_pointed_out(tmp_path):
    tmp_path.joinpath("head.csv").write_text(f"month,kwh\n4,{2 * 6 * 720}\n")
    keys = {"period": {"start": "2025-04-01", "end": "2025-04-30"}, "measurements": {"head_energy": "head.csv"}}
    layers = with_feeder(streets([0.2, 0.4], no_load_w=0))
    result = run(tmp_path, layers, ZONES, network={"depth": "transformers"}, losses={}, **keys)
    assert "98 % more" in message(result, "zones_unbilled_current")  # twice the bills, less the losses
    assert circuit_row(result)["all_lines_kw"] == pytest.approx(ladder_kw(0.2, 0.4), rel=0.01)


def test_curves_give_the_load_factor_and_a_solved_year(tmp_path):
    rows = [f"home,weekday,{hour:02}:00,{3 if hour >= 18 else 1},residential" for hour in range(24)]
    tmp_path.joinpath("curves.csv").write_text("\n".join(["curve,day_type,time,mean,class", *rows]))
    layers = streets([0.2, 0.4])
    layers["customers"]["class"] = "residential"
    result = run(tmp_path, layers, demand={"curves": "curves.csv"})
    assert result.tables["lv_feeders"].loc[0, ["load_factor", "loss_factor"]].tolist() == pytest.approx([0.5, 1 / 3])
    expected = [ladder_kw(0.2, 0.4), ladder_kw(0.2, 0.4) * 8760 / 3]
    assert circuit_row(result)[["all_lines_kw", "all_lines_kwh"]].tolist() == pytest.approx(expected, rel=0.01)
    assert "zones_circuit_no_curves" not in codes(result)


@pytest.mark.parametrize(("meter_w", "differs"), [(1, True), (2, False)])
def test_two_figures_for_the_meters_are_a_finding(tmp_path, meter_w, differs):
    keys = {"period": {"start": "2025-04-01", "end": "2025-04-01"}, "losses": {"meter_w": 2}}
    result = run(tmp_path, with_feeder(streets([0.2, 0.4])), ZONES | {"meter_w": meter_w}, **keys)
    assert bool(message(result, "zones_meters_differ")) == differs
