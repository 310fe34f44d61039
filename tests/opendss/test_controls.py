"""Load models, controls and kept loops from layers, against OpenDSS text written by hand."""

import pandapower as pp
import pytest

import gridloss
from gridloss.findings import Findings
from gridloss.write.opendss import write_opendss
from tests.opendss.by_hand import SOURCE, STEADY, assert_agree, built, engine, flow, line, load, refused, study

SPAN = "New Line.sb bus1=s bus2=b linecode=w length=6 units=km\n"
WHOLE = f"bus1=b kv=12.47 {STEADY}"


def on(nodes, kw, kvar, bus="b"):
    kv = 12.47 if "." in nodes else 7.19956
    return f"New Load.{bus}{nodes.replace('.', '')} bus1={bus}.{nodes} phases=1 kv={kv} kw={kw} kvar={kvar} {STEADY}\n"


LOADS = {
    "the study's shares": (
        [load("b", 3000, 1000), load("b", 500, 100, z_share=0)],
        f"New Load.1 {WHOLE} kw=3000 kvar=1000 model=8 zipv=[.5 .2 .3 .5 .2 .3 0]\nNew Load.2 {WHOLE} kw=500 kvar=100",
    ),
    "its own shares": (
        [load("b", 3000, 1000, **{"Corriente constante (%)": 40, "z_q_share": 1})],
        f"New Load.1 {WHOLE} kw=3000 kvar=1000 model=8 zipv=[0 .4 .6 1 0 0 0]",
    ),
    "exponents": (
        [load("b", 3000, 1000, p_exponent=0.8, q_exponent=3)],
        f"New Load.1 {WHOLE} kw=3000 kvar=1000 model=4 cvrwatts=0.8 cvrvars=3",
    ),
    "unequal in wye": (
        [load("b", 3000, 1000, share_a=60, share_b=30, share_c=10, z_share=0)],
        on("1", 1800, 600) + on("2", 900, 300) + on("3", 300, 100),
    ),
    "unequal in delta": (
        [load("b", 3000, 1000, share_a=6, share_c=4, entre_fases="sí", z_share=0)],
        on("1.2", 1800, 600) + on("3.1", 1200, 400),
    ),
    "two phases to neutral": (
        [load("b", 2000, 600, phases="BC", between_phases=False, z_share=0)],
        on("2", 1000, 300) + on("3", 1000, 300),
    ),
}


def loads_study(name):
    return study(demand={"load_model": {"z": 0.5, "i": 0.2}}, lines=[line("s", "b", 6)], customers=LOADS[name][0])


@pytest.mark.parametrize("name", LOADS)
def test_loads(tmp_path, name):
    assert_agree(loads_study(name), SPAN + LOADS[name][1], tmp_path)


def test_a_load_across_both_legs_of_a_centre_tap(tmp_path):
    unit = {"from_node": "s", "to_node": "x", "kva": 50, "phases": "A", "no_load_w": 0, "load_loss_w": 500, "x_pct": 2}
    customer = load("x", 30, 10, level="lv", between_phases=True, z_share=1)
    text = """
        New Transformer.t phases=1 windings=3 buses=[s.1 x.1.0 x.0.2] kvs=[7.19956 .12 .12] kvas=[50 50 50]
        ~ %rs=[.5 1 1] xhl=2.4 xht=2.4 xlt=1.6
        New Load.1 bus1=x.1.2 phases=1 kv=0.24 kw=30 kvar=10 model=2
    """
    assert_agree(study(transformers=[unit], customers=[customer]), text, tmp_path)


# A regulator between b and r, with 6 km more to an uneven load at c.
BEYOND = "New Line.rc bus1=r bus2=c linecode=w length=6 units=km\n"
BEYOND += on("1", 900, 300, "c") + on("2", 600, 200, "c") + on("3", 300, 100, "c")
TIGHT = "kvas=[50000 50000] xhl=0.001 %loadloss=0.00001 ppm_antifloat=0"


def units(*controls):
    return "".join(
        f"New Transformer.r{n} phases=1 buses=[b.{n} r.{n}] kvs=[7.19956 7.19956] {TIGHT}\n"
        f"New RegControl.r{n} transformer=r{n} winding=2 ptratio=59.9963 band=2.4 {control.format(n=n)}\n"
        for n, control in enumerate(controls, start=1)
    )


