"""Finds the element that each meter is on, and the zone that it owns there."""

import difflib
import re
from collections.abc import Mapping
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gridloss.arrays import take
from gridloss.demand.metering.readings import LAYER, Readings
from gridloss.demand.metering.zones import HEAD, MeterZones, head_row
from gridloss.findings import Findings, Kind
from gridloss.network.schema import BUS_COLUMNS, Net
from gridloss.network.tree import BRANCH_TABLES, Tree, bus_positions, closed_branches, find_tree
from gridloss.text import some_of

# By `element`. An id that several layers use is the first one's.
LAYER_OF = {"transformer": "transformers", "switch": "switches", "regulator": "regulators", "line": "lines"}
TABLE_OF = {"transformers": "trafo", "switches": "switch", "regulators": "trafo", "lines": "line"}
_COLUMNS = ["meter", "layer", "id", "node", "kva", "private", "x", "y"]

UNKNOWN = Kind(
    "network_meter_unknown",
    "warning",
    "No transformer, switch, regulator or line has this id, so the meter is not used. The nearest id is {nearest!r}.",
    "Ningún transformador, seccionador, regulador ni línea tiene este id, así que el medidor no se usa. El id más "
    "parecido es {nearest!r}.",
)
NONE_KNOWN = Kind(
    "network_meters_unmatched",
    "error",
    "None of its meters ({theirs}) is the id of a transformer, switch, regulator or line, such as {ours}. In `meter`, "
    "name the element that each is on.",
    "Ninguno de sus medidores ({theirs}) es el id de un transformador, seccionador, regulador o línea, como {ours}. En "
    "`meter`, indique el elemento en que está cada uno.",
)
AMBIGUOUS = Kind(
    "network_meter_ambiguous",
    "warning",
    "{layers} all have this id, and the meter was put on the first. Say which in a column `element`.",
    "{layers} tienen este mismo id, y el medidor se puso en la primera capa. Indique cuál en una columna `element`.",
)
SAME_ELEMENT = Kind(
    "network_meters_on_one_element",
    "error",
    "It is on the same element as the meter {other!r}. Give them one name, or remove one.",
    "Está en el mismo elemento que el medidor {other!r}. Deles un mismo nombre, o quite uno.",
)
NOT_MODELLED = Kind(
    "network_meter_not_modelled",
    "note",
    "Its element is not in the network that is solved, so the meter is not used. It may be on a feeder that is not "
    "studied, below network.depth, or one unit of a bank that has another unit's id.",
    "Su elemento no está en la red que se resuelve, así que el medidor no se usa. Puede estar en un alimentador que no "
    "se estudia, bajo network.depth, o ser una unidad de un banco que lleva el id de otra.",
)
DEAD = Kind(
    "network_meter_not_supplied",
    "warning",
    "Its element is open, or no source reaches it, so the meter owns no zone and is not used. If it measures energy, "
    "correct the state of the switches.",
    "Su elemento está abierto, o ninguna fuente lo alcanza, así que el medidor no define una zona y no se usa. Si mide "
    "energía, corrija el estado de los seccionadores.",
)
IN_LOOP = Kind(
    "network_meter_in_loop",
    "warning",
    "Its element is in a closed loop, or in parallel with another, so energy can go round it. The meter owns no zone "
    "and is not used. Open the loop if it is really open.",
    "Su elemento está en un anillo cerrado, o en paralelo con otro, así que la energía puede rodearlo. El medidor no "
    "define una zona y no se usa. Abra el anillo si en realidad está abierto.",
)


class Meters(NamedTuple):
    """`elements` has, by feeder, a row for each meter and element: a line that was cut has one for each piece."""

    readings: Mapping[str, Readings]
    elements: Mapping[str, pd.DataFrame]


def find_elements(
    readings: Mapping[str, Readings],
    layers: Mapping[str, gpd.GeoDataFrame],
    joined: Mapping[str, gpd.GeoDataFrame],
    net: Net,
    has_transformers: bool,
    findings: Findings,
) -> Meters:
    """`layers` are all that were read, and `joined` those that `net` was built from."""
    found = _named_elements(readings, layers, findings)
    rows = pd.concat([_pieces(found[found["layer"] == name], joined[name], name) for name in TABLE_OF])
    rows = rows.reset_index(drop=True).assign(feeder=None, is_modelled=False)
    for layer in TABLE_OF:
        elements = _of_layer(net, layer).drop_duplicates("name").set_index("name")
        is_there = (rows["layer"] == layer) & rows["id"].isin(elements.index)
        rows.loc[is_there, "is_modelled"] = True
        rows.loc[is_there, "feeder"] = elements["feeder"][rows["id"][is_there]].to_numpy()
    # The customers of a transformer that the model leaves out stand on its primary.
    left_out = (rows["layer"] == "transformers") & ~rows["is_modelled"] & (rows["private"] | (not has_transformers))
    buses = net["bus"][net["bus"]["name"].isin(rows["node"][left_out])].drop_duplicates("name").set_index("name")
    rows.loc[left_out, "feeder"] = rows["node"][left_out].map(buses["feeder"])

    is_placed = rows["feeder"].isin(net["ext_grid"]["feeder"])
    dead = set(rows["meter"][rows["is_modelled"]]) - set(rows["meter"][is_placed])
    findings.add_each(DEAD, LAYER, sorted(dead))
    findings.add_each(NOT_MODELLED, LAYER, sorted(set(found["meter"]) - set(rows["meter"][is_placed]) - dead))
    return Meters(readings, {str(feeder): own for feeder, own in rows[is_placed].groupby("feeder")})


