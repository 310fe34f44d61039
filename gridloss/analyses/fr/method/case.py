"""One feeder as the FR sees it: its PMGD apart from all else, and the hours that its readings allow."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.analyses.fr import messages
from gridloss.analyses.fr.method.flows import Operation
from gridloss.analyses.fr.method.hours import exclusion_notes, reasons_from_readings
from gridloss.analyses.fr.method.plants import (
    LEFT_OUT,
    RUNNING,
    Plant,
    kvar_per_kw,
    technology_of,
    total_kw,
    under_the_rules,
)
from gridloss.analyses.fr.method.sites import node_names, with_generators_at
from gridloss.analyses.fr.settings import FrSettings
from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings
from gridloss.flow import circuit_of, solve_feeder
from gridloss.network.schema import Net

# A plant whose output never reaches this share of its rating may have been given in MW.
LEAST_PEAK = 0.005


class Asked(NamedTuple):
    """The applicant on one feeder. `bus` is any bus if it has no place."""

    bus: int
    plant: Plant


@dataclass(frozen=True)
class FrInputs:
    """What the study adds to its feeders. `projected` has P and Q by plant, and `applicant` is by feeder."""

    settings: FrSettings
    exclusions: pd.DataFrame | None = None
    projected: dict[str, tuple[np.ndarray, np.ndarray]] = field(default_factory=dict)
    applicant: dict[str, Asked] = field(default_factory=dict)


@dataclass(frozen=True)
class Case:
    """Arrays are by hour of the period. `notes` and `reasons` are as `hours.py` gives them.

    `net` has a generator for the applicant, if there is one.
    """

    feeder: Feeder
    net: Net
    plants: list[Plant]
    left_out: list[Plant]
    applicant: Plant | None
    notes: np.ndarray
    reasons: np.ndarray

    @property
    def name(self) -> str:
        return self.feeder.name

    @property
    def time(self) -> pd.DatetimeIndex:
        return self.feeder.calendar.time

    @property
    def is_measured(self) -> bool:
        return bool(np.isfinite(self.feeder.head.p_kw).any())

    @property
    def running(self) -> list[Plant]:
        return [plant for plant in self.plants if plant.status in RUNNING]

    @property
    def gross_demand_kw(self) -> np.ndarray:
        """The head's power plus all that is generated below it."""
        demand = self.operation.demand
        return self.feeder.head.p_kw + total_kw(self.running, len(demand)) + demand.total_kw(demand.generates)

    @cached_property
    def operation(self) -> Operation:
        """Every hour, yet to be matched. With no hourly head, the loads are those that the losses' flow finds."""
        feeder, head, circuit = self.feeder, self.feeder.head, circuit_of(self.net, self.feeder.engine)
        demand = feeder.demand.only(~feeder.demand.of_generators([plant.row for plant in self.plants]))
        usable = head.v_pu[(self.reasons == "") & np.isfinite(head.v_pu)]
        usual = usable.mean() if len(usable) else self.net["ext_grid"]["vm_pu"].iloc[0]
        v_pu = np.where((self.reasons == "") & np.isfinite(head.v_pu), head.v_pu, usual)
        if self.is_measured or not head.is_measured:
            return Operation(circuit, demand, head.p_kw, head.q_kvar, v_pu, np.ones(len(demand)))
        projected = feeder.demand.of_generators([plant.row for plant in self.plants if plant.status not in RUNNING])
        solved = solve_feeder(replace(feeder, demand=feeder.demand.only(~projected)), circuit)
        return Operation(circuit, demand, head.p_kw, head.q_kvar, v_pu, solved.factor_p, solved.factor_q)


def case_of(feeder: Feeder, inputs: FrInputs, findings: Findings) -> Case:
    """Nothing is solved yet."""
    settings, generators = inputs.settings, feeder.net["sgen"]
    rows = np.flatnonzero(generators["pmgd"] & generators["in_service"])
    found = [_plant(feeder, int(row), inputs, findings) for row in rows]
    plants = sorted((under_the_rules(plant, settings) for plant in found), key=lambda plant: plant.name)
    left_out = [plant for plant in plants if plant.status in LEFT_OUT]
    for plant in left_out:
        findings.add(messages.LEFT_OUT[plant.status], "generators", plant.name, factor=plant.plant_factor)

    net, applicant = feeder.net, None
    if asked := inputs.applicant.get(feeder.name):
        net, applicant = with_generators_at(net, pd.Index([asked.bus])), replace(asked.plant, row=len(generators))

    unknown = np.zeros(len(feeder.calendar), bool)
    for row, p_kw in feeder.recorded.get("sgen", {}).items():
        own = settings.plant(generators["name"].iloc[row])
        if np.isfinite(p_kw).any() and generators["in_service"].iloc[row] and not (own.mobile or own.projected):
            unknown |= np.isnan(p_kw)
    notes = exclusion_notes(feeder.calendar.time, feeder.name, inputs.exclusions)
    reasons = reasons_from_readings(feeder.head, notes, unknown, settings.min_v_pu)
    kept = [plant for plant in plants if plant.status not in LEFT_OUT]
    return Case(feeder, net, kept, left_out, applicant, notes, reasons)


def own_output(feeder: Feeder, row: int) -> tuple[np.ndarray, np.ndarray]:
    """A generator's P and Q, from its series or its energy. P is NaN where its series has a gap."""
    demand, terms = feeder.demand, feeder.demand.of_generators([row])
    recorded = feeder.recorded.get("sgen", {}).get(row)
    return demand.total_kw(terms) if recorded is None else recorded, demand.total(demand.q_kvar, terms)


def _plant(feeder: Feeder, row: int, inputs: FrInputs, findings: Findings) -> Plant:
    generator = feeder.net["sgen"].iloc[row]
    name, kw, own = str(generator["name"]), float(generator["kw"]), inputs.settings.plant(str(generator["name"]))
    p_kw, q_kvar = inputs.projected.get(name) or own_output(feeder, row)
    if own.power_factor is not None:
        q_kvar = p_kw * kvar_per_kw(own.power_factor)
    has_series = row in feeder.recorded.get("sgen", {}) or name in inputs.projected
    status = "projected" if own.projected else "operating" if has_series else "estimated"

    if not own.mobile:
        time, measured = feeder.calendar.time, np.isfinite(feeder.head.p_kw)
        known = measured if measured.any() else np.ones(len(time), bool)
        if not has_series and not p_kw.any():
            findings.add(messages.NO_SERIES, "generators", name)
        elif np.isnan(p_kw[known]).all():
            what = messages.HEAD_RECORDS if measured.any() else messages.PERIOD
            findings.add(messages.NO_OVERLAP, "generators", name, what=what, start=time[known][0], end=time[known][-1])
        elif np.nanmax(p_kw) < LEAST_PEAK * kw:
            findings.add(messages.FAR_BELOW_RATING, "generators", name, highest=np.nanmax(p_kw), kw=kw)
        elif status == "estimated":
            findings.add(messages.ESTIMATED, "generators", name)
        if not kw > 0:
            findings.add(messages.NO_RATING, "generators", name)
    node = node_names(feeder.net["bus"].loc[[generator["bus"]]]).iloc[0]
    return Plant(name, row, node, kw, p_kw, q_kvar, technology_of(generator["technology"]), status)
