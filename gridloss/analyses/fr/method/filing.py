"""A feeder's matrix: flows with and without the PMGD, for real records and then for created ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.analyses.fr.method import created
from gridloss.analyses.fr.method.case import Case
from gridloss.analyses.fr.method.flows import Flows, Operation
from gridloss.analyses.fr.method.hours import first_reason
from gridloss.analyses.fr.method.limits import MatrixLimits, limits_of
from gridloss.analyses.fr.method.plants import Plant, total_kw
from gridloss.analyses.fr.method.windows import DECIMALS, WINDOWS, FrMatrix, Grid, window_factors
from gridloss.analyses.fr.settings import FrSettings


class Matched(NamedTuple):
    """The feeder in the hours that may count, with its loads matched to the head while its plants were running.

    `idle_demand_kw` is D in the other valid hours, by hour, if they set the limits: NaN with no solution.
    """

    case: Case
    hours: np.ndarray
    operation: Operation
    running: Flows
    without: Flows
    idle_demand_kw: pd.Series

    @property
    def head_error_kw(self) -> np.ndarray:
        """What the solver leaves of the measured power, so that a reading on an edge stays on it."""
        return np.nan_to_num(self.case.feeder.head.p_kw[self.hours] - self.running.head_kw)

    def limits(self, all_hours: Sequence[Plant], real: pd.DataFrame, settings: FrSettings) -> MatrixLimits:
        """Those of the matrix of these plants, from their `real_records`."""
        counts = real[real["reason"] == ""]
        is_known = np.isfinite(total_kw(all_hours, len(self.case.time)))[self.idle_demand_kw.index]
        unused = real["demand_kw"][(real["reason"] == "no_generation") & real["converged"]]
        idle = np.append(self.idle_demand_kw[is_known].dropna(), unused)
        generation, demand = counts["generation_kw"].to_numpy(), counts["demand_kw"].to_numpy()
        return limits_of(self.case, all_hours, generation, demand, settings, idle)


@dataclass(frozen=True)
class Filing:
    """`real` has a row for each matched hour, whose `reason` is "" if it counts; `plants` have their output then.

    `reasons` has the same for every hour of the period. `created_plants` have their output in the created records,
    and `created_operation` has the loads there.
    """

    matrix: FrMatrix
    limits: MatrixLimits
    plants: Sequence[Plant]
    flows: Flows
    real: pd.DataFrame
    reasons: np.ndarray
    created: pd.DataFrame
    created_plants: Sequence[Plant]
    created_operation: Operation | None

    @property
    def counts(self) -> np.ndarray:
        return (self.real["reason"] == "").to_numpy()

    @property
    def settled(self) -> np.ndarray:
        """The records, and the hours beyond the limits, which take the nearest window."""
        return self.real["reason"].isin(["", "outside_limits"]).to_numpy()

    def referred_kwh(self, plant: Plant, hours: np.ndarray) -> float:
        """What the matrix makes of the plant's injections in the matched hours that the mask marks."""
        factor = self.matrix.look_up(self.real["generation_kw"], self.real["demand_kw"])
        return float(plant.referred_kw(factor)[hours].sum())


def match_head(case: Case) -> Matched:
    injecting = np.zeros(len(case.reasons), bool)
    for plant in (*case.plants, *filter(None, [case.applicant])):
        injecting |= plant.p_kw > 0
    valid = case.reasons == ""
    matched = _matched_in(case, np.flatnonzero(valid & injecting))
    idle = np.flatnonzero(valid & ~injecting)
    if case.settings.limits != "all_hours" or not len(idle):
        return matched
    records, _ = real_records(_matched_in(case, idle), [plant.take(idle) for plant in case.running], case.settings)
    return matched._replace(idle_demand_kw=records["demand_kw"].where(records["converged"]).set_axis(idle))


def _matched_in(case: Case, hours: np.ndarray) -> Matched:
    operation, flows = case.operation.take(hours).matched([plant.take(hours) for plant in case.running])
    return Matched(case, hours, operation, flows, operation.solve([]), pd.Series([], pd.Index([], int), float))


def real_records(matched: Matched, plants: Sequence[Plant], settings: FrSettings) -> tuple[pd.DataFrame, Flows]:
    """G, D and the two losses in each matched hour, with the plants' output given for those hours."""
    generation = total_kw(plants, len(matched.hours))
    as_matched = [(it.name, it.status) for it in plants] == [(it.name, it.status) for it in matched.case.running]
    flows = matched.running if as_matched else matched.operation.solve(plants)
    records = _records(matched.operation, generation, flows, matched.without, settings)
    records["head_kw"] += matched.head_error_kw
    records["demand_kw"] += matched.head_error_kw
    records["reason"] = first_reason(
        ("missing_generation", "no_generation", "not_converged"),
        [
            np.isnan(generation),
            np.round(generation, DECIMALS) <= 0,
            ~(records["converged"].to_numpy() & matched.running.converged),
        ],
    )
    return records, flows


