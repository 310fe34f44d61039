"""Finds the table in a grid of cells: its header under any title, and its rows without blanks and totals."""

import re
from collections.abc import Collection, Sequence
from functools import cache
from statistics import median_high

import numpy as np
import pyarrow.compute as pc

from gridloss.arrays import take
from gridloss.columns.layers import LAYERS
from gridloss.columns.words import ALIASES, COORDINATES, TIME_PARTS
from gridloss.findings import Kind
from gridloss.read.formats.limits import check_limit
from gridloss.read.formats.sheet import Report, Sheet, as_text, holds, is_numeric, matches
from gridloss.read.names import key, split_unit, unit_named
from gridloss.text import some_of

ROWS_SEARCHED = 60
UNNAMED = "(unnamed)"
_TOTAL = r"(sub|gran |grand )?(total|totales|totais|totals|suma|soma|sum)( general| geral)?\s*:?"

NOT_DATA = Kind(
    "rows_skipped",
    "repaired",
    "Rows {rows} are totals, remarks or repeats of the header, and were left out.",
    "Las filas {rows} son totales, comentarios o repeticiones del encabezado, y se omitieron.",
)


def find_header(rows: Sequence[Sequence[str]], expected: Collection[str] = ()) -> tuple[int, list[str]]:
    """How many rows come before the data, and the headers. `expected` are headers that the study names."""
    rows = [[cell.strip().strip("\ufeff") for cell in row] for row in rows[:ROWS_SEARCHED]]
    filled = [sum(map(bool, row)) for row in rows]
    if not any(filled):
        return len(rows), []
    usual = median_high([count for count in filled if count][-20:])

    def likeness(number: int) -> float:
        recognised = known_headers(rows[number], expected)
        # The column of times, or of row numbers, often has no header.
        corner = usual > 1 and len(rows[number]) == usual and not rows[number][0] and all(rows[number][1:])
        return recognised + 1.5 * (filled[number] + corner >= usual) + 0.1 * (filled[number] > 0)

    first = max(range(len(rows)), key=likeness)
    headers = rows[first]
    check_limit("columns", len(headers))
    above = rows[first - 1] if first else []
    below = rows[first + 1] if first + 1 < len(rows) else []
    named = [header for header in headers if header]
    if len(set(named)) < len(named) and sum(map(bool, above)) > 1:
        headers = _joined(_carried(above), headers)
    elif _continues_header(below, _vocabulary()):
        headers, first = _joined(_carried(headers, below), below), first + 1
    return first + 1, _unique(headers)


def known_headers(row: Sequence[str], expected: Collection[str] = ()) -> int:
    """How many of a row's cells are names of columns."""
    known, stated = (
        _vocabulary(),
        {key(part) for header in expected for part in (header, *re.split(r"\+| - ", header))} - {""},
    )
    names = [name for name in map(str.strip, row[:50]) if name and not name.endswith(":") and not name[0].isdigit()]
    return sum(key(name) in stated or key(name) in known or split_unit(name)[0] in known for name in names)


def tidy(sheet: Sheet, report: Report) -> Sheet:
    """The sheet without empty rows, unnamed empty columns, and rows that are not data."""
    for header in [header for header in sheet.cells if header.strip() == UNNAMED]:
        if as_text(sheet.cells[header]).null_count == len(sheet):
            del sheet.cells[header]
    if not sheet.cells or not len(sheet):
        return sheet.take(np.zeros(0, int))
    # Only a row whose first cell is odd needs a closer look; that keeps a clean file of millions of rows quick.
    name, first = next(iter(sheet.cells.items()))
    if is_numeric(first):
        odd = holds(first.is_null())
    else:
        encoded = as_text(first).dictionary_encode()
        strange = matches(encoded.dictionary, _TOTAL + r"|#.*|[[:punct:]–—]+") | holds(
            pc.equal(encoded.dictionary, name.strip())
        )
        odd = take(strange, encoded.indices.fill_null(-1).to_numpy(), missing=True)
    odd = odd | (np.arange(len(sheet)) >= len(sheet) - 8)
    suspects = np.flatnonzero(odd)
    blank, remark = _not_data(sheet.take(suspects))
    if remark.any():
        report.add(NOT_DATA, rows=some_of(sheet.rows[suspects[remark]]))
    dropped = suspects[blank | remark]
    return sheet.take(np.delete(np.arange(len(sheet)), dropped)) if len(dropped) else sheet


def _not_data(sheet: Sheet) -> tuple[np.ndarray, np.ndarray]:
    texts = {header: as_text(cells) for header, cells in sheet.cells.items()}
    filled = sum(holds(text.is_valid()).astype(int) for text in texts.values())
    leading = pc.coalesce(*list(texts.values())[:3])
    repeated = np.logical_and.reduce([holds(pc.equal(texts[name], name.strip())) for name in list(texts)[:2]])
    alone = (filled == 1) & (len(texts) > 1)
    prose = alone & matches(leading, r"(?s).*[a-z]{3}.*\s.*")
    footer = np.logical_and.accumulate((prose | (filled == 0))[::-1])[::-1] & prose
    # A rule under the header, or a row of dashes for "no unit".
    ruled = np.logical_and.reduce(
        [~holds(pc.match_substring_regex(text, r"[^[:punct:]–— ]")) for text in texts.values()]
    )
    return ruled, repeated | footer | matches(leading, _TOTAL) | (alone & matches(leading, "#.*"))


def _continues_header(row: Sequence[str], known: set[str]) -> bool:
    """Whether the row under the header holds its units, or the quantities under each feeder's name."""
    cells = [cell for cell in row if cell.strip("-–[]()")]
    if not cells or any(re.search(r"\d", cell) for cell in cells):
        return False
    units = [cell for cell in cells if len(cell) > 1 and (unit_named(cell) or split_unit(cell)[1])]
    return (
        (all(map(unit_named, cells)) and "" in row)
        or len(units) * 2 >= len(cells)
        or (len(set(cells)) < len(cells) and all(key(cell) in known for cell in cells))
    )


def _carried(row: Sequence[str], below: Sequence[str] | None = None) -> list[str]:
    """A merged cell's text in each of the columns that it spans."""
    carried, last = [], ""
    for number, cell in enumerate(row):
        last = cell or last
        spans = below is None or (number < len(below) and below[number])
        carried.append(last if spans else cell)
    return carried


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    width = max(len(upper), len(lower))
    upper, lower = [*upper, *[upper[-1]] * width][:width], [*lower, *[""] * width][:width]
    return [f"{top} ({low})" if top and low else top or low for top, low in zip(upper, lower, strict=True)]


def _unique(headers: Sequence[str]) -> list[str]:
    """A repeated header gets trailing spaces: it stays a name of its own, and still reads the same."""
    seen: dict[str, int] = {}
    unique = []
    for header in (" ".join(header.split()) or UNNAMED for header in headers):
        seen[header] = seen.get(header, -1) + 1
        unique.append(header + " " * seen[header])
    return unique


@cache
def _vocabulary() -> set[str]:
    names = [name for table in LAYERS.values() for column in table.columns for name in (column.name, *column.aliases)]
    for group in (ALIASES, TIME_PARTS, COORDINATES):
        names += [*group, *(alias for aliases in group.values() for alias in aliases)]
    keys = {key(name) for name in [*names, "generator", "customer", "category", "stratum"]}
    # A single letter or a number is more often a value than a header.
    return {name for name in keys if len(name) > 1 and not name.isdigit()} | {"p", "q", "x", "y"}
