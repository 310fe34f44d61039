"""The customers' own series on the study's hours, each fetched from disk when its feeder asks for it."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from gridloss.demand.calendar import Calendar
from gridloss.demand.measured import report_outside_period, rows_by_name
from gridloss.findings import Findings
from gridloss.read.series.steps import to_times
from gridloss.read.series.stored import HOUR_S, StoredSeries


class CustomerSeries(Mapping[str, np.ndarray]):
    """By customer, among those `known`: P and Q, 2 × hours, NaN where missing."""

    def __init__(self, stored: StoredSeries, known: Collection[str], calendar: Calendar, findings: Findings) -> None:
        self._stored = stored
        self._hours = len(calendar)
        self._first_s = calendar.time.asi8[0] // 10**9
        meters = stored.meters.assign(name=stored.names())
        self._meters = rows_by_name(meters, "name", known, "generation", findings)
        if self._meters and not any(len(self._inside(meter)[0]) for meter in range(len(meters))):
            ends = np.array([stored.starts(meter)[[0, -1]] for meter in range(len(meters))])
            first, last = to_times(np.array([ends.min(), ends.max()]), calendar.time.tz)
            report_outside_period(first, last, calendar, "generation", findings)

    def __getitem__(self, name: str) -> np.ndarray:
        series = np.full((2, self._hours), np.nan)
        for meter in self._meters[name]:
            hours, readings = self._inside(meter)
            series[0, hours] = readings["p_kw"]
            if "q_kvar" in (readings.dtype.names or ()):
                series[1, hours] = readings["q_kvar"]
        return series

    def __contains__(self, name: object) -> bool:
        return name in self._meters

    def __iter__(self) -> Iterator[str]:
        return iter(self._meters)

    def __len__(self) -> int:
        return len(self._meters)

    def _inside(self, meter: int) -> tuple[np.ndarray, np.ndarray]:
        """The hours of the period that the meter has, and its readings in them."""
        readings = self._stored.readings(meter)
        since = self._stored.starts(meter) - self._first_s
        hours = since // HOUR_S
        is_inside = (hours * HOUR_S == since) & (hours >= 0) & (hours < self._hours)
        return (hours, readings) if is_inside.all() else (hours[is_inside], readings[is_inside])
