"""Carries the state of controls with a band from each hour to the next, though the hours are solved side by side."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gridloss.demand.model import Demand
from gridloss.flow.solution import Circuit, Conditions, at_steps

GUESSING_PASSES = 3
# Each mending pass solves one hour in each stretch, which fills the kernel's blocks. A week is always mended whole.
MENDING_PASSES, STRETCH_HOURS = 168, 48
# Enough to see what the controls do.
_TOLERANCE = 1e-4
# One hour in so many, which goes through every hour of the day and day of the week.
_SAMPLED_EVERY = 23

# The steps at which those hours end, from those steps.
Settle = Callable[[np.ndarray, np.ndarray], np.ndarray]


def in_sequence(circuit: Circuit, demand: Demand, conditions: Conditions) -> Conditions:
    """The conditions, with each hour's controls where they would be after the hours before it."""
    if not len(circuit.first_steps):
        return conditions

    def settle(hours: np.ndarray, start: np.ndarray) -> np.ndarray:
        tried = replace(at_steps(conditions, hours), start_steps=start, tolerance=_TOLERANCE)
        solved = circuit.solve(demand.at(hours), tried)
        return np.where(solved.converged, solved.regulator_steps, start)

    start, settled = _guessed(settle, circuit.first_steps, len(demand))
    for _ in range(MENDING_PASSES):
        before = np.column_stack([circuit.first_steps, settled[:, :-1]])
        astray = np.flatnonzero((before != start).any(axis=0) & (before != settled).any(axis=0))
        if not len(astray):
            break
        hours = astray[np.diff(astray // STRETCH_HOURS, prepend=-1) > 0]
        start[:, hours] = before[:, hours]
        settled[:, hours] = settle(hours, start[:, hours])
    return replace(conditions, start_steps=settled)


def resting_steps(circuit: Circuit, demand: Demand, conditions: Conditions) -> np.ndarray | None:
    """Where the first hour leaves the controls, if a sample of the hours leaves them there too.

    That is a guess, which only solving every hour from those steps can confirm.
    """
    hours = np.arange(0, len(demand), _SAMPLED_EVERY)
    solved = circuit.solve(demand.at(hours), replace(at_steps(conditions, hours), tolerance=_TOLERANCE))
    steps = solved.regulator_steps
    return steps[:, :1].repeat(len(demand), axis=1) if (steps == steps[:, :1]).all() else None


def _guessed(settle: Settle, first: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Steps from which each hour was solved, and those at which it ended, near the true sequence.

    A control that had to move in an hour shows an edge of its band there. Going through the hours in order, each keeps
    its step unless such an edge moves it.
    """
    guess = np.repeat(first[:, None], count, axis=1)
    start, settled = np.full((2, *guess.shape), np.nan)
    lowest, highest = np.full(guess.shape, -np.inf), np.full(guess.shape, np.inf)
    for _ in range(GUESSING_PASSES):
        hours = np.flatnonzero((guess != settled).any(axis=0))
        if not len(hours):
            break
        start[:, hours] = guess[:, hours]
        settled[:, hours] = settle(hours, start[:, hours])
        # What was just seen prevails over an older edge, which came with other states of the other controls.
        lowest = np.where(settled > start, settled, np.minimum(lowest, settled))
        highest = np.where(settled < start, settled, np.maximum(highest, settled))
        guess = np.array([_followed(*row) for row in zip(first, lowest, highest, strict=True)])
    return start, settled


def _followed(step: float, lowest: np.ndarray, highest: np.ndarray) -> list[float]:
    return [step := min(max(step, low), high) for low, high in zip(lowest.tolist(), highest.tolist(), strict=True)]
