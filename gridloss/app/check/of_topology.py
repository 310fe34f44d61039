"""The remedies for what no source reaches, and for loops: close a gap, close a switch, or open one."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.sparse.csgraph import breadth_first_order

from gridloss.app.check.network import Network
from gridloss.app.check.of_elements import MOST_LISTED_NODES, add_edit, switching
from gridloss.app.check.remedy import Case, Remedy
from gridloss.app.files.asks import ask_value
from gridloss.app.files.editing import Keys
from gridloss.columns.layers import LINES, WIRE_COLUMNS
from gridloss.init.places import crs_name
from gridloss.network.geometry.nodes import ENDS, NODE_COLUMNS
from gridloss.network.graphs import adjacency, reached
from gridloss.text import Text

MOST_SWITCHES = 12
_BRANCHES = ("lines", "transformers", "regulators", "switches")
# What the new line takes from the one that it continues.
_LIKE_ITS_NEIGHBOUR = ("conductor", "level", "phases", "neutral", "structure", *WIRE_COLUMNS)

_CLOSE_GAP = Text("Close the gap with {metres:,.1f} m of line", "Cerrar la brecha con {metres:,.1f} m de línea")
_JOIN = Text("Join it to the network with a new line", "Unirlo a la red con una línea nueva")
_KEEP_OPEN = Text("It is open here: {id}", "Está abierto aquí: {id}")


def topology_remedies(case: Case, network: Network) -> Iterator[Remedy]:
    finding = case.finding
    if network.feeder_at is None or finding.layer not in NODE_COLUMNS:
        return
    layer = network.shown[finding.layer]
    nodes = layer.loc[layer["id"] == finding.id, list(NODE_COLUMNS[finding.layer])].to_numpy().ravel()
    if not len(nodes) or pd.isna(nodes).any():
        return
    branches = pd.concat(
        [network.shown[name][["id", *ENDS, "supply"]].assign(layer=name) for name in _BRANCHES], ignore_index=True
    ).dropna(subset=list(ENDS))
    if "Close the gap" in finding.message:
        yield from _for_island(nodes, branches, network)
    elif "open switch" in finding.message and "loop" in finding.message and len(nodes) == 2:
        yield from _for_loop(case, nodes, branches, network)


def _for_island(start: np.ndarray, branches: pd.DataFrame, network: Network) -> Iterator[Remedy]:
    assert network.feeder_at is not None
    is_live = branches[list(ENDS)].isin(set(network.feeder_at.index))
    dead = branches[~is_live.any(axis=1) & (branches["supply"] != "open")]
    codes, names = pd.factorize(np.concatenate([dead["from_node"], dead["to_node"], start]))
    first, second = codes[: 2 * len(dead)].reshape(2, -1)
    starts = codes[2 * len(dead) :][~pd.Index(start).isin(network.feeder_at.index)]
    island = set(names[reached(first, second, len(names), starts)])
    at_border = branches[branches[list(ENDS)].isin(island).any(axis=1) & is_live.any(axis=1)]
    for row in at_border[at_border["supply"] == "open"].head(MOST_SWITCHES).itertuples():
        if _is_open_as_read(row.layer, row.id, network):
            yield switching(row.layer, row.id, close=True)
    lines = network.shown["lines"]
    cut_off = lines[lines[list(ENDS)].isin(island).all(axis=1)]
    if len(cut_off) and at_border.empty:
        cut_off = cut_off[cut_off["level"] == "mv"] if (cut_off["level"] == "mv").any() else cut_off
        supplied = lines[(lines["supply"] == "supplied") & lines["level"].isin(set(cut_off["level"]))]
        if len(supplied):
            yield from _closing(cut_off, supplied, network)


def _is_open_as_read(layer: str, name: str, network: Network) -> bool:
    return layer in ("switches", "lines") and bool((network.read[layer]["id"] == name).any())


def _closing(cut_off: pd.DataFrame, supplied: pd.DataFrame, network: Network) -> Iterator[Remedy]:
    """The shortest line between the two: from node to node if the user's lines name them, else by its coordinates."""
    read = network.read["lines"]
    has_ids = read[list(ENDS)].notna().all(axis=None)
    if network.is_diagram:
        yield _joining(cut_off, supplied, network)
        return
    if has_ids:
        places = network.node_places()
        near, far = (places.reindex(pd.unique(lines[list(ENDS)].to_numpy().ravel())) for lines in (cut_off, supplied))
    else:
        near, far = (lines.set_index("id").geometry for lines in (cut_off, supplied))
    (own, other), metres = shapely.STRtree(far.to_numpy()).query_nearest(near.to_numpy(), return_distance=True)
    if not len(metres):
        return
    start, end = own[metres.argmin()], other[metres.argmin()]
    edit: Keys = {"layer": "lines"}
    if has_ids:
        ends = {
            "from_node": far.index[end],
            "to_node": near.index[start],
            "length_m": max(round(metres.min(), 2), 0.01),
        }
        continued = cut_off[cut_off[list(ENDS)].eq(near.index[start]).any(axis=1)].iloc[0]
    else:
        corners = shapely.get_coordinates(shapely.shortest_line(far.iloc[end], near.iloc[start]))
        ends = dict(zip(("x1", "y1", "x2", "y2"), corners.ravel().round(3).tolist(), strict=True))
        continued = cut_off.iloc[start]
        edit |= {"crs": crs_name(read.crs)} if read.crs else {}
    edit["add"] = _like(continued, network) | ends
    yield Remedy("gap", _CLOSE_GAP.fill(metres=metres.min()), lambda keys: add_edit(keys, edit))


