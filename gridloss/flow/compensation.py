"""The impedance round a feeder's loops, from which the kernel finds the currents that close them."""

import numpy as np
from scipy.linalg import null_space, pinv

from gridloss.flow.kernel import records as at
from gridloss.flow.kernel.records import Layout, Ties
from gridloss.flow.nodes import HAS_PHASE, Nodes
from gridloss.flow.ports import records

# Impedances are compared in per unit of this power. A loop with less than that has none: it is made of switches.
_BASE_VA, _LEAST_PU = 1e6, 1e-12
_ROUNDING = 1e-9


def tie_ends(ties: np.ndarray, wire: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The tie, node, wire and weight of each conductor at a break, in the order of the ties."""
    weights = np.stack([ties["weights"], -ties["other_weights"]], axis=1)
    tie, side, phase = np.nonzero(weights)
    node = np.where(side == 0, ties["node"][tie], ties["other"][tie])
    return tie, node, wire[node, phase], weights[tie, side, phase]


def compensation(
    ties: np.ndarray, nodes: Nodes, layout: Layout, order: np.ndarray, wire: np.ndarray, start: np.ndarray
) -> Ties:
    """`order` has each segment's node, `wire` each node's wires, and `start` the steps at which Z is taken.

    With C the wires' currents for one ampere in each tie, the loops' impedance is Cᴴ·Z·C, summed over the segments.
    Steps that move later leave it a little off, which costs sweeps and does not change the result.
    """
    tie, end_node, end_wire, weight = tie_ends(ties, wire)
    on_path = np.zeros(len(nodes), bool)
    for node in end_node:
        while node >= 0 and not on_path[node]:
            on_path[node] = True
            node = nodes.parent[node]
    path = np.flatnonzero(on_path)
    # The paths' wires are numbered apart. The last row stays zero, for the phases that a node lacks.
    wires = wire[path][wire[path] >= 0]
    place = np.full(len(layout.wires) + 1 + len(tie), -1)
    place[wires] = np.arange(len(wires))
    returns = layout.returns[place[layout.returns["source"]] >= 0]

    carried = np.zeros((len(wires) + 1, len(ties)), complex)
    np.add.at(carried, (place[end_wire], tie), weight.conj())
    shares = returns["share"] * np.append(start, 1)[returns["unit"]]
    for source, target, share in zip(place[returns["source"]], place[returns["target"]], shares, strict=True):
        carried[target] += share * carried[source]
    by_node = carried[np.where(wire[path] >= 0, place[wire[path]], -1)]

    admittance = closable = np.zeros((0, 0), complex)
    if len(ties):
        volts = nodes.base_v[ties["node"], 0]
        by_node *= _BASE_VA / volts
        drops = nodes.impedance[path] @ by_node
        loop_pu = by_node.reshape(-1, len(ties)).conj().T @ drops.reshape(-1, len(ties)) / _BASE_VA
        free = _free_currents(nodes.take(path), by_node)
        admittance = free @ pinv(free.conj().T @ loop_pu @ free, atol=_LEAST_PU, rtol=1e-14) @ free.conj().T
        admittance = _without_rounding(admittance) * _BASE_VA / np.outer(volts, volts)
        closable = _without_rounding(free @ free.conj().T) / volts
    ends = records(
        at.END,
        weight=weight,
        voltage=layout.wires["voltage"][end_wire],
        wire=end_wire,
        current=len(layout.wires) + 1 + np.arange(len(tie)),
    )
    starts = np.searchsorted(tie, np.arange(len(ties) + 1))
    return Ties(np.flatnonzero(on_path[order]), returns, ends, starts, *_sparse(admittance), *_sparse(closable))


def _free_currents(nodes: Nodes, by_node: np.ndarray) -> np.ndarray:
    """A basis of the ties' currents that send none to earth through a winding that is not earthed, such as a delta."""
    present = HAS_PHASE[nodes.mask]

    def cancels(matrix: np.ndarray) -> np.ndarray:
        matrix = matrix * present[:, :, None]
        return np.abs(matrix.sum(axis=1)).max(axis=1) <= _ROUNDING * np.abs(matrix).max(axis=(1, 2))

    floats = (nodes.kind == at.WINDINGS) & cancels(nodes.ratio) & cancels(nodes.impedance)
    to_earth = by_node[floats].sum(axis=1)
    size = np.abs(by_node[floats]).max(axis=(1, 2), initial=0)
    binds = np.abs(to_earth).max(axis=1) > _ROUNDING * size
    if not binds.any():
        return np.eye(by_node.shape[2])
    return null_space(to_earth[binds] / size[binds, None], _ROUNDING)


def _without_rounding(matrix: np.ndarray) -> np.ndarray:
    """Loops that share no branch then cost nothing together."""
    largest = np.abs(matrix).max(axis=1)
    return np.where(np.abs(matrix) > 1e-13 * np.sqrt(np.outer(largest, largest)), matrix, 0)


def _sparse(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    row, column = np.nonzero(matrix)
    return records(at.ENTRY, value=matrix[row, column], column=column), np.searchsorted(row, np.arange(len(matrix) + 1))
