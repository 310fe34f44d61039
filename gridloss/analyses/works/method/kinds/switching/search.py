"""The search for the best open points, and the order in which to reach them.

It is an iterated local search: exchanges that pay are made until none is left, then a few are made at random, and so
on. The random numbers are seeded and the effort is counted, not timed, so the answer is always the same.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridloss.analyses.works.method.kinds.switching import sweeps
from gridloss.analyses.works.method.kinds.switching.sweeps import EFFORT, OPERATIONS, Flow, Grid

STARTS, KICKS_PER_TIE, MOST_IN_KICK = 4, 30, 4
# In buses × hours × phases swept. It is a few seconds.
MOST_EFFORT = 1.5e8
# A state that is worse by this share of the loss for each tie is still gone on from.
_TOLERATED = 0.05


class Exchange(NamedTuple):
    closed: int
    opened: int


def solved(grid: Grid, closed: np.ndarray) -> Flow:
    flow = sweeps.empty_flow(grid, closed.copy())
    for arm in np.flatnonzero(closed & grid.is_source[grid.ends].any(axis=1)):
        flow.cost[arm] = sweeps.solve_arm(grid, flow, arm)
    return flow


def cost_of(grid: Grid, flow: Flow) -> float:
    too_many = max(flow.tally[OPERATIONS] - grid.most_operations, 0)
    return flow.cost.sum() + grid.price[flow.closed != grid.was_closed].sum() + grid.penalty * too_many


def best_state(grid: Grid, starts: int) -> np.ndarray:
    """Which branches are closed in the best radial state found. The first start is today's, and the rest random."""
    random = np.random.default_rng(0)
    ties = int(np.count_nonzero(~grid.was_closed))
    reached = [
        _search(grid, random, first_kick=start and 2 * ties, kicks=KICKS_PER_TIE * ties) for start in range(starts)
    ]
    return min(reached, key=lambda flow: cost_of(grid, flow)).closed


def _search(grid: Grid, random: np.random.Generator, first_kick: int, kicks: int) -> Flow:
    flow = solved(grid, grid.was_closed)
    trial = sweeps.empty_flow(grid, flow.closed)
    everywhere = np.ones(len(flow.closed), bool)
    for _ in range(first_kick):
        _exchange_at_random(grid, flow, trial, everywhere.copy(), random)
    sweeps.descend(grid, flow, trial, everywhere)
    best = kept = _copy(flow)
    least = kept_cost = cost_of(grid, flow)
    tried = set()
    for kick in range(kicks):
        if trial.tally[EFFORT] > MOST_EFFORT / STARTS:
            break
        waiting = np.zeros(len(flow.closed), bool)
        for _ in range(random.integers(1, MOST_IN_KICK + 1)):
            _exchange_at_random(grid, flow, trial, waiting, random)
        cost = np.inf
        if (state := np.packbits(flow.closed).tobytes()) not in tried:
            tried.add(state)
            sweeps.descend(grid, flow, trial, waiting)
            cost = cost_of(grid, flow)
        tolerated = _TOLERATED * least / np.count_nonzero(~flow.closed) * (1 - kick / kicks) * random.random()
        if cost < kept_cost + tolerated:
            kept, kept_cost = _copy(flow), cost
            if cost < least:
                best, least = kept, cost
        else:
            for own, earlier in zip(flow, kept, strict=True):
                own[...] = earlier
    return best


def _exchange_at_random(grid: Grid, flow: Flow, trial: Flow, waiting: np.ndarray, random: np.random.Generator) -> None:
    """Of a tie among those `waiting`, if any are, so that the exchanges of one kick bear on one another."""
    ties = np.flatnonzero(waiting & ~flow.closed)
    if not len(ties):
        ties = np.flatnonzero(~flow.closed)
    tie = ties[random.integers(len(ties))]
    branches = _openable(grid, flow, tie)
    if len(branches):
        opened = branches[random.integers(len(branches))]
        if np.isfinite(sweeps.exchange(grid, flow, trial, tie, opened)):
            sweeps.exchange(grid, flow, flow, tie, opened)
            sweeps.wake_neighbours(grid, flow, opened, waiting)


def _openable(grid: Grid, flow: Flow, tie: int) -> np.ndarray:
    branches = flow.above[sweeps.loop_of(grid, flow, tie)[0]]
    return branches[grid.operations[branches] > 0]


def _copy(flow: Flow) -> Flow:
    return Flow(*(array.copy() for array in flow))


def way_to(grid: Grid, target: np.ndarray) -> Iterator[tuple[Exchange, np.ndarray]]:
    """The exchanges that lead from today's state to that one, each time the best, and the state after each.

    After every one the network is radial and all of it is supplied.
    """
    flow = solved(grid, grid.was_closed)
    while ties := np.flatnonzero(target & ~flow.closed).tolist():
        trial = sweeps.empty_flow(grid, flow.closed)
        choices = [Exchange(tie, own) for tie in ties for own in _openable(grid, flow, tie) if not target[own]]
        step = min(choices, key=lambda choice: np.nan_to_num(sweeps.exchange(grid, flow, trial, *choice), nan=np.inf))
        sweeps.exchange(grid, flow, flow, *step)
        yield step, flow.closed.copy()
