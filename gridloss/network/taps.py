"""The settings of regulators and tap changers become the net's `control`, in the line's volts and ohms."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gridloss.columns.controls import REGULATOR_CONTROL, names_of
from gridloss.findings import Findings, Kind
from gridloss.formulas import MOST_STEPS, STEP_PU
from gridloss.network.connections import GROUND
from gridloss.network.schema import Net
from gridloss.network.tree import BRANCH_TABLES, Tree

Pair = tuple[int, int]
Settings = dict[str, Any]

SETTINGS = names_of(*REGULATOR_CONTROL)
RELAY_V = 120
# Each regulator unit moves the first conductor, along its voltage to the second.
DELTA_UNITS = {"open_delta": [(0, 1), (2, 1)], "closed_delta": [(0, 1), (1, 2), (2, 0)]}
_BY_PHASE = [f"v_set_{phase}_pu" for phase in "abc"]
_LDC_V = ["ldc_r_v", "ldc_x_v"]
_LDC_OHM = ["ldc_r_ohm", "ldc_x_ohm"]
# Settings that cannot go with one another.
_EXCLUSIVE = (
    (_LDC_V, _LDC_OHM),
    (["remote_node"], [*_LDC_V, *_LDC_OHM]),
    (["ganged"], _BY_PHASE),
)

CONTRADICTS = Kind(
    "control_contradictory",
    "error",
    "It has both `{one}` and `{other}`, which cannot go together. Empty one of them.",
    "Tiene a la vez `{one}` y `{other}`, que no pueden ir juntos. Vacíe uno de los dos.",
)
INCOMPLETE = Kind(
    "control_incomplete",
    "error",
    "Its `{given}` needs `{needed}`. Give that, or empty `{given}`.",
    "Su `{given}` necesita `{needed}`. Indíquelo, o vacíe `{given}`.",
)
PHASE_ABSENT = Kind(
    "control_phase_absent",
    "error",
    "Its `{column}` must be about one of the phases that it has ({phases}). Correct it, or empty it.",
    "Su `{column}` debe referirse a una de las fases que tiene ({phases}). Corríjalo o vacíelo.",
)
REMOTE_ELSEWHERE = Kind(
    "remote_node_elsewhere",
    "error",
    "Its remote_node {node!r} is not a node that it supplies, at its own voltage and with the phases that it measures. "
    "Correct it, or empty it.",
    "Su remote_node {node!r} no es un nodo que alimente, a su misma tensión y con las fases que mide. Corríjalo o "
    "vacíelo.",
)
NARROW_BAND = Kind(
    "band_under_step",
    "warning",
    "Its band of {band:g} % is narrower than its step of {step:g} %, so it would never rest. It takes the nearest step "
    "instead. `band_pct` is the whole width, in per cent: 2 V on 120 V is 1.67.",
    "Su banda de {band:g} % es más angosta que su paso de {step:g} %, así que nunca se detendría. Toma en cambio el "
    "paso más cercano. `band_pct` es el ancho total, en por ciento: 2 V sobre 120 V es 1,67.",
)


def set_tap_controls(net: Net, tree: Tree, with_lv: bool, findings: Findings) -> None:
    """A regulator that has only a set point needs no `control`. Without `with_lv`, each LV network is one node."""
    trafo = net["trafo"]
    given = trafo.reindex(columns=SETTINGS)
    given["v_set_pu"] = trafo["v_set_pu"].where(trafo["kind"] == "transformer")
    is_set = given.notna().any(axis=1) & trafo["in_service"] & ~trafo["private"]
    net["trafo"] = trafo.drop(columns=SETTINGS, errors="ignore")
    if not is_set.any():
        return
    controls = {}
    for label, row in trafo[is_set].iterrows():
        # A 0 or a "no" says as little as an empty cell.
        settings = {str(name): value for name, value in given.loc[label].dropna().items() if value}
        control = _Control(net, tree, row, settings, findings)
        if settings and control.is_sound():
            controls[label] = json.dumps(list(control.entries(with_lv)))
    net["trafo"]["control"] = [controls.get(label) for label in trafo.index]


def rate_open_deltas(net: Net) -> None:
    """With a `control`, a bank's rating is the sum of its units': 2·V·I in an open delta, and not √3·V·I."""
    trafo = net["trafo"]
    if "control" in trafo:
        is_open = trafo["control"].notna() & (trafo["connection"] == "open_delta")
        trafo.loc[is_open, "sn_mva"] *= 2 / 3**0.5
        trafo.loc[is_open, ["vkr_percent", "vk_percent", "i0_percent"]] /= 2 / 3**0.5


def first_among(names: list[str], settings: Settings) -> str | None:
    return next((name for name in names if name in settings), None)


def nominal_volts(bus: pd.Series, pair: Pair) -> float:
    return float(bus["v_base_v"] if pair[1] == GROUND else 1000 * bus["vn_kv"])


class _Control:
    """One bank, or one transformer's tap changer, with the `settings` that its row gives."""

    def __init__(self, net: Net, tree: Tree, row: pd.Series, settings: Settings, findings: Findings) -> None:
        self.net, self.tree, self.row, self.settings, self.findings = net, tree, row, settings, findings
        self.is_regulator = row["kind"] == "regulator"
        self.layer = "regulators" if self.is_regulator else "transformers"
        self.bus = net["bus"].loc[row["lv_bus"]]
        self.is_delta = self.is_regulator and row["connection"] in DELTA_UNITS
        in_wye = [("ABC".index(phase), GROUND) for phase in self.bus["phases"]]
        self.units: list[Pair] = DELTA_UNITS[row["connection"]] if self.is_delta else in_wye
        self.is_ganged = "ganged" in settings or not self.is_regulator

    def is_sound(self) -> bool:
        faults = list(self._faults())
        for kind, values in faults:
            self.findings.add(kind, self.layer, self.row["name"], **values)
        return not faults and (self.is_regulator or "v_set_pu" in self.settings)

    def entries(self, with_lv: bool) -> Iterator[dict[str, Any]]:
        settings = self.settings
        step_pct = settings.get("tap_step_pct", 100 * STEP_PU)
        band_pct = settings.get("band_pct", 0)
        if 0 < band_pct < step_pct:
            self.findings.add(NARROW_BAND, self.layer, self.row["name"], band=band_pct, step=step_pct)
            band_pct = 0
        steps = int(settings.get("steps_each_way", MOST_STEPS))
        remote = self._remote_bus() if with_lv or self.bus["level"] == "mv" else None
        groups = [self.units] if self.is_ganged else [[unit] for unit in self.units]
        for moves in groups:
            senses = next((unit for unit in moves if "ABC"[unit[0]] == settings.get("sensed_phase")), moves[0])
            volts = nominal_volts(self.bus, senses)
            r_ohm, x_ohm = self._compensation_ohm(volts)
            entry = {"moves": moves, "senses": senses, "r_ohm": r_ohm, "x_ohm": x_ohm}
            entry["set_v"] = volts * settings.get(_BY_PHASE[senses[0]], self.row["v_set_pu"])
            entry["band_v"] = volts * band_pct / 100
            entry |= {"step_pu": step_pct / 100, "lowest": -steps, "highest": steps, "start": 0}
            if remote is not None:
                entry["bus"] = settings["remote_node"]
            if "remote_node" in settings and (with_lv or self.bus["level"] == "mv") and not self._sees(remote, senses):
                self.findings.add(REMOTE_ELSEWHERE, self.layer, self.row["name"], node=settings["remote_node"])
            yield entry

    def _faults(self) -> Iterator[tuple[Kind, dict[str, Any]]]:
        settings = self.settings
        for some, others in _EXCLUSIVE:
            if (one := first_among(some, settings)) and (other := first_among(others, settings)):
                yield CONTRADICTS, {"one": one, "other": other}
        if self.is_delta and self.is_ganged:
            yield CONTRADICTS, {"one": "ganged", "other": f"connection = {self.row['connection']}"}
        if (in_volts := first_among(_LDC_V, settings)) and "ct_primary_a" not in settings:
            yield INCOMPLETE, {"given": in_volts, "needed": "ct_primary_a"}
        if "sensed_phase" in settings and not self.is_ganged:
            yield INCOMPLETE, {"given": "sensed_phase", "needed": "ganged"}
        acting = first_among(["band_pct", "remote_node", *_LDC_V, *_LDC_OHM], settings)
        if acting and np.isnan(self.row["v_set_pu"]):
            yield INCOMPLETE, {"given": acting, "needed": "v_set_pu"}
        moved = ["ABC"[unit[0]] for unit in self.units]
        named = {column: phase for column, phase in zip(_BY_PHASE, "ABC", strict=True) if column in settings}
        for column, phase in (named | {"sensed_phase": settings.get("sensed_phase", moved[0])}).items():
            if phase not in moved:
                yield PHASE_ABSENT, {"column": column, "phases": ", ".join(moved)}

    def _compensation_ohm(self, volts: float) -> list[float]:
        """A relay's R and X are the volts taken off at the CT's rated current: Ω = V · PT ratio / CT primary."""
        settings = self.settings
        if first_among(_LDC_V, settings):
            ohm_per_volt = settings.get("pt_ratio", volts / RELAY_V) / settings["ct_primary_a"]
            return [ohm_per_volt * settings.get(name, 0) for name in _LDC_V]
        return [settings.get(name, 0) for name in _LDC_OHM]

    def _remote_bus(self) -> int | None:
        found = np.flatnonzero(self.net["bus"]["name"] == self.settings.get("remote_node", np.nan))
        return int(found[0]) if len(found) else None

    def _sees(self, remote: int | None, senses: Pair) -> bool:
        """Whether that bus lies downstream, with no transformer between, and has the sensed conductors."""
        tree, bus, own = self.tree, remote, self.row["lv_bus"]
        if bus is None:
            return False
        phases = self.net["bus"]["phases"].iloc[bus] or ""
        is_transformer = (self.net["trafo"]["kind"] == "transformer").to_numpy()
        while bus not in (own, -1):
            if tree.table[bus] == BRANCH_TABLES.index("trafo") and is_transformer[tree.row[bus]]:
                return False
            bus = int(tree.parent[bus])
        return bus == own and all("ABC"[conductor] in phases for conductor in senses if conductor != GROUND)
