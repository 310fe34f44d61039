"""OpenDSS's loads, and how any element that draws or injects power is connected."""

import json
from collections.abc import Iterator
from typing import Any

from gridloss.network.connections import GROUND, NEUTRAL
from gridloss.read.models.opendss.compiled import Compiled, Element
from gridloss.read.models.opendss.shapes import Shapes
from gridloss.read.models.opendss.terminals import coils, open_phases
from gridloss.read.models.opendss.wiring import Wiring, letters
from gridloss.text import Text

Row = dict[str, Any]

CONSTANT_IMPEDANCE = {"const_z_p_percent": 100.0, "const_z_q_percent": 100.0}
# Constant P, and Q with the square of the voltage.
MOTOR = {"p_exponent": 0.0, "q_exponent": 2.0}
_DELTA_PAIRS = ({0, 1}, {1, 2}, {0, 2})
_FLOATING = Text(
    "their star point floats, and they are taken as a delta", "su neutro flota, y se toman como en triángulo"
)
_CVR_CURVE = Text("their CVRcurve is not applied", "no se aplica su CVRcurve")
_CUT_OFF = Text(
    "they stay on below the cut-off voltage of their ZIPV", "siguen conectados bajo la tensión de corte de su ZIPV"
)
_GROWTH = Text("a load's own growth shape: remove Set Year", "la curva de crecimiento de una carga: quite Set Year")
# A cut-off below this is never reached in a flow that is of any use.
_LOWEST_USEFUL_PU = 0.85


def read_loads(model: Compiled, wiring: Wiring, shapes: Shapes) -> Iterator[Row]:
    year = int(model.option("year"))
    growth = (1 + float(model.option("%growth")) / 100) ** (year - 1) if year else 1.0
    multiplier = float(model.option("loadmult"))
    for load in model.enabled("load"):
        if year and load["growth"]:
            model.refuse(load, _GROWTH)
        yield from connected(load, _power(load, growth, multiplier, shapes) | _response(load, model), model, wiring)


def connected(element: Element, row: Row, model: Compiled, wiring: Wiring) -> Iterator[Row]:
    """The row with its bus and phases. An element that is partly in wye and partly in delta makes two."""
    placed = coils(element["bus1"], int(element["phases"]), element["conn"], element.number("kv"))
    bus = placed[0].bus
    row = row | {"element": element, "bus": wiring.row[bus]}
    opened = open_phases(element)
    if len(opened) == len(placed):
        return
    if bus not in wiring.levels:
        yield row
        return
    closed = [wiring.pair(coil) for phase, coil in enumerate(placed) if phase not in opened]
    pairs = [pair for pair in closed if pair]
    if len(pairs) < len(closed):
        model.on_dead_phases.append(element.id)
    volts = placed[0].volts
    if any(NEUTRAL in pair for pair in pairs):
        model.simplify(element, _FLOATING)
        pairs = [(a[0], b[0]) for a, b in zip(pairs, [*pairs[1:], pairs[0]], strict=True) if a != b]
        volts *= 3**0.5
    to_earth = [pair for pair in pairs if GROUND in pair]
    between = [pair for pair in pairs if GROUND not in pair]
    for suffix, own in (("", to_earth), ("/2" if to_earth else "", between)):
        if not own:
            continue
        part: Row = row | {
            "suffix": suffix,
            "phases": letters({conductor for pair in own for conductor in pair}),
            "type": "wye" if own is to_earth else "delta",
            "rated_pu": volts / wiring.levels[bus].across(own[0]),
        }
        if own is between and len(part["phases"]) == 3 and len(own) != 3:
            part["phase_shares"] = json.dumps([sum(set(pair) == each for pair in own) for each in _DELTA_PAIRS])
        if len(own) < len(placed):
            powers = {"p_mw", "q_mvar", "shape_kw", "shape_kvar"} & part.keys()
            part |= {column: part[column] * len(own) / len(placed) for column in powers}
        yield part


def following(shape: Element, kw: float, kvar: float, shapes: Shapes) -> Row:
    """The columns of an element whose powers the shape multiplies. A shape of actual kW and kvar gives them itself."""
    p_shape = shapes.key(shape, "p")
    q_shape = shapes.key(shape, "q")
    if shape.flag("useactual"):
        kvar = 1.0 if q_shape else kvar / (kw or 1)
        kw = 1.0
    return {"p_shape": p_shape, "q_shape": q_shape or p_shape, "shape_kw": kw, "shape_kvar": kvar}


def held(kw: float, kvar: float, shapes: Shapes) -> Row:
    """The columns of an element whose power is meant to be constant."""
    return {"p_shape": shapes.constant(), "q_shape": shapes.constant(), "shape_kw": kw, "shape_kvar": kvar}


def _power(load: Element, growth: float, multiplier: float, shapes: Shapes) -> Row:
    status = load["status"].lower()
    kw = load.number("kw")
    kvar = load.number("kvar")
    # An exempt load takes no multiplier in a snapshot or a day, but does in a year.
    factor = growth * (multiplier if status == "variable" else 1)
    has_fixed_q = load["model"] in ("6", "7")
    row: Row = {"p_mw": kw * factor / 1000, "q_mvar": kvar * (1 if has_fixed_q else factor) / 1000}
    shape = shapes.of(load)
    if status == "fixed":
        return row | held(1000 * row["p_mw"], 1000 * row["q_mvar"], shapes)
    if shape is None:
        return row
    if shape.flag("useactual"):
        row |= following(shape, kw, kvar if load["has_pf"] else 0, shapes)
    else:
        row |= following(shape, kw * growth * multiplier, kvar * growth * multiplier, shapes)
    if has_fixed_q:
        row |= {"q_shape": shapes.constant(), "shape_kvar": kvar}
    return row


def _response(load: Element, model: Compiled) -> Row:
    """How its power follows the voltage, by OpenDSS's model number."""
    if load["model"] == "2" or model.option("loadmodel") == "admittance":
        return dict(CONSTANT_IMPEDANCE)
    row = {f"v_{limit}_pu": load.number(f"v{limit}pu") for limit in ("min", "max", "low")}
    match load["model"]:
        case "3" | "7":
            row |= MOTOR
        case "4":
            row |= {"p_exponent": load.number("cvrwatts"), "q_exponent": load.number("cvrvars")}
            if load["cvrcurve"]:
                model.simplify(load, _CVR_CURVE)
        case "5":
            row |= {"const_i_p_percent": 100.0, "const_i_q_percent": 100.0}
        case "8":
            z_p, i_p, _, z_q, i_q, _, cut_off_pu = load.numbers("zipv")
            shares = {"z_p": z_p, "i_p": i_p, "z_q": z_q, "i_q": i_q}
            row |= {f"const_{name}_percent": 100 * share for name, share in shares.items()}
            if cut_off_pu > _LOWEST_USEFUL_PU:
                model.simplify(load, _CUT_OFF)
    return row
