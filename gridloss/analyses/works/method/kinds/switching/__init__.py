"""Open points: which operable switches to close and open, within feeders and between them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy
from itertools import tee
from weakref import WeakKeyDictionary, ref

import numpy as np

from gridloss.analyses.works.method.flows import Flows
from gridloss.analyses.works.method.hours import Hours
from gridloss.analyses.works.method.kinds.switching.grid import Reduced, reduced
from gridloss.analyses.works.method.kinds.switching.search import STARTS, Exchange, best_state, cost_of, solved, way_to
from gridloss.analyses.works.method.kinds.switching.sweeps import Grid
from gridloss.analyses.works.method.kinds.switching.ties import OPEN_AS, Switchgear, Tie, find_ties
from gridloss.analyses.works.method.state import State, hours_of
from gridloss.analyses.works.method.work import Key, Saving, Site, Terms, Work
from gridloss.network.graphs import components
from gridloss.settings.network import Edit
from gridloss.text import Text

# With no price, an operation still costs this share of the loss, so that of equal states the nearest is taken.
_TROUBLE = 2e-7
# So many of the states on the way to the best are offered too, should the period's flow refuse it.
_MOST_FALLBACKS = 3
_MOST_SEARCHES = 4

# What was found for a group of feeders, for as long as the first of them stays as it is: a search takes seconds.
_found: WeakKeyDictionary[State, tuple[object, Iterator[list[Work]]]] = WeakKeyDictionary()


def propose(states: Mapping[str, State], terms: Terms, done: Sequence[Work], refused: Collection[Key]) -> list[Work]:
    """For each group of feeders that ties join, all the operations that lead to its best open points, as one work."""
    gear = Switchgear(states, terms, done)
    switched = {name for work in done if work.kind == "switching" for name in work.feeders}
    works = []
    for names, ties in _groups(sorted(states), find_ties(states, gear)):
        group = [states[name] for name in names]
        asked = (list(map(ref, group)), terms.settings, terms.budget)
        if group[0] not in _found or _found[group[0]][0] != asked:
            hours = hours_of(group, terms.peak)
            model = reduced({name: Flows(states[name], terms, hours) for name in names}, ties, gear)
            # Once the best has been sought from several starts, what is left to find is near.
            starts = STARTS if switched.isdisjoint(names) else 1
            _found[group[0]] = asked, tee(_searches(model, hours, terms, gear.any_line, starts), 1)[0]
        left = ([work for work in found if work.key not in refused] for found in copy(_found[group[0]][1]))
        works += next(filter(None, left), [])
    return works


def _groups(names: list[str], ties: list[Tie]) -> Iterator[tuple[list[str], list[Tie]]]:
    ends = np.array([[names.index(end.feeder) for end in tie.ends] for tie in ties], int).reshape(-1, 2)
    group = components(ends[:, 0], ends[:, 1], len(names))
    for number in np.unique(group[ends]):
        own = [tie for tie, (first, _) in zip(ties, ends, strict=True) if group[first] == number]
        yield [name for name, of in zip(names, group, strict=True) if of == number], own


def _searches(model: Reduced, hours: Hours, terms: Terms, any_line: bool, starts: int) -> Iterator[list[Work]]:
    """The work that reaches the best state, and some that go part of the way. Then again, barring their first step."""
    each = (terms.settings.switching.cost_per_operation or 0) if terms.settings.prices else 0
    by_unit = hours.saving(model.watts_to_kw.T)
    grid = _priced(model.grid._replace(worth=np.array(terms.worth(by_unit))), each, terms.budget)
    if not 0 < grid.penalty < np.inf:
        return
    today = _losses(grid, by_unit, grid.was_closed)
    as_it_is = cost_of(grid, solved(grid, grid.was_closed))

    def work(steps: list[Exchange], closed: np.ndarray) -> Work:
        moves = [(site, is_opened) for step in steps for is_opened, at in enumerate(step) for site in model.sites[at]]
        is_assumed = any_line and any(site.layer == "lines" for site, is_opened in moves if is_opened)
        return Work(
            kind="switching",
            feeders=tuple(sorted(set(model.feeders[np.ravel(steps)].ravel()))),
            element=", ".join(site.id for site, _ in moves),
            action=_action(steps, model.sites),
            sites=tuple(site for site, _ in moves),
            edits=tuple(_edit(site, bool(is_opened)) for site, is_opened in moves),
            estimate=Saving(*(today - _losses(grid, by_unit, closed)).tolist()),
            cost=each * len(moves),
            quantity=len(moves),
            assumes=("switch_assumed",) if is_assumed else (),
        )

    for _ in range(_MOST_SEARCHES):
        way = list(way_to(grid, best_state(grid, starts)))
        if not way:
            return
        steps = [step for step, _ in way]
        lengths = np.unique(np.geomspace(1, len(way), _MOST_FALLBACKS + 1).round().astype(int))[::-1]
        parts = [(steps[:length], way[length - 1][1]) for length in lengths]
        yield [work(part, closed) for part, closed in parts if cost_of(grid, solved(grid, closed)) < as_it_is]
        grid.operations[steps[0].opened] = 0


def _priced(grid: Grid, each: float, budget: float) -> Grid:
    """`each` is what an operation costs."""
    loss = float(solved(grid, grid.was_closed).cost.sum())
    trouble = _TROUBLE * loss * np.linspace(1, 2, len(grid.price))
    most = int(min(grid.most_operations, budget / each)) if each else grid.most_operations
    return grid._replace(price=grid.operations * (each + trouble), penalty=10 * loss, most_operations=most)


def _losses(grid: Grid, by_unit: Saving, closed: np.ndarray) -> np.ndarray:
    """The kWh and the kW that the quick flow loses in that state."""
    return np.array([solved(grid._replace(worth=np.array(worth)), closed).cost.sum() for worth in by_unit])


def _action(steps: list[Exchange], sites: list[tuple[Site, ...]]) -> Text:
    pairs = [[", ".join(site.id for site in sites[branch]) for branch in step] for step in steps]
    english = "; ".join(f"close {closed} and open {opened}" for closed, opened in pairs)
    spanish = "; ".join(f"cerrar {closed} y abrir {opened}" for closed, opened in pairs)
    return Text(english[0].upper() + english[1:], spanish[0].upper() + spanish[1:])


def _edit(site: Site, is_opened: bool) -> Edit:
    column, when_open = OPEN_AS[site.layer]
    return Edit(layer=site.layer, where={"id": site.id}, set={column: is_opened == when_open})
