"""The remedies that correct single elements, as `network.edits`, or that add a head or a conductor as a row."""

import re
from collections.abc import Iterator
from typing import Any

import pandas as pd
import shapely

from gridloss.app.check.network import Network
from gridloss.app.check.of_files import LACKS_ROW, Files, code_remedy
from gridloss.app.check.remedy import Case, Remedy
from gridloss.app.files import editing
from gridloss.app.files.asks import ask_value
from gridloss.app.files.editing import Keys, table_at
from gridloss.app.files.labels import column_label
from gridloss.app.files.parts import Part
from gridloss.app.files.roles import ROLES, WHOLE_NETWORK
from gridloss.app.workspace import Workspace
from gridloss.columns.layers import CONDUCTORS, LAYERS, LINES, SOURCES
from gridloss.init.places import crs_name
from gridloss.network.geometry.nodes import NODE_COLUMNS
from gridloss.text import Text

MOST_EDITED = 500
MOST_LISTED_NODES = 2000
_MOST_WITH_ONE_VALUE = 20
_OFTEN_CORRECTED = {
    "sources": ("kv",),
    "lines": ("conductor", "phases", "level", "length_m"),
    "transformers": ("kva", "phases", "kv_lv"),
    "customers": ("level", "phases", "transformer"),
}

_THIS = Text("this element", "este elemento")
_THESE = Text("these {count:,} elements", "estos {count:,} elementos")
_CORRECT = Text("Correct {which}: {label}", "Corregir {which}: {label}")
_LEAVE_OUT = Text("Leave out {which}", "Omitir {which}")
_AS_DRAWN = Text("Use the drawn length of {which}", "Usar la longitud dibujada de {which}")
_OPEN = Text("Open {id}", "Abrir {id}")
_CLOSE = Text("Close {id}", "Cerrar {id}")
_OWN_CONDUCTOR = Text("Give the impedance of “{name}”", "Dar la impedancia de «{name}»")
_HEAD_AT_NODE = Text("Add a feeder head at a node", "Agregar una cabecera en un nodo")
_HEAD_HERE = Text("Put a feeder head here", "Poner aquí una cabecera")


def element_remedies(case: Case, network: Network) -> Iterator[Remedy]:
    """For each column that the message names, a new value in the elements that it names."""
    layer = case.finding.layer
    if layer not in NODE_COLUMNS or not network.read or case.scope.rows:
        return
    known = set(network.read[layer]["id"])
    named = case.ids
    if layer == "sources" and not named and not case.advice.settings:
        named = [case.scope.feeder] if len(known) > 1 else list(known)
    ids = [name for name in named if name in known]
    if not 0 < len(ids) <= MOST_EDITED:
        return
    proposed = {each.name: case.advice.proposed(each.name) for each in case.advice.settings}
    for name in dict.fromkeys([*proposed, *case.advice.names]):
        # Many elements have one right value only where the message gives it.
        is_one_value = proposed.get(name) is not None or len(ids) <= _MOST_WITH_ONE_VALUE
        if name in LAYERS[layer].by_name and name not in ("id", "length_unit") and is_one_value:
            yield correction(layer, ids, name, proposed.get(name))
    if layer == "lines" and "use the drawing's" in case.finding.message:
        yield _as_drawn(ids, network)
    is_dispensable = re.search(r"\b([Dd]elete|[Rr]emove|nothing|no effect)\b", case.finding.message)
    if case.ids and (case.finding.severity == "error" or is_dispensable):
        yield leaving_out(layer, ids)


def clicked_remedies(
    layer: str, row: Any, place: shapely.Point, network: Network, parts: list[Part]
) -> Iterator[Remedy]:
    """What can be done to an element that was clicked on the map."""
    name = row.get("drawn_id") or row["id"]
    if not (network.read[layer]["id"] == name).any():
        return
    if layer == "switches" or (layer == "lines" and name == row["id"]):
        is_stated_open = layer == "switches" or (pd.notna(row["normally_open"]) and row["normally_open"])
        yield switching(layer, name, close=bool(row["supply"] == "open" and is_stated_open))
    for column in _OFTEN_CORRECTED.get(layer, ()):
        yield correction(layer, [name], column)
    yield leaving_out(layer, [name])
    if layer == "lines" and not is_whole(parts):
        yield _head_on(row, place, network)


def conductor_remedies(case: Case, files: Files, network: Network, parts: list[Part]) -> Iterator[Remedy]:
    """For a message that says to give a conductor a row: it is one of the catalogue's, or has these values."""
    finding = case.finding
    name = finding.id if finding.layer == "conductors" else next(iter(case.advice.quoted), "")
    if LACKS_ROW not in finding.message or not name or is_whole(parts):
        return
    column = "neutral" if finding.code.startswith("neutral") else "conductor"
    if files.parts and len(files.having(column).reading().headers.get(column, ())) == 1:
        own = list(network.read["conductors"]["id"].dropna()) if network.read else []
        yield code_remedy(column, name, files, own)
    given = ("r_ohm_km", "x_ohm_km", "max_a")

    def change(keys: Keys, *values: float) -> None:
        row = {"id": name, **dict(zip(given, values, strict=True))}
        _add_row(keys, "conductors", row, parts, files.workspace)

    yield Remedy("row", _OWN_CONDUCTOR.fill(name=name), change, tuple(ask_value(CONDUCTORS[each]) for each in given))


