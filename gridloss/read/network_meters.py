"""Reads the meters below the head. One source may hold hourly and monthly readings, even in one sheet."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.columns.measurements import NETWORK_METER_SERIES, NETWORK_METERS
from gridloss.findings import Findings
from gridloss.read.formats.sheet import Report, Sheet, as_text, holds
from gridloss.read.series.reader import read_series
from gridloss.read.tables.conform import conform, empty_frame
from gridloss.read.tables.headers import match_headers
from gridloss.read.tables.long import widen_tags
from gridloss.read.tables.reader import read_table
from gridloss.read.tables.wide import lengthen
from gridloss.settings.source import Options, Source

_SAMPLED_ROWS = 2000


class MeterTables(NamedTuple):
    """In the columns of `NETWORK_METERS` and `NETWORK_METER_SERIES`. Either may have no rows."""

    monthly: pd.DataFrame
    hourly: pd.DataFrame


def read_network_meters(source: Source, findings: Findings, *, timezone: str | None = None) -> MeterTables:
    has_hours = False

    def monthly_part(sheet: Sheet, options: Options) -> Sheet | None:
        nonlocal has_hours
        is_hourly = hourly_rows(sheet, options)
        has_hours |= bool(is_hourly.any())
        return _part(sheet, ~is_hourly) if len(sheet) else sheet

    def hourly_part(sheet: Sheet, options: Options) -> Sheet | None:
        return _part(sheet, hourly_rows(sheet, options))

    # A reading's date is a day of the calendar, in any time zone.
    monthly = read_table(source, NETWORK_METERS, findings, select=monthly_part)
    if not has_hours:
        return MeterTables(monthly, empty_frame(NETWORK_METER_SERIES, timezone))
    hourly = read_series(source, NETWORK_METER_SERIES, findings, timezone=timezone, select=hourly_part)
    return MeterTables(monthly, hourly)


def hourly_rows(sheet: Sheet, options: Options) -> np.ndarray:
    """Those with a time, if the times are hours apart. Headers do not tell: "fecha" and "kWh" serve for both."""
    quiet = Report(Findings(), "", "")
    as_series = match_headers(sheet, NETWORK_METER_SERIES, options, quiet)
    as_months = match_headers(sheet, NETWORK_METERS, options, quiet)
    is_timed = np.ones(len(sheet), bool)
    if "time" in as_series and "month" in as_months:
        time, month = as_series["time"].headers[-1], as_months["month"].headers[0]
        if month not in as_series["time"].headers:
            is_timed = holds(as_text(sheet.cells[time]).is_valid()) | holds(as_text(sheet.cells[month]).is_null())
    sample = _part(sheet, is_timed & (np.cumsum(is_timed) <= _SAMPLED_ROWS))
    # Either order of day and month that can be read shows the step.
    orders = [options.model_copy(update={"date_order": options.date_order or order}) for order in ("dmy", "mdy")]
    return is_timed & (sample is not None and any(_is_hours_apart(sample, stated) for stated in orders))


def _is_hours_apart(sheet: Sheet, options: Options) -> bool:
    quiet = Report(Findings(), "", "")
    tagged = widen_tags(sheet, NETWORK_METER_SERIES, options, quiet)
    for long, stated in lengthen(tagged, NETWORK_METER_SERIES, options, quiet)[:1]:
        frame = conform(long, NETWORK_METER_SERIES, stated, quiet, series=True).frame
        rows = frame[["meter", "time"]].dropna(subset="time").drop_duplicates().sort_values("time")
        steps = rows.groupby("meter", dropna=False)["time"].diff().dropna()
        if len(steps):
            return bool(steps.median() < pd.Timedelta(hours=23))
        return bool(rows["time"].dt.hour.any()) and "month" not in match_headers(sheet, NETWORK_METERS, options, quiet)
    return False


def _part(sheet: Sheet, rows: np.ndarray) -> Sheet | None:
    """Those rows, without the columns that only the others fill."""
    if not rows.any():
        return None
    if rows.all():
        return sheet
    part = sheet.take(np.flatnonzero(rows))
    filled = {header: cells for header, cells in part.cells.items() if as_text(cells).null_count < len(part)}
    return replace(part, cells=filled)
