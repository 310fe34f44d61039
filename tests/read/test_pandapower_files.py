"""Whatever a pandapower file holds is used as `runpp` uses it, or named."""

import copy
import functools

import numpy as np
import pandapower as pp
import pandas as pd
import pytest
from pandapower.control import DiscreteTapControl

import gridloss
from tests.studies import DAY, codes, run


@functools.cache
def _cable_and_transformer():
    net = pp.create_empty_network(add_stdtypes=False)
    pp.create_buses(net, 5, [20, 20, 0.4, 0.4, 20])
    pp.create_ext_grid(net, 0, 1.02)
    pp.create_lines_from_parameters(net, [0, 2, 1], [1, 3, 4], [6, 0.1, 9], 0.3, 0.1, 250, 0.3)
    taps = {"tap_side": "hv", "tap_neutral": 0, "tap_pos": 0, "tap_step_percent": 2.5, "tap_changer_type": "Ratio"}
    pp.create_transformer_from_parameters(net, 1, 2, 0.4, 20, 0.4, 1.2, 4, 0.8, 0.4, name="T1", **taps)
    pp.create_loads(net, [3, 4], [0.15, 0.9], [0.05, 0.3])
    pp.create_sgen(net, 3, 0.04, 0.03)
    pp.create_shunt(net, 4, -0.1)
    return net


def changed(options=None, then=None, **tables):
    net = copy.deepcopy(_cable_and_transformer())
    net.user_pf_options = options or {}
    for table, columns in tables.items():
        net[table] = net[table].assign(**columns) if table in net else pd.DataFrame(columns)
    if then:
        then(net)
    return net


def run_saved(folder, net, tables=None):
    pp.to_json(net, folder / "net.json")
    return run(folder, tables or {}, DAY + "[losses]\nmeter_w = 0\n", network='path = "net.json"')


def slack_gen(net):
    net.ext_grid = net.ext_grid[:0]
    pp.create_gen(net, 0, 0, 1.01, slack=True)


def open_tertiary(net):
    buses = pp.create_buses(net, 2, [10, 0.4])
    pp.create_transformer3w_from_parameters(net, 1, *buses, 20, 10, 0.4, 1, 1, 1, 5, 5, 5, 1, 1, 1, 2, 0.3)
    pp.create_loads(net, buses, 0.2)
    pp.create_switch(net, buses[1], 0, "t3", closed=False)


def ring(net):
    pp.create_transformer_from_parameters(net, 4, 2, 0.4, 20, 0.4, 1.2, 4, 0.8, 0.4)


def open_line_and_limited_gen(net):
    pp.create_gen(net, 1, 0.3, 1.04, max_q_mvar=0.1, min_q_mvar=-0.1)
    pp.create_switch(net, 4, 2, "l", closed=False)


HEATED = {"consider_line_temperature": True}
ZIP = {"const_z_p_percent": 60.0, "const_i_q_percent": 40.0}
TAP2 = {"tap2_side": "lv", "tap2_neutral": 2, "tap2_pos": 0, "tap2_step_percent": 2.0, "tap2_changer_type": "Ratio"}
STEPS = {"id_characteristic": 0, "step": [0, 1]}
# Each change moves the losses by far more than the test allows. They share nets because saving one is slow.
HONOURED = {
    "temperatures, two tap changers, a reactor, a line to a dead bus": {
        "options": HEATED,
        "line": {"temperature_degree_celsius": 80.0, "alpha": [0.004, 0.003, np.nan]},
        "trafo": {"tap_pos": 2, **TAP2},
        "shunt": {"bus": 1, "q_mvar": 0.2, "step": 2, "vn_kv": 22.0},
        "bus": {"in_service": [True, True, True, True, False]},
    },
    "tables of steps, a slack generator, columns named as ours": {
        "trafo": {"tap_pos": 1, "tap_dependency_table": True, "id_characteristic_table": 0},
        "trafo_characteristic_table": STEPS
        | {"voltage_ratio": [1, 1.04], "angle_deg": 0.0, "vk_percent": [4, 5.0], "vkr_percent": [1.2, 1.8]},
        "shunt": {"step_dependency_table": True, "id_characteristic_table": 0},
        "shunt_characteristic_table": STEPS | {"q_mvar": [0, -0.7], "p_mw": 0.0},
        "load": {"kva": 900, "kw": 800, "phases": 3},
        "line": {"level": "MT"},
        "then": slack_gen,
    },
    "saved options": {
        "options": {"neglect_open_switch_branches": True, "voltage_depend_loads": False, "enforce_q_lims": True},
        "load": ZIP,
        "sgen": {"max_q_mvar": 0.01, "scaling": 2.0},
        "then": open_line_and_limited_gen,
    },
    "a cross tap and an ideal one in a ring": {
        "trafo": {"tap_pos": 1, "tap_step_degree": 60.0, "tap_side": "lv", **TAP2, "tap2_changer_type": "Ideal"},
        "then": ring,
    },
    "ZIP shares, an open tertiary": {"load": ZIP, "sgen": {"in_service": False}, "then": open_tertiary},
}


