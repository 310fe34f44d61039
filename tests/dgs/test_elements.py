"""Each kind of element in a synthetic DGS file, against the same network in pandapower or OpenDSS."""

import math

import numpy as np
import opendssdirect
import pandapower as pp
import pytest

from tests.dgs.projects import DYN11, UNIT, WIRE, Project, at, solve

LINE = "r1=0.4 x1=0.35 r0=0.9 x0=1.3 c1=0 c0=0 units=km"
FIRM = "vminpu=0.5 vmaxpu=1.5"


def opendss(*commands):
    """Per-unit voltages by bus and the loss in kW, behind an ideal source like `Project`'s."""
    dss = opendssdirect.NewContext()
    dss("set defaultbasefrequency=50")
    dss("new circuit.c bus1=head basekv=13.2 pu=1.02 r1=0 x1=1e-7 r0=0 x0=1e-7")
    dss("\n".join([*commands, "set voltagebases=[13.2 0.4 0.23]", "calcv", "set tolerance=1e-9 maxiter=99", "solve"]))
    volts = {}
    for bus in dss.Circuit.AllBusNames():
        dss.Circuit.SetActiveBus(bus)
        by_node = sorted(zip(dss.Bus.Nodes(), dss.Bus.VMagAngle()[::2], strict=True))
        volts[bus] = np.array([size for node, size in by_node if node < 4])
    return volts, dss.Circuit.Losses()[0] / 1000


def assert_as_opendss(solved, commands, base_volts, tolerance=2e-5):
    volts, loss_kw = opendss(*commands)
    for bus, base in base_volts.items():
        assert solved.pu(bus) == pytest.approx(np.resize(volts[bus] / base, len(solved.pu(bus))), abs=tolerance), bus
    assert solved.loss_kw == pytest.approx(loss_kw, rel=100 * tolerance)


MV = 13200 / math.sqrt(3)
LV = 400 / math.sqrt(3)


def pandapower_net(*kv):
    net = pp.create_empty_network(f_hz=50)
    for number, volts in enumerate(kv):
        pp.create_bus(net, volts, name=f"b{number}" if number else "head")
    pp.create_ext_grid(net, 0, 1.02)
    return net


def assert_as_pandapower(solved, net, tolerance=1e-5):
    pp.runpp(net, numba=False)
    for bus, vm_pu in zip(net.bus["name"], net.res_bus["vm_pu"], strict=True):
        assert solved.pu(bus) == pytest.approx(vm_pu, abs=tolerance), bus
    loss_mw = sum(net[f"res_{table}"]["pl_mw"].sum() for table in ("line", "trafo", "trafo3w"))
    assert solved.loss_kw == pytest.approx(1000 * loss_mw, rel=100 * tolerance)


