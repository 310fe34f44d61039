"""Arranges a feeder's nodes as the kernel's arrays: once whole, and once with unloaded chains merged."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from gridloss.arrays import take
from gridloss.compiling import compiled
from gridloss.flow.compensation import compensation, tie_ends
from gridloss.flow.kernel import records as at
from gridloss.flow.kernel.records import Controls, Layout, Parts, Ties
from gridloss.flow.model import Model
from gridloss.flow.nodes import HAS_PHASE, SEQUENCE, Nodes, ports_at
from gridloss.flow.ports import as_shunts, records, with_series
from gridloss.flow.windings import GROUND
from gridloss.network.phases import COUNT

# For each mask, the phases in the order of its wires.
_PRESENT_FIRST = np.argsort(~HAS_PHASE, axis=1, kind="stable")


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

    Each part of a load or generator draws at one of `targets` (-1 for none): a wire of `merged`, or a port, counted
    after the wires. `part_order` lists the model's parts in the order of `parts`.
    """

    merged: Placed
    whole: Placed
    impedance: np.ndarray
    targets: np.ndarray
    ties: Ties
    controls: Controls
    parts: Parts
    part_order: np.ndarray


def plan(model: Model, watched: np.ndarray) -> SweepPlan:
    """The voltages of the `watched` nodes can be read after each block of hours."""
    nodes, ports, terminals = model.nodes, model.ports, model.terminals
    a, b, law = terminals.a, terminals.b, terminals.law
    node = np.repeat(terminals.node[:, None], 3, axis=1)
    at_port = (a != GROUND) & ((b != GROUND) | (law >= 0))
    sizes = (len(nodes), 3, 4, len(model.laws) + 1)
    keys = np.ravel_multi_index((node[at_port], a[at_port], b[at_port] + 1, law[at_port] + 1), sizes)
    keys, port_of = np.unique(keys, return_inverse=True)
    on, first, second, by_law = np.unravel_index(keys, sizes)
    load_ports = as_shunts(ports_at(on, first, second - 1), law=by_law - 1)

    # These are read after the sweep.
    read = [model.heads, model.ties["node"], model.ties["other"], model.sensors["node"], model.sensors["current_node"]]
    pinned = np.setdiff1d(np.concatenate(read), [-1])
    is_loaded = np.asarray(nodes.charging.any(axis=1))
    is_loaded[np.concatenate([terminals.node[terminals.node >= 0], ports["node"], model.units["node"], pinned])] = True
    is_line = nodes.kind <= at.COUPLED
    keeper, parent = _chains(_depth_first(nodes.parent, ~is_line)[0], nodes.parent, is_loaded, is_line)
    kept = np.flatnonzero(keeper == np.arange(len(nodes)))
    number = np.full(len(nodes) + 1, -1)
    number[kept] = np.arange(len(kept))
    few = replace(nodes.take(kept), parent=number[parent[kept]])
    absorbed = np.flatnonzero((keeper >= 0) & (number[:-1] < 0))
    np.add.at(few.impedance, number[keeper[absorbed]], nodes.impedance[absorbed])
    np.maximum.at(few.kind, number[keeper[absorbed]], nodes.kind[absorbed])

    def renumbered(items: np.ndarray, *fields: str) -> np.ndarray:
        items = items.copy()
        for field in fields:
            items[field] = number[items[field]]
        return items

    merged_model = replace(
        model,
        nodes=few,
        heads=number[model.heads],
        ports=renumbered(np.concatenate([load_ports, ports]), "node"),
        units=renumbered(model.units, "node"),
        sensors=renumbered(model.sensors, "node", "current_node"),
        ties=renumbered(model.ties, "node", "other"),
    )
    merged = _place(merged_model, number[pinned])
    whole = _place(replace(model, ports=ports[ports["admittance"].real != 0], ties=model.ties[:0]), watched)
    carried = np.vstack([merged.wire, np.full(3, -1)])[number[keeper]]
    carried[carried < 0] = len(merged.layout.wires)
    whole.layout.wires["current"][whole.wire[whole.wire >= 0]] = carried[whole.wire >= 0]

    targets = np.where(a == GROUND, -1, merged.wire[number[node], a])
    targets[at_port] = len(merged.layout.wires) + np.argsort(merged.port_order)[port_of]
    ties = compensation(merged_model.ties, few, merged.layout, merged.order, merged.wire, model.start)
    return SweepPlan(
        merged, whole, few.impedance, targets, ties, _controls(merged_model, merged), *_parts(model, whole)
    )


def _controls(model: Model, placed: Placed) -> Controls:
    sensors, wires = model.sensors, placed.layout.wires
    # A conductor that is not there counts as earth, and carries nothing.
    wire = np.pad(placed.wire, (0, 1), constant_values=-1)
    current = wire[sensors["current_node"], sensors["a"]]
    placed_sensors = records(
        at.SENSOR,
        voltage=take(wires["voltage"], wire[sensors["node"], sensors["a"]], missing=at.GROUND),
        other_voltage=take(wires["voltage"], wire[sensors["node"], sensors["b"]], missing=at.GROUND),
        current=np.where(current >= 0, current, len(wires)),
        **{name: sensors[name] for name in ("volts_share", "amperes_share", "power_share")},
    )
    return Controls(model.controls, placed_sensors, model.start, model.holders, np.eye(len(model.holders)))


