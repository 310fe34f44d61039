"""A radial feeder's net as electrical quantities by node: each node is a bus with the branch that feeds it."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gridloss.flow.kernel import records as at
from gridloss.network.connections import GROUND

HAS_PHASE = (np.arange(8)[:, None] >> np.arange(3) & 1).astype(bool)
SEQUENCE = np.exp(-2j * np.pi / 3 * np.arange(3))
LINE_CATEGORIES = {"mv": at.MV_LINES, "lv": at.LV_LINES, "drop": at.DROPS}
# A constant admittance between conductors a and b, which is on all day unless it has times.
PORT = np.dtype(
    [("node", int), ("a", int), ("b", int), ("admittance", complex), ("on_minute", float), ("off_minute", float)]
)
# One unknown current J, which makes weights·V(node) = other_weights·V(other). It leaves `node` and enters `other`.
TIE = np.dtype([("node", int), ("weights", float, 3), ("other", int), ("other_weights", float, 3)])
# One of the branches that are joined in a node. It carries `share`·I, and loses Iᴴ·`resistance`·I.
PART = np.dtype(
    [
        ("node", int),
        ("table", int),
        ("row", int),
        ("share", complex, (3, 3)),
        ("resistance", complex, (3, 3)),
        ("rating", float),
    ]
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


def sequence_matrix(positive: ArrayLike, zero: ArrayLike) -> np.ndarray:
    """The phase matrices of those sequence values: self (z0 + 2·z1)/3, and mutual (z0 − z1)/3."""
    z1, z0 = (np.asarray(values)[..., None, None] for values in (positive, zero))
    return (z0 - z1) / 3 + z1 * np.eye(3)


def source_impedance(source: Any) -> np.ndarray:
    """That of a row of `ext_grid`, by phase. Its zero sequence is the positive one unless given."""
    cells = (source.get(column) for column in ("r1_ohm", "x1_ohm", "r0_ohm", "x0_ohm"))
    given = np.array([np.nan if pd.isna(cell) else cell for cell in cells], float)
    positive = np.nan_to_num(given[:2])
    zero = np.where(np.isnan(given[2:]), positive, given[2:])
    return sequence_matrix(complex(*positive), complex(*zero))


def ports_of(node: np.ndarray, admittance: np.ndarray) -> np.ndarray:
    """The ports that give each node that admittance matrix by phase, or each its own."""
    matrices = np.broadcast_to(admittance, (len(node), 3, 3))
    a, b = np.array([0, 1, 2, 0, 1, 0]), np.array([GROUND, GROUND, GROUND, 1, 2, 2])
    values = np.hstack([matrices.sum(axis=2), -matrices[:, a[3:], b[3:]]])
    which, port = np.nonzero(np.abs(values) > 1e-10 * np.abs(values).max(axis=1, keepdims=True))
    return ports_at(node[which], a[port], b[port], values[which, port])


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
