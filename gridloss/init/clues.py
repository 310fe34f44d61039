"""The clues to each column of a layer: words in its header, and what its values look like.

A pattern is searched in a header's words, so it also finds them glued or cut short: POTENCIAKVA, FASECONEXI.
"""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gridloss.catalogue.gauges import Gauge, read_gauge
from gridloss.columns import words
from gridloss.columns.spec import words as words_in
from gridloss.init.file import MOST, Cells
from gridloss.read.names import key

Test = Callable[[Cells], bool]

USUAL_KVA = np.array(
    words_in(
        "3 5 10 15 20 25 30 37.5 40 45 50 63 75 80 100 112.5 125 150 160 167 200 225 250 300 315 333 400 500 630 "
        "750 800 1000 1250 1500 2000"
    ),
    float,
)
USUAL_KV = frozenset(
    map(
        float,
        words_in(
            "4.16 6.3 6.6 6.9 10 11 11.4 11.9 12 12.47 12.66 13.2 13.8 15 20 22 22.8 22.86 22.9 23 24 24.9 "
            "24.94 25 33 34.5"
        ),
    )
)
USUAL_HIGH_KV = (44, 46, 60, 66, 69, 110, 115, 132, 138, 154, 220, 230)
_USUAL_SECONDARY_V = (208, 214, 220, 230, 240, 254, 380, 400, 440, 460, 480)
VOLTAGE = r"volt|\bv?tens|nivel ?tens|kv(?!a)|\bv ?(n|nom|pri|prim|ll|base)\b|\bten\b"
_SECONDARY = r"sec|\bbt\b|baja|baixa|low|\blv\b"
NODE = r"nod[oe]|nudo|\bbus|barra|\bpac\b|poste|apoyo|\bpto\b|punto"
FROM = r"from|\bini|ini\b|inici|orig|desde|\bde\b|send|start|padre|parent|anterior|envio|\b[1ia]\b"
TO = r"\bto|\bfin|fin\b|final|dest|hasta|\bpara\b|rec[ei]|end\b|hijo|\b[2jfb]\b"
OPEN_HEADER = r"abiert|abert|open"
CLOSED_HEADER = r"cerrad|fechad|clos"
TRANSFORMER = r"traf|transf|\b(td|tr|trf|sed|ct|cd)\b"
_POWER = r"pot|\bcap|rating"
_NOT_POWER = r"kwh|mwh|factor|\bfp\b|fecha|\bid\b|\bcod"


class Clue(NamedTuple):
    """`fits` says that the values could be this column, and `telling`, that they could hardly be another."""

    header: str
    fits: Test
    telling: Test = lambda cells: False
    against: str = ""


gauge_of: Callable[[str], Gauge | None] = lru_cache(maxsize=10_000)(read_gauge)


def mv_kv(cell: str) -> float | None:
    """The lowest usual MV voltage in a cell such as "13,2", "13200" or "69/13.8 kV"."""
    numbers = [float(number.replace(",", ".")) for number in re.findall(r"\d+(?:[.,]\d+)?", cell)]
    kv = [number / 1000 if number > 1000 else number for number in numbers]
    return min((round(number, 2) for number in kv if round(number, 2) in USUAL_KV), default=None)


def line_kv(cell: str) -> float | None:
    """The voltage between lines, from a cell known to be a voltage. 7.62 kV is that of 13.2 kV to the neutral."""
    number = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?k?v?", cell.lower())
    if mv_kv(cell) or not number:
        return mv_kv(cell)
    kv = float(number[1].replace(",", "."))
    kv = kv / 1000 if kv > 1000 else kv
    usual = [line for line in (4.16, 12.47, 13.2, 13.8, 22.86, 24.94, 34.5) if abs(kv * 3**0.5 / line - 1) < 0.003]
    if usual:
        return usual[0]
    # A single digit is more likely a code.
    return kv if 2 < kv <= 36 and len(number[1]) > 1 else None


def _between(low: float, high: float) -> Test:
    return lambda cells: bool(np.mean((cells.numbers >= low) & (cells.numbers <= high)) >= MOST)


def _like(pattern: str) -> Test:
    return lambda cells: cells.share(lambda cell: re.fullmatch(pattern, cell.upper())) >= MOST


def _one_of(*names: str) -> Test:
    keys = set(map(key, names))
    return lambda cells: cells.share(lambda cell: key(cell) in keys) >= MOST


def usual_ratings(cells: Cells) -> bool:
    """Poles are 10 or 15 m high, and many things come in fifties: the ratings must vary and be large."""
    usual = cells.numbers[np.isin(cells.numbers, USUAL_KVA)]
    return len(usual) >= MOST * len(cells.sample) and len(set(usual)) > 1 and usual.max() >= 25


def _secondary_voltages(cells: Cells) -> bool:
    plain = np.isin(cells.numbers, _USUAL_SECONDARY_V) | np.isin((cells.numbers * 1000).round(), _USUAL_SECONDARY_V)
    return bool(plain.mean() >= MOST)


def _gauges(cells: Cells) -> bool:
    """Numbers alone could be anything."""
    has_more_than_number = any(not re.fullmatch(r"[\d.,]+", cell) and gauge_of(cell) for cell in cells.sample[::10])
    return has_more_than_number and cells.share(gauge_of) >= 0.6


def _phase_letters(cells: Cells) -> bool:
    """A column of only A and C may be states, or any other code."""
    letters = _like(r"(?!.*(\w).*\1)([ABC]{1,3}N?|[RST]{1,3}N?|[123]F|[123](-[123]){1,2})")(cells)
    return letters and (any(len(cell) > 1 for cell in cells.sample) or cells.count == 3)


