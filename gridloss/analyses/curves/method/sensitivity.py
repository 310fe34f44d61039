"""How much more a radial network loses because each customer's demand varies about its mean.

A branch loses Iᴴ·R·I. If customers vary independently, the expected loss is that of the mean currents plus, for each
customer, its variance times the loss that one kVA of its own would cause on its way from the source.
"""

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from gridloss.compiling import compiled
from gridloss.flow.kernel import records
from gridloss.flow.model import Model
from gridloss.flow.windings import GROUND
from gridloss.network.graphs import adjacency


def loss_per_kva2(model: Model, voltages_pu: np.ndarray, n_loads: int) -> np.ndarray:
    """The kW lost in each category for each kVA² of a load's variance: loads × `CATEGORIES`.

    `voltages_pu` (bus × phase) are those of the operating point. A load that is out of service causes none.
    """
    nodes, terminals = model.nodes, model.terminals
    own = np.zeros((len(nodes), len(records.CATEGORIES), 3, 3))
    counted = np.flatnonzero(nodes.category >= 0)
    own[counted, nodes.category[counted]] = nodes.impedance[counted].real
    children = np.arange(1, len(nodes))
    order = breadth_first_order(adjacency(nodes.parent[1:], children, len(nodes)), 0, return_predecessors=False)
    path_ohm = _add_paths(order, nodes.parent, nodes.kind == records.WINDINGS, nodes.ratio, own)

    load, part = np.nonzero(terminals.a[:n_loads] != GROUND)
    node, a, b = terminals.node[load], terminals.a[load, part], terminals.b[load, part]
    # The last conductor is earth.
    volts = np.pad(voltages_pu[nodes.bus] * nodes.base_v, ((0, 0), (0, 1)))
    drawn = np.conj(1000 * terminals.share[load, part] / (volts[node, a] - volts[node, b]))
    amperes = np.zeros((n_loads, 4), complex)
    np.add.at(amperes, (load, a), drawn)
    np.add.at(amperes, (load, b), -drawn)
    products = (amperes.conj()[:, :3, None] * amperes[:, None, :3]).real
    return np.einsum("ncij,nij->nc", path_ohm[terminals.node[:n_loads]], products) * model.copies / 1000


@compiled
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
