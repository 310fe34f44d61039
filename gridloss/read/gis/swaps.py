"""Coordinates with x and y the wrong way round, told by their CRS's area, by stated lengths or by the other layers."""

import numpy as np
import pyproj
import shapely

from gridloss.countries import BOXES
from gridloss.findings import Kind
from gridloss.read.formats.sheet import Report
from gridloss.text import Text, some_of

# Degrees of slack around a country, for its coast and islands.
_COUNTRY_MARGIN = 1.0
# Stated lengths that stray from the drawing by less than this share prove nothing.
_LEAST_SCATTER = 0.03

SWAPPED = Kind(
    "coordinates_swapped",
    "repaired",
    "{count:,} elements have x and y the wrong way round, and were turned (rows {rows}): only so do they {proof}. "
    "x is the easting or longitude, and y the northing or latitude.",
    "{count:,} elementos tienen x e y intercambiadas, y se invirtieron (filas {rows}): solo así {proof}. "
    "x es el este o la longitud, e y el norte o la latitud.",
)
IN_AREA = Text("lie in the area of {crs}", "quedan en el área de {crs}")
IN_COUNTRY = Text("lie in Latin America", "quedan en América Latina")
AS_LONG = Text("have the lengths that they state", "tienen las longitudes que declaran")
BESIDE = Text("lie beside {other}", "quedan junto a {other}")


def turned(shapes: np.ndarray, report: Report, proof: Text) -> np.ndarray:
    """Every shape with its x and y exchanged."""
    drawn = shapely.is_geometry(shapes)
    report.add(SWAPPED, count=int(drawn.sum()), rows=some_of(report.rows[drawn]), proof=proof)
    return shapely.transform(shapes, np.fliplr)


def into_area(shapes: np.ndarray, crs: pyproj.CRS, report: Report) -> np.ndarray:
    """Turn each vertex that is out of place as it stands, and in place once turned."""
    boxes = _boxes(crs)
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    outside = np.flatnonzero(~_within(xy, boxes))
    wrong = outside[_within(xy[outside, ::-1], boxes)]
    if not len(wrong):
        return shapes
    xy[wrong] = xy[wrong, ::-1]
    rows = np.unique(owner[wrong])
    proof = IN_COUNTRY if crs.is_geographic else IN_AREA.fill(crs=crs.name)
    report.add(SWAPPED, count=len(rows), rows=some_of(report.rows[rows]), proof=proof)
    return shapely.set_coordinates(shapes.copy(), xy)


def fits_lengths_if_turned(shapes: np.ndarray, stated: np.ndarray) -> bool:
    """For lines in degrees: a wrong latitude stretches those that run east, and not those that run north."""
    rows = np.flatnonzero((stated > 0) & shapely.is_geometry(shapes))[:500]
    if len(rows) < 3:
        return False
    scatter = []
    for lines in (shapes[rows], shapely.transform(shapes[rows], np.fliplr)):
        latitude = np.median(shapely.get_coordinates(lines)[:, 1])
        flat = shapely.get_coordinates(lines) * [np.cos(np.radians(latitude)), 1]
        drawn = shapely.length(shapely.set_coordinates(lines.copy(), flat))
        ratio = np.log(stated[rows][drawn > 0] / drawn[drawn > 0])
        scatter.append(np.mean(np.abs(ratio - np.median(ratio))) if abs(latitude) < 90 and len(ratio) else np.inf)
    return bool(scatter[0] > max(_LEAST_SCATTER, 5 * scatter[1]))


def _boxes(crs: pyproj.CRS) -> np.ndarray:
    """West, south, east and north of where coordinates in this CRS are expected."""
    if crs.is_geographic:
        countries = np.array([box for boxes in BOXES.values() for box in boxes])
        return countries + _COUNTRY_MARGIN * np.array([-1, -1, 1, 1])
    # A shapefile's CRS names no area, but the registry's entry for it does.
    code = None if crs.area_of_use else crs.to_epsg()
    area = pyproj.CRS.from_epsg(code).area_of_use if code else crs.area_of_use
    if area is None or crs.geodetic_crs is None:
        return np.zeros((0, 4))
    to_metres = pyproj.Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True)
    box = np.array(to_metres.transform_bounds(*area.bounds))
    # Utilities stretch one zone over its neighbours.
    margin = np.min(box[2:] - box[:2])
    return np.array([box + margin * np.array([-1, -1, 1, 1])])


def _within(xy: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    inside = np.zeros(len(xy), bool)
    if len(xy):
        near = (boxes[:, :2] <= np.nanmax(xy, axis=0)).all(axis=1) & (boxes[:, 2:] >= np.nanmin(xy, axis=0)).all(axis=1)
        for west, south, east, north in boxes[near]:
            inside |= (xy[:, 0] >= west) & (xy[:, 0] <= east) & (xy[:, 1] >= south) & (xy[:, 1] <= north)
    return inside
