"""OpenDSS's generators, PV systems and storage."""

from collections.abc import Iterator

import numpy as np

from gridloss.formulas import tan_phi
from gridloss.read.models.opendss.compiled import Compiled, Element
from gridloss.read.models.opendss.loads import CONSTANT_IMPEDANCE, MOTOR, Row, connected, following, held
from gridloss.read.models.opendss.shapes import LEAP_YEAR_HOURS, Shapes, by_hour
from gridloss.read.models.opendss.wiring import Wiring
from gridloss.text import Text

# In Chile, a generator up to this size is under net billing, and a larger one is a PMGD.
NET_BILLING_KW = 300
_USER_MODEL = Text("a user-written model", "un modelo escrito por el usuario")
_VOLTAGE_HELD = Text(
    "they do not hold their voltage, and keep the snapshot's power factor",
    "no regulan su tensión, y mantienen el factor de potencia de la instantánea",
)
_NOT_DISPATCHED = Text("they run whatever their DispValue", "operan sin importar su DispValue")
_IDLE = Text(
    "they stay idle, since hours are solved one by one. Give their series in measurements.generation",
    "quedan en reposo, pues las horas se resuelven una a una. Indique sus series en measurements.generation",
)


def read_generators(model: Compiled, wiring: Wiring, shapes: Shapes, with_shapes: bool) -> Iterator[Row]:
    for element in model.enabled("generator", "pvsystem", "storage"):
        match element["class"]:
            case "generator":
                row = _generator(element, model, shapes)
            case "pvsystem":
                row = _pv_system(element, model, shapes)
            case _:
                row = _storage(element, model, shapes, with_shapes)
        if element["model"] == ("6" if element["class"] == "generator" else "3"):
            model.refuse(element, _USER_MODEL)
        if element["model"] == "2":
            row |= CONSTANT_IMPEDANCE
        else:
            row |= {"v_min_pu": element.number("vminpu"), "v_max_pu": element.number("vmaxpu")}
        # OpenDSS gives a generator with no rating 1.2 times its kW.
        if element["class"] != "generator" or not np.isclose(element.number("kva"), 1.2 * element.number("kw")):
            row["installed_kva"] = element.number("kva")
        row["pmgd"] = row["kw"] > NET_BILLING_KW and element["class"] != "storage"
        yield from connected(element, row, model, wiring)


def _generator(generator: Element, model: Compiled, shapes: Shapes) -> Row:
    is_fixed = generator["status"].lower() == "fixed"
    factor = 1.0 if is_fixed else float(model.option("genmult"))
    kw = generator.number("kw") * factor
    kvar = generator.number("kvar") * factor
    has_fixed_q = generator["model"] in ("4", "5")
    if has_fixed_q:
        kvar = generator.number("kvar")
    if generator["model"] == "3":
        kvar = generator["solved_kvar"]
        model.simplify(generator, _VOLTAGE_HELD)
    if generator.number("dispvalue") > 0:
        model.simplify(generator, _NOT_DISPATCHED)
    row: Row = {"p_mw": kw / 1000, "q_mvar": kvar / 1000, "kw": max(abs(kw), generator.number("kw"))}
    if generator["model"] == "5":
        row |= MOTOR
    shape = shapes.of(generator)
    if is_fixed:
        row |= held(kw, kvar, shapes)
    elif shape is not None:
        row |= following(shape, kw, kvar, shapes)
        row["kw"] = max(row["kw"], row["shape_kw"] * shapes.hourly[row["p_shape"]].max())
        if has_fixed_q:
            row |= {"q_shape": shapes.constant(), "shape_kvar": kvar}
    return row


