"""Puts a compiled circuit's elements together as the net's tables."""

import json
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from gridloss.findings import Kind
from gridloss.read.models.opendss import messages
from gridloss.read.models.opendss.compiled import Compiled
from gridloss.read.models.opendss.generators import NET_BILLING_KW, read_generators
from gridloss.read.models.opendss.lines import read_lines
from gridloss.read.models.opendss.loads import Row, read_loads
from gridloss.read.models.opendss.shapes import Shapes
from gridloss.read.models.opendss.shunts import read_shunts
from gridloss.read.models.opendss.terminals import ROOT_3, terminal
from gridloss.read.models.opendss.transformers import read_transformers
from gridloss.read.models.opendss.wiring import Level, Wiring, letters
from gridloss.text import Text, some_of

_READ = ("vsource", "line", "reactor", "capacitor", "transformer", "load", "generator", "pvsystem", "storage")
# What protection and switch controls have opened is read from the lines.
_WITHOUT_EFFECT = ("monitor", "energymeter", "sensor", "fuse", "relay", "recloser", "swtcontrol")
_CONTROLS_RUN = ("regcontrol", "capcontrol")
_CONTROLS_NOT_RUN = ("invcontrol", "expcontrol", "storagecontroller", "gendispatcher", "espvlcontrol")
_NOT_RUN = Text(
    "these controls act only in the model's own snapshot, and not hour by hour",
    "estos controles actúan solo en la instantánea del modelo, y no hora a hora",
)
_OF_CLASS = Text("the class {name}", "la clase {name}")
_ODD_SOURCE = Text(
    "a source that is not of one or three phases, in positive sequence, and connected to earth",
    "una fuente que no es de una o tres fases, de secuencia positiva y conectada a tierra",
)
_ONE_SEQUENCE = Text("a circuit in CktModel=Positive", "un circuito con CktModel=Positive")
_SOURCE_SHAPE = Text(
    "their voltage does not follow their shape. Give it as v_pu in measurements.head",
    "su tensión no sigue su curva. Indíquela como v_pu en measurements.head",
)


def read_tables(model: Compiled, with_shapes: bool) -> tuple[dict[str, pd.DataFrame], dict[str, np.ndarray]]:
    """The tables, and the hourly shapes that their loads and generators name."""
    _check_classes(model)
    wiring = Wiring(model)
    model.findings.refuse_if_errors()
    shapes = Shapes(model)
    lines = _named(read_lines(model, wiring))
    rows = {
        "ext_grid": _named(_sources(model, wiring)),
        "line": lines,
        "trafo": _named(read_transformers(model, wiring)),
        "shunt": _named(read_shunts(model, wiring, lines)),
        "load": _named(read_loads(model, wiring, shapes)),
        "sgen": _named(read_generators(model, wiring, shapes, with_shapes)),
    }
    if len(rows["ext_grid"]) == 1:
        rows["ext_grid"][0]["own_loss_kw"] = model.circuit["loss_kw"]
    _mark_meters(rows, model, wiring)
    _report_unused(rows, model)
    _report(messages.DEAD_PHASES, model.on_dead_phases, model)
    _report(messages.AVERAGED, sorted(shapes.averaged) if with_shapes else [], model)
    _report(messages.PMGD, [row["name"] for row in rows["sgen"] if row["pmgd"]], model, kw=NET_BILLING_KW)
    model.report_simplified()
    model.findings.refuse_if_errors()
    tables = {
        name: pd.DataFrame(own).drop(columns=["element", "parts", "suffix", "open_at"], errors="ignore")
        for name, own in rows.items()
    }
    open_ends = [
        {"name": line["name"], "bus": line["open_at"], "element": row, "et": "l", "closed": False}
        for row, line in enumerate(lines)
        if "open_at" in line
    ]
    return tables | {"bus": _buses(model, wiring), "switch": pd.DataFrame(open_ends)}, shapes.hourly


def _check_classes(model: Compiled) -> None:
    for kind, table in model.circuit["tables"].items():
        if "enabled" not in table or kind in (*_READ, *_WITHOUT_EFFECT, *_CONTROLS_RUN):
            continue
        for element in model.enabled(kind):
            if kind in _CONTROLS_NOT_RUN:
                model.simplify(element, _NOT_RUN)
            else:
                model.refuse(element, _OF_CLASS.fill(name=kind))
    if model.option("cktmodel") == "positive":
        model.findings.add(messages.UNSUPPORTED, "network", what=_ONE_SEQUENCE)