def _named_elements(
    readings: Mapping[str, Readings], layers: Mapping[str, gpd.GeoDataFrame], findings: Findings
) -> pd.DataFrame:
    """`meter`, `layer` and `id`. Where no id is the same, case does not count, nor a model's class: "Line.L1"."""
    ids = {layer: set(layers[layer]["id"]) for layer in TABLE_OF}
    folded: dict[str, dict[str, str]] = {}
    found, unknown = [], []
    for name, own in readings.items():
        possible = [LAYER_OF[own.element]] if own.element else list(TABLE_OF)
        hits = [(layer, name) for layer in possible if name in ids[layer]]
        if not hits:
            folded = folded or {layer: {each.casefold(): each for each in sorted(ids[layer])} for layer in ids}
            bare = re.sub(r"^(line|transformer)\.", "", name.casefold())
            if name.casefold().startswith("line."):
                possible = [layer for layer in possible if TABLE_OF[layer] != "trafo"]
            hits = [(layer, folded[layer][bare]) for layer in possible if bare in folded[layer]]
        if not hits:
            unknown.append(name)
            continue
        if len(hits) > 1 and not (own.side and hits[0][0] == "transformers"):
            findings.add(AMBIGUOUS, LAYER, name, layers=", ".join(f"`{layer}`" for layer, _ in hits))
        found.append((name, *hits[0]))

    known = [each for layer in ids for each in layers[layer]["id"][:1000]] if unknown else []
    if unknown and not found:
        findings.add(NONE_KNOWN, LAYER, theirs=some_of(unknown), ours=some_of(known[:3]))
    elif unknown:
        near = known if len(unknown) < 100 else known[:1]
        nearest = [difflib.get_close_matches(name, near, 1, 0)[0] for name in unknown]
        findings.add_each(UNKNOWN, LAYER, unknown, nearest=nearest)
    table = pd.DataFrame(found, columns=["meter", "layer", "id"])
    first = table.groupby(["layer", "id"])["meter"].transform("first")
    findings.add_each(
        SAME_ELEMENT, LAYER, table["meter"][first != table["meter"]], other=first[first != table["meter"]]
    )
    return table[first == table["meter"]]


def _pieces(found: pd.DataFrame, layer: gpd.GeoDataFrame, name: str) -> pd.DataFrame:
    drawn = layer["drawn_id"].fillna(layer["id"]) if "drawn_id" in layer else layer["id"]
    meter = drawn.map(found.set_index("id")["meter"])
    rows = layer[meter.notna()]
    centres = shapely.centroid(rows.geometry.to_numpy())
    centres[shapely.is_empty(centres)] = None
    columns = {
        "meter": meter[meter.notna()].astype(object),
        "layer": name,
        "node": rows["from_node"],
        "private": rows["private"].astype("boolean").to_numpy(bool, na_value=False) if "private" in rows else False,
        "kva": rows["kva"] if name == "transformers" else np.nan,
        "x": shapely.get_x(centres),
        "y": shapely.get_y(centres),
    }
    return pd.DataFrame({"id": rows["id"], **columns})[_COLUMNS]


def _of_layer(net: Net, layer: str) -> pd.DataFrame:
    """The layer's elements, with their `row` in the net's table."""
    frame = net[TABLE_OF[layer]]
    rows = frame[["name", "feeder", "phases"]].assign(row=np.arange(len(frame)))
    if TABLE_OF[layer] != "trafo":
        return rows
    return rows[(frame["kind"] == "regulator") == (layer == "regulators")]


