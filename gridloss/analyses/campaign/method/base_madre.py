"""The Base de Datos Madre: a validated row for each customer-week (resolution CNEE-196-2025, section 3.2.7)."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridloss.analyses.campaign import messages
from gridloss.analyses.campaign.columns import BASE_MADRE_FORMAT, WEEK_KVARH, WEEK_KW
from gridloss.analyses.campaign.method.validation import Checks, WeekLimits, check_week, problems_of
from gridloss.analyses.campaign.method.weeks import (
    MONTH_DAYS,
    WEEK,
    Holidays,
    Span,
    Week,
    apply_holidays,
    commonest_start,
    cut_weeks,
    fill_gaps,
    next_midnight,
    skipped_steps,
    steps_of,
    times_of,
)
from gridloss.analyses.sample.columns import LAMP, PARTICULARS
from gridloss.findings import Findings
from gridloss.text import Text, some_of

_CARRIED = [column.name for column in (*LAMP, *PARTICULARS)]
_IDENTITY = ["id", "code", "category", "stratum", "drawn_stratum", "level"]
_MEASURED = ["start", "end", "weeks", "valid", "problems", "mean_kvar"]
_WORKING = ["weeks_read", "weeks_failed", "holiday_days", *Checks._fields]


class _Judged(NamedTuple):
    week: Week
    checks: Checks
    problems: list[str]


def measure(
    readings: pd.DataFrame,
    customers: pd.DataFrame,
    limits: dict[str, WeekLimits],
    holidays: Holidays,
    period: Span,
    hourly: Collection[str],
    findings: Findings,
) -> pd.DataFrame:
    """A row for each week of each customer: its quarter hours, the figures that were checked, and the verdict.

    The weeks of the `hourly` categories all start together, so that their maxima are simultaneous.
    """
    steps, skipped = steps_of(readings["time"]), skipped_steps(readings["time"])
    kw, kvar = readings["kw"].to_numpy(), readings["kvar"].to_numpy()
    places = readings.groupby("id").indices
    measured = customers[customers["id"].isin(places)].reset_index(drop=True)
    recorded = measured.loc[measured["category"].isin(hourly), "id"]
    firsts = [next_midnight(max(steps[places[name]].min(), period.first)) for name in recorded]
    together = commonest_start(np.array(firsts, int))
    owners, rows, weeks, coarse = [], [], [], []
    for customer in measured.itertuples():
        own, bounds = places[customer.id], limits[customer.category]
        if len(own) > 1 and not (np.diff(np.unique(steps[own])) == 1).any():
            coarse.append(customer.id)
        in_step = together if customer.category in hourly else None
        cut = cut_weeks(steps[own], kw[own], kvar[own], skipped, period, in_step)
        judged = [_judge(week, bounds, holidays) for week in cut]
        counts = {"weeks_read": len(judged), "weeks_failed": sum(bool(one.problems) for one in judged)}
        accept = None if pd.isna(customer.accept) else bool(customer.accept)
        if accept and counts["weeks_failed"] < len(judged):
            # A customer with a valid week needs no exception for its failed ones.
            accept = None
        for used in _rows_of(judged, bounds.weeks, period):
            row, week = _summarise(used, holidays, accept)
            owners.append(customer.Index)
            rows.append(row | counts)
            weeks.append(week)
    if coarse:
        findings.add(messages.COARSE_READINGS, "readings", some_of(coarse))
    figures = pd.DataFrame(rows, columns=_MEASURED + _WORKING)
    for column in ("start", "end"):
        clock = times_of(figures[column].to_numpy(int))
        early = np.ones(len(clock), bool)
        figures[column] = clock.tz_localize(readings["time"].dt.tz, ambiguous=early, nonexistent="shift_forward")
    identity = measured.assign(drawn_stratum=measured["stratum"]).loc[owners, _IDENTITY + _CARRIED]
    quarters = pd.DataFrame(np.reshape(weeks, (-1, 2 * WEEK)), columns=[*WEEK_KW, *WEEK_KVARH])
    return pd.concat([identity.reset_index(drop=True), figures, quarters], axis=1)


def combine(
    new: pd.DataFrame, stored: pd.DataFrame, customers: pd.DataFrame, limits: dict[str, WeekLimits], findings: Findings
) -> pd.DataFrame:
    """The stored rows with the new ones. A new week replaces a stored one that it overlaps, unless only that is valid.

    In a category that takes one row for each customer, any new week does.
    """
    accept = stored["id"].map(customers.set_index("id")["accept"]).astype("boolean")
    accept = accept.mask(accept.fillna(False) & stored["id"].isin(stored.loc[stored["valid"], "id"]))
    whole = stored[list(WEEK_KW)].notna().all(axis=1)
    findings.add_each(messages.CANNOT_ACCEPT, "base_madre", stored.loc[accept.fillna(False) & ~whole, "id"])
    stored = stored.assign(
        valid=accept.fillna(stored["valid"]).astype(bool) & whole,
        problems=stored["problems"].mask(stored["valid"] & ~accept.fillna(True), "overruled"),
    )
    pairs = _extents(new).merge(_extents(stored), on="id", suffixes=("", "_stored"))
    overlap = (pairs["start"] < pairs["end_stored"]) & (pairs["start_stored"] < pairs["end"])
    pairs = pairs[overlap | pairs["category"].isin([name for name in limits if limits[name].weeks != "all"])]
    if len(pairs):
        findings.add(messages.MEASURED_AGAIN, "base_madre", some_of(sorted(set(pairs["id"]))))
    stored_stays = pairs["valid_stored"] & ~pairs["valid"].astype(bool)
    kept = (stored.drop(pairs.loc[~stored_stays, "row_stored"]), new.drop(pairs.loc[stored_stays, "row"]))
    parts = [part.dropna(axis=1, how="all") for part in kept if len(part)]
    rows = pd.concat(parts or [new], ignore_index=True).reindex(columns=new.columns)
    rows["valid"] = rows["valid"].astype(bool)
    # Reading a table column by column leaves it in a thousand pieces, which a copy joins.
    return rows.sort_values(["category", "id", "start"], ignore_index=True).copy()


def _extents(rows: pd.DataFrame) -> pd.DataFrame:
    edges = {edge: steps_of(rows[edge]) for edge in ("start", "end")}
    return rows[["id", "category", "valid"]].assign(row=rows.index, **edges)


def extrapolate(rows: pd.DataFrame) -> pd.DataFrame:
    """Adds the `week` of field work, and a month's energy [kWh] and power [kW] from the measured week::

        monthly_kwh = the week's mean power × 24 × 30
        monthly_kw = the week's maximum

    Parameters
    ----------
    rows : DataFrame
        Each measurement's ``start``, and its 672 quarter hours [kW].

    References
    ----------
    CNEE (Guatemala), resolution CNEE-196-2025, section 3.2.7, items m, q and r, which name the fields and give no
    formula.
    """
    kw = rows[list(WEEK_KW)]
    week = (steps_of(rows["start"]) - steps_of(rows["start"]).min()) // WEEK + 1
    added = {"week": week, "monthly_kwh": kw.mean(axis=1) * 24 * MONTH_DAYS, "monthly_kw": kw.max(axis=1)}
    return pd.concat([rows, pd.DataFrame(added, index=rows.index)], axis=1)


def base_madre_table(rows: pd.DataFrame) -> pd.DataFrame:
    carried = [name for name in _CARRIED if rows[name].notna().any()]
    head = rows[[*_IDENTITY, *carried, "week", *_MEASURED, "monthly_kwh", "monthly_kw"]]
    reactive = WEEK_KVARH if rows[list(WEEK_KVARH)].notna().to_numpy().any() else ()
    table = pd.concat([head.assign(format=BASE_MADRE_FORMAT), rows[[*WEEK_KW, *reactive]]], axis=1)
    return table.reset_index(drop=True)


def measurements_table(rows: pd.DataFrame) -> pd.DataFrame:
    """The verdicts and their grounds. Rows from a stored base were checked when it was made, and have no figures."""
    table = rows[
        [
            "id",
            "category",
            "stratum",
            "drawn_stratum",
            "start",
            "valid",
            "problems",
            "monthly_kwh",
            "monthly_kw",
            *_WORKING,
        ]
    ].reset_index(drop=True)
    return table.astype(dict.fromkeys(set(_WORKING) - {"spike", "load_factor"}, "Int64"))


def _judge(week: Week, limits: WeekLimits, holidays: Holidays) -> _Judged:
    checks = check_week(week.kw)
    idle = (week.on(holidays.whole) | week.on(holidays.half))[1:6].all(axis=0).any()
    return _Judged(week, checks, problems_of(checks, limits) + ["no_working_day"] * bool(idle))


def _rows_of(judged: list[_Judged], weeks: str, period: Span) -> list[list[_Judged]]:
    """The weeks that go into each of a customer's rows, by the key `weeks`."""
    if weeks == "all":
        return [[one] for one in judged]
    judged = [one for one in judged if period.holds(np.array(one.week.start))] or judged
    passed = [one for one in judged if not one.problems]
    # If all fail, the fullest is shown.
    return [(passed if weeks == "mean" else passed[:1]) or [min(judged, key=lambda one: one.checks.missing)]]


