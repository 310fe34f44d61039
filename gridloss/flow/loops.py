"""Opens a feeder's loops, so that the kernel sweeps a tree, and says what must agree across each break."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gridloss.flow.kernel import records as at
from gridloss.flow.nodes import HAS_PHASE, SEQUENCE, Nodes
from gridloss.flow.ports import records
from gridloss.network.phases import ABC, LETTERS, masks
from gridloss.network.schema import BUS_COLUMNS, Net
from gridloss.network.tree import BRANCH_TABLES, Tree, bus_positions, closed_branches, find_tree, first_in_parallel

# As in nodes.py, with weights that can turn a phasor.
TIE = np.dtype([("node", int), ("weights", complex, 3), ("other", int), ("other_weights", complex, 3)])
_LINE, _TRAFO, _SWITCH = range(len(BRANCH_TABLES))


@dataclass(frozen=True)
class Opened:
    """The net in which each branch that closed a loop at one of `buses` ends at a new one, of `ends`.

    `meetings` are the buses whose own branch brings only some of their phases. A switch stands between the two.
    """

    net: Net
    tree: Tree
    ends: np.ndarray
    buses: np.ndarray
    meetings: np.ndarray


def written(frame: pd.DataFrame, column: str) -> np.ndarray:
    """Which rows have text in a column that the table may lack."""
    if column not in frame:
        return np.zeros(len(frame), bool)
    return (frame[column].notna() & (frame[column] != "")).to_numpy(bool)


def has_taps(trafo: pd.DataFrame) -> np.ndarray:
    return (trafo["kind"].to_numpy() == "regulator") | written(trafo, "control")


def open_loops(net: Net, tree: Tree) -> Opened:
    if not tree.loops.any() and not (tree.beside[0] == _TRAFO).any():
        return Opened(net, tree, *np.zeros((3, 0), int))
    bus = net["bus"]
    table, row, a, b = closed_branches(net)
    closes = _closes_a_loop(net, tree, table, row, a, b)
    fed = _fed_bus(tree, a, b)
    stays = ~closes & (fed >= 0)
    bus_mask = masks(bus["phases"])
    phases = _phases(net, table, row, a, b)
    brought = np.zeros(len(bus), int)
    np.bitwise_or.at(brought, fed[stays], np.where((table == _TRAFO) & (fed == a), bus_mask[a], phases)[stays])
    is_meeting = (brought > 0) & (brought != bus_mask) & tree.loops.any()
    meetings = tree.order[is_meeting[tree.order]]

    # A loop's branch is parted from its second bus, or from the first if only that is a meeting.
    at_first = closes & (table != _TRAFO) & is_meeting[a] & ~is_meeting[b]
    parted = np.where(stays, fed, np.where(at_first, a, b))
    copied = np.append(parted[closes], meetings)
    labels = bus.index.max() + 1 + np.arange(len(copied))
    label_of_meeting = np.full(len(bus), -1)
    label_of_meeting[meetings] = labels[closes.sum() :]
    label = np.where(stays, label_of_meeting[parted], -1)
    label[closes] = labels[: closes.sum()]

    opened = dict(net)
    for code, name in enumerate(BRANCH_TABLES):
        opened[name] = net[name].copy()
        for column, is_there in zip(BUS_COLUMNS[name], (parted != b, parted == b), strict=True):
            moved = (table == code) & is_there & (label >= 0)
            cells = net[name][column].to_numpy(np.int64, copy=True)
            cells[row[moved]] = label[moved]
            opened[name][column] = cells
    if len(meetings):
        links = pd.DataFrame({"bus": label_of_meeting[meetings], "element": bus.index[meetings], "closed": True})
        opened["switch"] = pd.concat([opened["switch"].reindex(columns=[*links, "name"]), links], ignore_index=True)
    # A branch with no phase in common with the bus hangs from its other end.
    own = np.where(phases > 0, phases, bus_mask[a + b - parted])
    letters = LETTERS[np.append(own[closes], brought[meetings])]
    opened["bus"] = pd.concat([bus, bus.iloc[copied].set_axis(labels).assign(phases=letters)])
    return Opened(opened, find_tree(opened), len(bus) + np.arange(closes.sum()), parted[closes], meetings)


def ties_across(nodes: Nodes, end: np.ndarray, bus: np.ndarray) -> np.ndarray:
    """A tie for each conductor that a loop's branch brings from the node at its `end` to that of its `bus`."""
    joins = HAS_PHASE[nodes.mask[end] & nodes.mask[bus]]
    for index in np.flatnonzero(nodes.table[end] == _TRAFO):
        windings = end[index]
        while nodes.kind[windings] != at.WINDINGS and nodes.bus[nodes.parent[windings]] < 0:
            windings = nodes.parent[windings]
        if nodes.kind[windings] == at.WINDINGS:
            joins[index] &= nodes.ratio[windings].any(axis=1)
    which, phase = np.nonzero(joins)
    return records(TIE, node=end[which], weights=np.eye(3)[phase], other=bus[which], other_weights=np.eye(3)[phase])


