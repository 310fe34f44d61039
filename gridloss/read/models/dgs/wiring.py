"""Where each element is connected: terminals, cubicles and the switches in them."""

import re
from collections import defaultdict
from dataclasses import dataclass

from gridloss.read.models.dgs import messages
from gridloss.read.models.dgs.model import Model
from gridloss.read.models.dgs.project import Item

NEUTRAL = 3
# How `cPhInfo` names a terminal's poles: on three phases, on two, and on one.
_POLES = {"a": 0, "b": 1, "c": 2, "DP1": 0, "DP2": 1, "SP": 0, "N": NEUTRAL}
# The attributes by which an element may point to its cubicles, in the order of `obj_bus`.
_SIDES = {
    "ElmTr2": ("bushv", "buslv"),
    "ElmTr3": ("bushv", "busmv", "buslv"),
    "ElmVoltreg": ("buss", "busl"),
    **dict.fromkeys(("ElmLne", "ElmCoup", "RelFuse", "ElmSind", "ElmScap", "ElmZpu"), ("bus1", "bus2")),
}


@dataclass(frozen=True)
class End:
    """One side of an element. `poles` are the terminal's own, which its conductors take in turn."""

    bus: int
    cubicle: Item | None = None
    poles: tuple[int, ...] = (0, 1, 2)

    @property
    def terminal(self) -> Item | None:
        return self.cubicle and _terminal_of(self.cubicle)

    @property
    def states_phases(self) -> bool:
        return self.cubicle is not None and (self.cubicle.has("cPhInfo") or self.cubicle.has("it2p1"))

    @property
    def phase_count(self) -> int | None:
        """How many phases the element takes here, if the cubicle tells."""
        if self.cubicle is not None and self.cubicle.has("cPhInfo"):
            return sum(pole != NEUTRAL for pole in self.poles)
        return (self.cubicle and self.cubicle.whole("nphase", 0)) or None


