"""A sheet is read as a full rectangle, so one stray cell far from the table could take all the memory."""

import re
from collections.abc import Iterator

from gridloss.findings import Kind
from gridloss.read.formats.limits import LIMITS, TOO_LARGE, check_limit
from gridloss.read.formats.sheet import Refusal
from gridloss.read.formats.xlsx import Cell, place_of

# A large table may have many gaps. This many empty cells for each filled one are no table.
_MOST_EMPTY_EACH = 50

_STATED_CORNER = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]{1,3})(\d{1,9})"')
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c [^<>]*?\br=["']([A-Z]{1,7}\d{1,10})["'][^<>]*(?<!/)>(?!</)""")
_OPENDOCUMENT_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s/>])([^<>]*)>")
_REPEATED = re.compile(rb'-repeated="(\d{1,10})"')

STRAY = Kind(
    TOO_LARGE.code,
    "error",
    "The sheet {sheet!r} reaches row {row} and column {column}, but has only {count:,} cells with a value. A stray "
    "cell, perhaps just a space, lies far from the table: delete the rows below it and the columns to its right.",
    "La hoja {sheet!r} llega a la fila {row} y a la columna {column}, pero solo tiene {count:,} celdas con valor. Hay "
    "una celda suelta, quizá solo un espacio, lejos de la tabla: elimine las filas bajo la tabla y las columnas a su "
    "derecha.",
)


def _check_extent(sheet: str, last: Cell, filled: int) -> None:
    """`last` is the rectangle's far corner, and `filled` the number of its cells that have a value."""
    row, column = last
    cells = (row + 1) * (column + 1)
    if _is_too_empty(cells, filled):
        raise Refusal(STRAY, sheet=sheet, row=str(row + 1), column=_letters(column), count=filled)
    check_limit("cells", cells)


def check_xlsx(sheet: str, content: bytes) -> None:
    """The corner that a sheet states may be wrong, and counts cells that only have a format. It is a first guess."""
    if corner := _STATED_CORNER.search(content, 0, 4096):
        row, column = place_of((corner[1] + corner[2]).decode())
        cells = (row + 1) * (column + 1)
        far_beyond = rb""" r=["'](?:[A-Z]{%d}|[A-Z]+\d{%d})""" % (len(corner[1]) + 1, len(corner[2]) + 1)
        is_usual = cells <= LIMITS["cells"] and not _is_too_empty(cells, content.count(b"</c>"))
        if is_usual and not re.search(far_beyond, content):
            return
    last_row = last_column = filled = 0
    for cell in _FILLED_CELL.finditer(content):
        row, column = place_of(cell[1].decode())
        last_row = max(last_row, row)
        last_column = max(last_column, column)
        filled += 1
    _check_extent(sheet, (last_row, last_column), filled)


def check_opendocument(content: bytes) -> None:
    for sheet, last, filled in _opendocument_extents(content):
        _check_extent(sheet, last, filled)


def _opendocument_extents(content: bytes) -> Iterator[tuple[str, Cell, int]]:
    """A row or a cell that is repeated is written once, and counts once as filled."""
    sheet = ""
    rows = columns = last_row = last_column = filled = 0
    for tag in _OPENDOCUMENT_TAG.finditer(content):
        kind, about = tag.groups()
        repeated = _REPEATED.search(about)
        times = int(repeated[1]) if repeated else 1
        if kind == b"table":
            yield sheet, (last_row, last_column), filled
            sheet = b"".join(re.findall(rb'table:name="([^"]*)"', about)).decode(errors="replace")
            rows = last_row = last_column = filled = 0
        elif kind == b"table-row":
            rows += times
            columns = 0
        else:
            columns += times
            if b"value" in about or b"formula" in about:
                last_row = rows - 1
                last_column = max(last_column, columns - 1)
                filled += 1
    yield sheet, (last_row, last_column), filled


def _is_too_empty(cells: int, filled: int) -> bool:
    return cells - filled > max(LIMITS["empty_cells"], _MOST_EMPTY_EACH * filled)


def _letters(column: int) -> str:
    """Column 0 is A, and 26 is AA."""
    before, last = divmod(column, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)
