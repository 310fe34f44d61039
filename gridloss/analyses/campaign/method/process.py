"""From readings to every table of a campaign."""

from collections.abc import Collection
from datetime import date, timedelta

import pandas as pd

from gridloss.analyses.campaign import messages
from gridloss.analyses.campaign.method import balance
from gridloss.analyses.campaign.method import consistency as inputs
from gridloss.analyses.campaign.method.base_madre import (
    base_madre_table,
    combine,
    extrapolate,
    measure,
    measurements_table,
    remark_on_weeks,
)
from gridloss.analyses.campaign.method.category import CategorySample, groups_of
from gridloss.analyses.campaign.method.codes import with_codes_in_use
from gridloss.analyses.campaign.method.comparison import factors_compared
from gridloss.analyses.campaign.method.expansion import expansion_table, reassign
from gridloss.analyses.campaign.method.field_work import FieldWork, field_tables
from gridloss.analyses.campaign.method.intervals import factors_table
from gridloss.analyses.campaign.method.lighting import lighting_tables
from gridloss.analyses.campaign.method.metered import Metered, metered_level
from gridloss.analyses.campaign.method.peaks import powers_of
from gridloss.analyses.campaign.method.plausibility import remark_on_bills, remark_on_customers
from gridloss.analyses.campaign.method.totals import curve_tables, demand_table, weeks_table
from gridloss.analyses.campaign.method.weeks import DAY, WEEK, Holidays, Span, steps_of, times_of
from gridloss.analyses.campaign.settings import CampaignRules
from gridloss.analyses.sample.method.earlier import earlier_factors
from gridloss.columns.readings import READINGS
from gridloss.findings import Findings, FindingsAsWarnings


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
    lv_metered: pd.DataFrame | None = None,
    start: date | None = None,
    end: date | None = None,
    earlier: pd.DataFrame | None = None,
    repeats: pd.DataFrame | None = None,
    recorders: Collection[int] = (),
    code_first_month: int = 10,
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
        The network's input, by hour or quarter hour: ``time``, ``p_kw`` [kW] and perhaps ``feeder``. It sets the MV
        level's peak, and heads the balance.
    lv_metered : DataFrame, optional
        The same for the LV level's peak.
    start, end : date, optional
        The first and last days of the period to report on. By default, all the measurements count.
    earlier : DataFrame, optional
        The table ``factors`` of an earlier study, to compare with.
    repeats : DataFrame, optional
        The visits that earlier runs added to the schedule, from their tables ``repeats`` and ``extra_visits``.
    recorders : collection of int, optional
        The numbers of the recorders at hand for new visits, besides those that ``customers`` names.
    code_first_month : int, default 10
        The calendar month that is 1 in the codes of those visits.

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
    booked = inputs.checked_repeats(repeats, customers, findings)
    stored = inputs.checked_base(base_madre, strata, findings)
    findings.refuse_if_errors()
    readings = inputs.complete(readings, READINGS)
    customers, code_first_month = with_codes_in_use(customers, booked, readings, code_first_month, findings)
    readings = inputs.matched_readings(readings, customers, booked, findings)
    findings.refuse_if_errors()

    limits = inputs.category_limits(strata, customers, rules)
    hourly = [name for name, kinds in strata.groupby("category")["kind"] if (kinds == "hourly").all()]
    days_off = Holidays(set(holidays) - set(rules.half_holidays), set(rules.half_holidays))
    period = Span.of(start, end)
    every = combine(
        measure(readings, customers, limits, days_off, period, hourly, findings), stored, customers, limits, findings
    )
    if every.empty:
        findings.add(messages.NOTHING_VALID, "readings")
        findings.refuse_if_errors()
    every = extrapolate(every)
    if rules.reassign:
        every["stratum"] = reassign(every, strata, findings)
    period = _usable_period(period, every, findings)
    rows = every[period.holds(steps_of(every["start"]))]
    so_far = every[Span(end=period.end).holds(steps_of(every["start"]))]
    remark_on_weeks(rows, limits, findings)
    findings.refuse_if_errors()
    expansion = expansion_table(rows, so_far, strata, findings)

    last_read = max(times.max().tz_localize(None) for times in (every["end"], readings["time"]) if times.notna().any())
    as_of = last_read if period.end == Span().end else times_of([period.end - DAY])[0]
    work = FieldWork(
        customers,
        booked,
        recorders=[str(number) for number in recorders],
        hourly=hourly,
        days_off={*days_off.whole, *days_off.half},
        as_of=as_of,
        resume=rules.repeat_from or max(as_of, last_read).date() + timedelta(days=1),
        code_first_month=code_first_month,
    )

    period = _closed(period, rows[rows["valid"]])
    period_weeks = rules.period_weeks or max(round((period.end - period.first) / WEEK), 1)
    groups = groups_of(rows, strata, rules.resamples)
    levels = _metered_levels(groups, metered, lv_metered, days_off, findings)
    powers = powers_of(groups, rules.bands, levels)
    unsampled = balance.unsampled_weeks(groups, strata, rules.lamp_hours)
    tables = {
        "factors": factors_table(powers, levels, rules, period_weeks, findings),
        "category_demand": demand_table(powers, rules.bands).assign(period_weeks=period_weeks),
        "level_peaks": balance.level_peaks_table(groups, unsampled, levels, findings),
        "campaign_period": _period_table(period),
        "expansion": expansion,
        "measurements": measurements_table(rows),
        **field_tables(every, so_far, expansion, work, findings),
        "validation_limits": pd.DataFrame([{"category": name} | own._asdict() for name, own in limits.items()]),
        "week_curves": weeks_table(groups),
    }
    tables |= curve_tables(groups, findings) | lighting_tables(groups, rules.lamp_hours, findings)
    if "mv" in levels:
        tables |= balance.input_tables(groups, unsampled, levels["mv"], findings)
        tables["period_balance"] = balance.period_balance(
            powers, unsampled, levels["mv"], period, rules.technical_loss, findings
        )
    if earlier is not None:
        before = earlier_factors(earlier, set(strata["category"]), findings)
        tables["factor_comparison"] = factors_compared(tables["factors"], before, rules.confidence)
    remark_on_bills(tables["category_demand"], findings)
    for group in groups:
        remark_on_customers(group, customers, limits[group.name], findings)
    return tables | {"base_madre": base_madre_table(rows)}


