"""Turns a table with a column for each meter, hour or month into one with a row for each."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from gridloss.columns.spec import InputTable, words
from gridloss.columns.words import DIRECTIONS, MONTHLY_STEMS, TIME_PARTS
from gridloss.findings import Findings, Kind
from gridloss.read.cells.dates import month_and_year
from gridloss.read.cells.values import written_exactly
from gridloss.read.formats.sheet import Report, Sheet, as_text, is_numeric, matches
from gridloss.read.names import key, split_unit, tokens
from gridloss.read.tables.coverage import UNIT_ASSUMED, missing_groups
from gridloss.read.tables.headers import match_headers, month_in, offers_for
from gridloss.read.tables.unused import report_unfit
from gridloss.settings.source import Options
from gridloss.text import some_of

# For each label (a meter, an hour or a month), the file's header under each of the new headers.
Groups = dict[str, dict[str, str]]

_HOUR = re.compile(r"(?:h|he|hr|hora|hour)?[ _.]*(\d{1,3}|\d\d?:\d\d(?::00)?)", re.IGNORECASE)
_NOT_A_METER = {
    *words("total suma soma sum promedio media average unnamed unnamed0 index item fila nro"),
    *(key(name) for names in TIME_PARTS.values() for name in names),
}

ONE_COLUMN_EACH = Kind(
    "columns_as_rows",
    "note",
    "It was read as one column for each `{name}`: {labels}.",
    "Se leyó con una columna por cada `{name}`: {labels}.",
)
LEFT_OUT = Kind(
    "columns_left_out",
    "note",
    "Columns {headers} hold totals, row numbers, other quantities, text or nothing, and were left out.",
    "Las columnas {headers} contienen totales, números de fila, otras magnitudes, texto o nada, y se omitieron.",
)


def lengthen(sheet: Sheet, table: InputTable, options: Options, report: Report) -> list[tuple[Sheet, Options]]:
    """The sheet as it is if it has the table's values in a column; else its long forms, one for each set of units."""
    axis: str | None = next((name for name in ("time", "month") if name in table.by_name), None)
    numbers = [
        column.name for column in table.columns if column.type == "number" and column.name not in ("month", "year")
    ]
    if axis is None or not numbers or not len(sheet):
        return [(sheet, options)]
    matched = match_headers(sheet, table, options, Report(Findings(), "", ""))
    given = {*matched, *options.values, *options.columns}
    if not any(group[0] in numbers for group in missing_groups(table, given)):
        return [(sheet, options)]
    kept = [header for match in matched.values() for header in match.headers]
    free = [header for header in sheet.cells if header not in kept]
    main, meter = numbers[0], next(column.name for column in table.columns if column.type == "text")
    columns = {name: match.label for name, match in matched.items()}
    if groups := _along_axis(free, axis, main, matched_date=len(matched[axis].headers) if axis in matched else 0):
        name = "hora" if axis == "time" and axis in matched else axis
        columns[axis] = f"{columns[axis]} + {name}" if axis in matched else name
    elif axis in matched and set(matched) <= {axis, "year"}:
        name, groups = meter, _by_meter([header for header in free if _holds_numbers(sheet, header)], table, main)
        # "kWh del" and "kWh rec" are one meter's two directions.
        groups = {} if any(map(_is_direction, groups)) else groups
    if not groups:
        return [(sheet, options)]
    report.add(ONE_COLUMN_EACH, name=name, labels=some_of(groups))
    used = {header for group in groups.values() for header in group.values()}
    if unused := [repr(header) for header in free if header not in used]:
        report.add(LEFT_OUT, headers=some_of(unused))
        report_unfit(free, sheet, options, report)
    if main not in options.units and any(
        group.get(main) and not split_unit(group[main])[1] for group in groups.values()
    ):
        report.add(UNIT_ASSUMED, header=some_of(groups, 2), name=main, unit=table[main].unit)
    alike: dict[tuple[str, ...], Groups] = {}
    for label, group in groups.items():
        alike.setdefault(tuple(group), {})[label] = group
    stated = options.model_copy(update={"columns": options.columns | columns})
    return [(_melt(sheet, kept, name, part), stated) for part in alike.values()]


