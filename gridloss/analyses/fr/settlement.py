"""`[fr.apply]`: refers one feeder's injections, prices them, and says what is amiss."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from gridloss.analyses.fr import matrix_messages
from gridloss.analyses.fr.columns import PEAK_HOURS, PRICES
from gridloss.analyses.fr.inputs.injections import Injections
from gridloss.analyses.fr.method.capacity import referred_capacity
from gridloss.analyses.fr.method.dates import dates_table, in_force_from
from gridloss.analyses.fr.method.hours import exclusion_notes, within_days
from gridloss.analyses.fr.method.in_force import Dated, hours_in_force
from gridloss.analyses.fr.method.plants import LEFT_OUT, agreed_hours
from gridloss.analyses.fr.method.refer import RENEWAL_HOURS, apply_matrix, energy_by_month, renewal_by_month
from gridloss.analyses.fr.method.remarks import (
    remark_on_clocks,
    remark_on_draws,
    remark_on_energy,
    remark_on_hours,
    remark_on_status,
)
from gridloss.analyses.fr.settings import FrSettings
from gridloss.findings import Findings
from gridloss.running.context import Context
from gridloss.text import some_of

_HOUR = pd.Timedelta(hours=1)


def read_prices(context: Context) -> pd.DataFrame | None:
    applied = context.settings(FrSettings).apply
    assert applied is not None
    source = applied.prices
    if source is None:
        return None
    prices = context.data.table(source, PRICES).dropna(subset=["time", "price_per_mwh"]).drop_duplicates()
    twice = prices[prices.duplicated(["feeder", "time"])]
    if len(twice):
        context.findings.add(
            matrix_messages.PRICE_TWICE, PRICES.name, times=some_of(twice["time"].dt.strftime("%Y-%m-%d %H:%M"))
        )
    return prices


def hourly_prices(prices: pd.DataFrame, feeder: str, hours: pd.DatetimeIndex) -> pd.Series:
    """Prices by the hour or less are averaged, and a gap stays one. Others hold until the next, or as long again."""
    own = prices[prices["feeder"] == feeder]
    price = (own if len(own) else prices[prices["feeder"].isna()]).set_index("time")["price_per_mwh"].sort_index()
    steps = price.index.to_series().diff().dropna()
    if len(steps) and steps.median() <= _HOUR:
        return price.resample("h").mean().reindex(hours)
    held = price.reindex(hours, method="ffill")
    if steps.empty:
        return held
    monthly = 28 <= steps.iloc[-1].round("D").days <= 31
    end = price.index[-1].tz_localize(None) + (pd.DateOffset(months=1) if monthly else steps.iloc[-1].round("h"))
    return held.where(hours.tz_localize(None) < end)


def read_peak_hours(context: Context) -> pd.DatetimeIndex | None:
    applied = context.settings(FrSettings).apply
    if applied is None or applied.peak_hours is None:
        return None
    times = pd.DatetimeIndex(context.data.table(applied.peak_hours, PEAK_HOURS)["time"].dropna())
    if len(times) and not (times.hour.any() or times.minute.any()):
        context.findings.add(matrix_messages.PEAKS_AT_MIDNIGHT, PEAK_HOURS.name)
    if applied.peak_hours.stamp == "end":
        times -= pd.Timedelta(seconds=1)
    # Not `floor`, which fails in the hour that repeats when the clock is put back.
    hours = times - pd.to_timedelta(60 * times.minute + times.second, unit="s")
    if len(hours) and applied.peak_hours.stamp is None:
        context.findings.add(matrix_messages.PEAKS_READ, PEAK_HOURS.name, start=hours[0], end=hours[0] + _HOUR)
    return hours


def settle(
    context: Context, matrices: Sequence[Dated], readings: Injections, exclusions: pd.DataFrame | None
) -> dict[str, pd.DataFrame]:
    """`matrices` are one feeder's, the earliest first."""
    settings, findings, feeder = context.settings(FrSettings), context.findings, matrices[0].matrix.feeder
    assert settings.apply is not None
    hours = pd.DatetimeIndex(readings.injections_kw.index)
    injections = _with_an_fr(matrices, readings, settings, findings)
    if injections.empty:
        return {}
    ordinary = pd.isna(exclusion_notes(hours, feeder, exclusions))
    whole = pd.concat([injections, readings.whole_kw[injections.columns].drop(hours, errors="ignore")]).sort_index()
    # Before its first reading and after its last, a plant is not there; between them, a gap leaves G unknown.
    gap = (whole.isna() & whole.ffill().notna() & whole.bfill().notna()).any(axis=1).loc[hours]
    generation_kw, injecting = injections.sum(axis=1).mask(gap), (injections > 0).any(axis=1)
    _start_new_plants(injections, whole, matrices, findings)
    remark_on_clocks(feeder, hours, readings.head_kw.where(ordinary).to_numpy(), generation_kw.to_numpy(), findings)

    by_matrix, renewals, events = [], [], []
    for dated, in_force in hours_in_force(matrices, hours):
        own = apply_matrix(dated.matrix, readings.head_kw, generation_kw, injecting)[in_force]
        remark_on_hours(dated.matrix, own, findings)
        _remark_on_age(dated, hours[in_force], findings)
        usual = own.assign(demand_kw=own["demand_kw"].where(ordinary[in_force]))
        renewal = renewal_by_month(dated.matrix, usual, whole, readings.unread)
        under_it = whole[within_days(pd.DatetimeIndex(whole.index), dated.first, None)]
        events += _events(renewal, under_it, matrices, findings)
        by_matrix.append(own.assign(matrix_from=pd.Timestamp(dated.first)))
        renewals.append(renewal)
    uncovered = ~np.isin(np.arange(len(hours)), [row for own in by_matrix for row in own.index])
    if uncovered.any():
        span = {"start": hours[uncovered][0], "end": hours[uncovered][-1], "hours": uncovered.sum()}
        findings.add(matrix_messages.NONE_IN_FORCE, "fr", feeder, **span)
    hourly = _all_hours(apply_matrix(matrices[0].matrix, readings.head_kw, generation_kw, injecting), by_matrix)

    factor = hourly["fr"].to_numpy()
    agreed = {name: agreed_hours(settings.plant(name), hours) for name in injections}
    factors = pd.DataFrame({name: np.where(agreed[name], 1.0, factor) for name in injections}, hours)
    price = _prices(context, feeder, hours)
    referred = energy_by_month(feeder, injections, factors, price)
    if price is not None:
        hourly["price_per_mwh"] = price.to_numpy()
        referred["currency"] = settings.apply.currency
    remark_on_energy(feeder, referred, findings)
    remark_on_draws(injections, findings)

    tables = {
        "fr_hourly": hourly,
        "fr_referred": referred,
        "fr_capacity": _capacity(context, feeder, injections, factors),
    }
    for name, parts in {"fr_renewal": renewals, "fr_dates": events}.items():
        if parts:
            tables[name] = pd.concat(parts, ignore_index=True)
    return tables


