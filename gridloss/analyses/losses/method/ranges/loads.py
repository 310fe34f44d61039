"""The bounds of what was assumed about demand and supply. docs/losses.md gives their sources."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from gridloss.analyses.losses.method.ranges.case import Case, Unknown
from gridloss.demand.feeder import Feeder
from gridloss.demand.generic import GENERIC
from gridloss.formulas import tan_phi

# A generic shape raised to these powers: flat, and with far sharper peaks.
SHAPE_EXPONENTS = (0.0, 2.0)
POWER_FACTORS = (0.85, 0.98)
LEAST_POWER_FACTOR_STEP = 0.02
MOST_UNBILLED = 0.15
SOURCE_VOLTAGES_PU = (0.95, 1.05)
_CUSTOMER_SHAPES = ("residential", "commercial", "industrial", "mixed")


def curve_unknowns(feeder: Feeder, steps: np.ndarray) -> Iterator[Unknown]:
    """The shapes of customers and of solar plants vary apart: what counts is also how the two coincide."""
    customers = _generic_shapes(feeder, _CUSTOMER_SHAPES)
    solar = _generic_shapes(feeder, ("solar",))
    for rows in (customers, solar):
        own = feeder.demand.shapes[rows][:, steps]
        others = [np.where(own > 0, own**exponent, 0) for exponent in SHAPE_EXPONENTS]
        if rows is customers:
            # All of them peaking together: by day, or in the evening.
            others += [GENERIC[name][feeder.calendar.slot[steps]] for name in ("commercial", "residential")]
        if len(rows):
            yield Unknown("curves", [partial(_with_shapes, rows, shapes) for shapes in others])


def _generic_shapes(feeder: Feeder, names: tuple[str, ...]) -> np.ndarray:
    demand = feeder.demand
    used = np.unique(demand.shape[demand.p_kw.any(axis=1)])
    generic = [GENERIC[name][feeder.calendar.slot] for name in names]
    return np.array([row for row in used if any(np.array_equal(demand.shapes[row], each) for each in generic)], int)


def _with_shapes(rows: np.ndarray, others: np.ndarray, case: Case) -> Case:
    """Each of those shapes keeps its energy."""
    shapes = case.demand.shapes.copy()
    others = np.broadcast_to(others, shapes[rows].shape)
    scale = (shapes[rows] @ case.hours) / np.maximum(others @ case.hours, 1e-300)
    shapes[rows] = others * scale[:, None]
    return replace(case, demand=replace(case.demand, shapes=shapes))


def power_factor_unknowns(feeder: Feeder, usual: float) -> Iterator[Unknown]:
    """Of the loads that took the study's `usual` power factor, unless the head's Q is mostly measured."""
    if np.isfinite(feeder.head.q_kvar).mean() > 0.5:
        return
    load, mean = feeder.net["load"], feeder.demand.averaged(1)
    draws = ~mean.generates
    p_kw, q_kvar = (np.bincount(mean.row[draws], power[draws, 0], len(load)) for power in (mean.p_kw, mean.q_kvar))
    # A measured Q is not in that ratio to P.
    took_usual = np.isclose(q_kvar, p_kw * tan_phi(usual), atol=0) & (p_kw != 0)
    took_usual &= (load["power_factor"].isna() & load["q_mvar"].isna()).to_numpy()
    if took_usual.any():
        terms = draws & np.isin(mean.row, np.flatnonzero(took_usual))
        lowest = min(POWER_FACTORS[0], usual - LEAST_POWER_FACTOR_STEP)
        highest = min(max(POWER_FACTORS[1], usual + LEAST_POWER_FACTOR_STEP), 1)
        more = [terms * (tan_phi(factor) - tan_phi(usual)) for factor in (lowest, highest)]
        yield Unknown("power_factor", [partial(_with_more_kvar, kvar_per_kw) for kvar_per_kw in more])


def _with_more_kvar(kvar_per_kw: np.ndarray, case: Case) -> Case:
    demand = replace(case.demand, q_kvar=case.demand.q_kvar + case.demand.p_kw * kvar_per_kw[:, None])
    return replace(case, demand=demand, conditions=replace(case.conditions, factor_q=None))


def head_unknowns(feeder: Feeder, voltage_is_assumed: bool) -> Iterator[Unknown]:
    demand = feeder.demand
    billed_rows = np.flatnonzero(feeder.net["load"]["p_mw"].isna())
    if not feeder.head.sets_the_load and np.isin(demand.row[demand.is_scaled], billed_rows).any():
        yield Unknown("unbilled_energy", [_with_unbilled_energy])
    if voltage_is_assumed and not np.isfinite(feeder.head.v_pu).any():
        yield Unknown("head_voltage", [partial(_at_voltage, v_pu) for v_pu in SOURCE_VOLTAGES_PU])


def _with_unbilled_energy(case: Case) -> Case:
    shapes = case.demand.shapes * np.where(case.demand.scaled, 1 + MOST_UNBILLED, 1)[:, None]
    return replace(case, demand=replace(case.demand, shapes=shapes))


def _at_voltage(v_pu: float, case: Case) -> Case:
    return replace(case, conditions=replace(case.conditions, v_pu=v_pu))
