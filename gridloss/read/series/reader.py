"""Reads measurements into one row for each meter and step."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from gridloss.columns.spec import InputTable
from gridloss.findings import Findings, Kind
from gridloss.read.series import quality
from gridloss.read.series.file import SeriesFile, keys_of
from gridloss.read.series.steps import Meter, Readings, by_name, to_step, to_times
from gridloss.read.tables.conform import empty_frame
from gridloss.read.tables.coverage import missing_groups, report_missing
from gridloss.read.tables.headers import quantity_of
from gridloss.read.tables.reader import Select, read_parts
from gridloss.settings.source import Source
from gridloss.text import some_of

OFF_THE_CLOCK = Kind(
    "series_off_step",
    "repaired",
    "{count:,} readings do not start on a multiple of their step, the first at {time}. "
    "Each counts in the interval that holds most of it.",
    "{count:,} lecturas no empiezan en un múltiplo de su paso, la primera el {time}. "
    "Cada una cuenta en el intervalo que más la contiene.",
)
NAMED_BY_FILE = Kind(
    "meter_named_by_file",
    "note",
    "With no column `{name}`, each file or sheet gives its own name to its readings: {names}. "
    'Change that with values = {{ {name} = "..." }}.',
    "Sin columna `{name}`, cada archivo u hoja da su nombre a sus lecturas: {names}. "
    'Cámbielo con values = {{ {name} = "..." }}.',
)
NO_READINGS = Kind(
    "series_empty",
    "error",
    "It has no reading that can be used. Export it again, or take it out of the study.",
    "No tiene ninguna lectura utilizable. Expórtelo de nuevo o quítelo del estudio.",
)


@dataclass
class _Part:
    """One file's readings. `meters` gives the keys behind their meter numbers."""

    name: str
    meters: list[Meter]
    readings: Readings


def read_series(
    source: Source,
    table: InputTable,
    findings: Findings,
    *,
    timezone: str | None = None,
    step_minutes: int = 60,
    select: Select | None = None,
) -> pd.DataFrame:
    """The series in long form, sorted by meter and time, with a row for each step that has a reading.

    `time` is the start of the step. Energy columns are summed to it, and the others averaged.
    """
    target = step_minutes * 60
    keys = keys_of(table)
    parts, coverage = [], Coverage(table)
    for part, sheet, options, report in read_parts(source, table, findings, timezone, series=True, select=select):
        file = SeriesFile(part, sheet, options, report, table)
        coverage.add(file)
        parts.append(_Part(sheet.name, file.meters, file.readings(target)))
    coverage.report_missing()
    parts = [part for part in parts if len(part.readings.start)]
    if not parts:
        return _nothing(table, timezone, findings)
    _name_by_file(parts, table, keys, findings)
    meters, readings = _joined(parts)
    log = quality.Log()
    readings = on_steps(readings, source, table, target, timezone, log)
    log.record(findings, table.name, meters, timezone)
    if not len(readings.start):
        return _nothing(table, timezone, findings)
    columns = {
        name: np.array([meter[place] for meter in meters], object)[readings.meter] for place, name in enumerate(keys)
    }
    columns |= readings.values | {"time": to_times(readings.start, timezone)}
    return pd.DataFrame({name: columns.get(name, np.nan) for name in table.names}, copy=False)


class Coverage:
    """Which columns the files of a series give between them: one may hold only Q, if another holds P."""

    def __init__(self, table: InputTable) -> None:
        self._table = table
        self._given: set[str] = set()
        self._last: SeriesFile | None = None

    def add(self, file: SeriesFile) -> None:
        self._given |= {*file.part.matched, *file.options.values}
        self._last = file

    def report_missing(self) -> None:
        labels = {"time", *keys_of(self._table)}
        if self._last and self._given - labels:
            used = [header for match in self._last.part.matched.values() for header in match.headers]
            for group in missing_groups(self._table, self._given | labels):
                report_missing(group, self._last.sheet, self._table, used, self._last.report)


