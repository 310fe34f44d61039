"""Reads the sheets of Excel and OpenDocument workbooks."""

import re
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from gridloss.findings import Kind
from gridloss.read.formats.files import archive_names, reading
from gridloss.read.formats.grid import ROWS_SEARCHED, find_header, tidy
from gridloss.read.formats.limits import check_limit
from gridloss.read.formats.sheet import STORED_NUMBER, Report, Sheet
from gridloss.settings.source import Options
from gridloss.text import some_of

_HALF_SECOND = timedelta(milliseconds=500)
_SHEET_FILE = re.compile(r"worksheets/[^/]+\.xml$")

FAILED_FORMULAS = Kind(
    "formula_errors",
    "warning",
    "{count:,} cells show an error such as #N/A or #DIV/0!, and count as empty ({cells}).",
    "{count:,} celdas muestran un error como #N/D o #¡DIV/0!, y se toman como vacías ({cells}).",
)


def sheet_names(path: Path) -> dict[str, bool]:
    """Each sheet's name, and whether it is visible."""
    with reading(CalamineError):
        if zipfile.is_zipfile(path):
            _check_size(path)
        check_limit("workbook_bytes", path.stat().st_size)
        with CalamineWorkbook.from_path(path) as book:
            return {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in book.sheets_metadata}


def sheet_rows(path: Path, name: str) -> list[list[Any]]:
    with reading(CalamineError), CalamineWorkbook.from_path(path) as book:
        return book.get_sheet_by_name(name).to_python(skip_empty_area=False)


def as_texts(rows: list[list[Any]]) -> list[list[str]]:
    return [[_written(cell).removeprefix(STORED_NUMBER) for cell in row] for row in rows]


def read_sheet(path: Path, name: str, options: Options, report: Report) -> Sheet:
    rows = sheet_rows(path, name)
    if failed := _failed_formulas(path, name):
        report.add(FAILED_FORMULAS, count=len(failed), cells=some_of(failed))
    skipped, headers = find_header(as_texts(rows[:ROWS_SEARCHED]), options.columns.values())
    body = rows[skipped:]
    cells = {header: _column([row[number] for row in body]) for number, header in enumerate(headers)}
    return tidy(Sheet(report.file, name, cells, np.arange(len(body)) + skipped + 1), report)


def _check_size(path: Path) -> None:
    """A sheet is read as a full rectangle, so one stray cell far away can take all the memory."""
    names = [name for name in archive_names(path, "workbook_bytes") if _SHEET_FILE.search(name)]
    with zipfile.ZipFile(path) as archive:
        for name in names:
            with archive.open(name) as sheet:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(4096))
            if corner:
                width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(corner[1])))
                check_limit("cells", width * int(corner[2]))


def _failed_formulas(path: Path, name: str) -> list[str]:
    """The cells that show an error such as #DIV/0!, which the library reads as empty."""
    if not zipfile.is_zipfile(path):
        return []
    with reading(KeyError), zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return []
        book, links = (
            archive.read(f"xl/{part}").decode("utf-8", "replace")
            for part in ("workbook.xml", "_rels/workbook.xml.rels")
        )
        link = re.search(rf'<sheet [^>]*name="{re.escape(escape(name))}"[^>]* \w+:id=("[^"]+")', book)
        tag = next((tag for tag in links.split("<") if link and f"Id={link[1]}" in tag), "")
        file = re.search(r'worksheets/[^"]+', tag)
        content = archive.read(f"xl/{file[0]}") if file else b""
    cells = re.findall(rb'<c r="(\w+)"[^>]* t="e"', content) if b' t="e"' in content else []
    return [cell.decode() for cell in cells]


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
