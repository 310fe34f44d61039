"""The stable functions: each checks its arguments as the command does, and calls the method."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridloss.analyses.balance import messages
from gridloss.analyses.balance.columns import CATEGORIES, FEEDER_RESULTS, TECHNICAL_LOSSES
from gridloss.analyses.balance.method import alerts, audit, sheet
from gridloss.analyses.balance.method.sheet import Supply
from gridloss.analyses.balance.method.typed_rows import check_rows, each_once
from gridloss.analyses.balance.settings import BalanceSettings
from gridloss.columns.spec import Column
from gridloss.findings import Findings
from gridloss.read.arguments import Arguments, documented_by, with_columns
from gridloss.settings.base import NotNegative, Positive
from gridloss.text import Text, some_of

_NOT_A_SUPPLY = Text("Give Supply(hours, input_mwh, input_mw)", "Entregue Supply(hours, input_mwh, input_mw)")
_NO_HOURS = Text("Its index lacks the feeders {names}", "A su índice le faltan los alimentadores {names}")
_LOSSES = with_columns(TECHNICAL_LOSSES, "item", "level", "mwh", "mw", required=("item", "level", "mwh"))
_LV_LOSS = Column("lv_loss_mw", "number", "Peak LV loss", "MW")
_AUDITED = replace(FEEDER_RESULTS, columns=(*FEEDER_RESULTS.columns, _LV_LOSS))
_HOURS = with_columns(FEEDER_RESULTS, "feeder", "hours", required=("feeder", "hours"))
_SUMMED = with_columns(FEEDER_RESULTS, *FEEDER_RESULTS.names, required=("peak_mw", "energy_mwh", "loss_mwh"))


@documented_by(sheet.draw_balance)
def draw_balance(
    supply: Supply, losses: pd.DataFrame, categories: pd.DataFrame, non_technical_mwh: float | None = None
) -> dict[str, pd.DataFrame]:
    given = Arguments()
    findings = given.findings
    if not isinstance(supply, Supply):
        given.wrong("supply", _NOT_A_SUPPLY)
        given.refuse_if_errors()
    supply = Supply(
        hours=given.value("supply.hours", supply.hours, Positive),
        input_mwh=given.value("supply.input_mwh", supply.input_mwh, float),
        # Without it there is still an energy balance.
        input_mw=np.nan if pd.isna(supply.input_mw) else given.value("supply.input_mw", supply.input_mw, float),
        generation_mwh=given.value("supply.generation_mwh", supply.generation_mwh, NotNegative),
        generation_mw=given.value("supply.generation_mw", supply.generation_mw, NotNegative),
    )
    non_technical_mwh = given.value("non_technical_mwh", non_technical_mwh, NotNegative | None)
    losses = given.table("losses", losses, _LOSSES)
    categories = given.table("categories", categories, CATEGORIES)
    given.refuse_if_errors()

    if len(losses):
        losses = each_once(losses, "losses", ["item", "level"], findings)
    categories = each_once(categories, "categories", ["category", "block", "level"], findings)
    check_rows(categories, losses, findings)
    typed_losses = losses.assign(origin="typed")
    alerts.check_inputs(supply, typed_losses, categories.assign(factors_from="typed"), non_technical_mwh, findings)
    given.refuse_if_errors()

    tables = sheet.draw_balance(supply, losses, categories, non_technical_mwh)
    alerts.check_remainder(tables, findings)
    given.refuse_if_errors()
    return tables


@documented_by(audit.audit_feeders)
def audit_feeders(results: pd.DataFrame, hours: float | pd.Series, plausible_loss_pct: float = 25) -> pd.DataFrame:
    given = Arguments()
    settings = given.keys(BalanceSettings, plausible_loss_pct=plausible_loss_pct)
    if isinstance(hours, pd.Series) and isinstance(results, pd.DataFrame) and _is_by_feeder(hours, results):
        results = given.table("results", results.assign(hours=np.nan), _AUDITED)
        hours = _hours_of(results["feeder"], hours, given)
    if np.ndim(hours) == 0:
        hours = given.value("hours", hours, Positive)
    elif isinstance(results, pd.DataFrame):
        row = Column("results", "number", "Each row's position")
        each_row = given.arrays(
            row,
            replace(FEEDER_RESULTS["hours"], required=True),
            results=pd.Series(range(len(results)), results.index),
            hours=hours,
            may_be_empty=True,
        )
        given.refuse_if_errors()
        hours = each_row["hours"].to_numpy()
    if isinstance(results, pd.DataFrame):
        results = results.assign(hours=hours)
    results = given.table("results", results, _AUDITED)
    given.refuse_if_errors()
    results = _feeders_once(results, given)
    return audit.audit_feeders(results, results["hours"], settings.plausible_loss_pct)


@documented_by(audit.totals_by_voltage)
def totals_by_voltage(results: pd.DataFrame) -> pd.DataFrame:
    given = Arguments()
    results = given.table("results", results, _SUMMED)
    given.require_rows("results", results)
    given.refuse_if_errors()
    results = _feeders_once(results, given)
    negative = audit.audit_feeders(results, np.nan).query("check == 'negative'")
    given.findings.add_each(messages.AUDIT_CHECKS["negative"], "results", negative["feeder"], value=negative["value"])
    alerts.check_peak_losses(results, "results", given.findings)
    return audit.totals_by_voltage(results)


def _is_by_feeder(hours: pd.Series, results: pd.DataFrame) -> bool:
    """Whether its index is neither that of `results` nor mere positions, and so should name feeders."""
    if set(hours.index) == set(results.index) or hours.index.equals(pd.RangeIndex(len(hours))):
        return False
    if hours.index.dtype.kind != "i":
        return True
    feeders = Arguments(Findings()).table("results", results, _AUDITED)["feeder"]
    return bool(feeders.isin(hours.index.astype(str)).any())


def _hours_of(feeders: pd.Series, hours: pd.Series, given: Arguments) -> pd.Series:
    named = given.table("hours", pd.DataFrame({"feeder": hours.index.to_flat_index(), "hours": hours.array}), _HOURS)
    given.refuse_if_errors()
    by_feeder = given.each_once("hours", named, ["feeder"]).set_index("feeder")["hours"]
    if len(absent := feeders[~feeders.isin(by_feeder.index)]):
        given.wrong("hours", _NO_HOURS.fill(names=some_of(absent)))
    given.refuse_if_errors()
    return feeders.map(by_feeder)


def _feeders_once(results: pd.DataFrame, given: Arguments) -> pd.DataFrame:
    if results["feeder"].notna().any():
        results = each_once(results, "results", ["feeder"], given.findings)
    given.refuse_if_errors()
    return results
