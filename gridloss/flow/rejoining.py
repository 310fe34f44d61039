"""Phases that leave a bus by different ways and meet again, as round three regulators drawn one by one.

That is no loop, and no tree either. The ways are put in series: each lets the others' phases through with no impedance.
"""

import numpy as np

from gridloss.flow.kernel import records as at
from gridloss.flow.nodes import HAS_PHASE, PART, Nodes
from gridloss.flow.ports import records


class PhasesApartError(Exception):
    """The ways share a phase or pass through a transformer, so they cannot be put in series."""


def rejoin(nodes: Nodes, meetings: np.ndarray, ends: np.ndarray, buses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Change `nodes` so that each of `meetings` gets all its phases from its parent.

    Each of `ends` is the node at which a branch was parted from that of `buses`. Returns which of them are thereby
    joined again, and a PART for each widened branch, whose loading is that of its own phases.
    """
    own_mask = nodes.mask.copy()
    is_joined = np.zeros(len(ends), bool)
    for meeting in meetings:
        for index in np.flatnonzero(buses == meeting):
            if not nodes.mask[ends[index]] & nodes.mask[nodes.parent[meeting]]:
                _put_in_series(nodes, meeting, ends[index])
                is_joined[index] = True
        if nodes.mask[meeting] & ~nodes.mask[nodes.parent[meeting]]:
            raise PhasesApartError

    widened = np.flatnonzero(nodes.mask != own_mask)
    own = HAS_PHASE[own_mask[widened]]
    nodes.impedance[widened] *= own[:, :, None] * own[:, None, :]
    nodes.kind[widened] = np.maximum(nodes.kind[widened], at.COUPLED)
    rated = widened[nodes.rating[widened] > 0]
    parts = records(
        PART,
        node=rated,
        share=HAS_PHASE[own_mask[rated], None] * np.eye(3),
        resistance=nodes.impedance[rated].real,
        **{name: getattr(nodes, name)[rated] for name in ("table", "row", "rating")},
    )
    nodes.rating[rated] = 0
    return is_joined, parts


def _put_in_series(nodes: Nodes, meeting: int, end: int) -> None:
    first, second = _to_source(nodes, nodes.parent[meeting]), _to_source(nodes, end)
    shared = set(first) & set(second)
    first, second = ([node for node in way if node not in shared] for way in (first, second))
    if not first or not second or (nodes.kind[first + second] == at.WINDINGS).any():
        raise PhasesApartError
    if meeting in second or (nodes.mask[first] & nodes.mask[second[-1]]).any():
        raise PhasesApartError
    gathered = nodes.mask[first[0]]
    nodes.mask[first] |= nodes.mask[second[-1]]
    nodes.mask[second] |= gathered
    nodes.parent[second[-1]] = first[0]
    nodes.parent[meeting] = end


def _to_source(nodes: Nodes, node: int) -> list[int]:
    way = []
    while node >= 0:
        way.append(node)
        node = nodes.parent[node]
    return way
