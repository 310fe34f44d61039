"""Leaves out the rows that are totals of others, whatever they are called.

A total is the sum of the rows just above it or just below it. A row of data can be that by chance, so the row must also
stand out: it is called a total, or it lacks the id, time or place that the others have. Rows that stand out in the same
way are judged together, and are totals only if most of them are sums.
"""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace
from functools import cache, cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridloss.arrays import take
from gridloss.columns.totals import IS_TOTAL, ROUNDING, SAYS_TOTAL
from gridloss.findings import Kind
from gridloss.read.cells.numbers import any_numbers
from gridloss.read.formats.grid import NOT_DATA
from gridloss.read.formats.sheet import Report, Sheet, as_text, holds, holds_numbers, is_numeric, matches
from gridloss.read.names import split_unit
from gridloss.text import some_of

_STATISTIC = (
    r"(promedio|m[eé]dia|average|mean|m[aá]x(im[oa]|imum)?|m[ií]n(im[oa]|imum)?)"
    r"\.?( (diari[oa]|mensual|anual|general))?:?"
)
# The letters of most scripts. The class of them all would take longer to compile than a small table takes to read.
_LETTER = r"(?-i:[A-Za-z\x{C0}-\x{1FFF}\x{3040}-\x{D7FF}])"
_LABEL_COLUMNS = 4
_SUMMED_COLUMNS = 50
_MOST_SUSPECTS = 20_000
_MOST_BLOCKS = 400
# How many figures of a sum must agree to rule out chance: in a row that stands out a little, and not at all.
_LIKELY_FIGURES, _SURE_FIGURES = 4, 8

PERHAPS_TOTAL = Kind(
    "row_perhaps_total",
    "warning",
    "Row {row} ({label!r}) may be a total of other rows, and counts like the rest. If it is one, delete it, or set "
    'skip = {{ "{header}" = "{label}" }} for this file.',
    "La fila {row} ({label!r}) puede ser un total de otras filas, y cuenta como las demás. Si lo es, bórrela o indique "
    'skip = {{ "{header}" = "{label}" }} para este archivo.',
)


class _Look(NamedTuple):
    """How a row stands out: by a word for a total, and in each column by being empty or unlike the other cells.

    `None` is a cell that tells nothing, such as a feeder or a date: a subtotal may have it too.
    """

    is_worded: bool
    odd: tuple[bool | None, ...]


class _Sum(NamedTuple):
    """A row that is a sum: of how many rows, in which columns, and to how many figures."""

    terms: int
    columns: np.ndarray
    figures: int


class _Labels:
    """A column of names, with each different one tested once."""

    def __init__(self, cells: pa.Array, names: Collection[str]) -> None:
        encoded = cells.dictionary_encode()
        self.texts = as_text(encoded.dictionary)
        self.places = encoded.indices.fill_null(-1).to_numpy()
        self.is_free = ~holds(pc.is_in(self.texts, pa.array(list(names), pa.string())))

    def where(self, pattern: str) -> np.ndarray:
        return take(matches(self.texts, pattern) & self.is_free, self.places, missing=False)

    @cached_property
    def unlike(self) -> np.ndarray:
        """A word among codes, numbers or dates; or a dash among names."""
        for pattern in (r"[-+(]?\d.*", r".*\d.*", f".*{_LETTER}.*"):
            has = take(matches(self.texts, pattern), self.places, missing=False)
            if has.mean() > 0.5:
                return ~has
        return np.zeros(len(self.places), bool)


def without_totals(sheet: Sheet, report: Report, *, by_sums: bool = True, names: Collection[str] = ()) -> Sheet:
    """The sheet without its totals. `names` are texts that the study gives a meaning, and so are data."""
    if not len(sheet) or not sheet.cells:
        return sheet
    labels = {
        place: _Labels(cells, names)
        for place, cells in enumerate(list(sheet.cells.values())[:_LABEL_COLUMNS])
        if not is_numeric(cells) and (place == 0 or len(sheet) < _MOST_BLOCKS or not holds_numbers(cells))
    }
    is_total = _by_name(sheet, labels)
    if by_sums and len(sheet) > 1:
        first_columns = replace(sheet, cells=dict(islice(sheet.cells.items(), _SUMMED_COLUMNS)))
        is_total |= _by_sums(first_columns, labels, is_total, report)
    if not is_total.any():
        return sheet
    report.add(NOT_DATA, rows=some_of(sheet.rows[is_total]))
    return sheet.take(np.flatnonzero(~is_total))


