"""A feeder's measurements, bills and curves against one another, and against the sun."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridloss.demand.feeder import Feeder
from gridloss.demand.measured import OUTAGE_PU
from gridloss.formulas import ratio
from gridloss.quality.inventory import percent
from gridloss.quality.model import FeederModel, head_kw_by_hour, monthly_kwh
from gridloss.quality.observation import Observation
from gridloss.quality.ranges import QUANTITIES
from gridloss.text import Text

# A month's bill says little about a few of its days.
_LEAST_HOURS = 14 * 24
_LEAST_MONTHS = 4
_SOLAR = r"(?i)solar|fotovolt|photovolt|\bpv\b|\bfv\b|\bufv\b"
# A mean day whose peak is less than this many times its mean has no time of day to speak of.
_FLAT = 1.15
# A shifted day must fit this well, and this much better than as it stands, for the clock to be blamed.
_GOOD_FIT = 0.8
_BETTER_BY = 0.1
# A steady output has no noon. On this measure it has 0, and a clear day about 0.8.
_LEAST_HUMP = 0.3

_PERIOD = Text("{start} to {end}", "del {start} al {end}")
_AT = Text("at {hour:02}:00", "a las {hour:02}:00")


def observe_measurements(model: FeederModel, longitude: float) -> Iterator[Observation]:
    """`longitude` is NaN where the network has no place."""
    feeder = model.feeder
    if feeder is None:
        return
    time, demand = feeder.calendar.time, feeder.demand
    head_kw = head_kw_by_hour(feeder)
    yield Observation("hours", len(time), detail=_PERIOD.fill(start=f"{time[0]:%Y-%m-%d}", end=f"{time[-1]:%Y-%m-%d}"))
    yield Observation("measured_hours", np.isfinite(feeder.head.p_kw).sum())
    if (by_energy := feeder.head.hours_by_energy(feeder.calendar)).any():
        yield Observation("energy_months", len(np.unique(feeder.calendar.month_index[by_energy])))

    generation_kw = demand.total_kw(demand.generates)
    billed_kw = feeder.bills.total_kw(~feeder.bills.generates)
    yield from _solar_clocks(model, longitude)
    yield from _small_plants(model)
    yield from _load(model, head_kw + generation_kw)
    if feeder.head.is_measured:
        yield from _head(feeder, generation_kw)
        yield from _head_against_stated(model, feeder.head.p_kw + generation_kw)
    # Where transformers stand for the customers, a few metered ones are not the feeder's bills.
    only_metered = feeder.by_kva and (feeder.curve[model.is_customer] < 0).all()
    if only_metered or not model.billed_kwh[model.is_customer].any():
        return
    if feeder.head.is_measured:
        yield from _head_against_bills(feeder, head_kw + generation_kw, billed_kw)
        yield from _day_against_curves(feeder, generation_kw, billed_kw)
    elif not feeder.head.sets_the_load:
        daily_kwh = feeder.calendar.by_month(billed_kw) / feeder.calendar.by_month(np.ones(len(time)))
        yield from _odd_month("month_over_others", feeder, daily_kwh)


def _mean_day(feeder: Feeder, values: np.ndarray) -> np.ndarray:
    """The mean at each hour of the day. NaN where there is no value."""
    known, hour = np.isfinite(values), feeder.calendar.slot % 24
    return ratio(np.bincount(hour[known], values[known], 24), np.bincount(hour[known], minlength=24), otherwise=np.nan)


def _load(model: FeederModel, supply_kw: np.ndarray) -> Iterator[Observation]:
    feeder = model.feeder
    assert feeder is not None
    demand = feeder.demand
    loads = ~demand.generates
    is_measured = np.isfinite(feeder.head.p_kw).any()
    load_kw = np.where(np.isfinite(feeder.head.p_kw), supply_kw, np.nan) if is_measured else demand.total_kw(loads)
    day = _mean_day(feeder, load_kw)
    if np.isfinite(day).all() and day.max() > _FLAT * day.mean() > 0:
        # Counted from 06:00, so that the small hours, in which demand seldom peaks, are at one end.
        hour = (int(day.argmax()) - 6) % 24 + 6
        # Held loads were judged by their head, in the base study.
        is_judged = is_measured or (model.is_customer.sum() >= 30 and feeder.head.held_hours is None)
        quantity = "head_peak_hour" if is_measured else "peak_hour"
        yield Observation(quantity, hour, model.name if is_measured else "", _AT.fill(hour=hour % 24), is_judged)
        yield Observation("daily_load_factor", day.mean() / day.max(), is_judged=is_judged and not is_measured)
    kwh, kvarh = demand.total_kw(loads).sum(), demand.total(demand.q_kvar, loads).sum()
    if kwh > 0:
        yield Observation(
            "power_factor",
            kwh / np.hypot(kwh, kvarh),
            is_judged=not np.isfinite(feeder.head.q_kvar).any() and feeder.head.held_hours is None,
        )


def _head(feeder: Feeder, generation_kw: np.ndarray) -> Iterator[Observation]:
    head, name = feeder.head, feeder.name
    voltages = head.v_pu[head.v_pu >= OUTAGE_PU]
    if len(voltages):
        yield Observation("head_v_pu", np.median(voltages), name)
    both = np.isfinite(head.p_kw) & np.isfinite(head.q_kvar)
    load_kwh = (head.p_kw + generation_kw)[both].sum()
    if both.sum() < 24 or load_kwh <= 0:
        return
    banks = feeder.net["shunt"]
    fixed_kvar = -1000 * banks["q_mvar"][banks["in_service"].to_numpy(bool)].sum()
    yield Observation("load_kvar_per_kw", (head.q_kvar[both] + fixed_kvar).sum() / load_kwh, name)
    if head.q_kvar[both].any():
        yield Observation("head_kvar_per_kw", np.abs(head.q_kvar[both]).sum() / load_kwh, name)


def _head_against_stated(model: FeederModel, supply_kw: np.ndarray) -> Iterator[Observation]:
    """Loads that are given in kW have no bills to check the head by, but usually state their peak."""
    stated_kw = 1000 * model.net["load"]["p_mw"][model.supplied].sum()
    if stated_kw > 0 and not model.billed_kwh.any() and np.isfinite(supply_kw).sum() >= 24:
        yield Observation("head_over_stated", np.nanquantile(supply_kw, 0.99) / stated_kw, model.name)


def _head_against_bills(feeder: Feeder, supply_kw: np.ndarray, billed_kw: np.ndarray) -> Iterator[Observation]:
    calendar, measured = feeder.calendar, np.isfinite(supply_kw)
    supply_kwh, billed_kwh = calendar.by_month(supply_kw), calendar.by_month(billed_kw * measured)
    if billed_kwh.sum() <= 0:
        return
    times = supply_kwh.sum() / billed_kwh.sum()
    least, most = QUANTITIES["input_over_bills"].possible
    is_judged = measured.sum() >= _LEAST_HOURS or not least <= times <= most
    yield Observation("input_over_bills", times, feeder.name, is_judged=is_judged)
    billed_share = ratio(billed_kwh, supply_kwh, otherwise=np.nan)
    billed_share[calendar.by_month(measured) < _LEAST_HOURS] = np.nan
    # Where most months disagree, no single one is to blame.
    if np.isfinite(billed_share).any() and 1 / most <= np.nanmedian(billed_share) <= 1 / least:
        yield from _odd_month("month_against_head", feeder, billed_share)


def _odd_month(quantity: str, feeder: Feeder, by_month: np.ndarray) -> Iterator[Observation]:
    """The month that is farthest from the median one, as a multiple of it."""
    if np.isfinite(by_month).sum() >= _LEAST_MONTHS and np.nanmedian(by_month) > 0:
        times = by_month / np.nanmedian(by_month)
        month = np.nanargmax(np.abs(np.log(times.clip(1e-9))))
        yield Observation(quantity, times[month], detail=str(feeder.calendar.months[month]))


def _day_against_curves(feeder: Feeder, generation_kw: np.ndarray, billed_kw: np.ndarray) -> Iterator[Observation]:
    """The head's mean day against the one that the customers' curves and the plants' output give."""
    measured = np.where(np.isfinite(feeder.head.p_kw), 1.0, np.nan)
    head, plants, billed = (_mean_day(feeder, kw * measured) for kw in (feeder.head.p_kw, generation_kw, billed_kw))
    supply = head + plants
    if np.nansum(measured) < 7 * 24 or not (supply.mean() > 0 and billed.max() > _FLAT * billed.mean() > 0):
        return
    expected = billed * supply.mean() / billed.mean()
    if head.std() > 0:
        fits = np.array([np.corrcoef(np.roll(head, -shift), expected - plants)[0, 1] for shift in range(24)])
        is_shifted = fits.max() > max(_GOOD_FIT, fits[0] + _BETTER_BY)
        shift = (int(fits.argmax()) + 12) % 24 - 12 if is_shifted else 0
        yield Observation("head_clock_h", shift, feeder.name)
    gap_pct = 100 * (supply - expected) / supply.mean()
    hour = int(np.abs(gap_pct).argmax())
    yield Observation("head_against_curves_pct", gap_pct[hour], feeder.name, _AT.fill(hour=hour))


