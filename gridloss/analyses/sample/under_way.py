"""Keeps the draw and the codes of a campaign that is under way.

Street lights may have been drawn by their bills, and the codes may count months from the campaign's first. Either gives
most codes to other customers, so the campaign's own files decide which list the crews have.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import pandas as pd

from gridloss.analyses.campaign.columns import BASE_MADRE, MEASURED, REPEATS
from gridloss.analyses.campaign.messages import CODES_RECOUNTED
from gridloss.analyses.campaign.method.codes import Fit, by_campaign_month, first_readings, fit_of, memberships
from gridloss.analyses.campaign.method.consistency import complete
from gridloss.analyses.campaign.series import readings_of
from gridloss.analyses.campaign.settings import CampaignSettings
from gridloss.analyses.sample import messages
from gridloss.analyses.sample.method.plan import lamps_by_bills
from gridloss.analyses.sample.places import customers_of
from gridloss.analyses.sample.settings import SamplePlan
from gridloss.findings import Findings, InputError
from gridloss.running.context import Context
from gridloss.running.memo import Call
from gridloss.running.tables import table_of
from gridloss.text import some_of

Tables = dict[str, pd.DataFrame]


def draw_in_use(
    context: Context, frame: pd.DataFrame, plan: SamplePlan, draw: Callable[[SamplePlan], Call[Tables]]
) -> Tables:
    """The tables of the draw that the campaign's names fit best. `draw` gives the call that draws a plan."""
    names = _names_in_use(context)
    if names.empty:
        return context.data.value(draw(plan))
    tables = context.data.value(draw(_plan_in_use(context, frame, plan, draw, names)))
    recounted = by_campaign_month(tables["sample"])
    if fit_of(recounted, names).misfits < fit_of(tables["sample"], names).misfits:
        context.findings.add(CODES_RECOUNTED, "readings")
        return tables | {"sample": recounted}
    return tables


def _plan_in_use(
    context: Context,
    frame: pd.DataFrame,
    plan: SamplePlan,
    draw: Callable[[SamplePlan], Call[Tables]],
    names: pd.Series,
) -> SamplePlan:
    def fit(candidate: SamplePlan) -> Fit:
        # Only the draw that is kept has its findings reported.
        sample = context.data.value(draw(candidate), Findings())["sample"]
        return min(fit_of(sample, names), fit_of(by_campaign_month(sample), names), key=lambda one: one.misfits)

    lamps = lamps_by_bills(frame, plan)
    if not lamps:
        return plan
    by_bills = plan.model_copy(update={"categories": plan.categories | lamps})
    # Lamps with no bills may be all there is. Any other refusal comes again from the draw that is kept.
    with suppress(InputError):
        planned, other = fit(plan), fit(by_bills)
        if other.misfits < planned.misfits:
            for name, rules in lamps.items():
                context.findings.add(messages.LAMPS_BY_BILLS, "frame", name, variable=rules.variable)
            return by_bills
        if doubtful := planned.doubts(other):
            for name, rules in lamps.items():
                context.findings.add(
                    messages.LAMPS_DRAW_DOUBTFUL, "frame", name, names=some_of(doubtful), variable=rules.variable
                )
    return plan


def _names_in_use(context: Context) -> pd.Series:
    """The ids and codes in the campaign's files, with the time of the first reading where there is one."""
    study, campaign = context.study, context.settings(CampaignSettings)
    first_read = pd.Series(dtype="datetime64[ns]")
    listed: set[str] = set()
    # The campaign's own step reports what is wrong with its files.
    quietly = partial(context.data.value, findings=Findings())
    with suppress(InputError):
        if campaign.base_madre:
            base = complete(quietly(table_of(study, campaign.base_madre, BASE_MADRE)), BASE_MADRE)
            listed.update(memberships(base["id"], base["drawn_stratum"].combine_first(base["stratum"])))
        if campaign.customers:
            customers = complete(quietly(customers_of(study, campaign.customers, MEASURED)), MEASURED)
            listed.update(memberships(customers["id"], customers["stratum"]))
        elif campaign.readings:
            first_read = first_readings(quietly(readings_of(study, campaign.readings)))
        if campaign.repeats:
            booked = quietly(table_of(study, campaign.repeats, REPEATS))
            first_read = first_read.drop(booked["new_code"], errors="ignore")
    return first_read.reindex(list(listed.union(first_read.index)))
