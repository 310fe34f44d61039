"""Chooses the column of active power or energy in one meter's file, among its directions and other quantities."""

from dataclasses import replace
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from gridloss.columns.spec import InputTable
from gridloss.columns.words import ACTIVE, GENERATED
from gridloss.findings import Findings, Kind
from gridloss.read.cells.values import written_exactly
from gridloss.read.formats.sheet import Report, Sheet, as_text, is_numeric, matches
from gridloss.read.names import split_unit, tokens
from gridloss.read.series.directions import sign_of, site_of, values_of
from gridloss.read.series.quantities import is_active, is_other_quantity
from gridloss.read.tables.coverage import RECOGNISED, UNIT_ASSUMED
from gridloss.read.tables.headers import match_headers
from gridloss.settings.source import Options

_POWER = {"potencia", "pot", "power", "demanda", "demand", "p"}

NETTED = Kind(
    "directions_netted",
    "repaired",
    "A customer's demand is what it draws less what it feeds in, so it was read as `{drawn}` less `{fed}`. "
    'To use another, set columns = {{ p_kw = "..." }}.',
    "La demanda de un cliente es lo que retira menos lo que inyecta, así que se leyó como `{drawn}` menos `{fed}`. "
    'Para usar otra, indique columns = {{ p_kw = "..." }}.',
)
WRONG_DIRECTION = Kind(
    "series_wrong_direction",
    "error",
    "`{header}` is what a customer feeds in, and no column gives what it draws. Add that column; or, if this is a "
    "plant, name the file as measurements.generation and head its ids `generator`.",
    "`{header}` es lo que un cliente inyecta, y ninguna columna da lo que retira. Agregue esa columna; o, si es una "
    "central, indique el archivo en measurements.generation y titule sus ids `generador`.",
)


class Active(NamedTuple):
    """`twins` are the headers of a meter's two directions, where the `options` net them."""

    options: Options
    twins: tuple[str, ...] = ()

    def applied_to(self, sheet: Sheet) -> Sheet:
        """The sheet with each twin under its header in the options. Some meters leave the idle direction blank."""
        cells = dict(sheet.cells)
        for header, other in zip(self.twins, reversed(self.twins), strict=True):
            own = cells.pop(header)
            idle = pc.and_(_is_blank(own), pc.invert(_is_blank(sheet.cells[other])))
            zero = pa.scalar(0, own.type) if is_numeric(own) else pa.scalar("0")
            cells[_as_term(header)] = pc.if_else(idle, zero, own if is_numeric(own) else written_exactly(own))
        return replace(sheet, cells=cells)


def with_active(sheet: Sheet, table: InputTable, options: Options, report: Report) -> tuple[Sheet, Options]:
    active = find_active(sheet, table, options, report)
    return active.applied_to(sheet), active.options


def find_active(sheet: Sheet, table: InputTable, options: Options, report: Report) -> Active:
    """The options, with the active column named where the usual names miss it or take the wrong direction."""
    if {"p_kw", "kwh", "kw"} & {*options.columns, *options.values}:
        return Active(options)
    matched = match_headers(sheet, table, options, Report(Findings(), "", ""))
    if "time" not in matched:
        return Active(options)
    site = site_of(table, matched)
    chosen = [matched[name].headers[0] for name in ("p_kw", "kwh", "kw") if name in matched]
    if chosen and sign_of(chosen[0], site) >= 0:
        return Active(options)

    used = {header for match in matched.values() for header in match.headers}
    free = [header for header in sheet.cells if header not in used and holds_numbers(sheet, header)]
    others = {header for header in free if is_other_quantity(header)}
    rest = [header for header in free if header not in others]
    is_one_meter = bool(chosen) or any(table[name].type == "text" for name in matched)
    active = [*chosen, *(header for header in rest if is_active(header) or (is_one_meter and sign_of(header, site)))]
    # "Retiro" or "Total (MW)" beside "Norte" and "Sur" is not the file's one meter.
    if len(active) == 1 < len(rest) and not is_one_meter:
        words = set(tokens(active[0]))
        if not others or "total" in words or words.isdisjoint(ACTIVE):
            return Active(options)
    against = [header for header in active if sign_of(header, site) < 0]
    positive = [header for header in active if header not in against]
    if not positive and against and site == "customer":
        report.add(WRONG_DIRECTION, header=against[0])
        positive = against[:1]
    if len(positive) != 1:
        # The user must say which: what was matched so far has the wrong sign.
        return Active(_stating(options, "p_kw", "") if chosen and "p_kw" in matched else options)

    header = positive[0]
    unit = split_unit(header)[1]
    is_power = unit.quantity == "power" if unit else not _POWER.isdisjoint(tokens(header))
    name = next(name for name in ("p_kw", "kw" if is_power else "kwh") if name in table.by_name)
    if unit is None and name not in options.units:
        assumed = "kW" if is_power else "kWh"
        report.add(UNIT_ASSUMED, header=header, name=name, unit=assumed)
        options = options.model_copy(update={"units": options.units | {name: assumed}})
    if name == "p_kw" and site == "customer" and len(against) == 1 and _are_twins(header, against[0]):
        return _netted(sheet, header, against[0], options, report)
    report.add(RECOGNISED, pairs=f"{name} = {header!r}", name=name)
    return Active(_stating(options, name, header))


def holds_numbers(sheet: Sheet, header: str) -> bool:
    cells = sheet.cells[header]
    # The first cell nearly always settles it, which counts in a file with thousands of columns.
    if len(cells) and str(cells[0].as_py())[:1].isdigit():
        return True
    cells = cells.drop_null()[:500]
    return len(cells) > 0 and (is_numeric(cells) or bool(matches(as_text(cells), r"[-+(]?[\d.,]*\d.*").any()))


def _are_twins(drawn: str, fed: str) -> bool:
    """Two directions of one meter, in one quantity. What panels generate is not what crosses the meter."""
    quantities = {unit and unit.quantity for _, unit in map(split_unit, (drawn, fed))}
    return sign_of(drawn, "customer") > 0 and len(quantities) == 1 and set(tokens(fed)).isdisjoint(GENERATED)


def _netted(sheet: Sheet, drawn: str, fed: str, options: Options, report: Report) -> Active:
    report.add(NETTED, drawn=drawn.strip(), fed=fed.strip())
    # Some write what is fed in as a negative number, which is then added.
    flow = values_of(fed, sheet)
    sign = " + " if (flow < 0).any() and not (flow > 0).any() else " - "
    return Active(_stating(options, "p_kw", _as_term(drawn) + sign + _as_term(fed)), (drawn, fed))


def _as_term(header: str) -> str:
    return header.replace(" - ", " ").replace("+", " ").strip()


def _is_blank(cells: pa.Array) -> pa.Array:
    return (cells if is_numeric(cells) else as_text(cells)).is_null()


def _stating(options: Options, name: str, header: str) -> Options:
    return options.model_copy(update={"columns": options.columns | {name: header}})