def _solar_clocks(model: FeederModel, longitude: float) -> Iterator[Observation]:
    """How far the middle of each solar plant's day is from the sun's noon."""
    feeder = model.feeder
    assert feeder is not None
    demand, plants, time = feeder.demand, feeder.net["sgen"], feeder.calendar.time
    terms = np.flatnonzero(demand.generates)
    described = plants["technology"].fillna("").astype(str) + " " + plants["curve"].fillna("").astype(str)
    is_solar = described.str.contains(_SOLAR).to_numpy(bool)
    is_unnamed = plants["technology"].isna().to_numpy()
    kwh = monthly_kwh(demand.only(demand.generates)).sum(axis=1)
    for shape, members in pd.Series(terms).groupby(demand.shape[terms]).indices.items():
        output, rows = demand.shapes[shape].clip(0), demand.row[terms[members]]
        day = np.nan_to_num(_mean_day(feeder, output))
        if kwh[members].sum() <= 0 or not (is_solar[rows].any() or (is_unnamed[rows].all() and _looks_solar(day))):
            continue
        # A plant's own series follows the true sun. A curve is drawn on the clock, and serves many places.
        has_sun = time.tz is not None and np.isfinite(longitude) and rows[0] in feeder.recorded.get("sgen", {})
        hour = time.tz_convert("UTC").hour + longitude / 15 if has_sun else time.hour
        middle = np.sum(output * np.exp(2j * np.pi * (hour.to_numpy() + 0.5 - 12) / 24))
        if np.abs(middle) < _LEAST_HUMP * output.sum():
            continue
        quantity = "solar_noon_h" if has_sun else "solar_clock_h"
        for name in plants["name"].to_numpy()[rows]:
            yield Observation(quantity, np.angle(middle) * 24 / (2 * np.pi), name)


def _looks_solar(day: np.ndarray) -> bool:
    """One hump of 9 to 16 hours, and nothing in the rest of the day."""
    is_on = day > 0.01 * day.max()
    return 9 <= is_on.sum() <= 16 and (is_on != np.roll(is_on, 1)).sum() == 2 and day[is_on].mean() < 0.75 * day.max()


def _small_plants(model: FeederModel) -> Iterator[Observation]:
    """Many plants that each matter little may still share a wrong unit."""
    plants = model.net["sgen"]
    running = (model.generated_kwh != 0) & (plants["kw"] > 0).to_numpy()
    if running.sum() >= 10 and model.hours >= _LEAST_HOURS:
        factor = percent(model.generated_kwh[running].sum() / model.hours, plants["kw"][running].sum())
        yield Observation("generation_pct", factor, plants["name"][running].iloc[0])
