"""The settings of switched capacitors become the net's `control`."""

import json
from typing import Any

import numpy as np
import pandas as pd

from gridloss.columns.controls import CAPACITOR_CONTROL, names_of
from gridloss.findings import Findings, Kind
from gridloss.network.connections import GROUND
from gridloss.network.schema import Net
from gridloss.network.taps import CONTRADICTS, INCOMPLETE, PHASE_ABSENT, Settings, first_among, nominal_volts
from gridloss.network.tree import BRANCH_TABLES, Tree

SETTINGS = names_of(*CAPACITOR_CONTROL)
# The columns that switch it on and off.
_LIMITS = {
    "current": ["on_above_a", "off_below_a"],
    "kvar": ["on_above_kvar", "off_below_kvar"],
    "voltage": ["on_below_pu", "off_above_pu"],
}
_BY_FLOW = [*_LIMITS["current"], *_LIMITS["kvar"]]
_LINE, _TRAFO = BRANCH_TABLES.index("line"), BRANCH_TABLES.index("trafo")

CROSSED = Kind(
    "capacitor_limits_crossed",
    "error",
    "Its `{lower}` must be less than its `{higher}`. Check that the two are not swapped.",
    "Su `{lower}` debe ser menor que su `{higher}`. Revise que no estén intercambiados.",
)
HUNTS = Kind(
    "capacitor_hunts",
    "warning",
    "Its limits are {gap:g} kvar apart, less than its own {kvar:g} kvar, so at some loads each switching calls for the "
    "next. Widen them.",
    "Sus límites distan {gap:g} kvar, menos que sus propios {kvar:g} kvar, así que con ciertas cargas cada maniobra "
    "provoca la siguiente. Sepárelos más.",
)
NO_LINE = Kind(
    "watched_line_missing",
    "error",
    "It has no line to measure. Give `watched_line` the id of a line in service, of its own feeder and voltage.",
    "No tiene una línea que medir. Indique en `watched_line` el id de una línea en servicio, de su mismo alimentador y "
    "tensión.",
)
LINE_CUT = Kind(
    "watched_line_not_modelled",
    "warning",
    'The line that it measures is below network.depth, so it is taken to be always on. Use depth = "lv" to switch it.',
    'La línea que mide queda bajo network.depth, así que se toma siempre conectado. Use depth = "lv" para maniobrarlo.',
)


def find_watched_lines(net: Net, tree: Tree, lines: pd.DataFrame, findings: Findings) -> None:
    """Put in `watched_line` a line of the net for each bank that measures a flow. `lines` is the layer."""
    shunt, line, bus = net["shunt"], net["line"], net["bus"]
    if shunt.columns.intersection(_BY_FLOW).empty:
        return
    measures = _given(shunt)[_BY_FLOW].notna().any(axis=1) & shunt["in_service"]
    if not measures.any():
        return
    shunt["watched_line"] = shunt.get("watched_line")
    for label, row in shunt[measures].iterrows():
        upstream = _lines_above(net, tree, bus.index.get_loc(row["bus"]))
        rows = upstream
        if pd.notna(row["watched_line"]):
            # A line that was split has its drawn id on every piece.
            named = lines.filter(["id", "drawn_id"]).eq(row["watched_line"]).any(axis=1)
            pieces = np.flatnonzero(line["name"].isin(lines["id"][named]) & line["in_service"])
            rows = [piece for piece in upstream if piece in pieces] or list(pieces)
        place = ["feeder", "vn_kv"]
        if rows and bus.loc[line["from_bus"].iloc[rows[0]], place].equals(bus.loc[row["bus"], place]):
            shunt.loc[label, "watched_line"] = line["name"].iloc[rows[0]]
            _report_hunting(row, rows[0] in upstream, findings)
        else:
            findings.add(NO_LINE, "capacitors", row["name"])


def set_capacitor_controls(net: Net, findings: Findings) -> None:
    """Once the net is cut at its depth, and each bank has its phases."""
    shunt = net["shunt"]
    if shunt.columns.intersection(SETTINGS).empty:
        return
    given, controls = _given(shunt), []
    for label, row in shunt.iterrows():
        settings = {str(name): value for name, value in given.loc[label].dropna().items()}
        kinds = [by for by, columns in _LIMITS.items() if first_among(columns, settings)]
        is_switched = bool(kinds) and row["in_service"] and _is_sound(net, row, settings, kinds, findings)
        controls.append(json.dumps(_control(net, row, settings, kinds[0])) if is_switched else row.get("control"))
    net["shunt"] = shunt.drop(columns=SETTINGS, errors="ignore").assign(control=controls)


