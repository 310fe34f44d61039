"""Numbers as people write them: with either decimal mark, thousands marks, a unit, or a word for "no reading"."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridloss.columns.spec import Column
from gridloss.columns.words import NO_VALUE
from gridloss.findings import Findings, Kind
from gridloss.read.formats.sheet import STORED_NUMBER, Report, as_text, holds, is_numeric, matches
from gridloss.read.names import Unit, unit_named
from gridloss.read.tables.headers import unit_of
from gridloss.text import Text, some_of

_EITHER = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"
_WRITTEN = {
    ".": r"[+-]?(\d+\.?\d*|\.\d+|[1-9]\d{0,2}(,\d{3})+(\.\d*)?)(e[+-]?\d+)?",
    ",": r"[+-]?(\d+,?\d*|,\d+|[1-9]\d{0,2}(\.\d{3})+(,\d*)?)(e[+-]?\d+)?",
}
_STORED = r"-?(\d+\.?\d*(e[+-]?\d+)?|inf|infinity|nan)"
_SAMPLE = 2000

NOT_A_NUMBER = Kind(
    "number_unreadable",
    "error",
    '{value!r} is not a number{mark}. Correct it, or say what it means: codes = {{ {name} = {{ "{value}" = "" }} }}.',
    '{value!r} no es un número{mark}. Corríjalo o indique qué significa: codes = {{ {name} = {{ "{value}" = "" }} }}.',
)
AMBIGUOUS = Kind(
    "number_ambiguous",
    "error",
    "{value!r} may have a decimal mark or a thousands mark, and nothing in the file says which. "
    'Set decimal = "." or decimal = "," for this file.',
    "{value!r} puede llevar separador decimal o de miles, y nada en el archivo indica cuál. "
    'Indique decimal = "." o decimal = "," para este archivo.',
)
WORD_AS_EMPTY = Kind(
    "word_as_empty",
    "repaired",
    "{count:,} cells of `{header}` hold a word such as {value!r} and count as empty (rows {rows}).",
    "{count:,} celdas de `{header}` tienen una palabra como {value!r} y se toman como vacías (filas {rows}).",
)
_WITH_MARK = Text(" with the decimal mark {mark!r} that the rest have", " con el separador decimal {mark!r} del resto")


class Written(NamedTuple):
    """A column on its way to numbers. `text` holds the cells that wait for a decimal mark; `mark` is the one shown."""

    cells: pa.Array
    values: np.ndarray
    text: pa.Array | None = None
    mark: str | None = None
    sizes: np.ndarray | float = 1.0


def survey(cells: pa.Array, column: Column, unit: Unit | None, decimal: str | None) -> Written:
    """Read what has one reading, and see which decimal mark the column shows."""
    ours = unit_of(column)
    size = unit.size / ours.size if unit and ours else 1.0
    size *= unit.times_a_year if unit and column.unit.endswith("/year") else 1
    if is_numeric(cells) or pa.types.is_null(cells.type):
        return Written(cells, _floats(cells), sizes=size)
    cells = cells.cast(pa.string())
    if decimal != "," and (decimal or _mark_shown(cells[:_SAMPLE], column) == "."):
        try:
            return Written(cells, _floats(cells), None, ".", size)
        except pa.ArrowInvalid:
            pass
    text = as_text(cells)
    stored = holds(pc.starts_with(cells, STORED_NUMBER))
    stored[stored] = matches(text.filter(stored), _STORED)  # a user's own text may start with that character
    values = _floats(pc.if_else(stored, text, None))
    text, sizes = _bare(pc.if_else(stored, None, text), ours, size)
    return Written(cells, values, text, _mark_shown(text, column), sizes)


def finish(
    written: Written, column: Column, header: str, mark: str | None, separator: str, report: Report
) -> np.ndarray:
    """The column's numbers in its own unit, NaN where empty or wrong. `mark` is the file's, if known."""
    values, text, wrong = written.values, written.text, np.zeros(len(written.values), bool)
    if text is not None:
        either = matches(text, _EITHER) if mark is None else np.zeros(len(text), bool)
        if either.any() and not _is_plain_csv(text, either, separator):
            report.cells(AMBIGUOUS, either & (np.cumsum(either) == 1), header, written.cells)
            return np.full(len(text), np.nan)
        mark = mark or "."
        valid = matches(text, _WRITTEN[mark])
        wrong = holds(text.is_valid()) & ~valid
        other = matches(text.filter(wrong), _WRITTEN["," if mark == "." else "."]).any()
        report.cells(
            NOT_A_NUMBER,
            wrong,
            header,
            written.cells,
            name=column.name,
            mark=_WITH_MARK.fill(mark=mark) if other else "",
        )
        digits = pc.replace_substring(pc.if_else(valid, text, None), "," if mark == "." else ".", "")
        values = np.where(valid, _floats(pc.replace_substring(digits, ",", ".")), values)
    if (worded := np.isnan(values) & ~wrong).any() and not is_numeric(written.cells):
        worded &= holds(as_text(written.cells).is_valid())
        if worded.any():
            example = as_text(written.cells.filter(worded))[0].as_py()
            report.add(
                WORD_AS_EMPTY, count=int(worded.sum()), header=header, value=example, rows=some_of(report.rows[worded])
            )
    with np.errstate(over="ignore"):
        values *= written.sizes
    endless = np.isinf(values)
    report.cells(NOT_A_NUMBER, endless, header, written.cells, name=column.name, mark="")
    values[endless] = np.nan
    return values


def any_numbers(cells: pa.Array) -> np.ndarray:
    """The numbers of a column that has no meaning yet, NaN in any other cell. A mark in doubt is for thousands."""
    sample = as_text(cells[:200]).drop_null()
    if is_numeric(cells) or not matches(sample, _EITHER).any() or matches(sample, r"-?0\.\d+|.*\.\d\d?").any():
        with suppress(pa.ArrowInvalid):
            return _floats(cells)
    column = Column("", "number", "")
    written = survey(cells, column, None, None)
    has_points = written.text is not None and pc.any(pc.match_substring(written.text, ".")).as_py()
    unheard = Report(Findings(), "", "", np.arange(len(cells)))
    return finish(written, column, "", written.mark or ("," if has_points else "."), "", unheard)


def _floats(cells: pa.Array) -> np.ndarray:
    return cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False, writable=True)


def _bare(text: pa.Array, ours: Unit | None, size: float) -> tuple[pa.Array, np.ndarray | float]:
    """The cells without units, spaces and words for "no value", and the size of each one's unit."""
    odd = holds(text.is_valid()) & ~matches(text, r"-?\d[\d.,]*")
    if not odd.any():
        return text, size
    cells = text.filter(odd)
    cells = pc.if_else(pc.is_in(pc.utf8_lower(cells), pa.array(NO_VALUE)), None, cells)
    for pattern, replacement in (
        (r"^'|^=\"(.*)\"$", r"\1"),
        ("[−–]", "-"),
        (r"(\d)[ \x{a0}\x{202f}\x{2009}'’](\d{3})", r"\1\2"),
        (r"(\d)[ \x{a0}\x{202f}\x{2009}'’](\d{3})", r"\1\2"),
        (r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2"),
        (r"^\+", ""),
    ):
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    if ours and ours.quantity == "voltage":
        encoded = cells.dictionary_encode()
        cells = pa.array(map(_line_to_line, encoded.dictionary.to_pylist()), pa.string()).take(encoded.indices)
    sizes = np.full(len(text), size)
    parts = pc.extract_regex(cells, r"^(?P<number>-?[\d.,]*\d)[\s\x{a0}\x{202f}]*(?P<unit>[^\d\s.,][^\d]*)$")
    suffixes = pc.struct_field(parts, "unit")
    for suffix in pc.unique(suffixes).drop_null().to_pylist()[:20]:
        if ours and (unit := unit_named(suffix)) and unit.quantity == ours.quantity:
            has = holds(pc.equal(suffixes, suffix))
            sizes[np.flatnonzero(odd)[has]] = unit.size / ours.size
            cells = pc.if_else(has, pc.struct_field(parts, "number"), cells)
    return pc.replace_with_mask(text, pa.array(odd), cells), sizes


def _line_to_line(cell: str) -> str:
    """The higher voltage of a nameplate's pair: 400/231, 120/240 V, 208Y/120. Any other pair stays unreadable."""
    pair = re.fullmatch(r"([\d.,]*\d)\s*Y?\s*[/-]\s*([\d.,]*\d)\s*(k?V)?", cell, re.IGNORECASE)
    if not pair or any(len(re.findall("[.,]", number)) > 1 for number in pair.groups()[:2]):
        return cell
    (low, _), (high, written) = sorted((float(number.replace(",", ".")), number) for number in pair.groups()[:2])
    return written + (pair[3] or "") if 1.65 * low < high < 2.05 * low else cell


def _mark_shown(text: pa.Array, column: Column) -> str | None:
    """The decimal mark that most cells prove, where any does."""
    if len(text) > 10 * _SAMPLE and (early := _mark_shown(text[:_SAMPLE], column)):
        return early
    point, comma = matches(text, _WRITTEN["."]), matches(text, _WRITTEN[","])
    points, commas = (point & ~comma).sum(), (comma & ~point).sum()
    if points or commas:
        return "." if points >= commas else ","
    either = text.filter(matches(text, _EITHER))
    marks = {mark for mark in ".," if pc.any(pc.match_substring(either, mark)).as_py()}
    # A column that writes 1234 has no thousands marks; nor has one that cannot reach a thousand, such as per unit.
    ceiling = max(column.high or np.inf, column.other_unit.high if column.other_unit else 0)
    if len(marks) == 1 and (ceiling < 1000 or matches(text, r"-?[1-9]\d{3,}").any()):
        return marks.pop()
    return None


def _is_plain_csv(text: pa.Array, either: np.ndarray, separator: str) -> bool:
    """Between commas a point is decimal, unless whole hundreds beside it suggest thousands: 950 and 1.020."""
    points_only = not pc.any(pc.match_substring(text.filter(either), ",")).as_py()
    return separator == "," and points_only and not matches(text, r"-?[1-9]\d\d").any()
