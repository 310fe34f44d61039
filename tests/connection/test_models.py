"""The study on whole models: the field's reference feeders in OpenDSS, and a synthetic one as PowerFactory's DGS."""

import shutil
from datetime import date

import numpy as np
import opendssdirect as dss
import pandas as pd
import pytest

import gridloss
from tests.connection.feeders import DEMAND_KW, HOURS, SOLAR, outcomes
from tests.dgs.projects import Project
from tests.studies import codes

DAY = {"start": date(2025, 1, 1), "end": date(2025, 1, 1)}


def fault_study(master):
    """By bus, the worst three-phase and single-phase currents [kA] at nominal voltage, with no load and no taps."""
    idle = [f"batchedit {kind}..* enabled=no" for kind in ("load", "capacitor", "regcontrol")]
    dss.Text.Commands(["clear", f'redirect "{master}"', *idle])
    for name in dss.RegControls.AllNames():
        dss.RegControls.Name(name)
        dss.Text.Command(f"edit transformer.{dss.RegControls.Transformer()} wdg=2 tap=1")
    dss.Text.Commands(["set controlmode=off", "solve mode=snap", "solve mode=faultstudy"])
    found = {}
    for bus in dss.Circuit.AllBusNames():
        dss.Circuit.SetActiveBus(bus)
        volts, currents, ohms = (np.array(it()).view(complex) for it in (dss.Bus.Voc, dss.Bus.Isc, dss.Bus.ZscMatrix))
        kv = dss.Bus.kVBase()
        three_phase = np.abs(currents).max() * kv / np.abs(volts).mean() if len(volts) == 3 else np.nan
        found[bus] = [three_phase, kv / np.abs(ohms.reshape(len(volts), -1).diagonal()).min()]
    return found


# The first has a step-down transformer that is overloaded already. The second is not earthed, and has an open delta.
@pytest.mark.parametrize(("master", "node"), [("34Bus/ieee34Mod1.dss", "858"), ("37Bus/ieee37.dss", "722")])
def test_fault_levels_are_opendss_s_and_an_overload_elsewhere_stops_no_plant(shared, tmp_path, master, node):
    master = (
        shutil.copytree(shared / "data/opendss/IEEETestCases", tmp_path / "cases", copy_function=shutil.copyfile)
        / master
    )
    connection = {"kw": 300, "node": node, "technology": "solar", "density": "low"}
    tables = gridloss.run({"network": {"path": master}, "period": DAY, "connection": connection}).tables
    levels, expected = tables["fault_levels"], fault_study(master)
    expected = np.array([expected[name.lower()] for name in levels["node"]])
    assert levels[["i3_ka", "i1_ka"]].to_numpy() == pytest.approx(expected, rel=0.003, nan_ok=True)
    assert tables["connection_violations"].query("test == 'loading'")["already"].tolist() == [True]
    assert tables["hosting"]["kw"].min() > 100


def on_model(path, *edits, **sections):
    network = {"path": path, "edits": list(edits)}
    return gridloss.run({"network": network, "connection": SOLAR} | (sections or {"period": DAY}))


def dgs(tmp_path, machine=None, **grid):
    """The worked example's lines, with a synchronous machine of 0.5 MVA and 0.4 MW at their end."""
    project = Project(**grid)
    wire = {"rline": 0.5, "xline": 0.38, "rline0": 0.65, "xline0": 1.5, "sline": 0.2}
    near, far = project.terminal("N1"), project.terminal("N2")
    project.line("L1", project.head, near, 4, wire)
    project.line("L2", near, far, 3, wire)
    project.add("ElmLod", "Town", far, plini=1.5, qlini=0.45)
    kind = project.add("TypSym", "Type", sgn=0.5, ugn=13.2, cosn=0.8)
    project.add("ElmSym", "Hydro", far, typ_id=kind, **{"pgini": 0.3, "qgini": 0.0} | (machine or {}))
    return project.write(tmp_path / "model.dgs")


