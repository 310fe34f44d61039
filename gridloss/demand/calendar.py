"""The hours of a study, with the month and day type of each."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import pandas as pd

# Brazil's Carnival and Corpus Christi are no public holidays by law, but PRODIST's method counts them as Sundays.
_AFTER_EASTER = {"BR": (-47, 60)}


@dataclass(frozen=True)
class Calendar:
    """`time` is the start of each hour, with its zone if the study has one. Holidays count as Sundays."""

    time: pd.DatetimeIndex
    holidays: tuple[date, ...] = ()

    def __len__(self) -> int:
        return len(self.time)

    @cached_property
    def clock(self) -> pd.DatetimeIndex:
        """The local wall-clock time of each hour."""
        return self.time.tz_localize(None)

    @cached_property
    def day_type(self) -> np.ndarray:
        """Each hour's index into `DAY_TYPES`."""
        return day_types(self.clock, self.holidays)

    @cached_property
    def slot(self) -> np.ndarray:
        """Each hour's place among the 72 of the three day types."""
        return self.day_type * 24 + self.clock.hour.to_numpy()

    @cached_property
    def months(self) -> pd.PeriodIndex:
        """The months that the hours touch, in order."""
        return self.clock.to_period("M").unique()

    @cached_property
    def month_index(self) -> np.ndarray:
        """Each hour's index into `months`."""
        return self.months.get_indexer(self.clock.to_period("M"))

    @cached_property
    def whole_months(self) -> "Calendar":
        """This calendar from the start of its first month to the end of its last: what a bill is spread over."""
        first, last = self.months[0].start_time.date(), self.months[-1].end_time.date()
        return Calendar(hours_between(first, last, self.time.tz and str(self.time.tz)), self.holidays)

    def filled(self, values: np.ndarray) -> np.ndarray:
        """Each NaN becomes the mean of the hours most like it: the same month and slot, else slot, else any."""
        known, filled = np.isfinite(values), values.copy()
        for group in (self.month_index * 72 + self.slot, self.slot, np.zeros(len(self), int)):
            sums, counts = (np.bincount(group[known], weights, group.max() + 1) for weights in (values[known], None))
            fillable = np.isnan(filled) & (counts[group] > 0)
            filled[fillable] = sums[group[fillable]] / counts[group[fillable]]
        return filled

    def by_month(self, values: np.ndarray) -> np.ndarray:
        """The sum of the values that are not NaN, for each of `months`."""
        return np.bincount(self.month_index, np.nan_to_num(values), len(self.months))


def hours_between(start: date, end: date, timezone: str | None) -> pd.DatetimeIndex:
    """Every hour of the days from `start` to `end`, inclusive. A day on which clocks change has 23 or 25."""
    # Chile changes its clocks at midnight, so a day's first instant may not exist or may come twice.
    first, after = (
        pd.Timestamp(day).tz_localize(timezone, ambiguous=True, nonexistent="shift_forward")
        for day in (start, end + timedelta(days=1))
    )
    return pd.date_range(first, after, freq="h", inclusive="left", unit="ns")


def day_types(clock: pd.DatetimeIndex, holidays: Iterable[date]) -> np.ndarray:
    """0 for a weekday, 1 for a Saturday, 2 for a Sunday or holiday."""
    kinds = np.clip(clock.dayofweek.to_numpy().astype(np.int64) - 4, 0, 2)
    kinds[clock.normalize().isin(pd.DatetimeIndex(list(holidays)))] = 2
    return kinds


def holidays_of(country: str | None, extra: Iterable[date], years: Iterable[int]) -> tuple[date, ...]:
    """The country's public holidays in those years, with the study's own."""
    days = set(extra)
    if country:
        import holidays
        from dateutil.easter import easter

        years = list(years)
        days |= set(holidays.country_holidays(country, years=years))
        days |= {easter(year) + timedelta(after) for year in years for after in _AFTER_EASTER.get(country, ())}
    return tuple(sorted(days))