LDC = {"ldc_r_v": 3, "ldc_x_v": 5, "ct_primary_a": 200}
REGULATORS = {
    "a band": ({}, units(*["vreg=123.6"] * 3)),
    "set points by phase": ({"v_set_a_pu": 1.05, "v_set_c_pu": 1.0}, units("vreg=126", "vreg=123.6", "vreg=120")),
    "compensation in volts": (LDC, units(*["vreg=123.6 r=3 x=5 ctprim=200"] * 3)),
    "compensation in ohms": ({"ldc_r_ohm": 0.9, "ldc_x_ohm": 1.5}, units(*["vreg=123.6 r=3 x=5 ctprim=200"] * 3)),
    "a remote node": ({"remote_node": "c"}, units(*["vreg=123.6 bus=c.{n}"] * 3)),
    "ganged": (
        {"ganged": True, "sensed_phase": "B"} | LDC,
        f"New Transformer.r buses=[b r] kvs=[12.47 12.47] {TIGHT}\n"
        "New RegControl.r transformer=r winding=2 ptratio=59.9963 band=2.4 vreg=123.6 ptphase=2 r=3 x=5 ctprim=200\n",
    ),
    "open delta": (
        {"connection": "open_delta"} | LDC,
        "New Line.jumper phases=1 bus1=b.2 bus2=r.2 switch=yes r1=1e-3 r0=1e-3 x1=0 x0=0 c1=0 c0=0\n"
        + "".join(
            f"New Transformer.r{n} phases=1 buses=[b.{n}.2 r.{n}.2] conns=[delta delta] kvs=[12.47 12.47] {TIGHT}\n"
            f"New RegControl.r{n} transformer=r{n} winding=2 ptratio=103.917 band=2.4 vreg=123.6 r=3 x=5 ctprim=200\n"
            for n in (1, 3)
        ),
    ),
}


def regulated(settings, **network):
    return study(
        network,
        lines=[line("s", "b", 6), line("r", "c", 6)],
        regulators=[{"from_node": "b", "to_node": "r", "v_set_pu": 1.03, "band_pct": 2} | settings],
        customers=[load("c", 1800, 600, share_a=3, share_b=2, share_c=1)],
    )


@pytest.mark.parametrize("name", REGULATORS)
def test_regulators(tmp_path, name):
    settings, text = REGULATORS[name]
    assert_agree(regulated(settings), SPAN + text + BEYOND, tmp_path)


def with_tap_changer(**network):
    unit = {"from_node": "s", "to_node": "r", "kva": 5000, "kv_lv": 12.47, "no_load_w": 0, "load_loss_w": 25_000}
    unit |= {"x_pct": 8, "v_set_pu": 1.03, "band_pct": 2, "tap_step_pct": 1.25, "steps_each_way": 8} | LDC
    return study(
        network,
        sources=[SOURCE | {"kv": 66}],
        lines=[line("r", "c", 6)],
        transformers=[unit],
        customers=[load("c", 1800, 600, share_a=3, share_b=2, share_c=1)],
    )


def test_a_substations_tap_changer(tmp_path):
    text = """
        New Transformer.t buses=[s r] conns=[delta wye] kvs=[66 12.47] kvas=[5000 5000] %loadloss=0.5 xhl=8 numtaps=16
        New RegControl.t transformer=t winding=2 ptratio=59.9963 band=2.4 vreg=123.6 r=3 x=5 ctprim=200
    """
    assert_agree(with_tap_changer(), text + BEYOND, tmp_path, kv=66)


# With the bank off, b is at 0.925 pu and the line carries 168 A and 1,700 kvar. With it on: 0.938, 152 and 880.
BY_KVAR = {"on_above_kvar": 2500, "off_below_kvar": 1200}
CAPACITORS = {
    "low voltage": ({"on_below_pu": 0.93, "off_above_pu": 0.99, "initially_on": False}, True),
    "high voltage": ({"on_below_pu": 0.9, "off_above_pu": 0.93, "sensed_phase": "B"}, False),
    "high voltage in delta": ({"on_below_pu": 0.9, "off_above_pu": 0.93, "between_phases": True}, False),
    "high current": ({"on_above_a": 160, "off_below_a": 100, "initially_on": False}, True),
    "low current": ({"on_above_a": 200, "off_below_a": 155, "watched_line": "sb"}, False),
    "many kvar": ({"on_above_kvar": 1500, "off_below_kvar": 0, "initially_on": False}, True),
    "few kvar": (BY_KVAR, False),
    "overridden": (BY_KVAR | {"off_below_kvar": 0, "on_below_pu": 0.93, "initially_on": False}, True),
    "within its limits": ({"on_above_kvar": 2500, "off_below_kvar": 0, "initially_on": False}, False),
}


