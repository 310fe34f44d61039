"""A feeder cut at its meters. Each owns what lies below it, down to the next ones."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial import KDTree

from gridloss.demand.calendar import Calendar
from gridloss.demand.model import Demand

HEAD = 0
NEIGHBOURS = 8


@dataclass(frozen=True)
class MeterZones:
    """Zone 0 is the head's, and every zone comes after the one that feeds it.

    `meters` has a row for each zone: `meter`, as its file names it; the `layer` and `id` of its element; `parent`, the
    zone above; `bus`, the position of the bus that the element feeds, or -1 if the model leaves the element out;
    `owns_element`, whether the element's own loss is below the meter; `is_lv`, whether it is within one transformer's
    circuit; the element's `kva` and number of `phases`; and `x` and `y`.

    `of_bus`, `of_load` and `of_sgen` give the zone of each row of those tables.
    `kwh` is zones × whole months, NaN where there is no such reading, and `p_kw` has the hours of the zones that have
    some. No month has both.

    The matching fills in `faults`, zones × months, with the reason why a reading was not used, or "". It also keeps
    `estimated_kw`, the load by hour before it.
    """

    meters: pd.DataFrame
    of_bus: np.ndarray
    of_load: np.ndarray
    of_sgen: np.ndarray
    kwh: np.ndarray
    p_kw: dict[int, np.ndarray]
    faults: np.ndarray = field(default_factory=lambda: np.zeros((0, 0), str))
    estimated_kw: np.ndarray = field(default_factory=lambda: np.zeros(0))

    def __len__(self) -> int:
        return len(self.meters)

    @property
    def parent(self) -> np.ndarray:
        return self.meters["parent"].to_numpy()

    def of_terms(self, demand: Demand) -> np.ndarray:
        return np.append(self.of_load, self.of_sgen)[demand.row + demand.generates * len(self.of_load)]

    def total_kw(self, demand: Demand, terms: np.ndarray) -> np.ndarray:
        """Zones × steps: the sum of the terms that the mask marks."""
        places = (self.of_terms(demand)[terms], demand.shape[terms])
        total = np.zeros((len(self), len(demand)))
        for month in np.unique(demand.month):
            weights = sparse.csr_array((demand.p_kw[terms, month], places), (len(self), len(demand.shapes)))
            steps = demand.month == month
            total[:, steps] = weights @ demand.shapes[:, steps]
        return total

    def of_lower_zones(self, values: np.ndarray) -> np.ndarray:
        """For each zone, the sum of the values of those that it feeds directly."""
        lower = np.arange(1, len(self))
        return sparse.csr_array((np.ones(len(lower)), (self.parent[lower], lower)), (len(self), len(self))) @ values

    def with_all_below(self, values: np.ndarray) -> np.ndarray:
        total = values.copy()
        parent = self.parent
        for zone in range(len(self) - 1, HEAD, -1):
            total[parent[zone]] += total[zone]
        return total


def head_row(feeder: str) -> dict[str, object]:
    """The first row of `MeterZones.meters`."""
    place = {"meter": feeder, "layer": "sources", "id": feeder, "parent": -1, "bus": -1, "row": -1}
    return place | {"owns_element": True, "is_lv": False, "kva": np.nan, "phases": 3, "x": np.nan, "y": np.nan}


def by_month(values: np.ndarray, calendar: Calendar) -> np.ndarray:
    """Sums along the last axis, which is the calendar's hours."""
    first_hours = np.searchsorted(calendar.month_index, np.arange(len(calendar.months)))
    return np.add.reduceat(values, first_hours, axis=-1, dtype=float)


def neighbours(meters: pd.DataFrame) -> list[np.ndarray]:
    """For each LV zone, the positions of the nearest other ones. With no places, nearness is the order of the tree."""
    lv = np.flatnonzero(meters["is_lv"])
    places = meters[["x", "y"]].to_numpy(float)[lv]
    if np.isnan(places).any():
        places = lv[:, None]
    found = [lv[:0]] * len(meters)
    if len(lv) > 1:
        nearest = KDTree(places).query(places, min(NEIGHBOURS + 1, len(lv)))[1]
        for zone, others in zip(lv, lv[nearest], strict=True):
            found[zone] = others[others != zone]
    return found