def turned(ties: np.ndarray, opened: Opened, nodes: Nodes, copies: int) -> np.ndarray:
    """The ties, with the angles that the tree leaves out between their two sides.

    These are the sources' own, and any part of a three-phase transformer's shift that its ratio lacks: all of it, where
    one conductor stands for three. Each turns every phasor below it alike, so it counts only across a break.
    """
    net, tree, trafo = opened.net, opened.tree, opened.net["trafo"]
    wound = np.flatnonzero((nodes.kind == at.WINDINGS) & (nodes.table == _TRAFO) & (nodes.mask == ABC))
    is_on_the_way = (nodes.bus[wound] >= 0) | np.isin(wound, nodes.parent)  # not the leaf of a circulating current
    wound = wound[(nodes.mask[nodes.parent[wound]] == ABC) & is_on_the_way]
    positive = np.einsum("i,nij,j->n", SEQUENCE.conj(), nodes.ratio[wound], SEQUENCE)
    is_forward = tree.parent[bus_positions(net, "trafo", "lv_bus")] == bus_positions(net, "trafo", "hv_bus")
    stated = np.radians(np.asarray(trafo.get("shift_degree", np.nan), float)) * np.where(is_forward, -1, 1)
    # Only pandapower's own transformers, with the core in the middle, state a shift that their connection may lack.
    stated = np.where(trafo["core"] == "middle", stated, np.nan)[nodes.row[wound]]
    left_out = np.zeros(len(trafo))
    left_out[nodes.row[wound]] = np.where(np.isnan(stated), np.angle(positive), stated)
    if copies == 1:
        left_out[nodes.row[wound]] -= np.angle(positive)

    angle = np.zeros(len(net["bus"]))
    angle[tree.table == _TRAFO] = left_out[tree.row[tree.table == _TRAFO]]
    grid = net["ext_grid"]
    live = grid["in_service"].to_numpy(bool)
    source_angle = np.broadcast_to(np.asarray(grid.get("va_degree", 0), float), len(grid))
    angle[bus_positions(net, "ext_grid")[live]] = np.radians(np.nan_to_num(source_angle[live]))
    angle = tree.from_source(angle)
    ties = ties.copy()
    ties["other_weights"] *= np.exp(1j * (angle[nodes.bus[ties["other"]]] - angle[nodes.bus[ties["node"]]]))[:, None]
    return ties


def behind(nodes: Nodes, which: np.ndarray) -> Nodes:
    """The nodes, and after them a bare one behind each of `which`, that takes over its bus and its children."""
    count = len(nodes)
    nodes = nodes.take(np.append(np.arange(count), which))
    new = count + np.arange(len(which))
    heir = np.append(np.arange(count), -1)
    heir[which] = new
    nodes = replace(nodes, parent=np.append(heir[nodes.parent[:count]], which))
    nodes.bus[which], nodes.charging[which] = -1, 0
    nodes.kind[new], nodes.impedance[new], nodes.ratio[new], nodes.rating[new] = at.PLAIN, 0, 0, 0
    return nodes


def _phases(net: Net, table: np.ndarray, row: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Those that each branch joins. A transformer is taken to feed all of its secondary's."""
    bus_mask = masks(net["bus"]["phases"])
    named = np.zeros(len(row), int)
    for code, name in enumerate(BRANCH_TABLES):
        if "phases" in net[name]:
            named[table == code] = masks(net[name]["phases"])[row[table == code]]
    is_regulator = table == _TRAFO
    is_regulator[is_regulator] = net["trafo"]["kind"].to_numpy()[row[is_regulator]] == "regulator"
    # A regulator lets the other phases through, unless they have regulators of their own.
    is_alone = is_regulator & (np.bincount(b[is_regulator], minlength=len(bus_mask))[b] == 1)
    named[(named == 0) | is_alone] = ABC
    return np.where((table == _TRAFO) & ~is_regulator, bus_mask[b], named & bus_mask[a] & bus_mask[b])


def _fed_bus(tree: Tree, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The end of each branch whose parent is the other end, or -1."""
    return np.select([tree.parent[b] == a, tree.parent[a] == b], [b, a], -1)


def _closes_a_loop(
    net: Net, tree: Tree, table: np.ndarray, row: np.ndarray, a: np.ndarray, b: np.ndarray
) -> np.ndarray:
    """All but each bus's own branch and those that make one segment with it. One with taps stands alone."""
    fed = _fed_bus(tree, a, b)
    is_tapped = table == _TRAFO
    is_tapped[is_tapped] = has_taps(net["trafo"])[row[is_tapped]]
    is_trees = (fed >= 0) & (tree.table[fed] == table) & (tree.row[fed] == row)
    own = np.zeros(len(net["bus"]) + 1, int)
    for preferred in (is_trees, is_tapped):
        own[fed[preferred]] = np.flatnonzero(preferred)
    own = own[fed]
    first = first_in_parallel(net, table, row, a, b)
    stays = (fed >= 0) & np.where(is_tapped[own], own == np.arange(len(own)), first == first[own])
    return ~stays & (tree.root[a] >= 0) & (tree.root[b] >= 0)
