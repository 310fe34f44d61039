"""Chooses between the kernel and pandapower."""

from collections.abc import Sequence

import numpy as np

from gridloss.flow.loops import has_taps, open_loops, written
from gridloss.flow.model import electrical_model
from gridloss.flow.radial import RadialCircuit
from gridloss.flow.rejoining import PhasesApartError
from gridloss.flow.solution import Circuit
from gridloss.flow.steady import STEADY_TABLES
from gridloss.flow.terminals import OWN_LAW_COLUMNS, ZIP_COLUMNS
from gridloss.network.connections import has_centre_tap
from gridloss.network.schema import OTHER_BUS_COLUMNS, Net
from gridloss.network.tree import Tree, bus_positions, find_tree
from gridloss.text import Text

PHASE_ROUND_LOOP = Text(
    "a phase reaches a bus only round a loop", "una fase llega a una barra solo a través de un anillo"
)
FED_BACKWARDS = Text("a regulator is fed from its output", "un regulador se alimenta por su salida")
HAS = Text("it has {what}", "tiene {what}")

# Columns of a user's own pandapower net that the kernel has no model for, unless they are zero.
_UNMODELLED = {
    "line": ("g_us_per_km",),
    "switch": ("z_ohm",),
    "shunt": ("p_mw",),
}
# Options of `runpp` that change the active power of a `gen`.
_GEN_OPTIONS = ("distributed_slack", "enforce_p_lims")


def circuit_of(net: Net, engine: str = "auto", watched: Sequence[int] = ()) -> Circuit:
    """One feeder's net, ready to be solved. `watched` are positions of buses whose branch is in no loop."""
    tree = find_tree(net)
    if engine == "auto" and why_pandapower(net, tree) is None:
        return RadialCircuit(net, tree, watched)
    from gridloss.flow.meshed import PandapowerCircuit

    return PandapowerCircuit(net, watched)


def why_pandapower(net: Net, tree: Tree) -> Text | None:
    """What keeps the kernel from solving this net, if anything does."""
    buses, rows = tree.fed_through("trafo")
    if (has_taps(net["trafo"])[rows] & (bus_positions(net, "trafo", "lv_bus")[rows] != buses)).any():
        return FED_BACKWARDS
    others = [name for name in unmodelled(net) if name not in STEADY_TABLES and name != "shunt.p_mw"]
    if "gen" in net and net["gen"]["in_service"].any():
        others += [option for option in _GEN_OPTIONS if net.get("user_pf_options", {}).get(option)]
    if others:
        return HAS.fill(what=", ".join(others))
    if tree.loops.any() and len(open_loops(net, tree).meetings):
        try:
            electrical_model(net, tree)
        except PhasesApartError:
            return PHASE_ROUND_LOOP
    return None


def unmodelled(net: Net) -> list[str]:
    """The tables and columns of a user's own pandapower net that gridloss's own tables cannot hold."""
    others = [table for table in OTHER_BUS_COLUMNS if table in net and net[table]["in_service"].any()]
    for table, columns in _UNMODELLED.items():
        present = [column for column in columns if column in net[table]]
        others += [f"{table}.{column}" for column in present if np.nan_to_num(net[table][column].to_numpy(float)).any()]
    return others


def unbalanced_elements(net: Net) -> int:
    """How many elements in service pandapower takes as balanced, though they are not."""
    count = 0
    for table in ("line", "trafo", "shunt", "load", "sgen"):
        frame = net[table]
        is_uneven = (frame["phases"] != "ABC").to_numpy() | written(frame, "phase_shares") | written(frame, "units")
        if table == "trafo":
            is_uneven |= frame["connection"].isin(["open_wye", "open_delta"]).to_numpy() | has_centre_tap(frame)
        count += int((is_uneven & frame["in_service"].to_numpy(bool)).sum())
    return count


def beyond_pandapower(net: Net) -> list[str]:
    """The columns in use that only the kernel has a model for."""
    own = {
        "ext_grid": ("r1_ohm", "x1_ohm"),
        "trafo": ("control",),
        "shunt": ("control",),
        "load": OWN_LAW_COLUMNS,
        "sgen": (*OWN_LAW_COLUMNS, *ZIP_COLUMNS),
    }
    return [
        f"{table}.{column}"
        for table, columns in own.items()
        for column in columns
        if column in net[table] and net[table][column][net[table]["in_service"]].dropna().astype(bool).any()
    ]
