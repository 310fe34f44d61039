"""OpenDSS's lines, switches and series reactors and capacitors, as the net's lines."""

import json
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from gridloss.network.connections import GROUND, NEUTRAL
from gridloss.read.models.opendss import messages
from gridloss.read.models.opendss.compiled import Compiled, Element
from gridloss.read.models.opendss.terminals import ends, is_in_series, open_phases
from gridloss.read.models.opendss.wiring import Wiring, letters
from gridloss.text import Text, some_of

_KM = {"mi": 1.609344, "kft": 0.3048, "km": 1.0, "m": 1e-3, "ft": 3.048e-4, "in": 2.54e-5, "cm": 1e-5, "mm": 1e-6}
# What a switch, a reactor or a capacitor counts as.
_DEVICE_KM = 0.001
# A neutral wire that is earthed through less than this at both ends is at earth's voltage.
_SOLID_OHM = 1.0
_NEUTRAL_ALONE = Text(
    "a neutral that is a line of its own: make it a conductor of its phases' line",
    "un neutro que es una línea aparte: hágalo un conductor de la línea de sus fases",
)


class _Wires(NamedTuple):
    """Positions among a line's conductors: those that carry `phases`, and the neutrals of each kind."""

    phases: tuple[int, ...]
    carrying: tuple[int, ...]
    earthed: tuple[int, ...]
    returning: tuple[int, ...]


def read_lines(model: Compiled, wiring: Wiring) -> list[dict[str, Any]]:
    """A row has `open_at`, the bus of its only open end, if it is still live from the other."""
    code_units = {code["name"]: code["units"] for code in model.all("linecode")}
    rows = []
    alike = defaultdict(list)
    unitless = []
    for branch in (*model.all("line"), *model.enabled("reactor", "capacitor")):
        if not branch["matrix"] or (branch["class"] != "line" and not is_in_series(branch)):
            continue
        row, wires = _placed(branch, wiring)
        if not wires.phases:
            if wires.returning and row["in_service"] and all(node for end in ends(branch) for node in end.nodes):
                model.refuse(branch, _NEUTRAL_ALONE)
            continue
        row["length_km"] = _DEVICE_KM
        if branch["class"] == "line" and branch.flag("switch"):
            row["operable"] = True
        if branch["class"] == "line" and not branch.flag("switch"):
            unit = _KM.get(branch["units"]) or _KM.get(code_units.get(branch["linecode"], ""))
            row["length_km"] = abs(branch.number("length")) * (unit or 1)
            row["conductor"] = _conductor(branch, model)
            if unit is None:
                unitless.append(branch.id)
        # 400 and 600 A are what OpenDSS gives a line that states no rating.
        if branch["class"] == "line" and (branch["normamps"], branch["emergamps"]) != ("400", "600"):
            row["max_i_ka"] = branch.number("normamps") / 1000
        rows.append(row)
        alike[wires, branch["matrix"][1]].append(row)
    for (wires, _), group in alike.items():
        _set_constants(group, wires, model)
    if unitless:
        model.findings.add(messages.NO_UNITS, "network", count=len(unitless), ids=some_of(unitless))
    return rows


def _placed(branch: Element, wiring: Wiring) -> tuple[dict[str, Any], _Wires]:
    first, second = ends(branch)
    opened = open_phases(branch)
    is_closed = branch.is_enabled and len(opened) < int(branch["phases"])
    open_ends = {end for end, _ in branch["open"] or ()}
    # The wires are named from an end that has supply.
    is_turned = first.bus not in wiring.levels or (not is_closed and open_ends == {0} and second.bus in wiring.levels)
    near, far = (second, first) if is_turned else (first, second)
    is_live = near.bus in wiring.levels
    phases, carrying, earthed, returning = [], [], [], []
    for wire, nodes in enumerate(zip(near.nodes, far.nodes, strict=True)):
        conductor = wiring.conductor(near.bus, nodes[0])
        if conductor is None and not is_live:
            conductor = nodes[0] - 1
        if conductor is None or (is_closed and wire in opened):
            continue
        if conductor not in (GROUND, NEUTRAL):
            phases.append(conductor)
            carrying.append(wire)
        elif all(_is_solid(node, wiring) for node in zip((near.bus, far.bus), nodes, strict=True)):
            earthed.append(wire)
        elif wiring.returns & {(near.bus, nodes[0]), (far.bus, nodes[1])}:
            returning.append(wire)
    row = {
        "element": branch,
        "from_bus": wiring.row[first.bus],
        "to_bus": wiring.row[second.bus],
        "phases": letters(phases),
        "in_service": is_closed,
    }
    if not is_closed and branch.is_enabled and len(open_ends) == 1 and branch.get("switch") == "No":
        row |= {"in_service": True, "open_at": wiring.row[(first, second)[open_ends.pop()].bus]}
    usual = [node - 1 for node in near.nodes if 1 <= node <= 3]
    if usual and not phases:
        # All its wires are dead, though another phase reaches its bus.
        row |= {"in_service": False, "phases": letters(usual)}
        return row, _Wires(tuple(usual), tuple(range(len(usual))), (), ())
    return row, _Wires(tuple(phases), tuple(carrying), tuple(earthed), tuple(returning))


