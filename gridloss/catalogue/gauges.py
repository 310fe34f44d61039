"""Read a conductor's name as people write it: `4/0AWG`, `ACSR #2`, `4AWGCUXLPE`, `Raven`, `3x70+54.6 mm2`.

`read_gauge` must understand every part of the name, because `TIPO 2` is a utility's own code and no gauge.
`read_known_part` leaves unknown words out, where the rest is surely a gauge.
"""

import math
import re
from dataclasses import dataclass, replace
from functools import cache

from gridloss.catalogue.tables import built_in
from gridloss.text import without_accents

MM2_PER_KCMIL = 0.506707
# A longer text is no conductor's name, and the patterns below would take minutes over it.
_LONGEST_NAME = 300

_MEANINGS = {
    "acsr": "ACSR CAA ALAC",
    "aac": "AAC ASC CA",
    "aluminium": "AL ALU ALUM ALUMINIO ALUMINIUM ALUMINUM",
    "aaac": "AAAC AASC ALEACION LIGA ALDREY ALMELEC",
    "copper": "CU COBRE COPPER",
    "twisted": "DUPLEX TRIPLEX QUADRUPLEX CUADRUPLEX DPX TPX QPX PREENSAMBLADO MULTIPLEXADO MULTIPLEX TRENZADO "
    "CALPE CAAI",
    "cable": "XLPE XLP EPR PVC TW THW THHN THWN XHHW TTU URD AISLADO ISOLADO SUBTERRANEO CONCENTRICO",
    "awg": "AWG # NO N",
    "kcmil": "MCM KCMIL KCM",
    "mm2": "MM2 MM",
    "": "CABLE CABO CONDUCTOR CONDUTOR CALIBRE DE DESNUDO DESN NU BARE WP PROTEGIDO PROT CUBIERTO FORRADO ECOLOGICO",
}
_WORDS = {word: meaning for meaning, words in _MEANINGS.items() for word in words.split()}
_MATERIALS = frozenset(("acsr", "aac", "aaac", "copper"))
_UNITS = frozenset(("awg", "kcmil", "mm2"))
_AWG = ("14", "12", "10", "8", "6", "5", "4", "3", "2", "1", "1/0", "2/0", "3/0", "4/0")
# Without a unit, 10, 300, 400 and 500 are usual sizes in two systems, and are not read.
_PLAIN_AWG = frozenset(_AWG) - {"10"}
_PLAIN_MM2 = (16, 25, 35, 50, 70, 95, 120, 150, 185, 240)
_PLAIN_KCMIL = (250, 350, 750, 1000)
_NUMBER = r"\d+(?:\.\d+)?"
_ASIDE = re.compile(rf"(?:{_NUMBER}/)?{_NUMBER} ?KV|\b600 ?V\b|\+ ?(?:\d ?X ?)?#? ?(?:[1-4]/0|{_NUMBER})|\([^A-Z]*\)")
_STRAND_COUNT = re.compile(r"(?<![\d./])(?:7|19|37|61) ?(?:HILOS|HEBRAS|FIOS|STRANDS|H)\b")
# German type codes, such as N2XSY and NAYY: the A marks aluminium.
_TYPE_CODE = re.compile(r"\bN(A?)(?:2X|Y)(?:S|SE|C|CW)?(?:2Y|Y|H)\b")
# Metric ACSR is named by its aluminium and its steel, which is about a sixth of that: 95/15.
_METRIC_ACSR = re.compile(
    r"(?<![\d./])(16/2\.5|25/4|35/6|50/8|70/12|95/15|120/20|150/25|185/30|240/40|300/50)(?![\d./])"
)
_WIRE_COUNT = re.compile(r"(?<![\d./])[1-4] ?(?:X ?(?:1 ?X ?)?(?=[\d#])|(?=# ?\d))")
_STRANDING = re.compile(r"(?<![\d.])(?:6/1|7/1|18/1|2[46]/7|30/7|45/7|54/7)(?![\d./])")
_WORD = re.compile(r"(?:[A-Z\d#]|(?<=\d)[./](?=\d))+")
_SURELY_A_SIZE = re.compile(r"AWG|MCM|KCM|MM|#|[1-4]/0|\d{3}\.\d")


@dataclass(frozen=True)
class Gauge:
    """What a name says. `material` is None where it names none; `size` is in `unit`: awg, kcmil or mm2."""

    size: str
    unit: str
    material: str | None = None
    insulated: bool = False
    code_word: str | None = None
    stranding: str | None = None
    has_unit: bool = True

    @property
    def area_mm2(self) -> float:
        """The nominal section. AWG n has a diameter of 0.127 mm × 92^((36 − n)/39), and 2/0 is n = −1."""
        if self.unit != "awg":
            return float(self.size) * (MM2_PER_KCMIL if self.unit == "kcmil" else 1)
        number = 1 - int(self.size[0]) if "/" in self.size else int(self.size)
        return math.pi / 4 * (0.127 * 92 ** ((36 - number) / 39)) ** 2


def fold(name: str) -> str:
    """A name without its accents, letter case or outer spaces."""
    return " ".join(without_accents(name).upper().split())


