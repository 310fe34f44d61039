"""The switch for a background of streets or satellite pictures, and what map-tiles.js needs to lay tiles under a map.

Tiles are in Web Mercator and the map is in the network's CRS. Two polynomials take a place from one to the other, so
that the page needs no projection library.
"""

from typing import Any

import numpy as np
from markupsafe import Markup
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from gridloss.settings.map import MapSettings
from gridloss.text import Text
from gridloss.write.report.html import Translator, tag

_DEGREE = 7
# Tiles are laid this far from the network's middle at least, in the units of its CRS.
_LEAST_REACH = 200_000.0
_EQUATOR_M = 2 * np.pi * 6_378_137

_ESRI = "https://server.arcgisonline.com/ArcGIS/rest/services/{service}/MapServer/tile/{{z}}/{{y}}/{{x}}"
# Name, address, attribution, the deepest zoom that covers the countryside, and whether it serves a page on disk.
_PROVIDERS = (
    (
        Text("Streets (OpenStreetMap)", "Calles (OpenStreetMap)"),
        "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
        "© OpenStreetMap contributors (openstreetmap.org/copyright)",
        19,
        False,
    ),
    (
        Text("Streets (Esri)", "Calles (Esri)"),
        _ESRI.format(service="World_Street_Map"),
        "Powered by Esri | Esri, HERE, Garmin, USGS, © OpenStreetMap contributors, and the GIS User Community",
        17,
        True,
    ),
    (
        Text("Satellite (Esri)", "Satélite (Esri)"),
        _ESRI.format(service="World_Imagery"),
        "Powered by Esri | Esri, Maxar, Earthstar Geographics, and the GIS User Community",
        17,
        True,
    ),
)
_BACKGROUND = Text("Background", "Fondo")
_NONE = Text("None", "Ninguno")
_OTHER = Text("Another address", "Otra dirección")
_ADDRESS = Text("Address of the tiles", "Dirección de las teselas")
_ATTRIBUTION = Text("Attribution", "Atribución")
_SHOW = Text("Show", "Mostrar")
_SENT = Text(
    "Its server sees which area you look at, and none of your data.",
    "Su servidor ve qué zona mira usted, y ninguno de sus datos.",
)
_BAD_ADDRESS = Text(
    "The address must begin with https:// or http://, and hold {z}, {x} and {y}.",
    "La dirección debe empezar con https:// o http://, y contener {z}, {x} e {y}.",
)
_NO_TILES = Text(
    "The background did not load. Check the connection and the address.",
    "El fondo no se cargó. Revise la conexión y la dirección.",
)
NO_BACKGROUND = Text(
    "No background can be shown: the map has no coordinate system.",
    "No se puede mostrar un fondo: el mapa no tiene sistema de coordenadas.",
)


def background_switch(own: MapSettings, translator: Translator) -> Markup:
    """Always off at first. The study's own address is shown to the reader before anything is asked of it."""
    providers = [
        tag("option", translator(name), data_tiles=tiles, data_credit=credit, data_deepest=deepest, data_disk=on_disk)
        for name, tiles, credit, deepest, on_disk in _PROVIDERS
    ]
    options = [tag("option", translator(_NONE), value=""), *providers, tag("option", translator(_OTHER), value="own")]

    def field(name: str, value: str, about: Text, example: str) -> Markup:
        words = translator(about)
        return tag("input", name=name, value=value, title=words, aria_label=words, placeholder=example, type="text")

    form = tag(
        "div",
        field("tiles", own.tiles, _ADDRESS, "https://…/{z}/{x}/{y}.png"),
        field("attribution", own.attribution, _ATTRIBUTION, translator(_ATTRIBUTION)),
        tag("button", translator(_SHOW), type="button"),
        class_="own",
        hidden=True,
    )
    return tag(
        "div",
        tag("label", translator(_BACKGROUND), tag("select", options, autocomplete="off"), title=translator(_SENT)),
        form,
        tag("p", translator(_BAD_ADDRESS), class_="bad-address", hidden=True),
        tag("p", translator(_NO_TILES), class_="no-tiles", hidden=True),
        class_="background",
    )


def mercator_fit(crs: CRS | None, bounds: np.ndarray) -> dict[str, Any] | None:
    """Polynomials between the map's coordinates and the tiles' (0 to 1, from the north-west), around `bounds`.

    None if the CRS is not tied to the Earth there.
    """
    if crs is None:
        return None
    middle = (bounds[:2] + bounds[2:]) / 2
    reach = max(_LEAST_REACH, 0.6 * float((bounds[2:] - bounds[:2]).max()))
    steps = np.linspace(-reach, reach, 2 * _DEGREE + 1)
    places = middle + np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    try:
        east, north = Transformer.from_crs(crs, "EPSG:3857", always_xy=True).transform(*places.T)
    except ProjError:
        return None
    tiles = 0.5 + np.column_stack([east, -north]) / _EQUATOR_M
    if not np.isfinite(tiles).all():
        return None
    return {"toTiles": _polynomial(places, tiles), "toMap": _polynomial(tiles, places)}


def _polynomial(given: np.ndarray, wanted: np.ndarray) -> dict[str, Any]:
    """wanted = Σ term · u^i · v^j, with (u, v) = (given − middle) / reach. Each term is [i, j, for x, for y]."""
    middle = (given.min(axis=0) + given.max(axis=0)) / 2
    reach = float(np.abs(given - middle).max())
    u, v = ((given - middle) / reach).T
    powers = [(i, j) for i in range(_DEGREE + 1) for j in range(_DEGREE + 1 - i)]
    terms = np.linalg.lstsq(np.column_stack([u**i * v**j for i, j in powers]), wanted, rcond=None)[0]
    listed = [[*power, *term] for power, term in zip(powers, terms.tolist(), strict=True)]
    return {"middle": middle.tolist(), "reach": reach, "terms": listed}
