"""When each category and each voltage level peaks, and what each customer draws then."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gridloss.analyses.campaign.method.category import CategorySample
from gridloss.analyses.campaign.method.metered import Metered
from gridloss.analyses.campaign.method.weeks import DAY, WEEK, commonest_start, steps_of
from gridloss.analyses.campaign.settings import Bands, quarter_hours

BANDS = ("peak", "intermediate", "valley")
_LEVELS = ("lv", "mv")
_SPANS = ("all", "peak", "off_peak")


class At(NamedTuple):
    """A customer's power when `whose` curve peaks within `hours`. "own" is the customer's maximum there."""

    whose: str
    hours: str


Term = At | str


class Powers(NamedTuple):
    """One week of a category [kW]. `values` has each measurement's terms, and `totals` their expanded sums.

    `resampled` has the sums at the peaks for each set of resampled weights, in which the peaks are found again.
    """

    values: dict[Term, np.ndarray]
    totals: dict[Term, float]
    resampled: dict[Term, np.ndarray]
    peak_slot: int


class CategoryPowers(NamedTuple):
    """A category's one week, or each of its weeks if it `is_weekly`. The `values` follow the rows of `members`."""

    group: CategorySample
    members: CategorySample
    weeks: list[Powers]

    def total(self, term: Term) -> float:
        return float(np.mean([week.totals[term] for week in self.weeks]))


def band_hours(bands: Bands) -> dict[str, np.ndarray]:
    """Masks over the week for the three bands, for "off_peak" and for "all"."""
    peak, valley = (
        np.isin(np.arange(WEEK) % DAY, list(quarter_hours(ranges))) for ranges in (bands.peak, bands.valley)
    )
    return {"peak": peak, "intermediate": ~peak & ~valley, "valley": valley, "off_peak": ~peak, "all": peak | ~peak}


def peak_slots(curves: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """When each curve peaks within `hours`: the first such quarter hour, with rounding noise ignored."""
    within = curves[:, hours]
    highest = within.max(axis=1, keepdims=True)
    return np.flatnonzero(hours)[(within >= highest - 1e-12 * np.abs(highest)).argmax(axis=1)]


def metered_peak(week: np.ndarray, width: int, hours: np.ndarray) -> np.ndarray:
    """The quarter hours of the highest reading within `hours`. An hourly meter cannot tell its four apart."""
    slot = peak_slots(week[None], hours)[0]
    return np.flatnonzero(hours & (np.arange(WEEK) // width == slot // width))


def powers_of(groups: list[CategorySample], bands: Bands, metered: Mapping[str, Metered]) -> list[CategoryPowers]:
    """Each category's powers. A level peaks when its `metered` input does, or else when its expanded customers do.

    A sampled category has one mean week. One that is recorded in full is taken week by week, against that same week of
    its level: averaging its weeks first would remove its maxima.
    """
    hours = band_hours(bands)
    levels = {level: np.sum([group.level_curves[level] for group in groups], axis=0) for level in _LEVELS}
    moments = _level_peaks(levels, metered, hours, None)
    found = {
        group.name: CategoryPowers(group, group, [] if group.is_weekly else [_powers(group, hours, moments)])
        for group in groups
    }
    weekly = [group for group in groups if group.is_weekly]
    in_step = commonest_start(np.array([step for group in weekly for step in steps_of(group.rows["start"])], int))
    starts = {group.name: set(group.week_starts(in_step).tolist()) for group in weekly}
    for start in sorted(set().union(*starts.values())):
        weeks = [(group, group.week(start)) for group in weekly if start in starts[group.name]]
        that_week = {
            level: usual + sum(week.level_curves[level] - group.level_curves[level] for group, week in weeks)
            for level, usual in levels.items()
        }
        moments = _level_peaks(that_week, metered, hours, start)
        for group, week in weeks:
            found[group.name] = CategoryPowers(group, week, [*found[group.name].weeks, _powers(week, hours, moments)])
    return list(found.values())


def _level_peaks(
    curves: Mapping[str, np.ndarray], metered: Mapping[str, Metered], hours: Mapping[str, np.ndarray], start: int | None
) -> dict[At, np.ndarray]:
    """The quarter hours of each peak, in a row for each set of weights. A metered peak is the same in all."""
    moments: dict[At, np.ndarray] = {}
    for level, expanded in curves.items():
        if level in metered:
            meter = metered[level]
            week = meter.mean_week if start is None else meter.week_from(start)
            moments |= {At(level, span): metered_peak(week, meter.width, hours[span])[None] for span in _SPANS}
        else:
            moments |= {At(level, span): peak_slots(expanded, hours[span])[:, None] for span in _SPANS}
    return moments


def _powers(week: CategorySample, hours: Mapping[str, np.ndarray], level_peaks: Mapping[At, np.ndarray]) -> Powers:
    moments = {At("category", span): peak_slots(week.curves, hours[span])[:, None] for span in _SPANS} | {**level_peaks}
    kw = week.kw
    values: dict[Term, np.ndarray] = {"mean": kw.mean(axis=1)}
    values["apparent"] = np.hypot(values["mean"], week.rows["mean_kvar"].to_numpy(float))
    values |= {band: kw[:, hours[band]].sum(axis=1) / WEEK for band in BANDS}
    values |= {At("own", span): kw[:, hours[span]].max(axis=1) for span in _SPANS}
    values |= {term: kw[:, slots[0]].mean(axis=1) for term, slots in moments.items()}
    return Powers(
        values,
        totals={term: float(week.weights[0] @ own) for term, own in values.items()},
        resampled={
            term: np.take_along_axis(week.curves, slots, axis=1).mean(axis=1)[1:] for term, slots in moments.items()
        },
        peak_slot=int(moments[At("category", "all")][0, 0]),
    )
