"""Reads a large file of customers' readings in batches, to the same readings and findings as if it were read whole.

A file with errors, or one whose rows mean something only beside their neighbours, is left to the usual reader.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from gridloss.columns.spec import InputTable
from gridloss.findings import Findings
from gridloss.read.cells.swapped import PERHAPS_SWAPPED, SWAPPED_BACK
from gridloss.read.formats import batches, frame
from gridloss.read.formats.batches import NeedsWholeFile
from gridloss.read.formats.grid import drop_blank_columns, tidy
from gridloss.read.formats.parquet import decoded
from gridloss.read.formats.sheet import Refusal, Report, Sheet
from gridloss.read.series.active import find_active, with_active
from gridloss.read.series.condensing import FIRST_ROWS, Condensed
from gridloss.read.series.file import SeriesFile
from gridloss.read.series.steps import Readings, to_times
from gridloss.read.tables.conform import CARRIED_DOWN, conform, more_numbers
from gridloss.read.tables.headers import match_headers
from gridloss.read.tables.long import widen_tags
from gridloss.read.tables.skipping import without_skipped
from gridloss.read.tables.sources import Entry
from gridloss.read.tables.totals import without_totals
from gridloss.read.tables.unused import state_headers
from gridloss.read.tables.wide import Wide, find_wide
from gridloss.read.tables.written import report_guesses
from gridloss.settings.source import Options

# A row's place is its number in the file, in this many bits, under that of its column, from 1, in a wide file.
_ROW_BITS = 40
# How much smaller than its text a packed file may be, and still be worth reading in batches.
_PACKING = 8
_NEAR_CLOCK_CHANGE_S = 2 * 3600
_BY_NEIGHBOURS = {CARRIED_DOWN.code, SWAPPED_BACK.code, PERHAPS_SWAPPED.code}


class LargeFile:
    """One long form of a file. `file` is its sample, as the usual reader read it."""

    def __init__(
        self, condensed: Condensed, table: InputTable, options: Options, report: Report, timezone: str | None
    ) -> None:
        self._condensed = condensed
        self._table = table
        self._is_apart = _stamps_apart(condensed, table, options, timezone)
        if self._is_apart.any():
            condensed.sample_every_row_at(self._is_apart, _ROW_BITS)
        sample, places, is_odd = condensed.sample()
        sheet, kept = _rows_of_data(sample, places, condensed.count, options, report)
        self._active = find_active(sheet, table, options, report)
        sheet = self._active.applied_to(sheet)
        part = conform(sheet, table, self._active.options, report, timezone, series=True)
        self.file = SeriesFile(part, sheet, self._active.options, report, table)
        if report.findings.has_errors or report.findings.codes() & _BY_NEIGHBOURS:
            raise NeedsWholeFile

        places, is_odd = places[kept], is_odd[kept]
        self._meter = self.file.numbers[_positions(condensed.meters.places, places)]
        self._seconds = self.file.seconds[_positions(condensed.stamps.places, places)]
        if len(np.unique(self._meter)) < len(self._meter):  # one meter is written in two ways
            raise NeedsWholeFile
        self._places = places
        self._is_odd = is_odd
        self._rows = self.file.rows()

    def groups(self, target: int) -> Iterator[Readings]:
        """A few whole meters at a time, as `SeriesFile.readings` gives them all."""
        on_shelf = np.full(len(self.file.meters), -1)
        on_shelf[self._meter] = np.arange(len(self._meter))
        odd = self._rows.where(self._is_odd & self.file.is_timed)
        odd = odd.take(np.argsort(on_shelf[odd.meter], kind="stable"))
        odd_meters = on_shelf[odd.meter]
        for numbers, group in self._condensed.shelf.groups():
            first, end = np.searchsorted(odd_meters, [numbers.start, numbers.stop])
            rows = self._plain(group)
            if end > first:
                rows = _together(rows, odd.take(np.arange(first, end)))
            yield self.file.with_steps(rows, target)
        if (odd_meters < 0).any():
            yield self.file.with_steps(odd.where(odd_meters < 0), target)

    def check_sample(self) -> None:
        """The plain rows of the sample must come out of the shelf as the usual reader read them."""
        group = self._condensed.sampled()
        group = group[~self._is_apart[group["stamp"]]]
        found = self._plain(group)
        expected = self._rows.take(_positions(group["place"], self._places))
        pairs = [(found.meter, expected.meter), (found.start, expected.start)]
        pairs += [(column, expected.values[name]) for name, column in found.values.items()]
        if not all(np.array_equal(ours, theirs, equal_nan=True) for ours, theirs in pairs):
            raise NeedsWholeFile

    def _plain(self, group: np.ndarray) -> Readings:
        file, matched = self.file, self.file.part.matched
        cells = self._condensed.cells_of(group)
        if not cells.keys() >= set(self._active.twins):
            raise NeedsWholeFile
        sheet = self._active.applied_to(replace(file.sheet, cells=cells, rows=group["place"]))
        numbers = [match for name, match in matched.items() if self._table[name].type == "number"]
        if any(header not in sheet.cells for match in numbers for header in match.headers):
            raise NeedsWholeFile
        values = file.values(more_numbers(sheet, self._table, matched, file.options), sheet)
        rows = Readings(self._meter[group["meter"]], self._seconds[group["stamp"]], np.zeros(len(group), int), values)
        if not self._is_apart.any():
            return rows
        apart = np.flatnonzero(self._is_apart[group["stamp"]])
        in_sample = _positions(group["place"][apart], self._places)
        rows.start[apart] = file.seconds[in_sample]
        is_timed = np.ones(len(group), bool)
        is_timed[apart] = file.is_timed[in_sample]
        return rows.where(is_timed)


def read_large(
    entry: Entry, table: InputTable, options: Options, findings: Findings, timezone: str | None
) -> list[LargeFile] | None:
    """The file's long forms; or None, with nothing recorded, if it is to be read whole."""
    if entry.format != "text" or frame.is_stored_frame(entry.path):
        return None
    if entry.path.stat().st_size * _PACKING < batches.BATCH_BYTES:
        return None
    report = Report(Findings(findings.files), table.name, entry.label)
    report_guesses(options, report)
    try:
        parts = [
            LargeFile(condensed, table, stated, report, timezone)
            for condensed, stated in _condensed(entry, table, options, report)
        ]
        for part in parts:
            part.check_sample()
    except (NeedsWholeFile, Refusal):
        return None
    findings.extend(report.findings)
    for part in parts:
        part.file.report.findings = findings
    return parts


