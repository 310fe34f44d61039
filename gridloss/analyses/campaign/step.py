"""`[campaign]` as a step of a run."""

from datetime import date
from typing import Any

import pandas as pd

from gridloss.analyses.campaign import messages
from gridloss.analyses.campaign.columns import BASE_MADRE, MEASURED, REPEATS, STRATA
from gridloss.analyses.campaign.method.field_work import new_visits
from gridloss.analyses.campaign.method.process import analyse_campaign
from gridloss.analyses.campaign.results import LAYERS
from gridloss.analyses.campaign.series import level_input_of, readings_of
from gridloss.analyses.campaign.settings import CampaignSettings
from gridloss.analyses.sample.columns import EARLIER
from gridloss.analyses.sample.messages import NO_ROWS
from gridloss.analyses.sample.places import customers_of, point_layer
from gridloss.analyses.sample.settings import SamplePlan, SampleSettings
from gridloss.columns.measurements import HEAD
from gridloss.columns.readings import READINGS
from gridloss.demand.calendar import holidays_of
from gridloss.findings import Findings
from gridloss.output import Figure, StepOutput
from gridloss.running.context import Context
from gridloss.running.memo import call
from gridloss.running.step import Step
from gridloss.running.tables import table_of
from gridloss.study import section_of
from gridloss.text import Text

_VALID = Text("Valid measurements", "Mediciones válidas")
_REPEATS = Text("Measurements to repeat", "Mediciones por repetir")
_BEYOND_LIMIT = Text("Factors beyond the error limit", "Factores fuera del límite de error")


def run(context: Context) -> StepOutput:
    study = context.study
    settings = context.settings(CampaignSettings)
    _check_keys(settings, "sample" in context.planned, context.findings)

    sample = section_of(study, SampleSettings)
    readings = settings.readings and readings_of(study, settings.readings)
    base_madre = settings.base_madre and table_of(study, settings.base_madre, BASE_MADRE)
    customers = settings.customers and customers_of(study, settings.customers, MEASURED)
    strata = settings.strata and table_of(study, settings.strata, STRATA)
    metered = settings.input and level_input_of(study, settings.input)
    lv_metered = settings.lv_input and level_input_of(study, settings.lv_input)
    earlier_file = settings.earlier or (sample.earlier if sample else None)
    earlier = earlier_file and table_of(study, earlier_file, EARLIER)
    repeats = settings.repeats and table_of(study, settings.repeats, REPEATS)
    if repeats:
        context.data.value(repeats)
    named = [(READINGS, readings), (BASE_MADRE, base_madre), (MEASURED, customers), (STRATA, strata)]
    named += [(HEAD, metered), (HEAD, lv_metered), (EARLIER, earlier)]
    empty = [table for table, given in named if given and context.data.value(given).empty]
    if empty and not context.findings.has_errors:
        context.findings.add(NO_ROWS, empty[0].name)
    context.findings.refuse_if_errors()
    analysed = call(
        _analyse,
        readings=readings,
        customers=customers or context.earlier.get("sample"),
        strata=strata or context.earlier.get("strata"),
        rules=settings,
        country=study.country,
        own_holidays=study.period.holidays,
        base_madre=base_madre,
        metered=metered,
        lv_metered=lv_metered,
        start=study.period.start if settings.use_period else None,
        end=study.period.end if settings.use_period else None,
        earlier=earlier,
        repeats=repeats,
        recorders=tuple(context.earlier["recorders"]["recorder"]) if "recorders" in context.earlier else (),
        code_first_month=(sample or SamplePlan()).code_first_month,
    )
    tables = context.data.value(analysed)
    figures = [
        Figure("campaign_valid", _VALID, int(tables["base_madre"]["valid"].sum())),
        Figure("campaign_repeats", _REPEATS, len(tables["repeats"])),
        Figure("campaign_factors_beyond_limit", _BEYOND_LIMIT, int((~tables["factors"]["meets_limit"]).sum())),
    ]
    layers = point_layer("new_visits", new_visits(tables), LAYERS["new_visits"])
    return StepOutput(tables, layers, figures)


def _check_keys(settings: CampaignSettings, has_sample: bool, findings: Findings) -> None:
    for key, missing, otherwise in (
        ("readings", not settings.readings and not settings.base_madre, messages.OR_BASE),
        ("customers", settings.readings and not settings.customers and not has_sample, messages.OR_SAMPLE),
        ("strata", not settings.strata and not has_sample, messages.OR_SAMPLE),
    ):
        if missing:
            findings.add(messages.KEY_MISSING, "study", f"campaign.{key}", otherwise=otherwise)


def _analyse(
    *, country: str | None, own_holidays: tuple[date, ...], findings: Findings, **given: Any
) -> dict[str, pd.DataFrame]:
    dated = (("readings", "time"), ("metered", "time"), ("lv_metered", "time"), ("base_madre", "end"))
    times = [given[name][column] for name, column in dated if given[name] is not None]
    years = {int(year) for column in times for year in column.dt.year.dropna().unique()}
    # Failed measurements may be repeated in the years that follow.
    years |= {year + later for year in years for later in (1, 2)}
    return analyse_campaign(findings=findings, holidays=holidays_of(country, own_holidays, years), **given)


STEPS = (
    Step(
        analysis="campaign",
        title=Text("Load research", "Caracterización de la carga"),
        # Which measurements are valid, and what that leaves of each stratum, is what a user checks a campaign for.
        check=run,
        run=run,
        reads=("sample", "strata", "recorders"),
        gives=("curves", "factors"),
    ),
)
