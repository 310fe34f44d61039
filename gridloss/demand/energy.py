"""Spreads each customer's or generator's monthly energy over the real calendar, by its curve."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridloss.columns.spec import MONTHLY_KWH
from gridloss.columns.words import NOT_RUNNING
from gridloss.demand.calendar import Calendar
from gridloss.demand.curves import Curves, choose_curves
from gridloss.findings import Findings, Kind
from gridloss.text import some_of

NO_ENERGY = Kind(
    "energy_missing",
    "warning",
    "{count:,} elements have neither energy nor a series, and count as zero ({ids}). Give their kwh, or a series.",
    "{count:,} elementos no tienen energía ni serie, y cuentan como cero ({ids}). Indique sus kwh o una serie.",
    grave=True,
)
MONTHS_MISSING = Kind(
    "energy_months_missing",
    "warning",
    "{count:,} elements have no energy for some month of the period, which counts as zero ({ids}). "
    "Fill in those months if they did draw or generate.",
    "{count:,} elementos no tienen energía en algún mes del período, que cuenta como cero ({ids}). "
    "Complete esos meses si hubo consumo o generación.",
)
TOTAL_DIFFERS = Kind(
    "energy_total_differs",
    "warning",
    "{count:,} elements have a yearly kwh that is not the sum of their twelve months, and the months are used ({ids}). "
    "Remove the columns that are wrong.",
    "{count:,} elementos tienen un kwh anual que no es la suma de sus doce meses, y se usan los meses ({ids}). "
    "Quite las columnas erróneas.",
)
NEGATIVE = Kind(
    "energy_negative",
    "warning",
    "{count:,} elements have negative energy in some month, {kwh:,.0f} kWh in all, which flows as given ({ids}). "
    "If it is a billing correction, put it in the month that it corrects.",
    "{count:,} elementos tienen energía negativa en algún mes, {kwh:,.0f} kWh en total, que fluye tal cual ({ids}). "
    "Si es una refacturación, póngala en el mes que corrige.",
)
ABOVE_RATING = Kind(
    "generator_above_rating",
    "warning",
    "Its output reaches {peak_kw:,.1f} kW, above its {kw:,.1f} kW, and is used as given. Check its kw, its output and "
    "their units.",
    "Su producción llega a {peak_kw:,.1f} kW, sobre sus {kw:,.1f} kW, y se usa tal cual. Revise kw, su producción y "
    "las unidades.",
)


@dataclass(frozen=True)
class Spread:
    """An element's power in an hour is `kw[element, month]` times `curves.mean[curve[element], slot]`."""

    curve: np.ndarray
    kw: np.ndarray


def spread_energy(elements: pd.DataFrame, curves: Curves, calendar: Calendar, layer: str, findings: Findings) -> Spread:
    """Each month's energy comes out exact. `elements` are customers or generators, as a layer or a table of the net.

    A street light with no energy runs at its nameplate `kw`; anything else with none, at `p_mw` if it has that column.
    """
    ids = elements["name" if "name" in elements else "id"].to_numpy()
    months = calendar.months
    # Column by column, since a country's bills are large.
    bills = [elements[name].to_numpy(float) for name in MONTHLY_KWH]
    yearly = elements["kwh"].to_numpy(float)
    by_month = np.logical_or.reduce([np.isfinite(bill) for bill in bills])
    share = months.days_in_month / (365 + months.is_leap_year)
    kwh = np.array([bills[month - 1] for month in months.month]).T
    kwh[~by_month] = np.outer(yearly[~by_month], share)
    contradicted = np.abs(sum(bills) - yearly) > 0.01 * np.abs(yearly) + 12  # each bill may be rounded
    billed = by_month | np.isfinite(yearly)
    lamp = ~billed & elements["kw"].notna().to_numpy() & (layer == "customers")
    steady_kw = elements["p_mw"].to_numpy(float) * 1000 if "p_mw" in elements else np.full(len(elements), np.nan)
    steady = ~billed & ~lamp & np.isfinite(steady_kw)

    def report(kind: Kind, marked: np.ndarray, **values: Any) -> None:
        if marked.any():
            findings.add(kind, layer, count=int(marked.sum()), ids=some_of(ids[marked]), **values)

    not_running = elements["stage"].isin(NOT_RUNNING).to_numpy() if "stage" in elements else np.False_
    report(NO_ENERGY, ~billed & ~lamp & ~steady & ~not_running)
    report(MONTHS_MISSING, by_month & np.isnan(kwh).any(axis=1))
    report(TOTAL_DIFFERS, contradicted)
    report(NEGATIVE, np.logical_or.reduce(kwh < 0, axis=1), kwh=kwh[kwh < 0].sum())

    curve = np.full(len(elements), curves.generic("flat"))
    shaped = billed | lamp | (steady & elements["curve"].notna().to_numpy())
    curve[shaped] = choose_curves(elements if shaped.all() else elements[shaped], curves, layer, findings)
    whole = calendar.whole_months
    hours = np.bincount(whole.slot * len(months) + whole.month_index, minlength=72 * len(months)).reshape(72, -1)
    area, peak = np.maximum(curves.mean @ hours, 1e-300), np.maximum(curves.mean.max(axis=1), 1e-300)
    kw = kwh
    for month, column in enumerate(kw.T):
        column[:] = np.nan_to_num(column) / area[curve, month]
    kw[lamp] = (elements["kw"].to_numpy(float)[lamp] / peak[curve[lamp]])[:, None]
    kw[steady] = steady_kw[steady, None]
    if layer == "generators":
        report_above_rating(elements[billed], (kw.max(axis=1) * peak[curve])[billed], findings)
    return Spread(curve, kw)


def report_above_rating(generators: pd.DataFrame, peak_kw: np.ndarray, findings: Findings) -> None:
    above = peak_kw > generators["kw"].to_numpy(float) * 1.001
    ids = generators["name" if "name" in generators else "id"]
    findings.add_each(ABOVE_RATING, "generators", ids[above], peak_kw=peak_kw[above], kw=generators["kw"][above])
