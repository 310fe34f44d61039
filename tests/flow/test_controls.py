import numpy as np
import pandas as pd
import pytest

from gridloss.demand.calendar import Calendar
from gridloss.demand.feeder import Feeder
from gridloss.demand.measured import Head
from gridloss.flow import Conditions, circuit_of
from gridloss.flow.matching import solve_feeder
from gridloss.flow.sequence import in_sequence
from tests.flow.pairs import KV, VOLTS, assert_like_opendss, demand_of, dss_line, line, net_of, opendss, solve, trafo

LEVELS = [0.2, 0.55, 1, 1.3]
LINES = [line("sa", 4), line("rb", 3), line("bc", 2)]
LOADS = [{"bus": "c", "kw": 2500, "kvar": 1300}, {"bus": "b", "kw": 500, "kvar": 200, "phases": "AC", "type": "delta"}]
FEEDER = f"""{dss_line("sa", 4)}{dss_line("rb", 3)}{dss_line("bc", 2)}
new load.1 bus1=c kv={KV} conn=delta kw=2500 kvar=1300 vminpu=0.6 vmaxpu=2
new load.2 bus1=b.1.3 phases=1 conn=delta kv={KV} kw=500 kvar=200 vminpu=0.6 vmaxpu=2
"""
LOADS[0]["type"] = "delta"
UNIT = "xhl=0.8 %loadloss=0.6 ppm=0"
REGULATOR = {"kind": "regulator", "connection": "wye", "sn_mva": 6, "vk_percent": 1.0, "vkr_percent": 0.6}


def regulated(control, **columns):
    return net_of(line=LINES, load=LOADS, trafo=[trafo("ar", **(REGULATOR | columns), control=control)])


def entry(pairs, volts, band, ratio=60, **more):
    return {"moves": pairs, "senses": pairs[0], "set_v": volts * ratio, "band_v": band * ratio, **more}


def wye_units(settings):
    return "".join(
        f"new transformer.ar_{n} phases=1 buses=[a.{n} r.{n}] kvs=[{VOLTS / 1000} {VOLTS / 1000}]\n"
        f"~ kvas=[2000 2000] {UNIT}\n"
        f"new regcontrol.{n} transformer=ar_{n} winding=2 ptratio=60 ctprim=300 {setting}\n"
        for n, setting in enumerate(settings, 1)
    )


def test_each_phase_has_its_own_set_point_band_and_compensation():
    control = [
        entry([[0, -1]], 122, 2, r_ohm=3 / 5, x_ohm=6 / 5),
        entry([[1, -1]], 124, 3),
        entry([[2, -1]], 118, 1.5, r_ohm=1 / 5),
    ]
    text = FEEDER + wye_units(["vreg=122 band=2 r=3 x=6", "vreg=124 band=3", "vreg=118 band=1.5 r=1"])
    steps = assert_like_opendss(regulated(control), text, LEVELS).regulator_steps
    assert steps.min() < 0 and steps.max() == 16


def test_a_ganged_regulator_holds_a_remote_bus():
    text = f"""{FEEDER}new transformer.ar buses=[a r] kvs=[{KV} {KV}] kvas=[6000 6000] {UNIT} wdg=2 tap=1.025
    new regcontrol.1 transformer=ar winding=2 ptratio=60 vreg=118 band=2 bus=c"""
    net = regulated([entry([[0, -1], [1, -1], [2, -1]], 118, 2, bus="c", start=4)])
    assert len(set(assert_like_opendss(net, text, LEVELS).regulator_steps[0])) == len(LEVELS)


def test_an_open_delta_with_its_jumper():
    text = FEEDER + "new line.ar bus1=a.2 bus2=r.2 phases=1 switch=yes r1=1e-5 r0=1e-5 x1=0 x0=0 c1=0 c0=0\n"
    for n in (1, 3):
        text += f"""new transformer.ar_{n} phases=1 buses=[a.{n}.2 r.{n}.2] conns=[delta delta] kvs=[{KV} {KV}]
        ~ kvas=[3000 3000] {UNIT}
        new regcontrol.{n} transformer=ar_{n} winding=2 ptratio=100 ctprim=100 vreg=125 band=2 r=1 x={n}\n"""
    control = [entry([[0, 1]], 125, 2, 100, r_ohm=1, x_ohm=1), entry([[1, 2]], 125, 2, 100, r_ohm=1, x_ohm=3)]
    assert_like_opendss(regulated(control, connection="open_delta"), text, LEVELS)


