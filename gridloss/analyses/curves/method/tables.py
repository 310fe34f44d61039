"""The tables of estimated curves and transformer peaks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.analyses.curves.method.estimate import SLOTS, CustomerCurves, curve_table, k_of, peaks
from gridloss.analyses.curves.settings import CurvesSettings
from gridloss.formulas import tan_phi

# Without a list of transformers, this many of the most loaded get a curve.
MOST_LOADED = 10
EVERY = ("*",)


@dataclass(frozen=True)
class Estimates:
    """`customers` has `id`, `feeder`, `transformer` and `power_factor`, a row for each member of `population`.

    `factors` are the corrections, by month, for each of `feeders`.
    """

    customers: pd.DataFrame
    population: CustomerCurves
    settings: CurvesSettings
    months: list[int]
    feeders: pd.Index
    factors: dict[int, np.ndarray]

    def transformer_peaks(self, kva: pd.Series) -> pd.DataFrame:
        """Each transformer that has customers, the most loaded first. `kva` is indexed by id."""
        ids = kva.index.intersection(self.customers["transformer"].dropna().unique()).sort_values()
        group = ids.get_indexer(self.customers["transformer"])
        table, own = self._peaks(group, ids), group >= 0
        base = np.abs(self.population.base_kw[own]).sum(axis=1) + 1e-12
        ratio = np.nan_to_num(tan_phi(self.customers["power_factor"].to_numpy(float)[own]))
        kva_per_kw = np.hypot(1, np.bincount(group[own], base * ratio) / np.bincount(group[own], base))
        table = table.join(SLOTS, on="slot").assign(
            kva=kva[ids].to_numpy(),
            customers=np.bincount(group[own]),
            probability=self.settings.probability,
            level_kva=table["level_kw"] * kva_per_kw,
        )
        table["loading_pct"] = 100 * table["level_kva"] / table["kva"]
        table["corrected_loading_pct"] = 100 * table["corrected_kw"] * kva_per_kw / table["kva"]
        columns = ["id", "feeder", "kva", "customers", "month", *SLOTS, "mean_kw", "std_kw", "probability", "level_kw"]
        table = table.sort_values(["loading_pct", "id"], ascending=[False, True], ignore_index=True)
        return table[[*columns, "level_kva", "loading_pct", "corrected_loading_pct"]]

    def curves(self, by_loading: pd.Series) -> pd.DataFrame:
        """The curves of every feeder and of the chosen transformers and customers, each in the month of its peak."""
        named = self.settings.transformers
        transformers = by_loading if named == EVERY else named or by_loading[:MOST_LOADED]
        customers = self.customers["id"] if self.settings.customers == EVERY else self.settings.customers
        chosen = {"feeder": self.feeders, "transformer": transformers, "customer": customers}
        parts = [self._curves(kind, pd.Index(ids).unique()) for kind, ids in chosen.items() if len(ids)]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()

    def _curves(self, kind: str, ids: pd.Index) -> pd.DataFrame:
        group = ids.get_indexer(self.customers["id" if kind == "customer" else kind])
        about = self._peaks(group, ids)
        months, feeder = about["month"].to_numpy(), self.feeders.get_indexer(about["feeder"])
        table = curve_table(self.population, group, months, k_of(self.settings.probability))
        factor = np.full((len(ids), len(SLOTS)), np.nan)
        for month, values in self.factors.items():
            factor[months == month] = values[feeder[months == month]]
        table = about[["id", "feeder", "month"]].join(table)
        table.insert(0, "kind", kind)
        table.insert(len(table.columns) - 1, "probability", self.settings.probability)
        return table.assign(
            corrected_kw=table["mean_kw"] * factor.ravel(), corrected_level_kw=table["level_kw"] * factor.ravel()
        )

    def _peaks(self, group: np.ndarray, ids: pd.Index) -> pd.DataFrame:
        feeder = self.customers["feeder"].groupby(group).first().reindex(range(len(ids)))
        k, place = k_of(self.settings.probability), self.feeders.get_indexer(feeder)
        table = peaks(self.population, group, self.months, k, self.factors, place)
        return table.assign(id=ids, feeder=feeder)
