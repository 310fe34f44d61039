"""A real feeder and a real year of demand and solar output. The expected factors are OpenDSS's."""

import tomllib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.analyses.fr.method.case import FrInputs, case_of
from gridloss.analyses.fr.method.filing import match_head
from gridloss.findings import Findings
from gridloss.flow import Conditions, circuit_of
from gridloss.running.data import StudyData
from gridloss.study import study_from_dict

WINDOW = ["generation_interval", "demand_interval"]


@pytest.fixture(scope="module")
def case(shared):
    folder = shared / "data/fr-case"
    return folder, tomllib.loads((folder / "study.toml").read_text())


@pytest.fixture(scope="module")
def filed(case):
    folder, keys = case
    return gridloss.run(
        study_from_dict(keys | {"fr": {"applicant": {"kw": 3000, "like": "PV-3000", "siting": True}}}, folder)
    )


@pytest.fixture(scope="module")
def matched(case):
    data = StudyData(study_from_dict(case[1], case[0]))
    return match_head(case_of(data.feeders("mv")[0], FrInputs(data.study.fr), Findings()))


def test_every_window_matches_opendss_and_the_rest_are_created(case, filed):
    windows = filed.tables["fr_windows"].set_index(WINDOW)
    expected = pd.read_csv(case[0] / "expected_fr.csv").set_index(WINDOW)
    # OpenDSS's factors are stored with six decimals.
    assert windows.loc[expected.index, "fr"].to_numpy() == pytest.approx(expected["fr"].to_numpy(), abs=1e-6)
    assert list(windows.loc[expected.index, "records"]) == list(expected["records"])
    others = windows.drop(expected.index)
    assert (len(others), others["created"].sum(), others["records"].sum()) == (33, 132, 0)
    assert others["fr"].between(0.95, 1.1).all()


def test_under_the_rules_of_2026_every_window_matches_opendss(case):
    folder, keys = case
    result = gridloss.run(study_from_dict(keys | {"fr": {"rules": "2026"}}, folder))
    windows = result.tables["fr_windows"].set_index(WINDOW)
    expected = pd.read_csv(folder / "expected_fr_2026.csv").set_index(WINDOW)
    assert windows.loc[expected.index, "fr"].to_numpy() == pytest.approx(expected["fr"].to_numpy(), abs=1e-6)
    assert windows["records"][windows["records"] > 0].to_dict() == expected["records"].to_dict()
    assert "fr_under_twelve_months" not in set(result.tables["findings"]["code"])


def test_from_1_to_10_kw_of_generation_the_fr_is_smooth(matched):
    hours = np.flatnonzero(matched.running.converged)[::200]
    steps, output = np.repeat(hours, 10), np.tile(np.arange(1.0, 11), len(hours))
    operation = matched.operation.take(steps)
    plant = replace(matched.case.plants[0], p_kw=output, q_kvar=0 * output)
    factors = (1 + (operation.solve([]).loss_kw - operation.solve([plant]).loss_kw) / output).reshape(-1, 10)
    # Losses are quadratic, so the FR falls along a straight line.
    assert (np.diff(factors) < 0).all()
    assert np.abs(np.diff(factors, 2)).max() < 1e-7


def test_a_plant_taken_out_of_the_records_and_added_as_an_applicant_gives_the_same_matrix(
    case, filed, matched, tmp_path
):
    folder, keys = case
    feeder, kept = matched.case.feeder, next(plant for plant in matched.case.plants if plant.name == "PV-3000")
    flows = matched.operation.solve([kept.take(matched.hours)])
    head = pd.read_csv(folder / "head.csv").set_index(feeder.calendar.time)
    head.iloc[matched.hours, [2, 3]] = np.column_stack([flows.head_kw, flows.head_kvar])
    head.to_csv(tmp_path / "head.csv", index=False)
    series = pd.read_csv(folder / "generation.csv")
    series.query("generator == 'PV-3000'").to_csv(tmp_path / "kept.csv", index=False)
    pd.DataFrame([{"id": "PV-3000", "kw": 3000, "pmgd": True, "node": kept.node}]).to_csv(
        tmp_path / "plants.csv", index=False
    )
    keys = keys | {
        "network": keys["network"] | {"generators": tmp_path / "plants.csv"},
        "measurements": keys["measurements"] | {"head": tmp_path / "head.csv", "generation": tmp_path / "kept.csv"},
        "fr": {"applicant": {"id": "PV-1400", "kw": 1400, "node": 18211, "series": "generation.csv", "sizes_kw": []}},
    }
    tables = gridloss.run(study_from_dict(keys, folder)).tables
    original = filed.tables["fr_windows"]["fr"].to_numpy()
    assert tables["fr_applicant_windows"]["fr"].to_numpy() == pytest.approx(original, abs=1e-10)
    assert np.abs(tables["fr_windows"]["fr"] - original).max() > 2e-3


def test_the_siting_map_is_within_a_thousandth_of_full_flows_at_20_random_nodes(filed, matched):
    """The full flows and their matrix are worked out here, apart from the applicant's code."""
    feeder, real = matched.case.feeder, filed.tables["fr_records"].query("record == 'real'")
    hours, head = feeder.calendar.time.get_indexer(real["time"]), feeder.head
    nodes = filed.tables["fr_siting"].sample(20, random_state=1)
    generators = feeder.net["sgen"]
    buses = feeder.net["bus"].reset_index(names="bus").set_index("name")["bus"][nodes["node"]]
    net = {
        **feeder.net,
        "sgen": pd.concat([generators, generators.iloc[[0] * 20].assign(bus=buses.to_numpy())], ignore_index=True),
    }
    circuit, demand = circuit_of(net), feeder.demand.at(hours)
    before = circuit.solve(demand, Conditions(head.p_kw[hours], head.q_kvar[hours], head.v_pu[hours]))
    held = Conditions(v_pu=head.v_pu[hours], factor_p=before.factor_p, factor_q=before.factor_q)
    output = feeder.recorded["sgen"][list(generators["name"]).index("PV-3000")][hours]
    for row, node in enumerate(nodes.itertuples(), len(generators)):
        after = circuit.solve(demand.with_series([row], output), held)
        records = pd.DataFrame({"g": after.generation_kw, "saving": real["loss_without_kw"].to_numpy() - after.loss_kw})
        window = [
            pd.cut(power, 10, labels=False) for power in (after.generation_kw, after.head_kw + after.generation_kw)
        ]
        sums = records.groupby(window).transform("sum")
        assert node.fr == pytest.approx(np.average(1 + sums["saving"] / sums["g"], weights=output), abs=1e-3)
        assert node.own_fr == pytest.approx(1 + (before.loss_kw - after.loss_kw).sum() / output.sum(), abs=1e-3)
        assert node.v_max_pu == pytest.approx(after.v_max_pu[output > 0].max(), abs=1e-3)
