"""The steps of `[fr]`: read and check, solve each feeder, then compare and apply matrices."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

import geopandas as gpd
import pandas as pd

from gridloss.analyses.fr import applicant_messages, matrix_messages, messages, norm_messages
from gridloss.analyses.fr.figures import headline_figures
from gridloss.analyses.fr.inputs.downstream import at_substation, join_feeders, systems_of
from gridloss.analyses.fr.inputs.injections import Injections, read_injections
from gridloss.analyses.fr.inputs.names import check_name, check_plants
from gridloss.analyses.fr.inputs.place import node_places
from gridloss.analyses.fr.inputs.plants import read_exclusions, read_inputs
from gridloss.analyses.fr.inputs.published import comparison_table, read_published
from gridloss.analyses.fr.method.case import Case, FrInputs, case_of
from gridloss.analyses.fr.method.dates import dates_table
from gridloss.analyses.fr.method.feeder import FAILURES, IMPOSSIBLE, study_feeder
from gridloss.analyses.fr.method.in_force import Dated
from gridloss.analyses.fr.method.limits import ImpossibleError, check_readings
from gridloss.analyses.fr.method.norm import remark_on_records, remark_on_sizes
from gridloss.analyses.fr.method.plants import Plant
from gridloss.analyses.fr.method.windows import FrMatrix
from gridloss.analyses.fr.settings import FrSettings
from gridloss.analyses.fr.settlement import read_peak_hours, read_prices, settle
from gridloss.columns.measurements import HEAD
from gridloss.demand.feeder import Feeder
from gridloss.demand.holding import with_no_voltage_held
from gridloss.findings import Finding, Findings, Kind, findings_from_frame
from gridloss.network.split import split_by_feeder
from gridloss.network.voltages import substation_transformers
from gridloss.output import StepOutput
from gridloss.running.context import Context
from gridloss.running.step import Step
from gridloss.text import Text, some_of


@dataclass
class _Plan:
    """`feeders` are to be solved. `impossible` has, by feeder, why there can be no matrix.

    `plants` are those of all the calculations. `system_of` has the feeder whose matrix a downstream one takes.
    """

    inputs: FrInputs
    feeders: list[Feeder] = field(default_factory=list)
    impossible: dict[str, list[Finding]] = field(default_factory=dict)
    plants: list[Plant] = field(default_factory=list)
    system_of: dict[str, str] = field(default_factory=dict)
    published: dict[str, list[Dated]] = field(default_factory=dict)
    readings: dict[str, Injections] = field(default_factory=dict)


def check(context: Context) -> None:
    plan = _plan(context)
    _report_impossible(context, plan, solvable=bool(plan.feeders))


def run(context: Context) -> StepOutput:
    plan = _plan(context)
    settings = plan.inputs.settings
    context.findings.refuse_if_errors()
    parts: dict[str, list[pd.DataFrame]] = {}
    only_applicant = context.is_brief and bool(plan.inputs.applicant)
    feeders = [feeder for feeder in plan.feeders if feeder.name in plan.inputs.applicant or not only_applicant]
    for name, solved in context.map_feeders(study_feeder, feeders, plan.inputs, only_applicant).items():
        if IMPOSSIBLE in solved:
            plan.impossible[name] = findings_from_frame(solved[IMPOSSIBLE])
            continue
        context.failures.extend(solved.pop(FAILURES)["failure"])
        for table_name, table in solved.items():
            parts.setdefault(table_name, []).append(table)
    _report_impossible(context, plan, solvable=bool(parts))
    context.findings.refuse_if_errors()
    context.failures.extend(f"{feeder}: FR" for feeder in plan.impossible)

    ours = {windows["feeder"].iloc[0]: FrMatrix.from_table(windows) for windows in parts.get("fr_windows", [])}
    for records in parts.get("fr_records", []):
        if (name := records["feeder"].iloc[0]) in plan.published:
            table = comparison_table(plan.published[name][-1].matrix, ours[name], records, context.findings)
            parts.setdefault("fr_comparison", []).append(table)
    calculated = {name: [Dated(matrix)] for name, matrix in ours.items()}
    for name, matrices in (plan.published if settings.applies_published else calculated).items():
        if name in plan.readings and not only_applicant:
            for table_name, table in settle(context, matrices, plan.readings[name], plan.inputs.exclusions).items():
                parts.setdefault(table_name, []).append(table)
    if dates := [*_stated_dates(plan, ours), *parts.get("fr_dates", [])]:
        parts["fr_dates"] = dates

    output = StepOutput()
    for name, tables in parts.items():
        output.tables[name] = pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)
    _add_layers(context, output)
    output.figures += headline_figures(output.tables)
    return output


def _plan(context: Context) -> _Plan:
    study, settings, findings = context.study, context.settings(FrSettings), context.findings
    generators, feeders = None, context.data.feeders(settings.depth) if settings.calculate else []
    cut_off: list[str] = []
    if settings.calculate or study.network:
        generators = context.data.net(settings.depth)["sgen"]
        plants, drawn = generators[generators["pmgd"]], context.data.layers()["generators"]
        # The layers also have what `network.feeders` leaves out.
        check_plants(settings, {*plants["name"], *drawn["id"][drawn["pmgd"].eq(True)]}, findings)
        cut_off = list(plants["name"][~plants["in_service"]])
        findings.add_each(messages.NOT_CONNECTED, "generators", cut_off)

    above = {}
    if settings.downstream and generators is not None:
        nets = {feeder.name: feeder.net for feeder in feeders}
        above = systems_of(
            settings.downstream, nets or dict(split_by_feeder(context.data.net(settings.depth))), findings
        )
    elif settings.downstream:
        findings.add(messages.DOWNSTREAM_NEEDS_NETWORK, "study", "fr.downstream")
    system_of = {name: at_substation(name, above) for name in above}

    if settings.calculate:
        names = sorted({*(feeder.name for feeder in feeders), *context.data.layers()["sources"]["id"]})
        for key, by_feeder in {"fr.design_kw": settings.design_kw, "fr.design_a": settings.design_a}.items():
            for name in by_feeder if isinstance(by_feeder, dict) else ():
                check_name(name, names, messages.FEEDER, key, findings)
        feeders = [with_no_voltage_held(feeder, findings) for feeder in feeders]
        feeders = join_feeders(feeders, settings.downstream, above, findings)
        plan = _Plan(read_inputs(context, settings, feeders, read_exclusions(context, names, system_of)))
        with_plants = _choose_feeders(feeders, plan, cut_off, findings)
        if "rules" not in settings.model_fields_set:
            findings.add(norm_messages.RULES_NOT_STATED, "fr")
        if settings.applicant and "connection" not in study.model_fields_set:
            findings.add(applicant_messages.NO_CONNECTION_STUDY, "fr", settings.applicant.id)
    else:
        source = settings.apply and (settings.apply.head or study.measurements.head)
        names = sorted(context.data.series(source, HEAD)["feeder"].dropna().unique()) if source else []
        with_plants = names
        if generators is not None:
            with_plants = sorted({system_of.get(name, name) for name in generators["feeder"][generators["pmgd"]]})
        plan = _Plan(FrInputs(settings, read_exclusions(context, names, system_of) if names else None))

    plan.system_of = system_of
    plan.published = read_published(context, settings, with_plants)
    for name in sorted(plan.published.keys() - set(with_plants)) if settings.calculate else ():
        findings.add(matrix_messages.MATRIX_UNUSED, "fr", name, feeder=name, what=matrix_messages.COMPARED)
    for event in settings.events:
        if event.feeder:
            check_name(event.feeder, {*names, *plan.published}, messages.FEEDER, "fr.events", findings)
    if settings.apply:
        applied = list(plan.published) if settings.applies_published else with_plants
        plan.readings = read_injections(context, generators, applied, system_of, plan.plants)
        read_prices(context)
        read_peak_hours(context)
    return plan


def _stated_dates(plan: _Plan, ours: Collection[str]) -> Iterator[pd.DataFrame]:
    """Those of the study's events. A matrix that is calculated with no event is the yearly one."""
    updated = set()
    for event in plan.inputs.settings.events:
        feeders = [plan.system_of.get(event.feeder, event.feeder)] if event.feeder else sorted({*ours, *plan.published})
        updated.update(feeders)
        yield from (dates_table(name, event.kind, event.date) for name in feeders)
    for feeder in plan.feeders:
        if feeder.name in ours and feeder.name not in updated:
            yield dates_table(feeder.name, "yearly", feeder.calendar.time[-1].date())