def _along_axis(headers: list[str], axis: str, main: str, matched_date: int) -> Groups:
    """A column for each hour of the day, or for each month."""
    if axis == "time":
        hours = {found[1]: {main: header} for header in headers if (found := _HOUR.fullmatch(header))}
        counted = sorted(int(label) for label in hours if label.isdigit())
        in_a_row = not counted or (counted[0] <= 1 and counted[-1] - counted[0] + 1 == len(counted))
        return (
            hours
            if len(hours) >= 23 and in_a_row and matched_date in (0, 1, 3) and len(hours) > len(headers) - 4
            else {}
        )
    months = {}
    for header in headers if not matched_date else []:
        if month := month_in(header, MONTHLY_STEMS["kwh"]):
            dated = month_and_year(header)
            label = header if dated and dated[0] == month[0] and (dated[1] or 0) > 2012 else str(month[0])
            unit = next((word for word in re.findall(r"[A-Za-z]+", header) if word.lower().endswith("wh")), main)
            months[label] = {unit: header}
    return months if len(months) >= 2 else {}


def _is_direction(label: str) -> bool:
    named = set(tokens(label))
    return bool(named & set(DIRECTIONS)) and named <= {*DIRECTIONS, *words("de energia potencia activa ativa p")}


def _holds_numbers(sheet: Sheet, header: str) -> bool:
    cells, unit = sheet.cells[header].drop_null()[:500], split_unit(header)[1]
    if tokens(header)[-1:] == ("hz",) or (unit and unit.quantity == "apparent_power"):
        return False
    if key(header) in ("", *_NOT_A_METER) or split_unit(header)[0] in _NOT_A_METER or not len(cells):
        return False
    return is_numeric(cells) or bool(matches(as_text(cells), r"[-+(]?[\d.,]*\d.*").any())


def _by_meter(headers: list[str], table: InputTable, main: str) -> Groups:
    """Headers such as "Norte", "Norte (MW)" or "Norte Q". A lone letter is a quantity only if every header has one."""
    splits = [_meter_and_quantity(header, table) for header in headers]
    groups: Groups = {}
    for header, split in zip(headers, splits, strict=True):
        meter, quantity = split if split and (all(splits) or len(split[1]) > 1 or ")" in header) else (header, main)
        while quantity in groups.setdefault(meter, {}):
            meter += " "  # a repeated header: its readings meet the first one's as repeats
        groups[meter][quantity] = header
    return groups


def _meter_and_quantity(header: str, table: InputTable) -> tuple[str, str] | None:
    numbers = [column for column in table.columns if column.type == "number"]
    cuts = list(re.finditer(r"[\s_.:/|(\[-]+", header.strip()))
    pairs = [(header[: cut.start()], header[cut.end() :]) for cut in cuts]
    pairs += [(header[cut.end() :], header[: cut.start()]) for cut in reversed(cuts)]
    for meter, quantity in pairs:
        if meter.strip() and split_unit(meter)[0] and offers_for(quantity, numbers, table):
            return meter.strip(" )]") if "(" not in meter else meter.strip(), quantity.strip(" )]")
    return None


def _melt(sheet: Sheet, kept: list[str], name: str, groups: Groups) -> Sheet:
    count, length = len(groups), len(sheet)
    again = np.tile(np.arange(length), count)
    cells = {header: as_text(sheet.cells[header]).dictionary_encode().take(again) for header in kept}
    labels = pa.array([label.strip() for label in groups])
    cells[name] = pa.DictionaryArray.from_arrays(np.repeat(np.arange(count, dtype=np.int32), length), labels)
    for quantity in next(iter(groups.values())):
        parts = [sheet.cells[group[quantity]] for group in groups.values()]
        cells[quantity] = pa.concat_arrays(
            parts if len({part.type for part in parts}) == 1 else [*map(written_exactly, parts)]
        )
    long = replace(sheet, cells=cells, rows=sheet.rows[again])
    # The column of hour 25 is empty on all days but one.
    filled = np.logical_or.reduce(
        [cells[quantity].is_valid().to_numpy(zero_copy_only=False) for quantity in next(iter(groups.values()))]
    )
    return long if filled.all() else long.take(np.flatnonzero(filled))
