"""Networks given as tables of sections: impedances on each row, loads in kW, and switches on a line's nodes."""

import numpy as np
import pandas as pd
import pytest

import gridloss
from tests.studies import DAY, codes, energy, run, two_bus_loss_kw, two_buses

# 1,000 kW behind 2 Ω, for a day. The small reactances below move it by under 0.001 %.
DAY_KWH = 24 * two_bus_loss_kw(1000)
ENDS = {"id": ["l1", "l2"], "from_node": ["a", "m"], "to_node": ["m", "b"]}


def sections(**columns):
    return two_buses() | {"lines": ENDS | columns}


def line_kwh(result):
    return energy(result).get("mv_lines", 0)


def warnings_of(result):
    return set(result.tables["findings"].query("severity == 'warning'")["code"])


@pytest.mark.parametrize(
    "columns",
    [
        {"length_km": [3, 1], "R1": 0.5, "X1": 0.05},
        {"length_km": [3, 1], "R (ohm/mi)": 0.5 * 1.609344, "X (ohm/mi)": 0.05},
        {"length_km": [3, 1], "R (Ω)": [1.5, 0.5], "X (Ω)": [0.15, 0.05]},
        {"r_ohm": [1.5, 0.5], "x_ohm": 0.05},
        {"length_km": [3, 1], "conductor": "TIPO 7", "r_ohm_km": 0.5, "x_ohm_km": 0.05},
        {"length_km": [3, 1], "conductor": "2 AWG", "structure": "crossarm", "r_ohm_km": 0.5, "x_ohm_km": 0.05},
        {"length_m": [3000, 500], "conductor": "wire", "r_ohm_km": [0.5, 0]},
        {"length": [1.5, 500], "length_unit": ["km", "m"], "conductor": "wire"},
        {"largo": [1.5, 500 / 0.3048], "Unidad": ["KM", "ft"], "conductor": "wire"},
        {"length_km": [1.5, 0.5], "length_unit": "km", "conductor": "wire"},
        {"length_km": [1.5, 0.5], "unidad": "Norte", "conductor": "wire"},
    ],
)
def test_two_ohms_however_they_are_written(tmp_path, columns):
    result = run(tmp_path, sections(**columns))
    assert line_kwh(result) == pytest.approx(DAY_KWH, rel=1e-4)
    assert not warnings_of(result)


def test_a_rating_on_the_row_replaces_the_conductors(tmp_path):
    result = run(tmp_path, sections(length_m=1000, conductor="wire", **{"Capacidad térmica (kA)": [0.05, None]}))
    amperes = (two_bus_loss_kw(1000) * 1000 / 3 / 2) ** 0.5
    loading = result.layers["lines"].set_index("id")["loading_max_pct"]
    assert loading[["l1", "l2"]].tolist() == pytest.approx([100 * amperes / 50, 100 * amperes / 400], rel=1e-3)


def test_a_gauge_with_an_unknown_ending_is_solved_with_a_warning(tmp_path):
    plain, marked = (run(tmp_path, sections(length_m=900, conductor=name)) for name in ("ACSR 1/0", "ACSR 1/0 GR"))
    assert line_kwh(marked) == line_kwh(plain) > 0
    assert warnings_of(marked) == {"conductor_partly_read"}


def test_a_new_conductor_replaces_the_rows_own_impedance(tmp_path):
    edit = '[[network.edits]]\nlayer = "lines"\nset = { conductor = "wire" }\nwhere = { id = ["l1", "l2"] }\n'
    result = run(tmp_path, sections(length_m=1000, r_ohm=3.0, x_ohm=1.0), DAY + "[losses]\n" + edit)
    assert line_kwh(result) == pytest.approx(DAY_KWH, rel=1e-4)


KM = np.array([0.1, 0.4, 0.2, 0.9, 0.5, 1.3])


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"length_km": KM, "R1": 0.5 * KM}, "impedance_looks_total"),
        ({"length_km": KM, "R (ohm)": 0.5}, "impedance_looks_per_km"),
        ({"length": KM, "r_ohm_km": 0.5, "r_ohm": 0.5 * KM}, "impedance_differs"),
        ({"length_ft": 1000 * KM, "R1": 0.5}, "unit_assumed"),
    ],
)
def test_an_impedance_in_doubt_is_named(tmp_path, columns, code):
    chain = {"from_node": list("acdefg"), "to_node": list("cdefgb")}
    assert code in warnings_of(run(tmp_path, two_buses() | {"lines": chain | columns}))


