"""Non-technical loss by feeder and month."""

import numpy as np
import pandas as pd

from gridloss.analyses.balance import messages
from gridloss.analyses.balance.method.accounts import Account
from gridloss.analyses.balance.method.alerts import NEGLIGIBLE_SHARE
from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings
from gridloss.text import some_of

_ENERGIES = ["supplied_kwh", "billed_kwh", "technical_kwh", "non_technical_kwh"]
CAUSED = "technical_from_unbilled_kwh"


def monthly_rows(feeder: Feeder, account: Account) -> pd.DataFrame:
    """A month that is not `measured` has its head estimated from the other months."""
    calendar, head = feeder.calendar, feeder.head
    hourly = (account.supplied, account.all_billed, account.technical, account.non_technical)
    keys = {"feeder": feeder.name, "year": calendar.months.year, "month": calendar.months.month}
    energies = {name: calendar.by_month(kw) for name, kw in zip(_ENERGIES, hourly, strict=True)}
    measured = (calendar.by_month(np.isfinite(head.p_kw)) > 0) | np.isfinite(head.energy_kwh)
    if head.held_hours is not None:
        measured = calendar.by_month(head.held_hours) > 0
    return pd.DataFrame(keys | energies | {CAUSED: np.nan, "measured": measured})


def ranked_tables(monthly: pd.DataFrame) -> dict[str, pd.DataFrame]:
    feeders = monthly.groupby("feeder")[[*_ENERGIES, CAUSED]].agg(lambda kwh: kwh.sum(skipna=False)).reset_index()
    return {"non_technical": _ranked(feeders, []), "non_technical_monthly": _ranked(monthly, ["year", "month"])}


def _ranked(table: pd.DataFrame, within: list[str]) -> pd.DataFrame:
    """The largest loss comes first."""
    order = [True] * len(within) + [False, True]
    table = table.sort_values([*within, "non_technical_kwh", "feeder"], ascending=order, ignore_index=True)
    share = 100 * table["non_technical_kwh"] / table["supplied_kwh"].where(table["supplied_kwh"] > 0)
    table.insert(table.columns.get_loc(CAUSED), "non_technical_pct", share)
    table.insert(0, "rank", (table.groupby(within).cumcount() if within else table.index) + 1)
    return table


def report_negatives(tables: dict[str, pd.DataFrame], findings: Findings) -> None:
    """A feeder that is negative as a whole, unless `[losses]` has said so; else its negative months."""
    feeders, months = (
        table[table["non_technical_kwh"] < -NEGLIGIBLE_SHARE * table["supplied_kwh"].abs()]
        for table in (tables["non_technical"], tables["non_technical_monthly"])
    )
    said = {finding.id for finding in findings if finding.code == messages.NEGATIVE_ENERGY.code}
    new = feeders[~feeders["feeder"].isin(said)]
    excess, pct = -new["non_technical_kwh"] / 1000, -new["non_technical_pct"]
    findings.add_each(messages.NEGATIVE_ENERGY, "sources", new["feeder"], excess=excess, pct=pct)
    for name, rows in months[~months["feeder"].isin(feeders["feeder"])].groupby("feeder"):
        listed = [f"{year}-{month:02}" for year, month in zip(rows["year"], rows["month"], strict=True)]
        findings.add(messages.NEGATIVE_MONTHS, "sources", name, months=some_of(listed, 12))
