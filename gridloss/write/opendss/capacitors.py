"""Capacitors, and what switches them."""

import json
from collections.abc import Iterator
from typing import Any

from gridloss.demand.feeder import Feeder
from gridloss.flow.steps import switched_on
from gridloss.network.connections import GROUND
from gridloss.network.schema import Net
from gridloss.write.opendss.demand import Shapes, connection
from gridloss.write.opendss.names import Bus, Names, bus_named, in_service, stated

_NEVER_V = 1e9


def capacitors(feeder: Feeder, buses: dict[int, Bus], names: Names, shapes: Shapes) -> Iterator[str]:
    """The lines must have been named already."""
    for row in in_service(feeder.net["shunt"]).itertuples():
        bus, kvar = buses[row.bus], -1000 * row.q_mvar
        place = connection(bus, row.phases, row.type == "delta")
        kvar *= (bus.kv_between / row.vn_kv) ** 2
        on = switched_on(feeder.demand.minute, row.on_minute, row.off_minute)
        if kvar > 0 and (stated(row, "control") or (on.all() and row.type != "delta")):
            name = names.new("Capacitor", row.name, "capacitors")
            yield f"New Capacitor.{name} {place} kvar={kvar:.9g}"
            if stated(row, "control"):
                yield from _switching(feeder.net, row, name, buses, names)
        elif kvar:
            # A constant-impedance load: unlike a CapControl, its shape follows the clock when summer time begins.
            name, shape = names.new("Load", row.name, "capacitors"), shapes.add(on * (1 + 1j))
            yield f"New Load.{name} {place} model=2 kw=0 kvar={-kvar:.9g} yearly={shape}"


def _switching(net: Net, row: Any, name: str, buses: dict[int, Bus], names: Names) -> Iterator[str]:
    """Settings are in the line's own volts and amperes."""
    control = {key: value for key, value in json.loads(row.control).items() if value is not None}
    watched = net["line"][(net["line"]["name"] == control.get("line")) & net["line"]["in_service"]]
    element, phases = f"Capacitor.{name}", row.phases
    if len(watched):
        element, phases = names.of("Line", "lines", control["line"]), watched["phases"].iloc[0]
    across = control.get("v_senses", control.get("senses"))
    # OpenDSS measures a delta bank's one phase against the next, and any mean against the earth.
    gives_between = row.type == "delta" and across is not None
    wants_between = GROUND not in across if across else row.type == "delta" and watched.empty
    bus = buses[row.bus]
    pt_ratio = (bus.kv_between / bus.kv) ** (gives_between - wants_between)

    def phase_of(pair: list[int] | None) -> str:
        return str(phases.index("ABC"[pair[0]]) + 1) if pair else "avg"

    # OpenDSS adds up the kvar of all the phases.
    scale = len(phases) if control["by"] == "kvar" and "senses" in control else 1
    text = f"New CapControl.{name} capacitor={name} element={element} terminal=1 type={control['by']} ctratio=1"
    text += f" ptratio={pt_ratio:.9g} ptphase={phase_of(across)} ctphase={phase_of(control.get('senses'))}"
    text += f" onsetting={scale * control['on']:.9g} offsetting={scale * control['off']:.9g} deadtime=0"
    delay_s = control.get("delay_s", 15)
    text += f" delay={delay_s:g} delayoff={control.get('off_delay_s', delay_s):g}"
    if control["by"] != "voltage" and control.keys() & {"v_min", "v_max"}:
        text += f" voltoverride=yes vmin={control.get('v_min', 0):.9g} vmax={control.get('v_max', _NEVER_V):.9g}"
        if sensed_at := bus_named(net, buses, control.get("bus")):
            yield "MakeBusList"
            text += f" vbus={sensed_at.name}"
    yield text
    if not control.get("start", True):
        yield from (f"Edit Capacitor.{name} states=[0]", f"Open Capacitor.{name} 1")