def _by_name(sheet: Sheet, labels: dict[int, _Labels]) -> np.ndarray:
    """The rows whose first cell is only "Total", or a word such as "Promedio" in place of a code or a date."""
    is_named = np.zeros(len(sheet), bool)
    is_first = np.ones(len(sheet), bool)
    for place, cells in enumerate(list(sheet.cells.values())[:_LABEL_COLUMNS]):
        if place in labels:
            is_named |= is_first & labels[place].where(IS_TOTAL)
        is_first &= holds(cells.is_null())
    if 0 in labels:
        is_named |= labels[0].where(_STATISTIC) & labels[0].unlike
    return is_named


def _by_sums(sheet: Sheet, labels: dict[int, _Labels], named: np.ndarray, report: Report) -> np.ndarray:
    """The totals that their sums, or their looks, give away. `named` are those already known by their names."""
    is_total = np.zeros(len(sheet), bool)
    amounts = cache(lambda: _amounts(sheet))
    # Where rows are few and have no time, a total may look like any other row.
    may_hide = len(sheet) < _MOST_SUSPECTS and not any(map(_holds_times, list(sheet.cells.values())[:_LABEL_COLUMNS]))
    hidden = [0, len(sheet) - 1, *_block_ends(amounts()[~named], np.flatnonzero(~named))] if may_hide else []
    looks = _suspects(sheet, labels, named, hidden)
    if not looks:
        return is_total
    values = amounts()
    sums = _sums(values, list(looks), named)
    totals = _judge(looks, sums, values)
    if by_chance := {row: sums[row] for row in sums.keys() - totals}:
        # Those rows are data, and belong in the sums that follow them.
        sums = _sums(values, [row for row in looks if row not in by_chance], named) | by_chance
        totals = _judge(looks, sums, values)
    totals |= _summaries(looks, values, named, totals)
    # A total that is out of date adds up to nothing, but it has its name and lacks all else.
    totals |= {
        row
        for row, look in looks.items()
        if look.is_worded and look.odd.count(True) > 1 and _oddness(look, ~np.isnan(values[row])) > 0.5
    }
    is_total[list(totals)] = True
    doubtful = [row for row in looks if row not in totals and _is_doubtful(looks[row], sums.get(row), values[row])]
    _report_doubts(sheet, doubtful, report)
    return is_total


def _is_doubtful(look: _Look, found: _Sum | None, row: np.ndarray) -> bool:
    """Called a total in place of its code, but no sum; or a sum, but like any other row."""
    if look.is_worded:
        return bool(look.odd[0]) or (found is not None and found.terms > 1)
    if found is None or any(look.odd):
        return False
    return found.terms > 2 and found.figures >= _LIKELY_FIGURES and _is_whole_row(found, row)


def _report_doubts(sheet: Sheet, rows: list[int], report: Report) -> None:
    header, cells = next(iter(sheet.cells.items()))
    labels = as_text(cells.take(np.array(rows, int))).to_pylist()
    counts = Counter(labels)
    for row, label in zip(rows, labels, strict=True):
        # A name on many rows, such as that of a plant called Total, is data.
        if label and counts[label] == 1:
            report.add(PERHAPS_TOTAL, label, row=str(sheet.rows[row]), label=label, header=header.strip())


def _holds_times(cells: pa.Array) -> bool:
    return not is_numeric(cells) and bool(
        matches(as_text(cells[:9]), r"(.*[ T])?\d\d?:\d\d.*|\d+[-/]\d+[-/]\d+").mean() > 0.5
    )


