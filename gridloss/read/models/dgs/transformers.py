"""Transformers of two and three windings, with three phases or one."""

import json
import math
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from gridloss.network.connections import nameplates, units_of
from gridloss.read.models.dgs import messages, taps
from gridloss.read.models.dgs.model import Model
from gridloss.read.models.dgs.project import Item
from gridloss.read.models.dgs.supply import THREE_PHASES, Branch, Phases, Supply, letters
from gridloss.read.models.dgs.taps import EARTH, Tap
from gridloss.read.models.dgs.wiring import NEUTRAL, End, Wiring

_ROOT_3 = math.sqrt(3)
_HV, _LV = 0, 1
# TypTr2.nt2ph
_EARTH_RETURN = 1
# ElmTerm.phtech
_THREE_PHASE_TERMINALS = (0, 1)
_ONE_PHASE_TERMINALS = (6, 7)


@dataclass(frozen=True)
class Plate:
    """What a two-winding transformer's nameplate says, with its taps where they stand. `z_pct` is r + jx."""

    mva: float
    hv_kv: float
    lv_kv: float
    z_pct: complex
    no_load_kw: float = 0.0
    no_load_current_pct: float = 0.0

    def columns(self) -> dict[str, float]:
        sign = -1 if self.z_pct.imag < 0 else 1
        return {
            "sn_mva": self.mva,
            "vn_hv_kv": self.hv_kv,
            "vn_lv_kv": self.lv_kv,
            "vk_percent": sign * abs(self.z_pct),
            "vkr_percent": self.z_pct.real,
            "pfe_kw": self.no_load_kw,
            "i0_percent": self.no_load_current_pct,
        }

    def unit(self, pairs: list[list[int]], volts: list[float]) -> dict[str, Any]:
        """One entry of `windings`. A centre tap's legs are interlaced."""
        r, x = self.z_pct.real, self.z_pct.imag
        no_load_pct = self.no_load_kw / self.mva / 10
        return {
            "kva": 1000 * self.mva,
            "pairs": pairs,
            "volts": volts,
            "r_pct": [r / 2, r / 2] if len(pairs) == 2 else [r / 2, r, r],
            "x_pct": [x] if len(pairs) == 2 else [1.2 * x, 1.2 * x, 0.8 * x],
            "no_load_pct": no_load_pct,
            "magnetising_pct": math.sqrt(max(self.no_load_current_pct**2 - no_load_pct**2, 0)),
        }


