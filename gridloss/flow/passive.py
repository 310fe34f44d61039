"""Lines, transformers and the source's impedance as the kernel's nodes."""

import json
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridloss.flow.joining import Joined, Segment, join
from gridloss.flow.kernel import records as at
from gridloss.flow.nodes import (
    HAS_PHASE,
    LINE_CATEGORIES,
    PART,
    PORT,
    TIE,
    Nodes,
    ports_of,
    sequence_matrix,
)
from gridloss.flow.windings import Coils, line_coils, transformer_coils
from gridloss.network.connections import nameplates
from gridloss.network.phases import COUNT, masks
from gridloss.network.schema import Net
from gridloss.network.tree import BRANCH_TABLES, Tree, bus_positions

_LINE, _TRAFO = BRANCH_TABLES.index("line"), BRANCH_TABLES.index("trafo")


class Passive(NamedTuple):
    """The first nodes are `tree.order`. The others are records of PORT, TIE and PART."""

    nodes: Nodes
    ports: np.ndarray
    ties: np.ndarray
    parts: np.ndarray


class _Draft:
    """The buses' nodes, and what the branches add to them."""

    def __init__(self, net: Net, tree: Tree) -> None:
        self.node_of = np.full(len(net["bus"]) + 1, -1)
        self.node_of[tree.order] = np.arange(len(tree.order))
        self.nodes = _bus_nodes(net["bus"], tree, self.node_of)
        self.line_v = net["bus"]["vn_kv"].to_numpy(float)[tree.order] * 1000
        self.ports = [np.zeros(0, PORT)]
        self.ties: list[tuple] = []
        self.parts: list[tuple] = []
        self._like: list[np.ndarray] = []
        self._values: list[tuple[np.ndarray, dict[str, Any]]] = []
        self._count = len(self.nodes)

    def add(self, like: np.ndarray, **values: Any) -> np.ndarray:
        """New nodes that are no bus. They have the conductors of `like`, and hang from them unless `values` say."""
        new = self._count + np.arange(len(like))
        self._count += len(like)
        self._like.append(like)
        idle = {"parent": like, "bus": -1, "kind": at.PLAIN, "impedance": 0, "ratio": 0, "charging": 0, "rating": 0}
        self._values.append((new, idle | values))
        return new

    def finish(self) -> Passive:
        nodes = self.nodes
        if self._like:
            nodes = nodes.take(np.concatenate([np.arange(len(nodes)), *self._like]))
        for new, values in self._values:
            for name, value in values.items():
                getattr(nodes, name)[new] = value
        return Passive(nodes, np.concatenate(self.ports), np.array(self.ties, TIE), np.array(self.parts, PART))


def nodes_of(net: Net, tree: Tree) -> Passive:
    draft = _Draft(net, tree)
    _set_lines(draft, net, tree)
    _set_transformers(draft, net, tree)
    return draft.finish()


def _bus_nodes(bus: pd.DataFrame, tree: Tree, node_of: np.ndarray) -> Nodes:
    order = tree.order
    count, mask, system = len(order), masks(bus["phases"])[order], bus["system"].to_numpy()[order]
    base_v = np.repeat(bus["v_base_v"].to_numpy(float)[order, None], 3, axis=1)
    four_wire_delta = np.flatnonzero(system == "open_wye")
    if len(four_wire_delta):
        high_leg = bus.reindex(columns=["high_leg"])["high_leg"].map({"A": 0, "B": 1}).fillna(2).to_numpy(int)
        base_v[four_wire_delta, high_leg[order[four_wire_delta]]] *= 3**0.5
    return Nodes(
        parent=node_of[tree.parent[order]],
        bus=order,
        table=tree.table[order],
        row=tree.row[order],
        mask=mask,
        kind=np.full(count, at.PLAIN),
        impedance=np.zeros((count, 3, 3), complex),
        ratio=np.zeros((count, 3, 3)),
        charging=np.zeros((count, 3)),
        base_v=base_v,
        between=(system == "three_wire") & (COUNT[mask] > 1),
        category=np.zeros(count, np.int64),
        rating=np.zeros(count),
        by_power=np.zeros(count, bool),
    )