@pytest.mark.parametrize("case", HONOURED)
def test_a_file_is_solved_as_runpp_solves_it(tmp_path, case):
    net = changed(**HONOURED[case])
    hour = run_saved(tmp_path, net).tables["hourly"].iloc[0]
    pp.runpp(net, numba=False)
    lost_mw = sum(net[f"res_{table}"]["pl_mw"].sum() for table in ("line", "trafo", "trafo3w"))
    assert hour["loss_kw"] == pytest.approx(lost_mw * 1000, rel=1e-5)


def test_a_file_of_pandapower_2_keeps_its_constant_impedance_load(shared):
    """43.82 kW is the loss by `runpp`. At constant power it would be 45.36 kW."""
    result = gridloss.run(shared / "cases/system/pandapower-3-1-1/study.toml")
    assert result.tables["hourly"]["loss_kw"][0] == pytest.approx(43.82, abs=0.01)


def test_what_is_not_used_is_named(tmp_path):
    net = changed(
        {"trafo_model": "pi"},
        line={"temperature_degree_celsius": 80.0},
        trafo={"tap_pos": 2, "tap_changer_type": None, "df": 0.8, "leakage_resistance_ratio_hv": 0.2},
        bus={"vn_kv": [20, 20, 0.4, 0.4, 23]},
    )
    DiscreteTapControl(net, 0, 0.99, 1.01)
    net["profiles"] = {"load": pd.DataFrame({"home": [0.2, 1]})}
    said = " ".join(run_saved(tmp_path, net).tables["findings"]["message"])
    for named in (
        "`line.temperature_degree_celsius` is not applied to 3",
        "`trafo.tap_pos` is not applied to 1 elements (T1)",
        "`trafo.df`",
        "`trafo.leakage_resistance_ratio_hv`",
        "trafo_model = 'pi'",
        "(DiscreteTapControl)",
        "(net.profiles)",
        "join buses of different vn_kv (line 2)",
    ):
        assert named in said


def test_what_runpp_cannot_solve_is_refused_by_name(tmp_path):
    net = changed(HEATED, trafo={"sn_mva": 0.0, "vkr_percent": 6.0}, line={"parallel": [1, 0, 1]}, load={"bus": [3, 9]})
    with pytest.raises(gridloss.InputError) as refusal:
        run_saved(tmp_path, net)
    for named in (
        "trafo 0: 'T1' has sn_mva = 0",
        "vkr_percent = 6, which must be at most vk_percent",
        "line 1 has parallel = 0",
        "load 1 has bus = 9",
        "no temperature_degree_celsius",
    ):
        assert named in str(refusal.value)
    with pytest.raises(gridloss.InputError, match="no trafo_characteristic_table"):
        run_saved(tmp_path, changed(trafo={"tap_dependency_table": True}))


def test_saved_power_is_a_snapshot_and_no_bill(tmp_path):
    assert "snapshot_held" in codes(run_saved(tmp_path, changed()))
    head = {"time": pd.date_range("2023-03-01", periods=24, freq="h"), "p_kw": np.linspace(900, 1400, 24)}
    result = run_saved(tmp_path, changed(sgen={"in_service": False}), {"head": head})
    assert result.tables["feeders"]["non_technical_kwh"].isna().all()
    assert "snapshot_held" not in codes(result)
