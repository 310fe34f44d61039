"""The best set among works whose savings are taken to add up."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

import numpy as np


def best_set(worth: np.ndarray, cost: np.ndarray, uses: Sequence[Iterable[Hashable]], budget: float) -> np.ndarray:
    """The positions of the works with the greatest total `worth`, within `budget`, no two of which use the same thing.

    It is a knapsack with conflicts, solved exactly as an integer programme. Every worth is positive.
    """
    users = defaultdict(list)
    for position, own in enumerate(uses):
        for thing in own:
            users[thing].append(position)
    rivals = sorted({tuple(positions) for positions in users.values() if len(positions) > 1})
    is_short = math.isfinite(budget) and cost.sum() > budget
    if not rivals and not is_short:
        return np.arange(len(worth))

    from scipy.optimize import Bounds, LinearConstraint, milp

    rows = np.zeros((len(rivals), len(worth)))
    for row, positions in enumerate(rivals):
        rows[row, list(positions)] = 1
    constraints = [LinearConstraint(rows, ub=1)] if rivals else []
    if is_short:
        constraints.append(LinearConstraint(cost, ub=budget))
    found = milp(-worth / worth.max(), constraints=constraints, integrality=np.ones(len(worth)), bounds=Bounds(0, 1))
    return np.flatnonzero(found.x > 0.5)
