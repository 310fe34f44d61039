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
    for name, own in strata[(strata["kind"] == "sampled") & (strata["population"] > 0)].groupby("category"):
        upper = own["upper"].fillna(own["lower"].shift(-1)).to_numpy()[:-1]
        if np.isnan(upper).any():
            findings.add(messages.NO_LIMITS, "strata", name)
            continue
        valid = rows["valid"] & (rows["category"] == name)
        drawn = own["stratum"].map(rows.loc[valid, "drawn_stratum"].value_counts()).fillna(0)
        partial = own.loc[drawn < own["population"], "stratum"]
        movable = valid & rows["stratum"].isin(partial) & rows["nameplate_w"].isna()
        used = rows.loc[movable, "monthly_kw" if own["variable"].iloc[0] == "demand" else "monthly_kwh"]
        fitting = pd.Series(own["stratum"].to_numpy()[np.searchsorted(upper, used.round(6))], used.index)
        moved.update(fitting[fitting.isin(partial)])
    return moved


def represented(strata: pd.DataFrame, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For one category's strata: the customers that each one's measurements stand for, and who stands for each.

    A stratum with no measurement goes to the nearest that has some, the lower of two. Its customers count in proportion
    to their mean bill, where the bills are known.
    """
    population, measured = strata["population"].to_numpy(), np.flatnonzero(counts)
    host = measured[np.abs(np.arange(len(counts))[:, None] - measured).argmin(axis=1)]
    with np.errstate(invalid="ignore", divide="ignore"):
        bill = strata["billed_kwh"].to_numpy() / population
        scale = bill / bill[host]
    scale = np.where(np.isfinite(scale) & (scale > 0), scale, 1)
    return np.bincount(host, population * scale, minlength=len(counts)), host


def weighting_of(strata: pd.DataFrame, stratum: pd.Series) -> Weighting:
    """The weighting of one category's measurements, which are in these strata."""
    place = pd.Index(strata["stratum"]).get_indexer(stratum)
    counts = np.bincount(place, minlength=len(strata))
    population = represented(strata, counts)[0][counts > 0]
    stratum_index = np.unique(place, return_inverse=True)[1]
    return Weighting(stratum_index, population, measured_share(counts[counts > 0], population))


def measured_share(counts: np.ndarray, population: np.ndarray) -> np.ndarray:
    """nⱼ/Nⱼ. A stratum that reassignment has overfilled is no census, and takes the share of the whole category."""
    return np.where(counts > population, min(counts.sum() / population.sum(), 1), counts / population)


def expansion_table(rows: pd.DataFrame, strata: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """For each stratum: its measurements, their expansion factor, and how many more the plan calls for."""
    valid = rows[rows["valid"]]
    table = strata[[*KEY, "kind", "population", "size"]].copy()
    index = pd.MultiIndex.from_frame(table[KEY])
    for column, part, by in (
        ("measured", rows, "drawn_stratum"),
        ("drawn", valid, "drawn_stratum"),
        ("valid", valid, "stratum"),
    ):
        table[f"n_{column}"] = part.groupby(["category", by]).size().reindex(index, fill_value=0).to_numpy()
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
    table["expansion_factor"] = table["stands_for"] / table["n_valid"].where(table["n_valid"] > 0)
    wanted = np.minimum(np.maximum(table["size"].fillna(table["n_measured"]), 2), table["population"])
    table["to_measure"] = np.ceil(wanted - table["n_valid"]).clip(lower=0).astype(int)
    table = table.rename(columns={"size": "planned", "n_measured": "measured", "n_valid": "valid_measurements"})
    return table.drop(columns="n_drawn")


def repeats_table(rows: pd.DataFrame, customers: pd.DataFrame) -> pd.DataFrame:
    """The measurements that failed and the titulars with none, unless a valid one makes up for them.

    `substitute` is the titular's first that has not been tried.
    """
    members = customers.set_index("id")
    stands_for = members["replaces"].where(members["replaces"].notna(), members.index)

    def titular(ids: pd.Series) -> pd.Series:
        return ids.map(lambda name: stands_for.get(name, name))

    untried = customers[~customers["id"].isin(rows["id"])]
    absent = untried[untried["role"] != "substitute"].assign(problems="not_measured")
    columns = ["id", "code", *KEY, "problems"]
    failed = rows.loc[~rows["valid"], columns]
    due = pd.concat([failed.astype(object), absent[columns].astype(object)], ignore_index=True)
    due = due[~titular(due["id"]).isin(titular(rows.loc[rows["valid"], "id"]))]
    spare = untried.dropna(subset="replaces").drop_duplicates("replaces").set_index("replaces")["id"]
    return due.assign(substitute=titular(due["id"]).map(spare.get)).sort_values([*KEY, "id"], ignore_index=True)


def _remark(own: pd.DataFrame, findings: Findings) -> None:
    for row in own.itertuples():
        place = f"{row.category} {row.stratum}"
        if row.n_valid == 0 and row.population > 0:
            findings.add(messages.STRATUM_EMPTY, "strata", place, host=row.covered_by, population=row.population)
        elif row.n_valid > row.stands_for:
            findings.add(messages.STRATUM_OVERFULL, "strata", place, count=row.n_valid, population=row.population)
        elif row.n_valid == 1 and row.stands_for > 1 and own["n_valid"].sum() > 1:
            findings.add(messages.STRATUM_ALONE, "strata", place, population=row.population)