@dataclass
class ThreePhase(Branch):
    def carried(self, side: int, phases: Phases, to_side: int) -> Phases:
        return THREE_PHASES

    def add_to(self, model: Model, supply: Supply) -> None:
        item = self.item
        kind = item.linked("typ_id")
        if len(supply.at(self.ends[_HV].bus)) < 3:
            raise item.refusal(messages.PHASE_ABSENT, terminal=model.bus(self.ends[_HV].bus)["name"])
        if item.is_a("ElmTr3"):
            self._add_star(model, kind)
            return
        plate, tap = _two_windings(model, item, kind)
        columns = _vector_group(model, item, plate, kind.text("tr2cn_h"), kind.text("tr2cn_l"), kind.number("nt2ag", 0))
        has_neutral = columns["connection"].endswith("yn")
        moves = [[phase, EARTH if has_neutral else (phase + 1) % 3] for phase in range(3)]
        control = _control(model, item, tap, moves, model.bus(self.ends[_LV].bus)["vn_kv"])
        buses = {"hv_bus": self.ends[_HV].bus, "lv_bus": self.ends[_LV].bus}
        model.add("trafo", name=item.name, control=control, **buses, **columns)

    def _add_star(self, model: Model, kind: Item) -> None:
        """Three two-winding transformers that meet at an inner bus, which has the HV winding's voltage.

        Each pair's impedance is given on the smaller of its two ratings: HV-MV as _h, MV-LV as _m and LV-HV as _l.
        """
        item = self.item
        count = item.positive("nt3nm", 1)
        mva = [kind.positive(f"strn3_{side}") for side in "hml"]
        pair_pct_per_mva = []
        for first, side in enumerate("hml"):
            base = min(mva[first], mva[(first + 1) % 3])
            pair_pct_per_mva.append(_impedance_pct(kind, f"uktr3_{side}", f"pcut3_{side}", base) / base)
        inner_kv = kind.positive("utrn3_h")
        inner = model.add("bus", name=f"{item.name} (*)", vn_kv=inner_kv)
        if taps.is_automatic(model, item):
            model.remark(messages.CONTROL_LEFT_OUT, item, "ntrcn")
        if item.number("iTaps", 0):
            raise item.refusal(messages.NO_MODEL, what=messages.MEASURED_STEPS)
        for number, (side, end) in enumerate(zip("hml", self.ends, strict=True)):
            names = (f"n3tp0_{side}", f"n3tmn_{side}", f"n3tmx_{side}")
            tap = taps.tap_of(item, kind, f"n3tap_{side}", names, kind.number(f"du3tp_{side}", 0))
            tap = tap._replace(angle_deg=kind.number(f"ph3tr_{side}", 0))
            if tap.shifts_phase:
                model.remark(messages.PHASE_SHIFT_LEFT_OUT, item)
            kv = kind.positive(f"utrn3_{side}") * tap.factor
            z_pct = (sum(pair_pct_per_mva) / 2 - pair_pct_per_mva[(number + 1) % 3]) * mva[number]
            winding = kind.text(f"tr3cn_{side}")
            clock = kind.number(f"nt3ag_{side}", 0) - kind.number("nt3ag_h", 0)
            if side == "h":
                core = (count * kind.not_negative("pfe", 0), kind.not_negative("curm3", 0))
                columns = _vector_group(model, item, Plate(count * mva[0], kv, inner_kv, z_pct, *core), "YN", "YN", 0)
                buses = {"hv_bus": end.bus, "lv_bus": inner}
            else:
                plate = Plate(count * mva[number], inner_kv, kv, z_pct)
                primary = "D" if kind.text("tr3cn_h").upper() == "D" else "YN"
                columns = _vector_group(model, item, plate, primary, winding, clock)
                buses = {"hv_bus": inner, "lv_bus": end.bus}
            model.add("trafo", name=f"{item.name}/{side.upper()}V", **buses, **columns)


@dataclass
class SinglePhase(Branch):
    """`legs` is 2 where the secondary lies between two phase conductors, and 1 where its second end is the neutral."""

    legs: int = 1
    is_in_bank: bool = False

    def carried(self, side: int, phases: Phases, to_side: int) -> Phases:
        poles = self.ends[_LV].poles[: self.legs]
        primary = self._primary(phases)
        if side != _HV or not primary:
            return {}
        if self.is_in_bank:
            return {pole: pole for pole in poles}
        return dict(zip(poles, (0, 1) if self.legs == 2 else primary, strict=False))

    def add_to(self, model: Model, supply: Supply) -> None:
        item = self.item
        hv, lv = self.ends
        plate, tap = _two_windings(model, item, item.linked("typ_id"))
        primary = supply.taken(item, hv, self.width)
        secondary = [supply.at(lv.bus).get(pole, pole) for pole in lv.poles[: self.legs]]
        hv_volts = _winding_volts(plate.hv_kv, model.bus(hv.bus)["vn_kv"], len(primary))
        lv_volts = _winding_volts(plate.lv_kv, model.bus(lv.bus)["vn_kv"], self.legs)
        if self.legs == 2 and not self.is_in_bank:
            pairs = [[0, EARTH], [EARTH, 1]]
            volts = [lv_volts / 2] * 2
        else:
            pairs = [[*secondary, EARTH][:2]]
            volts = [lv_volts]
        windings = json.dumps([plate.unit([[*primary, EARTH][:2], *pairs], [hv_volts, *volts])])
        between_phases = replace(
            plate,
            hv_kv=hv_volts / 1000 * (_ROOT_3 if len(primary) == 1 else 1),
            lv_kv=lv_volts / 1000 * (_ROOT_3 if self.legs == 1 else 1),
        )
        kv = model.bus(lv.bus)["vn_kv"] * (_ROOT_3 / 2 if len(pairs) == 2 else 1)
        model.add(
            "trafo",
            name=item.name,
            hv_bus=hv.bus,
            lv_bus=lv.bus,
            phases=letters(primary),
            windings=windings,
            control=_control(model, item, tap, [sorted(pair, key=lambda end: end == EARTH) for pair in pairs], kv),
            **between_phases.columns(),
        )

    def _primary(self, phases: Phases) -> list[int]:
        return [phases[pole] for pole in self.ends[_HV].poles[: self.width] if pole in phases]


