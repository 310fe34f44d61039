"""One category's valid measurements, their weights, and its expanded week."""

from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256

import numpy as np
import pandas as pd

from gridloss.analyses.campaign.columns import WEEK_KW
from gridloss.analyses.campaign.method.estimator import Weighting
from gridloss.analyses.campaign.method.expansion import weighting_of
from gridloss.analyses.campaign.method.weeks import WEEK, steps_of


@dataclass(frozen=True)
class CategorySample:
    """`rows` are those of the Base de Datos Madre. With `by_customer`, a customer weighs the same for any weeks."""

    name: str
    rows: pd.DataFrame
    strata: pd.DataFrame
    resamples: int = 0
    by_customer: bool = False

    @cached_property
    def kw(self) -> np.ndarray:
        return self.rows[list(WEEK_KW)].to_numpy(float)

    @cached_property
    def on_lv(self) -> np.ndarray:
        return (self.rows["level"] == "lv").to_numpy()

    @cached_property
    def weighting(self) -> Weighting:
        return weighting_of(self.strata, self.rows, by_customer=self.by_customer)

    def all_weights(self, weighting: Weighting) -> np.ndarray:
        """The sample's own weights in the first row, and the resampled ones below."""
        seed = int.from_bytes(sha256(self.name.encode()).digest()[:8])
        return np.vstack([weighting.weights, weighting.resampled(self.resamples, seed)])

    @cached_property
    def weights(self) -> np.ndarray:
        return self.all_weights(self.weighting)

    @cached_property
    def curves(self) -> np.ndarray:
        """The expanded week in kW, for each row of `weights`."""
        return self.weights @ self.kw

    @cached_property
    def level_curves(self) -> dict[str, np.ndarray]:
        """Its part of each level's load. The MV network carries every customer, the LV network only its own."""
        on_lv = self.curves if self.on_lv.all() else self.weights[:, self.on_lv] @ self.kw[self.on_lv]
        return {"lv": on_lv, "mv": self.curves}

    @cached_property
    def is_weekly(self) -> bool:
        """Whether all its customers are recorded for several weeks, so that its real maxima are known."""
        customers = self.rows["id"].nunique()
        in_full = (self.strata["kind"] == "hourly").all() or customers == self.strata["population"].sum()
        return bool(in_full and customers < len(self.rows))

    def week_starts(self, in_step: int) -> np.ndarray:
        """Each row's nearest week among those that start at that place in the week."""
        return (steps_of(self.rows["start"]) - in_step + WEEK // 2) // WEEK * WEEK + in_step

    def week(self, start: int) -> "CategorySample":
        """Every customer in the week from that step. One with no valid measurement then enters with its nearest."""
        customer = np.asarray(self.weighting.customer)
        distance = pd.Series(np.abs(steps_of(self.rows["start"]) - start))
        nearest = self.rows.iloc[distance.groupby(customer).idxmin()]
        return replace(self, rows=nearest.assign(weeks=np.bincount(customer, self.rows["weeks"].to_numpy(float))))


def groups_of(rows: pd.DataFrame, strata: pd.DataFrame, resamples: int = 0) -> list[CategorySample]:
    valid = rows[rows["valid"]].groupby("category")
    return [CategorySample(name, own, strata[strata["category"] == name], resamples) for name, own in valid]
