"""The matrix under Chile's NTCO of February 2026. Each test's name gives its article."""

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.analyses.fr.method.plants import technology_of
from gridloss.analyses.fr.settings import FrSettings
from tests.fr.cases import KV, TwoBus, codes, counts, real_records

WINDOW = ["generation_interval", "demand_interval"]


def limits(result):
    return list(result.tables["fr_feeders"].iloc[0].filter(regex="(demand|generation)_m.._kw"))


def demand_kw(feeder):
    return feeder.head.real + sum(feeder.output.values()).real


def test_stated_keys_prevail_and_only_a_study_with_no_rules_is_warned(feeder):
    unstated, old = feeder.run(), feeder.run(rules=2019)
    undone = feeder.run(rules=2026, limits="generating_hours", generation_max="records", created="capacity")
    for other in (old, undone):
        pd.testing.assert_frame_equal(other.tables["fr_windows"], unstated.tables["fr_windows"])
    assert ["fr_rules_not_stated" in codes(result) for result in (unstated, old, undone)] == [True, False, False]
    # It is about the norm, and casts no doubt on the data.
    assert unstated.tables["findings"].set_index("code")["verdict"]["fr_rules_not_stated"] == "sound"


def test_4_6_limits_come_from_every_valid_record_and_the_factors_from_the_closed_form(feeder):
    result = feeder.run(rules="2026", apply={})
    demand, generation = demand_kw(feeder), feeder.output["Sol"].real
    assert generation[demand.argmax()] == 0
    assert limits(result) == pytest.approx([demand.min(), demand.max(), 0, 2000])
    hours = pd.DataFrame({"g": generation, "saving": feeder.loss_kw() - feeder.loss_kw("Sol")})
    windows = [generation // 200 + 1, np.minimum(10 * (demand - demand.min()) // np.ptp(demand), 9) + 1]
    sums = hours.groupby(windows).sum().query("g > 0")
    filed = result.tables["fr_windows"].query("records > 0")
    assert list(filed["fr"]) == pytest.approx(list(1 + sums["saving"] / sums["g"]), abs=1e-8)
    # A window that holds only nights is empty, and its own records never outgrow the matrix.
    assert result.tables["fr_windows"].set_index(WINDOW).loc[(1, 10), "created"] == 3
    assert not result.tables["fr_renewal"]["high_hours"].any()


def test_4_4_abnormal_nights_set_no_limit(feeder):
    usual = np.delete(demand_kw(feeder), [1, 2, 3])
    feeder.v_pu[2] = 0.85
    feeder.edit_head = lambda head: head.assign(p_kw=np.r_[head["p_kw"][0], 3500, 100, 40_000, head["p_kw"][4:]])
    feeder.measurements["exclusions"] = feeder.write("out", {"start": [feeder.time[1]], "end": [feeder.time[2]]})
    result = feeder.run(rules="2026")
    assert limits(result)[:2] == pytest.approx([usual.min(), usual.max()])
    assert counts(result)["not_converged"] == 1


def test_4_6_a_plant_that_draws_at_night_leaves_gmin_at_zero_and_is_remarked(feeder):
    feeder.output["Sol"] -= 4
    result = feeder.run(rules="2026")
    assert limits(result)[2] == 0
    assert codes(result) & {"fr_plant_draws", "fr_injection_negative"} == {"fr_plant_draws"}


@pytest.mark.parametrize(("cap_kw", "expected"), [(None, 3000), (2400, 2400), (1000, "recorded")])
def test_4_3_gmax_is_the_authorised_power_unless_congestion_caps_it(feeder, cap_kw, expected):
    feeder.generators["Sol"]["kw"] = 3000
    result = feeder.run(rules="2026", plants={"Sol": {"congestion_kw": cap_kw}})
    assert limits(result)[3] == pytest.approx(feeder.output["Sol"].real.max() if expected == "recorded" else expected)


def test_4_3_a_cap_holds_a_projection_and_the_created_records(feeder):
    feeder.add("Nuevo", 2000, technology="solar")
    tables = feeder.run(rules="2026", plants={"Nuevo": {"projected": True, "like": "Sol", "congestion_kw": 500}}).tables
    assert list(tables["fr_series"].query("id == 'Nuevo'")["p_kw"]) == pytest.approx(
        feeder.output["Sol"].real.clip(0, 500)
    )
    assert tables["fr_created"].query("plant == 'Nuevo'")["output_kw"].max() <= 500


def test_4_7_a_hydro_plant_supplies_the_created_records_of_the_night_peak(feeder):
    feeder.add("Río", 1000, np.linspace(100, 400, 480), technology="hidro", node="head")
    created = feeder.run(rules="2026").tables["fr_created"].set_index([*WINDOW, "plant"])["output_kw"].sort_index()
    # By capacity, the solar plant would give twice as much as the hydro.
    assert created[3, 10, "Río"].sum() > 3 * created[3, 10, "Sol"].sum()
    assert created[10, 10, "Río"].max() <= 1000
    assert technology_of("Solar FV + BESS") != technology_of("Solar FV") == "solar"


@pytest.mark.parametrize(
    ("keys", "by_design", "by_capacity"),
    [
        ({}, False, True),
        ({"design_a": 200}, True, True),
        ({"design_a": {"F": 200}, "fallback": "demand"}, True, False),
        ({"design_a": 200, "fallback": "generation"}, False, True),
        ({"fallback": "none"}, False, False),
        ({"design_a": 200, "fallback": "both", "min_days": 20}, False, False),
    ],
)
def test_4_10_either_fallback_or_both_with_under_two_months(feeder, keys, by_design, by_capacity):
    feeder.add("Río", 500, 100)
    design_kw, demand = 3**0.5 * KV * 200, demand_kw(feeder)
    expected = [0.3 * design_kw, design_kw] if by_design else [demand.min(), demand.max()]
    found = limits(feeder.run(**{"rules": "2026", "min_days": 60} | keys))
    assert found == pytest.approx([*expected, 0 if by_capacity else 100, 2500])


@pytest.mark.parametrize(
    "keys",
    [
        {"fallback": "demand"},
        {"rules": "2024"},
        {"plants": {"Sol": {"loss_agreement_from": "2025-03-02", "loss_agreement_to": "2025-03-01"}}},
        {"plants": {"Sol": {"loss_agreement": False, "loss_agreement_to": "2025-03-01"}}},
        {"published": {"path": "matrix.csv", "event": "2025-03-01", "valid_from": "2025-06-01"}},
    ],
)
def test_keys_that_contradict_each_other_are_refused(keys):
    with pytest.raises(ValueError, match="validation error"):
        FrSettings(**keys)


def test_4_3_and_4_4_ask_for_the_heads_voltage_and_twelve_months(feeder, tmp_path):
    def found(case):
        wanted = {"fr_under_twelve_months", "fr_head_voltage_missing", "fr_records_end"}
        return {code for code in gridloss.check(case.study({"rules": "2026"})).findings["code"] if code in wanted}

    feeder.edit_head = lambda head: head.drop(columns="v_pu")
    assert len(found(feeder)) == 3
    year = TwoBus(tmp_path, hours=8760)
    year.time = pd.date_range("2024-10-01", periods=8760, freq="h")
    assert found(year) == set()
    year.edit_head = lambda head: head[head["time"].dt.month != 2]
    assert found(year) == {"fr_under_twelve_months"}


@pytest.mark.parametrize("rules", ["2019", "2026"])
def test_4_6_a_low_plant_factor_in_a_few_days_leaves_no_plant_out(feeder, rules):
    feeder.add("Respaldo", 800, np.where(np.arange(480) % 48 == 12, 800, 0), technology="diesel")
    result = feeder.run(rules=rules)
    assert set(result.tables["fr_plants"]["status"]) == {"operating"}
    assert "fr_plant_factor_unknown" in codes(result)


def test_4_6_the_plant_factor_is_that_of_the_last_twelve_months(tmp_path):
    feeder = TwoBus(tmp_path, hours=8760 + 2400)
    hour = np.arange(len(feeder.time))
    feeder.add("Antes", 500, 500 * (hour < 2400), technology="diesel")
    feeder.add("Ahora", 500, 500 * (hour >= len(hour) - 480), technology="diesel")
    found = gridloss.check(feeder.study()).findings
    assert list(found.query("code == 'fr_plant_low_factor'")["id"]) == ["Antes"]


@pytest.mark.parametrize("rules", ["2019", "2026"])
@pytest.mark.parametrize("before", [0, np.nan])
def test_4_3_a_projected_plant_that_has_begun_to_run(feeder, rules, before):
    projection, begun = feeder.output["Sol"] / 2, np.arange(480) >= 360
    feeder.add("Nuevo", 1000, np.where(begun, 0.8 * projection, projection))
    as_if_always = feeder.run(rules=rules).tables["fr_windows"]
    feeder.output["Nuevo"] *= begun
    earlier = np.r_[np.zeros(480, bool), ~begun]
    feeder.edit_generation = lambda series: series.assign(p_kw=series["p_kw"].mask(earlier, before))
    result = feeder.run(rules=rules, plants={"Nuevo": {"projected": True, "like": "Sol"}})
    pd.testing.assert_frame_equal(result.tables["fr_windows"], as_if_always, atol=1e-5)
    assert "fr_projected_plant_running" in codes(result)


def test_4_3_readings_taken_for_a_projection_are_doubted(feeder):
    feeder.add("Nuevo", 1000, 300 * (np.arange(480) >= 360))
    assert "fr_projection_starts_late" in codes(feeder.run(plants={"Nuevo": {"projected": True}}))
    assert "fr_plant_starts_late" in codes(feeder.run(rules="2026"))


def test_4_3_a_loss_agreement_that_ends_within_the_records(feeder):
    tables = feeder.run(plants={"Sol": {"loss_agreement_to": "2025-03-10"}}).tables
    records = tables["fr_records"].query("record == 'real'").merge(tables["fr_windows"], on=WINDOW)
    factor = records["fr"].where(records["time"] >= "2025-03-11", 1)
    assert tables["fr_plants"]["referred_kwh"][0] == pytest.approx(records["generation_kw"] @ factor)


def test_the_siting_map_uses_the_same_limits_as_full_flows(feeder):
    asked = {"kw": 1500, "node": "far", "like": "Sol", "siting": True, "sizes_kw": []}
    result = feeder.run(rules="2026", applicant=asked)
    tables = result.tables
    assert tables["fr_siting"].set_index("node")["fr"]["far"] == pytest.approx(
        tables["fr_applicant"]["fr"][0], abs=3e-4
    )
    assert (
        real_records(result, "fr_applicant_records")["demand_kw"].max()
        < tables["fr_applicant_windows"]["demand_to_kw"].max()
    )


def test_4_9_b_only_plants_that_run_or_are_projected_are_in_the_matrix(feeder):
    feeder.add("Retirada", 300, 200, stage="withdrawn")
    feeder.add("En espera", 900, stage="applied", kwh=2e6)
    feeder.add("Recién conectada", 300, 100, stage="construction")
    feeder.add("Próxima", 500, stage="approved", technology="solar", storage_kw=200)
    result = feeder.run(rules="2026", plants={"Próxima": {"projected": True, "like": "Sol"}}, apply={})
    plants = result.tables["fr_plants"].set_index("plant")
    assert list(plants.index) == ["Próxima", "Recién conectada", "Sol"]
    assert plants["technology"]["Próxima"] != plants["technology"]["Sol"]
    assert real_records(result)["loss_without_kw"].to_numpy() == pytest.approx(feeder.loss_kw("Retirada"))
    assert result.tables["fr_loads"]["load_kw"].sum() == pytest.approx(feeder.load.real.mean() - 200)
    assert "fr_plant_not_in_generation" not in codes(result)
