"""Every transformer as single-phase units: those that `trafo.windings` lists, or those of a named connection."""

import json
import re
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

# Conductors are 0, 1 and 2, and these.
GROUND, NEUTRAL = -1, 3
Pair = tuple[int, int]

# Each side's winding: an earthed wye, a wye whose neutral floats, or a delta.
THREE_PHASE = {"dyn": ("d", "yn"), "ynyn": ("yn", "yn"), "dd": ("d", "d"), "yd": ("y", "d"), "ynd": ("yn", "d")}
DELTA_SECONDARY = ("dd", "yd", "ynd", "open_wye")
CONNECTIONS = (*THREE_PHASE, "single", "split", "open_wye")
NO_TAP = "none"
# In this order round the triangle, each voltage lags the one before by 120°.
BETWEEN = {"AB": (0, 1), "BC": (1, 2), "AC": (2, 0)}

_ROOT_3 = 3**0.5
_RATINGS = ("sn_mva", "vn_hv_kv", "vn_lv_kv", "vk_percent", "vkr_percent", "pfe_kw", "i0_percent", "shift_degree")


class Unit(NamedTuple):
    """An entry of `trafo.windings`. The first winding is on the hv bus. Percentages are of `kva`."""

    kva: float
    pairs: tuple[Pair, ...]
    volts: tuple[float, ...]
    r_pct: tuple[float, ...]
    x_pct: tuple[float, ...]
    no_load_pct: float = 0.0
    magnetising_pct: float = 0.0


class Nameplate(NamedTuple):
    """The columns of `trafo` that decide its units. Text that is missing is empty."""

    windings: str
    connection: str
    phases: str
    units: str
    centre_tap: str
    sn_mva: float
    vn_hv_kv: float
    vn_lv_kv: float
    vk_percent: float
    vkr_percent: float
    pfe_kw: float
    i0_percent: float
    shift_degree: float


class Rating(NamedTuple):
    """The series impedance R + jX and the core's G + jB are in per cent of `kva`."""

    kva: float
    series: complex
    core: complex


def nameplates(trafo: pd.DataFrame) -> Iterator[Nameplate]:
    def cells(column: str) -> list[Any]:
        missing = 0.0 if column in _RATINGS else ""
        if column not in trafo:
            return [missing] * len(trafo)
        values = trafo[column].to_numpy(object)
        return np.where(pd.isna(values), missing, values).tolist()

    return map(Nameplate, *map(cells, Nameplate._fields))


def units_of(plate: Nameplate) -> tuple[Unit, ...]:
    if plate.windings:
        return listed_units(plate.windings)
    drawn = json.loads(plate.units) if plate.units else []
    tap = centre_tap_of(plate.connection, plate.centre_tap)
    pairs = _named_pairs(plate, drawn, tap)
    whole = whole_rating(plate)
    ratings = [_drawn_rating(unit, whole) for unit in drawn]
    ratings = ratings or [whole._replace(kva=whole.kva / len(pairs))] * len(pairs)
    units = []
    for (primary, secondary), rating in zip(pairs, ratings, strict=True):
        volts = (_winding_volts(primary, plate.vn_hv_kv), _winding_volts(secondary, plate.vn_lv_kv))
        units.append(_unit(primary, secondary, volts, rating, is_tapped=secondary == BETWEEN.get(tap)))
    return tuple(units)


def listed_units(windings: str) -> tuple[Unit, ...]:
    return tuple(
        Unit(
            unit["kva"],
            tuple((a, b) for a, b in unit["pairs"]),
            tuple(unit["volts"]),
            tuple(unit["r_pct"]),
            tuple(unit["x_pct"]),
            unit.get("no_load_pct") or 0.0,
            unit.get("magnetising_pct") or 0.0,
        )
        for unit in json.loads(windings)
    )


def whole_rating(plate: Nameplate) -> Rating:
    kva = plate.sn_mva * 1000
    return Rating(kva, _parts(plate.vkr_percent, plate.vk_percent), _parts(100 * plate.pfe_kw / kva, plate.i0_percent))


def centre_tap_of(connection: str, given: object) -> str:
    """The secondary phases between which the centre-tapped unit lies, or `NO_TAP`."""
    if connection == "split":
        return "AB"
    if connection not in DELTA_SECONDARY:
        return NO_TAP
    if isinstance(given, str) and given:
        return given
    return "AB" if connection == "open_wye" else NO_TAP


def has_centre_tap(trafo: pd.DataFrame) -> np.ndarray:
    pairs = zip(trafo["connection"], trafo.get("centre_tap", [None] * len(trafo)), strict=True)
    return np.array([centre_tap_of(*pair) != NO_TAP for pair in pairs], bool)


def clock_of(connection: str, shift_degree: float) -> int:
    """The secondary lags by 30° times this. A shift that the connection cannot have counts as not given."""
    hv, lv = THREE_PHASE[connection]
    usual = int((hv == "d") != (lv == "d"))
    clock = round(shift_degree / 30) % 12
    return clock if clock % 2 == usual else usual


def read_vector_group(text: str) -> tuple[str | None, float]:
    """The connection and the clock number of a text such as "Dyn11": None and NaN for what it does not say.

    A zigzag secondary passes no zero sequence to the primary, so it counts as a dyn. Any wye secondary is earthed.
    """
    found = re.fullmatch(r"(d|yn?|zn?)(d|yn?|zn?)(0?\d|1[01])?", re.sub(r"[\s_-]", "", text.lower()))
    if not found:
        return None, np.nan
    hv, lv, clock = found.groups()
    if lv == "d":
        connection = {"yn": "ynd", "y": "yd"}.get(hv, "dd")
    elif hv[0] == lv[0] == "y":
        connection = "ynyn"
    else:
        connection = "dyn"
    return connection, float(clock or "nan")