def _block_ends(values: np.ndarray, rows: np.ndarray) -> list[int]:
    """The rows that cut the whole table into blocks, each the sum of its block in some column."""
    for column in np.nan_to_num(values).T:
        ends: list[int] = []
        rest = column
        while (
            len(ends) < _MOST_BLOCKS
            and (is_sum := (np.abs(np.cumsum(rest) - 2 * rest) < 1e-9 * np.abs(rest))[2:]).any()
        ):
            rest = rest[is_sum.argmax() + 3 :]
            ends.append(int(rows[len(column) - len(rest) - 1]))
        if len(ends) > 1 and len(rest) < 2:
            return ends
    return []


def _suspects(sheet: Sheet, labels: dict[int, _Labels], named: np.ndarray, hidden: list[int]) -> dict[int, _Look]:
    """The rows that stand out in their first columns, and the `hidden` ones."""
    columns = list(sheet.cells.values())

    def odd_cells(place: int) -> np.ndarray:
        is_empty = holds(columns[place].is_null()) & (columns[place].null_count * 2 < len(sheet))
        return is_empty | labels[place].unlike if place in labels else is_empty

    is_worded = np.zeros(len(sheet), bool)
    for label in labels.values():
        is_worded |= label.where(f".*{SAYS_TOTAL}.*")
    is_suspect = is_worded.copy()
    for place in range(min(len(columns), _LABEL_COLUMNS)):
        is_suspect |= odd_cells(place)
    if is_suspect.sum() > _MOST_SUSPECTS:
        is_suspect[1:-_MOST_BLOCKS] = False
    is_suspect[hidden] = True
    rows = np.flatnonzero(is_suspect & ~named)
    if not len(rows):
        return {}
    odd = np.column_stack([odd_cells(place)[rows] for place in range(len(columns))])
    is_shared = [pc.count_distinct(cells[:1000]).as_py() * 2 <= len(cells[:1000]) for cells in columns]
    told = np.where(~odd & is_shared, np.array(None), odd).tolist()
    return {int(row): _Look(bool(is_worded[row]), tuple(cells)) for row, cells in zip(rows, told, strict=True)}


def _amounts(sheet: Sheet) -> np.ndarray:
    """Rows × columns, NaN where a cell is no number. Unless it has a unit, the first column holds ids or times."""
    values = np.full((len(sheet), len(sheet.cells)), np.nan, order="F")
    for place, (header, cells) in enumerate(sheet.cells.items()):
        if (place or split_unit(header)[1]) and holds_numbers(cells):
            values[:, place] = any_numbers(cells)
    return values


def _summaries(looks: dict[int, _Look], values: np.ndarray, named: np.ndarray, totals: set[int]) -> set[int]:
    """Totals by class or feeder, apart from their rows. Together they hold the data once; with its total, twice."""
    bare = [row for row, look in looks.items() if row not in totals and _oddness(look, ~np.isnan(values[row])) > 0.5]
    is_data = ~named
    is_data[[*totals, *bare]] = False
    if not 1 < len(bare) < is_data.sum():
        return set()
    whole, summed = np.nansum(values[is_data], axis=0), np.nansum(values[bare], axis=0)
    agrees = np.isclose(summed, whole, rtol=1e-6) | np.isclose(summed, 2 * whole, rtol=1e-6)
    return set(bare) if agrees[summed != 0].sum() * 2 > np.count_nonzero(summed) else set()


def _sums(values: np.ndarray, suspects: list[int], named: np.ndarray) -> dict[int, _Sum]:
    """Totals under their rows, then totals over their rows, and then any total of those."""
    last = len(values) - 1
    is_filled = np.nan_to_num(values) != 0
    suspects = [row for row in suspects if is_filled[row].any()]
    sums: dict[int, _Sum] = {}
    for upwards in (False, True, False):
        known = named.copy()
        known[list(sums)] = True
        left = [row for row in suspects if row not in sums]
        if not left:
            break
        if upwards:
            mirrored = _sums_of_rows_above(values[::-1], [last - row for row in left], known[::-1])
            sums |= {last - row: found for row, found in mirrored.items()}
        else:
            sums |= _sums_of_rows_above(values, left, known)
    return sums