def test_a_substation_transformer_changes_its_taps():
    text = f"""{FEEDER}new transformer.ar buses=[a r] conns=[delta wye] kvs=[{KV} {KV}] kvas=[5000 5000] xhl=4
    ~ %loadloss=3 %noloadloss=0.2 ppm=0 wdg=2 numtaps=16
    new regcontrol.1 transformer=ar winding=2 ptratio=60 ctprim=300 vreg=119 band=3 r=2"""
    control = [entry([[0, -1], [1, -1], [2, -1]], 119, 3, r_ohm=0.4, step_pu=0.0125, lowest=-8, highest=8)]
    unit = trafo("ar", sn_mva=5, vn_lv_kv=KV, pfe_kw=10, control=control)
    solved = assert_like_opendss(net_of(line=LINES, load=LOADS, trafo=[unit]), text, LEVELS)
    assert solved.regulator_steps.max() == 8
    assert solved.v_min_pu.min() == solved.elements["bus"]["v_min_pu"].min()


@pytest.mark.parametrize("start", [True, False])
@pytest.mark.parametrize(
    ("control", "setting"),
    [
        ({"by": "voltage", "on": 6850, "off": 7100, "senses": [0, -1]}, "type=voltage on=6850 off=7100"),
        ({"by": "current", "on": 120, "off": 60, "senses": [1, -1]}, "type=current on=120 off=60 ctphase=2"),
        ({"by": "kvar", "on": 800, "off": -100}, "type=kvar on=800 off=-100"),
        (
            {"by": "kvar", "on": 9000, "off": -9000, "v_min": 6800, "v_max": 7120, "v_senses": [0, -1]},
            "type=kvar on=9000 off=-9000 voltoverride=yes vmin=6800 vmax=7120",
        ),
    ],
)
def test_a_capacitor_is_switched(control, setting, start):
    text = f"""{FEEDER}{dss_line("ar", 1)}new capacitor.k bus1=c kv={KV} kvar=600 states=[{int(start)}]
    new capcontrol.k capacitor=k element=line.bc ptratio=1 ctratio=1 {setting}
    {"close" if start else "open"} capacitor.k 1"""
    shunt = {"bus": "c", "q_mvar": -0.6, "control": control | {"line": "bc", "start": start}}
    net = net_of(line=[*LINES, line("ar", 1)], load=LOADS, shunt=[shunt])
    assert assert_like_opendss(net, text, LEVELS).regulator_steps[0, [0, -1]].tolist() == [0, 1]


def test_a_capacitor_watches_only_its_own_line_of_three_side_by_side():
    singles = [{**line("ar", 0.1, phases=phase), "name": f"ar{phase}"} for phase in "ABC"]
    switch = {"by": "kvar", "on": 800, "off": 100, "line": "arB", "start": False}
    net = net_of(line=[*LINES, *singles], load=LOADS, shunt=[{"bus": "c", "q_mvar": -0.3, "control": switch}])
    # Phase B carries about a third of 1,300 kvar times the level, and the three lines 1,500.
    assert solve(net, [1, 1.8]).regulator_steps.tolist() == [[0, 1]]


def test_the_control_with_the_least_delay_acts_first():
    states = []
    for delay in (5, 60):
        text = f"""{FEEDER}{wye_units(["vreg=124 band=2"] * 3)}new capacitor.k bus1=c kv={KV} kvar=600 states=[0]
        new capcontrol.k capacitor=k element=line.bc ptratio=1 type=voltage on=7000 off=7500 delay={delay}"""
        switch = {"by": "voltage", "on": 7000, "off": 7500, "senses": [0, -1], "line": "bc", "start": False}
        net = net_of(
            line=LINES,
            load=LOADS,
            trafo=[trafo("ar", **REGULATOR, control=[entry([[n, -1]], 124, 2) for n in range(3)])],
            shunt=[{"bus": "c", "q_mvar": -0.6, "control": switch | {"delay_s": delay}}],
        )
        states.append(assert_like_opendss(net, text, [0.8]).regulator_steps[-1, 0])
    assert states == [1, 0]


