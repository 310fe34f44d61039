"""`[sample]` as a step of a run."""

from datetime import date
from functools import partial

from gridloss.analyses.campaign.settings import CampaignSettings
from gridloss.analyses.sample.columns import EARLIER, FRAME, RECORDERS
from gridloss.analyses.sample.method.plan import draw_sample
from gridloss.analyses.sample.places import customers_of, point_layer
from gridloss.analyses.sample.results import LAYERS
from gridloss.analyses.sample.settings import SampleSettings
from gridloss.analyses.sample.under_way import draw_in_use
from gridloss.demand.calendar import holidays_of
from gridloss.output import Figure, StepOutput
from gridloss.running.context import Context
from gridloss.running.memo import call
from gridloss.running.step import Step
from gridloss.running.tables import table_of
from gridloss.text import Text

# Too few recorders may draw the field work out over years.
_MOST_YEARS = 10


def run(context: Context) -> StepOutput:
    settings = context.settings(SampleSettings)
    campaign = context.settings(CampaignSettings)
    study = context.study
    frame = customers_of(study, settings.frame, FRAME)
    recorders = settings.recorders and table_of(study, settings.recorders, RECORDERS)
    earlier = settings.earlier and table_of(study, settings.earlier, EARLIER)
    for given in (frame, recorders, earlier):
        if given:
            context.data.value(given)
    context.findings.refuse_if_errors()
    days_off: tuple[date, ...] = ()
    if settings.start:
        years = range(settings.start.year, settings.start.year + _MOST_YEARS)
        days_off = holidays_of(study.country, (*study.period.holidays, *campaign.half_holidays), years)
    draw = partial(
        call,
        draw_sample,
        frame,
        factor_confidence=campaign.confidence,
        factor_precision=campaign.precision,
        holidays=days_off,
        recorders=recorders,
        earlier=earlier,
    )
    tables = draw_in_use(context, context.data.value(frame), settings, draw)
    figures = [
        Figure("sample_population", Text("Customers in the frame", "Usuarios en el marco"), len(tables["frame_clean"])),
        Figure("sample_size", Text("Customers to measure", "Usuarios por medir"), int(tables["strata"]["size"].sum())),
    ]
    visits = tables["sample"][tables["sample"]["kind"] != "hourly"]
    return StepOutput(tables, point_layer("visits", visits, LAYERS["visits"]), figures)


STEPS = (
    Step(
        analysis="sample",
        title=Text("Drawing the sample", "Sorteando la muestra"),
        # What there is to say about a frame only shows once it is stratified.
        check=run,
        run=run,
        gives=("sample", "strata", "recorders"),
    ),
)
