"""Turns a sheet's cells into the typed and checked columns of a table."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridloss.columns.spec import Column, InputTable
from gridloss.columns.words import AVERAGED
from gridloss.findings import Findings, Kind
from gridloss.read.cells import dates, numbers, values
from gridloss.read.cells.ranges import within_range
from gridloss.read.cells.times import Clocks, read_times
from gridloss.read.formats.sheet import Report, Sheet, as_text, distinct, holds
from gridloss.read.names import Unit, split_unit
from gridloss.read.tables.coverage import is_energy, report_headers
from gridloss.read.tables.headers import Match, find_header_of, match_headers
from gridloss.read.tables.unused import report_unused
from gridloss.settings.source import Options, Scalar

CARRIED_DOWN = Kind(
    "dates_carried_down",
    "repaired",
    "{count:,} rows have no date in `{header}`, and take the last one above them.",
    "{count:,} filas no tienen fecha en `{header}`, y toman la última que aparece más arriba.",
)
EMPTY = Kind(
    "value_missing",
    "error",
    "`{name}` is required and is empty. Fill it in, or set values = {{ {name} = ... }} for the empty cells.",
    "`{name}` es obligatorio y está vacío. Complételo o indique values = {{ {name} = ... }} para las celdas vacías.",
)


@dataclass
class Conformed:
    """`energies` are the power columns that hold an interval's energy; `at_end`, that times end their intervals.

    `clock` is the zone in which the file's times were written.
    """

    frame: pd.DataFrame
    matched: dict[str, Match]
    energies: tuple[str, ...] = ()
    at_end: bool = False
    clock: tzinfo | None = None


def conform(
    sheet: Sheet,
    table: InputTable,
    options: Options,
    report: Report,
    timezone: str | None = None,
    *,
    series: bool = False,
) -> Conformed:
    """Every column of `table`. In a `series` an empty value is a gap, and the name of the meter may be absent."""
    report = replace(report, rows=sheet.rows)
    matched = match_headers(sheet, table, options, report)
    report_headers(sheet, table, options, matched, report, series)
    report_unused(sheet, table, options, matched, report, series)
    cells = {
        name: [_cells(sheet, header, name, options) for header in match.headers] for name, match in matched.items()
    }
    given = [column for column in table.columns if column.name in matched]
    read: dict[str, Any] = {}
    for column in given:
        if column.type == "text":
            joined = cells[column.name]
            text = (
                joined[0]
                if len(joined) == 1
                else pc.binary_join_element_wise(*map(as_text, joined), " ", null_handling="skip")
            )
            read[column.name] = values.read_text_cells(text, column, matched[column.name], report)
    report.ids = next(iter(read.values()), None) if series else read.get("id" if "id" in table.by_name else "feeder")
    keys = list(read.values()) if series else None
    read |= _numbers(
        [column for column in given if column.type == "number"], cells, matched, sheet, options, report, series
    )
    stamps = [cells[column.name][0] for column in given if column.type == "time"]
    clocks = Clocks(options, timezone, options.date_order or (dates.shown_order(stamps) if stamps else None), keys)
    at_end, clock = False, None
    for column in given:
        parts, match = cells[column.name], matched[column.name]
        if column.type == "time" and len(sheet):
            if series and len(parts) == 2:
                parts[0] = _carried_down(parts[0], match.headers[0], report)
            read[column.name], at_end, clock = read_times(parts, match.label + _zone_column(sheet), clocks, report)
        elif column.type == "clock":
            read[column.name] = _minutes(parts[0], column, match, options, report)
        elif column.type in ("flag", "choice", "phases"):
            read[column.name] = values.read_words(parts[0], column, match, report)
        if column.required and column.name not in options.values and not (series and column.type == "number"):
            empty = np.logical_or.reduce([_is_empty(part) for part in parts])
            report.cells(
                EMPTY, empty | _lost(read.get(column.name), column, report), match.label, parts[0], name=column.name
            )
    frame = {
        column.name: _filled(read.get(column.name), column, len(sheet), options, report, timezone)
        for column in table.columns
    }
    energies = [name for name, match in matched.items() if is_energy(table[name], match)]
    return Conformed(pd.DataFrame(frame, copy=False), matched, tuple(energies), at_end, clock)


def more_numbers(sheet: Sheet, table: InputTable, matched: dict[str, Match], options: Options) -> dict[str, np.ndarray]:
    """The columns of numbers in further rows of a series that was conformed. Their cells are sound numbers already."""
    unheard = Report(Findings(), "", "", sheet.rows)
    columns = [column for column in table.columns if column.type == "number"]
    given = [column for column in columns if column.name in matched]
    cells = {column.name: [sheet.cells[header] for header in matched[column.name].headers] for column in given}
    read = _numbers(given, cells, matched, sheet, options, unheard, True)
    for column in columns:
        if column.name in options.values:
            read[column.name] = _filled(read.get(column.name), column, len(sheet), options, unheard, None).to_numpy()
    return read


def empty_frame(table: InputTable, timezone: str | None = None) -> pd.DataFrame:
    return pd.DataFrame({column.name: _typed(None, column, 0, timezone) for column in table.columns})


def read_value(value: Scalar, column: Column, report: Report, timezone: str | None = None) -> Any:
    """One value from the study file, read as a cell of the column would be."""
    alone = replace(column, required=False, default=None)
    sheet = Sheet(report.file, "", {column.name: pa.array([values.scalar_text(value)])}, np.ones(1, int), ",")
    found = Findings()
    frame = conform(
        sheet, InputTable(report.layer, "", (alone,)), Options(), Report(found, report.layer, ""), timezone
    ).frame
    for finding in found:
        english, spanish = (
            f"`{column.name}` = " + text.split("`: ", 1)[-1] for text in (finding.message, finding.message_es)
        )
        report.findings.extend(
            [finding._replace(message=english, message_es=spanish, file=report.findings.files.get("study", ""))]
        )
    return frame[column.name].iloc[0]


def _cells(sheet: Sheet, header: str, name: str, options: Options) -> pa.Array:
    codes = options.codes.get(name, {})
    if name == "closed":
        codes = {
            code: state if isinstance(state, str) else "closed" if state else "open" for code, state in codes.items()
        }
    return values.recode(sheet.cells[header], codes) if codes else sheet.cells[header]


def _zone_column(sheet: Sheet) -> str:
    """What a column of time zones adds to the header of the times."""
    header = find_header_of(sheet.cells, ("zona horaria", "huso horario", "fuso horario", "time zone", "tz"))
    zones = distinct(sheet.cells[header])[0].to_pylist()[:5] if header else []
    return " +".join(f" ({zone})" for zone in zones)


def _carried_down(days: pa.Array, header: str, report: Report) -> pa.Array:
    """A date written once, or in one merged cell, for all the hours of its day."""
    empty = _is_empty(days)
    if empty.mean() < 0.5:
        return days
    report.add(CARRIED_DOWN, header=header, count=int(empty.sum()))
    return pc.fill_null_forward(as_text(days))


def _is_empty(cells: pa.Array) -> np.ndarray:
    return holds((cells if pa.types.is_dictionary(cells.type) else as_text(cells)).is_null())


def _lost(read: Any, column: Column, report: Report) -> np.ndarray | bool:
    """Cells such as "n/a", which read as empty. After another error they cannot be told from those that it names."""
    return read is not None and column.type != "time" and not report.findings.has_errors and pd.isna(read)


def _numbers(
    columns: list[Column],
    cells: dict[str, list[pa.Array]],
    matched: dict[str, Match],
    sheet: Sheet,
    options: Options,
    report: Report,
    series: bool,
) -> dict[str, np.ndarray]:
    """A column that does not show its decimal mark takes the one that the others agree on."""
    surveyed = {
        column.name: [
            numbers.survey(part, column, _unit(matched[column.name], header, column, options), options.decimal)
            for header, part in zip(matched[column.name].headers, cells[column.name], strict=True)
        ]
        for column in columns
    }
    shown = {written.mark for parts in surveyed.values() for written in parts} - {None}
    agreed = shown.pop() if len(shown) == 1 else None
    read = {}
    for column in columns:
        match = matched[column.name]
        parts = [
            numbers.finish(written, column, header, options.decimal or written.mark or agreed, sheet.separator, report)
            for header, written in zip(match.headers, surveyed[column.name], strict=True)
        ]
        added = len(parts) - match.minus
        total = parts[0] if len(parts) == 1 else np.sum(parts[:added], axis=0) - np.sum(parts[added:], axis=0)
        total = total / added if column.name in AVERAGED else total
        read[column.name] = within_range(total, column, match.label, cells[column.name][0], report, series=series)
    return read


def _unit(match: Match, header: str, column: Column, options: Options) -> Unit | None:
    """Each term of "A (MW) + B (kW)" has its own unit."""
    own = split_unit(header)[1] if len(match.headers) > 1 and column.name not in options.units else None
    return own if own and match.unit and own.quantity == match.unit.quantity else match.unit


def _minutes(cells: pa.Array, column: Column, match: Match, options: Options, report: Report) -> np.ndarray:
    """Minutes after midnight. A curve's hours 1 to 24, or 00:15 to 24:00, are the ends of its intervals."""
    clock, numbered = dates.read_clock(cells, match.label, report)
    different = np.unique(clock[~np.isnan(clock)])
    if not len(different):
        return clock
    size = 1 / 60 if not numbered else 60 if different[-1] <= 24 else 1440 / (different[-1] + (different[0] == 0))
    minutes, different = clock * size, different * size
    shown = different[-1] == 1440 and different[0] > 0
    if column.name == "time" and (options.stamp == "end" if options.stamp else shown):
        return (minutes - np.diff(different, prepend=different[0] - 60).min()) % 1440
    return minutes % 1440 if column.name != "time" else minutes


def _filled(
    read: Any, column: Column, length: int, options: Options, report: Report, timezone: str | None
) -> pd.Series:
    typed = _typed(read, column, length, timezone)
    stated = options.values.get(column.name)
    value = column.default if stated is None else read_value(stated, column, report, timezone)
    if value is not None and not pd.isna(value):
        typed = typed.mask(typed.isna(), value) if read is not None else pd.Series(value, typed.index, typed.dtype)
    return typed


def _typed(read: Any, column: Column, length: int, timezone: str | None) -> pd.Series:
    if column.type == "time":
        return pd.Series(pd.DatetimeIndex([pd.NaT] * length, tz=timezone) if read is None else read)
    if column.type in ("number", "clock"):
        return pd.Series(np.full(length, np.nan) if read is None else read, copy=False)
    if column.type == "flag":
        missing = np.ones(length, bool) if read is None else pd.isna(read)
        return pd.Series(pd.arrays.BooleanArray(~missing if read is None else read.astype(bool), missing))
    return pd.Series(np.full(length, None) if read is None else read, dtype=object, copy=False)