def read_gauge(name: str) -> Gauge | None:
    """The gauge that `name` stands for, or None if it has no single reading."""
    if len(name) > _LONGEST_NAME:
        return None
    text = _WIRE_COUNT.sub(" ", _ASIDE.sub(" ", _tidy(name)))
    stranding = _STRANDING.search(text)
    text = _STRANDING.sub(" ", text)
    if re.sub(r"[\s\-_./:()°]", "", _token().sub(" ", text)):
        return None
    tokens = _token().findall(text)
    meanings = {_WORDS[token] for token in tokens if token in _WORDS}
    numbers = [token for token in tokens if token[0].isdigit()]
    named = [_code_words()[token] for token in tokens if token in _code_words()]
    materials, units = meanings & _MATERIALS, meanings & _UNITS
    if len(numbers) > 1 or len(named) > 1 or len(materials) > 1 or {"aluminium", "copper"} <= meanings:
        return None
    sized = _read_size(numbers[0], units) if numbers else None
    if named:
        agrees = materials <= {named[0].material} and (not numbers or _is_size_of(sized, named[0]))
        return replace(named[0], insulated="cable" in meanings) if agrees else None
    if sized is None:
        return None
    insulated = bool(meanings & {"cable", "twisted"})
    return replace(sized, material=_material(meanings), insulated=insulated, stranding=stranding and stranding[0])


def read_known_part(name: str) -> tuple[Gauge, str] | None:
    """The gauge in a name such as `ACSR 1/0 GRASA`, and the words left out. A bare number is not enough."""
    if len(name) > _LONGEST_NAME:
        return None
    text = _ASIDE.sub(" ", _tidy(name))
    # Unknown letters may be written on to the gauge, as in 1/0ACSRGR. Failing that, a word goes whole, with its digits.
    for leave_out in (_unknown_endings, _unknown_words):
        known, unknown = leave_out(text)
        gauge = read_gauge(re.sub(r"[^\w./#]", " ", known)) if unknown else None
        if gauge and (gauge.material or _SURELY_A_SIZE.search(known)):
            return gauge, " ".join(unknown)
    return None


def _unknown_words(text: str) -> tuple[str, list[str]]:
    unknown = [word for word in _WORD.findall(text) if re.search("[A-Z]", _token().sub("", _WIRE_COUNT.sub("", word)))]
    return _WORD.sub(lambda word: "" if word[0] in unknown else word[0], text), unknown


def _unknown_endings(text: str) -> tuple[str, list[str]]:
    # Shorter words count for nothing here, since CA also starts CAL; and CU only within a word, unlike in CUADRUPLE.
    sure = sorted((word for word in (*_WORDS, *_code_words()) if len(word) > 2), key=len, reverse=True)
    known = "|".join([*sure, r"(?<=[A-Z\d])CU"])
    run = re.compile(rf"(?<![A-Z])((?:{known})++|(?<![1-9]))([A-Z]+)(?![A-Z\d])")
    unknown = [found[2] for found in run.finditer(text) if _token().sub("", found[2])]
    return run.sub(lambda found: found[1] if found[2] in unknown else found[0], text), unknown


def _tidy(name: str) -> str:
    text = fold(name).replace("×", "X").replace("*", "X").replace("\\", "/").replace("^", "")
    text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    text = _STRAND_COUNT.sub(" ", text)
    text = _TYPE_CODE.sub(lambda code: " AL AISLADO " if code[1] else " CU AISLADO ", text)
    text = _METRIC_ACSR.sub(lambda size: f" ACSR {size[0].split('/')[0]} MM2 ", re.sub(r"\bAL[-/ ]AC\b", "ACSR", text))
    text = re.sub(r"(?<![\d.])([1-4]) ?[/_-] ?[0O](?![\d])", r"\1/0 ", text)
    return re.sub(r"(?<![\d./])0{2,4}(?![\d.])", lambda zeros: f"{len(zeros[0])}/0", text)


def _material(meanings: set[str]) -> str | None:
    if "copper" in meanings:
        return "copper"
    # In a twisted cable the phases are plain aluminium; ACSR or AAAC in its name is the messenger.
    if "twisted" in meanings:
        return "aac"
    return next(iter(meanings & _MATERIALS), "aac" if "aluminium" in meanings else None)


def _read_size(number: str, units: set[str]) -> Gauge | None:
    if "/" in number:
        return None if "mm2" in units else Gauge(number, "awg")
    value = float(number)
    size = f"{value:g}"
    if "mm2" in units:
        return Gauge(size, "mm2") if 1.5 <= value <= 1000 and units == {"mm2"} else None
    if re.fullmatch(r"[1-4]\.0", number):
        return None  # 4 or 4/0, whose resistances differ fivefold
    if size in (_AWG if units else _PLAIN_AWG):
        return None if "kcmil" in units and "awg" not in units else Gauge(size, "awg", has_unit=bool(units))
    listed = next((known for known in _kcmil_sizes() if abs(float(known) - value) < 0.9), None)
    if "kcmil" in units:
        return Gauge(listed or size, "kcmil") if 25 <= value <= 2000 else None
    if value in _PLAIN_MM2:
        return None if units else Gauge(size, "mm2")
    if value in _PLAIN_KCMIL or (listed and (units or value not in (300, 500))):
        return Gauge(listed or size, "kcmil")
    return None


def _is_size_of(sized: Gauge | None, named: Gauge) -> bool:
    table = built_in("conductors")
    return sized is not None and sized.size in table.sizes[table.code_word == named.code_word].item().split()


@cache
def _code_words() -> dict[str, Gauge]:
    table = built_in("conductors")
    sizes = [sizes.split()[0] for sizes in table.sizes]
    return {
        word.upper(): Gauge(size, "awg" if size in _AWG else "kcmil", material, code_word=word)
        for word, size, material in zip(table.code_word, sizes, table.material, strict=True)
    }


@cache
def _kcmil_sizes() -> list[str]:
    return sorted({size for sizes in built_in("conductors").sizes for size in sizes.split()} - set(_AWG))


@cache
def _token() -> re.Pattern[str]:
    words = sorted([*_WORDS, *_code_words()], key=len, reverse=True)
    return re.compile("|".join([*map(re.escape, words), r"[1-4]/0", _NUMBER]))
