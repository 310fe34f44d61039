"""The net as a tree: each bus's parent, and the branch that leads to it."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra

from gridloss.compiling import compiled
from gridloss.network.graphs import adjacency
from gridloss.network.schema import BUS_COLUMNS, Net

BRANCH_TABLES = ("line", "trafo", "switch")
# In a mesh, each bus is fed by its shortest way in branches. These count as many more, each more than all before it.
_INTO_A_SECONDARY, _FEWER_PHASES, _BACKWARDS = 1e5, 1e8, 1e11


@dataclass(frozen=True)
class Tree:
    """Arrays by a bus's position in `net["bus"]`, with -1 where there is nothing to point at.

    `order` lists the buses that a source reaches, depth first. `table` (an index into `BRANCH_TABLES`) and `row` give
    the branch from `parent`. `loops` counts, at one end, the closed branches that the tree did not need.
    Sources that are joined have a tree each, with no parent, and the first of them is the `root` of all.
    It leaves out `beside`, the table, row and bus of each line or transformer that is parallel to a bus's own.
    """

    order: np.ndarray
    parent: np.ndarray
    root: np.ndarray
    table: np.ndarray
    row: np.ndarray
    loops: np.ndarray
    beside: np.ndarray

    def fed_through(self, table: str) -> tuple[np.ndarray, np.ndarray]:
        """The buses whose branch is in `table`, and those branches' rows. A bus's own comes after its parallel ones."""
        code = BRANCH_TABLES.index(table)
        buses = np.flatnonzero(self.table == code)
        _, other_rows, other_buses = self.beside[:, self.beside[0] == code]
        return np.append(other_buses, buses), np.append(other_rows, self.row[buses])

    def nearest(self, marked: np.ndarray) -> np.ndarray:
        """For each bus, itself if marked, else the nearest marked bus on the way to the source."""
        return _nearest(self.order, self.parent, marked)

    def from_source(self, values: np.ndarray) -> np.ndarray:
        """The sum of `values` over each bus's path from the source."""
        return _from_source(self.order, self.parent, values.astype(np.float64))


def bus_positions(net: Net, table: str, column: str = "bus") -> np.ndarray:
    return net["bus"].index.get_indexer(net[table][column])


