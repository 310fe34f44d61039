"""The ranges of one feeder: the task that runs for each."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import chain

import numpy as np
import pandas as pd

from gridloss.analyses.losses.method.ranges import equipment, loads, paths
from gridloss.analyses.losses.method.ranges.case import Assumed, Case, Unknown, Variation, sample_hours, scaled_lines
from gridloss.demand.feeder import Feeder
from gridloss.demand.measured import OUTAGE_PU
from gridloss.findings import Findings
from gridloss.flow import Circuit, Conditions, Solution, circuit_of
from gridloss.flow.kernel.records import CATEGORIES
from gridloss.flow.solution import at_steps
from gridloss.network.tree import find_tree
from gridloss.tasks import Tables

ALL = "all"
STRATA = 4
# Resistances that would take the lowest voltage under this share of the study's own belong to no running network.
LEAST_VOLTAGE_SHARE = 0.85
_EXTENTS = (1, 0.7, 0.45, 0.2, 0)
HOURLY_COLUMNS = ["loss_kw", "meters_kw", "factor_p", "factor_q", *(f"{category}_kw" for category in CATEGORIES)]


@dataclass(frozen=True)
class SolvedFeeder(Feeder):
    """With its rows of the table `hourly`, and what its layers left to be assumed, unless it is a model."""

    hourly: pd.DataFrame | None = None
    assumed: Assumed | None = None


def feeder_ranges(feeder: SolvedFeeder, findings: Findings, power_factor: float) -> Tables:
    """`ranges`: a row for each assumption that the feeder has, and one for `all`."""
    sampled = _Sampled(feeder)
    extremes: dict[str, list[tuple[Variation | None, Variation | None]]] = {}
    for unknown in _unknowns(feeder, sampled.steps, power_factor):
        by_loss = sorted([None, *unknown.variations], key=lambda variation: sampled.loss_kwh([variation]))
        extremes.setdefault(unknown.assumption, []).append((by_loss[0], by_loss[-1]))

    rows: dict[str, tuple[float, float]] = {}
    for assumption, pairs in {**extremes, ALL: list(chain(*extremes.values()))}.items():
        # Together they nearly always go furthest, but two assumptions can offset each other.
        tried = [[lowest for lowest, _ in pairs], [highest for _, highest in pairs]]
        tried += [[variation] for variation in chain([None], *pairs)]
        losses = [sampled.loss_kwh(variations) for variations in tried]
        if assumption == ALL:
            losses += chain(*rows.values())
        rows[assumption] = (min(losses), max(losses))
    table = pd.DataFrame(
        [(name, *bounds) for name, bounds in rows.items()], columns=["assumption", "low_kwh", "high_kwh"]
    )
    return {"ranges": table}


def _unknowns(feeder: SolvedFeeder, steps: np.ndarray, power_factor: float) -> Iterator[Unknown]:
    if assumed := feeder.assumed:
        tree = find_tree(feeder.net)
        yield from equipment.transformer_unknowns(feeder.net)
        yield from equipment.conductor_unknowns(feeder.net, assumed)
        yield from paths.phase_unknowns(feeder, tree, assumed)
        yield from paths.loop_unknowns(feeder, tree, assumed)
    yield from loads.curve_unknowns(feeder, steps)
    yield from loads.power_factor_unknowns(feeder, power_factor)
    yield from loads.head_unknowns(feeder, bool(assumed and assumed.source_voltage))


class _Sampled:
    """Estimates the period's loss from a few hours: each category's own, times its change in those hours."""

    def __init__(self, feeder: SolvedFeeder) -> None:
        hourly, head, calendar = feeder.hourly, feeder.head, feeder.calendar
        assert hourly is not None
        self.steps, hours = sample_hours(calendar.slot % 24, hourly["loss_kw"].to_numpy(), STRATA)
        v_pu = calendar.filled(np.where(head.v_pu >= OUTAGE_PU, head.v_pu, np.nan))
        given = (head.p_kw, head.q_kvar, v_pu, hourly["factor_p"].to_numpy(), hourly["factor_q"].to_numpy())
        conditions = Conditions(*(values[self.steps] for values in given))
        self._feeder = feeder
        self._circuit = circuit_of(feeder.net, feeder.engine)
        self._case = Case(feeder.net, feeder.demand.at(self.steps), conditions, hours, np.ones(len(feeder.net["line"])))
        self._base = self._circuit.solve(self._case.demand, conditions)
        self._by_energy = head.hours_by_energy(calendar)[self.steps]
        self._period_kwh = np.array([hourly[f"{category}_kw"].sum() for category in CATEGORIES])
        self._meters_kwh = hourly["meters_kw"].sum()
        self._known: dict[tuple[Variation, ...], float] = {(): self._period_kwh.sum() + self._meters_kwh}

    def loss_kwh(self, variations: Iterable[Variation | None]) -> float:
        """The whole technical loss with those variations together."""
        key = tuple(variation for variation in variations if variation)
        if key not in self._known:
            solution = self._solve(reduce(lambda case, variation: variation(case), key, self._case))
            self._known[key] = self._period_kwh @ self._ratios(solution) + self._meters_kwh
        return self._known[key]

    def _solve(self, case: Case) -> Solution:
        """Raised resistances are taken back, in steps, until the network can carry its load."""
        least_pu = LEAST_VOLTAGE_SHARE * np.nanmin(self._base.v_min_pu)
        # Hours with no solution are slow, so only that of the highest loss is tried.
        hardest = np.array([0])
        for extent in _EXTENTS:
            factor = np.where(case.resistance > 1, case.resistance**extent, case.resistance)
            circuit = self._circuit
            if case.net is not self._case.net or (factor != 1).any():
                circuit = circuit_of({**case.net, "line": scaled_lines(case.net["line"], factor)}, self._feeder.engine)
            if not (factor > 1).any():
                break
            if circuit.solve(case.demand.at(hardest), at_steps(case.conditions, hardest)).v_min_pu[0] >= least_pu:
                break
        return self._at_measured_energy(circuit, case)

    def _at_measured_energy(self, circuit: Circuit, case: Case) -> Solution:
        """Where the head has only its monthly energy, the loads give way to any further loss."""
        demand, conditions = case.demand, case.conditions
        solution = circuit.solve(demand, conditions)
        hours = case.hours * (self._by_energy & solution.converged & self._base.converged)
        scaled_kwh = hours @ (demand.total_kw(demand.is_scaled) * conditions.factor_p)
        if scaled_kwh <= 0:
            return solution
        excess_kwh = hours @ np.nan_to_num(solution.head_kw - self._base.head_kw)
        # The loss follows the load too, about as its square.
        slope_kwh = scaled_kwh + 2 * hours @ np.nan_to_num(solution.loss_kw)
        scale = np.where(self._by_energy, 1 - excess_kwh / slope_kwh, 1)
        factor_q = None if conditions.factor_q is None else conditions.factor_q * scale
        return circuit.solve(demand, replace(conditions, factor_p=conditions.factor_p * scale, factor_q=factor_q))

    def _ratios(self, solution: Solution) -> np.ndarray:
        """By category. An hour that the variation leaves with no solution takes the greatest ratio of the others."""
        ratios = np.ones(len(CATEGORIES))
        for place, category in enumerate(CATEGORIES):
            base_kw, varied_kw = np.nan_to_num(self._base.losses_kw[category]), solution.losses_kw[category]
            is_known = solution.converged & (base_kw > 0)
            if is_known.any():
                greatest = (varied_kw[is_known] / base_kw[is_known]).max()
                varied_kw = np.where(solution.converged & self._base.converged, varied_kw, greatest * base_kw)
                ratios[place] = (self._case.hours @ varied_kw) / (self._case.hours @ base_kw)
        return ratios