@pytest.mark.parametrize("tap_side", [0, 1])
def test_a_balanced_feeder_with_every_kind_of_load_and_generator(tmp_path, tap_side):
    project = Project()
    b1, b2, b3, b4 = (project.terminal(f"b{n}", kv) for n, kv in enumerate((13.2, 13.2, 13.2, 0.4), 1))
    project.line("double", project.head, b1, 5, WIRE | {"cline": 0.2}, nlnum=2)
    mixed = project.line("mixed", b1, b2, 3)
    for index, (km, r) in enumerate([(1, 0.4), (2, 0.8)]):
        kind = project.add("TypLne", f"t{r}", rline=r, xline=0.42, frnom=60)
        project.add("ElmLnesec", f"s{index}", fold_id=mixed, index=index, dline=km, typ_id=kind)
    project.add("ElmSind", "reactor", b2, b3, rrea=0.1, xrea=1.5)
    changer = {"dutap": 2.5, "nntap0": 3, "ntpmn": 1, "ntpmx": 5, "tap_side": tap_side}
    project.transformer("pair", b3, b4, UNIT | DYN11 | changer, nntap=5, ntnum=2)
    project.add("ElmLod", "general", b1, mode_inp="SC", slini=1.0, coslini=0.8, plini=9, pf_recap=1, scale0=0.5)
    project.add("ElmLodmv", "mv", b2, slini=1.0, plini=0.6, pgini=0.2, sgini=0.2, gscale=0.5)
    lv = project.add("ElmLodlv", "lv", b4, plini=300, coslini=0.6)
    project.add("ElmLodlvp", "part", fold_id=lv, plini=40, slini=50)
    project.add("ElmGenstat", "static", b2, pgini=0.1, qgini=-0.02, ngnum=3, av_mode="constq")
    project.add("ElmPvsys", "roof", b4, pgini=30, cosgini=1)
    project.add("ElmSym", "hydro", b3, pgini=0.4, qgini=0.1, av_mode="constq")
    project.add("ElmSym", "pump", b3, pgini=0.05, qgini=0.01, i_mot=1)
    project.add("ElmShnt", "bank", b2, shtype=2, ushnm=15, qcapn=0.15, ncapa=2, ncapx=4)
    project.add("ElmShnt", "coil", b1, shtype=1, ushnm=13.2, qrean=0.05)

    net = pandapower_net(13.2, 13.2, 13.2, 13.2, 0.4)
    pp.create_line_from_parameters(net, 0, 1, 5, 0.4, 0.35, 200, 1, parallel=2)
    pp.create_line_from_parameters(net, 1, 2, 1, 2.0, 1.05, 0, 1)
    pp.create_line_from_parameters(net, 2, 3, 1, 0.1, 1.5, 0, 1)
    tap = {"tap_side": ("hv", "lv")[tap_side], "tap_neutral": 0, "tap_pos": 2, "tap_step_percent": 2.5}
    pp.create_transformer_from_parameters(net, 3, 4, 0.8, 13.2, 0.4, 1.15, 4, 1.8, 1, tap_changer_type="Ratio", **tap)
    pp.create_loads(net, [1, 2, 4, 3], [0.4, 0.6, 0.34, 0.05], [-0.3, 0.8, 0.43, 0.01])
    pp.create_sgens(net, [2, 2, 4, 3], [0.1, 0.3, 0.03, 0.4], [0, -0.06, 0, 0.1])
    pp.create_shunts(net, [2, 1], [-0.3, 0.05], vn_kv=[15, 13.2])
    solved = solve(project.write(tmp_path / "model.dgs"))
    assert_as_pandapower(solved, net)
    plants = solved.net["sgen"]
    assert set(plants["name"][plants["pmgd"]]) == {"static", "hydro"}


def test_a_three_winding_transformer_with_a_negative_arm(tmp_path):
    project = Project(60)
    b1, b2 = project.terminal("b1", 22.9), project.terminal("b2", 10)
    plate = {"strn3": (40, 25, 20), "utrn3": (60, 22.9, 10), "uktr3": (8.3, 20, 11), "pcut3": (122, 110, 90)}
    plate |= {"tr3cn": ("YN", "YN", "D"), "nt3ag": (0, 0, 5), "du3tp": (1.5, 0, 0)}
    kind = {
        f"{name}_{side}": value for name, values in plate.items() for side, value in zip("hml", values, strict=True)
    }
    project.add("ElmTr3", "main", project.head, b1, b2, typ_id=project.add("TypTr3", "t", pfe=13, **kind), n3tap_h=-2)
    project.add("ElmLod", "a", b1, plini=12, qlini=5)
    project.add("ElmLod", "b", b2, plini=6, qlini=2)

    net = pandapower_net(60, 22.9, 10)
    resistances = (122 / 250, 110 / 200, 90 / 200)
    pp.create_transformer3w_from_parameters(net, 0, 1, 2, 58.2, 22.9, 10, 40, 25, 20, 8.3, 20, 11, *resistances, 13, 0)
    pp.create_loads(net, [1, 2], [12, 6], [5, 2])
    assert_as_pandapower(solve(project.write(tmp_path / "model.dgs")), net)


