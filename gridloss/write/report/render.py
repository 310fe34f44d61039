"""Any block as HTML."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from markupsafe import Markup, escape

from gridloss.text import Text
from gridloss.write.numbers import as_floats
from gridloss.write.report import blocks, charts, grids, maps
from gridloss.write.report.html import Translator, tag, with_code
from gridloss.write.report.sankey import sankey

MOST_OPTIONS_PRINTED = 12

_ONE_PRINTED = Text(
    "One of {count:,} is printed. The others are in report.html.",
    "Se imprime uno de {count:,}. Los demás están en report.html.",
)
_SUBSCRIPT = re.compile(r"\b([^\W\d_])_([^\W_]+(?:-[^\W_]+)?)\b")
_TITLED = (blocks.Table, blocks.Chart, blocks.Matrix)
_SOURCE = Text("Source: {source}", "Fuente: {source}")


def render(content: Iterable[blocks.Block], translator: Translator) -> list[Markup]:
    return [_RENDERERS[type(block)](block, translator) for block in content]


def _chart(block: blocks.Chart, translator: Translator) -> Markup:
    """In the page's units, unless it has lines or bands that are set in its own."""
    has_marks = block.y_rules or any(each.low is not None or each.error is not None for each in block.series)
    label, factor = translator.units.label(block.y, np.concatenate([[], *(as_floats(each.y) for each in block.series)]))
    if factor != 1 and not has_marks:
        block = replace(block, y=label, series=[replace(each, y=as_floats(each.y) * factor) for each in block.series])
    return charts.chart(block, translator)


def _sankey(block: blocks.Sankey, translator: Translator) -> Markup:
    label, factor = translator.units.label(block.value, [amount for *_, amount in block.flows])
    flows = [(start, end, amount * factor) for start, end, amount in block.flows]
    return sankey(replace(block, value=label, flows=flows), translator)


def _selector(block: blocks.Selector, translator: Translator) -> Markup:
    names, label = [translator(name) for name in block.options], translator(block.label)
    several, few = len(names) > 1, len(names) <= MOST_OPTIONS_PRINTED
    panels = [
        tag(
            "div", tag("h4", f"{label}: {name}"), render(content, translator), class_="panel" + " chosen" * (place == 0)
        )
        for place, (name, content) in enumerate(zip(names, block.options.values(), strict=True))
    ]
    choice = tag("select", (tag("option", name) for name in names), autocomplete="off")
    return tag(
        "div",
        tag("label", label, " ", choice, class_="choice") if several else "",
        "" if few else tag("p", _ONE_PRINTED(translator.language, count=len(names)), class_="caption print-only"),
        panels,
        class_="selector" + " several" * several + " print-all" * few,
    )


def _formula(block: blocks.Formula, translator: Translator) -> Markup:
    source = _SOURCE(translator.language, source=block.source) if block.source else ""
    return tag(
        "div",
        tag("h4", translator(block.title)),
        tag("pre", _with_subscripts(translator(block.expression))),
        tag("p", _with_subscripts(translator(block.where))) if block.where else "",
        tag("p", source, class_="caption") if source else "",
        class_="formula",
    )


def _with_subscripts(text: str) -> Markup:
    return Markup(_SUBSCRIPT.sub(r"\1<sub>\2</sub>", str(escape(text))))


def _details(block: blocks.Details, translator: Translator) -> Markup:
    inner = [
        replace(part, title="") if isinstance(part, _TITLED) and part.title == block.title else part
        for part in block.blocks
    ]
    summary = tag("summary", translator(block.title))
    return tag("details", summary, render(inner, translator), class_=None if block.printed else "screen-only")


_RENDERERS: dict[type, Callable[[Any, Translator], Markup]] = {
    blocks.Heading: lambda block, translator: tag("h3", translator(block.text)),
    blocks.Paragraph: lambda block, translator: tag("p", with_code(translator(block.text)), class_=block.tone),
    blocks.Row: lambda block, translator: tag("div", render(block.blocks, translator), class_="row"),
    blocks.Selector: _selector,
    blocks.Details: _details,
    blocks.Formula: _formula,
    blocks.KeyFigures: grids.key_figures,
    blocks.Table: grids.table,
    blocks.Matrix: grids.matrix,
    blocks.Chart: _chart,
    blocks.Histogram: charts.histogram,
    blocks.Sankey: _sankey,
    blocks.Map: lambda block, translator: maps.side_by_side(block.title, [block], block.note, translator),
    blocks.Maps: lambda block, translator: maps.side_by_side(block.title, block.maps, block.note, translator),
}
