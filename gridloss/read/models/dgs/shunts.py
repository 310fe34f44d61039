"""Capacitors, reactors and filters."""

import json
import math

from gridloss.read.models.dgs import messages
from gridloss.read.models.dgs.model import Model
from gridloss.read.models.dgs.project import Item
from gridloss.read.models.dgs.supply import Supply
from gridloss.read.models.dgs.technology import Hookup, hookup_of
from gridloss.read.models.dgs.wiring import Wiring

_REACTOR = 1
_CAPACITOR = 2


def add_shunts(model: Model, wiring: Wiring, supply: Supply) -> None:
    for shunt in model.in_service("ElmShnt"):
        with model.reading(shunt):
            if end := wiring.end(shunt):
                _add_shunt(model, shunt, hookup_of(shunt, end, supply))


def _add_shunt(model: Model, shunt: Item, hookup: Hookup) -> None:
    """A bank that switches itself is a row for each step, and they act one after another."""
    if shunt.number("iTaps", 0):
        raise shunt.refusal(messages.NO_MODEL, what=messages.MEASURED_STEPS)
    bus_kv = model.bus(hookup.bus)["vn_kv"]
    kv = shunt.positive("ushnm", bus_kv)
    step_mvar = _drawn_mvar(shunt, kv)
    if len(hookup.phases) == 1 and kv < 0.75 * bus_kv:
        kv *= math.sqrt(3)
    if any(shunt.number(name, 0) for name in ("tandc", "gparac", "rrea")):
        model.remark(messages.SHUNT_LOSS_LEFT_OUT, shunt)
    columns = hookup.columns() | {"vn_kv": kv}
    steps_on = round(shunt.not_negative("ncapa", 1))
    control = _control(model, shunt, hookup, step_mvar)
    if control is None:
        if steps_on:
            model.add("shunt", name=shunt.name, q_mvar=step_mvar * steps_on, **columns)
        else:
            model.remark(messages.SWITCHED_OFF, shunt)
        return
    steps = max(shunt.whole("ncapx", 1), steps_on)
    for step in range(steps):
        own = control | {"start": step < steps_on, "delay_s": 30 + step, "off_delay_s": 30 + steps - step}
        name = shunt.name if steps == 1 else f"{shunt.name}/{step + 1}"
        model.add("shunt", name=name, q_mvar=step_mvar, control=json.dumps(own), **columns)


def _drawn_mvar(shunt: Item, kv: float) -> float:
    """Of one step at its rated voltage: from its rating, or else from its parts."""
    kind = shunt.whole("shtype", _CAPACITOR)
    if kind == _REACTOR:
        return shunt.number("qrean", 0) or kv**2 / shunt.positive("xrea")
    rated = shunt.number("qcapn", 0) if kind == _CAPACITOR else 0
    if rated := rated or shunt.number("qtotn", 0):
        return -rated
    if not shunt.has("bcap"):
        raise shunt.refusal(messages.NO_VALUE, attribute="qcapn" if kind == _CAPACITOR else "qtotn")
    coil_ohm = 0 if kind == _CAPACITOR else shunt.number("xrea", 0)
    return kv**2 / (coil_ohm - 1e6 / shunt.positive("bcap"))


def _control(model: Model, shunt: Item, hookup: Hookup, step_mvar: float) -> dict[str, object] | None:
    if not shunt.number("iswitch", 0) or not model.project.option("iopt_asht", 1):
        return None
    has_band = 0 < shunt.number("usetp_mn", 0) < shunt.number("usetp_mx", 0)
    if shunt.text("imldc") not in ("", "V") or not has_band or step_mvar > 0 or shunt.number("i_rem", 0):
        model.remark(messages.CONTROL_LEFT_OUT, shunt, "iswitch")
        return None
    first_part = hookup.parts[0]
    volts = model.bus(hookup.bus)["vn_kv"] * 1000 / (1 if hookup.is_between_phases else math.sqrt(3))
    return {
        "by": "voltage",
        "on": shunt.number("usetp_mn") * volts,
        "off": shunt.number("usetp_mx") * volts,
        "senses": [*first_part, -1][:2],
    }
