"""All that is solved for one feeder: the task that runs in this process or another."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from gridloss.analyses.connection import messages
from gridloss.analyses.connection.method import norm
from gridloss.analyses.connection.method.breaking import Breaking
from gridloss.analyses.connection.method.case import Case, Grid, Neighbours, Records, records_of
from gridloss.analyses.connection.method.expedited import expedited_process, voltage_change_pct
from gridloss.analyses.connection.method.flow_study import VOLTAGE_TESTS, FlowStudy
from gridloss.analyses.connection.method.limits import Limits, hosting_buses, hosting_map
from gridloss.analyses.connection.method.outcome import NO_SOLUTION, Test, all_pass, judged
from gridloss.analyses.connection.method.plants import Generator, day_and_night, periods_of
from gridloss.analyses.connection.method.substation import congestion
from gridloss.analyses.connection.settings import ConnectionSettings
from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings


@dataclass(frozen=True)
class Inputs:
    """What the study adds to its feeders, by their names. `on_transformer` are those that share the substation's."""

    settings: ConnectionSettings
    has_place: bool
    region: str
    applicant: Mapping[str, Generator]
    neighbours: Mapping[str, Neighbours]
    on_transformer: list[Feeder] = field(default_factory=list)


class Scenarios:
    """Makes a feeder's cases: the base one, and those in which an earlier ICC lapses (article 3-27)."""

    def __init__(self, feeder: Feeder, inputs: Inputs) -> None:
        self.feeder, self.inputs = feeder, inputs
        self.grid = Grid(feeder.net)
        self.applicant = inputs.applicant[feeder.name]
        self.has_transformer = any(each.name == feeder.name for each in inputs.on_transformer)
        feeders = {each.name: each for each in (inputs.on_transformer if self.has_transformer else [feeder])}
        self.records: dict[str, Records] = {
            name: records_of(each, inputs.neighbours[name]) for name, each in feeders.items()
        }

    def congestion(self, lapsed: str = "") -> pd.DataFrame | None:
        if (substation := self.inputs.settings.substation) is None or not self.has_transformer:
            return None
        plants = [plant for name in self.records for plant in self._generators(name, lapsed)]
        periods = periods_of(self.applicant, plants, self.feeder.calendar.clock, self.inputs.region)
        return congestion(substation, list(self.records.values()), plants, self.applicant, periods)

    def case(self, lapsed: str = "") -> Case:
        feeder, settings = self.feeder, self.inputs.settings
        records, generators = self.records[feeder.name], self._generators(feeder.name, lapsed)
        # The mean of the head's readings stands for the set point of the substation's tap changer.
        readings = pd.Series(feeder.head.v_pu[records.valid])
        head_v_pu = settings.head_v_pu or np.nan_to_num(readings.mean(), nan=feeder.net["ext_grid"]["vm_pu"].iloc[0])
        congested = self.congestion(lapsed)
        return Case(
            feeder=feeder,
            grid=self.grid,
            records=records,
            generators=generators,
            applicant=self.applicant,
            periods=periods_of(self.applicant, generators, feeder.calendar.clock, self.inputs.region),
            band_pct=norm.voltage_band_pct(settings.density),
            head_v_pu=float(head_v_pu),
            substation_kw=np.nan if congested is None else congested["max_kw"].min(),
        )

    def _generators(self, feeder: str, lapsed: str) -> list[Generator]:
        return [plant for plant in self.inputs.neighbours[feeder].generators if plant.name != lapsed]


def study_feeder(
    feeder: Feeder, findings: Findings, inputs: Inputs, only_tests: bool = False
) -> dict[str, pd.DataFrame]:
    """`only_tests` leaves out the hosting map and the tables of other power factors and of lapsed plants."""
    scenarios = Scenarios(feeder, inputs)
    if empty := [name for name, records in scenarios.records.items() if not records.valid.any()]:
        findings.add_each(messages.NO_HOURS, "connection", empty)
        return {}
    case = scenarios.case()
    tables = {
        "fault_levels": _fault_levels(case, inputs.has_place),
        "connection_plants": _plants(case, inputs.has_place),
    }
    if inputs.has_place:
        tables |= _answer_applicant(scenarios, case, findings, only_tests)
    if inputs.settings.hosting and not only_tests and len(buses := hosting_buses(feeder.net)):
        tables["hosting"] = hosting_map(case, buses)
        if not inputs.has_place:
            _remark_on_map(case, findings)
    for table in tables.values():
        table.insert(0, "feeder", feeder.name)
    return tables


