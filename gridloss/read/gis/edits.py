"""Applies `network.edits`: how a study or a scenario changes the layers without touching their files."""

import difflib
from collections.abc import Iterable
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gridloss.columns.layers import LAYERS, WIRE_COLUMNS
from gridloss.columns.spec import InputTable
from gridloss.findings import Findings, Kind
from gridloss.network.places import node_places
from gridloss.read.formats.sheet import Report
from gridloss.read.gis.nodes import place_on_lines
from gridloss.read.gis.places import coordinate_headers, read_geometry
from gridloss.read.tables.conform import empty_frame, read_value
from gridloss.read.tables.reader import stack
from gridloss.read.tables.written import written_rows
from gridloss.settings.network import Edit
from gridloss.settings.source import Options

UNKNOWN = Kind(
    "edit_unknown_name",
    "error",
    "`{name}` is not a layer, or not a column that it can use. The nearest is `{nearest}`.",
    "`{name}` no es una capa, o no es una columna que pueda usar. La más parecida es `{nearest}`.",
)
NO_MATCH = Kind(
    "edit_matches_nothing",
    "error",
    "No element of `{edited}` has {name} = {value!r} and meets the rest. Correct `where`.",
    "Ningún elemento de `{edited}` tiene {name} = {value!r} y cumple lo demás. Corrija `where`.",
)
APPLIED = Kind(
    "edit_applied",
    "note",
    "{count:,} elements of `{edited}` were set to {changes}.",
    "A {count:,} elementos de `{edited}` se les asignó {changes}.",
)
ADDED = Kind(APPLIED.code, "note", "Added to `{edited}`: {changes}.", "Se agregó a `{edited}`: {changes}.")
REMOVED = Kind(
    APPLIED.code,
    "note",
    "{count:,} elements of `{edited}` were removed.",
    "Se quitaron {count:,} elementos de `{edited}`.",
)
INCOMPLETE = Kind(
    "edit_incomplete",
    "error",
    "A new element of `{edited}` needs {needed}. Give it in `add`.",
    "Un elemento nuevo de `{edited}` necesita {needed}. Indíquelo en `add`.",
)
ID_TAKEN = Kind(
    "edit_id_taken",
    "error",
    "`{edited}` already has an element {name!r}. Give the new one another id, or change that one with `set`.",
    "`{edited}` ya tiene un elemento {name!r}. Dé otro id al nuevo, o modifique ese con `set`.",
)
NOWHERE = Kind(
    "edit_place_unknown",
    "error",
    "The network has no {name} = {value!r} to connect the new element to. Correct it, or first add the line that leads "
    "there.",
    "La red no tiene {name} = {value!r} al cual conectar el elemento nuevo. Corríjalo, o agregue antes la línea que "
    "llega allí.",
)
NOT_DRAWN = Kind(
    NOWHERE.code,
    "error",
    "The network has no coordinates in a known system, so these place nothing. Name the new element's node, or set "
    "network.crs.",
    "La red no tiene coordenadas en un sistema conocido, así que estas no ubican nada. Indique el nodo del elemento "
    "nuevo, o network.crs.",
)

Layers = dict[str, pd.DataFrame]
_NODES = ("node", "from_node", "to_node")


def apply_edits(layers: Layers, edits: Iterable[Edit], findings: Findings, crs: Any, usual_crs: Any = None) -> None:
    """Change the layers in place, one edit after another. Their `geometry` is in `crs`.

    An edit's coordinates are in its own `crs`, or else in `usual_crs`, or else in that of the layers.
    """
    for number, edit in enumerate(edits, start=1):
        place = f"network.edits.{number}"
        if edit.layer not in LAYERS:
            _unknown([edit.layer], list(LAYERS), place, findings)
        elif edit.add:
            _add(layers, edit, (crs, usual_crs), place, findings)
        else:
            _change(layers, edit, place, findings)


def _change(layers: Layers, edit: Edit, place: str, findings: Findings) -> None:
    table, frame = LAYERS[edit.layer], layers[edit.layer]
    settable = [name for name in table.names if name not in ("id", "length_unit")]
    if _unknown(edit.where, table.names, place, findings) | _unknown(edit.set, settable, place, findings):
        return
    report, chosen = Report(findings, edit.layer, ""), np.ones(len(frame), bool)
    for name, written in edit.where.items():
        listed = written if isinstance(written, list) else [written]
        wanted = [read_value(value, table[name], report) for value in listed]
        for value, typed in zip(listed, wanted, strict=True):
            if not (chosen & _is_among(frame[name], [typed])).any():
                findings.add(NO_MATCH, "study", place, edited=edit.layer, name=name, value=value)
        chosen &= _is_among(frame[name], wanted)
    if edit.remove:
        layers[edit.layer] = frame[~chosen].reset_index(drop=True)
        findings.add(REMOVED, "study", place, count=int(chosen.sum()), edited=edit.layer)
        return
    if "conductor" in edit.set:  # the row's own impedance was that of the old conductor
        frame.loc[chosen, list(WIRE_COLUMNS)] = np.nan
    for name, value in edit.set.items():
        frame.loc[chosen, name] = read_value(value, table[name], report)
    findings.add(APPLIED, "study", place, count=int(chosen.sum()), edited=edit.layer, changes=_listed(edit.set))