def closed_branches(net: Net) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The table, row and two bus positions of every branch that conducts."""
    parts = []
    for code, table in enumerate(BRANCH_TABLES):
        rows = np.flatnonzero(net[table]["closed" if table == "switch" else "in_service"].to_numpy(bool))
        a, b = (bus_positions(net, table, column)[rows] for column in BUS_COLUMNS[table])
        parts.append(np.array([np.full(len(rows), code), rows, a, b], dtype=np.int64))
    table_of, row_of, a, b = np.concatenate(parts, axis=1)
    return table_of, row_of, a, b


def find_tree(net: Net, one_way: np.ndarray | None = None, roots: np.ndarray | None = None) -> Tree:
    """Walk from the sources, or from `roots`. `one_way` marks the transformers that cannot be fed from `lv_bus`."""
    table, row, a, b = closed_branches(net)
    directed = np.zeros(len(a), bool)
    if one_way is not None:
        is_trafo = table == BRANCH_TABLES.index("trafo")
        directed[is_trafo] = one_way[row[is_trafo]]
    from_sources = roots is None
    if roots is None:
        roots = bus_positions(net, "ext_grid")[net["ext_grid"]["in_service"].to_numpy(bool)]
    count = len(net["bus"])
    order, parent, root, branch = _walk(count, a, b, directed, roots.astype(np.int64))
    spare = (root[a] >= 0) & (root[b] >= 0)
    if from_sources and spare.sum() > len(order) - len(set(roots)):
        kept = np.flatnonzero(_feeding(net, table, row, a, b, directed, roots))
        order, parent, _, branch = _walk(count, a[kept], b[kept], directed[kept], roots.astype(np.int64))
        branch = np.append(kept, -1)[branch]
    spare[branch[branch >= 0]] = False
    beside = np.zeros((3, 0), np.int64)
    if spare.any():
        child = np.where(parent[a] == b, a, b)
        first = first_in_parallel(net, table, row, a, b)
        is_beside = spare & (branch[child] >= 0) & (first[branch[child]] == first)
        beside = np.array([table, row, child])[:, is_beside]
        spare &= ~is_beside
    table, row = np.append(table, -1), np.append(row, -1)
    return Tree(order, parent, root, table[branch], row[branch], np.bincount(a[spare], minlength=count), beside)


def first_in_parallel(net: Net, table: np.ndarray, row: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """For each of `closed_branches`, the first of the lines, or of the transformers, between its buses; else itself."""
    is_trafo = table == BRANCH_TABLES.index("trafo")
    joins = table == BRANCH_TABLES.index("line")
    joins[is_trafo] = net["trafo"]["kind"].to_numpy()[row[is_trafo]] == "transformer"
    ends = 2 * (np.minimum(a, b) * len(net["bus"]) + np.maximum(a, b)) + is_trafo
    _, first, group = np.unique(np.where(joins, ends, -1 - np.arange(len(a))), return_index=True, return_inverse=True)
    return first[group]


def _feeding(
    net: Net, table: np.ndarray, row: np.ndarray, a: np.ndarray, b: np.ndarray, directed: np.ndarray, roots: np.ndarray
) -> np.ndarray:
    """The branches of a mesh that make the most natural tree from each source.

    A transformer feeds its own secondary, and a bus is fed by a line with all its phases, wherever that is possible.
    """
    count = len(net["bus"])
    is_line, is_trafo = (table == BRANCH_TABLES.index(name) for name in ("line", "trafo"))
    letters = net["line"]["phases"].fillna("ABC").astype(str).iloc[row[is_line]]
    pair = np.unique((np.minimum(a, b) * count + np.maximum(a, b))[is_line], return_inverse=True)[1]
    # Lines between the same two buses bring their phases together.
    width, widest = np.zeros(len(a), int), np.zeros(count, int)
    for letter in "ABC":
        has_it = letters.str.contains(letter).to_numpy(bool)
        width[is_line] += (np.bincount(pair, has_it) > 0)[pair]
        widest[np.union1d(a[is_line][has_it], b[is_line][has_it])] += 1

    def cost(entered: np.ndarray) -> np.ndarray:
        is_secondary = ~is_trafo & np.isin(entered, b[is_trafo])
        return 1 + _INTO_A_SECONDARY * is_secondary + _FEWER_PHASES * (is_line & (width < widest[entered]))

    back = ~directed
    costs = np.append(cost(b), (cost(a) + _BACKWARDS * is_trafo)[back])
    graph = adjacency(np.append(a, b[back]), np.append(b, a[back]), count, costs, np.ones(len(costs), bool))
    before = dijkstra(graph, indices=roots, min_only=True, return_predecessors=True)[1]
    return (before[b] == a) | (before[a] == b)


@compiled
def _walk(
    count: int, a: np.ndarray, b: np.ndarray, directed: np.ndarray, roots: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    # Each bus's branches as a linked list: link 2k leaves a[k], link 2k + 1 leaves b[k].
    first, following = np.full(count, -1), np.full(2 * len(a), -1)
    for link in range(2 * len(a)):
        if link % 2 == 0 or not directed[link // 2]:
            bus = b[link // 2] if link % 2 else a[link // 2]
            following[link], first[bus] = first[bus], link
    order, stack = np.full(count, -1), np.full(count, -1)
    parent, root, branch = np.full(count, -1), np.full(count, -1), np.full(count, -1)
    reached = 0
    for start in roots:
        if root[start] >= 0:
            continue
        root[start], stack[0], waiting = start, start, 1
        while waiting:
            waiting -= 1
            bus = stack[waiting]
            order[reached] = bus
            reached += 1
            link = first[bus]
            while link >= 0:
                other = a[link // 2] if link % 2 else b[link // 2]
                if root[other] < 0:
                    root[other], parent[other], branch[other] = start, bus, link // 2
                    stack[waiting] = other
                    waiting += 1
                link = following[link]
    return order[:reached], parent, root, branch


@compiled
def _nearest(order: np.ndarray, parent: np.ndarray, marked: np.ndarray) -> np.ndarray:
    found = np.full(len(parent), -1)
    for bus in order:
        if marked[bus]:
            found[bus] = bus
        elif parent[bus] >= 0:
            found[bus] = found[parent[bus]]
    return found


@compiled
def _from_source(order: np.ndarray, parent: np.ndarray, values: np.ndarray) -> np.ndarray:
    for bus in order:
        if parent[bus] >= 0:
            values[bus] += values[parent[bus]]
    return values
