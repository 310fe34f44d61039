"""result-tables.md: the columns of every result table and map layer."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from gridloss.columns.results import Label, ResultTable, say
from gridloss.quality import results as quality
from gridloss.registry import ANALYSES, part_of
from gridloss.text import Text
from gridloss.write.report import comparison
from tools.pages import markdown

OPENING = """# Result tables

These are the columns of every table and map layer in [the results](results.md). CSV files, `results.gpkg` and Python
use the names in the first column. The workbook and the report use the English or Spanish headings.

A column marked † is present only in studies that have the data for it."""
HEADER = ("Column", "Unit", "Heading", "En español", "Meaning")
# Longer lists of codes, such as the items of a balance, are not spelled out.
MOST_CODES = 12


class Declared(NamedTuple):
    """What one section of a study makes."""

    heading: str
    tables: Mapping[str, ResultTable]
    layers: Mapping[str, ResultTable]


def declared() -> dict[str, Declared]:
    findings = quality.TABLES["findings"]
    on_the_map = {name: label for name, label in findings.columns.items() if name not in ("x", "y")}
    layer = ResultTable(findings.title, Text("Those that have a place", "Los que tienen ubicación"), on_the_map)
    every = {"study": Declared("From every study", quality.TABLES, {"findings": layer})}
    for name in ANALYSES:
        module = part_of(name, "results")
        every[name] = Declared(f"From `[{name}]`", module.TABLES, getattr(module, "LAYERS", {}))
    return every | {"scenario": Declared("From `[[scenario]]`", comparison.SECTION.tables, {})}


def page() -> str:
    parts = [OPENING]
    described: dict[str, str] = {}
    for section, (heading, tables, layers) in declared().items():
        parts.append(f"## {heading}")
        for name, table in tables.items():
            is_repeated = name in described.values()
            parts.append(f"### `{name}` of `[{section}]`" if is_repeated else f"### `{name}`")
            parts.append(f"{table.about.en}. Sheet: {table.title.en} (*{table.title.es}*).")
            parts.append(_columns(table, name, described))
        for name, layer in layers.items():
            parts += [f"### Layer `{name}`", f"{layer.about.en}.", _columns(layer, name, described)]
    return markdown.paragraphs(parts)


def _columns(table: ResultTable, name: str, described: dict[str, str]) -> str:
    """The table of columns, or a pointer to an earlier one that is the same."""
    listed = markdown.table(HEADER, _rows(table))
    if listed in described:
        return f"It has the columns of [`{described[listed]}`](#{described[listed]})."
    described[listed] = name
    return listed


def _rows(table: ResultTable) -> Iterator[tuple[str, ...]]:
    for _, series in groupby(table.columns, markdown.series_name):
        names = list(series)
        label = table.columns[names[0]]
        last = table.columns[names[-1]]
        mark = " †" if names[0] in table.optional else ""
        english = label.en if label is last else f"{label.en} … {last.en}"
        spanish = label.es if label is last else f"{label.es} … {last.es}"
        yield markdown.names(names) + mark, say(label.unit, "en"), english, spanish, _meaning(label)


def _meaning(label: Label) -> str:
    codes = [code for code in label.values if "; " not in code]
    listed = f"Codes: {', '.join(f'`{code}`' for code in codes)}" if 0 < len(codes) <= MOST_CODES else ""
    return ". ".join(part for part in (markdown.escaped(label.meaning), listed) if part)
