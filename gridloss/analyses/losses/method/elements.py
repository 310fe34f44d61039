"""Each element's loss, loading and voltages, as tables and as map layers."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd

from gridloss.flow import Solution
from gridloss.network.schema import Net, picked
from gridloss.network.tree import Tree, bus_positions
from gridloss.tasks import Tables

LAYERS = ("lines", "transformers", "regulators", "switches", "generators", "capacitors", "sources")


def element_figures(net: Net, tree: Tree, period: Solution, at_peak: Solution) -> Tables:
    """By layer. Voltages and distances are those of a branch's far end."""
    length_km = np.zeros(len(net["bus"]))
    buses, rows = tree.fed_through("line")
    length_km[buses] = net["line"]["length_km"].to_numpy()[rows]
    voltages, distance_km = period.elements["bus"].to_numpy(), tree.from_source(length_km)

    def figures(table: str, end: str, **own: pd.Series) -> pd.DataFrame:
        frame, at = net[table], bus_positions(net, table, end)
        columns = {"id": frame["name"], "phases": frame.get("phases"), **own}
        if table in period.elements:
            columns |= dict(period.elements[table].items()) | {"at_peak_kw": at_peak.elements[table]["loss_kwh"]}
        columns |= {"v_min_pu": voltages[at, 0], "v_max_pu": voltages[at, 1], "distance_km": distance_km[at]}
        live = net["bus"]["in_service"].to_numpy(bool)[at] & frame.get("in_service", True)
        return pd.DataFrame(columns)[live].reset_index(drop=True)

    line, trafo, sgen = net["line"], net["trafo"], net["sgen"]
    equipment = figures(
        "trafo", "lv_bus", kind=trafo["kind"], connection=trafo["connection"], kva=trafo["sn_mva"] * 1000
    )
    kind = equipment.pop("kind")
    described = {name: line[name] for name in ("level", "conductor", "transformer")}
    return {
        "lines": figures("line", "to_bus", **described, length_m=line["length_km"] * 1000),
        "transformers": equipment[kind == "transformer"].reset_index(drop=True),
        "regulators": equipment[kind == "regulator"].drop(columns="kva").reset_index(drop=True),
        "switches": figures("switch", "bus", closed=net["switch"]["closed"]).drop(columns="phases"),
        "generators": figures("sgen", "bus", kw=sgen["kw"], pmgd=sgen["pmgd"]),
        "capacitors": figures("shunt", "bus", kvar=-net["shunt"]["q_mvar"] * 1000),
        "sources": figures("ext_grid", "bus").drop(columns="phases"),
    }


def element_layers(solved: Mapping[str, Tables], layers: Mapping[str, gpd.GeoDataFrame]) -> dict[str, gpd.GeoDataFrame]:
    """Every feeder's elements, with the geometry that the layers give them, if any."""
    placed = {}
    for name in LAYERS:
        parts = {feeder: tables[name] for feeder, tables in solved.items() if len(tables[name])}
        if not parts:
            continue
        frame, layer = pd.concat(parts.values(), ignore_index=True), layers[name]
        frame.insert(1, "feeder", np.repeat(np.array(list(parts), object), [len(part) for part in parts.values()]))
        rows = pd.Index(layer["id"]).get_indexer(frame["id"])
        if "drawn_id" in layer:
            frame["drawn_id"] = picked(layer["drawn_id"], rows)
        placed[name] = gpd.GeoDataFrame(frame, geometry=layer.geometry.array.take(rows, allow_fill=True))
    return placed
