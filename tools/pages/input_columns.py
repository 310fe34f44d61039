"""columns.md: the columns of every input table."""

import importlib
import importlib.util
import pkgutil
from collections.abc import Iterator
from itertools import groupby

import gridloss.columns
from gridloss.columns.spec import Column, InputTable
from gridloss.columns.words import ALIASES
from gridloss.read.cells.ranges import allowed
from gridloss.registry import ANALYSES
from tools.pages import markdown

OPENING = """# Input columns

These are the columns of every layer and table that gridloss reads. **Bold** ones are required. A file may have other
columns, which are ignored. It may use the names under "Also known as", or any names that the study maps: see
[Input files](inputs.md)."""
KINDS = {"text": "text", "flag": "true, false", "phases": "phases", "time": "date and time", "clock": "HH:MM"}
MOST_ALIASES = 6


def page() -> str:
    return markdown.paragraphs([OPENING, *(part for table in _tables() for part in _section(table))])


def _tables() -> list[InputTable]:
    shared = [module.name for module in pkgutil.iter_modules(gridloss.columns.__path__, "gridloss.columns.")]
    own = [f"gridloss.analyses.{name}.columns" for name in ANALYSES]
    names = [*shared, "gridloss.read.gis.nodes", *own]
    modules = [importlib.import_module(name) for name in names if importlib.util.find_spec(name)]
    by_name: dict[tuple[str, ...], InputTable] = {}
    for module in modules:
        for value in vars(module).values():
            if isinstance(value, InputTable):
                by_name.setdefault((value.name, *value.names), value)
    return list(by_name.values())


def _section(table: InputTable) -> Iterator[str]:
    yield f"## `{table.name}`"
    yield f"{table.description}."
    for group in table.one_of:
        if len(group) > 1:
            choices = [markdown.names(list(series)) for _, series in groupby(group, markdown.series_name)]
            yield f"It needs one of {', '.join(choices)}."
    alike = groupby(table.columns, lambda column: (markdown.series_name(column.name), column.description))
    rows = [_row(table, list(columns)) for _, columns in alike]
    yield markdown.table(("Column", "Values", "Meaning", "Also known as"), rows)


def _row(table: InputTable, columns: list[Column]) -> tuple[str, ...]:
    column = columns[0]
    name = markdown.names([each.name for each in columns])
    if column.required or (column.name,) in table.one_of:
        name = f"**{name}**"
    choices = ", ".join(f"`{choice}`" for choice in column.choices)
    values = choices or KINDS.get(column.type) or allowed(column).en or column.unit or "number"
    default = "" if column.default is None else f". Default: `{str(column.default).lower()}`"
    return name, values, column.description + default, _aliases(column)


def _aliases(column: Column) -> str:
    shared = ALIASES.get(column.name, ())
    aliases = list(dict.fromkeys([*shared, *column.aliases] if column.name == "id" else [*column.aliases, *shared]))
    return ", ".join(aliases[:MOST_ALIASES]) + (", …" if len(aliases) > MOST_ALIASES else "")
