"""OpenDSS's shunt capacitors and reactors, with their controls."""

import json
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from gridloss.network.connections import GROUND, NEUTRAL, Pair
from gridloss.read.models.opendss.compiled import Compiled, Element
from gridloss.read.models.opendss.taps import FIRST_PHASE
from gridloss.read.models.opendss.terminals import Coil, Terminal, coils, ends, is_in_series, open_phases, terminal
from gridloss.read.models.opendss.wiring import Wiring, letters
from gridloss.text import Text

_HELD = Text(
    "they hold the snapshot's state, since only voltage, time, and a line's current or kvar can switch a capacitor",
    "mantienen el estado de la instantánea, pues solo la tensión, la hora, y la corriente o los kvar de una línea "
    "pueden maniobrar un condensador",
)
_ONE_STEP = Text("all their steps switch together", "todos sus pasos se maniobran juntos")
_UNEVEN = Text("their kvar is shared evenly among their phases", "sus kvar se reparten por igual entre sus fases")


def read_shunts(model: Compiled, wiring: Wiring, lines: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    controls = {control["capacitor"]: control for control in model.enabled("capcontrol")}
    watchable = {f"line.{row['element']['name']}": row for row in lines if row["element"]["class"] == "line"}
    for shunt in model.enabled("capacitor", "reactor"):
        if is_in_series(shunt):
            continue
        control = controls.get(shunt["name"]) if shunt["class"] == "capacitor" else None
        bus = terminal(shunt["bus1"], 1, 1).bus
        parts = _parts(shunt, model, wiring)
        if not parts:
            continue
        opened = open_phases(shunt)
        is_on = len(opened) < int(shunt["phases"]) and "1" in shunt.get("states", "1")
        parts = {phase: part for phase, part in parts.items() if not (is_on and phase in opened)}
        level = wiring.levels[bus]
        power = sum(admittance.conjugate() * level.across(pair) ** 2 for pair, admittance in parts.values())
        conductors = {conductor for pair, _ in parts.values() for conductor in pair}
        if len(parts) == 2 and GROUND not in conductors:
            model.simplify(shunt, _UNEVEN)
        row = {
            "element": shunt,
            "bus": wiring.row[bus],
            "phases": letters(conductors),
            "type": "wye" if GROUND in conductors else "delta",
            "p_mw": round(power.real / 1e6, 9),
            "q_mvar": power.imag / 1e6,
            "in_service": is_on,
        }
        if control and model.option("controlmode") != "off":
            row |= _switching(control, row, watchable.get(control["element"].lower()), model, wiring)
        yield row


def _parts(shunt: Element, model: Compiled, wiring: Wiring) -> dict[int, tuple[Pair, complex]]:
    """By its phase, the conductors and the admittance of each part that has a voltage."""
    matrix = model.admittance(shunt)
    count = int(shunt["phases"])
    if shunt["conn"] == "delta":
        placed = coils(shunt["bus1"], count, "delta", 0)
        admittances = [-matrix[phase, (phase + 1) % len(matrix)] for phase in range(count)]
    else:
        first, second = ends(shunt)
        # The star point may stand on a bus of its own.
        star = [node if second.bus == first.bus or node == 0 else 99 for node in second.nodes]
        placed = [Coil(first.bus, start, end, 0) for start, end in zip(first.nodes, star, strict=True)]
        mutual = matrix[0, 1] if count > 1 else 0
        admittances = list(np.diag(matrix)[:count] - mutual)
    pairs = [wiring.pair(coil) for coil in placed]
    parts = {phase: (pair, complex(admittances[phase])) for phase, pair in enumerate(pairs) if pair}
    if not any(NEUTRAL in pair for pair, _ in parts.values()):
        return parts
    # A star whose point floats is a mesh of Y / n between its n phases.
    mesh = combinations([pair[0] for pair, _ in parts.values()], 2)
    return {phase: (pair, complex(admittances[0]) / len(parts)) for phase, pair in zip(parts, mesh, strict=False)}


def _switching(
    control: Element, row: dict[str, Any], line: dict[str, Any] | None, model: Compiled, wiring: Wiring
) -> dict[str, Any]:
    """The columns that make the shunt switch."""
    shunt = row["element"]
    by = control["type"].lower()
    on = control.number("onsetting")
    off = control.number("offsetting")
    if len(shunt.numbers("states")) > 1:
        model.simplify(shunt, _ONE_STEP)
    if by == "time":
        return {"in_service": True, "on_minute": on * 60 % 1440, "off_minute": off * 60 % 1440}
    sensed = terminal(shunt["bus1"], int(shunt["phases"]), int(shunt["phases"]))
    is_outward = False
    if line is not None:
        both = ends(line["element"])
        sensed = both[int(control["terminal"]) - 1]
        is_outward = all(wiring.rank.get(sensed.bus, np.inf) <= wiring.rank.get(end.bus, -1) for end in both)
    else:
        sensed = _terminal_of(control, model) or sensed
    is_watched = line is not None and line["in_service"] and (by == "current" or (by == "kvar" and is_outward))
    phases = [wiring.conductor(sensed.bus, node) for node in sensed.nodes]
    if not (by == "voltage" or is_watched) or phases[0] is None:
        model.simplify(control, _HELD)
        return {}

    def senses(name: str) -> list[int | None] | None:
        written = control[name].lower()
        if written == "avg":
            return None
        if not written.isdecimal():
            model.simplify(control, FIRST_PHASE)
        position = (int(written) - 1 if written.isdecimal() else 0) % len(phases)
        is_between = name == "ptphase" and shunt["conn"] == "delta" and len(phases) > 1
        return [phases[position], phases[(position + 1) % len(phases)] if is_between else GROUND]

    pt_ratio = control.number("ptratio")
    ratio = {"voltage": pt_ratio, "current": control.number("ctratio"), "kvar": 1.0}[by]
    entry: dict[str, Any] = {
        "by": by,
        "on": on * ratio,
        "off": off * ratio,
        "senses": None if by == "kvar" else senses("ptphase" if by == "voltage" else "ctphase"),
        "bus": model.spelled("bus", sensed.bus),
        "start": row["in_service"],
        "delay_s": control.number("delay"),
        "off_delay_s": control.number("delayoff"),
    }
    if is_watched and line is not None:
        entry["line"] = line["name"]
    if control.flag("voltoverride"):
        entry["v_min"] = control.number("vmin") * pt_ratio
        entry["v_max"] = control.number("vmax") * pt_ratio
        entry["v_senses"] = senses("ptphase")
        remote = terminal(control["vbus"], 1, 1).bus
        if by != "voltage" and remote in wiring.levels:
            entry["bus"] = model.spelled("bus", remote)
    return {"in_service": True, "control": json.dumps(entry)}


def _terminal_of(control: Element, model: Compiled) -> Terminal | None:
    """Where a control that watches something other than a line is connected."""
    kind, _, name = control["element"].lower().partition(".")
    for element in model.all(kind):
        if element["name"] == name and "phases" in element:
            buses = element.words("buses") if kind == "transformer" else [element["bus1"], element.get("bus2", "")]
            return terminal(buses[int(control["terminal"]) - 1], int(element["phases"]), int(element["phases"]))
    return None