def switched(settings, **network):
    bank = {"node": "b", "kvar": 900} | settings
    return study(network, lines=[line("s", "b", 6)], customers=[load("b", 3000, 1500)], capacitors=[bank])


@pytest.mark.parametrize("name", CAPACITORS)
def test_capacitors(tmp_path, name):
    settings, is_on = CAPACITORS[name]
    text = f"{SPAN}New Load.1 {WHOLE} kw=3000 kvar=1500\n" + "New Capacitor.k bus1=b kv=12.47 kvar=900" * is_on
    assert_agree(switched(settings), text, tmp_path)


def ring(**network):
    lines = [line("s", "b", 6), line("s", "c", 1, phases="A"), line("c", "b", 2), line("s", "d", 9), line("d", "b", 1)]
    return study(
        {"loops": "keep"} | network, lines=lines, customers=[load("c", 1800, 600), load("d", 500, 0, phases="B")]
    )


def test_kept_loops_one_of_them_through_a_single_phase(tmp_path):
    text = f"""{SPAN}{on("2", 500, 0, "d")}
        New Line.sc bus1=s.1 bus2=c.1 linecode=w1 length=1 units=km
        New Line.cb bus1=c bus2=b linecode=w length=2 units=km
        New Line.sd bus1=s bus2=d linecode=w length=9 units=km
        New Line.db bus1=d bus2=b linecode=w length=1 units=km
        New Load.c bus1=c kv=12.47 kw=1800 kvar=600 {STEADY}
    """
    codes = assert_agree(ring(), text, tmp_path)
    assert "loops_kept" in codes
    assert not codes & {"loop_opened", "phase_not_supplied"}


def test_a_kept_tie_joins_two_feeders(tmp_path):
    keys = study(
        {"loops": "keep"},
        sources=[SOURCE, SOURCE | {"id": "G", "node": "t", "v_pu": 1.01}],
        lines=[line("s", "b", 6), line("t", "c", 3)],
        switches=[{"from_node": "c", "to_node": "b", "closed": True}],
        customers=[load("b", 900, 300, phases="A")],
    )
    text = f"""{SPAN}{on("1", 900, 300)}
        New Vsource.g bus1=t basekv=12.47 pu=1.01 r1=0 r0=0 x1=1e-6 x0=1e-6
        New Line.tb bus1=t bus2=b linecode=w length=3 units=km
    """
    assert "feeders_joined" in assert_agree(keys, text, tmp_path)


def tied_secondaries(second, **network):
    unit = {"from_node": "s", "kva": 150, "kv_lv": 0.4, "no_load_w": 0, "load_loss_w": 1500, "x_pct": 4}
    return study(
        {"loops": "keep"} | network,
        lines=[line("x", "y", 0.05, level="lv")],
        transformers=[unit | {"to_node": "x"}, unit | {"to_node": "y"} | second],
        customers=[load("x", 40, 10, level="lv", phases="A")],
    )


@pytest.mark.parametrize("second", [{}, {"connection": "Dyn1"}])
def test_a_kept_tie_between_two_secondaries(tmp_path, second):
    unit = "conns=[delta wye] kvs=[12.47 0.4] kvas=[150 150] %loadloss=1 xhl=4"
    text = f"""
        New Transformer.x buses=[s x] {unit}
        New Transformer.y buses=[s y] {unit}
        New Line.xy bus1=x bus2=y linecode=w length=0.05 units=km
        New Load.1 bus1=x.1 phases=1 kv=0.231 kw=40 kvar=10 {STEADY}
    """
    assert_agree(tied_secondaries(second), text, tmp_path, rel=1e-3)


@pytest.mark.parametrize("second", [{"connection": "ynyn"}, {"kv_lv": 0.208}])
def test_a_tie_that_would_be_a_short_circuit_stays_open(second):
    solved, codes = flow(tied_secondaries(second))
    assert "loop_cannot_close" in codes
    assert solved == pytest.approx(flow(tied_secondaries(second, loops="open"))[0])


