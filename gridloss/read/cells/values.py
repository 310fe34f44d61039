"""Text, flags, choices and phases as people write them. Each different cell is read once."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridloss.arrays import take
from gridloss.columns import words
from gridloss.columns.layers import CONDUCTORS
from gridloss.columns.spec import Column
from gridloss.findings import Kind
from gridloss.network.connections import read_vector_group
from gridloss.read.formats.sheet import (
    MOST_ROWS_NAMED,
    STORED_NUMBER,
    Report,
    as_text,
    distinct,
    holds,
    is_numeric,
    matches,
)
from gridloss.read.names import key, tokens
from gridloss.read.tables.headers import Match
from gridloss.settings.source import Scalar
from gridloss.text import Text

WRONG = object()
# Phases that are only counted, as in "1F". `read.phases` gives them letters.
ONE_PHASE, TWO_PHASES = "1", "2"

NOT_A_CHOICE = Kind(
    "value_unknown",
    "error",
    "{value!r} is not a `{name}` that gridloss knows or models. Use {choices}; "
    'or say what it means: codes = {{ {name} = {{ "{value}" = {example} }} }}.',
    "{value!r} no es un valor de `{name}` que gridloss conozca o modele. Use {choices}; "
    'o indique qué significa: codes = {{ {name} = {{ "{value}" = {example} }} }}.',
)
TWO_READINGS = Kind(
    "value_ambiguous",
    "error",
    '{value!r} may mean {readings}. Say which: codes = {{ {name} = {{ "{value}" = {example} }} }}.',
    '{value!r} puede significar {readings}. Indique cuál: codes = {{ {name} = {{ "{value}" = {example} }} }}.',
)
ROUNDED_ID = Kind(
    "id_rounded",
    "warning",
    "{value!r} looks like a long code that a spreadsheet rounded. Export the column again, formatted as text.",
    "{value!r} parece un código largo que una planilla redondeó. Exporte de nuevo la columna con formato de texto.",
)
_OPEN_OR_CLOSED = Text("open or closed", "abierto o cerrado")
_COUNT_OR_PHASE = Text("how many phases or which phase", "cuántas fases o cuál fase")
_SINGLE_OR_SPLIT = Text("two wires (single) or three (split)", "dos hilos (single) o tres (split)")
_NULLS = pa.array(["null", "NULL", "<Null>", "<NULL>", "<Nulo>", "#N/A", "#N/D", "\\N", "nan", "NaN"])
_COUNTS = {"1": ONE_PHASE, "2": TWO_PHASES, "3": "ABC"}
_LETTERS = [str.maketrans(system, "abc") for system in ("abc", "rst", "123", "uvw")]


def recode(cells: pa.Array, codes: Mapping[str, Scalar]) -> pa.Array:
    """The cells with the study's `codes` replaced by what they mean."""
    text = as_text(cells)
    result = written_exactly(cells)
    for code, meaning in codes.items():
        is_code = holds(pc.equal(pc.utf8_lower(text), code.strip().lower()))
        result = pc.if_else(is_code, scalar_text(meaning), result)
    return result


def scalar_text(value: Scalar) -> str:
    return STORED_NUMBER + repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def written_exactly(cells: pa.Array) -> pa.Array:
    """The cells as text in which stored numbers keep their one reading."""
    if is_numeric(cells):
        return pc.binary_join_element_wise(STORED_NUMBER, as_text(cells), "")
    return cells.cast(pa.string())


def read_text_cells(cells: pa.Array, column: Column, match: Match, report: Report) -> np.ndarray:
    names, places = distinct(cells)
    names = pc.if_else(pc.is_in(names, _NULLS), None, names)
    if pc.any(pc.match_substring(names, '="')).as_py():
        names = pc.replace_substring_regex(names, r'^="(.*)"$', r"\1")
    # Codes that went through a column of floats: 12.0 is the 12 of another file. A gauge of 4.0 may be a 4/0.
    is_gauge = column.name in ("conductor", "neutral") or column == CONDUCTORS["id"]
    if not is_gauge and pc.any(pc.ends_with(names, ".0")).as_py():
        names = pc.replace_substring_regex(names, r"^(\d+)\.0$", r"\1")
    texts = names.to_numpy(zero_copy_only=False)
    for place in np.flatnonzero(holds(pc.invert(pc.string_is_ascii(names)))):
        texts[place] = unicodedata.normalize("NFC", texts[place]).replace("\xa0", " ")
    if column.name in words.KNOWN_VALUES:
        known = _spellings(words.KNOWN_VALUES[column.name])
        texts = np.array([text and known.get(key(text), text) for text in texts], object)
    elif pc.any(pc.match_substring(names, "E+")).as_py():
        report.cells(ROUNDED_ID, take(matches(names, r"\d[.,]\d+E\+\d+"), places, missing=False), match.label, cells)
    if len(texts) == len(places) and not pa.types.is_dictionary(cells.type):
        return texts
    return np.append(texts, np.array([None]))[places]


