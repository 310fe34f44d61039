"""Solves a feeder's hours so that its head agrees with what was measured there."""

from dataclasses import replace

import numpy as np

from gridloss.demand.feeder import Feeder
from gridloss.demand.measured import OUTAGE_PU
from gridloss.flow.engines import circuit_of
from gridloss.flow.sequence import in_sequence, resting_steps
from gridloss.flow.solution import Circuit, Conditions, Solution, at_steps

ENERGY_TOLERANCE, MOST_ROUNDS = 1e-7, 8


def solve_feeder(feeder: Feeder, circuit: Circuit | None = None, *, elements: bool = False) -> Solution:
    """Hours with a head measurement meet it. Others take the mean factors of the measured hours most like them.

    A month that has its energy and few such hours is then scaled to that energy. With no measurement, the bills flow.
    """
    return solve_matched(feeder, circuit or circuit_of(feeder.net, feeder.engine), elements=elements)[1]


def solve_matched(feeder: Feeder, circuit: Circuit, *, elements: bool = False) -> tuple[Conditions, Solution]:
    """`matched_conditions`, and their solution. Controls that stand still all period need no sequence worked out."""
    if len(circuit.first_steps) and not _has_gaps(feeder):
        conditions = _as_measured(feeder)
        if (resting := resting_steps(circuit, feeder.demand, conditions)) is not None:
            conditions = replace(conditions, start_steps=resting)
            solution = circuit.solve(feeder.demand, conditions, elements=elements)
            if (solution.regulator_steps == resting).all():
                return conditions, solution
    conditions = matched_conditions(feeder, circuit)
    return conditions, circuit.solve(feeder.demand, conditions, elements=elements)


def matched_conditions(feeder: Feeder, circuit: Circuit) -> Conditions:
    head, calendar, demand = feeder.head, feeder.calendar, feeder.demand
    conditions = _as_measured(feeder)
    if not _has_gaps(feeder):
        return in_sequence(circuit, demand, conditions)
    measured = np.isfinite(head.p_kw)

    # At unity power factor, the loads have no Q until a measurement gives them some.
    as_billed = np.array([[1.0], [demand.q_kvar[demand.is_scaled].any()]])

    def completed(factors: np.ndarray, unmeasured: np.ndarray) -> np.ndarray:
        filled = np.array([calendar.filled(row) for row in factors])
        return np.where(unmeasured & np.isfinite(filled), filled, as_billed)

    # A month with only its energy keeps its customers' shape. Transformers have no shape but the head's.
    by_energy = head.hours_by_energy(calendar)
    has_hours = (calendar.by_month(measured) > 0)[calendar.month_index]
    unmeasured = ~measured & (~by_energy | has_hours | feeder.by_kva)
    factors = _reference_factors(feeder, circuit, conditions, unmeasured)
    if by_energy.any():
        start = completed(factors, unmeasured)[:, by_energy]
        factors[:, by_energy] = _monthly_factors(feeder, circuit, by_energy, at_steps(conditions, by_energy), start)
    factor_p, factor_q = completed(factors, ~measured)
    conditions = in_sequence(circuit, demand, replace(conditions, factor_p=factor_p, factor_q=factor_q))
    if by_energy.any() and conditions.start_steps is not None:
        # The controls have moved the losses, so the months' energies are met once more.
        monthly = _monthly_factors(feeder, circuit, by_energy, at_steps(conditions, by_energy), factors[:, by_energy])
        factor_p[by_energy], factor_q[by_energy] = monthly
    return replace(conditions, factor_p=factor_p, factor_q=factor_q)


def _as_measured(feeder: Feeder) -> Conditions:
    head = feeder.head
    v_pu = np.where(head.v_pu >= OUTAGE_PU, head.v_pu, np.nan)
    return Conditions(head.p_kw, head.q_kvar, feeder.calendar.filled(v_pu))


def _has_gaps(feeder: Feeder) -> bool:
    """Whether its head is measured, but not in every hour."""
    return feeder.head.is_measured and not np.isfinite(feeder.head.p_kw).all()


def _reference_factors(feeder: Feeder, circuit: Circuit, conditions: Conditions, unmeasured: np.ndarray) -> np.ndarray:
    """P's and Q's factors, NaN but in the measured hours that unmeasured ones copy: only those are solved twice."""
    calendar = feeder.calendar
    # A head at exactly zero is an outage, which says nothing of other hours.
    usable, slot = np.nan_to_num(feeder.head.p_kw) != 0, calendar.slot
    group = calendar.month_index * 72 + slot
    without_reference = slot[unmeasured & ~np.isin(group, group[usable])]
    reference_hours = usable
    if np.isin(without_reference, slot[usable]).all():
        reference_hours = usable & (np.isin(group, group[unmeasured]) | np.isin(slot, without_reference))
    factors = np.full((2, len(calendar)), np.nan)
    if reference_hours.any():
        solved = circuit.solve(feeder.demand.at(reference_hours), at_steps(conditions, reference_hours))
        factors[:, reference_hours] = np.where(solved.matched, [solved.factor_p, solved.factor_q], np.nan)
    return factors


def _monthly_factors(
    feeder: Feeder, circuit: Circuit, hours: np.ndarray, conditions: Conditions, start: np.ndarray
) -> np.ndarray:
    """The factors `start` of those hours, times one number for each month, found by the secant method."""
    demand, head = feeder.demand.at(hours), feeder.head
    months, month = np.unique(demand.month, return_inverse=True)
    scaled_kw = demand.total_kw(demand.is_scaled) * start[0]
    fixed_kw = demand.total_kw(~demand.is_scaled & ~demand.generates) - demand.total_kw(demand.generates)
    scaled_kwh = np.bincount(month, scaled_kw)
    wanted = (head.energy_kwh * share_in_period(feeder) - feeder.calendar.by_month(head.p_kw))[months]
    movable = scaled_kwh > 0
    slope = np.where(movable, scaled_kwh, np.inf)
    factor = np.where(movable, (wanted - np.bincount(month, fixed_kw)) / slope / 1.05, 1)
    before = None
    for _ in range(MOST_ROUNDS):
        factor_p, factor_q = start * factor[month]
        solved = circuit.solve(demand, replace(conditions, factor_p=factor_p, factor_q=factor_q))
        # An hour that fails still took its load, so the others must not make up for it.
        head_kw = np.where(solved.converged, solved.head_kw, factor[month] * scaled_kw + fixed_kw)
        missing = wanted - np.bincount(month, head_kw)
        if (np.abs(missing) <= ENERGY_TOLERANCE * np.abs(wanted))[movable].all():
            break
        if before is not None:
            with np.errstate(all="ignore"):
                secant = (before[1] - missing) / (factor - before[0])
            slope = np.where((secant > 0.5 * scaled_kwh) & (secant < 3 * scaled_kwh), secant, slope)
        before = factor, missing
        factor = factor + missing / slope
    return start * factor[month]


def share_in_period(feeder: Feeder) -> np.ndarray:
    """The part of each month's energy that falls in the period: 1 for a whole month, else by the feeder's own shape."""
    calendar, whole, demand = feeder.calendar, feeder.calendar.whole_months, feeder.demand
    load_kw = np.abs(demand.total_kw(~demand.generates))
    inside = whole.time.get_indexer(calendar.time)
    extended = np.full(len(whole), np.nan)
    extended[inside] = load_kw
    total = whole.by_month(whole.filled(extended))
    return np.divide(calendar.by_month(load_kw), total, out=np.ones(len(total)), where=total > 0)