def test_held_steps_stay_and_each_hour_settles_alone():
    switch = {"by": "kvar", "on": 800, "off": -100, "line": "bc", "start": False}
    net = regulated([entry([[n, -1]], 122, 2) for n in range(3)])
    net["shunt"] = net_of(line=LINES, shunt=[{"bus": "c", "q_mvar": -0.6, "control": switch}])["shunt"]
    levels = np.random.default_rng(1).uniform(0.1, 1.3, 40)
    free = solve(net, levels)
    assert np.array_equal(solve(net, levels[::-3]).regulator_steps, free.regulator_steps[:, ::-3])
    held = solve(net, levels, Conditions(regulator_steps=free.regulator_steps, tolerance=1e-9))
    assert held.loss_kw == pytest.approx(free.loss_kw, rel=1e-7)
    lighter = solve(net, levels / 3, Conditions(regulator_steps=free.regulator_steps))
    assert np.array_equal(lighter.regulator_steps, free.regulator_steps)
    assert (lighter.v_max_pu > solve(net, levels / 3).v_max_pu + 0.02).any()


def test_a_capacitor_that_would_hunt_keeps_its_first_state():
    switch = {"by": "kvar", "on": 1200, "off": 1000, "line": "bc", "start": False}
    net = net_of(line=[*LINES, line("ar", 1)], load=LOADS, shunt=[{"bus": "c", "q_mvar": -0.6, "control": switch}])
    solved = solve(net, [1])
    assert solved.regulator_steps.tolist() == [[0]]
    assert solved.head_kvar == pytest.approx(-opendss(FEEDER + dss_line("ar", 1), 1).Circuit.TotalPower()[1], rel=1e-4)


def test_a_regulator_goes_to_neutral_under_reverse_flow():
    net = regulated([entry([[n, -1]], 125, 2, start=3) for n in range(3)], reverse="neutral")
    steps = solve(net, [0.5, -0.5]).regulator_steps
    assert (steps[:, 0] > 3).all() and (steps[:, 1] == 0).all()


def test_over_a_period_each_hour_starts_where_the_last_one_ended():
    levels = 0.55 + 0.4 * np.sin(np.arange(96) * np.pi / 12) * np.repeat([1, 0.5, 0.9, 0.3], 24)
    text = f"""{FEEDER}{wye_units(["vreg=122 band=3"] * 3)}new capacitor.k bus1=c kv={KV} kvar=600
    new capcontrol.k capacitor=k element=line.bc ptratio=1 ctratio=1 type=kvar on=900 off=-200"""
    dss, loss_kw, is_on = opendss(text, levels[0]), [], []
    for level in levels:
        dss.Text.Commands(f"set loadmult={level}\nsolve")
        loss_kw.append(dss.Circuit.Losses()[0] / 1000)
        dss.Capacitors.First()
        is_on += dss.Capacitors.States()
    net = net_of(
        line=LINES,
        load=LOADS,
        trafo=[trafo("ar", **REGULATOR, control=[entry([[n, -1]], 122, 3) for n in range(3)])],
        shunt=[{"bus": "c", "q_mvar": -0.6, "control": {"by": "kvar", "on": 900, "off": -200, "line": "bc"}}],
    )
    solved = solve(net, levels, in_sequence(circuit_of(net), demand_of(net, levels), Conditions()))
    assert solved.regulator_steps[-1].tolist() == is_on != solve(net, levels).regulator_steps[-1].tolist()
    assert solved.loss_kw.sum() == pytest.approx(sum(loss_kw), rel=1e-4)


@pytest.mark.parametrize("peak_hour", [None, 0, 30, 46])
def test_a_capacitor_that_one_hour_switches_on_stays_on(peak_hour):
    """Hours 0 and 46 are in the sample that guesses whether the controls stand still, and hour 30 is not."""
    levels = np.full(48, 0.4)
    is_on = np.zeros(48)
    if peak_hour is not None:
        levels[peak_hour] = 1
        is_on[peak_hour:] = 1
    control = {"by": "kvar", "on": 900, "off": -200, "line": "bc", "start": False}
    net = net_of(line=[*LINES, line("ar", 1)], load=LOADS, shunt=[{"bus": "c", "q_mvar": -0.6, "control": control}])
    calendar = Calendar(pd.date_range("2025-01-01", periods=48, freq="h"))
    demand = demand_of(net, levels)
    feeder = Feeder("f", net, calendar, demand, demand, Head.unmeasured(calendar), np.zeros(2, int))
    assert solve_feeder(feeder).regulator_steps.tolist() == [is_on.tolist()]
