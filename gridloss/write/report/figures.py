"""The report's charts as plotly figures, for a notebook."""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np

from gridloss.output import StudyOutput
from gridloss.text import Language, Text
from gridloss.write.numbers import decimals_for
from gridloss.write.report.blocks import Block, Chart, Details, Histogram, Matrix, Row, Sankey, Selector
from gridloss.write.report.charts import Plot, chart_plot, histogram_plot
from gridloss.write.report.html import Translator
from gridloss.write.report.palette import GREY
from gridloss.write.report.sankey import NEGATIVE
from gridloss.write.report.sections import sections_of
from gridloss.write.report.traces import Spec, plain

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_NOTE_WIDTH, _LINE_PX = 120, 16
_NO_SUCH_CHART = Text(
    "No chart is titled {title}. The titles are: {titles}",
    "Ningún gráfico se titula {title}. Los títulos son: {titles}",
)


class Charts(Mapping[str, "Figure"]):
    """The figures by title. Each is made when it is asked for: a study may have several for each of its feeders."""

    def __init__(self, result: StudyOutput, language: Language | None = None) -> None:
        self._result = result
        self._language = language or result.study.language
        self._drawings: dict[str, tuple[Plot, Translator]] = {}
        for section in sections_of(result).values():
            translator = Translator(self._language, section.labels)
            for title, plot in _plots(section.blocks(result), translator):
                self._drawings[self._unused(title)] = plot, translator

    def __getitem__(self, title: str) -> "Figure":
        own = title if title in self._drawings else self._own_titles.get(title)
        if own is None:
            raise KeyError(_NO_SUCH_CHART(self._language, title=repr(title), titles=", ".join(map(repr, self))))
        return _figure(own, *self._drawings[own])

    def __iter__(self) -> Iterator[str]:
        return iter(self._drawings)

    def __len__(self) -> int:
        return len(self._drawings)

    def __repr__(self) -> str:
        return "\n".join(map(repr, self))

    @cached_property
    def _own_titles(self) -> dict[str, str]:
        """Each title, by its title in the other language."""
        others = Charts(self._result, "en" if self._language == "es" else "es")
        return dict(zip(others, self, strict=True))

    def _unused(self, title: str) -> str:
        names = (title if number == 1 else f"{title} ({number})" for number in count(1))
        return next(name for name in names if name not in self._drawings)


def _plots(blocks: Iterable[Block], translator: Translator, chosen: str = "") -> Iterator[tuple[str, Plot]]:
    """Each with its title, after the options, such as a feeder, that the report shows it under."""
    for block in blocks:
        if isinstance(block, Row | Details):
            yield from _plots(block.blocks, translator, chosen)
        elif isinstance(block, Selector):
            for option, content in block.options.items():
                yield from _plots(content, translator, f"{chosen}{translator(option)}: ")
        elif isinstance(block, Chart | Histogram | Matrix | Sankey):
            plot = _PLOTTERS[type(block)](block, translator)
            if plot is not None:
                quantity = block.y if isinstance(block, Chart | Histogram) else block.value
                yield chosen + (translator(block.title) or quantity.name(translator.language)), plot


def _figure(title: str, plot: Plot, translator: Translator) -> "Figure":
    from plotly.graph_objects import Figure

    notes = [line for note in plot.notes for line in textwrap.wrap(translator(note), _NOTE_WIDTH)]
    notes_px = _LINE_PX * len(notes)
    figure = Figure(plot.data, plot.layout)
    figure.update_layout(
        template="plotly_white",
        title={"text": plain(title), "subtitle": {"text": "<br>".join(map(plain, notes))}},
        title_y=0.97,
        title_yanchor="top",
        height=plot.height + 100 + notes_px,
        margin={"t": 80 + notes_px},
        legend={"y": 1},
        separators=",." if translator.language == "es" else ".,",
    )
    return figure


def _heat_map(block: Matrix, translator: Translator) -> Plot:
    values = block.frame.to_numpy(float)
    cells: Spec = {
        "type": "heatmap",
        "x": [plain(translator(name)) for name in block.frame.columns],
        "y": [plain(translator(name)) for name in block.frame.index],
        "z": values,
        "zmid": block.centre,
        "colorscale": "Blues" if block.centre is None else "RdBu",
        "colorbar": {"title": {"text": plain(block.value.header(translator.language))}},
        "texttemplate": f"%{{z:.{decimals_for(values.ravel(), block.value)}f}}",
    }
    if block.marked is not None:
        cells["text"] = np.where(np.asarray(block.marked, bool), "*", "")
        cells["texttemplate"] += "%{text}"
    layout = {
        "xaxis": {"title": {"text": plain(translator(block.columns))}, "type": "category"},
        "yaxis": {"title": {"text": plain(translator(block.rows))}, "type": "category", "autorange": "reversed"},
    }
    mark = "" if block.marked is None else f"* {translator(block.mark)}"
    return Plot([cells], layout, [mark, block.note], height=120 + 30 * len(values))


def _flow_diagram(block: Sankey, translator: Translator) -> Plot:
    flows = [(translator(start), translator(end), float(amount)) for start, end, amount in block.flows]
    drawn = [flow for flow in flows if flow[2] > 0]
    names = list(dict.fromkeys(name for start, end, _ in drawn for name in (start, end)))
    links = {
        "source": [names.index(start) for start, _, _ in drawn],
        "target": [names.index(end) for _, end, _ in drawn],
        "value": [amount for _, _, amount in drawn],
    }
    nodes = {"label": [plain(name) for name in names], "color": GREY}
    diagram = {"type": "sankey", "node": nodes, "link": links, "valuesuffix": f" {plain(translator(block.value.unit))}"}
    negative = "; ".join(f"{start} → {end}" for start, end, amount in flows if amount < 0)
    return Plot([diagram], {}, [block.note, NEGATIVE.fill(flows=negative) if negative else ""], height=420)


_PLOTTERS: dict[type, Callable[[Any, Translator], Plot | None]] = {
    Chart: chart_plot,
    Histogram: histogram_plot,
    Matrix: _heat_map,
    Sankey: _flow_diagram,
}
