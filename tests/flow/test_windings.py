"""What only a whole model states: listed windings, matrices, rows that make a bank, a feed from the secondary."""

import json

import numpy as np
import pandapower as pp
import pytest

import gridloss
from gridloss.network.connections import THREE_PHASE, nearest_connection, three_phase_pairs
from tests.flow.pairs import KV, VOLTS, assert_like_opendss, dss_line, line, net_of, opendss, solve, trafo
from tests.opendss.exported import feeders_of, metered
from tests.studies import energy, run, write_study

KM_IN_MILE = 1.609344
# The IEEE 4-node test feeder's lines, in Ω/mile: W. H. Kersting, Radial distribution test feeders.
FOUR_WIRE = (
    [[0.4576, 0.1559, 0.1535], [0.1559, 0.4666, 0.1580], [0.1535, 0.1580, 0.4615]],
    [[1.0780, 0.5017, 0.3849], [0.5017, 1.0482, 0.4236], [0.3849, 0.4236, 1.0651]],
)
THREE_WIRE = (
    0.0953 + 0.306 * np.eye(3),
    [[1.4133, 0.8515, 0.7266], [0.8515, 1.4133, 0.7802], [0.7266, 0.7802, 1.4133]],
)
DELTA_BUS = {"system": "three_wire", "vn_kv": 0.48}
ON_DELTA = [{"bus": "b", "phases": phases, "type": "delta", "kw": kw} for phases, kw in (("AB", 90), ("BC", 30))]
ON_A = {"bus": "a", "phases": "A", "kw": 400}
ANY_VOLTAGE = "kvar=0 vminpu=0.5 vmaxpu=2"


def dss_loads(*loads):
    return "".join(
        f"new load.l{number} phases=1 bus1={bus} kv={kv} kw={kw} {ANY_VOLTAGE}\n"
        for number, (bus, kv, kw) in enumerate(loads)
    )


def unit(hv, lv, volts, kva=50, x_pct=3):
    percents = {"r_pct": [0.5, 0.7], "x_pct": [x_pct], "no_load_pct": 0.3, "magnetising_pct": 1.5}
    return {"kva": kva, "pairs": [hv, lv], "volts": volts} | percents


def dss_unit(name, buses, listed):
    kvs = " ".join(str(volts / 1000) for volts in listed["volts"])
    ratings = f"kvas=[{listed['kva']} {listed['kva']}] kvs=[{kvs}] %rs=[0.5 0.7] xhl={listed['x_pct'][0]}"
    return f"new transformer.{name} phases=1 buses=[{buses}] {ratings} %noloadloss=0.3 %imag=1.5\n"


@pytest.mark.parametrize(
    ("connection", "wires", "volts"),
    [
        ("dyn", (THREE_WIRE, FOUR_WIRE), [2157, 1936, 1849]),
        ("dd", (THREE_WIRE, THREE_WIRE), [3431, 3647, 3294]),
    ],
)
def test_the_ieee_four_node_feeder_s_published_voltages(connection, wires, volts):
    """Its step-down case with unbalanced loads."""
    lines = [
        line(
            name,
            feet / 5280 * KM_IN_MILE,
            z_ohm_per_km={"r": (np.divide(r, KM_IN_MILE)).tolist(), "x": (np.divide(x, KM_IN_MILE)).tolist()},
        )
        for name, feet, (r, x) in zip(("sa", "bc"), (2000, 2500), wires, strict=True)
    ]
    is_delta = connection == "dd"
    places = (
        [{"phases": phases, "type": "delta"} for phases in ("AB", "BC", "AC")]
        if is_delta
        else [{"phases": phase} for phase in "ABC"]
    )
    loads = [
        place | {"bus": "c", "kw": kw, "kvar": kw * np.tan(np.arccos(factor))}
        for place, kw, factor in zip(places, (1275, 1800, 2375), (0.85, 0.9, 0.95), strict=True)
    ]
    bank = trafo("ab", connection=connection, sn_mva=6, vn_lv_kv=4.16, vkr_percent=1, vk_percent=np.hypot(1, 6))
    net = net_of({bus: {"vn_kv": 4.16} for bus in "bc"}, line=lines, trafo=[bank], load=loads)
    at_load = solve(net, [1]).voltages_pu[net["load"]["bus"].iloc[0], :, 0] * 4160 / 3**0.5
    assert np.abs(at_load - is_delta * np.roll(at_load, -1)) == pytest.approx(volts, abs=2)


@pytest.mark.parametrize("connection", THREE_PHASE)
def test_the_secondary_lags_by_its_clock_number(connection):
    hv, lv = THREE_PHASE[connection]
    for clock in range((hv == "d") != (lv == "d"), 12, 2):
        bank = trafo("ab", connection=connection, shift_degree=30 * clock)
        net = net_of({"b": {"vn_kv": 0.4}}, line=[line("sa", 1)], trafo=[bank], load=[ON_A | {"kw": 1e-3}])
        secondary = solve(net, [1]).voltages_pu[net["trafo"]["lv_bus"].iloc[0], :, 0]
        assert secondary == pytest.approx(np.exp(-1j * np.radians(30 * clock + 120 * np.arange(3))), abs=1e-6)
        listed = [unit(*pairs, [1, 1]) for pairs in three_phase_pairs(hv, lv, clock)]
        assert nearest_connection(json.dumps(listed)) == connection


