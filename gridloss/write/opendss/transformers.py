"""Transformers and regulators."""

from collections.abc import Iterable, Iterator
from typing import Any

from gridloss.flow.controls import DELTA_UNITS
from gridloss.formulas import MOST_STEPS, STEP_PU
from gridloss.network.connections import (
    GROUND,
    NEUTRAL,
    Nameplate,
    Rating,
    Unit,
    clock_of,
    nameplates,
    units_of,
    whole_rating,
)
from gridloss.network.schema import Net
from gridloss.write.opendss.lines import IDEAL_SWITCH
from gridloss.write.opendss.names import Bus, Names, conductors, in_service

# Without it, OpenDSS hangs a small reactor on every winding.
_EXACT = "ppm_antifloat=0"
_ANCHORED = "ppm_antifloat=1"
_VECTOR_GROUPS = {
    ("ynyn", 0): "conns=[wye wye]",
    ("dyn", 1): "conns=[delta wye]",
    ("dyn", 11): "conns=[delta wye] leadlag=lead",
}
_LEAST_X_PCT = 0.001
_RELAY_V = 120


def transformers(net: Net, buses: dict[int, Bus], names: Names) -> Iterator[str]:
    trafo = in_service(net["trafo"])
    for row, plate in zip(trafo.itertuples(), nameplates(trafo), strict=True):
        ends = (buses[row.hv_bus], buses[row.lv_bus])
        if row.kind == "regulator":
            yield from _regulator(row, whole_rating(plate), *ends, names)
        else:
            yield from _transformer(row.name, plate, *ends, names)


def _transformer(id: str, plate: Nameplate, primary: Bus, secondary: Bus, names: Names) -> Iterator[str]:
    """One three-phase transformer for the usual connections, and else one for each single-phase unit."""
    is_whole = plate.connection in ("dyn", "ynyn") and plate.phases == "ABC" and not (plate.units or plate.windings)
    if is_whole and (group := (plate.connection, clock_of(plate.connection, plate.shift_degree))) in _VECTOR_GROUPS:
        name = names.new("Transformer", id, "transformers", "transformers")
        ends = f"buses=[{primary.name} {secondary.name}] {_VECTOR_GROUPS[group]}"
        ratings = _two_windings(whole_rating(plate), plate.vn_hv_kv, plate.vn_lv_kv)
        yield f"New Transformer.{name} phases=3 {ends} {ratings}"
        return
    units = units_of(plate)
    # What has no path to earth has no voltage to it, unless OpenDSS hangs its small reactors there.
    secondaries = {conductor for unit in units for pair in unit.pairs[1:] for conductor in pair}
    earthed = GROUND in secondaries and all(NEUTRAL not in unit.pairs[0] for unit in units)
    for number, unit in enumerate(units, start=1):
        name = names.new("Transformer", id, "transformers", "transformers", f"_{number}" if len(units) > 1 else "")
        ends = " ".join([primary.on(unit.pairs[0]), *map(secondary.on, unit.pairs[1:])])
        anchor = _EXACT if earthed else _ANCHORED
        yield f"New Transformer.{name} phases=1 windings={len(unit.pairs)} buses=[{ends}] {_windings(unit)} {anchor}"


def _two_windings(rating: Rating, *kv: float) -> str:
    r, x, core = rating.series.real, rating.series.imag, rating.core
    unit = Unit(rating.kva, (), tuple(1000 * value for value in kv), (r / 2, r / 2), (x,), core.real, core.imag)
    return f"{_windings(unit)} {_EXACT}"


def _windings(unit: Unit) -> str:
    def listed(values: Iterable[float]) -> str:
        return f"[{' '.join(f'{value:.9g}' for value in values)}]"

    ratings = f"kvs={listed(volts / 1000 for volts in unit.volts)} kvas={listed([unit.kva] * len(unit.volts))}"
    leakage = (f"{name}={max(x, _LEAST_X_PCT):.9g}" for name, x in zip(("xhl", "xht", "xlt"), unit.x_pct, strict=False))
    core = f"%noloadloss={unit.no_load_pct:.9g} %imag={unit.magnetising_pct:.4f}"
    return f"{ratings} %rs={listed(unit.r_pct)} {' '.join(leakage)} {core}"


def _regulator(row: Any, whole: Rating, start: Bus, end: Bus, names: Names) -> Iterator[str]:
    """One transformer and one control for each unit."""
    phases = conductors(row.phases)
    pairs = DELTA_UNITS.get(row.connection) or [(phase, GROUND) for phase in phases]
    kv = start.kv if pairs[0][1] == GROUND else start.kv_between
    # The resistance is that of a phase, whatever the voltage across the unit. An open delta's common phase has none
    # here, so its two units share the loss of three.
    share = (start.kv / kv) ** 2 * (len(phases) / len(pairs)) ** 2
    rating = Rating(whole.kva / len(pairs), complex(whole.series.real * share), whole.core)
    # In a closed delta a unit's output returns to the next phase's input. A winding lies on one bus, so the outputs are
    # that bus's spare conductors 4, 5 and 6, which a switch carries on.
    closed = row.connection == "closed_delta"
    for a, b in pairs:
        name = names.new("Transformer", row.name, "regulators", "regulators", f"_{'ABC'[a]}")
        buses = f"buses=[{start.on((a, b))} {start.on((a + 3, b)) if closed else end.on((a, b))}]"
        taps = f"wdg=2 numtaps={2 * MOST_STEPS} mintap={1 - MOST_STEPS * STEP_PU:g} maxtap={1 + MOST_STEPS * STEP_PU:g}"
        buses += "" if b == GROUND else " conns=[delta delta]"
        yield f"New Transformer.{name} phases=1 {buses} {_two_windings(rating, kv, kv)} {taps}"
        sensed = f" bus={end.on((a, b))} delay={15 + a}" if closed else ""
        yield f"New RegControl.{name} transformer={name} winding=2{sensed} {_control(row, kv)}"
    through = phases if closed else [phase for phase in phases if phase not in dict(pairs)]
    if through:
        ends = f"bus1={start.on(phase + 3 * closed for phase in through)} bus2={end.on(through)}"
        name = names.new("Line", row.name, "regulators", suffix="_jumper")
        yield f"New Line.{name} phases={len(through)} {ends} {IDEAL_SWITCH}"


def _control(row: Any, kv: float) -> str:
    volts = _RELAY_V * row.v_set_pu
    # The narrowest band that a step cannot jump, even from the highest input that the taps can lower.
    band = volts * STEP_PU / (1 - MOST_STEPS * STEP_PU)
    if row.connection == "closed_delta":
        band *= 1.6  # each step also moves a neighbour by half a step
    reverse = " reversible=yes revneutral=yes revthreshold=0 revdelay=0" if row.reverse == "neutral" else ""
    return f"ptratio={1000 * kv / _RELAY_V:.9g} vreg={volts:.6g} band={band:.4g}{reverse}"
