"""Which of the phases A, B and C reaches each pole of each terminal.

PowerFactory numbers a terminal's poles by themselves: the one pole of a single-phase terminal is its first, whichever
phase feeds it. So the phases are followed from the sources, conductor by conductor.
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass

from gridloss.read.models.dgs import messages
from gridloss.read.models.dgs.model import Model
from gridloss.read.models.dgs.project import Item
from gridloss.read.models.dgs.wiring import NEUTRAL, End

Phases = dict[int, int]  # the phase at each pole
THREE_PHASES: Phases = {0: 0, 1: 1, 2: 2}
_DEVICES = {"cbk": "breaker", "dcb": "breaker", "dct": "disconnector", "sdc": "disconnector", "swt": "disconnector"}


@dataclass
class Branch:
    """An element in series, whose `width` conductors go straight through."""

    item: Item
    ends: list[End]
    width: int = 3
    closed: bool = True

    def carried(self, side: int, phases: Phases, to_side: int) -> Phases:
        """What arrives at `to_side` when the terminal of `side` has `phases`."""
        conductors = zip(self.ends[side].poles[: self.width], self.ends[to_side].poles, strict=False)
        return {far: phases[near] for near, far in conductors if near in phases and far != NEUTRAL}

    def add_to(self, model: Model, supply: "Supply") -> None:
        """A coupler. Other branches have their own."""
        kind = self.item.link("typ_id")
        model.add(
            "switch",
            name=self.item.name,
            bus=self.ends[0].bus,
            element=self.ends[1].bus,
            closed=self.closed,
            device="fuse" if self.item.is_a("RelFuse") else _DEVICES.get(self.item.text("aUsage")),
            rated_a=(kind and 1000 * kind.number("Inom", 0)) or math.nan,
        )


class Supply:
    def __init__(self, model: Model, branches: Iterable[Branch]) -> None:
        self.model = model
        self._phases: dict[int, Phases] = {}
        self._sides: dict[int, list[tuple[Branch, int]]] = defaultdict(list)
        for branch in branches:
            for side, end in enumerate(branch.ends if branch.closed else ()):
                self._sides[end.bus].append((branch, side))

    def feed(self, source_bus: int) -> None:
        self._phases[source_bus] = THREE_PHASES | self._phases.get(source_bus, {})
        waiting = deque([source_bus])
        while waiting:
            bus = waiting.popleft()
            for branch, side in self._sides[bus]:
                for to_side, end in enumerate(branch.ends):
                    arriving = branch.carried(side, self._phases[bus], to_side) if to_side != side else {}
                    present = self._phases.get(end.bus, {})
                    if arriving.keys() - present.keys():
                        self._phases[end.bus] = arriving | present
                        waiting.append(end.bus)

    def reaches(self, bus: int) -> bool:
        return bus in self._phases

    def at(self, bus: int) -> Phases:
        return self._phases.get(bus, THREE_PHASES)

    def taken(self, item: Item, end: End, width: int) -> list[int]:
        """The phases of an element's conductors, in its own order: those of them that are supplied."""
        present = self.at(end.bus)
        if width < len(present) and not end.states_phases and end.cubicle is not None:
            self.model.remark(messages.PHASES_ASSUMED, item)
        taken = [present[pole] for pole in end.poles[:width] if pole in present]
        if not taken:
            raise item.refusal(messages.PHASE_ABSENT, terminal=self.model.bus(end.bus)["name"])
        return taken

    def carried_by(self, branch: Branch) -> list[int]:
        """The phases on a branch, as seen from the side that has the most of them."""
        end = max(branch.ends, key=lambda end: (self.reaches(end.bus), len(self.at(end.bus))))
        return self.taken(branch.item, end, branch.width)


def letters(phases: Iterable[int]) -> str:
    return "".join("ABC"[phase] for phase in sorted(set(phases)))
