"""The expanded load of each category, its curves, and the total against what was metered into the network."""

from collections.abc import Collection
from datetime import date

import numpy as np
import pandas as pd

from gridloss.analyses.campaign import messages
from gridloss.analyses.campaign.method.factors import BANDS, CategorySample, band_hours, peak_slots
from gridloss.analyses.campaign.method.weeks import DAY, SATURDAY, SUNDAY, WEEK, steps_of
from gridloss.analyses.campaign.settings import Bands
from gridloss.clock import clock_texts
from gridloss.demand.day_curves import day_curves, day_moments
from gridloss.findings import Findings

DAYS = ("sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday")
CLOCK = clock_texts(range(0, 1440, 15)) * 7
_WEEK_TIMES = pd.date_range("2023-01-01", periods=WEEK, freq="15min")  # any week from a Sunday
_YEAR_HOURS = 8760
# The expanded load is out of line if it leaves less than this of the input unexplained, or more than that.
_LEAST_GAP, _MOST_GAP = -0.02, 0.25


def demand_table(groups: list[CategorySample], bands: Bands) -> pd.DataFrame:
    """Each category's expanded power, beside the mean power of its bills."""
    hours = band_hours(bands)
    system = peak_slots(np.sum([group.curves[:1] for group in groups], axis=0), hours["all"])[0]
    rows = []
    for group in groups:
        curve, slot = group.curves[0], peak_slots(group.curves[:1], hours["all"])[0]
        peak = curve[slot] if curve[slot] > 0 else np.nan
        mean_error = group.weighting.ratio(group.kw.mean(axis=1), np.ones(len(group.kw)))[1]
        rows.append(
            {
                "category": group.name,
                "level": "lv" if 2 * group.weighting.weights @ group.on_lv >= group.weighting.weights.sum() else "mv",
                "population": group.strata["population"].sum(),
                "measured": len(group.rows),
                "mean_kw": curve.mean(),
                "mean_error_kw": mean_error * group.weighting.weights.sum(),
                "billed_mean_kw": group.strata["billed_kwh"].sum(skipna=False) / _YEAR_HOURS,
                "peak_kw": curve[slot],
                "peak_day": DAYS[slot // DAY],
                "peak_time": CLOCK[slot],
                "peak_band": next(band for band in BANDS if hours[band][slot]),
                "load_factor": curve.mean() / peak,
                "at_system_peak_kw": curve[system],
                "simultaneity": curve[system] / peak,
            }
        )
    return pd.DataFrame(rows)


def weeks_table(groups: list[CategorySample]) -> pd.DataFrame:
    """Each category's expanded week."""
    week = pd.DataFrame({"day": np.repeat(DAYS, DAY), "time": CLOCK})
    parts = [week.assign(category=group.name, p_kw=group.curves[0]) for group in groups]
    return pd.concat(parts, ignore_index=True)[["category", "day", "time", "p_kw"]]


def curve_tables(groups: list[CategorySample], findings: Findings) -> dict[str, pd.DataFrame]:
    """`curves` for each category and `stratum_curves` for each stratum. Either can be the curves of `[demand]`."""
    by_category, by_stratum = [], []
    for group in groups:
        count = len(group.kw)
        cells = {"id": np.repeat(np.arange(count), WEEK), "time": np.tile(_WEEK_TIMES, count), "kw": group.kw.ravel()}
        moments = day_moments(pd.DataFrame(cells))
        members = pd.DataFrame({"id": np.arange(count), "curve": group.name, "weight": group.weighting.weights})
        whole = day_curves(moments, members).assign(**{"class": group.name}, kwh_from=np.nan, kwh_to=np.nan)
        names = group.name + " " + group.rows["stratum"].to_numpy()
        parts = day_curves(moments, members.assign(curve=names))
        by_category.append(whole)
        by_stratum.append(parts.join(_ranges(group, set(parts["curve"])), on="curve"))
        if whole.empty:
            findings.add(messages.NO_CURVE, "curves", group.name)
    tables = {"curves": pd.concat(by_category), "stratum_curves": pd.concat(by_stratum)}
    for name, table in tables.items():
        findings.add_each(messages.CURVE_CLIPPED, name, table.loc[table["mean"] < 0, "curve"].unique())
    return {
        name: table.assign(mean=table["mean"].clip(lower=0)).reset_index(drop=True) for name, table in tables.items()
    }


def _ranges(group: CategorySample, curves: Collection[str]) -> pd.DataFrame:
    """The monthly energies that pick each stratum's curve. They leave no gap, whichever strata lack a curve."""
    strata = group.strata.set_index(group.name + " " + group.strata["stratum"])
    strata = strata[strata.index.isin(curves)]
    upper = strata["upper"].fillna(strata["lower"].shift(-1)).where(strata.index != next(reversed(strata.index), ""))
    if (strata["variable"] == "demand").any() or upper.iloc[:-1].isna().any():
        return pd.DataFrame({"class": None, "kwh_from": np.nan, "kwh_to": np.nan}, index=strata.index)
    return pd.DataFrame({"class": group.name, "kwh_from": upper.shift(), "kwh_to": upper})


def input_tables(
    groups: list[CategorySample],
    strata: pd.DataFrame,
    metered: pd.DataFrame,
    holidays: Collection[date],
    findings: Findings,
) -> dict[str, pd.DataFrame]:
    """The expanded week against the mean week of the hourly input (`time`, `p_kw`, `feeder`) during the campaign.

    Customers that the sample does not stand for enter with their bills, shaped like the rest of their category, or
    else like the total.
    """
    starts, ends = (np.sort(np.concatenate([steps_of(one.rows[edge]) for one in groups])) for edge in ("start", "end"))
    measured = _mean_week(metered, starts, ends, holidays)
    if np.isnan(measured).any():
        findings.add(messages.INPUT_SHORT, "head", count=int(np.isnan(measured).sum()))
        return {}
    hourly = {group.name: group.curves[0].reshape(-1, 4).mean(axis=1) for group in groups}
    expanded = np.sum(list(hourly.values()), axis=0)
    unsampled = np.zeros_like(expanded)
    for name, own in strata.groupby("category"):
        kwh = own["excluded_kwh"].sum() + (0 if name in hourly else own["billed_kwh"].sum())
        shape = next(
            (s for s in (hourly.get(name), expanded) if s is not None and s.mean() > 0), np.ones_like(expanded)
        )
        unsampled += kwh / _YEAR_HOURS * shape / shape.mean()

    items = {"input": measured, "expanded": expanded, "not_sampled": unsampled}
    items["difference"] = measured - expanded - unsampled
    balance = pd.DataFrame(
        {
            "item": list(items),
            "week_kwh": [curve.sum() for curve in items.values()],
            "at_peak_kw": [curve[measured.argmax()] for curve in items.values()],
        }
    )
    balance["energy_pct"] = 100 * balance["week_kwh"] / measured.sum()
    balance["power_pct"] = 100 * balance["at_peak_kw"] / measured.max()
    gap = balance["energy_pct"].iloc[-1]
    if not 100 * _LEAST_GAP <= gap <= 100 * _MOST_GAP:
        findings.add(messages.INPUT_DIFFERS, "head", share=100 - gap)
    week = {"day": np.repeat(DAYS, 24), "time": CLOCK[::4]} | {f"{name}_kw": curve for name, curve in items.items()}
    return {"input_balance": balance, "input_week": pd.DataFrame(week)}


def _mean_week(metered: pd.DataFrame, starts: np.ndarray, ends: np.ndarray, holidays: Collection[date]) -> np.ndarray:
    """The sum of each feeder's 168 mean hours. Holidays are treated as they are in the customers' weeks.

    An hour counts once for each measurement under way, so that both sides of the comparison have the same seasons.
    """
    steps = steps_of(metered["time"])
    running = np.searchsorted(starts, steps, side="right") - np.searchsorted(ends, steps, side="right")
    feeder = metered.get("feeder", pd.Series(None, metered.index, object)).fillna("")
    day, hour = np.divmod(steps % WEEK // 4, 24)
    off = metered["time"].dt.date.isin(list(holidays)).to_numpy() & (day != SUNDAY) & (day != SATURDAY)
    replaced = np.unique(day[off & (running > 0)])
    cells = pd.DataFrame({"day": np.where(off, SUNDAY, day), "hour": hour, "weight": running, "kw": metered["p_kw"]})
    cells = cells.assign(kw=cells["kw"] * running, feeder=feeder).dropna()
    total = np.zeros((7, 24)) if len(metered) else np.full((7, 24), np.nan)
    for name in feeder.unique():
        sums = cells[cells["feeder"] == name].groupby(["day", "hour"])[["kw", "weight"]].sum()
        week = (sums["kw"] / sums["weight"]).unstack().reindex(index=range(7), columns=range(24))
        week.loc[replaced] = week.loc[replaced].fillna(week.loc[1:5].mean())
        total += week.to_numpy(float)
    return total.ravel()
