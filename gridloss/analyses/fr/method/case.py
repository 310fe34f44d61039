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
    Plant,
    agreed_hours,
    kvar_per_kw,
    not_running,
    technology_of,
    total_kw,
    under_the_rules,
    yearly_factor,
)
from gridloss.analyses.fr.method.remarks import remark_on_draws, remark_on_keys, remark_on_status
from gridloss.analyses.fr.method.sites import node_names, with_generators_at
from gridloss.analyses.fr.method.system import demand_at_boundaries, downstream_of
from gridloss.analyses.fr.settings import FrSettings
from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings
from gridloss.flow import circuit_of, solve_feeder
from gridloss.network.schema import Net

# A plant whose output never reaches this share of its rating may have been given in MW.
LEAST_PEAK = 0.005
# A plant that first injects after this many hours may have been built in the period.
_LATE_HOURS = 14 * 24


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

    `net` has a generator for the applicant, if there is one. `running` are the plants as the head saw them: a
    projected one is there, with its readings, only if it has begun to run.
    """

    feeder: Feeder
    net: Net
    settings: FrSettings
    plants: list[Plant]
    running: list[Plant]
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
    def kv(self) -> float:
        return float(self.net["bus"]["vn_kv"][self.net["ext_grid"]["bus"].iloc[0]])

    @property
    def gross_demand_kw(self) -> np.ndarray:
        """The head's power plus all that is generated below it."""
        demand = self.operation.demand
        return self.feeder.head.p_kw + total_kw(self.running, len(demand)) + demand.total_kw(demand.generates)

    @cached_property
    def operation(self) -> Operation:
        """Every hour, yet to be matched. With no hourly head, the loads are those that the losses' flow finds."""
        feeder, head, circuit = self.feeder, self.feeder.head, circuit_of(self.net, self.feeder.engine)
        absent = {plant.name for plant in self.plants} - {plant.name for plant in self.running}
        absent.update(feeder.net["sgen"]["name"][not_running(feeder.net["sgen"]) & ~_has_injected(feeder)])
        as_run, downstream = demand_at_boundaries(feeder, absent)
        demand = as_run.only(~as_run.of_generators([plant.row for plant in self.plants]))
        usable = head.v_pu[(self.reasons == "") & np.isfinite(head.v_pu)]
        usual = usable.mean() if len(usable) else self.net["ext_grid"]["vm_pu"].iloc[0]
        v_pu = np.where((self.reasons == "") & np.isfinite(head.v_pu), head.v_pu, usual)
        operation = Operation(
            circuit, demand, head.p_kw, head.q_kvar, v_pu, np.ones(len(demand)), downstream=downstream
        )
        if self.is_measured or not head.is_measured:
            return operation
        solved = solve_feeder(replace(feeder, demand=as_run), circuit)
        return replace(operation, factor_p=solved.factor_p, factor_q=solved.factor_q)


def case_of(feeder: Feeder, inputs: FrInputs, findings: Findings) -> Case:
    """Nothing is solved yet."""
    settings, generators = inputs.settings, feeder.net["sgen"]
    is_pmgd = (generators["pmgd"] & generators["in_service"]).to_numpy(bool)
    is_elsewhere = _not_on_the_feeder(feeder, settings)
    findings.add_each(messages.NOT_BUILT, "generators", generators["name"][is_pmgd & is_elsewhere])
    rows = np.flatnonzero(is_pmgd & ~is_elsewhere)
    found = [_plant(feeder, int(row), inputs, findings) for row in rows]
    for plant in found:
        remark_on_keys(plant, settings, findings)
    plants = sorted((under_the_rules(plant, settings) for plant in found), key=lambda plant: plant.name)
    for plant in plants:
        remark_on_status(plant, settings, findings)
    left_out = [plant for plant in plants if plant.status in LEFT_OUT]
    kept = [plant for plant in plants if plant.status not in LEFT_OUT]
    remark_on_draws(pd.DataFrame({plant.name: plant.p_kw for plant in kept}, feeder.calendar.time), findings)
    begun = {plant.name: _as_begun(plant) for plant in kept if plant.status == "projected"}
    running = [it for plant in kept if (it := begun.get(plant.name, plant))]

    net, applicant = feeder.net, None
    if asked := inputs.applicant.get(feeder.name):
        net, applicant = with_generators_at(net, pd.Index([asked.bus])), replace(asked.plant, row=len(generators))

    unknown = np.zeros(len(feeder.calendar), bool)
    for row, p_kw in feeder.recorded.get("sgen", {}).items():
        own = settings.plant(generators["name"].iloc[row])
        if np.isfinite(p_kw).any() and generators["in_service"].iloc[row] and not (own.mobile or own.projected):
            unknown |= np.isnan(p_kw)
    for plant in filter(None, begun.values()):
        unknown |= np.isnan(plant.p_kw)
    notes = exclusion_notes(feeder.calendar.time, feeder.name, inputs.exclusions)
    reasons = reasons_from_readings(feeder.head, notes, unknown, settings.min_v_pu)
    for lower in downstream_of(feeder):
        at_boundary = reasons_from_readings(lower.head, notes, unknown, settings.min_v_pu)
        reasons = np.where(reasons == "", at_boundary, reasons)
    return Case(feeder, net, settings, kept, running, left_out, applicant, notes, reasons)


