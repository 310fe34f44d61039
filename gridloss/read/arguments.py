"""Checks the arguments of a stable function as the command checks files and keys, with the same readers."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pydantic import ConfigDict, TypeAdapter, ValidationError

from gridloss.columns.spec import Column, InputTable
from gridloss.findings import Findings, FindingsAsWarnings, InputError, Kind
from gridloss.read.advice import reworded_into
from gridloss.read.formats.frame import MARK, sheet_of, store_frame
from gridloss.read.formats.grid import tidy
from gridloss.read.formats.sheet import Report
from gridloss.read.tables.conform import conform, empty_frame
from gridloss.settings.base import Section
from gridloss.settings.reasons import BAD_VALUE, reason_for
from gridloss.settings.source import Options, Source
from gridloss.text import Text, some_of

Documented = TypeVar("Documented")
Settings = TypeVar("Settings", bound=Section)

WRONG_ARGUMENT = Kind("argument_wrong", "error", "{reason}.", "{reason}.")
CLASHING_ROWS = Kind(
    "rows_clash",
    "error",
    "{keys} come more than once, with different values. Keep one row of each.",
    "{keys} aparecen más de una vez, con valores distintos. Deje una fila de cada uno.",
)
REPEATED_ROWS = Kind(
    "rows_repeated",
    "repaired",
    "{count:,} rows repeat another row, and were left out ({keys}).",
    "{count:,} filas repiten otra fila, y se omitieron ({keys}).",
)
LABELS_DIFFER = Kind(
    "series_labels_differ",
    "warning",
    "Their indexes differ, so their values were paired by position. Give them the same index, or give arrays.",
    "Sus índices difieren, y sus valores se emparejaron por posición. Deles el mismo índice, o entregue arreglos.",
)
_NOT_A_TABLE = Text("Give a DataFrame, not a {type}", "Entregue un DataFrame, no un {type}")
_NOT_A_LIST = Text(
    "Give a list, an array or a Series, with one value for each row",
    "Entregue una lista, un arreglo o una Series, con un valor por fila",
)
_UNEQUAL = Text(
    "They must have the same length, and have {lengths} values", "Deben tener igual largo, y tienen {lengths} valores"
)
_NO_VALUES = Text("It is empty", "Está vacío")


class ArgumentError(InputError, ValueError):
    """Arguments were refused. It is a `ValueError` too, which is what a caller in Python expects of that."""


def documented_by(method: Any) -> Callable[[Documented], Documented]:
    """Gives a checked function the docstring of the method that it calls, so that there is only one."""

    def document(checked: Documented) -> Documented:
        checked.__doc__ = inspect.getdoc(method)
        return checked

    return document


def with_columns(table: InputTable, *columns: Column | str, required: Sequence[str] = ()) -> InputTable:
    """A function's own form of a table: some of its columns by name, and any others. Only `required` need cells."""
    chosen = (table[column] if isinstance(column, str) else column for column in columns)
    return replace(table, columns=tuple(replace(each, required=each.name in required) for each in chosen), one_of=())


def with_empty_cells(table: InputTable) -> InputTable:
    """For a method that reports empty cells itself: the table's required columns must still be there."""
    present = ((column.name,) for column in table.columns if column.required)
    return replace(with_columns(table, *table.names), one_of=(*present, *table.one_of))


