"""Transformers and regulators."""

import json
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

from gridloss.flow.controls import DELTA_UNITS
from gridloss.flow.windings import GROUND, Winding, per_unit, windings_of
from gridloss.formulas import MOST_STEPS, STEP_PU
from gridloss.network.schema import Net
from gridloss.write.opendss.lines import IDEAL_SWITCH
from gridloss.write.opendss.names import Bus, Names, conductors, in_service

# Without it, OpenDSS hangs a small reactor on every winding.
_EXACT = "ppm_antifloat=0"
_LEAST_X_PCT = 0.001
_RELAY_V = 120


class Rating(NamedTuple):
    """The impedance and the core's admittance are in per cent."""

    kva: float
    series: complex
    core: complex


def transformers(net: Net, buses: dict[int, Bus], names: Names) -> Iterator[str]:
    trafo = in_service(net["trafo"])
    for row, series, core in zip(trafo.itertuples(), *per_unit(trafo), strict=True):
        write = _regulator if row.kind == "regulator" else _transformer
        rating = Rating(row.sn_mva * 1000, 100 * series, 100 * core)
        yield from write(row, rating, buses[row.hv_bus], buses[row.lv_bus], names)


def _transformer(row: Any, whole: Rating, primary: Bus, secondary: Bus, names: Names) -> Iterator[str]:
    drawn = json.loads(row.units) if isinstance(row.units, str) else []
    if row.connection in ("dyn", "ynyn") and row.phases == "ABC" and not drawn:
        name = names.new("Transformer", row.name, "transformers", "transformers")
        connections = "delta wye" if row.connection == "dyn" else "wye wye"
        ends = f"buses=[{primary.name} {secondary.name}] conns=[{connections}]"
        yield f"New Transformer.{name} phases=3 {ends} {_ratings(whole, row.vn_hv_kv, row.vn_lv_kv)}"
        return
    windings = windings_of(row.connection, row.phases, [unit[0] for unit in drawn])
    count = windings[-1].unit + 1
    for unit, own in groupby(windings, lambda winding: winding.unit):
        rating = _drawn_rating(*drawn[unit][1:]) if drawn else whole._replace(kva=whole.kva / count)
        name = names.new("Transformer", row.name, "transformers", "transformers", f"_{unit + 1}" if count > 1 else "")
        yield f"New Transformer.{name} {_single_unit(row, list(own), rating, primary, secondary)}"


def _drawn_rating(kva: float, no_load_w: float, load_loss_w: float, x_pct: float) -> Rating:
    return Rating(kva, complex(load_loss_w / kva / 10, x_pct), complex(no_load_w / kva / 10))


def _single_unit(row: Any, windings: list[Winding], rating: Rating, primary: Bus, secondary: Bus) -> str:
    across = windings[0].primary
    buses = " ".join([primary.on(across), *(secondary.on(winding.secondary) for winding in windings)])
    kv = [
        row.vn_hv_kv / (3**0.5 if across[1] == GROUND else 1),
        *(row.vn_lv_kv * winding.volts for winding in windings),
    ]
    return f"phases=1 windings={len(kv)} buses=[{buses}] {_ratings(rating, *kv)}"


def _ratings(rating: Rating, *kv: float) -> str:
    r, x = rating.series.real, max(rating.series.imag, _LEAST_X_PCT)
    if len(kv) == 2:
        series = f"%loadloss={r:.9g} xhl={x:.9g}"
    else:
        # Interlaced: 0.5R + j0.8X in the primary, and R + j0.4X in each leg.
        series = f"%rs=[{r / 2:.9g} {r:.9g} {r:.9g}] xhl={1.2 * x:.9g} xht={1.2 * x:.9g} xlt={0.8 * x:.9g}"
    kvs, kvas = (" ".join(f"{value:.9g}" for value in values) for values in (kv, [rating.kva] * len(kv)))
    core = f"%noloadloss={rating.core.real:.9g} %imag={abs(rating.core.imag):.4f}"
    return f"kvs=[{kvs}] kvas=[{kvas}] {series} {core} {_EXACT}"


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
        yield f"New Transformer.{name} phases=1 {buses} {_ratings(rating, kv, kv)} {taps}"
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
