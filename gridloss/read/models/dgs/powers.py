"""An element's complex power, from whichever two of P, Q, S and cos φ its export has."""

import math
from typing import NamedTuple

from gridloss.read.models.dgs import messages
from gridloss.read.models.dgs.project import Item


class Attributes(NamedTuple):
    """`leading` is set where Q is negative."""

    p: str
    q: str
    s: str
    cos: str
    leading: str

    def of_phase(self, suffix: str) -> "Attributes":
        return Attributes(*(name + suffix for name in self))


LOAD = Attributes("plini", "qlini", "slini", "coslini", "pf_recap")
GENERATOR = Attributes("pgini", "qgini", "sgini", "cosgini", "pf_recap")
GENERATION_IN_LOAD = GENERATOR._replace(leading="pfg_recap")

# As `mode_inp` names them. The pair that was typed comes first, and the others follow from it.
_PAIRS = ("PQ", "SP", "PC", "SC", "SQ", "QC")
_IN_KILOWATTS = ("ElmLodlv", "ElmLodlvp", "ElmPvsys")
# Exports round to six decimals.
_ROUNDING = 2e-6


def megawatts_per_unit(item: Item) -> float:
    return 0.001 if item.is_a(*_IN_KILOWATTS) else 1.0


def states_power(item: Item, names: Attributes) -> bool:
    return any(map(item.has, (names.p, names.q, names.s)))


def power_of(item: Item, names: Attributes) -> complex:
    """In MVA, before any scaling."""
    attribute = {"P": names.p, "Q": names.q, "S": names.s, "C": names.cos}
    given = {letter: item.number(name) for letter, name in attribute.items() if item.has(name)}
    if given and not any(given.get(letter) for letter in "PQS") and given.keys() & {"P", "S"}:
        return 0j
    # A power factor of 0 is how PowerFactory writes one that was never entered.
    if given.get("C") == 0 and given.get("P"):
        del given["C"]
    if abs(given.get("C", 0)) > 1:
        raise item.impossible(names.cos, messages.A_POWER_FACTOR)
    if abs(given.get("C", 0)) == 1 and given.keys() == {"Q", "C"}:
        raise item.refusal(messages.NO_VALUE, attribute=names.p)
    typed = item.text("mode_inp")
    pairs = [typed, *_PAIRS] if typed in _PAIRS and typed != "QC" else _PAIRS
    pair = next((pair for pair in pairs if given.keys() >= set(pair)), None)
    if pair is None:
        raise item.refusal(messages.NO_VALUE, attribute=names.q if "P" in given else names.p)

    def other_part(letter: str) -> float:
        if abs(given[letter]) > abs(given["S"]) * 1.001 + _ROUNDING:
            raise item.impossible(names.s, messages.AT_LEAST_ITS_PARTS)
        return math.sqrt(max(given["S"] ** 2 - given[letter] ** 2, 0))

    cos = given.get("C", 1.0)
    sin = math.sqrt(1 - cos**2)
    if "P" in pair:
        p = given["P"]
    elif pair == "SC":
        p = given["S"] * cos
    else:
        p = other_part("Q") if pair == "SQ" else abs(given["Q"]) * cos / sin
    if "P" not in pair and (given.get("P", 0) < 0 or item.number("p_direc", 0)):
        p = -abs(p)
    if "Q" in pair:
        q = given["Q"]
    else:
        size = other_part("P") if pair == "SP" else abs(given["S"] if pair == "SC" else p / cos) * sin
        is_negative = (
            given["Q"] < 0 if given.get("Q") and not item.has(names.leading) else item.number(names.leading, 0)
        )
        q = -size if is_negative else size
    return complex(p, q) * megawatts_per_unit(item)


def powers_by_phase(item: Item, names: Attributes, parts: int) -> list[complex]:
    """The power of each of its parts, which are phases or pairs of phases.

    An export need not have the flag that says whether a load is unbalanced. Then it is if its phases add up to its
    total, since a balanced load keeps whatever its phases last had.
    """
    by_phase = [names.of_phase(suffix) for suffix in "rst"[:parts]]
    flag = next((name for name in ("i_sym", "ci_sym") if item.has(name)), None)
    if parts > 1 and flag and item.number(flag):
        return [power_of(item, phase) for phase in by_phase]
    if parts > 1 and not flag and all(states_power(item, phase) for phase in by_phase):
        each = [power_of(item, phase) for phase in by_phase]
        total = power_of(item, names) if states_power(item, names) else sum(each)
        if any(each) and abs(sum(each) - total) <= 0.005 * abs(total) + 3 * _ROUNDING * megawatts_per_unit(item):
            return each
    return [power_of(item, names) / parts] * parts
