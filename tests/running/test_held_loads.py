"""Scenarios that hold the base study's matched loads."""

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.flow import solve_feeder
from gridloss.flow.held import held
from gridloss.pipeline import export
from gridloss.running.data import StudyData
from tests.opendss.exported import run_master
from tests.studies import WIRE, codes, random_feeders, two_bus_loss_kw

HOURS = pd.date_range("2023-03-01", periods=24, freq="h")
WAVE = 1 + 0.3 * np.sin(np.arange(24))
TRANSFER = [
    {"layer": "switches", "where": {"id": "tie"}, "set": {"closed": True}},
    {"layer": "switches", "where": {"id": "own"}, "set": {"closed": False}},
]


def study_of(tables, *scenarios, **keys):
    frames = {name: pd.DataFrame(table) for name, table in tables.items()}
    measurements = {name: frames.pop(name) for name in ("head", "head_energy") if name in frames}
    period = {"start": HOURS[0].date(), "end": HOURS[-1].date()}
    study = {"network": frames, "measurements": measurements, "period": period, "losses": {}}
    return study | {"scenario": list(scenarios)} | keys


def holding(*edits, name="held"):
    return {"name": name, "demand": {"hold": True}, "network": {"edits": list(edits)}}


def two_feeders():
    """Each has one 2 Ω line, whose end takes 1.5 (F) or 1.1 (G) times WAVE times its bills. `m` may move to G."""
    drawn_kw = {"F": 1.5 * 1000 * WAVE, "G": 1.1 * 300 * WAVE[::-1]}
    head = [
        pd.DataFrame({"feeder": name, "time": HOURS, "p_kw": kw + two_bus_loss_kw(kw, kv=kv), "v_kv": kv})
        for (name, kw), kv in zip(drawn_kw.items(), (10.2, 9.9), strict=True)
    ]
    steady = {"level": "mv", "curve": "flat", "power_factor": 1.0}
    return {
        "sources": {"id": ["F", "G"], "kv": 10.0, "node": ["f0", "g0"]},
        "conductors": WIRE,
        "lines": {"id": ["f", "g"], "from_node": ["f0", "g0"], "to_node": ["f1", "g1"]}
        | {"conductor": "wire", "length_m": 2000},
        "switches": {"id": ["own", "tie"], "from_node": ["f1", "g1"], "to_node": "m", "closed": [True, False]},
        "customers": {"id": ["a", "m", "b"], "node": ["f1", "m", "g1"], "kwh": np.array([600, 400, 300]) * 8760}
        | {"feeder": ["F", "F", "G"]}
        | steady,
        "head": pd.concat(head),
    }


def hourly(result, feeder, column):
    return result.tables["hourly"].query("feeder == @feeder")[column].to_numpy()


def test_a_load_keeps_its_power_on_another_feeder_and_each_head_its_voltage():
    result = gridloss.run(study_of(two_feeders(), holding(*TRANSFER)))
    moved = result.scenarios["held"]
    on_f, on_g = 1.5 * 600 * WAVE, 1.1 * 300 * WAVE[::-1] + 1.5 * 400 * WAVE
    assert hourly(moved, "F", "loss_kw") == pytest.approx(two_bus_loss_kw(on_f, kv=10.2), rel=1e-4)
    assert hourly(moved, "G", "loss_kw") == pytest.approx(two_bus_loss_kw(on_g, kv=9.9), rel=1e-4)
    unbilled = [each.tables["feeders"]["non_technical_kwh"].to_numpy() for each in (result, moved)]
    assert unbilled[1][0] == pytest.approx((on_f - 600).sum(), rel=1e-4)
    assert unbilled[1].sum() == pytest.approx(unbilled[0].sum(), rel=1e-5)
    assert codes(moved) - codes(result) == {"edit_applied"}


def test_a_new_load_takes_its_bills_and_a_changed_one_grows_with_them():
    new = {"id": "new", "node": "f1", "level": "mv", "kwh": 200 * 8760, "curve": "flat", "power_factor": 1}
    doubled = {"layer": "customers", "where": {"id": "m"}, "set": {"kwh": 800 * 8760}}
    result = gridloss.run(study_of(two_feeders(), holding({"layer": "customers", "add": new}, doubled)))
    grown = result.scenarios["held"]
    assert hourly(grown, "F", "load_kw") == pytest.approx(1.5 * 1400 * WAVE + 200, rel=1e-5)
    assert "(new)" in grown.tables["findings"].set_index("code")["message"]["loads_not_held"]


