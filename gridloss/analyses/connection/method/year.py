"""A plant's effect on the losses of every hour: the test of article 3-26, and the FR that it would earn.

At one node, every hour is solved. At many, each is solved in a few representative hours. Losses are nearly quadratic in
power, so those that each kW of the plant adds are nearly linear in the feeder's powers, and that line gives the rest.
"""

import numpy as np
import pandas as pd

from gridloss.analyses.connection.method import norm
from gridloss.analyses.connection.method.case import Case
from gridloss.analyses.connection.method.plants import Generator
from gridloss.analyses.connection.method.trials import Places, Steps
from gridloss.analyses.fr.method.siting import representative_hours
from gridloss.flow import circuit_of
from gridloss.formulas import ratio

_HALVINGS = 4
_NODES_AT_ONCE = 64


class Year:
    """The hours that count, with the plants at their records and the expected ones at their stated output.

    `fitted` says whether a few hours stand for them all.
    """

    def __init__(self, case: Case, places: Places, *, fitted: bool = False) -> None:
        self.places = places
        hours = np.flatnonzero(case.records.valid)
        plants_kw = np.array([plant.kw * np.nan_to_num(plant.output[hours]) for plant in case.plants]).reshape(
            -1, len(hours)
        )
        steps = Steps.of(case, hours, plants_kw, np.nan_to_num(case.applicant.output[hours]).clip(min=0))

        circuit, demand = circuit_of(case.grid.net, case.feeder.engine), steps.demand
        netted = demand.of_generators([plant.row for plant in case.generators if plant.netted])
        before = circuit.solve(demand, steps.conditions)
        no_plants = no_generators = before
        if case.plants:
            no_plants = no_generators = circuit.solve(demand.only(~demand.generates | netted), steps.conditions)
        if netted.any():
            no_generators = circuit.solve(demand.only(~demand.generates), steps.conditions)

        solved = before.converged & no_plants.converged & no_generators.converged
        self.unsolved = int((~solved).sum())
        self.demand_kwh = no_generators.load_kw[solved].sum()
        self.loss_without_kwh = no_generators.loss_kw[solved].sum()
        self.loss_before_kwh = before.loss_kw[solved].sum()

        injects = np.flatnonzero(solved & (steps.share > 0))
        self.share = steps.share[injects]
        self.plants_kw = plants_kw.sum(axis=0)[injects].clip(min=0)
        self.saved_kw = (no_plants.loss_kw - before.loss_kw)[injects]
        self._fit = None
        if fitted and len(injects) > 2**_HALVINGS:
            solar_kw = plants_kw[[plant.is_solar for plant in case.plants]].sum(axis=0)
            powers = [before.load_kw, case.records.load_kvar[hours], solar_kw, plants_kw.sum(axis=0) - solar_kw]
            v_pu = np.nan_to_num(case.feeder.head.v_pu[hours], nan=case.feeder.net["ext_grid"]["vm_pu"].iloc[0])
            chosen, self._fit = _line_through(np.array(powers).T[injects], self.share, v_pu[injects])
            injects = injects[chosen]
        self._steps, self._loss_kw = steps.take(injects), before.loss_kw[injects]
        self._last_asked: dict[int, tuple[float, float]] = {}
        self._last_added: dict[int, np.ndarray] = {}

    def _added_kw(self, plant: Generator, buses: np.ndarray, kw: np.ndarray) -> np.ndarray:
        """The losses that the plant adds: bus × hour solved. Each bus remembers its last plant, often asked again."""
        if not len(self.share):
            return np.zeros((len(buses), 0))
        asked = [(size, plant.power_factor) for size in kw]
        is_new = np.array([self._last_asked.get(bus) != each for bus, each in zip(buses, asked, strict=True)])
        if is_new.any():
            loss_kw = self._steps.results(self.places, plant, buses[is_new], kw[is_new], "loss_kw")[0]
            self._last_added.update(zip(buses[is_new], loss_kw - self._loss_kw, strict=True))
            self._last_asked.update(zip(buses, asked, strict=True))
        return np.array([self._last_added[bus] for bus in buses])

    def _extra_pct(self, added_kw: np.ndarray) -> np.ndarray:
        added_kwh = added_kw.sum(axis=1) if self._fit is None else added_kw @ self._fit.sum(axis=1)
        return 100 * (self.loss_before_kwh + added_kwh - self.loss_without_kwh) / self.demand_kwh

    def limit(self, plant: Generator, buses: np.ndarray, kw: np.ndarray) -> dict[str, np.ndarray]:
        return {"losses": self._extra_pct(self._added_kw(plant, buses, kw)) / norm.LOSSES_PCT - 1}

    def figures(self, plant: Generator, buses: np.ndarray, kw: np.ndarray) -> pd.DataFrame:
        """For each plant, the feeder's `extra_losses_pct`, its `loss_kwh`, and the plant's `fr`.

        The extra losses are (losses with all generators − with none) / energy demanded. The FR is the mean, by the
        plant's energy, of 1 + (losses with no PMGD − with all) / G in each hour, which the matrix takes by windows.
        """
        added_kw = self._added_kw(plant, buses, kw)
        saved_kwh = np.zeros(len(buses))
        for start in range(0, len(buses), _NODES_AT_ONCE):
            some = slice(start, start + _NODES_AT_ONCE)
            hourly_kw = added_kw[some] if self._fit is None else added_kw[some] @ self._fit
            own_kw = np.outer(kw[some], self.share)
            saved_kwh[some] = ((self.saved_kw - hourly_kw) * ratio(own_kw, own_kw + self.plants_kw, otherwise=0)).sum(
                axis=1
            )
        extra_pct = self._extra_pct(added_kw)
        return pd.DataFrame(
            {
                "extra_losses_pct": extra_pct,
                "loss_kwh": self.loss_without_kwh + extra_pct / 100 * self.demand_kwh,
                "fr": 1 + ratio(saved_kwh, kw * self.share.sum(), otherwise=np.nan),
            }
        )


def _line_through(powers: np.ndarray, share: np.ndarray, v_pu: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The representative hours, and the matrix that takes the losses added in them to those added in every hour."""
    points = np.column_stack([share, powers / np.abs(powers).max()])
    chosen, energy = representative_hours(points, share, _HALVINGS)
    terms = np.column_stack([np.ones(len(share)), share**2, points]) * (share / v_pu**2)[:, None]
    weight = np.sqrt(energy) / share[chosen]
    return chosen, (terms @ np.linalg.pinv(terms[chosen] * weight[:, None], rcond=1e-3) * weight).T
