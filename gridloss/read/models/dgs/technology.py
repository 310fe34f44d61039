"""How a load, generator or shunt is connected: PowerFactory's "technology"."""

from typing import NamedTuple

from gridloss.read.models.dgs.project import Item
from gridloss.read.models.dgs.supply import Supply, letters
from gridloss.read.models.dgs.wiring import End

# An export writes a technology by its name or by its number, and the numbers differ from class to class.
_OF_LOADS = {0: "3PH-D", 1: "3PH-Y", 2: "3PH-E", 3: "3PH-YN", 4: "2PH-E", 5: "2PH-YN", 6: "2PH-Y"}
_OF_LOADS |= {7: "1PH PH-PH", 8: "1PH PH-N", 9: "1PH PH-E"}
_OF_GENERATORS = dict(enumerate(("3PH-D", "3PH-E", "1PH PH-E", "1PH PH-N", "1PH PH-PH")))
_OF_SHUNTS = dict(enumerate(("3PH-D", "3PH-Y", "3PH-YN", "2PH-Y", "2PH-YN", "1PH PH-PH", "1PH PH-N", "1PH PH-E")))


class Hookup(NamedTuple):
    """`phases` are in the element's own order."""

    bus: int
    phases: list[int]
    is_between_phases: bool

    @property
    def parts(self) -> list[list[int]]:
        """The phase, or the two, across which each of its parts draws."""
        if not self.is_between_phases:
            return [[phase] for phase in self.phases]
        if len(self.phases) == 2:
            return [self.phases]
        a, b, c = self.phases
        return [[a, b], [b, c], [c, a]]

    def columns(self, phases: list[int] | None = None) -> dict[str, object]:
        kind = "delta" if self.is_between_phases else "wye"
        return {"bus": self.bus, "phases": letters(phases or self.phases), "type": kind}


def hookup_of(item: Item, end: End, supply: Supply) -> Hookup:
    name = _technology(item)
    width = 2 if name == "1PH PH-PH" else int(name[0]) if name else end.phase_count or 3
    phases = supply.taken(item, end, width)
    # A star with no neutral draws as a delta does. So does a general or MV load by default.
    is_between = name.endswith(("-D", "-Y", "PH-PH")) if name else item.is_a("ElmLod", "ElmLodmv")
    return Hookup(end.bus, phases, is_between and len(phases) > 1)


def _technology(item: Item) -> str:
    """Empty if the export does not say."""
    if item.is_a("ElmSym", "ElmAsm", "ElmXnet"):
        return ""
    kind = item.link("typ_id")
    if item.is_a("ElmShnt"):
        holder, attribute, by_number = item, "ctech", _OF_SHUNTS
    elif item.is_a("ElmGenstat", "ElmPvsys"):
        holder, attribute, by_number = item, "phtech", _OF_GENERATORS
    else:
        holder, attribute, by_number = item if item.has("phtech") or kind is None else kind, "phtech", _OF_LOADS
    written = holder.text(attribute).replace("'", "").upper()
    if not written or written[:3] in ("1PH", "2PH", "3PH"):
        return written
    if holder.whole(attribute) not in by_number:
        raise holder.impossible(attribute, f"0 ... {max(by_number)}")
    return by_number[holder.whole(attribute)]