def _remark_on_map(case: Case, findings: Findings) -> None:
    """With no applicant there is no table of tests, to show which of the map's limits lack their data."""
    is_unchecked = {
        ("breaking", "breaking_ka"): not Breaking(case, case.applicant).is_complete,
        ("switches", "rated_a"): case.grid.unrated("switch").any(),
        ("substation", "substation"): np.isnan(case.substation_kw),
    }
    for test, lacks in [pair for pair, holds in is_unchecked.items() if holds]:
        what, tests = messages.LACKS[lacks], messages.listed([test])
        findings.add(messages.NOT_CHECKED, "connection", case.feeder.name, what=what, tests=tests)


def _fault_levels(case: Case, has_place: bool) -> pd.DataFrame:
    """With no generator, and with all of them, the applicant too if it has a place."""
    faults, plant = case.faults, case.applicant
    buses = np.flatnonzero(faults.present.any(axis=1))
    levels = faults.levels(buses)
    if has_place:
        mutual = faults.mutual(np.array([plant.bus]))[buses, 0]
        levels = faults.levels_with(buses, mutual, np.full(len(buses), plant.bus), np.full(len(buses), plant.fault_mva))
    levels = levels.drop(columns="angle_deg").rename(columns=lambda name: "_generators_".join(name.rsplit("_", 1)))
    return pd.concat([pd.DataFrame({"node": case.grid.nodes[buses]}), case.grid.faults.levels(buses), levels], axis=1)


def _plants(case: Case, has_place: bool) -> pd.DataFrame:
    plants = [*sorted(case.generators, key=lambda plant: plant.name), *[case.applicant] * has_place]
    table = pd.DataFrame(
        {"plant": [plant.name for plant in plants], "node": case.grid.nodes[[plant.bus for plant in plants]]}
    )
    powers = ("kw", "installed_kw", "installed_mva", "power_factor")
    for column in ("stage", *powers, "technology", "machine", "storage", "netted"):
        table[column] = [getattr(plant, column) for plant in plants]
    return table.assign(blocks=[" ".join(plant.blocks) for plant in plants])


