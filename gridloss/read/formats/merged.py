"""Gives each cell of a merged range the value that the sheet shows across it."""

from collections.abc import Sequence
from typing import Any

from gridloss.columns.words import ALIASES, MONTHLY_STEMS
from gridloss.findings import Kind
from gridloss.read.formats.sheet import Report
from gridloss.read.formats.xlsx import Cell
from gridloss.read.names import key, split_unit
from gridloss.read.tables.headers import month_in
from gridloss.text import some_of

_AMOUNTS = {key(name) for column in ("kwh", "kvarh", "length_m") for name in ALIASES[column]} | {"length"}

COPIED = Kind(
    "merged_cells_filled",
    "repaired",
    "Cells are merged under {headers} (rows {rows}), and each takes the value that they show.",
    "Hay celdas combinadas bajo {headers} (filas {rows}), y cada una toma el valor que muestran.",
)
AMOUNT = Kind(
    "merged_amount",
    "warning",
    "An energy or a length is merged over several cells under {headers} (rows {rows}). It counts once, in the first "
    "cell, and the others are empty. Unmerge them and give each its own value.",
    "Una energía o un largo está combinado en varias celdas bajo {headers} (filas {rows}). Cuenta una vez, en la "
    "primera, y las demás quedan vacías. Sepárelas y dé a cada una su valor.",
)


def fill_merged(
    rows: list[list[Any]], merges: Sequence[tuple[Cell, Cell]], first: int, headers: list[str], report: Report
) -> list[int]:
    """Fill the ranges from row `first` on, in place. Returns the rows that are only a heading across the table."""
    headings = []
    changed: dict[Kind, list[Cell]] = {COPIED: [], AMOUNT: []}
    # A row with no cell of its own only makes the one above it taller.
    is_own = [any(cell != "" for cell in row) for row in rows] if merges else []
    for (top, left), (bottom, right) in sorted(merges):
        if not (first <= top < len(rows) and left < len(headers)) or (value := rows[top][left]) == "":
            continue
        is_text = isinstance(value, str) and not value[:1].isdigit()
        if is_text and (right - left) * 2 >= len(headers) and sum(cell != "" for cell in rows[top]) == 1:
            headings.append(top)
            continue
        # A text merged sideways is only wide.
        columns = [left] if is_text else range(left, min(right + 1, len(headers)))
        cells = [(row, column) for row in range(top, min(bottom + 1, len(rows))) if is_own[row] for column in columns]
        if len(cells) < 2:
            continue
        kind = AMOUNT if not is_text and _adds_up(headers[left]) else COPIED
        changed[kind].append((top, left))
        for row, column in cells if kind is COPIED else ():
            rows[row][column] = value
    for kind, cells in changed.items():
        if cells:
            names = dict.fromkeys(f"`{headers[column].strip()}`" for _, column in cells)
            report.add(kind, headers=some_of(names), rows=some_of(dict.fromkeys(row + 1 for row, _ in cells)))
    return headings


def _adds_up(header: str) -> bool:
    """Whether a value over several cells may be their sum, as a bill for two months is."""
    stem, unit = split_unit(header)
    if unit:
        return unit.quantity in ("energy", "reactive_energy", "length")
    return stem in _AMOUNTS or month_in(header, MONTHLY_STEMS["kwh"]) is not None
