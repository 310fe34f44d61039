"""What a drawn balance says about its input."""

import numpy as np
import pandas as pd

from gridloss.analyses.balance import messages
from gridloss.analyses.balance.method.sheet import Supply
from gridloss.findings import Findings
from gridloss.text import Text

# Of the supply. A remainder this near zero is rounding, or the solver's tolerance.
NEGLIGIBLE_SHARE = 1e-5
# A loss at the system's peak may fall a little short of its mean, as a constant loss that was rounded does.
_OVER_PEAK = 1.05
# Of the supply. A wrong unit or period leaves more than this unexplained, and theft hardly ever does.
_MOST_NON_TECHNICAL = 0.75
_MONTH_HOURS = 31 * 24 + 1


def check_inputs(
    supply: Supply, losses: pd.DataFrame, categories: pd.DataFrame, non_technical_mwh: float | None, findings: Findings
) -> None:
    supplied, lost = supply.input_mwh + supply.generation_mwh, losses["mwh"].sum() + (non_technical_mwh or 0)
    if not supplied > lost:
        findings.add(messages.NOTHING_BILLED, "study", "balance", lost=lost, supplied=supplied)
    mwh, mw = supply.input_mwh, supply.input_mw
    if mwh > mw * supply.hours + NEGLIGIBLE_SHARE * supplied:
        findings.add(messages.OVER_PEAK, "study", "balance.input_mw", mwh=mwh, mw=mw, hours=supply.hours)
    over = losses[(losses["origin"] == "typed") & (losses["mwh"] > _OVER_PEAK * losses["mw"] * supply.hours)]
    findings.add_each(
        messages.OVER_PEAK, "technical_losses", over["item"], mwh=over["mwh"], mw=over["mw"], hours=supply.hours
    )

    if np.isnan(supply.input_mw):
        findings.add(messages.NO_POWER, "study", "balance", missing="`input_mw`")
    else:
        no_mw = losses["item"][losses["mw"].isna()]
        findings.add_each(messages.NO_POWER, "technical_losses", no_mw, missing=Text("its `mw`", "su `mw`"))
        no_factors = categories[["load_factor", "simultaneity"]].isna().any(axis=1) & (categories["mwh"] != 0)
        missing = Text("its `load_factor` and `simultaneity`", "su `load_factor` y su `simultaneity`")
        findings.add_each(messages.NO_POWER, "categories", categories["category"][no_factors], missing=missing)

    if supply.hours > _MONTH_HOURS and (categories["factors_from"] == "campaign").any():
        findings.add(messages.WEEK_FACTORS, "study", "balance", hours=supply.hours)

    counted = messages.AS_NON_TECHNICAL if non_technical_mwh is None else messages.AS_BILLED
    levels = set(losses["level"])
    for level in sorted({"mv", *categories["level"]} - levels):
        findings.add(messages.LEVEL_MISSING, "study", "balance", level=messages.LEVEL_NAMES[level], counted=counted)
    if "substation" not in levels:
        findings.add(messages.NO_SUBSTATION, "study", "balance")


def check_remainder(tables: dict[str, pd.DataFrame], findings: Findings) -> None:
    balance = tables["balance"].set_index("item")[["mwh", "mw"]]
    entering, remainder = balance.loc["input"] + balance.loc["generation"], balance.loc["non_technical"]
    negative = remainder < -NEGLIGIBLE_SHARE * entering
    if negative["mwh"]:
        excess = -remainder["mwh"]
        findings.add(messages.NEGATIVE_ENERGY, "study", "balance", excess=excess, pct=100 * excess / entering["mwh"])
    if negative["mw"]:
        findings.add(messages.NEGATIVE_POWER, "study", "balance", excess=-remainder["mw"])
    share = remainder / entering
    if share["mwh"] > _MOST_NON_TECHNICAL:
        findings.add(messages.HUGE_ENERGY, "study", "balance", pct=100 * share["mwh"])
    elif share["mw"] > _MOST_NON_TECHNICAL:
        findings.add(messages.HUGE_POWER, "study", "balance", pct=100 * share["mw"], energy_pct=100 * share["mwh"])
    stranded = balance.at["lv_input", "mwh"]
    if not balance.at["lv_billed", "mwh"] > 0 and stranded > NEGLIGIBLE_SHARE * entering["mwh"]:
        findings.add(messages.NO_LV_BILLS, "study", "balance", mwh=stranded)


def check_peak_losses(results: pd.DataFrame, layer: str, findings: Findings) -> None:
    unknown = results["loss_mw"].isna()
    if unknown.any() and not unknown.all():
        findings.add(messages.NO_PEAK_LOSS, layer, count=int(unknown.sum()), feeders=len(results))


def check_reach(tables: dict[str, pd.DataFrame], depth: str, findings: Findings) -> None:
    """Warn of the losses that neither the flow nor the zones reach, and no typed figure replaces."""
    losses = tables["balance_losses"]
    entered = set(losses["level"][losses["origin"] == "typed"])
    if not (tables["balance_categories"]["level"] == "lv").any():
        return
    if depth == "mv" and "mv" not in entered:
        findings.add(messages.NO_TRANSFORMERS, "study", "network.depth")
    if "lv" not in entered and "meters" in set(losses["item"]) and "lv_lines" not in set(losses["item"]):
        findings.add(messages.NO_LV_LINES, "study", "balance")
