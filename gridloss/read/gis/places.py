"""Where a layer's elements are: their geometry from the file or from coordinate columns, and its CRS."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
import shapely

from gridloss.columns.spec import Column, InputTable
from gridloss.columns.words import COORDINATES
from gridloss.findings import Kind
from gridloss.read.cells import numbers
from gridloss.read.formats.sheet import Report, Sheet, as_text, holds
from gridloss.read.gis import swaps
from gridloss.read.gis.projection import CRS_MISSING, DEGREES, METRES, NO_PLACE, FileGeometry, middle_of, sample_of
from gridloss.read.names import key
from gridloss.read.tables.headers import NOT_IN_FILE, find_header_of
from gridloss.settings.source import Options
from gridloss.text import some_of

_POINT, _LINES = shapely.GeometryType.POINT, (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)

CRS_UNKNOWN = Kind(
    "crs_unknown",
    "error",
    '{crs!r} is not a coordinate system. Write its EPSG code, such as crs = "EPSG:32719".',
    '{crs!r} no es un sistema de coordenadas. Escriba su código EPSG, como crs = "EPSG:32719".',
)
CRS_WRONG = Kind(
    "crs_wrong",
    "error",
    "Its coordinates, around ({x:.2f}; {y:.2f}), cannot be in {crs}. Set the right `crs` for it. {hint}",
    "Sus coordenadas, en torno a ({x:.2f}; {y:.2f}), no pueden estar en {crs}. Indique su `crs` correcto. {hint}",
)
WGS84_ASSUMED = Kind(
    "crs_assumed",
    "note",
    "Its longitudes and latitudes were taken as WGS 84. Set `crs` if they are on another datum.",
    "Sus longitudes y latitudes se tomaron como WGS 84. Indique `crs` si están en otro datum.",
)
WRONG_SHAPE = Kind(
    "geometry_wrong_kind",
    "error",
    "{count:,} elements are drawn as {drawn} (rows {rows}), which `{layer}` cannot be. "
    "Check that it is the right layer.",
    "{count:,} elementos están dibujados como {drawn} (filas {rows}), lo que `{layer}` no admite. "
    "Revise que sea la capa correcta.",
)


def read_geometry(
    sheet: Sheet, table: InputTable, options: Options, default_crs: Any, report: Report, *, alone: bool = True
) -> tuple[Sheet, FileGeometry]:
    """The sheet without the columns that place it, and its geometry in its own CRS.

    Unless the file is read `alone`, a missing CRS is left for `project` to report, which knows the other layers'.
    """
    report = replace(report, rows=sheet.rows)
    shapes, headers = (
        (sheet.geometry, []) if sheet.geometry is not None else _from_columns(sheet, table, options, report)
    )
    # A drawn line may list its ends as well, and that X1 is no reactance.
    placing = {*headers, *(set(_headers_of("x1 y1 x2 y2", sheet, options)) - set(options.columns.values()))}
    sheet = replace(sheet, cells={header: cells for header, cells in sheet.cells.items() if header not in placing})
    if shapes is None:
        return sheet, FileGeometry(np.full(len(sheet), None), report)
    shapes = _simple(shapes, table, report)
    sample = sample_of(shapes)
    if not len(sample):
        return sheet, FileGeometry(np.full(len(sheet), None), report)
    x, y = middle_of(shapes)
    in_degrees = max(abs(x), abs(y)) <= 180 and min(abs(x), abs(y)) <= 90
    hint = DEGREES if in_degrees else METRES
    # GeoJSON and KML claim WGS 84 whatever their coordinates are.
    own = None if sheet.crs == "EPSG:4326" and not in_degrees and default_crs else sheet.crs
    written = options.crs or (own if own and "Undefined" not in own else None)
    if not written and in_degrees and headers and "lat" in key(headers[1 % len(headers)]):
        written = default_crs if (stated := _crs(default_crs)) and stated.is_geographic else "EPSG:4326"
        if written != default_crs:
            report.add(WGS84_ASSUMED)
    written = written or default_crs
    if not written and not alone:
        return sheet, FileGeometry(np.full(len(sheet), None), report, unknown_crs_at=(x, y))
    if not written:
        report.add(CRS_MISSING, hint=hint)
    elif (crs := _crs(written)) is None:
        report.add(CRS_UNKNOWN, crs=str(written))
    elif (crs.is_geographic and not in_degrees) or (in_degrees and crs.is_projected and _degree_sized(x, y, sample)):
        report.add(CRS_WRONG, x=x, y=y, crs=crs.name, hint=hint)
    else:
        shapes = swaps.into_area(shapes, crs, report)
        if crs.is_geographic and abs(middle_of(shapes)[1]) > 90:
            shapes = swaps.turned(shapes, report, swaps.IN_AREA.fill(crs=crs.name))
        return sheet, FileGeometry(shapes, report, crs, middle_of(shapes))
    return sheet, FileGeometry(np.full(len(sheet), None), report)


def _degree_sized(x: float, y: float, sample: np.ndarray) -> bool:
    """A whole layer within a few metres, off the axes: a sketch near the origin is larger, or starts on one."""
    return bool(min(abs(x), abs(y)) > 1 and np.ptp(sample, axis=0).max() < 15 and (sample % 1 != 0).all())


@lru_cache(maxsize=64)
def _crs(written: Any) -> pyproj.CRS | None:
    try:
        crs = pyproj.CRS.from_user_input(written)
    except pyproj.exceptions.CRSError:
        return None
    return crs.to_2d() if len(crs.axis_info) > 2 else crs


def _simple(shapes: np.ndarray, table: InputTable, report: Report) -> np.ndarray:
    """Flat geometry, with single parts unwrapped, and a point for whatever is drawn as an area or several points."""
    shapes = shapes.copy()
    shapes[shapely.is_empty(shapes)] = None
    raised = shapely.has_z(shapes) | shapely.has_m(shapes)
    shapes[raised] = shapely.force_2d(shapes[raised])
    kinds = shapely.get_type_id(shapes)
    several = np.flatnonzero(kinds > shapely.GeometryType.POLYGON)
    wrapped = several[shapely.get_num_geometries(shapes[several]) == 1]
    shapes[wrapped] = shapely.get_geometry(shapes[wrapped], 0)
    # KML draws a line with a point for its label.
    for row in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(shapely.get_parts(shapes[row]))
        if (is_line := shapely.get_dimensions(parts) == 1).any():
            shapes[row] = shapely.line_merge(shapely.multilinestrings(parts[is_line]))
    kinds = shapely.get_type_id(shapes)
    is_line = np.isin(kinds, _LINES)
    wrong = {"line": ~is_line & (kinds >= 0), "point": is_line & (table.name in ("customers", "sources"))}.get(
        table.geometry or ""
    )
    if wrong is not None and wrong.any():
        report.add(
            WRONG_SHAPE, count=int(wrong.sum()), drawn=shapes[wrong][0].geom_type, rows=some_of(report.rows[wrong])
        )
        shapes[wrong] = None
    spread = (kinds > _POINT) & (~is_line | (table.geometry == "point"))
    shapes[spread] = shapely.centroid(shapes[spread])
    return shapes


def coordinate_headers(sheet: Sheet, table: InputTable, options: Options) -> list[str]:
    """The headers that place a sheet's rows: one of well-known text, a point's two, or a line's four."""
    groups = {"line": ["wkt", "x1 y1 x2 y2"], "point": ["wkt", "x y"], "any": ["wkt", "x1 y1 x2 y2", "x y"]}
    for group in sorted(groups[table.geometry or "any"], key=lambda names: names.split()[0] not in options.columns):
        if headers := _headers_of(group, sheet, options):
            return headers
    return []