def file_matrix(matched: Matched, all_hours: Sequence[Plant], settings: FrSettings) -> Filing:
    """The matrix of those plants. Raises `ImpossibleError` where there can be none."""
    real, flows = real_records(matched, [plant.take(matched.hours) for plant in all_hours], settings)
    return filing_of(matched, all_hours, real, flows, settings)


def filing_of(
    matched: Matched, all_hours: Sequence[Plant], real: pd.DataFrame, flows: Flows, settings: FrSettings
) -> Filing:
    """The same, from those plants' `real_records`."""
    case, plants = matched.case, [plant.take(matched.hours) for plant in all_hours]
    counts = (real["reason"] == "").to_numpy()
    generation, demand = real["generation_kw"].to_numpy(), real["demand_kw"].to_numpy()
    limits = matched.limits(all_hours, real, settings)
    grid = limits.grid
    real.loc[counts & ~grid.holds(generation, demand), "reason"] = "outside_limits"
    real["window"] = grid.window(generation, demand)
    steps = np.flatnonzero(real["reason"] == "")

    made, output, operation = _created_records(matched, plants, steps, real.iloc[steps], grid, settings)
    both = pd.concat([records for records in (real.iloc[steps], made) if len(records)])
    saving = (both["loss_without_kw"] - both["loss_with_kw"]).where(both["converged"])
    factors = window_factors(both["window"].to_numpy(), both["generation_kw"], saving)
    matrix = FrMatrix(case.name, grid, factors, settings.demand, tuple(plant.name for plant in plants))

    idle = np.where(np.isnan(total_kw(all_hours, len(case.reasons))), "missing_generation", "no_generation")
    reasons = np.where(case.reasons == "", idle, case.reasons).astype(object)
    reasons[matched.hours] = real["reason"]
    reasons[matched.idle_demand_kw.index[matched.idle_demand_kw.isna()]] = "not_converged"
    return Filing(matrix, limits, plants, flows, real, reasons, made, output, operation)


def _created_records(
    matched: Matched, plants: Sequence[Plant], steps: np.ndarray, real: pd.DataFrame, grid: Grid, settings: FrSettings
) -> tuple[pd.DataFrame, list[Plant], Operation | None]:
    points = created.created_points(grid, np.setdiff1d(np.arange(WINDOWS), real["window"]), len(plants))
    if not len(points.window):
        return real.iloc[:0].drop(columns="reason"), [plant.take(steps[:0]) for plant in plants], None
    recorded = [plant.take(steps) for plant in plants]
    if settings.created == "technology":
        output = created.share_by_technology(points, recorded, grid, real["demand_kw"].to_numpy())
    else:
        output = created.share_by_capacity(points, plants)
    running = [created.at_output(*pair) for pair in zip(recorded if len(steps) else plants, output, strict=True)]

    # With no real record, the period's own loads stand for them.
    usual = (
        matched.operation.take(steps)
        if len(steps)
        else replace(matched.case.operation, circuit=matched.operation.circuit)
    )
    if settings.demand == "flow_without_pmgd":
        operation, without = created.created_operation(usual, points.demand_kw, points.demand_kw).matched([])
        flows = operation.solve(running)
    else:
        head_kw = points.demand_kw - points.generation_kw
        operation, flows = created.created_operation(usual, points.demand_kw, head_kw).matched(running)
        without = operation.solve([])
    records = _records(operation, points.generation_kw, flows, without, settings)
    return records.assign(window=points.window, demand_kw=points.demand_kw), running, operation


def _records(
    operation: Operation, generation_kw: np.ndarray, flows: Flows, without: Flows, settings: FrSettings
) -> pd.DataFrame:
    """`regulator_kw` is the part of the difference in losses that comes of regulators taking other steps."""
    held = operation.solve([], flows.taps) if flows.taps.size else without
    chosen = held if settings.regulators == "held" else without
    return pd.DataFrame(
        {
            "generation_kw": generation_kw,
            "demand_kw": chosen.head_kw if settings.demand == "flow_without_pmgd" else flows.head_kw + generation_kw,
            "head_kw": flows.head_kw,
            "v_pu": operation.v_pu,
            "load_kw": flows.load_kw,
            "load_kvar": flows.load_kvar,
            "loss_without_kw": chosen.loss_kw,
            "loss_with_kw": flows.loss_kw,
            "regulator_kw": np.where(held.converged & without.converged, without.loss_kw - held.loss_kw, 0),
            "converged": flows.converged & chosen.converged,
        }
    )
