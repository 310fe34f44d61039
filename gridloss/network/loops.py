"""Choose where to open the closed loops of a network, so that what the sources reach is radial.

Transformers cut the network into stages, which are opened from the LV up, so that each stage knows the load below it.
A stage starts from its shortest paths by impedance, and `exchange` then moves each opening to the least current.
"""

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from gridloss.network.borders import between_feeders, between_transformers
from gridloss.network.exchange import FIXED, SpanningTree
from gridloss.network.graphs import adjacency, components, reached, spanning_forest
from gridloss.network.openings import Reason

# Stands for no impedance, so that every loop has some.
_LEAST_OHM = 1e-6
# A loop is opened at a branch of the highest grade in it. Sources and equipment are `FIXED` or lower.
_SOURCE, _MV, _LV = FIXED - 1, FIXED + 1, FIXED + 3


def opening_reasons(
    branches: pd.DataFrame, roots: pd.DataFrame, n_nodes: int, node_load: np.ndarray, homes: pd.DataFrame | None = None
) -> np.ndarray:
    """A `Reason` for each branch, 0 where it stays closed. Loops that no root reaches are left alone.

    `branches` has the nodes `a` and `b`, `kind` (line, switch, transformer, regulator), `level` (mv, lv, drop), `ohm`,
    `feeder`, `id`, and `directed` for a transformer whose primary is `a`. `roots` has `node` and `feeder`.
    A line with more `phases_lacking`, if that column is given, is opened before any other.
    `node_load` is a rough mean kW. Equal choices are settled by `id`, so the order of the rows does not matter.
    `homes` has each customer's `node` and the id of the `transformer` that it names: LV is parted where those change.
    """
    reasons = np.zeros(len(branches), np.int8)
    a, b, directed = branches["a"].to_numpy(int), branches["b"].to_numpy(int), branches["directed"].to_numpy(bool)
    sources = np.unique(roots["node"].to_numpy(int))
    live = reached(a, b, n_nodes, sources, directed)
    if np.count_nonzero(live[a] | live[b]) == np.count_nonzero(live) - len(sources):
        return reasons

    table, stage = _into_stages(_describe(branches, roots, n_nodes), sources, n_nodes)
    a, b, directed = (table[name].to_numpy() for name in ("a", "b", "directed"))
    live = reached(a, b, n_nodes, sources, directed)
    backwards = (live[b] & ~live[a]) | (live[a] & (stage[a] > stage[b]))
    reasons[table.index[backwards]] = Reason.BACKFEED
    reasons[table.index[live[a] & (a == b)]] = Reason.SELF_LOOP
    table = table[live[a] & ~backwards & (a != b)]
    if homes is not None:
        table = table.assign(grade=np.where(between_transformers(table, homes, n_nodes), _LV + 1, table["grade"]))

    load = np.nan_to_num(np.asarray(node_load, float)).clip(min=0)
    load += 1e-6 * (load.mean() or 1.0)  # an unloaded loop is then opened at its far side
    for number in np.unique(stage[live])[::-1]:
        rows = table[stage[table["b"]] == number]
        feeds = stage[rows["a"]] < number
        reasons[rows.index], flow = _open_stage(rows, feeds, sources[stage[sources] == number], load)
        np.add.at(load, rows["a"].to_numpy()[feeds], flow[feeds])
    return reasons


def _describe(branches: pd.DataFrame, roots: pd.DataFrame, n_nodes: int) -> pd.DataFrame:
    """The branches in an order of their own, indexed by their row, each with its grade."""
    table = branches.reset_index(drop=True).astype({"a": int, "b": int, "directed": bool})
    table["ohm"] = table["ohm"].astype(float).fillna(0).clip(lower=_LEAST_OHM)
    table["id"] = table["id"].astype("string[pyarrow]")
    table = table.sort_values(["id", "ohm", "a", "b"])
    a, b, kind = table["a"].to_numpy(), table["b"].to_numpy(), table["kind"].to_numpy()
    table["mv_line"] = table["level"].isin(["mv"])
    table["lv_line"] = table["level"].isin(["lv", "drop"])
    on_lv = np.zeros(n_nodes, bool)
    on_lv[a[table["lv_line"]]] = on_lv[b[table["lv_line"]]] = True
    is_lv = table["lv_line"] | ((kind == "switch") & (on_lv[a] | on_lv[b]))
    grade = np.where(is_lv, _LV, _MV) + between_feeders(table, roots, n_nodes)
    grade += (_LV + 1) * np.asarray(table.get("phases_lacking", 0))
    table["grade"] = np.where(table["kind"].isin(["transformer", "regulator"]), FIXED, grade)
    table["is_lv"] = is_lv
    return table


