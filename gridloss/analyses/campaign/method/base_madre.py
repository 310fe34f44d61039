"""The Base de Datos Madre: one validated week for each measured customer (resolution CNEE-196-2025, section 3.2.7)."""

from collections.abc import Collection
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridloss.analyses.campaign import messages
from gridloss.analyses.campaign.columns import BASE_MADRE_FORMAT, WEEK_KW
from gridloss.analyses.campaign.method.validation import Checks, WeekLimits, check_week, problems_of
from gridloss.analyses.campaign.method.weeks import (
    MONTH_DAYS,
    WEEK,
    Week,
    apply_holidays,
    cut_weeks,
    fill_gaps,
    skipped_steps,
    steps_of,
    times_of,
)
from gridloss.analyses.sample.columns import LAMP, PARTICULARS
from gridloss.findings import Findings
from gridloss.text import some_of

_CARRIED = [column.name for column in (*LAMP, *PARTICULARS)]
_IDENTITY = ["id", "code", "category", "stratum", "drawn_stratum", "level"]
_MEASURED = ["start", "end", "weeks", "valid", "problems", "mean_kvar"]
_WORKING = ["weeks_read", "weeks_failed", "holiday_days", *Checks._fields]


class Holidays(NamedTuple):
    whole: Collection[date] = ()
    half: Collection[date] = ()


class _Judged(NamedTuple):
    week: Week
    checks: Checks
    problems: list[str]


def measure(
    readings: pd.DataFrame,
    customers: pd.DataFrame,
    limits: dict[str, WeekLimits],
    holidays: Holidays,
    findings: Findings,
) -> pd.DataFrame:
    """A row for each customer with readings: its week, the figures that were checked, and the verdict."""
    steps, skipped = steps_of(readings["time"]), skipped_steps(readings["time"])
    kw, kvar = readings["kw"].to_numpy(), readings["kvar"].to_numpy()
    places = readings.groupby("id").indices
    measured = customers[customers["id"].isin(places)].reset_index(drop=True)
    rows, weeks, coarse = [], [], []
    for customer in measured.itertuples():
        own, bounds = places[customer.id], limits[customer.category]
        if len(own) > 1 and not (np.diff(np.unique(steps[own])) == 1).any():
            coarse.append(customer.id)
        judged = [_judge(week, bounds, holidays) for week in cut_weeks(steps[own], kw[own], kvar[own], skipped)]
        row, week = _summarise(judged, bounds, holidays, None if pd.isna(customer.accept) else customer.accept)
        rows.append(row)
        weeks.append(week)
    if coarse:
        findings.add(messages.COARSE_READINGS, "readings", some_of(coarse))
    figures = pd.DataFrame(rows, columns=_MEASURED + _WORKING)
    for column in ("start", "end"):
        clock = times_of(figures[column].to_numpy(int))
        early = np.ones(len(clock), bool)
        figures[column] = clock.tz_localize(readings["time"].dt.tz, ambiguous=early, nonexistent="shift_forward")
    identity = measured.assign(drawn_stratum=measured["stratum"])[_IDENTITY + _CARRIED]
    table = pd.concat([identity, figures, pd.DataFrame(np.reshape(weeks, (-1, WEEK)), columns=WEEK_KW)], axis=1)
    _remark(table, findings)
    return table


