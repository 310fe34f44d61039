"""Service drops drawn over one another are no copies: each leads to its own customer in the same building."""

from heapq import heappush, heapreplace

import numpy as np
import pandas as pd

from gridloss.network.geometry.drawing import Drawing


def is_drop(drawing: Drawing) -> pd.Series:
    """By span."""
    spans, levels = drawing.spans, drawing.layers["lines"]["level"]
    return (spans["layer"] == "lines") & spans["row"].isin(levels.index[levels == "drop"])


def part_drops(drawing: Drawing) -> pd.DataFrame:
    """Give each of the drops that end at one building a node of its own there: `building`, `node` and `phases`."""
    nodes = drawing.spans[["a", "b"]].to_numpy().copy()
    span, side = np.nonzero(is_drop(drawing).to_numpy()[:, None] & (nodes >= len(drawing.names)))
    ends = pd.DataFrame({"span": span, "side": side, "building": nodes[span, side], "pole": nodes[span, 1 - side]})
    degree = np.bincount(nodes.ravel(), minlength=drawing.n_nodes)
    twins = ends.groupby(["building", "pole"])["span"].transform("size")
    ends = ends[(twins > 1) & (twins == degree[ends["building"]]) & (twins < degree[ends["pole"]])]
    ends = ends.assign(node=drawing.new_nodes(len(ends)))
    nodes[ends["span"], ends["side"]] = ends["node"]
    drawing.spans[["a", "b"]] = nodes
    rows = drawing.spans["row"].to_numpy()[ends["span"]]
    return ends.assign(phases=drawing.layers["lines"]["phases"].fillna("ABC").to_numpy()[rows])


def deal_drops(drawing: Drawing, drops: pd.DataFrame) -> None:
    """Each customer of a building takes the least used of its drops that has its phases; each generator likewise."""
    for layer in (drawing.layers["customers"], drawing.layers["generators"]):
        # For each building and set of phases, a heap of its drops by how many times each has been taken.
        offered: dict[int, dict[str, list[tuple[int, int]]]] = {}
        for drop in drops.itertuples():
            heappush(offered.setdefault(drop.building, {}).setdefault(drop.phases, []), (0, drop.node))
        building = layer["node"].map(drops.set_index("node")["building"]).dropna()
        taken = []
        for place, phases in zip(building, layer["phases"][building.index], strict=True):
            needed = set(phases or "")
            _, used, _, node, has = min(
                (len(needed - set(has)), heap[0][0], len(has), heap[0][1], has) for has, heap in offered[place].items()
            )
            heapreplace(offered[place][has], (used + 1, node))
            taken.append(node)
        layer.loc[building.index, "node"] = np.array(taken, int)
