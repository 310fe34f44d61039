"""Arranges a feeder's nodes as the kernel's arrays: once whole, and once with unloaded chains merged."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numba import njit
from numpy.typing import ArrayLike

from gridloss.arrays import take
from gridloss.flow.kernel import records as at
from gridloss.flow.kernel.records import Layout
from gridloss.flow.model import Model
from gridloss.flow.nodes import HAS_PHASE, SEQUENCE, Nodes, conductor_pairs, ports_at
from gridloss.flow.windings import GROUND
from gridloss.formulas import STEP_PU
from gridloss.network.phases import COUNT


@dataclass(frozen=True)
class Placed:
    """A layout with its keys: the node of each segment, the wire of each node and phase (or -1), and the ports."""

    layout: Layout
    order: np.ndarray
    wire: np.ndarray
    ports: np.ndarray
    port_order: np.ndarray


@dataclass(frozen=True)
class SweepPlan:
    """The sweeps run on `merged`; `whole` then reads its currents. `impedance` is by merged node and phase.

    Each load or generator draws `share` of its power at each of its `targets` (-1 for none): a wire of `merged`, or a
    port, counted after the wires.
    """

    merged: Placed
    whole: Placed
    impedance: np.ndarray
    targets: np.ndarray
    share: np.ndarray


def plan(model: Model) -> SweepPlan:
    nodes, ports = model.nodes, model.ports
    node, a, b, share = _terminal_pairs(model.terminals)
    between = (b != GROUND) & (a != GROUND)
    pair, pair_of = np.unique((node * 9 + a * 3 + b)[between], return_inverse=True)
    load_ports = ports_at(pair // 9, pair // 3 % 3, pair % 3)

    is_loaded = np.asarray(nodes.charging.any(axis=1))
    connected = model.terminals["node"][model.terminals["node"] >= 0]
    is_loaded[np.concatenate([connected, ports["node"], model.units["node"]])] = True
    is_line = nodes.kind <= at.COUPLED
    keeper, parent = _chains(_depth_first(nodes.parent, ~is_line)[0], nodes.parent, is_loaded, is_line)
    kept = np.flatnonzero(keeper == np.arange(len(nodes)))
    number = np.full(len(nodes) + 1, -1)
    number[kept] = np.arange(len(kept))
    few = replace(nodes.take(kept), parent=number[parent[kept]])
    absorbed = np.flatnonzero((keeper >= 0) & (number[:-1] < 0))
    np.add.at(few.impedance, number[keeper[absorbed]], nodes.impedance[absorbed])
    np.maximum.at(few.kind, number[keeper[absorbed]], nodes.kind[absorbed])

    every_port, units = np.concatenate([load_ports, ports]), model.units.copy()
    every_port["node"], units["node"] = number[every_port["node"]], number[units["node"]]
    merged = _place(few, every_port, units, model.copies)
    whole = _place(nodes, ports[ports["admittance"].real != 0], model.units, model.copies)
    carried = np.vstack([merged.wire, np.full(3, -1)])[number[keeper]]
    carried[carried < 0] = len(merged.layout.wires)
    whole.layout.wires["current"][whole.wire[whole.wire >= 0]] = carried[whole.wire >= 0]

    targets = np.where(a == GROUND, -1, merged.wire[number[node], a])
    targets[between] = len(merged.layout.wires) + np.argsort(merged.port_order)[pair_of]
    return SweepPlan(merged, whole, few.impedance, targets, share / model.copies)


def _terminal_pairs(terminals: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The node and conductors of up to three parts of each element; `a` is GROUND where there is no part."""
    pairs = np.full((8, 2, 3, 2), GROUND)
    for mask in range(1, 8):
        for delta in (0, 1):
            listed = conductor_pairs(mask, bool(delta))
            pairs[mask, delta, : len(listed)] = listed
    node = terminals["node"].to_numpy()
    chosen = pairs[np.where(node >= 0, terminals["mask"], 0), terminals["delta"].to_numpy(int)]
    parts = (chosen[..., 0] != GROUND).sum(axis=1)
    return np.repeat(node[:, None], 3, axis=1), chosen[..., 0], chosen[..., 1], 1 / np.maximum(parts, 1)


