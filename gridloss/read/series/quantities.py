"""Tells from its words what a column of a meter's file measures, whether or not gridloss uses that quantity."""

import re
from functools import lru_cache

import numpy as np

from gridloss.columns.words import ACTIVE, DIRECTIONS, OTHER_QUANTITIES, QUALIFIERS
from gridloss.read.names import split_unit, tokens, unit_named

_FILLERS = ("de", "da", "la", "en", "em", "a", "por", "intervalo", "interval", "horaria", "red", "rede", "grid")
_LEVELS = {"media", "baja", "alta", "baixa", "medium", "low", "high"}
# Va, V_AB, U12, I3: but "V1" alone may as well be a dwelling.
_OF_A_PHASE = re.compile(r"(?:[vu](?:l?[123]|[abcrst]){1,2}n?|i(?:l?[123]|[abcrstn]))")


@lru_cache(maxsize=100_000)
def is_active(header: str) -> bool:
    """Whether it names active power or energy and nothing else, such as a meter: "Energía activa importada (kWh)"."""
    named = [word for word in tokens(header) if word not in (*QUALIFIERS, *_FILLERS) and not _is_active_unit(word)]
    if not named:
        return any(map(_is_active_unit, tokens(header)))
    return all(word in ACTIVE or word in DIRECTIONS for word in named)


@lru_cache(maxsize=100_000)
def is_other_quantity(header: str) -> bool:
    """Whether it holds volts, amperes, a power factor, reactive or apparent power, or the like."""
    words = tokens(header)
    unit = split_unit(header)[1]
    if unit and unit.quantity in ("power", "energy"):
        return any(word.startswith(("react", "reat")) for word in words)
    # The A of "Planta A" is no unit.
    if unit and (len(words[-1]) > 1 or header.rstrip()[-1] in ")]" or len(words) == 1):
        return unit.quantity != "length"
    if _OF_A_PHASE.fullmatch("".join(words)) and not any(map(str.isdigit, words)):
        return True
    return not set(words).isdisjoint(OTHER_QUANTITIES) and _LEVELS.isdisjoint(words[:1])


def is_of_a_phase(header: str) -> bool:
    return bool(_OF_A_PHASE.fullmatch("".join(tokens(header))))


def looks_like_volts(values: np.ndarray) -> bool:
    """A day or more of readings that move, but stay within 10 % of a low voltage. No household or shop does so."""
    live = values[values > 0]
    if len(live) < 24:
        return False
    low, usual, high = np.quantile(live, (0.01, 0.5, 0.99))
    return bool(100 <= usual <= 500 and 0.9 * usual < low < high < 1.1 * usual)


def _is_active_unit(word: str) -> bool:
    unit = unit_named(word)
    return unit is not None and unit.quantity in ("power", "energy")
