import numpy as np
import pytest

from gridloss.flow import Conditions
from gridloss.flow.engines import why_pandapower
from gridloss.network.tree import find_tree
from tests.flow.pairs import KV, VOLTS, assert_like_opendss, dss_line, line, net_of, solve, trafo

LEVELS = [0, 0.4, 1.5]
LOADS = [{"bus": "b", "kw": 2000, "kvar": 700}, {"bus": "c", "kw": 700, "kvar": 100, "phases": "A"}]
DSS_LOADS = f"""new load.1 bus1=b kv={KV} kw=2000 kvar=700 vminpu=0.6 vmaxpu=2
new load.2 bus1=c.1 phases=1 kv=7.2 kw=700 kvar=100 vminpu=0.6 vmaxpu=2
"""
LV = {"vn_kv": 0.4, "level": "lv"}


def both(**km):
    return [line(*item) for item in km.items()], "".join(dss_line(*item) for item in km.items()) + DSS_LOADS


def test_rings_with_a_single_phase_tie_and_a_switch():
    lines, text = both(sa=2, ab=3, bc=1, ad=4, ec=2, db=5)
    text += dss_line("sc", 9, ".1") + "new line.k bus1=d bus2=e switch=yes r1=1e-4 r0=1e-4 x1=0 x0=0 c1=0 c0=0"
    net = net_of(line=[*lines, line("sc", 9, phases="A")], switch=[{"bus": "d", "element": "e"}], load=LOADS)
    assert assert_like_opendss(net, text, LEVELS).sweeps.max() < 15


def test_a_ring_of_switches_alone_changes_nothing():
    lines, text = both(sa=2, bc=1)
    switches = [{"bus": a, "element": b} for a, b in ("ab", "ad", "db", "ab")]
    assert_like_opendss(net_of(line=lines, switch=switches, load=LOADS), text.replace("bus2=a ", "bus2=b "), LEVELS)


@pytest.mark.parametrize(("connection", "windings"), [("dyn", "delta wye"), ("ynyn", "wye wye")])
def test_an_lv_tie_between_transformers_on_different_taps(connection, windings):
    lines, text = both(sb=2, bc=3, xy=0.1, yz=0.05)
    text += f"""new transformer.bx buses=[b x] conns=[{windings}] kvs=[{KV} 0.4] kvas=[500 500] xhl=4 %loadloss=3 ppm=0
    new transformer.cz like=bx buses=[c z] kvs=[{KV} 0.41]
    new load.3 bus1=y.2 phases=1 kv=0.23 kw=60 kvar=20 vminpu=0.6 vmaxpu=2"""
    units = [trafo("bx", connection=connection), trafo("cz", connection=connection, vn_lv_kv=0.41)]
    load = {"bus": "y", "kw": 60, "kvar": 20, "phases": "B"}
    net = net_of(dict.fromkeys("xyz", LV), line=lines, trafo=units, load=[*LOADS, load])
    assert assert_like_opendss(net, text, LEVELS).loss_kw[0] > 0.1
    tree = find_tree(net)
    assert sorted(net["bus"]["name"][tree.fed_through("trafo")[0]]) == ["x", "z"]


@pytest.mark.parametrize("is_balanced", [True, False])
def test_two_sources_at_different_voltages_and_angles(is_balanced):
    lines, text = both(sb=4, bc=2, tc=3)
    text += f"new vsource.t bus1=t basekv={KV} pu=1.02 angle=-1.5 r1=1e-9 x1=1e-9 r0=1e-9 x0=1e-9\n"
    sources = [{}, {"bus": "t", "vm_pu": 1.02, "va_degree": -1.5}]
    net = net_of(ext_grid=sources, line=lines, load=LOADS[: 2 - is_balanced])
    assert_like_opendss(net, text + "disable load.2" * is_balanced, LEVELS)


def test_a_regulator_inside_a_loop():
    lines, text = both(sa=3, rb=3, bc=4, sc=9)
    text += f"""new transformer.ar buses=[a r] kvs=[{KV} {KV}] kvas=[6000 6000] xhl=0.8 %loadloss=0.6 ppm=0
    new regcontrol.1 transformer=ar winding=2 ptratio=60 vreg=122 band=2"""
    control = [{"moves": [[0, -1], [1, -1], [2, -1]], "senses": [0, -1], "set_v": 7320, "band_v": 120}]
    regulator = trafo("ar", kind="regulator", sn_mva=6, vk_percent=1, vkr_percent=0.6, control=control)
    solved = assert_like_opendss(net_of(line=lines, trafo=[regulator], load=LOADS), text, LEVELS)
    assert solved.regulator_steps.min() > 0


