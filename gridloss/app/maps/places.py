"""A place on the map for every element: its own, its node's, or one in a diagram if the network has no coordinates."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from gridloss.network.places import node_places
from gridloss.network.schema import picked
from gridloss.text import Text

Layers = Mapping[str, gpd.GeoDataFrame]

DIAGRAM = Text(
    "The network has no coordinates. This is a diagram of its connections, not to scale.",
    "La red no tiene coordenadas. Este es un diagrama de sus conexiones, sin escala.",
)
_BRANCHES = ("lines", "transformers", "regulators", "switches")
_WIDTH = 1300.0
_HEIGHT = 1000.0


def needs_diagram(layers: Layers) -> bool:
    return not _has_place(layers["lines"]).any()


def with_places(layers: Layers) -> dict[str, gpd.GeoDataFrame]:
    """The network's layers, as read or as joined, with a geometry wherever their nodes can give one."""
    is_diagram = needs_diagram(layers)
    nodes = None
    placed = dict(layers)
    for name, layer in layers.items():
        if not isinstance(layer, gpd.GeoDataFrame) or not {"node", "from_node"} & set(layer):
            continue
        missing = is_diagram | ~_has_place(layer)
        if missing.any():
            if nodes is None:
                nodes = diagram_places(layers) if is_diagram else node_places(layers)
            shapes = layer.geometry.to_numpy().copy()
            shapes[missing] = _from_nodes(layer[missing], nodes, name == "lines", is_diagram)
            table = pd.DataFrame(layer.drop(columns=layer.active_geometry_name))
            placed[name] = gpd.GeoDataFrame(table, geometry=shapes, crs=nodes.crs)
    return placed


def placed_like(frame: pd.DataFrame, layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """`frame`, with the geometry of the elements of `layer` that have the same `id`."""
    known = layer.drop_duplicates("id")
    shapes = picked(known.geometry.to_numpy(), pd.Index(known["id"]).get_indexer(frame["id"]))
    table = pd.DataFrame(frame.drop(columns="geometry", errors="ignore"))
    return gpd.GeoDataFrame(table, geometry=shapes, crs=layer.crs)


def diagram_places(layers: Layers) -> gpd.GeoSeries:
    """Each node one step to the right of the one that feeds it. The largest branch goes straight on, the rest below."""
    ends = pd.concat([layers[name][["from_node", "to_node"]] for name in _BRANCHES]).dropna()
    codes, names = pd.factorize(ends.to_numpy().ravel())
    if not len(names):
        return gpd.GeoSeries([])
    heads = pd.Index(names).get_indexer(layers["sources"]["node"].dropna())
    order, parent = _tree(codes.reshape(-1, 2), heads[heads >= 0], len(names))

    size = np.ones(len(parent), int)
    rows = np.zeros(len(parent), int)
    for node in order[:0:-1]:
        rows[node] = max(rows[node], 1)
        rows[parent[node]] += rows[node]
        size[parent[node]] += size[node]
    across = np.zeros(len(parent))
    for node in order[1:]:
        across[node] = across[parent[node]] + 1
    down = np.zeros(len(parent))
    taken = np.zeros(len(parent))
    # A node is larger than any below it, so it is placed before them.
    for node in np.argsort(-size, kind="stable")[1:]:
        down[node] = down[parent[node]] + taken[parent[node]]
        taken[parent[node]] += rows[node]
    x = _WIDTH * across[:-1] / across.max()
    y = -_HEIGHT * down[:-1] / max(down.max(), across.max() / 2)
    return gpd.GeoSeries(shapely.points(x, y), index=names)


def _tree(pairs: np.ndarray, heads: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The nodes from the top down, and each one's parent. One more node, the last, is above every head and island."""

    def graph(edges: np.ndarray) -> coo_array:
        return coo_array((np.ones(len(edges)), tuple(edges.T.astype(np.int32))), shape=(count + 1, count + 1))

    island = connected_components(graph(pairs), directed=False)[1][:count]
    first = np.unique(island, return_index=True)[1]
    tops = np.concatenate([heads, first[~np.isin(island[first], island[heads])]])
    edges = np.concatenate([pairs, np.column_stack([np.full(len(tops), count), tops])])
    return breadth_first_order(graph(edges).tocsr(), count, directed=False)


def _has_place(layer: gpd.GeoDataFrame) -> np.ndarray:
    return np.isfinite(shapely.bounds(layer.geometry.to_numpy())).all(axis=1)


def _from_nodes(layer: pd.DataFrame, nodes: gpd.GeoSeries, are_lines: bool, with_elbows: bool) -> np.ndarray:
    known = np.vstack([shapely.get_coordinates(nodes.to_numpy()), [np.nan, np.nan]])
    start, end = (
        known[nodes.index.get_indexer(layer.get(side, layer.get("node")))] for side in ("from_node", "to_node")
    )
    shapes = np.full(len(layer), None)
    if are_lines:
        found = np.isfinite(start + end).all(axis=1)
        left, right = np.where(start[:, :1] <= end[:, :1], [start, end], [end, start])
        elbow = np.column_stack([left[:, 0], right[:, 1]])
        corners = np.stack([start, elbow, end] if with_elbows else [start, end], axis=1)
        shapes[found] = shapely.linestrings(corners[found])
    else:
        place = np.where(np.isfinite(end), end, start)
        found = np.isfinite(place).all(axis=1)
        shapes[found] = shapely.points(place[found])
    return shapes
