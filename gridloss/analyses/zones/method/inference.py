"""Where there are LV lines and no transformers, puts one at the load centre of each circuit that the lines form."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from gridloss.analyses.zones.method.drops import usual_is_three_phase, usual_kv
from gridloss.analyses.zones.method.formulas import joule_kw
from gridloss.analyses.zones.method.inputs import ZoneInputs, positions_of
from gridloss.analyses.zones.method.tracing import Layers
from gridloss.analyses.zones.settings import ZonesSettings
from gridloss.arrays import take
from gridloss.network.graphs import adjacency, components, summed_toward_root

# Lines that hang together for less than this are a loose span, not a circuit.
_SHORTEST_KM = 0.06
# If circuits hold less of the lines than this, the lines are not joined well enough to tell any.
_LEAST_JOINED = 0.5
# Few circuits lose more than this share of their peak when fed at their centre. Such lines are circuits that touch.
_MOST_LOSS = 0.03
_LEAST_NAMED = 0.8
_LEAST_KVA = 30
_RATING_OVER_PEAK = 3
_MOST_ROUNDS = 40
_MOVES = 2
# Of a drop or a switch, so that every step along a path adds to its length.
_LEAST_OHM = 1e-6


@dataclass(frozen=True)
class _LvGraph:
    """`ohm` has the edges. `nodes` has name, x, y, kw, km (of the lines that start there), phases and group.

    A node's `is_on_line` says that it is on a drawn LV line, where a transformer can be.
    """

    ohm: csr_array
    nodes: pd.DataFrame


def with_inferred_transformers(
    layers: Layers, inputs: ZoneInputs, peak_kw: np.ndarray, settings: ZonesSettings
) -> Layers | None:
    """`layers`, which have node ids, with such transformers. None if the lines form no circuits.

    Customers that name their transformers tell how many there are. Otherwise lines that hang together have one, and
    more only where it could not supply them.
    """
    customers = layers["customers"].iloc[positions_of(inputs.loads["id"], layers["customers"]["id"])]
    loads = inputs.loads[["x", "y"]].assign(
        node=customers["node"].to_numpy(), named=customers["transformer"].to_numpy(), kw=np.abs(peak_kw)
    )
    graph = _lv_graph(layers, inputs, loads)
    nodes = graph.nodes
    groups = nodes.groupby("group")[["km", "kw"]].sum()
    circuits = groups[(groups["km"] >= _SHORTEST_KM) & (groups["kw"] > 0)]
    if not circuits["km"].sum() >= _LEAST_JOINED * inputs.lines["km"].sum() > 0:
        return None
    on_lines = nodes[nodes["is_on_line"] & nodes["group"].isin(circuits.index)].sort_values(["x", "y", "name"])
    are_named = loads["named"].notna().mean() >= _LEAST_NAMED
    seats = _near_their_customers(loads, nodes, on_lines) if are_named else on_lines.iloc[:0]
    others = on_lines[~on_lines["group"].isin(seats["group"])].drop_duplicates("group")
    most_loss = np.inf if are_named else _MOST_LOSS
    units = _settled(graph, np.union1d(seats.index, others.index), _kw_per_ohm(inputs, settings), most_loss)
    transformers = _transformer_layer(units, layers["transformers"], inputs, settings)
    return layers | {"transformers": transformers, "customers": layers["customers"].assign(transformer=None)}


def _lv_graph(layers: Layers, inputs: ZoneInputs, loads: pd.DataFrame) -> _LvGraph:
    ends = ["from_node", "to_node"]
    lines = layers["lines"][layers["lines"]["level"] != "mv"].dropna(subset=ends)
    switches = layers["switches"][layers["switches"]["closed"].astype(bool)].dropna(subset=ends)
    numbers, names = pd.factorize(np.r_[lines[ends].to_numpy(), switches[ends].to_numpy()].ravel())
    start, end = numbers[::2], numbers[1::2]
    drawn = positions_of(lines.get("drawn_id", lines["id"]), inputs.lines["id"])
    km = np.where(drawn >= 0, lines["length_m"].fillna(0) / 1000, 0)
    ohm_km = take((inputs.lines["ohm"] / inputs.lines["km"]).fillna(0).to_numpy(), drawn, missing=0)
    ohm = np.r_[km * ohm_km, np.zeros(len(switches))] + _LEAST_OHM

    at_node = pd.Index(names).get_indexer(loads["node"])
    nodes = pd.DataFrame({"name": names, "group": components(start, end, len(names))})
    nodes["kw"] = np.bincount(at_node + 1, loads["kw"], len(names) + 1)[1:]
    nodes["km"] = np.bincount(start[: len(lines)], km, len(names))
    spans = np.flatnonzero((drawn >= 0) & (lines.length > 0))
    points = shapely.line_interpolate_point(lines.geometry.to_numpy()[spans, None], [0, 1], normalized=True).ravel()
    places = pd.DataFrame(shapely.get_coordinates(points), np.c_[start[spans], end[spans]].ravel(), ["x", "y"])
    places["phases"] = np.repeat(inputs.lines["phases"].to_numpy()[drawn[spans]], 2)
    nodes = nodes.join(places.groupby(level=0).agg({"x": "first", "y": "first", "phases": "max"}))
    nodes["is_on_line"] = nodes["x"].notna()
    return _LvGraph(adjacency(start, end, len(names), weight=ohm), nodes)


def _near_their_customers(loads: pd.DataFrame, nodes: pd.DataFrame, on_lines: pd.DataFrame) -> pd.DataFrame:
    """For each transformer that is named, the nearest node of a line to its customers, on the lines that hold most."""
    from scipy.spatial import KDTree

    loads = loads.assign(group=loads["node"].map(nodes.set_index("name")["group"])).dropna()
    loads = loads[loads["group"].isin(on_lines["group"])]
    centres = loads.groupby(["named", "group"]).agg({"x": "mean", "y": "mean", "kw": "sum"}).reset_index()
    centres = centres.sort_values("kw", kind="stable").drop_duplicates("named", keep="last")

    def apart(rows: pd.DataFrame) -> np.ndarray:
        """With each group on a floor of its own, too far from the next for a search to cross."""
        return np.column_stack([rows["x"], rows["y"], rows["group"] * 1e8])

    return on_lines.iloc[KDTree(apart(on_lines)).query(apart(centres))[1]]


def _settled(graph: _LvGraph, seats: np.ndarray, kw_per_ohm: float, most_loss: float) -> pd.DataFrame:
    """The nodes of the transformers, each with the `kw` that it supplies.

    Each node hangs from the nearest transformer, which then moves to its circuit's centre. After a few such moves,
    each circuit that loses too much gets another transformer at its far end.
    """
    for _ in range(_MOST_ROUNDS):
        for _ in range(_MOVES):
            seats = _centres(_fed_from(graph, seats))
        fed = _fed_from(graph, seats)
        loss_kw = (fed["carried_kw"] ** 2 * fed["own_ohm"] * kw_per_ohm).groupby(fed["seat"]).transform("sum")
        is_too_lossy = loss_kw > most_loss * fed.groupby("seat")["kw"].transform("sum")
        candidates = fed[is_too_lossy & fed["is_on_line"] & (fed["carried_kw"] > 0) & (fed["ohm"] > 0)]
        if candidates.empty:
            break
        seats = np.union1d(seats, candidates.groupby("seat")["ohm"].idxmax())
    supplied_kw = _fed_from(graph, seats).groupby("seat")["kw"].sum()
    return graph.nodes.loc[seats].assign(kw=supplied_kw).sort_values(["x", "y", "name"], ignore_index=True)


def _centres(fed: pd.DataFrame) -> np.ndarray:
    """In a tree, the loss is least where no branch carries more than half the load."""
    half_kw = fed.groupby("seat")["kw"].transform("sum") / 2
    carrying_most = fed[fed["is_on_line"] & (fed["carried_kw"] > half_kw)]
    return np.sort(carrying_most.groupby("seat")["ohm"].idxmax().to_numpy())


def _fed_from(graph: _LvGraph, seats: np.ndarray) -> pd.DataFrame:
    """The nodes that are reached, each with its `seat`, its `ohm` from there, and what its own branch carries."""
    ohm, parent, seat = dijkstra(graph.ohm, indices=seats, min_only=True, return_predecessors=True)
    parent = np.maximum(parent, -1).astype(np.int64)
    reached = np.isfinite(ohm)
    carried_kw = summed_toward_root(np.argsort(ohm), parent, graph.nodes["kw"].to_numpy(float, copy=True))
    own_ohm = np.where(reached, ohm, 0) - take(ohm, parent, missing=0)
    return graph.nodes.assign(seat=seat, ohm=ohm, own_ohm=own_ohm, carried_kw=carried_kw)[reached]


def _kw_per_ohm(inputs: ZoneInputs, settings: ZonesSettings) -> float:
    """What 1 kW loses. One phase has two wires."""
    is_three_phase = usual_is_three_phase(inputs, settings)
    volts = 1000 * usual_kv(np.array([is_three_phase]), settings, inputs.country).item()
    return float(joule_kw(1.0, 1 if is_three_phase else 2, volts))


def _transformer_layer(
    units: pd.DataFrame, empty: gpd.GeoDataFrame, inputs: ZoneInputs, settings: ZonesSettings
) -> gpd.GeoDataFrame:
    """Their ratings carry their load with a margin, and hardly bear on the lines' loss."""
    is_three_phase = (units["phases"] == 3) | ((units["phases"] == 0) & usual_is_three_phase(inputs, settings))
    columns = {
        "id": [f"inferred {number}" for number in range(1, len(units) + 1)],
        "to_node": units["name"],
        "kva": np.maximum(np.ceil(_RATING_OVER_PEAK * units["kw"]), _LEAST_KVA),
        "phases": np.where(is_three_phase, "ABC", "A"),
        "private": False,
    }
    others = pd.DataFrame(empty.iloc[:0]).drop(columns="geometry").reindex(units.index)
    points = gpd.points_from_xy(units["x"], units["y"])
    return gpd.GeoDataFrame(others.assign(**columns), geometry=points, crs=inputs.crs)