def own_output(feeder: Feeder, row: int) -> tuple[np.ndarray, np.ndarray]:
    """A generator's P and Q, from its series or its energy. P is NaN where its series has a gap."""
    demand, terms = feeder.demand, feeder.demand.of_generators([row])
    recorded = feeder.recorded.get("sgen", {}).get(row)
    return demand.total_kw(terms) if recorded is None else recorded, demand.total(demand.q_kvar, terms)


def _has_injected(feeder: Feeder) -> np.ndarray:
    """By generator, as its readings show."""
    rows = [row for row, p_kw in feeder.recorded.get("sgen", {}).items() if (p_kw > 0).any()]
    return np.isin(np.arange(len(feeder.net["sgen"])), rows)


def _not_on_the_feeder(feeder: Feeder, settings: FrSettings) -> np.ndarray:
    """The generators that are withdrawn or, with neither readings nor a projection, are yet to run."""
    generators = feeder.net["sgen"]
    is_projected = generators["name"].isin([name for name, own in settings.plants.items() if own.projected])
    is_withdrawn = generators.get("stage", "") == "withdrawn"
    return np.asarray(not_running(generators) & ~is_projected & (is_withdrawn | ~_has_injected(feeder)))


def _since_first_injection(p_kw: np.ndarray) -> np.ndarray:
    return np.maximum.accumulate(p_kw > 0)


def _begun_hours(feeder: Feeder, row: int, inputs: FrInputs) -> np.ndarray:
    """The hours since a plant that has both a projection and readings began to run."""
    readings = feeder.recorded.get("sgen", {}).get(row)
    if readings is None or feeder.net["sgen"]["name"].iloc[row] not in inputs.projected:
        return np.zeros(len(feeder.calendar), bool)
    return _since_first_injection(readings)


def _as_begun(plant: Plant) -> Plant | None:
    """A projected plant with what it really injected, if anything."""
    begun = ~np.asarray(plant.projected)
    if not begun.any():
        return None
    p_kw, q_kvar = np.where(begun, (plant.p_kw, plant.q_kvar), 0)
    return replace(plant, p_kw=p_kw, q_kvar=q_kvar, status="operating", projected=False)


def _plant(feeder: Feeder, row: int, inputs: FrInputs, findings: Findings) -> Plant:
    generator = feeder.net["sgen"].iloc[row]
    name, kw, own = str(generator["name"]), float(generator["kw"]), inputs.settings.plant(str(generator["name"]))
    time = feeder.calendar.time
    p_kw, q_kvar = own_output(feeder, row)
    projected = own.projected & ~_begun_hours(feeder, row, inputs)
    if name in inputs.projected:
        p_kw, q_kvar = np.where(projected, inputs.projected[name], (p_kw, q_kvar))
    if own.congestion_kw:
        kept = np.where(projected, own.congestion_kw / np.fmax(p_kw, own.congestion_kw), 1)
        p_kw, q_kvar = p_kw * kept, q_kvar * kept
    if own.power_factor is not None:
        q_kvar = p_kw * kvar_per_kw(own.power_factor)
    has_series = row in feeder.recorded.get("sgen", {}) or name in inputs.projected
    status = "projected" if own.projected else "operating" if has_series else "estimated"

    if not own.mobile:
        measured = np.isfinite(feeder.head.p_kw)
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
        _remark_on_start(name, p_kw, projected, time, inputs, findings)
        if not kw > 0:
            findings.add(messages.NO_RATING, "generators", name)
    node = node_names(feeder.net["bus"].loc[[generator["bus"]]]).iloc[0]
    technology = technology_of(generator["technology"])
    if technology == "solar" and generator.get("storage_kw", 0) > 0:
        technology = "solar + bess"
    plant = Plant(name, row, node, kw, p_kw, q_kvar, technology, status, agreed_hours(own, time), projected=projected)
    if own.projected:
        return plant
    # The matrix serves the year after its records, so their last twelve months are the year before.
    return replace(plant, last_year_factor=yearly_factor(plant, time, time[-1] + pd.Timedelta(hours=1)))


def _remark_on_start(
    name: str, p_kw: np.ndarray, projected: np.ndarray, time: pd.DatetimeIndex, inputs: FrInputs, findings: Findings
) -> None:
    if name in inputs.projected:
        if not projected.all():
            findings.add(messages.BEGUN, "generators", name, start=time[projected.argmin()])
    elif (first := _since_first_injection(p_kw).argmax()) >= _LATE_HOURS:
        if projected.any():
            findings.add(messages.PROJECTION_STARTS_LATE, "generators", name, start=time[first])
        elif inputs.settings.rules == "2026":
            findings.add(messages.STARTS_LATE, "generators", name, start=time[first])
