"""Parts a large file's rows into the plain ones, which go to disk as numbers, and a sample that is kept as written.

A plain row has a meter, a time and bare numbers. The sample has every other row, and a plain one for each different
meter and time. So the usual reader finds in the sample all that it would in the file, and what each label means.
"""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridloss.arrays import take
from gridloss.columns.spec import Column
from gridloss.findings import Findings
from gridloss.read.cells import numbers
from gridloss.read.cells.values import written_exactly
from gridloss.read.formats.parquet import decoded
from gridloss.read.formats.sheet import Report, Sheet, as_text, holds, is_numeric, matches
from gridloss.read.series.shelf import Shelf
from gridloss.read.tables.skipping import without_skipped
from gridloss.read.tables.unused import is_unfit, state_headers
from gridloss.settings.source import Options

# The reader judges a file's stamps by this many first rows, and its decimal mark by fewer.
FIRST_ROWS = 5000
_ROWS_FOR_MARK = 2000


class Labels:
    """Numbers the different values of some columns, as they first come. `places` has the plain row that shows each."""

    def __init__(self, headers: list[str]) -> None:
        self.headers = headers
        self.places = np.zeros(0, np.int64)
        self._known = pa.array([], pa.string())

    def number(self, sheet: Sheet, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row's number, and the rows that show a value for the first time. No cell may be empty."""
        local = _codes(sheet.cells[self.headers[0]])
        for header in self.headers[1:]:
            codes = _codes(sheet.cells[header])
            local = _codes(pa.array(local.astype(np.int64) * (int(codes.max()) + 1) + codes))
        first = _first_of_each(local)
        parts = [as_text(sheet.cells[header].take(first)).fill_null("") for header in self.headers]
        texts = pc.binary_join_element_wise(*parts, "\n")
        encoded = pa.concat_arrays([self._known, texts]).dictionary_encode()
        found = encoded.indices.to_numpy()[len(self._known) :]
        different, shown = np.unique(found, return_index=True)
        new = first[shown[different >= len(self._known)]]
        self._known = encoded.dictionary
        self.places = np.append(self.places, places[new])
        number = np.zeros(local.max() + 1, np.int32)
        number[local[first]] = found
        return number.take(local), new


class Condensed:
    """One long sheet, given in batches. A row's `place` orders it as the whole sheet would."""

    def __init__(self, keys: list[str], times: list[str], values: list[str], options: Options) -> None:
        self.meters = Labels(keys)
        self.stamps = Labels(times)
        self.values = {header: f"value_{number}" for number, header in enumerate(values)}
        self.shelf = Shelf(stamp=np.int32, place=np.int64, **dict.fromkeys(self.values.values(), float))
        self.count = 0
        self._options = options
        self._marks: dict[str, str | None] = dict.fromkeys(values, options.decimal)
        self._heard: set[str] = set()
        self._sheets: list[Sheet] = []
        self._places: list[np.ndarray] = []
        self._is_odd: list[np.ndarray] = []
        self._sampled: list[np.ndarray] = []

    def add(self, sheet: Sheet, places: np.ndarray) -> None:
        if not len(sheet):
            return
        in_sample = np.zeros(len(sheet), bool)
        in_sample[: max(FIRST_ROWS - self.count, 0)] = True
        self.count += len(sheet)
        is_odd = self._is_marked(sheet)
        self._sample_unused(sheet, in_sample)
        values = {}
        for header, name in self.values.items():
            values[name] = self._numbers(sheet.cells[header], header, is_odd, in_sample)
        for header in (*self.meters.headers, *self.stamps.headers):
            if sheet.cells[header].null_count:
                is_odd |= holds(sheet.cells[header].is_null())
        if not is_odd.all():
            self._shelve(sheet, places, values, is_odd, in_sample)
        rows = np.flatnonzero(in_sample | is_odd)
        self._keep(sheet.take(rows), places[rows], is_odd[rows])

    def sample(self) -> tuple[Sheet, np.ndarray, np.ndarray]:
        """The rows that were kept, in order; the place of each; and whether it is odd, and so not on the shelf."""
        # Of a row that was kept twice, the cells as written come first.
        places, first = np.unique(np.concatenate(self._places), return_index=True)
        cells = {}
        for header in self._sheets[0].cells:
            parts = [sheet.cells[header] for sheet in self._sheets]
            is_alike = len({part.type for part in parts}) == 1
            cells[header] = pa.concat_arrays(parts if is_alike else [*map(written_exactly, parts)])
        rows = np.concatenate([sheet.rows for sheet in self._sheets])
        whole = replace(self._sheets[0], cells=cells, rows=rows)
        return whole.take(first), places, np.concatenate(self._is_odd)[first]

    def sampled(self) -> np.ndarray:
        """The plain rows of the sample, as the shelf has them."""
        return np.concatenate(self._sampled)

    def sample_every_row_at(self, is_wanted: np.ndarray, row_bits: int) -> None:
        """Add the shelf's rows with those stamps, made anew from their labels and numbers."""
        sample, places, _ = self.sample()
        for _, group in self.shelf.groups():
            found = group[is_wanted[group["stamp"]]]
            cells = {header: pa.nulls(len(found), column.type) for header, column in sample.cells.items()}
            for labels, number in ((self.meters, found["meter"]), (self.stamps, found["stamp"])):
                shown = np.searchsorted(places, labels.places[number])
                cells |= {header: sample.cells[header].take(shown) for header in labels.headers}
            sheet = replace(sample, cells=cells | self.cells_of(found), rows=found["place"] % 2**row_bits)
            self._keep(sheet, found["place"], np.zeros(len(found), bool))

    def cells_of(self, group: np.ndarray) -> dict[str, pa.Array]:
        """The numbers of some rows of the shelf, under their headers."""
        return {header: pa.array(group[name].copy(), from_pandas=True) for header, name in self.values.items()}

    def _keep(self, sheet: Sheet, places: np.ndarray, is_odd: np.ndarray) -> None:
        self._sheets.append(decoded(sheet))
        self._places.append(places)
        self._is_odd.append(is_odd)

    def _shelve(
        self, sheet: Sheet, places: np.ndarray, values: dict[str, np.ndarray], is_odd: np.ndarray, in_sample: np.ndarray
    ) -> None:
        plain = np.flatnonzero(~is_odd)
        if is_odd.any():
            labels = {header: sheet.cells[header] for header in (*self.meters.headers, *self.stamps.headers)}
            sheet, places = replace(sheet, cells=labels).take(plain), places[plain]
            values = {name: column[plain] for name, column in values.items()}
        meter, new_meters = self.meters.number(sheet, places)
        stamp, new_stamps = self.stamps.number(sheet, places)
        in_sample[plain[new_meters]] = True
        in_sample[plain[new_stamps]] = True
        # The least and the most show whether a column has any value, and with which signs.
        for column in values.values():
            for extreme in (np.fmin, np.fmax):
                in_sample[plain[np.argmax(column == extreme.reduce(column))]] = True
        rows = self.shelf.rows(meter, {"stamp": stamp, "place": places, **values})
        self._sampled.append(rows[in_sample[plain]])
        self.shelf.put(rows)

    def _unused(self, sheet: Sheet) -> list[str]:
        used = {*self.meters.headers, *self.stamps.headers, *self.values}
        return [header for header in sheet.cells if header not in used]

    def _is_marked(self, sheet: Sheet) -> np.ndarray:
        """The rows that `skip` names, or that a column marks as badly read."""
        is_marked = np.full(len(sheet), bool(self._options.skip))
        if self._options.skip:
            numbered = replace(sheet, rows=np.arange(len(sheet)))
            is_marked[without_skipped(numbered, self._options, Report(Findings(), "", "")).rows] = False
        for header in state_headers(self._unused(sheet), self._options):
            is_marked |= is_unfit(sheet.cells[header])
        return is_marked

    def _sample_unused(self, sheet: Sheet, in_sample: np.ndarray) -> None:
        """A column that is not used gets a warning only if it holds something other than zeros."""
        for header in set(self._unused(sheet)) - self._heard:
            encoded = as_text(sheet.cells[header]).dictionary_encode()
            says = np.flatnonzero(~matches(encoded.dictionary, r"[-0.,]*"))[:20]
            in_sample[[encoded.indices.index(int(code)).as_py() for code in says]] = True
            if matches(encoded.dictionary.take(says), r"[-+]?[\d.,]+").any() or len(says) == 20:
                self._heard.add(header)

    def _numbers(self, cells: pa.Array, header: str, is_odd: np.ndarray, in_sample: np.ndarray) -> np.ndarray:
        """The bare numbers of a column. The rows that hold anything else are marked in `is_odd`."""
        if is_numeric(cells):
            values = cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        else:
            cells = cells.cast(pa.string())
            if self._marks[header] is None:
                rows = np.arange(0, len(cells), len(cells) // _ROWS_FOR_MARK + 1)
                in_sample[rows] = True
                self._marks[header] = numbers.survey(cells.take(rows), Column("", "number", ""), None, None).mark
            values = _bare_numbers(cells, self._marks[header])
        is_unread = ~np.isfinite(values)
        if is_unread.any():
            is_odd |= is_unread & holds(cells.is_valid())
        codes = [code.strip().lower() for name in ("p_kw", "q_kvar") for code in self._options.codes.get(name, ())]
        if codes:
            is_odd |= holds(pc.is_in(pc.utf8_lower(as_text(cells)), pa.array(codes)))
        return values


def _codes(cells: pa.Array) -> np.ndarray:
    return (cells if pa.types.is_dictionary(cells.type) else cells.dictionary_encode()).indices.to_numpy()


def _first_of_each(codes: np.ndarray) -> np.ndarray:
    """The row at which each code first stands, in order."""
    highest = np.maximum.accumulate(codes)
    first = np.searchsorted(highest, np.arange(highest[-1] + 1, dtype=codes.dtype))
    # Codes are nearly always given out as they come.
    if (codes[first] == np.arange(len(first))).all():
        return first
    first[:] = -1
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return np.sort(first[first >= 0])


def _bare_numbers(cells: pa.Array, mark: str | None) -> np.ndarray:
    """NaN in each cell that is more than digits with that decimal mark. With no mark, only whole numbers are read."""
    if mark != ".":
        validity, offsets, text = cells.buffers()
        marks = bytes.maketrans(b",.", b".x" if mark else b"xx")
        text = pa.py_buffer(text.to_pybytes().translate(marks) if text else b"")
        cells = pa.Array.from_buffers(pa.string(), len(cells), [validity, offsets, text], offset=cells.offset)
    try:
        return cells.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        encoded = cells.dictionary_encode()
        texts = pc.ascii_trim(encoded.dictionary, " ")
        values = pc.if_else(matches(texts, r"-?\d+(\.\d+)?"), texts, None).cast(pa.float64())
        return take(values.to_numpy(zero_copy_only=False), encoded.indices.fill_null(-1), missing=np.nan)
