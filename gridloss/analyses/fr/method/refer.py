"""Applies a matrix to injections, and says when the norm calls for a new one."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gridloss.analyses.fr.method.windows import DECIMALS, FrMatrix, interval_numbers

# A new matrix is due when demand passes Dmax by this share, in this share of a month's hours.
RENEWAL_EXCESS = 0.10
RENEWAL_HOURS = 0.10


def apply_matrix(
    matrix: FrMatrix, head_kw: pd.Series, generation_kw: pd.Series, injecting: pd.Series | None = None
) -> pd.DataFrame:
    """Each hour's demand, window and FR, from two series by time. An hour that lacks either has no FR.

    Where the matrix's demand is the head's power without the PMGD, that is head + G × FR, by the definition of FR.
    `injecting` marks the hours that need an FR even if G is not above zero, as when one plant draws what another gives.
    """
    head, generation = head_kw.align(generation_kw)
    head_values, injected = head.to_numpy(float), generation.to_numpy(float)
    demand = head_values + injected
    if matrix.demand_definition == "flow_without_pmgd":
        first_guess = np.nan_to_num(matrix.look_up(injected, demand), nan=1.0)
        demand = head_values + injected * first_guess
    wanted = False if injecting is None else injecting.reindex(head.index, fill_value=False).to_numpy()
    counts = np.isfinite(demand) & ((np.round(injected, DECIMALS) > 0) | wanted)
    numbers = interval_numbers(matrix.grid.window(injected, demand))
    return pd.DataFrame(
        {
            "time": head.index,
            "feeder": matrix.feeder,
            "head_kw": head_values,
            "generation_kw": injected,
            "demand_kw": demand,
            **{name: pd.Series(number, dtype="Int64").where(counts) for name, number in numbers.items()},
            "outside": counts & ~matrix.grid.holds(injected, demand),
            "fr": np.where(counts, matrix.look_up(injected, demand), np.nan),
        }
    )


def referred_energy(
    hourly: pd.DataFrame,
    injections_kw: pd.DataFrame,
    at_unity: Collection[str] = (),
    price_per_mwh: pd.Series | None = None,
) -> pd.DataFrame:
    """Energy by plant and month, before and after referring. `injections_kw` has a column for each plant, by time.

    Plants in `at_unity` are settled at FR = 1. What is injected in an hour with no FR is `unreferred_kwh`, and what is
    referred in an hour with no price is `unpriced_kwh`: neither enters `worth`.
    """
    time = pd.DatetimeIndex(injections_kw.index)
    factor = hourly.set_index("time")["fr"].reindex(time).to_numpy()
    parts = []
    for plant, output in injections_kw.items():
        injected = np.maximum(output.to_numpy(float), 0)
        referred = injected * (1.0 if plant in at_unity else factor)
        columns = {
            "injected_kwh": injected,
            "referred_kwh": referred,
            "unreferred_kwh": np.where(np.isnan(referred), injected, 0),
            "missing_hours": np.isnan(injected),
        }
        if price_per_mwh is not None:
            price = price_per_mwh.reindex(time).to_numpy()
            columns |= {
                "worth": referred * price / 1000,
                "fr_worth": (referred - injected) * price / 1000,
                "unpriced_kwh": np.where(np.isnan(price), referred, 0),
            }
        sums = pd.DataFrame(columns).groupby([time.year.rename("year"), time.month.rename("month")]).sum()
        sums.insert(2, "fr", mean_factor(sums))
        parts.append(sums.reset_index().assign(plant=plant))
    table = pd.concat(parts, ignore_index=True).assign(feeder=hourly["feeder"].iloc[0])
    return table[["feeder", "plant", *table.columns[:-2]]]


def mean_factor(sums: pd.DataFrame) -> pd.Series:
    """The energy-weighted FR of rows of referred energy."""
    counted = sums["injected_kwh"] - sums["unreferred_kwh"]
    return sums["referred_kwh"] / counted.where(counted > 10.0**-DECIMALS)


def renewal_by_month(
    matrix: FrMatrix, hourly: pd.DataFrame, injections_kw: pd.DataFrame, unread: Collection[str] = ()
) -> pd.DataFrame:
    """For each month: its hours of high demand, the plants that joined or left, and whether a new matrix is due.

    A plant has joined if it injects and the matrix does not name it, and has left if it is named and injects nothing
    from that month on. Those in `unread` are still on the feeder, with no series.
    """
    month = pd.DatetimeIndex(hourly["time"]).tz_localize(None).to_period("M")
    limit = matrix.grid.demand.high_kw * (1 + RENEWAL_EXCESS)
    demand = hourly["demand_kw"].round(DECIMALS)
    high = (demand >= round(limit, DECIMALS)).groupby(month).sum()
    months = high.index
    hours = months.days_in_month.to_numpy() * 24

    injecting = (injections_kw > 0).groupby(injections_kw.index.tz_localize(None).to_period("M")).any()
    named = matrix.plants if matrix.plants is not None else tuple(injecting.columns)
    plants = list(dict.fromkeys([*injecting.columns, *named]))
    injecting = injecting.reindex(index=months, columns=plants, fill_value=False)
    still_to_inject = injecting[::-1].cummax()[::-1]
    joined = [", ".join(name for name in plants if row[name] and name not in named) for _, row in injecting.iterrows()]
    watched = [name for name in named if name not in unread]
    left = [", ".join(name for name in watched if not row[name]) for _, row in still_to_inject.iterrows()]
    if matrix.plants is None:
        left = [""] * len(months)

    table = pd.DataFrame(
        {
            "feeder": matrix.feeder,
            "year": months.year,
            "month": months.month,
            "measured_hours": demand.groupby(month).count().to_numpy(),
            "limit_kw": limit,
            "high_hours": high.to_numpy(),
            "high_pct": 100 * high.to_numpy() / hours,
            "joined": joined,
            "left": left,
        }
    )
    return table.assign(due=(table["high_pct"] >= 100 * RENEWAL_HOURS) | (table["joined"] + table["left"] != ""))
