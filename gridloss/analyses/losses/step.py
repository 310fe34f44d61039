"""`[losses]` as a step of a run."""

from gridloss.analyses.losses.figures import headline_figures
from gridloss.analyses.losses.method import alerts
from gridloss.analyses.losses.method.elements import element_layers
from gridloss.analyses.losses.method.feeder import feeder_losses
from gridloss.analyses.losses.method.tables import summarise
from gridloss.analyses.losses.method.unsolved import failed_hours
from gridloss.analyses.losses.settings import LossesSettings
from gridloss.output import StepOutput
from gridloss.running.context import Context
from gridloss.running.network import network_of
from gridloss.running.step import Step
from gridloss.text import Text


def check(context: Context) -> None:
    context.data.feeders()


def run(context: Context) -> StepOutput:
    solved = context.map_feeders(feeder_losses, context.data.feeders(), context.settings(LossesSettings).meter_w)
    if not solved:
        return StepOutput()
    calendar = context.data.calendar()
    depth = network_of(context.study).depth
    tables = summarise(solved, calendar)
    context.failures.extend(failed_hours(solved, calendar))
    alerts.report_totals(tables["feeders"], depth, context.findings)
    layers = element_layers(solved, context.data.joined_layers())
    return StepOutput(tables, layers, headline_figures(tables, depth), hours=calendar.time)


STEPS = (
    Step(
        analysis="losses",
        title=Text("Power flows", "Flujos de potencia"),
        check=check,
        run=run,
        reads=("curves",),
        gives=("hourly", "feeders", "losses", "lines"),
    ),
)
