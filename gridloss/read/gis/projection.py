"""Brings all layers into one CRS in true metres."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pyproj
import shapely

from gridloss.findings import Kind
from gridloss.read.formats.sheet import Report
from gridloss.read.tables.headers import Match
from gridloss.text import some_of

# A projection that stretches lengths by more than this, as Web Mercator does, is not fit to measure lines in.
MOST_STRETCH = 0.01
FAR_M = 100_000
CRS_MISSING = Kind(
    "crs_missing",
    "error",
    'It does not say which coordinate system it is in. Set crs = "EPSG:..." for it or for [network]. {hint}',
    'No indica su sistema de coordenadas. Indique crs = "EPSG:..." en la capa o en [network]. {hint}',
)
FAR_AWAY = Kind(
    "layer_far_away",
    "warning",
    "It lies {km:,.0f} km from {other}. Check its `crs`, its UTM zone, and that x and y are not swapped.",
    "Queda a {km:,.0f} km de {other}. Revise su `crs`, su huso UTM y que x e y no estén intercambiadas.",
)
NO_PLACE = Kind(
    "coordinates_invalid",
    "warning",
    "{count:,} elements have zero, partial or impossible coordinates, and count as having none (rows {rows}).",
    "{count:,} elementos tienen coordenadas nulas, incompletas o imposibles, y quedan sin ubicación (filas {rows}).",
)


@dataclass
class FileGeometry:
    """The geometry of one file's elements, `None` where there is none, and the middle of them."""

    shapes: np.ndarray
    report: Report
    crs: pyproj.CRS | None = None
    middle: tuple[float, float] = (0, 0)
    rows: np.ndarray = field(default_factory=lambda: np.zeros(0, int))  # as the user's own program numbers them
    matched: dict[str, Match] = field(default_factory=dict)


def project(drawings: list[FileGeometry]) -> pyproj.CRS | None:
    """Bring all into the first one's CRS if it is in true metres, or else into its UTM zone. Returns that CRS."""
    placed = [drawing for drawing in drawings if drawing.crs is not None]
    if not placed:
        return None
    target = _working_crs(placed[0])
    boxes = []
    for drawing in placed:
        try:
            _move(drawing, target)
        except pyproj.exceptions.ProjError:
            drawing.report.add(CRS_MISSING, hint="")
        boxes.append(shapely.box(*shapely.total_bounds(drawing.shapes[:: max(len(drawing.shapes) // 20_000, 1)])))
    for number, drawing in enumerate(placed[1:], start=1):
        distance = min(shapely.distance(boxes[number], box) for box in boxes[:number])
        if distance > FAR_M:
            drawing.report.add(FAR_AWAY, km=distance / 1000, other=placed[0].report.file)
    return target


def _move(drawing: FileGeometry, target: pyproj.CRS) -> None:
    shapes = drawing.shapes
    coordinates, owners = shapely.get_coordinates(shapes, return_index=True)
    invalid = ~coordinates.any(axis=1) & (
        np.hypot(*drawing.middle) > (1 if drawing.crs and drawing.crs.is_geographic else FAR_M)
    )
    if drawing.crs != target:
        coordinates = np.column_stack(_transformer(drawing.crs, target).transform(*coordinates.T))
        if len(coordinates) == len(shapes) and (shapely.get_type_id(shapes) == shapely.GeometryType.POINT).all():
            shapes = shapely.points(coordinates)
        else:
            shapes = shapely.set_coordinates(shapes.copy(), coordinates)
    lost = np.unique(owners[invalid | ~np.isfinite(coordinates).all(axis=1)])
    if len(lost):
        shapes[lost] = None
        drawing.report.add(NO_PLACE, count=len(lost), rows=some_of(drawing.report.rows[lost]))
    drawing.shapes = shapes


def _working_crs(drawing: FileGeometry) -> pyproj.CRS:
    assert drawing.crs is not None
    crs = drawing.crs
    if crs.geodetic_crs is None:
        return crs
    degrees = drawing.middle if crs.is_geographic else _transformer(crs, crs.geodetic_crs).transform(*drawing.middle)
    if not np.isfinite(degrees).all():
        return crs
    if crs.is_projected and crs.axis_info[0].unit_conversion_factor == 1:
        (x, y), ellipsoid = drawing.middle, crs.get_geod()
        longitudes, latitudes = _transformer(crs, crs.geodetic_crs).transform([x + 100, x], [y, y + 100])
        assert ellipsoid is not None
        true_m = ellipsoid.inv([degrees[0]] * 2, [degrees[1]] * 2, longitudes, latitudes)[2]
        if np.abs(np.divide(true_m, 100) - 1).max() <= MOST_STRETCH:
            return crs
    return pyproj.CRS.from_epsg((32700 if degrees[1] < 0 else 32600) + int((degrees[0] + 180) // 6) % 60 + 1)


@lru_cache(maxsize=64)
def _transformer(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)