@pytest.mark.parametrize(
    "keys",
    [
        study(
            demand={"load_model": {"z": 0.5}},
            lines=[line("s", "b", 6)],
            customers=[row | {"load_kw": 500} for rows, _ in LOADS.values() for row in rows],
        ),
        regulated({"remote_node": "c"}),
        with_tap_changer(),
        switched(BY_KVAR),
        ring(),
    ],
)
def test_it_survives_the_json_export_and_the_shallowest_depth(tmp_path, keys):
    expected = pytest.approx(flow(keys)[0], rel=1e-6)
    pp.to_json(gridloss.build_network(keys), str(tmp_path / "net.json"))
    assert flow(keys | {"network": {"path": tmp_path / "net.json"}})[0] == expected
    assert flow(keys | {"network": keys["network"] | {"depth": "mv"}})[0] == expected


def test_lv_settings_at_a_shallower_depth():
    unit = {"from_node": "s", "to_node": "x", "kva": 150, "kv_lv": 0.4, "v_set_pu": 1.0, "remote_node": "y"}
    layers = {
        "lines": [line("x", "y", 0.1, level="lv")],
        "transformers": [unit],
        "customers": [load("y", 40, 10, level="lv", share_a=1, z_share=1)],
        "capacitors": [{"node": "y", "kvar": 5, "on_above_a": 20, "off_below_a": 10}],
    }
    lv, transformers, mv = (
        gridloss.build_network(study({"depth": depth}, **layers)) for depth in ("lv", "transformers", "mv")
    )
    assert '"bus": "y"' in lv.trafo["control"].item()
    assert '"bus"' not in transformers.trafo["control"].item()
    assert transformers.load["phase_shares"].item() == "[1.0, 0.0, 0.0]"
    assert "phase_shares" not in mv.load
    assert mv.load["const_z_p_percent"].item() == 100
    assert "watched_line_not_modelled" in flow(study({"depth": "mv"}, **layers))[1]


def with_load(**columns):
    return study(lines=[line("s", "b", 1)], customers=[load("b", 100, 0, **columns)])


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        (with_load(z_share=0.7, i_share=0.7), "load_shares_over_one"),
        (with_load(z_share=0.5, p_exponent=1), "load_model_twice"),
        (regulated({"remote_node": "s"}), "remote_node_elsewhere"),
        (regulated({"remote_node": "nowhere"}), "remote_node_elsewhere"),
        (regulated({"remote_node": "c"} | LDC), "control_contradictory"),
        (regulated({"ganged": True, "v_set_b_pu": 1}), "control_contradictory"),
        (regulated({"ldc_r_v": 3}), "control_incomplete"),
        (regulated({"connection": "open_delta", "v_set_b_pu": 1}), "control_phase_absent"),
        (switched({"on_below_pu": 1.05, "off_above_pu": 0.95}), "capacitor_limits_crossed"),
        (switched({"on_above_a": 100}), "control_incomplete"),
        (switched(BY_KVAR | {"on_time": "18:00", "off_time": "22:00"}), "control_contradictory"),
        (switched(BY_KVAR | {"watched_line": "nothing"}), "watched_line_missing"),
    ],
)
def test_contradictory_settings_are_refused(keys, code):
    assert refused(keys) == {code}


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        (with_load(phases="A", between_phases=True), "between_phases_on_one"),
        (with_load(phases="AB", share_a=1, share_c=1), "phase_share_unused"),
        (regulated({"band_pct": 0.02}), "band_under_step"),
        (switched({"on_above_kvar": 300, "off_below_kvar": 0}), "capacitor_hunts"),
    ],
)
def test_doubtful_settings_are_warned_of(keys, code):
    assert code in built(keys)[1]


def test_an_exported_band_that_a_step_can_jump_is_widened(tmp_path):
    feeder, _ = built(regulated({"connection": "closed_delta", "band_pct": 0.7}))
    write_opendss(feeder, tmp_path, Findings())
    dss = engine()
    dss(f'Redirect "{tmp_path / "circuit.dss"}"')
    for percent in range(10, 140):
        dss(f"Set LoadMult={percent / 100}\nSolve")  # raises if a control hunts
        assert dss.Solution.Converged()