def test_a_loop_a_generator_that_holds_its_voltage_and_loads_along_a_line(tmp_path):
    project = Project()
    b1, b2 = project.terminal("b1"), project.terminal("b2")
    project.line("a", project.head, b1, 4)
    project.line("b", b1, b2, 3)
    project.add("ElmLodlvp", "house", fold_id=project.line("c", b2, project.head, 6), lneposkm=2, plini=500, coslini=1)
    project.add("ElmLod", "town", b1, plini=3, qlini=1)
    project.add("ElmSym", "hydro", b2, pgini=1, qgini=0, av_mode="constv", usetp=1.01, sgn=2, q_min=-0.1, q_max=0.1)

    net = pandapower_net(13.2, 13.2, 13.2, 13.2)
    net.bus.loc[3, "name"] = "c @2 km"
    pp.create_lines_from_parameters(net, [0, 1, 2, 3], [1, 2, 3, 0], [4, 3, 2, 4], 0.4, 0.35, 0, 1)
    pp.create_loads(net, [1, 3], [3, 0.5], [1, 0])
    pp.create_gen(net, 2, 1, 1.01, min_q_mvar=-0.2, max_q_mvar=0.2)
    assert_as_pandapower(solve(project.write(tmp_path / "free.dgs")), net)
    assert net.res_gen["q_mvar"].item() > 0.2
    project.add("ComLdf", "flow", iopt_lim=1)
    pp.set_user_pf_options(net, enforce_q_lims=True)
    assert_as_pandapower(solve(project.write(tmp_path / "limited.dgs")), net)


def test_laterals_keep_their_phases_whatever_their_terminals_call_them(tmp_path):
    project = Project()
    trunk, two, one = project.terminal("trunk"), project.terminal("two", phtech=4), project.terminal("one", phtech=6)
    project.line("trunk", project.head, trunk, 6)
    # Two phases with Zs = 0.6 + j0.7 and Zm = 0.1 + j0.3.
    pair = {"nlnph": 2, "rline": 0.5, "xline": 0.4, "rline0": 0.7, "xline0": 1.0}
    project.line("two", at(two, 0, 1), at(trunk, 2, 1), 3, pair)
    project.line("one", at(two, 0), at(one, 0), 2, {"nlnph": 1, "rline": 1.1, "xline": 0.8})
    project.add("ElmLod", "farm", at(one, 0), phtech="1PH PH-N", plini=0.2, qlini=0.05)
    project.add("ElmLod", "pump", (two, {"cPhInfo": "DP1DP2"}), phtech="1PH PH-PH", plini=0.3, qlini=0.1)
    uneven = {"i_sym": 1, "plinir": 0.5, "qlinir": 0.1, "plinis": 0.2, "qlinis": 0.2, "plinit": 0.1, "qlinit": 0}
    project.add("ElmLod", "mill", trunk, phtech="3PH-'D'", **uneven)
    in_step = {"plini": 0.6, "qlini": 0.3, "plinir": 0.1, "qlinir": 0.05, "plinis": 0.5, "qlinis": 0.25, "plinit": 0}
    project.add(
        "ElmLod", "town", at(trunk, 1, 2, 0), typ_id=project.add("TypLod", "wye", phtech=3, aP=1, aQ=1), **in_step
    )
    project.add("ElmShnt", "bank", at(two, 1), ctech=6, qcapn=0.05, ushnm=7.62)
    loads = [
        ("one.3", 7.62, 200, 50),
        ("two.2.3", 13.2, 300, 100),
        ("trunk.1.2", 13.2, 500, 100),
        ("trunk.2.3", 13.2, 200, 200),
        ("trunk.3.1", 13.2, 100, 0),
        ("trunk.2", 7.62, 100, 50),
        ("trunk.3", 7.62, 500, 250),
    ]
    commands = [
        f"new line.trunk bus1=head bus2=trunk length=6 {LINE}",
        "new line.two bus1=trunk.2.3 bus2=two.2.3 phases=2 length=3 "
        "rmatrix=[.6|.1 .6] xmatrix=[.7|.3 .7] cmatrix=[0|0 0]",
        "new line.one bus1=two.3 bus2=one.3 phases=1 length=2 rmatrix=[1.1] xmatrix=[.8] cmatrix=[0]",
        "new capacitor.bank bus1=two.2 phases=1 kv=7.62 kvar=50",
        *(
            f"new load.l{n} phases=1 bus1={bus} kv={kv} kw={p} kvar={q} {FIRM}"
            for n, (bus, kv, p, q) in enumerate(loads)
        ),
    ]
    solved = solve(project.write(tmp_path / "model.dgs"))
    assert dict(solved.net["line"][["name", "phases"]].to_numpy()) == {"trunk": "ABC", "two": "BC", "one": "C"}
    assert_as_opendss(solved, commands, {"trunk": MV, "two": MV, "one": MV})