def _set_lines(draft: _Draft, net: Net, tree: Tree) -> None:
    buses, rows = tree.fed_through("line")
    nodes, fed, line = draft.nodes, draft.node_of[buses], net["line"].iloc[rows]
    in_parallel = np.bincount(fed)[fed] > 1
    mask = nodes.mask[fed]
    if in_parallel.any():
        mask[in_parallel] &= masks(line["phases"])[in_parallel]
    impedance, susceptance = line_matrices(line, net["f_hz"])
    rating = np.nan_to_num((line["max_i_ka"].to_numpy(float) * 1000) ** -2.0)
    is_coupled = line["z_ohm_per_km"].notna().to_numpy()
    nodes.impedance[fed], nodes.rating[fed] = impedance, rating
    nodes.category[fed] = line["level"].map(LINE_CATEGORIES)
    nodes.kind[fed[is_coupled | (mask != nodes.mask[fed])]] = at.COUPLED

    has_phase = HAS_PHASE[mask]
    half = susceptance / 2 * has_phase[:, :, None] * has_phase[:, None, :]
    to_earth = half.sum(axis=2)
    mutual = np.flatnonzero(is_coupled)
    for end in (fed, nodes.parent[fed]):
        np.add.at(nodes.charging, end, to_earth)
        if len(mutual):
            draft.ports.append(ports_of(end[mutual], 1j * (half[mutual] - to_earth[mutual, :, None] * np.eye(3))))

    members = defaultdict(list)
    for member in np.flatnonzero(in_parallel & (mask > 0)):
        members[fed[member]].append(member)
    for node, own in members.items():
        joined = join(tuple(line_coils(impedance[member], has_phase[member], rating[member]) for member in own))
        nodes.impedance[node] = joined.segment.impedance
        nodes.kind[node] = at.PLAIN if _is_symmetrical(joined.segment.impedance) else at.COUPLED
        _add_parts(draft, joined, node, _LINE, rows[own])


def line_matrices(line: pd.DataFrame, f_hz: float) -> tuple[np.ndarray, np.ndarray]:
    """Each line's whole impedance and susceptance, by phase."""

    def values(column: str) -> np.ndarray:
        return line[column].to_numpy(float)

    positive = values("r_ohm_per_km") + 1j * values("x_ohm_per_km")
    ohm_km = sequence_matrix(positive, values("r0_ohm_per_km") + 1j * values("x0_ohm_per_km"))
    nf_km = np.nan_to_num(values("c_nf_per_km"))[:, None, None] * np.eye(3)
    which, written = pd.factorize(line["z_ohm_per_km"])
    if len(written):
        given = [json.loads(text) for text in written]
        ohm_km[which >= 0] = np.array([np.array(z["r"]) + 1j * np.array(z["x"]) for z in given])[which[which >= 0]]
        unsaid = np.full((3, 3), np.nan)
        capacitance = np.array([*(z.get("c", unsaid) for z in given), unsaid])[which]
        nf_km = np.where(np.isnan(capacitance), nf_km, capacitance)
    km = values("length_km")[:, None, None]
    return ohm_km * km, 2e-9 * np.pi * f_hz * nf_km * km


def _set_transformers(draft: _Draft, net: Net, tree: Tree) -> None:
    """Transformers that are alike, alone or in parallel, are worked out once."""
    trafo = net["trafo"]
    buses, rows = tree.fed_through("trafo")
    is_transformer = trafo["kind"].to_numpy()[rows] == "transformer"
    buses, rows = buses[is_transformer], rows[is_transformer]
    if not len(rows):
        return
    plates = list(nameplates(trafo))
    backwards = (bus_positions(net, "trafo", "lv_bus")[rows] != buses).tolist()
    core_in_middle = (trafo["core"] == "middle").tolist()
    members = defaultdict(list)
    for node, row, is_backwards in zip(draft.node_of[buses].tolist(), rows.tolist(), backwards, strict=True):
        members[node].append((plates[row], is_backwards, core_in_middle[row], row))
    alike = defaultdict(list)
    for node, own in members.items():
        own.sort()  # so that the order of the rows does not decide which are tied
        alike[tuple(member[:3] for member in own)].append((node, *(member[3] for member in own)))
    for described, places in alike.items():
        is_tee = len(described) == 1 and described[0][2]
        coils = tuple(
            transformer_coils(plate, is_backwards, _core_side(is_backwards, in_middle, is_tee))
            for plate, is_backwards, in_middle in described
        )
        fed, *own_rows = np.array(places).T
        _place(draft, coils, fed, np.array(own_rows), is_tee)