def three_phase_pairs(hv: str, lv: str, clock: int) -> list[tuple[Pair, Pair]]:
    """Each unit's primary and secondary conductors. `hv` and `lv` are "yn", "y" or "d"."""
    primaries = _side(hv) + [(b, a) for a, b in _side(hv)]
    at_hour = {_hour(pair): pair for pair in primaries}
    return [(at_hour[(_hour(secondary) + clock) % 12], secondary) for secondary in _side(lv)]


def nearest_connection(windings: str) -> str:
    """The name that best describes the units of a `trafo.windings`."""
    units = listed_units(windings)
    primary = {conductor for unit in units for conductor in unit.pairs[0]}
    secondary = {conductor for unit in units for pair in unit.pairs[1:] for conductor in pair}
    is_tapped = listed_centre_tap(windings) != NO_TAP
    if len(units) == 1 and GROUND in secondary:
        return "split" if is_tapped else "single"
    if GROUND in secondary and not is_tapped:
        return "ynyn" if primary & {GROUND, NEUTRAL} else "dyn"
    if len(units) == 2:
        return "open_wye"
    if GROUND in primary:
        return "ynd"
    return "yd" if NEUTRAL in primary else "dd"


def listed_centre_tap(windings: str) -> str:
    for unit in listed_units(windings):
        legs = sorted({conductor for pair in unit.pairs[1:] for conductor in pair})
        if len(unit.pairs) == 3 and len(legs) == 3 and legs[0] == GROUND and legs[2] != NEUTRAL:
            return "".join("ABC"[leg] for leg in legs[1:])
    return NO_TAP


def _named_pairs(plate: Nameplate, drawn: list[list], tap: str) -> list[tuple[Pair, Pair]]:
    """A centre-tapped secondary is given from end to end."""
    connection, phases = plate.connection, plate.phases
    if connection == "single":
        return [(_pair(phases), _pair(phases[0]))]
    if connection in THREE_PHASE and not drawn and (phases == "ABC" or connection != "ynyn"):
        return three_phase_pairs(*THREE_PHASE[connection], clock_of(connection, plate.shift_degree))
    if drawn:
        primaries = [_pair(unit[0]) for unit in drawn]
    elif connection == "split":
        primaries = [_pair(phases)]
    elif phases == "ABC":
        primaries = [BETWEEN["AB"], BETWEEN["BC"]]
    else:
        primaries = [_pair(phase) for phase in phases]
    if connection == "ynyn":
        return list(zip(primaries, primaries, strict=True))
    if connection == "dyn":
        return list(zip(primaries, _side("yn"), strict=False))
    if connection == "yd":
        primaries = [(phase, NEUTRAL) for phase, _ in primaries]
    # Unless the units say where they lie, the first is the centre-tapped one, and the others follow round the triangle.
    first = BETWEEN.get(tap, BETWEEN["AB"])[0]
    secondaries = [BETWEEN[unit[5]] for unit in drawn if len(unit) > 5] or (2 * _side("d"))[first:]
    return list(zip(primaries, secondaries, strict=False))


def _unit(primary: Pair, secondary: Pair, volts: tuple[float, float], rating: Rating, *, is_tapped: bool) -> Unit:
    r, x, core = rating.series.real, rating.series.imag, rating.core
    if not is_tapped:
        return Unit(rating.kva, (primary, secondary), volts, (r / 2, r / 2), (x,), core.real, core.imag)
    # Interlaced: 0.5 R + j0.8 X in the primary, and R + j0.4 X in each leg.
    pairs = (primary, (secondary[0], GROUND), (GROUND, secondary[1]))
    with_legs = (volts[0], volts[1] / 2, volts[1] / 2)
    return Unit(rating.kva, pairs, with_legs, (r / 2, r, r), (1.2 * x, 1.2 * x, 0.8 * x), core.real, core.imag)


def _drawn_rating(unit: list, bank: Rating) -> Rating:
    kva, no_load_w, load_loss_w, x_pct = unit[1:5]
    return Rating(kva, complex(load_loss_w / kva / 10, x_pct), complex(no_load_w / kva / 10, bank.core.imag))


def _parts(real: float, size: float) -> complex:
    return complex(real, max(size**2 - real**2, 0) ** 0.5)


def _winding_volts(pair: Pair, line_kv: float) -> float:
    return 1000 * line_kv / (_ROOT_3 if {GROUND, NEUTRAL} & set(pair) else 1)


def _pair(phases: str) -> Pair:
    return BETWEEN.get(phases) or ("ABC".index(phases), GROUND)


def _side(winding: str) -> list[Pair]:
    if winding == "d":
        return list(BETWEEN.values())
    return [(phase, GROUND if winding == "yn" else NEUTRAL) for phase in range(3)]


@cache
def _hour(pair: Pair) -> int:
    """By how many times 30° the voltage across the pair lags phase A's."""
    a, b = (np.exp(-2j * np.pi / 3 * conductor) * (0 <= conductor < 3) for conductor in pair)
    return round(-np.angle(a - b, deg=True) / 30) % 12
