"""What python-calamine does not tell of a sheet: its formulas, its hidden rows, and an OpenDocument's merged cells."""

import re
import zipfile
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from gridloss.read.formats.files import reading

# A row and a column, counted from 0.
Cell = tuple[int, int]

_FORMULA = re.compile(rb'<c r="(\w+)"([^>]*)><f[^>]*?(?:/>|>([^<]*)</f>)(?:<v>([^<]*)</v>)?')
_COLUMN_SUM = re.compile(rb"(?:SUM\(|SUBTOTAL\(\d+,)\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


class Marks(NamedTuple):
    """`failed` cells show an error; `uncalculated` are formulas with no value, and `sums` those that add a column."""

    failed: list[str]
    uncalculated: list[str]
    sums: list[str]
    hidden_rows: list[int]


def marks_of(path: Path, name: str) -> Marks:
    """Only of an .xlsx or .xlsm file: the programs that write other formats store every value."""
    book, content = xml_parts(path, name)
    failed = re.findall(rb'<c r="(\w+)"[^>]* t="e"', content) if b' t="e"' in content else []
    hidden = re.findall(rb'<row r="(\d+)"[^>]* hidden="(?:1|true)"', content) if b" hidden=" in content else []
    formulas = _FORMULA.findall(content) if b"<f" in content else []
    # XlsxWriter stores 0 for every formula, and asks Excel to calculate on opening.
    are_placeholders = b"fullCalcOnLoad" in book and all(value in (b"", b"0") for *_, value in formulas)
    empty = {
        cell.decode(): formula
        for cell, about, formula, value in formulas
        if (are_placeholders or not value) and b't="str"' not in about
    }
    sums = [cell for cell, formula in empty.items() if _COLUMN_SUM.fullmatch(formula)]
    return Marks([cell.decode() for cell in failed], list(empty), sums, [int(row) for row in hidden])


def place_of(reference: str) -> Cell:
    """ "B7" is row 6, column 1."""
    letters = reference.rstrip("0123456789")
    column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))
    return int(reference[len(letters) :]) - 1, column - 1


def opendocument_merges(path: Path, name: str) -> list[tuple[Cell, Cell]]:
    """The first and last cell of each merged range."""
    if path.suffix.lower() != ".ods":
        return []
    with reading(KeyError, ElementTree.ParseError, ValueError), zipfile.ZipFile(path) as archive:
        content = archive.read("content.xml")
        if b"-spanned=" not in content:
            return []
        tables = ElementTree.fromstring(content).iter(f"{_TABLE}table")
        lines = [
            line for table in tables if table.get(f"{_TABLE}name") == name for line in table.iter(f"{_TABLE}table-row")
        ]
        merges = []
        row = 0
        for line in lines:
            column = 0
            for cell in line:
                last = (row + _count(cell, "rows-spanned") - 1, column + _count(cell, "columns-spanned") - 1)
                if last != (row, column):
                    merges.append(((row, column), last))
                column += _count(cell, "columns-repeated")
            row += _count(line, "rows-repeated")
        return merges


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def xml_parts(path: Path, name: str) -> tuple[bytes, bytes]:
    """The XML of the workbook and of one sheet; empty for any other format."""
    if not zipfile.is_zipfile(path):
        return b"", b""
    with reading(KeyError, ElementTree.ParseError), zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return b"", b""
        book = archive.read("xl/workbook.xml")
        sheets = [sheet for sheet in ElementTree.fromstring(book).findall(".//{*}sheet") if sheet.get("name") == name]
        ids = [value for sheet in sheets for attribute, value in sheet.items() if attribute.endswith("}id")]
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        target = next((link.get("Target", "") for link in links if link.get("Id") in ids), "")
        file = re.search(r"worksheets/.+", target)
        return book, archive.read(f"xl/{file[0]}") if file else b""
