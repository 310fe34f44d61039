"""The tables that `[balance]` names, read and checked."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.analyses.balance import columns as columns
from gridloss.analyses.balance import messages
from gridloss.analyses.balance.method.typed_rows import check_rows, each_once
from gridloss.analyses.balance.settings import BalanceSettings
from gridloss.columns.spec import InputTable
from gridloss.findings import Findings
from gridloss.running.context import Context
from gridloss.settings.source import Source


@dataclass(frozen=True)
class EnteredTables:
    """A table that the study does not name is `None`. `feeder_results` has `hours` filled in, and `lv_loss_mw`."""

    categories: pd.DataFrame | None
    losses: pd.DataFrame | None
    transformers: pd.DataFrame | None
    feeder_results: pd.DataFrame | None


def read_entered(context: Context, settings: BalanceSettings) -> EnteredTables:
    def read(source: Source | None, table: InputTable, *keys: str) -> pd.DataFrame | None:
        return source and each_once(context.data.table(source, table), table.name, list(keys), context.findings)

    findings = context.findings
    categories = read(settings.categories, columns.CATEGORIES, "category", "block", "level")
    losses = read(settings.technical_losses, columns.TECHNICAL_LOSSES, "item", "level")
    transformers = read(settings.substation_transformers, columns.SUBSTATION_TRANSFORMERS, "id")
    results = read(settings.feeder_results, columns.FEEDER_RESULTS, "feeder")
    lv_results = read(settings.lv_feeder_results, columns.LV_FEEDER_RESULTS, "feeder")

    check_rows(categories, losses, findings)
    if losses is not None:
        _check_losses(losses, settings, findings)
    if transformers is not None:
        assumed = transformers[["no_load_kw", "load_loss_kw"]].isna().any(axis=1)
        findings.add_each(messages.SUBSTATION_ASSUMED, "substation_transformers", transformers["id"][assumed])
        if losses is not None and (losses["level"] == "substation").any():
            findings.add(messages.SUBSTATION_TWICE, "substation_transformers")
    if results is not None:
        results = _with_hours_and_lv(results, lv_results, settings, findings)
    return EnteredTables(categories, losses, transformers, results)


def _check_losses(losses: pd.DataFrame, settings: BalanceSettings, findings: Findings) -> None:
    known = losses["mwh"].notna()
    known |= losses["month_mwh"].notna() & (settings.month_input_mwh is not None)
    known |= losses["month_mwh"].isna() & losses["mw"].notna() & (settings.loss_factor is not None)
    findings.add_each(messages.NO_LOSS_ENERGY, "technical_losses", losses["item"][~known])


def _with_hours_and_lv(
    results: pd.DataFrame, lv_results: pd.DataFrame | None, settings: BalanceSettings, findings: Findings
) -> pd.DataFrame:
    results = results.assign(hours=results["hours"].fillna(settings.feeder_results_hours or np.nan), lv_loss_mw=np.nan)
    if results["hours"].isna().any():
        findings.add(messages.NO_HOURS, "feeder_results")
    if lv_results is not None:
        lv_kw = lv_results.groupby("feeder")["loss_kw"].sum()
        results["lv_loss_mw"] = results["feeder"].map(lv_kw) / 1000
        if len(unmatched := lv_kw.index.difference(results["feeder"])):
            findings.add(messages.LV_UNMATCHED, "lv_feeder_results", names=", ".join(unmatched))
    return results
