"""results.xlsx: an index, a sheet for each matrix and table, and the calculation record."""

from collections.abc import Iterable, Mapping
from io import BytesIO
from pathlib import Path
from typing import Any

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from gridloss.columns.results import ResultTable, in_language, label_of, say
from gridloss.findings import findings_from_frame
from gridloss.output import StudyOutput
from gridloss.quality.results import TABLES as QUALITY_TABLES
from gridloss.text import Language, Text
from gridloss.write.names import csv_names, sheet_names
from gridloss.write.report import record, verdict
from gridloss.write.report.findings import FINDINGS
from gridloss.write.report.opening import subtitle
from gridloss.write.report.section import guarded
from gridloss.write.report.sections import sections_of
from gridloss.write.units import as_shown
from gridloss.write.workbook.rows import add_rows
from gridloss.write.workbook.sheets import matrix_sheet, table_sheet
from gridloss.write.workbook.styles import Styles, put

MOST_ROWS = 1_048_575
# Beyond this a workbook takes minutes to open.
MOST_CELLS = 6_000_000

_MOST_REASONS = 5
_VERDICT_COLOURS = {"sound": "#00664A", "check": "#8A5A00", "unreliable": "#B3261E"}

_INDEX = Text("Index", "Índice")
_RECORD = Text("Calculation record", "Memoria de cálculo")
_ABOUT_RECORD = Text(
    "Input files with their checksums, settings and versions",
    "Archivos de entrada con sus sumas de verificación, parámetros y versiones",
)
_FIGURES = (Text("Headline figure", "Cifra principal"), Text("Value", "Valor"), Text("Unit", "Unidad"))
_CONTENTS = (
    Text("Sheet", "Hoja"),
    Text("Rows", "Filas"),
    Text("CSV file", "Archivo CSV"),
    Text("What it holds", "Contenido"),
)
_TOO_LONG = Text(
    "This table has {rows:,} rows, too many for a sheet. It is complete in {file}, beside this workbook.",
    "Esta tabla tiene {rows:,} filas, demasiadas para una hoja. Está completa en {file}, junto a este libro.",
)
_INCOMPLETE = Text(
    "Incomplete results: some feeders or hours could not be solved, and are in no total. See the findings.",
    "Resultados incompletos: algunos alimentadores u horas no se pudieron resolver y no entran en los totales. "
    "Vea los hallazgos.",
)


def write_workbook(result: StudyOutput, path: Path) -> None:
    language = result.study.language
    sections = sections_of(result)
    matrices = [matrix for name, section in sections.items() for matrix in guarded(name, section.sheets, result)[0]]
    tables, files = _described_tables(result), csv_names(result.tables)
    titles = [_INDEX, *(matrix.title for matrix in matrices), *(table.title for table in tables.values()), _RECORD]

    skeleton = BytesIO()
    book = Workbook(skeleton, {"in_memory": True})
    styles = Styles(book)
    sheets = [book.add_worksheet(name) for name in sheet_names(say(title, language) for title in titles)]
    rest = iter(sheets[1:])
    contents: list[tuple[Worksheet, int | None, str, str]] = []
    rows = {}
    for matrix, sheet in zip(matrices, rest, strict=False):
        matrix_sheet(sheet, matrix, styles, language)
        contents.append((sheet, None, "", say(matrix.title, language)))
    for (name, table), sheet in zip(tables.items(), rest, strict=False):
        frame, about = in_language(result.tables[name], language), table.about(language)
        if not fits_a_sheet(frame):
            pointer = _TOO_LONG(language, rows=len(frame), file=files[name])
            put(sheet, 0, 0, pointer)
            about = f"{about.rstrip('.')}. {pointer}"
        elif columns := table_sheet(sheet, frame, table.columns, styles, language):
            rows[sheet.index] = columns
        contents.append((sheet, len(frame), files[name], about))
    _record_sheet(sheets[-1], result, styles, language)
    contents.append((sheets[-1], None, "run.json", _ABOUT_RECORD(language)))
    _index_sheet(sheets[0], result, contents, styles)
    for sheet in sheets:
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
    book.close()
    add_rows(skeleton, rows, path)


def fits_a_sheet(frame: pd.DataFrame) -> bool:
    return len(frame) <= MOST_ROWS and frame.size <= MOST_CELLS


