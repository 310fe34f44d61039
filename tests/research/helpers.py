"""Small synthetic frames and campaigns."""

import numpy as np
import pandas as pd

from gridloss.analyses.campaign import CampaignRules
from gridloss.analyses.campaign.method.process import analyse_campaign
from gridloss.columns.spec import MONTHLY_KWH
from gridloss.findings import Findings

SUNDAY = "2024-03-03"


def bills(count=2000, category="BTS", seed=0, median=150):
    rng = np.random.default_rng(seed)
    kwh = (median * rng.lognormal(0, 0.6, (count, 1)) * rng.lognormal(0, 0.15, (count, 12))).round(1)
    frame = pd.DataFrame(kwh, columns=MONTHLY_KWH)
    return frame.assign(id=[f"{category}-{number}" for number in range(count)], category=category)


def weeks(count, seed=0):
    """Noisy weeks in kW with an evening peak."""
    rng = np.random.default_rng(seed)
    hour = np.arange(672) % 96 / 4
    return (
        rng.lognormal(0, 0.4, (count, 1)) * (0.5 + np.exp(-((hour - 19) ** 2) / 6)) * rng.gamma(6, 1 / 6, (count, 672))
    )


def readings_of(kw, start=SUNDAY, tz=None):
    """`kw` maps each id to its consecutive quarter hours."""
    parts = [
        pd.DataFrame({"id": name, "time": pd.date_range(start, periods=len(own), freq="15min", tz=tz), "kwh": own / 4})
        for name, own in kw.items()
    ]
    return pd.concat(parts, ignore_index=True)


def members(ids, category="BTS", stratum=1, **more):
    return pd.DataFrame({"id": list(ids), "category": category, "stratum": stratum, **more})


def strata_of(category="BTS", stratum=(1,), population=1000, **more):
    return pd.DataFrame({"category": category, "stratum": list(stratum), "population": population, **more})


def analyse(readings, customers=None, strata=None, rules=None, **more):
    """The tables and the findings of a campaign. By default everyone is in one stratum of 1,000."""
    findings = Findings()
    customers = members(readings["id"].unique()) if customers is None else customers
    strata = strata_of() if strata is None else strata
    settings = CampaignRules(**{"resamples": 100} | (rules or {}))
    return analyse_campaign(readings, customers, strata, settings, findings, **more), findings


def factor(tables, name, category="BTS"):
    return tables["factors"].set_index(["category", "factor"]).loc[(category, name), :]


def week_of(tables, name):
    return tables["base_madre"].set_index("id").filter(regex=r"^kw_\d+$").loc[name].to_numpy(float)
