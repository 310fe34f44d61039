"""Charts and histograms: a plotly.js figure each, which the page draws when it comes into view."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from gridloss.columns.results import Label, Words
from gridloss.text import Text
from gridloss.write.numbers import as_floats, decimals_for, number
from gridloss.write.report.blocks import Chart, Histogram, Rules
from gridloss.write.report.html import Translator, data, figure, tag
from gridloss.write.report.palette import hue
from gridloss.write.report.traces import Spec, axis_kind, plain, rounded, traces

HEIGHT = 340

_THINNED = Text("Not every point is drawn; the extremes are.", "No se dibujan todos los puntos; los extremos sí.")
_NO_DATA = Text("There is nothing to draw.", "No hay datos que dibujar.")
_NOT_POSITIVE = Text(
    "A logarithmic axis cannot show values of zero or less.",
    "Un eje logarítmico no puede mostrar valores nulos o negativos.",
)


class Plot(NamedTuple):
    """A figure as plotly takes it, and the notes that go under it."""

    data: list[Spec]
    layout: Spec
    notes: list[Words]
    height: int = HEIGHT


def chart(block: Chart, translator: Translator) -> Markup:
    return _html(block, chart_plot(block, translator), translator)


def histogram(block: Histogram, translator: Translator) -> Markup:
    return _html(block, histogram_plot(block, translator), translator)


def chart_plot(block: Chart, translator: Translator) -> Plot | None:
    values = np.concatenate([[], *(as_floats(series.y) for series in block.series)])
    if not np.isfinite(values).any():
        return None
    kind = axis_kind(block)
    made, thinned = traces(block, kind, translator)
    x, y = _axis(block.x, translator, kind), _axis(block.y, translator)
    if block.log_x:
        x |= _logarithmic(np.concatenate([as_floats(series.x) for series in block.series]))
    if block.log_y:
        y |= _logarithmic(values)
    if block.x_step:
        x["dtick"] = block.x_step
    height = HEIGHT + 140 * (len(block.y_rules) > 4)
    if kind == "category" and not block.horizontal:
        x |= _wrapped(list(dict.fromkeys(name for trace in made for name in trace["x"])))
    if kind == "date":
        x["hoverformat"] = "%d/%m/%Y %H:%M" if translator.language == "es" else "%Y-%m-%d %H:%M"
    if block.horizontal:
        names = {name for trace in made for name in trace["y"]}
        height = max(200, 110 + len(names) * (24 if block.stacked else 10 + 14 * len(block.series)))
        x |= {"autorange": "reversed", "dtick": 1, "title": {"text": ""}} if kind == "category" else {}
    along, across = ("y", "x") if block.horizontal else ("x", "y")
    layout = {
        f"{along}axis": x,
        f"{across}axis": y,
        "barmode": "relative" if block.stacked else "group",
        "showlegend": len(block.series) > 1,
    }
    _add_rules(layout, along, block.x_rules, translator)
    _add_rules(layout, across, block.y_rules, translator)
    notes = [block.note, _THINNED if thinned else "", _NOT_POSITIVE if block.log_y and (values <= 0).any() else ""]
    return Plot(made, layout, notes, height + 10 * max(len(block.series) - 3, 0))


def histogram_plot(block: Histogram, translator: Translator) -> Plot | None:
    values = as_floats(block.values)
    values = values[np.isfinite(values)]
    if not len(values):
        return None
    counts, edges = np.histogram(values, min(block.bins, max(10, len(values) // 2)))
    decimals = decimals_for(edges[1:], block.x)
    ends = [number(edge, decimals, translator.language) for edge in edges]
    bars = {
        "type": "bar",
        "x": rounded((edges[:-1] + edges[1:]) / 2),
        "y": counts.tolist(),
        "width": edges[1] - edges[0],
        "marker": {"color": hue(4), "line": {"color": "white", "width": 0.5}},
        "hovertext": [plain(f"{ends[at]} – {ends[at + 1]} {translator(block.x.unit)}") for at in range(len(counts))],
        "hovertemplate": f"%{{hovertext}}<br>{plain(block.y.name(translator.language))}: %{{y:,}}<extra></extra>",
    }
    breaks: dict[Words, float] = {number(limit, decimals, translator.language): limit for limit in block.breaks}
    y = _axis(block.y, translator) | (_logarithmic(counts) if block.log_y else {})
    if counts.max() < 6 and not block.log_y:
        y["dtick"] = 1
    layout = {"xaxis": _axis(block.x, translator), "yaxis": y, "showlegend": False}
    _add_rules(layout, "x", breaks, translator)
    return Plot([bars], layout, [block.note])


def nothing_to_draw(title: Words, notes: Iterable[Words], translator: Translator) -> Markup:
    return figure(translator(title), notes=map(translator, [_NO_DATA, *notes]), kind="chart")


def _html(block: Chart | Histogram, plot: Plot | None, translator: Translator) -> Markup:
    if plot is None:
        return nothing_to_draw(block.title, [block.note], translator)
    title = translator(block.title)
    area = tag("div", class_="plot", style=f"height:{plot.height}px", role="img", aria_label=title)
    spec = data({"data": plot.data, "layout": plot.layout})
    return figure(title, area, spec, notes=map(translator, plot.notes), kind="chart")


def _axis(label: Label, translator: Translator, kind: str = "linear") -> Spec:
    axis = {"title": {"text": plain(label.header(translator.language))}, "type": kind, "showgrid": kind != "category"}
    return axis | ({"tickformat": ",~f" if label.thousands else "~f"} if kind == "linear" else {})


def _wrapped(names: list[str]) -> Spec:
    """A few long names go on several lines, where plotly would slant them."""
    if len(names) > 6:
        return {}
    lines = [textwrap.wrap(name, max(12, 48 // len(names)), break_long_words=False) for name in names]
    # By position, as a name made of digits would be read as one.
    return {"tickvals": list(range(len(names))), "ticktext": ["<br>".join(parts) for parts in lines]}


def _logarithmic(values: np.ndarray) -> Spec:
    """Ticks that are written out in full: plotly's own shorten 20 and 200 alike to "2"."""
    positive = values[np.isfinite(values) & (values > 0)]
    if not len(positive):
        return {}
    low, high = math.floor(math.log10(positive.min())), math.ceil(math.log10(positive.max()))
    steps = (1,) if high - low > 3 else (1, 2, 5) if high - low > 1 else range(1, 10)
    ticks = [step * 10.0**power for power in range(low - 1, high + 2) for step in steps]
    return {"type": "log", "tickvals": ticks, "tickformat": ",.12~r"}


