"""The study on the field's reference feeders, read from their OpenDSS models."""

import shutil
from datetime import date

import numpy as np
import opendssdirect as dss
import pytest

import gridloss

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
