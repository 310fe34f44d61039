"""A feeder as the works chosen so far leave it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from gridloss.analyses.works.method.hours import Hours, weighted_hours
from gridloss.analyses.works.method.work import Terms
from gridloss.demand.feeder import Feeder
from gridloss.flow import Conditions, Solution, circuit_of
from gridloss.flow.matching import solve_matched
from gridloss.flow.solution import at_steps


@dataclass(frozen=True, eq=False)
class State:
    """`feeder` has its loads held, and `period` is the flow of all its hours, with `elements`.

    `least_kwh` is the smallest saving that is worth a work on it.
    """

    feeder: Feeder
    conditions: Conditions
    period: Solution
    least_kwh: float

    @classmethod
    def solved(cls, feeder: Feeder, least_kwh: float) -> "State":
        conditions, period = solve_matched(feeder, circuit_of(feeder.net, feeder.engine), elements=True)
        return cls(feeder, conditions, period, least_kwh)

    @cached_property
    def loss_kw(self) -> np.ndarray:
        return self.period.loss_kw

    def solve_at(self, hours: Hours, changed: Feeder | None = None, voltages: bool = False) -> Solution:
        """The flow of those hours alone: this feeder's, or that of a `changed` one with the same source."""
        feeder = changed or self.feeder
        circuit = circuit_of(feeder.net, feeder.engine)
        conditions = at_steps(self.conditions, hours.steps)
        if conditions.start_steps is not None and len(conditions.start_steps) != len(circuit.first_steps):
            conditions = replace(conditions, start_steps=None)
        return circuit.solve(feeder.demand.at(hours.steps), conditions, voltages=voltages)

    def elements_at_peak(self, terms: Terms) -> dict[str, pd.DataFrame]:
        """Each element's loss in the peak hour, for estimates. Where that has no price, its mean loss stands for it."""
        prices = terms.settings.prices
        if prices is None or not prices.peak_per_kw_year:
            return {table: figures / terms.hours for table, figures in self.period.elements.items()}
        peak = np.array([terms.peak])
        circuit = circuit_of(self.feeder.net, self.feeder.engine)
        return circuit.solve(self.feeder.demand.at(peak), at_steps(self.conditions, peak), elements=True).elements


def hours_of(states: Sequence[State], peak: int) -> Hours:
    """Weighted hours for those feeders together."""
    names = ("head_kw", "head_kvar", "generation_kw")
    powers = np.array([getattr(state.period, name) for state in states for name in names])
    demand = states[0].feeder.demand
    return weighted_hours(powers, demand.month, demand.minute, peak)
