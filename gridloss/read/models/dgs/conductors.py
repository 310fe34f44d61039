"""A line's constants, from its type, its towers, or the values that PowerFactory worked out for it."""

import math
from dataclasses import dataclass

import numpy as np

from gridloss.catalogue.carson import EARTH_OHM_M, phase_impedance
from gridloss.read.models.dgs import messages
from gridloss.read.models.dgs.model import Model
from gridloss.read.models.dgs.project import Item

# Models converted from other programs mark an unknown zero sequence or rating with a huge number.
_UNKNOWN_FROM = 9999
_TWO_PI_EPSILON_NF_KM = 55.63


@dataclass(frozen=True)
class Constants:
    """Per km, between phase and neutral. A phase has (z0 + 2·z1)/3 of its own, and (z0 − z1)/3 with each other one.

    `matrix`, by the line's conductors, is more exact where there is one.
    """

    name: str
    width: int
    z1: complex
    z0: complex | None
    c_nf: float
    max_ka: float
    matrix: np.ndarray | None = None


def constants_of(model: Model, line: Item, section: Item, coupling: tuple[Item, int] | None) -> Constants:
    """`section` is the line itself unless it has sections. `coupling` is its ElmTow and its circuit there."""
    kind = section.link("typ_id")
    if coupling is None and kind is not None and kind.is_a("TypLne"):
        return _of_line_type(model, line, kind)
    holder, circuit = coupling or (section, 0)
    tower = holder.link("pGeo:0") if coupling else kind
    if tower is not None and tower.matrix("R_c1"):
        return _of_tower_results(model, tower, circuit)
    if section.has("R1") and section.has("X1") and section.number("dline") > 0:
        return _of_line_results(model, line, section)
    tower = holder.linked("pGeo:0" if coupling else "typ_id")
    if not tower.is_a("TypTow", "TypGeo"):
        raise section.refusal(messages.NO_VALUE, attribute="R1, X1, R0, X0")
    return _of_geometry(model, holder, tower, circuit)


def _of_line_type(model: Model, line: Item, kind: Item) -> Constants:
    """A neutral that is earthed only at the source carries back the sum of the phases' currents.

    Seen from it, each term of the phase matrix gains Zn − 2·Zpn, where Zpn is its coupling with a phase.
    """
    if kind.number("systp", 0):
        raise line.refusal(messages.NO_MODEL, what=messages.DIRECT_CURRENT)
    type_hz = kind.number("frnom", 0) or model.f_hz

    def impedance(r: str, x: str, default: float | None = 0) -> complex:
        return complex(kind.not_negative(r, default), kind.number(x, default) * model.f_hz / type_hz)

    width = _width(kind, "nlnph")
    z1 = impedance("rline", "xline", None)
    z0 = _if_known(impedance("rline0", "xline0")) if width > 1 else z1
    if z0 is not None and width == 2:
        # For two phases, PowerFactory's sequences are Zs − Zm and Zs + Zm.
        z0 = z1 + 1.5 * (z0 - z1)
    if z0 is not None and kind.number("nneutral", 0) and kind.number("rnline", 0):
        with_neutral = z0 + 3 * (impedance("rnline", "xnline") - 2 * impedance("rpnline", "xpnline"))
        if with_neutral.real >= z1.real:
            z0 = with_neutral
        else:
            model.remark(messages.NEUTRAL_IMPOSSIBLE, line, kind.name)
    if kind.number("gline", 0) or kind.number("tline", 0):
        model.remark(messages.SHUNT_LOSS_LEFT_OUT, line)
    c_nf = _nanofarads(kind.number("bline", 0), type_hz) or kind.number("cline", 0) * 1000
    is_in_air = line.number("inAir", 0) and not kind.number("cohl_", 1)
    rating = (kind.number("InomAir", 0) if is_in_air else 0) or kind.number("sline", 0)
    return Constants(kind.name, width, z1, z0, c_nf, _rating(rating))


def _of_line_results(model: Model, line: Item, section: Item) -> Constants:
    """These are for the whole length, and for all the parallel lines together."""
    parallel = line.positive("nlnum", 1)
    km = section.number("dline")
    z1 = complex(section.not_negative("R1"), section.number("X1")) * parallel / km
    z0 = _if_known(complex(section.not_negative("R0", 0), section.number("X0", 0)) * parallel / km)
    c_nf = _nanofarads(section.number("B1", 0), model.f_hz) / parallel / km
    kind = section.link("typ_id")
    return Constants(kind.name if kind else line.name, 3, z1, z0, c_nf, _rating(section.number("Inom", 0) / parallel))


