"""Regulators, tap changers and capacitors: what each moves, and what it senses."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gridloss.flow.kernel import records as at
from gridloss.flow.loops import behind, has_taps, written
from gridloss.flow.nodes import HAS_PHASE, Nodes, conductor_pairs, ports_at
from gridloss.flow.ports import SHUNT, as_shunts, records
from gridloss.flow.terminals import nominal_volts
from gridloss.flow.windings import GROUND, per_unit
from gridloss.formulas import MOST_STEPS, STEP_PU
from gridloss.network.graphs import components
from gridloss.network.phases import ABC, masks
from gridloss.network.schema import BUS_COLUMNS, Net
from gridloss.network.taps import DELTA_UNITS
from gridloss.network.tree import BRANCH_TABLES, Tree, bus_positions

Pair = tuple[int, int]
# As the kernel's records, by node and conductor.
UNIT = np.dtype(
    [
        *((name, int) for name in ("node", "a", "b", "row")),
        ("step", float),
        ("set_v", float),
        ("neutral_in_reverse", bool),
    ]
)
SENSOR = np.dtype(
    [
        *((name, int) for name in ("node", "a", "b", "current_node")),
        *((name, float) for name in ("volts_share", "amperes_share", "power_share")),
    ]
)
# OpenDSS's, for both kinds of control.
USUAL_DELAY_S = 15.0
_USUAL_TAP: dict[str, Any] = {
    "step_pu": STEP_PU,
    "lowest": -MOST_STEPS,
    "highest": MOST_STEPS,
    "start": 0,
    "set_v": 0,
    "band_v": 0,
    "r_ohm": 0,
    "x_ohm": 0,
    "delay_s": USUAL_DELAY_S,
}
_USUAL_SWITCH: dict[str, Any] = {"start": True, "v_min": 0, "v_max": np.inf, "delay_s": USUAL_DELAY_S}


class Equipment:
    """Gathers a feeder's taps and capacitors. Each tap, and each capacitor with a control, has a row of the steps.

    A tap with a `control` is an ideal ratio on a node of its own, behind its transformer's impedance. So `nodes` grows,
    and `node_of` follows the buses.
    """

    def __init__(self, net: Net, tree: Tree, nodes: Nodes, node_of: np.ndarray, is_meshed: bool) -> None:
        self.net, self.tree, self.nodes, self.node_of = net, tree, nodes, node_of.copy()
        self.is_meshed = is_meshed
        self.start: list[float] = []
        self.units: list[tuple] = []
        self.sensors: list[tuple] = []
        self.controls = [np.zeros(0, at.CONTROL)]
        self.shunts = [np.zeros(0, SHUNT)]
        self._add_taps()
        self._add_capacitors()

    def _add_taps(self) -> None:
        buses = self.tree.order[self.tree.table[self.tree.order] == BRANCH_TABLES.index("trafo")]
        buses = buses[has_taps(self.net["trafo"])[self.tree.row[buses]]]
        if not len(buses):
            return
        trafos = self.net["trafo"].iloc[self.tree.row[buses]]
        own_node = self.node_of[buses]
        is_controlled = written(trafos, "control")
        self.node_of[buses[is_controlled]] = len(self.nodes) + np.arange(is_controlled.sum())
        self.nodes = behind(self.nodes, own_node[is_controlled])
        self.nodes.kind[self.node_of[buses]] = at.REGULATOR

        for index, (trafo, series, core) in enumerate(zip(trafos.itertuples(), *per_unit(trafos), strict=True)):
            node = self.node_of[buses[index]]
            entries = json.loads(trafo.control) if is_controlled[index] else self._usual_entries(node, trafo)
            pairs = _oriented([tuple(pair) for entry in entries for pair in entry["moves"]])
            if trafo.kind == "regulator":
                self._set_losses(own_node[index], node, trafo, list(pairs.values()), series, core)
            is_bypassed = self.is_meshed and self._is_bypassed(trafo)
            for entry in entries:
                if is_bypassed:
                    entry |= {"lowest": 0, "highest": 0, "start": 0}
                # In a mesh a step drives a current round the loop, which must settle before the next is chosen.
                self._add_tap(node, trafo, entry, pairs, within_sweep=not is_controlled[index] and not self.is_meshed)

    def _usual_entries(self, node: int, regulator: Any) -> list[dict[str, Any]]:
        """The `control` of a regulator that has only a set point."""
        pairs = DELTA_UNITS.get(regulator.connection) or conductor_pairs(self.nodes.mask[node], delta=False)
        return [
            {"moves": [pair], "senses": pair, "set_v": regulator.v_set_pu * self._volts(node, pair)} for pair in pairs
        ]

    def _set_losses(
        self, node: int, output: int, regulator: Any, pairs: list[Pair], series: complex, core: complex
    ) -> None:
        nodes, unit_va = self.nodes, regulator.sn_mva * 1e6 / len(pairs)
        volts = self._volts(output, pairs[0])
        nodes.category[[node, output]] = at.REGULATORS
        nodes.rating[node] = regulator.max_a**-2.0 if regulator.max_a > 0 else 0
        as_wye = np.eye(3) * nodes.base_v[node, 0] ** 2 * HAS_PHASE[nodes.mask[node]].sum() / (regulator.sn_mva * 1e6)
        if node == output:
            nodes.impedance[node] = as_wye * series.real
            core = core.real
        else:
            in_series = np.diag(np.isin(range(3), [a for a, _ in pairs])) * volts**2 / unit_va
            nodes.impedance[node] = (as_wye if len(pairs) == 3 else in_series) * series
            nodes.kind[node] = at.COUPLED
        a, b = np.transpose(pairs)
        self.shunts.append(as_shunts(ports_at(np.full(len(pairs), node), a, b, core * unit_va / volts**2)))

    def _is_bypassed(self, trafo: Any) -> bool:
        """Whether closed switches join its two sides, so that any step would be a short circuit."""
        closed = self.net["switch"]["closed"].to_numpy(bool)
        a, b = (bus_positions(self.net, "switch", column)[closed] for column in BUS_COLUMNS["switch"])
        bus = self.net["bus"]
        # The end of an opened loop has the name of the bus that it stands for.
        named = pd.factorize(bus["name"], use_na_sentinel=False)[0]
        joined = components(named[a], named[b], len(bus))[named]
        return bool(joined[bus.index.get_loc(trafo.hv_bus)] == joined[bus.index.get_loc(trafo.lv_bus)])

    def _add_tap(
        self, node: int, trafo: Any, entry: dict[str, Any], pairs: dict[Any, Pair], within_sweep: bool
    ) -> None:
        given = _USUAL_TAP | _without_nulls(entry)
        row, step = len(self.start), given["step_pu"]
        self.start.append(np.clip(given["start"], given["lowest"], given["highest"]))
        moves = [pairs[tuple(pair)] for pair in entry["moves"]]
        moved, share = _moved_conductors(moves, is_delta_winding=trafo.kind != "regulator" and len(pairs) == 3)
        neutral_in_reverse = trafo.reverse == "neutral"
        for a, b in moved:
            self.units.append((node, a, b, row, step * share, given["set_v"] * within_sweep, neutral_in_reverse))
        if within_sweep or given["lowest"] == given["highest"]:
            return

        senses = tuple(given.get("senses", moves[0]))
        a, b = pairs.get(senses) or _oriented([senses])[senses]
        remote = self._node_named(given.get("bus"))
        first_sensor = len(self.sensors)
        self.sensors.append((node if remote < 0 else remote, a, b, node, 1, 0, 0))
        self.sensors += [(node, c, GROUND, node, 0, 0, 1) for c in np.flatnonzero(HAS_PHASE[self.nodes.mask[node]])]
        control = records(
            at.CONTROL,
            by=at.TAP,
            row=row,
            compensation=complex(given["r_ohm"], given["x_ohm"]) if remote < 0 else 0,
            step_v=step * self._volts(node if remote < 0 else remote, (a, b)),
            down_delay_s=given["delay_s"],
            first_sensor=first_sensor,
            sensor_end=len(self.sensors),
            neutral_in_reverse=neutral_in_reverse,
            **{name: given[name] for name in ("set_v", "band_v", "lowest", "highest", "delay_s")},
        )
        self.controls.append(control)

    def _add_capacitors(self) -> None:
        shunts = self.net["shunt"]
        if shunts.empty:
            return
        where = self.node_of[bus_positions(self.net, "shunt")]
        for shunt, node, mask, is_controlled in zip(
            shunts.itertuples(), where, masks(shunts["phases"]), written(shunts, "control"), strict=True
        ):
            if not shunt.in_service or node < 0:
                continue
            bus = self.net["bus"].loc[shunt.bus]
            pairs = conductor_pairs(mask, shunt.type == "delta")
            across = bus["v_base_v"] * shunt.vn_kv / bus["vn_kv"] if pairs[0][1] == GROUND else shunt.vn_kv * 1000
            a, b = np.transpose(pairs)
            ports = ports_at(np.full(len(pairs), node), a, b, -1j * shunt.q_mvar * 1e6 / len(pairs) / across**2)
            ports["on_minute"], ports["off_minute"] = shunt.on_minute, shunt.off_minute
            state = self._add_switch(node, pairs, json.loads(shunt.control)) if is_controlled else -1
            self.shunts.append(as_shunts(ports, state=state))

    def _add_switch(self, node: int, own_pairs: list[Pair], control: dict[str, Any]) -> int:
        """A capacitor's control. Returns its row of the steps."""
        given = _USUAL_SWITCH | _without_nulls(control)
        row, first_sensor = len(self.start), len(self.sensors)
        self.start.append(float(given["start"]))
        near, far, mask = self._line_named(given.get("line")) or (node, node, ABC)
        phases = conductor_pairs(self.nodes.mask[far] & mask, delta=False)
        flows = [given["senses"]] if "senses" in given else phases
        self.sensors += [(near, a, GROUND, far, 0, 1 / len(flows), 1) for a, _ in flows]
        remote = self._node_named(given.get("bus"))
        across = given.get("v_senses", given.get("senses"))
        voltages = [across] if across else phases if "line" in given else own_pairs
        self.sensors += [(near if remote < 0 else remote, a, b, -1, 1 / len(voltages), 0, 0) for a, b in voltages]

        if given["by"] == "voltage":
            settings = {"v_min": given["on"], "v_max": given["off"], "on": np.inf, "off": -np.inf}
        else:
            unit = 1000 if given["by"] == "kvar" else 1
            settings = {"v_min": given["v_min"], "v_max": given["v_max"]}
            settings |= {"on": given["on"] * unit, "off": given["off"] * unit}
        self.controls.append(
            records(
                at.CONTROL,
                by=at.BY_CURRENT if given["by"] == "current" else at.BY_KVAR,
                row=row,
                delay_s=given["delay_s"],
                down_delay_s=given.get("off_delay_s", given["delay_s"]),
                first_sensor=first_sensor,
                sensor_end=len(self.sensors),
                **settings,
            )
        )
        return row

    def _volts(self, node: int, pair: Sequence[int]) -> float:
        return nominal_volts(self.net, self.nodes, *np.array([[node], [pair[0]], [pair[1]]])).item()

    def _node_named(self, name: str | None) -> int:
        """A bus's node, or -1."""
        if name is None:
            return -1
        found = np.flatnonzero(self.net["bus"]["name"].astype(str) == str(name))
        return int(self.node_of[found[0]]) if len(found) else -1

    def _line_named(self, name: str | None) -> tuple[int, int, int] | None:
        """The nodes at a branch's two ends, the source's side first, and its own phases: others may lie beside it."""
        for table in BRANCH_TABLES:
            for row in np.flatnonzero(self.net[table]["name"] == name):
                ends = [bus_positions(self.net, table, column)[row] for column in BUS_COLUMNS[table]]
                mask = masks(self.net[table]["phases"])[row] if table == "line" else ABC
                for near, far in (ends, ends[::-1]):
                    if self.tree.parent[far] == near:
                        return self.node_of[near], self.node_of[far], mask
        return None


def _without_nulls(entry: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in entry.items() if value is not None}


def _oriented(pairs: list[Any]) -> dict[Any, Pair]:
    """Each pair with the conductor that stays second: earth, or the common one of an open delta."""
    common = set(pairs[0]) & set(pairs[1]) if len(pairs) == 2 else set()
    return {(a, b): (b, a) if a == GROUND or (a in common and b != GROUND) else (a, b) for a, b in pairs}


def _moved_conductors(moves: list[Pair], is_delta_winding: bool) -> tuple[list[Pair], float]:
    """Each conductor that a step moves, with the one from which its voltage counts; and the share of the step."""
    if any(b == GROUND for _, b in moves):
        return [(conductor, GROUND) for conductor in sorted(set(np.ravel(moves).tolist()) - {GROUND})], 1.0
    if is_delta_winding:
        # Both ends of each winding move, about the triangle's centre.
        return [*moves, *((b, a) for a, b in moves)], 1 / 3
    return moves, 1.0
