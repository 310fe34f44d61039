"""Regulators, and the tap changers of transformers."""

import json
from collections.abc import Iterator
from typing import Any

from gridloss.formulas import MOST_STEPS, STEP_PU
from gridloss.network.connections import GROUND, Rating, nameplates, whole_rating
from gridloss.network.schema import Net
from gridloss.network.taps import DELTA_UNITS, RELAY_V
from gridloss.write.opendss.lines import IDEAL_SWITCH
from gridloss.write.opendss.names import Bus, Names, bus_named, conductors, in_service, stated
from gridloss.write.opendss.transformers import two_windings

# One entry of a `control`: see the net's schema.
Entry = dict[str, Any]
_USUAL: Entry = {"step_pu": STEP_PU, "lowest": -MOST_STEPS, "highest": MOST_STEPS, "start": 0, "band_v": 0}
_CT_PRIMARY_A = 100
# A tap changer is a regulator behind its transformer, so many times larger that it adds no impedance.
_IDEAL = 100


def tapped_secondaries(net: Net, buses: dict[int, Bus], names: Names) -> dict[int, Bus]:
    """For each transformer with a tap changer, by its label, the bus between its windings and its taps."""
    return {
        row.Index: buses[row.lv_bus]._replace(name=names.new("Bus", row.name, "transformers", suffix="_untapped"))
        for row in in_service(net["trafo"]).itertuples()
        if row.kind != "regulator" and stated(row, "control")
    }


def regulators(net: Net, buses: dict[int, Bus], secondaries: dict[int, Bus], names: Names) -> Iterator[str]:
    trafo = in_service(net["trafo"])
    trafo = trafo[(trafo["kind"] == "regulator") | trafo.index.isin(secondaries)]
    for row, plate in zip(trafo.itertuples(), nameplates(trafo), strict=True):
        rating, end = whole_rating(plate), buses[row.lv_bus]
        entries = _entries(row, end)
        for entry in entries:
            entry["remote"] = bus_named(net, buses, entry.get("bus"))
        if row.kind == "regulator":
            yield from _bank(row, entries, rating, buses[row.hv_bus], end, names)
        else:
            yield from _bank(row, entries, Rating(_IDEAL * rating.kva, 0j, 0j), secondaries[row.Index], end, names)


def unwritable_controls(net: Net) -> list[str]:
    """OpenDSS compensates only the voltage of a unit's own winding, which in a closed delta is not the one sensed."""
    return [
        f"{row.name} (closed_delta + LDC)"
        for row in in_service(net["trafo"]).itertuples()
        if row.kind == "regulator" and stated(row, "control")
        if _is_closed_delta(entries := json.loads(str(row.control)))
        and any(entry.get("r_ohm") or entry.get("x_ohm") for entry in entries)
    ]


def _entries(row: Any, end: Bus) -> list[Entry]:
    if stated(row, "control"):
        written = json.loads(row.control)
    else:
        pairs = DELTA_UNITS.get(row.connection) or [(phase, GROUND) for phase in conductors(row.phases)]
        written = [{"moves": [pair], "set_v": row.v_set_pu * 1000 * _kv(end, pair)} for pair in pairs]
    return [
        _USUAL | {"senses": entry["moves"][0]} | {name: value for name, value in entry.items() if value is not None}
        for entry in written
    ]


def _is_closed_delta(entries: list[Entry]) -> bool:
    return sum(GROUND not in pair for entry in entries for pair in entry["moves"]) == 3


def _kv(bus: Bus, pair: Any) -> float:
    return bus.kv if GROUND in pair else bus.kv_between


