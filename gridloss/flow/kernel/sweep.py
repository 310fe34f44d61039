"""One backward/forward sweep over a block of hours.

The two directions are fused: going down, a segment gets its voltage from last sweep's current, and its loads draw
from that voltage; as soon as a subtree is finished, its current is added to its parent's while it is still in cache.
"""

from typing import Any

import numpy as np

from gridloss.flow.kernel.lanes import (
    absolute,
    dot,
    exceeds,
    imag,
    inlined,
    kernel,
    lanes,
    larger,
    nearest,
    norm,
    phasor,
    phasors,
    real,
    smaller,
    spread,
    sqrt,
    store,
    total,
)
from gridloss.flow.kernel.loads import current_of, drawn_power, stated_power
from gridloss.flow.kernel.records import EXPECTED, PLAIN, REGULATOR, WINDINGS, Layout, Work
from gridloss.formulas import MOST_STEPS

# A step changes the flow, and so the voltage that called for it: near halfway, each of two steps can call for the
# other. Once voltages are no longer rough, a regulator takes a move back only if it is this far from its set point.
ROUGH_SWEEPS, HUNTING_STEPS = 2, 0.6


@inlined
def coupled_drop(layout: Layout, segment: Any, wire: int, currents: np.ndarray) -> Any:
    """One row of Z·I."""
    drop = phasor(0.0, 0.0)
    for other in range(segment.first_wire, segment.wire_end):
        impedance = layout.impedance[segment.matrix, wire - segment.first_wire, other - segment.first_wire]
        drop += impedance * phasors(currents, layout.wires[other].current)
    return drop


@inlined
def idle_voltage(layout: Layout, segment: Any, wire: int, voltages: np.ndarray) -> Any:
    """One row of A·V, before any regulator's steps."""
    if segment.kind != WINDINGS:
        return phasors(voltages, layout.wires[wire].upstream)
    voltage = phasor(0.0, 0.0)
    for phase in range(3):
        ratio = layout.ratio[segment.matrix, wire - segment.first_wire, phase]
        if ratio != 0:
            voltage += ratio * phasors(voltages, segment.upstream + phase)
    return voltage


@inlined
def apply_steps(layout: Layout, segment: Any, work: Work) -> None:
    voltages = work.voltages
    for index in range(segment.first_unit, segment.unit_end):
        unit = layout.units[index]
        winding = phasors(voltages, unit.upstream) - phasors(voltages, unit.other_upstream)
        store(
            voltages,
            unit.voltage,
            phasors(voltages, unit.voltage) + winding * (unit.step * lanes(work.steps, unit.row)),
        )


@inlined
def _choose_steps(layout: Layout, segment: Any, work: Work, count: int) -> float:
    """Move each unit to the step nearest its set point. Returns how many steps were moved in all."""
    voltages, active, moved = work.voltages, spread(1.0), 0.0
    if count > 1 and layout.units[segment.first_unit].neutral_in_reverse:
        power = spread(0.0)
        for wire in range(segment.first_wire, segment.wire_end):
            power += dot(phasors(voltages, layout.wires[wire].voltage), phasors(work.currents, wire))
        active -= exceeds(0.0, power)
    # In a closed delta each unit disturbs what its neighbour senses.
    for _ in range(3):
        for index in range(segment.first_unit, segment.unit_end):
            unit = layout.units[index]
            before = lanes(work.steps, unit.row)
            step = unit.step * (phasors(voltages, unit.upstream) - phasors(voltages, unit.other_upstream))
            sensed = phasors(voltages, unit.voltage) - phasors(voltages, unit.other_voltage)
            size = sqrt(norm(sensed))
            wanted = before + (unit.set_v - size) * size / dot(step, sensed)
            last_move = lanes(work.last_moves, unit.row) if count > ROUGH_SWEEPS else spread(0.0)
            hunting = exceeds(0.0, last_move * (wanted - before)) * exceeds(HUNTING_STEPS, absolute(wanted - before))
            wanted += hunting * (before - wanted)
            after = active * smaller(larger(nearest(wanted), -MOST_STEPS), MOST_STEPS)
            if count > ROUGH_SWEEPS:
                last_move += exceeds(absolute(after - before), 0.0) * (after - before - last_move)
            store(work.last_moves, unit.row, last_move)
            store(work.steps, unit.row, after)
            store(voltages, unit.voltage, phasors(voltages, unit.voltage) + step * (after - before))
            moved += total(absolute(after - before))
    return moved