class Wiring:
    """Adds a bus for each terminal in service. `heads` has each feeder, and the two ends of its switch."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.bus_of: dict[str, int] = {}
        self.heads: list[tuple[Item, list[End]]] = []
        for terminal in model.in_service("ElmTerm"):
            with model.reading(terminal):
                self.bus_of[terminal.id] = model.add("bus", name=terminal.name, vn_kv=terminal.positive("uknom"))
        self._cubicles: dict[str, list[Item]] = defaultdict(list)
        for cubicle in model.project.of("StaCubic"):
            if element := cubicle.link("obj_id"):
                self._cubicles[element.id].append(cubicle)
            elif cubicle.has("obj_id") and not cubicle.text("obj_id").startswith("##"):
                model.remark(messages.ELEMENT_NOT_EXPORTED, _terminal_of(cubicle) or cubicle)
        self._feeders: dict[str, Item] = {}
        for feeder in model.in_service("ElmFeeder"):
            if cubicle_of_head := feeder.link("obj_id"):
                self._feeders.setdefault(cubicle_of_head.id, feeder)

    def is_connected(self, element: Item) -> bool:
        return element.id in self._cubicles or any(map(element.link, ("bus1", "busac", "bush1", "bushv")))

    def feeder_at(self, cubicle: Item | None) -> Item | None:
        return self._feeders.get(cubicle.id) if cubicle else None

    def end(self, element: Item) -> End | None:
        """Where a load, generator, source or shunt is, unless it is switched off."""
        cubicle = self._cubicles_of(element)[0]
        bus = self._bus_at(cubicle)
        if cubicle is None:
            self.model.remark(messages.UNCONNECTED, element)
        elif bus is None or _open_switch(cubicle):
            self.model.remark(messages.SWITCHED_OFF, element)
        else:
            return End(bus, cubicle, _poles(cubicle))
        return None

    def ends(self, branch: Item, rated_kv: tuple[float, ...] = ()) -> list[End]:
        """A branch that is open on one side is still live from the other, so that side gets a bus of its own.

        `rated_kv` is each side's voltage, for a side with no terminal. A branch with no terminal at all has no ends.
        """
        model = self.model
        cubicles = self._cubicles_of(branch)
        buses = [self._bus_at(cubicle) for cubicle in cubicles]
        if None in cubicles:
            model.remark(messages.LOOSE_END, branch)
        known = [bus for bus in buses if bus is not None]
        if not known:
            return []
        ends = []
        for side, (cubicle, bus) in enumerate(zip(cubicles, buses, strict=True)):
            name = f"{branch.name} ({side + 1})"
            if cubicle is None or bus is None:
                kv = rated_kv[side] if rated_kv else model.bus(known[0])["vn_kv"]
                ends.append(End(model.add("bus", name=name, vn_kv=kv)))
                continue
            if switch := _open_switch(cubicle):
                terminal_bus = bus
                bus = model.add_bus_like(bus, name)
                model.add("switch", name=switch.name, bus=terminal_bus, element=bus, closed=False)
            elif feeder := self.feeder_at(cubicle):
                bus = self._add_head(feeder, cubicle, bus)
            ends.append(End(bus, cubicle, _poles(cubicle)))
        return ends

    def _add_head(self, feeder: Item, cubicle: Item, terminal_bus: int) -> int:
        """A closed switch at which the feeder can be cut from its supply. Returns the bus on the branch's side."""
        model = self.model
        bus = model.add_bus_like(terminal_bus, f"{model.bus(terminal_bus)['name']} ({feeder.name})")
        terminal = _terminal_of(cubicle)
        saved_pu = terminal.number("m:u", 0) or terminal.number("m:u1", 0) if terminal else 0
        head = {"head_of": feeder.name, "head_pu": saved_pu or None}
        model.add("switch", name=feeder.name, bus=terminal_bus, element=bus, closed=True, **head)
        self.heads.append((feeder, [End(terminal_bus), End(bus)]))
        return bus

    def _cubicles_of(self, element: Item) -> list[Item | None]:
        """By side. Some exports link from the element, some from the cubicle, and some both ways."""
        sides = next((names for kind, names in _SIDES.items() if element.is_a(kind)), ("bus1",))
        cubicles = [element.link(side) for side in sides]
        for cubicle in self._cubicles.get(element.id, ()):
            if cubicle not in cubicles:
                if not cubicle.has("obj_bus") and element.is_a("ElmTr2", "ElmTr3", "ElmVoltreg"):
                    raise cubicle.refusal(messages.NO_VALUE, attribute="obj_bus")
                side = cubicle.whole("obj_bus", cubicles.index(None) if None in cubicles else 0)
                if side < len(sides):  # further cubicles are separate neutrals
                    if side < 0 or cubicles[side] is not None:
                        raise cubicle.impossible("obj_bus", messages.A_FREE_SIDE)
                    cubicles[side] = cubicle
        return cubicles

    def _bus_at(self, cubicle: Item | None) -> int | None:
        if cubicle is None:
            return None
        terminal = _terminal_of(cubicle) or cubicle.linked("fold_id")
        if not terminal.is_a("ElmTerm"):
            raise cubicle.impossible("fold_id", messages.A_TERMINAL)
        return self.bus_of.get(terminal.id)


def is_closed(switch: Item) -> bool:
    return bool(switch.number("on_off", switch.number("isclosed", 1)))


def _terminal_of(cubicle: Item) -> Item | None:
    return cubicle.link("cterm") or cubicle.link("fold_id")


def _open_switch(cubicle: Item) -> Item | None:
    return next((switch for switch in cubicle.holds("StaSwitch", "RelFuse") if not is_closed(switch)), None)


def _poles(cubicle: Item) -> tuple[int, ...]:
    if named := re.findall("|".join(_POLES), cubicle.text("cPhInfo")):
        return tuple(_POLES[name] for name in named)
    return tuple(cubicle.whole(f"it2p{pole + 1}", pole) for pole in range(3))
