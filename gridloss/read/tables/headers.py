"""Decides which of a file's headers is which of our columns, and in what unit."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import pyarrow.compute as pc

from gridloss.columns.spec import Column, InputTable
from gridloss.columns.words import ALIASES, COORDINATES, MONTHLY_STEMS, MONTHS, PER_PHASE, QUALIFIERS, TIME_PARTS
from gridloss.findings import Kind
from gridloss.read.formats.sheet import Report, Sheet, as_text, matches
from gridloss.read.names import ENERGY_OF, Unit, key, key_of, split_unit, split_zone, tokens, unit_named
from gridloss.read.tables.hints import nearest_header
from gridloss.settings.source import Options
from gridloss.text import some_of

EXACT, BY_UNIT, CUT_SHORT = 0, 100, 200
_SHAPEFILE_NAME_LENGTH = 10

UNKNOWN_COLUMN = Kind(
    "column_unknown",
    "error",
    "`{option}` names `{name}`, which is not a column of `{layer}`. The nearest is `{nearest}`; ours go on the left.",
    "`{option}` nombra `{name}`, que no es una columna de `{layer}`. "
    "La más parecida es `{nearest}`; las nuestras van a la izquierda.",
)
NOT_IN_FILE = Kind(
    "column_not_in_file",
    "error",
    "`columns` takes `{name}` from {header!r}, which the file does not have. "
    "The nearest is {nearest!r}. It has: {headers}.",
    "`columns` toma `{name}` de {header!r}, que el archivo no tiene. La más parecida es {nearest!r}. Tiene: {headers}.",
)
TWO_HEADERS = Kind(
    "column_ambiguous",
    "error",
    'Each of {headers} could be `{name}`. Remove or rename one, or say which: columns = {{ {name} = "{first}" }}.',
    "Cualquiera de {headers} podría ser `{name}`. Quite o renombre una, o indique cuál: columns = "
    '{{ {name} = "{first}" }}.',
)
WRONG_UNIT = Kind(
    "unit_unknown",
    "error",
    "`{name}` is in {ours}, and {unit!r} is not a unit that converts to it. Correct `units` or `columns`.",
    "`{name}` va en {ours}, y {unit!r} no es una unidad convertible. Corrija `units` o `columns`.",
)


class Match(NamedTuple):
    """The headers that make a column. A lower `rank` is a surer match; `stated` is one that the study makes.

    The last `minus` of the headers are subtracted.
    """

    headers: tuple[str, ...]
    unit: Unit | None = None
    rank: int = EXACT
    stated: bool = False
    minus: int = 0

    @property
    def label(self) -> str:
        names, added = [header.strip() for header in self.headers], len(self.headers) - self.minus
        return " - ".join([" + ".join(names[:added]), *names[added:]])


def match_headers(sheet: Sheet, table: InputTable, options: Options, report: Report) -> dict[str, Match]:
    """The match of each column that the sheet has. `columns = { name = "" }` keeps a column from being matched."""
    _check_options(table, options, report)
    matched = _stated(sheet, table, options, report)
    used = {header for match in matched.values() for header in match.headers}
    if table.geometry and find_header_of(sheet.cells, COORDINATES["y"][1:]):
        used |= {find_header_of(sheet.cells, ("longitud", "long")) or ""}
    free = [header for header in sheet.cells if header not in used]
    columns = [column for column in table.columns if column.name not in options.columns]
    exact = {key(column.name): [column] for column in columns}
    offers = [offer for header in free for offer in offers_for(header, exact.get(key(header), columns), table)]
    offers += [offer for header in free for offer in _qualified(header, columns, table)]
    offers = [offer for offer in offers if _is_plausible(*offer, sheet)]
    given = {*matched, *options.values, *(name for name, _ in offers)}
    lacks_energy = any("kwh_01" in group and not given.intersection(group) for group in table.one_of)
    offers += _monthly([header for header in free if key(header) not in exact], columns, lacks_energy)
    offers += _several_headers(sheet, free, columns)
    equals = defaultdict(list)
    for name, match in offers:
        equals[name, match.rank].append(match)
    for name, match in sorted(offers, key=lambda offer: offer[1].rank):
        if name in matched or used.intersection(match.headers):
            continue
        rivals = [rival.label for rival in equals[name, match.rank] if not used.intersection(rival.headers)]
        if len(rivals) > 1:
            report.add(TWO_HEADERS, name=name, headers=some_of(map(repr, rivals)), first=rivals[0])
        matched[name] = match
        used.update(match.headers)
    for name, written in options.units.items():
        if name in matched:
            matched[name] = matched[name]._replace(unit=unit_named(written))
        elif name == "kwh" and (unit := unit_named(written)) and unit.times_a_year == 1:
            # With a column for each month, it is the unit of those that have none of their own in the study.
            for month in [each for each in matched if re.fullmatch(r"kwh_\d\d", each) and each not in options.units]:
                matched[month] = matched[month]._replace(unit=unit)
    return matched


def offers_for(header: str, columns: Iterable[Column], table: InputTable) -> list[tuple[str, Match]]:
    """The columns that one header could be, by its name alone."""
    whole, (stem, unit) = key(header), split_unit(header)
    offers = []
    for column in columns:
        names = names_of(column)
        if whole == names[0]:
            offers.append((column.name, Match((header,), unit_of(column), EXACT)))
        elif unit and whole != "v" and converts(unit, column, table) and (stem in names or not stem):
            # An energy stands for a power only where the power itself is not given.
            rank = (names.index(stem) + 1 if stem else BY_UNIT) + 50 * (unit.quantity != quantity_of(column))
            if stem or _is_only_one_in(column, table):
                offers.append((column.name, Match((header,), unit, rank)))
        elif whole in names[2:] or (whole == names[1] and (len(whole) > 1 or whole in "pqvi")):
            energy = whole.startswith("energ") and ENERGY_OF.get(quantity_of(column))
            offers.append((column.name, Match((header,), Unit(energy, 1) if energy else None, names.index(whole) + 1)))
        elif column.type == "time" and (bare := key(split_zone(header)[0])) in names:
            # Of a time in the study's zone and the same in another, the first needs no conversion.
            rank = names.index(bare) + 1 + 50 * bool(split_zone(header)[1])
            offers.append((column.name, Match((header,), None, rank)))
        elif len(header) == _SHAPEFILE_NAME_LENGTH and column.type != "time":
            spelled = (column.name, *column.aliases, *ALIASES.get(column.name, ()))
            ranks = [rank for rank, name in enumerate(spelled) if name.startswith(header.lower())]
            offers += [(column.name, Match((header,), unit_of(column), CUT_SHORT + rank)) for rank in ranks[:1]]
    return offers


def _qualified(header: str, columns: list[Column], table: InputTable) -> list[tuple[str, Match]]:
    """What a series' header could be without words such as "total". "Total (MW)" alone is a sum of feeders."""
    plain = " ".join(word for word in tokens(header) if word not in QUALIFIERS)
    if "time" not in table.by_name or key(plain) == key(header) or not split_unit(plain)[0]:
        return []
    offers = offers_for(plain, [column for column in columns if column.type == "number"], table)
    return [(name, match._replace(headers=(header,), rank=match.rank + BY_UNIT + 1)) for name, match in offers]


