"""Reads the sheets of Excel and OpenDocument workbooks."""

import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from gridloss.findings import Kind
from gridloss.read.formats.extent import check_opendocument, check_xlsx
from gridloss.read.formats.files import archive_names, read_bytes, reading
from gridloss.read.formats.grid import NOT_DATA, tidy
from gridloss.read.formats.header_rows import ROWS_SEARCHED, find_header
from gridloss.read.formats.limits import check_limit
from gridloss.read.formats.merged import fill_merged
from gridloss.read.formats.sheet import STORED_NUMBER, Report, Sheet
from gridloss.read.formats.xlsx import Cell, marks_of, opendocument_merges, place_of, xml_parts
from gridloss.settings.source import Options
from gridloss.text import some_of

_HALF_SECOND = timedelta(milliseconds=500)

FAILED_FORMULAS = Kind(
    "formula_errors",
    "warning",
    "{count:,} cells show an error such as #N/A or #DIV/0!, and count as empty ({cells}).",
    "{count:,} celdas muestran un error como #N/D o #¡DIV/0!, y se toman como vacías ({cells}).",
)
HIDDEN_ROWS = Kind(
    "rows_hidden",
    "warning",
    "{count:,} rows are hidden or filtered out (rows {rows}), and count like the rest. Show them, or delete them.",
    "{count:,} filas están ocultas o filtradas (filas {rows}), y cuentan como las demás. Muéstrelas o bórrelas.",
)


def sheet_names(path: Path) -> dict[str, bool]:
    """Each sheet's name, and whether it is visible."""
    with reading(CalamineError):
        # All the sheets of an OpenDocument are read as it is opened.
        if zipfile.is_zipfile(path) and "content.xml" in archive_names(path, "workbook_bytes"):
            check_opendocument(read_bytes(path, "content.xml"))
        check_limit("workbook_bytes", path.stat().st_size)
        with CalamineWorkbook.from_path(path) as book:
            return {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in book.sheets_metadata}


def sheet_rows(path: Path, name: str) -> list[list[Any]]:
    return _rows_and_merges(path, name)[0]


def as_texts(rows: list[list[Any]]) -> list[list[str]]:
    return [[_written(cell).removeprefix(STORED_NUMBER) for cell in row] for row in rows]


def read_sheet(path: Path, name: str, options: Options, report: Report) -> Sheet:
    rows, merges = _rows_and_merges(path, name)
    marks = marks_of(path, name)
    if marks.failed:
        report.add(FAILED_FORMULAS, count=len(marks.failed), cells=some_of(marks.failed))
    skipped, headers = find_header(as_texts(rows[:ROWS_SEARCHED]), options.columns.values())
    if hidden := [row for row in marks.hidden_rows if skipped < row <= len(rows)]:
        report.add(HIDDEN_ROWS, count=len(hidden), rows=some_of(hidden))
    remarks = {place_of(cell)[0] for cell in marks.sums if place_of(cell)[0] >= skipped}
    remarks.update(fill_merged(rows, merges, skipped, headers, report))
    if remarks:
        report.add(NOT_DATA, rows=some_of(row + 1 for row in sorted(remarks)))
    kept = [row for row in range(skipped, len(rows)) if row not in remarks]
    cells = {header: _column([rows[row][number] for row in kept]) for number, header in enumerate(headers)}
    sheet = Sheet(report.file, name, cells, np.array(kept, int) + 1)
    for cell in marks.uncalculated:
        row, column = place_of(cell)
        if row >= skipped and row not in remarks and column < len(headers):
            sheet.uncalculated.setdefault(headers[column], []).append(cell)
    return tidy(sheet, report)


def _rows_and_merges(path: Path, name: str) -> tuple[list[list[Any]], list[tuple[Cell, Cell]]]:
    check_xlsx(name, xml_parts(path, name)[1])
    with reading(CalamineError), CalamineWorkbook.from_path(path) as book:
        sheet = book.get_sheet_by_name(name)
        return sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or opendocument_merges(path, name)


def _column(cells: list[Any]) -> pa.Array:
    if all(type(cell) in (float, int) or cell == "" for cell in cells):
        return pa.array([None if cell == "" else float(cell) for cell in cells], pa.float64())
    return pa.array([_written(cell) or None for cell in cells], pa.string())


def _written(cell: Any) -> str:
    """A cell as text that has one reading. Excel keeps times as fractions of a day, a hair off the second."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else STORED_NUMBER + repr(cell)
    if isinstance(cell, datetime):
        return (cell + _HALF_SECOND).isoformat(" ", "seconds")
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
