"""Maps: the layers' data for map.js, which draws them on a canvas, and the legend that controls them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from markupsafe import Markup

from gridloss.columns.results import COMMON, Words, in_language
from gridloss.text import Text
from gridloss.write.report.blocks import Map, MapLayer
from gridloss.write.report.html import Translator, data, figure, tag
from gridloss.write.report.maps.background import NO_BACKGROUND, background_switch, mercator_fit
from gridloss.write.report.maps.classes import Classes, classify
from gridloss.write.report.maps.merging import merged
from gridloss.write.report.maps.packing import pack_column, pack_shapes, packed
from gridloss.write.report.palette import COOL, WARM, hue

# Of points, lines and polygons in one layer.
MOST_ELEMENTS = (30_000, 100_000, 100_000)
_MOST_IN_LEGEND = 14

_NO_PLACE = Text(
    "{layer}: {count:,} without coordinates, not drawn.", "{layer}: {count:,} sin coordenadas, no se dibujan."
)
_MERGED = Text(
    "{layer}: {count:,} elements, merged on a {side:,.0f} m grid that shows the worst value in each square. "
    "Each one is in results.gpkg.",
    "{layer}: {count:,} elementos, agrupados en una grilla de {side:,.0f} m que muestra el peor valor de cada cuadro. "
    "Cada uno está en results.gpkg.",
)
_NO_MAP = Text("There is no map: nothing has coordinates.", "No hay mapa: ningún elemento tiene coordenadas.")
_HINT = Text(
    "Drag to pan. Click the map, then scroll to zoom. Point at an element to read its values.",
    "Arrastre para mover. Haga clic en el mapa y use la rueda para acercar. Apunte a un elemento para ver sus valores.",
)
_BUTTONS = (
    ("in", "+", Text("Zoom in", "Acercar")),
    ("out", "−", Text("Zoom out", "Alejar")),
    ("fit", "⌂", Text("Show everything", "Ver todo")),
)
_ALL = Text("All", "Todos")
_COLOUR_BY = Text("Colour by", "Colorear por")


@dataclass(frozen=True)
class DrawnMap:
    """A click names one of `parts` and a row of it. A part keeps the index of its layer, unless it is `merged`."""

    markup: Markup
    parts: list[MapLayer]
    crs: Any
    bounds: np.ndarray


def side_by_side(title: Words, maps: Sequence[Map], note: Words, translator: Translator) -> Markup:
    """One map, or several that move together under one legend."""
    return drawn_map(title, maps, note, translator, MOST_ELEMENTS).markup


def drawn_map(title: Words, maps: Sequence[Map], note: Words, translator: Translator, most: Sequence[int]) -> DrawnMap:
    """A layer with more than `most` points, lines or polygons is merged on a grid."""
    notes: list[Words] = [note, *(view.note for view in maps if view.note != note)]
    crs = _common_crs([layer.frame for view in maps for layer in view.layers])
    # Layers with one title and the same colourings are one entry of the legend, whichever map they are on.
    groups: dict[tuple[str, ...], list[tuple[int, MapLayer]]] = {}
    for place, view in enumerate(maps):
        for layer in view.layers:
            for part in _drawable(layer, crs, notes, translator, most):
                entry = (translator(layer.title), *(colour.column for colour in layer.colours))
                groups.setdefault(entry, []).append((place, part))
    if not groups:
        return DrawnMap(figure(translator(title), notes=[translator(_NO_MAP)], kind="map"), [], crs, np.zeros(4))

    feeders = sorted({str(name) for group in groups.values() for _, layer in group for name in _feeders(layer)})
    entries, layers = zip(*(_group(key[0], group, feeders, translator) for key, group in groups.items()), strict=True)
    parts = [part for group in groups.values() for _, part in group]
    for number, packed_part in enumerate(part for group in layers for part in group["layers"]):
        packed_part["part"] = number
    corners = np.reshape([part.frame.total_bounds for part in parts], (-1, 2))
    bounds = np.concatenate([corners.min(axis=0), corners.max(axis=0)])
    mercator = mercator_fit(crs, bounds)
    if mercator:
        entries = (background_switch(translator.background, translator), *entries)
    else:
        notes.append(NO_BACKGROUND)
    if len(feeders) > 1:
        choice = tag("select", (tag("option", name) for name in [translator(_ALL), *feeders]), autocomplete="off")
        entries = (tag("label", COMMON["feeder"].name(translator.language), choice, class_="feeder"), *entries)
    buttons = [
        tag("button", sign, data_zoom=name, title=translator(words), type="button") for name, sign, words in _BUTTONS
    ]
    views = [
        tag(
            "div",
            tag("canvas", tabindex=0, role="img", aria_label=translator(view.title)),
            tag("span", class_="credit"),
            tag("div", buttons, class_="buttons"),
            tag("span", translator(view.title), class_="name") if len(maps) > 1 else "",
            class_="view",
        )
        for view in maps
    ]
    body = tag("div", tag("div", views, class_="views"), tag("div", entries, class_="legend"), class_="atlas")
    content = (
        body,
        data({"groups": layers, "metres": crs is not None, "language": translator.language, "mercator": mercator}),
        tag("p", translator(_HINT), class_="caption hint"),
    )
    kind = "map several" if len(maps) > 1 else "map"
    markup = figure(translator(title), *content, notes=dict.fromkeys(map(translator, notes)), kind=kind)
    return DrawnMap(markup, parts, crs, bounds)


def _common_crs(frames: list[gpd.GeoDataFrame]) -> Any:
    for frame in frames:
        if _has_geometry(frame) and frame.crs is not None and frame.geometry.count_coordinates().any():
            return frame.estimate_utm_crs() if frame.crs.is_geographic else frame.crs
    return None


def _has_geometry(frame: pd.DataFrame) -> bool:
    return isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame


def _drawable(
    layer: MapLayer, crs: Any, notes: list[Words], translator: Translator, most: Sequence[int]
) -> list[MapLayer]:
    """The layer's points, lines and polygons apart, with only the columns shown. What it loses goes to `notes`."""
    frame = in_language(layer.frame, translator.language)
    if not _has_geometry(frame):
        return []
    wanted = dict.fromkeys([*layer.hover, *(colour.column for colour in layer.colours), "feeder"])
    frame = frame[[*(name for name in wanted if name in frame), frame.active_geometry_name]]
    if frame.crs is not None and crs is not None and frame.crs != crs:
        frame = frame.to_crs(crs)
    shapes = frame.geometry.to_numpy()
    dimensions = np.where(np.isfinite(shapely.bounds(shapes)).all(axis=1), shapely.get_dimensions(shapes), -1)
    if (dimensions < 0).any():
        notes.append(_NO_PLACE.fill(layer=layer.title, count=int((dimensions < 0).sum())))
    parts = []
    for dimension in np.unique(dimensions[dimensions >= 0]):
        part = frame[dimensions == dimension]
        if (count := len(part)) > most[dimension]:
            colours = [(colour, translator.label(colour.column, layer.labels)) for colour in layer.colours]
            part, side = merged(part, dimension, colours, most[dimension])
            # The values are no longer those of one element.
            part = part[
                [
                    name
                    for name in part
                    if name not in layer.hover or name == "feeder" or name in [c.column for c in layer.colours]
                ]
            ]
            part.attrs["merged"] = True
            notes.append(_MERGED.fill(layer=layer.title, count=count, side=side))
        parts.append(replace(layer, frame=part))
    return parts


