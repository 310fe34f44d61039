"""Closes loops by compensation: a current at each break, such that the voltages on its two sides agree.

After Shirmohammadi, Hong, Semlyen and Luo, IEEE Transactions on Power Systems 3(2), 1988. The correction runs only
along the paths from the source to the breaks, and within each sweep, so a meshed feeder takes no more sweeps than a
radial one.
"""

from typing import Any

import numpy as np

from gridloss.flow.kernel.lanes import inlined, kernel, lanes, norm, phasor, phasors, spread, store
from gridloss.flow.kernel.records import PLAIN, REGULATOR, Layout, Ties, Work
from gridloss.flow.kernel.sweep import apply_steps, coupled_drop, idle_voltage


@inlined
def _add(room: np.ndarray, row: int, value: Any) -> None:
    store(room, row, phasors(room, row) + value)


@inlined
def _path_voltages(layout: Layout, ties: Ties, work: Work) -> None:
    voltages, currents = work.voltages, work.currents
    for index in ties.path:
        segment, shared = layout.segments[index], phasor(0.0, 0.0)
        for k in range(segment.first_wire, segment.wire_end):
            shared += phasors(currents, k)
        shared *= segment.mutual
        for k in range(segment.first_wire, segment.wire_end):
            if segment.kind == PLAIN:
                drop = shared + segment.own * phasors(currents, k)
            else:
                drop = coupled_drop(layout, segment, k, currents)
            store(voltages, layout.wires[k].voltage, idle_voltage(layout, segment, k, voltages) - drop)
        if segment.kind == REGULATOR:
            apply_steps(layout, segment, work)


@inlined
def _row_times(entries: np.ndarray, first: int, end: int, gaps: np.ndarray) -> Any:
    product = phasor(0.0, 0.0)
    for entry in range(first, end):
        product += entries[entry].value * phasors(gaps, entries[entry].column)
    return product


@kernel
def close_loops(layout: Layout, ties: Ties, work: Work) -> None:
    """Correct the currents of a sweep. The last row of `work.gaps` takes the square of what was amiss, in per unit."""
    _path_voltages(layout, ties, work)
    currents, added, gaps = work.currents, work.added, work.gaps
    count = len(ties.end_starts) - 1
    for tie in range(count):
        gap = phasor(0.0, 0.0)
        for end in ties.ends[ties.end_starts[tie] : ties.end_starts[tie + 1]]:
            gap += end.weight * phasors(work.voltages, end.voltage)
        store(gaps, tie, gap)

    amiss = spread(0.0)
    for tie in range(count):
        amiss += norm(_row_times(ties.closable, ties.closable_starts[tie], ties.closable_starts[tie + 1], gaps))
        change = _row_times(ties.admittance, ties.admittance_starts[tie], ties.admittance_starts[tie + 1], gaps)
        for end in ties.ends[ties.end_starts[tie] : ties.end_starts[tie + 1]]:
            _add(currents, end.current, end.weight.conjugate() * change)
            _add(added, end.wire, end.weight.conjugate() * change)
    store(gaps, count, phasor(amiss, 0.0))

    for back in ties.returns:
        current = back.share * phasors(added, back.source)
        if back.unit >= 0:
            current *= lanes(work.steps, back.unit)
        _add(added, back.target, current)
    for index in ties.path:
        for k in range(layout.segments[index].first_wire, layout.segments[index].wire_end):
            _add(currents, k, phasors(added, k))
            store(added, k, phasor(0.0, 0.0))