def _bank(row: Any, entries: list[Entry], whole: Rating, start: Bus, end: Bus, names: Names) -> Iterator[str]:
    """One transformer and one control for each unit, or for all the units that are ganged."""
    is_regulator = row.kind == "regulator"
    layer = "regulators" if is_regulator else "transformers"
    pairs = [pair for entry in entries for pair in entry["moves"]]
    phases, kv = conductors(end.phases), _kv(end, pairs[0])
    series = whole.series if stated(row, "control") else complex(whole.series.real)
    if len(pairs) == 3 or not stated(row, "control"):
        # The impedance is that of a phase, whatever the voltage across the unit. An open delta's common phase has none
        # here, so its two units share the loss of three.
        series *= (end.kv / kv) ** 2 * (len(phases) / len(pairs)) ** 2
    # In a closed delta a unit's output returns to the next phase's input. A winding lies on one bus, so the outputs are
    # that bus's spare conductors 4, 5 and 6, which a switch carries on.
    is_closed = is_regulator and _is_closed_delta(entries)
    for entry in entries:
        moves = [sorted(pair, reverse=True) if GROUND in pair else pair for pair in entry["moves"]]
        is_wye = moves[0][1] == GROUND
        is_one_piece = is_wye or (len(moves) == 3 and not is_closed)
        for units in [moves] if is_one_piece else [[pair] for pair in moves]:
            a, b = units[0]
            suffix = "_" + "".join("ABC"[pair[0]] for pair in units)
            name = names.new("Transformer", row.name, layer, layer, suffix)
            on = (a, b) if len(units) == 1 else sorted(pair[0] for pair in units) if is_wye else range(3)
            ends = f"buses=[{start.on(on)} {start.on((a + 3, b)) if is_closed else end.on(on)}]"
            ends += "" if is_wye else " conns=[delta delta]"
            rated_kv = kv * 3**0.5 if is_wye and len(units) > 1 else kv
            rating = Rating(whole.kva * len(units) / len(pairs), series, whole.core)
            windings = two_windings(rating, rated_kv, rated_kv)
            if not is_wye and not is_regulator:
                windings += " ppm_antifloat=0.01"
            yield f"New Transformer.{name} phases={len(units)} {ends} {windings} {_taps(entry)}"
            if entry["lowest"] < entry["highest"]:
                sensed_at = entry["remote"] or (end if is_closed or len(units) < len(moves) else None)
                control = _control(row, entry, kv, is_closed)
                sensing = _sensing(entry, list(on) if len(units) > 1 else [], sensed_at)
                yield f"New RegControl.{name} transformer={name} winding=2 {control}{sensing}"
    moved = {
        conductor for pair in pairs for conductor in (pair[:1] if len(pairs) == 2 and GROUND not in pair else pair)
    }
    if through := phases if is_closed else [phase for phase in phases if phase not in moved]:
        ends = f"bus1={start.on(phase + 3 * is_closed for phase in through)} bus2={end.on(through)}"
        name = names.new("Line", row.name, layer, suffix="_jumper")
        yield f"New Line.{name} phases={len(through)} {ends} {IDEAL_SWITCH}"


def _taps(entry: Entry) -> str:
    lowest, highest, start = (1 + entry["step_pu"] * entry[name] for name in ("lowest", "highest", "start"))
    if lowest == highest:
        return f"wdg=2 mintap={min(lowest, 0.9):.9g} maxtap={max(highest, 1.1):.9g} tap={lowest:.9g}"
    count = round(entry["highest"] - entry["lowest"])
    return f"wdg=2 numtaps={count} mintap={lowest:.9g} maxtap={highest:.9g} tap={start:.9g}"


def _sensing(entry: Entry, own: list[int], sensed_at: Bus | None) -> str:
    """`own` has the conductors of a ganged transformer, and is empty for a single unit."""
    senses = sorted(entry["senses"], reverse=True) if GROUND in entry["senses"] else entry["senses"]
    if sensed_at:
        others = [conductor for conductor in own if conductor not in senses]
        return f" bus={sensed_at.on([*(conductor for conductor in senses if conductor != GROUND), *others])}"
    return f" ptphase={own.index(senses[0]) + 1}" if own else ""


def _control(row: Any, entry: Entry, kv: float, is_closed: bool) -> str:
    pt_ratio = 1000 * kv / RELAY_V
    # The narrowest band that a step cannot jump, even from the highest input that the taps can lower.
    narrowest_v = entry["set_v"] * entry["step_pu"] / (1 + entry["lowest"] * entry["step_pu"])
    if is_closed:
        narrowest_v *= 1.6  # each step also moves a neighbour by half a step
    band_v = max(entry["band_v"], narrowest_v)  # OpenDSS stops with error 485 if a control hunts
    delay_s = entry.get("delay_s", 15 + entry["moves"][0][0] * (is_closed and not entry["band_v"]))
    text = f"ptratio={pt_ratio:.9g} vreg={entry['set_v'] / pt_ratio:.9g} band={band_v / pt_ratio:.6g} delay={delay_s:g}"
    if entry.get("r_ohm") or entry.get("x_ohm"):
        r, x = (entry.get(name, 0) * _CT_PRIMARY_A / pt_ratio for name in ("r_ohm", "x_ohm"))
        text += f" ctprim={_CT_PRIMARY_A} r={r:.9g} x={x:.9g}"
    if row.reverse == "neutral":
        text += " reversible=yes revneutral=yes revthreshold=0 revdelay=0"
    return text