def _add(layers: Layers, edit: Edit, systems: tuple[Any, Any], place: str, findings: Findings) -> None:
    table, frame = LAYERS[edit.layer], layers[edit.layer]
    sheet, options, report = written_rows(Options(rows=(edit.add,), crs=edit.crs), edit.layer, findings)
    coordinates = coordinate_headers(sheet, table, options) if table.geometry else []
    given = {name: value for name, value in edit.add.items() if name not in coordinates}
    if _unknown(given, [name for name in table.names if name != "length_unit"], place, findings):
        return
    if needed := _lacking(table, given, bool(coordinates)):
        findings.add(INCOMPLETE, "study", place, edited=edit.layer, needed=needed)
        return
    row = _typed_row(table, {"id": place} | given, report)
    if "id" in row and row["id"].isin(frame["id"]).any():
        findings.add(ID_TAKEN, "study", place, edited=edit.layer, name=row["id"][0])
        return
    if table.geometry:
        shapes = np.full(1, None)
        crs, usual_crs = systems
        if coordinates and crs is None:
            findings.add(NOT_DRAWN, "study", place)
        elif coordinates:
            drawing = read_geometry(sheet, table, options, usual_crs or crs, report)[1]
            shapes = gpd.GeoSeries(drawing.shapes, crs=drawing.crs or crs).to_crs(crs).to_numpy()
        row["geometry"] = pd.Series(shapes, dtype=object)
        _connect(row, edit.layer, layers, place, findings)
    layers[edit.layer] = stack([frame, row]) if len(frame) else row
    findings.add(ADDED, "study", place, edited=edit.layer, changes=_listed(edit.add))


def _lacking(table: InputTable, given: dict[str, Any], has_coordinates: bool) -> str:
    """The first thing without which the element means nothing, if there is one."""
    choices = [(column.name,) for column in table.columns if column.required] + list(table.one_of)
    if table.geometry and not has_coordinates:
        if "node" in table.by_name:
            choices.append(("node", "x, y", *(name for name in ("line_id", "transformer") if name in table.by_name)))
        elif "line_id" not in given:
            choices += [("from_node", "x1, y1, x2, y2" if table.name == "lines" else "x, y"), ("to_node",)]
    absent = (names for names in choices if given.keys().isdisjoint(names))
    return " / ".join(f"`{name}`" for name in next(absent, ()) if not name.startswith("kwh_"))


def _typed_row(table: InputTable, given: dict[str, Any], report: Report) -> pd.DataFrame:
    types = empty_frame(table).dtypes
    cells = {}
    for column in table.columns:
        value = read_value(given[column.name], column, report) if column.name in given else column.default
        cells[column.name] = pd.Series([value], dtype=types[column.name])
    return pd.DataFrame(cells)


def _connect(row: pd.DataFrame, layer: str, layers: Layers, place: str, findings: Findings) -> None:
    """Check that what the new element names is there. A line between two nodes that have a place is drawn straight."""
    named = {name: row[name][0] for name in _NODES if name in row and pd.notna(row[name][0])}
    is_drawn = row["geometry"][0] is not None
    if named and not is_drawn and layer != "sources":
        nodes = (frame[name] for frame in layers.values() for name in _NODES if name in frame)
        if not any(column.isin(named.values()).any() for column in nodes):
            name, value = next(iter(named.items()))
            findings.add(NOWHERE, "study", place, name=name, value=value)
    for name, other in (("line_id", "lines"), ("transformer", "transformers")):
        if name in row and pd.notna(row[name][0]) and not row[name].isin(layers[other]["id"]).any():
            findings.add(NOWHERE, "study", place, name=name, value=row[name][0])
    if "line_id" in row and pd.notna(row["line_id"][0]):
        line = layers["lines"][layers["lines"]["id"] == row["line_id"][0]]
        place_on_lines({"lines": line, layer: row}, Findings())
        if not is_drawn and len(line) and row.filter(_NODES).isna().all(axis=None):
            row["geometry"] = shapely.line_interpolate_point(line["geometry"].to_numpy(), 0.5, normalized=True)
    if layer == "lines":
        if not is_drawn:
            ends = places_of_nodes(layers).reindex(list(named.values())).to_numpy()
            row["geometry"] = pd.Series([shapely.shortest_line(*ends)], dtype=object)
        row["length_m"] = row["length_m"].fillna(shapely.length(row["geometry"][0]))


def places_of_nodes(layers: Layers) -> gpd.GeoSeries:
    drawn = {name: frame for name, frame in layers.items() if "geometry" in frame}
    shapes = {name: gpd.array.GeometryArray(frame["geometry"].to_numpy(object)) for name, frame in drawn.items()}
    return node_places({name: gpd.GeoDataFrame(drawn[name].filter(_NODES), geometry=shapes[name]) for name in drawn})


def _listed(values: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def _is_among(column: pd.Series, wanted: list[object]) -> np.ndarray:
    return column.isin(wanted).to_numpy(bool) | (column.isna().to_numpy() & any(map(pd.isna, wanted)))


def _unknown(names: Iterable[str], known: list[str], place: str, findings: Findings) -> bool:
    unknown = [name for name in names if name not in known]
    for name in unknown:
        findings.add(UNKNOWN, "study", place, name=name, nearest=difflib.get_close_matches(name, known, 1, 0)[0])
    return bool(unknown)