def unit_of(column: Column) -> Unit | None:
    return unit_named(column.unit or "pu") if column.type == "number" else None


def quantity_of(column: Column) -> str:
    return unit.quantity if (unit := unit_of(column)) else ""


def converts(unit: Unit, column: Column, table: InputTable) -> bool:
    """Whether values in `unit` can fill the column. In a series, the energy of an interval gives its power."""
    ours = quantity_of(column)
    as_energy = "time" in table.by_name and ENERGY_OF.get(ours) == unit.quantity
    return unit.quantity == ours or (as_energy and all(quantity_of(other) != unit.quantity for other in table.columns))


def find_header_of(headers: Iterable[str], names: Iterable[str]) -> str | None:
    """The header that reads as the earliest of the names."""
    by_key = {key(header): header for header in reversed(list(headers))}
    return next((by_key[key(name)] for name in names if key(name) in by_key), None)


def month_in(header: str, stems: Iterable[str]) -> tuple[int, Unit | None] | None:
    """The month that a header such as "ENE_01", "kWh marzo", "mar-24" or "2024-03" names, and its unit."""
    words = list(tokens(re.sub(r"\b(\d{4}-\d\d)-\d\d\b(?: [\d:]+)?|\b0?1/(\d\d?/\d{4})\b", r"\1\2", header)))
    unit = next((unit_named(word) for word in words if len(word) > 1 and unit_named(word)), None)
    words = [word for word in words if len(word) == 1 or not unit_named(word)]
    numbers = [word for word in words if word.isdigit()]
    names = [word for word in words if not word.isdigit()]
    if len(numbers) == 1 and re.fullmatch(r"20\d{4}", numbers[0]):
        numbers = [numbers[0][4:]]
    months = [int(number) for number in numbers if len(number) <= 2 and 1 <= int(number) <= 12]
    if len(months) == 1 and len(numbers) <= 2 and key_of(tuple(names)) in stems:
        return months[0], unit
    named = [name for name in names if name in MONTHS]
    if len(named) == 1 and len(numbers) <= 1 and key_of(tuple(name for name in names if name not in named)) in stems:
        return MONTHS[named[0]], unit
    return None


