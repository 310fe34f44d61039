"""Says how a file's headers cover a table: what is missing, what was recognised, and what was assumed."""

import difflib
import re
from collections.abc import Collection, Sequence

from gridloss.columns.spec import Column, InputTable
from gridloss.columns.totals import SAYS_TOTAL
from gridloss.columns.words import COORDINATES
from gridloss.findings import Kind
from gridloss.read.formats.header_rows import UNNAMED
from gridloss.read.formats.sheet import Report, Sheet
from gridloss.read.names import key, split_unit, tokens, unit_named
from gridloss.read.tables.headers import EXACT, Match, quantity_of
from gridloss.read.tables.hints import likeliest_header
from gridloss.settings.source import Options
from gridloss.text import some_of

MISSING = Kind(
    "column_missing",
    "error",
    'It has no column `{names}`. Its columns are: {headers}. Name it with columns = {{ {name} = "..." }}, '
    "or give one value for all rows with values = {{ {name} = ... }}.",
    'No tiene la columna `{names}`. Sus columnas son: {headers}. Indíquela con columns = {{ {name} = "..." }}, '
    "o dé un valor para todas las filas con values = {{ {name} = ... }}.",
)
MISSING_OR_RENAMED = Kind(
    "column_missing",
    "error",
    "It has no column `{names}`. Its columns are: {headers}. If it is `{header}`, "
    'set columns = {{ {name} = "{header}" }}. '
    "Or give one value for all rows with values = {{ {name} = ... }}.",
    "No tiene la columna `{names}`. Sus columnas son: {headers}. Si es `{header}`, "
    'indique columns = {{ {name} = "{header}" }}. '
    "O dé un valor para todas las filas con values = {{ {name} = ... }}.",
)
RECOGNISED = Kind(
    "columns_recognised",
    "note",
    'Columns were recognised by name: {pairs}. Change any with `columns`; columns = {{ {name} = "" }} ignores one.',
    'Se reconocieron columnas por su nombre: {pairs}. Cámbielas con `columns`; columns = {{ {name} = "" }} ignora una.',
)
UNIT_ASSUMED = Kind(
    "unit_assumed",
    "warning",
    '`{header}` names no unit and was read in {unit}. Confirm or change it with units = {{ {name} = "{unit}" }}.',
    '`{header}` no indica unidad y se leyó en {unit}. Confírmela o cámbiela con units = {{ {name} = "{unit}" }}.',
)
YEAR_ASSUMED = Kind(
    "energy_period_assumed",
    "warning",
    '`{header}` was read as the energy of a year. If it is a month\'s, set units = {{ {name} = "kWh/month" }}.',
    '`{header}` se leyó como la energía de un año. Si es la de un mes, indique units = {{ {name} = "kWh/mes" }}.',
)
NEARLY = Kind(
    "column_unused",
    "warning",
    "Column `{header}` is not used, and `{name}` is absent. "
    'If they are the same, set columns = {{ {name} = "{header}" }}.',
    'La columna `{header}` no se usa y falta `{name}`. Si son la misma, indique columns = {{ {name} = "{header}" }}.',
)
UNCALCULATED = Kind(
    "formula_uncalculated",
    "error",
    "{count:,} formulas of `{header}` were saved with no value ({cells}). Open the workbook in Excel or LibreOffice, "
    "let it calculate, and save it.",
    "{count:,} fórmulas de `{header}` se guardaron sin valor ({cells}). Abra el libro en Excel o LibreOffice, deje que "
    "calcule y guárdelo.",
)
_PLACES = {key(name) for names in COORDINATES.values() for name in names} - {"longitud", "long"}
SCALED = ("power", "energy", "reactive_power", "reactive_energy", "length")


def report_headers(
    sheet: Sheet, table: InputTable, options: Options, matched: dict[str, Match], report: Report, series: bool
) -> None:
    used = {header for match in matched.values() for header in match.headers}
    given = {*matched, *options.values, *(name for name, header in options.columns.items() if header)}
    for group in missing_groups(table, given) if len(sheet) or (sheet.cells and not table.geometry) else ():
        # One file of a series may hold only Q, and its name may be the meter's.
        excused = {"text": True, "number": any(table[name].type == "number" for name in matched)}
        if not (series and excused.get(table[group[0]].type)):
            report_missing(group, sheet, table, used, report)
    for name, match in matched.items():
        if table[name].type == "number":
            report.findings.units.setdefault((report.layer, name), match.unit or unit_named(table[name].unit))
    guessed = {name: match for name, match in matched.items() if match.rank != EXACT}
    if guessed:
        pairs = some_of((f"{name} = {match.label!r}" for name, match in guessed.items()), 30)
        report.add(RECOGNISED, pairs=pairs, name=next(iter(guessed)))
    for name, match in guessed.items():
        # An alias may hold the column's own unit, as "Potencia (W)" does.
        says_unit = match.unit or split_unit(match.label)[1] == unit_named(table[name].unit)
        bare = not says_unit or (name not in options.units and series and not any(map(unit_named, tokens(match.label))))
        if bare and quantity_of(table[name]) in SCALED and not name[-1].isdigit() and name != "length_m":
            report.add(
                UNIT_ASSUMED, header=match.label, name=name, unit=table[name].unit + "h" * is_energy(table[name], match)
            )
        if lacks_period(table[name], match) and name not in options.units:
            report.add(YEAR_ASSUMED, header=match.label, name=name)
    _report_uncalculated(sheet, used, report)
    absent = {key(name): name for name in table.names[:100] if name not in given and name not in options.columns}
    for header in [header for header in sheet.cells if header not in used][:100]:
        for close in difflib.get_close_matches(key(header), absent, 1, 0.82):
            report.add(NEARLY, header=header, name=absent[close])


def report_missing(
    group: Sequence[str], sheet: Sheet, table: InputTable, used: Collection[str], report: Report
) -> None:
    """One of the group's columns is required. The way out names the likeliest of the headers that are not `used`."""
    free = [header for header in sheet.cells if header not in used and not (table.geometry and key(header) in _PLACES)]
    header = likeliest_header(table[group[0]], sheet, free)
    names = "` / `".join(group if len(group) < 5 else (*group[:2], "...", *group[-2:]))
    kind = MISSING_OR_RENAMED if header else MISSING
    report.add(kind, name=group[0], names=names, header=header, headers=some_of(sheet.cells, 40))


def _report_uncalculated(sheet: Sheet, used: set[str], report: Report) -> None:
    for header, cells in sheet.uncalculated.items():
        # A column for each meter, hour or month has by now become rows.
        is_reshaped = header not in sheet.cells and not re.search(SAYS_TOTAL, header) and header.strip() != UNNAMED
        if header in used or is_reshaped:
            report.add(UNCALCULATED, count=len(cells), header=header.strip(), cells=some_of(cells))


def is_energy(column: Column, match: Match) -> bool:
    """Whether a power is given as the energy of each interval."""
    return match.unit is not None and match.unit.quantity != quantity_of(column)


def lacks_period(column: Column, match: Match) -> bool:
    """Whether a year's energy comes from a header that does not say how long a time it covers."""
    periods = {"anual", "annual", "ano", "year", "mes", "month"}
    return column.unit.endswith("/year") and not periods.intersection(tokens(match.label))


def missing_groups(table: InputTable, given: set[str]) -> list[tuple[str, ...]]:
    """The required columns, and the groups of which one is required, that are not among those given."""
    groups = [*((column.name,) for column in table.columns if column.required), *table.one_of]
    return [group for group in groups if not given.intersection(group)]
