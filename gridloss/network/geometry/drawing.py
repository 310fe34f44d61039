"""The network while it is being joined: its layers, and its drawn lines as spans between numbered nodes."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import shapely

from gridloss.arrays import take
from gridloss.findings import Findings
from gridloss.network.geometry.nodes import NONE
from gridloss.network.geometry.shapes import nearest, substrings
from gridloss.network.graphs import components

# What stands this close to a pole or a line is taken to be on it: map symbols are set off by a few metres.
NEAR_M = 5.0


@dataclass
class Drawing:
    """`layers` hold node numbers in their node columns, a number for `feeder`, and `shape`; rows are in order of id.

    `spans` has a row for each stretch of a line, or of a device drawn as one: its `layer` and `row`, its `shape`, its
    nodes `a` and `b`, `is_mv`, `feeder`, `can_cut`, and where it starts in its line and its `share` of it, from 0 to 1.
    Nodes below `len(names)` are the user's own.
    """

    layers: dict[str, pd.DataFrame]
    names: pd.Index
    snap_m: float
    attach_m: float
    findings: Findings
    spans: pd.DataFrame = field(default_factory=pd.DataFrame)
    made: int = 0

    @property
    def n_nodes(self) -> int:
        return len(self.names) + self.made

    @property
    def near_m(self) -> float:
        return max(self.snap_m, min(NEAR_M, self.attach_m))

    def new_nodes(self, count: int) -> np.ndarray:
        self.made += count
        return np.arange(self.n_nodes - count, self.n_nodes)

    def links(self, with_open: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """The nodes of every line, switch and regulator joined so far."""
        spans, switches = self.spans, self.layers["switches"]
        pairs = [spans.loc[spans["layer"] == "lines", ["a", "b"]]]
        undrawn = self.layers["lines"].drop(spans["row"][spans["layer"] == "lines"].unique())
        for layer in (undrawn, self.layers["regulators"], switches[switches["closed"].to_numpy(bool) | with_open]):
            pairs.append(layer[["from_node", "to_node"]])
        ends = np.concatenate([pair.to_numpy(np.int64) for pair in pairs])
        a, b = ends[(ends != NONE).all(axis=1)].T
        return a, b

    def circuits(self) -> np.ndarray:
        """A number for each node, the same for those that conduct to one another with no transformer between."""
        return components(*self.links(), self.n_nodes)

    def nearest_span(
        self, elements: pd.DataFrame, among: np.ndarray, reach_m: float | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each element's nearest span of its feeder among those marked, and the distance to it."""
        rows = np.flatnonzero(among)
        found, distance = nearest_of_feeder(
            elements, self.spans.iloc[rows], self.attach_m if reach_m is None else reach_m
        )
        return take(rows, found, missing=NONE), distance

    def nodes_at(self, span: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The node of each span nearest to each point, cutting it there unless an end will do. Renumbers the spans."""
        nodes, wanted = np.full(len(span), NONE), np.flatnonzero(span != NONE)
        on = self.spans.iloc[span[wanted]]
        length = shapely.length(on["shape"].to_numpy())
        along = shapely.line_locate_point(on["shape"].to_numpy(), points[wanted])
        nodes[wanted] = np.where(along <= length / 2, on["a"], on["b"])
        inside = on["can_cut"].to_numpy() & (np.minimum(along, length - along) > self.snap_m)
        if inside.any():
            nodes[wanted[inside]] = self._cut(span[wanted[inside]], along[inside])
        return nodes

    def _cut(self, span: np.ndarray, along: np.ndarray) -> np.ndarray:
        cuts = pd.DataFrame({"span": span, "along": along}).sort_values(["span", "along"])
        crowd = ((cuts["span"].diff() != 0) | (cuts["along"].diff() > self.snap_m)).cumsum()
        step = (cuts["along"] - cuts["along"].groupby(crowd).transform("first")) // (2 * self.snap_m)
        cut = ((crowd.diff() != 0) | (step.diff() != 0)).cumsum() - 1
        made = cuts.groupby(cut).agg(span=("span", "first"), along=("along", "mean"))
        nodes = self.new_nodes(len(made))

        split = made["span"].unique()
        whole = self.spans.iloc[split]
        starts = pd.DataFrame({"span": split, "along": 0.0, "node": whole["a"].to_numpy()})
        starts = pd.concat([starts, made.assign(node=nodes)]).sort_values(["span", "along"])
        line, start = np.searchsorted(split, starts["span"]), starts["along"].to_numpy()
        pieces, length = whole.iloc[line], shapely.length(whole["shape"].to_numpy())[line]
        is_last = np.diff(line, append=-1) != 0
        end = np.where(is_last, length, np.roll(start, -1))
        pieces = pieces.assign(
            shape=substrings(whole["shape"].to_numpy(), line, start, end),
            a=starts["node"].to_numpy(),
            b=np.where(is_last, pieces["b"], np.roll(starts["node"], -1)),
            start=pieces["start"].to_numpy() + pieces["share"].to_numpy() * start / length,
            share=pieces["share"].to_numpy() * (end - start) / length,
        )
        self.spans = pd.concat([self.spans.drop(split), pieces]).sort_index(kind="stable").reset_index(drop=True)
        return nodes[cut.sort_index().to_numpy()]


def nearest_of_feeder(elements: pd.DataFrame, targets: pd.DataFrame, reach_m: float) -> tuple[np.ndarray, np.ndarray]:
    """The place in `targets` of each element's nearest one, and its distance. With no feeder, either suits any."""
    found, distance = np.full(len(elements), NONE), np.full(len(elements), np.inf)
    points, own, theirs = elements["shape"].to_numpy(), elements["feeder"].to_numpy(), targets["feeder"].to_numpy()
    for asking, offered, by_feeder in (
        (own == NONE, np.ones(len(targets), bool), False),
        (own != NONE, theirs != NONE, True),
        (own != NONE, theirs == NONE, False),
    ):
        rows, candidates = np.flatnonzero(asking), np.flatnonzero(offered)
        groups = (own[rows], theirs[candidates]) if by_feeder else (None, None)
        best, metres = nearest(points[rows], targets["shape"].to_numpy()[candidates], reach_m, *groups)
        nearer = metres < distance[rows]
        found[rows[nearer]], distance[rows[nearer]] = candidates[best[nearer]], metres[nearer]
    return found, distance
