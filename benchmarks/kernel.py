"""Whether the sweep compiles to vector instructions, and how near it comes to one core's arithmetic limit.

    python benchmarks/kernel.py [STUDY]      default: the feeder of solver.py, three-phase

The limit is measured in the same run, by a loop of independent multiply-adds on values that stay in registers.
The instruction count reads x86 assembly only.
"""

import argparse
import re

import numpy as np
from measuring import best_of, machine
from numba import njit
from solver import make_feeder

import gridloss
from gridloss.flow import Conditions, circuit_of
from gridloss.flow.kernel import records as at
from gridloss.flow.kernel.lanes import OPTIONS, WIDTH, phasors, rows, store
from gridloss.flow.kernel.sweep import sweep
from gridloss.flow.steps import prepare_steps
from gridloss.running.data import StudyData

ROUNDS = 2_000_000


@njit
def multiply_add(room):
    a, b, c = phasors(room, 0), phasors(room, 1), phasors(room, 2)
    for _ in range(ROUNDS):
        a, b, c = a * 0.5 + (1 + 1j), b * 0.25 + (1 + 1j), c * 0.75 + (1 + 1j)
    store(room, 0, a + b + c)


def operations(layout, terms):
    """The arithmetic operations on real numbers in one sweep of one hour, a multiply-add counting as one."""
    segments, wires = layout.segments, layout.wires
    count = segments["wire_end"] - segments["first_wire"]
    plain = np.where(count > 1, 12 * count + 4, 10)
    series = np.where(segments["kind"] == at.PLAIN, plain, count * (4 + 4 * count)).sum()
    loaded = np.count_nonzero(np.diff(wires["term_end"], prepend=0))
    return (
        series
        + 2 * terms
        + 9 * loaded
        + 2 * np.count_nonzero(wires["charging"])
        + 8 * len(layout.ports)
        + 2 * len(layout.returns)
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("study", nargs="?")
    if study := parser.parse_args().study:
        feeder = StudyData(gridloss.load_study(study)).feeders()[0]
        net, demand = feeder.net, feeder.demand
    else:
        net, demand = make_feeder(2000, 744, balanced=False)
    circuit = circuit_of(net)
    layout, loads, _, _ = circuit.bind(prepare_steps(demand, Conditions(), 1.0))
    work = circuit.new_work(loads)
    work.voltages[2 * at.SOURCE : 2 * (at.SOURCE + len(layout.source))] = layout.source.view(float)[:, None]
    work.shapes[:] = 0.5

    # Numba shows the assembly only of what it has not taken from its cache.
    compiled = njit(**OPTIONS)(sweep.py_func)
    seconds, _ = best_of(200, lambda: compiled(layout, loads.shape, loads.weights[0], work, 2, 2, False))
    assembly = next(iter(compiled.inspect_asm().values()))
    arithmetic = re.findall(r"\bv?(?:f(?:n?m(?:add|sub))\d+|add|sub|mul|div|sqrt)([ps])d\b.*?%([xyz])mm", assembly)
    widest = (
        sum(kind == ("p", max(arithmetic, key=lambda found: found[1])[1]) for kind in arithmetic) if arithmetic else 0
    )
    scalar = sum(kind == "s" for kind, _ in arithmetic)

    limit = 6 * WIDTH * ROUNDS / best_of(5, lambda: multiply_add(rows(3, 2)))[0]
    rate = operations(layout, len(loads.shape)) * WIDTH / seconds
    print(machine())
    print(f"Arithmetic instructions: {len(arithmetic)}, of which {widest} on the widest vectors and {scalar} scalar")
    print(
        f"One sweep: {1e9 * seconds / WIDTH / len(layout.wires):.2f} ns "
        f"for each of {len(layout.wires):,} conductors and each hour"
    )
    print(f"{rate / 1e9:.1f} billion operations a second, {rate / limit:.0%} of the core's {limit / 1e9:.1f} billion")
    print(
        f"Its currents take {work.currents.nbytes / 1e6:.1f} MB, "
        f"read and written at {2 * work.currents.nbytes / seconds / 1e9:.0f} GB/s"
    )


if __name__ == "__main__":
    main()