@pytest.mark.parametrize("loads", [LOADS, LOADS[:1]])
def test_a_plain_regulator_meets_its_set_point_in_a_loop_and_rests_when_bypassed(loads):
    regulator = trafo(
        "ar", kind="regulator", connection="wye", v_set_pu=1.02, vk_percent=0.1, vkr_percent=0.1, sn_mva=6
    )
    tables = {"line": both(sa=3, rb=3, bc=4, sc=9)[0], "trafo": [regulator], "load": loads}
    net = net_of(**tables)
    assert solve(net, LEVELS).elements["bus"][net["bus"]["name"] == "r"].to_numpy() == pytest.approx(1.02, abs=0.0035)
    bypassed = solve(net_of(**tables, switch=[{"bus": "a", "element": "r"}]), LEVELS)
    assert bypassed.converged.all() and not bypassed.regulator_steps.any()


@pytest.mark.parametrize("seed", range(4))
def test_a_random_mesh_meets_its_head_whatever_the_order_of_its_rows(seed):
    random, names = np.random.default_rng(seed), "sabcdefghijk"
    pairs = [names[random.integers(n)] + names[n] for n in range(1, len(names))]
    pairs += ["".join(random.choice(list(names), 2, replace=False)) for _ in range(6)]
    lines = [line(pair, random.uniform(0.1, 4)) for pair in pairs]
    loads = [{"bus": name, "kw": 300, "kvar": 90, "phases": "ABC"[random.integers(3)]} for name in names[1:]]
    conditions = Conditions(np.array([-2000, 900, 7000]), 800, VOLTS / 7000, tolerance=1e-11)
    solved = solve(net_of(line=lines, load=loads), np.ones(3), conditions)
    again = solve(net_of(line=lines[::-1], load=loads), np.ones(3), conditions)
    assert solved.load_kw + solved.loss_kw == pytest.approx(conditions.p_kw, rel=1e-9)
    assert again.elements["line"].to_numpy()[::-1] == pytest.approx(solved.elements["line"].to_numpy(), abs=1e-7)


def test_phases_that_part_and_meet_again():
    lines, text = both(sa=2, bc=1)
    ways = {"ax": "A", "xb": "A", "by": "B", "yz": "B", "az": "B", "aw": "C"}
    for km, (name, phase) in enumerate(ways.items(), 1):
        lines.append(line(name, km / 4, phases=phase))
        text += dss_line(name, km / 4, f".{'ABC'.index(phase) + 1}")
    text += f"""new transformer.wb phases=1 buses=[w.3 b.3] kvs=[{VOLTS / 1000} {VOLTS / 1000}] kvas=[2000 2000]
    ~ xhl=0.8 %loadloss=0.6 ppm=0 wdg=2 tap=1.05
    new load.3 bus1=y.2 phases=1 kv=7.2 kw=400 kvar=0 vminpu=0.6"""
    control = [{"moves": [[2, -1]], "lowest": 8, "highest": 8}]
    regulator = trafo("wb", kind="regulator", phases="C", sn_mva=2, vk_percent=1, vkr_percent=0.6, control=control)
    buses = {bus: {"phases": phase} for bus, phase in zip("xyzw", "ABBC", strict=True)}
    net = net_of(buses, line=lines, trafo=[regulator], load=[*LOADS, {"bus": "y", "kw": 400, "phases": "B"}])
    assert_like_opendss(net, text, LEVELS)


def test_a_bank_of_regulators_drawn_one_by_one_is_the_bank():
    bank = {"kind": "regulator", "connection": "wye", "v_set_pu": 1.02, "vk_percent": 0.5, "vkr_percent": 0.5}
    tables = {"line": both(sa=3, rb=3, bc=4)[0], "load": LOADS}
    whole = solve(net_of(**tables, trafo=[trafo("ar", **bank, sn_mva=6)]), LEVELS)
    units = solve(net_of(**tables, trafo=[trafo("ar", **bank, sn_mva=2, phases=phase) for phase in "ABC"]), LEVELS)
    assert units.loss_kw == pytest.approx(whole.loss_kw, rel=1e-3)


def test_a_phase_that_comes_only_round_a_loop_is_not_passed_off_as_a_tree():
    lines = [line("sa", 1), line("sb", 1, phases="AB"), line("ab", 1, phases="BC")]
    net = net_of(line=lines, load=LOADS[:1])
    assert "round a loop" in why_pandapower(net, find_tree(net)).en
