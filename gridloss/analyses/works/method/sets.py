"""The best few of many options whose gains do not add up, as with banks on one feeder.

A loss is quadratic in the currents, so a set gains Σ gainᵢ + Σ interactionᵢⱼ, over its members and their pairs.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gridloss.analyses.works.method.work import Key, Work

Set = tuple[int, ...]

# How many sets of each size are grown further: fewer as the options grow in number. A small case has no more sets
# than that, and so is enumerated.
_WIDEST, _NARROWEST, _CELLS = 300, 12, 600_000
_NEIGHBOURS = 6


@dataclass(frozen=True)
class Options:
    """Arrays by option. `gain` is net of what it costs, and a set has at most one option of each `group`.

    `interaction(i)` is what each option adds to its own gain beside option i, and `work(i)` makes its work.
    `refused_with(i)` marks those that would be refused if option i is.
    """

    gain: np.ndarray
    cost: np.ndarray
    group: np.ndarray
    interaction: Callable[[int], np.ndarray]
    work: Callable[[int], Work]
    refused_with: Callable[[int], np.ndarray] | None = None


def best_sets(options: Options, most: int, budget: float, refused: Collection[Key], count: int) -> list[Set]:
    """Up to `count` sets of at most `most` options, the best first. None has a work that was refused."""
    gain = options.gain.copy()
    while True:
        search = _Search(options, gain, budget)
        sets = search.run(most)[:count]
        banned = [option for option in set().union(*sets) if refused and options.work(option).key in refused]
        if not banned:
            return sets
        for option in banned:
            gain[options.refused_with(option) if options.refused_with else option] = -np.inf


class _Search:
    """A beam search, after which the best set of each size exchanges members while that helps."""

    def __init__(self, options: Options, gain: np.ndarray, budget: float) -> None:
        self.options = options
        self.gain = gain
        self.budget = budget
        self.width = int(np.clip(_CELLS // max(len(gain), 1), _NARROWEST, _WIDEST))
        self.beside = lru_cache(4 * self.width)(self._beside)
        self.found: dict[Set, float] = {}

    def run(self, most: int) -> list[Set]:
        beam: list[Set] = [()]
        for _ in range(most):
            beam = self._grown(beam, self.width)
            if not beam:
                break
            improved = self._improved(beam[0])
            beam = list(dict.fromkeys([improved, *beam]))
        return sorted((each for each, gain in self.found.items() if gain > 0), key=lambda each: -self.found[each])

    def _beside(self, option: int) -> np.ndarray:
        is_rival = self.options.group == self.options.group[option]
        return np.where(is_rival, -np.inf, self.options.interaction(option))

    def _totals(self, members: Set) -> np.ndarray:
        """The gain of the set with each further option."""
        margin, total = self.gain, 0.0
        for member in members:
            total += margin[member]
            margin = margin + self.beside(member)
        left = self.budget - self.options.cost[list(members)].sum()
        return np.where(self.options.cost > left, -np.inf, total + margin)

    def _grown(self, sets: list[Set], count: int) -> list[Set]:
        """The best `count` sets that add one option to one of those."""
        totals = np.array([self._totals(members) for members in sets]).ravel()
        # A set is reached once from each of its members.
        enough = min(count * (len(sets[0]) + 1), len(totals))
        best = np.argpartition(-totals, enough - 1)[:enough] if enough else np.zeros(0, int)
        grown: dict[Set, float] = {}
        for cell in best[np.lexsort((best, -totals[best]))].tolist():
            row, option = divmod(cell, len(self.gain))
            if len(grown) < count and np.isfinite(totals[cell]):
                grown[tuple(sorted((*sets[row], option)))] = float(totals[cell])
        self.found |= grown
        return list(grown)

    def _improved(self, members: Set) -> Set:
        while True:
            fewer = [members[:gone] + members[gone + 1 :] for gone in range(len(members))]
            best = self._grown(fewer, _NEIGHBOURS * len(members))[0]
            if self.found[best] <= self.found[members] + 1e-9 * abs(self.found[members]):
                return members
            members = best
