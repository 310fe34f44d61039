"""The flows at the least and the greatest demand, and the limits on them: articles 3-27, 3-30, 3-31 and 9-2."""

import json
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from gridloss.analyses.connection.method import norm
from gridloss.analyses.connection.method.branches import given
from gridloss.analyses.connection.method.case import Case
from gridloss.analyses.connection.method.plants import Generator
from gridloss.analyses.connection.method.trials import Places, Steps
from gridloss.flow import Solution
from gridloss.formulas import STEP_PU
from gridloss.network.connections import Unit, nameplates, units_of

# What is past a limit already may get this much worse, since a regulator's step can do that to it.
_LOADING_SLACK = 1.01


def states_of(case: Case, which: str) -> tuple[pd.DataFrame, Steps]:
    """The states of `minimum` or `maximum` demand in each period, as a table and as steps to solve.

    At the minimum, every other plant injects all that it may. At the maximum, they are taken both off and on.
    """
    rows, hours, scales, plants_kw, shares = [], [], [], [], []
    for period in case.periods:
        hour, scale = case.records.extreme(period, which)
        on_kw = np.array([period.share_of(plant) * plant.kw for plant in case.plants])
        for kw in (0 * on_kw, on_kw) if which == "maximum" and on_kw.any() else (on_kw,):
            demand_kw = case.records.demand_kw[hour] * scale
            time = case.feeder.calendar.time[hour]
            rows.append(
                {"period": period.name, "demand": which, "time": time, "demand_kw": demand_kw, "plants_kw": kw.sum()}
            )
            hours.append(hour)
            scales.append(scale)
            plants_kw.append(kw)
            shares.append(period.share_of(case.applicant))
    steps = Steps.of(case, np.array(hours), np.array(plants_kw).T, np.array(shares), np.array(scales))
    return pd.DataFrame(rows), replace(steps, conditions=replace(steps.conditions, v_pu=case.head_v_pu))


class Extremes:
    """The states of one kind of demand, in which a plant can be tried at the buses of `places`.

    An overload or a low voltage that the feeder has without the plant is the distributor's to mend, and limits the
    plant only where it makes it worse. A voltage that is already too high leaves room for no plant.
    """

    def __init__(self, case: Case, places: Places, which: str) -> None:
        self.case, self.places = case, places
        self.states, self.steps = states_of(case, which)
        self.before = self.steps.without(places, elements=True, voltages=True)
        self.band = case.band_pct.strict / 100

    @cached_property
    def _relieved(self) -> Places:
        """The places on a net in which what is overloaded already is rated at what it carries."""
        if not (self.before.loading_max_pct > norm.LOADING_PCT).any():
            return self.places
        net = dict(self.places.net)
        line, trafo = (self.before.elements[table]["loading_max_pct"] / norm.LOADING_PCT for table in ("line", "trafo"))
        line, trafo = ((times * _LOADING_SLACK).where(times > 1, 1.0) for times in (line, trafo))
        net["line"] = net["line"].assign(max_i_ka=net["line"]["max_i_ka"] * line)
        net["trafo"] = _enlarged(net["trafo"], trafo)
        return Places.of(net, np.flatnonzero(self.places.rows >= 0), self.case.feeder.engine)

    def limit(self, plant: Generator, buses: np.ndarray, kw: np.ndarray) -> dict[str, np.ndarray]:
        high, low, loading = self.steps.results(
            self._relieved, plant, buses, kw, "v_max_pu", "v_min_pu", "loading_max_pct"
        )
        floor = np.where(self.before.v_min_pu < 1 - self.band, self.before.v_min_pu - STEP_PU, 1 - self.band)
        return {
            "voltage_high": (high.max(axis=1) - 1) / self.band - 1,
            "voltage_low": (floor - low).max(axis=1) / self.band,
            "loading": loading.max(axis=1) / norm.LOADING_PCT - 1,
        }

    def step_pct(self, plant: Generator, buses: np.ndarray, kw: np.ndarray) -> np.ndarray:
        """The change in voltage at the plant's node as it connects, before any regulator moves: bus × state."""
        held = replace(self.steps.conditions, regulator_steps=self.before.regulator_steps)
        assert self.before.voltages_pu is not None
        before, changes = np.abs(self.before.voltages_pu), []
        for some, flow in replace(self.steps, conditions=held).with_plants(
            self.places, plant, buses, kw, voltages=True
        ):
            assert flow.voltages_pu is not None
            by_plant = flow.voltages_pu.reshape(*before.shape[:2], len(some), -1)
            after = np.abs(by_plant[some, :, np.arange(len(some))])
            changes.append(np.fmax.reduce(np.abs(after / before[some] - 1), axis=1))
        return 100 * np.concatenate(changes)

    def step_limit(self, plant: Generator, buses: np.ndarray, kw: np.ndarray) -> dict[str, np.ndarray]:
        return {"voltage_step": self.step_pct(plant, buses, kw).max(axis=1) / norm.STEP_PCT - 1}

    def after(self, plant: Generator) -> Solution:
        """With the plant at its own place, and each element's figures."""
        flows = self.steps.with_plants(self.places, plant, np.array([plant.bus]), np.array([plant.kw]), elements=True)
        return next(flows)[1]


def _enlarged(trafo: pd.DataFrame, times: pd.Series) -> pd.DataFrame:
    """With ratings that many times greater, and the same impedances in ohms."""
    changed = {column: trafo[column] * times for column in ("sn_mva", "vk_percent", "vkr_percent")}
    windings = trafo.reindex(columns=["windings"])["windings"].astype(object)
    overloaded = trafo[(times > 1) & (trafo["kind"] == "transformer")]
    for index, plate in zip(overloaded.index, nameplates(overloaded), strict=True):
        if plate.windings or plate.units:
            windings[index] = json.dumps([_enlarged_unit(unit, times[index])._asdict() for unit in units_of(plate)])
    return trafo.assign(
        **changed, windings=windings, i0_percent=trafo["i0_percent"] / times, max_a=given(trafo, "max_a") * times
    )


def _enlarged_unit(unit: Unit, times: float) -> Unit:
    return unit._replace(
        kva=unit.kva * times,
        r_pct=tuple(pct * times for pct in unit.r_pct),
        x_pct=tuple(pct * times for pct in unit.x_pct),
        no_load_pct=unit.no_load_pct / times,
        magnetising_pct=unit.magnetising_pct / times,
    )
