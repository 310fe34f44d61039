"""What can be opened and closed: the operable branches, and the ties that lead from one supplied bus to another."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.analyses.works.method.state import State
from gridloss.analyses.works.method.work import Site, Terms, Work
from gridloss.flow.passive import line_matrices
from gridloss.network.pandapower.adopt import SWITCH_AT
from gridloss.network.phases import ABC, masks
from gridloss.network.schema import BUS_COLUMNS, LAYER_OF, Net
from gridloss.network.tree import bus_positions

# The column that an edit sets in each layer, and its value when the element is open.
OPEN_AS = {"lines": ("normally_open", True), "switches": ("closed", False)}
_SAME_VOLTAGE = 0.01


class End(NamedTuple):
    """A supplied bus, by its position in its feeder's net."""

    feeder: str
    bus: int


class Tie(NamedTuple):
    """It conducts once all its `sites` are closed. `phases` is a mask, which is only a bound unless `is_stated`."""

    ends: tuple[End, End]
    sites: tuple[Site, ...]
    ohm: np.ndarray
    phases: int
    is_stated: bool
    rated_a: float


class Switchgear:
    """Which elements are open by the data or the plan, and which may be moved.

    `any_line` is true if the network lists no closed switch, so that any line is taken as one that can be opened.
    """

    def __init__(self, states: Mapping[str, State], terms: Terms, done: Sequence[Work]) -> None:
        lines, switches = terms.layers["lines"], terms.layers["switches"]
        is_open = _flag(lines, "normally_open", otherwise=False)
        # An edit names a line as it was drawn, though it is split where others end on it.
        self.drawn_id = dict(zip(lines["id"], lines.get("drawn_id", lines["id"]).fillna(lines["id"]), strict=True))
        self._pieces = Counter(self.drawn_id.values())
        self._is_open = {
            "lines": dict(zip(self.drawn_id.values(), is_open, strict=True)),
            "switches": dict(zip(switches["id"], ~switches["closed"].to_numpy(bool), strict=True)),
        }
        for edit in (edit for work in done if work.kind == "switching" for edit in work.edits):
            column, when_open = OPEN_AS[edit.layer]
            self._is_open[edit.layer][edit.where["id"]] = edit.set[column] == when_open
        of_lines = (state.feeder.net["line"].filter(SWITCH_AT.values()) for state in states.values())
        self.any_line = not (
            switches["closed"].any()
            or (_flag(lines, "operable", otherwise=False) & ~is_open).any()
            or any(named.notna().any(axis=None) for named in of_lines)
            or len(self._is_open["switches"]) > len(switches)
        )

    def site(self, table: str, name: str) -> Site:
        return Site(LAYER_OF[table], self.drawn_id.get(name, name) if table == "line" else name)

    def is_open(self, site: Site) -> bool:
        """A model's layers leave out its open lines, and the switches at the ends of its closed ones."""
        return self._is_open[site.layer].get(site.id, site.layer == "lines")

    def openers(self, frame: pd.DataFrame, table: str) -> list[Site | None]:
        """For each closed line or switch, what opens it, if anything may."""
        if table == "switch":
            return [
                Site("switches", name) if may else None
                for name, may in zip(frame["name"], may_move(frame), strict=True)
            ]
        switch = frame.reindex(columns=list(SWITCH_AT.values())).to_numpy(object)
        by_itself = _flag(frame, "operable", otherwise=self.any_line)
        is_allowed = _flag(frame, "operable", otherwise=True)
        sites: list[Site | None] = []
        for row, name in enumerate(frame["name"]):
            named = sorted(each for each in switch[row] if isinstance(each, str))
            own = self.site(table, name)
            if named and is_allowed[row]:
                sites.append(Site("switches", named[0]))
            else:
                # Opening a split line would cut off whatever hangs between its pieces.
                sites.append(own if by_itself[row] and self._pieces[own.id] <= 1 else None)
        return sites


def may_move(frame: pd.DataFrame) -> np.ndarray:
    """Of lines or switches: as `operable` says, or else all but fuses and the heads of feeders."""
    described = frame.reindex(columns=["device", "head_of"])
    usual = (described["device"] != "fuse") & described["head_of"].isna()
    return np.where(usual, _flag(frame, "operable", otherwise=True), _flag(frame, "operable", otherwise=False))


def _flag(frame: pd.DataFrame, column: str, otherwise: bool) -> np.ndarray:
    return frame.reindex(columns=[column])[column].astype("boolean").to_numpy(bool, na_value=otherwise)