@pytest.mark.parametrize(
    ("dependence", "model"),
    [
        (
            {"aP": 0.2, "bP": 0.3, "kpu0": 0, "kpu1": 1, "kpu": 2, "aQ": 0, "bQ": 0, "kqu": 2},
            "model=8 zipv=[.5 .3 .2 1 0 0 0]",
        ),
        ({"kpu": 1.6, "kqu": 1.8}, "model=4 cvrwatts=1.6 cvrvars=1.8"),
    ],
)
def test_loads_follow_the_voltage_unless_the_load_flow_says_not_to(tmp_path, dependence, model):
    project = Project()
    end = project.terminal("end")
    project.line("l", project.head, end, 12)
    project.add("ElmLod", "town", end, plini=2, qlini=1, u0=1.03, typ_id=project.add("TypLod", "t", **dependence))
    load = f"new load.town bus1=end conn=delta kv={13.2 * 1.03} kw=2000 kvar=1000 {FIRM}"
    line = f"new line.l bus1=head bus2=end length=12 {LINE}"
    assert_as_opendss(solve(project.write(tmp_path / "on.dgs")), [line, f"{load} {model}"], {"end": MV})
    project.add("ComLdf", "flow", iopt_pq=0, scLoadFac=50)
    assert_as_opendss(solve(project.write(tmp_path / "off.dgs")), [line, f"{load} kw=1000 kvar=500"], {"end": MV})


@pytest.mark.parametrize(("clock", "leadlag"), [(1, "lag"), (11, "lead")])
def test_the_clock_number_decides_which_mv_phases_carry_an_lv_phase(tmp_path, clock, leadlag):
    project = Project()
    mv, lv = project.terminal("mv"), project.terminal("lv", 0.4)
    project.line("l", project.head, mv, 20)
    project.transformer("t", mv, lv, UNIT | DYN11 | {"nt2ag": clock, "pfe": 0, "curmg": 0})
    project.add("ElmLodlv", "house", at(lv, 0), phtech=8, plini=80, coslini=0.8)
    commands = [
        f"new line.l bus1=head bus2=mv length=20 {LINE}",
        f"new transformer.t buses=[mv lv] conns=[d y] kvs=[13.2 .4] kvas=[400 400] %loadloss=1.15 leadlag={leadlag} "
        f"xhl={math.sqrt(16 - 1.15**2)} ppm=0",
        f"new load.house phases=1 bus1=lv.1 kv=0.23 kw=80 kvar=60 {FIRM}",
    ]
    assert_as_opendss(solve(project.write(tmp_path / "model.dgs")), commands, {"mv": MV, "lv": LV})


@pytest.mark.parametrize(
    ("primary", "rated", "terminal", "load", "buses", "kvs", "base"),
    [
        ("bN", (7.62, 0.23), {"kv": 0.4, "phtech": 7}, 8, "mv.2 lv.2", "7.62 .23", LV),
        ("bN", (13.2, 0.4), {"kv": 0.4, "phtech": 7}, 8, "mv.2 lv.2", f"{MV / 1000} {LV / 1000}", LV),
        ("bc", (13.2, 0.23), {"kv": 0.4, "phtech": 7}, 8, "mv.2.3 lv.2", "13.2 .23", LV),
        ("ca", (13.2, 0.23), {"kv": 0.23, "phtech": 3}, 7, "mv.3.1 lv.2", "13.2 .23", 230),
    ],
)
def test_single_phase_transformers(tmp_path, primary, rated, terminal, load, buses, kvs, base):
    project = Project()
    mv, lv = project.terminal("mv"), project.terminal("lv", **terminal)
    project.line("l", project.head, mv, 20)
    unit = {"nt2ph": 2, "strn": 0.05, "utrn_h": rated[0], "utrn_l": rated[1], "uktr": 2.5, "pcutr": 0.75, "pfe": 0}
    project.transformer("t", (mv, {"cPhInfo": primary}), lv, unit)
    project.add("ElmLodlv", "house", at(lv, 0, 1), phtech=load, plini=40, coslini=0.8)
    commands = [
        f"new line.l bus1=head bus2=mv length=20 {LINE}",
        f"new transformer.t phases=1 buses=[{buses}] kvs=[{kvs}] kvas=[50 50] %loadloss=1.5 xhl=2 ppm=0",
        f"new load.house phases=1 bus1=lv.2 kv=0.23 kw=40 kvar=30 {FIRM}",
    ]
    assert_as_opendss(solve(project.write(tmp_path / "model.dgs")), commands, {"mv": MV, "lv": base})


