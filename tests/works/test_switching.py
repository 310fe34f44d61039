"""Open points: against published results, and against every radial state of small networks."""

import re
from datetime import date
from itertools import combinations

import numpy as np
import pandapower as pp
import pandas as pd
import pytest

import gridloss

DAY = {"start": date(2025, 1, 1), "end": date(2025, 1, 1)}
KV = 11.0


def plan(network, **works):
    study = {"period": DAY, "network": network, "works": {"kinds": ["switching"]} | works}
    return gridloss.run(study).tables["works"]


def exchanges(works):
    """What is closed and what is opened in each step."""
    return [pair for action in works["action"] for pair in re.findall(r"lose (.+?) and open ([^;]+)", action)]


def layers(buses, branches, sources=(1,), **more):
    lines = branches.rename(columns={"branch": "id", "from_bus": "from_node", "to_bus": "to_node"})
    loads = buses[buses["p_kw"] > 0]
    customers = {"id": loads["bus"], "node": loads["bus"], "load_kw": loads["p_kw"], "kvar": loads["q_kvar"]}
    return {
        "sources": pd.DataFrame({"id": [f"F{bus}" for bus in sources], "node": sources, "kv": buses["kv"].iloc[0]}),
        "lines": lines.drop(columns="closed").assign(normally_open=~lines["closed"]),
        "customers": pd.DataFrame(customers).assign(level="mv"),
    } | {name: pd.DataFrame(table) for name, table in more.items()}


@pytest.mark.parametrize(("size", "before_kw", "best_kw"), [(33, 202.68, 139.55), (118, 1298.09, 869.73)])
def test_the_published_best_is_reached_from_shuffled_rows(shared, size, before_kw, best_kw):
    folder = shared / "data" / "reconfiguration"
    tables = (pd.read_csv(folder / f"{size}_{name}.csv") for name in ("buses", "branches"))
    works = plan(layers(*(table.sample(frac=1, random_state=size) for table in tables)))
    assert before_kw - works["saved_kw"].sum() == pytest.approx(best_kw, abs=0.01)


def small_case(seed):
    """Buses 1 and 2 are sources. Of 14 branches, the last three are open."""
    random = np.random.default_rng(seed)
    ends = [(random.integers(max(bus - 3, 1), bus), bus) for bus in range(3, 14)]
    ends += [(1, 13), (2, 9), (5, 11)]
    p_kw = random.uniform(50, 700, 13) * (np.arange(13) > 1)
    buses = pd.DataFrame({"bus": np.arange(1, 14), "kv": KV, "p_kw": p_kw, "q_kvar": p_kw * random.random(13)})
    branches = pd.DataFrame(ends, columns=["from_bus", "to_bus"]).assign(branch=[f"L{n}" for n in range(14)])
    ohm = {name: random.uniform(0.1, 0.9, 14) for name in ("r_ohm", "x_ohm")}
    return buses, branches.assign(**ohm, closed=np.arange(14) < 11)


def flow(buses, branches, opened):
    """The loss [kW], the lowest voltage [pu] and the amperes by branch, or None unless it is radial and supplied."""
    closed = branches[~branches["branch"].isin(opened)]
    incidence = (np.eye(13)[closed["to_bus"] - 1] - np.eye(13)[closed["from_bus"] - 1])[:, 2:]
    if abs(np.linalg.det(incidence)) < 0.5:
        return None
    paths = np.linalg.inv(incidence)
    ohm = (closed["r_ohm"] + 1j * closed["x_ohm"]).to_numpy()
    va = (buses["p_kw"] + 1j * buses["q_kvar"]).to_numpy()[2:] * 1000 / 3
    volts = source_v = KV * 1000 / 3**0.5
    for _ in range(30):
        amps = paths.T @ np.conj(va / volts)
        volts = source_v - paths @ (ohm * amps)
    by_branch = dict(zip(closed["branch"], np.abs(amps), strict=True))
    return 3 * ohm.real @ np.abs(amps) ** 2 / 1000, np.abs(volts).min() / source_v, by_branch


def ranked_states(buses, branches, movable):
    """Every radial state as (loss, lowest voltage, amperes, what is open), best first."""
    found = ((flow(buses, branches, opened), set(opened)) for opened in combinations(movable, 3))
    return sorted(((*solved, opened) for solved, opened in found if solved), key=lambda state: state[0])


def opened_by(works, buses, branches):
    """The branches that end up open. Each step must leave the network radial and supplied."""
    opened = set(branches["branch"][~branches["closed"]])
    for closing, opening in exchanges(works):
        opened = opened - set(re.findall(r"L\d+", closing)) | set(re.findall(r"L\d+", opening))
        assert flow(buses, branches, opened)
    return opened


@pytest.fixture(scope="module")
def case():
    buses, branches = small_case(1)
    return buses, branches, ranked_states(buses, branches, branches["branch"])


