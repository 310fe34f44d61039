"""Tap changers of transformers and regulators: where they stand, and how they are controlled."""

import cmath
import math
from typing import Any, NamedTuple

from gridloss.read.models.dgs import messages
from gridloss.read.models.dgs.model import Model
from gridloss.read.models.dgs.project import Item

EARTH = -1


class Tap(NamedTuple):
    """Positions count from the neutral one. `step` is in per unit of the tapped winding's voltage."""

    position: int
    lowest: int
    highest: int
    step: float
    angle_deg: float = 0.0

    @property
    def factor(self) -> float:
        return abs(1 + self.position * cmath.rect(self.step, math.radians(self.angle_deg)))

    @property
    def shifts_phase(self) -> bool:
        return bool(self.position and self.step and self.angle_deg % 180)


def tap_of(item: Item, kind: Item, position: str, names: tuple[str, str, str], step_pct: float) -> Tap:
    """`names` are the type's attributes for the neutral, lowest and highest positions."""
    neutral = kind.whole(names[0], 0)
    lowest, highest = sorted(kind.whole(name, neutral) - neutral for name in names[1:])
    if not step_pct:
        return Tap(0, 0, 0, 0.0)
    steps = item.whole(position, neutral) - neutral
    if lowest < highest and not lowest <= steps <= highest:
        raise item.impossible(position, f"{lowest + neutral} ... {highest + neutral}")
    return Tap(steps, lowest, highest, step_pct / 100)


def is_automatic(model: Model, item: Item, default: int = 0) -> bool:
    return bool(item.number("ntrcn", default) and model.project.option("iopt_at", 1))


def setting(model: Model, item: Item, senses: list[int], kv: float) -> dict[str, Any] | None:
    """The voltage that an automatic tap changer holds across the conductors `senses` of a bus of `kv`.

    Line-drop compensation is given in secondary volts at the current transformer's rated current.
    """
    has_band = item.has("usp_low") and item.has("usp_up") and not (item.number("i_cont", 0) and item.has("usetp"))
    remote = item.link("p_rem") if item.number("i_rem", 0) else None
    lacks_remote = item.number("i_rem", 0) and not (remote and remote.is_a("ElmTerm") and remote.in_service)
    if item.text("imldc") not in ("", "V") or lacks_remote or not (has_band or item.has("usetp")):
        model.remark(messages.CONTROL_LEFT_OUT, item, "ntrcn")
        return None
    volts = 1000 * (remote.positive("uknom") if remote else kv) / (math.sqrt(3) if senses[1] == EARTH else 1)
    low, high = (item.positive(name if has_band else "usetp") for name in ("usp_low", "usp_up"))
    control = {"senses": senses, "set_v": volts * (low + high) / 2, "band_v": volts * abs(high - low)}
    if remote:
        control["bus"] = remote.name
    elif item.text("ildc") not in ("", "0", "none"):
        if item.has("ldcct") and item.has("ldcpt"):
            ohm_per_volt = item.positive("ldcpt") / item.positive("ldcct")
            control |= {
                "r_ohm": item.number("ldcrs", 0) * ohm_per_volt,
                "x_ohm": item.number("ldcxs", 0) * ohm_per_volt,
            }
        else:
            model.remark(messages.CONTROL_LEFT_OUT, item, "ildc")
    return control
