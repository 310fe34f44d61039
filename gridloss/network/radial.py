"""Makes an assembled net radial: opens its loops, points its branches away from the source and names its feeders."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from gridloss.findings import Findings, Kind
from gridloss.network import parallels
from gridloss.network.graphs import components
from gridloss.network.openings import FINDINGS, KEPT, Reason
from gridloss.network.phases import COUNT, masks
from gridloss.network.schema import BUS_COLUMNS, LAYER_OF, Net, mean_kw
from gridloss.network.tree import BRANCH_TABLES, Tree, bus_positions, closed_branches, find_tree, first_in_parallel
from gridloss.text import some_of

SHARED_HEAD = Kind(
    "source_node_shared",
    "error",
    "Another source stands on the same node. Give each feeder a head node of its own.",
    "Otra cabecera está en el mismo nodo. Dé a cada alimentador su propio nodo de cabecera.",
)
IDLE_SOURCE = Kind(
    "source_unconnected",
    "error",
    "Nothing is connected to this source. Check its node or its place, or leave it out of network.feeders.",
    "No hay nada conectado a esta cabecera. Revise su nodo o su ubicación, o exclúyala de network.feeders.",
)
OTHER_FEEDER = Kind(
    "feeder_differs",
    "warning",
    "{count:,} elements marked as feeder {marked} are supplied by {traced}, and count there ({ids}). "
    "Check the switches between the two.",
    "{count:,} elementos marcados como alimentador {marked} se alimentan de {traced} y se cuentan allí ({ids}). "
    "Revise los interruptores entre ambos.",
)


def make_radial(net: Net, line_ohm: Callable[[], np.ndarray], findings: Findings, keep: bool = False) -> Tree:
    """Opened branches are taken out of service. `line_ohm` is called only if there is a loop to open.

    With `keep`, those that may be closed again once the net is traced are marked `in_loop`, and have no finding.
    """
    sources = net["ext_grid"]
    findings.add_each(SHARED_HEAD, "sources", sources["name"][sources["bus"].duplicated(keep=False)])
    findings.refuse_if_errors()
    one_way = _face_transformers(net)
    idle = parallels.unlike_transformers(net, findings)
    net["trafo"].loc[net["trafo"].index[idle], "in_service"] = False
    tree = find_tree(net, one_way)
    if not _is_radial(net, tree):
        idle = np.append(idle, _open_loops(net, line_ohm(), one_way, keep, findings))
        tree = find_tree(net, one_way)
    if len(idle):
        parallels.leave_energised(net, idle, tree)
        tree = find_tree(net, one_way)
    parallels.report_parallels(net, findings)
    for table in BRANCH_TABLES:
        buses, rows = tree.fed_through(table)
        for column, positions in zip(BUS_COLUMNS[table], (tree.parent[buses], buses), strict=True):
            net[table].iloc[rows, net[table].columns.get_loc(column)] = positions
    return tree


def name_feeders(net: Net, tree: Tree, findings: Findings) -> None:
    """Give every element the feeder that supplies it. What has no supply keeps its own label, out of service."""
    sources = net["ext_grid"][net["ext_grid"]["in_service"]]
    name_at = np.full(len(net["bus"]) + 1, None)
    name_at[net["bus"].index.get_indexer(sources["bus"])[::-1]] = sources["name"].to_numpy()[::-1]
    traced, live = name_at[tree.root], tree.root >= 0
    net["bus"]["feeder"], net["bus"]["in_service"] = traced, live
    for table, columns in BUS_COLUMNS.items():
        frame, positions = net[table], bus_positions(net, table, columns[0])
        supplied = live[positions]
        if table != "switch":
            supplied &= frame["in_service"].to_numpy(bool)
            frame["in_service"] = supplied
        marked = frame["feeder"].to_numpy(object)
        frame["feeder"] = np.where(live[positions], traced[positions], marked)
        moved = supplied & (frame["feeder"].to_numpy() != marked) & pd.Series(marked).isin(sources["name"]).to_numpy()
        if table not in ("switch", "ext_grid") and moved.any():
            for (was, now), names in frame["name"][moved].groupby([marked[moved], frame["feeder"].to_numpy()[moved]]):
                findings.add(
                    OTHER_FEEDER, LAYER_OF[table], count=len(names), marked=was, traced=now, ids=some_of(names)
                )
    _adopt_spare_links(net, live)


def _adopt_spare_links(net: Net, live: np.ndarray) -> None:
    """A dead line or switch with nothing on it, as between two open switches, goes with a feeder that could use it."""
    if live.all():
        return
    tables = ("line", "switch")
    a, b = (np.concatenate([bus_positions(net, table, BUS_COLUMNS[table][end]) for table in tables]) for end in (0, 1))
    is_dead = ~live[a] & ~live[b]
    piece = components(a[is_dead], b[is_dead], len(live))
    used = [bus_positions(net, table, BUS_COLUMNS[table][0]) for table in ("trafo", "shunt", "load", "sgen")]
    near, far = np.append(a, b), np.append(b, a)
    reaches = live[near] & ~live[far] & ~np.isin(piece[far], piece[np.concatenate(used)])
    feeder = pd.Series(net["bus"]["feeder"].to_numpy()[near[reaches]]).groupby(piece[far[reaches]]).min()
    for table in tables:
        frame = net[table]
        found = feeder.reindex(piece[bus_positions(net, table, BUS_COLUMNS[table][0])]).to_numpy(object)
        frame["feeder"] = np.where(frame["feeder"].isna() & pd.notna(found), found, frame["feeder"])


def report_idle_sources(net: Net, findings: Findings) -> None:
    used = np.concatenate([net[table][BUS_COLUMNS[table][0]] for table in (*BRANCH_TABLES, "load", "sgen")])
    findings.add_each(IDLE_SOURCE, "sources", net["ext_grid"]["name"][~net["ext_grid"]["bus"].isin(used)])


def _is_radial(net: Net, tree: Tree) -> bool:
    _, _, a, b = closed_branches(net)
    roots = tree.root[bus_positions(net, "ext_grid")]
    touched = np.count_nonzero((tree.root[a] >= 0) | (tree.root[b] >= 0))
    return len(set(roots)) == len(roots) and touched - tree.beside.shape[1] == len(tree.order) - len(roots)


def _face_transformers(net: Net) -> np.ndarray:
    """Put each transformer's primary at `hv_bus` where the lines at its ends tell. Returns where they do."""
    line, trafo = net["line"], net["trafo"]
    height = np.zeros(len(net["bus"]))
    is_mv = line["level"] == "mv"
    height[line.loc[~is_mv, ["from_bus", "to_bus"]].to_numpy()] = -1
    height[line.loc[is_mv, ["from_bus", "to_bus"]].to_numpy()] = 1
    height[net["ext_grid"]["bus"]] = 1
    ends = trafo[["hv_bus", "lv_bus"]].to_numpy()
    # Only an LV line is proof: lines with no `level` count as MV on either side.
    lv_side = height[ends] < 0
    known = (lv_side.sum(axis=1) == 1) & (trafo["kind"] == "transformer").to_numpy()
    swap = known & lv_side[:, 0]
    trafo[["hv_bus", "lv_bus"]] = np.where(swap[:, None], ends[:, ::-1], ends)
    return known