def combine(new: pd.DataFrame, stored: pd.DataFrame, customers: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The stored rows with the new ones. A new measurement replaces the stored one, unless only that one is valid."""
    accept = stored["id"].map(customers.set_index("id")["accept"]).astype("boolean")
    whole = stored[list(WEEK_KW)].notna().all(axis=1)
    findings.add_each(messages.CANNOT_ACCEPT, "base_madre", stored.loc[accept.fillna(False) & ~whole, "id"])
    stored = stored.assign(
        valid=accept.fillna(stored["valid"]).astype(bool) & whole,
        problems=stored["problems"].mask(stored["valid"] & ~accept.fillna(True), "overruled"),
    )
    parts = [part.dropna(axis=1, how="all") for part in (stored, new) if len(part)]
    rows = pd.concat(parts or [new], ignore_index=True).reindex(columns=new.columns).astype({"valid": bool})
    if again := sorted(set(new["id"]) & set(stored["id"])):
        findings.add(messages.MEASURED_AGAIN, "base_madre", some_of(again))
    latest = rows.sort_values("valid", kind="stable").drop_duplicates("id", keep="last")
    return latest.sort_values(["category", "id"], ignore_index=True)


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
    return pd.concat([head.assign(format=BASE_MADRE_FORMAT), rows[list(WEEK_KW)]], axis=1)


def measurements_table(rows: pd.DataFrame) -> pd.DataFrame:
    """The verdicts and their grounds. Rows from a stored base were checked when it was made, and have no figures."""
    table = rows[
        ["id", "category", "stratum", "drawn_stratum", "valid", "problems", "monthly_kwh", "monthly_kw", *_WORKING]
    ]
    return table.astype(dict.fromkeys(set(_WORKING) - {"spike", "load_factor"}, "Int64"))


def _judge(week: Week, limits: WeekLimits, holidays: Holidays) -> _Judged:
    checks = check_week(week.kw)
    idle = (week.on(holidays.whole) | week.on(holidays.half))[1:6].all(axis=0).any()
    return _Judged(week, checks, problems_of(checks, limits) + ["no_working_day"] * bool(idle))


def _summarise(
    judged: list[_Judged], limits: WeekLimits, holidays: Holidays, accept: bool | None
) -> tuple[dict[str, Any], np.ndarray]:
    passed = [one for one in judged if not one.problems]
    # A week that fails is shown as it was measured: the fullest, if there are several.
    used = (passed if limits.weeks == "mean" else passed[:1]) or [min(judged, key=lambda one: one.checks.missing)]
    problems = used[0].problems + ["overruled"] * (accept is not None and not accept)
    valid = not problems or (bool(accept) and "no_working_day" not in problems)

    def typical(week: Week, values: np.ndarray) -> np.ndarray:
        ordered = week.from_sunday(values)
        if not valid:
            return ordered
        return apply_holidays(fill_gaps(ordered), week.on(holidays.whole), week.on(holidays.half))

    weeks = [one.week for one in used]
    reactive = [typical(week, week.kvar).mean() for week in weeks if np.isnan(week.kvar).sum() <= WEEK // 2]
    off_days = sum((week.on(holidays.whole) | week.on(holidays.half))[1:6].any(axis=1).sum() for week in weeks)
    row = {
        "start": weeks[0].start,
        "end": weeks[-1].start + WEEK,
        "weeks": len(weeks),
        "valid": valid,
        "problems": "; ".join(problems) or None,
        "mean_kvar": np.mean(reactive) if reactive else np.nan,
        "weeks_read": len(judged),
        "weeks_failed": len(judged) - len(passed),
        "holiday_days": off_days if valid else 0,
    }
    worst = dict(zip(Checks._fields, np.fmax.reduce([one.checks for one in used]), strict=True))
    return row | worst, np.mean([typical(week, week.kw) for week in weeks], axis=0)


def _remark(table: pd.DataFrame, findings: Findings) -> None:
    valid = table[table["valid"].astype(bool)]
    filled = valid[valid["missing"] > 0]
    findings.add_each(messages.GAPS_FILLED, "readings", filled["id"], count=filled["missing"].astype(int))
    for kind, rows in (
        (messages.HOLIDAYS_REPLACED, valid[valid["holiday_days"] > 0]),
        (messages.FIRST_WEEK, valid[(valid["weeks_read"] > 1) & (valid["weeks"] == 1)]),
        (messages.WEEKS_AVERAGED, valid[valid["weeks"] > 1]),
    ):
        for name, ids in rows.groupby("category")["id"]:
            findings.add(kind, "readings", name, count=len(ids))
