"""Finds a matrix of 10 × 10 factors, as reports print it, among the cells of a sheet."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gridloss.analyses.fr.columns import INTERVALS

Cells = Sequence[Sequence[str]]

# No FR lies outside this range, while interval numbers from 2 up and powers in kW do.
LEAST_FR, GREATEST_FR = 0.3, 1.9
_MOST_HOLES = 9

_FACTOR = re.compile(r"([01](?:[.,]\d+)?)\s*\*?")
_LABEL = re.compile(r"(?:I([GD])\s*_?)?0?(10|[1-9])(?:\.0)?(?(1)(?!\d).*)", re.IGNORECASE | re.DOTALL)
_LIMIT = re.compile(r"\b([GD])[ _]?m(?:[ií]n|[aá]x)\b\.?", re.IGNORECASE)
_POWER = re.compile(r"[\s:=]*(?:[(\[]([kM]W)[)\]])?[\s:=]*(-?\d[\d.,]*(?<![.,]))\s*([kM]W)?", re.IGNORECASE)


class Block(NamedTuple):
    """`values` are as they stand in the sheet, NaN where a cell is not a factor; `top` and `left` count from 0."""

    cells: Cells
    top: int
    left: int
    values: np.ndarray

    def cell(self, row: int, column: int) -> str:
        inside = 0 <= row < len(self.cells) and 0 <= column < len(self.cells[row])
        return self.cells[row][column] if inside else ""

    def address(self, row: int, column: int) -> str:
        """The spreadsheet's name for a cell of the block."""
        first, second = divmod(self.left + column, 26)
        return f"{chr(64 + first) if first else ''}{chr(65 + second)}{self.top + row + 1}"

    @property
    def corner(self) -> str:
        return self.address(0, 0)

    @property
    def holes(self) -> list[str]:
        return [self.address(row, column) for row, column in np.argwhere(np.isnan(self.values))]

    @property
    def has_decimal_commas(self) -> bool:
        return any("," in self.cell(self.top + r, self.left + c) for r, c in np.ndindex(self.values.shape))


def find_blocks(cells: Cells) -> list[Block]:
    """Every whole matrix; failing that, the one nearest to whole."""
    # Text copied from a PDF has a row in each cell or, taken for CSV, is cut at its decimal commas.
    readings = (cells, [" ".join(row).split() for row in cells], [",".join(row).split() for row in cells])
    unspaced = [[row for row in reading if "".join(row).strip()] for reading in readings]
    found = [blocks for reading in (*readings, *unspaced) if (blocks := _blocks_in(reading))]
    return min(found, key=lambda blocks: len(blocks[0].holes), default=[])


def _blocks_in(cells: Cells) -> list[Block]:
    values = np.full((len(cells), max(map(len, cells), default=0)), np.nan)
    if min(values.shape) < INTERVALS:
        return []
    for number, row in enumerate(cells):
        values[number, : len(row)] = [_factor(cell) for cell in row]
    found = sliding_window_view(np.isfinite(values), (INTERVALS, INTERVALS)).sum(axis=(2, 3))
    if found.max() < INTERVALS**2 - _MOST_HOLES:
        return []
    corners = np.argwhere(found == found.max())[: None if found.max() == INTERVALS**2 else 1]
    return [Block(cells, top, left, values[top : top + INTERVALS, left : left + INTERVALS]) for top, left in corners]


def oriented(block: Block) -> tuple[np.ndarray, bool]:
    """The factors by generation and demand interval, and whether labels told which row is which.

    Unlabelled, generation falls down the side and demand rises along the top. Raises `ValueError` for labels that are
    not 1 to 10 once each.
    """
    span = range(INTERVALS)
    beside = [[block.cell(block.top + r, block.left + c) for r in span] for c in (-1, -2, -3, -4, INTERVALS)]
    # Whole rows, because in pasted text the column labels have no cell under the row labels.
    near = (block.top + r for r in (-1, INTERVALS, -2, INTERVALS + 1, -3))
    across = [list(block.cells[row]) for row in near if 0 <= row < len(block.cells)]
    (row_axis, rows), (column_axis, columns) = _labels(beside), _labels(across)
    # A pivot table has bare numbers for labels, and the name of its rows above theirs.
    if not (row_axis or column_axis) and block.cell(block.top - 1, block.left - 1) == "demand_interval":
        row_axis = "D"
    transposed = row_axis == "D" or column_axis == "G"
    if row_axis and row_axis == column_axis:
        raise ValueError(row_axis)
    generation, demand = (columns, rows) if transposed else (rows, columns)
    factors = np.empty((INTERVALS, INTERVALS))
    order = np.ix_(generation or list(reversed(span)), demand or list(span))
    factors[order] = block.values.T if transposed else block.values
    return factors, bool(generation)


def stated_limits(block: Block, decimal: str | None) -> dict[str, float | str]:
    """Gmin, Gmax, Dmin and Dmax in kW, where the sheet has them. One that could be read two ways stays text."""
    limits: dict[str, float | str] = {}
    for row in block.cells:
        line = " ".join(row)
        for name in _LIMIT.finditer(line):
            power = _POWER.match(line, name.end())
            if power:
                in_mw = (power[1] or power[3] or "").lower() == "mw"
                number = _number(power[2], decimal)
                key = name[1].upper() + ("max" if name[0].rstrip(".").lower().endswith("x") else "min")
                limits.setdefault(key, power[2] if number is None else number * (1000 if in_mw else 1))
    return limits


def _factor(cell: str) -> float:
    written = _FACTOR.fullmatch(cell.strip())
    number = float(written[1].replace(",", ".")) if written else np.nan
    return number if LEAST_FR <= number <= GREATEST_FR else np.nan


def _labels(lines: list[list[str]]) -> tuple[str, list[int]]:
    """The axis, G or D if it is named, and the interval of each place, from the first line of cells that has them."""
    for line in lines:
        labels = [label for cell in line if (label := _LABEL.fullmatch(cell.strip()))]
        axes = {(label[1] or "").upper() for label in labels}
        numbers = [int(label[2]) - 1 for label in labels]
        if sorted(numbers) == list(range(INTERVALS)) and len(axes) == 1:
            return axes.pop(), numbers
        if len(labels) > INTERVALS // 2 and "" not in axes:
            raise ValueError(min(axes))
    return "", []


def _number(text: str, decimal: str | None) -> float | None:
    marks = [mark for mark in text if mark in ".,"]
    if len(set(marks)) == 2 or (len(marks) == 1 and not re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", text)):
        decimal = marks[-1]
    elif len(marks) > 1:
        decimal = "," if marks[0] == "." else "."
    elif marks and decimal is None:
        return None
    try:
        return float(text.replace("." if decimal == "," else ",", "").replace(",", "."))
    except ValueError:
        return None