def _with_an_fr(
    matrices: Sequence[Dated], readings: Injections, settings: FrSettings, findings: Findings
) -> pd.DataFrame:
    """The injections that are referred. A plant that the rules leave out counts while a matrix names it."""
    injections = readings.injections_kw.copy()
    hours = pd.DatetimeIndex(injections.index)
    for plant in readings.plants:
        named = np.zeros(len(hours), bool)
        for dated, in_force in hours_in_force(matrices, hours):
            named |= in_force & (plant.name in (dated.matrix.plants or ()))
        if not named.all():
            remark_on_status(plant, settings, findings)
        if plant.status in LEFT_OUT and named.any():
            injections.loc[~named, plant.name] = 0
        elif plant.status in LEFT_OUT:
            del injections[plant.name]
    return injections


def _start_new_plants(
    injections: pd.DataFrame, whole: pd.DataFrame, matrices: Sequence[Dated], findings: Findings
) -> None:
    """A plant that only an update names has no readings missing before its first one."""
    for name in injections:
        first = whole[name].first_valid_index()
        if first is None or not (before := injections.index < first).any():
            continue
        earlier = [
            dated.matrix.plants for dated, _ in hours_in_force(matrices, pd.DatetimeIndex(injections.index[before]))
        ]
        is_new = all(plants and name not in plants for plants in earlier)
        if earlier and is_new and name in (matrices[-1].matrix.plants or ()):
            injections.loc[before, name] = 0
            findings.add(matrix_messages.FIRST_READ, "generation", name, start=first)


def _all_hours(under_any: pd.DataFrame, by_matrix: list[pd.DataFrame]) -> pd.DataFrame:
    """An hour with no matrix in force keeps its powers, and has no window."""
    hourly = under_any.assign(outside=False, fr=np.nan, matrix_from=pd.NaT)
    hourly.loc[:, ["generation_interval", "demand_interval"]] = pd.NA
    for own in by_matrix:
        hourly.loc[own.index] = own
    return hourly


