"""Adds rows to a model's tables, at the buses that their nodes or coordinates name, and removes others."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gridloss.countries import Country
from gridloss.findings import Findings, Kind
from gridloss.network.pandapower.adopt import SWITCH_AT
from gridloss.network.schema import LV_LIMIT_KV, Net
from gridloss.network.voltages import usual_kv
from gridloss.network.whole import usual_row
from gridloss.read.gis.edits import INCOMPLETE, NOWHERE, places_of_nodes
from gridloss.read.models.edits.change import TABLE_OF

FAR_M = 100
AT_NEAREST = Kind(
    "edit_placed",
    "note",
    "It is connected to the nearest node, {node}, which is {metres:,.0f} m away.",
    "Se conecta al nodo más cercano, {node}, que está a {metres:,.0f} m.",
)
FROM_AFAR = Kind(
    "edit_placed_far",
    "warning",
    "It is connected to the nearest node, {node}, though that is {metres:,.0f} m away. Check its coordinates and their "
    "`crs`, or add the line that leads to it.",
    "Se conecta al nodo más cercano, {node}, aunque está a {metres:,.0f} m. Revise sus coordenadas y su `crs`, o "
    "agregue la línea que llega a él.",
)

Layers = Mapping[str, pd.DataFrame]


def bus_named(net: Net, node: str, findings: Findings) -> Any:
    labels = net["bus"].index[net["bus"]["name"] == node]
    if labels.empty:
        findings.add(NOWHERE, "study", "network.edits", name="node", value=node)
        findings.refuse_if_errors()
    return labels[0]


def make_switches_real(net: Net, names: Collection[str]) -> None:
    """Those of them that a line only names, at one of its ends, get a row and a bus of their own."""
    for end, column in SWITCH_AT.items():
        line = net["line"]
        for label in line.index[line[column].isin(names)] if column in line else ():
            _put_in_series(net, label, end, line.at[label, column])
            line.at[label, column] = None


def remove_elements(net: Net, gone: Mapping[str, pd.Series]) -> None:
    for layer, names in gone.items():
        # A plant that holds its voltage is also a `gen`.
        for table in net.keys() & {TABLE_OF[layer], "gen" if layer == "generators" else None}:
            net[table] = net[table][~net[table]["name"].isin(names)].copy()


def add_elements(net: Net, before: Layers, edited: Layers, country: Country, findings: Findings) -> None:
    """Each new element gets a row with its buses. Its other columns are then carried as any change is."""
    new = [
        (layer, row)
        for layer in ("lines", "transformers", "switches", "capacitors", "customers", "generators")
        for _, row in edited[layer][~edited[layer]["id"].isin(before[layer]["id"])].iterrows()
    ]
    while new:
        # A branch may make the node that another element stands on.
        nodes = [row.filter(["node", "from_node", "to_node"]).dropna() for _, row in new]
        is_ready = [named.isin(net["bus"]["name"]).any() or named.empty for named in nodes]
        layer, row = new.pop(int(np.argmax(is_ready)))
        if layer == "transformers":
            _add_transformer(net, row, before, country, findings)
        elif layer in ("lines", "switches"):
            _add_link(net, layer, row, findings)
        else:
            _add_injection(net, layer, row, before, findings)


def _add_link(net: Net, layer: str, row: pd.Series, findings: Findings) -> None:
    bus, line, nodes = net["bus"], net["line"], row[["from_node", "to_node"]]
    if nodes.isna().any():
        findings.add(INCOMPLETE, "study", row["id"], edited=layer, needed="`from_node`, `to_node`")
        return
    known = nodes[nodes.isin(bus["name"])]
    near = bus_named(net, [*known, *nodes][0], findings)
    a, b = (bus_named(net, node, findings) if node in known.array else _bus_like(net, near, node) for node in nodes)
    if layer == "lines":
        level = "mv" if bus.at[near, "vn_kv"] > LV_LIMIT_KV else "drop" if row["level"] == "drop" else "lv"
        _append(net, "line", name=row["id"], from_bus=a, to_bus=b, level=level, phases=bus.at[near, "phases"])
        return
    along = line.index[line["from_bus"].isin([a, b]) & line["to_bus"].isin([a, b])]
    if len(along):
        _put_in_series(net, along[0], "from_bus" if line.at[along[0], "from_bus"] == a else "to_bus", row["id"])
    else:
        _append(net, "switch", name=row["id"], bus=a, element=b)


def _add_transformer(net: Net, row: pd.Series, layers: Layers, country: Country, findings: Findings) -> None:
    bus = net["bus"]
    if pd.isna(row["from_node"]):
        primary = _nearest_bus(net, "transformers", row, "mv", layers, findings)
    else:
        primary = bus_named(net, row["from_node"], findings)
    phases = row["phases"] or bus.at[primary, "phases"]
    connection = row["connection"] or ("dyn" if phases == "ABC" else country.connection_single)
    node = row["to_node"] or f"{row['id']} (2)"
    if (bus["name"] == node).any():
        secondary = bus_named(net, node, findings)
    else:
        kv = row["kv_lv"]
        if pd.isna(kv):
            kv = usual_kv(connection, connection in ("split", "open_wye"), country)
        on_secondary = {"single": phases[0], "split": "AB"}.get(connection, "ABC")
        vn_kv = kv * (3**0.5 if connection == "single" else 1)
        secondary = _append(net, "bus", name=node, vn_kv=vn_kv, phases=on_secondary, geo=bus.at[primary, "geo"])
    winding = {"connection": connection, "phases": phases, "shift_degree": 30 * np.nan_to_num(row["clock"])}
    ends = {"hv_bus": primary, "lv_bus": secondary, "vn_hv_kv": bus.at[primary, "vn_kv"]}
    _append(net, "trafo", name=row["id"], core="secondary", private=bool(row["private"]), **winding, **ends)


def _add_injection(net: Net, layer: str, row: pd.Series, layers: Layers, findings: Findings) -> None:
    trafo = net["trafo"]
    if pd.notna(row["node"]):
        at = bus_named(net, row["node"], findings)
    elif pd.notna(row.get("transformer")):
        at = trafo["lv_bus"][trafo["name"] == row["transformer"]].iloc[0]
    else:
        at = _nearest_bus(net, layer, row, row.get("level", "mv"), layers, findings)
    own = {"p_mw": np.nan, "q_mvar": np.nan}
    if layer == "capacitors":
        own = {"vn_kv": net["bus"].at[at, "vn_kv"]}
    _append(net, TABLE_OF[layer], name=row["id"], bus=at, phases=net["bus"].at[at, "phases"], **own)


def _nearest_bus(net: Net, layer: str, row: pd.Series, level: str | None, layers: Layers, findings: Findings) -> Any:
    """Of that level, if it is given and the model has it."""
    bus = net["bus"]
    metres = pd.Series(shapely.distance(places_of_nodes(dict(layers)).reindex(bus["name"]), row["geometry"]).array)
    of_level = metres[((bus["vn_kv"] > LV_LIMIT_KV) == (level == "mv")).to_numpy() | (level is None)].dropna()
    nearest = (of_level if len(of_level) else metres).idxmin()
    kind = FROM_AFAR if metres[nearest] > FAR_M else AT_NEAREST
    findings.add(kind, layer, row["id"], node=bus["name"].iloc[nearest], metres=metres[nearest])
    return bus.index[nearest]


def _put_in_series(net: Net, line: Any, end: str, switch: str) -> None:
    at = net["line"].at[line, end]
    between = _bus_like(net, at, f"{net['bus'].at[at, 'name']} ({switch})")
    net["line"].at[line, end] = between
    _append(net, "switch", name=switch, bus=at, element=between)


def _bus_like(net: Net, other: Any, name: str) -> Any:
    return _append(net, "bus", **net["bus"].loc[other].to_dict() | {"name": name})


def _append(net: Net, table: str, **cells: Any) -> Any:
    """Add a row, whose other cells have their usual values, and return its label."""
    frame = net[table]
    label = frame.index.to_numpy(np.int64).max(initial=-1) + 1
    usual = dict.fromkeys(frame.select_dtypes(bool), False) | usual_row(table) | {"type_given": False}
    row = {name: usual.get(name, None if frame[name].dtype == object else np.nan) for name in frame} | cells
    columns = {}
    for name, value in row.items():
        kept = frame[name].tolist() if name in frame else [None] * len(frame)
        is_text = name not in frame or frame[name].dtype == object
        columns[name] = pd.Series([*kept, value], [*frame.index, label], object if is_text and len(frame) else None)
    net[table] = pd.DataFrame(columns)
    return label