def _core_side(is_backwards: bool, in_middle: bool, is_tee: bool) -> str:
    if is_tee:
        return "hv" if is_backwards else "lv"
    return "both" if in_middle else "lv"


def _place(draft: _Draft, members: tuple[Coils, ...], fed: np.ndarray, rows: np.ndarray, is_tee: bool) -> None:
    """Those transformers feed each node of `fed`. `rows` is member × node."""
    nodes, joined, above = draft.nodes, join(members), draft.nodes.parent[fed]
    segment, first = joined.segment, rows[joined.inside[0]]
    wound = {"table": _TRAFO, "kind": at.WINDINGS, "category": at.TRANSFORMER_LOAD, "by_power": True}
    own = wound | {"row": first, "ratio": segment.ratio, "impedance": segment.impedance, "rating": joined.ratings[0]}
    core_node = fed
    if is_tee:
        # pandapower's T model: a node inside the transformer holds the core.
        own["impedance"] = segment.impedance / 2
        core_node = draft.add(fed, **own | {"parent": above, "rating": 0})
        own |= {"parent": core_node, "kind": at.PLAIN if _is_symmetrical(segment.impedance) else at.COUPLED}
    for name, value in own.items():
        getattr(nodes, name)[fed] = value
    if len(joined.inside) > 1:
        for node, own_rows in zip(fed, rows.T, strict=True):
            _add_parts(draft, joined, node, _TRAFO, own_rows)
    _add_circulation(draft, segment, above, wound | {"row": first})

    for member, piece, rating in joined.tied:
        described = wound | {"row": rows[member]}
        leaves = draft.add(fed, **described, **_as_leaf(draft, piece, fed), parent=above, rating=rating)
        draft.ties += [(leaf, row, node, row) for leaf, node in zip(leaves, fed, strict=True) for row in piece.supplies]
        _add_circulation(draft, piece, above, described)

    # A core's loss goes to the row of its node, so any that cannot stand on its transformer's own node gets a leaf.
    for member, coils in enumerate(members):
        leaf = wound | {"row": rows[member], "kind": at.PLAIN}
        if coils.core_up.any():
            draft.ports.append(ports_of(draft.add(above, **leaf), coils.core_up))
        if coils.core_down.any():
            on = core_node if member == joined.inside[0] else draft.add(fed, **leaf)
            draft.ports.append(ports_of(on, coils.core_down))


def _as_leaf(draft: _Draft, piece: Segment, fed: np.ndarray) -> dict[str, Any]:
    """A tied transformer has only the conductors that it supplies. Those that float are measured between phases."""
    has_phase = np.asarray(piece.supplies.any(axis=0))
    values: dict[str, Any] = {"ratio": piece.ratio, "impedance": piece.impedance, "mask": has_phase @ [1, 2, 4]}
    if len(piece.supplies) < has_phase.sum():
        values |= {"between": True, "base_v": draft.line_v[fed, None] / 3**0.5}
    return values


def _add_circulation(draft: _Draft, segment: Segment, above: np.ndarray, described: dict[str, Any]) -> None:
    """With W the loop's weights, a leaf at V + Wᵀ·(W·V − Z·j) that is tied back to V draws the j of Z·j = W·V.

    As a port it would be simpler, but the sweeps diverge where the network's impedance is greater than the loop's.
    """
    weights = segment.loop_weights
    if len(weights):
        ratio, impedance = np.eye(3) + weights.T @ weights, weights.T @ segment.loop_ohm @ weights
        present = HAS_PHASE[draft.nodes.mask[above], None, :]
        leaves = draft.add(above, **described, ratio=ratio * present, impedance=impedance)
        draft.ties += [(leaf, row, node, row) for leaf, node in zip(leaves, above, strict=True) for row in weights]


def _add_parts(draft: _Draft, joined: Joined, node: int, table: int, rows: np.ndarray) -> None:
    draft.nodes.rating[node] = 0
    for member, *figures in zip(joined.inside, joined.shares, joined.resistances, joined.ratings, strict=True):
        draft.parts.append((node, table, rows[member], *figures))


def _is_symmetrical(impedance: np.ndarray) -> bool:
    own, mutual = impedance[0, 0], impedance[0, 1]
    return bool(np.abs(impedance - mutual - (own - mutual) * np.eye(3)).max() <= 1e-12 * abs(own))