def _prices(context: Context, feeder: str, hours: pd.DatetimeIndex) -> pd.Series | None:
    applied, prices = context.settings(FrSettings).apply, read_prices(context)
    if applied and applied.price_per_mwh is not None:
        return pd.Series(applied.price_per_mwh, hours)
    return None if prices is None else hourly_prices(prices, feeder, hours)


def _capacity(context: Context, feeder: str, injections: pd.DataFrame, factors: pd.DataFrame) -> pd.DataFrame:
    settings, peaks = context.settings(FrSettings), read_peak_hours(context)
    is_peak = None
    if peaks is not None:
        is_peak = injections.index.isin(peaks)
        unread = injections.mul(factors.mask(injections <= 0, 1)).reindex(peaks.unique()).isna().any(axis=1)
        if unread.any():
            context.findings.add(matrix_messages.PEAKS_UNREAD, "fr", feeder, hours=unread.sum(), total=len(unread))
    stated = {name: own.capacity_kw for name, own in settings.plants.items() if own.capacity_kw is not None}
    table = referred_capacity(injections, factors, is_peak, stated)
    table.insert(0, "feeder", feeder)
    if settings.apply and settings.apply.price_per_kw is not None:
        table["worth"] = table["referred_kw"] * settings.apply.price_per_kw
        table["currency"] = settings.apply.currency
    return table


def _remark_on_age(dated: Dated, hours: pd.DatetimeIndex, findings: Findings) -> None:
    """Each 1 January has a new matrix (NTCO 2026, article 4-5). A stated end is taken to be meant."""
    if dated.first and not dated.last and hours[-1].year > dated.first.year:
        year = max(dated.first.year + 1, hours[0].year)
        findings.add(matrix_messages.OUTLIVED, "fr", dated.matrix.feeder, first=dated.first, year=str(year))


def _events(
    renewal: pd.DataFrame, injections: pd.DataFrame, matrices: Sequence[Dated], findings: Findings
) -> list[pd.DataFrame]:
    """The dates that follow from each event under one matrix. It is remarked unless the study has its update."""
    feeder = renewal["feeder"].iloc[0]
    months = pd.PeriodIndex.from_fields(year=renewal["year"], month=renewal["month"], freq="M")
    tables = []

    def is_pending(event: str, day: date, plant: str = "") -> bool:
        tables.append(dates_table(feeder, event, day, plant))
        return not any(dated.first and day < dated.first <= in_force_from(day) for dated in matrices)

    high = months[renewal["high_pct"] >= 100 * RENEWAL_HOURS]
    if len(high) and is_pending("demand", day := high[0].end_time.date()):
        values = {"limit": renewal["limit_kw"].iloc[0], "months": some_of(high, 12), "start": in_force_from(day)}
        findings.add(matrix_messages.DUE_BY_DEMAND, "fr", feeder, **values)
    named = dict.fromkeys(name for dated in matrices for name in dated.matrix.plants or ())
    for event, kind in matrix_messages.DUE_BY_PLANT.items():
        for plant in dict.fromkeys([*injections, *named]):
            found = months[[f", {plant}, " in f", {names}, " for names in renewal[event]]]
            if not len(found):
                continue
            day = _day_of(event, injections.get(plant), found[0])
            if event == "joined" and day == injections.index[0].date() and _is_named_sooner(plant, day, matrices):
                continue
            if is_pending(event, day, plant):
                findings.add(kind, "fr", feeder, names=plant, month=str(found[0]), start=in_force_from(day))
    return tables


def _day_of(event: str, output: pd.Series | None, month: pd.Period) -> date:
    """When a plant joined or left, which may be before the first `month` that is settled and shows it."""
    if output is None or not (output > 0).any():
        return month.start_time.date()
    injecting = pd.DatetimeIndex(output.index[output > 0]).tz_localize(None)
    if event == "joined":
        return injecting[0].date()
    return (injecting[-1].to_period("M") + 1).start_time.date()


def _is_named_sooner(plant: str, day: date, matrices: Sequence[Dated]) -> bool:
    """Whether its update holds sooner than an event of that day would give: it then joined before the readings."""
    starts = [dated.first for dated in matrices if dated.first and plant in (dated.matrix.plants or ())]
    return any(day < first < in_force_from(day) for first in starts)
