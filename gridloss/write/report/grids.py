"""Headline figures, tables and heat maps as HTML."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
from markupsafe import Markup, escape

from gridloss.columns.results import Label, in_language
from gridloss.output import Figure
from gridloss.text import Text
from gridloss.write.numbers import decimals_for, is_number, number, written
from gridloss.write.report.blocks import KeyFigures, Matrix, Table
from gridloss.write.report.html import Translator, figure, tag, with_code
from gridloss.write.report.palette import heat, ink_on

_SHORTENED = Text(
    "Shown: the first {shown:,} of {rows:,} rows.", "Se muestran las primeras {shown:,} de {rows:,} filas."
)
_WHOLE = Text("All of them are in {table}.csv.", "Todas están en {table}.csv.")
_RANGE = Text("could be {low} to {high}", "podría ser de {low} a {high}")
_EMPTY = Text("There are none.", "No hay datos.")
_SCROLLS_AFTER = 45
_WIDE = 9
_AMOUNT = re.compile(r"(≥ )?[-+−–]?[\d.,]*( ?%)?")


def key_figures(block: KeyFigures, translator: Translator) -> Markup:
    """The limits of a figure stand under it, in its unit."""

    def amount(item: Figure) -> str:
        return number(item.value, item.decimals, translator.language)

    cards = []
    for item in block.figures:
        if item.bounds:
            continue
        shown = translator.units.figure(item)
        _, factor = translator.units.label(Label("", "", item.unit), [item.value])
        limits = [replace(shown, value=each.value * factor) for each in block.figures if each.bounds == item.key]
        unit = tag("span", translator(shown.unit), class_="unit")
        content = [tag("dt", translator(item.label)), tag("dd", tag("span", amount(shown), class_="value"), " ", unit)]
        if limits:
            words = _RANGE(translator.language, low=amount(limits[0]), high=amount(limits[-1]))
            content.append(tag("dd", words, class_="range"))
        cards.append(tag("div", content, data_key=item.key))
    return (tag("h4", translator(block.title)) if block.title else Markup()) + tag("dl", cards, class_="figures")


def table(block: Table, translator: Translator) -> Markup:
    frame, count = in_language(block.frame, translator.language), len(block.frame)
    if not count:
        return figure(translator(block.title), notes=[translator(_EMPTY), translator(block.note)], kind="table")
    bold = {position % count for position in block.bold}
    # A total stays, however many rows go.
    shown = sorted({*range(min(count, block.most)), *bold})
    notes = [translator(block.note)]
    if len(shown) < count:
        frame = frame.iloc[shown]
        whole = _WHOLE(translator.language, table=block.source) if block.source else ""
        notes.append(f"{_SHORTENED(translator.language, shown=block.most, rows=count)} {whole}".strip())
    headers, columns = [], []
    short = 26 if frame.shape[1] <= 4 else 18 if frame.shape[1] <= 12 else 10
    for name, column in frame.items():
        header, cells = _column(column, translator.label(name, block.labels), translator, short)
        headers.append(header)
        columns.append(cells)
    rows = (
        Markup(f"""<tr{' class="total"' if position in bold else ""}>{"".join(cells)}</tr>""")
        for position, *cells in zip(shown, *columns, strict=True)
    )
    grid = tag("table", tag("thead", tag("tr", headers)), tag("tbody", rows), data_source=block.source or None)
    kind = "table" + " long" * (len(shown) > _SCROLLS_AFTER) + " wide" * (len(columns) > _WIDE)
    return figure(translator(block.title), tag("div", grid, class_="scroll"), notes=notes, kind=kind)


def _column(column: pd.Series, label: Label, translator: Translator, short: int) -> tuple[Markup, list[str]]:
    """Its header and its cells. A column of texts of up to `short` letters is not wrapped."""
    label, factor = translator.units.label(label, column)
    values = [value * factor if is_number(value) else value for value in column] if factor != 1 else column.tolist()
    numeric = not label.values and any(is_number(value) and value == value for value in values)
    decimals = decimals_for(values, label) if numeric else 0
    texts = [written(value, label, decimals, translator.language) for value in values]
    # Only a word too long for any column may be broken, such as a checksum or a path.
    long = not numeric and any(len(word) > 40 for text in texts for word in text.split())
    # A section may write the numbers itself, where each row needs its own decimals.
    numeric = numeric or (any(isinstance(value, Text) for value in values) and all(map(_AMOUNT.fullmatch, texts)))
    kind = "number" if numeric else "breaks" if long else "short" if max(map(len, texts)) <= short else None
    unit = [" ", tag("span", f"({translator(label.unit)})", class_="unit")] if label.unit else ""
    opening = f'<td class="{kind}">' if kind else "<td>"
    header = tag("th", label.name(translator.language), unit, class_=kind, scope="col")
    safe = with_code if column.name == "message" else escape
    return header, [f"{opening}{safe(text)}</td>" for text in texts]


def matrix(block: Matrix, translator: Translator) -> Markup:
    values = block.frame.to_numpy(float)
    marked = np.zeros(values.shape, bool) if block.marked is None else np.asarray(block.marked, bool)
    hover = np.full(values.shape, "") if block.hover is None else np.asarray(block.hover, object).reshape(values.shape)
    colours, decimals = heat(values, block.centre), decimals_for(values.ravel(), block.value)
    rows = []
    for row, name in enumerate(block.frame.index):
        cells = (
            tag(
                "td",
                number(value, decimals, translator.language),
                class_="marked" if mark else None,
                style=f"background-color:{colour};color:{ink_on(colour)}",
                title=translator(words) or None,
            )
            for value, mark, colour, words in zip(values[row], marked[row], colours[row], hover[row], strict=True)
        )
        rows.append(tag("tr", tag("th", translator(name), scope="row"), cells))
    blank = tag("td", class_="blank")
    names = tag("tr", blank, (tag("th", translator(name), scope="col") for name in block.frame.columns))
    axis = tag("tr", blank, tag("th", translator(block.columns), colspan=values.shape[1], class_="axis"))
    body = tag("tbody", rows)
    parts = (body, tag("tfoot", names, axis)) if block.columns_below else (tag("thead", axis, names), body)
    grid = tag("div", tag("div", translator(block.rows), class_="axis"), tag("table", parts), class_="scroll")
    notes = [_scale(block, values, decimals, translator), f"* {translator(block.mark)}" * bool(marked.any())]
    return figure(translator(block.title), grid, notes=[*notes, translator(block.note)], kind="matrix")


def _scale(block: Matrix, values: np.ndarray, decimals: int, translator: Translator) -> str:
    """The colours from the least value to the greatest."""
    known = np.isfinite(values)
    if not known.any():
        return ""
    low, high = values[known].min(), values[known].max()
    stops = ",".join(heat(np.linspace(low, high, 9), block.centre))
    bar = tag("span", class_="scale", style=f"background:linear-gradient(90deg,{stops})")
    ends = [number(end, decimals, translator.language) for end in (low, high)]
    return tag("span", f"{block.value.header(translator.language)}: {ends[0]}", bar, ends[1])