def test_only_operable_switches_move():
    buses, branches = small_case(2)
    best = ranked_states(buses, branches, branches["branch"])[0][-1]
    locked, fused = sorted(best - {"L11", "L12", "L13"})[:2]
    switches = pd.DataFrame({"id": branches["branch"] + "s", "line_id": branches["branch"]})
    switches["closed"] = branches["closed"]
    switches["operable"] = np.where(branches["branch"] == locked, "no", None)
    switches["device"] = np.where(branches["branch"] == fused, "fusible", None)
    works = plan(layers(buses, branches.assign(closed=True), (1, 2), switches=switches[1:]))
    loss_kw, *_, opened = ranked_states(buses, branches, set(branches["branch"][1:]) - {locked, fused})[0]
    assert opened_by(works, buses, branches) == opened
    assert works["saved_kw"].sum() == pytest.approx(flow(buses, branches, ["L11", "L12", "L13"])[0] - loss_kw, rel=1e-4)


def test_a_tie_is_not_overloaded(case):
    buses, branches, states = case
    most_a = 0.9 * states[0][2]["L11"]
    rated = branches.assign(max_a=np.where(branches["branch"] == "L11", most_a, np.nan))
    expected = next(opened for *_, amps, opened in states if amps.get("L11", 0) <= most_a)
    assert opened_by(plan(layers(buses, rated, (1, 2))), buses, branches) == expected


def test_each_operation_must_pay_and_fit_the_budget(case):
    buses, branches, states = case
    prices = {"energy_per_kwh": 0.1, "rate_pct": 0, "life_years": 1}
    works = plan(layers(buses, branches, (1, 2)), prices=prices, budget=250, switching={"cost_per_operation": 100})
    assert len(states[0][-1] - {"L11", "L12", "L13"}) > 1
    assert opened_by(works, buses, branches) == next(s[-1] for s in states if len(s[-1] - {"L11", "L12", "L13"}) == 1)


@pytest.mark.parametrize("ties", ["one open switch", "switches at both ends of every line"])
def test_a_pandapower_net_however_its_ties_are_open(case, ties):
    buses, branches, states = case
    net = pp.create_empty_network()
    pp.create_buses(net, 13, KV, index=buses["bus"])
    for bus in (1, 2):
        pp.create_ext_grid(net, bus)
    pp.create_loads(net, buses["bus"], buses["p_kw"] / 1000, buses["q_kvar"] / 1000)
    columns = (branches[name] for name in ("from_bus", "to_bus"))
    pp.create_lines_from_parameters(
        net, *columns, 1, branches["r_ohm"], branches["x_ohm"], 0, 9, name=branches["branch"]
    )
    if ties == "one open switch":  # and one tie is only out of service
        net.line.loc[13, "in_service"] = False
    for row in branches[net.line["in_service"]].itertuples():
        for bus in (row.from_bus, row.to_bus) if "both" in ties else [row.to_bus] * (not row.closed):
            pp.create_switch(net, bus, row.Index, "l", row.closed, name=f"{row.branch}@{bus}")
    assert opened_by(plan({"path": net}), buses, branches) == states[0][-1]


def two_feeders(**tie):
    """The load at `far` is 6 Ω from F, and would be 1 Ω from G."""
    lines = [
        {"id": "long", "from_node": "f", "to_node": "mid", "r_ohm": 5},
        {"id": "last", "from_node": "mid", "to_node": "far", "r_ohm": 1},
        {"id": "short", "from_node": "g", "to_node": "near", "r_ohm": 0.5},
        {"id": "tie", "from_node": "near", "to_node": "far", "r_ohm": 0.5, "normally_open": True} | tie,
    ]
    return {
        "sources": pd.DataFrame({"id": ["F", "G"], "node": ["f", "g"], "kv": KV}),
        "lines": pd.DataFrame(lines).assign(x_ohm=0.1),
        "customers": pd.DataFrame({"node": ["mid", "far", "near"], "load_kw": 300, "level": "mv"}),
    }


def test_ties_need_like_voltages_and_all_the_phases():
    network = two_feeders()
    assert plan(two_feeders(phases="AB")).empty
    assert plan(network | {"sources": network["sources"].assign(kv=[KV, 23])}).empty


def test_a_regulator_is_not_fed_backwards():
    network = two_feeders()
    network["lines"].loc[1, "from_node"] = "regulated"
    network["regulators"] = pd.DataFrame({"from_node": ["mid"], "to_node": "regulated", "v_set_pu": 1.0})
    assert exchanges(plan(network)) == [("tie", "last")]


def test_no_voltage_falls_below_its_limit():
    """From G at 0.97 pu, `far` alone is at 0.9634 and, with `mid` too, `mid` is at 0.957."""
    network = two_feeders()
    network["sources"]["v_pu"] = [1.0, 0.97]
    assert exchanges(plan(network, limits={"v_min_pu": 0.96})) == [("tie", "last")]


def test_ties_that_the_listed_switches_cannot_use_are_counted():
    buses, branches = small_case(0)
    breaker = {"id": ["S"], "from_node": [13], "to_node": [14], "closed": [True]}
    study = {"period": DAY, "network": layers(buses, branches, (1, 2), switches=breaker)}
    tables = gridloss.run(study | {"works": {"kinds": ["switching"]}}).tables
    assert tables["works"].empty
    assert "ties found: 3" in tables["findings"].set_index("code")["message"]["works_no_open_point"]