def head_remedies(case: Case, network: Network, parts: list[Part], workspace: Workspace) -> Iterator[Remedy]:
    """For a study with no heads. Where lines have no node ids, a click on the map places one."""
    if "sources" not in case.advice.names or not network.read or len(network.read["sources"]):
        return
    lines = network.read["lines"]
    if nodes := sorted({*lines["from_node"].dropna(), *lines["to_node"].dropna()}):

        def change(keys: Keys, name: str, kv: float, node: str) -> None:
            _add_row(keys, "sources", {"id": name, "kv": kv, "node": node}, parts, workspace)

        asks = (
            _ask_feeder(network),
            ask_value(SOURCES["kv"]),
            ask_value(SOURCES["node"], others=nodes[:MOST_LISTED_NODES]),
        )
        yield Remedy("row", _HEAD_AT_NODE, change, asks)


def correction(layer: str, ids: list[str], name: str, proposed: Any = None) -> Remedy:
    def change(keys: Keys, value: Any) -> None:
        add_edit(keys, _choosing(layer, ids) | {"set": {name: value}})

    title = _CORRECT.fill(which=_which(ids), label=column_label(name))
    return Remedy("edit", title, change, (ask_value(LAYERS[layer][name], proposed),))


def leaving_out(layer: str, ids: list[str]) -> Remedy:
    edit = _choosing(layer, ids) | {"remove": True}
    return Remedy("leave_out", _LEAVE_OUT.fill(which=_which(ids)), lambda keys: add_edit(keys, edit))


def switching(layer: str, name: str, *, close: bool) -> Remedy:
    edit = _choosing(layer, [name]) | {
        "set": {"closed": close} if layer == "switches" else {"normally_open": not close}
    }
    return Remedy("switch", (_CLOSE if close else _OPEN).fill(id=name), lambda keys: add_edit(keys, edit))


def add_edit(keys: Keys, edit: Keys) -> None:
    """It takes the place of earlier edits that it overrides."""

    def is_overridden(earlier: Keys) -> bool:
        is_same = "where" in edit and (earlier["layer"], earlier.get("where")) == (edit["layer"], edit["where"])
        return is_same and "set" in earlier and earlier["set"].keys() <= edit.get("set", {}).keys()

    network = table_at(keys, ("network",))
    network["edits"] = [*(earlier for earlier in network.get("edits", []) if not is_overridden(earlier)), edit]


def is_whole(parts: list[Part]) -> bool:
    """A row written in the study would replace a whole network's own layer."""
    return any(part.role is WHOLE_NETWORK for part in parts)


def _as_drawn(ids: list[str], network: Network) -> Remedy:
    def change(keys: Keys) -> None:
        for name, metres in network.read["lines"].set_index("id").length[ids].items():
            add_edit(keys, _choosing("lines", [name]) | {"set": {"length_m": round(metres, 2)}})

    return Remedy("edit", _AS_DRAWN.fill(which=_which(ids)), change)


def _which(ids: list[str]) -> Text:
    return _THIS if len(ids) == 1 else _THESE.fill(count=len(ids))


def _choosing(layer: str, ids: list[str]) -> Keys:
    return {"layer": layer, "where": {"id": ids[0] if len(ids) == 1 else ids}}


def _ask_feeder(network: Network, default: str | None = None) -> Any:
    return ask_value(LINES["feeder"], default, sorted(network.read["lines"]["feeder"].dropna().unique()))


def _head_on(line: Any, place: shapely.Point, network: Network) -> Remedy:
    """At the line's end that is nearest to the click. The head of that name, if there is one, moves here."""
    ends = shapely.points(shapely.get_coordinates(line["geometry"])[[0, -1]])
    end = min(ends, key=place.distance)
    as_read = network.read["lines"].set_index("id").loc[line.get("drawn_id") or line["id"]]
    crs = network.read["lines"].crs
    if as_read["from_node"] and as_read["to_node"]:
        points = network.node_places().reindex([as_read["from_node"], as_read["to_node"]])
        where = {"node": points.distance(place).fillna(float("inf")).idxmin()}
    else:
        where = {"x": round(end.x, 2), "y": round(end.y, 2)}

    def change(keys: Keys, name: str, kv: float) -> None:
        sources = network.read["sources"]
        add = {"id": name, "kv": kv, **where}
        if (old := sources[sources["id"] == name]).shape[0]:
            kept = old.iloc[0].drop(["node", "geometry"]).dropna()
            add = {key: value for key, value in kept.items() if key in SOURCES.by_name} | add
            add_edit(keys, _choosing("sources", [name]) | {"remove": True})
        add_edit(keys, {"layer": "sources", "add": add} | ({"crs": crs_name(crs)} if crs and "x" in where else {}))

    return Remedy("head", _HEAD_HERE, change, (_ask_feeder(network, as_read["feeder"]), ask_value(SOURCES["kv"])))


def _add_row(keys: Keys, layer: str, row: Keys, parts: list[Part], workspace: Workspace) -> None:
    role = ROLES[f"network.{layer}"]
    if any(part.is_implied and part.role is role for part in parts):
        editing.spell_out(keys, parts, workspace.folder)
    editing.add_row(keys, role, row)