def test_a_load_that_leaves_the_study_is_named():
    study = study_of(two_feeders(), holding(*TRANSFER))
    study["network"]["feeders"] = ["F"]
    assert "held_loads_missing" in codes(gridloss.run(study).scenarios["held"])


def test_transformers_that_stand_for_customers_keep_their_load_when_one_is_swapped():
    tables = {name: table for name, table in two_feeders().items() if name != "customers"}
    tables["transformers"] = {
        "id": ["a", "m", "b"],
        "from_node": ["f1", "m", "g1"],
        "to_node": list("xyz"),
        "kva": 1500,
    }
    swap = {"layer": "transformers", "where": {"id": "m"}, "set": {"kva": 3000}}
    result = gridloss.run(study_of(tables, holding(swap, *TRANSFER)))
    assert hourly(result.scenarios["held"], "F", "load_kw") == pytest.approx(hourly(result, "F", "load_kw") / 2)


@pytest.mark.parametrize("measured", ["p", "gaps", "energy", "a failed hour"])
def test_held_loads_give_the_flow_that_they_were_matched_in(measured):
    tables = random_feeders(3, poles=9)
    head = pd.DataFrame({"time": HOURS, "p_kw": 40 * WAVE, "q_kvar": -30 * WAVE[::-1], "v_pu": 1 + 0.01 * WAVE})
    if measured == "a failed hour":
        head.loc[5, "p_kw"] = 1e6
    tables["head"] = {"p": head.drop(columns="q_kvar"), "gaps": head[:20]}.get(measured, head)
    if measured == "energy":
        tables["head_energy"] = {"month": [3], "kwh": 25_000}
        del tables["head"]
    (feeder,) = StudyData(gridloss.load_study(study_of(tables, demand={"load_model": {"z": 0.3}}))).feeders()
    fixed = held(feeder)
    before, after = solve_feeder(feeder), solve_feeder(fixed)
    assert not fixed.head.is_measured
    assert len(fixed.demand.shapes) <= 2 * len(feeder.demand.shapes)
    assert before.converged.sum() == 24 - (measured == "a failed hour")
    for name in ("head_kw", "head_kvar", "loss_kw"):
        assert getattr(after, name) == pytest.approx(getattr(before, name), abs=2e-3, nan_ok=True)


def test_with_no_edit_the_scenario_is_the_base_study():
    result = gridloss.run(study_of(two_feeders(), holding()))
    pd.testing.assert_frame_equal(result.scenarios["held"].tables["feeders"], result.tables["feeders"])


def test_the_exported_scenario_has_its_held_loads(tmp_path):
    tables = two_feeders()
    tables["head"] = tables["head"].assign(q_kvar=np.tile(200 * WAVE[::-1], 2))
    tables["customers"]["power_factor"] = 0.9
    study = gridloss.load_study(study_of(tables, holding(*TRANSFER)))
    export(study, "opendss", tmp_path, lambda *progress: None, scenario="held")
    _, on_g = StudyData(study.scenarios["held"]).feeders()
    assert run_master(tmp_path / "G")["Zone Losses kWh"] == pytest.approx(solve_feeder(on_g).loss_kw.sum(), rel=1e-3)
    assert "Load.m " in (tmp_path / "G" / "loads.dss").read_text()
    with pytest.raises(gridloss.InputError, match="one of its names: held"):
        export(study, "opendss", tmp_path, lambda *progress: None, scenario="other")


def test_holding_is_refused_where_it_means_nothing():
    other_curves = {"name": "other", "demand": {"hold": True, "power_factor": 0.8}}
    for study, code in (
        (study_of(two_feeders(), demand={"hold": True}), "hold_outside_scenario"),
        (study_of(two_feeders(), other_curves), "hold_contradicted"),
    ):
        with pytest.raises(gridloss.InputError) as refusal:
            gridloss.load_study(study)
        assert codes(refusal.value) == {code}
