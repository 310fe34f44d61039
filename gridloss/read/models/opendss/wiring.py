"""Follows each conductor from the sources, to learn what every node is and what voltage every bus has.

OpenDSS only numbers a bus's nodes, and a line may lead from node 1 to node 2. The net has phases, which keep their
letter along the lines, and no neutral wire: a neutral is what the voltages are measured from.
"""

from collections import defaultdict, deque
from collections.abc import Collection
from typing import NamedTuple

from gridloss.network.connections import GROUND, NEUTRAL
from gridloss.read.models.opendss.compiled import Compiled, Element
from gridloss.read.models.opendss.terminals import (
    ROOT_3,
    Coil,
    Node,
    ends,
    is_in_series,
    open_phases,
    terminal,
    transformer_units,
)
from gridloss.text import Text

# A winding is often rated a little off the nominal voltage, such as 13.09 kV on a 12.47 kV feeder.
_OFF_NOMINAL = 0.055
_CROSSED = Text(
    "a branch that joins two different phases, or a phase to earth",
    "una rama que une dos fases distintas, o una fase con tierra",
)


class Level(NamedTuple):
    """A bus's `system` and `v_base_v`, as in `schema.py`."""

    system: str
    v_base_v: float

    @property
    def between_v(self) -> float:
        return self.v_base_v * (2 if self.system in ("split", "open_wye") else ROOT_3)

    def across(self, pair: tuple[int, int]) -> float:
        return self.v_base_v if GROUND in pair else self.between_v


