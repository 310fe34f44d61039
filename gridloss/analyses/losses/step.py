"""`[losses]` as a step of a run."""

import pandas as pd

from gridloss.analyses.losses.assumptions import Assumptions
from gridloss.analyses.losses.figures import headline_figures
from gridloss.analyses.losses.meters import meter_w_by_feeder
from gridloss.analyses.losses.method import alerts
from gridloss.analyses.losses.method.elements import element_layers
from gridloss.analyses.losses.method.feeder import feeder_losses
from gridloss.analyses.losses.method.ranges.feeder import HOURLY_COLUMNS, SolvedFeeder, feeder_ranges
from gridloss.analyses.losses.method.tables import summarise
from gridloss.analyses.losses.method.unsolved import failed_hours
from gridloss.analyses.losses.settings import LossesSettings
from gridloss.output import StepOutput
from gridloss.read.models.readers import is_model
from gridloss.running.context import Context
from gridloss.running.metering import has_network_meters
from gridloss.running.network import network_of
from gridloss.running.step import Step
from gridloss.tasks import Tables
from gridloss.text import Text


def check(context: Context) -> None:
    context.data.feeders()
    meter_w_by_feeder(context)


def run(context: Context) -> StepOutput:
    settings = context.settings(LossesSettings)
    solved = context.map_feeders(feeder_losses, context.data.feeders(), meter_w_by_feeder(context))
    if not solved:
        return StepOutput()
    calendar = context.data.calendar()
    depth = network_of(context.study).depth
    tables = summarise(solved, calendar)
    context.failures.extend(failed_hours(solved, calendar))
    alerts.report_totals(tables["feeders"], depth, context.findings)
    if settings.ranges and not context.is_brief and (ranges := _ranges(context, solved)) is not None:
        tables["loss_ranges"] = ranges
    layers = element_layers(solved, context.data.joined_layers())
    return StepOutput(tables, layers, headline_figures(tables, depth), hours=calendar.time)


def _ranges(context: Context, solved: dict[str, Tables]) -> pd.DataFrame | None:
    network = network_of(context.study)
    assumptions = None
    if not is_model(network.path):
        parts = network.lines.parts() if network.lines else []
        defaults = [str(part.values["conductor"]) for part in parts if "conductor" in part.values]
        assumptions = Assumptions(context.data.joined_layers(), defaults, context.findings)
    feeders = [
        SolvedFeeder(
            **vars(feeder),
            hourly=solved[feeder.name]["hourly"][HOURLY_COLUMNS],
            assumed=assumptions.of_feeder(feeder.name, feeder.net) if assumptions else None,
        )
        for feeder in context.data.feeders()
        if feeder.name in solved and solved[feeder.name]["hourly"]["converged"].any()
    ]
    found = context.map_feeders(feeder_ranges, feeders, context.study.demand.power_factor)
    if not found:
        return None
    ranges = pd.concat({name: tables["ranges"] for name, tables in found.items()}, names=["feeder"])
    return ranges.reset_index("feeder").reset_index(drop=True)


STEPS = (
    Step(
        analysis="losses",
        title=Text("Power flows", "Flujos de potencia"),
        check=check,
        run=run,
        reads=("curves",),
        requires=lambda context: ["meter_zones"] if has_network_meters(context.study) else [],
        gives=("hourly", "feeders", "feeders_monthly", "losses", "lines"),
    ),
)
