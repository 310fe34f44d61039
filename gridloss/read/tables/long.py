"""Turns a table with a row for each month's bill, or for each tag's reading, into one with a column for each."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridloss.columns.layers import ENERGY
from gridloss.columns.spec import MONTHLY_KWH, Column, InputTable
from gridloss.columns.words import BILLED_ENERGY, TAG_PARTS, TIME_PARTS
from gridloss.findings import Findings, Kind
from gridloss.read.bills.days import by_calendar_month
from gridloss.read.bills.periods import MONTHS_IN, PARTS, find_periods, with_ranges_split
from gridloss.read.cells.months import month_numbers
from gridloss.read.formats.limits import check_limit
from gridloss.read.formats.sheet import Report, Sheet, as_text
from gridloss.read.names import tokens, unit_named
from gridloss.read.tables.conform import conform
from gridloss.read.tables.headers import find_header_of, match_headers
from gridloss.read.tables.unused import report_unfit
from gridloss.settings.source import Options
from gridloss.text import some_of

_KWH = replace(ENERGY[0], unit="kWh", aliases=(*ENERGY[0].aliases, *BILLED_ENERGY))
_BY_MONTH = (
    Column("month", "number", "", required=True, low=1, high=12, whole=True),
    Column("year", "number", "", aliases=TIME_PARTS["year"]),
)
_BY_DATES = (Column("start", "time", ""), Column("end", "time", "", required=True))

NO_PERIOD = Kind(
    "bills_period_unknown",
    "warning",
    "Each id has several rows, like one for each bill, but no column says which month a row is, so each `{header}` "
    'counts as a year of its own. Name the column, as columns = {{ month = "..." }} or '
    'columns = {{ start = "...", end = "..." }}. It has: {headers}.',
    "Cada id tiene varias filas, como una por factura, pero ninguna columna indica su mes, así que cada `{header}` "
    'cuenta como un año aparte. Indique la columna, como columns = {{ month = "..." }} o '
    'columns = {{ start = "...", end = "..." }}. Tiene: {headers}.',
    grave=True,
)
BILLS_BY_ROW = Kind(
    "bills_by_row",
    "note",
    "It was read as one row for each bill, dated by `{month}`: {rows:,} bills of {count:,} ids. "
    "An id's other columns come from its last row.",
    "Se leyó con una fila por factura, fechada según `{month}`: {rows:,} facturas de {count:,} ids. "
    "Las demás columnas de un id salen de su última fila.",
)
BILLS_ADDED = Kind(
    "bills_added",
    "warning",
    "{count:,} rows repeat an id and a month, and their energy was added (rows {rows}). Remove any that is a copy.",
    "{count:,} filas repiten un id y un mes, y su energía se sumó (filas {rows}). Elimine las que sean copias.",
)
SEVERAL_YEARS = Kind(
    "bills_several_years",
    "error",
    "It has bills for month {month} of {years}. Keep only the twelve months of the study.",
    "Trae facturas del mes {month} de {years}. Deje solo los doce meses del estudio.",
)
TAGS_BY_ROW = Kind(
    "tags_by_row",
    "note",
    "Each value of {header} was read as a column: {tags}.",
    "Cada valor de {header} se leyó como una columna: {tags}.",
)


def widen_bills(sheet: Sheet, table: InputTable, options: Options, report: Report) -> tuple[Sheet, Options]:
    """One row for each id, where the sheet has one for each bill; otherwise the sheet as it is."""
    if MONTHLY_KWH[0] not in table.by_name:
        return sheet, options
    others = tuple(column for column in table.columns if column.name != "kwh")
    matched = match_headers(sheet, replace(table, columns=(*others, _KWH)), options, Report(Findings(), "", ""))
    if not {"id", "kwh"} <= set(matched) or not set(matched).isdisjoint(MONTHLY_KWH):
        return sheet, options
    ids = as_text(sheet.cells[matched["id"].headers[0]])
    # A few repeated ids beside a date are not a row for each month.
    if pc.count_distinct(ids).as_py() > len(ids) / 1.5:
        return sheet, options
    sheet = with_ranges_split(sheet)
    free = [header for header in sheet.cells if header not in (*matched["id"].headers, *matched["kwh"].headers)]
    periods = find_periods(sheet, ids, free[:100], options)
    if periods is None:
        rows_each = np.median(pc.value_counts(ids).field("counts").to_numpy()) if len(ids) else 0
        if sheet.geometry is None and 4 <= rows_each <= 36:
            report.add(NO_PERIOD, header=matched["kwh"].label, headers=some_of(free, 20))
        return sheet, options

    by_month = "month" in periods.headers
    when = _BY_MONTH if by_month else _BY_DATES
    spec = InputTable(table.name, "", (replace(table["id"], required=True), _KWH, *when))
    columns = {"id": matched["id"].label, "kwh": matched["kwh"].label} | ({} if by_month else {"start": ""})
    columns |= {part: header for part, header in periods.headers.items() if part in spec.by_name}
    kept = {name: _of_bill(getattr(options, name), True) for name in ("units", "codes", "values")}
    stated = options.model_copy(update={"columns": columns, "date_order": periods.date_order, **kept})
    energy, bills = (_by_month if by_month else _by_dates)(sheet, spec, stated, report)
    last = bills.drop_duplicates("id", keep="last")
    report.add(BILLS_BY_ROW, rows=len(bills), count=len(last), month="`, `".join(periods.headers.values()))

    wide = sheet.take(last.index.to_numpy())
    used = (*periods.headers.values(), *matched["kwh"].headers)
    cells = {header: cells for header, cells in wide.cells.items() if header not in used}
    for number, kwh in energy.reindex(last["id"]).items():
        cells[MONTHLY_KWH[int(number) - 1]] = pa.array(kwh, from_pandas=True)
    rest = {name: _of_bill(getattr(options, name), False) for name in ("columns", "units", "codes", "values")}
    # Bills that could not be read have their own error, which needs no second one about a missing column.
    cells |= {} if len(energy.columns) else {MONTHLY_KWH[0]: pa.nulls(len(last), pa.float64())}
    return replace(wide, cells=cells), options.model_copy(update=rest)


def _by_month(sheet: Sheet, spec: InputTable, options: Options, report: Report) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The kWh of each id and month, and the bills that it comes from."""
    bills = conform(month_numbers(sheet, spec, options), spec, options, report).frame.dropna(subset=["id", "month"])
    # The bill of a numbered period of two or three months stands in the last of them.
    size = max(MONTHS_IN.get(word, 1) for word in ("", *tokens(options.columns["month"])))
    if bills["month"].max() * size <= 12:
        bills = bills.assign(month=bills["month"] * size)
    for number, years in bills.dropna(subset="year").groupby("month")["year"].unique().items():
        if len(years) > 1:
            report.add(SEVERAL_YEARS, month=int(number), years=some_of(f"{year:.0f}" for year in sorted(years)))
            break
    else:
        if len(again := bills.index[bills.duplicated(["id", "month"])]):
            report.add(BILLS_ADDED, count=len(again), rows=some_of(sheet.rows[again]))
    return bills.groupby(["id", "month"])["kwh"].sum(min_count=1).unstack(), bills


