"""Turns a customer's readings into weeks of 672 quarter hours from Sunday 00:00, on the local clock."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

DAY, WEEK = 96, 672
STEP = pd.Timedelta(minutes=15)
MONTH_DAYS = 30
# Steps are counted from this Sunday, so that a step's remainder by WEEK is its place in the week.
EPOCH = date(1970, 1, 4)
SUNDAY, SATURDAY = 0, 6


class Holidays(NamedTuple):
    whole: Collection[date] = ()
    half: Collection[date] = ()


class Span(NamedTuple):
    """The steps from `first` up to `end`, which is left out. By default, all time."""

    first: int = -(2**40)
    end: int = 2**40

    @classmethod
    def of(cls, start: date | None, last: date | None) -> "Span":
        """From one date to another, inclusive. Either may be open."""
        first = cls().first if start is None else (start - EPOCH).days * DAY
        return cls(first, cls().end if last is None else ((last - EPOCH).days + 1) * DAY)

    def holds(self, starts: np.ndarray) -> np.ndarray:
        """A week belongs to the period that holds its middle, so that it counts in one month's report alone."""
        return (starts + WEEK // 2 >= self.first) & (starts + WEEK // 2 < self.end)


@dataclass(frozen=True)
class Week:
    """672 consecutive quarter hours from the step `start`, in the order measured. NaN where there is no reading."""

    start: int
    kw: np.ndarray
    kvar: np.ndarray

    def from_sunday(self, values: np.ndarray) -> np.ndarray:
        return np.roll(values, self.start % WEEK)

    def on(self, days: Collection[date]) -> np.ndarray:
        """Which quarter hours, as 7 × 96 from Sunday, were measured on those dates."""
        first = self.start // DAY
        listed = np.array([EPOCH + timedelta(days=first + day) in days for day in range(8)])
        return self.from_sunday(listed[(self.start % DAY + np.arange(WEEK)) // DAY]).reshape(7, DAY)


def steps_of(times: pd.Series | pd.DatetimeIndex) -> np.ndarray:
    return ((pd.DatetimeIndex(times).tz_localize(None) - pd.Timestamp(EPOCH)) // STEP).to_numpy()


def next_midnight(step: int) -> int:
    return step + -step % DAY


def commonest_start(starts: np.ndarray) -> int:
    """The place in the week at which most of these steps are."""
    return int(np.bincount(starts % WEEK, minlength=1).argmax())


def times_of(steps: np.ndarray | list[int]) -> pd.DatetimeIndex:
    return pd.Timestamp(EPOCH) + pd.to_timedelta(np.asarray(steps) * 15, unit="min")


def skipped_steps(times: pd.Series) -> np.ndarray:
    """The steps that never happened, because clocks went forward."""
    if times.dt.tz is None or times.empty:
        return np.array([], int)
    first, last = steps_of(pd.DatetimeIndex([times.min(), times.max()]))
    steps = np.arange(first, last + 1)
    local = times_of(steps).tz_localize(times.dt.tz, ambiguous=np.ones(len(steps), bool), nonexistent="NaT")
    return steps[local.isna()]


def cut_weeks(
    steps: np.ndarray, kw: np.ndarray, kvar: np.ndarray, skipped: np.ndarray, period: Span, in_step: int | None
) -> list[Week]:
    """The weeks in one customer's readings.

    A visit is cut from its first midnight, leaving out the day of installation, if seven days remain. With `in_step`,
    it is cut at that place in the week, like those of other customers. One that has a whole week within the `period`
    is cut there alone. What is left over at its end is dropped, unless it is a week short of less than a day. An hour
    that the clocks repeat is averaged, and one that they skip is interpolated.
    """
    first = int(steps.min())
    active, reactive = (_on_grid(steps - first, values, skipped - first) for values in (kw, kvar))
    weeks = []
    for begin, end in _visits(first + np.flatnonzero(~np.isnan(active))):
        if min(end, period.end) - next_midnight(max(begin, period.first)) >= WEEK:
            begin, end = max(begin, period.first), min(end, period.end)
        preferred = [] if in_step is None else [begin + (in_step - begin) % WEEK]
        begin = next((step for step in (*preferred, next_midnight(begin)) if end - step >= WEEK), begin)
        for start in range(begin, max(end - WEEK + DAY, begin + 1), WEEK):
            within = slice(start - first, start - first + WEEK)
            weeks.append(Week(start, active[within], reactive[within]))
    return weeks


def _visits(present: np.ndarray) -> list[tuple[int, int]]:
    """Each visit's first step and end. A break of over a week ends one, as does a day's break between whole weeks."""
    runs = np.split(present, np.flatnonzero(np.diff(present) > DAY) + 1)
    visits = [(int(runs[0][0]), int(runs[0][-1]) + 1)]
    for before, run in pairwise(runs):
        if run[0] - before[-1] > WEEK or min(len(before), len(run)) >= WEEK:
            visits.append((int(run[0]), int(run[-1]) + 1))
        else:
            visits[-1] = (visits[-1][0], int(run[-1]) + 1)
    return visits


def _on_grid(places: np.ndarray, values: np.ndarray, skipped: np.ndarray) -> np.ndarray:
    known, length = ~np.isnan(values), int(places.max()) + 1 + WEEK
    counts = np.bincount(places[known], minlength=length)
    grid = np.bincount(places[known], values[known], minlength=length) / np.where(counts, counts, np.nan)
    inside = skipped[(skipped > 0) & (skipped < places.max())]
    if len(inside) and known.any():
        grid[inside] = np.interp(inside, np.flatnonzero(counts), grid[counts > 0])
    return grid


def fill_gaps(week: np.ndarray) -> np.ndarray:
    """The week with no gaps. One of up to an hour is interpolated; a longer one takes the other days' mean."""
    missing = np.isnan(week)
    if not missing.any() or missing.all():
        return week
    line = np.interp(np.arange(WEEK), np.flatnonzero(~missing), week[~missing], period=WEEK)
    gap = np.cumsum(~missing)
    long = missing & (np.bincount(gap, missing)[gap] > 4)
    usual = np.tile(_mean_day(week.reshape(7, DAY), ~missing.reshape(7, DAY)), 7)
    return np.where(long & ~np.isnan(usual), usual, line)


def apply_holidays(week: np.ndarray, holiday: np.ndarray, half_holiday: np.ndarray) -> np.ndarray:
    """The regulator's rule (section 3.2.7), on a week from Sunday and two masks of 7 × 96.

    A holiday from Monday to Friday is averaged into the Sunday, and a half holiday into the Saturday. The mean of the
    remaining working days takes its place: NaN, if there is none.
    """
    days, day = week.reshape(7, DAY), np.arange(7)[:, None]
    weekday = (day != SUNDAY) & (day != SATURDAY)
    as_sunday, as_saturday = weekday & holiday, weekday & half_holiday & ~holiday
    replaced = as_sunday | as_saturday
    if not replaced.any():
        return week
    typical = np.where(replaced, _mean_day(days, weekday & ~replaced), days)
    typical[SUNDAY] = _mean_day(days, as_sunday | (day == SUNDAY))
    typical[SATURDAY] = _mean_day(days, as_saturday | (day == SATURDAY))
    return typical.ravel()


def _mean_day(days: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    counts = chosen.sum(axis=0)
    return np.where(chosen, days, 0).sum(axis=0) / np.where(counts, counts, np.nan)
