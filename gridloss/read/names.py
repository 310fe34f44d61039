"""Compares names as people do, and tells the unit in a header."""

import re
from functools import lru_cache
from typing import NamedTuple

from gridloss.text import without_accents

_SMALL_WORDS = {"de", "del", "la", "el", "en", "em", "do", "da", "of", "in", "the", "y", "e", "and"}
_OHMS = re.compile(r"ohm(?:io)?s(?![a-z])")
_PER = re.compile(r"(ohm|[nu]f)[ _](?:per|por)[ _]")
_ZONE = re.compile(
    r"(?:(?P<utc>(?<![A-Z])(?:UTC|GMT)|(?<=[(\[])Z(?=[)\]])"
    r"|(?<![A-Za-z])(?i:utc|gmt|zulu|(?:hora|tiempo) universal)(?![a-z]))"
    r"(?:\s*(?P<sign>[-+−–_ ])\s*(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?(?!\d)h?)?"
    r"|(?P<place>(?:America|Atlantic|Pacific|Europe|Etc)/[\w/+-]+)"
    r"|(?<![A-Za-z])(?P<letters>CLS?T|BRT|COT|PET|ECT|ART|BOT|UYT|VET|[CEAM]ST)(?![A-Za-z]))"
)
_LOCAL = re.compile(r"(?i)(?<=[\s(\[_])(?:hora |hor[aá]rio )?(?:local|oficial)(?: time)?(?![a-z])")
# Hours behind UTC. CST, EST, AST and MST are those of the Americas.
_HOURS_BEHIND = {
    **dict.fromkeys(("CLST", "BRT", "ART", "UYT"), 3),
    **dict.fromkeys(("CLT", "BOT", "VET", "AST"), 4),
    **dict.fromkeys(("COT", "PET", "ECT", "EST"), 5),
    "CST": 6,
    "MST": 7,
}


class Unit(NamedTuple):
    """`size` is in the quantity's usual unit: kW, kWh, kV, m. A monthly energy comes 12 `times_a_year`."""

    quantity: str
    size: float
    times_a_year: int = 1


def _prefixed(symbol: str, quantity: str) -> dict[str, Unit]:
    return {prefix + symbol: Unit(quantity, size) for prefix, size in (("", 1e-3), ("k", 1), ("m", 1e3), ("g", 1e6))}


UNITS = {
    **_prefixed("w", "power"),
    **_prefixed("wh", "energy"),
    **_prefixed("var", "reactive_power"),
    **_prefixed("varh", "reactive_energy"),
    **_prefixed("va", "apparent_power"),
    **dict.fromkeys(("v", "volt", "volts", "voltios"), Unit("voltage", 1e-3)),
    "kv": Unit("voltage", 1),
    **dict.fromkeys(("a", "amp", "amps", "amperes", "amperios"), Unit("current", 1)),
    "ka": Unit("current", 1e3),
    **dict.fromkeys(("m", "mts", "metro", "metros", "meters", "metres"), Unit("length", 1)),
    "cm": Unit("length", 0.01),
    "mm": Unit("length", 1e-3),
    **dict.fromkeys(("km", "kms", "kilometro", "kilometros", "kilometers"), Unit("length", 1e3)),
    **dict.fromkeys(("mi", "mile", "miles", "milla", "millas"), Unit("length", 1609.344)),
    "kft": Unit("length", 304.8),
    **dict.fromkeys(("ft", "feet", "pie", "pies"), Unit("length", 0.3048)),
    "pu": Unit("ratio", 1),
    "pct": Unit("ratio", 0.01),
    "ohm": Unit("resistance", 1),
    "ohmkm": Unit("impedance", 1),
    "mohmkm": Unit("impedance", 1e-3),
    "ohmm": Unit("impedance", 1e3),
    **dict.fromkeys(("ohmmi", "ohmmile", "ohmmilla"), Unit("impedance", 1 / 1.609344)),
    "ohmkft": Unit("impedance", 1 / 0.3048),
    "nfkm": Unit("capacitance", 1),
    "ufkm": Unit("capacitance", 1e3),
    **dict.fromkeys(("kwhyear", "kwhano"), Unit("energy", 1)),
    **dict.fromkeys(("kwhmonth", "kwhmes"), Unit("energy", 1, 12)),
}
# What a unit of two words starts with: "ohm/km", "kW-h", "k W", "p.u.". "length_m (m)" is not in millimetres.
_UNIT_STARTS = {"ohm", "nf", "uf", "kwh", "kw", "mw", "kvar", "mvar", "p", "k", "m"}
ENERGY_OF = {"power": "energy", "reactive_power": "reactive_energy"}


@lru_cache(maxsize=100_000)
def tokens(name: str) -> tuple[str, ...]:
    """A name's words and numbers, in lower case and without accents."""
    spelled = name.casefold().replace("%", " pct ").replace("ω", "ohm").replace("μ", "u")
    spelled = _PER.sub(r"\1 ", _OHMS.sub("ohm", without_accents(spelled)))
    return tuple(re.findall(r"[^\W\d_]+|\d+", spelled))


def key_of(words: tuple[str, ...]) -> str:
    return "".join(word for word in words if word not in _SMALL_WORDS) or "".join(words)


@lru_cache(maxsize=100_000)
def key(name: str) -> str:
    """What is left of a name when case, accents, punctuation and small words do not count."""
    return key_of(tokens(name))


def unit_named(text: str) -> Unit | None:
    return UNITS.get("".join(tokens(text)))


@lru_cache(maxsize=100_000)
def split_unit(header: str) -> tuple[str, Unit | None]:
    """The key of a header without its unit, and that unit: "Potencia (MW)", "p_mw", "kWh recibidos"."""
    words = tokens(header)
    for length in (2, 1) if words[-2:-1] and words[-2] in _UNIT_STARTS and words[-2:] != ("m", "m") else (1,):
        if len(words) >= length and (unit := UNITS.get("".join(words[-length:]))):
            return key_of(words[:-length]), unit
    if words and len(words[0]) > 1 and words[0] in UNITS:
        return key_of(words[1:]), UNITS[words[0]]
    joined = re.fullmatch(r"(.*[a-z])((?:k|M)(?:Wh?|VA[Rr]?h?|V|var))|(.*[a-z])(Km)", header.strip())
    if joined:
        return key(joined[1] or joined[3]), unit_named(joined[2] or joined[4])
    return key_of(words), None


@lru_cache(maxsize=100_000)
def split_zone(header: str) -> tuple[str, str | None]:
    """A header without the time zone that it names, and that zone as `timezone` takes it. Local time is no zone."""
    header = _LOCAL.sub("", header)
    found = _ZONE.search(header)
    if not found:
        return header, None
    rest = header[: found.start()] + header[found.end() :]
    if found["letters"]:
        # In capitals and without brackets, they are more often short for something else: "EST", "COT".
        is_bracketed = header[: found.start()].endswith(("(", "["))
        is_zone = is_bracketed or key(rest) in ("fecha", "hora", "fechahora", "time", "timestamp", "datahora")
        return (rest, f"UTC-{_HOURS_BEHIND[found['letters']]}") if is_zone else (header, None)
    if found["hours"]:
        sign = re.sub("[−–]", "-", found["sign"])
        return rest, f"UTC{sign}{found['hours']}" + (f":{found['minutes']}" if found["minutes"] else "")
    return rest, "UTC" if found["utc"] else found["place"]
