import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.flow import circuit_of
from gridloss.flow.threads import THREADS
from gridloss.running.data import StudyData
from tests.studies import energy, random_feeders, run, write_study

MONTHS = "[period]\nstart = 2024-01-01\nend = 2024-02-29\n[losses]\n"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("depth", ["mv", "transformers", "lv"])
def test_energy_is_conserved(tmp_path, seed, depth):
    tables = random_feeders(seed)
    result = run(tmp_path, tables, MONTHS, network=f'depth = "{depth}"')
    hourly, losses = result.tables["hourly"], energy(result)
    assert (hourly["head_kw"] + hourly["generation_kw"]).to_numpy() == pytest.approx(
        hourly["load_kw"] + hourly["loss_kw"], rel=1e-6
    )
    by_month = hourly.groupby(hourly["time"].dt.month)["load_kw"].sum()
    assert by_month.tolist() == pytest.approx(tables["customers"][["kwh_01", "kwh_02"]].sum().tolist())
    assert hourly["generation_kw"].sum() == pytest.approx(300_000 * 60 / 366)
    elements = sum(layer["loss_kwh"].sum() for layer in result.layers.values() if "loss_kwh" in layer)
    assert elements == pytest.approx(hourly["loss_kw"].sum())
    assert losses["meters"] == pytest.approx(36 * 3 * 1440 / 1000)
    assert result.tables["losses_monthly"]["energy_kwh"].sum() == pytest.approx(elements + losses["meters"])
    assert (losses["lv_lines"] > 0, losses["transformers_load"] > 0) == (depth == "lv", depth != "mv")


@pytest.mark.parametrize("seed", range(3))
def test_row_order_and_line_direction_change_nothing(tmp_path, seed):
    tables = random_feeders(seed, ("F", "G"))
    shuffled = {name: table.sample(frac=1, random_state=seed) for name, table in tables.items()}
    for name in ("lines", "transformers", "regulators"):
        turned = shuffled[name].index[::2]
        shuffled[name].loc[turned, ["from_node", "to_node"]] = (
            shuffled[name].loc[turned, ["to_node", "from_node"]].to_numpy()
        )
    first, second = run(tmp_path / "a", tables, MONTHS), run(tmp_path / "b", shuffled, MONTHS)
    pd.testing.assert_frame_equal(first.tables["losses"], second.tables["losses"], rtol=1e-9)


def test_threads_and_repeated_hours_change_nothing(tmp_path):
    (feeder,) = StudyData(gridloss.load_study(write_study(tmp_path, random_feeders(4), MONTHS))).feeders()
    circuit, solutions = circuit_of(feeder.net), []
    for threads in (1, 3):
        before = THREADS.set(threads)
        solutions.append(circuit.solve(feeder.demand, elements=True))
        THREADS.reset(before)
    assert np.array_equal(solutions[0].loss_kw, solutions[1].loss_kw)
    pd.testing.assert_frame_equal(solutions[0].elements["line"], solutions[1].elements["line"], check_exact=True)
    for hour in (0, 700, 1439):
        assert circuit.solve(feeder.demand.at([hour])).loss_kw == pytest.approx(solutions[0].loss_kw[hour], rel=1e-6)


def test_cutting_a_line_in_pieces_shares_its_loss_by_length(tmp_path):
    tables = random_feeders(5)
    whole = tables["lines"].iloc[[0]]
    pieces = [
        whole.assign(id="first", to_node="cut", length_m=whole["length_m"] / 4),
        whole.assign(id="second", from_node="cut", length_m=whole["length_m"] * 3 / 4),
        whole.assign(id="dead end", from_node="cut", to_node="nowhere"),
    ]
    tables["conductors"] = {"id": ["1/0 ACSR"], "r_ohm_km": 0.6, "x_ohm_km": 0.4, "c_nf_km": 0}
    before = run(tmp_path / "a", tables).layers["lines"].set_index("id")["loss_kwh"]
    after = (
        run(tmp_path / "b", tables | {"lines": pd.concat([tables["lines"][1:], *pieces])})
        .layers["lines"]
        .set_index("id")
    )
    assert after["loss_kwh"][["first", "second", "dead end"]].tolist() == pytest.approx(
        before["F1m"] * np.array([0.25, 0.75, 0])
    )
    assert after["v_min_pu"]["dead end"] == pytest.approx(after["v_min_pu"]["first"])
