"""Chooses between the kernel and pandapower."""

import numpy as np

from gridloss.flow.radial import RadialCircuit
from gridloss.flow.solution import Circuit
from gridloss.network.schema import OTHER_BUS_COLUMNS, Net
from gridloss.network.tree import Tree, bus_positions, find_tree
from gridloss.text import Text

MESHED = Text("it is meshed", "es enmallado")
SEVERAL_SOURCES = Text("it has several sources", "tiene varias fuentes")
FED_BACKWARDS = Text("a transformer is fed from its secondary", "un transformador se alimenta por su secundario")
HAS = Text("it has {what}", "tiene {what}")

# Columns of a user's own pandapower net that the kernel has no model for, unless they are zero.
_UNMODELLED = {
    "line": ("g_us_per_km",),
    "switch": ("z_ohm",),
    "shunt": ("p_mw",),
    "load": ("const_z_p_percent", "const_i_p_percent", "const_z_q_percent", "const_i_q_percent"),
}


def circuit_of(net: Net, engine: str = "auto") -> Circuit:
    """One feeder's net, ready to be solved."""
    tree = find_tree(net)
    if engine == "auto" and why_pandapower(net, tree) is None:
        return RadialCircuit(net, tree)
    from gridloss.flow.meshed import PandapowerCircuit

    return PandapowerCircuit(net)


def why_pandapower(net: Net, tree: Tree) -> Text | None:
    """What keeps the kernel from solving this net, if anything does."""
    if tree.loops.any():
        return MESHED
    if net["ext_grid"]["in_service"].sum() > 1:
        return SEVERAL_SOURCES
    buses, rows = tree.fed_through("trafo")
    is_regulator = net["trafo"]["kind"].to_numpy()[rows] == "regulator"
    if (is_regulator & (bus_positions(net, "trafo", "lv_bus")[rows] != buses)).any():
        return FED_BACKWARDS
    others = unmodelled(net)
    return HAS.fill(what=", ".join(others)) if others else None


def unmodelled(net: Net) -> list[str]:
    """The tables and columns of a user's own pandapower net that only pandapower has a model for."""
    others = [table for table in OTHER_BUS_COLUMNS if table in net and net[table]["in_service"].any()]
    for table, columns in _UNMODELLED.items():
        present = [column for column in columns if column in net[table]]
        others += [f"{table}.{column}" for column in present if np.nan_to_num(net[table][column].to_numpy(float)).any()]
    return others
