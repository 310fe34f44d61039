"""OpenDSS's transformers as the net's transformers and regulators."""

import json
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gridloss.network.connections import GROUND, NEUTRAL, Pair, Unit, nearest_connection
from gridloss.read.models.opendss.compiled import Compiled, Element
from gridloss.read.models.opendss.taps import fixed_tap, tap_control
from gridloss.read.models.opendss.terminals import ROOT_3, Coil
from gridloss.read.models.opendss.wiring import Level, Wiring, letters
from gridloss.text import Text

_MANY_WINDINGS = Text("a transformer with more than three windings", "un transformador de más de tres devanados")
_AUTOTRANSFORMER = Text(
    "a transformer whose supply and output share a bus", "un transformador cuya entrada y salida comparten una barra"
)
_NOT_DOWNSTREAM = Text(
    "they do not sense and tap the winding that faces away from the source, and hold the snapshot's tap",
    "no miden ni regulan en el devanado opuesto a la fuente, y mantienen la toma de la instantánea",
)


@dataclass
class _Bank:
    """Single-phase units between two buses, the first nearer the source. Their secondaries are at the neutral tap."""

    element: Element
    buses: tuple[str, str]
    units: list[Unit]
    tap: float = 1.0
    control: dict[str, Any] | None = None
    suffix: str = ""

    @property
    def is_regulator(self) -> bool:
        """Whether it only moves the voltage of the conductors that pass through it."""
        is_delta = len(self.units) > 1 and any(GROUND not in unit.pairs[0] for unit in self.units)
        has_neutral = any(NEUTRAL in unit.pairs[0] for unit in self.units)
        is_through = all(len(set(unit.pairs)) == len(set(unit.volts)) == 1 for unit in self.units)
        return is_through and not (is_delta or has_neutral) and (self.control is not None or self.tap != 1)


def read_transformers(model: Compiled, wiring: Wiring) -> list[dict[str, Any]]:
    controls = {control["transformer"]: control for control in model.enabled("regcontrol")}
    between = defaultdict(list)
    for transformer in model.enabled("transformer"):
        for bank in _banks(transformer, controls.get(transformer["name"]), model, wiring):
            between[bank.buses].append(bank)
    rows = []
    for banks in between.values():
        pairs = [unit.pairs[1] for bank in banks for unit in bank.units]
        is_tapped = any(bank.control or bank.is_regulator for bank in banks)
        # The single units of one regulator make one row. Any others keep their own names and losses.
        for together in [banks] if is_tapped and len(set(pairs)) == len(pairs) else [[bank] for bank in banks]:
            rows.append(_row(together, model, wiring))
    return rows


def _banks(transformer: Element, control: Element | None, model: Compiled, wiring: Wiring) -> list[_Bank]:
    """One, or none if it has no supply, or three round the star point of a transformer with three sides."""
    live = [unit for unit in wiring.units[transformer["name"]] if all(map(wiring.pair, unit))]
    if not live:
        return []
    buses = [coil.bus for coil in live[0]]
    order = sorted(range(len(buses)), key=lambda winding: wiring.rank[buses[winding]])
    if len(order) > 3 or buses[order[0]] == buses[order[1]]:
        model.refuse(transformer, _MANY_WINDINGS if len(order) > 3 else _AUTOTRANSFORMER)
        return []
    units = [_unit(transformer, coils, order, wiring) for coils in live]
    if len(order) == 2 or (len(live) == 1 and len(set(buses)) == 2):
        banks = [_Bank(transformer, (buses[order[0]], buses[order[1]]), units)]
    else:
        banks = _round_star_point(transformer, [buses[winding] for winding in order], units, wiring)
    for bank, winding in zip(banks[::-1], order[:0:-1], strict=False):
        if len(bank.units[0].pairs) > 2:
            break
        bank.tap = transformer.numbers("taps")[winding]
        bank.units = [unit._replace(volts=(unit.volts[0], unit.volts[1] / bank.tap)) for unit in bank.units]
        bank.units = [unit._replace(volts=tuple(round(volts, 6) for volts in unit.volts)) for unit in bank.units]
        if control and int(control["winding"]) == int(control["tapwinding"]) == winding + 1:
            bank.control = tap_control(control, transformer, [unit.pairs[1] for unit in bank.units], model, wiring)
            control = None
    if control and model.option("controlmode") != "off":
        model.simplify(control, _NOT_DOWNSTREAM)
    return banks


def _unit(transformer: Element, coils: tuple[Coil, ...], order: list[int], wiring: Wiring) -> Unit:
    """With its windings in that order. OpenDSS states all percentages on the first winding's kVA."""
    taps = transformer.numbers("taps")
    x_pct = transformer.numbers("xscarray")
    # Between windings 1 and 2, 1 and 3, and 2 and 3.
    x_between = [x_pct[order[a] + order[b] - 1] for a, b in ((0, 1), (0, 2), (1, 2))[: len(x_pct)]]
    return Unit(
        kva=transformer.numbers("kvas")[0] / int(transformer["phases"]),
        pairs=tuple(wiring.pair(coils[winding]) or (GROUND, GROUND) for winding in order),
        volts=tuple(coils[winding].volts * taps[winding] for winding in order),
        r_pct=tuple(transformer.numbers("%rs")[winding] for winding in order),
        x_pct=tuple(x_between),
        no_load_pct=transformer.number("%noloadloss"),
        magnetising_pct=transformer.number("%imag"),
    )


