"""`circuit` without transformers, and its service drops. Expected values are sums of I²·R worked out here."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import zones_uncalibrated as benchmark
from tests.zones.studies import lines, message, points, run
from tests.zones.test_circuit import ZONES, circuit_row, ladder_kw, streets

THREE_PHASE = ZONES | {"voltage_v": 400, "phases": 3}


def without_transformers(layers):
    return {name: layer for name, layer in layers.items() if name != "transformers"}


def test_streets_are_solved_from_their_load_centres_whatever_the_row_order(tmp_path):
    layers = without_transformers(streets([0.2, 0.4, 0.3]))
    result = run(tmp_path, layers, THREE_PHASE)
    row = circuit_row(result)
    assert row["all_lines_kw"] == pytest.approx(ladder_kw(0.2, 0.4, 0.3), rel=0.03)
    assert row["all_lines_low_kw"] < 0.6 * row["all_lines_kw"] < 2 * row["all_lines_kw"] < row["all_lines_high_kw"]
    assert "3 circuits of 400 m" in message(result, "zones_circuit_rough")
    assert set(result.tables["lv_calibration"]["k_from"]) == {"inferred"}
    assert "flow" not in set(result.tables["lv_methods"]["method"])
    shuffled = {name: layer.sample(frac=1, random_state=1) for name, layer in layers.items()}
    assert circuit_row(run(tmp_path, shuffled, THREE_PHASE))["all_lines_kw"] == pytest.approx(row["all_lines_kw"], 1e-3)


def one_long_street(circuits, kw, named):
    """Circuits of 400 m, end to end."""
    poles = np.arange(20 * circuits + 1) * 20
    names = [f"T{pole // 20}" for pole in range(20 * circuits)] if named else None
    customers = points([(x, 0) for x in poles[:-1]], kwh=kw * 0.5 * 8760, transformer=names)
    return streets([0]) | {
        "customers": customers,
        "lines": lines([[(x, 0), (x + 20, 0)] for x in poles[:-1]], conductor="W"),
    }


def test_customers_that_name_their_transformers_tell_circuits_that_touch_apart(tmp_path):
    result = run(tmp_path, without_transformers(one_long_street(4, 1, named=True)), THREE_PHASE)
    assert len(result.tables["lv_circuits"]) == 4
    # Each has 10 spans on one side of its centre, and 9 on the other.
    assert circuit_row(result)["all_lines_kw"] == pytest.approx(4 * ladder_kw(1) * (385 + 285) / 770, rel=0.05)


def test_lines_that_one_transformer_could_not_supply_get_several(tmp_path):
    row = circuit_row(run(tmp_path, without_transformers(one_long_street(8, 3, named=False)), THREE_PHASE))
    assert row["all_lines_low_kw"] < 8 * ladder_kw(3) < row["all_lines_high_kw"]
    assert row["all_lines_pct"] < 4


def test_loose_spans_are_no_circuits_and_take_the_default_with_its_interval(tmp_path):
    result = run(tmp_path, without_transformers(streets([0.2, 0.4], broken=[0, 1])), THREE_PHASE)
    row = circuit_row(result)
    assert set(result.tables["lv_calibration"]["k_from"]) == {"default"}
    assert row["all_lines_low_kw"] < ladder_kw(0.2, 0.4) < row["all_lines_high_kw"]
    assert {"zones_loss_low_kwh", "zones_loss_high_kwh"} < {figure.key for figure in result.figures}


def test_each_drop_carries_its_own_customers_current_and_the_published_methods_the_mean(tmp_path):
    layers = streets([0.2])
    layers["customers"] = points([(20, 0), (40, 0), (60, 0)], kwh=np.array([1, 3, 9]) * 4380, phases=["A", "AB", "ABC"])
    drops = run(tmp_path, layers, THREE_PHASE).tables["lv_methods"].set_index("method")["service_drops_kw"]
    ohm = 1.61 * 0.025
    amperes = 1000 * np.array([1, 3 / 2, 9 / 3]) / 0.92 / (400 / 3**0.5)
    assert drops["circuit"] == pytest.approx(np.array([2, 3, 3]) @ amperes**2 * ohm / 1000)
    assert drops[["cell", "span"]].tolist() == pytest.approx([3 * (13 / 3 / 400) ** 2 * ohm * 1000] * 2)


def test_solved_drops_keep_the_flows_loss_and_the_others_are_estimated(tmp_path):
    layers = streets([0.2, 0.2])
    layers["customers"] = points([(20, 30), (20, 150)], kwh=2 * 4380, phases="ABC")
    layers["lines"] = pd.concat([layers["lines"], lines([[(20, 0), (20, 30)]], conductor="W", level="drop")])
    drops = run(tmp_path, layers, THREE_PHASE | {"drop_ohm_km": 2, "drop_m": 10}).tables["lv_methods"]
    drops = drops.set_index("method")["service_drops_kw"]
    per_ohm_kw = (2 / 0.92 / 0.4) ** 2 / 1000
    assert drops["flow"] == pytest.approx(per_ohm_kw * 0.5 * 0.030, rel=0.01)
    assert drops["circuit"] == pytest.approx(drops["flow"] + per_ohm_kw * 2 * 0.010)


@pytest.mark.long
def test_tapejara_without_its_transformers_node_ids_or_drops(shared):
    """The flow's figures are OpenDSS's: 292 MWh in the LV lines, and 64 in the drops."""
    layers, keys, zones = benchmark.tapejara(shared / "data" / "tapejara")
    row = benchmark.circuit_row(benchmark.hidden(layers, node_ids=False, drops=False), keys, zones)
    assert row["all_lines_low_kwh"] < 292e3 < row["all_lines_high_kwh"]
    assert row["service_drops_kwh"] == pytest.approx(64e3, rel=0.25)


SPLIT = ZONES | {"voltage_v": 240, "phases": 1}


def split_kw(*peaks_kw):
    """Two wires at 240 V lose twice what three phases do at that voltage."""
    return 2 * ladder_kw(*peaks_kw, volts=240)


@pytest.mark.parametrize("has_transformers", [True, False])
@pytest.mark.parametrize(
    ("layer", "letters"), [("lines", "ABCABC"), ("customers", "ABCABC"), ("lines", ["Monofásico"] * 6)]
)
def test_a_circuit_named_after_its_primary_uses_both_legs(tmp_path, layer, letters, has_transformers):
    layers = streets([0.1] * 6, kv_lv=0.24, kva=25, phases=list("ABCABC"))
    layers[layer]["phases"] = np.repeat(list(letters), len(layers[layer]) // 6)
    result = run(tmp_path, layers if has_transformers else without_transformers(layers), SPLIT, country="HN")
    assert circuit_row(result)["all_lines_kw"] == pytest.approx(6 * split_kw(0.1), rel=0.03)
    assert "Behind 6 " in message(result, "letters_are_not_legs")


def test_a_few_circuits_on_one_leg_stay_there(tmp_path):
    layers = streets([0.1] * 6, kv_lv=0.24, kva=25, phases="A")
    layers["lines"]["phases"] = np.repeat(["A", "B", "AB", "AB", "AB", "AB"], len(layers["lines"]) // 6)
    result = run(tmp_path, layers, SPLIT, country="HN")
    assert circuit_row(result)["all_lines_kw"] == pytest.approx((2 * 4 + 4) * split_kw(0.1), rel=0.05)
    assert not message(result, "letters_are_not_legs")


def test_customers_counted_as_two_phase_take_both_legs(tmp_path):
    layers = streets([0.1], kv_lv=0.24, kva=25, phases="A")
    layers["customers"]["phases"] = "2F"
    row = circuit_row(run(tmp_path, layers, SPLIT, country="HN"))
    assert row["all_lines_kw"] == pytest.approx(split_kw(0.1), rel=0.03)


def test_customers_on_the_nodes_of_drops_that_are_not_given_join_by_their_places(tmp_path):
    layers = without_transformers(streets([0.2, 0.4]))
    layers["customers"]["node"] = [f"meter {row}" for row in layers["customers"].index]
    row = circuit_row(run(tmp_path, layers, THREE_PHASE))
    assert row["all_lines_kw"] == pytest.approx(ladder_kw(0.2, 0.4), rel=0.03)


def test_what_touches_only_the_published_methods_is_a_note(tmp_path):
    layers = streets([2.0])
    layers["customers"].loc[0, "geometry"] = points([(-20, -3)]).geometry[0]
    layers["customers"]["class"] = ["commercial"] + ["residential"] * (len(layers["customers"]) - 1)
    for method, severity in (("circuit", "note"), ("cell", "warning")):
        result = run(tmp_path, layers, THREE_PHASE | {"method": method, "plausible_loss_pct": 0.5})
        found = result.tables["findings"]
        of_circuit = found["message"].str.contains("loss by `circuit`")
        found = found[~of_circuit].groupby("code")["severity"].first()
        assert found[["zones_implausible_feeder", "zones_cell_no_lines"]].tolist() == [severity] * 2
    assert "`circuit` counts them" in message(result, "zones_class_without_drop")
