"""General, MV and LV loads, with the partial loads of the last."""

import cmath
import json
from typing import Any

from gridloss.read.models.dgs import messages
from gridloss.read.models.dgs.model import Model
from gridloss.read.models.dgs.powers import GENERATION_IN_LOAD, LOAD, power_of, powers_by_phase, states_power
from gridloss.read.models.dgs.project import Item
from gridloss.read.models.dgs.supply import Supply, letters
from gridloss.read.models.dgs.technology import Hookup, hookup_of
from gridloss.read.models.dgs.wiring import End, Wiring

# The net lists a load's parts in this order.
_ORDER = ("A", "B", "C", "AB", "BC", "AC")
# Of P and of Q: two coefficients, which a third brings to 1, and the three exponents.
_VOLTAGE_TERMS = {"p": ("aP", "bP", "kpu0", "kpu1", "kpu"), "q": ("aQ", "bQ", "kqu0", "kqu1", "kqu")}


def add_loads(model: Model, wiring: Wiring, supply: Supply) -> None:
    for load in model.in_service("ElmLod", "ElmLodmv", "ElmLodlv"):
        with model.reading(load):
            if end := wiring.end(load):
                _add_load(model, load, end, hookup_of(load, end, supply))
    for partial in model.in_service("ElmLodlvp"):
        holder = partial.link("fold_id")
        if holder is None or not holder.is_a("ElmLodlv", "ElmLne"):
            model.remark(messages.UNCONNECTED, partial)


def add_along_line(model: Model, load: Item, bus: int, phases: list[int]) -> None:
    hookup = Hookup(bus, phases, is_between_phases=False)
    scale = load.number("scale0", 1) * model.project.option("scLoadFac", 100) / 100
    add_powers(model, "load", load.name, hookup, [scale * part for part in _fixed_powers(model, load, len(phases))])


def add_powers(model: Model, table: str, name: str, hookup: Hookup, powers: list[complex], **columns: Any) -> None:
    """One row if its parts share a power factor, and otherwise one for each part."""
    total = sum(powers)
    shares = [abs(power / total) for power in powers] if total else []
    is_even = all(power == powers[0] for power in powers)
    is_in_step = bool(total) and all(abs(cmath.phase(power / total)) < 1e-4 for power in powers if power)
    if is_even or is_in_step:
        by_part = sorted(zip(hookup.parts, shares, strict=False), key=lambda part: _ORDER.index(letters(part[0])))
        written = None if is_even else json.dumps([share for _, share in by_part])
        power = {"p_mw": total.real, "q_mvar": total.imag, "phase_shares": written}
        model.add(table, name=name, **power, **hookup.columns(), **columns)
        return
    for phases, part in zip(hookup.parts, powers, strict=True):
        if part:
            named = f"{name} ({letters(phases)})"
            model.add(table, name=named, p_mw=part.real, q_mvar=part.imag, **hookup.columns(phases), **columns)


def _add_load(model: Model, load: Item, end: End, hookup: Hookup) -> None:
    parts = len(hookup.parts)
    partials = [partial for partial in load.holds("ElmLodlvp") if partial.in_service]
    stated = [item for item in (load, *partials) if item is not load or not partials or states_power(load, LOAD)]
    powers = [sum(each) for each in zip(*(_fixed_powers(model, item, parts) for item in stated), strict=True)]
    scale = load.number("scale0", 1) * _zone_scale(load, end) * model.project.option("scLoadFac", 100) / 100
    add_powers(model, "load", load.name, hookup, [scale * power for power in powers], **_dependence(model, load))
    if load.is_a("ElmLodmv") and any(load.number(name, 0) for name in ("pgini", "sgini", "pginir", "pginis", "pginit")):
        scale = load.number("gscale", 1) * model.project.option("scGenFac", 100) / 100
        generated = [scale * power for power in powers_by_phase(load, GENERATION_IN_LOAD, parts)]
        add_powers(model, "sgen", load.name, hookup, generated)


def _fixed_powers(model: Model, load: Item, parts: int) -> list[complex]:
    """An LV load may also have customers and night heating, whose power only the load flow's settings give."""
    if (load.number("NrCust", 0) and load.has("typ_id")) or load.number("pnight", 0):
        model.remark(messages.VARIABLE_PART_LEFT_OUT, load)
    if load.is_a("ElmLodlvp") and not load.has("i_sym"):
        return [power_of(load, LOAD) / parts] * parts
    return powers_by_phase(load, LOAD, parts)


def _zone_scale(load: Item, end: End) -> float:
    zone = end.terminal and (end.terminal.link("cpZone") or end.terminal.link("pZone"))
    return load.number("zonefact", zone.number("curscale", 1) if zone else 1)


def _dependence(model: Model, load: Item) -> dict[str, float]:
    """P = P₀·(aP·v^kpu0 + bP·v^kpu1 + (1 − aP − bP)·v^kpu), with v = u / u0, and Q likewise.

    Exponents other than 0, 1 and 2 become their weighted mean, which has the same slope at u0.
    """
    kind = load.link("typ_id")
    if kind is None or not kind.is_a("TypLod") or not model.project.option("iopt_pq", 1):
        return {}
    terms = {}
    for power, (a, b, *exponents) in _VOLTAGE_TERMS.items():
        weights = [kind.number(a, 0), kind.number(b, 0)]
        weights.append(1 - sum(weights))
        terms[power] = [
            (weight, kind.number(exponent, usual))
            for weight, exponent, usual in zip(weights, exponents, (0, 1, 0), strict=True)
            if abs(weight) > 1e-6
        ]
    used = {exponent for listed in terms.values() for _, exponent in listed}
    if used == {0}:
        return {}
    if not model.project.option("iopt_pq", 0):
        model.remark(messages.VOLTAGE_DEPENDENT, load)
    columns = {"rated_pu": load.positive("u0", 1)}
    for power, listed in terms.items():
        if used <= {0, 1, 2}:
            for letter, of_kind in (("i", 1), ("z", 2)):
                share = sum(weight for weight, exponent in listed if exponent == of_kind)
                columns[f"const_{letter}_{power}_percent"] = 100 * share
        else:
            columns[f"{power}_exponent"] = sum(weight * exponent for weight, exponent in listed)
    return columns
