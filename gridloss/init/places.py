"""Where each file lies: its coordinate columns, its CRS or that of the files around it, and its shapes in metres."""

import re
from contextlib import suppress

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from gridloss.columns.layers import SWITCHES
from gridloss.init.file import MOST, Cells, File, quiet, spread
from gridloss.read.gis.places import coordinate_headers, read_geometry
from gridloss.settings.source import Options

# A CRS suits a file that has none if it puts the file this close to another.
NEAR_M = 50_000
_AXES = {
    "x": r"\bx\b|(coord?|utm|pos|geo)x\b|\b(lon|lng|este\b|east)",
    "y": r"\by\b|(coord?|utm|pos|geo)y\b|\b(lat|nort)",
}
# Coordinates are read as written under any plane CRS.
_ANY_PLANE = "EPSG:3857"


def locate(files: list[File]) -> None:
    for file in files:
        _read_shapes(file)
    known = [file for file in files if file.shapes is not None and file.crs]
    target = _utm_zone(max(known, key=len)) if known else None
    for file in files:
        if file.shapes is not None and not file.crs and target:
            _borrow_crs(file, known, target)
        if file.shapes is not None:
            file.metres = moved(file.shapes, file.crs, target) if file.crs and target else file.shapes


def middle_in_degrees(file: File) -> tuple[float, float] | None:
    if file.shapes is None or not file.crs:
        return None
    longitude, latitude = shapely.get_coordinates(moved(_middle(file), file.crs, "EPSG:4326"))[0]
    return (longitude, latitude) if abs(longitude) <= 180 and abs(latitude) <= 90 else None


def _read_shapes(file: File) -> None:
    sheet = file.sheet
    if sheet.geometry is None and not coordinate_headers(sheet, SWITCHES, Options()):
        file.coordinates = _coordinate_columns(file)
    options = Options(columns=file.coordinates)
    if sheet.geometry is None:
        file.place_headers = coordinate_headers(sheet, SWITCHES, options)
    drawing = read_geometry(sheet, SWITCHES, options, None, quiet())[1]
    if drawing.crs is not None:
        file.crs = crs_name(drawing.crs)
    for crs in (_ANY_PLANE, "EPSG:4326"):
        if drawing.crs is None:
            drawing = read_geometry(sheet, SWITCHES, Options(columns=file.coordinates, crs=crs), None, quiet())[1]
    dimensions = shapely.get_dimensions(drawing.shapes)
    if dimensions.max() >= 0:
        file.shapes = drawing.shapes
        file.drawn = "line" if (dimensions == 1).sum() > (dimensions == 0).sum() else "point"


def crs_name(crs: pyproj.CRS) -> str:
    return ":".join(crs.to_authority() or ()) or crs.to_wkt()


def _coordinate_columns(file: File) -> dict[str, str]:
    """Headers such as X_UTM and Y_UTM: one for each axis makes points, and two make lines."""
    columns = {
        axis: [cells for cells in file.columns if re.search(pattern, cells.words) and _holds_coordinates(cells)]
        for axis, pattern in _AXES.items()
    }
    counts = {len(found) for found in columns.values()}
    if counts not in ({1}, {2}):
        return {}
    ends = ("",) if counts == {1} else ("1", "2")
    return {axis + end: cells.header for axis in _AXES for end, cells in zip(ends, columns[axis], strict=True)}


def _holds_coordinates(cells: Cells) -> bool:
    in_metres = bool(np.mean(cells.numbers > 100_000) >= MOST)
    return in_metres or cells.share(lambda cell: re.fullmatch(r"-?\d{1,3}[.,]\d{4,}", cell)) >= MOST


def _borrow_crs(file: File, known: list[File], target: str) -> None:
    """Take the first CRS that puts the file beside another: that file's own, degrees, or its UTM zone."""
    for other in known:
        assert other.shapes is not None and other.crs
        around = moved(other.shapes[spread(len(other))], other.crs, target)
        for crs in (other.crs, "EPSG:4326", target):
            if (shapely.distance(moved(_middle(file), crs, target), around) < NEAR_M).any():
                file.crs = crs
                file.crs_like = other.entry.label
                return


def _middle(file: File) -> np.ndarray:
    assert file.shapes is not None
    drawn = file.shapes[~shapely.is_missing(file.shapes)]
    return shapely.points([np.median(shapely.get_coordinates(drawn[spread(len(drawn))]), axis=0)])


def _utm_zone(file: File) -> str | None:
    if (middle := middle_in_degrees(file)) is None:
        return None
    longitude, latitude = middle
    return f"EPSG:{(32700 if latitude < 0 else 32600) + int((longitude + 180) // 6) % 60 + 1}"


def moved(shapes: np.ndarray, source: str, target: str) -> np.ndarray:
    """A local CRS, which is tied to no place on Earth, stays as it is."""
    with suppress(pyproj.exceptions.ProjError):
        return np.asarray(gpd.array.from_shapely(shapes, source).to_crs(target))
    return shapes
