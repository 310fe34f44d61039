"""A feeder's account: what enters it in each hour, and where that goes. An hour that failed is zero throughout."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.analyses.balance.method import lv_losses
from gridloss.analyses.balance.method.alerts import NEGLIGIBLE_SHARE
from gridloss.analyses.balance.method.bills import UNCLASSIFIED, BillGroup, billed_kw
from gridloss.analyses.balance.method.lv_losses import LvLosses
from gridloss.demand.calendar import Calendar
from gridloss.demand.feeder import Feeder
from gridloss.formulas import ratio

LEVEL_OF = {
    **dict.fromkeys(("mv_lines", "regulators", "transformers_no_load", "transformers_load"), "mv"),
    **dict.fromkeys(("lv_lines", "service_drops", "meters"), "lv"),
}


class Zones(NamedTuple):
    """`monthly` is as `lv_losses_monthly`."""

    monthly: pd.DataFrame
    is_circuit: bool


@dataclass(frozen=True)
class Account:
    """Hourly kW. `head` is complex. Unless the non-technical loss `is_known`, the account closes without one.

    `lv_from_unbilled` is the kWh that unbilled energy adds each month to the zones' losses.
    """

    head: np.ndarray
    generation: np.ndarray
    losses: dict[str, np.ndarray]
    billed: dict[BillGroup, np.ndarray]
    is_known: bool
    lv_from_unbilled: np.ndarray | float = 0.0

    @property
    def supplied(self) -> np.ndarray:
        return self.head.real + self.generation

    @property
    def technical(self) -> np.ndarray:
        return np.sum(list(self.losses.values()), axis=0)

    @property
    def all_billed(self) -> np.ndarray:
        return sum(self.billed.values(), np.zeros(len(self.head)))

    @property
    def non_technical(self) -> np.ndarray:
        return self.supplied - self.technical - self.all_billed


def open_account(
    feeder: Feeder, hourly: pd.DataFrame, is_known: bool, zones: Zones | None, limits: tuple[float, ...]
) -> Account:
    """`hourly` is the feeder's part of that table. With `zones`, the LV losses are theirs."""
    solved = hourly["converged"].to_numpy(bool)

    def column(name: str) -> np.ndarray:
        return np.where(solved, hourly[name].to_numpy(float), 0)

    billed = billed_kw(feeder, limits)
    account = Account(
        head=column("head_kw") + 1j * column("head_kvar"),
        generation=column("generation_kw"),
        losses={name: column(f"{name}_kw") for name in LEVEL_OF},
        billed={group: kw * solved for group, kw in billed.items()},
        is_known=is_known,
    )
    if zones is not None:
        monthly = zones.monthly[zones.monthly["feeder"] == feeder.name]
        lv = lv_losses.on_the_hours(monthly, billed, feeder.calendar)
        from_flow = zones.is_circuit and account.losses["lv_lines"].any()
        lv = lv_losses.as_the_flow(lv, monthly, account.losses) if from_flow else lv
        lv = LvLosses(*(kw * solved for kw in vars(lv).values()))
        account = replace(account, losses=account.losses | lv.by_category())
        if is_known and zones.is_circuit and not from_flow:
            account = _with_unbilled_current(account, lv, feeder.calendar)
    if is_known:
        return account
    remainder = np.abs(account.non_technical).sum() > NEGLIGIBLE_SHARE * np.abs(account.supplied).sum()
    if not (feeder.head.sets_the_load and remainder):
        # A solved head lacks what is outside the flow, such as the meters.
        return replace(account, head=account.head - account.non_technical)
    rest = BillGroup("lv", UNCLASSIFIED, -1, True)
    return replace(account, billed=account.billed | {rest: account.billed.get(rest, 0) + account.non_technical})


def _with_unbilled_current(account: Account, lv: LvLosses, calendar: Calendar) -> Account:
    """The account with LV losses for all that flows, in place of those for the bills."""
    nothing = np.zeros(len(calendar))
    rise = lv_losses.rise_per_kw(account.billed, nothing)
    unbilled = lv.unbilled_kw(account.non_technical, rise)
    # A hot hour adds loss too. What unbilled energy causes is the part of the month's mean rise.
    scaled = sum((kw for group, kw in account.billed.items() if group.scaled), nothing)
    rate = ratio(calendar.by_month(scaled + unbilled), calendar.by_month(scaled), otherwise=1)[calendar.month_index] - 1
    caused = lv.added_by((1 + rise * rate * scaled).clip(0))
    losses = account.losses | lv.by_category((1 + rise * unbilled).clip(0))
    return replace(account, losses=losses, lv_from_unbilled=calendar.by_month(caused))


def billed_by_day(account: Account, calendar: Calendar) -> dict[BillGroup, np.ndarray]:
    """The bills, shared among the days of their month as the energy that reaches the customers is.

    No bill is for a day, and a mean curve knows nothing of a hot one. Left on their curves, the bills would pass all
    of a peak day's excess off as non-technical.
    """
    day = pd.factorize(calendar.clock.normalize())[0]
    scaled = sum((kw for group, kw in account.billed.items() if group.scaled), np.zeros(len(day)))
    reaching = ratio(np.bincount(day, scaled + account.non_technical), np.bincount(day, scaled), otherwise=1).clip(0)[
        day
    ]

    def moved(kw: np.ndarray) -> np.ndarray:
        before, after = calendar.by_month(kw), calendar.by_month(kw * reaching)
        return np.where(
            (after > 0)[calendar.month_index],
            kw * reaching * ratio(before, after, otherwise=1)[calendar.month_index],
            kw,
        )

    return {group: moved(kw) if group.scaled else kw for group, kw in account.billed.items()}
