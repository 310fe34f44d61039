"""The norm's "upstream" and "downstream", in a form that also holds where there are loops."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import splu

from gridloss.analyses.connection.method.branches import Branches
from gridloss.network.schema import Net
from gridloss.network.tree import bus_positions

# A branch that carries less than this share of a plant's power is not on its path.
ON_PATH = 1e-3


class Paths:
    """Power divides among parallel ways by their admittances. On a radial feeder, a branch takes all or none."""

    def __init__(self, net: Net, branches: Branches) -> None:
        count, ends = len(net["bus"]), branches.ends
        volts = net["bus"]["v_base_v"].to_numpy(float)[ends[:, 0]]
        near = branches.admittance[:, :3, :3]
        own = np.trace(near, axis1=1, axis2=2)
        # Less what the phases have in common, which is the zero sequence's.
        self._strength = np.abs(own - (near.sum(axis=(1, 2)) - own) / 2) * volts**2
        rows = np.repeat(np.arange(len(ends)), 2)
        self._incidence = sparse.csr_array((np.tile([-1.0, 1], len(ends)), (rows, ends.ravel())), (len(ends), count))
        self._is_free = np.isin(np.arange(count), ends)
        self._is_free[bus_positions(net, "ext_grid")[net["ext_grid"]["in_service"]]] = False
        free = self._incidence[:, self._is_free]
        self._solver = splu((free.T @ sparse.diags_array(self._strength) @ free).tocsc())

        # A branch points the way that power flows when every bus draws alike.
        self._sign = np.ones(len(ends))
        self._sign = np.sign(self.carried(np.ones(count)))
        self.upper, self.lower = np.where(self._sign >= 0, ends.T, ends.T[::-1])
        self._graph = sparse.csr_array((np.ones(len(ends)), (self.upper, self.lower)), (count, count))

    def carried(self, by_bus: np.ndarray) -> np.ndarray:
        """How much of those powers is downstream of each branch."""
        angles = np.zeros(len(by_bus))
        angles[self._is_free] = self._solver.solve(by_bus[self._is_free].astype(float))
        return self._sign * self._strength * (self._incidence @ angles)

    def shares(self, bus: int) -> np.ndarray:
        """The share of a bus's power that each branch carries towards the source."""
        return self.carried(np.arange(len(self._is_free)) == bus)

    def downstream(self, buses: np.ndarray) -> np.ndarray:
        """Marks those buses and all that they feed."""
        return np.isfinite(dijkstra(self._graph, indices=buses, min_only=True))