def _headers_of(group: str, sheet: Sheet, options: Options) -> list[str]:
    """A header for each coordinate of the group, or none if any is absent."""
    wanted = [[options.columns[name]] if name in options.columns else COORDINATES[name] for name in group.split()]
    headers = [find_header_of(sheet.cells, [*names, *(f"{name} m" for name in names)]) for names in wanted]
    return list(map(str, headers)) if all(headers) else []


def _from_columns(
    sheet: Sheet, table: InputTable, options: Options, report: Report
) -> tuple[np.ndarray | None, list[str]]:
    for name, header in options.columns.items():
        if name in COORDINATES and header and not find_header_of(sheet.cells, [header]):
            report.add(NOT_IN_FILE, name=name, header=header, headers=some_of(sheet.cells, 40))
    headers = coordinate_headers(sheet, table, options)
    if not headers:
        return None, []
    if len(headers) == 1:
        text = as_text(sheet.cells[headers[0]])
        shapes, begun = (
            shapely.from_wkt(text.to_numpy(zero_copy_only=False), on_invalid="ignore"),
            holds(text.is_valid()),
        )
    else:
        column = Column("x", "number", "")
        surveyed = [numbers.survey(sheet.cells[header], column, None, options.decimal) for header in headers]
        mark = next(filter(None, [options.decimal, *(written.mark for written in surveyed)]), None)
        pairs = zip(surveyed, headers, strict=True)
        table_of = np.column_stack(
            [numbers.finish(written, column, header, mark, sheet.separator, report) for written, header in pairs]
        )
        whole, begun = ~np.isnan(table_of).any(axis=1), ~np.isnan(table_of).all(axis=1)
        shapes = np.full(len(sheet), None)
        shapes[whole] = (
            shapely.points(table_of[whole])
            if len(headers) == 2
            else shapely.linestrings(table_of[whole].reshape(-1, 2, 2))
        )
    if (broken := begun & shapely.is_missing(shapes)).any():
        report.add(NO_PLACE, count=int(broken.sum()), rows=some_of(sheet.rows[broken]))
    return shapes, headers
