"""What can be seen in one of a user's files before knowing what it is: its name, its drawing and its columns."""

import re
from collections.abc import Callable, Container
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridloss.columns.spec import InputTable
from gridloss.columns.words import BILL_MONTH, NO_VALUE
from gridloss.findings import Findings
from gridloss.read.formats.sheet import Report, Sheet, as_text
from gridloss.read.names import tokens
from gridloss.read.tables.headers import find_header_of
from gridloss.read.tables.sources import Entry

SAMPLE_ROWS = 300
# Real columns have faults, so a test holds when this share of the cells passes it.
MOST = 0.8
_PLACEHOLDERS = {*NO_VALUE, "not_available", "not available", "no disponible", "no aplica", "sin informacion"} - {"na"}
_ROW_NUMBER = re.compile(r"(object ?id|ogc fid|fid|oid|gid|index|item|fila)( \d)?")


def quiet() -> Report:
    """A report that nobody reads: for trying a reading."""
    return Report(Findings(), "", "")


def spelled(name: str) -> str:
    """A name's words in lower case, with spaces between them: "RedBT_2" is "red bt 2"."""
    return " ".join(tokens(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)))


def spread(count: int, most: int = SAMPLE_ROWS) -> np.ndarray:
    """Up to `most` positions, evenly spread over `count` rows."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).astype(int))


def bare(name: str) -> str:
    """An id without its leading zeros, which Excel drops."""
    return name.lstrip("0") or "0"


class Cells:
    """One column of a file. Tests look at a sample of its filled cells."""

    def __init__(self, header: str, cells: pa.Array) -> None:
        self.header = header
        self.words = spelled(header)
        self._cells = cells

    @cached_property
    def text(self) -> pa.Array:
        return as_text(self._cells)

    @cached_property
    def sample(self) -> list[str]:
        filled = self.text.drop_null()
        cells = filled.take(spread(len(filled))).to_pylist()
        return [cell for cell in cells if cell.lower() not in _PLACEHOLDERS]

    @cached_property
    def filled(self) -> float:
        return 1 - self.text.null_count / len(self.text)

    @cached_property
    def numbers(self) -> np.ndarray:
        """The sample as numbers, NaN where a cell is none. A unit after the number does not count."""
        found = (re.fullmatch(r"(-?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?) ?[a-z]{0,4}", cell.lower()) for cell in self.sample)
        return np.array([float(number[1].replace(",", ".")) if number else np.nan for number in found])

    @cached_property
    def count(self) -> int:
        """How many different values it has."""
        return pc.count_distinct(self.text).as_py()

    @cached_property
    def values(self) -> frozenset[str]:
        return frozenset(self.text.drop_null().unique().to_pylist())

    @cached_property
    def ids(self) -> frozenset[str]:
        return frozenset(map(bare, self.values))

    @cached_property
    def could_be_ids(self) -> bool:
        return bool(self.sample) and self.share(lambda cell: not re.fullmatch(r"-?\d+[.,]\d*[1-9]\d*", cell)) > MOST

    @cached_property
    def is_key(self) -> bool:
        """Whether it tells the rows apart."""
        return self.could_be_ids and self.count > MOST * len(self.text)

    @cached_property
    def is_distinctive(self) -> bool:
        """Whether finding its values elsewhere means something. Small numbers are among any ids that count from 1."""
        return self.share(lambda cell: not cell.isdigit() or len(bare(cell)) > 4) >= 0.5

    @property
    def is_row_number(self) -> bool:
        return bool(_ROW_NUMBER.fullmatch(self.words))

    def says(self, pattern: str) -> bool:
        return bool(pattern and re.search(pattern, self.words))

    def share(self, test: Callable[[str], object]) -> float:
        """The share of the sample that passes a test; 0 if none of a dozen cells does, as with most columns."""
        if not any(map(test, self.sample[:: len(self.sample) // 12 + 1])):
            return 0
        passes = {cell: bool(test(cell)) for cell in set(self.sample)}
        return sum(passes[cell] for cell in self.sample) / max(len(self.sample), 1)

    def within(self, ids: Container[str]) -> float:
        """The share of the sample that is among another file's ids."""
        return self.share(lambda cell: bare(cell) in ids)

    def commonest(self) -> str:
        return pd.Series(self.sample).mode()[0]


@dataclass(eq=False)
class File:
    """A file, or one layer or sheet of it. `shapes` are its geometry as written, and `metres` the same in one CRS."""

    entry: Entry
    sheet: Sheet
    settled: InputTable | None = None  # the table that the user says it is
    drawn: str | None = None
    shapes: np.ndarray | None = None
    metres: np.ndarray | None = None
    crs: str | None = None
    crs_like: str = ""  # the file whose CRS it takes, having none
    coordinates: dict[str, str] = field(default_factory=dict)  # the headers that the reader would not find
    place_headers: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.sheet)

    @cached_property
    def name(self) -> str:
        """The words of the layer's name, then of its file's."""
        return spelled(" ".join(dict.fromkeys((self.entry.name, self.entry.path.stem))))

    @cached_property
    def cells(self) -> dict[str, Cells]:
        return {header: Cells(header, cells) for header, cells in self.sheet.cells.items()}

    @property
    def columns(self) -> list[Cells]:
        """Those with a header and values, less the coordinates."""
        named = [cells for header, cells in self.cells.items() if header.strip() and header not in self.place_headers]
        return [cells for cells in named if cells.sample]

    @cached_property
    def months(self) -> Cells | None:
        """The column of months, where each row may be one month's bill."""
        header = find_header_of(self.cells, BILL_MONTH)
        return self.cells[header] if header and self.cells[header].count > 1 else None

    @cached_property
    def keys(self) -> list[Cells]:
        return [cells for cells in self.columns if cells.is_key]