def _answer_applicant(
    scenarios: Scenarios, case: Case, findings: Findings, only_tests: bool
) -> dict[str, pd.DataFrame]:
    inputs, plant = scenarios.inputs, case.applicant
    day, night = day_and_night(case.feeder.calendar.clock, inputs.region)
    expedited = expedited_process(case, day, night, norm.fault_rise_pct(inputs.settings.extremely_inverse))

    study = FlowStudy(case)
    by_test = study.largest_by_test()
    on_feeder = [
        test._replace(max_kw=by_test[test.test]) if np.isfinite(test.value) else test for test in study.tests()
    ]
    largest = study.limits.largest(plant).iloc[0]
    tables = {
        "connection_path": expedited.path,
        "connection_flows": study.flows,
        "connection_voltages": study.nodes,
        "connection_violations": study.violations(),
    }
    if (congested := scenarios.congestion()) is not None:
        tables["connection_substation"] = congested

    exceeded, power_factor = study.exceeded(plant), plant.power_factor
    if exceeded & {*VOLTAGE_TESTS, NO_SOLUTION}:
        if not only_tests:
            tables["connection_power_factors"] = study.power_factors()
        if (sufficient := study.sufficient_power_factor()) is not None:
            exceeded, power_factor = set(), sufficient
    if not only_tests and (lapsing := [other.name for other in case.plants if other.stage == "approved"]):
        tables["connection_lapses"] = pd.DataFrame([_if_lapsed(scenarios.case(name), name) for name in sorted(lapsing)])
    if study.limits.year.unsolved:
        findings.add(messages.HOURS_UNSOLVED, "connection", case.feeder.name, hours=study.limits.year.unsolved)

    tests = {"expedited": expedited.tests, "flows": [*on_feeder, _congestion_test(congested)]}
    tables["connection_tests"] = _tests_table(
        tests, {"expedited": expedited.limited_by, "flows": largest["limited_by"]}
    )
    at_node = case.grid.faults.levels(np.array([plant.bus])).iloc[0]
    summary = {
        "node": case.grid.nodes[plant.bus],
        "plant": plant.name,
        "kw": plant.kw,
        "expedited": all_pass(expedited.tests),
        "expedited_max_kw": expedited.max_kw,
        "expedited_limited_by": expedited.limited_by,
        "expedited_power_factor": expedited.power_factor,
        "needs_works": _needs_works(exceeded, on_feeder),
        "power_factor": power_factor,
        "max_kw_without_works": largest["kw"],
        "limited_by": largest["limited_by"],
        "substation_max_kw": case.substation_kw,
        "sc_mva": at_node["sc_mva"],
        "angle_deg": at_node["angle_deg"],
        "dv_unity_pct": voltage_change_pct(case, replace(plant, power_factor=1))[0],
        "dv_absorbing_pct": voltage_change_pct(case, replace(plant, power_factor=norm.MOST_ABSORBING))[0],
        "head_v_pu": case.head_v_pu,
        "hours": int(case.records.valid.sum()),
        **_losses(study),
    }
    tables["connection"] = pd.DataFrame([summary]).astype({"expedited": "boolean", "needs_works": "boolean"})
    return tables


def _needs_works(exceeded: set[str], tests: list[Test]) -> bool | None:
    """Sizes are held to the strict limit, so a voltage that the density class would decide leaves this open."""
    unchecked = {test.test for test in tests if test.passes is None}
    if exceeded - {test.test for test in tests if test.lacks == "density"}:
        return True
    return None if unchecked else False


def _if_lapsed(case: Case, name: str) -> dict[str, Any]:
    plant = case.applicant
    limits = Limits(case, np.array([plant.bus]))
    largest = limits.largest(plant).iloc[0]
    losses = limits.year.figures(plant, limits.buses, np.array([plant.kw])).iloc[0]
    return {
        "lapsed": name,
        "max_kw": largest["kw"],
        "limited_by": largest["limited_by"],
        "extra_losses_pct": losses["extra_losses_pct"],
    }


def _losses(study: FlowStudy) -> dict[str, float]:
    """Article 3-26 gives its "loss factor" no formula: it may be losses / energy, or 1 + losses / energy."""
    year, after = study.limits.year, study.losses["loss_kwh"]
    added = after - year.loss_before_kwh
    return {
        "demand_kwh": year.demand_kwh,
        "loss_without_kwh": year.loss_without_kwh,
        "loss_before_kwh": year.loss_before_kwh,
        "loss_after_kwh": after,
        "loss_ratio_change_pct": 100 * added / (year.loss_before_kwh or np.nan),
        "loss_factor_change_pct": 100 * added / (year.demand_kwh + year.loss_before_kwh),
        "fr": study.losses["fr"],
    }


def _congestion_test(congested: pd.DataFrame | None) -> Test:
    if congested is None:
        return judged("substation", "3-34", np.nan, np.nan, "MW", "substation")
    worst = congested.loc[congested["export_kw"].idxmax()]
    test = judged("substation", "3-34", worst["export_kw"] / 1000, worst["rating_kva"] / 1000, "MW")
    return test._replace(before=(worst["export_kw"] - worst["applicant_kw"]) / 1000, max_kw=congested["max_kw"].min())


def _tests_table(tests: Mapping[str, list[Test]], binding: Mapping[str, str]) -> pd.DataFrame:
    rows = [
        {"process": process, **test._asdict(), "binds": test.test == binding[process]}
        for process, listed in tests.items()
        for test in listed
    ]
    return pd.DataFrame(rows).astype({"passes": "boolean"})