@kernel
def sweep(
    layout: Layout, shape: np.ndarray, weights: np.ndarray, work: Work, count: int, age: int, regulate: bool
) -> float:
    """Replace the currents, for the `count`-th time, and the `age`-th since a control acted. Returns the steps moved.

    The first row of `work.earlier` holds the conjugate of the power by which the head is expected to change: the
    voltages take it into account at once. In a block's first sweep they rest on it alone: old currents are not read.
    """
    voltages, currents, wires, shapes = work.voltages, work.currents, layout.wires, work.shapes
    warm, moved, term, port_at, return_at = count > 1, 0.0, 0, 0, 0
    for row in range(2):
        store(work.surplus, row, phasor(0.0, 0.0))
    for index in range(len(layout.segments)):
        segment = layout.segments[index]
        plain, shared = segment.kind == PLAIN, phasor(0.0, 0.0)
        if not plain:
            for k in range(segment.first_wire, segment.wire_end):
                voltage = idle_voltage(layout, segment, k, voltages) - wires[k].drop * phasors(work.earlier, EXPECTED)
                if warm:
                    voltage -= coupled_drop(layout, segment, k, currents)
                store(voltages, wires[k].voltage, voltage)
            if segment.kind == REGULATOR:
                apply_steps(layout, segment, work)
                if regulate and layout.units[segment.first_unit].set_v > 0:
                    moved += _choose_steps(layout, segment, work, count)
        elif warm and segment.wire_end - segment.first_wire > 1:
            for k in range(segment.first_wire, segment.wire_end):
                shared += phasors(currents, k)
            shared *= segment.mutual

        for k in range(segment.first_wire, segment.wire_end):
            wire = wires[k]
            if plain:
                voltage = phasors(voltages, wire.upstream) - wire.drop * phasors(work.earlier, EXPECTED)
                if warm:
                    voltage = voltage - shared - segment.own * phasors(currents, k)
                store(voltages, wire.voltage, voltage)
            else:
                voltage = phasors(voltages, wire.voltage)
            current = phasor(0.0, 0.0)
            if wire.term_end > term:
                current = current_of(stated_power(term, wire.term_end, shape, weights, shapes), voltage)
                term = wire.term_end
            if wire.charging != 0:
                current += phasor(imag(voltage) * -wire.charging, real(voltage) * wire.charging)
            store(currents, k, current)

        while port_at < segment.port_end:
            port = layout.ports[port_at]
            port_at += 1
            voltage = phasors(voltages, port.voltage) - phasors(voltages, port.other_voltage)
            if port.term_end > port.first_term or port.law >= 0:
                power = stated_power(port.first_term, port.term_end, shape, weights, shapes)
                if port.law >= 0:
                    law = layout.laws[port.law]
                    power = drawn_power(law, power, voltage, work, port_at - 1, age)
                    if port.state >= 0:
                        power -= phasor(0.0, law.reactive_share * lanes(work.reactive, port.state))
                current = current_of(power, voltage)
            else:
                current = port.admittance * voltage
                if port.switch >= 0:
                    current *= lanes(work.plain_shapes, port.switch)
                if port.state >= 0:
                    current *= lanes(work.steps, port.state)
            store(currents, port.current, phasors(currents, port.current) + current)
            if port.other_current >= 0:
                store(currents, port.other_current, phasors(currents, port.other_current) - current)

        while return_at < segment.return_end:
            back = layout.returns[return_at]
            return_at += 1
            current = phasors(currents, back.source)
            if back.unit >= 0:
                current *= lanes(work.steps, back.unit)
            store(currents, back.target, phasors(currents, back.target) + back.share * current)
    return moved
