"""OpenDSS's RegControl as an entry of `trafo.control`."""

from typing import Any

from gridloss.network.connections import Pair
from gridloss.read.models.opendss.compiled import Compiled, Element
from gridloss.read.models.opendss.terminals import terminal
from gridloss.read.models.opendss.wiring import Wiring
from gridloss.text import Text

FIRST_PHASE = Text(
    "they sense their first phase, and not the highest or the lowest",
    "miden su primera fase, y no la más alta ni la más baja",
)
_FORWARD = Text(
    "they keep their forward settings when power flows backwards",
    "mantienen sus ajustes directos cuando el flujo se invierte",
)
_NO_LIMIT = Text("their Vlimit and LDC_Z are not applied", "no se aplican su Vlimit ni su LDC_Z")
_OWN_BUS = Text(
    "the bus that they sense has no supply, so they sense their own",
    "la barra que miden no tiene suministro, así que miden la propia",
)


def fixed_tap(tap: float, moves: list[Pair]) -> dict[str, Any]:
    step = (tap > 1) - (tap < 1)
    held = {"step_pu": abs(tap - 1) or 0.00625, "lowest": step, "highest": step, "start": step}
    return {"moves": moves, "senses": moves[0], "set_v": 0.0, "band_v": 0.0, "r_ohm": 0.0, "x_ohm": 0.0} | held


def tap_control(
    control: Element, transformer: Element, moves: list[Pair], model: Compiled, wiring: Wiring
) -> dict[str, Any] | None:
    """None if the tap cannot move. It starts each hour where the model's own snapshot leaves it."""
    winding = int(control["winding"]) - 1
    lowest, highest, count = (transformer["by_winding"][name][winding] for name in ("mintap", "maxtap", "numtaps"))
    if model.option("controlmode") == "off" or control["maxtapchange"] == "0" or not count or highest <= lowest:
        return None
    step = (highest - lowest) / count
    if not control["ptphase"].isdecimal():
        model.simplify(control, FIRST_PHASE)
    phase = int(control["ptphase"]) - 1 if control["ptphase"].isdecimal() else 0
    ratio = control.number("ptratio")
    entry = {
        "moves": moves,
        "senses": moves[min(phase, len(moves) - 1)],
        # R and X are the volts at the relay when the CT's rated current flows.
        "r_ohm": control.number("r") * ratio / control.number("ctprim"),
        "x_ohm": control.number("x") * ratio / control.number("ctprim"),
        "step_pu": step,
        "lowest": round((lowest - 1) / step),
        "highest": round((highest - 1) / step),
        "start": round((transformer.numbers("taps")[winding] - 1) / step),
        "delay_s": control.number("delay"),
        "is_neutral_in_reverse": control.flag("reversible") and control.flag("revneutral"),
    }
    if control["bus"]:
        remote = terminal(control["bus"], 1, 1).bus
        if remote in wiring.levels:
            ratio = control.number("remoteptratio")
            entry |= {"bus": model.spelled("bus", remote), "r_ohm": 0.0, "x_ohm": 0.0}
        else:
            model.simplify(control, _OWN_BUS)
    if control.flag("reversible") and not control.flag("revneutral"):
        model.simplify(control, _FORWARD)
    if control.number("vlimit") or control.number("ldc_z"):
        model.simplify(control, _NO_LIMIT)
    return entry | {"set_v": control.number("vreg") * ratio, "band_v": control.number("band") * ratio}