@cache
def names_of(column: Column) -> list[str]:
    """The keys of its name, of its name without the unit, and of its aliases."""
    stem = split_unit(column.name)[0] if column.type == "number" else ""
    aliases = (*column.aliases, *ALIASES.get(column.name, ()))
    return [key(column.name), stem or key(column.name), *map(key, aliases)]


def _is_only_one_in(column: Column, table: InputTable) -> bool:
    """Whether a header that is only a unit, such as "MW", can mean this column."""
    rivals = [other for other in table.columns if quantity_of(other) == quantity_of(column)]
    is_own_unit = unit_named(column.name) is not None
    return is_own_unit or ("time" in table.by_name and len(rivals) == 1) or column.name == "v_pu"


def _is_plausible(name: str, match: Match, sheet: Sheet) -> bool:
    """A header that only says "voltage" is in per unit or in kV by the size of its values."""
    if name not in ("v_pu", "v_kv", "kv") or match.unit:
        return True
    text = as_text(sheet.cells[match.headers[0]][:500]).drop_null()
    per_unit = matches(text, r"[01]([.,]\d*)?|([89]\d|10\d)([.,]\d*)?")
    return not len(text) or (per_unit.mean() > 0.5) == (name == "v_pu")


def _monthly(headers: list[str], columns: list[Column], lacks_energy: bool) -> list[tuple[str, Match]]:
    names = {column.name: column for column in columns}
    offers = []
    for family, stems in MONTHLY_STEMS.items():
        wanted = [name for name in names if re.fullmatch(rf"{family}_\d\d", name)]
        found = []
        for header in headers if wanted else []:
            month, unit = month_in(header, ("", *stems)) or (0, None)
            name = f"{family}_{month:02}"
            if name in names and (unit.quantity == quantity_of(names[name]) if unit else month_in(header, stems)):
                found.append((name, Match((header,), unit, 1)))
        # One or two such headers are more likely something else: "MAR", "C1". But "ene-24" may be the only bill.
        is_only_energy = lacks_energy and family == "kwh" and all(len(match.label) > 4 for _, match in found)
        offers += found if len(found) >= 3 or is_only_energy else []
    return offers


def _several_headers(sheet: Sheet, headers: list[str], columns: list[Column]) -> list[tuple[str, Match]]:
    """A time in two or more columns, and a current or voltage given for each phase."""
    offers = []
    stems = {split_unit(header)[0]: header for header in headers} | {key(header): header for header in headers}
    for column in columns:
        for group in PER_PHASE.get(column.name, ()):
            if all(name in stems for name in group):
                three = tuple(stems[name] for name in group)
                unit = None if key(three[0]) == group[0] else split_unit(three[0])[1]
                offers.append((column.name, Match(three, unit, -1)))
        if column.type == "time":
            offers += [(column.name, match) for match in _time_in_parts(sheet, headers, column)]
    return offers


