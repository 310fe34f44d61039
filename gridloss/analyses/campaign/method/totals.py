"""The expanded load of each category, and its curves."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gridloss.analyses.campaign import messages
from gridloss.analyses.campaign.method.category import CategorySample
from gridloss.analyses.campaign.method.peaks import BANDS, At, CategoryPowers, band_hours
from gridloss.analyses.campaign.method.weeks import DAY, WEEK
from gridloss.analyses.campaign.settings import Bands
from gridloss.clock import clock_texts
from gridloss.demand.day_curves import day_curves, day_moments
from gridloss.findings import Findings

DAYS = tuple(messages.DAYS)
CLOCK = clock_texts(range(0, 1440, 15)) * 7
YEAR_HOURS = 8760
_WEEK_TIMES = pd.date_range("2023-01-01", periods=WEEK, freq="15min")  # any week from a Sunday


def demand_table(powers: list[CategoryPowers], bands: Bands) -> pd.DataFrame:
    """Each category's expanded power, beside the mean power of its bills.

    One that is taken week by week has the mean of its weekly peaks, and the moment of the highest.
    """
    hours = band_hours(bands)
    own_peak = At("category", "all")
    rows = []
    for own in powers:
        group = own.group
        slot = max(own.weeks, key=lambda week: week.totals[own_peak]).peak_slot
        peak = own.total(own_peak) if own.total(own_peak) > 0 else np.nan
        at_system_peak = own.total(At("mv", "all"))
        mean_error = group.weighting.ratio(group.kw.mean(axis=1), np.ones(len(group.kw)))[1]
        rows.append(
            {
                "category": group.name,
                "level": "lv" if 2 * group.weighting.weights @ group.on_lv >= group.weighting.weights.sum() else "mv",
                "population": group.strata["population"].sum(),
                "measured": len(group.rows),
                "mean_kw": own.total("mean"),
                "mean_error_kw": mean_error * group.weighting.weights.sum(),
                "billed_mean_kw": group.strata["billed_kwh"].sum(skipna=False) / YEAR_HOURS,
                "peak_kw": own.total(own_peak),
                "peak_day": DAYS[slot // DAY],
                "peak_time": CLOCK[slot],
                "peak_band": next(band for band in BANDS if hours[band][slot]),
                "load_factor": own.total("mean") / peak,
                "at_system_peak_kw": at_system_peak,
                "simultaneity": at_system_peak / peak,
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
    if (strata["variable"] != "energy").any() or upper.iloc[:-1].isna().any():
        return pd.DataFrame({"class": None, "kwh_from": np.nan, "kwh_to": np.nan}, index=strata.index)
    return pd.DataFrame({"class": group.name, "kwh_from": upper.shift(), "kwh_to": upper})