def find_transformers(model: Model, wiring: Wiring) -> list[Branch]:
    found: list[Branch] = []
    for item in model.in_service("ElmTr2", "ElmTr3"):
        with model.reading(item):
            kind = item.linked("typ_id")
            voltages = ("utrn3_h", "utrn3_m", "utrn3_l") if item.is_a("ElmTr3") else ("utrn_h", "utrn_l")
            ends = wiring.ends(item, tuple(map(kind.positive, voltages)))
            if not ends:
                continue
            if item.is_a("ElmTr3") or kind.whole("nt2ph", 3) == 3:
                found.append(ThreePhase(item, ends))
                continue
            is_earth_return = kind.whole("nt2ph") == _EARTH_RETURN
            width = _phase_ends(ends[_HV], is_earthed=not is_earth_return and _is_earthed(kind.text("tr2cn_h")))
            legs = _phase_ends(ends[_LV], is_earthed=is_earth_return or _is_earthed(kind.text("tr2cn_l")))
            found.append(SinglePhase(item, ends, width, legs=legs))
    _mark_banks([each for each in found if isinstance(each, SinglePhase)])
    return found


def _phase_ends(end: End, is_earthed: bool) -> int:
    """How many of a single-phase winding's two ends are on phases: by its cubicle, its terminal, or else its type."""
    if end.cubicle is not None and end.cubicle.has("cPhInfo"):
        return min(end.phase_count or 1, 2)
    technology = end.terminal.whole("phtech", 0) if end.terminal else 0
    if technology in _ONE_PHASE_TERMINALS or NEUTRAL in end.poles[:2]:
        return 1
    return 1 if is_earthed and technology in _THREE_PHASE_TERMINALS else 2


def _mark_banks(units: list[SinglePhase]) -> None:
    """The units that feed different poles of one terminal, or part of a three-phase one."""
    poles: dict[int, set[tuple[int, ...]]] = {}
    for unit in units:
        poles.setdefault(unit.ends[_LV].bus, set()).add(unit.ends[_LV].poles[: unit.legs])
    for unit in units:
        terminal = unit.ends[_LV].terminal
        has_three = terminal is not None and terminal.whole("phtech", -1) in _THREE_PHASE_TERMINALS
        unit.is_in_bank = len(poles[unit.ends[_LV].bus]) > 1 or (has_three and unit.legs == 1)


def _is_earthed(winding: str) -> bool:
    return winding.upper().endswith("N")


def _winding_volts(rated_kv: float, bus_kv: float, phase_ends: int) -> float:
    """A winding from phase to neutral may be rated by its own voltage or by its system's, which is √3 times as high."""
    is_of_system = phase_ends == 1 and rated_kv > 0.76 * bus_kv
    return 1000 * rated_kv / (_ROOT_3 if is_of_system else 1)


def _impedance_pct(kind: Item, voltage: str, copper_loss: str, mva: float) -> complex:
    z_pct = kind.positive(voltage)
    has_share = not kind.has(copper_loss) and kind.has("uktrr")
    r_pct = kind.not_negative("uktrr") if has_share else kind.not_negative(copper_loss) / mva / 10
    if r_pct > z_pct * 1.0001:
        raise kind.impossible(copper_loss, messages.WITHIN_IMPEDANCE)
    return complex(r_pct, math.sqrt(max(z_pct**2 - r_pct**2, 0)))