def test_a_dgs_grid_and_machine_give_the_fault_levels_of_symmetrical_components(tmp_path):
    result = on_model(dgs(tmp_path, snss=100.0, rntxn=0.1, x0tx1=0.8, r0tx0=0.2))
    x1 = 13.2**2 / 100 / np.hypot(1, 0.1)
    z1, z0 = x1 * (0.1 + 1j) + 7 * (0.5 + 0.38j), 0.8 * x1 * (0.2 + 1j) + 7 * (0.65 + 1.5j)
    far = result.tables["fault_levels"].set_index("node").loc["N2"]
    assert far["sc_mva"] == pytest.approx(13.2**2 / abs(z1), rel=1e-5)
    # The source's two sequences share one angle in the study.
    assert far["i1_ka"] == pytest.approx(3**0.5 * 13.2 / abs(2 * z1 + z0), rel=0.005)
    room_mva = 0.1 * 13.2**2 / abs(z1 - 3 * (0.5 + 0.38j)) - 8 * 0.5
    assert outcomes(result, "expedited")["limit"]["short_circuit"] == pytest.approx(room_mva, rel=1e-4)


def test_a_machine_that_holds_its_voltage_is_studied_at_a_fixed_power_factor_9_1(tmp_path):
    fixed = on_model(dgs(tmp_path, snss=100.0))
    holding = on_model(dgs(tmp_path, {"av_mode": "constv", "usetp": 1.0}, snss=100.0))
    assert "generator_voltage_not_held" in codes(holding) - codes(fixed)
    for name in ("connection_tests", "hosting"):
        pd.testing.assert_frame_equal(holding.tables[name], fixed.tables[name])


def test_a_model_s_plant_keeps_its_power_factor_and_adds_nothing_to_the_measured_demand(tmp_path):
    head = pd.DataFrame({"time": HOURS, "p_kw": DEMAND_KW})
    result = on_model(dgs(tmp_path, {"pgini": 0.24, "qgini": -0.07}), measurements={"head": head})
    assert result.tables["connection_plants"]["power_factor"][0] == -0.96
    assert result.tables["connection_flows"]["demand_kw"].min() == pytest.approx(800)
    assert "connection_plant_unrecorded" in codes(result)


def test_edits_give_a_model_what_the_study_lacks(tmp_path):
    result = on_model(
        dgs(tmp_path),
        {"layer": "sources", "set": {"sc_mva": 100, "breaking_ka": 12.5}},
        {"layer": "lines", "where": {"id": "L1"}, "set": {"max_a": 100}},
        {"layer": "generators", "set": {"stage": "Desistido"}},
    )
    tests = outcomes(result, "expedited")
    assert result.tables["connection"]["sc_mva"][0] == pytest.approx(45.53, abs=0.005)
    assert tests["value"]["breaking"] == pytest.approx(100 * 100 / 3**0.5 / 13.2 / 12.5, rel=0.02)
    assert result.tables["connection_path"]["cap_mw"][0] == pytest.approx(3**0.5 * 1.32)
    assert result.tables["hosting"]["loading_checked"].all()
    assert result.tables["connection_plants"]["plant"].tolist() == ["applicant"]


def test_a_stated_fault_level_prevails_over_an_opendss_source_s_and_a_generator_keeps_its_kva(tmp_path):
    master = tmp_path / "Master.dss"
    master.write_text(
        "New Circuit.F bus1=N0 basekv=13.2 mvasc3=1e6 mvasc1=1e6\n"
        "New Line.L1 bus1=N0 bus2=N1 r1=0.5 x1=0.38 length=4\n"
        "New Load.Town bus1=N1 kv=13.2 kw=1500\n"
        "New Generator.Hydro bus1=N1 kv=13.2 kw=400 pf=1 kva=500\n"
    )
    result = on_model(master, {"layer": "sources", "set": {"sc_mva": 100, "sc1_mva": 80}})
    head = result.tables["fault_levels"].set_index("node").loc["N0"]
    assert head[["sc_mva", "i1_ka"]].tolist() == pytest.approx([100, 80 / 3**0.5 / 13.2], rel=1e-3)
    assert result.tables["connection_plants"]["installed_mva"][0] == 0.5
