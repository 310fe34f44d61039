"""Graphs given as two arrays of node numbers, one edge for each pair."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, minimum_spanning_tree

from gridloss.compiling import compiled


def adjacency(
    a: np.ndarray, b: np.ndarray, n_nodes: int, weight: np.ndarray | None = None, one_way: np.ndarray | None = None
) -> csr_array:
    """The sparse matrix of the edges, both ways unless `one_way`. Of parallel edges, the lightest stands."""
    back = np.ones(len(a), bool) if one_way is None else ~one_way
    tail, head = np.r_[a, b[back]].astype(np.int32), np.r_[b, a[back]].astype(np.int32)
    if weight is None:
        return csr_array((np.ones(len(tail)), (tail, head)), shape=(n_nodes, n_nodes))
    weight = np.r_[weight, weight[back]]
    pair = tail.astype(np.int64) * n_nodes + head
    order = np.lexsort((weight, pair))
    kept = order[np.diff(pair[order], prepend=-1) != 0]
    return csr_array((weight[kept], (tail[kept], head[kept])), shape=(n_nodes, n_nodes))


def components(a: np.ndarray, b: np.ndarray, n_nodes: int) -> np.ndarray:
    """The number of each node's connected part."""
    if n_nodes == 0:
        return np.zeros(0, int)
    graph = adjacency(a, b, n_nodes, one_way=np.ones(len(a), bool))
    return connected_components(graph, directed=False)[1].astype(int)


def reached(
    a: np.ndarray, b: np.ndarray, n_nodes: int, starts: np.ndarray, one_way: np.ndarray | None = None
) -> np.ndarray:
    """Whether a path leads to each node from one of `starts`."""
    one_way = np.r_[np.zeros(len(a), bool) if one_way is None else one_way, np.ones(len(starts), bool)]
    graph = adjacency(np.r_[a, np.full(len(starts), n_nodes)], np.r_[b, starts], n_nodes + 1, one_way=one_way)
    found = np.zeros(n_nodes + 1, bool)
    found[breadth_first_order(graph, n_nodes, return_predecessors=False)] = True
    return found[:-1]


def spanning_forest(a: np.ndarray, b: np.ndarray, n_nodes: int, order: np.ndarray) -> np.ndarray:
    """Whether each edge is kept when they are taken in `order`, leaving out any that would close a loop (Kruskal)."""
    graph = adjacency(a[order], b[order], n_nodes, weight=np.arange(1.0, len(order) + 1))
    kept = np.zeros(len(a), bool)
    kept[order[minimum_spanning_tree(graph).data.astype(int) - 1]] = True
    return kept


@compiled
def summed_toward_root(order: np.ndarray, parent: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Adds to each node's value those of all below it, in place. `order` has parents first; a root's parent is -1."""
    for node in order[::-1]:
        if parent[node] >= 0:
            values[parent[node]] += values[node]
    return values
