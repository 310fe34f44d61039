"""One feeder as it is judged: its elements, and the energy of each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gridloss.arrays import take
from gridloss.demand.feeder import Feeder
from gridloss.demand.model import Demand
from gridloss.network.graphs import components, summed_toward_root
from gridloss.network.schema import BUS_COLUMNS, Net, mean_kw
from gridloss.network.tree import BRANCH_TABLES, Tree, bus_positions, closed_branches, find_tree
from gridloss.network.voltages import nominal_kv

HOURS_A_YEAR = 8760
HOURS_A_MONTH = 730
_HIGHEST_DISTRIBUTION_KV = 72.5


@dataclass(frozen=True)
class FeederModel:
    """Energies are over `hours`: the study's period, or a year where only the network is known and `feeder` is None.

    By row of `net["load"]`: `billed_kwh`, and `load_kwh`, which is what flows, or would if the load were supplied.
    By row of `net["sgen"]`: `generated_kwh`.
    """

    name: str
    net: Net
    hours: int
    billed_kwh: np.ndarray
    load_kwh: np.ndarray
    generated_kwh: np.ndarray
    feeder: Feeder | None = None

    @classmethod
    def of_net(cls, name: str, net: Net) -> "FeederModel":
        load_kwh = mean_kw(net["load"]) * HOURS_A_YEAR
        billed_kwh = np.where(_has_energy(net["load"]), load_kwh, 0)
        return cls(name, net, HOURS_A_YEAR, billed_kwh, load_kwh, mean_kw(net["sgen"]) * HOURS_A_YEAR)

    @classmethod
    def of_feeder(cls, feeder: Feeder) -> "FeederModel":
        net, demand = feeder.net, feeder.demand
        loads = len(net["load"])
        billed_kwh = np.bincount(feeder.bills.row, monthly_kwh(feeder.bills).sum(axis=1), loads).astype(float)
        kwh = monthly_kwh(demand).sum(axis=1)
        load_kwh = np.bincount(demand.row[~demand.generates], kwh[~demand.generates], loads).astype(float)
        generated_kwh = np.bincount(demand.row[demand.generates], kwh[demand.generates], len(net["sgen"]))
        if feeder.by_kva and feeder.head.is_measured and load_kwh.sum() > 0:
            # Transformers that stand for the customers have only a weight, until the head is matched.
            load_kwh *= (_mean_head_kw(feeder) * len(feeder.calendar) + generated_kwh.sum()) / load_kwh.sum()
        load_kwh = np.where(net["load"]["in_service"], load_kwh, billed_kwh)
        # A stated power, such as a saved network's, is no bill.
        is_stated = net["load"]["p_mw"].notna().to_numpy() & ~_has_energy(net["load"])
        is_stated[list(feeder.recorded.get("load", ()))] = False
        billed_kwh[is_stated] = 0
        return cls(feeder.name, net, len(feeder.calendar), billed_kwh, load_kwh, generated_kwh, feeder)

    @cached_property
    def tree(self) -> Tree:
        return find_tree(self.net)

    @cached_property
    def supplied(self) -> np.ndarray:
        """By load."""
        return self.net["load"]["in_service"].to_numpy(bool)

    @cached_property
    def is_customer(self) -> np.ndarray:
        """By load: neither a street light nor a transformer that stands for its customers."""
        load = self.net["load"]
        return ((load["class"] != "lighting") & load["kva"].isna()).to_numpy()

    @cached_property
    def is_lv_customer(self) -> np.ndarray:
        return self.is_customer & (self.net["load"]["level"] == "lv").to_numpy()

    @cached_property
    def lines(self) -> pd.DataFrame:
        """Those in service."""
        line = self.net["line"]
        return line.loc[line["in_service"].to_numpy(bool), ["name", "level", "conductor", "length_km"]]

    @cached_property
    def transformers(self) -> pd.DataFrame:
        """Those in service with an LV secondary, with `kva`, the secondary's `kv`, and the `load_kwh` below each."""
        trafo = self.net["trafo"]
        secondary = bus_positions(self.net, "trafo", "lv_bus")
        is_lv = self.net["bus"]["level"].to_numpy()[secondary] == "lv"
        kva = trafo["sn_mva"] * trafo.get("parallel", 1) * 1000
        # The units of a bank, and transformers whose secondaries are tied, share the load of their circuit.
        table, _, a, b = closed_branches(self.net)
        is_wire = table != BRANCH_TABLES.index("trafo")
        circuit = components(a[is_wire], b[is_wire], len(self.net["bus"]))
        share = kva / (kva * trafo["in_service"]).groupby(circuit[secondary]).transform("sum")
        fed = np.unique(secondary[trafo["in_service"].to_numpy(bool)])
        circuit_kwh = np.bincount(circuit[fed], self.below(self.load_kwh)[fed], len(circuit))
        described = trafo.assign(
            kva=kva,
            kv=self.net["bus"]["vn_kv"].to_numpy()[secondary],
            secondary=secondary,
            load_kwh=circuit_kwh[circuit[secondary]] * share,
            loads=self.below(np.ones(len(self.load_kwh)))[secondary],
        )
        return described[trafo["in_service"].to_numpy(bool) & (trafo["kind"] == "transformer") & is_lv]

    @property
    def kv(self) -> float:
        return nominal_kv(self.net)

    @cached_property
    def is_distribution(self) -> np.ndarray:
        """By bus. A whole model may also hold transmission, which the usual ranges are not for."""
        return ~(self.net["bus"]["vn_kv"] > _HIGHEST_DISTRIBUTION_KV).to_numpy()

    @property
    def mean_load_kw(self) -> float:
        return float(self.load_kwh[self.supplied].sum() / self.hours)

    @property
    def unserved_kwh(self) -> float:
        return float(np.abs(self.load_kwh[~self.supplied]).sum())

    def below(self, by_load: np.ndarray) -> np.ndarray:
        """For each bus, the sum over the loads at it and beyond it."""
        at_bus = np.bincount(bus_positions(self.net, "load"), by_load, len(self.net["bus"]))
        return self.summed_toward_source(at_bus)

    def summed_toward_source(self, at_bus: np.ndarray) -> np.ndarray:
        return summed_toward_root(self.tree.order, self.tree.parent, at_bus.astype(np.float64))

    def far_end(self, table: str) -> np.ndarray:
        """For each branch of the table, the position of the bus that it feeds: -1 if it is open or has no supply."""
        first, second = (bus_positions(self.net, table, column) for column in BUS_COLUMNS[table])
        parent = self.tree.parent
        return np.select([take(parent, second, missing=-1) == first, parent[first] == second], [second, first], -1)


def monthly_kwh(demand: Demand) -> np.ndarray:
    """Each term's energy in each month."""
    months = demand.p_kw.shape[1]
    hours = np.stack([demand.shapes[:, demand.month == month].sum(axis=1) for month in range(months)], axis=1)
    return demand.p_kw * hours[demand.shape]


def head_kw_by_hour(feeder: Feeder) -> np.ndarray:
    """The measured head, with a month's energy spread evenly over hours that have no reading. NaN with neither."""
    calendar, head = feeder.calendar, feeder.head
    flat_kw = head.energy_kwh / (24 * calendar.months.days_in_month.to_numpy())
    return np.where(head.hours_by_energy(calendar), flat_kw[calendar.month_index], head.p_kw)


def _has_energy(loads: pd.DataFrame) -> np.ndarray:
    return loads.filter(regex="^kwh").notna().any(axis="columns").to_numpy()


def _mean_head_kw(feeder: Feeder) -> float:
    return float(np.nanmean(head_kw_by_hour(feeder)))
