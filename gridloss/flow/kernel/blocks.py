"""Sweeps each block of hours until it settles, matching the head on the way."""

from typing import Any

import numpy as np

from gridloss.flow.kernel import records as at
from gridloss.flow.kernel.acting import LEAST_WAIT, act
from gridloss.flow.kernel.holding import hold_voltages
from gridloss.flow.kernel.lanes import (
    WIDTH,
    conj,
    dot,
    exceeds,
    imag,
    inlined,
    kernel,
    lanes,
    larger,
    norm,
    phasor,
    phasors,
    real,
    spread,
    sqrt,
    store,
    total,
)
from gridloss.flow.kernel.records import Controls, Layout, Loads, Parts, Ties, Work
from gridloss.flow.kernel.survey import survey
from gridloss.flow.kernel.sweep import sweep
from gridloss.flow.kernel.ties import close_loops

# These count from the last time that a control acted.
MOST_SWEEPS = 200
# After this many, regulators stand still whatever they sense, so that every hour can settle.
REGULATING_SWEEPS = 8
# Controls act once the head's power moves by less than this share of the gross power, and not after that many sweeps.
REST_TOLERANCE, ACTING_SWEEPS = 1e-4, 500


@inlined
def _head_change(head: Any, given: np.ndarray) -> Any:
    """How the head's power must change to meet what is measured."""
    p = lanes(given, at.MATCH_P) * (lanes(given, at.HEAD_P) - real(head))
    q = lanes(given, at.MATCH_Q) * (lanes(given, at.HEAD_Q) - imag(head))
    return phasor(p, q + lanes(given, at.FOLLOW) * _factor_change(p, given, at.SCALED_P) * lanes(given, at.SCALED_Q))


@inlined
def _factor_change(power: Any, given: np.ndarray, row: int) -> Any:
    scaled = lanes(given, row)
    return power * scaled / larger(scaled * scaled, 1e-300)


@inlined
def _rescaled(factors: Any, change: Any, given: np.ndarray) -> Any:
    """The factors, P's in the real part and Q's in the imaginary, that make the loads draw `change` more."""
    p = lanes(given, at.MATCH_P) * _factor_change(real(change), given, at.SCALED_P)
    q = lanes(given, at.MATCH_Q) * _factor_change(imag(change), given, at.SCALED_Q)
    return factors + phasor(p, q + lanes(given, at.FOLLOW) * p)


@inlined
def _scaled_load(factors: Any, given: np.ndarray) -> Any:
    return phasor(real(factors) * lanes(given, at.SCALED_P), imag(factors) * lanes(given, at.SCALED_Q))


@inlined
def _head_power(layout: Layout, work: Work) -> tuple[Any, Any, Any]:
    """The sources' power, the square of its change since the last sweep, and how far the head's voltage is amiss."""
    head, unrest, v_pu = phasor(0.0, 0.0), spread(0.0), spread(0.0)
    for index in range(len(layout.heads)):
        wire = layout.heads[index]
        voltage = phasors(work.voltages, wire.voltage)
        power = voltage * conj(phasors(work.currents, wire.current)) * layout.copies
        unrest += norm(power - phasors(work.earlier, 1 + index))
        store(work.earlier, 1 + index, power)
        head += power
        v_pu += wire.v_share * sqrt(norm(voltage))
    return head, unrest, lanes(work.given, at.MATCH_V) * (lanes(work.given, at.HEAD_V) - v_pu)


@inlined
def _forget_last_block(ties: Ties, work: Work) -> None:
    for end in ties.ends:
        store(work.currents, end.current, phasor(0.0, 0.0))
    for row in range(len(work.steps)):
        store(work.last_moves, row, 0.0)
        store(work.turns, row, 0.0)
    for row in range(len(work.reactive)):
        store(work.reactive, row, 0.0)
    store(work.control, at.ACTED, 0.0)