def _given(shunt: pd.DataFrame) -> pd.DataFrame:
    """A GIS writes 0 for no value, but one limit may really be 0."""
    given = shunt.reindex(columns=SETTINGS)
    for columns in _LIMITS.values():
        given.loc[given[columns].fillna(0).eq(0).all(axis=1), columns] = np.nan
    return given


def _lines_above(net: Net, tree: Tree, bus: int) -> list[int]:
    """The rows of the lines on the way from a bus to its transformer or source, the nearest first."""
    is_transformer, rows = (net["trafo"]["kind"] == "transformer").to_numpy(), []
    while bus >= 0 and not (tree.table[bus] == _TRAFO and is_transformer[tree.row[bus]]):
        if tree.table[bus] == _LINE:
            rows.append(int(tree.row[bus]))
        bus = int(tree.parent[bus])
    return rows


def _report_hunting(row: pd.Series, is_upstream: bool, findings: Findings) -> None:
    gap, kvar = row.get("on_above_kvar", np.nan) - row.get("off_below_kvar", np.nan), -1000 * row["q_mvar"]
    if is_upstream and 0 < gap < kvar:
        findings.add(HUNTS, "capacitors", row["name"], gap=gap, kvar=kvar)


def _is_sound(net: Net, row: pd.Series, settings: Settings, kinds: list[str], findings: Findings) -> bool:
    faults: list[tuple[Kind, dict[str, Any]]] = []
    first = first_among(_LIMITS[kinds[0]], settings)
    if "current" in kinds and "kvar" in kinds:
        faults.append((CONTRADICTS, {"one": first, "other": first_among(_LIMITS["kvar"], settings)}))
    if row["on_minute"] > 0 or row["off_minute"] > 0:
        faults.append((CONTRADICTS, {"one": first, "other": "on_time, off_time"}))
    for by in kinds:
        lower, higher = _LIMITS[by] if by == "voltage" else _LIMITS[by][::-1]
        if lower in settings and higher in settings:
            if settings[lower] >= settings[higher]:
                faults.append((CROSSED, {"lower": lower, "higher": higher}))
        elif by == kinds[0]:
            faults.append((INCOMPLETE, {"given": first, "needed": higher if first == lower else lower}))
    phases = set(net["bus"].loc[row["bus"], "phases"])
    if kinds[0] != "voltage":
        watched = net["line"]["phases"][net["line"]["name"] == settings.get("watched_line")]
        if len(watched):
            phases &= set(watched.iloc[0])
        elif findings.has_errors:
            return False
        else:
            faults.append((LINE_CUT, {}))
    if "sensed_phase" in settings and settings["sensed_phase"] not in phases:
        faults.append((PHASE_ABSENT, {"column": "sensed_phase", "phases": ", ".join(sorted(phases))}))
    for kind, values in faults:
        findings.add(kind, "capacitors", row["name"], **values)
    return not faults


def _control(net: Net, row: pd.Series, settings: Settings, by: str) -> dict[str, Any]:
    """Beside limits of current or kvar, those of voltage override them. Voltage is measured at the bank's own node."""
    bus = net["bus"].loc[row["bus"]]
    senses = ("ABC".index(settings["sensed_phase"]), GROUND) if "sensed_phase" in settings else None
    is_between = by == "voltage" and row["type"] == "delta" and senses is None
    volts = nominal_volts(bus, (0, 1) if is_between else (0, GROUND))
    v_min, v_max = (volts * settings[name] if name in settings else None for name in _LIMITS["voltage"])
    control = {"by": by, "start": bool(settings.get("initially_on", True))}
    if by == "voltage":
        return control | {"on": v_min, "off": v_max, "senses": senses}
    on, off = (settings[name] for name in _LIMITS[by])
    control |= {"on": on, "off": off, "line": settings["watched_line"], "senses": senses if by == "current" else None}
    return control | {"v_min": v_min, "v_max": v_max, "v_senses": senses, "bus": bus["name"]}