def _choose_feeders(feeders: list[Feeder], plan: _Plan, cut_off: list[str], findings: Findings) -> list[str]:
    """Put those with a PMGD or the applicant in the plan, and return the names of the former."""
    cases: list[Case] = [case_of(feeder, plan.inputs, findings) for feeder in feeders]
    for case in cases if plan.inputs.settings.rules == "2026" else ():
        remark_on_sizes(case, findings)
    cases = [case for case in cases if case.plants or case.applicant]
    plan.plants = [plant for case in cases for plant in (*case.plants, *case.left_out)]
    if not cases and not (plan.inputs.settings.applicant and findings.has_errors):
        if cut_off:
            words = messages.NONE_CONNECTED
            findings.add(Kind(messages.NO_PMGD.code, "error", words.en, words.es), "generators", cut_off[0])
        else:
            findings.add(messages.NO_PMGD, "generators")
    for case in cases if not findings.has_errors else ():
        if (is_main := substation_transformers(case.net)).any():
            findings.add(messages.WITH_SUBSTATION, "fr", case.name, ids=some_of(case.net["trafo"]["name"][is_main]))
        if not case.is_measured:
            findings.add(messages.HEAD_ESTIMATED, "fr", case.name)
        elif case.settings.rules == "2026":
            remark_on_records(case, findings)
        try:
            check_readings(case, plan.inputs.settings)
            plan.feeders.append(case.feeder)
        except ImpossibleError as impossible:
            plan.impossible[case.name] = list(impossible.findings(case.name))
    return [case.name for case in cases if case.plants]


