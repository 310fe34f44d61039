"""Reads the power that reaches a few buses off a solved block, where every bus's voltage would fill the memory."""

from collections.abc import Sequence

import numpy as np

from gridloss.flow.kernel.records import Work
from gridloss.flow.layout import Placed
from gridloss.flow.model import Model


def nodes_at(model: Model, buses: Sequence[int]) -> np.ndarray:
    """The node of each bus, given by its position."""
    node_of = np.full(model.nodes.bus.max() + 2, -1)
    node_of[model.nodes.bus] = np.arange(len(model.nodes))
    return node_of[np.asarray(buses, int)]


class Watch:
    """`whole` must keep the voltages of those `nodes`."""

    def __init__(self, whole: Placed, nodes: np.ndarray) -> None:
        place, phase = np.nonzero(whole.wire[nodes] >= 0)
        wires = whole.layout.wires[whole.wire[nodes[place], phase]]
        self._first_wires = np.searchsorted(place, np.arange(len(nodes)))
        self._voltage = _with_imaginary(wires["voltage"])
        self._current = _with_imaginary(wires["current"])
        self._copies = whole.layout.copies

        # A transformer's core may stand at its secondary's node, and its loss is not delivered.
        self._core_place, port = np.nonzero(nodes[:, None] == whole.ports["node"])
        cores = whole.layout.ports[port]
        self._core_ends = _with_imaginary(cores["voltage"]), _with_imaginary(cores["other_voltage"])
        self._core_siemens = cores["admittance"].real[:, None]

    def __len__(self) -> int:
        return len(self._first_wires)

    def kw(self, work: Work) -> np.ndarray:
        """Nodes × the hours of the block that was solved last."""
        by_wire = (work.voltages[self._voltage] * work.currents[self._current]).sum(axis=0)
        watts = np.add.reduceat(by_wire, self._first_wires)
        across = work.voltages[self._core_ends[0]] - work.voltages[self._core_ends[1]]
        np.subtract.at(watts, self._core_place, self._core_siemens * (across**2).sum(axis=0))
        return watts * self._copies / 1000


def _with_imaginary(rows: np.ndarray) -> np.ndarray:
    """The kernel keeps a complex number in two rows."""
    return np.array([2 * rows, 2 * rows + 1])