def _pv_system(system: Element, model: Compiled, shapes: Shapes) -> Row:
    kw, kvar = system["output"]
    row: Row = {"p_mw": kw / 1000, "q_mvar": kvar / 1000, "technology": "solar", "machine": "inverter"}
    row["kw"] = min(system.number("kva"), system.number("pmpp") * system.number("%pmpp") / 100)
    shape = shapes.of(system)
    if shape is None:
        return row
    irradiance = system.number("irradiance") * shapes.hourly[shapes.key(shape, "p") or ""]
    temperature = np.array([system.number("temperature")])
    for each in model.all("tshape"):
        if each["name"] == (system["tyearly"] or system["tdaily"]):
            times = np.array(each.numbers("hour"))
            temperature = by_hour(np.array(each.numbers("temp")), each.number("interval"), times)
    hours = min(np.lcm(len(irradiance), len(temperature)), LEAP_YEAR_HOURS)
    outputs = _inverter_output(system, np.resize(irradiance, hours), np.resize(temperature, hours), model)
    # Systems that differ only in size share a shape, which keeps a feeder with hundreds of them quick.
    kva = system.number("kva")
    for part, column, output in zip("pq", ("shape_kw", "shape_kvar"), outputs, strict=True):
        row[f"{part}_shape"] = shapes.add(f"{system.id} ({part.upper()})", output / kva)
        row[column] = kva
    return row


def _inverter_output(
    system: Element, irradiance: np.ndarray, temperature: np.ndarray, model: Compiled
) -> tuple[np.ndarray, np.ndarray]:
    """kW and kvar, from the panel's power: Pmpp × irradiance × its curve of temperature (EPRI's PVSystem model)."""
    kva = system.number("kva")
    panel_kw = system.number("pmpp") * irradiance * _on_curve(system["p-tcurve"], temperature, model)
    # The inverter starts above one power and stops below another. Between them it stays as it was.
    panel_pct = 100 * panel_kw / kva
    state = np.select([panel_pct < system.number("%cutout"), panel_pct >= system.number("%cutin")], [0, 1], -1)
    last_decided = np.maximum.accumulate(np.where(state >= 0, np.arange(len(state)), 0))
    kw = panel_kw * _on_curve(system["effcurve"], panel_kw / kva, model) * (state[last_decided] != 0)
    kw = np.minimum(kw, system.number("pmpp") * system.number("%pmpp") / 100)
    kvar = kw * tan_phi(system.number("pf"))
    if system["has_kvar"]:
        kvar[:] = system["output"][1]
    if system.flag("pfpriority"):
        fitted = kva / np.maximum(np.hypot(kw, kvar), kva)
        return kw * fitted, kvar * fitted
    if system.flag("wattpriority"):
        kw = np.minimum(kw, kva)
        return kw, np.sign(kvar) * np.minimum(np.abs(kvar), np.sqrt(kva**2 - kw**2))
    kvar = np.clip(kvar, -kva, kva)
    return np.minimum(kw, np.sqrt(kva**2 - kvar**2)), kvar


def _on_curve(name: str, x: np.ndarray, model: Compiled) -> np.ndarray | float:
    """1 without a curve. Beyond its ends, OpenDSS carries its first and last stretches on."""
    curve = next((each for each in model.all("xycurve") if each["name"] == name), None)
    if curve is None:
        return 1.0
    xs = np.array(curve.numbers("xarray"))
    ys = np.array(curve.numbers("yarray"))
    if len(xs) < 2:
        return float(ys[0])
    right = np.searchsorted(xs, x).clip(1, len(xs) - 1)
    return ys[right] + (x - xs[right]) * np.diff(ys)[right - 1] / np.diff(xs)[right - 1]


def _storage(storage: Element, model: Compiled, shapes: Shapes, with_shapes: bool) -> Row:
    """In a snapshot it keeps its power. Over time it only draws its idling loss."""
    is_idle = storage["state"].lower() == "idling"
    if with_shapes and (not is_idle or shapes.of(storage) is not None):
        model.simplify(storage, _IDLE)
    idling_kw = storage.number("kwrated") * storage.number("%idlingkw") / 100
    return held(-idling_kw, 0.0, shapes) | {
        "p_mw": storage.number("kw") / 1000,
        "q_mvar": storage.number("kvar") / 1000,
        "kw": storage.number("kwrated"),
        "technology": "storage",
        "machine": "inverter",
    }