def test_three_single_phase_units_with_taps_of_their_own_are_a_bank(tmp_path):
    project = Project()
    out, end = project.terminal("out"), project.terminal("end")
    unit = {"nt2ph": 2, "strn": 2, "utrn_h": 7.62, "utrn_l": 7.62, "uktr": 0.5, "pcutr": 6, "pfe": 0, "tr2cn_h": "YN"}
    unit |= {"tr2cn_l": "YN", "tap_side": 1, "dutap": 0.625, "ntpmn": -16, "ntpmx": 16}
    commands = [
        f"new line.l bus1=out bus2=end length=5 {LINE}",
        f"new load.l bus1=end conn=d kv=13.2 kw=2000 pf=1 {FIRM}",
    ]
    for pole, tap in enumerate((4, -2, 7)):
        project.transformer(f"t{pole}", at(project.head, pole), at(out, pole), unit, nntap=tap)
        commands.append(
            f"new transformer.t{pole} phases=1 buses=[head.{pole + 1} out.{pole + 1}] kvs=[7.62 7.62] kvas=[2000 2000] "
            f"%loadloss=0.3 xhl=0.4 ppm=0 taps=[1 {1 + 0.00625 * tap}]"
        )
    project.line("l", out, end, 5)
    project.add("ElmLod", "town", end, plini=2, qlini=0)
    assert_as_opendss(solve(project.write(tmp_path / "model.dgs")), commands, {"out": MV, "end": MV})


def test_a_tower_with_an_earth_wire(tmp_path):
    project = Project()
    end = project.terminal("end")
    phase = project.add("TypCon", "phase", rpha=0.3, erpha=5, diaco=13, sline=0.3)
    earth = project.add("TypCon", "earth", rpha=0.8, erpha=3, diaco=8)
    places = {f"xy_c:0:{n}": value for n, value in enumerate((3, -1.2, 0.3, 1.2, 9, 9.5, 9))}
    geometry = project.add("TypGeo", "pole", **places, **{"xy_e:0:0": 0.0, "xy_e:0:1": 7.5})
    project.add("ElmLne", "l", project.head, end, dline=8, typ_id=geometry, pCondCir=phase, pCondGnd=earth, rearth=500)
    project.add("ElmLod", "farm", at(end, 2), phtech="1PH PH-N", plini=0.6, qlini=0.2)
    wires = [("p", -1.2, 9), ("p", 0.3, 9.5), ("p", 1.2, 9), ("e", 0, 7.5)]
    commands = [
        "new wiredata.p rac=0.3 gmrac=5 diam=13 runits=km gmrunits=mm radunits=mm",
        "new wiredata.e rac=0.8 gmrac=3 diam=8 runits=km gmrunits=mm radunits=mm",
        "new linegeometry.pole nconds=4 nphases=3 reduce=yes "
        + " ".join(f"cond={n} wire={wire} x={x} h={h} units=m" for n, (wire, x, h) in enumerate(wires, 1)),
        "new line.l bus1=head bus2=end geometry=pole length=8 units=km earthmodel=carson rho=500",
        f"new load.farm phases=1 bus1=end.3 kv=7.62 kw=600 kvar=200 {FIRM}",
    ]
    assert_as_opendss(solve(project.write(tmp_path / "model.dgs")), commands, {"end": MV}, tolerance=5e-5)


def regulated(config=2, **settings):
    project = Project()
    into, out, end = (project.terminal(name) for name in ("into", "out", "end"))
    project.line("a", project.head, into, 10)
    kind = {
        "config": config,
        "Un": 7.62 if config == 2 else 13.2,
        "In": 200,
        "pcReg": 10,
        "ntapmin": -16,
        "ntapmax": 16,
    }
    project.add(
        "ElmVoltreg", "r", into, out, typ_id=project.add("TypVoltreg", "t", uk=0.5, pcu=4572, **kind), **settings
    )
    project.line("b", out, end, 4)
    project.add("ElmLod", "town", end, plini=2, qlini=1)
    return project


