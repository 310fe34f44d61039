"""Flows of a feeder in some hours, with a plant tried at many places and sizes at once."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gridloss.analyses.connection.method.case import Case
from gridloss.analyses.connection.method.plants import Generator
from gridloss.analyses.fr.method.sites import with_generators_at
from gridloss.demand.model import Demand
from gridloss.flow import Circuit, Conditions, Solution, circuit_of
from gridloss.flow.matching import at_steps
from gridloss.network.schema import Net

# Each plant is a shape of its own, so a flow's memory grows as the square of their number.
_PLANTS_AT_ONCE = 128


@dataclass(frozen=True)
class Places:
    """A circuit with an idle generator at each of some buses. `rows` has that generator's, by position of bus."""

    net: Net
    circuit: Circuit
    rows: np.ndarray

    @classmethod
    def of(cls, net: Net, buses: np.ndarray, engine: str) -> "Places":
        rows = np.full(len(net["bus"]), -1)
        rows[buses] = len(net["sgen"]) + np.arange(len(buses))
        return cls(net, circuit_of(with_generators_at(net, net["bus"].index[buses]), engine), rows)


@dataclass(frozen=True)
class Steps:
    """The feeder in some states. `share` is the applicant's output in each, over its power."""

    demand: Demand
    conditions: Conditions
    share: np.ndarray

    @classmethod
    def of(
        cls, case: Case, hours: np.ndarray, plants_kw: np.ndarray, share: np.ndarray, scale: np.ndarray | float = 1
    ) -> "Steps":
        """Those hours' loads times `scale`, with the case's plants at `plants_kw` (plant × step)."""
        demand = case.records.demand.at(hours)
        demand = replace(demand, shapes=demand.shapes * scale)
        rows = [plant.row for plant in case.plants]
        demand = _injecting(demand, rows, plants_kw, [plant.kvar_per_kw for plant in case.plants])
        return cls(demand, at_steps(case.records.conditions, hours), share)

    def take(self, steps: np.ndarray) -> "Steps":
        return Steps(self.demand.at(steps), at_steps(self.conditions, steps), self.share[steps])

    def without(self, places: Places, **asked: bool) -> Solution:
        return places.circuit.solve(self.demand, self.conditions, **asked)

    def with_plants(
        self, places: Places, plant: Generator, buses: np.ndarray, kw: np.ndarray, **asked: bool
    ) -> Iterator[tuple[np.ndarray, Solution]]:
        """The flows with that plant at each bus and size alone, some at a time: their buses, and all their steps."""
        for start in range(0, len(buses), _PLANTS_AT_ONCE):
            some = slice(start, start + _PLANTS_AT_ONCE)
            steps = self.take(np.tile(np.arange(len(self.share)), len(buses[some])))
            p_kw = np.kron(np.diag(kw[some]), self.share)
            demand = _injecting(steps.demand, places.rows[buses[some]].tolist(), p_kw, [plant.kvar_per_kw])
            yield buses[some], places.circuit.solve(demand, steps.conditions, **asked)

    def results(self, places: Places, plant: Generator, buses: np.ndarray, kw: np.ndarray, *names: str) -> np.ndarray:
        """Those arrays of the solution: name × bus × step."""
        parts = [[getattr(flow, name) for name in names] for _, flow in self.with_plants(places, plant, buses, kw)]
        return np.concatenate(parts, axis=1).reshape(len(names), len(buses), -1)


def _injecting(demand: Demand, rows: list[int], p_kw: np.ndarray, kvar_per_kw: list[float]) -> Demand:
    """With those generators at those powers (generator × step), and with one ratio Q/P each or one for all."""
    if not rows:
        return demand
    demand = demand.with_series(rows, p_kw)
    demand.q_kvar[-len(rows) :] = np.array(kvar_per_kw)[:, None]
    return demand
