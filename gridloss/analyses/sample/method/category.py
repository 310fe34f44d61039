"""One category's sample, from its cleaned bills to its tables and findings."""

import numpy as np
import pandas as pd

from gridloss.analyses.sample import messages
from gridloss.analyses.sample.method.design import Design
from gridloss.analyses.sample.method.draw import draw_stratum
from gridloss.analyses.sample.method.size import sample_size, whole
from gridloss.analyses.sample.method.strata import FEWEST_STRATA
from gridloss.analyses.sample.method.validate import distribution_test, histogram, mean_test
from gridloss.analyses.sample.settings import SampleCategory, SamplePlan
from gridloss.findings import Findings

VARIABLE_COLUMNS = {"energy": "mean_kwh", "demand": "mean_kw", "nameplate": "mean_kwh"}
# How much a household's power at the category's peak strays from its share, as a coefficient of variation.
# benchmarks/coverage_of_factors.py measures it.
PEAK_VARIATION = 1.1


def draw_category(kept: pd.DataFrame, design: Design, plan: SamplePlan) -> pd.DataFrame:
    """The drawn customers, under the index that they have in `kept`."""
    parts = []
    for row in design.strata.itertuples():
        ids = kept.loc[kept["stratum"] == row.stratum, "id"]
        drawn = draw_stratum(ids.to_numpy(), row.size, plan.seed, plan.substitutes)
        parts.append(drawn.set_axis(ids.index[drawn.index]).assign(stratum=row.stratum, kind=row.kind))
    return pd.concat(parts)


def compare_with_population(
    kept: pd.DataFrame, design: Design, drawn: pd.DataFrame, variable: str, confidence: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tests and the histogram. Strata that are measured in full have nothing to test, and would dilute the rest."""
    strata = design.strata
    partial = kept[kept["stratum"].isin(strata.loc[strata["size"] < strata["population"], "stratum"])]
    column = VARIABLE_COLUMNS[variable]
    # Lamps may have no bills to test, or bills that follow from their nameplate.
    if partial.empty or (variable == "nameplate" and (kept[column].isna().any() or design.variation < 1e-9)):
        return pd.DataFrame(), pd.DataFrame()
    titulars = drawn.index[drawn["role"] == "titular"]
    stratum, chosen = partial["stratum"].to_numpy(), partial.index.isin(titulars)
    # The design ignores the deviation between months, so it shows whether the sample is typical in other ways.
    rows = [
        {"variable": name, "test": "mean"} | mean_test(partial[name].to_numpy(), stratum, chosen)
        for name in dict.fromkeys([column, "mean_kwh", "std_kwh"])
    ]
    rows.append(
        {"variable": column, "test": "distribution"} | distribution_test(partial[column].to_numpy(), stratum, chosen)
    )
    tests = pd.DataFrame(rows)
    tests["passed"] = tests["p_value"] >= 1 - confidence
    return tests, histogram(kept[column].to_numpy(), kept["stratum"].to_numpy(), kept.index.isin(titulars))


def size_for_factors(design: Design, confidence: float, precision: float) -> float:
    """A rough size at which the load factor meets its limit, for the strata that are sampled."""
    population = int(design.strata.loc[design.strata["kind"] == "sampled", "population"].sum())
    return whole(sample_size(PEAK_VARIATION, population, confidence, precision)) if population else np.nan


def remark_on_design(
    name: str, design: Design, rules: SampleCategory, variable: str, substitutes: int, findings: Findings
) -> None:
    strata, unit = design.strata, messages.UNITS[variable]
    kinds = {"few": messages.FEW, "hourly": messages.HOURLY, "outsized": messages.OUTSIZED}
    for row in strata[strata["kind"] != "sampled"].itertuples():
        findings.add(kinds[row.kind], "frame", name, count=row.population, limit=row.lower, unit=unit)
    sampled = strata[strata["kind"] == "sampled"]
    if sampled.empty:
        return
    if len(sampled) < FEWEST_STRATA and variable != "nameplate":
        findings.add(messages.FEW_STRATA, "frame", name, count=len(sampled))
    for block in sorted(set(rules.blocks) - set(sampled["upper"])):
        findings.add(messages.IDLE_BLOCK, "frame", name, block=block, unit=unit)
    short = sampled.loc[sampled["population"] < sampled["size"] * (1 + substitutes), "stratum"]
    if len(short):
        findings.add(messages.FEW_SUBSTITUTES, "frame", name, strata=", ".join(map(str, short)))