def _usable_period(period: Span, rows: pd.DataFrame, findings: Findings) -> Span:
    """A period that holds no measurement selects none: it may be the year of a power flow that uses the curves."""
    within = period.holds(steps_of(rows["start"]))
    if period == Span():
        return period
    if not within.any():
        findings.add(messages.PERIOD_EMPTY, "study", "period", first=rows["start"].min(), last=rows["end"].max())
        return Span()
    findings.add(messages.PERIOD_SELECTS, "study", "period", count=int(within.sum()))
    return period


def _closed(period: Span, valid: pd.DataFrame) -> Span:
    """Where the period is open, it runs as far as the valid measurements."""
    if period.first == Span().first:
        period = period._replace(first=int(steps_of(valid["start"]).min()))
    if period.end == Span().end:
        period = period._replace(end=int(steps_of(valid["end"]).max()))
    return period


def _period_table(period: Span) -> pd.DataFrame:
    first, last = times_of([period.first, period.end - 1]).strftime("%Y-%m-%d")
    return pd.DataFrame({"first_day": [first], "last_day": [last], "hours": [(period.end - period.first) / 4]})


def _metered_levels(
    groups: list[CategorySample],
    mv: pd.DataFrame | None,
    lv: pd.DataFrame | None,
    holidays: Holidays,
    findings: Findings,
) -> dict[str, Metered]:
    weighted = pd.concat([group.rows[["start", "end"]].assign(weight=group.weighting.weights) for group in groups])
    levels = {}
    for level, key, readings in (("mv", "input", mv), ("lv", "lv_input", lv)):
        if readings is not None and (metered := metered_level(readings, weighted, holidays, key, findings)):
            levels[level] = metered
    if mv is None:
        findings.add(messages.NO_INPUT, "study", "campaign.input")
    return levels