def _place(nodes: Nodes, ports: np.ndarray, units: np.ndarray, copies: int) -> Placed:
    order, size, level = _depth_first(nodes.parent, nodes.kind > at.COUPLED)
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    stack, upstream = 3 * level, 3 * take(level, nodes.parent, missing=at.SOURCE // 3)

    segment, phase = np.nonzero(HAS_PHASE[nodes.mask[order]])
    node = order[segment]
    wire = np.full((len(nodes), 3), -1)
    wire[node, phase] = np.arange(len(node))
    wires = _records(
        at.WIRE,
        charging=nodes.charging[node, phase],
        per_unit=nodes.base_v[node, phase] ** -2.0,
        upstream=upstream[node] + phase,
        voltage=stack[node] + phase,
        current=np.arange(len(node)),
    )

    port_order = np.argsort(place[ports["node"]], kind="stable")
    ports = ports[port_order]
    on, a, b = ports["node"], ports["a"], ports["b"]
    port_records = _records(
        at.PORT,
        admittance=ports["admittance"],
        voltage=stack[on] + a,
        other_voltage=np.where(b == GROUND, at.GROUND, stack[on] + b),
        current=wire[on, a],
        other_current=np.where(b == GROUND, -1, wire[on, b]),
        switch=-1,
    )
    # Units keep the model's order, so that the whole and the merged layouts share their steps.
    regulator, a, b = units["node"], units["a"], units["b"]
    unit_records = _records(
        at.UNIT,
        set_v=units["set_v"],
        upstream=upstream[regulator] + a,
        other_upstream=np.where(b == GROUND, at.GROUND, upstream[regulator] + b),
        voltage=stack[regulator] + a,
        other_voltage=np.where(b == GROUND, at.GROUND, stack[regulator] + b),
        neutral_in_reverse=units["neutral_in_reverse"],
    )
    returned, returns = _returns(nodes, wire, regulator, a, b)
    finished = (place + size - 1)[returned]
    returns = returns[np.lexsort((-place[returned], finished))]

    kind, count, positions = nodes.kind[order], COUNT[nodes.mask[order]], np.arange(len(order))
    kind[(kind == at.COUPLED) & (count == 1)] = at.PLAIN
    # The phases that are present come first.
    present = np.argsort(~HAS_PHASE, axis=1, kind="stable")[nodes.mask[order]]
    general, mutual = np.flatnonzero(kind != at.PLAIN), np.where(count > 1, nodes.impedance[order, 0, 1], 0)
    rows = present[general]
    segments = _records(
        at.SEGMENT,
        own=nodes.impedance[order, present[:, 0], present[:, 0]] - mutual,
        mutual=mutual,
        kind=kind,
        matrix=np.cumsum(kind != at.PLAIN) - 1,
        upstream=upstream[order],
        first_wire=np.cumsum(count) - count,
        wire_end=np.cumsum(count),
        port_end=np.searchsorted(place[on], positions, "right"),
        return_end=np.searchsorted(np.sort(finished), positions, "right"),
        first_unit=np.searchsorted(regulator, order, "left"),
        unit_end=np.searchsorted(regulator, order, "right"),
        **{name: getattr(nodes, name)[order] for name in ("rating", "category", "by_power", "between")},
    )
    layout = Layout(
        segments,
        wires,
        port_records,
        returns,
        unit_records,
        np.ascontiguousarray(nodes.impedance[order[general, None, None], rows[:, :, None], rows[:, None, :]]),
        np.ascontiguousarray(nodes.ratio[order[general, None], rows]),
        (nodes.base_v[0] * SEQUENCE)[: count[0]],
        int(level.max()) + 1,
        float(copies),
    )
    return Placed(layout, order, wire, ports, port_order)


def _returns(
    nodes: Nodes, wire: np.ndarray, regulator: np.ndarray, a: np.ndarray, b: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The entries of Aᵀ, and the node of each."""
    passing, phase = np.nonzero((wire >= 0) & ((nodes.kind != at.WINDINGS) & (nodes.parent >= 0))[:, None])
    wound = np.flatnonzero(nodes.kind == at.WINDINGS)
    which, secondary, primary = np.nonzero(nodes.ratio[wound])
    unit, delta = np.arange(len(regulator)), b != GROUND
    parts: list[tuple[ArrayLike, ...]] = [
        (passing, phase, phase, 1.0, -1),
        (wound[which], secondary, primary, nodes.ratio[wound[which], secondary, primary], -1),
        (regulator, a, a, STEP_PU, unit),
        (regulator[delta], a[delta], b[delta], -STEP_PU, unit[delta]),
    ]
    columns = zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
    node, source, target, share, unit = (np.concatenate(column) for column in columns)
    return node, _records(
        at.RETURN, source=wire[node, source], target=wire[nodes.parent[node], target], share=share, unit=unit
    )


def _records(dtype: np.dtype, **columns: np.ndarray | int) -> np.ndarray:
    records = np.zeros(np.size(next(iter(columns.values()))), dtype)
    for name, values in columns.items():
        records[name] = values
    return records


@njit(cache=True)
def _depth_first(parent: np.ndarray, keeps_upstream: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The order from node 0, and each node's subtree size and stack level.

    The largest child comes last and overwrites its parent's voltages, so the stack is about log2(nodes) deep.
    """
    count = len(parent)
    size, waiting, upward, done = np.ones(count, np.int64), np.zeros(count, np.int64), np.empty(count, np.int64), 0
    for node in range(1, count):
        waiting[parent[node]] += 1
    largest = np.full(count, -1)
    for leaf in range(count):
        node = leaf
        while node > 0 and waiting[node] == 0:
            above, waiting[node], upward[done] = parent[node], -1, node
            done += 1
            size[above] += size[node]
            waiting[above] -= 1
            if largest[above] < 0 or size[node] > size[largest[above]]:
                largest[above] = node
            node = above
    place, free, level = np.zeros(count, np.int64), np.ones(count, np.int64), np.full(count, 2)
    order = np.zeros(count, np.int64)
    for node in upward[:done][::-1]:
        above = parent[node]
        is_last = largest[above] == node
        place[node] = place[above] + size[above] - size[node] if is_last else free[above]
        free[above] += 0 if is_last else size[node]
        level[node] = level[above] + (0 if is_last and not keeps_upstream[node] else 1)
        free[node], order[place[node]] = place[node] + 1, node
    return order, size, level


@njit(cache=True)
def _chains(
    order: np.ndarray, parent: np.ndarray, is_loaded: np.ndarray, is_line: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each node, the one whose current it carries (-1 for none), and that one's parent once chains are merged."""
    keeper, children, child = np.full(len(order), -1), np.zeros(len(order), np.int64), np.zeros(len(order), np.int64)
    above = parent.copy()
    for node in order[::-1]:
        if node > 0 and not is_loaded[node] and children[node] == 1 and is_line[node] and is_line[child[node]]:
            keeper[node] = keeper[child[node]]
            above[keeper[node]] = parent[node]
        elif node == 0 or is_loaded[node] or children[node]:
            keeper[node] = node
        if node > 0 and keeper[node] >= 0:
            children[parent[node]] += 1
            child[parent[node]] = node
    return keeper, above
