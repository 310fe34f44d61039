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
    """Validate the readings, build the Base de Datos Madre and estimate the factors. Returns the tables by name.

    `readings` has `id`, `time` (the start of a quarter hour), `kwh` and perhaps `kvarh`; `customers` has `id`,
    `category` and `stratum`; `strata` has `category`, `stratum` and `population`. `base_madre` is an earlier run's
    table, to add to or to use alone. `metered` is the network's hourly input: `time`, `p_kw` and perhaps `feeder`.
    """
    rules, findings = rules or CampaignRules(), FindingsAsWarnings() if findings is None else findings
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
