"""Reads losses, voltages and loading off a solved block, on the network with nothing merged."""

from typing import Any

import numpy as np

from gridloss.flow.kernel import records as at
from gridloss.flow.kernel.lanes import (
    conj,
    dot,
    highest,
    inlined,
    kernel,
    lanes,
    larger,
    lowest,
    norm,
    phasor,
    phasors,
    smaller,
    spread,
    store,
    total,
)
from gridloss.flow.kernel.records import Layout, Parts, Work
from gridloss.flow.kernel.sweep import apply_steps, coupled_drop, idle_voltage


@inlined
def _part_figures(layout: Layout, segment: Any, parts: Parts, part: int, work: Work) -> tuple[Any, Any]:
    """The loss and the square of the loading of one of a segment's elements in parallel."""
    wires, first = layout.wires, segment.first_wire
    loss = loading = spread(0.0)
    power = phasor(0.0, 0.0)
    for k in range(first, segment.wire_end):
        carried = drop = phasor(0.0, 0.0)
        for other in range(first, segment.wire_end):
            current = phasors(work.currents, wires[other].current)
            carried += parts.share[part, k - first, other - first] * current
            drop += parts.resistance[part, k - first, other - first] * current
        loss += dot(drop, phasors(work.currents, wires[k].current))
        loading = larger(norm(carried), loading)
        power += phasors(work.voltages, wires[k].voltage) * conj(carried)
    return loss, (norm(power) if segment.by_power else loading) * parts.rating[part]


@inlined
def _gather(figures: np.ndarray, row: int, loss: Any, loading: Any, work: Work) -> None:
    figures[row, at.SERIES_WH] += total(loss * lanes(work.given, at.WEIGHT))
    figures[row, at.MOST_LOADING] = max(figures[row, at.MOST_LOADING], highest(loading))


@kernel
def survey(layout: Layout, parts: Parts, work: Work, figures: np.ndarray, states: np.ndarray) -> None:
    """Fill `work.found`. Unless they are empty, `figures` gathers by segment and `states` takes each wire's V and I."""
    voltages, currents, wires, found = work.voltages, work.currents, layout.wires, work.found
    for row in range(at.LOSSES, at.FOUND_ROWS):
        store(found, row, 0.0)
    least_v, most_v, most_loading = spread(np.inf), spread(0.0), spread(0.0)
    port_at = part_at = 0
    for index in range(len(layout.segments)):
        segment = layout.segments[index]
        first, end, plain = segment.first_wire, segment.wire_end, segment.kind == at.PLAIN
        shared = phasor(0.0, 0.0)
        if plain and end - first > 1:
            for k in range(first, end):
                shared += phasors(currents, wires[k].current)
            shared *= segment.mutual
        loss = loading = high = spread(0.0)
        low = spread(np.inf)
        for k in range(first, end):
            wire = wires[k]
            current = phasors(currents, wire.current)
            if plain:
                drop = shared + segment.own * current
                voltage = phasors(voltages, wire.upstream) - drop
            else:
                drop = coupled_drop(layout, segment, k, currents)
                voltage = idle_voltage(layout, segment, k, voltages) - drop
            store(voltages, wire.voltage, voltage)
            loss += dot(drop, current)
            loading = larger(norm(current), loading)
            square = norm(voltage) * wire.per_unit
            low, high = smaller(square, low), larger(square, high)

        if segment.kind == at.REGULATOR:
            apply_steps(layout, segment, work)
        if segment.kind == at.REGULATOR or segment.between:
            low, high = spread(np.inf), spread(0.0)
            for k in range(first, end):
                voltage = phasors(voltages, wires[k].voltage)
                if segment.between:
                    voltage = (voltage - phasors(voltages, wires[k + 1 if k + 1 < end else first].voltage)) * 3**-0.5
                square = norm(voltage) * wires[k].per_unit
                low, high = smaller(square, low), larger(square, high)
        if segment.by_power:
            power = phasor(0.0, 0.0)
            for k in range(first, end):
                power += phasors(voltages, wires[k].voltage) * conj(phasors(currents, wires[k].current))
            loading = norm(power)
        loading *= segment.rating

        if segment.category >= 0:
            store(found, at.LOSSES + segment.category, lanes(found, at.LOSSES + segment.category) + loss)
        if not segment.hidden:
            least_v, most_v = smaller(low, least_v), larger(high, most_v)
        most_loading = larger(loading, most_loading)
        if len(figures):
            _gather(figures, index, loss, loading, work)
            figures[index, at.LEAST_V] = min(figures[index, at.LEAST_V], lowest(low))
            figures[index, at.MOST_V] = max(figures[index, at.MOST_V], highest(high))
        while part_at < segment.part_end:
            loss, loading = _part_figures(layout, segment, parts, part_at, work)
            most_loading = larger(loading, most_loading)
            if len(figures):
                _gather(figures, len(layout.segments) + part_at, loss, loading, work)
            part_at += 1
        while port_at < segment.port_end:
            port = layout.ports[port_at]
            port_at += 1
            core = port.admittance.real * norm(phasors(voltages, port.voltage) - phasors(voltages, port.other_voltage))
            row = at.LOSSES + (at.REGULATORS if segment.category == at.REGULATORS else at.NO_LOAD)
            store(found, row, lanes(found, row) + core)
            if len(figures):
                figures[index, at.CORE_WH] += total(core * lanes(work.given, at.WEIGHT))
        if len(states):
            for k in range(first, end):
                store(states, 2 * k, phasors(voltages, wires[k].voltage))
                store(states, 2 * k + 1, phasors(currents, wires[k].current))
    store(found, at.V_LOW, least_v)
    store(found, at.V_HIGH, most_v)
    store(found, at.LOADING, most_loading)