def _into_stages(table: pd.DataFrame, sources: np.ndarray, n_nodes: int) -> tuple[pd.DataFrame, np.ndarray]:
    """Each node's stage: the transformers between it and a source, LV last. Transformers are turned down."""
    a, b, directed = (table[name].to_numpy() for name in ("a", "b", "directed"))
    steps = (table["kind"] == "transformer").to_numpy()
    zone = components(a[~steps], b[~steps], n_nodes)
    is_lv = np.zeros(zone.max() + 1, bool)
    is_lv[zone[a[table["lv_line"]]]] = True
    is_lv[zone[a[table["mv_line"]]]] = is_lv[zone[sources]] = False

    turn = steps & ~directed & is_lv[zone[a]] & ~is_lv[zone[b]]
    a, b = np.where(turn, b, a), np.where(turn, a, b)
    directed = directed | (steps & ~is_lv[zone[a]] & is_lv[zone[b]])
    graph = adjacency(zone[a[steps]], zone[b[steps]], len(is_lv), one_way=directed[steps])
    depth = dijkstra(graph, indices=np.unique(zone[sources]), unweighted=True, min_only=True)
    stage = np.where(is_lv | np.isinf(depth), len(depth), depth).astype(int)[zone]
    turn = steps & ~directed & (stage[a] > stage[b])
    return table.assign(a=np.where(turn, b, a), b=np.where(turn, a, b), directed=directed), stage


def _open_stage(
    rows: pd.DataFrame, feeds: np.ndarray, sources: np.ndarray, load: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The reason and the kW of each row. The sources and the transformers that `feeds` marks hang from one top node."""
    source_rows = pd.DataFrame({"a": -1, "b": sources, "ohm": _LEAST_OHM, "grade": _SOURCE, "kind": "source"})
    edges = rows[["a", "b", "ohm", "grade", "kind", "directed"]].assign(a=np.where(feeds, -1, rows["a"]))
    if len(sources):
        edges = (
            pd.concat([edges, source_rows.assign(directed=True)]) if len(rows) else source_rows.assign(directed=True)
        )
    nodes, ends = np.unique(np.r_[edges["a"], edges["b"]], return_inverse=True)
    a, b = ends.reshape(2, -1)
    edges = edges.assign(a=a, b=b)
    ohm = edges["ohm"].to_numpy()

    distance = dijkstra(adjacency(a, b, len(nodes), weight=ohm), indices=0)
    detour = np.round(ohm - np.abs(distance[a] - distance[b]), 9)
    closed = spanning_forest(a, b, len(nodes), np.lexsort((detour, edges["grade"])))
    tree = SpanningTree(edges, closed, np.r_[0.0, load[nodes[1:]]])
    tree.improve()

    reasons = np.zeros(len(edges), np.int8)
    for edge in tree.opened:
        reasons[edge] = _reason(tree, edge)
    return reasons[: len(rows)], tree.edge_flows()[: len(rows)]


def _reason(tree: SpanningTree, edge: int) -> Reason:
    loop = tree.loop(edge)
    if tree.grade[edge] > FIXED and tree.bypassed(loop) is not None:
        return Reason.BYPASS
    if len(loop.edges) == 2 and tree.kind[edge] != "transformer":  # two of those meet only at their secondaries
        return Reason.PARALLEL
    heads = [tree.kind[member] for member in loop.edges if tree.a[member] == 0]
    if not heads:
        return Reason.LOOP
    return Reason.TRANSFORMER_TIE if "transformer" in heads else Reason.FEEDER_TIE