def _joining(cut_off: pd.DataFrame, supplied: pd.DataFrame, network: Network) -> Remedy:
    """With no coordinates, only the user knows which nodes meet."""
    asks = []
    for name, lines in zip(ENDS, (supplied, cut_off), strict=True):
        nodes = sorted(set(lines[list(ENDS)].to_numpy().ravel()))
        asks.append(ask_value(LINES[name], others=nodes[:MOST_LISTED_NODES]))

    def change(keys: Keys, start: str, end: str, length_m: float) -> None:
        ends = {"from_node": start, "to_node": end, "length_m": length_m}
        add_edit(keys, {"layer": "lines", "add": _like(cut_off.iloc[0], network) | ends})

    return Remedy("gap", _JOIN, change, (*asks, ask_value(LINES["length_m"])))


def _like(line: pd.Series, network: Network) -> dict[str, Any]:
    read = network.read["lines"]
    name = line.get("drawn_id") or line["id"]
    own = read[read["id"] == name].iloc[0]
    taken = set(read["id"])
    new_id = next(each for number in range(1, len(read) + 2) if (each := f"gap-{number}") not in taken)
    return {"id": new_id} | own[["feeder", *_LIKE_ITS_NEIGHBOUR]].dropna().to_dict()


def _for_loop(case: Case, ends: np.ndarray, branches: pd.DataFrame, network: Network) -> Iterator[Remedy]:
    """The closed switches on the way round from one end of the opened branch to its other, perhaps by two heads."""
    pairs = pd.Series(list(map(frozenset, branches[list(ENDS)].to_numpy())), branches.index)
    is_closed = ~pairs.isin({frozenset(ends), *pairs[branches["supply"] == "open"]})
    heads = network.shown["sources"]["node"].dropna().to_numpy()
    edges = np.concatenate([branches.loc[is_closed, list(ENDS)], np.column_stack([heads[:-1], heads[1:]]), [ends]])
    codes, names = pd.factorize(edges.ravel())
    *kept, (start, node) = codes.reshape(-1, 2)
    first, second = np.array(kept).T
    parent = breadth_first_order(adjacency(first, second, len(names)), start)[1]
    loop = {frozenset(ends)}
    while parent[node] >= 0:
        loop.add(frozenset((names[node], names[parent[node]])))
        node = parent[node]
    switches = branches[(branches["layer"] == "switches") & (branches["supply"] != "open") & pairs.isin(loop)]
    for name in switches["id"][:MOST_SWITCHES]:
        yield switching("switches", name, close=False)
    if case.finding.layer == "lines" and _is_open_as_read("lines", case.finding.id, network):
        yield replace(switching("lines", case.finding.id, close=False), title=_KEEP_OPEN.fill(id=case.finding.id))