def _sums_of_rows_above(values: np.ndarray, suspects: list[int], known: np.ndarray) -> dict[int, _Sum]:
    """A sum starts at the top, after an earlier total, or after the last row that stood out."""
    running = np.zeros((2, values.shape[1]))  # each column's sum, and its count of terms
    starts = [running]
    after_suspect = running
    position = 0
    sums = {}
    amounts = np.nan_to_num(values)
    for row in sorted({*suspects, *np.flatnonzero(known).tolist()}):
        block = amounts[position:row]
        running = running + np.array([block.sum(axis=0), (block != 0).sum(axis=0)])
        position = row + 1
        spans = running - np.array([*starts[:1], *starts[-_MOST_BLOCKS:], after_suspect])
        if known[row]:
            starts.append(running)
        elif found := _best_sum(values[row], spans[:, 0], spans[:, 1]):
            sums[row] = found
            starts.append(running)
        else:
            own = amounts[row]
            running = running + np.array([own, own != 0])
        after_suspect = running
    return sums


def _best_sum(row: np.ndarray, totals: np.ndarray, terms: np.ndarray) -> _Sum | None:
    """The span whose totals the row gives in the most columns, if it gives any."""
    error = np.abs(totals - row)
    agrees = (error <= np.minimum(ROUNDING * np.abs(row), terms / 2)) & (row != 0)
    if not agrees.any():
        return None
    best = int(agrees.sum(axis=1).argmax())
    columns = agrees[best]
    is_exact = error[best] <= 1e-9 * np.abs(row)
    figures = sum(len(f"{value:.8e}"[:-4].strip("-0").replace(".", "")) for value in row[columns & is_exact])
    return _Sum(int(terms[best, columns].max()), columns, figures + 2 * int((columns & ~is_exact).sum()))


def _judge(looks: dict[int, _Look], sums: dict[int, _Sum], values: np.ndarray) -> set[int]:
    """The sums that chance does not explain."""
    alike = defaultdict(list)
    for row, look in looks.items():
        alike[look].append(row)
    totals: set[int] = set()
    for look, rows in alike.items():
        found = {row: sums[row] for row in rows if row in sums}
        whole = {row for row, each in found.items() if _is_whole_row(each, values[row])}
        totals |= {row for row in whole if found[row].terms > 2 and found[row].figures >= _SURE_FIGURES}
        if len(found) * 2 <= len(rows):
            continue
        longest = max(found.values(), key=lambda each: each.terms)
        oddness = _oddness(look, longest.columns)
        # A row with an id like the others must lack more.
        is_bare = oddness > 0.5 if look.odd[0] is False else oddness >= 0.5
        is_bare &= not _is_labelled(look, longest.columns)
        figures = sum(found[row].figures for row in whole if found[row].terms > 1)
        is_precise = figures >= (_LIKELY_FIGURES if oddness else _SURE_FIGURES)
        if longest.terms > 1 and (look.is_worded or is_bare or is_precise):
            totals |= set(found)
    return totals


def _oddness(look: _Look, amounts: np.ndarray) -> float:
    """The share of a row's cells that stand out, but for its amounts."""
    others = [
        is_odd for is_odd, is_amount in zip(look.odd, amounts, strict=True) if not is_amount and is_odd is not None
    ]
    return sum(others) / len(others) if others else 0


def _is_labelled(look: _Look, amounts: np.ndarray) -> bool:
    """Whether it fills its first columns as the other rows do, and lacks only what comes later and may be optional."""
    cells = [
        is_odd for is_odd, is_amount in zip(look.odd[1:_LABEL_COLUMNS], amounts[1:], strict=False) if not is_amount
    ]
    return len(cells) > 1 and not any(cells)


def _is_whole_row(found: _Sum, row: np.ndarray) -> bool:
    """Whether most of the row's numbers are sums."""
    return found.columns.sum() * 2 > np.count_nonzero(np.nan_to_num(row))