def _feeders(layer: MapLayer) -> list[Any]:
    return [name for name in layer.frame["feeder"].dropna().unique() if name != ""] if "feeder" in layer.frame else []


def _dimension(layer: MapLayer) -> int:
    return int(shapely.get_dimensions(layer.frame.geometry.iloc[0]))


def _group(
    title: str, group: list[tuple[int, MapLayer]], feeders: list[str], translator: Translator
) -> tuple[Markup, dict[str, Any]]:
    """A legend's entry, and the data of the layers that it controls."""
    first = group[0][1]
    dimension = _dimension(first)
    labels = [translator.label(colour.column, first.labels) for colour in first.colours]
    schemes = [
        classify(
            pd.concat([layer.frame[colour.column] for _, layer in group]),
            colour,
            label,
            COOL if dimension == 2 or first.cool else WARM,
            translator.language,
        )
        for colour, label in zip(first.colours, labels, strict=True)
    ]
    layers, start = [], 0
    for place, layer in group:
        frame, end = layer.frame, start + len(layer.frame)
        shown = [name for name in dict.fromkeys([*layer.hover, *(c.column for c in layer.colours)]) if name in frame]
        feeder = pd.Index(feeders).get_indexer(frame["feeder"].astype(str)) + 1 if "feeder" in frame else None
        layers.append(
            pack_shapes(frame.geometry.to_numpy(), _dimension(layer))
            | {
                "view": place,
                "dimension": _dimension(layer),
                "classes": [packed(scheme.of_rows[start:end]) for scheme in schemes],
                "columns": [
                    pack_column(frame[name], translator.label(name, layer.labels), translator.language)
                    for name in shown
                ],
                "feeders": None if feeder is None else packed(feeder),
            }
        )
        start = end
    about = {"title": title, "symbol": first.symbol, "size": first.size, "colour": hue(first.colour)}
    about |= {"schemes": [scheme.colours for scheme in schemes], "layers": layers}
    shape = (first.symbol, "line", "area")[dimension]
    return _entry(
        title, first, shape, [label.header(translator.language) for label in labels], schemes, translator
    ), about


def _entry(
    title: str, layer: MapLayer, shape: str, headers: list[str], schemes: list[Classes], translator: Translator
) -> Markup:
    def swatch(colour: str) -> Markup:
        return tag("span", class_=f"swatch {shape}", style=f"background:{colour}")

    def key(scheme: Classes) -> list[Markup]:
        first = 0 if (scheme.of_rows == 0).any() else 1
        items = [tag("li", swatch(c), name) for name, c in zip(scheme.names, scheme.colours, strict=True)][first:][::-1]
        return items if len(items) <= _MOST_IN_LEGEND else [*items[:_MOST_IN_LEGEND], tag("li", "…")]

    box = tag("input", type="checkbox", checked=bool(layer.visible), autocomplete="off")
    options = (tag("option", header) for header in headers)
    choice = tag("select", options, aria_label=translator(_COLOUR_BY), autocomplete="off")
    return tag(
        "div",
        tag("label", box, "" if schemes else swatch(hue(layer.colour)), title),
        choice if len(headers) > 1 else tag("p", headers) if headers else "",
        (tag("ul", key(scheme), hidden=place > 0) for place, scheme in enumerate(schemes)),
        class_="entry" if layer.visible else "entry off",
    )
