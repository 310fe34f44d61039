"""How much more a radial network loses because each customer's demand varies about its mean.

A branch loses Iᴴ·R·I. If customers vary independently, the expected loss is that of the mean currents plus, for each
customer, its variance times the loss that one kVA of its own would cause on its way from the source.
"""

import numpy as np
from numba import njit

from gridloss.flow.kernel import records
from gridloss.flow.model import Model
from gridloss.flow.nodes import conductor_pairs
from gridloss.flow.windings import GROUND


def loss_per_kva2(model: Model, voltages_pu: np.ndarray, n_loads: int) -> np.ndarray:
    """The kW lost in each category for each kVA² of a load's variance: loads × `CATEGORIES`.

    `voltages_pu` (bus × phase) are those of the operating point. A load that is out of service causes none.
    """
    nodes, terminals = model.nodes, model.terminals.iloc[:n_loads]
    # A node inside a transformer is listed last, but comes before the secondary that it feeds.
    rank, late = np.arange(len(nodes), dtype=float), np.flatnonzero(nodes.parent > np.arange(len(nodes)))
    rank[nodes.parent[late]] = late - 0.5
    own = np.zeros((len(nodes), len(records.CATEGORIES), 3, 3))
    own[np.arange(len(nodes)), nodes.category] = nodes.impedance.real
    path_ohm = _add_paths(np.argsort(rank), nodes.parent, nodes.kind == records.WINDINGS, nodes.ratio, own)

    kw = np.zeros((n_loads, len(records.CATEGORIES)))
    for (mask, delta), rows in terminals.groupby(["mask", "delta"]).indices.items():
        rows = rows[terminals["node"].to_numpy()[rows] >= 0]
        node, pairs = terminals["node"].to_numpy()[rows], conductor_pairs(mask, delta)
        volts = voltages_pu[nodes.bus[node]] * nodes.base_v[node]
        amperes = np.zeros((len(rows), 3), complex)
        for a, b in pairs:
            across = volts[:, a] - (0 if b == GROUND else volts[:, b])
            drawn = np.conj(1000 / (len(pairs) * model.copies) / across)
            amperes[:, a] += drawn
            if b != GROUND:
                amperes[:, b] -= drawn
        products = (amperes.conj()[:, :, None] * amperes[:, None, :]).real
        kw[rows] = np.einsum("ncij,nij->nc", path_ohm[node], products) * model.copies / 1000
    return kw


@njit(cache=True)
def _add_paths(
    order: np.ndarray, parent: np.ndarray, is_wound: np.ndarray, ratio: np.ndarray, ohm: np.ndarray
) -> np.ndarray:
    """Add to each node's resistance that of its path from the source, as seen through any transformer: A·R·Aᵀ."""
    for node in order[1:]:
        for category, i, j in np.ndindex(ohm.shape[1], 3, 3):
            if not is_wound[node]:
                ohm[node, category, i, j] += ohm[parent[node], category, i, j]
                continue
            for p, q in np.ndindex(3, 3):
                ohm[node, category, i, j] += ratio[node, i, p] * ohm[parent[node], category, p, q] * ratio[node, j, q]
    return ohm
