"""The zones' LV losses, hour by hour.

The zones know the bills alone. The published methods stand as they are; `circuit`, which is to follow a power flow,
is carried over to the current that the head shows.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gridloss.analyses.balance.method.bills import LIGHTING, BillGroup
from gridloss.demand.calendar import Calendar
from gridloss.formulas import ratio

_LINE_ITEMS = ("lines", "lighting", "interaction")


@dataclass(frozen=True)
class LvLosses:
    """Hourly kW on billed energy. The lines have a part in the square of the current, a linear one and a steady one."""

    lines_square: np.ndarray
    lines_linear: np.ndarray
    lines_steady: np.ndarray
    drops: np.ndarray
    meters: np.ndarray

    def by_category(self, current: np.ndarray | float = 1.0) -> dict[str, np.ndarray]:
        """With `current` times the billed current of the LV customers."""
        lines = self.lines_square * current**2 + self.lines_linear * current + self.lines_steady
        return {"lv_lines": lines, "service_drops": self.drops * current**2, "meters": self.meters}

    def added_by(self, current: np.ndarray) -> np.ndarray:
        return (self.lines_square + self.drops) * (current**2 - 1) + self.lines_linear * (current - 1)

    def unbilled_kw(self, remainder_kw: np.ndarray, rise: np.ndarray) -> np.ndarray:
        """The u for which u + `added_by`(1 + `rise` · u) is the remainder that the losses on bills leave."""
        square = self.lines_square + self.drops
        a, b = square * rise**2, 1 + (2 * square + self.lines_linear) * rise
        return 2 * remainder_kw / (b + np.sqrt(np.maximum(b**2 + 4 * a * remainder_kw, 0)))


def on_the_hours(monthly: pd.DataFrame, billed: dict[BillGroup, np.ndarray], calendar: Calendar) -> LvLosses:
    """A feeder's monthly losses, laid on the hours as the squares of the billed currents that cause them."""
    nothing = np.zeros(len(calendar))
    lights, customers = (np.abs(_lv_kw(billed, nothing, lit)) for lit in (True, False))
    month_hours = calendar.whole_months.by_month(np.ones(len(calendar.whole_months)))

    def hourly(item: str, shape: np.ndarray) -> np.ndarray:
        kwh = monthly[monthly["item"] == item].groupby("month")["energy_kwh"].sum()
        mean_kw = kwh.reindex(calendar.months.month, fill_value=0).to_numpy() / month_hours
        mean = (calendar.by_month(shape) / calendar.by_month(nothing + 1))[calendar.month_index]
        return mean_kw[calendar.month_index] * ratio(shape, mean, otherwise=1)

    return LvLosses(
        lines_square=hourly("lines", customers**2),
        lines_linear=hourly("interaction", customers * lights),
        lines_steady=hourly("lighting", lights**2),
        drops=hourly("service_drops", customers**2),
        meters=hourly("meters", nothing),
    )


def as_the_flow(losses: LvLosses, monthly: pd.DataFrame, flow: dict[str, np.ndarray]) -> LvLosses:
    """Where `circuit` is the study's own flow, scaled to a year, this takes it back to the hours that were solved."""
    hours, nothing = len(losses.meters), np.zeros_like(losses.meters)
    kwh = monthly.loc[monthly["item"].isin(_LINE_ITEMS), "energy_kwh"].sum() * (1 if hours == 8784 else hours / 8760)
    drops = flow["service_drops"] if flow["service_drops"].any() else losses.drops
    lines = flow["lv_lines"] * kwh / flow["lv_lines"].sum()
    return replace(losses, lines_square=nothing, lines_linear=nothing, lines_steady=lines, drops=drops)


def rise_per_kw(billed: dict[BillGroup, np.ndarray], nothing: np.ndarray) -> np.ndarray:
    """How much the LV customers' current grows, per unit, with each unbilled kW. MV customers may take a part."""
    scaled = {group: kw for group, kw in billed.items() if group.scaled}
    below = sum(scaled.values(), nothing) * _lv_kw(billed, nothing, False)
    return ratio(_lv_kw(scaled, nothing, False), below, otherwise=0).clip(0)


def _lv_kw(billed: dict[BillGroup, np.ndarray], nothing: np.ndarray, lit: bool) -> np.ndarray:
    return sum((kw for key, kw in billed.items() if key.level == "lv" and (key.category == LIGHTING) == lit), nothing)
