"""A file's cells before they mean anything, and how to say what is wrong with them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridloss.findings import Findings, Kind
from gridloss.text import Text, some_of

# Starts a cell that was stored as a number in a column of text, so that its point is never taken for a thousands mark.
STORED_NUMBER = "\ue000"
MOST_ROWS_NAMED = 20

_ROW = Text("Row {row}, column `{header}`: ", "Fila {row}, columna `{header}`: ")
_MORE_ROWS = Text(
    "The same holds for {count:,} more rows of column `{header}`.",
    "Lo mismo ocurre en otras {count:,} filas de la columna `{header}`.",
)


class Refusal(Exception):
    """A file cannot be read any further."""

    def __init__(self, kind: Kind, **values: Any) -> None:
        super().__init__(kind.code)
        self.kind, self.values = kind, values


@dataclass
class Sheet:
    """One table or layer of one file. `rows` numbers its rows as the user's own program does.

    `uncalculated` names, under each header, the cells whose formula was saved with no value.
    """

    file: str
    name: str
    cells: dict[str, pa.Array]
    rows: np.ndarray
    separator: str = ""
    geometry: np.ndarray | None = None
    crs: Any = None
    uncalculated: dict[str, list[str]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, positions: np.ndarray) -> "Sheet":
        return replace(
            self,
            cells={header: cells.take(positions) for header, cells in self.cells.items()},
            rows=self.rows[positions],
            geometry=None if self.geometry is None else self.geometry[positions],
        )


@dataclass
class Report:
    """Records findings about one file of one table."""

    findings: Findings
    layer: str
    file: str
    rows: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    ids: np.ndarray | None = None

    def add(self, kind: Kind, id: Any = "", **values: Any) -> None:
        self.findings.add(kind, self.layer, id, file=self.file, **values)

    def cells(self, kind: Kind, wrong: np.ndarray, header: str, cells: pa.Array, **values: Any) -> None:
        """A finding for each of the first wrong cells, and a count of the rest."""
        positions, header = np.flatnonzero(wrong), header.strip()
        placed = Kind(kind.code, kind.severity, _ROW.en + kind.en, _ROW.es + kind.es)
        first = positions[:MOST_ROWS_NAMED]
        for position, cell in zip(first, as_text(cells.take(first)).to_pylist(), strict=True):
            element = "" if self.ids is None else self.ids[position] or ""
            scope = {"in_rows": self.rows[[position]]} | values
            self.add(placed, element, row=str(self.rows[position]), header=header, value=(cell or "")[:60], **scope)
        if len(positions) > MOST_ROWS_NAMED:
            more = Kind(kind.code, kind.severity, _MORE_ROWS.en, _MORE_ROWS.es)
            rest = positions[MOST_ROWS_NAMED:]
            self.add(more, count=len(rest), header=header, ids=self.ids_at(rest), in_rows=self.rows[rest])

    def ids_at(self, rows: np.ndarray) -> str:
        """The elements of those rows, as the scope of a finding. One with no id is listed as an empty name."""
        return some_of([""] if self.ids is None else [name or "" for name in self.ids[rows]])

    @contextmanager
    def refusals(self) -> Iterator[None]:
        """Record a `Refusal` and carry on after the block."""
        try:
            yield
        except Refusal as refusal:
            self.add(refusal.kind, **refusal.values)


def is_numeric(cells: pa.Array) -> bool:
    return bool(pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type) or pa.types.is_decimal(cells.type))


def holds_numbers(cells: pa.Array) -> bool:
    """Whether most of a column's first cells are numbers, stored or written."""
    sample = as_text(cells.drop_null()[:200]).drop_null()
    return bool(matches(sample, r"[-+]?[\d.,\s\x{a0}]*\d").sum() * 2 > len(sample))


def as_text(cells: pa.Array) -> pa.Array:
    """The cells as trimmed text, null where empty. A whole number is written without a point."""
    if pa.types.is_floating(cells.type):
        numbers = cells.to_numpy(zero_copy_only=False)
        whole = (np.abs(numbers) < 2**62) & (numbers == np.round(numbers))
        integers = pa.array(np.where(whole, numbers, 0).astype(np.int64)).cast(pa.string())
        return integers if whole.all() else pc.if_else(whole, integers, pa.array(numbers, from_pandas=True).cast("str"))
    text = pc.utf8_trim(cells.cast(pa.string()), " \t\r\n\xa0\u202f\u200b\ufeff" + STORED_NUMBER)
    empty = pc.equal(text, "")
    return pc.if_else(empty, None, text) if pc.any(empty).as_py() else text


def distinct(cells: pa.Array) -> tuple[pa.Array, np.ndarray]:
    """The different texts of a column, and each cell's place among them: -1 where it is empty."""
    encoded = cells if pa.types.is_dictionary(cells.type) else as_text(cells).dictionary_encode()
    return encoded.dictionary, encoded.indices.fill_null(-1).to_numpy()


def holds(test: pa.Array) -> np.ndarray:
    """An arrow test as a numpy mask, false where the cell is empty."""
    return test.fill_null(False).to_numpy(zero_copy_only=False)


def matches(text: pa.Array, pattern: str) -> np.ndarray:
    return holds(pc.match_substring_regex(text, f"^(?:{pattern})$", ignore_case=True))
