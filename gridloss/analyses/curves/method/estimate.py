"""The estimated daily curves of customers, and of the transformers and feeders that gather them.

A customer's mean is m(t)·b and its deviation d(t)·b, with b a month's kWh / 720. Means add, and variances add.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from gridloss.clock import clock_minutes, clock_texts
from gridloss.columns.spec import DAY_TYPES, MONTHLY_KWH
from gridloss.demand.calendar import Calendar
from gridloss.demand.curves import Curves, choose_curves, hourly_curves
from gridloss.demand.day_curves import MONTH_HOURS, WEEK_SHARES
from gridloss.demand.energy import spread_energy
from gridloss.findings import Findings, FindingsAsWarnings

SLOTS = pd.DataFrame({"day_type": np.repeat(DAY_TYPES, 24), "time": clock_texts(range(0, 1440, 60)) * 3})


@dataclass(frozen=True)
class CustomerCurves:
    """Customers as a row of `mean` and `std` (curves × 72 hours, per unit) and a `base_kw` for each calendar month."""

    curve: np.ndarray
    base_kw: np.ndarray
    mean: np.ndarray
    std: np.ndarray

    def moments(self, group: np.ndarray, count: int, month: int | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the deviation of each group's demand [kW], as groups × 72 hours::

            μ(t) = Σ m(t) · b
            σ(t)² = Σ (d(t) · b)²

        Parameters
        ----------
        group : ndarray
            Each customer's group, or −1 for none.
        count : int
            How many groups there are.
        month : int or ndarray
            The month whose base power b [kW] is taken, from 1 to 12: one for all, or one for each group.

        References
        ----------
        "Estimación de curvas de demanda de consumidores, transformadores de distribución y alimentadores primarios en
        sistemas de distribución", equations 4 and 5, and section 2.3.
        """
        from scipy.sparse import csr_array

        rows = np.flatnonzero(group >= 0)
        base = self.base_kw[rows, np.broadcast_to(month, count)[group[rows]] - 1]
        # The bases of the customers that share a group and a curve are added first.
        where = (group[rows], self.curve[rows])
        shape = (count, len(self.mean))
        mean = csr_array((base, where), shape) @ self.mean
        variance = csr_array((base**2, where), shape) @ self.std**2
        return mean, np.sqrt(variance)


def population_of(customers: pd.DataFrame, curves: Curves, findings: Findings) -> CustomerCurves:
    """Each curve is first scaled to a week's mean of 1. A street light with no energy runs at its nameplate power."""
    curve = choose_curves(customers, curves, "customers", findings)
    scale = np.maximum(curves.mean @ np.repeat(WEEK_SHARES / 24, 24), 1e-300)[:, None]
    mean, std = curves.mean / scale, np.nan_to_num(curves.std) / scale
    kwh = customers[list(MONTHLY_KWH)].to_numpy(float, copy=True)
    unbilled = np.isnan(kwh).all(axis=1)
    lamp_kwh = customers["kw"].to_numpy(float) / np.maximum(mean.max(axis=1), 1)[curve] * MONTH_HOURS
    others = (customers["kwh"] / 12).fillna(pd.Series(lamp_kwh, customers.index))
    kwh[unbilled] = others.fillna(customers["p_mw"] * 1000 * MONTH_HOURS).to_numpy(float)[unbilled, None]
    return CustomerCurves(curve, np.nan_to_num(kwh, copy=False) / MONTH_HOURS, mean, std)


def population_in_flow(customers: pd.DataFrame, curves: Curves, calendar: Calendar) -> CustomerCurves:
    """The same customers as a flow has them, in the months of `calendar`. They have no deviations."""
    spread = spread_energy(customers, curves, calendar, "customers", Findings())
    base_kw = np.zeros((len(customers), 12))
    base_kw[:, calendar.months.month - 1] = spread.kw
    return CustomerCurves(spread.curve, base_kw, curves.mean, np.zeros_like(curves.mean))


def k_of(probability: float) -> float:
    """The k for which a normal demand stays under μ + k·σ.

    Parameters
    ----------
    probability : float
        That it does [pu]. For 0.9, k = 1.28, which the source rounds to 1.3.

    References
    ----------
    "Estimación de curvas de demanda de consumidores, transformadores de distribución y alimentadores primarios en
    sistemas de distribución", equation 6.
    """
    return NormalDist().inv_cdf(probability)