def _condensed(entry: Entry, table: InputTable, options: Options, report: Report) -> list[tuple[Condensed, Options]]:
    def sheets() -> Iterator[Sheet]:
        return batches.batches(entry.path, entry.member, entry.name, options, report)

    rest = sheets()
    first = list(islice(rest, 2))
    if len(first) < 2 or not first[0].cells:
        raise NeedsWholeFile
    opening = _opening(first[0], sheets())
    if widen_tags(opening, table, options, _unheard()) is not opening:
        raise NeedsWholeFile
    wide = _wide(opening, table, options, report)
    stated = wide.options if wide else options
    parts = [_condenser(long, table, stated) for long in (wide.long_forms(opening) if wide else [opening])]
    for sheet in chain((first.pop(0) for _ in range(2)), rest):
        for part, long in zip(parts, wide.long_forms(sheet) if wide else [sheet], strict=True):
            column = long.cells[wide.name].indices.to_numpy().astype(np.int64) + 1 if wide else 0
            part.add(long, (column << _ROW_BITS) + long.rows)
    if not all(len(part.meters.places) for part in parts):
        raise NeedsWholeFile
    return [(part, stated) for part in parts]


def _opening(first: Sheet, sheets: Iterator[Sheet]) -> Sheet:
    """The first rows, from which the columns are told apart. One that starts empty shows its first cells instead."""
    length = min(len(first), max(FIRST_ROWS // len(first.cells), 20))
    cells = {header: column[:length] for header, column in first.cells.items()}
    empty = [header for header, column in cells.items() if column.null_count == length]
    while empty and (sheet := next(sheets, None)):
        for header in [header for header in empty if sheet.cells[header].null_count < len(sheet)]:
            filled = sheet.cells[header].drop_null()
            cells[header] = filled.take(np.arange(length) % len(filled))
        empty = [header for header in empty if cells[header].null_count == length]
    opening = decoded(replace(first, cells=cells, rows=first.rows[:length]))
    drop_blank_columns(opening)
    return opening


def _wide(opening: Sheet, table: InputTable, options: Options, report: Report) -> Wide | None:
    if find_active(opening, table, options, _unheard()).options is not options:
        return None
    wide = find_wide(opening, table, options, report)
    if wide and (options.skip or state_headers(list(opening.cells), options)):
        raise NeedsWholeFile
    return wide


def _condenser(long: Sheet, table: InputTable, options: Options) -> Condensed:
    active = find_active(long, table, options, _unheard())
    headers: dict[str, list[str]] = {"text": [], "time": [], "number": list(active.twins)}
    for name, match in match_headers(active.applied_to(long), table, active.options, _unheard()).items():
        if not (active.twins and name == "p_kw"):
            headers[table[name].type] += match.headers
    if not all(headers.values()):
        raise NeedsWholeFile
    return Condensed(headers["text"], headers["time"], headers["number"], options)


def _stamps_apart(condensed: Condensed, table: InputTable, options: Options, timezone: str | None) -> np.ndarray:
    """Which stamps are not one instant on every row: near a change of clocks, that depends on the meter's others."""
    sample, places, _ = condensed.sample()
    shown = _positions(condensed.stamps.places, places)
    order = np.argsort(shown)
    report = _unheard()
    sheet, stated = with_active(sample.take(shown[order]), table, options, report)
    part = conform(sheet, table, stated, report, timezone, series=True)
    if report.findings.codes() & _BY_NEIGHBOURS:
        raise NeedsWholeFile
    time = part.frame["time"].array[np.argsort(order)]
    if part.clock is None:
        return time.isna()
    seconds = np.where(time.isna(), 0, time.asi8 // 10**9)
    before, after = (
        to_times(seconds + shift, "UTC").tz_convert(part.clock).tz_localize(None).asi8 // 10**9 - shift
        for shift in (-_NEAR_CLOCK_CHANGE_S, _NEAR_CLOCK_CHANGE_S)
    )
    return time.isna() | (before != after)


def _rows_of_data(
    sample: Sheet, places: np.ndarray, count: int, options: Options, report: Report
) -> tuple[Sheet, np.ndarray]:
    """The sample less its remarks, its totals and what `skip` names; and the positions of the rows that stay."""
    if places[0] >> _ROW_BITS:
        # In a wide file, such a row has no time that can be read, and the file is then read whole.
        return sample, np.arange(len(sample))
    sheet = without_skipped(tidy(sample, report), options, report, rows_unseen=count - len(sample))
    coded = [code for codes in options.codes.values() for code in codes]
    sheet = without_totals(sheet, report, by_sums=False, names=coded)
    return sheet, np.searchsorted(places, sheet.rows)


def _positions(wanted: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Where each of those places is in the sample. One that was left out of it stood for other rows."""
    positions = np.searchsorted(places, wanted).clip(max=len(places) - 1)
    if not len(places) or (places[positions] != wanted).any():
        raise NeedsWholeFile
    return positions


def _together(first: Readings, second: Readings) -> Readings:
    values = {name: np.concatenate([column, second.values[name]]) for name, column in first.values.items()}
    meter, start, step = (np.concatenate(pair) for pair in zip(first[:3], second[:3], strict=True))
    return Readings(meter, start, step, values)


def _unheard() -> Report:
    return Report(Findings(), "", "")
