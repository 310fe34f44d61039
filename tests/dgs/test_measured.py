"""A model together with its measurements: which feeder they belong to, and plants that hold their voltage."""

import math
import tomllib

import numpy as np
import pandapower as pp
import pandas as pd
import pytest
from typer.testing import CliRunner

import gridloss
from gridloss.cli import app
from tests.dgs.projects import DAY, solve
from tests.dgs.test_studies import substation
from tests.studies import two_bus_loss_kw

TIME = pd.date_range(DAY["start"], periods=24, freq="h")
PLANT_KW = np.clip(900 * np.sin((np.arange(24) - 6) * math.pi / 12), 0, None).round()
TOWN_KW = 1500 + 20 * np.arange(24)
WITH_KW, WITHOUT_KW = two_bus_loss_kw(TOWN_KW - PLANT_KW), two_bus_loss_kw(TOWN_KW)
HEAD = pd.DataFrame({"time": TIME, "feeder": "South", "p_kw": TOWN_KW - PLANT_KW + WITH_KW, "q_kvar": 0.0})
GENERATION = pd.DataFrame({"time": TIME, "generator": "Sol", "p_kw": PLANT_KW})


@pytest.fixture
def model(tmp_path):
    project = substation(True)
    end = project.tables["ElmTerm"][-1]["FID"]
    project.add("ElmPvsys", "Sol", end, pgini=900, sgn=1000, av_mode="constv", usetp=0.97)
    project.tables["TypLne"][-1]["xline"] = 1e-3
    return project.write(tmp_path / "model.dgs")


def run(model, feeders, measurements, **analyses):
    network = {"path": str(model), "feeders": feeders}
    return gridloss.run({"network": network, "period": DAY, "measurements": measurements, **analyses})


def warned(result):
    return set(result.tables["findings"].query("severity == 'warning'")["code"])


@pytest.mark.parametrize("has_vars", [False, True])
def test_a_measured_plant_follows_its_series_and_not_its_set_point(model, has_vars):
    generation = GENERATION.assign(q_kvar=0.0) if has_vars else GENERATION
    result = run(model, ["South"], {"head": HEAD, "generation": generation}, losses={})
    assert result.tables["feeders"]["technical_kwh"].item() == pytest.approx(WITH_KW.sum(), rel=1e-4)
    assert ("generator_voltage_not_held" in warned(result)) != has_vars


@pytest.mark.parametrize("measurements", [{"head": HEAD, "generation": GENERATION}, {}], ids=["measured", "model"])
def test_a_plant_s_control_of_the_voltage_leaves_the_flow_with_it(model, measurements):
    result = run(model, ["South"], measurements, fr={"design_kw": 2500, "rules": "2026"})
    real = result.tables["fr_records"].dropna(subset="time").sort_values("time")
    expected = WITHOUT_KW[PLANT_KW > 0] if measurements else two_bus_loss_kw(2000)
    assert real["loss_without_kw"].to_numpy() == pytest.approx(expected, rel=1e-4)
    assert "generator_voltage_not_held" in warned(result)
    assert "fr_substation_included" not in warned(result)


def test_records_of_a_feeder_within_the_model_say_how_to_study_it(model):
    with pytest.raises(gridloss.InputError, match=r'feeders = \["South"\]'):
        run(model, [], {"head": HEAD}, losses={})


def test_records_and_an_fr_above_the_substation_are_warned_of(model):
    measurements = {"head": HEAD.drop(columns="feeder"), "generation": GENERATION}
    result = run(model, [], measurements, fr={})
    assert {"head_above_substation", "fr_substation_included"} <= warned(result)


def test_a_misspelt_feeder_is_matched_with_those_within_the_model(model):
    with pytest.raises(gridloss.InputError, match="nearest name is 'South'"):
        solve(model, feeders=["south"])


def test_init_studies_the_feeders_that_are_measured(model, tmp_path):
    HEAD.to_csv(tmp_path / "head.csv", index=False)
    study = tmp_path / "study.toml"
    assert CliRunner().invoke(app, ["init", str(tmp_path), "-o", str(study)]).exit_code == 0
    assert tomllib.loads(study.read_text("utf-8"))["network"]["feeders"] == ["South"]
    assert not gridloss.check(study).has_errors


def test_a_pandapower_gen_is_warned_of_where_the_head_s_vars_are_matched(tmp_path):
    net = pp.create_empty_network()
    head, end = pp.create_buses(net, 2, 10)
    pp.create_ext_grid(net, head, name="South")
    pp.create_line_from_parameters(net, head, end, 2, 1, 0.4, 0, 0.4)
    pp.create_load(net, end, 2, 0.5)
    pp.create_gen(net, end, 0.5, 0.97, name="Hydro")
    pp.to_json(net, str(tmp_path / "net.json"))
    for columns, is_warned in ((["time", "p_kw", "q_kvar"], True), (["time", "p_kw"], False)):
        study = {"network": {"path": str(tmp_path / "net.json")}, "measurements": {"head": HEAD[columns]}, "losses": {}}
        assert ("generator_voltage_against_head" in set(gridloss.check(study).findings["code"])) == is_warned
