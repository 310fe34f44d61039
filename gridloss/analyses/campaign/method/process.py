"""From readings to every table of a campaign."""

from collections.abc import Collection
from datetime import date

import pandas as pd

from gridloss.analyses.campaign import messages
from gridloss.analyses.campaign.method import consistency as inputs
from gridloss.analyses.campaign.method.base_madre import (
    Holidays,
    base_madre_table,
    combine,
    extrapolate,
    measure,
    measurements_table,
)
from gridloss.analyses.campaign.method.expansion import expansion_table, reassign, repeats_table
from gridloss.analyses.campaign.method.factors import groups_of
from gridloss.analyses.campaign.method.intervals import factors_table
from gridloss.analyses.campaign.method.lighting import lighting_tables
from gridloss.analyses.campaign.method.totals import curve_tables, demand_table, input_tables, weeks_table
from gridloss.analyses.campaign.method.weeks import WEEK, steps_of
from gridloss.analyses.campaign.settings import CampaignRules
from gridloss.findings import Findings, FindingsAsWarnings
from gridloss.text import Text, some_of

# The expanded mean may stray this far from the bills' by season alone.
_BILLS_RATIO = 2


def analyse_campaign(
    readings: pd.DataFrame | None,
    customers: pd.DataFrame | None,
    strata: pd.DataFrame,
    rules: CampaignRules | None = None,
    findings: Findings | None = None,
    *,
    holidays: Collection[date] = (),
    base_madre: pd.DataFrame | None = None,
    metered: pd.DataFrame | None = None,
) -> dict[str, pd.DataFrame]:
    """Validate a campaign's readings, build the Base de Datos Madre and estimate the tariff factors.

    Parameters
    ----------
    readings : DataFrame or None
        ``id``, ``time`` (the start of a quarter hour), ``kwh`` [kWh] and perhaps ``kvarh`` [kvarh].
    customers : DataFrame or None
        The ``id``, ``category`` and ``stratum`` of each, as in the ``sample`` table of ``draw_sample``.
    strata : DataFrame
        The ``category``, ``stratum`` and ``population`` of each, as in the ``strata`` table of ``draw_sample``.
    rules : CampaignRules, optional
        The time bands, the precision and the validation's limits.
    findings : Findings, optional
        For gridloss's own use. Without it, each kind of doubt is a Python warning.
    holidays : collection of date, optional
        Days that count as Sundays.
    base_madre : DataFrame, optional
        An earlier run's table of that name, to add to or to use alone.
    metered : DataFrame, optional
        The network's hourly input, to compare with: ``time``, ``p_kw`` [kW] and perhaps ``feeder``.

    Returns
    -------
    dict of str to DataFrame
        The tables of ``[campaign]`` by name, among them ``factors``, ``measurements``, ``curves`` and ``base_madre``.

    Notes
    -----
    Each factor is a ``combined_ratio`` of two of a customer's quantities. For the load factor FC, y is its mean power
    and x its power at the category's peak::

        R = Σ Nⱼ · ȳⱼ / Σ Nⱼ · x̄ⱼ
        relative error = 100 · z · σ / R

    References
    ----------
    CNEE (Guatemala), resolution CNEE-196-2025, sections 3.2.7 and 4.2, and annex C.1.
    """
    rules = rules or CampaignRules()
    findings = FindingsAsWarnings() if findings is None else findings
    strata = inputs.checked_strata(strata, rules, findings)
    customers = inputs.checked_customers(customers, strata, findings)
    stored = inputs.checked_base(base_madre, strata, findings)
    findings.refuse_if_errors()
    readings = inputs.matched_readings(readings, customers, findings)
    findings.refuse_if_errors()

    limits = inputs.category_limits(strata, customers, rules)
    days_off = Holidays(set(holidays) - set(rules.half_holidays), set(rules.half_holidays))
    rows = combine(measure(readings, customers, limits, days_off, findings), stored, customers, findings)
    _remark_on_validity(rows, findings)
    findings.refuse_if_errors()
    rows = extrapolate(rows)
    if rules.reassign:
        rows["stratum"] = reassign(rows, strata, findings)
    expansion = expansion_table(rows, strata, findings)
    repeats = repeats_table(rows, customers)
    absent = repeats.loc[repeats["problems"] == "not_measured", "id"]
    if len(absent):
        findings.add(messages.NOT_MEASURED, "measured", count=len(absent), ids=some_of(absent))

    valid = rows[rows["valid"]]
    period_weeks = rules.period_weeks or round((steps_of(valid["end"]).max() - steps_of(valid["start"]).min()) / WEEK)
    groups = groups_of(rows, strata, rules.resamples)
    tables = {
        "factors": factors_table(groups, rules, max(period_weeks, 1), findings),
        "category_demand": demand_table(groups, rules.bands).assign(period_weeks=max(period_weeks, 1)),
        "expansion": expansion,
        "measurements": measurements_table(rows),
        "repeats": repeats,
        "validation_limits": pd.DataFrame([{"category": name} | own._asdict() for name, own in limits.items()]),
        "week_curves": weeks_table(groups),
    }
    tables |= curve_tables(groups, findings) | lighting_tables(groups, rules.lamp_hours, findings)
    if metered is not None:
        tables |= input_tables(groups, strata, metered, days_off.whole, findings)
    _remark_on_bills(tables["category_demand"], findings)
    return tables | {"base_madre": base_madre_table(rows)}


def _remark_on_validity(rows: pd.DataFrame, findings: Findings) -> None:
    for row in rows.loc[rows["problems"].notna() | ~rows["valid"], ["id", "valid", "problems"]].itertuples():
        codes = row.problems.split("; ") if isinstance(row.problems, str) else ["overruled"]
        named = [messages.PROBLEMS.get(code, Text(code, code)) for code in codes]
        problems = Text("; ".join(text.en for text in named), "; ".join(text.es for text in named))
        findings.add(messages.ACCEPTED if row.valid else messages.INVALID, "readings", row.id, problems=problems)
    if not rows["valid"].any():
        findings.add(messages.NOTHING_VALID, "readings")


def _remark_on_bills(demand: pd.DataFrame, findings: Findings) -> None:
    billed = demand[demand["billed_mean_kw"] > 0]
    ratio = billed["mean_kw"] / billed["billed_mean_kw"]
    odd = ~ratio.between(1 / _BILLS_RATIO, _BILLS_RATIO)
    findings.add_each(messages.UNLIKE_BILLS, "readings", billed.loc[odd, "category"], ratio=ratio[odd])