def _by_dates(sheet: Sheet, spec: InputTable, options: Options, report: Report) -> tuple[pd.DataFrame, pd.DataFrame]:
    bills = conform(sheet, spec, options, report).frame.dropna(subset="id")
    return by_calendar_month(bills.dropna(subset="end"), replace(report, rows=sheet.rows)), bills


def widen_tags(sheet: Sheet, table: InputTable, options: Options, report: Report) -> Sheet:
    """A column for each tag and unit, where a historian gives `time, tag, value, unit`; otherwise the sheet."""
    tag, value, unit = (find_header_of(sheet.cells, TAG_PARTS[part]) for part in ("tag", "value", "unit"))
    if unit and not any(map(unit_named, as_text(sheet.cells[unit]).drop_null().unique().to_pylist()[:50])):
        unit = None
    if not value or not (tag or unit) or {tag, value}.intersection(options.columns.values()):
        return sheet
    matched = match_headers(sheet, table, options, Report(Findings(), "", ""))
    if "time" not in matched:
        return sheet
    kept = [header for name, match in matched.items() if table[name].type != "number" for header in match.headers]
    naming = [header for header in (tag, unit) if header]
    texts = pd.DataFrame({header: _texts(sheet, header) for header in (*kept, *naming)})
    column = texts.groupby(naming, sort=False).ngroup().to_numpy()
    check_limit("columns", column.max() + 1)
    # A time that comes twice for one tag, as when clocks change, keeps both its rows.
    turn = texts.groupby([*kept, *naming], sort=False).cumcount()
    row = texts.groupby([*kept, turn], sort=False).ngroup().to_numpy()
    first = np.unique(row, return_index=True)[1]
    cells = {header: sheet.cells[header].take(first) for header in kept}
    for number, at in enumerate(np.unique(column, return_index=True)[1]):
        places = np.full(len(first), -1)
        places[row[column == number]] = np.flatnonzero(column == number)
        name = " ".join(filter(None, (tag and texts[tag][at], unit and texts[unit][at] and f"({texts[unit][at]})")))
        cells[name or value] = sheet.cells[value].take(pa.array(places, mask=places < 0))
    wide = replace(sheet, cells=cells, rows=sheet.rows[first])
    kinds = {table[name].type for name in match_headers(wide, table, options, Report(Findings(), "", ""))}
    if "text" in kinds and "number" not in kinds:
        return sheet  # another column names the meter, and its tag names no quantity
    report_unfit([header for header in sheet.cells if header not in (*kept, *naming)], sheet, options, report)
    header = " + ".join(f"`{header}`" for header in naming)
    report.add(TAGS_BY_ROW, header=header, tags=some_of(list(cells)[len(kept) :]))
    return wide


def _texts(sheet: Sheet, header: str) -> np.ndarray:
    return as_text(sheet.cells[header]).fill_null("").to_numpy(zero_copy_only=False)


def _of_bill(option: dict[str, object], wanted: bool) -> dict[str, object]:
    """The entries of an option that are about a bill's energy and period, or all the others."""
    return {name: value for name, value in option.items() if (name in ("kwh", *PARTS)) == wanted}