def _named(rows: Iterable[Row]) -> list[Row]:
    """A name stands without its class, unless elements of two classes in the table share it."""
    listed = list(rows)
    names = [row.get("name") or row["element"]["spelled"] + row.get("suffix", "") for row in listed]
    counts = Counter(names)
    for row, name in zip(listed, names, strict=True):
        row["name"] = name if counts[name] == 1 else row["element"].id + row.get("suffix", "")
    return listed


def _sources(model: Compiled, wiring: Wiring) -> Iterable[Row]:
    for source in model.enabled("vsource"):
        if source["open"]:
            continue
        phases = int(source["phases"])
        bus = terminal(source["bus1"], phases, phases).bus
        is_earthed = all(node == 0 for node in terminal(source["bus2"], phases, phases).nodes)
        if phases not in (1, 3) or source["sequence"].lower() != "positive" or not is_earthed:
            model.refuse(source, _ODD_SOURCE)
        if source["yearly"] or source["daily"]:
            model.simplify(source, _SOURCE_SHAPE)
        volts = source.number("pu") * source.number("basekv") * 1000 / (ROOT_3 if phases > 1 else 1)
        z1 = complex(source.number("r1"), source.number("x1"))
        yield {f"{part}_ohm": source.number(part) for part in ("r1", "x1", "r0", "x0")} | {
            "element": source,
            "name": model.spelled("circuit", model.circuit["name"]) if source["name"] == "source" else None,
            "bus": wiring.row[bus],
            "vm_pu": volts / wiring.levels[bus].v_base_v,
            "va_degree": source.number("angle"),
            # From these, a head further down gets its fault level.
            "sc_mva": (wiring.levels[bus].between_v / 1000) ** 2 / abs(z1),
            "x_r": z1.imag / z1.real if z1.real else np.nan,
        }


def _mark_meters(rows: dict[str, list[Row]], model: Compiled, wiring: Wiring) -> None:
    """Give each metered branch its meter's name, bus and voltage in the snapshot: see `network/meter_heads.py`."""
    branches = {
        f"{element['class']}.{element['name']}": row
        for row in (*rows["line"], *rows["trafo"][::-1])
        for element in row.get("parts", [row["element"]])
    }
    for meter in model.enabled("energymeter"):
        row = branches.get(meter["element"].lower())
        if row is None or not row.get("in_service", True):
            continue
        element = row["element"]
        buses = element.words("buses") if "buses" in element else [element["bus1"], element["bus2"]]
        bus = terminal(buses[int(meter["terminal"]) - 1], 1, 1).bus
        if bus in wiring.levels:
            v_pu = meter["volts"] / wiring.levels[bus].v_base_v
            row |= {"meter": meter["spelled"], "meter_bus": wiring.row[bus], "meter_v_pu": v_pu}


def _report_unused(rows: dict[str, list[Row]], model: Compiled) -> None:
    used = {
        element.id
        for own in rows.values()
        for row in own
        if row.get("in_service", True) and "open_at" not in row
        for element in row.get("parts", [row["element"]])
    }
    earthings = set(model.earthings)
    unused = [each.id for kind in _READ for each in model.all(kind) if each.id not in used and each.id not in earthings]
    _report(messages.DISABLED, unused, model)
    _report(messages.EARTHINGS, model.earthings, model)


def _report(kind: Kind, ids: list[str], model: Compiled, **values: Any) -> None:
    if ids:
        model.findings.add(kind, "network", count=len(ids), ids=some_of(ids), **values)


def _buses(model: Compiled, wiring: Wiring) -> pd.DataFrame:
    stated = model.circuit["buses"]
    places = _without_placeholders(stated["place"])
    rows = []
    for name, row in wiring.row.items():
        is_stated = row < len(places)
        level = wiring.levels.get(name) or Level("wye", 1000 * stated["base_kv"][row] or 1000 / ROOT_3)
        place = places[row] if is_stated else None
        rows.append(
            {
                "name": model.spelled("bus", name),
                "vn_kv": level.between_v / 1000,
                "system": level.system,
                "v_base_v": level.v_base_v,
                "phases": letters(wiring.phases[name]) or "ABC",
                "geo": place and json.dumps({"type": "Point", "coordinates": place}),
            }
        )
    return pd.DataFrame(rows)


def _without_placeholders(places: list[Any]) -> list[Any]:
    """Exports write 0, 0 for a bus with no place. In a drawing that is near its origin, it may be a true one."""
    others = np.array([place for place in places if place and any(place)]).reshape(-1, 2)
    is_far = not len(others) or np.abs(others).max(axis=1).min() > np.ptp(others, axis=0).max()
    return [place if place and (any(place) or not is_far) else None for place in places]