@pytest.mark.parametrize("star", [-1, 3])
@pytest.mark.parametrize("in_one_row", [True, False])
def test_a_closed_delta_of_unlike_units(star, in_one_row):
    listed = [
        unit([phase, star], [phase, (phase + 1) % 3], [VOLTS, volts], kva, x_pct)
        for phase, (kva, x_pct, volts) in enumerate([(100, 2, 480), (50, 4, 480), (37.5, 3, 484)])
    ]
    names = [f"ab_{number}" if in_one_row else f"ab{number}" for number in range(3)]
    rows = [trafo(name, windings=[own]) for name, own in zip(names, listed, strict=True)]
    rows = [trafo("ab", windings=listed)] if in_one_row else rows
    text = dss_line("sa", 5) + dss_loads(("a.1", 7.2, 400), ("b.1.2", 0.48, 90), ("b.2.3", 0.48, 30))
    for phase, (name, own) in enumerate(zip(names, listed, strict=True)):
        text += dss_unit(name, f"a.{phase + 1}.{star + 1} b.{phase + 1}.{(phase + 1) % 3 + 1}", own)
    net = net_of({"b": DELTA_BUS}, line=[line("sa", 5)], trafo=rows, load=[ON_A, *ON_DELTA])
    assert_like_opendss(net, text + "set tolerance=1e-7", [1], rel=2e-4)


def test_a_transformer_fed_from_its_secondary():
    """Its earthed wye, with the delta behind it, draws the zero sequence of the load on one phase."""
    step_up = trafo("ba", vn_hv_kv=34.5, vn_lv_kv=KV, sn_mva=2, pfe_kw=4, i0_percent=0.2)
    loads = [ON_A, {"bus": "b", "phases": "AB", "type": "delta", "kw": 700}]
    net = net_of({"b": DELTA_BUS | {"vn_kv": 34.5}}, line=[line("sa", 8)], trafo=[step_up], load=loads)
    text = dss_line("sa", 8) + dss_loads(("a.1", 7.2, 400), ("b.1.2", 34.5, 700))
    text += f"new transformer.ba buses=[b a] conns=[delta wye] kvs=[34.5 {KV}] kvas=[2000 2000] xhl=4 %loadloss=3"
    solved = assert_like_opendss(net, text + " %noloadloss=0.2", [0.3, 1], rel=1e-4)
    assert solved.elements["trafo"]["no_load_kwh"].iloc[0] == pytest.approx(8, rel=0.05)


def test_a_step_up_from_a_pandapower_file_is_solved_and_exported(tmp_path):
    net = pp.create_empty_network()
    low, high = (pp.create_bus(net, kv) for kv in (13.2, 23))
    pp.create_ext_grid(net, low)
    pp.create_transformer_from_parameters(net, high, low, 2, 23, 13.2, 1, 6, 3, 0.2, shift_degree=30)
    pp.create_load(net, high, 1.2, 0.3)
    pp.to_json(net, tmp_path / "net.json")
    study = write_study(tmp_path, {}, network='path = "net.json"')
    pp.runpp(net, numba=False)
    kwh = 24_000 * net.res_trafo["pl_mw"].sum()
    assert gridloss.run(study).layers["transformers"]["loss_kwh"].sum() == pytest.approx(kwh, rel=1e-5)
    # OpenDSS has the core at one end.
    assert metered(*feeders_of(study).values(), tmp_path / "dss")["Zone Losses kWh"] == pytest.approx(kwh, rel=0.01)


def test_a_capacitance_matrix():
    r, x = (np.array(part) for part in FOUR_WIRE)
    c = np.array([[300, -90, -40], [-90, 320, -60], [-40, -60, 280]])
    cable = line("sa", 10, z_ohm_per_km={"r": r.tolist(), "x": x.tolist(), "c": c.tolist()})
    matrices = " ".join(
        f"{name}matrix=[{' | '.join(' '.join(map(str, row)) for row in matrix)}]"
        for name, matrix in (("r", r), ("x", x), ("c", c))
    )
    text = f"new line.sa bus1=s bus2=a {matrices} length=10\n" + dss_loads(("a.1", 7.2, 400))
    solved, dss = solve(net_of(line=[cable], load=[ON_A]), [1]), opendss(text, 1)
    assert [solved.head_kw[0], solved.head_kvar[0]] == pytest.approx(-np.array(dss.Circuit.TotalPower()), rel=2e-5)
    assert solved.loss_kw[0] == pytest.approx(dss.Circuit.Losses()[0] / 1000, rel=1e-4)


@pytest.mark.parametrize(("vector_group", "shift_degree"), [("Dyn", 150), ("YNd5", 150), ("Yzn5", 150), (None, 0)])
def test_a_pandapower_file_s_parallel_transformers_lose_what_runpp_says(tmp_path, vector_group, shift_degree):
    net = pp.create_empty_network()
    grid, high, low = (pp.create_bus(net, kv) for kv in (20, 20, 0.4))
    pp.create_ext_grid(net, grid)
    pp.create_line_from_parameters(net, grid, high, 3, 0.4, 0.3, 10, 0.3)
    for mva, kv, vk, shift in ((0.4, 0.4, 4, 0), (0.25, 0.41, 6, 0), (0.1, 0.4, 5, 1.5), (0.16, 0.4, 3, 0)):
        ratings = (mva, 20, kv, 1.2, vk, 2 * mva, 0.8, shift_degree + shift)
        pp.create_transformer_from_parameters(net, high, low, *ratings)
    net.trafo["vector_group"] = vector_group
    pp.create_load(net, low, 0.5, 0.2)
    pp.to_json(net, tmp_path / "net.json")
    result = run(tmp_path, {}, network='path = "net.json"')
    pp.runpp(net, numba=False)
    assert energy(result)["transformers_load"] > 0
    assert (result.layers["transformers"]["loss_kwh"] / 24).tolist() == pytest.approx(
        net.res_trafo["pl_mw"] * 1000, 1e-4
    )
    assert "solved_by_pandapower" not in set(result.tables["findings"]["code"])
