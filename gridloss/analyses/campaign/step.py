"""`[campaign]` as a step of a run."""

from datetime import date

import pandas as pd

from gridloss.analyses.campaign import messages
from gridloss.analyses.campaign.columns import BASE_MADRE, MEASURED, STRATA
from gridloss.analyses.campaign.method.process import analyse_campaign
from gridloss.analyses.campaign.settings import CampaignRules, CampaignSettings
from gridloss.analyses.sample.messages import NO_ROWS
from gridloss.columns.measurements import HEAD
from gridloss.columns.readings import READINGS
from gridloss.demand.calendar import holidays_of
from gridloss.findings import Findings
from gridloss.output import Figure, StepOutput
from gridloss.running.context import Context
from gridloss.running.memo import call
from gridloss.running.step import Step
from gridloss.running.tables import series_of, table_of
from gridloss.text import Text

_VALID = Text("Valid measurements", "Mediciones válidas")
_REPEATS = Text("Measurements to repeat", "Mediciones por repetir")
_BEYOND_LIMIT = Text("Factors beyond the error limit", "Factores fuera del límite de error")


def run(context: Context) -> StepOutput:
    study = context.study
    settings = context.settings(CampaignSettings)
    _check_keys(settings, "sample" in context.planned, context.findings)

    readings = settings.readings and series_of(study, settings.readings, READINGS, step_minutes=15)
    base_madre = settings.base_madre and table_of(study, settings.base_madre, BASE_MADRE)
    customers = settings.customers and table_of(study, settings.customers, MEASURED)
    strata = settings.strata and table_of(study, settings.strata, STRATA)
    metered = settings.input and series_of(study, settings.input, HEAD)
    named = ((READINGS, readings), (BASE_MADRE, base_madre), (MEASURED, customers), (STRATA, strata), (HEAD, metered))
    empty = [table for table, given in named if given and context.data.value(given).empty]
    if empty and not context.findings.has_errors:
        context.findings.add(NO_ROWS, empty[0].name)
    context.findings.refuse_if_errors()

    analysed = call(
        _analyse,
        readings=readings,
        customers=customers or context.earlier.get("sample"),
        strata=strata or context.earlier.get("strata"),
        base_madre=base_madre,
        metered=metered,
        rules=settings,
        country=study.country,
        own_holidays=study.period.holidays,
    )
    tables = context.data.value(analysed)
    figures = [
        Figure("campaign_valid", _VALID, int(tables["base_madre"]["valid"].sum())),
        Figure("campaign_repeats", _REPEATS, len(tables["repeats"])),
        Figure("campaign_factors_beyond_limit", _BEYOND_LIMIT, int((~tables["factors"]["meets_limit"]).sum())),
    ]
    return StepOutput(tables, figures=figures)


def _check_keys(settings: CampaignSettings, has_sample: bool, findings: Findings) -> None:
    for key, missing, otherwise in (
        ("readings", not settings.readings and not settings.base_madre, messages.OR_BASE),
        ("customers", settings.readings and not settings.customers and not has_sample, messages.OR_SAMPLE),
        ("strata", not settings.strata and not has_sample, messages.OR_SAMPLE),
    ):
        if missing:
            findings.add(messages.KEY_MISSING, "study", f"campaign.{key}", otherwise=otherwise)


def _analyse(
    *,
    readings: pd.DataFrame | None,
    customers: pd.DataFrame | None,
    strata: pd.DataFrame,
    base_madre: pd.DataFrame | None,
    metered: pd.DataFrame | None,
    rules: CampaignRules,
    country: str | None,
    own_holidays: tuple[date, ...],
    findings: Findings,
) -> dict[str, pd.DataFrame]:
    times = [table["time"] for table in (readings, metered) if table is not None]
    years = {int(year) for column in times for year in column.dt.year.dropna().unique()}
    holidays = holidays_of(country, own_holidays, years)
    return analyse_campaign(
        readings, customers, strata, rules, findings, holidays=holidays, base_madre=base_madre, metered=metered
    )


STEPS = (
    Step(
        analysis="campaign",
        title=Text("Load research", "Caracterización de la carga"),
        # Which measurements are valid, and what that leaves of each stratum, is what a user checks a campaign for.
        check=run,
        run=run,
        reads=("sample", "strata"),
        gives=("curves", "factors"),
    ),
)
