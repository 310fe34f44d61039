"""Fixes a feeder's loads at what matching its measurements made of them."""

import numpy as np

from gridloss.demand.feeder import Feeder
from gridloss.demand.held import at_factors
from gridloss.flow.engines import circuit_of
from gridloss.flow.kernel import records as at
from gridloss.flow.matching import matched_conditions
from gridloss.flow.solution import Conditions, Solution
from gridloss.flow.steps import prepare_steps


def held(feeder: Feeder, solution: Solution | None = None) -> Feeder:
    """The feeder with its matched loads, its head's voltage, and no power to match. It solves to the same flow.

    `solution` is `solve_feeder(feeder)`, if that is at hand.
    """
    if not feeder.head.is_measured:
        return feeder
    if solution is not None and solution.converged.all():
        return at_factors(feeder, solution.factor_p, solution.factor_q)
    circuit = circuit_of(feeder.net, feeder.engine)
    conditions = matched_conditions(feeder, circuit)
    solution = solution or circuit.solve(feeder.demand, conditions)
    factors = np.where(solution.converged, [solution.factor_p, solution.factor_q], _without_losses(feeder, conditions))
    return at_factors(feeder, *factors)


def _without_losses(feeder: Feeder, conditions: Conditions) -> np.ndarray:
    """The factors of P and Q that would meet the head if nothing were lost: for the hours that have no solution."""
    given = prepare_steps(feeder.demand, conditions, source_pu=1.0).given
    factor_p = given[at.START_P].copy()
    np.divide(given[at.HEAD_P] - given[at.FIXED_P], given[at.SCALED_P], out=factor_p, where=given[at.MATCH_P] > 0)
    factor_q = np.where(given[at.MATCH_P] > 0, factor_p * given[at.FOLLOW], given[at.START_Q])
    np.divide(given[at.HEAD_Q] - given[at.FIXED_Q], given[at.SCALED_Q], out=factor_q, where=given[at.MATCH_Q] > 0)
    return np.array([factor_p, factor_q])
