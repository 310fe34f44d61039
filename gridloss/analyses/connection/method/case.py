"""A feeder as a connection study sees it: its demand apart from its plants, in the hours of normal operation."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.analyses.connection.method import norm
from gridloss.analyses.connection.method.branches import branches_of, given, is_fuse
from gridloss.analyses.connection.method.faults import Faults
from gridloss.analyses.connection.method.paths import Paths
from gridloss.analyses.connection.method.plants import Generator, Period
from gridloss.analyses.fr.method.sites import node_names
from gridloss.demand.feeder import Feeder
from gridloss.demand.model import Demand
from gridloss.flow import Conditions, solve_feeder
from gridloss.network.schema import Net
from gridloss.network.tree import bus_positions

# Under this, the feeder is in a fault, and not in its normal state.
LEAST_HEAD_V_PU = 0.9
# A switch as a line of 1 Ω/km.
_SWITCH_KM = 1e-4


class Neighbours(NamedTuple):
    """What the study says of one feeder. `ran` are the rows of all that injected while its head was read.

    Those may include plants that do not count. `excluded` marks the hours of faults and load transfers.
    """

    generators: list[Generator]
    ran: list[int]
    excluded: np.ndarray


class Records(NamedTuple):
    """By hour. `demand` has the loads and the customers' own generators, which `conditions` match to the head.

    `demand_kw` is the norm's D: the head's power plus the plants'. `valid` marks the hours that count.
    """

    demand: Demand
    conditions: Conditions
    demand_kw: np.ndarray
    load_kvar: np.ndarray
    valid: np.ndarray
    is_measured: bool

    def hours_of(self, period: Period) -> np.ndarray:
        """Those that count in a period, or all that count where it has none."""
        hours = self.valid & period.hours
        return np.flatnonzero(hours if hours.any() else self.valid)

    def extreme(self, period: Period, which: str, share: float | None = None) -> tuple[int, float]:
        """The hour of the `minimum` or `maximum` demand, and what its loads are multiplied by: article 3-28.

        It is the record nearest to the 2nd or the 98th percentile, or to that `share`. With no hourly records, the
        minimum is at most 30 % of the greatest demand (article 3-18).
        """
        hours = self.hours_of(period)
        kw = self.demand_kw[hours]
        rank = round((norm.PERCENTILES[which] if share is None else share) * (len(hours) - 1))
        chosen = np.argsort(kw, kind="stable")[rank]
        if self.is_measured or which == "maximum":
            return int(hours[chosen]), 1.0
        return int(hours[chosen]), min(norm.UNKNOWN_MINIMUM * kw.max() / kw[chosen], 1.0)

    def minimum_kw(self, period: Period, share: float | None = None) -> float:
        hour, factor = self.extreme(period, "minimum", share)
        return float(self.demand_kw[hour] * factor)


def normal_hours(feeder: Feeder, neighbours: Neighbours) -> np.ndarray:
    """The hours that are not excluded, and in which neither the head's reading nor a running plant's is missing."""
    normal = ~neighbours.excluded & ~(feeder.head.v_pu < LEAST_HEAD_V_PU)
    recorded = feeder.recorded.get("sgen", {})
    running = [plant.row for plant in neighbours.generators if plant.stage == "operating" and not plant.netted]
    for readings in (feeder.head.p_kw, *(recorded[row] for row in running if row in recorded)):
        if np.isfinite(readings).any():
            normal &= np.isfinite(readings)
    return normal


def records_of(feeder: Feeder, neighbours: Neighbours) -> Records:
    """Match the loads to the head, with the plants as they ran."""
    demand = feeder.demand.only(~feeder.demand.generates | feeder.demand.of_generators(neighbours.ran))
    solved = solve_feeder(replace(feeder, demand=demand))

    is_plant = demand.generates & ~demand.of_generators([plant.row for plant in neighbours.generators if plant.netted])
    head = feeder.head
    demand_kw = np.where(np.isfinite(head.p_kw), head.p_kw, solved.head_kw) + demand.total_kw(is_plant)
    valid = normal_hours(feeder, neighbours) & solved.converged & (demand_kw > 0)
    conditions = Conditions(v_pu=head.v_pu, factor_p=solved.factor_p, factor_q=solved.factor_q)
    is_measured = bool(np.isfinite(head.p_kw).any())
    return Records(demand.only(~is_plant), conditions, demand_kw, solved.load_kvar, valid, is_measured)


class Grid:
    """The feeder's MV network, made ready once for all that is asked of it."""

    def __init__(self, net: Net) -> None:
        self.net = net
        self.nodes = node_names(net["bus"]).to_numpy()
        self.branches = branches_of(net)
        self.paths = Paths(net, self.branches)
        self.faults = Faults(net, self.branches)

    @cached_property
    def flow_net(self) -> Net:
        """The net with each rated switch as a line, so that a flow gives its loading. A small fuse is just replaced."""
        switch, line = self.net["switch"], self.net["line"]
        is_rated = given(switch, "rated_a").notna() & switch["closed"] & ~is_fuse(switch)
        is_rated &= given(switch, "z_ohm").isna() & switch["element"].map(self.net["bus"]["in_service"]).eq(True)
        if not is_rated.any():
            return self.net
        rated = switch[is_rated]
        added = rated[["name", "feeder"]].assign(
            phases=rated.get("phases", rated["element"].map(self.net["bus"]["phases"])),
            from_bus=rated["bus"],
            to_bus=rated["element"],
            max_i_ka=rated["rated_a"] / 1000,
            length_km=_SWITCH_KM,
            level="mv",
            in_service=True,
            **dict.fromkeys(("r_ohm_per_km", "x_ohm_per_km", "r0_ohm_per_km", "x0_ohm_per_km"), 1.0),
            **dict.fromkeys(("c_nf_per_km", "c0_nf_per_km", "g_us_per_km"), 0.0),
        )
        added.index = line.index.to_numpy().max(initial=-1) + 1 + np.arange(len(added))
        lines = pd.concat([line, added]).fillna({"parallel": 1, "df": 1})
        return {**self.net, "line": lines, "switch": switch[~is_rated]}

    def unrated(self, *kinds: str) -> np.ndarray:
        """Marks the branches of those kinds that have no rating."""
        elements = self.branches.elements
        return (elements["mw"].isna() & elements["kind"].isin(kinds)).to_numpy()

    def by_bus(self, buses: list[int] | np.ndarray, values: list[float] | np.ndarray) -> np.ndarray:
        return np.bincount(np.asarray(buses, int), values, len(self.nodes)).astype(float)


@dataclass(frozen=True)
class Case:
    """One of the norm's scenarios: a feeder with the `generators` that count, and the applicant.

    `substation_kw` is the most that the applicant may inject before the primary transformer is congested, or NaN.
    """

    feeder: Feeder
    grid: Grid
    records: Records
    generators: list[Generator]
    applicant: Generator
    periods: list[Period]
    band_pct: norm.Bound
    head_v_pu: float
    substation_kw: float

    @property
    def plants(self) -> list[Generator]:
        """Those that the study sets at their authorised power."""
        return [plant for plant in self.generators if not plant.netted]

    @cached_property
    def faults(self) -> Faults:
        """With all generators but the applicant."""
        if not self.generators:
            return self.grid.faults
        return Faults(self.grid.net, self.grid.branches, self.generators)

    def load_shares(self) -> np.ndarray:
        """Each bus's share of the demand: by transformer kVA, or by their energy where customers carry it."""
        demand, net = self.records.demand, self.grid.net
        loads = ~demand.generates
        mean_kw = demand.averaged(1).p_kw[loads, 0]
        weights = self.grid.by_bus(bus_positions(net, "load")[demand.row[loads]], mean_kw)
        return weights / (weights.sum() or 1)
