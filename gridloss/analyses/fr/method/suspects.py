"""Readings that look like faults, load transfers, a lost sign or a wrong clock. Nothing here drops an hour."""

import numpy as np
import pandas as pd

from gridloss.analyses.fr.method.windows import INTERVALS
from gridloss.demand.calendar import Calendar

# Days of the same kind that make a typical day: weekdays, Saturdays, Sundays. About six weeks of each.
_NEIGHBOURS = (31, 7, 7)
_FEWEST_NEIGHBOURS = 3
# A departure counts from this share of typical demand, and this many of the hour's own standard deviations.
_LEAST_DEPARTURE = 0.2
_LEAST_DEVIATIONS = 3
_FAULT_SHARE = 0.35
_SHORTEST_TRANSFER_HOURS = 4
_MAD_TO_DEVIATION = 1.4826
# A head under this share of its highest, in so many hours, may be crossing zero.
_NEAR_ZERO, _FEWEST_HOURS = 0.1, 5
# The hours by which two meters' clocks may differ. Chile is up to four hours from UTC, and a stamp adds one.
_LAGS = range(-5, 6)
_FEWEST_STEPS = 7 * 24
# A lag is believed if it leaves under this share of the variance of demand's steps.
_SMOOTHER = 0.5


def typical_demand(calendar: Calendar, demand_kw: np.ndarray) -> np.ndarray:
    """The median demand at the same hour on the nearest days of the same kind."""
    typical = np.full(len(demand_kw), np.nan)
    for kind, days in enumerate(_NEIGHBOURS):
        rows = np.flatnonzero(calendar.day_type == kind)
        by_hour = pd.Series(demand_kw[rows], rows).groupby(calendar.slot[rows])
        median = by_hour.rolling(days, min_periods=_FEWEST_NEIGHBOURS, center=True).median().droplevel(0)
        typical[median.index.to_numpy(int)] = median
    return typical


def suspect_spans(calendar: Calendar, demand_kw: np.ndarray) -> pd.DataFrame:
    """One row for each span, with the columns of an exclusions file and the evidence. NaN hours are not judged.

    A fault leaves under 35 % of the typical demand in some hour. A load transfer moves it by over 20 % for four hours
    or more, and starts and ends with a step: weather does not. An outlier is shorter, and lies so far beyond every
    ordinary hour that it would widen the matrix by a whole interval.
    """
    from scipy import ndimage  # slow to import, and every run imports this module

    typical = typical_demand(calendar, demand_kw)
    departure = demand_kw - typical
    scatter = pd.Series(np.abs(departure)).groupby(calendar.clock.hour).transform("median").to_numpy()
    level = pd.Series(np.abs(typical)).mean()
    threshold = np.maximum(_LEAST_DEPARTURE * level, _LEAST_DEVIATIONS * _MAD_TO_DEVIATION * scatter)
    lost = (demand_kw < _FAULT_SHARE * typical) & (typical > _LEAST_DEPARTURE * level) & (-departure > 3 * scatter)
    steps = np.abs(np.diff(departure, prepend=np.nan, append=np.nan))
    ordinary = pd.Series(demand_kw).mask(np.abs(departure) > threshold)
    interval = (ordinary.max() - ordinary.min()) / INTERVALS
    stray = (demand_kw > ordinary.max() + interval) | (demand_kw < ordinary.min() - interval)

    spans = []
    for sign in (-1, 1):
        # A span reaches as far as half the threshold, so that one quiet hour does not cut it in two.
        labels, _ = ndimage.label((sign * departure > threshold / 2) | (lost & (sign < 0)))
        for (span,) in ndimage.find_objects(labels):
            is_fault = lost[span].any()
            strong = np.flatnonzero((sign * departure[span] > threshold[span]) | lost[span]) + span.start
            is_short = len(strong) < _SHORTEST_TRANSFER_HOURS
            if is_short and not is_fault and not stray[span].any():
                continue
            # NaN is the end of the records, or a gap in them, behind which a step may hide.
            jumps = np.nan_to_num(steps, nan=np.inf)
            first = span.start + _last_largest(jumps[span.start : strong[0] + 1])
            after = strong[-1] + 1 + int(np.argmax(jumps[strong[-1] + 1 : span.stop + 1]))
            if is_fault:
                spans.append((first, after, "fault"))
            elif min(jumps[first], jumps[after]) > 0.5 * np.mean(sign * departure[first:after]):
                spans.append((first, after, "outlier" if is_short else "load transfer"))
    spans.sort()
    starts, hours = [first for first, _, _ in spans], np.array([after - first for first, after, _ in spans], int)
    return pd.DataFrame(
        {
            "start": calendar.time[starts],
            "end": calendar.time[starts] + pd.to_timedelta(hours, unit="h"),
            "reason": np.array([reason for _, _, reason in spans], object),
            "hours": hours,
            "demand_kw": np.array([demand_kw[first:after].mean() for first, after, _ in spans]),
            "typical_kw": np.array([typical[first:after].mean() for first, after, _ in spans]),
        }
    )


def looks_unsigned(head_kw: np.ndarray, generation_kw: np.ndarray) -> bool:
    """Whether the head falls to zero as generation rises and then climbs with it, as on a meter that keeps no sign."""
    if not len(head_kw) or not (head_kw >= 0).all():
        return False
    near_zero = head_kw < _NEAR_ZERO * head_kw.max()
    if near_zero.sum() < _FEWEST_HOURS:
        return False
    beyond = generation_kw > np.median(generation_kw[near_zero])
    if beyond.sum() < 2 * _FEWEST_HOURS:
        return False
    (variance, covariance), _ = np.cov(generation_kw[beyond], head_kw[beyond])
    return bool(covariance > 0.5 * variance > 0)


def lags_by_month(time: pd.DatetimeIndex, head_kw: np.ndarray, generation_kw: np.ndarray) -> pd.Series:
    """The months in which generation is stamped later than the head, with the hours: negative if earlier.

    A cloud lowers G and raises the head at once, and leaves their sum smooth unless the clocks differ. The month's
    usual day is taken out first, since demand may follow the sun by itself.
    """
    head, generation = pd.Series(head_kw, time), pd.Series(generation_kw, time)
    month = time.tz_localize(None).to_period("M")
    demand = pd.DataFrame({lag: head + generation.shift(-lag, "h").reindex(time) for lag in _LAGS})
    steps = demand.diff().where(demand.diff().notna().all(axis=1), axis=0)
    unusual = steps - steps.groupby([month, time.hour]).transform("mean")
    variance = unusual.groupby(month).var()[steps[0].groupby(month).count() >= _FEWEST_STEPS]
    # Under a watt, the steps are rounding.
    is_shifted = (variance.min(axis=1) < _SMOOTHER * variance[0]) & (variance[0] > 1e-6)
    return variance[is_shifted].idxmin(axis=1)


def _last_largest(values: np.ndarray) -> int:
    return len(values) - 1 - int(np.argmax(values[::-1]))
