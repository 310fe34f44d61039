"""When and with which meter each customer is measured, and the regulator's unique codes."""

import math
from datetime import date

import numpy as np
import pandas as pd

from gridloss.analyses.sample.method.tariffs import tariff_numbers

# Seven whole days, the day of installation and the day of removal: three such turns fit in any month.
TURN_DAYS, TURNS = 9, 3
_GOLDEN = 0.618034


def schedule(sample: pd.DataFrame, meters: int | None, months: int, start: date | None = None) -> pd.DataFrame:
    """`month` (from 1), `turn`, `recorder`, `install` and `remove` for each row of the sample.

    Each stratum is spread evenly over the campaign, so that no stratum stands for one season. It takes `months`, or as
    many as `meters` need. A substitute shares its titular's place. Hourly tariffs need no meter and have no place.
    """
    visited = sample[(sample["role"] == "titular") & (sample["kind"] != "hourly")]
    strata = visited.groupby(["category", "stratum"])["rank"]
    # Each stratum starts at another point, or the small ones would all fall in the same months.
    offset = (strata.ngroup() + 1) * _GOLDEN % 1
    queue = visited.assign(place=(visited["rank"] - offset) / strata.transform("size"))
    queue = queue.sort_values(["place", "category", "stratum"])
    count = len(queue)
    months = math.ceil(count / (meters * TURNS)) if meters else min(months, count)
    month = np.arange(count) * months // max(count, 1)
    within = np.arange(count) - np.searchsorted(month, month)
    plan = pd.DataFrame(
        {"month": month + 1, "turn": within % TURNS + 1, "recorder": within // TURNS + 1}, index=queue["id"]
    ).astype("Int64")
    if start:
        firsts = pd.DatetimeIndex([pd.Timestamp(start) + pd.DateOffset(months=int(later)) for later in month])
        install = firsts + pd.to_timedelta(within % TURNS * TURN_DAYS, unit="D")
        plan["install"] = install.strftime("%Y-%m-%d")
        plan["remove"] = (install + pd.Timedelta(days=TURN_DAYS - 1)).strftime("%Y-%m-%d")
    return plan.reindex(sample["replaces"].fillna(sample["id"])).set_axis(sample.index)


def unique_codes(sample: pd.DataFrame, prefix: str) -> pd.Series:
    """Prefix, T or S, the tariff's number, the month (0 for hourly tariffs), and a serial number within that month.

    The month has one digit and the serial three. Where one needs more, it has more in every code, so none is ambiguous.
    """
    month = sample["month"].fillna(0).astype(int)
    serial = sample.groupby([sample["role"], month]).cumcount() + 1
    return (
        prefix
        + sample["role"].map({"titular": "T", "substitute": "S"})
        + sample["category"].map(tariff_numbers(sample["category"])).astype(str)
        + month.astype(str).str.zfill(len(str(month.max())))
        + serial.astype(str).str.zfill(max(3, len(str(serial.max()))))
    )


def schedule_table(sample: pd.DataFrame) -> pd.DataFrame:
    """The number of measurements in each month, category and stratum."""
    visited = sample[sample["role"] == "titular"].dropna(subset="month")
    return visited.groupby(["month", "category", "stratum"]).size().rename("measurements").reset_index()
