"""Turns demand and conditions into what either solver needs for each step."""

from dataclasses import dataclass, replace

import numpy as np

from gridloss.demand.model import Demand
from gridloss.flow.kernel import records as at
from gridloss.flow.solution import Conditions, Solution

# A solution whose power does not balance this closely, as a share of the gross power, is not one.
BALANCE_TOLERANCE = 1e-4
# Nor is one beyond these shares of the head's voltage. Collapse comes at about half, but a measured head can be met
# past it, at a point where no network runs.
LEAST_VOLTAGE, MOST_VOLTAGE = 0.45, 2.0


@dataclass(frozen=True)
class Steps:
    """`given` has the kernel's rows, in watts. The other arrays are the totals' unscaled parts."""

    demand: Demand
    given: np.ndarray
    load_kw: np.ndarray
    load_kvar: np.ndarray
    generation_kw: np.ndarray


def prepare_steps(demand: Demand, conditions: Conditions, source_pu: float) -> Steps:
    def by_step(values: np.ndarray | float) -> np.ndarray:
        return np.broadcast_to(np.asarray(values, float), len(demand))

    scaled, fixed = demand.is_scaled, ~demand.is_scaled & ~demand.generates
    head_p, head_q, factor_p = map(by_step, (conditions.p_kw, conditions.q_kvar, conditions.factor_p))
    factor_q = factor_p if conditions.factor_q is None else by_step(conditions.factor_q)
    if not demand.q_kvar[scaled].any():
        # At unity power factor there is no Q to scale, so it is shared like P, and its factor starts from zero.
        demand = replace(demand, q_kvar=np.where(scaled[:, None], demand.p_kw, demand.q_kvar))
        factor_q = np.zeros(len(demand)) if conditions.factor_q is None else factor_q
    load_kw, generation_kw = demand.total_kw(fixed), demand.total_kw(demand.generates)
    load_kvar, generation_kvar = demand.total(demand.q_kvar, fixed), demand.total(demand.q_kvar, demand.generates)

    given = np.empty((at.GIVEN_ROWS, len(demand)))
    given[at.SCALED_P], given[at.SCALED_Q] = demand.total_kw(scaled) * 1000, demand.total(demand.q_kvar, scaled) * 1000
    given[at.FIXED_P], given[at.FIXED_Q] = (load_kw - generation_kw) * 1000, (load_kvar - generation_kvar) * 1000
    given[at.GROSS] = (np.hypot(load_kw, load_kvar) + np.hypot(generation_kw, generation_kvar)) * 1000
    given[at.HEAD_P], given[at.HEAD_Q] = np.nan_to_num(head_p) * 1000, np.nan_to_num(head_q) * 1000
    given[at.MATCH_P] = np.isfinite(head_p) & (given[at.SCALED_P] != 0)
    given[at.MATCH_Q] = np.isfinite(head_q) & (given[at.SCALED_Q] != 0)
    ratio = np.divide(factor_q, factor_p, out=np.ones(len(demand)), where=factor_p != 0)
    given[at.FOLLOW] = np.where(given[at.MATCH_P] > given[at.MATCH_Q], ratio, 0)
    given[at.HEAD_V] = np.nan_to_num(by_step(conditions.v_pu), nan=source_pu)
    given[at.MATCH_V] = np.isfinite(by_step(conditions.v_pu))
    given[at.START_P], given[at.START_Q], given[at.WEIGHT] = factor_p, factor_q, 1.0
    return Steps(demand, given, load_kw, load_kvar, generation_kw)


def solution_of(steps: Steps, found: np.ndarray, regulator_steps: np.ndarray) -> Solution:
    """`found` has the kernel's rows, in watts for the whole feeder, with voltages and loading as squares."""
    given = steps.given
    load_kw = steps.load_kw + (found[at.FACTOR_P] * given[at.SCALED_P] + found[at.MORE_LOAD_P]) / 1000
    load_kvar = steps.load_kvar + (found[at.FACTOR_Q] * given[at.SCALED_Q] + found[at.MORE_LOAD_Q]) / 1000
    generation_kw = steps.generation_kw + found[at.MORE_GENERATION] / 1000
    imbalance = found[at.FOUND_P] - found[at.LOSSES :].sum(axis=0) - (load_kw - generation_kw) * 1000
    converged = (found[at.SETTLED] > 0) & (np.abs(imbalance) <= BALANCE_TOLERANCE * found[at.SIZE])
    converged &= found[at.V_LOW] >= (LEAST_VOLTAGE * given[at.HEAD_V]) ** 2
    converged &= found[at.V_HIGH] <= (MOST_VOLTAGE * given[at.HEAD_V]) ** 2

    def kept(values: np.ndarray) -> np.ndarray:
        return np.where(converged, values, np.nan)

    return Solution(
        converged=converged,
        matched=given[at.MATCH_P] > 0,
        head_kw=kept(found[at.FOUND_P] / 1000),
        head_kvar=kept(found[at.FOUND_Q] / 1000),
        load_kw=kept(load_kw),
        load_kvar=kept(load_kvar),
        generation_kw=kept(generation_kw),
        losses_kw={name: kept(found[at.LOSSES + row] / 1000) for row, name in enumerate(at.CATEGORIES)},
        factor_p=kept(found[at.FACTOR_P]),
        factor_q=kept(found[at.FACTOR_Q]),
        v_min_pu=np.sqrt(kept(found[at.V_LOW])),
        v_max_pu=np.sqrt(kept(found[at.V_HIGH])),
        loading_max_pct=100 * np.sqrt(kept(found[at.LOADING])),
        regulator_steps=kept(regulator_steps),
        sweeps=found[at.SWEEPS],
    )


def distinct_steps(*tables: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first of each set of steps that are equal in every row of the tables, and each step's set."""
    key = np.zeros(tables[0].shape[1], np.uint64)
    for table in tables:
        for row in np.ascontiguousarray(table, float).view(np.uint64):
            key = (key ^ row ^ (row >> 32)) * np.uint64(0x9E3779B97F4A7C15)
            key ^= key >> 29
    _, first, sets = np.unique(key, return_index=True, return_inverse=True)
    in_time = np.argsort(first)
    return first[in_time], np.argsort(in_time)[sets]


def switched_on(minute: np.ndarray, on_minute: float, off_minute: float) -> np.ndarray:
    """Whether a capacitor is on in the middle of the hour that starts at `minute`. Its span may cross midnight."""
    on, off = np.nan_to_num(on_minute), np.nan_to_num(off_minute, nan=1440)
    return (minute + 30 - on) % 1440 < ((off - on) % 1440 or 1440)