class _Link(NamedTuple):
    """A line or switch that carries nothing, between two buses by name. It has a `site` if it must be closed."""

    buses: tuple[str, str]
    site: Site | None
    ohm: np.ndarray
    phases: int
    is_stated: bool
    rated_a: float


def find_ties(states: Mapping[str, State], gear: Switchgear) -> list[Tie]:
    """Each way, through open elements and dead ones, between two supplied buses of like voltage and wiring."""
    nets = {name: state.feeder.net for name, state in states.items()}
    links = [link for net in nets.values() for table in ("line", "switch") for link in _idle(net, table, gear)]
    named = {name for link in links for name in link.buses}
    supplied = {}
    for feeder, net in nets.items():
        bus = net["bus"]
        for position in np.flatnonzero(bus["in_service"] & bus["name"].isin(named)).tolist():
            supplied[bus["name"].iat[position]] = End(feeder, position)
    ties = []
    for (first, second), chain in _chains(links, supplied):
        sites = tuple(sorted({link.site for link in chain if link.site}))
        ends = supplied[first], supplied[second]
        ohm = np.sum([link.ohm for link in chain], axis=0)
        if sites and np.isfinite(ohm).all() and _are_alike(*(nets[end.feeder]["bus"].iloc[end.bus] for end in ends)):
            phases = int(np.bitwise_and.reduce([link.phases for link in chain]))
            is_stated = any(link.is_stated for link in chain)
            ties.append(Tie(ends, sites, ohm, phases, is_stated, min(link.rated_a for link in chain)))
    return sorted(ties, key=lambda tie: tie.sites)


def _idle(net: Net, table: str, gear: Switchgear) -> Iterator[_Link]:
    """Not those that may not be moved, nor those that gridloss itself opened to end a loop."""
    bus, frame = net["bus"], net[table]
    ends = np.column_stack([bus_positions(net, table, column) for column in BUS_COLUMNS[table]])
    is_live = bus["in_service"].to_numpy(bool)[ends]
    rows = np.flatnonzero(~(frame["in_service" if table == "line" else "closed"].to_numpy(bool) & is_live.all(axis=1)))
    if not len(rows):
        return
    frame, ohm = frame.iloc[rows], np.zeros((len(rows), 3, 3), complex)
    phases = np.zeros(len(rows), int)
    if table == "line":
        ohm, phases = line_matrices(frame, net["f_hz"])[0], masks(frame["phases"])
    may, amps = may_move(frame), rated_a(frame)
    for at, row in enumerate(rows):
        site = gear.site(table, frame["name"].iat[at])
        is_open = gear.is_open(site)
        if may[at] if is_open else not is_live[row].any():
            first, second = bus["name"].to_numpy()[ends[row]]
            yield _Link(
                (first, second), site if is_open else None, ohm[at], phases[at] or ABC, phases[at] > 0, amps[at]
            )


def rated_a(frame: pd.DataFrame) -> np.ndarray:
    """Of lines or switches. Infinite where it is not known."""
    amps = 1000 * frame["max_i_ka"] if "max_i_ka" in frame else frame.reindex(columns=["rated_a"])["rated_a"]
    return amps.astype(float).where(amps > 0, np.inf).to_numpy()


def _chains(links: list[_Link], supplied: Mapping[str, End]) -> Iterator[tuple[tuple[str, str], list[_Link]]]:
    """The runs of links that lead from one supplied bus to another. Dead ends are left out, and so are forks."""
    at_bus: dict[str, set[int]] = defaultdict(set)
    for number, link in enumerate(links):
        for name in link.buses:
            at_bus[name].add(number)
    tips = [name for name in at_bus if name not in supplied]
    while tips:
        name = tips.pop()
        if name not in supplied and len(at_bus[name]) == 1:
            (number,) = at_bus[name]
            for other in links[number].buses:
                at_bus[other].discard(number)
                tips.append(other)
    for start in sorted(supplied):
        for number in at_bus[start]:
            chain, name = [], start
            while True:
                chain.append(links[number])
                first, second = links[number].buses
                name = second if name == first else first
                if name in supplied or len(at_bus[name]) != 2:
                    break
                (number,) = at_bus[name] - {number}
            if name in supplied and start < name:
                yield (start, name), chain


def _are_alike(first: pd.Series, second: pd.Series) -> bool:
    """On LV, only three-phase circuits with a neutral are tied."""
    if first["level"] == "lv" and not first["system"] == second["system"] == "wye":
        return False
    return first["system"] == second["system"] and abs(first["vn_kv"] / second["vn_kv"] - 1) < _SAME_VOLTAGE
