"""Street lights are stratified by technology and nameplate power (resolution CNEE-196-2025, annex A1.1)."""

import numpy as np
import pandas as pd

from gridloss.analyses.sample import messages
from gridloss.analyses.sample.method.design import Design, size_table
from gridloss.analyses.sample.method.size import allocate, sample_size
from gridloss.analyses.sample.settings import SampleCategory, SamplePlan
from gridloss.findings import Findings
from gridloss.read.names import key
from gridloss.text import some_of

GROUP = ["technology", "nameplate_w"]


def lamp_groups(lamps: pd.DataFrame) -> pd.DataFrame:
    """Each lamp's `technology` and `nameplate_w`. "LED" and "Led" are one technology, in its commonest spelling."""
    groups = lamps.reindex(columns=GROUP).astype({"technology": object, "nameplate_w": float})
    spellings = groups["technology"].value_counts().sort_index().sort_values(kind="stable").index
    commonest = {key(name): name for name in spellings}
    return groups.assign(technology=groups["technology"].map({name: commonest[key(name)] for name in spellings}))


def design_lamps(
    lamps: pd.DataFrame, keep: np.ndarray, rules: SampleCategory, plan: SamplePlan
) -> tuple[Design, np.ndarray]:
    """A stratum for each technology and rating among the lamps to `keep`, and each lamp's stratum (0 if it has none).

    The size is that of any category, from the variation of the bills within the strata. Where lamps are not metered
    there is no such variation, and each stratum gets the least that gives a variance, which is two.
    """
    groups = lamp_groups(lamps)
    by_group = lamps[keep].assign(**dict(groups[keep])).groupby(GROUP, dropna=False)["mean_kwh"]
    strata = by_group.agg(population="size", mean="mean", std="std").reset_index()
    strata = strata.assign(stratum=np.arange(1, len(strata) + 1), kind="sampled", lower=np.nan, upper=np.nan)
    populations = strata["population"].to_numpy()
    mean_kwh = lamps.loc[keep, "mean_kwh"].mean()
    deviation = np.sqrt(np.average(strata["std"].fillna(0) ** 2, weights=populations))
    variation = deviation / mean_kwh if mean_kwh > 0 else 0.0
    size = sample_size(variation, int(populations.sum()), plan.confidence, plan.precision)
    strata["size"] = allocate(max(size, rules.min_size), populations)
    stratum = groups.astype(object).merge(strata[[*GROUP, "stratum"]].astype(object), how="left")["stratum"]
    design = Design(strata, variation, size, sizes=size_table(variation, populations))
    return design, stratum.astype(float).fillna(0).to_numpy(int)


def remark_on_lamps(name: str, kept: pd.DataFrame, titulars: pd.Index, findings: Findings) -> None:
    """Name the lamps with no rating, and the groups of technology and rating that the sample leaves out."""
    groups = lamp_groups(kept)
    unrated = groups["nameplate_w"].isna()
    if unrated.any():
        findings.add(messages.LAMPS_UNRATED, "frame", name, count=int(unrated.sum()), total=len(groups))
    rated = groups[~unrated]
    labels = rated["technology"].fillna("").astype(str) + rated["nameplate_w"].map(" {:g} W".format).astype(str)
    if left_out := sorted(set(labels) - set(labels[labels.index.isin(titulars)])):
        findings.add(messages.LAMPS_LEFT_OUT, "frame", name, groups=some_of(map(str.strip, left_out), 10))
