"""Street lights by technology: what they draw against their nameplate (resolution CNEE-196-2025, annex A1.1)."""

import numpy as np
import pandas as pd

from gridloss.analyses.campaign import messages
from gridloss.analyses.campaign.method.category import CategorySample
from gridloss.analyses.campaign.method.weeks import MONTH_DAYS
from gridloss.analyses.sample.method.lamps import lamp_groups
from gridloss.analyses.sample.method.tariffs import is_lighting
from gridloss.findings import Findings

_LEAST_RATIO, _MOST_RATIO = 0.5, 2.0


def lighting_tables(groups: list[CategorySample], lamp_hours: float, findings: Findings) -> dict[str, pd.DataFrame]:
    """`lighting` by technology and `lighting_ratings` by technology and nameplate power: means for one lamp.

    The nameplate's energy is that of `lamp_hours` a day.
    """
    parts = [_lamps(group, lamp_hours, findings) for group in groups]
    if not any(len(part) for part in parts):
        return {}
    lamps = pd.concat([part for part in parts if len(part)], ignore_index=True)
    odd = lamps[~(lamps["measured_w"] / lamps["nameplate_w"]).between(_LEAST_RATIO, _MOST_RATIO)]
    findings.add_each(
        messages.ODD_LAMP, "measured", odd["id"], measured=odd["measured_w"], nameplate=odd["nameplate_w"]
    )
    lamps["technology"] = lamp_groups(lamps)["technology"]
    return {
        "lighting": _summary(lamps, ["technology"]),
        "lighting_ratings": _summary(lamps.assign(rating_w=lamps["nameplate_w"]), ["technology", "rating_w"]),
    }


def _lamps(group: CategorySample, lamp_hours: float, findings: Findings) -> pd.DataFrame:
    rated = group.rows["nameplate_w"].notna().to_numpy()
    if not rated.all() and (rated.any() or is_lighting(group.name)):
        findings.add(messages.NO_NAMEPLATE, "measured", group.name, count=int((~rated).sum()))
    kw, rows = group.kw[rated], group.rows[rated]
    if not rated.any():
        return pd.DataFrame()
    # The median leaves out the quarter hours in which the lamp switches.
    lit = kw >= np.quantile(kw, 0.9, axis=1, keepdims=True) / 2
    return pd.DataFrame(
        {
            "id": rows["id"],
            "technology": rows["technology"].fillna("-"),
            "weight": group.weighting.weights[rated],
            "nameplate_w": rows["nameplate_w"],
            "measured_w": 1000 * np.nanmedian(np.where(lit, kw, np.nan), axis=1),
            "hours_lit": 24 * lit.mean(axis=1),
            "nameplate_kwh": rows["nameplate_w"] / 1000 * lamp_hours * MONTH_DAYS,
            "monthly_kwh": rows["monthly_kwh"],
        }
    )


def _summary(lamps: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    by = [lamps[key] for key in keys]
    weight = lamps["weight"].groupby(by)
    figures = lamps[["nameplate_w", "measured_w", "hours_lit", "nameplate_kwh", "monthly_kwh"]]
    table = figures.mul(lamps["weight"], axis=0).groupby(by).sum().div(weight.sum(), axis=0)
    table.insert(0, "lamps", lamps["id"].groupby(by).nunique())
    table["power_ratio"] = table["measured_w"] / table["nameplate_w"]
    table["energy_ratio"] = table["monthly_kwh"] / table["nameplate_kwh"]
    table["loss_w"] = table["measured_w"] - table["nameplate_w"]
    table["loss_kwh"] = table["monthly_kwh"] - table["nameplate_kwh"]
    return table.reset_index()
