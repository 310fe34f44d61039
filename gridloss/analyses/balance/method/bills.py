"""A feeder's bills by category and block, hour by hour."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.columns.spec import MONTHLY_KWH
from gridloss.demand.feeder import Feeder

UNCLASSIFIED, LIGHTING = "unclassified", "lighting"


class BillGroup(NamedTuple):
    """`block` is a position in `block_names`, or -1. `scaled` customers are those that take the unbilled energy."""

    level: str
    category: str
    block: int
    scaled: bool


def block_names(limits: tuple[float, ...]) -> list[str]:
    bounded = [f"{low:g}-{high:g}" for low, high in zip((0, *limits), limits, strict=False)]
    return [*bounded, f">{limits[-1]:g}"] if limits else []


def billed_kw(feeder: Feeder, limits: tuple[float, ...]) -> dict[BillGroup, np.ndarray]:
    """Each month, an LV customer is in the block of that month's bill. A block includes its upper limit."""
    bills, load, calendar = feeder.bills, feeder.net["load"], feeder.calendar
    category, names = pd.factorize(load["class"].astype(object).fillna(UNCLASSIFIED).to_numpy()[bills.row])
    is_lv = (load["level"] == "lv").to_numpy()[bills.row]
    has_blocks = is_lv & (names != LIGHTING)[category] & bool(limits)
    monthly = load[list(MONTHLY_KWH)].to_numpy(float)[bills.row]
    usual = np.where(np.isnan(monthly).all(axis=1), load["kwh"].to_numpy(float)[bills.row] / 12, 0)

    sizes, shapes = (2, len(names), len(limits) + 2, 2), len(bills.shapes)
    found: dict[int, np.ndarray] = {}
    for index, month in enumerate(calendar.months):
        hours = calendar.month_index == index
        whole_month = bills.shapes[:, hours].mean(axis=1) * 24 * month.days_in_month
        kwh = np.where(np.isnan(monthly[:, month.month - 1]), usual, monthly[:, month.month - 1])
        kwh = np.where(np.isnan(kwh), bills.p_kw[:, index] * whole_month[bills.shape], kwh)
        block = np.where(has_blocks, np.searchsorted(limits, kwh) + 1, 0)
        group, keys = pd.factorize(np.ravel_multi_index((is_lv, category, block, bills.is_scaled), sizes))
        weights = np.bincount(group * shapes + bills.shape, bills.p_kw[:, index], len(keys) * shapes)
        for key, kw in zip(keys, weights.reshape(len(keys), shapes) @ bills.shapes[:, hours], strict=True):
            found.setdefault(key, np.zeros(len(calendar)))[hours] = kw

    def named(key: int) -> BillGroup:
        lv, name, block, scaled = np.unravel_index(key, sizes)
        return BillGroup("lv" if lv else "mv", str(names[name]), int(block) - 1, bool(scaled))

    return {named(key): kw for key, kw in found.items() if kw.any()}