def _parts(model: Model, whole: Placed) -> tuple[Parts, np.ndarray]:
    """Also sets the segments' `part_end`."""
    segment = np.argsort(whole.order)[model.parts["node"]]
    order = np.argsort(segment, kind="stable")
    whole.layout.segments["part_end"] = np.searchsorted(segment[order], np.arange(len(whole.order)), "right")
    parts = model.parts[order]
    present = _PRESENT_FIRST[model.nodes.mask[parts["node"]]]
    cells = np.arange(len(parts))[:, None, None], present[:, :, None], present[:, None, :]
    share, resistance = (np.ascontiguousarray(parts[name][cells], complex) for name in ("share", "resistance"))
    return Parts(share, resistance, parts["rating"].copy()), order


def _place(model: Model, pinned: np.ndarray) -> Placed:
    """The voltages of the `pinned` nodes outlast the sweep."""
    nodes, ports, units = model.nodes, model.ports, model.units
    order, size, level = _depth_first(nodes.parent, nodes.kind > at.COUPLED)
    level[pinned] = level.max() + 1 + np.arange(len(pinned))
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    stack, upstream = 3 * level, 3 * take(level, nodes.parent, missing=at.SOURCE // 3)

    segment, phase = np.nonzero(HAS_PHASE[nodes.mask[order]])
    node = order[segment]
    wire = np.full((len(nodes), 3), -1)
    wire[node, phase] = np.arange(len(node))
    wires = records(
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
    port_records = records(
        at.PORT,
        admittance=ports["admittance"],
        voltage=stack[on] + a,
        other_voltage=np.where(b == GROUND, at.GROUND, stack[on] + b),
        current=wire[on, a],
        other_current=np.where(b == GROUND, -1, wire[on, b]),
        law=ports["law"],
        switch=-1,
        state=ports["state"],
    )
    # Units keep the model's order, so that the whole and the merged layouts share their steps.
    regulator, a, b = units["node"], units["a"], units["b"]
    unit_records = records(
        at.UNIT,
        set_v=units["set_v"],
        step=units["step"],
        row=units["row"],
        upstream=upstream[regulator] + a,
        other_upstream=np.where(b == GROUND, at.GROUND, upstream[regulator] + b),
        voltage=stack[regulator] + a,
        other_voltage=np.where(b == GROUND, at.GROUND, stack[regulator] + b),
        neutral_in_reverse=units["neutral_in_reverse"],
    )
    returned, returns = _returns(nodes, wire, units)
    finished = (place + size - 1)[returned]
    # A tie's current joins its node's own, before that is returned.
    _, tied, tied_wire, _ = tie_ends(model.ties, wire)
    drawn = records(at.RETURN, source=len(wires) + 1 + np.arange(len(tied)), target=tied_wire, share=1.0, unit=-1)
    returns, returned, finished = (
        np.concatenate([drawn, returns], dtype=at.RETURN),
        np.append(tied, returned),
        np.append(place[tied], finished),
    )
    returns = returns[np.lexsort((-place[returned], finished))]

    kind, count, positions = nodes.kind[order], COUNT[nodes.mask[order]], np.arange(len(order))
    kind[(kind == at.COUPLED) & (count == 1)] = at.PLAIN
    present = _PRESENT_FIRST[nodes.mask[order]]
    general, mutual = np.flatnonzero(kind != at.PLAIN), np.where(count > 1, nodes.impedance[order, 0, 1], 0)
    rows = present[general]
    segments = records(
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
        hidden=nodes.bus[order] < 0,
        first_unit=np.searchsorted(regulator, order, "left"),
        unit_end=np.searchsorted(regulator, order, "right"),
        **{name: getattr(nodes, name)[order] for name in ("rating", "category", "by_power", "between")},
    )
    source, phase = np.nonzero(wire[model.heads] >= 0)
    head = model.heads[source]
    heads = records(
        at.HEAD,
        v_share=(source == 0) / COUNT[nodes.mask[head]] / nodes.base_v[head, phase],
        voltage=stack[head] + phase,
        current=wire[head, phase],
    )
    layout = Layout(
        segments,
        wires,
        port_records,
        returns,
        unit_records,
        with_series(model.laws),
        heads,
        np.ascontiguousarray(nodes.impedance[order[general, None, None], rows[:, :, None], rows[:, None, :]]),
        np.ascontiguousarray(nodes.ratio[order[general, None], rows]),
        (nodes.base_v[0] * SEQUENCE)[: count[0]],
        int(level.max()) + 1,
        float(model.copies),
    )
    return Placed(layout, order, wire, ports, port_order)


def _returns(nodes: Nodes, wire: np.ndarray, units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The entries of Aᵀ, and the node of each."""
    passing, phase = np.nonzero((wire >= 0) & ((nodes.kind != at.WINDINGS) & (nodes.parent >= 0))[:, None])
    wound = np.flatnonzero(nodes.kind == at.WINDINGS)
    which, secondary, primary = np.nonzero(nodes.ratio[wound])
    delta = units[units["b"] != GROUND]
    parts: list[tuple[ArrayLike, ...]] = [
        (passing, phase, phase, 1.0, -1),
        (wound[which], secondary, primary, nodes.ratio[wound[which], secondary, primary], -1),
        (units["node"], units["a"], units["a"], units["step"], units["row"]),
        (delta["node"], delta["a"], delta["b"], -delta["step"], delta["row"]),
    ]
    columns = zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
    node, source, target, share, unit = (np.concatenate(column) for column in columns)
    return node, records(
        at.RETURN, source=wire[node, source], target=wire[nodes.parent[node], target], share=share, unit=unit
    )


@compiled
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


@compiled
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