def peaks(
    population: CustomerCurves,
    group: np.ndarray,
    months: Sequence[int],
    k: float,
    factors: dict[int, np.ndarray] | None = None,
    feeder: np.ndarray | None = None,
) -> pd.DataFrame:
    """Each group's highest μ + k·σ: its `month`, `slot`, `mean_kw`, `std_kw` and `level_kw`.

    With `factors` (by month, feeders × 72) and each group's `feeder`, `corrected_kw` is the highest once corrected.
    """
    count = int(group.max(initial=-1)) + 1
    rows, best, corrected = np.arange(count), np.full((count, 5), -np.inf), np.full(count, np.nan)
    for month in months:
        mean, std = population.moments(group, count, month)
        level = mean + k * std
        slot = level.argmax(axis=1)
        found = np.c_[np.full(count, month), slot, mean[rows, slot], std[rows, slot], level[rows, slot]]
        best = np.where((found[:, -1] > best[:, -1])[:, None], found, best)
        if factors and month in factors:
            corrected = np.fmax(corrected, np.fmax.reduce(level * factors[month][feeder], axis=1))
    table = pd.DataFrame(best, columns=["month", "slot", "mean_kw", "std_kw", "level_kw"])
    return table.astype({"month": int, "slot": int}).assign(corrected_kw=corrected)


def curve_table(population: CustomerCurves, group: np.ndarray, months: np.ndarray, k: float) -> pd.DataFrame:
    """72 rows for each group, in its own month, indexed by the group."""
    count = len(months)
    mean, std = (values.ravel() for values in population.moments(group, count, months))
    table = SLOTS.iloc[np.tile(SLOTS.index, count)].set_axis(np.repeat(np.arange(count), len(SLOTS)))
    return table.assign(mean_kw=mean, std_kw=std, level_kw=mean + k * std)


def estimate_demand(
    customers: pd.DataFrame, curves: pd.DataFrame, by: str = "id", probability: float = 0.9
) -> pd.DataFrame:
    """The daily demand curves of customers without interval meters, alone or in groups such as a transformer's.

    Parameters
    ----------
    customers : DataFrame
        A row for each customer: its monthly energy ``kwh_month`` [kWh] and the column named in ``by``. It may have
        ``id``, and ``class`` or ``curve``, which choose its curve.
    curves : DataFrame
        Per-unit curves, as ``curves_from_readings`` makes them: ``curve``, ``day_type``, ``time`` ("HH:MM"), ``mean``
        and ``std`` [pu], and perhaps ``class``, ``kwh_from`` and ``kwh_to`` [kWh].
    by : str, default "id"
        The column of ``customers`` that groups them.
    probability : float, default 0.9
        That the demand stays under ``level_kw`` [pu].

    Returns
    -------
    DataFrame
        For each group, ``day_type`` and hour (``time``): ``mean_kw``, ``std_kw`` and ``level_kw`` [kW].

    Notes
    -----
    With the per-unit mean m(t) and deviation d(t) of each customer's curve, and k from the normal distribution::

        b = kwh_month / (24 · 30)
        μ(t) = Σ m(t) · b
        σ(t)² = Σ (d(t) · b)²
        level(t) = μ(t) + k · σ(t)

    References
    ----------
    "Estimación de curvas de demanda de consumidores, transformadores de distribución y alimentadores primarios en
    sistemas de distribución", sections 2.2 and 2.3, equations 3 to 7.
    """
    findings = FindingsAsWarnings()
    minutes = clock_minutes(curves["time"])
    shapes = hourly_curves(curves.assign(time=minutes), findings)
    findings.refuse_if_errors()
    frame = customers.reindex(columns=["id", "kw", "p_mw", *MONTHLY_KWH]).assign(kwh=customers["kwh_month"] * 12)
    frame = frame.assign(level="lv", **{name: customers.get(name) for name in ("class", "curve")})
    population = population_of(frame, shapes, findings)
    group, names = pd.factorize(customers[by], sort=True)
    any_month = np.ones(len(names), int)
    table = curve_table(population, group, any_month, k_of(probability))
    return table.set_axis(pd.Index(names[table.index], name=by)).reset_index()