def _report_impossible(context: Context, plan: _Plan, solvable: bool) -> None:
    """One feeder that can have no matrix does not hold up the others, unless the applicant's place is on it."""
    asked = plan.inputs.settings.applicant
    for feeder, errors in plan.impossible.items():
        refused = not solvable or (asked and asked.has_place and feeder in plan.inputs.applicant)
        context.findings.extend(error if refused else error._replace(severity="warning") for error in errors)


def _add_layers(context: Context, output: StepOutput) -> None:
    tables, layers = output.tables, output.layers
    plants = [
        tables[name].reindex(columns=["feeder", "plant", "node", "status", "kw", "fr"])
        for name in ("fr_plants", "fr_applicant")
        if name in tables
    ]
    frames = {"fr_siting": tables.get("fr_siting")}
    if plants:
        frames["fr_plants"] = pd.concat(
            [table.astype({"status": object}) for table in plants], ignore_index=True
        ).fillna({"status": "applicant"})
    for name, frame in frames.items():
        if frame is not None:
            places = node_places(context, frame["node"])
            if name == "fr_siting":
                tables[name] = frame.assign(x=places.x, y=places.y)
            if places.notna().any():
                layers[name] = gpd.GeoDataFrame(frame, geometry=places)


STEPS = (
    Step(
        analysis="fr",
        title=Text("Referencing factors", "Factores de referenciación"),
        check=check,
        run=run,
        reads=("curves",),
    ),
)