def write_sheets(
    tables: Mapping[str, pd.DataFrame], described: Mapping[str, ResultTable], language: Language, path: Path
) -> None:
    """A workbook of those tables alone, each of which fits a sheet."""
    skeleton = BytesIO()
    book = Workbook(skeleton, {"in_memory": True})
    styles = Styles(book)
    rows = {}
    for name, title in zip(tables, sheet_names(described[name].title(language) for name in tables), strict=True):
        sheet = book.add_worksheet(title)
        sheet.set_landscape()
        rows[sheet.index] = table_sheet(sheet, tables[name], described[name].columns, styles, language)
    book.close()
    add_rows(skeleton, rows, path)


def _described_tables(result: StudyOutput) -> dict[str, ResultTable]:
    """Every table, in the order of the report."""
    known = {name: table for section in sections_of(result).values() for name, table in section.tables.items()}
    known |= QUALITY_TABLES | {"findings": FINDINGS}
    unknown = {name: ResultTable(Text(name, name), Text("", "")) for name in result.tables if name not in known}
    return {name: table for name, table in (known | unknown).items() if name in result.tables}


def _verdict_rows(sheet: Worksheet, row: int, result: StudyOutput, styles: Styles) -> int:
    """Returns the next free row."""
    language = result.study.language
    if words := verdict.headline(result):
        put(sheet, row, 0, words(language), styles(bold=True, font_color=_VERDICT_COLOURS[result.record["verdict"]]))
        row += 1
    for cases in verdict.reasons(result)[:_MOST_REASONS]:
        (finding,) = findings_from_frame(cases.iloc[:1])
        put(sheet, row, 0, f"[{finding.code}] {finding.describe(language)}")
        row += 1
    return row


def _index_sheet(
    sheet: Worksheet, result: StudyOutput, contents: list[tuple[Worksheet, int | None, str, str]], styles: Styles
) -> None:
    language = result.study.language
    put(sheet, 0, 0, result.study.name, styles.title)
    put(sheet, 1, 0, subtitle(result))
    row = _verdict_rows(sheet, 2, result, styles)
    if result.failures:
        put(sheet, row, 0, _INCOMPLETE(language), styles(bold=True, font_color=_VERDICT_COLOURS["unreliable"]))
    row += 1
    if result.figures:
        _put_row(sheet, row, (words(language) for words in _FIGURES), styles.header)
        for figure in as_shown(result.figures):
            row += 1
            _put_row(sheet, row, (figure.label(language), None, say(figure.unit, language)), styles.wrapped)
            put(sheet, row, 1, figure.value, styles.number(figure.decimals, valign="top"))
        row += 2
    _put_row(sheet, row, (words(language) for words in _CONTENTS), styles.header)
    for target, count, file, about in contents:
        row += 1
        quoted = target.name.replace("'", "''")
        sheet.write_url(row, 0, f"internal:'{quoted}'!A1", styles.link, "-")
        put(sheet, row, 0, target.name, styles.link)
        put(sheet, row, 1, count, styles.number(0, valign="top"))
        put(sheet, row, 2, file, styles.wrapped)
        put(sheet, row, 3, about, styles.wrapped)
    for column, width in enumerate((52, 16, 28, 100)):
        sheet.set_column(column, column, width)
    sheet.hide_gridlines(2)


def _record_sheet(sheet: Worksheet, result: StudyOutput, styles: Styles, language: Language) -> None:
    row = 0
    for table in record.tables(result):
        labels = [label_of(name, table.labels) for name in table.frame.columns]
        put(sheet, row, 0, say(table.title, language), styles.heading)
        _put_row(sheet, row + 1, (label.header(language) for label in labels), styles.header)
        for line, cells in enumerate(table.frame.itertuples(index=False), row + 2):
            said = (cell(language) if isinstance(cell, Text) else None if pd.isna(cell) else cell for cell in cells)
            _put_row(sheet, line, said, styles(text_wrap=True, valign="top", align="left"))
        row += len(table.frame) + 3
    for column, width in enumerate((44, 44, 70)):
        sheet.set_column(column, column, width)
    sheet.hide_gridlines(2)


def _put_row(sheet: Worksheet, row: int, values: Iterable[Any], style: object) -> None:
    for column, value in enumerate(values):
        put(sheet, row, column, value, style)
