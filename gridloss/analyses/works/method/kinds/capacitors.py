"""Capacitor banks on three-phase MV nodes: fixed, or switched by a clock.

A bank that gives q kvar at node n saves, in each hour,

    ΔP = Σ ρ_b·(2·Q_b·q − q²)        ρ_b = R_b / (1000·kV_b²)

over the branches b between n and the source, where Q_b is the reactive power through b [kvar], R_b its resistance [Ω]
and kV_b its voltage between lines. Two banks save 2·qᵢ·qⱼ·Σρ_b less together than apart, over the branches that they
share. A bank's q is its rating times the square of its voltage in per unit.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from gridloss.analyses.works.method.flows import Flows
from gridloss.analyses.works.method.limits import tolerance_of, voltage_limits
from gridloss.analyses.works.method.sets import Options, best_sets
from gridloss.analyses.works.method.state import State
from gridloss.analyses.works.method.work import Key, Saving, Site, Terms, Work
from gridloss.demand.feeder import Feeder
from gridloss.network.phases import ABC
from gridloss.network.schema import LV_LIMIT_KV
from gridloss.network.tree import BRANCH_TABLES
from gridloss.settings.network import Edit, Scalar
from gridloss.text import Text

HIGHEST_MV_KV = 52
SHORTEST_ON_HOURS = 3
_NEARLY = 0.95
# Each is the hour at which a bank is switched on, and for how many. The first is a fixed bank.
_SPANS = [(0, 24)] + [(on, hours) for on in range(24) for hours in range(SHORTEST_ON_HOURS, 23)]
_IS_ON = np.array([(np.arange(24) - on) % 24 < hours for on, hours in _SPANS], float)
_FIXED = Text("Install a fixed bank of {kvar:,g} kvar", "Instalar un banco fijo de {kvar:,g} kvar")
_SWITCHED = Text(
    "Install a bank of {kvar:,g} kvar, switched on from {on} to {off}",
    "Instalar un banco de {kvar:,g} kvar, conectado de {on} a {off}",
)


def propose(state: State, terms: Terms, done: Sequence[Work], refused: Collection[Key]) -> list[Work]:
    """The banks of the best set. With a budget, also the smaller sizes of each."""
    built = [work.element for work in done if work.kind == "capacitors" and state.feeder.name in work.feeders]
    most = terms.settings.capacitors.max_banks - len(built)
    if most <= 0:
        return []
    flows = Flows(state, terms)
    nodes = _candidate_nodes(flows, built)
    if not len(nodes):
        return []
    banks = _Banks(flows, nodes)
    options = banks.options()
    sets = best_sets(options, most, terms.budget, refused, flows.trials)
    if not sets:
        return []
    # A few hours cannot tell one clock from another, so the flow chooses only among sets with the same clocks.
    clocks = [sorted(banks.span[list(members)]) for members in sets]
    best = flows.best_by_flow(options, [each for each, own in zip(sets, clocks, strict=True) if own == clocks[0]])
    if math.isfinite(terms.budget):
        best = tuple(option for member in best for option in banks.no_larger_than(member))
    return [banks.work(option) for option in best]


def _candidate_nodes(flows: Flows, built: Collection[str]) -> np.ndarray:
    bus = flows.net["bus"]
    is_mv = bus["vn_kv"].between(LV_LIMIT_KV, HIGHEST_MV_KV, inclusive="right") & bus["name"].notna()
    # A switch's two nodes are one place, and coordinates name the one that its line reaches.
    is_named, is_drawn = (
        np.array([name in nodes for name in bus["name"]])
        for nodes in (flows.terms.named_nodes, flows.terms.drawn_nodes)
    )
    ends_line = flows.tree.table == BRANCH_TABLES.index("line")
    can_be_named = (ends_line & (is_named | is_drawn)) | (is_named & (flows.tree.table == BRANCH_TABLES.index("trafo")))
    return np.flatnonzero((is_mv & ~bus["name"].isin(built)).to_numpy() & (flows.mask == ABC) & can_be_named)


class _Banks:
    """The banks that would gain something alone. `node` (a position in `nodes`), `kvar` and `span` are by option."""

    def __init__(self, flows: Flows, nodes: np.ndarray) -> None:
        self.flows = flows
        self.nodes = nodes
        self.settings = flows.terms.settings.capacitors
        self.is_upstream = flows.on_way_to(nodes)
        upstream = np.flatnonzero(self.is_upstream)
        volts_squared = np.square(np.abs(flows.volts[upstream])).sum(axis=1)
        own, mutual = np.trace(flows.ohm, axis1=1, axis2=2), flows.ohm.sum(axis=(1, 2))
        self.positive_ohm = own / 3 - (mutual - own) / 6

        rho = np.zeros((len(flows.mask), len(flows.hours.steps)))
        rho[upstream] = 1000 * self.positive_ohm[upstream, None].real / np.maximum(volts_squared, 1)
        rho_q = rho.copy()
        rho_q[upstream] *= flows.kva(upstream).imag
        rho, rho_q = (flows.from_source(np.add, values, self.is_upstream) for values in (rho, rho_q))
        output = np.square(np.abs(flows.volts[nodes])).mean(axis=1) / flows.base_v[nodes, None] ** 2
        # By node and hour: a bank of S kvar saves S·linear − S²·square.
        self.linear = 2 * rho_q[nodes] * output
        self.square = rho[nodes] * output**2
        shares = flows.hours.weights / flows.hours.weights.sum()
        self.mean_rho, self.mean_output = rho @ shares, output @ shares
        self.node, self.kvar, self.span, self.gain = self._gaining()

    def options(self) -> Options:
        spans, span = np.unique(self.span, return_inverse=True)
        overlap = (_IS_ON[spans] * self.flows.worth_by_clock().sum(axis=1)) @ _IS_ON[spans].T
        given = self.kvar * self.mean_output[self.node]

        @lru_cache(200)
        def shared_rho(node: int) -> np.ndarray:
            parting = self.flows.tree.nearest(self.flows.on_way_to([self.nodes[node]]))[self.nodes]
            return np.where(parting >= 0, self.mean_rho[parting], 0)

        def interaction(option: int) -> np.ndarray:
            return -2 * given[option] * given * shared_rho(self.node[option])[self.node] * overlap[span[option]][span]

        def as_strong_as(option: int) -> np.ndarray:
            """Those that do at least as much at its node, in all its hours."""
            effect = self.kvar * shared_rho(self.node[option])[self.node]
            covers = (_IS_ON[spans] >= _IS_ON[self.span[option]]).all(axis=1)[span]
            return covers & (effect >= _NEARLY * effect[option])

        return Options(self.gain, self._cost(self.kvar, self.span), self.node, interaction, self.work, as_strong_as)

    def no_larger_than(self, option: int) -> list[int]:
        is_alike = (self.node == self.node[option]) & np.isin(self.span, (0, self.span[option]))
        return np.flatnonzero(is_alike & (self.kvar <= self.kvar[option])).tolist()

    def _gaining(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The node, size, span and gain of each. The clocks that are tried are the best one for each size."""
        terms, worth = self.flows.terms, self.flows.worth_by_clock().T
        sizes = np.unique(self.settings.sizes_kvar).astype(float)
        largest = self._largest_kvar()
        has_clock = self.settings.switched and (terms.settings.prices is None or self._clock_is_priced)
        spans = np.arange(len(_SPANS) if has_clock else 1)

        def gains(kvar: float, spans: np.ndarray) -> np.ndarray:
            by_clock = (kvar * self.linear - kvar**2 * self.square) @ worth
            # Without prices, the least saving stands for the trouble of a bank, and again for that of its clock.
            trouble = self.flows.state.least_kwh * (1 + (spans > 0))
            gain = by_clock @ _IS_ON[spans].T - (self._cost(kvar, spans) if terms.settings.prices else trouble)
            return np.where((kvar > largest) @ _IS_ON[spans].T > 0, -np.inf, gain)

        spans = np.unique([0, *(gains(kvar, spans).max(axis=0).argmax() for kvar in sizes)])
        gain = np.array([gains(kvar, spans) for kvar in sizes])
        size, node, span = np.nonzero(gain > 0)
        return node, sizes[size], spans[span], gain[size, node, span]

    @property
    def _clock_is_priced(self) -> bool:
        return self.settings.cost_of_switching is not None

    def _cost(self, kvar: np.ndarray | float, span: np.ndarray) -> np.ndarray:
        costs = self.settings
        of_clock = (costs.cost_of_switching or 0) * (span > 0)
        return (costs.cost_per_bank or 0) + (costs.cost_per_kvar or 0) * kvar + of_clock

    def _largest_kvar(self) -> np.ndarray:
        """By node and hour of the day, the bank that takes some voltage to its limit: ΔV = q·ΣX_b / (1000·kV_b²)."""
        flows = self.flows
        highest = flows.state.period.elements["bus"]["v_max_pu"].to_numpy()
        limits = flows.terms.settings.limits
        room = np.nan_to_num(voltage_limits(flows.net["bus"], limits)[1] - highest, nan=np.inf)
        room = np.maximum(room, tolerance_of([flows.state], limits) if room.min() < -1e-9 else 0)
        per_unit = np.abs(flows.volts).max(axis=1) / flows.base_v[:, None]
        room = room[:, None] + per_unit.max(axis=1, keepdims=True) - per_unit
        # A regulator takes up what happens above it.
        passes = ~flows.fed_by("regulator")
        room = flows.from_below(np.minimum, room, passes)
        rise = 1000 * self.positive_ohm.imag / (3 * flows.base_v**2)
        rise = flows.from_source(np.add, rise, self.is_upstream & passes)
        largest = flows.from_source(np.minimum, room / np.maximum(rise, 1e-15)[:, None], self.is_upstream)
        stands_for = flows.hours.by_clock > 0
        return np.where(stands_for, largest[self.nodes, None, :], np.inf).min(axis=2)

    def work(self, option: int) -> Work:
        flows, terms = self.flows, self.flows.terms
        node, kvar, span = self.node[option], float(self.kvar[option]), self.span[option]
        bus = int(self.nodes[node])
        name = str(flows.net["bus"]["name"].iloc[bus])
        saved_kw = kvar * self.linear[node] - kvar**2 * self.square[node]
        estimate = Saving(*(float(_IS_ON[span] @ weights @ saved_kw) for weights in flows.saving_by_clock()))

        bank = f"C-{name}"
        while terms.layers["capacitors"]["id"].eq(bank).any():
            bank += "+"
        added: dict[str, Scalar] = {"id": bank, "node": name, "kvar": kvar}
        crs = None
        if name in terms.drawn_nodes:
            x, y = terms.drawn_nodes[name]
            added = {"id": bank, "x": round(x, 3), "y": round(y, 3), "kvar": kvar}
            crs = terms.layers["lines"].crs.to_string()
        action = _FIXED.fill(kvar=kvar)
        minutes = (math.nan, math.nan)
        if span:
            on, off = _SPANS[span][0], sum(_SPANS[span]) % 24
            added |= {"on_time": f"{on:02}:00", "off_time": f"{off:02}:00"}
            action = _SWITCHED.fill(kvar=kvar, on=added["on_time"], off=added["off_time"])
            minutes = (60.0 * on, 60.0 * off)
        return Work(
            kind="capacitors",
            feeders=(flows.state.feeder.name,),
            element=name,
            action=action,
            sites=(Site("nodes", name),),
            edits=(Edit(layer="capacitors", add=added, crs=crs),),
            estimate=estimate,
            cost=float(self._cost(kvar, span)),
            quantity=kvar,
            change=partial(_with_bank, name=bank, bus=bus, kvar=kvar, minutes=minutes),
        )


def _with_bank(feeder: Feeder, name: str, bus: int, kvar: float, minutes: tuple[float, float]) -> Feeder:
    shunt, node = feeder.net["shunt"], feeder.net["bus"].iloc[bus]
    bank = {
        "name": name,
        "feeder": feeder.name,
        "phases": "ABC",
        "in_service": True,
        "bus": node.name,
        "q_mvar": -kvar / 1000,
        "p_mw": 0.0,
        "vn_kv": node["vn_kv"],
        "type": "delta" if node["system"] == "three_wire" else "wye",
        "on_minute": minutes[0],
        "off_minute": minutes[1],
    }
    banks = pd.DataFrame([*shunt.to_dict("records"), bank], columns=shunt.columns.union(list(bank), sort=False))
    return replace(feeder, net={**feeder.net, "shunt": banks})