class Wiring:
    """`levels` has the buses that a source reaches, in the order in which it does."""

    def __init__(self, model: Compiled) -> None:
        self._model = model
        buses = model.circuit["buses"]
        self.row = {name.lower(): row for row, name in enumerate(buses["name"])}
        self._stated_v = {name: buses["base_kv"][row] * 1000 for name, row in self.row.items()}
        self.levels: dict[str, Level] = {}
        self.rank: dict[str, int] = {}
        self.phases: dict[str, set[int]] = defaultdict(set)
        self._phase: dict[Node, int] = {}
        self._wires: dict[Node, list[tuple[Node, Element]]] = defaultdict(list)
        self._units_at: dict[str, list[tuple[Coil, ...]]] = defaultdict(list)
        # The nodes that a wire, an earthing or a load holds, so that they cannot float.
        self._held: set[Node] = set()
        self.returns: set[Node] = set()
        self.earth_ohm: dict[Node, float] = {}
        self._waiting: deque[str] = deque()
        self.units = {each["name"]: transformer_units(each) for each in model.enabled("transformer")}
        self._connect()
        for source in model.enabled("vsource"):
            if not source["open"]:
                self._start_at(source)
        while self._waiting:
            self._cross_transformers(self._waiting.popleft())

    def conductor(self, bus: str, node: int) -> int | None:
        """0, 1 or 2 for a phase, GROUND for earth or a neutral, NEUTRAL for one that floats, and None if it is dead."""
        phase = self._phase.get((bus, node))
        if phase is not None or 1 <= node <= 3:
            return phase
        return GROUND if node == 0 or (bus, node) in self._held else NEUTRAL

    def pair(self, coil: Coil) -> tuple[int, int] | None:
        """None if the coil gets no voltage."""
        start = self.conductor(coil.bus, coil.start)
        end = self.conductor(coil.bus, coil.end)
        if start is None or end is None or start == end or {start, end} == {GROUND, NEUTRAL}:
            return None
        return start, end

    def add_bus(self, bus: str, level: Level, phases: set[int]) -> None:
        self.row[bus] = len(self.row)
        self.levels[bus] = level
        self.phases[bus] = phases

    def _connect(self) -> None:
        model = self._model
        for branch in model.enabled("line", "reactor", "capacitor"):
            if branch["class"] != "line" and not is_in_series(branch):
                self._note_earthing(branch)
                continue
            first, second = ends(branch)
            opened = open_phases(branch)
            for wire, nodes in enumerate(zip(first.nodes, second.nodes, strict=True)):
                near = (first.bus, nodes[0])
                far = (second.bus, nodes[1])
                if wire not in opened:
                    self._wires[near].append((far, branch))
                    self._wires[far].append((near, branch))
        self._held |= self._wires.keys()
        wound = set()
        for transformer in model.enabled("transformer"):
            opened = open_phases(transformer)
            units = [unit for phase, unit in enumerate(self.units[transformer["name"]]) if phase not in opened]
            self.units[transformer["name"]] = units
            earthings = (transformer["by_winding"] or {}).get("rneut", ())
            if units and _is_earthed_through_impedance(transformer, units[0]):
                model.earthings.append(transformer.id)
            for unit in units:
                for bus in {coil.bus for coil in unit}:
                    self._units_at[bus].append(unit)
                wound |= {(coil.bus, node) for coil in unit for node in (coil.start, coil.end)}
                self._held |= {(coil.bus, coil.end) for coil, ohm in zip(unit, earthings, strict=False) if ohm >= 0}
        if any(node > 3 for _, node in wound | self._held):
            self._find_returns(wound)

    def _find_returns(self, wound: set[Node]) -> None:
        """The neutrals that a load or a winding sends current into. Any other is a wire that only hangs there."""
        loaded = set()
        for element in self._model.enabled("load", "generator", "pvsystem", "storage"):
            bus, nodes = terminal(element["bus1"], int(element["phases"]), int(element["phases"]) + 1)
            loaded |= {(bus, node) for node in nodes}
        self._held |= wound & loaded
        reached = [node for node in wound | loaded if node[1] > 3]
        while reached:
            node = reached.pop()
            if node[1] and node not in self.returns:
                self.returns.add(node)
                reached += [far for far, _ in self._wires.get(node, ())]

    def _note_earthing(self, shunt: Element) -> None:
        if shunt["class"] == "reactor" and shunt["conn"] != "delta" and shunt["phases"] == "1":
            first, second = ends(shunt)
            node = max((first.bus, first.nodes[0]), (second.bus, second.nodes[0]), key=lambda each: each[1])
            if node[1] > 3:
                self._held.add(node)
                self._model.earthings.append(shunt.id)
                self.earth_ohm[node] = 1 / abs(self._model.admittance(shunt)[0, 0])

    def _start_at(self, source: Element) -> None:
        phases = int(source["phases"])
        bus, nodes = terminal(source["bus1"], phases, phases)
        level = Level("wye", source.number("basekv") * 1000 / (ROOT_3 if phases > 1 else 1))
        for position, node in enumerate(nodes):
            # A source's conductors are in the order of the phases, whatever their nodes.
            self._spread((bus, node), position if phases > 1 else (node - 1) % 3, level)

    def _spread(self, start: Node, phase: int, level: Level) -> None:
        """Give that phase to the node, and to all that wires join it to."""
        reached: deque[tuple[Node, Element | None]] = deque([(start, None)])
        while reached:
            node, branch = reached.popleft()
            if node in self._phase:
                continue
            bus = node[0]
            if branch is not None and (node[1] == 0 or phase in self.phases[bus]):
                self._model.refuse(branch, _CROSSED)
                continue
            self._phase[node] = phase
            self.phases[bus].add(phase)
            self.levels.setdefault(bus, level)
            self.rank.setdefault(bus, len(self.rank))
            if bus in self._units_at:
                self._waiting.append(bus)
            for far, wire in self._wires.get(node, ()):
                if self._phase.get(far, phase) != phase:
                    self._model.refuse(wire, _CROSSED)
                reached.append((far, wire))

    def _cross_transformers(self, bus: str) -> None:
        for unit in self._units_at[bus]:
            fed = next((coil for coil in unit if coil.bus == bus and self.pair(coil)), None)
            if fed is None:
                continue
            for coil in unit:
                for node, fed_node in ((coil.start, fed.start), (coil.end, fed.end)):
                    if not 1 <= node <= 3 or (coil.bus, node) in self._phase:
                        continue
                    is_regulator = (coil.start, coil.end, coil.volts) == (fed.start, fed.end, fed.volts)
                    level = self.levels[bus] if is_regulator else self._level_behind(coil)
                    wanted = self._phase[bus, fed_node] if is_regulator else node - 1
                    free = [phase for phase in (wanted, 0, 1, 2) if phase not in self.phases[coil.bus]]
                    self._spread((coil.bus, node), (*free, wanted)[0], level)

    def _level_behind(self, coil: Coil) -> Level:
        """Of the bus that a transformer feeds by this coil."""
        at_bus = [[each for each in unit if each.bus == coil.bus] for unit in self._units_at[coil.bus]]
        for own in at_bus:
            if len(own) == 2 and all(self._is_to_neutral(leg) for leg in own):
                nodes = {node for each in at_bus for leg in each for node in (leg.start, leg.end) if 1 <= node <= 3}
                return Level("open_wye" if len(nodes) == 3 else "split", own[0].volts)
        is_to_neutral = self._is_to_neutral(coil)
        volts = coil.volts if is_to_neutral else coil.volts / ROOT_3
        stated = self._stated_v.get(coil.bus, 0)
        is_earthed = GROUND in (self.conductor(coil.bus, coil.start), self.conductor(coil.bus, coil.end))
        is_near = abs(volts - stated) <= _OFF_NOMINAL * stated
        return Level("wye" if is_earthed else "three_wire", stated if is_near else volts)

    @staticmethod
    def _is_to_neutral(coil: Coil) -> bool:
        return not (1 <= coil.start <= 3 and 1 <= coil.end <= 3)


def _is_earthed_through_impedance(transformer: Element, unit: tuple[Coil, ...]) -> bool:
    """A negative `rneut` leaves the neutral open, and on node 0 the impedance is shorted."""
    by_winding = transformer["by_winding"] or {}
    impedances = zip(unit, by_winding.get("rneut", ()), by_winding.get("xneut", ()), strict=False)
    return any(coil.end > 3 and r_ohm >= 0 and (r_ohm or x_ohm) for coil, r_ohm, x_ohm in impedances)


def letters(conductors: Collection[int | None]) -> str:
    """The phases among those conductors, such as "AC"."""
    return "".join(letter for phase, letter in enumerate("ABC") if phase in conductors)
