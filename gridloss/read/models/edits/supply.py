"""A model states each bus's phases and voltage. After edits, they follow what then supplies the bus."""

import numpy as np

from gridloss.findings import Findings, Kind
from gridloss.network.phases import ABC, LETTERS, masks
from gridloss.network.schema import BUS_COLUMNS, LAYER_OF, Net
from gridloss.network.tree import BRANCH_TABLES, Tree, bus_positions, find_tree

UNREACHED = Kind(
    "edit_phase_not_supplied",
    "error",
    "After the edits it is on {named}, but only {present} reaches it. Set its `phases` too, or those upstream.",
    "Tras los cambios está en {named}, pero solo le llega {present}. Asigne también sus `phases`, o las de aguas "
    "arriba.",
)
OTHER_VOLTAGE = Kind(
    "edit_joins_voltages",
    "error",
    "After the edits it joins a node of {first:g} kV to one of {second:g} kV. Leave it open, or correct its nodes.",
    "Tras los cambios une un nodo de {first:g} kV con uno de {second:g} kV. Déjelo abierto, o corrija sus nodos.",
)
_TRAFO, _SWITCH = map(BRANCH_TABLES.index, ("trafo", "switch"))
_SAME_VOLTAGE = 0.05


def follow_supply(net: Net, unedited: Net, findings: Findings) -> None:
    """Only what the edits changed is touched or judged: the rest stays as the model states it."""
    tree, old_tree = find_tree(net), find_tree(unedited)
    bus, new_buses = net["bus"], len(net["bus"]) - len(unedited["bus"])
    present, old_present = _phases_reaching(net, tree), _phases_reaching(unedited, old_tree)
    is_other = (present != np.pad(old_present, (0, new_buses))) & (present > 0)
    bus["phases"] = np.where(is_other, LETTERS[present], bus["phases"])
    if not tree.loops.any():  # in a mesh, a phase may come round a loop
        known = _unreached(unedited, old_tree, old_present)
        for (table, name), (named, reaching) in _unreached(net, tree, present).items():
            if (table, name) not in known:
                findings.add(UNREACHED, LAYER_OF[table], name, named=named, present=reaching)
    known_joins = _between_voltages(unedited)
    for (table, name), (first, second) in _between_voltages(net).items():
        if (table, name) not in known_joins:
            findings.add(OTHER_VOLTAGE, LAYER_OF[table], name, first=first, second=second)


def _phases_reaching(net: Net, tree: Tree) -> np.ndarray:
    """By bus, as a mask: its lines' phases, those before its switch, or its own behind a transformer. 0 if dead."""
    present = np.where(tree.root < 0, 0, np.where(tree.table == _TRAFO, masks(net["bus"]["phases"]), 0))
    present[(tree.root >= 0) & (tree.parent < 0)] = ABC
    buses, rows = tree.fed_through("line")
    np.bitwise_or.at(present, buses, masks(net["line"]["phases"])[rows])
    above = tree.nearest(tree.table != _SWITCH)
    return np.where(tree.root >= 0, present[above], 0)


def _unreached(net: Net, tree: Tree, present: np.ndarray) -> dict[tuple[str, str], tuple[str, str]]:
    found = {}
    for table in ("line", "trafo"):
        buses, rows = tree.fed_through(table)
        named, reaching = masks(net[table]["phases"])[rows], present[tree.parent[buses]]
        for at in np.flatnonzero(named & ~reaching):
            found[table, net[table]["name"].iloc[rows[at]]] = (LETTERS[named[at]], LETTERS[reaching[at]])
    return found


def _between_voltages(net: Net) -> dict[tuple[str, str], tuple[float, float]]:
    found = {}
    kv = net["bus"]["vn_kv"].to_numpy(float)
    for table, state in (("line", "in_service"), ("switch", "closed")):
        first, second = (kv[bus_positions(net, table, column)] for column in BUS_COLUMNS[table])
        for row in np.flatnonzero(net[table][state].to_numpy(bool) & (np.abs(first / second - 1) > _SAME_VOLTAGE)):
            found[table, net[table]["name"].iloc[row]] = (first[row], second[row])
    return found