def _of_tower_results(model: Model, tower: Item, circuit: int) -> Constants:
    """The sequence matrices have a row and a column for each circuit."""
    type_hz = tower.number("frnom", 0) or model.f_hz

    def own(attribute: str) -> float:
        rows = tower.matrix(attribute)
        if rows and (circuit >= len(rows) or circuit >= len(rows[circuit])):
            raise tower.refusal(messages.NO_VALUE, attribute=f"{attribute}:{circuit}:{circuit}")
        return rows[circuit][circuit] if rows else 0.0

    z1, z0 = (complex(own(f"R_c{sequence}"), own(f"X_c{sequence}") * model.f_hz / type_hz) for sequence in "10")
    wire = tower.link(f"pcond_c:{circuit}")
    width = _width(tower, f"nphas:{circuit}")
    return Constants(tower.name, width, z1, _if_known(z0), _nanofarads(own("B_c1"), type_hz), _bundle_rating(wire))


def _of_geometry(model: Model, holder: Item, tower: Item, circuit: int) -> Constants:
    """Carson's equations, with the earth wires reduced. A TypTow names its wires; a TypGeo leaves that to `holder`.

    A row of `xy_c` is a circuit: x1, x2, x3, y1, y2, y3 in metres, after its number of phases in a TypGeo.
    """
    circuits = tower.matrix("xy_c")
    if circuit >= len(circuits) or len(circuits[circuit]) not in (6, 7):
        raise tower.refusal(messages.NO_VALUE, attribute=f"xy_c:{circuit}")
    *count, x1, x2, x3, y1, y2, y3 = circuits[circuit]
    width = round(count[0]) if count else _width(tower, f"nphas:{circuit}")
    earth_points = [(row[0], row[-1]) for row in tower.matrix("xy_e")[: tower.whole("nlear", 99)]]
    points = [(x1, y1), (x2, y2), (x3, y3)][:width] + earth_points
    if len(set(points)) < len(points) or not 1 <= width <= 3:
        raise tower.impossible(f"xy_c:{circuit}:0", messages.A_PLACE_APART)

    def wire(of_tower: str, of_coupling: str, of_line: str) -> Item:
        if tower.is_a("TypTow"):
            return tower.linked(of_tower)
        return holder.linked(of_coupling if holder.is_a("ElmTow") else of_line)

    phase_wire = wire(f"pcond_c:{circuit}", f"pCon_c:{circuit}", "pCondCir")
    wires = [phase_wire] * width + [wire(f"pcond_e:{n}", f"pCon_e:{n}", "pCondGnd") for n in range(len(earth_points))]
    resistances = [each.not_negative("rpha") / each.positive("ncsub", 1) for each in wires]
    radii = [_bundle_mm(each, each.positive("erpha")) for each in wires]
    # `gearth` is the earth's conductivity, in µS/cm.
    earth_ohm_m = holder.positive("rearth", 1e4 / tower.positive("gearth", 1e4 / EARTH_OHM_M))
    matrix = phase_impedance(points, resistances, radii, width, model.f_hz, earth_ohm_m)
    own = complex(np.trace(matrix)) / width
    mutual = complex(matrix.sum() - np.trace(matrix)) / max(width * (width - 1), 1)
    # Towards the other phases or, for a lone one, towards its image below the ground.
    gaps_m = [math.dist(points[a], points[b]) for a in range(width) for b in range(a)] or [2 * abs(y1)]
    spacing_mm = 1000 * math.prod(gaps_m) ** (1 / len(gaps_m))
    radius_mm = _bundle_mm(phase_wire, phase_wire.number("diaco", 0) / 2 or phase_wire.number("erpha"))
    c_nf = _TWO_PI_EPSILON_NF_KM / math.log(spacing_mm / radius_mm) if spacing_mm > radius_mm else 0.0
    is_transposed = tower.number(f"ktrto:{circuit}", 0) or holder.number(f"ctransp:{circuit}", 0)
    name = f"{tower.name}, {phase_wire.name}"
    rating = _bundle_rating(phase_wire)
    return Constants(name, width, own - mutual, own + 2 * mutual, c_nf, rating, None if is_transposed else matrix)


def _bundle_mm(wire: Item, radius_mm: float) -> float:
    """The equivalent radius of n wires on a circle of radius A: (n·r·Aⁿ⁻¹)^(1/n)."""
    count = wire.positive("ncsub", 1)
    if count <= 1:
        return radius_mm
    circle_mm = 1000 * wire.positive("dsubc") / (2 * math.sin(math.pi / count))
    return float((count * radius_mm * circle_mm ** (count - 1)) ** (1 / count))


def _bundle_rating(wire: Item | None) -> float:
    return _rating(wire.number("sline", 0) * wire.number("ncsub", 1)) if wire else math.nan


def _width(kind: Item, attribute: str) -> int:
    width = kind.whole(attribute, 3)
    if width not in (1, 2, 3):
        raise kind.impossible(attribute, "1, 2, 3")
    return width


def _if_known(z0: complex) -> complex | None:
    return z0 if 0 < abs(z0) < _UNKNOWN_FROM else None


def _rating(ka: float) -> float:
    return ka if 0 < ka < _UNKNOWN_FROM else math.nan


def _nanofarads(microsiemens: float, f_hz: float) -> float:
    return microsiemens * 1000 / (2 * math.pi * f_hz)