def test_a_regulator_at_a_fixed_tap(tmp_path):
    commands = [
        f"new line.a bus1=head bus2=into length=10 {LINE}",
        "new transformer.r buses=[into out] kvs=[13.2 13.2] kvas=[4572.6 4572.6] "
        "%loadloss=.3 xhl=.4 ppm=0 taps=[1 1.05]",
        f"new line.b bus1=out bus2=end length=4 {LINE}",
        f"new load.town bus1=end kv=13.2 kw=2000 kvar=1000 {FIRM}",
    ]
    solved = solve(regulated(ntrcn=0, nntap=8).write(tmp_path / "model.dgs"))
    assert_as_opendss(solved, commands, {"out": MV, "end": MV})


@pytest.mark.parametrize("config", [1, 2, 3, 4])
def test_a_regulator_holds_its_band(tmp_path, config):
    solved = solve(regulated(config, ntrcn=1, usp_low=1.01, usp_up=1.03).write(tmp_path / "model.dgs"))
    assert solved.pu("into").max() < 0.96
    volts = solved.volts["out"]
    between = np.abs(volts - np.roll(volts, 1)) / math.sqrt(3) if config > 2 else solved.pu("out")
    # An open delta has no unit between C and A.
    assert between[config == 4 :] == pytest.approx(1.02, abs=0.01)


def test_line_drop_compensation_holds_the_far_end(tmp_path):
    """4 km are 1.6 + j1.4 Ω, which at 200 A and a ratio of 63.5 are 5.04 and 4.41 V."""
    compensation = {"ildc": 1, "ldcct": 200, "ldcpt": 63.5, "ldcrs": 5.04, "ldcxs": 4.41}
    solved = solve(regulated(ntrcn=1, usetp=1.0, i_cont=1, **compensation).write(tmp_path / "model.dgs"))
    assert solved.pu("end") == pytest.approx(1.0, abs=0.0035)
    assert solved.pu("out").min() > 1.02


@pytest.mark.parametrize(("side", "angle"), [(0, 0), (1, 0), (0, 180)])
def test_a_tap_changer_moves_into_its_band_as_far_as_its_taps_go(tmp_path, side, angle):
    def secondary_pu(low, high):
        project = Project(66)
        bar = project.terminal("bar")
        unit = UNIT | DYN11 | {"strn": 10, "utrn_h": 66, "utrn_l": 13.2, "uktr": 8, "pcutr": 50}
        unit |= {"dutap": 1.25, "phitr": angle, "tap_side": side, "ntpmn": -4, "ntpmx": 4}
        project.transformer("t", project.head, bar, unit, ntrcn=1, t2ldc=1, nntap=1, usp_low=low, usp_up=high)
        project.add("ElmLod", "town", bar, plini=0.001, qlini=0)
        return solve(project.write(tmp_path / "model.dgs")).pu("bar")

    assert secondary_pu(0.97, 0.99) == pytest.approx(0.98, abs=0.01)
    # A tap on the primary divides by its factor, and is taken as linear about its saved position.
    assert secondary_pu(1.2, 1.22) == pytest.approx(1.02 * 1.05 if side else 1.02 / 0.95, abs=0.005)


def test_a_switched_bank_adds_steps_until_the_voltage_is_in_its_band(tmp_path):
    project = Project()
    end = project.terminal("end")
    project.line("l", project.head, end, 12)
    project.add("ElmLod", "town", end, plini=1, qlini=1)
    band = {"iswitch": 1, "imldc": "V", "usetp_mn": 0.98, "usetp_mx": 1.03}
    project.add("ElmShnt", "bank", end, ctech=2, qcapn=0.3, ncapa=0, ncapx=6, **band)
    net = pandapower_net(13.2, 13.2)
    net.bus.loc[1, "name"] = "end"
    pp.create_line_from_parameters(net, 0, 1, 12, 0.4, 0.35, 0, 1)
    pp.create_load(net, 1, 1, 1)
    pp.create_shunt(net, 1, -0.3, step=0, max_step=6)
    pp.runpp(net, numba=False)
    while net.res_bus["vm_pu"][1] < 0.98:
        net.shunt["step"] += 1
        pp.runpp(net, numba=False)
    assert 1 < net.shunt["step"][0] < 6
    assert_as_pandapower(solve(project.write(tmp_path / "model.dgs")), net)