def zones_of(feeder: str, net: Net, meters: Meters, findings: Findings) -> MeterZones | None:
    """None if no meter of the feeder can own a zone."""
    if feeder not in meters.elements:
        return None
    tree = find_tree(net)
    rows = _on_buses(meters.elements[feeder], net, tree)
    findings.add_each(DEAD, LAYER, rows["meter"][rows["at"] < 0])
    rows = rows[rows["at"] >= 0]
    in_loop = rows["is_modelled"] & (~rows["feeds"] | buses_fed_in_loops(net, tree)[rows["at"]])
    findings.add_each(IN_LOOP, LAYER, rows["meter"][in_loop])
    rows = rows[~in_loop]
    if rows.empty:
        return None

    own = [meters.readings[name] for name in rows["meter"]]
    at, is_modelled = rows["at"].to_numpy(), rows["is_modelled"].to_numpy(bool)
    zone_at = np.full(len(net["bus"]), HEAD)
    zone_at[at[is_modelled]] = 1 + np.flatnonzero(is_modelled)
    of_bus = take(zone_at, tree.nearest(zone_at != HEAD), missing=HEAD)
    is_transformer = (rows["layer"] == "transformers").to_numpy()
    is_primary = np.array([each.side == "primary" for each in own])
    table = rows.assign(
        parent=of_bus[np.where(is_modelled, tree.parent[at], at)],
        bus=np.where(is_modelled, at, -1),
        owns_element=is_primary | rows["layer"].isin(["lines", "switches"]),
        is_lv=(net["bus"]["level"].to_numpy()[at] == "lv") | (is_transformer & ~is_modelled),
    )
    return MeterZones(
        meters=pd.DataFrame({name: [value, *table[name]] for name, value in head_row(feeder).items()}),
        of_bus=of_bus,
        of_load=_zones_of_elements(net, "load", table, of_bus),
        of_sgen=_zones_of_elements(net, "sgen", table, of_bus),
        kwh=np.array([own[0].kwh * np.nan, *(each.kwh for each in own)]),
        p_kw={zone: each.p_kw for zone, each in enumerate(own, start=1) if each.p_kw is not None},
    )


def _on_buses(elements: pd.DataFrame, net: Net, tree: Tree) -> pd.DataFrame:
    """One row for each meter, in the order of the tree, with `at`: its element's far bus, or -1 if that is dead.

    `feeds` says whether the element is the one by which the tree reaches that bus.
    """
    rows = elements.assign(at=-1, feeds=False, row=-1, phases=3)
    for layer, table in TABLE_OF.items():
        ours = (rows["layer"] == layer) & rows["is_modelled"]
        found = _of_layer(net, layer).drop_duplicates("name").set_index("name").loc[rows["id"][ours]]
        row = found["row"].to_numpy()
        a, b = (bus_positions(net, table, column)[row] for column in BUS_COLUMNS[table])
        far = np.where(tree.parent[a] == b, a, b)
        conducts = net[table]["closed" if table == "switch" else "in_service"].to_numpy(bool)[row]
        rows.loc[ours, "row"] = row
        rows.loc[ours, "at"] = np.where(conducts, far, -1)
        rows.loc[ours, "feeds"] = (tree.table[far] == BRANCH_TABLES.index(table)) & (tree.row[far] == row)
        rows.loc[ours, "phases"] = found["phases"].fillna("ABC").map(len).to_numpy(int)
    left_out = ~rows["is_modelled"]
    bus_of = dict(zip(net["bus"]["name"], range(len(net["bus"])), strict=True)) if left_out.any() else {}
    rows.loc[left_out, "at"] = np.array([bus_of.get(node, -1) for node in rows["node"][left_out]], int)

    place = np.full(len(net["bus"]) + 1, len(tree.order))
    place[tree.order] = np.arange(len(tree.order))
    rows["place"] = place[rows["at"]]
    rows.loc[rows["place"] == len(tree.order), "at"] = -1
    in_order = rows.sort_values(["place", "is_modelled", "meter"], ascending=[True, False, True])
    return in_order.drop_duplicates("meter").reset_index(drop=True)


def buses_fed_in_loops(net: Net, tree: Tree) -> np.ndarray:
    """By bus: whether there is a way round its branch. Joined sources close a loop."""
    table, row, a, b = closed_branches(net)
    is_spare = (tree.root[a] >= 0) & (tree.root[b] >= 0)
    for end in (a, b):
        is_spare &= (tree.table[end] != table) | (tree.row[end] != row)
    depth = np.append(tree.from_source(np.ones(len(tree.parent))), 0)
    in_loop = np.zeros(len(tree.parent), bool)
    for one, other in zip(a[is_spare], b[is_spare], strict=True):
        while one != other:
            if depth[one] < depth[other]:
                one, other = other, one
            in_loop[one] = True
            one = tree.parent[one]
    return in_loop


def _zones_of_elements(net: Net, table: str, meters: pd.DataFrame, of_bus: np.ndarray) -> np.ndarray:
    """By its bus. What has no supply, or hangs from a transformer that is left out, goes by the one that it names."""
    frame, at = net[table], bus_positions(net, table)
    transformers = meters.assign(zone=np.arange(1, len(meters) + 1))[meters["layer"] == "transformers"]
    left_out = transformers[~transformers["is_modelled"]]
    private = left_out[left_out["private"]].drop_duplicates("at")
    zone = frame["transformer"].map(left_out.set_index("id")["zone"]).astype(float)
    on_private = pd.Series(at, frame.index).map(private.set_index("at")["zone"]).astype(float)
    zone = zone.fillna(on_private.where(frame["transformer"].isna()))
    named = frame["transformer"].map(transformers.set_index("id")["zone"]).astype(float)
    zone = zone.fillna(named.where(~frame["in_service"].astype(bool)))
    return np.where(zone.isna(), of_bus[at], zone).astype(int)
