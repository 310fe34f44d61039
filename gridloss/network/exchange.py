"""Branch exchange: close one opening of a radial network, and open the loop again at its best place.

With a loop closed, its branches of impedance z carry s − Σzs/Σz, where s is what they carried before, signed along the
loop. Opening a branch that then carries i adds i²·Σz to Σzs², so the least current marks the least loss.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import breadth_first_order

from gridloss.network.graphs import adjacency

# An edge of this grade or lower is never exchanged.
FIXED = 0
# A loop through a regulator is its bypass if it is this small: a few spans, not a ring of the feeder.
BYPASS_OHM = 0.5
BYPASS_BRANCHES = 3
# A switch is opened in place of a line if the loop's loss grows by no more than this share.
SWITCH_ALLOWANCE = 0.5
_MOST_PASSES = 12


class Loop(NamedTuple):
    """The loop that an open edge would close: down to its end `a`, across it, and up from its end `b`."""

    from_a: list[int]  # nodes, from the open edge upwards
    from_b: list[int]
    edges: list[int]  # the open edge, then the edge above each node of `from_a` and of `from_b`
    flows: list[float]  # of those edges, signed along the loop


class SpanningTree:
    """A spanning tree that hangs from node 0, with the load that each node passes on.

    `edges` has `a`, `b`, `ohm`, `kind`, `directed` and `grade`. An opening moves only to an edge of its own grade.
    """

    def __init__(self, edges: pd.DataFrame, closed: np.ndarray, load: np.ndarray) -> None:
        self.a, self.b, self.ohm, self.kind, self.directed, self.grade = (
            edges[name].tolist() for name in ("a", "b", "ohm", "kind", "directed", "grade")
        )
        self.opened: list[int] = np.flatnonzero(~closed).tolist()
        a, b = edges["a"].to_numpy()[closed], edges["b"].to_numpy()[closed]
        order, parent = breadth_first_order(adjacency(a, b, len(load)), 0)
        above = np.full(len(load), -1)
        above[np.where(parent[b] == a, b, a)] = np.flatnonzero(closed)
        self.parent: list[int] = parent.tolist()
        self.above: list[int] = above.tolist()
        self.flow: list[float] = load.tolist()
        for node in order[:0:-1].tolist():
            self.flow[self.parent[node]] += self.flow[node]

    def edge_flows(self) -> np.ndarray:
        flows = np.zeros(len(self.a))
        flows[self.above[1:]] = self.flow[1:]
        return flows

    def improve(self) -> None:
        """Move the openings until none gains by moving, then to a switch where one will do."""
        for _ in range(_MOST_PASSES):
            if not self._move_each(to_switches=False):
                break
        if "switch" in self.kind:
            self._move_each(to_switches=True)

    def loop(self, edge: int) -> Loop:
        from_a, from_b = self._paths_to_fork(self.a[edge], self.b[edge])
        edges = [edge, *(self.above[node] for node in from_a + from_b)]
        flows = [0.0, *(self.flow[node] for node in from_a), *(-self.flow[node] for node in from_b)]
        return Loop(from_a, from_b, edges, flows)

    def bypassed(self, loop: Loop) -> int | None:
        """The place in `loop` of the regulator or transformer that the rest of it shorts, if any."""
        for place, edge in enumerate(loop.edges):
            if self.grade[edge] != FIXED or self.a[edge] == 0:
                continue
            if any(self.a[member] == 0 for member in loop.edges):
                return None
            is_small = len(loop.edges) <= BYPASS_BRANCHES or sum(self.ohm[e] for e in loop.edges) <= BYPASS_OHM
            if is_small or self.kind[edge] == "transformer":
                return place
        return None

    def _paths_to_fork(self, one: int, other: int) -> tuple[list[int], list[int]]:
        """The nodes from each of two up to where their paths meet. They climb in turn, to cost the loop's size."""
        left, right, seen = [one], [other], {one, other}
        while True:
            for path in (left, right):
                if path[-1] == 0:
                    continue
                node = self.parent[path[-1]]
                path.append(node)
                if node in seen:
                    return left[: left.index(node)], right[: right.index(node)]
                seen.add(node)

    def _move_each(self, to_switches: bool) -> bool:
        moved = False
        for slot, edge in enumerate(self.opened):
            if self.grade[edge] > FIXED:
                loop = self.loop(edge)
                if place := self._best_place(loop, to_switches):
                    self._reopen(loop, place)
                    self.opened[slot], moved = loop.edges[place], True
        return moved

    def _best_place(self, loop: Loop, to_switches: bool) -> int:
        edges, flows = loop.edges, loop.flows
        places = [place for place, edge in enumerate(edges) if self.grade[edge] == self.grade[edges[0]]]
        if (device := self.bypassed(loop)) is not None:
            places = self._places_that_load(loop, device, places)
        ohms = [self.ohm[edge] for edge in edges]
        total = sum(ohms)
        shift = sum(ohm * flow for ohm, flow in zip(ohms, flows, strict=True)) / total
        scale = max(map(abs, flows))

        def current(place: int) -> tuple[float, int]:
            return round(abs(flows[place] - shift) / scale, 9), edges[place]

        def loss(place: int) -> float:
            return sum(ohm * (flow - flows[place]) ** 2 for ohm, flow in zip(ohms, flows, strict=True))

        best = min(places, key=current)
        if to_switches and (switches := [place for place in places if self.kind[edges[place]] == "switch"]):
            switch = min(switches, key=current)
            if device is not None or loss(switch) <= (1 + SWITCH_ALLOWANCE) * loss(best):
                return switch
        return best

    def _places_that_load(self, loop: Loop, device: int, places: list[int]) -> list[int]:
        """The places whose opening sends the load through the bypassed device, and does not leave it hanging idle."""
        through = [loop.flows[device] - loop.flows[place] for place in places]
        edge = loop.edges[device]
        if self.directed[edge]:
            faces_down = (loop.from_a + loop.from_b)[device - 1] == self.b[edge]
            sign = 1 if faces_down == (device <= len(loop.from_a)) else -1
            through = [sign * flow for flow in through]
        else:
            through = [abs(flow) for flow in through]
        enough = max(through) - 0.1 * abs(max(through))
        return [place for place, flow in zip(places, through, strict=True) if flow >= enough]

    def _reopen(self, loop: Loop, place: int) -> None:
        """Close the loop's open edge and open the one at `place`: the nodes between the two change sides."""
        edge = loop.edges[0]
        if place <= len(loop.from_a):
            losing, gaining, count, parent = loop.from_a, loop.from_b, place, self.b[edge]
        else:
            losing, gaining, count, parent = loop.from_b, loop.from_a, place - len(loop.from_a), self.a[edge]
        moved = self.flow[losing[count - 1]]
        for node in gaining:
            self.flow[node] += moved
        for node in losing[count:]:
            self.flow[node] -= moved
        behind = 0.0
        for node in losing[:count]:
            self.flow[node], behind = moved - behind, self.flow[node]
            self.above[node], edge = edge, self.above[node]
            self.parent[node], parent = parent, node
