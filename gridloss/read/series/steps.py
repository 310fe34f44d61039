"""Finds the step of each meter's readings, and brings them to the step of the study."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

# The value of each of the columns that name a meter.
Meter = tuple[str | None, ...]

# This many equal intervals in a row are a step of their own, as after a meter was replaced.
STEADY_RUN = 12


class Readings(NamedTuple):
    """Readings in order of meter and time. `start` and `step` are in seconds."""

    meter: np.ndarray
    start: np.ndarray
    step: np.ndarray
    values: dict[str, np.ndarray]

    def take(self, rows: np.ndarray) -> "Readings":
        values = {name: column[rows] for name, column in self.values.items()}
        return Readings(self.meter[rows], self.start[rows], self.step[rows], values)

    def where(self, kept: np.ndarray) -> "Readings":
        return self if kept.all() else self.take(np.flatnonzero(kept))

    def in_order(self) -> "Readings":
        meter, start = self.meter, self.start
        if ((meter[1:] > meter[:-1]) | ((meter[1:] == meter[:-1]) & (start[1:] >= start[:-1]))).all():
            return self
        place = meter.astype(np.int64) * (np.ptp(start) + 1) + (start - start.min())
        return self.take(np.argsort(place, kind="stable"))

    def blocks(self) -> list[slice]:
        """The rows of each meter."""
        edges = [*run_starts(self.meter), len(self.meter)]
        return [slice(first, last) for first, last in pairwise(edges)]


def name_of(meter: Meter) -> str:
    return " ".join(filter(None, meter))


def by_name(meter: Meter) -> list[tuple[bool, str | None]]:
    """What meters are sorted by."""
    return [(name is None, name) for name in meter]


def to_times(seconds: np.ndarray, timezone: str | None) -> pd.DatetimeIndex:
    times = pd.DatetimeIndex((seconds * 10**9).astype("datetime64[ns]"))
    return times.tz_localize("UTC").tz_convert(timezone) if timezone else times


def run_starts(*columns: np.ndarray) -> np.ndarray:
    """The rows at which any of the columns changes, the first included."""
    changes = np.logical_or.reduce([column[1:] != column[:-1] for column in columns])
    return np.flatnonzero(np.concatenate([np.ones(min(len(columns[0]), 1), bool), changes]))


def find_steps(times: np.ndarray, target: int, *, at_end: bool) -> tuple[np.ndarray, int]:
    """The length of each interval of one meter, and the shortest time between its readings."""
    gaps = np.diff(times)
    if len(gaps) and gaps[0] > 0 and (gaps == gaps[0]).all():
        return np.full(len(times), min(gaps[0], target)), int(gaps[0])
    different, places = np.unique(times, return_inverse=True)
    gaps = np.diff(different)
    if not len(gaps):
        return np.full(len(times), target), target
    lengths, counts = np.unique(gaps, return_counts=True)
    usual = min(lengths[counts.argmax()], target)
    if is_irregular(gaps):
        usual = target
    starts = run_starts(gaps)
    runs = np.diff(starts, append=len(gaps))
    steps = np.where((np.repeat(runs, runs) >= STEADY_RUN) & (gaps <= target), gaps, np.minimum(gaps, usual))
    steps = np.concatenate([steps[:1], steps] if at_end else [steps, steps[-1:]])
    return steps[places], int(lengths[0])


def is_irregular(gaps: np.ndarray) -> bool:
    """Whether readings come on no step, as from a historian that logs a value when it changes."""
    counts = np.unique(gaps[gaps > 0], return_counts=True)[1]
    return len(counts) > 3 and counts.max() < 0.3 * counts.sum()


def to_step(readings: Readings, target: int, summed: set[str], origin: int) -> tuple[Readings, np.ndarray]:
    """One row for each meter and step, and the share of each that was read.

    A mean needs readings for half of its step, and a sum for all of it.
    """
    slot = (readings.start + (readings.step - 1) // 2 - origin) // target * target + origin
    first = run_starts(readings.meter, slot)
    whole = Readings(readings.meter[first], slot[first], np.full(len(first), target), {})
    if len(first) == len(slot) and (readings.step == target).all():
        return whole._replace(values=readings.values), np.ones(len(first))
    for name, column in readings.values.items():
        known = ~np.isnan(column)
        weight = np.where(known, readings.step, 0)
        covered = np.add.reduceat(weight, first)
        if name in summed:
            whole.values[name] = np.where(covered >= target, np.add.reduceat(np.nan_to_num(column), first), np.nan)
        elif name == "power_factor":
            whole.values[name] = np.where(covered * 2 >= target, _power_factor(readings, weight, first), np.nan)
        else:
            whole.values[name] = np.where(covered * 2 >= target, _mean(column, weight, first), np.nan)
    return whole, np.add.reduceat(readings.step, first) / target


def _mean(column: np.ndarray, weight: np.ndarray, first: np.ndarray) -> np.ndarray:
    total = np.add.reduceat(weight, first)
    return np.add.reduceat(np.nan_to_num(column) * weight, first) / np.where(total > 0, total, np.nan)


def _power_factor(readings: Readings, weight: np.ndarray, first: np.ndarray) -> np.ndarray:
    """That of the mean P and Q: the plain mean of 0.99 lagging and 0.99 leading would be 0."""
    factor = np.nan_to_num(readings.values["power_factor"], nan=1)
    active, current = (np.abs(readings.values.get(name, factor * np.nan)) for name in ("p_kw", "i_a"))
    apparent = np.where(np.isnan(active), current, active / np.maximum(np.abs(factor), 1e-3))
    weight = weight * np.maximum(np.nan_to_num(apparent, nan=1), 1e-9)
    p, q = _mean(np.abs(factor), weight, first), _mean(np.copysign(np.sqrt(1 - factor**2), factor), weight, first)
    return np.copysign(p / np.hypot(p, q), q)
