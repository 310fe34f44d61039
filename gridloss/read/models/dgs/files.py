"""The three forms of a DGS file, ASCII, JSON and workbook, as one list of records."""

import csv
import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from gridloss.read.formats import files, workbook
from gridloss.read.formats.sheet import Refusal
from gridloss.read.models.dgs import messages

_CLASS = r"(?:General|Matrix|(?:Elm|Typ|Sta|Int|Cha|Com|Rel|Set)\w+)"
_ASCII_HEADER = re.compile(rf'(?m)^[\s"]*\$\${_CLASS}"?\s*[;,\t]')
_JSON_TABLE = re.compile(rf'"{_CLASS}"\s*:\s*\{{\s*"(?:Attributes|Values)"')
_KEYS = ("id", "fid")
_BYTES_SNIFFED = 20_000


class Record(NamedTuple):
    """One object as written. `row` counts as the user's own program does, and `cells` has no empty ones."""

    kind: str
    row: int
    cells: dict[str, str]


def is_dgs(path: Path) -> bool:
    """By its name or, for a file that might hold something else, by a look at its start."""
    suffix = path.suffix.lower()
    try:
        if suffix in files.WORKBOOK_SUFFIXES:
            return "elmterm" in {_class_of(name).lower() for name in workbook.sheet_names(path)}
        if suffix in (".json", ".txt", ".csv"):
            start = _decoded(files.read_bytes(path, most=_BYTES_SNIFFED))
            return bool((_JSON_TABLE if suffix == ".json" else _ASCII_HEADER).search(start))
    except Refusal:
        return False  # whichever reader takes the file says why it cannot be opened
    return suffix == ".dgs"


def read_records(path: Path) -> list[Record]:
    files.require(path)
    if path.suffix.lower() in files.WORKBOOK_SUFFIXES:
        return list(_workbook_records(path))
    text = _decoded(files.read_bytes(path))
    return list(_json_records(text) if text.lstrip().startswith("{") else _ascii_records(text))


def _decoded(content: bytes) -> str:
    return re.sub(r"\r\n?", "\n", files.decode(content, files.guess_encoding(content)))


def _ascii_records(text: str) -> Iterator[Record]:
    """`$$Class;attribute;...` starts a table, and `*` a comment."""
    first_header = _ASCII_HEADER.search(text)
    if not first_header:
        raise Refusal(messages.NOT_DGS)
    separator = first_header[0][-1]
    lines = text.split("\n")
    kind = ""
    attributes: list[str] = []
    for row, line in enumerate(lines, 1):
        if line.lstrip(' \t"').startswith("*"):
            continue
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            raise Refusal(messages.NOT_DGS) from None
        if cells and cells[0].strip().startswith("$$"):
            kind = _class_of(cells[0])
            attributes = _attributes(cells[1:])
        elif kind and any(cell.strip() for cell in cells):
            if row == len(lines) and len(cells) < len(attributes):
                raise Refusal(messages.CUT_SHORT, row=row, table=kind)
            yield _record(kind, row, attributes, cells)


def _json_records(text: str) -> Iterator[Record]:
    try:
        for kind, table in json.loads(text).items():
            attributes = _attributes(table["Attributes"])
            for row, cells in enumerate(table["Values"], 1):
                yield _record(kind, row, attributes, cells)
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise Refusal(files.UNREADABLE, reason=f"JSON: {str(error)[:200]}", remedy=files.DAMAGED) from None


def _workbook_records(path: Path) -> Iterator[Record]:
    """A sheet is a class. Its header is the row that has the column of ids."""
    for sheet in workbook.sheet_names(path):
        kind = _class_of(sheet)
        if not re.fullmatch(_CLASS, kind, re.IGNORECASE):
            continue
        attributes: list[str] = []
        rows = [(row, cells) for row, cells in enumerate(workbook.sheet_rows(path, sheet), 1) if any(map(_text, cells))]
        for row, cells in rows:
            if attributes and not _text(cells[0]).startswith("*"):
                yield _record(kind, row, attributes, cells)
            elif any(name.lower() in _KEYS for name in _attributes(cells)):
                attributes = _attributes(cells)
        if rows and not attributes:
            raise Refusal(messages.NO_ID, row=rows[0][0], table=kind)


def _class_of(name: str) -> str:
    return name.strip().removeprefix("$$")


def _attributes(headers: Iterable[Any]) -> list[str]:
    """`e:uknom(r)` is `uknom`. Empty headers at the end are dropped."""
    names = [re.sub(r"^e:|\s*\(.*\)$", "", _text(header)) for header in headers]
    while names and not names[-1]:
        names.pop()
    return names


def _record(kind: str, row: int, attributes: list[str], cells: list[Any]) -> Record:
    texts = [_text(cell) for cell in cells]
    if any(texts[len(attributes) :]):
        raise Refusal(messages.ROW_TOO_LONG, row=row, table=kind)
    named: dict[str, str] = {}
    for attribute, text in zip(attributes, texts, strict=False):
        if text:
            named.setdefault(attribute, text)
    return Record(kind, row, named)


def _text(cell: Any) -> str:
    """A workbook stores the id 7 as 7.0."""
    if isinstance(cell, bool) or (isinstance(cell, float) and cell.is_integer()):
        return str(int(cell))
    return "" if cell is None else str(cell).strip()