def _open_loops(net: Net, line_ohm: np.ndarray, one_way: np.ndarray, keep: bool, findings: Findings) -> np.ndarray:
    """Branches in parallel are opened or kept together. Returns the opened transformers whose primary is live."""
    from gridloss.network.loops import opening_reasons

    table, row, a, b = closed_branches(net)
    details = {
        "line": {"kind": "line", "level": net["line"]["level"], "ohm": line_ohm, "directed": False},
        "trafo": {"kind": net["trafo"]["kind"], "level": None, "ohm": 0.0, "directed": one_way},
        "switch": {"kind": "switch", "level": None, "ohm": 0.0, "directed": False},
    }
    parts = [
        net[name][["name", "feeder"]].assign(**details[name]).iloc[row[table == code]]
        for code, name in enumerate(BRANCH_TABLES)
    ]
    branches = pd.concat(parts, ignore_index=True).rename(columns={"name": "id"}).assign(a=a, b=b)
    if keep:
        # Each bus takes its phases from the tree, which must then run along the lines that have the most.
        named = np.append(COUNT[masks(net["line"]["phases"])], 0)[np.where(branches["kind"] == "line", row, -1)]
        branches["phases_lacking"] = (3 - named) % 3
    roots = net["ext_grid"][["bus", "feeder"]].rename(columns={"bus": "node"})
    count = len(net["bus"])
    load = np.bincount(net["load"]["bus"], np.abs(mean_kw(net["load"])), count)
    if not load.any():
        load = np.bincount(net["trafo"]["hv_bus"], net["trafo"]["kva"].fillna(0), count)
    homes = net["load"][["bus", "transformer"]].rename(columns={"bus": "node"})
    group = first_in_parallel(net, table, row, a, b)
    leaders = branches.sort_values(["ohm", "id"]).groupby(pd.Series(group)).head(1)
    reason = np.zeros(len(branches), np.int8)
    reason[group[leaders.index]] = opening_reasons(leaders, roots, count, load, homes)
    reason = reason[group]
    layer = branches["kind"].map(
        {"line": "lines", "switch": "switches", "transformer": "transformers", "regulator": "regulators"}
    )
    in_loop = keep & np.isin(reason, KEPT) & layer.isin(["lines", "switches"]).to_numpy()
    told = (reason != 0) & ~in_loop
    for (why, name), ids in branches["id"][told].groupby([reason[told], layer[told]]):
        findings.add_each(FINDINGS[why], name, ids.sort_values())
    for code, name in enumerate(BRANCH_TABLES):
        opened = np.zeros(len(net[name]), bool)
        opened[row[(table == code) & (reason != 0)]] = True
        net[name]["closed" if name == "switch" else "in_service"] &= ~opened
        if (in_loop & (table == code)).any():
            net[name]["in_loop"] = np.isin(np.arange(len(opened)), row[in_loop & (table == code)])
    return row[(branches["kind"] == "transformer").to_numpy() & (reason != 0) & (reason != Reason.BACKFEED)]
