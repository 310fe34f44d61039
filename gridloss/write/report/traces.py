"""A chart's series as plotly.js traces. They are plain dictionaries: importing plotly would take a second."""

import html
from typing import Any, Literal

import numpy as np
import pandas as pd

from gridloss.columns.results import Label
from gridloss.text import Text
from gridloss.write.numbers import as_floats, decimals_for, written
from gridloss.write.report.blocks import Chart, Series, Values
from gridloss.write.report.html import Translator
from gridloss.write.report.palette import hue, translucent
from gridloss.write.report.thinning import along_line, among_points

Spec = dict[str, Any]
AxisKind = Literal["linear", "date", "category"]

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down")


def plain(text: str) -> str:
    """Text in which plotly finds no tag, entity or template field."""
    return html.escape(text, quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def rounded(values: Values) -> list[float | None]:
    """Seven digits of each number, which is more than any label shows."""
    return [float(f"{value:.7g}") if abs(value) < np.inf else None for value in as_floats(values).tolist()]


def axis_kind(chart: Chart) -> AxisKind:
    kinds = {pd.api.types.infer_dtype(pd.Series(series.x)) for series in chart.series if len(series.x)} - {"empty"}
    if kinds and kinds <= {"datetime64", "datetime", "date"}:
        return "date"
    numeric = kinds <= {"floating", "integer", "mixed-integer-float"}
    return "linear" if numeric and not chart.x.values else "category"


def traces(chart: Chart, kind: AxisKind, translator: Translator) -> tuple[list[Spec], bool]:
    """The traces, and whether any was thinned."""
    made: list[Spec] = []
    thinned = False
    for place, series in enumerate(chart.series):
        kept = _kept(chart, series, kind)
        thinned |= len(kept) < len(series.y)
        places = [hue(int(at)) for at in np.atleast_1d(place if series.colour is None else series.colour)]
        colour = places[0]
        name = plain(translator(series.name))
        x = _x_values(series.x, kept, kind, chart.x, translator)
        trace: Spec = {"name": name, "legendgroup": str(place), "x": x, "y": rounded(as_floats(series.y)[kept])}
        if series.low is not None and series.high is not None:
            edge = {"x": x, "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip", "showlegend": False}
            edge["legendgroup"] = str(place)
            shade = {"fill": "tonexty", "fillcolor": translucent(colour, 0.18)}
            made.append(edge | {"y": rounded(as_floats(series.low)[kept])})
            made.append(edge | shade | {"y": rounded(as_floats(series.high)[kept])})
        if series.error is not None:
            errors = {"array": rounded(as_floats(series.error)[kept]), "color": "#333", "thickness": 1.2}
            trace["error_x" if chart.horizontal else "error_y"] = errors
        if series.hover is not None:
            trace["hovertext"] = [plain(translator(words)) for words in np.asarray(series.hover, object)[kept]]
        trace |= _look(series, colour, place, len(kept)) | {"hovertemplate": _hover(chart, series, kind, translator)}
        if len(places) > 1:
            trace["marker"]["color"] = places
        made.append(trace)
    if chart.horizontal:
        made = [trace | {"x": trace["y"], "y": trace["x"], "orientation": "h"} for trace in made]
    return made, thinned


def _kept(chart: Chart, series: Series, kind: AxisKind) -> np.ndarray:
    y = as_floats(series.y)
    if len(y) <= chart.most or series.kind == "bar" or kind == "category":
        return np.arange(len(y))
    if series.kind in ("points", "crosses"):
        x = _clock(series.x).asi8.astype(float) if kind == "date" else as_floats(series.x)
        return among_points(x, y, chart.most)
    if series.kind == "area":
        # Stacked areas must keep the same points.
        y = np.sum([as_floats(s.y) for s in chart.series if s.kind == "area" and len(s.y) == len(y)], axis=0)
    return along_line(y, chart.most)


def _clock(times: Values) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(times).tz_localize(None)


def _x_values(x: Values, kept: np.ndarray, kind: AxisKind, label: Label, translator: Translator) -> list[Any]:
    if kind == "date":
        return np.datetime_as_string(_clock(x).to_numpy()[kept], unit="m").tolist()
    if kind == "linear":
        return rounded(as_floats(x)[kept])
    names = [translator(name) if isinstance(name, Text) else written(name, label, 0, translator.language) for name in x]
    return [plain(name) for name in names]


def _look(series: Series, colour: str, place: int, count: int) -> Spec:
    if series.kind == "bar":
        return {"type": "bar", "marker": {"color": colour, "line": {"color": "white", "width": 0.5}}}
    if series.kind == "area":
        line = {"color": colour, "width": 0.5}
        return {"mode": "lines", "stackgroup": "areas", "fillcolor": translucent(colour, 0.85), "line": line}
    if series.kind == "crosses":
        return {"mode": "markers", "marker": {"symbol": "x-thin", "size": 6, "line": {"color": colour, "width": 1.2}}}
    if series.kind == "points":
        size, opacity = (4, 0.55) if count > 200 else (5, 0.8) if count > 60 else (8, 0.9)
        marker = {"color": colour, "size": size, "opacity": opacity, "symbol": _SYMBOLS[place % len(_SYMBOLS)]}
        return {"mode": "markers", "marker": marker}
    line = {
        "color": colour,
        "width": 2 if count < 1000 else 1.2,
        "dash": "7px,4px" if series.kind == "dashed" else "solid",
    }
    return {"mode": "lines" if count > 1 else "markers", "line": line}


def _hover(chart: Chart, series: Series, kind: AxisKind, translator: Translator) -> str:
    x, y = ("y", "x") if chart.horizontal else ("x", "y")
    where = _field(x, chart.x, series.x, translator) if kind == "linear" else f"%{{{x}}}"
    lines = [
        f"<b>{plain(translator(series.name))}</b>" if len(chart.series) > 1 else "",
        "%{hovertext}" if series.hover is not None else "",
        f"{plain(chart.x.name(translator.language))}: {where}",
        f"{plain(chart.y.name(translator.language))}: {_field(y, chart.y, series.y, translator)}",
    ]
    return "<br>".join(filter(None, lines)) + "<extra></extra>"


def _field(axis: str, label: Label, values: Values, translator: Translator) -> str:
    return f"%{{{axis}:{',' * label.thousands}.{decimals_for(values, label)}f}} {plain(translator(label.unit))}"
