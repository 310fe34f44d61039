"""Turns a table with a column for each meter, hour or month into one with a row for each."""

import re
from collections import Counter
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from gridloss.columns.measurements import HEAD
from gridloss.columns.spec import InputTable, words
from gridloss.columns.words import DIRECTIONS, MONTHLY_STEMS, TIME_PARTS
from gridloss.findings import Findings, Kind
from gridloss.read.cells.dates import month_and_year
from gridloss.read.cells.values import written_exactly
from gridloss.read.formats.sheet import Report, Sheet, as_text
from gridloss.read.names import key, split_unit, tokens
from gridloss.read.series.active import holds_numbers, with_active
from gridloss.read.series.directions import values_of
from gridloss.read.series.quantities import is_active, is_of_a_phase, is_other_quantity, looks_like_volts
from gridloss.read.tables.coverage import UNIT_ASSUMED, missing_groups
from gridloss.read.tables.headers import match_headers, month_in, offers_for
from gridloss.read.tables.unused import report_unfit
from gridloss.settings.source import Options
from gridloss.text import some_of

# For each label (a meter, an hour or a month), the file's header under each of the new headers.
Groups = dict[str, dict[str, str]]

_HOUR = re.compile(
    r"(?:h|he|hr|hora|hour)?[ _.]*(\d{1,3}|\d\d?:\d\d(?::00)?)(?:[ _]*[(\[]?([km]?wh?)[)\]]?)?", re.IGNORECASE
)
_NOT_A_METER = {
    *words("total suma soma sum promedio media average unnamed unnamed0 index item fila nro"),
    *(key(name) for names in TIME_PARTS.values() for name in names),
}
_MOST_CHANNELS = 30
_PHASE = re.compile(r"f[abcrst]|(?:fase|phase)[abcrst123]")

ONE_COLUMN_EACH = Kind(
    "columns_as_rows",
    "note",
    "It was read as one column for each `{name}`: {labels}.",
    "Se leyó con una columna por cada `{name}`: {labels}.",
)
LIKE_VOLTS = Kind(
    "columns_like_volts",
    "warning",
    "Columns {headers} were each read as a meter's energy, but stay near one value, as volts do. If the file is one "
    'meter\'s, name its energy with columns = {{ kwh = "..." }}. If they are energies, set units = {{ kwh = "kWh" }}.',
    "Las columnas {headers} se leyeron como la energía de un medidor cada una, pero casi no varían, como una tensión. "
    'Si el archivo es de un solo medidor, indique su energía con columns = {{ kwh = "..." }}. Si son energías, indique '
    'units = {{ kwh = "kWh" }}.',
    grave=True,
)
LEFT_OUT = Kind(
    "columns_left_out",
    "note",
    "Columns {headers} hold totals, row numbers, other quantities, text or nothing, and were left out.",
    "Las columnas {headers} contienen totales, números de fila, otras magnitudes, texto o nada, y se omitieron.",
)


class Wide(NamedTuple):
    """How a wide sheet becomes long ones, one for each of `alike`: its labels go in a column of that `name`."""

    kept: list[str]
    name: str
    alike: list[Groups]
    options: Options

    def long_forms(self, sheet: Sheet) -> list[Sheet]:
        return [_melt(sheet, self.kept, self.name, groups) for groups in self.alike]


def lengthen(sheet: Sheet, table: InputTable, options: Options, report: Report) -> list[tuple[Sheet, Options]]:
    """The sheet as it is if it has the table's values in a column; else its long forms, one for each set of units."""
    if not (_axis_of(table) and _numbers_of(table) and len(sheet)):
        return [(sheet, options)]
    if _is_of_meters(table):
        sheet, options = with_active(sheet, table, options, report)
    wide = find_wide(sheet, table, options, report)
    if wide is None:
        return [(sheet, options)]
    if _is_of_meters(table):
        return [with_active(part, table, wide.options, report) for part in wide.long_forms(sheet)]
    return [(part, wide.options) for part in wide.long_forms(sheet)]


def _axis_of(table: InputTable) -> str:
    return next((name for name in ("time", "month") if name in table.by_name), "")


def _numbers_of(table: InputTable) -> list[str]:
    return [column.name for column in table.columns if column.type == "number" and column.name not in ("month", "year")]


def _is_of_meters(table: InputTable) -> bool:
    return _axis_of(table) == "time" and _numbers_of(table)[0] in ("p_kw", "kwh") and table["time"].type == "time"


def find_wide(sheet: Sheet, table: InputTable, options: Options, report: Report) -> Wide | None:
    """None if the sheet is long already, or is no table of meters, hours or months."""
    axis, numbers = _axis_of(table), _numbers_of(table)
    matched = match_headers(sheet, table, options, Report(Findings(), "", ""))
    # A column that the study names and the sheet lacks may be one of the long form's.
    given = {*matched, *options.values, *(name for name, header in options.columns.items() if not header)}
    if not any(group[0] in numbers for group in missing_groups(table, given)):
        return None
    kept = [header for match in matched.values() for header in match.headers]
    free = [header for header in sheet.cells if header not in kept]
    main, meter = numbers[0], next(column.name for column in table.columns if column.type == "text")
    columns = {name: match.label for name, match in matched.items()}
    if groups := _along_axis(free, axis, main, matched_date=len(matched[axis].headers) if axis in matched else 0):
        name = "hora" if axis == "time" and axis in matched else axis
        columns[axis] = f"{columns[axis]} + {name}" if axis in matched else name
    elif axis in matched and set(matched) <= {axis, "year"}:
        name, groups = meter, _by_meter([header for header in free if _may_be_a_meter(sheet, header)], table, main)
    if not groups:
        return None
    report.add(ONE_COLUMN_EACH, name=name, labels=some_of(groups))
    used = {header for group in groups.values() for header in group.values()}
    if unused := [repr(header) for header in free if header not in used]:
        report.add(LEFT_OUT, headers=some_of(unused))
        report_unfit(free, sheet, options, report)
    bare = {label: group[main] for label, group in groups.items() if main in group and not _has_unit(group[main])}
    if bare and main not in options.units:
        report.add(UNIT_ASSUMED, header=some_of(groups, 2), name=main, unit=table[main].unit)
        if _is_of_meters(table) and main == "kwh":
            _report_volts(sheet, bare, report)
    alike: dict[tuple[str, ...], Groups] = {}
    for label, group in groups.items():
        alike.setdefault(tuple(group), {})[label] = group
    return Wide(kept, name, list(alike.values()), options.model_copy(update={"columns": options.columns | columns}))


