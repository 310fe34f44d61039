"""Which nodes of which buses each OpenDSS element is connected to."""

from functools import lru_cache
from typing import NamedTuple

from gridloss.read.models.opendss.compiled import Element

# A bus's name and one of its nodes. Node 0 is earth.
Node = tuple[str, int]
ROOT_3 = 3**0.5


class Terminal(NamedTuple):
    bus: str
    nodes: tuple[int, ...]


class Coil(NamedTuple):
    """One phase of a transformer's winding, or of a load: it lies between two nodes of a bus, at its rated `volts`."""

    bus: str
    start: int
    end: int
    volts: float


def terminal(written: str, phases: int, conductors: int) -> Terminal:
    """As in "bus.1.2". The nodes that are not written are the phases in turn, and then earth."""
    bus, _, nodes = written.lower().partition(".")
    return Terminal(bus, _nodes(nodes, phases, conductors))


def ends(branch: Element) -> tuple[Terminal, Terminal]:
    """Of a line, or of a reactor or capacitor that is not in delta."""
    phases = int(branch["phases"])
    conductors = round(branch["matrix"][1] ** 0.5) // 2 if branch["matrix"] else phases
    return terminal(branch["bus1"], phases, conductors), terminal(branch["bus2"], phases, conductors)


def is_in_series(element: Element) -> bool:
    """Of a reactor or capacitor."""
    if element["conn"] == "delta":
        return False
    first, second = ends(element)
    is_star_point = len(set(second.nodes)) == 1 and (len(second.nodes) > 1 or second.nodes == (0,))
    return first.bus != second.bus and not is_star_point


def coils(written: str, phases: int, connection: str, kv: float, turn: int = 1) -> list[Coil]:
    """A wye's coils end on its last conductor. A delta's end on the next one round, in the direction of `turn`."""
    bus, nodes = terminal(written, phases, phases + 1)
    if phases == 1:
        return [Coil(bus, nodes[0], nodes[1], kv * 1000)]
    if connection == "delta":
        return [Coil(bus, nodes[phase], nodes[(phase + turn) % 3], kv * 1000) for phase in range(phases)]
    return [Coil(bus, node, nodes[-1], kv * 1000 / ROOT_3) for node in nodes[:-1]]


def transformer_units(transformer: Element) -> list[tuple[Coil, ...]]:
    """For each phase, its coil in each winding."""
    connections = transformer.words("conns")
    kvs = transformer.numbers("kvs")
    turn = 1
    if connections[0] != connections[1]:
        # OpenDSS winds the delta so that the lower voltage lags by 30°, unless it is told to lead.
        is_high_delta = connections[0 if kvs[0] >= kvs[1] else 1] == "delta"
        is_leading = transformer["leadlag"].lower() in ("lead", "euro")
        turn = 1 if is_high_delta == is_leading else -1
    phases = int(transformer["phases"])
    windings = zip(transformer.words("buses"), connections, kvs, strict=True)
    return list(zip(*(coils(bus, phases, connection, kv, turn) for bus, connection, kv in windings), strict=True))


def open_phases(element: Element) -> set[int]:
    return {phase for _, phase in element["open"] or ()}


@lru_cache(maxsize=1024)
def _nodes(written: str, phases: int, conductors: int) -> tuple[int, ...]:
    given = [int(node or 0) for node in written.split(".")] if written else []
    usual = [*range(1, phases + 1), *[0] * conductors]
    return tuple((given + usual[len(given) :])[:conductors])