@pytest.mark.parametrize(("header", "unit", "code"), [("length", "varas", "unknown"), ("length_m", "km", "conflict")])
def test_a_length_unit_in_doubt_is_refused(tmp_path, header, unit, code):
    with pytest.raises(gridloss.InputError) as refused:
        run(tmp_path, sections(conductor="wire", length_unit=unit, **{header: 1.0}))
    assert codes(refused.value) >= {f"length_unit_{code}"}


def test_sections_switches_and_kw_agree_with_pandapower(tmp_path):
    import pandapower as pp
    from pandapower.networks import case33bw

    net = case33bw()
    pp.runpp(net, numba=False)
    line, load = net.line, net.load
    ends = {"from_bus": line["from_bus"], "to_bus": line["to_bus"]}
    tables = {
        "sources": {"id": ["F"], "kv": 12.66, "node": 0},
        "lines": ends | {"R_ohm": line["r_ohm_per_km"], "X_ohm": line["x_ohm_per_km"]},
        "switches": {"from_bus": line["to_bus"], "to_bus": line["from_bus"], "closed": line["in_service"]},
        "customers": {"bus": load["bus"], "level": "mv", "P_kW": 1000 * load["p_mw"], "Q (Mvar)": load["q_mvar"]},
    }
    result = run(tmp_path, tables)
    assert line_kwh(result) == pytest.approx(24_000 * net.res_line["pl_mw"].sum(), rel=1e-4)
    assert "snapshot_held" in codes(result)
    assert not codes(result) & {"loop_opened", "parallel_opened"}


def test_a_load_in_kw_is_the_peak_of_its_curve(tmp_path):
    shape = np.r_[np.full(12, 20.0), np.full(12, 40.0)]
    curves = pd.DataFrame({"curve": "own", "day_type": "weekday", "time": range(24), "mean": shape})
    customers = {"id": ["c"], "node": "b", "level": "mv", "kW": 1000, "kvar": 0, "curve": "own"}
    result = run(tmp_path, two_buses() | {"customers": customers, "curves": curves})
    assert line_kwh(result) == pytest.approx(12 * (two_bus_loss_kw(500) + two_bus_loss_kw(1000)), rel=1e-4)


@pytest.mark.parametrize("columns", [{"P_kW": 5000, "Q_kvar": 3000}, {"Carga": "Trifásica"}])
def test_bills_come_before_a_power(tmp_path, columns):
    assert line_kwh(run(tmp_path, two_buses(**columns))) == pytest.approx(DAY_KWH, rel=1e-4)


@pytest.mark.parametrize("switches", [{}, {"switches": {"from_node": ["a", "b"], "to_node": ["b", "a"], "closed": 0}}])
def test_a_normally_open_line_carries_nothing_and_is_no_island(tmp_path, switches):
    ring = {"from_node": list("ama"), "to_node": list("mbb"), "length_m": [1000, 1000, 10], "conductor": "wire"}
    result = run(tmp_path, two_buses() | switches | {"lines": ring | {"is_normally_open": [False, None, True]}})
    assert line_kwh(result) == pytest.approx(DAY_KWH, rel=1e-4)
    assert not warnings_of(result)


def test_switches_at_both_ends_of_a_line(tmp_path):
    tables = sections(conductor="wire", length_m=1000)
    tables["switches"] = {"from_node": ["m", "b"], "to_node": ["b", "m"], "closed": True}
    assert line_kwh(run(tmp_path, tables)) == pytest.approx(DAY_KWH, rel=1e-4)
    tables["switches"]["closed"] = [True, False]
    tables["customers"] |= {"id": ["near", "cut off"], "node": ["m", "b"]}
    assert line_kwh(run(tmp_path, tables)) == pytest.approx(24 * two_bus_loss_kw(1000, ohm=1), rel=1e-4)


def test_a_regulator_on_a_lines_nodes_keeps_its_open_bypass(tmp_path):
    tables = two_buses()
    tables["regulators"] = {"from_node": ["a"], "to_node": "b", "v_set_pu": 1.05}
    tables["switches"] = {"from_node": ["b"], "to_node": "a", "closed": False}
    assert line_kwh(run(tmp_path, tables)) == pytest.approx(24 * two_bus_loss_kw(1000, kv=10.5), rel=0.01)