def read_words(cells: pa.Array, column: Column, match: Match, report: Report) -> np.ndarray:
    """A flag, choice or phases column as objects, `None` where empty or wrong."""
    names, places = distinct(cells)
    texts = names.to_pylist()
    read = _READERS[column.type](column, match, {key(text) for text in texts})
    meanings = [read(text) for text in texts]
    meanings = [
        None if found is WRONG and text.lower() in words.NO_VALUE else found
        for text, found in zip(texts, meanings, strict=True)
    ]
    choices = {"flag": ("true", "false"), "phases": ("ABC", "AB", "A", "RST", "3F")}.get(column.type, column.choices)
    example = choices[0] if column.type == "flag" else f'"{choices[0]}"'
    refused = [place for place, meaning in enumerate(meanings) if meaning is WRONG or isinstance(meaning, Text)]
    is_refused = np.isin(places, refused)
    for place in refused[:MOST_ROWS_NAMED]:
        kind = NOT_A_CHOICE if meanings[place] is WRONG else TWO_READINGS
        first = np.arange(len(cells)) == np.argmax(places == place)
        values = {"name": column.name, "choices": ", ".join(choices), "example": example, "readings": meanings[place]}
        values |= {"example": '"single"'} if meanings[place] is _SINGLE_OR_SPLIT else {}
        values |= {"example": f'"{texts[place]}F"'} if meanings[place] is _COUNT_OR_PHASE else {}
        report.cells(
            kind, first, match.label, cells, ids=report.ids_at(is_refused), in_rows=report.rows[is_refused], **values
        )
    for place in refused:
        meanings[place] = None
    return np.array([*meanings, None], object)[places]


def _spellings(values: tuple[str, ...]) -> dict[str, str]:
    return {key(name): value for value in values for name in (*words.SYNONYMS.get(value, ()), value)}


def _choice_reader(column: Column, match: Match, present: set[str]) -> Callable[[str], Any]:
    known: dict[str, Any] = _spellings(column.choices)
    if column.name == "level":
        return lambda text: known.get(key(text)) or _level_of_voltage(text)
    if "split" in column.choices:
        known |= dict.fromkeys(words.PHASE_COUNTS["1"], _SINGLE_OR_SPLIT)
        return lambda text: known.get(key(text)) or read_vector_group(text)[0] or WRONG
    return lambda text: known.get(key(text), WRONG)


def _level_of_voltage(text: str) -> Any:
    """13.2 kV is MV and 380 is LV. A single digit is more likely a code."""
    found = re.fullmatch(r"(\d+[.,]\d{1,2}|0[.,]\d+|\d{2,5})\s*(k?v)?", text.lower())
    if not found:
        return WRONG
    number = float(found[1].replace(",", "."))
    kv = number / 1000 if found[2] == "v" or (number >= 100 and not found[2]) else number
    return "lv" if 0.1 <= kv <= 1 else "mv" if 2 <= kv <= 70 else WRONG


def _flag_reader(column: Column, match: Match, present: set[str]) -> Callable[[str], Any]:
    known: dict[str, Any] = dict.fromkeys(words.YES, True) | dict.fromkeys(words.NO, False)
    if column.name == "private":
        known |= dict.fromkeys(words.PRIVATE, True) | dict.fromkeys(words.UTILITY, False)
    if column.name == "closed":
        header = key(match.label)
        if header in map(key, words.OPEN):
            known = {name: not value for name, value in known.items()}
        elif not match.stated and header not in map(key, words.CLOSED):
            known = dict.fromkeys(known, _OPEN_OR_CLOSED) | {"no": False}
        # F is "fechada" beside A, and "false" beside T or V.
        known["f"] = True if "a" in present else known["f"] if present & {"t", "v"} else _OPEN_OR_CLOSED
        known |= dict.fromkeys(map(key, words.CLOSED), True) | dict.fromkeys(map(key, words.OPEN), False)
    return lambda text: known.get(key(re.sub(r"^-?([01])[.,]0+$|^-(1)$", r"\1\2", text)), WRONG)


def _phases_reader(column: Column, match: Match, present: set[str]) -> Callable[[str], Any]:
    counted = bool({"num", "n", "no", "nro", "numero", "cant", "cantidad", "qtd"} & set(tokens(match.label)))
    numbered = any(re.fullmatch(r"[123]{2,3}n?", name) for name in present)
    known: dict[str, Any] = {name: _COUNTS[count] for count, names in words.PHASE_COUNTS.items() for name in names}
    known |= {"n": None, "0": None}
    if "m" in present:
        known |= {"m": ONE_PHASE, "b": TWO_PHASES, "t": "ABC"}
    # No network has elements on its first and third phases and none on its second.
    if counted or ("3" in present and present <= {"0", "1", "3"}):
        known |= _COUNTS
    elif not numbered:
        known |= dict.fromkeys(_COUNTS, _COUNT_OR_PHASE)

    def read(text: str) -> Any:
        name = "".join(tokens(text))
        if name in known:
            return known[name]
        if count := re.fullmatch(r"([123])(?:f|ph|fases?|ø|φ)(?:n|[2-4][hw]?)?", name):
            return _COUNTS[count[1]]
        name = re.sub(r"^(?:fases?|phases?)|[nl]", "", name)
        for system in _LETTERS:
            letters = name.translate(system)
            if name and set(map(ord, name)) <= set(system) and len(set(letters)) == len(letters):
                return "".join(sorted(letters.upper()))
        return WRONG

    return read


_READERS = {"choice": _choice_reader, "flag": _flag_reader, "phases": _phases_reader}
