"""`[works]` as a step of a run."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from gridloss.analyses.works import messages
from gridloss.analyses.works.results import ASSUMPTIONS
from gridloss.analyses.works.settings import WorksSettings
from gridloss.catalogue.conductors import Conductors
from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings, InputError
from gridloss.network import openings
from gridloss.output import Figure, StepOutput
from gridloss.read.models.readers import is_model
from gridloss.running.context import Context
from gridloss.running.data import StudyData
from gridloss.running.network import network_of
from gridloss.running.step import Step
from gridloss.settings.network import Edit
from gridloss.text import Text, some_of

if TYPE_CHECKING:
    from gridloss.analyses.works.method.state import State
    from gridloss.analyses.works.method.work import Terms

# Under this share of a feeder's energy, a saving is within the flow's own precision.
_NOISE = 1e-7


def check(context: Context) -> None:
    settings, findings = context.settings(WorksSettings), context.findings
    context.data.feeders()
    if lacking := settings.kinds_without_costs:
        findings.add(messages.NO_COSTS, "study", "works", kinds=some_of(lacking), first=lacking[0])
    banks = settings.capacitors
    if (
        "capacitors" in settings.searched_kinds
        and settings.prices
        and banks.switched
        and banks.cost_of_switching is None
    ):
        findings.add(messages.NO_CLOCK_COST, "study", "works.capacitors")
    if "transformers" in settings.searched_kinds and network_of(context.study).depth == "mv":
        findings.add(messages.NO_TRANSFORMERS, "study", "works")
    if settings.conductors.options:
        known = Conductors(context.data.layers()["conductors"], context.study.frequency_hz, Findings())
        for option in settings.conductors.options:
            if known.find_quietly(option.conductor, option.level) is None:
                values = {"name": option.conductor, "nearest": known.nearest(option.conductor)}
                findings.add(messages.UNKNOWN_CONDUCTOR, "study", "works.conductors.options", **values)  # type: ignore[arg-type]


def run(context: Context) -> StepOutput:
    # Every run imports this module, and few need the search.
    from gridloss.analyses.works.method.assumptions import assumptions_of
    from gridloss.analyses.works.method.planner import make_plan
    from gridloss.analyses.works.tables import plan_layers, plan_tables, with_places

    data, settings = context.data, context.settings(WorksSettings)
    feeders = {feeder.name: feeder for feeder in data.feeders()}
    states = dict(_first_states(list(feeders.values()), settings, context.findings))
    if not states:
        return StepOutput()
    terms = _terms(context, list(states.values()))
    plan = make_plan(states, terms, partial(_rebuilt, data))

    assumed = [assumptions_of(work, [feeders[name] for name in work.feeders], data.curves()) for work, _ in plan.works]
    tables = plan_tables(plan, terms, assumed)
    _remark(terms, assumed, context.findings)
    if plan.cut_short:
        context.findings.add(messages.CUT_SHORT, "works", most=settings.max_works, ids=some_of(sorted(plan.cut_short)))
    if "switching" in settings.searched_kinds and all(work.kind != "switching" for work, _ in plan.works):
        _remark_on_ties(states, terms, context.findings)
    if not plan.works:
        context.findings.add(messages.NO_WORKS, "works", pct=settings.min_saving_pct)
    if len(refused := tables["works_refused"]):
        context.findings.add(messages.REFUSED, "works", count=len(refused), kwh=refused["saved_kwh"].max())
    layers = plan_layers(plan, tables["works"], data.joined_layers(), data.places())
    if "works" in layers:
        tables["works"] = with_places(tables["works"], layers["works"])
    return StepOutput(tables, layers, list(_headline_figures(tables, settings)), hours=data.calendar().time)


def _first_states(feeders: list[Feeder], settings: WorksSettings, findings: Findings) -> Iterator[tuple[str, "State"]]:
    """Each feeder that has a solution, with its loads held."""
    from gridloss.analyses.works.method.state import State
    from gridloss.flow.held import held

    for feeder in feeders:
        state = State.solved(held(feeder), least_kwh=0)
        solved = state.period.converged
        if not solved.all():
            findings.add(messages.HOURS_LEFT_OUT, "sources", feeder.name, count=(~solved).sum(), hours=len(solved))
        if solved.any():
            noise_kwh = _NOISE * (np.nansum(np.abs(state.period.head_kw)) + len(solved))
            least_kwh = max(np.nansum(state.loss_kw) * settings.min_saving_pct / 100, noise_kwh)
            yield feeder.name, replace(state, least_kwh=float(least_kwh))


def _terms(context: Context, states: list["State"]) -> "Terms":
    from gridloss.analyses.works.method.work import Terms

    data, settings, network = context.data, context.settings(WorksSettings), network_of(context.study)
    ends = (data.layers()[layer][end] for layer in ("lines", "transformers") for end in ("from_node", "to_node"))
    named = pd.Index(pd.concat(ends).dropna().unique())
    places = data.places()
    places = places[~places.index.isin(named) & (places.crs is not None)]
    files = network.lines.parts() if network.lines else []
    return Terms(
        settings,
        data.joined_layers(),
        hours=len(data.calendar()),
        peak=int(np.nansum([state.period.head_kw for state in states], axis=0).argmax()),
        budget=math.inf if settings.budget is None else settings.budget,
        named_nodes=named,
        drawn_nodes=dict(zip(places.index, zip(places.x, places.y, strict=True), strict=True)),
        is_model=is_model(network.path),
        default_conductors=tuple(str(part.values["conductor"]) for part in files if "conductor" in part.values),
    )


def _rebuilt(data: StudyData, edits: Sequence[Edit]) -> dict[str, Feeder] | None:
    """The feeders with those edits too. None if they are refused, or if a loop had to be opened to build them."""
    network = network_of(data.study)
    edited = network.model_copy(update={"edits": (*network.edits, *edits)})
    unedited, trial = data.with_own_findings(), data.for_trial(data.study.model_copy(update={"network": edited}))
    unedited.feeders()
    try:
        feeders = trial.feeders()
    except InputError:
        return None
    codes = {kind.code for kind in openings.FINDINGS.values()}
    before, after = (sum(finding.code in codes for finding in each.findings) for each in (unedited, trial))
    return {feeder.name: feeder for feeder in feeders} if after <= before else None


def _remark(terms: "Terms", assumed: list[list[str]], findings: Findings) -> None:
    if terms.periods_in_year != 1:
        findings.add(messages.NOT_A_YEAR, "works", hours=terms.hours, times=terms.periods_in_year)
    for key, what in ASSUMPTIONS.items():
        if ranks := [rank for rank, own in enumerate(assumed, start=1) if key in own]:
            findings.add(messages.RESTS_ON, "works", key, count=len(ranks), ranks=some_of(ranks, 10), what=what)


def _remark_on_ties(states: dict[str, "State"], terms: "Terms", findings: Findings) -> None:
    """The data, and not the losses, may be why no open point moves."""
    from gridloss.analyses.works.method.kinds.switching.ties import Switchgear, find_ties

    gear = Switchgear(states, terms, done=())
    ties = find_ties(states, gear)
    if not ties:
        findings.add(messages.NO_TIES, "works")
    elif not gear.any_line:
        findings.add(messages.ONLY_SWITCHES, "works", count=len(ties))


def _headline_figures(tables: dict[str, pd.DataFrame], settings: WorksSettings) -> Iterator[Figure]:
    works, loss_kwh = tables["works"], tables["works_feeders"]["loss_kwh"].sum()
    saved_kwh = works["saved_kwh"].sum()
    yield Figure("works_count", Text("Works in the plan", "Obras del plan"), len(works))
    yield Figure("works_saved_kwh", Text("Saved by the works", "Ahorro de las obras"), saved_kwh, "kWh", leads=True)
    if loss_kwh > 0:
        label = Text("Share of the loss saved", "Parte de la pérdida que se ahorra")
        yield Figure("works_saved_pct", label, 100 * saved_kwh / loss_kwh, "%", 1)
    if settings.prices:
        money = settings.prices.currency
        yield Figure("works_cost", Text("Cost of the works", "Costo de las obras"), works["cost"].sum(), money)
        label = Text("Net present value of the works", "Valor actual neto de las obras")
        yield Figure("works_net_present_value", label, works["net_present_value"].sum(), money)


STEPS = (
    Step(
        analysis="works",
        title=Text("Searching for works", "Buscando obras"),
        check=check,
        run=run,
        reads=("curves",),
    ),
)
