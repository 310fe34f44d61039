"""Laterals, single-phase transformers and single-phase MV customers, moved to other phases of their pole.

A move adds the phase currents Δ to each branch b on the way to the source, and so saves

    −Σ (2·Re(Δᴴ·R_b·I_b) + Δᴴ·R_b·Δ)

where I_b are the branch's currents and R_b its phase resistance matrix. Two moves save 2·Re(Δᵢᴴ·ΣR_b·Δⱼ) less together
than apart, over the branches that they share.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache, reduce

import numpy as np

from gridloss.analyses.works.method.flows import Flows
from gridloss.analyses.works.method.kinds.phases.movable import Movable, currents, find_movable
from gridloss.analyses.works.method.kinds.phases.moving import move
from gridloss.analyses.works.method.sets import Options, best_sets
from gridloss.analyses.works.method.state import State
from gridloss.analyses.works.method.work import Key, Saving, Terms, Work
from gridloss.demand.feeder import Feeder
from gridloss.flow.nodes import SEQUENCE
from gridloss.network.phases import LETTERS
from gridloss.network.turning import turned_phases
from gridloss.text import Text

# The search keeps the moves that change the loss most, either way: one that adds to it may make room for another.
MOST_MOVES_TRIED = 240


def propose(state: State, terms: Terms, done: Sequence[Work], refused: Collection[Key]) -> list[Work]:
    """The moves of the best set that pay alone. If none does, the whole set is one work."""
    moved = [
        site for work in done if work.kind == "phases" and state.feeder.name in work.feeders for site in work.sites
    ]
    most = terms.settings.phases.max_moves - len(moved)
    movable = find_movable(state.feeder, terms, moved) if most > 0 else []
    if not movable:
        return []
    flows = Flows(state, terms)
    options = _options(flows, movable)

    def works_of(members: Sequence[int]) -> list[Work]:
        works = [options.work(member) for member in members]
        alone = [work for work in works if terms.is_worthwhile(work.estimate, work.cost, state.least_kwh)]
        if alone or len(works) == 1:
            return alone or works
        together = sum(options.interaction(one)[other] for one in members for other in members if one < other)
        return [_as_one(works, together / flows.worth_by_hour().sum(), terms.hours)]

    sets = best_sets(options, most, terms.budget, refused, flows.trials)
    sets = [members for members in sets if works_of(members)[0].key not in refused]
    return works_of(flows.best_by_flow(options, sets)) if sets else []


def _options(flows: Flows, movable: list[Movable]) -> Options:
    """Each movable element with each turn whose phases reach its pole."""
    terms, worth = flows.terms, flows.worth_by_hour()
    moves = [
        (number, turn)
        for number, each in enumerate(movable)
        for turn in (1, 2)
        if set(turned_phases(each.phases, turn)) <= set(LETTERS[flows.mask[each.pole]])
    ]
    drawn = currents(flows, movable)
    change = np.array([np.roll(drawn[each], turn, axis=0) * SEQUENCE[turn] - drawn[each] for each, turn in moves])
    pole = np.array([movable[each].pole for each, _ in moves])

    # Unbalance is followed up to the first transformer, whose own loss counts.
    is_upstream, starts_zone = flows.on_way_to(pole), flows.fed_by("transformer")
    zone = flows.tree.nearest(starts_zone | (flows.tree.parent < 0))
    drop = np.zeros_like(flows.amps)
    drop[is_upstream] = flows.ohm[is_upstream].real @ flows.amps[is_upstream]
    ohm, drop = (flows.from_source(np.add, values, is_upstream & ~starts_zone) for values in (flows.ohm.real, drop))
    saved_kw = -(change.conj() * (2 * drop[pole] + ohm[pole] @ change)).real.sum(axis=1) / 1000

    kept = np.sort(np.argsort(-np.abs(saved_kw @ worth), kind="stable")[:MOST_MOVES_TRIED])
    change, pole, saved_kw = change[kept], pole[kept], saved_kw[kept]
    element = np.array(moves)[kept, 0]
    cost = terms.settings.phases.cost_per_move or 0.0

    @cache
    def interaction(option: int) -> np.ndarray:
        parting = flows.tree.nearest(flows.on_way_to([pole[option]]))[pole]
        shared = ohm[parting] * (zone[pole] == zone[pole[option]])[:, None, None]
        saved = -2 * (change.conj() * (shared @ change[option])).real.sum(axis=1) @ worth / 1000
        is_nested = [movable[element[option]].overlaps(movable[other]) for other in element]
        return np.where(is_nested, -np.inf, saved)

    @cache
    def work(option: int) -> Work:
        estimate = Saving(*map(float, flows.hours.saving(saved_kw[option])))
        return move(flows.state.feeder, terms, movable[element[option]], moves[kept[option]][1], estimate, cost)

    # Without prices, the least saving stands for the trouble of a move, which keeps them few.
    gain = saved_kw @ worth - (cost if terms.settings.prices else flows.state.least_kwh)
    return Options(gain, np.full(len(gain), cost), element, interaction, work)


def _as_one(works: list[Work], more_kw: float, hours: int) -> Work:
    """`more_kw` is what they save together, on average, beyond what each does alone."""

    def change(feeder: Feeder) -> Feeder:
        return reduce(lambda changed, work: work.change(changed) if work.change else changed, works, feeder)

    kwh, kw = np.sum([work.estimate for work in works], axis=0)
    return replace(
        works[0],
        element=", ".join(work.element for work in works),
        action=Text("; ".join(work.action.en for work in works), "; ".join(work.action.es for work in works)),
        sites=tuple(site for work in works for site in work.sites),
        edits=tuple(edit for work in works for edit in work.edits),
        estimate=Saving(kwh + more_kw * hours, kw + more_kw),
        cost=sum(work.cost for work in works),
        quantity=len(works),
        change=change,
        assumes=tuple(dict.fromkeys(assumed for work in works for assumed in work.assumes)),
    )
