"""Per-unit mean and deviation curves by day type, from customers' readings."""

from collections.abc import Iterable
from datetime import date

import numpy as np
import pandas as pd

from gridloss.clock import clock_texts
from gridloss.columns.spec import DAY_TYPES
from gridloss.demand.calendar import day_types

# A month's energy over these hours is the base of a per-unit curve.
MONTH_HOURS = 24 * 30
WEEK_SHARES = np.array([5, 1, 1]) / 7


def day_moments(readings: pd.DataFrame, holidays: Iterable[date] = ()) -> pd.DataFrame:
    """Each customer's mean and variance over its days, from readings with `id`, `time` and `kw`.

    The columns are `id`, `day_type` (an index into `DAY_TYPES`), `minute` (on the local clock), `kw` and `variance`.
    Holidays count as Sundays, and missing readings are skipped.
    """
    known = readings.dropna(subset="kw")
    clock = pd.DatetimeIndex(known["time"]).tz_localize(None)
    keys = {"id": known["id"].to_numpy(), "day_type": day_types(clock, holidays)}
    cells = pd.DataFrame(keys | {"minute": clock.hour * 60 + clock.minute, "kw": known["kw"].to_numpy()})
    grouped = cells.groupby(["id", "day_type", "minute"])["kw"]
    return pd.DataFrame({"kw": grouped.mean(), "variance": grouped.var(ddof=0)}).reset_index()


def day_curves(moments: pd.DataFrame, customers: pd.DataFrame) -> pd.DataFrame:
    """The `curves` table: `curve`, `day_type`, `time` ("HH:MM"), `mean` and `std`, the last two in per unit.

    `customers` has `id` and `curve`, and may have `weight` (how many customers it stands for; default 1) and `base_kw`
    (a month's kWh / 720; default: its own mean over a week of five weekdays, a Saturday and a Sunday).

    With powers P, bases b and weights w, m = Σw·P / Σw·b and d² = Σw·(P − m·b)² / Σw·b², the squares being averaged
    over each customer's days. So the customers' means m·b and variances (d·b)² add up to those of the measured group.
    A curve whose bases do not add up to a positive power is left out, and so is a time that nobody measured.
    """
    members = customers.assign(weight=customers.get("weight", 1.0))
    if "base_kw" not in members:
        members["base_kw"] = members["id"].map(_own_base(moments))
    cells = moments.merge(members[["id", "curve", "weight", "base_kw"]].dropna(), on="id")
    weight, base, kw = cells["weight"], cells["base_kw"], cells["kw"]
    terms = {"p": kw, "b": base, "pp": kw**2 + cells["variance"], "pb": kw * base, "bb": base**2}
    sums = (
        pd.DataFrame(terms).mul(weight, axis=0).groupby([cells[key] for key in ("curve", "day_type", "minute")]).sum()
    )
    sums = sums[sums["b"] > 0].reset_index()
    mean = sums["p"] / sums["b"]
    variance = (sums["pp"] - 2 * mean * sums["pb"]) / sums["bb"] + mean**2
    return pd.DataFrame(
        {
            "curve": sums["curve"],
            "day_type": np.array(DAY_TYPES, dtype=object)[sums["day_type"].to_numpy(int)],
            "time": clock_texts(sums["minute"]),
            "mean": mean,
            "std": np.sqrt(variance.clip(lower=0)),
        }
    )


def _own_base(moments: pd.DataFrame) -> pd.Series:
    """A time that a customer lacks on one day type is taken to be like that time on those that it has."""
    share = WEEK_SHARES[moments["day_type"].to_numpy(int)]
    sums = moments.assign(kw=moments["kw"] * share, share=share).groupby(["id", "minute"])[["kw", "share"]].sum()
    return (sums["kw"] / sums["share"]).groupby("id").mean()