def _has_unit(header: str) -> bool:
    unit = split_unit(header)[1]
    return unit is not None and unit.quantity in ("power", "energy")


def _report_volts(sheet: Sheet, headers: dict[str, str], report: Report) -> None:
    """A logger's channels may have bare names, such as "Canal 2". It has a few, where a campaign has many meters."""
    if len(headers) <= _MOST_CHANNELS:
        volts = [header for header in headers.values() if looks_like_volts(values_of(header, sheet))]
        if volts:
            report.add(LIKE_VOLTS, headers=some_of(map(repr, volts)))


def _along_axis(headers: list[str], axis: str, main: str, matched_date: int) -> Groups:
    """A column for each hour of the day, or for each month."""
    if axis == "time":
        hours = {found[1]: {found[2] or main: header} for header in headers if (found := _HOUR.fullmatch(header))}
        counted = sorted(int(label) for label in hours if label.isdecimal())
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


def _may_be_a_meter(sheet: Sheet, header: str) -> bool:
    is_total = key(header) in ("", *_NOT_A_METER) or split_unit(header)[0] in _NOT_A_METER
    return not is_total and holds_numbers(sheet, header)


def _by_meter(headers: list[str], table: InputTable, main: str) -> Groups:
    """Headers such as "Norte", "Norte (MW)" or "Norte Q". A lone letter is a quantity only if every header has one."""
    # Several names of the active energy, as "kWh del" and "kWh rec", are one meter's.
    if sum(map(is_active, headers)) > 1:
        return {}
    twins = _directions_by_meter(headers)
    splits = [twins.get(header) or _meter_and_quantity(header, table) for header in headers]
    groups: Groups = {}
    for header, split in zip(headers, splits, strict=True):
        if split and (all(splits) or len(split[1]) > 1 or ")" in header):
            meter, quantity = split
        else:
            meter, quantity = header, main
        if is_other_quantity(header) and not is_other_quantity(quantity):
            continue
        while quantity in groups.setdefault(meter, {}):
            meter += " "  # a repeated header: its readings meet the first one's as repeats
        groups[meter][quantity] = header
    # One meter's phases are not meters, and neither is what has only a voltage or a power factor.
    groups = {
        meter: group
        for meter, group in groups.items()
        if not _PHASE.fullmatch(key(meter)) and not all(map(_is_no_flow, group))
    }
    # Beside "I1", or beside the active energy, "V1" is no dwelling.
    phased = [meter for meter in groups if is_of_a_phase(meter)]
    if len({key(meter)[0] for meter in phased}) > 1 or any(map(is_active, headers)):
        groups = {meter: group for meter, group in groups.items() if meter not in phased}
    return groups


@lru_cache(maxsize=1000)
def _is_no_flow(quantity: str) -> bool:
    """A current may stand for a head's power, and a file may hold only reactive power."""
    return is_other_quantity(quantity) and not offers_for(quantity, (HEAD["i_a"], HEAD["q_kvar"]), HEAD)


def _directions_by_meter(headers: list[str]) -> dict[str, tuple[str, str]]:
    """The meter and the direction of headers that come in pairs: "C1 Consumo (kWh)" and "C1 Inyección (kWh)"."""
    directed: dict[str, tuple[str, str]] = {}
    for header in [header for header in headers if not set(tokens(header)).isdisjoint(DIRECTIONS)]:
        for meter, quantity in _cuts(header):
            if is_active(quantity) and not is_active(meter):
                directed.setdefault(header, (meter, quantity))
    count = Counter(meter for meter, _ in directed.values())
    return {header: split for header, split in directed.items() if count[split[0]] == 2}


def _meter_and_quantity(header: str, table: InputTable) -> tuple[str, str] | None:
    numbers = [column for column in table.columns if column.type == "number"]
    return next((pair for pair in _cuts(header) if offers_for(pair[1], numbers, table)), None)


def _cuts(header: str) -> list[tuple[str, str]]:
    """The ways to cut a header into a meter and a quantity, the meter first or last."""
    cuts = list(re.finditer(r"[\s_.:/|(\[-]+", header.strip()))
    pairs = [(header[: cut.start()], header[cut.end() :]) for cut in cuts]
    pairs += [(header[cut.end() :], header[: cut.start()]) for cut in reversed(cuts)]
    return [
        (_trimmed(meter), _trimmed(quantity)) for meter, quantity in pairs if meter.strip() and split_unit(meter)[0]
    ]


def _trimmed(part: str) -> str:
    return part.strip() if "(" in part or "[" in part else part.strip(" )]")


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
