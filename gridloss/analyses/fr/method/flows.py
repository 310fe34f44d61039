"""The flows behind an FR: a feeder with its loads held still, solved with one set of plants or another."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gridloss.analyses.fr.method.plants import Plant
from gridloss.demand.model import Demand
from gridloss.flow.solution import Circuit, Conditions, Solution

# At G = 1 kW, a fourth decimal is 0.1 W of losses in a feeder of several MW; and D is classed to 0.001 W.
TOLERANCE = 1e-11


class Flows(NamedTuple):
    """By step, and NaN where the flow has not `converged`. `taps` is regulator units × steps."""

    converged: np.ndarray
    head_kw: np.ndarray
    head_kvar: np.ndarray
    load_kw: np.ndarray
    load_kvar: np.ndarray
    generation_kw: np.ndarray
    loss_kw: np.ndarray
    v_min_pu: np.ndarray
    v_max_pu: np.ndarray
    loading_pct: np.ndarray
    taps: np.ndarray

    @classmethod
    def of(cls, solved: Solution) -> "Flows":
        renamed = {"loading_pct": "loading_max_pct", "taps": "regulator_steps"}
        return cls(*(getattr(solved, renamed.get(name, name)) for name in cls._fields))


@dataclass(frozen=True)
class Operation:
    """A feeder at some steps, with all but its PMGD. The head's P and Q are NaN once the loads have been matched.

    `downstream` marks the shapes of loads that were matched to another company's head, and are fixed here.
    """

    circuit: Circuit
    demand: Demand
    head_kw: np.ndarray
    head_kvar: np.ndarray
    v_pu: np.ndarray
    factor_p: np.ndarray
    factor_q: np.ndarray | None = None
    tolerance: float = TOLERANCE
    downstream: np.ndarray | bool = False

    def take(self, steps: np.ndarray) -> "Operation":
        arrays = {name: getattr(self, name)[steps] for name in ("head_kw", "head_kvar", "v_pu", "factor_p")}
        factor_q = None if self.factor_q is None else self.factor_q[steps]
        return replace(self, demand=self.demand.at(steps), factor_q=factor_q, **arrays)

    def solve(self, plants: Sequence[Plant], taps: np.ndarray | None = None) -> Flows:
        """With those plants running, and the regulators free or held at `taps`."""
        return Flows.of(self._solve(plants, taps))

    def matched(self, plants: Sequence[Plant]) -> tuple["Operation", Flows]:
        """The loads that meet the head with those plants running, and that flow."""
        solved = self._solve(plants, None)
        free = np.full(len(self.demand), np.nan)
        held = replace(self, head_kw=free, head_kvar=free, factor_p=solved.factor_p, factor_q=solved.factor_q)
        return held, Flows.of(solved)

    def matched_shapes(self) -> tuple[np.ndarray, np.ndarray]:
        """The demand's shapes times their factors: for P, and for Q."""
        shapes, scaled = self.demand.shapes, self.demand.scaled[:, None]
        factor_q = self.factor_p if self.factor_q is None else self.factor_q
        return shapes * np.where(scaled, self.factor_p, 1), shapes * np.where(scaled, factor_q, 1)

    def mean_demand(self, steps: int) -> Demand:
        """Equal steps, in which every load has its mean matched P and Q. A downstream feeder's are scaled too."""
        scaled = self.demand.scaled | self.downstream
        mean_p, mean_q = (
            replace(self.demand, shapes=shapes, scaled=scaled).averaged(steps) for shapes in self.matched_shapes()
        )
        q_kvar = mean_q.q_kvar
        if self.factor_q is not None and not q_kvar[mean_q.is_scaled].any():
            # Loads of unity power factor take the head's Q in proportion to their P.
            q_kvar = np.where(mean_q.is_scaled[:, None], mean_q.p_kw, q_kvar)
        return replace(mean_p, q_kvar=q_kvar)

    def _solve(self, plants: Sequence[Plant], taps: np.ndarray | None) -> Solution:
        demand = self.demand
        if plants:
            p_kw = np.nan_to_num([plant.p_kw for plant in plants])
            q_kvar = np.nan_to_num([plant.q_kvar for plant in plants])
            demand = demand.with_series([plant.row for plant in plants], p_kw, q_kvar if q_kvar.any() else None)
        conditions = Conditions(
            self.head_kw, self.head_kvar, self.v_pu, self.factor_p, self.factor_q, taps, self.tolerance
        )
        return self.circuit.solve(demand, conditions)
