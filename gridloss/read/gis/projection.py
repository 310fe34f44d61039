"""Brings all layers into one CRS in true metres."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pyproj
import shapely

from gridloss.findings import Kind
from gridloss.read.formats.sheet import Report
from gridloss.read.gis import swaps
from gridloss.read.tables.headers import Match
from gridloss.text import Text, some_of

# A projection that stretches lengths by more than this, as Web Mercator does, is not fit to measure lines in.
MOST_STRETCH = 0.01
FAR_M = 100_000
# Two layers of one network lie at most this far apart.
BESIDE_M = 2_000
_M_PER_DEGREE = 111_000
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
    grave=True,
)
NO_PLACE = Kind(
    "coordinates_invalid",
    "warning",
    "{count:,} elements have zero, partial or impossible coordinates, and count as having none (rows {rows}).",
    "{count:,} elementos tienen coordenadas nulas, incompletas o imposibles, y quedan sin ubicación (filas {rows}).",
)
DEGREES = Text("They look like degrees: EPSG:4326 is WGS 84.", "Parecen grados: EPSG:4326 es WGS 84.")
METRES = Text(
    "They look like metres: EPSG:32719 is UTM 19 south, EPSG:32616 is UTM 16 north.",
    "Parecen metros: EPSG:32719 es UTM 19 sur, EPSG:32616 es UTM 16 norte.",
)
_LIKE_OTHER = Text('With crs = "{crs}" it lies beside {other}.', 'Con crs = "{crs}" queda junto a {other}.')


@dataclass
class FileGeometry:
    """The geometry of one file's elements, `None` where there is none, and the middle of them.

    `matched` has the file's header for each of our columns. `unknown_crs_at` is the middle of coordinates with no CRS.
    """

    shapes: np.ndarray
    report: Report
    crs: pyproj.CRS | None = None
    middle: tuple[float, float] = (0, 0)
    rows: np.ndarray = field(default_factory=lambda: np.zeros(0, int))  # as the user's own program numbers them
    matched: dict[str, Match] = field(default_factory=dict)
    unknown_crs_at: tuple[float, float] | None = None
    is_confirmed: bool = False  # by its stated lengths, as the right way round

    def turn(self, proof: Text) -> None:
        self.shapes = swaps.turned(self.shapes, self.report, proof)
        self.middle = self.middle[::-1]


def sample_of(shapes: np.ndarray) -> np.ndarray:
    """Some thousands of the vertices, without those that are zero or impossible."""
    sample = shapely.get_coordinates(shapes[:: max(len(shapes) // 2000, 1)])
    sample = sample if sample.any() else shapely.get_coordinates(shapes)
    return sample[np.isfinite(sample).all(axis=1) & sample.any(axis=1)]


def middle_of(shapes: np.ndarray) -> tuple[float, float]:
    x, y = np.quantile(sample_of(shapes), 0.5, axis=0, method="lower")
    return x, y


def project(drawings: list[FileGeometry]) -> pyproj.CRS | None:
    """Bring all into the first one's CRS if it is in true metres, or else into its UTM zone. Returns that CRS."""
    placed = [drawing for drawing in drawings if drawing.crs is not None]
    _turn_towards_others(placed)
    for drawing in drawings:
        if drawing.unknown_crs_at:
            drawing.report.add(CRS_MISSING, hint=_crs_hint(drawing.unknown_crs_at, placed))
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


def _turn_towards_others(placed: list[FileGeometry]) -> None:
    """Exchange x and y in each layer that meets the first only so; or in the first, if all the others say that."""
    if len(placed) < 2:
        return
    first, *others = placed
    apart = [other for other in others if _meets_only_if_turned(other, first)]
    outvoted = len(others) > 1 and all(_meets_only_if_turned(first, other) for other in others)
    if outvoted and not first.is_confirmed:
        first.turn(swaps.BESIDE.fill(other=others[0].report.file))
        return
    for other in apart:
        other.turn(swaps.BESIDE.fill(other=first.report.file))


def _meets_only_if_turned(drawing: FileGeometry, other: FileGeometry) -> bool:
    xy = sample_of(drawing.shapes)
    as_given = _distance_m(xy, drawing.crs, other)
    return as_given > 5 * BESIDE_M and _distance_m(xy[:, ::-1], drawing.crs, other) < BESIDE_M


def _distance_m(xy: np.ndarray, crs: pyproj.CRS | None, other: FileGeometry) -> float:
    """How far most of those points lie from the box around another layer."""
    assert other.crs is not None
    try:
        there = np.column_stack(_transformer(crs, other.crs).transform(*xy.T))
    except pyproj.exceptions.ProjError:
        return np.inf
    theirs = sample_of(other.shapes)
    beyond = np.maximum(theirs.min(axis=0) - there, there - theirs.max(axis=0)).clip(min=0)
    return float(np.median(np.hypot(*beyond.T))) * (_M_PER_DEGREE if other.crs.is_geographic else 1)


def _crs_hint(middle: tuple[float, float], placed: list[FileGeometry]) -> Text:
    """The CRS of another layer, or that layer's UTM zone, if it puts these coordinates beside it."""
    for other in placed:
        for crs in (other.crs, _utm_zone(other)):
            if crs is not None and _distance_m(np.array([middle]), crs, other) < FAR_M:
                name = f"EPSG:{code}" if (code := crs.to_epsg()) else crs.to_proj4()
                return _LIKE_OTHER.fill(crs=name, other=other.report.file)
    return DEGREES if max(map(abs, middle)) <= 180 else METRES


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
    crs, zone = drawing.crs, _utm_zone(drawing)
    if zone is None:
        return crs
    if crs.is_projected and crs.axis_info[0].unit_conversion_factor == 1:
        (x, y), ellipsoid = drawing.middle, crs.get_geod()
        longitudes, latitudes = _transformer(crs, crs.geodetic_crs).transform([x, x + 100, x], [y, y, y + 100])
        assert ellipsoid is not None
        true_m = ellipsoid.inv([longitudes[0]] * 2, [latitudes[0]] * 2, longitudes[1:], latitudes[1:])[2]
        if np.abs(np.divide(true_m, 100) - 1).max() <= MOST_STRETCH:
            return crs
    return zone


def _utm_zone(drawing: FileGeometry) -> pyproj.CRS | None:
    """None for a local CRS, or coordinates that are nowhere on Earth."""
    crs = drawing.crs
    if crs is None or crs.geodetic_crs is None:
        return None
    degrees = drawing.middle if crs.is_geographic else _transformer(crs, crs.geodetic_crs).transform(*drawing.middle)
    if not np.isfinite(degrees).all():
        return None
    return pyproj.CRS.from_epsg((32700 if degrees[1] < 0 else 32600) + int((degrees[0] + 180) // 6) % 60 + 1)


@lru_cache(maxsize=64)
def _transformer(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)