def _is_solid(node: tuple[str, int], wiring: Wiring) -> bool:
    return node[1] == 0 or wiring.earth_ohm.get(node, np.inf) < _SOLID_OHM


def _conductor(line: Element, model: Compiled) -> str | None:
    if line["linecode"]:
        return model.spelled("linecode", line["linecode"])
    return model.spelled("linegeometry", line["geometry"]) or None


def _set_constants(rows: list[dict[str, Any]], wires: _Wires, model: Compiled) -> None:
    """From the admittance matrices of lines that have the same wires: [[Y + Yc/2, −Y], [−Y, Y + Yc/2]]."""
    whole = np.array([model.admittance(row["element"]) for row in rows])
    count = whole.shape[1] // 2
    series = -whole[:, :count, count:]
    charging = 2 * (whole[:, :count, :count] - series).imag
    # Beside a switch's huge admittance, what is left of the difference is rounding.
    charging[np.abs(charging) < 1e-12 * np.abs(series).max(axis=(1, 2), keepdims=True)] = 0
    km = np.array([row["length_km"] for row in rows])[:, None, None]
    # By wire and phase: a phase may have several wires, whose admittances add up.
    phases = tuple(dict.fromkeys(wires.phases))
    joined = np.equal.outer(wires.phases, phases).astype(float)
    z = np.linalg.inv(joined.T @ np.linalg.inv(_between_phases(np.linalg.inv(series), wires)) @ joined) / km
    charging = joined.T @ _part(charging, wires.carrying, wires.carrying) @ joined
    c_nf = charging / km / (2e-9 * np.pi * model.circuit["f_hz"])
    # Rounded, so that the lines of one conductor are seen to be alike.
    constants = np.stack([z.real.round(10), z.imag.round(10), c_nf.round(3)], axis=1) + 0.0
    described: dict[bytes, dict[str, Any]] = {}
    for row, own in zip(rows, constants, strict=True):
        key = own.tobytes()
        if key not in described:
            described[key] = _columns(own, phases)
        row |= described[key]


def _between_phases(z: np.ndarray, wires: _Wires) -> np.ndarray:
    """The phases' impedance, with the neutrals' folded in.

    An earthed neutral has no voltage: Z′ = Zpp − Zpn·Znn⁻¹·Znp (Kron). Any other carries back all the phases' current,
    and voltages are measured from it: Z′ij = Zij − Zin − Znj + Znn.
    """
    kept = (*wires.carrying, *wires.returning[:1])
    reduced = _part(z, kept, kept)
    if wires.earthed:
        induced = np.linalg.solve(_part(z, wires.earthed, wires.earthed), _part(z, wires.earthed, kept))
        reduced = reduced - _part(z, kept, wires.earthed) @ induced
    if not wires.returning:
        return reduced
    return reduced[:, :-1, :-1] - reduced[:, :-1, -1:] - reduced[:, -1:, :-1] + reduced[:, -1:, -1:]


def _part(matrices: np.ndarray, rows: tuple[int, ...], columns: tuple[int, ...]) -> np.ndarray:
    return matrices[:, list(rows)][:, :, list(columns)]


def _columns(constants: np.ndarray, phases: tuple[int, ...]) -> dict[str, Any]:
    """`constants` are the matrices of R, X and C by km. The sequence values are those of the line transposed."""
    count = len(phases)
    own = np.trace(constants, axis1=1, axis2=2) / count
    mutual = (constants.sum(axis=(1, 2)) - own * count) / max(count * (count - 1), 1)
    by_phase = np.zeros((3, 3, 3))
    by_phase[np.ix_(range(3), phases, phases)] = constants
    r1, x1, c1 = own - mutual
    r0, x0, _ = own + 2 * mutual
    return {
        "r_ohm_per_km": r1,
        "x_ohm_per_km": x1,
        "c_nf_per_km": c1,
        "r0_ohm_per_km": r0,
        "x0_ohm_per_km": x0,
        "z_ohm_per_km": json.dumps(dict(zip("rxc", by_phase.tolist(), strict=True))),
    }