def _two_windings(model: Model, item: Item, kind: Item) -> tuple[Plate, Tap]:
    """With its first tap changer, as steps that raise the secondary's voltage from where it stands."""
    count = item.positive("ntnum", 1)
    mva = kind.positive("strn")
    kv = [kind.positive("utrn_h"), kind.positive("utrn_l")]
    z_pct = _impedance_pct(kind, "uktr", "pcutr", mva)
    if not kind.has("pfe"):
        model.remark(messages.NO_LOAD_LOSS_ABSENT, item)
    changers = []
    for suffix in ("", "2"):
        step_pct = kind.number(f"dutap{suffix}", 0) if kind.number(f"itapch{suffix}", not suffix) else 0
        names = (f"nntap0{suffix}", f"ntpmn{suffix}", f"ntpmx{suffix}")
        tap = taps.tap_of(item, kind, f"nntap{suffix}", names, step_pct)
        changers.append(
            (tap._replace(angle_deg=kind.number(f"phitr{suffix}", 0)), kind.whole(f"tap_side{suffix}", _HV))
        )
    for tap, side in changers:
        if tap.shifts_phase or (kind.number("tapchtype", 0) and tap.position):
            model.remark(messages.PHASE_SHIFT_LEFT_OUT, item)
        kv[bool(side)] *= 1 if kind.number("tapchtype", 0) else tap.factor
    tap, side = changers[0]
    if item.number("iTaps", 0):
        kv[bool(side)], z_pct = _measured(item, tap, mva)
    elif kind.number("itapzdep", 0) and tap.position:
        model.remark(messages.TAP_IMPEDANCE_LEFT_OUT, item)
    plate = Plate(count * mva, kv[0], kv[1], z_pct, count * kind.not_negative("pfe", 0), kind.not_negative("curmg", 0))
    rise = tap.step * math.cos(math.radians(tap.angle_deg)) / tap.factor * (1 if side else -1)
    lowest, highest = sorted(round(math.copysign(1, rise)) * (end - tap.position) for end in (tap.lowest, tap.highest))
    return plate, Tap(0, lowest, highest, abs(rise))


def _measured(item: Item, tap: Tap, mva: float) -> tuple[float, complex]:
    """The test report has a row for each position: kV, angle, uk in % and copper loss in kW."""
    rows = item.matrix("mTaps")
    row = tap.position - tap.lowest
    if row >= len(rows) or len(rows[row]) < 4 or rows[row][0] <= 0:
        raise item.refusal(messages.NO_VALUE, attribute=f"mTaps:{row}")
    kv, _, z_pct, copper_kw = rows[row][:4]
    r_pct = copper_kw / mva / 10
    return kv, complex(r_pct, math.sqrt(max(z_pct**2 - r_pct**2, 0)))


def _vector_group(model: Model, item: Item, plate: Plate, hv: str, lv: str, clock: float) -> dict[str, Any]:
    """The nearest of the net's connections. An export with no group is taken as Dyn.

    A zigzag, or an earthed star behind a star with no neutral, keeps the zero sequence to itself as a Dyn does.
    """
    hv, lv = (hv or "D").upper(), (lv or "YN").upper()
    if _is_earthed(lv):
        connection = "ynyn" if (hv, lv) == ("YN", "YN") else "dyn"
    elif lv == "D" and hv.startswith("Y"):
        connection = "ynd" if hv == "YN" else "yd"
    else:
        connection = "dd"
    if (hv, lv) == ("Y", "YN"):
        model.remark(messages.TAKEN_AS_DYN, item)
    is_odd = connection in ("dyn", "ynd", "yd")
    clock = round(clock) + (round(clock) % 2 != is_odd)
    columns: dict[str, Any] = plate.columns() | {"connection": connection, "shift_degree": 30.0 * (clock % 12)}
    if plate.z_pct.imag < 0:
        # One arm of a star is often negative, which only `windings` can say.
        units = units_of(next(nameplates(pd.DataFrame([columns | {"phases": "ABC"}]))))
        columns["windings"] = json.dumps([unit._replace(x_pct=(plate.z_pct.imag,))._asdict() for unit in units])
    return columns


def _control(model: Model, item: Item, tap: Tap, moves: list[list[int]], kv: float) -> str | None:
    """Only a tap changer that watches its secondary, or a remote bus, has any say in a feeder's voltage."""
    if not taps.is_automatic(model, item) or tap.lowest == tap.highest:
        return None
    if item.whole("t2ldc", _LV) == _HV and not item.number("i_rem", 0):
        model.remark(messages.WATCHES_PRIMARY, item)
        return None
    held = taps.setting(model, item, moves[0], kv)
    steps = {"step_pu": tap.step, "start": 0, "lowest": tap.lowest, "highest": tap.highest}
    return None if held is None else json.dumps([{"moves": moves, **held, **steps}])