class Arguments:
    """The arguments of one call. Each method returns one of them, converted, and records what is wrong with it.

    Nothing that they return may be used before `refuse_if_errors`. A warning or a repair becomes a Python warning,
    unless the caller collects `findings`.
    """

    def __init__(self, findings: Findings | None = None) -> None:
        self.findings = FindingsAsWarnings() if findings is None else findings

    def refuse_if_errors(self) -> None:
        if self.findings.has_errors:
            raise ArgumentError(self.findings)

    def wrong(self, name: str, reason: Text) -> None:
        self.findings.add(WRONG_ARGUMENT, name, reason=reason)

    def value(self, name: str, value: Any, kind: Any) -> Any:
        """One value, of a type such as those that a study's keys have."""
        try:
            return _adapter(kind).validate_python(_plain(value))
        except ValidationError as refusal:
            for error in refusal.errors():
                key = ".".join([name, *(part for part in error["loc"] if isinstance(part, str))]).strip(".")
                self.findings.add(BAD_VALUE, key, value=repr(error["input"])[:60], reason=reason_for(dict(error)))
            return None

    def keys(self, section: type[Settings], **values: Any) -> Settings:
        """Values that are also keys of a section of the study."""
        return self.value("", {name: _plain(value) for name, value in values.items()}, section)

    def table(self, name: str, frame: Any, table: InputTable, *, keep_totals: bool = False) -> pd.DataFrame:
        """Every column of `table`, and then the frame's others as they are. The rows are numbered anew.

        Empty rows and totals are left out, as a file's are, unless `keep_totals` says that every row is data.
        """
        if not self._is_frame(name, frame):
            return empty_frame(table)
        zone = _zone_of(frame)
        with reworded_into(self.findings) as found, (report := Report(found, name, "")).refusals():
            whole = sheet_of(frame, name)
            rows = pd.Index(whole.rows)
            sheet = whole if keep_totals or not len(whole) else tidy(whole, report)
            read = conform(sheet, table, Options(), report, zone and "UTC")
            used = {*table.names, *(header for match in read.matched.values() for header in match.headers)}
            others = frame.loc[:, ~frame.columns.isin(used)].iloc[rows.get_indexer(sheet.rows)]
            return pd.concat([_in_zone(read.frame, zone), others.reset_index(drop=True)], axis=1)
        return empty_frame(table)

    def arrays(self, *columns: Column, may_be_empty: bool = False, **values: Any) -> pd.DataFrame:
        """Lists that go together, each under its column's name. Series with the same labels are matched by them."""
        names = ", ".join(values)
        table = InputTable(names, "", columns)
        flat = [name for name, listed in values.items() if np.ndim(np.asarray(listed, object)) == 1]
        for name in values.keys() - flat:
            self.wrong(name, _NOT_A_LIST)
        lengths = [len(values[name]) for name in flat]
        if len(set(lengths)) > 1:
            self.wrong(names, _UNEQUAL.fill(lengths=", ".join(map(str, lengths))))
        elif 0 in lengths and not may_be_empty:
            self.wrong(names, _NO_VALUES)
        elif len(flat) == len(values):
            columns_given = {
                name: pd.Series(listed).reset_index(drop=True) for name, listed in self.aligned(**values).items()
            }
            return self.table(names, pd.DataFrame(columns_given), table, keep_totals=True)
        return empty_frame(table)

    def aligned(self, **values: Any) -> dict[str, Any]:
        """The values, with each Series that has the labels of the first one in the order of that one."""
        series = {name: listed for name, listed in values.items() if isinstance(listed, pd.Series)}
        labels = next((listed.index for listed in series.values()), pd.Index([]))
        for name, listed in series.items():
            if len(listed) != len(labels) or listed.index.equals(labels):
                continue
            if listed.index.is_unique and labels.is_unique and listed.index.isin(labels).all():
                values[name] = listed.reindex(labels)
            elif not any(index.equals(pd.RangeIndex(len(index))) for index in (labels, listed.index)):
                self.findings.add(LABELS_DIFFER, f"{next(iter(series))}, {name}")
        return values

    def series(self, name: str, frame: Any, table: InputTable, step_minutes: int) -> pd.DataFrame:
        """Readings as `read_series` gives them, in the frame's own time zone."""
        from gridloss.read.series.reader import read_series

        if not self._is_frame(name, frame):
            return empty_frame(table)
        zone = _zone_of(frame)
        with TemporaryDirectory(prefix="gridloss-") as folder, reworded_into(self.findings) as found:
            path = Path(folder, name + MARK)
            store_frame(frame, path)
            source = Source(path=(path,))
            read = read_series(source, table, found, timezone=zone and "UTC", step_minutes=step_minutes)
        return _in_zone(read, zone)

    def require_rows(self, name: str, frame: pd.DataFrame) -> None:
        if frame.empty and not self.findings.has_errors:
            self.wrong(name, _NO_VALUES)

    def each_once(self, name: str, frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
        """The frame without rows that repeat another. Rows that only share their `keys` are refused."""
        repeated = frame.duplicated()
        distinct = frame[~repeated]
        clashing = distinct[distinct.duplicated(keys)]
        if len(clashing):
            self.findings.add(CLASHING_ROWS, name, keys=_named(clashing[keys]))
        elif repeated.any():
            self.findings.add(REPEATED_ROWS, name, count=int(repeated.sum()), keys=_named(frame.loc[repeated, keys]))
        return distinct

    def _is_frame(self, name: str, frame: Any) -> bool:
        if not isinstance(frame, pd.DataFrame):
            self.wrong(name, _NOT_A_TABLE.fill(type=type(frame).__name__))
        return isinstance(frame, pd.DataFrame)


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    is_section = isinstance(kind, type) and issubclass(kind, Section)
    return TypeAdapter(kind, config=None if is_section else ConfigDict(allow_inf_nan=False))


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.number | np.ndarray | pd.Series | pd.Index) else value


def _zone_of(frame: pd.DataFrame) -> Any:
    levels = (frame.index.get_level_values(number).dtype for number in range(frame.index.nlevels))
    return next((kind.tz for kind in (*frame.dtypes, *levels) if isinstance(kind, pd.DatetimeTZDtype)), None)


def _in_zone(frame: pd.DataFrame, zone: Any) -> pd.DataFrame:
    """Times with a zone are read in UTC, since the readers take a zone by its name and not every one has a name."""
    return frame.assign(
        **{str(name): times.dt.tz_convert(zone) for name, times in frame.select_dtypes("datetimetz").items()}
    )


def _named(keys: pd.DataFrame) -> str:
    return some_of(keys.drop_duplicates().astype(str).agg(" ".join, axis=1))
