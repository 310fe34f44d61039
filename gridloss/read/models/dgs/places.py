"""Geographic coordinates. Those of the single-line diagram are no places, and are not read."""

from collections import defaultdict, deque
from typing import NamedTuple

import shapely
from shapely.ops import substring

from gridloss.read.models.dgs import messages
from gridloss.read.models.dgs.model import Model
from gridloss.read.models.dgs.project import Item
from gridloss.read.models.dgs.wiring import Wiring

Point = tuple[float, float]


class Course(NamedTuple):
    """A stretch of a line that runs between two buses, as shares of its length."""

    line: Item
    from_bus: int
    to_bus: int
    start: float
    end: float


def add_places(model: Model, wiring: Wiring) -> None:
    """A terminal with no place takes its substation's, a line's end, or that of the equipment beside it."""
    points: dict[int, Point] = {}
    for terminal in model.in_service("ElmTerm"):
        for item in terminal.with_folders():
            if point := _point(model, item, item.number("GPSlat", 0), item.number("GPSlon", 0)):
                points.setdefault(wiring.bus_of[terminal.id], point)
    courses: list[Course] = [row.pop("course") for row in model.rows["line"]]
    bends = {course.line.id: _bends(model, course.line) for course in courses}
    _spread(model, points)
    for course in courses:
        if drawn := bends[course.line.id]:
            points.setdefault(course.from_bus, drawn[0])
            points.setdefault(course.to_bus, drawn[-1])
    _spread(model, points)
    for row, course in zip(model.rows["line"], courses, strict=True):
        if course.from_bus in points and course.to_bus in points:
            shape = shapely.LineString([points[course.from_bus], *bends[course.line.id], points[course.to_bus]])
            if course.end - course.start < 1 and shape.length:
                shape = substring(shape, course.start, course.end, normalized=True)
            points.setdefault(row["to_bus"], shape.coords[-1])
            if bends[course.line.id] and shape.geom_type == "LineString":
                row["geo"] = shapely.to_geojson(shape)
    for bus, point in points.items():
        model.bus(bus)["geo"] = shapely.to_geojson(shapely.Point(point))


def _bends(model: Model, line: Item) -> list[Point]:
    points = [_point(model, line, row[0], row[1]) for row in line.matrix("GPScoords") if len(row) > 1]
    return [point for point in points if point]


def _point(model: Model, item: Item, latitude: float, longitude: float) -> Point | None:
    """PowerFactory writes 0, 0 for no place."""
    if abs(latitude) > 90 or abs(longitude) > 180:
        model.remark(messages.NOT_DEGREES, item)
        return None
    return (longitude, latitude) if latitude or longitude else None


def _spread(model: Model, points: dict[int, Point]) -> None:
    """Across switches, transformers and regulators, which have no length."""
    beside = defaultdict(list)
    for table, (a, b) in {"switch": ("bus", "element"), "trafo": ("hv_bus", "lv_bus")}.items():
        for row in model.rows[table]:
            beside[row[a]].append(row[b])
            beside[row[b]].append(row[a])
    waiting = deque(points)
    while waiting:
        bus = waiting.popleft()
        for other in beside[bus]:
            if other not in points:
                points[other] = points[bus]
                waiting.append(other)
