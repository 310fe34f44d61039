"""A synthetic year of demand and solar output, hour by hour."""

import numpy as np
import pandas as pd

from gridloss.columns.spec import MONTHLY_KWH
from gridloss.countries import COUNTRIES
from gridloss.demand.calendar import Calendar, holidays_of, hours_between
from gridloss.formulas import METER_W, tan_phi
from gridloss.synthetic.shapes import curve_table, wander

YEAR = 2025
POWER_FACTOR = 0.93
METER_KW = METER_W / 1000


def year_calendar(country: str) -> Calendar:
    first, last = pd.Timestamp(YEAR, 1, 1).date(), pd.Timestamp(YEAR, 12, 31).date()
    return Calendar(hours_between(first, last, COUNTRIES[country].timezone), holidays_of(country, (), [YEAR]))


def stamps(calendar: Calendar) -> np.ndarray:
    """Local times with their offset, which tells apart the hour that comes twice when clocks go back."""
    return np.array([time.isoformat(" ", "minutes") for time in calendar.time], dtype=object)


def hourly_curves(calendar: Calendar) -> dict[str, np.ndarray]:
    return {str(name): rows["mean"].to_numpy()[calendar.slot] for name, rows in curve_table().groupby("curve")}


def spread_bills(monthly_kwh: np.ndarray, shape: np.ndarray, calendar: Calendar) -> np.ndarray:
    """Hourly kW in proportion to `shape` that add up to each month's energy."""
    month = calendar.month_index
    return shape * (monthly_kwh / np.bincount(month, shape))[month]


def is_metered_lv(customers: pd.DataFrame) -> pd.Series:
    return (customers["level"] == "lv") & (customers["class"] != "lighting")


def true_load_kw(
    customers: pd.DataFrame, theft: float, curves: dict[str, np.ndarray], weather: np.ndarray, calendar: Calendar
) -> np.ndarray:
    """All that a feeder's customers, lamps and meters draw. LV customers take `theft` times their bills unbilled."""
    metered = is_metered_lv(customers)
    used = customers[list(MONTHLY_KWH)].mul(1 + theft * metered, axis=0).groupby(customers["curve"]).sum()
    lamps_kw = customers["kw"].sum() * curves["lamp"] / curves["lamp"].max()
    load_kw = lamps_kw + METER_KW * metered.sum()
    for curve, monthly_kwh in used.drop(index="lamp", errors="ignore").iterrows():
        load_kw = load_kw + spread_bills(monthly_kwh.to_numpy(), curves[str(curve)] * weather, calendar)
    return load_kw


def busbar_pu(set_pu: float, load_kw: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A substation's voltage, which sags a little with load and drifts within its tap changer's dead band."""
    return (set_pu - 0.01 * (load_kw / load_kw.mean() - 1) + 0.003 * wander(len(load_kw), 6, rng)).round(3)


def estimated_head(
    load_kw: np.ndarray, generation_kw: np.ndarray, no_load_kw: float, load_loss_share: float
) -> dict[str, np.ndarray]:
    """Head P and Q without a flow: losses grow with the square of the load, up to that share of its energy."""
    loss_kw = load_loss_share * load_kw**2 * load_kw.sum() / (load_kw**2).sum()
    q_kvar = load_kw * tan_phi(POWER_FACTOR) + 1.5 * loss_kw
    return {"p_kw": (load_kw + no_load_kw + loss_kw - generation_kw).round(1), "q_kvar": q_kvar.round(1)}