def _round_star_point(transformer: Element, buses: list[str], units: list[Unit], wiring: Wiring) -> list[_Bank]:
    """The star equivalent: each winding leads, through its own share of the impedance, to a bus inside."""
    star = f"{transformer['spelled']} (star point)"
    star_v = wiring.levels[buses[0]].v_base_v
    wiring.add_bus(star, Level("wye", star_v), set(range(len(units))))
    star_v *= units[0].volts[0] / wiring.levels[buses[0]].across(units[0].pairs[0])
    banks = []
    for side, bus in enumerate(buses):
        own = []
        for phase, unit in enumerate(units):
            # X1 = (X12 + X13 − X23) / 2, and likewise for the others.
            x_pct = sum(unit.x_pct) / 2 - unit.x_pct[2 - side]
            # The supply's winding leads to the star point, and the others lead from it.
            direction = 1 if side == 0 else -1
            pairs = (unit.pairs[side], (phase, GROUND))[::direction]
            volts = (unit.volts[side], star_v)[::direction]
            core = unit[-2:] if side == 1 else (0.0, 0.0)
            own.append(Unit(unit.kva, pairs, volts, (unit.r_pct[side] / 2,) * 2, (x_pct or 1e-6,), *core))
        banks.append(_Bank(transformer, (bus, star) if side == 0 else (star, bus), own, suffix=f"/{side + 1}"))
    return banks


def _row(banks: list[_Bank], model: Compiled, wiring: Wiring) -> dict[str, Any]:
    first = banks[0]
    is_regulator = all(bank.is_regulator for bank in banks)
    if not is_regulator:
        banks = [bank if bank.control else _with_tap_wound_in(bank) for bank in banks]
    units = [unit for bank in banks for unit in bank.units]
    controls = [bank.control or fixed_tap(bank.tap, [unit.pairs[1] for unit in bank.units]) for bank in banks]
    controls = [control for bank, control in zip(banks, controls, strict=True) if is_regulator or bank.control]
    hv, lv = (wiring.levels[bus] for bus in first.buses)
    row = _nameplate(units, hv, lv) | {
        "element": first.element,
        "suffix": first.suffix,
        "hv_bus": wiring.row[first.buses[0]],
        "lv_bus": wiring.row[first.buses[1]],
        "phases": letters({conductor for unit in units for conductor in unit.pairs[0]}),
        "core": "secondary",
    }
    if len(banks) > 1:
        row["parts"] = [bank.element for bank in banks]
        row["name"] = first.element["bank"] or None
    if is_regulator:
        row |= _regulator(units, controls, hv)
    else:
        windings = json.dumps([unit._asdict() for unit in units])
        row |= {"kind": "transformer", "windings": windings, "connection": nearest_connection(windings)}
    if any([control.pop("is_neutral_in_reverse", False) for control in controls]):  # noqa: C419
        row["reverse"] = "neutral"
    return row | {"control": json.dumps(controls) if controls else None}


def _with_tap_wound_in(bank: _Bank) -> _Bank:
    if bank.tap == 1:
        return bank
    return replace(bank, units=[unit._replace(volts=(unit.volts[0], unit.volts[1] * bank.tap)) for unit in bank.units])


def _nameplate(units: list[Unit], hv: Level, lv: Level) -> dict[str, Any]:
    """pandapower's columns, for the bank as a whole."""
    kva = r_kva = x_kva = core_kw = core_kvar = 0.0
    for unit in units:
        kva += unit.kva
        if len(unit.pairs) == 2:
            r_kva += unit.kva * sum(unit.r_pct)
            x_kva += unit.kva * unit.x_pct[0]
        else:
            # Each leg of a centre tap carries half of the load.
            r_kva += unit.kva * (unit.r_pct[0] + sum(unit.r_pct[1:]) / 4)
            x_kva += unit.kva * ((unit.x_pct[0] + unit.x_pct[1]) / 2 - unit.x_pct[2] / 4)
        core_kw += unit.kva * unit.no_load_pct / 100
        core_kvar += unit.kva * unit.magnetising_pct / 100
    first = units[0]
    return {
        "sn_mva": kva / 1000,
        "vn_hv_kv": first.volts[0] * _line_over_coil(first.pairs[0], hv) / 1000,
        "vn_lv_kv": first.volts[1] * _line_over_coil(first.pairs[1], lv) / 1000,
        "vkr_percent": r_kva / kva,
        "vk_percent": float(np.hypot(r_kva, x_kva)) / kva,
        "pfe_kw": core_kw,
        "i0_percent": 100 * float(np.hypot(core_kw, core_kvar)) / kva,
    }


def _line_over_coil(pair: Pair, level: Level) -> float:
    return ROOT_3 if NEUTRAL in pair else level.between_v / level.across(pair)


def _regulator(units: list[Unit], controls: list[dict[str, Any]], level: Level) -> dict[str, Any]:
    pairs = [unit.pairs[0] for unit in units]
    connection = "wye"
    if GROUND not in pairs[0]:
        connection = "closed_delta" if len(pairs) == 3 else "open_delta"
    if connection == "open_delta" and len(pairs) == 2:
        # Each unit moves its own conductor, against the one that the two share.
        shared = set(pairs[0]) & set(pairs[1])
        for control in controls:
            control["moves"] = [sorted(pair, key=shared.__contains__) for pair in control["moves"]]
    return {
        "kind": "regulator",
        "connection": connection,
        "v_set_pu": controls[0]["set_v"] / level.across(pairs[0]) or 1.0,
        "max_a": units[0].kva * 1000 / units[0].volts[0],
    }
