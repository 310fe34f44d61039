"""Carries the state of controls with a band from each hour to the next, though the hours are solved side by side."""

from dataclasses import replace

import numpy as np

from gridloss.demand.model import Demand
from gridloss.flow.solution import Circuit, Conditions, at_steps

MOST_PASSES = 4
# Enough to see what the controls do.
_TOLERANCE = 1e-4


def in_sequence(circuit: Circuit, demand: Demand, conditions: Conditions) -> Conditions:
    """The conditions, with each hour's controls starting where the hours before it leave them.

    A control that had to move in an hour shows a bound of its band there. Going through the hours in order, each
    control keeps its step unless such a bound moves it. Hours whose steps are then new are solved again, to find more
    bounds.
    """
    if not len(circuit.first_steps):
        return conditions
    start = np.repeat(circuit.first_steps[:, None], len(demand), axis=1)
    lowest, highest = np.full(start.shape, -np.inf), np.full(start.shape, np.inf)
    settled = np.full(start.shape, np.nan)
    is_new = np.ones(len(demand), bool)
    for _ in range(MOST_PASSES):
        tried = replace(conditions, start_steps=start, tolerance=_TOLERANCE)
        settled[:, is_new] = circuit.solve(demand.at(is_new), at_steps(tried, is_new)).regulator_steps
        # What was just seen prevails over an older bound, which came with other states of the other controls.
        lowest = np.where(is_new & (settled > start), settled, np.fmin(lowest, settled))
        highest = np.where(is_new & (settled < start), settled, np.fmax(highest, settled))
        start = np.array([_followed(*row) for row in zip(circuit.first_steps, lowest, highest, strict=True)])
        is_new = (np.abs(start - settled) > 0).any(axis=0)
        if not is_new.any():
            break
    return replace(conditions, start_steps=start)


def _followed(step: float, lowest: np.ndarray, highest: np.ndarray) -> list[float]:
    return [step := min(max(step, low), high) for low, high in zip(lowest.tolist(), highest.tolist(), strict=True)]