def _summarise(used: list[_Judged], holidays: Holidays, accept: bool | None) -> tuple[dict[str, Any], np.ndarray]:
    """A row's figures, and its 672 powers [kW] followed by its 672 reactive energies [kvarh]."""
    problems = used[0].problems + ["overruled"] * (accept is False)
    valid = not problems or (bool(accept) and "no_working_day" not in problems)

    def typical(week: Week, values: np.ndarray) -> np.ndarray:
        ordered = week.from_sunday(values)
        # A week that fails is shown as it was measured.
        if not valid:
            return ordered
        return apply_holidays(fill_gaps(ordered), week.on(holidays.whole), week.on(holidays.half))

    weeks = [one.week for one in used]
    kw = np.mean([typical(week, week.kw) for week in weeks], axis=0)
    reactive = [typical(week, week.kvar) for week in weeks if np.isnan(week.kvar).sum() <= WEEK // 2]
    kvar = np.mean(reactive, axis=0) if reactive else np.full(WEEK, np.nan)
    off_days = sum((week.on(holidays.whole) | week.on(holidays.half))[1:6].any(axis=1).sum() for week in weeks)
    row = {
        "start": weeks[0].start,
        "end": weeks[-1].start + WEEK,
        "weeks": len(weeks),
        "valid": valid,
        "problems": "; ".join(problems) or None,
        "mean_kvar": kvar.mean(),
        "holiday_days": off_days if valid else 0,
    }
    worst = dict(zip(Checks._fields, np.fmax.reduce([one.checks for one in used]), strict=True))
    return row | worst, np.concatenate([kw, kvar / 4])


def remark_on_weeks(rows: pd.DataFrame, limits: dict[str, WeekLimits], findings: Findings) -> None:
    """What was done to the valid weeks, and why the others failed."""
    valid = rows[rows["valid"]]
    filled = valid[valid["missing"] > 0].groupby("id")["missing"].sum()
    findings.add_each(messages.GAPS_FILLED, "readings", filled.index, count=filled.astype(int))
    takes_first = valid["category"].isin([name for name in limits if limits[name].weeks == "first"])
    for kind, chosen in (
        (messages.HOLIDAYS_REPLACED, valid["holiday_days"] > 0),
        (messages.FIRST_WEEK, takes_first & (valid["weeks_read"] > 1)),
        (messages.WEEKS_AVERAGED, valid["weeks"] > 1),
    ):
        for name, count in valid.loc[chosen, "category"].value_counts().sort_index().items():
            findings.add(kind, "readings", name, count=count)
    weeks, valid_weeks = rows["id"].value_counts(), valid["id"].value_counts()
    doubtful = rows.loc[rows["problems"].notna() | ~rows["valid"], ["id", "valid", "problems"]]
    for (name, is_valid), listed in doubtful.groupby(["id", "valid"])["problems"]:
        codes = dict.fromkeys("; ".join(listed.fillna("overruled")).split("; "))
        named = [messages.PROBLEMS.get(code, Text(code, code)) for code in codes]
        problems = Text("; ".join(text.en for text in named), "; ".join(text.es for text in named))
        kind = messages.WEEKS_FAILED if name in valid_weeks else messages.INVALID
        if is_valid:
            kind = messages.ACCEPTED
        findings.add(kind, "readings", name, problems=problems, count=len(listed), total=weeks[name])
    if valid.empty:
        findings.add(messages.NOTHING_VALID, "readings")
