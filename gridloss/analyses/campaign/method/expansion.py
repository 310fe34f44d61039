"""Whom each measurement stands for: reassignment between strata, expansion factors and what is left to measure."""

import numpy as np
import pandas as pd

from gridloss.analyses.campaign import messages
from gridloss.analyses.campaign.method.consistency import KEY
from gridloss.analyses.campaign.method.estimator import Weighting
from gridloss.findings import Findings


def reassign(rows: pd.DataFrame, strata: pd.DataFrame, findings: Findings) -> pd.Series:
    """Each valid measurement's stratum by what it used (annex C.1, check 7), among the sampled strata with limits.

    One that falls below or above them all goes to the stratum at that end. Nothing enters or leaves a stratum that
    was measured in full, and lamps stay where their nameplate put them.
    """
    moved = rows["stratum"].copy()
    by_use = (strata["kind"] == "sampled") & (strata["variable"] != "nameplate") & (strata["population"] > 0)
    for name, own in strata[by_use].groupby("category"):
        upper = own["upper"].fillna(own["lower"].shift(-1)).to_numpy()[:-1]
        if np.isnan(upper).any():
            findings.add(messages.NO_LIMITS, "strata", name)
            continue
        valid = rows["valid"] & (rows["category"] == name)
        drawn = own["stratum"].map(rows.loc[valid, "id"].groupby(rows["drawn_stratum"]).nunique()).fillna(0)
        partial = own.loc[drawn < own["population"], "stratum"]
        movable = valid & rows["stratum"].isin(partial) & rows["nameplate_w"].isna()
        used = rows.loc[movable, "monthly_kw" if own["variable"].iloc[0] == "demand" else "monthly_kwh"]
        fitting = pd.Series(own["stratum"].to_numpy()[np.searchsorted(upper, used.round(6))], used.index)
        moved.update(fitting[fitting.isin(partial)])
    return moved


def represented(strata: pd.DataFrame, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For one category's strata: the customers that each one's measurements stand for, and who stands for each.

    A stratum with no measurement goes to the nearest that has some, the lower of two. Its customers count in proportion
    to their mean bill, where the bills are known, or else to their nameplate power.
    """
    population, measured = strata["population"].to_numpy(), np.flatnonzero(counts)
    host = measured[np.abs(np.arange(len(counts))[:, None] - measured).argmin(axis=1)]
    with np.errstate(invalid="ignore", divide="ignore"):
        bill = strata["billed_kwh"].to_numpy() / population
        if np.isnan(bill).any() and "nameplate_w" in strata:
            bill = strata["nameplate_w"].to_numpy(float)
        scale = bill / bill[host]
    scale = np.where(np.isfinite(scale) & (scale > 0), scale, 1)
    return np.bincount(host, population * scale, minlength=len(counts)), host


def weighting_of(strata: pd.DataFrame, rows: pd.DataFrame, *, by_customer: bool = False) -> Weighting:
    """The weighting of one category's measurements, by their `id` and `stratum`.

    As in the resolution, each customer-week is a measurement, and those of a stratum weigh alike. In a stratum that is
    measured in full, or `by_customer`, customers weigh alike instead, however many weeks each has.
    """
    place = pd.Index(strata["stratum"]).get_indexer(rows["stratum"])
    customer = rows.groupby(["stratum", "id"], sort=False).ngroup().to_numpy()
    customer_place = place[np.unique(customer, return_index=True)[1]]
    counts = np.bincount(customer_place, minlength=len(strata))
    population = represented(strata, counts)[0]
    whole = (counts == strata["population"].to_numpy()) | (strata["kind"] == "hourly").to_numpy() | by_customer
    share = np.where(whole[place], 1 / np.bincount(customer)[customer], counts[place] / np.bincount(place)[place])
    stratum = np.unique(customer_place, return_inverse=True)[1]
    measured = counts > 0
    fraction = measured_share(counts[measured], population[measured])
    return Weighting(stratum, population[measured], fraction, customer, share)


def measured_share(counts: np.ndarray, population: np.ndarray) -> np.ndarray:
    """nⱼ/Nⱼ. A stratum that reassignment has overfilled is no census, and takes the share of the whole category."""
    return np.where(counts > population, min(counts.sum() / population.sum(), 1), counts / population)


def expansion_table(rows: pd.DataFrame, so_far: pd.DataFrame, strata: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """For each stratum: the measurements in `rows` and their expansion factor, and how many more customers the plan
    calls for, beyond all those measured `so_far`.
    """
    valid = rows[rows["valid"]]
    table = strata[[*KEY, "kind", "population", "size"]].copy()
    index = pd.MultiIndex.from_frame(table[KEY])
    for column, part, by, count in (
        ("measured", rows, "drawn_stratum", "size"),
        ("weeks", valid, "stratum", "size"),
        ("drawn", valid, "drawn_stratum", "nunique"),
        ("valid", valid, "stratum", "nunique"),
        ("tried", so_far, "drawn_stratum", "nunique"),
        ("done", so_far[so_far["valid"]], "stratum", "nunique"),
    ):
        table[f"n_{column}"] = part.groupby(["category", by])["id"].agg(count).reindex(index, fill_value=0).to_numpy()
    excess = (table["n_drawn"] > table["population"]) | (table["n_valid"] > 0) & (table["population"] == 0)
    for row in table[excess].itertuples():
        count = max(row.n_drawn, row.n_valid)
        findings.add(
            messages.OVER_POPULATION, "strata", f"{row.category} {row.stratum}", count=count, population=row.population
        )
    findings.refuse_if_errors()

    table = table.assign(stands_for=0.0, covered_by=None)
    for name, own in table.groupby("category"):
        if not own["n_valid"].any():
            if own["population"].any():
                findings.add(messages.CATEGORY_UNMEASURED, "strata", name)
            continue
        stands_for, host = represented(strata.loc[own.index], own["n_valid"].to_numpy())
        table.loc[own.index, "stands_for"] = stands_for
        table.loc[own.index, "covered_by"] = own["stratum"].to_numpy()[host]
        _remark(table.loc[own.index], findings)
    table["expansion_factor"] = table["stands_for"] / table["n_weeks"].where(table["n_weeks"] > 0)
    wanted = np.minimum(np.maximum(table["size"].fillna(table["n_tried"]), 2), table["population"])
    table["to_measure"] = np.ceil(wanted - table["n_done"]).clip(lower=0).astype(int)
    table = table.rename(columns={"size": "planned", "n_measured": "measured", "n_weeks": "valid_measurements"})
    return table.rename(columns={"n_valid": "valid_customers"}).drop(columns=["n_drawn", "n_tried", "n_done"])


def _remark(own: pd.DataFrame, findings: Findings) -> None:
    for row in own.itertuples():
        place = f"{row.category} {row.stratum}"
        if row.n_valid == 0 and row.population > 0:
            findings.add(messages.STRATUM_EMPTY, "strata", place, host=row.covered_by, population=row.population)
        elif row.n_valid > row.stands_for:
            findings.add(messages.STRATUM_OVERFULL, "strata", place, count=row.n_valid, population=row.population)
        elif row.n_valid == 1 and row.stands_for > 1 and own["n_valid"].sum() > 1:
            findings.add(messages.STRATUM_ALONE, "strata", place, population=row.population)
