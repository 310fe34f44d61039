"""A radial feeder's net as electrical quantities by node: each node is a bus with the branch that feeds it."""

import json
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gridloss.flow.kernel import records as at
from gridloss.flow.windings import GROUND, transformer_matrices
from gridloss.network.phases import COUNT, masks
from gridloss.network.schema import Net
from gridloss.network.tree import BRANCH_TABLES, Tree

HAS_PHASE = (np.arange(8)[:, None] >> np.arange(3) & 1).astype(bool)
SEQUENCE = np.exp(-2j * np.pi / 3 * np.arange(3))
LINE_CATEGORIES = {"mv": at.MV_LINES, "lv": at.LV_LINES, "drop": at.DROPS}
# A constant admittance between conductors a and b, which is on all day unless it has times.
PORT = np.dtype(
    [("node", int), ("a", int), ("b", int), ("admittance", complex), ("on_minute", float), ("off_minute", float)]
)


@dataclass(frozen=True)
class Nodes:
    """Arrays by node; matrices are by phase. `parent` is -1 at the source, and `bus` -1 inside a transformer."""

    parent: np.ndarray
    bus: np.ndarray
    table: np.ndarray
    row: np.ndarray
    mask: np.ndarray
    kind: np.ndarray
    impedance: np.ndarray
    ratio: np.ndarray
    charging: np.ndarray
    base_v: np.ndarray
    between: np.ndarray
    category: np.ndarray
    rating: np.ndarray
    by_power: np.ndarray

    def __len__(self) -> int:
        return len(self.parent)

    def take(self, which: np.ndarray) -> Self:
        """A copy of those nodes. `parent` still counts as in the original."""
        return replace(self, **{field.name: getattr(self, field.name)[which] for field in fields(self)})


def nodes_of(net: Net, tree: Tree) -> tuple[Nodes, np.ndarray]:
    """The lines and transformers, and the transformers' cores as ports. The first nodes are `tree.order`."""
    bus, order = net["bus"], tree.order
    node_of = np.full(len(bus) + 1, -1)
    node_of[order] = np.arange(len(order))
    count, mask, system = len(order), masks(bus["phases"])[order], bus["system"].to_numpy()[order]
    base_v = np.repeat(bus["v_base_v"].to_numpy(float)[order, None], 3, axis=1)
    base_v[system == "open_wye", 2] *= 3**0.5
    nodes = Nodes(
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
    _set_lines(nodes, net["line"], net["f_hz"])
    return _set_transformers(nodes, net["trafo"])


def fed_by(nodes: Nodes, table: str, frame: pd.DataFrame, kind: str | None = None) -> tuple[np.ndarray, pd.DataFrame]:
    fed = np.flatnonzero(nodes.table == BRANCH_TABLES.index(table))
    if kind:
        fed = fed[frame["kind"].to_numpy()[nodes.row[fed]] == kind]
    return fed, frame.iloc[nodes.row[fed]]


def _set_lines(nodes: Nodes, all_lines: pd.DataFrame, f_hz: float) -> None:
    fed, line = fed_by(nodes, "line", all_lines)

    def values(column: str) -> np.ndarray:
        return line[column].to_numpy(float)

    z1, z0 = (
        values("r_ohm_per_km") + 1j * values("x_ohm_per_km"),
        values("r0_ohm_per_km") + 1j * values("x0_ohm_per_km"),
    )
    per_km = ((z0 - z1) / 3)[:, None, None] + z1[:, None, None] * np.eye(3)
    which, written = pd.factorize(line["z_ohm_per_km"])
    if len(written):
        matrices = np.array([np.array(z["r"]) + 1j * np.array(z["x"]) for z in map(json.loads, written)])
        per_km[which >= 0] = matrices[which[which >= 0]]
        nodes.kind[fed[which >= 0]] = at.COUPLED
    nodes.impedance[fed] = per_km * values("length_km")[:, None, None]
    half = (np.pi * f_hz * 1e-9 * np.nan_to_num(values("c_nf_per_km")) * values("length_km"))[:, None] * HAS_PHASE[
        nodes.mask[fed]
    ]
    nodes.charging[fed] += half
    np.add.at(nodes.charging, nodes.parent[fed], half)
    nodes.category[fed] = line["level"].map(LINE_CATEGORIES)
    nodes.rating[fed] = np.nan_to_num((values("max_i_ka") * 1000) ** -2.0)


def _set_transformers(nodes: Nodes, all_trafos: pd.DataFrame) -> tuple[Nodes, np.ndarray]:
    fed, trafo = fed_by(nodes, "trafo", all_trafos, "transformer")
    if not len(fed):
        return nodes, ports_at([], [], [])
    nodes.ratio[fed], nodes.impedance[fed], cores = transformer_matrices(trafo)
    nodes.kind[fed], nodes.category[fed], nodes.by_power[fed] = at.WINDINGS, at.TRANSFORMER_LOAD, True
    nodes.rating[fed] = (trafo["sn_mva"].to_numpy(float) * 1e6) ** -2.0
    core_node, halved = fed.copy(), (trafo["core"] == "middle").to_numpy()
    if halved.any():
        # pandapower's T model: a node inside the transformer holds the core.
        outer, inner = fed[halved], len(nodes) + np.arange(halved.sum())
        nodes.impedance[outer] /= 2
        nodes = nodes.take(np.append(np.arange(len(nodes)), outer))
        nodes.parent[outer], nodes.kind[outer], core_node[halved] = inner, at.PLAIN, inner
        nodes.bus[inner], nodes.rating[inner], nodes.charging[inner] = -1, 0, 0
    return nodes, ports_at(core_node[cores["trafo"]], cores["a"], cores["b"], cores["admittance"])


def ports_at(node: ArrayLike, a: ArrayLike, b: ArrayLike, admittance: ArrayLike = 0) -> np.ndarray:
    ports = np.zeros(np.size(node), PORT)
    ports["node"], ports["a"], ports["b"], ports["admittance"] = node, a, b, admittance
    ports["on_minute"] = ports["off_minute"] = np.nan
    return ports


def conductor_pairs(mask: int, delta: bool) -> list[tuple[int, int]]:
    """Where an element on those phases draws, in equal parts."""
    phases = [int(phase) for phase in np.flatnonzero(HAS_PHASE[mask])]
    if not delta or len(phases) < 2:
        return [(phase, GROUND) for phase in phases]
    return [(0, 1), (1, 2), (0, 2)] if len(phases) == 3 else [(phases[0], phases[1])]
