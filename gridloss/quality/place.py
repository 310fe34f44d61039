"""Where on Earth each feeder lies."""

from collections.abc import Iterator, Mapping

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from gridloss.countries import BOXES
from gridloss.quality.observation import Observation

_KM_A_DEGREE = 111


def feeder_places(layers: Mapping[str, gpd.GeoDataFrame]) -> dict[str, tuple[float, float]]:
    """Longitude and latitude by feeder: its source's, or else the middle of the network, which is also under ""."""
    crs = layers["lines"].crs
    if crs is None or not (crs.is_projected or crs.is_geographic):
        return {}
    points = {}
    for name in ("customers", "lines"):
        shapes = layers[name].geometry.to_numpy()
        coordinates = shapely.get_coordinates(shapes[:: 1 + len(shapes) // 1000])
        if len(coordinates):
            points[""] = np.median(coordinates, axis=0)
    for feeder, shape in zip(layers["sources"]["id"], layers["sources"].geometry, strict=True):
        if len(coordinates := shapely.get_coordinates(shape)):
            points[feeder] = coordinates[0]
    to_degrees = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    return {feeder: to_degrees.transform(*point) for feeder, point in points.items()}


def observe_place(place: tuple[float, float] | None, country: str | None) -> Iterator[Observation]:
    if place is None or not np.isfinite(place).all():
        return
    longitude, latitude = place
    inside = [code for code in BOXES if _km_outside(code, longitude, latitude) == 0]
    yield Observation("latitude", latitude, detail=", ".join(inside))
    yield Observation("longitude", longitude)
    if country:
        detail = f"{country}; {latitude:.2f}°, {longitude:.2f}°"
        yield Observation("km_outside_country", _km_outside(country, longitude, latitude), detail=detail)


def _km_outside(country: str, longitude: float, latitude: float) -> float:
    west, south, east, north = np.array(BOXES[country]).T
    across = (longitude - np.clip(longitude, west, east)) * np.cos(np.radians(latitude))
    along = latitude - np.clip(latitude, south, north)
    return float(np.hypot(across, along).min() * _KM_A_DEGREE)
