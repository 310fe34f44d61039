"""The way in for a whole model from another tool: its reader gives the net's tables, and the rest is common.

A model states its own phases and voltages, so neither is traced. Nothing in it is opened: its loops are kept.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gridloss.findings import Findings, Kind
from gridloss.network import capacitors, phases, radial, voltages
from gridloss.network.build import Modelling, choose_feeders
from gridloss.network.depth import cut_at_depth
from gridloss.network.pandapower.adopt import OUR_DEFAULTS, SWITCH_AT, adopt
from gridloss.network.schema import BUS_COLUMNS, LAYER_OF, OTHER_BUS_COLUMNS, TABLES, Net, mean_kw
from gridloss.network.tree import Tree, bus_positions, find_tree
from gridloss.text import some_of

UNSUPPLIED = Kind(
    "unserved_energy",
    "warning",
    "No source reaches {count:,} loads with {kwh:,.0f} kWh a year, which stay out of the flow ({ids}). Check the "
    "switches.",
    "Ninguna fuente llega a {count:,} cargas con {kwh:,.0f} kWh al año, que quedan fuera del flujo ({ids}). Revise los "
    "interruptores.",
    grave=True,
)

_POWER = {"p_mw": 0.0, "q_mvar": 0.0, "scaling": 1.0, "type": "wye", "type_given": True}
# The columns that a reader may leave out, and what they then are. NaN is refused where a value is needed.
_USUAL: dict[str, dict[str, Any]] = {
    "bus": {"vn_kv": np.nan, "geo": None},
    "ext_grid": {"vm_pu": 1.0, "va_degree": 0.0},
    "line": dict.fromkeys(("length_km", "r_ohm_per_km", "x_ohm_per_km", "max_i_ka"), np.nan)
    | {"c_nf_per_km": 0.0, "g_us_per_km": 0.0, "parallel": 1, "df": 1.0, "conductor": None, "geo": None},
    "trafo": dict.fromkeys(("sn_mva", "vn_hv_kv", "vn_lv_kv", "vk_percent", "vkr_percent"), np.nan)
    | {"pfe_kw": 0.0, "i0_percent": 0.0, "shift_degree": 0.0, "parallel": 1, "df": 1.0}
    | {"tap_changer_type": None, "tap_neutral": np.nan, "tap_pos": np.nan},
    "switch": {"et": "b", "closed": True},
    "shunt": {"p_mw": 0.0, "q_mvar": np.nan, "vn_kv": np.nan, "step": 1, "type_given": True},
    "load": _POWER,
    "sgen": _POWER,
}


def from_tables(tables: Mapping[str, pd.DataFrame], f_hz: float, findings: Findings) -> Net:
    """The net that a reader's tables describe. It may leave out any table, and any column that has a usual value.

    Tables and columns are those of `schema.py`, with pandapower's meanings. Elements name buses by their index.
    """
    saved: Net = {**tables, "f_hz": f_hz}
    for table in TABLES:
        no_rows = pd.DataFrame({column: np.zeros(0, np.int64) for column in BUS_COLUMNS.get(table, ())})
        frame = tables[table].copy() if len(tables.get(table, ())) else no_rows
        state = {} if table == "switch" else {"in_service": True}
        for column, usual in ({"name": None} | state | _USUAL[table]).items():
            if column not in frame:
                frame[column] = usual
            elif usual is not None and frame[column].isna().any():
                frame[column] = frame[column].astype(object).where(frame[column].notna(), usual).infer_objects()
        saved[table] = frame
    net = adopt(saved, findings)
    findings.refuse_if_errors()
    return net


def usual_row(table: str) -> dict[str, Any]:
    """The cells of a new element that states nothing."""
    shares = {f"const_{kind}_{power}_percent": 0.0 for kind in "zi" for power in "pq"}
    return {"in_service": True, "phases": "ABC"} | shares | _USUAL[table] | OUR_DEFAULTS[table]


def trace_model(adopted: Net, modelling: Modelling, findings: Findings) -> Net:
    """What `build_net` is to layers."""
    net: Net = {name: value.copy() if isinstance(value, pd.DataFrame) else value for name, value in adopted.items()}
    # Branches that only pandapower solves still carry the supply onwards.
    links = [
        net[table].assign(bus=net[table][columns[0]], element=net[table][other], closed=net[table]["in_service"])
        for table, columns in OTHER_BUS_COLUMNS.items()
        for other in (columns[1:] if table in net else ())
    ]
    tree = find_tree(
        {**net, "switch": pd.concat([frame[["bus", "element", "closed"]] for frame in (net["switch"], *links)])}
    )
    buses, rows = tree.fed_through("line")
    is_backwards = rows[bus_positions(net, "line", "to_bus")[rows] != buses]
    for pair in (SWITCH_AT.keys(), SWITCH_AT.values()):
        ends = [net["line"].columns.get_loc(column) for column in pair if column in net["line"]]
        net["line"].iloc[is_backwards, ends] = net["line"].iloc[is_backwards, ends[::-1]].to_numpy()
    for table in ("ext_grid", "line", "trafo", "shunt", "load", "sgen"):
        net[table]["feeder"] = None
    was_on = net["load"]["in_service"].copy()
    radial.name_feeders(net, tree, findings)
    for table in OTHER_BUS_COLUMNS.keys() & net.keys():
        net[table]["feeder"] = net["bus"]["feeder"].to_numpy()[bus_positions(net, table, OTHER_BUS_COLUMNS[table][0])]
    net["load"] = net["load"][was_on]
    lost = net["load"][~net["load"]["in_service"]]
    if len(lost):
        findings.add(
            UNSUPPLIED, LAYER_OF["load"], count=len(lost), kwh=mean_kw(lost).sum() * 8760, ids=some_of(lost["name"])
        )
    _trace_systems(net, tree)
    capacitors.find_watched_lines(net, tree, net["line"].rename(columns={"name": "id"}), findings)
    net["trafo"] = net["trafo"].assign(kv_lv=net["trafo"]["vn_lv_kv"], kva=net["trafo"]["sn_mva"] * 1000)
    net = cut_at_depth(net, tree, modelling.depth, modelling.by_kva, modelling.metered, findings)
    net["trafo"] = net["trafo"].drop(columns=["kv_lv", "kva"])
    if modelling.depth != "lv" or modelling.by_kva:
        # What the model's own tool says that it loses is of all of it.
        net["ext_grid"] = net["ext_grid"].drop(columns="own_loss_kw", errors="ignore")
    net = choose_feeders(net, modelling.feeders, findings)
    _fit_phases(net, adopted, findings)
    capacitors.set_capacitor_controls(net, findings)
    return net


def _trace_systems(net: Net, tree: Tree) -> None:
    """A bus keeps the `system` and `v_base_v` that the model states."""
    bus = net["bus"]
    stated = bus.filter(["system", "v_base_v"])
    voltages.trace_systems(net, tree)
    for column, cells in stated.items():
        bus[column] = cells.where(cells.notna(), bus[column])


def _fit_phases(net: Net, adopted: Net, findings: Findings) -> None:
    """An element whose connection is given keeps it, unless a cut moved it or its phases do not arrive."""
    phases.fit_phases(net, findings)
    present = phases.masks(net["bus"]["phases"])
    for table in ("load", "sgen", "shunt"):
        frame = net[table]
        if "type_given" not in frame:
            continue
        stated = adopted[table].reindex(frame.index)
        arrives = phases.masks(stated["phases"]) & ~present[bus_positions(net, table)] == 0
        is_kept = frame["type_given"].eq(True) & (frame["bus"] == stated["bus"]) & arrives
        frame["type_given"] = is_kept
        for column in ("phases", "type"):
            frame[column] = stated[column].where(is_kept, frame[column])
        if "phase_shares" in frame:
            is_same = (frame["phases"] == stated["phases"]) & (frame["type"] == stated["type"])
            frame["phase_shares"] = frame["phase_shares"].where(is_same, None)
