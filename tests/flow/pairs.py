"""A net written table by table, solved by the kernel, beside the same network as hand-written OpenDSS text."""

import json

import numpy as np
import pandas as pd
import pytest

from gridloss.demand.model import Demand
from gridloss.flow import Conditions, circuit_of
from gridloss.flow.radial import RadialCircuit

TIGHT = Conditions(tolerance=1e-9)
KV = 12.47
VOLTS = KV * 1000 / 3**0.5
HEAD = f"""
new circuit.c bus1=s basekv={KV} pu=1 r1=1e-9 x1=1e-9 r0=1e-9 x0=1e-9
new linecode.mv nphases=3 r1=0.3 x1=0.4 r0=0.9 x0=1.3 c1=0 c0=0 units=km
new linecode.one nphases=1 rmatrix=[0.5] xmatrix=[0.7] cmatrix=[0] units=km
"""
_USUAL = {
    "bus": {"vn_kv": KV, "system": "wye", "level": "mv", "high_leg": None},
    "ext_grid": {"bus": "s", "vm_pu": 1.0, "va_degree": 0.0},
    "line": {"from_bus": 0, "to_bus": 0, "length_km": 1.0, "level": "mv", "max_i_ka": 0.4, "z_ohm_per_km": None}
    | {"r_ohm_per_km": 0.3, "x_ohm_per_km": 0.4, "r0_ohm_per_km": 0.9, "x0_ohm_per_km": 1.3, "c_nf_per_km": 0.0},
    "trafo": {"hv_bus": 0, "lv_bus": 0, "kind": "transformer", "connection": "dyn", "units": None, "core": "secondary"}
    | {"sn_mva": 0.5, "vn_hv_kv": KV, "vn_lv_kv": 0.4, "vk_percent": 5.0, "vkr_percent": 3.0, "shift_degree": 0.0}
    | {"pfe_kw": 0.0, "i0_percent": 0.0, "v_set_pu": np.nan, "max_a": np.nan, "reverse": None},
    "switch": {"bus": 0, "element": 0, "closed": True},
    "shunt": {"bus": 0, "type": "wye", "vn_kv": KV, "q_mvar": 0.0, "on_minute": np.nan, "off_minute": np.nan},
    "load": {"bus": 0, "type": "wye", "kw": 0.0, "kvar": 0.0},
    "sgen": {"bus": 0, "type": "wye", "kw": 0.0, "kvar": 0.0},
}
_ENDS = ("bus", "element", "from_bus", "to_bus", "hv_bus", "lv_bus")


def line(name, km, **columns):
    """Its name is its two buses."""
    return {"name": name, "from_bus": name[0], "to_bus": name[1], "length_km": km, **columns}


def trafo(name, **columns):
    return {"name": name, "hv_bus": name[0], "lv_bus": name[1], **columns}


def dss_line(name, km, phase=""):
    code = "one phases=1" if phase else "mv"
    return f"new line.{name} bus1={name[0]}{phase} bus2={name[1]}{phase} linecode={code} length={km} units=km\n"


def net_of(buses=None, **tables):
    """Buses are named by the elements. `buses` gives the columns of those that are not three-phase MV."""
    tables = {"ext_grid": [{}]} | tables
    net = {"f_hz": 60.0}
    for table, usual in _USUAL.items():
        usual = {"name": table, "phases": "ABC", "in_service": True} | usual
        rows = [
            usual | {key: json.dumps(value) if isinstance(value, list | dict) else value for key, value in row.items()}
            for row in tables.get(table, [])
        ]
        net[table] = pd.DataFrame(rows) if rows else pd.DataFrame([usual]).iloc[:0]
    ends = [(net[table], column) for table in _USUAL for column in _ENDS if column in net[table]]
    names = pd.Index(dict.fromkeys(name for frame, column in ends for name in frame[column]))
    for frame, column in ends:
        frame[column] = names.get_indexer(frame[column])
    usual = {"phases": "ABC", "in_service": True} | _USUAL["bus"]
    bus = net["bus"] = pd.DataFrame([usual | {"name": name} | (buses or {}).get(name, {}) for name in names])
    bus["v_base_v"] = bus["vn_kv"] * 1000 / np.where(bus["system"] == "split", 2, 3**0.5)
    return net


def demand_of(net, levels):
    """Loads follow `levels`, and generators are steady."""
    both = pd.concat([net["load"], net["sgen"]])
    generates = np.arange(len(both)) >= len(net["load"])
    return Demand(
        shapes=np.array([levels, np.ones(len(levels))], float),
        scaled=np.array([True, False]),
        month=np.zeros(len(levels), np.int64),
        minute=np.zeros(len(levels), np.int64),
        generates=generates,
        row=both.index.to_numpy(),
        shape=generates.astype(np.int64),
        p_kw=both[["kw"]].to_numpy(float),
        q_kvar=both[["kvar"]].to_numpy(float),
    )


def solve(net, levels, conditions=TIGHT):
    circuit = circuit_of(net)
    assert isinstance(circuit, RadialCircuit)
    return circuit.solve(demand_of(net, levels), conditions, elements=True, voltages=True)


def opendss(text, level):
    """That snapshot, from the taps and states that the text gives."""
    dss = pytest.importorskip("opendssdirect")
    settings = f"set loadmult={level} tolerance=1e-10 maxiterations=500 maxcontroliter=100"
    dss.Text.Commands(f"clear\nset defaultbasefrequency=60\n{HEAD}{text}\n{settings}\nsolve")
    assert dss.Solution.Converged()
    return dss


def assert_like_opendss(net, text, levels, rel=2e-5):
    """The head, each branch's loss, each line's loading, and energy conserved. Returns the solution."""
    solved = solve(net, levels)
    assert solved.converged.all()
    branches = [(table, name) for table in ("line", "trafo") for name in net[table]["name"]]
    heads, kwh, amperes = [], dict.fromkeys(branches, 0.0), dict.fromkeys(net["line"]["name"], 0.0)
    for level in levels:
        dss = opendss(text, level)
        head = np.zeros(2)
        for element in dss.Circuit.AllElementNames():
            dss.Circuit.SetActiveElement(element)
            kind, name = element.lower().split(".")
            # The units of a bank are name_1, name_2 and so on.
            key = ("trafo" if kind == "transformer" else kind, name.split("_")[0])
            if kind == "vsource":
                head -= np.reshape(dss.CktElement.Powers(), (-1, 2)).sum(axis=0)
            elif key in kwh:
                kwh[key] += dss.CktElement.Losses()[0] / 1000
            if kind == "line" and name in amperes:
                amperes[name] = max(amperes[name], *dss.CktElement.CurrentsMagAng()[::2])
        heads.append(head)
    assert np.c_[solved.head_kw, solved.head_kvar] == pytest.approx(np.array(heads), rel=rel, abs=0.03)
    ours = pd.concat([solved.elements[table]["loss_kwh"] for table in ("line", "trafo")])
    assert ours.tolist() == pytest.approx(list(kwh.values()), rel=5 * rel, abs=1e-3)
    loading_a = solved.elements["line"]["loading_max_pct"] * 10 * net["line"]["max_i_ka"]
    assert loading_a.tolist() == pytest.approx(list(amperes.values()), rel=5 * rel, abs=0.01)
    assert solved.head_kw + solved.generation_kw == pytest.approx(solved.load_kw + solved.loss_kw, abs=1e-3)
    assert solved.loss_kw.sum() == pytest.approx(ours.sum())
    return solved
