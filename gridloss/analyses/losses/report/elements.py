"""Element by element: the voltage profile, those that lose most, and the map."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridloss.analyses.losses.report.part import Part
from gridloss.analyses.losses.results import ELEMENTS
from gridloss.columns.results import Label
from gridloss.output import StudyOutput
from gridloss.text import Text
from gridloss.write.report.blocks import Block, Chart, Colour, MapLayer, Row, Series, Symbol, Table

MOST_LISTED = 10

_VOLTAGE = Label("Voltage", "Tensión", "pu", 3)
_PROFILES = {
    "mv": Text("Voltage against distance: MV", "Tensión según la distancia: MT"),
    "lv": Text("Voltage against distance: LV", "Tensión según la distancia: BT"),
}
_EXTREMES = {"v_min_pu": Text("Lowest of the period", "Mínima del período"), "v_max_pu": Text("Highest", "Máxima")}
_WORST_LINES = Text("The line segments that lose most", "Los tramos con más pérdidas")
_WORST_TRANSFORMERS = Text("The transformers that lose most", "Los transformadores con más pérdidas")

_STATE = ("v_min_pu", "v_max_pu")
_LOADING = Colour("loading_max_pct", (25, 50, 75, 100))
_BY_VOLTAGE = (
    Colour("v_min_pu", (0.90, 0.925, 0.95, 0.975), worst="low"),
    Colour("v_max_pu", (1.0, 1.025, 1.05, 1.075)),
)
_LINE_COLOURS = (Colour("loss_kwh_km"), Colour("loss_kwh"), _LOADING, *_BY_VOLTAGE)
_LINE_HOVER = ("id", "feeder", "conductor", "length_m", "distance_km")
_EQUIPMENT: dict[str, tuple[Text, Symbol, int, float]] = {
    "regulators": (Text("Regulators", "Reguladores"), "diamond", 3, 1.1),
    "capacitors": (Text("Capacitors", "Condensadores"), "diamond", -1, 1.0),
    "sources": (Text("Feeder heads", "Cabeceras"), "square", 0, 1.4),
}
# Above this many, a layer of small things hides the lines, and is off until the reader asks for it.
_MOST_AT_FIRST = 3000


def voltage_profiles(part: Part, most: int) -> Iterator[Block]:
    charts = []
    for level, title in _PROFILES.items():
        lines = part.lines[(part.lines["level"] == "mv") == (level == "mv")].dropna(subset=["distance_km", "v_min_pu"])
        points = [
            Series(name, lines["distance_km"], lines[column], "points", colour=colour, hover=lines["id"])
            for (column, name), colour in zip(_EXTREMES.items(), (0, 1), strict=True)
        ]
        if len(lines):
            charts.append(Chart(title, ELEMENTS["distance_km"], _VOLTAGE, points, most=most))
    if charts:
        yield Row(charts) if len(charts) > 1 else charts[0]


def worst_elements(part: Part) -> Iterator[Block]:
    total = part.losses["energy_kwh"].sum()
    named = ["id", "feeder"] if len(part.feeders) > 1 else ["id"]
    for title, frame, own in (
        (_WORST_LINES, part.lines, ["level", "conductor", "length_m"]),
        (_WORST_TRANSFORMERS, part.transformers, ["kva"]),
    ):
        losing = frame["loss_kwh"].to_numpy(float)
        rows = np.argsort(-losing, kind="stable")[:MOST_LISTED]
        worst = frame.iloc[rows[losing[rows] > 0]]
        if len(worst):
            worst = worst.assign(share_pct=100 * worst["loss_kwh"] / total)
            yield Table(title, worst[[*named, *own, "loss_kwh", "share_pct", "loading_max_pct", "v_min_pu"]], ELEMENTS)


def map_layers(result: StudyOutput) -> Iterator[MapLayer]:
    layers = result.layers
    if "lines" in layers:
        lines = layers["lines"]
        lines = lines.assign(loss_kwh_km=1000 * lines["loss_kwh"] / lines["length_m"].where(lines["length_m"] > 0))
        mv, lv, drops = (lines[lines["level"] == level] for level in ("mv", "lv", "drop"))
        yield MapLayer(Text("MV lines", "Líneas de MT"), mv, _LINE_COLOURS, _LINE_HOVER, ELEMENTS, size=1.3)
        for title, frame in ((Text("LV lines", "Líneas de BT"), lv), (Text("Service drops", "Acometidas"), drops)):
            yield MapLayer(title, frame, _LINE_COLOURS, _LINE_HOVER, ELEMENTS, size=0.7, visible=not len(mv))
    if "transformers" in layers:
        frame, title = layers["transformers"], Text("Transformers", "Transformadores")
        colours = (_LOADING, Colour("loss_kwh"), *_BY_VOLTAGE)
        few = len(frame) <= _MOST_AT_FIRST
        yield MapLayer(title, frame, colours, ("id", "feeder", "kva"), ELEMENTS, size=0.8, visible=few, cool=True)
    if "generators" in layers:
        yield from _generators(layers["generators"])
    for name, (title, symbol, colour, size) in _EQUIPMENT.items():
        if name in layers:
            frame, hover = layers[name], ("id", "feeder", "loss_kwh", "loading_max_pct", *_STATE)
            few = len(frame) <= 20 or name == "sources"
            yield MapLayer(title, frame, (), hover, ELEMENTS, symbol=symbol, colour=colour, size=size, visible=few)


def _generators(generators: pd.DataFrame) -> Iterator[MapLayer]:
    pmgd = generators["pmgd"].eq(True)
    others = Text("Other generators", "Otros generadores") if pmgd.any() else Text("Generators", "Generadores")
    hover = ("id", "feeder", "kw", *_STATE)
    for title, frame, size in (("PMGD", generators[pmgd], 1.5), (others, generators[~pmgd], 0.9)):
        few = len(frame) <= 200
        yield MapLayer(title, frame, (), hover, ELEMENTS, symbol="triangle", colour=2, size=size, visible=few)
