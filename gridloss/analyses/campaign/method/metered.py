"""The power metered into a voltage level, whose peak is the level's (resolution CNEE-196-2025, 4.2.2.4 to 4.2.2.6)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.analyses.campaign import messages
from gridloss.analyses.campaign.method.weeks import (
    DAY,
    SATURDAY,
    SUNDAY,
    WEEK,
    Holidays,
    Week,
    apply_holidays,
    steps_of,
)
from gridloss.findings import Findings


@dataclass(frozen=True)
class Metered:
    """`kw` has each quarter hour in which every feeder was read, by its step. `width` is a reading's quarter hours."""

    kw: pd.Series
    width: int
    mean_week: np.ndarray
    holidays: Holidays

    def week_from(self, start: int) -> np.ndarray:
        """The week that starts at that step, from Sunday like a customer's. If it has gaps, the mean week."""
        kw = self.kw.reindex(range(start, start + WEEK)).to_numpy()
        week = Week(start, kw, kw)
        typical = apply_holidays(week.from_sunday(kw), week.on(self.holidays.whole), week.on(self.holidays.half))
        return self.mean_week if np.isnan(typical).any() else typical


def metered_level(
    readings: pd.DataFrame, measurements: pd.DataFrame, holidays: Holidays, key: str, findings: Findings
) -> Metered | None:
    """From `time`, `p_kw` and `feeder`, by hour or by quarter hour. None, with a finding, if they lack a whole week.

    In the mean week, a moment weighs as much as the `measurements` then under way (`start`, `end`, `weight`), so that
    the input and the sample have the same seasons.
    """
    steps = steps_of(readings["time"])
    width = 1 if (steps % 4).any() else 4
    feeder = readings.get("feeder", pd.Series(None, readings.index, object)).fillna("")
    read = readings["p_kw"].groupby([steps, feeder.to_numpy()]).mean().unstack()
    by_feeder = pd.concat([read.set_axis(read.index + quarter) for quarter in range(width)]).sort_index()
    weight = _under_way(by_feeder.index.to_numpy(), measurements)
    weeks = [_mean_week(kw, weight, holidays) for _, kw in by_feeder.items()]
    mean_week = np.sum(weeks, axis=0) if weeks else np.full(WEEK, np.nan)
    if lacking := int(np.isnan(mean_week).reshape(-1, 4).any(axis=1).sum()):
        findings.add(messages.INPUT_SHORT, "head", key, count=lacking)
        return None
    return Metered(by_feeder.dropna().sum(axis=1), width, mean_week, holidays)


def _under_way(steps: np.ndarray, measurements: pd.DataFrame) -> np.ndarray:
    weight = np.zeros(len(steps))
    spans = measurements["weight"].groupby([steps_of(measurements[edge]) for edge in ("start", "end")]).sum()
    for (start, end), total in spans.items():
        weight[np.searchsorted(steps, start) : np.searchsorted(steps, end)] += total
    return weight


def _mean_week(kw: pd.Series, weight: np.ndarray, holidays: Holidays) -> np.ndarray:
    """One feeder's 672 means. Holidays are treated as they are in the customers' weeks."""
    steps = kw.index.to_numpy()
    day, quarter = np.divmod(steps % WEEK, DAY)
    counts_as = day.copy()
    for dates, like in ((holidays.half, SATURDAY), (holidays.whole, SUNDAY)):
        listed = np.isin(steps // DAY, steps_of(pd.DatetimeIndex(list(dates))) // DAY)
        counts_as[listed & (day != SUNDAY) & (day != SATURDAY)] = like
    weight = weight * kw.notna().to_numpy()
    slot = counts_as * DAY + quarter
    sums, weights = (np.bincount(slot, values, WEEK) for values in (kw.fillna(0).to_numpy() * weight, weight))
    week = pd.DataFrame((sums / np.where(weights > 0, weights, np.nan)).reshape(7, DAY))
    replaced = np.unique(day[(counts_as != day) & (weight > 0)])
    week.loc[replaced] = week.loc[replaced].fillna(week.loc[1:5].mean())
    quarters = pd.Series(week.to_numpy().ravel())
    return quarters.fillna(quarters.groupby(np.arange(WEEK) // 4).transform("mean")).to_numpy()