def _add_rules(layout: Spec, axis: str, rules: Rules, translator: Translator) -> None:
    """Lines across the plot. Many of them stand for its grid; named ones are dashed."""
    other, settings = "y" if axis == "x" else "x", layout[f"{axis}axis"]
    named = list(rules.items()) if isinstance(rules, Mapping) else [("", place) for place in rules]
    if len(named) > 4:
        settings |= {"showgrid": False, "zeroline": False}
    for turn, (name, place) in enumerate(named):
        if not math.isfinite(place) or (settings["type"] == "log" and place <= 0):
            continue
        line = {"color": "#4a545e" if name else "#9aa3ab", "width": 1, "dash": "dash" if name else "solid"}
        ends = {f"{axis}0": float(place), f"{axis}1": float(place), f"{other}0": 0, f"{other}1": 1}
        layout.setdefault("shapes", []).append({"type": "line", f"{other}ref": "paper", "line": line, **ends})
        if name:
            at = {axis: math.log10(place) if settings["type"] == "log" else float(place), other: 1}
            # Names of upright lines stand above the plot, at two heights by turns.
            side = (
                {"yanchor": "bottom", "yshift": 12 * (turn % 2)}
                if axis == "x"
                else {"yanchor": "top", "xanchor": "right"}
            )
            text = {"text": plain(translator(name)), "font": {"size": 11}, "showarrow": False, f"{other}ref": "paper"}
            layout.setdefault("annotations", []).append(at | side | text)
            if axis == "x":
                layout |= {"margin": {"t": 34}, "legend": {"y": 1.14}}
