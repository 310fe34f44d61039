"""Applies a matrix to injections, and says when the norm calls for a new one."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gridloss.analyses.fr.method.windows import DECIMALS, FrMatrix, interval_numbers

# A new matrix is due when demand passes Dmax by this share, in this share of a month's data.
RENEWAL_EXCESS = 0.10
RENEWAL_HOURS = 0.10


def apply_matrix(
    matrix: FrMatrix, head_kw: pd.Series, generation_kw: pd.Series, injecting: pd.Series | None = None
) -> pd.DataFrame:
    """Each hour's demand, window and FR.

    Parameters
    ----------
    matrix : FrMatrix
        The feeder's matrix.
    head_kw : Series
        The power at the feeder's head, by hour [kW]. It is negative towards the substation. The result has its time
        zone.
    generation_kw : Series
        G, the output of all the PMGD together, by hour [kW].
    injecting : Series of bool, optional
        True in each hour in which any plant injects. Such an hour gets an FR even if G is zero or less, which happens
        when one plant injects 50 kW while another consumes 60 kW. By default, only hours with G above zero get one.

    Returns
    -------
    DataFrame
        For each hour (``time``): ``demand_kw`` [kW], the two intervals, ``fr`` [pu], and whether the hour is
        ``outside`` the matrix, in which case it has the nearest window. An hour that lacks either power has no FR.

    Notes
    -----
    By the matrix's ``demand_definition``; the second form follows from the definition of FR::

        D = head + G          "head_plus_generation"
        D = head + G · FR     "flow_without_pmgd"

    References
    ----------
    CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, article 4-8.
    """
    head, generation = head_kw.align(generation_kw)
    head_values = head.to_numpy(float)
    injected = generation.to_numpy(float)
    demand = head_values + injected
    if matrix.demand_definition == "flow_without_pmgd":
        first_guess = np.nan_to_num(matrix.look_up(injected, demand), nan=1.0)
        demand = head_values + injected * first_guess
    needs_factor = np.round(injected, DECIMALS) > 0
    if injecting is not None:
        needs_factor |= injecting.reindex(head.index, fill_value=False).to_numpy(bool)
    counts = needs_factor & np.isfinite(demand)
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
    """Each plant's energy by month, as injected and as referred to the primary substation.

    Parameters
    ----------
    hourly : DataFrame
        One feeder's ``time``, ``feeder`` and ``fr`` [pu], as ``apply_matrix`` gives them. The months are those of its
        time zone.
    injections_kw : DataFrame
        A column for each plant, by hour [kW]. What a plant draws is not referred.
    at_unity : collection of str, optional
        The plants that are settled at FR = 1, because they have a loss agreement.
    price_per_mwh : Series, optional
        The price of energy in each hour [any currency per MWh].

    Returns
    -------
    DataFrame
        For each ``plant``, ``year`` and ``month``: ``injected_kwh``, ``referred_kwh`` and their mean ``fr``. What was
        injected in hours with no FR is ``unreferred_kwh``, and what the plant drew is ``drawn_kwh``.
        With prices, it also has ``worth``, the FR's part of that as ``fr_worth``, and what was referred in hours with
        no price as ``unpriced_kwh``.

    Notes
    -----
    Over the hours of each month::

        referred = Σ injected · FR
        worth = Σ injected · FR · price / 1000

    References
    ----------
    CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, articles 4-1, 4-3 and 4-8.
    """
    factor = hourly.set_index("time")["fr"].reindex(injections_kw.index)
    factors = pd.DataFrame({plant: 1.0 if plant in at_unity else factor for plant in injections_kw}, factor.index)
    return energy_by_month(hourly["feeder"].iloc[0], injections_kw, factors, price_per_mwh)


def energy_by_month(
    feeder: str, injections_kw: pd.DataFrame, factors: pd.DataFrame, price_per_mwh: pd.Series | None
) -> pd.DataFrame:
    """The same, from each plant's own FR in each hour."""
    time, parts = pd.DatetimeIndex(injections_kw.index), []
    for plant, output in injections_kw.items():
        injected = np.maximum(output.to_numpy(float), 0)
        referred = injected * factors[plant].to_numpy()
        columns = {
            "injected_kwh": injected,
            "referred_kwh": referred,
            "unreferred_kwh": np.where(np.isnan(referred), injected, 0),
            "missing_hours": np.isnan(injected),
            "drawn_kwh": injected - output.to_numpy(float),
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
    table = pd.concat(parts, ignore_index=True).assign(feeder=feeder)
    return table[["feeder", "plant", *table.columns[:-2]]]


def mean_factor(sums: pd.DataFrame) -> pd.Series:
    """The energy-weighted FR of rows of referred energy."""
    counted = sums["injected_kwh"] - sums["unreferred_kwh"]
    return sums["referred_kwh"] / counted.where(counted > 10.0**-DECIMALS)


def renewal_by_month(
    matrix: FrMatrix, hourly: pd.DataFrame, injections_kw: pd.DataFrame, unread: Collection[str] = ()
) -> pd.DataFrame:
    """For each month: its hours of high demand, the plants that joined or left, and whether a new matrix is due::

        due if D ≥ 1.10 · Dmax in 10 % or more of the month's data, or if a plant joined or left

    Parameters
    ----------
    matrix : FrMatrix
        It gives Dmax [kW], and the plants that it was calculated for.
    hourly : DataFrame
        ``time`` and ``demand_kw`` [kW]. An hour with no demand is not among the month's data.
    injections_kw : DataFrame
        A column for each plant, by hour [kW]. A plant has joined if it injects and the matrix does not name it. It has
        left if it is named and injects nothing from that month on.
    unread : collection of str
        The plants that are still on the feeder, with no series.

    References
    ----------
    CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, article 4-9.
    """
    month = pd.DatetimeIndex(hourly["time"]).tz_localize(None).to_period("M")
    limit = matrix.grid.demand.high_kw * (1 + RENEWAL_EXCESS)
    demand = hourly["demand_kw"].round(DECIMALS)
    high = (demand >= round(limit, DECIMALS)).groupby(month).sum()
    months = high.index
    measured = demand.groupby(month).count()

    injecting = (injections_kw > 0).groupby(injections_kw.index.tz_localize(None).to_period("M")).any()
    named = matrix.plants if matrix.plants is not None else tuple(injecting.columns)
    plants = list(dict.fromkeys([*injecting.columns, *named]))
    injecting = injecting.reindex(index=months.union(injecting.index), columns=plants, fill_value=False)
    still_to_inject = injecting[::-1].cummax()[::-1].loc[months]
    injecting = injecting.loc[months]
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
            "measured_hours": measured.to_numpy(),
            "limit_kw": limit,
            "high_hours": high.to_numpy(),
            "high_pct": (100 * high / measured).to_numpy(),
            "joined": joined,
            "left": left,
        }
    )
    return table.assign(due=(table["high_pct"] >= 100 * RENEWAL_HOURS) | (table["joined"] + table["left"] != ""))