def on_steps(
    readings: Readings, source: Source, table: InputTable, target: int, timezone: str | None, log: quality.Log
) -> Readings:
    """All the readings of some meters, from every file, less their faults and brought to steps of `target` seconds."""
    readings = quality.without_repeats(readings, log)
    readings = readings.where(~np.isnan(_level(readings, table)))
    # A customer's own peaks and idle weeks are normal, and a campaign validates them by its own rules.
    if "p_kw" in table.by_name and len(readings.start):
        drop = any(options.suspect == "drop" for options in source.parts())
        readings = quality.without_suspects(
            readings, _level(readings, table), log, drop=drop, zero_is_stuck="feeder" in table.by_name
        )
    if not len(readings.start):
        return readings
    offset = to_times(readings.start[:1], timezone)[0].utcoffset()
    origin = -int(offset.total_seconds()) if offset else 0
    since = readings.start - origin
    share = np.ones(len(since))
    if not ((readings.step == target).all() and (since // target * target == since).all()):
        log.rows(OFF_THE_CLOCK, readings, np.flatnonzero((since % readings.step > 0) & (readings.step >= 300)))
        summed = {name for name in readings.values if quantity_of(table[name]).endswith("energy")}
        readings, share = to_step(readings, target, summed, origin)
        is_read = ~np.isnan(_level(readings, table))
        readings, share = readings.where(is_read), share[is_read]
    quality.report_gaps(readings, share, target, log)
    return readings


def report_no_readings(table: InputTable, findings: Findings) -> None:
    if not any(finding.severity == "error" and finding.layer == table.name for finding in findings):
        findings.add(NO_READINGS, table.name)


def _nothing(table: InputTable, timezone: str | None, findings: Findings) -> pd.DataFrame:
    report_no_readings(table, findings)
    return empty_frame(table, timezone)


def _name_by_file(parts: list[_Part], table: InputTable, keys: list[str], findings: Findings) -> None:
    """Files without a column for the meter are one meter each, unless they follow one another and it needs no name."""
    nameless = [part for part in parts if not any(map(any, part.meters))]
    if not nameless:
        return
    spans = sorted(
        (part.readings.start.min(), part.readings.start.max(), tuple(part.readings.values)) for part in nameless
    )
    overlap = any(
        later[0] < (earlier[0] + earlier[1]) / 2 and later[2] == earlier[2] for earlier, later in pairwise(spans)
    )
    if overlap or len(nameless) < len(parts) or any(group[0] in keys for group in missing_groups(table, set())):
        for part in nameless:
            part.meters = [(part.name, *[None] * (len(keys) - 1))]
        findings.add(NAMED_BY_FILE, table.name, name=keys[0], names=some_of(part.name for part in nameless))


def _joined(parts: list[_Part]) -> tuple[list[Meter], Readings]:
    meters = sorted({meter for part in parts for meter in part.meters}, key=by_name)
    number = {meter: place for place, meter in enumerate(meters)}
    files = [part.readings for part in parts]
    readings = Readings(
        np.concatenate([np.array([number[meter] for meter in part.meters])[part.readings.meter] for part in parts]),
        np.concatenate([file.start for file in files]),
        np.concatenate([file.step for file in files]),
        {
            name: np.concatenate([file.values.get(name, np.full(len(file.start), np.nan)) for file in files])
            for name in dict.fromkeys(name for file in files for name in file.values)
        },
    )
    return meters, readings.in_order()


def _level(readings: Readings, table: InputTable) -> np.ndarray:
    """The value without which a row is a gap: the active power or energy, or else the current."""
    names = [name for group in missing_groups(table, set()) for name in group if name in readings.values]
    level = readings.values[names[0]] if names else np.full(len(readings.start), np.nan)
    for name in names[1:]:
        level = np.where(np.isnan(level), readings.values[name], level)
    return level
