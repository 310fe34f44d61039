"""When and with which meter each customer is measured, and the regulator's unique codes."""

import math
from collections import Counter
from collections.abc import Collection
from datetime import date

import numpy as np
import pandas as pd

from gridloss.analyses.sample.method.tariffs import tariff_numbers

# Seven whole days lie between the day of installation and the day of removal. A recorder has three turns a month.
WHOLE_DAYS, TURNS = 7, 3
# The codes' month runs from 1, October, to 9, June.
LAST_CODE_MONTH = 9
_GOLDEN = 0.618034


def working_days(holidays: Collection[date]) -> np.busdaycalendar:
    return np.busdaycalendar(holidays=sorted(holidays))


def visit_from(earliest: np.datetime64, calendar: np.busdaycalendar) -> tuple[np.datetime64, np.datetime64]:
    """The first working days on which a recorder can be installed and then removed (annex B.2.4)."""
    install = np.busday_offset(earliest, 0, "forward", busdaycal=calendar)
    return install, np.busday_offset(install + WHOLE_DAYS + 1, 0, "forward", busdaycal=calendar)


def months_needed(count: int, meters: int) -> int:
    return math.ceil(count / (meters * TURNS))


def is_visited(sample: pd.DataFrame) -> pd.Series:
    """Hourly tariffs need no recorder, and a substitute shares its titular's place."""
    return (sample["role"] == "titular") & (sample["kind"] != "hourly")


def schedule(sample: pd.DataFrame, months: int, start: date | None, holidays: Collection[date]) -> pd.DataFrame:
    """`month` (from 1), `turn`, `recorder`, `install` and `remove` for each row of the sample.

    Each stratum is spread evenly over the campaign, so that no stratum stands for one season.
    """
    visited = sample[is_visited(sample)]
    strata = visited.groupby(["category", "stratum"])["rank"]
    # Each stratum starts at another point, or the small ones would all fall in the same months.
    offset = (strata.ngroup() + 1) * _GOLDEN % 1
    queue = visited.assign(place=(visited["rank"] - offset) / strata.transform("size"))
    queue = queue.sort_values(["place", "category", "stratum"])
    count = len(queue)
    month = np.arange(count) * min(months, count) // max(count, 1)
    within = np.arange(count) - np.searchsorted(month, month)
    plan = pd.DataFrame(
        {"month": month + 1, "turn": within % TURNS + 1, "recorder": within // TURNS + 1}, index=queue["id"]
    ).astype("Int64")
    if start:
        plan = plan.join(_turn_dates(plan, start, working_days(holidays)), on=["month", "turn"])
    return plan.reindex(sample["replaces"].fillna(sample["id"])).set_axis(sample.index)


def _turn_dates(plan: pd.DataFrame, start: date, calendar: np.busdaycalendar) -> pd.DataFrame:
    """A turn starts within its month, and after the last removal: a recorder is read in the office (annex B.4.1)."""
    turns = plan[["month", "turn"]].drop_duplicates()
    dates = []
    free: np.datetime64 = np.datetime64(start)
    for month in turns["month"]:
        first_day = (pd.Timestamp(start) + pd.DateOffset(months=month - 1)).date()
        install, remove = visit_from(max(free, np.datetime64(first_day)), calendar)
        dates.append((str(install), str(remove)))
        free = remove + 1
    return pd.DataFrame(dates, columns=["install", "remove"], index=pd.MultiIndex.from_frame(turns))


def code_months(visits: pd.DataFrame, first_month: int) -> pd.Series:
    """The month in each code: that of its installation, or of the campaign if it has no date. 0 for hourly tariffs."""
    if "install" not in visits:
        return visits["month"].fillna(0).astype(int)
    return ((pd.to_datetime(visits["install"]).dt.month - first_month) % 12 + 1).fillna(0).astype(int)


def unique_codes(
    visits: pd.DataFrame, prefix: str, first_month: int, sample: pd.DataFrame, taken: Collection[str] = ()
) -> list[str]:
    """Prefix, T or S, the tariff's number, the month, and a serial number within that month (section 3.2.6).

    If a month of the `sample` needs two digits, it has two in every code. No code is one that is `taken`.
    """
    numbers = tariff_numbers(sample["category"])
    digits = len(str(code_months(sample, first_month).max()))
    serials: Counter[tuple[str, int]] = Counter()
    used = set(taken)
    codes = []
    for role, category, month in zip(visits["role"], visits["category"], code_months(visits, first_month), strict=True):
        letter = "S" if role == "substitute" else "T"
        while True:
            serials[letter, month] += 1
            code = f"{prefix}{letter}{numbers[category]}{month:0{digits}}{serials[letter, month]:03}"
            if code not in used:
                break
        used.add(code)
        codes.append(code)
    return codes


def schedule_table(sample: pd.DataFrame) -> pd.DataFrame:
    """The number of measurements in each month, category and stratum."""
    visited = sample[is_visited(sample)]
    return visited.groupby(["month", "category", "stratum"]).size().rename("measurements").reset_index()
