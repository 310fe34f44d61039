"""A larger conductor on a run of spans. A span that loses E saves about E·(1 − R_new/R_old).

A run is a chain of spans with one conductor and the same phases. It ends at a junction, unless one branch takes nearly
all its current on. The work is the stretch of the run that gains most.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.analyses.works.method.state import State
from gridloss.analyses.works.method.work import Key, Saving, Site, Terms, Work
from gridloss.catalogue.conductors import Conductors
from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings
from gridloss.network.parameters import LINE_COLUMNS, constants_of
from gridloss.network.schema import Net
from gridloss.network.tree import BRANCH_TABLES, find_tree
from gridloss.text import Text

CATALOGUE_SIZES = {
    "mv": ("ACSR 2", "ACSR 1/0", "ACSR 4/0", "ACSR 336.4", "ACSR 477"),
    "lv": ("AAC 2", "AAC 1/0", "AAC 4/0", "AAC 336.4"),
}
# A run passes a junction while the square of its current stays above this share of that in its first span.
THROUGH_JUNCTION = 0.5
# A conductor is larger if its resistance is under this share of the old one's.
LARGER = 0.9
_ALTERNATIVES = 4
_LINE, _TRAFO = map(BRANCH_TABLES.index, ("line", "trafo"))
_ACTION = Text(
    "Replace {old} with {new} on {km:,.2f} km, from node {first} to node {last}",
    "Reemplazar {old} por {new} en {km:,.2f} km, del nodo {first} al nodo {last}",
)


class _Conductor(NamedTuple):
    name: str
    r_ohm_km: float
    max_a: float
    cost_per_km: float
    is_usual: bool = True  # listed in the study or used in the network, and not only in the catalogue


class _Stretch(NamedTuple):
    gain: float
    rows: np.ndarray
    conductor: _Conductor


def propose(state: State, terms: Terms, done: Sequence[Work], refused: Collection[Key]) -> list[Work]:
    changed = {site.id for work in done if work.kind == "conductors" for site in work.sites}
    spans = _Spans(state, terms)
    if "conductors" not in terms.kept:
        terms.kept["conductors"] = {level: _options(terms, level, spans.net["f_hz"]) for level in CATALOGUE_SIZES}
    options = terms.kept["conductors"]
    by_run = [spans.stretches(run, options[spans.level[run[0]]]) for run in spans.runs(changed)]
    by_run = sorted(filter(None, by_run), key=lambda stretches: -stretches[0].gain)
    works = []
    for stretches in by_run[: 2 * terms.settings.max_works]:
        allowed = (work for work in map(spans.work, stretches) if work.key not in refused)
        works += [work for _, work in zip(range(_ALTERNATIVES), allowed, strict=False)]
    return works


def _options(terms: Terms, level: str, f_hz: float) -> list[_Conductor]:
    listed = terms.settings.conductors.options
    costs = {option.conductor: option.cost_per_km or 0.0 for option in listed if option.level == level}
    usual = list(costs)
    if not listed:
        lines = terms.layers["lines"]
        usual = sorted(lines["conductor"][lines["level"] == level].dropna().unique())
    names = dict.fromkeys([*usual, *(() if listed else CATALOGUE_SIZES[level])])
    known = Conductors(terms.layers["conductors"], f_hz, Findings())
    found = {name: known.find_quietly(name, level) for name in names}
    return [
        _Conductor(name, wire.r_ohm_km, wire.max_a, costs.get(name, 0.0), name in usual)
        for name, wire in found.items()
        if wire and wire.r_ohm_km > 0
    ]


class _Spans:
    """Arrays by row of the feeder's lines."""

    def __init__(self, state: State, terms: Terms) -> None:
        self.state = state
        self.terms = terms
        self.net = state.feeder.net
        self.tree = find_tree(self.net)
        line = self.net["line"]
        self.name, self.level, self.phases = (line[column].to_numpy() for column in ("name", "level", "phases"))
        self.km, self.r_ohm_km = line["length_km"].to_numpy(float), line["r_ohm_per_km"].to_numpy(float)
        self.max_a = line["max_i_ka"].to_numpy(float) * 1000
        self.loss_kwh = state.period.elements["line"]["loss_kwh"].to_numpy()
        self.loss_kw = state.elements_at_peak(terms)["line"]["loss_kwh"].to_numpy()
        # Off three phases, the return takes its part of the loss, and stays as it is.
        with_return = (2 * self.r_ohm_km + line["r0_ohm_per_km"].to_numpy(float)) / 3
        is_on_mv_return = (self.phases != "ABC") & (self.level == "mv")
        self.losing_ohm_km = np.where(is_on_mv_return, np.fmax(with_return, self.r_ohm_km), self.r_ohm_km)
        self.bus = np.full(len(line), -1)
        buses, rows = self.tree.fed_through("line")
        self.bus[rows] = buses
        # An edit changes all the pieces of a line that was drawn as one.
        pieces = terms.layers["lines"].reindex(columns=["id", "drawn_id"]).dropna().set_index("id")["drawn_id"]
        self.drawn = pd.factorize(line["name"].map(pieces).fillna(line["name"]))[0]

    def runs(self, changed: Collection[str]) -> Iterator[np.ndarray]:
        """The rows of each run, from the source's side, if its whole loss is not too small."""
        tree = self.tree
        is_open = np.isin(self.level, list(CATALOGUE_SIZES)) & (self.r_ohm_km > 0)
        is_open &= ~self.net["line"]["name"].isin(changed).to_numpy()
        buses = tree.order[tree.table[tree.order] == _LINE]
        buses = buses[self.level[tree.row[buses]] != "drop"]
        rows = tree.row[buses]
        ends = tree.nearest((tree.table == _LINE) | (tree.table == _TRAFO))[tree.parent[buses]]
        above = np.where((ends >= 0) & (tree.table[ends] == _LINE), tree.row[ends], -1)
        ohm = self.losing_ohm_km * self.km
        squared = np.divide(self.loss_kwh, ohm, out=np.zeros(len(ohm)), where=ohm > 0)
        heaviest = np.zeros(len(ohm) + 1)
        np.maximum.at(heaviest, above, squared[rows])
        is_alike = (above >= 0) & (self.phases[rows] == self.phases[above]) & (self.level[rows] == self.level[above])
        is_alike &= np.isclose(self.r_ohm_km[rows], self.r_ohm_km[above]) & (squared[rows] == heaviest[above])
        is_alone = np.bincount(above + 1)[above + 1] == 1

        runs: list[list[int]] = []
        ending_at: dict[int, list[int]] = {}
        for row, before, alike, alone in zip(
            *(each.tolist() for each in (rows, above, is_alike, is_alone)), strict=True
        ):
            if not is_open[row]:
                continue
            run = ending_at.pop(before, None) if alike else None
            if run is None or not (alone or squared[row] >= THROUGH_JUNCTION * squared[run[0]]):
                run = []
                runs.append(run)
            run.append(row)
            ending_at[row] = run
        return (np.array(run) for run in runs if self.loss_kwh[run].sum() >= self.state.least_kwh)

    def stretches(self, run: np.ndarray, options: list[_Conductor]) -> list[_Stretch]:
        """For each conductor that may replace the run's, the stretch that gains most with it. The best comes first."""
        terms, found = self.terms, []
        for conductor in self._larger(run[0], options):
            saving, cost = self._saving(run, conductor), self._cost(run, conductor)
            gain = np.asarray(terms.net_worth(saving, cost))  # type: ignore[arg-type]
            if terms.settings.prices is None:
                gain = gain - self.km[run] * terms.settings.conductors.min_kwh_per_km / terms.periods_in_year
            gained, spent = (np.append(0, np.cumsum(values)) for values in (gain, cost))
            # From each span to each later one.
            totals = np.triu(np.where(spent - spent[:, None] <= terms.budget, gained - gained[:, None], 0))
            first, end = np.unravel_index(totals.argmax(), totals.shape)
            if totals[first, end] > 0:
                found.append(_Stretch(totals[first, end], run[first:end], conductor))
        return sorted(found, key=lambda stretch: -stretch.gain)

    def _larger(self, row: int, options: list[_Conductor]) -> list[_Conductor]:
        settings, old = self.terms.settings, self.r_ohm_km[row]
        larger = [each for each in options if each.r_ohm_km < LARGER * old and not each.max_a < self.max_a[row]]
        # A GIS may have several names for one conductor.
        larger = list({(each.r_ohm_km, each.cost_per_km): each for each in reversed(larger)}.values())
        if settings.prices:
            return larger
        near = [each for each in larger if each.r_ohm_km * settings.conductors.max_growth >= old]
        if settings.conductors.options and larger:
            return near or [max(larger, key=lambda each: each.r_ohm_km)]
        return [each for each in near if each.is_usual] or near

    def _saving(self, rows: np.ndarray, conductor: _Conductor) -> Saving:
        share = (self.r_ohm_km[rows] - conductor.r_ohm_km) / self.losing_ohm_km[rows]
        return Saving(self.loss_kwh[rows] * share, self.loss_kw[rows] * share)

    def _cost(self, rows: np.ndarray, conductor: _Conductor) -> np.ndarray:
        wires = np.array([len(phases) for phases in self.phases[rows]])
        return conductor.cost_per_km * self.km[rows] * wires / 3

    def work(self, stretch: _Stretch) -> Work:
        terms, conductor, line = self.terms, stretch.conductor, self.net["line"]
        pieces = np.flatnonzero(np.isin(self.drawn, self.drawn[stretch.rows]) & (self.bus >= 0))
        rows = np.array(list(dict.fromkeys([*stretch.rows, *pieces])))
        first, last = stretch.rows[[0, -1]]
        nodes, km = self.net["bus"]["name"].to_numpy(), float(self.km[rows].sum())
        old = line["conductor"].iat[first]
        new: Text | str = conductor.name
        if pd.isna(old):  # a model's conductors then have only the names that its reader gave them
            new = Text("{name} ({r:.3f} Ω/km)", "{name} ({r:.3f} Ω/km)").fill(name=new, r=conductor.r_ohm_km)
            old = Text("{r:.3f} Ω/km", "{r:.3f} Ω/km").fill(r=self.r_ohm_km[first])
        ends = {"first": nodes[self.tree.parent[self.bus[first]]], "last": nodes[self.bus[last]]}
        is_guessed = "conductor_source" in line and line["conductor_source"].iat[first] == "guessed"
        return Work(
            kind="conductors",
            feeders=(self.state.feeder.name,),
            element=str(self.name[first]),
            action=_ACTION.fill(old=old, new=new, km=km, **ends),
            sites=tuple(Site("lines", name) for name in self.name[rows]),
            edits=tuple(terms.edits_setting("lines", self.name[rows], {"conductor": conductor.name})),
            estimate=Saving(*(float(np.sum(each)) for each in self._saving(rows, conductor))),
            cost=float(self._cost(rows, conductor).sum()),
            quantity=km,
            change=None if terms.is_model else partial(_with_conductor, rows=rows, name=conductor.name, terms=terms),
            assumes=("conductor",) * (is_guessed or old in terms.default_conductors),
        )


def _with_conductor(feeder: Feeder, rows: np.ndarray, name: str, terms: Terms) -> Feeder:
    net: Net = {**feeder.net, "line": feeder.net["line"].copy()}
    line, layer = net["line"], terms.layers["lines"]
    labels = line.index[rows]
    line.loc[labels, "conductor"] = name
    stated = layer[layer["id"].isin(line["name"][labels])].filter(["id", "temperature_c", "earth_ohm_m"])
    described = line.loc[labels].join(stated.set_index("id"), on="name")
    wires = terms.layers["conductors"]
    if name in wires["id"].to_numpy() and described["neutral"].isna().all():  # reading the others takes time
        wires = wires[wires["id"] == name]
    constants = constants_of(described, {**terms.layers, "conductors": wires}, net["f_hz"], Findings())
    for theirs, ours in LINE_COLUMNS.items():
        line.loc[labels, ours] = constants[theirs]
    line.loc[labels, "max_i_ka"] = constants["max_a"] / 1000
    return replace(feeder, net=net)
