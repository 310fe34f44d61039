"""Reads a table into the columns of its spec."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from gridloss.columns.spec import InputTable
from gridloss.findings import Findings, Kind
from gridloss.read.bills.monthly import mend_bills
from gridloss.read.cells.months import month_numbers
from gridloss.read.formats import frame
from gridloss.read.formats.delimited import text_rows
from gridloss.read.formats.files import read_bytes
from gridloss.read.formats.sheet import Report, Sheet
from gridloss.read.formats.workbook import as_texts, sheet_rows
from gridloss.read.names import key
from gridloss.read.tables.conform import Conformed, conform, empty_frame
from gridloss.read.tables.long import widen_bills, widen_tags
from gridloss.read.tables.sources import entries, load_source
from gridloss.read.tables.wide import lengthen
from gridloss.settings.source import Options, Source

# The part of a sheet that is to be read, if any, where a source holds more than one table.
Select = Callable[[Sheet, Options], Sheet | None]

NO_PATH = Kind(
    "path_missing",
    "error",
    'It has reading options but no file. Add path = "...".',
    'Tiene opciones de lectura pero ningún archivo. Agregue path = "...".',
)
NO_ROWS = Kind(
    "file_empty",
    "warning",
    "It has no rows of data. Check that it is the right file or sheet.",
    "No tiene filas de datos. Revise que sea el archivo o la hoja correcta.",
)


def read_grids(source: Source, findings: Findings, layer: str = "") -> dict[str, list[list[str]]]:
    """The bare cells of each file or sheet, by its label: for what is not a table with a header."""
    grids = {}
    for path in source.path:
        report = Report(findings, layer, path.name)
        with report.refusals():
            for entry in entries(path):
                if frame.is_stored_frame(path):
                    grids[entry.label] = frame.frame_rows(path)
                elif entry.is_parquet:
                    grids[entry.label] = frame.bare_rows(entry.load(source, report))
                elif entry.format == "text":
                    grids[entry.label] = text_rows(read_bytes(path, entry.member), source, report)
                elif entry.format == "workbook" and key(source.sheet or "") in ("", key(entry.name)):
                    grids[entry.label] = as_texts(sheet_rows(path, entry.name))
    return grids


def read_table(
    source: Source, table: InputTable, findings: Findings, *, timezone: str | None = None, select: Select | None = None
) -> pd.DataFrame:
    """Every column of `table`, typed and checked. What is wrong is recorded in `findings`, not raised."""
    frames = [part.frame for part, _, _, _ in read_parts(source, table, findings, timezone, select=select)]
    rows = stack(frames) if frames else empty_frame(table, timezone)
    mend_bills(rows, table.name, findings)
    return rows


def read_parts(
    source: Source,
    table: InputTable,
    findings: Findings,
    timezone: str | None,
    *,
    series: bool = False,
    select: Select | None = None,
) -> Iterator[tuple[Conformed, Sheet, Options, Report]]:
    """Each file or sheet of a source that has rows, in long form."""
    if not source.path:
        findings.add(NO_PATH, table.name)
    for loaded, stated, report in load_source(source, table, findings):
        if (whole := select(loaded, stated) if select else loaded) is not None:
            yield from read_sheet(whole, table, stated, report, timezone, series=series)


def read_sheet(
    whole: Sheet, table: InputTable, stated: Options, report: Report, timezone: str | None, *, series: bool
) -> Iterator[tuple[Conformed, Sheet, Options, Report]]:
    """One sheet that is already loaded, as each of its long forms."""
    if not len(whole):
        report.add(NO_ROWS)
    elif series:
        whole = widen_tags(whole, table, stated, report)
    else:
        whole, stated = widen_bills(whole, table, stated, report)
    for sheet, options in lengthen(whole, table, stated, report):
        if "month" in table.by_name:
            sheet = month_numbers(sheet, table, options)
        part = conform(sheet, table, options, report, timezone, series=series)
        if len(sheet):
            yield part, sheet, options, report


def stack(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """One frame after another. Column by column, since pandas turns `None` into NaN in a column that is all empty."""
    if len(frames) == 1:
        return frames[0]
    columns = {}
    for name, first in frames[0].items():
        parts = [each[name] for each in frames]
        columns[name] = (
            np.concatenate(parts) if isinstance(first.dtype, np.dtype) else pd.concat(parts, ignore_index=True)
        )
    return pd.DataFrame(columns, copy=False)
