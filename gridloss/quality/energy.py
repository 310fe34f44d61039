"""The energy that findings touch: that of the loads and plants which they name, or which lie beyond what they name."""

from collections.abc import Collection
from functools import cached_property

import numpy as np
import pandas as pd

from gridloss.arrays import take
from gridloss.network.schema import BUS_COLUMNS
from gridloss.network.tree import bus_positions, find_tree
from gridloss.quality.model import FeederModel

# A plant whose output is in doubt may well give this share of its rating.
_USUAL_PLANT_FACTOR = 0.15

# The net's tables in which each layer's ids are sought, and in which column.
_TABLES = {
    "lines": (("line", "name"),),
    "conductors": (("line", "conductor"),),
    "transformers": (("trafo", "name"), ("load", "transformer")),
    "regulators": (("trafo", "name"),),
    "switches": (("switch", "name"),),
    "capacitors": (("shunt", "name"),),
    "customers": (("load", "name"),),
    "generators": (("sgen", "name"),),
    "generation": (("sgen", "name"), ("load", "name")),
    "curves": (("load", "curve"), ("sgen", "curve")),
}
ELEMENT_LAYERS = frozenset(_TABLES)


class FeederEnergy:
    """Weighs the elements of one feeder, in kWh over the period."""

    def __init__(self, model: FeederModel, unassigned_kwh: float) -> None:
        self.model = model
        self.unserved_kwh = model.unserved_kwh + unassigned_kwh
        load_kwh = np.abs(model.load_kwh)
        # A customer with no energy may be one whose bills were lost.
        is_idle = (load_kwh == 0) & (model.billed_kwh == 0) & model.is_customer
        usual_kwh = np.median(load_kwh[load_kwh > 0]) if load_kwh.any() else 0
        rated_kwh = np.nan_to_num(model.net["sgen"]["kw"].to_numpy(float)) * model.hours
        banks_kvar = 1000 * np.abs(model.net["shunt"]["q_mvar"].to_numpy(float))
        self._own = {
            "load": np.where(is_idle, usual_kwh, load_kwh),
            "sgen": np.maximum(np.abs(model.generated_kwh), _USUAL_PLANT_FACTOR * rated_kwh),
            "shunt": np.maximum(banks_kvar * model.hours, 0.01 * load_kwh.sum()),
        }
        self.total_kwh = float(max(load_kwh.sum() + unassigned_kwh, np.abs(model.generated_kwh).sum()))

    def each(self, layer: str, ids: Collection[str]) -> pd.Series:
        """The energy of each of those ids that is on this feeder."""
        found = []
        for table, column in _TABLES[layer]:
            rows = self._rows(table, column, ids)
            names = self.model.net[table][column].to_numpy()[rows]
            if table in self._own:
                found.append(pd.Series(self._own[table][rows], names).groupby(level=0).sum())
            elif column == "name":
                found.append(pd.Series(take(self._beyond, self._fed_bus(table)[rows], missing=0), names))
            else:
                found.append(pd.Series({name: self.together(layer, [name]) for name in set(names)}, dtype=float))
        filled = [each for each in found if len(each)] or found[:1]
        return pd.concat(filled).groupby(level=0).max().clip(upper=self.total_kwh)

    def together(self, layer: str, ids: Collection[str]) -> float:
        """The energy of all of them, counting once what lies beyond several."""
        net = self.model.net
        touched = {table: np.zeros(len(kwh), bool) for table, kwh in self._own.items()}
        for table, column in _TABLES[layer]:
            rows = self._rows(table, column, ids)
            if table in touched:
                touched[table][rows] = True
            elif len(rows):
                fed = self._fed_bus(table)[rows]
                is_marked = np.zeros(len(net["bus"]), bool)
                is_marked[fed[fed >= 0]] = True
                is_beyond = (self.model.tree.nearest(is_marked) >= 0) | take(is_marked, self._island, missing=False)
                for injector in ("load", "sgen"):
                    touched[injector] |= is_beyond[bus_positions(net, injector)]
        return min(sum(float(self._own[table][rows].sum()) for table, rows in touched.items()), self.total_kwh)

    def _rows(self, table: str, column: str, ids: Collection[str]) -> np.ndarray:
        return np.flatnonzero(self.model.net[table][column].isin(ids))

    @cached_property
    def _island(self) -> np.ndarray:
        """For each bus with no supply, one bus that stands for all that is joined to it. -1 for the others."""
        net = self.model.net
        is_dead = self.model.tree.root < 0
        if not is_dead.any():
            return np.full(len(is_dead), -1)
        joined = dict(net)
        for table in ("line", "trafo"):
            ends = [is_dead[bus_positions(net, table, column)] for column in BUS_COLUMNS[table]]
            joined[table] = net[table].assign(in_service=ends[0] & ends[1])
        return np.where(is_dead, find_tree(joined, roots=np.flatnonzero(is_dead)).root, -1)

    @cached_property
    def _beyond(self) -> np.ndarray:
        """For each bus, the energy at it and beyond it. An island's is all at the bus that stands for it."""
        net = self.model.net
        count = len(net["bus"])
        home = np.where(self._island >= 0, self._island, np.arange(count))
        at_bus = sum(
            np.bincount(home[bus_positions(net, table)], self._own[table], count) for table in ("load", "sgen")
        )
        return self.model.summed_toward_source(np.asarray(at_bus))

    def _fed_bus(self, table: str) -> np.ndarray:
        """For each branch, the bus beyond it, or the one that stands for the island which it touches."""
        first, second = (self._island[bus_positions(self.model.net, table, column)] for column in BUS_COLUMNS[table])
        far_end = self.model.far_end(table)
        return np.where(far_end >= 0, far_end, np.maximum(first, second))