def _time_in_parts(sheet: Sheet, headers: list[str], column: Column) -> list[Match]:
    endings = [""] if column.name == "time" else [column.name, *ALIASES.get(column.name, ())]
    in_order = sorted(headers, key=lambda header: bool(split_zone(header)[1]))
    without_zone = {split_zone(header)[0]: header for header in in_order}

    def part(name: str) -> str | None:
        spellings = [(word, ending) for word in TIME_PARTS[name] for ending in endings]
        found = find_header_of(without_zone, [" ".join(words) for pair in spellings for words in (pair, pair[::-1])])
        return found and without_zone[found]

    day = [part(name) for name in ("year", "month", "day")]
    date = [part("date")] if part("date") not in (None, day[2]) or not all(day) else day
    hour = [header for header in (part("hour"), part("minute")) if header] if part("hour") else []
    if not all(date):
        stamped = hour[:1] or [
            header for header in headers[:3] if column.name == "time" and _holds_stamps(sheet, header)
        ]
        return [Match((header,), None, CUT_SHORT) for header in stamped]
    sample = as_text(sheet.cells[str(date[0])][:2000])
    if pc.any(pc.match_substring_regex(sample, r"[ T](0?[1-9]|[12]\d):\d\d")).as_py() or not hour:
        return [Match(tuple(map(str, date)), None, BY_UNIT)]
    return [Match((*map(str, date), *hour), None, -1)]


def _holds_stamps(sheet: Sheet, header: str) -> bool:
    """Dates with a time of day, under a header that says nothing and is not one of them."""
    sample = as_text(sheet.cells[header][:20]).drop_null()
    stamps = matches(sample, r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}[ T]+\d\d?:\d\d.*")
    return len(sample) > 0 and bool(stamps.all()) and not re.search(r"\d:\d\d", split_zone(header)[0])


def _stated(sheet: Sheet, table: InputTable, options: Options, report: Report) -> dict[str, Match]:
    matched = {}
    for name, written in options.columns.items():
        if name not in table.by_name or not written:
            continue
        pieces, minus = _terms(written, sheet, table[name])
        headers = [piece if piece in sheet.cells else find_header_of(sheet.cells, [piece]) for piece in pieces]
        if all(headers):
            unit = split_unit(pieces[0])[1]
            bare_letter = len(tokens(pieces[0])[-1]) == 1 if unit else False
            fits = unit is not None and converts(unit, table[name], table)
            if unit and not fits and not bare_letter and table[name].unit and name not in options.units:
                report.add(WRONG_UNIT, name=name, ours=table[name].unit, unit=written)
            # What `init` only guessed keeps the warnings about its unit and its states.
            guessed = f"columns.{name}" in options.guessed
            rank = CUT_SHORT if guessed else EXACT
            matched[name] = Match(tuple(map(str, headers)), unit if fits else None, rank, not guessed, minus)
        elif sheet.cells:
            nearest = nearest_header(pieces[headers.index(None)], sheet.cells)
            report.add(NOT_IN_FILE, name=name, header=written, nearest=nearest, headers=some_of(sheet.cells, 40))
    return matched


def _terms(written: str, sheet: Sheet, column: Column) -> tuple[list[str], int]:
    """The headers of "A + B - C", and how many of them are subtracted."""
    if find_header_of(sheet.cells, [written]):
        return [written], 0
    added, *taken = written.split(" - ") if column.type == "number" else [written]
    pieces = [added] if added in sheet.cells else added.split(" + " if " + " in added else "+")
    return [piece.strip() for piece in (*pieces, *taken)], len(taken)


def _check_options(table: InputTable, options: Options, report: Report) -> None:
    known = [*table.names, *(COORDINATES if table.geometry else ())]
    for option in ("columns", "units", "codes", "values"):
        for name in getattr(options, option):
            if name not in known:
                report.add(
                    UNKNOWN_COLUMN, option=option, name=name, nearest=difflib.get_close_matches(name, known, 1, 0)[0]
                )
    for name, written in options.units.items():
        unit = unit_named(written)
        if name in table.by_name and not (unit and converts(unit, table[name], table)):
            report.add(WRONG_UNIT, name=name, ours=table[name].unit or "-", unit=written)
