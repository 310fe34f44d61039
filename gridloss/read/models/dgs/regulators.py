"""Step-voltage regulators."""

import json
import math
from dataclasses import dataclass

from gridloss.read.models.dgs import messages, taps
from gridloss.read.models.dgs.model import Model
from gridloss.read.models.dgs.supply import Branch, Supply, letters
from gridloss.read.models.dgs.wiring import Wiring

# TypVoltreg.config
_THREE_PHASE_UNIT = 1
_CONNECTIONS = {_THREE_PHASE_UNIT: "wye", 2: "wye", 3: "closed_delta", 4: "open_delta"}


@dataclass
class Regulator(Branch):
    def add_to(self, model: Model, supply: Supply) -> None:
        """`uk` and `pcu` (W) are on one unit's own rating: √3·Un·In if it has three phases, and otherwise Un·In."""
        item = self.item
        kind = item.linked("typ_id")
        config = kind.whole("config", _THREE_PHASE_UNIT)
        if config not in _CONNECTIONS:
            raise kind.impossible("config", "1 ... 4")
        phases = supply.carried_by(self)
        connection = _CONNECTIONS[config]
        if connection != "wye" and len(phases) < 3:
            raise item.refusal(messages.PHASE_ABSENT, terminal=model.bus(self.ends[0].bus)["name"])
        kv = model.bus(self.ends[0].bus)["vn_kv"]
        unit_volts = 1000 * kind.positive("Un")
        amperes = kind.positive("In")
        unit_va = unit_volts * amperes * (math.sqrt(3) if config == _THREE_PHASE_UNIT else 1)
        r_pu = kind.not_negative("pcu", 0) / unit_va
        z_pu = max(kind.not_negative("uk", 0) / 100, r_pu)
        to_own_base = (unit_volts**2 / unit_va) / (1000 * kv / math.sqrt(3) / amperes)
        controls = self._controls(model, _units(connection, phases, kind.whole("cldeltacn", 0)), config)
        model.add(
            "trafo",
            name=item.name,
            kind="regulator",
            connection=connection,
            hv_bus=self.ends[0].bus,
            lv_bus=self.ends[1].bus,
            phases=letters(phases),
            sn_mva=len(phases) * kv / math.sqrt(3) * amperes / 1000,
            vn_hv_kv=kv,
            vn_lv_kv=kv,
            vk_percent=100 * z_pu * to_own_base,
            vkr_percent=100 * r_pu * to_own_base,
            max_a=amperes,
            v_set_pu=item.number("usetp", 1),
            control=json.dumps(controls),
        )

    def _controls(self, model: Model, units: list[list[int]], config: int) -> list[dict[str, object]]:
        item = self.item
        kind = item.linked("typ_id")
        steps_up = kind.number("ntapmax") - kind.number("nntap0", 0)
        step_pct = kind.number("dutap", 0) or kind.positive("pcReg") / max(steps_up, 1)
        tap = taps.tap_of(item, kind, "nntap", ("nntap0", "ntapmin", "ntapmax"), step_pct)
        if item.number("iRevPQ", 0):
            model.remark(messages.CONTROL_LEFT_OUT, item, "iRevPQ")
        is_automatic = taps.is_automatic(model, item, default=item.has("usetp"))
        if not is_automatic and not item.has("nntap"):
            model.remark(messages.TAP_UNKNOWN, item)
        is_ganged = config == _THREE_PHASE_UNIT or item.number("igang", 0)
        kv = model.bus(self.ends[1].bus)["vn_kv"]
        controls = []
        for moves in [units] if is_ganged else [[unit] for unit in units]:
            held = taps.setting(model, item, moves[0], kv) if is_automatic else None
            steps = {"step_pu": tap.step, "start": tap.position, "lowest": tap.lowest, "highest": tap.highest}
            if held is None:
                held = {"senses": moves[0], "set_v": 1000 * kv, "band_v": 0.0}
                steps |= {"lowest": tap.position, "highest": tap.position}
            controls.append({"moves": moves, **held, **steps})
        return controls


def find_regulators(model: Model, wiring: Wiring) -> list[Branch]:
    found: list[Branch] = []
    for item in model.in_service("ElmVoltreg"):
        with model.reading(item):
            if ends := wiring.ends(item):
                found.append(Regulator(item, ends, ends[0].phase_count or 3))
    return found


def _units(connection: str, phases: list[int], is_leading: int) -> list[list[int]]:
    """Each unit moves its first conductor, along its voltage to the second."""
    if connection == "wye":
        return [[phase, taps.EARTH] for phase in phases]
    a, b, c = phases
    if connection == "open_delta":
        return [[a, b], [c, b]]
    return [[a, c], [b, a], [c, b]] if is_leading else [[a, b], [b, c], [c, a]]
