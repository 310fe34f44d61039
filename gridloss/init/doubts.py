"""Keeps a written guess from silencing a warning, by reading the file with the guess and without it."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridloss.findings import Findings
from gridloss.init import remarks
from gridloss.init.file import spread
from gridloss.init.found import Found, Guess
from gridloss.read.formats.sheet import Report, holds
from gridloss.read.gis.places import read_geometry
from gridloss.read.tables.conform import conform
from gridloss.read.tables.coverage import SCALED, is_energy, lacks_period
from gridloss.read.tables.headers import EXACT, quantity_of
from gridloss.read.tables.long import widen_bills

_TRIED_ROWS = 1000


class Written(NamedTuple):
    """A file's options. Those in `unconfirmed` go in `guessed`; those in `commented` are left for the reader."""

    guesses: dict[str, Guess]
    unconfirmed: list[str]
    commented: list[str]


def to_write(item: Found) -> Written:
    if item.wide:
        return Written(item.guesses, [key for key, guess in item.guesses.items() if guess.doubtful], [])
    said = _said(item, item.guesses)
    unconfirmed = [
        key for key in item.guesses if _is_doubtful(item, key) or _said(item, _without(item.guesses, key)) - said
    ]
    guesses, commented = dict(item.guesses), []
    for key, guess in _assumed(item).items():
        guesses[key] = guess
        silenced = said - _said(item, item.guesses | {key: guess})
        if any(code == "column_ambiguous" for code, _ in silenced):
            unconfirmed.append(key)
        elif silenced or key.startswith("units."):
            commented.append(key)
    return Written(guesses, unconfirmed, commented)


def _is_doubtful(item: Found, key: str) -> bool:
    """No reader can tell that a column of numbers is the wrong one."""
    option, _, name = key.partition(".")
    guess = item.guesses[key]
    is_number = option == "columns" and name in item.table.by_name and item.table[name].type == "number"
    return guess.doubtful or (is_number and bool(guess.value))


def _without(guesses: dict[str, Guess], key: str) -> dict[str, Guess]:
    return {other: guess for other, guess in guesses.items() if other != key}


def _assumed(item: Found) -> dict[str, Guess]:
    """What the reader takes for granted by itself: columns by their headers, and their units."""
    assumed = {}
    for name, match in item.matched.items():
        column = item.table[name]
        if match.rank != EXACT:
            assumed[f"columns.{name}"] = Guess(match.label, remarks.BY_HEADER)
        elif not match.stated:
            continue
        if name == "kwh" and item.has_bills_by_row:
            continue
        if lacks_period(column, match) and (match.unit is None or match.unit.size == 1):
            assumed[f"units.{name}"] = Guess("kWh/year", remarks.FOR_A_YEAR)
        elif quantity_of(column) in SCALED and not match.unit and not name[-1].isdigit() and name != "length_m":
            assumed[f"units.{name}"] = Guess(column.unit + "h" * is_energy(column, match), remarks.NO_UNIT)
    return {key: guess for key, guess in assumed.items() if key not in item.guesses}


def _said(item: Found, guesses: dict[str, Guess]) -> set[tuple[str, str]]:
    """The errors and warnings of reading some of the file's rows with these options."""
    findings, options = Findings(), item.options(guesses)
    report = Report(findings, item.table.name, "")
    is_series = "time" in item.table.by_name
    if is_series:
        rows = np.arange(min(len(item.file), _TRIED_ROWS))
    elif item.has_bills_by_row and (ids := item.cells("id")):
        rows = np.flatnonzero(holds(pc.is_in(ids.text, pa.array(ids.sample[:50]))))
    else:
        rows = spread(len(item.file), _TRIED_ROWS)
    sheet = item.file.sheet.take(rows)
    with report.refusals():
        sheet, options = widen_bills(sheet, item.table, options, report)
        if item.table.geometry:
            sheet = read_geometry(sheet, item.table, options, None, report)[0]
        conform(sheet, item.table, options, report, series=is_series)
    return {(finding.code, finding.message) for finding in findings if finding.severity in ("error", "warning")}