def _levels(cells: Cells) -> bool:
    volts = (
        _between(100, 500)(cells)
        or cells.share(lambda cell: re.fullmatch(r"0[.,][1-4]\d*|[1-4]\d\d", cell) or mv_kv(cell)) > 0.5
    )
    return _level_words(cells) or volts


def state_words(cells: Cells) -> bool:
    """NA alone is more likely "not applicable"."""
    states = _one_of(*(name for name in (*words.OPEN, *words.CLOSED) if len(name) > 1))(cells)
    return states and set(map(key, cells.sample)) != {"na"}


def _conductor_names(cells: Cells) -> bool:
    """Gauges, or a utility's own codes. Not materials alone."""
    are_materials = cells.share(lambda cell: not gauge_of(cell) and gauge_of(f"{cell} 2")) >= MOST
    return _gauges(cells) or (_few_values(cells) and not are_materials)


def _few_values(cells: Cells) -> bool:
    return cells.could_be_ids and cells.count <= max(len(cells.text) / 3, 3)


_level_words = _one_of(*(name for level in ("mv", "lv", "drop") for name in (level, *words.SYNONYMS[level])))
_owners = _one_of(*words.PRIVATE, *words.UTILITY)
_flags = _one_of(*words.YES, *words.NO, *words.OPEN, *words.CLOSED, "f")
_FEEDER = r"alim|circ|\bckt|\bcto\b|feeder|network|ctmt|salida"

# By column; or by table and column, where tables differ.
CLUES: dict[str, Clue] = {
    "id": Clue(
        r"\bid\b|id$|\bcod|matric|placa|cuenta|contrato|\bniu\b",
        lambda cells: cells.is_key,
        against=f"{NODE}|global|guid|object",
    ),
    "sources.id": Clue(_FEEDER, lambda cells: cells.is_key),
    "conductors.id": Clue(r"\bid\b|id$|\bcod|conduc|cable|tipo|type", lambda cells: cells.is_key, against="object"),
    "feeder": Clue(_FEEDER, _few_values, against=r"guid|\b2\b|info|\bcircuitos\b|corto"),
    "node": Clue(r"nod[oe]|nudo|\bbus|barra", lambda cells: cells.could_be_ids, against=r"tipo|type|index"),
    "transformer": Clue("", lambda cells: cells.could_be_ids),
    "phases": Clue(
        r"fas|phas",
        lambda cells: _phase_letters(cells) or _like("[1-7]|[ABCRST]N?|(MONO|BI|TRI).*")(cells),
        _phase_letters,
        r"conduc|calib|\bmat",
    ),
    "lines.level": Clue(VOLTAGE, _levels, _level_words),
    "level": Clue("", _level_words, _level_words),
    "conductor": Clue(
        r"cond[u ]|cond$|calib|\bcal\b|\bsecc?\b|bitola|awg|cable|line ?(code|type)",
        _conductor_names,
        _gauges,
        r"neut|config|cant|\bnum|\bn\b|guard",
    ),
    "length_m": Clue(r"\blong|\blen|largo|dist[a ]|\bcompr|\bkm\b", _between(0, 50_000), against="shape|ohm"),
    "r_ohm_km": Clue(r"\br ?1\b|resist|\br ?(ohm ?)?km", _between(0, 20), against=r"\b0\b|cero|zero"),
    "x_ohm_km": Clue(r"\bx ?1\b|react|\bx ?(ohm ?)?km", _between(0, 5), against=r"\b0\b|cero|zero"),
    "kva": Clue(
        rf"kva(?!r)|{_POWER}|\bs ?nom", _between(1, 10_000), usual_ratings, rf"{_NOT_POWER}|kvar|\bkw|amp|{VOLTAGE}"
    ),
    "kv_lv": Clue(
        rf"(?=.*({_SECONDARY}))(?=.*({VOLTAGE}|\bv))",
        lambda cells: _secondary_voltages(cells) or _like(r"\d{3}/\d{3} ?V?")(cells),
        _secondary_voltages,
        r"kva|pot|kwh|perd",
    ),
    "private": Clue("", _owners, _owners),
    "closed": Clue(
        rf"estado|\best\b|stat|posic|\bpos\b|normal|{OPEN_HEADER}|{CLOSED_HEADER}",
        _flags,
        state_words,
        "actual|present",
    ),
    "kv": Clue(
        VOLTAGE,
        lambda cells: cells.share(mv_kv) >= 0.5,
        lambda cells: cells.share(lambda cell: (mv_kv(cell) or 0) % 1) >= MOST,
        r"high|alta|\bat\b",
    ),
    "capacitors.kvar": Clue(rf"kvar|{_POWER}", _between(1, 20_000), against=_NOT_POWER),
    "generators.kw": Clue(rf"kw|\bmw|{_POWER}", _between(0, 100_000), against=rf"{_NOT_POWER}|kvar"),
    "customers.kwh": Clue(
        r"kwh|consum(?!id)|\bcons\b|\bcons[^ut]|conm\b|energ[i ]",
        _between(0, 1e9),
        against=r"fecha|\bid\b|\bcod|tipo|diario|react",
    ),
    "customers.load_kw": Clue(
        r"\bkw\b|\bmw\b|\bp ?(d|l|load|carga|max)?\b|demanda", _between(0, 100_000), against="contrat|instal|conect"
    ),
    "customers.kvar": Clue(r"[km]var\b|\bq ?(d|l|load|carga|max)?\b", _between(-100_000, 100_000)),
}
# A street light's power is looked for only in a file that is named after them.
LAMP_POWER = Clue(r"pot|watt|\bk?w\b", _between(0.005, 2000), against=_NOT_POWER)


def clue_for(table: str, name: str) -> Clue | None:
    return CLUES.get(f"{table}.{name}") or CLUES.get(name)
