"""An OpenDSS model in a study: its heads, its plants, its record, and the field's reference feeders."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.findings import Findings
from gridloss.write.opendss import write_opendss
from tests import studies
from tests.opendss.exported import feeders_of
from tests.read.opendss.models import FEEDER, by_opendss, codes, run, study, write

SUBSTATION = """
New Circuit.Oriente basekv=66 mvasc3=900 mvasc1=900
New Transformer.Sub buses=(sourcebus bar) conns=(delta wye) kvs=(66 13.2) kvas=(10000 10000) xhl=8 %noloadloss=0.1
New Line.East bus1=bar bus2=east r1=0.5 x1=0.4 length=4 units=km
New Line.West bus1=west bus2=bar r1=0.5 x1=0.4 length=2 units=km
New Load.East bus1=east kv=13.2 kw=1200 vminpu=0.8
New Load.West bus1=west kv=13.2 kw=700 vminpu=0.8
New Energymeter.Oriente Line.East 1
New Energymeter.Poniente Line.West 2
"""


def test_a_circuit_is_one_feeder_unless_its_meters_are_named(tmp_path):
    master = write(tmp_path, SUBSTATION)
    whole = run(master)
    assert whole.tables["feeders"]["feeder"].tolist() == ["Oriente"]
    assert whole.tables["feeders"]["technical_kwh"][0] == pytest.approx(24 * by_opendss(master)[1][0], rel=1e-3)
    metered = run(master, feeders=["Oriente", "Poniente"]).tables["feeders"].set_index("feeder")["technical_kwh"]
    in_lines = whole.layers["lines"].set_index("id")["loss_kwh"]
    assert metered.to_dict() == pytest.approx({"Oriente": in_lines["East"], "Poniente": in_lines["West"]}, rel=1e-3)


def test_an_error_in_a_study_of_one_meter_is_a_finding(tmp_path):
    master = write(tmp_path, SUBSTATION + "New Transformer.Twin like=Sub buses=(sourcebus bar)")
    with pytest.raises(gridloss.InputError, match="The nearest name is 'Poniente'"):
        run(master, feeders=["Poniente", "Ponente"])


def test_a_measured_head_scales_the_model_s_shapes(tmp_path):
    master = write(tmp_path, FEEDER + "New Loadshape.s npts=2 mult=(1 0.5)\nEdit Load.Town yearly=s")
    head = pd.DataFrame({"time": pd.date_range("2025-01-01", periods=24, freq="h"), "p_kw": 600.0})
    hourly = gridloss.run(study(master) | {"measurements": {"head": head}}).tables["hourly"]
    assert hourly["head_kw"].to_numpy() == pytest.approx(600, rel=1e-4)
    assert hourly["factor_p"][1] == pytest.approx(2 * hourly["factor_p"][0], rel=1e-4)


def test_a_plant_s_factor_is_from_the_losses_that_opendss_finds_with_and_without_it(tmp_path):
    plants = "New Generator.Hydro bus1=b kv=12.47 kw=400 pf=1\nNew Generator.Diesel bus1=b kv=12.47 kw=350 pf=1\n"
    master = write(tmp_path, FEEDER + plants)
    head_kw, with_kw = by_opendss(master)[:, 0]
    without_kw = by_opendss(write(tmp_path, FEEDER + plants + "Disable Generator.Hydro", "Without.dss"))[1][0]
    time = pd.date_range("2025-01-01", periods=24, freq="h")
    ripple = 1 + 1e-4 * np.sin(np.arange(24))
    settings = study(master, edits=[{"layer": "generators", "where": {"id": "Diesel"}, "set": {"pmgd": False}}])
    settings["measurements"] = {
        "head": pd.DataFrame({"time": time, "p_kw": head_kw * ripple[::-1]}),
        "generation": pd.DataFrame({"time": time, "generator": "Hydro", "p_kw": 400 * ripple}),
    }
    matrix = gridloss.run(settings | {"fr": {}}).tables["fr_windows"]
    assert matrix["fr"].to_numpy() == pytest.approx(1 + (without_kw - with_kw) / 400, abs=2e-5)


def test_the_record_has_every_file_of_the_model(tmp_path):
    loads = write(tmp_path, "New Load.Farm bus1=b kv=12.47", "parts/loads.txt")
    master = write(tmp_path, FEEDER + "Redirect parts/loads.txt")
    assert [item["path"] for item in run(master).record["inputs"]] == [str(master), str(loads)]


@pytest.mark.parametrize("seed", [1, 2])
def test_layers_lose_the_same_once_exported_and_read_back(tmp_path, seed):
    path = studies.write_study(
        tmp_path / "layers", studies.random_feeders(seed), studies.DAY.replace("03", "01") + "[losses]\n"
    )
    (tmp_path / "model").mkdir()
    write_opendss(feeders_of(path)["F"], tmp_path / "model", Findings())
    before = gridloss.run(path).tables["hourly"]
    after = run(tmp_path / "model" / "master.dss", date(2023, 1, 1), date(2023, 1, 1)).tables["hourly"]
    for column in ("head_kw", "loss_kw"):
        assert after[column].sum() == pytest.approx(before[column].sum(), rel=2e-3)


@pytest.mark.parametrize("feeder", ["ieee4_YD", "ieee13", "ieee37", "ieee123", "ckt7"])
def test_a_reference_feeder_loses_what_opendss_says(shared, feeder):
    folder = shared / "data" / "opendss"
    expected = pd.read_csv(folder / "expected.csv", index_col="feeder").loc[feeder]
    result = run(folder / expected["master"], shapes=False)
    totals = result.tables["feeders"].iloc[0]
    assert totals["technical_kwh"] / 24 == pytest.approx(expected["loss_kw"], rel=0.005)
    assert result.tables["hourly"]["head_kw"].mean() == pytest.approx(expected["head_kw"], rel=0.001)
    assert not codes(result) & {"opendss_simplified", "solved_by_pandapower"}
    if expected["loss_kwh_168"] > 0:
        week = run(folder / expected["master"], end=date(2025, 1, 7)).tables["feeders"].iloc[0]
        assert week["technical_kwh"] == pytest.approx(expected["loss_kwh_168"], rel=0.005)
