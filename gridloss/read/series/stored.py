"""Reads customers' series to disk, a few meters at a time: a utility's year of them does not fit in memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.columns.spec import InputTable
from gridloss.findings import Findings
from gridloss.read.series import quality
from gridloss.read.series.file import SeriesFile, keys_of
from gridloss.read.series.large import read_large
from gridloss.read.series.reader import NAMED_BY_FILE, Coverage, on_steps, report_no_readings
from gridloss.read.series.shelf import Shelf
from gridloss.read.series.steps import Meter, Readings, by_name, run_starts
from gridloss.read.tables.reader import NO_PATH, read_sheet
from gridloss.read.tables.sources import chosen_entries, load_entry
from gridloss.scratch import Kept, Scratch
from gridloss.settings.source import Source
from gridloss.text import some_of

HOUR_S = 3600


class _Place(NamedTuple):
    """A meter's `rows` in the array that is `kept`, and its runs of hours with no gap: their `starts` and `lengths`."""

    kept: Kept
    rows: slice
    starts: np.ndarray
    lengths: np.ndarray


@dataclass(frozen=True)
class StoredSeries:
    """`meters` has a row for each, in order, with the columns that name it. Hours start at seconds from 1970."""

    meters: pd.DataFrame
    _places: list[_Place]

    def names(self) -> pd.Series:
        """The files are about customers, whatever their column of ids was taken for."""
        return self.meters["customer"].where(self.meters["customer"].notna(), self.meters["generator"])

    def starts(self, meter: int) -> np.ndarray:
        """Those of the hours that the meter in that row has."""
        _, rows, starts, lengths = self._places[meter]
        before = np.cumsum(lengths) - lengths
        return np.repeat(starts - before * HOUR_S, lengths) + np.arange(0, (rows.stop - rows.start) * HOUR_S, HOUR_S)

    def readings(self, meter: int) -> np.ndarray:
        """A record for each of those hours: its `p_kw` and, if there is any, its `q_kvar`."""
        kept, rows, _, _ = self._places[meter]
        readings = np.empty(rows.stop - rows.start, kept.dtype)
        kept.read_into(readings, int(rows.start))
        return readings


def store_series(source: Source, table: InputTable, findings: Findings, *, timezone: str | None = None) -> StoredSeries:
    """What `read_series` gives by the hour, with the same findings. The table must require a name for each meter."""
    numbers: dict[Meter, int] = {}
    log, scratch = quality.Log(), Scratch()
    places: dict[int, _Place] = {}
    for readings in _by_meter(source, table, findings, timezone, numbers):
        hourly = on_steps(readings, source, table, HOUR_S, timezone, log)
        if len(hourly.start):
            places |= _kept(hourly, scratch)
    meters = list(numbers)
    log.record(findings, table.name, meters, timezone)
    if not places:
        report_no_readings(table, findings)
    order = sorted(places, key=lambda number: by_name(meters[number]))
    names = pd.DataFrame([meters[number] for number in order], columns=keys_of(table), dtype=object)
    return StoredSeries(names, [places[number] for number in order])


def _kept(hourly: Readings, scratch: Scratch) -> dict[int, _Place]:
    records = np.empty(len(hourly.start), [(name, float) for name in hourly.values])
    for name, column in hourly.values.items():
        records[name] = column
    kept = scratch.keep(records)
    runs = run_starts(hourly.meter, hourly.start - np.arange(0, len(records) * HOUR_S, HOUR_S))
    starts, lengths = hourly.start[runs], np.diff(runs, append=len(records))
    places = {}
    for own in np.split(np.arange(len(runs)), run_starts(hourly.meter[runs])[1:]):
        rows = slice(runs[own[0]], runs[own[-1]] + lengths[own[-1]])
        places[int(hourly.meter[rows.start])] = _Place(kept, rows, starts[own], lengths[own])
    return places


def _by_meter(
    source: Source, table: InputTable, findings: Findings, timezone: str | None, numbers: dict[Meter, int]
) -> Iterator[Readings]:
    """All the readings of a few meters at a time, from every file. Each meter is given its place in `numbers`."""
    coverage, named = Coverage(table), []

    def numbered(file: SeriesFile, groups: Iterable[Readings]) -> Iterator[Readings]:
        coverage.add(file)
        meters = file.meters
        if not any(map(any, meters)) and file.is_timed.any():
            meters = [(file.sheet.name, *meters[0][1:])]
            named.append(file.sheet.name)
        number = np.array([numbers.setdefault(meter, len(numbers)) for meter in meters])
        return (readings._replace(meter=number[readings.meter]) for readings in groups)

    quantities = [column.name for column in table.columns if column.type == "number"]
    shelf = None
    waiting: Iterable[Readings] = ()
    # The last file waits, since a file that is the only one has whole meters already.
    for count, (file, groups) in enumerate(_files(source, table, findings, timezone)):
        if count:
            shelf = shelf or Shelf(start=np.int64, step=np.int32, **dict.fromkeys(quantities, float))
            _put(waiting, shelf, quantities)
        waiting = numbered(file, groups)
    if shelf:
        _put(waiting, shelf, quantities)
        waiting = (_taken(group, quantities) for _, group in shelf.groups())
    yield from waiting
    coverage.report_missing()
    if named:
        findings.add(NAMED_BY_FILE, table.name, name=keys_of(table)[0], names=some_of(named))


def _files(
    source: Source, table: InputTable, findings: Findings, timezone: str | None
) -> Iterator[tuple[SeriesFile, Iterable[Readings]]]:
    if not source.path:
        findings.add(NO_PATH, table.name)
    findings.files[table.name] = some_of(path.name for path in source.path)
    chosen = ((entry, options) for options in source.parts() for entry in chosen_entries(options, table, findings))
    for entry, options in chosen:
        if large := read_large(entry, table, options, findings, timezone):
            yield from ((part.file, part.groups(HOUR_S)) for part in large)
            continue
        for whole, stated, report in load_entry(entry, options, table.name, findings):
            for part in read_sheet(whole, table, stated, report, timezone, series=True):
                file = SeriesFile(*part, table)
                yield file, [file.readings(HOUR_S)]


def _put(groups: Iterable[Readings], shelf: Shelf, quantities: list[str]) -> None:
    for readings in groups:
        values = {name: readings.values.get(name, np.nan) for name in quantities}
        shelf.put(shelf.rows(readings.meter, {"start": readings.start, "step": readings.step, **values}))


def _taken(group: np.ndarray, quantities: list[str]) -> Readings:
    values = {name: group[name].copy() for name in quantities if not np.isnan(group[name]).all()}
    return Readings(group["meter"].copy(), group["start"].copy(), group["step"].astype(np.int64), values).in_order()
