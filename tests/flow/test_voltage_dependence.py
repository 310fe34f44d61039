import numpy as np
import pytest

from gridloss.flow import Conditions
from tests.flow.pairs import KV, assert_like_opendss, dss_line, line, net_of, solve, trafo

LIMITS = {"v_min_pu": 0.95, "v_max_pu": 1.05, "v_low_pu": 0.5}
LAWS = {
    "model=1": {},
    "model=2": {"const_z_p_percent": 100, "const_z_q_percent": 100},
    "model=3": {"p_exponent": 0, "q_exponent": 2},
    "model=4 cvrwatts=0.8 cvrvars=3": {"p_exponent": 0.8, "q_exponent": 3},
    "model=5": {"const_i_p_percent": 100, "const_i_q_percent": 100},
    "model=8 zipv=[0.2 0.3 0.5 0.6 0.1 0.3 0]": {"const_z_p_percent": 20, "const_i_p_percent": 30}
    | {"const_z_q_percent": 60, "const_i_q_percent": 10},
}


def feeder(law, **more):
    """Loads in wye, in delta, on one phase and between two. The rated voltages put them in each range of the law."""
    loads = [
        {"bus": "a", "kw": 900, "kvar": 300},
        {"bus": "a", "kw": 600, "kvar": 200, "type": "delta", "rated_pu": 11.5 / KV},
        {"bus": "b", "kw": 300, "kvar": 150, "phases": "B", "rated_pu": 7.8 * 3**0.5 / KV},
        {"bus": "b", "kw": 400, "kvar": -100, "phases": "AC", "type": "delta"},
        {"bus": "b", "kw": 200, "kvar": 80, "rated_pu": 26 / KV},
    ]
    return net_of(line=[line("sa", 4), line("ab", 3)], load=[load | law for load in loads], **more)


@pytest.mark.parametrize("model", LAWS)
def test_each_law_is_that_of_opendss_within_its_limits_and_outside(model):
    text = f"""{dss_line("sa", 4)}{dss_line("ab", 3)}
    new load.1 bus1=a kv={KV} kw=900 kvar=300 {model}
    new load.2 bus1=a kv=11.5 conn=delta kw=600 kvar=200 {model}
    new load.3 bus1=b.2 phases=1 kv=7.8 kw=300 kvar=150 {model}
    new load.4 bus1=b.1.3 phases=1 conn=delta kv={KV} kw=400 kvar=-100 {model}
    new load.5 bus1=b kv=26 kw=200 kvar=80 {model}"""
    assert_like_opendss(feeder(LAWS[model] | LIMITS), text, [0.1, 1, 2, 5])


@pytest.mark.parametrize("rated_kv", [11, KV, 15])
def test_a_generator_is_an_impedance_outside_its_limits(rated_kv):
    generator = {"bus": "a", "kw": 2000, "kvar": 300, "rated_pu": rated_kv / KV, "v_min_pu": 0.9, "v_max_pu": 1.1}
    load = {"bus": "a", "kw": 500, "type": "delta", "const_z_p_percent": 100}
    text = f"""{dss_line("sa", 4)}
    new generator.g bus1=a kv={rated_kv} kw=2000 kvar=300 vminpu=0.9 vmaxpu=1.1
    new load.1 bus1=a kv={KV} conn=delta kw=500 kvar=0 model=2"""
    solved = assert_like_opendss(net_of(line=[line("sa", 4)], sgen=[generator], load=[load]), text, [1])
    assert (solved.generation_kw[0] == pytest.approx(2000)) == (rated_kv == KV)


def test_power_is_shared_among_phases_as_given():
    loads = [
        {"bus": "a", "kw": 1000, "kvar": 400, "phase_shares": [0.5, 0.3, 0.2]},
        {"bus": "a", "kw": 600, "type": "delta", "phase_shares": [0, 1, 2]},
    ]
    text = f"""{dss_line("sa", 4)}
    new load.a bus1=a.1 phases=1 kv=7.2 kw=500 kvar=200 vminpu=0.6
    new load.b bus1=a.2 like=a bus1=a.2 kw=300 kvar=120
    new load.c bus1=a.3 like=a bus1=a.3 kw=200 kvar=80
    new load.bc bus1=a.2.3 phases=1 conn=delta kv={KV} kw=200 kvar=0 vminpu=0.6
    new load.ac like=bc bus1=a.1.3 kw=400 kvar=0"""
    assert_like_opendss(net_of(line=[line("sa", 4)], load=loads), text, [1, 2])


def test_a_load_across_both_legs_is_rated_at_their_sum():
    load = {"bus": "x", "kw": 20, "phases": "AB", "type": "delta", "const_z_p_percent": 100}
    unit = trafo("sx", connection="split", phases="A", vn_lv_kv=0.24, vk_percent=1e-4, vkr_percent=1e-4)
    net = net_of({"x": {"vn_kv": 0.24, "system": "split", "phases": "AB"}}, trafo=[unit], load=[load])
    assert solve(net, [1], Conditions(v_pu=0.9)).load_kw == pytest.approx(20 * 0.81, rel=1e-5)


@pytest.mark.parametrize("model", LAWS)
def test_the_head_is_met_and_the_factors_found_give_it_again(model):
    net, p_kw = feeder(LAWS[model] | LIMITS), np.linspace(300, 6000, 200)
    matched = solve(net, np.ones(200), Conditions(p_kw, 0.3 * p_kw, 1.02))
    assert matched.converged.all()
    assert matched.load_kw + matched.loss_kw == pytest.approx(p_kw, rel=1e-5)
    again = solve(net, np.ones(200), Conditions(v_pu=1.02, factor_p=matched.factor_p, factor_q=matched.factor_q))
    # On a limit, an exponential load has a solution on either side.
    assert np.isclose(again.head_kw, p_kw, rtol=1e-5).mean() >= (0.9 if "p_exponent" in LAWS[model] else 1)


@pytest.mark.parametrize("exponent", [0.8, 3, -7])
@pytest.mark.parametrize("v_pu", [0.85, 0.925, 1.0, 1.07, 1.15])
def test_an_exponential_load_follows_its_formula_near_its_rated_voltage_and_far_from_it(exponent, v_pu):
    load = {"bus": "a", "kw": 100, "kvar": 50, "p_exponent": exponent, "q_exponent": 2.5}
    solved = solve(net_of(line=[line("sa", 0.1)], load=[load]), [1], Conditions(v_pu=v_pu, tolerance=1e-11))
    v = solved.v_min_pu[0]
    assert (solved.load_kw[0], solved.load_kvar[0]) == pytest.approx((100 * v**exponent, 50 * v**2.5), rel=1e-8)