@kernel
def _settle(
    layout: Layout,
    ties: Ties,
    controls: Controls,
    loads: Loads,
    month: int,
    work: Work,
    idle: complex,
    lossy: complex,
    tolerance: float,
    regulate: bool,
) -> None:
    """Roughly, head = loads + `idle` + `lossy`·|head|². That guides the guesses, and does not decide the result."""
    given, found = work.given, work.found
    _forget_last_block(ties, work)
    factors = phasor(lanes(given, at.START_P), lanes(given, at.START_Q))
    unscaled = phasor(lanes(given, at.FIXED_P), lanes(given, at.FIXED_Q)) + idle
    head = phasor(0.0, 0.0)
    for _ in range(3):
        head = unscaled + _scaled_load(factors, given) + lossy * norm(head)
        change = _head_change(head, given)
        factors = _rescaled(factors, change, given)
        head += change
    store(work.earlier, at.EXPECTED, conj(head))
    # From the loads, not from the guessed head: that runs away beyond collapse, and would then excuse any error.
    size = lanes(given, at.GROSS) + sqrt(norm(_scaled_load(factors, given))) + (abs(idle) + 1.0)
    limit = tolerance * size * (tolerance * size)

    source_pu, acted = lanes(given, at.HEAD_V), 0
    for count in range(1, ACTING_SWEEPS + MOST_SWEEPS + 1):
        for phase in range(len(layout.source)):
            store(work.voltages, at.SOURCE + phase, layout.source[phase] * source_pu)
        for shape in range(len(loads.scaled)):
            level = lanes(work.plain_shapes, shape)
            store(work.shapes, shape, factors * level if loads.scaled[shape] else phasor(level, level))
        age = count - acted
        moved = sweep(
            layout, loads.shape, loads.weights[month], work, count, age, regulate and age <= REGULATING_SWEEPS
        )
        if len(ties.ends):
            close_loops(layout, ties, work)
        head, unrest, v_change = _head_power(layout, work)
        change = _head_change(head, given)
        unrest += (
            norm(change) + (real(phasors(work.gaps, len(ties.end_starts) - 1)) + v_change * v_change) * size * size
        )
        if len(controls.holders):
            unrest += hold_voltages(controls, work, count)
        if regulate and len(controls.controls) and count <= ACTING_SWEEPS:
            store(work.control, at.AT_REST, exceeds(larger(limit, REST_TOLERANCE**2 * size * size), unrest))
            acted = act(controls, work, count)
        age = count - acted
        # An hour that has become NaN is neither restless nor settled, so it does not hold up the others.
        if age == MOST_SWEEPS or (age >= LEAST_WAIT and moved == 0 and total(exceeds(unrest, limit)) == 0):
            store(found, at.SETTLED, exceeds(limit, unrest))
            store(found, at.SWEEPS, count)
            break
        source_pu += v_change
        factors = _rescaled(factors, change - 2 * lossy * dot(head, change), given)
        store(work.earlier, at.EXPECTED, conj(change))
    store(found, at.FOUND_P, real(head))
    store(found, at.FOUND_Q, imag(head))
    store(found, at.FACTOR_P, real(factors))
    store(found, at.FACTOR_Q, imag(factors))
    store(found, at.SIZE, size)
    store(found, at.MORE_LOAD_P, real(phasors(work.surplus, 0)) * layout.copies)
    store(found, at.MORE_LOAD_Q, imag(phasors(work.surplus, 0)) * layout.copies)
    store(found, at.MORE_GENERATION, real(phasors(work.surplus, 1)) * -layout.copies)


@kernel
def solve_blocks(
    merged: Layout,
    whole: Layout,
    parts: Parts,
    ties: Ties,
    controls: Controls,
    loads: Loads,
    blocks: np.ndarray,
    months: np.ndarray,
    given: np.ndarray,
    found: np.ndarray,
    steps: np.ndarray,
    figures: np.ndarray,
    states: np.ndarray,
    work: Work,
    idle: complex,
    lossy: complex,
    tolerance: float,
    regulate: bool,
) -> None:
    """Each row of `blocks` lists hours of one month, padded with -1. `given`, `found` and `steps` are rows by hours."""
    for block in range(len(blocks)):
        for lane in range(WIDTH):
            hour = blocks[block, lane] if blocks[block, lane] >= 0 else blocks[block, 0]
            for row in range(len(given)):
                work.given[row, lane] = given[row, hour]
            for row in range(len(loads.shapes)):
                work.plain_shapes[row, lane] = loads.shapes[row, hour]
            for row in range(len(steps)):
                work.steps[row, lane] = steps[row, hour]
            if blocks[block, lane] < 0:
                work.given[at.WEIGHT, lane] = 0.0
        _settle(merged, ties, controls, loads, months[block], work, idle, lossy, tolerance, regulate)
        survey(whole, parts, work, figures, states[block])
        for lane in range(WIDTH):
            hour = blocks[block, lane]
            if hour >= 0:
                for row in range(len(found)):
                    found[row, hour] = work.found[row, lane]
                for row in range(len(steps)):
                    steps[row, hour] = work.steps[row, lane]
