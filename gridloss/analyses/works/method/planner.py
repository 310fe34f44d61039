"""Builds the plan one work at a time: the kinds propose, and the whole period's flow decides."""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from gridloss.analyses.works.method import limits
from gridloss.analyses.works.method.budget import best_set
from gridloss.analyses.works.method.kinds import ACROSS_FEEDERS, APART, ON_ONE_FEEDER
from gridloss.analyses.works.method.state import State
from gridloss.analyses.works.method.work import Key, Saving, Site, Terms, Work
from gridloss.demand.feeder import Feeder
from gridloss.demand.held import with_held_loads
from gridloss.settings.network import Edit

# The feeders with those edits, by name. None if the edits make a network that cannot be run as it stands.
Rebuild = Callable[[Sequence[Edit]], Mapping[str, Feeder] | None]

# Estimates are raised, so that a work which may be better than a confirmed one is tried before that one is taken:
# much while nothing is known of a kind's estimates on a feeder, and little once one has been confirmed.
FIRST_DOUBT, DOUBT = 1.25, 1.03
# A feeder gets so many flows of the period for each work that it may have, and so many more.
FLOWS_PER_WORK, SPARE_FLOWS = 2, 10
MOST_COMPARED = 4
# Estimates are made again before they are used, once works have saved this share of their feeder's loss.
OUTDATED = 0.02
# The best set is sought among the leading works and their alternatives.
LEADING = 100
# The edits must save what the plan says within this share, plus the flow's own precision as a share of the loss.
AGREEMENT, PRECISION = 1e-3, 2e-6


class Chosen(NamedTuple):
    work: Work
    saving: Saving


class Refusal(NamedTuple):
    """`reason` is a key of `results.REASONS`, and `at` the element that breaks a limit."""

    work: Work
    saving: Saving
    reason: str
    at: str = ""


@dataclass
class Plan:
    """`flows` counts each feeder's flows of the period. `cut_short` names the feeders that may have more works."""

    before: Mapping[str, State]
    after: dict[str, State]
    works: list[Chosen] = field(default_factory=list)
    refusals: list[Refusal] = field(default_factory=list)
    flows: Counter[str] = field(default_factory=Counter)
    cut_short: set[str] = field(default_factory=set)

    @property
    def edits(self) -> list[Edit]:
        return [edit for chosen in self.works for edit in chosen.work.edits]


class _Proposer(NamedTuple):
    """A kind on a feeder, or across them all if `feeder` is None."""

    kind: str
    feeder: str | None


@dataclass(eq=False)
class _Offer:
    """A proposed work. Once it is confirmed, `after` has its feeders as it leaves them."""

    work: Work
    proposer: _Proposer
    saving: Saving
    after: list[State] | None = None


def _place(offer: _Offer) -> tuple[str, Site]:
    """What a work has in common with its nearest alternatives."""
    return offer.work.kind, offer.work.sites[0]


def make_plan(states: Mapping[str, State], terms: Terms, rebuild: Rebuild) -> Plan:
    """The works in order, each with what it saves given those before it.

    A work is tried by changing its feeder's tables, which is quick. At the end the network is built from the plan's
    edits, as its scenario will be. Where that saves something else, the plan is made again with every work built so.
    """
    plan = _Planner(states, terms, rebuild, ()).run()
    if astray := _not_reproduced(plan, rebuild):
        again = _Planner(states, terms, rebuild, astray).run()
        return replace(again, flows=plan.flows + again.flows)
    return plan


def _not_reproduced(plan: Plan, rebuild: Rebuild) -> list[str]:
    changed = sorted({name for work, _ in plan.works if work.change for name in work.feeders})
    built = rebuild(plan.edits) if changed else {}
    if built is None:
        return changed
    astray = []
    for name in changed:
        planned = plan.after[name]
        as_built = _held_and_solved(built[name], [planned], planned.least_kwh)
        plan.flows[name] += 1
        saved_kwh = sum(saving.kwh for work, saving in plan.works if name in work.feeders)
        allowed_kwh = AGREEMENT * abs(saved_kwh) + PRECISION * np.nansum(planned.loss_kw)
        if abs(np.nansum(as_built.loss_kw - planned.loss_kw)) > allowed_kwh:
            astray.append(name)
    return astray


def _held_and_solved(feeder: Feeder, givers: Sequence[State], least_kwh: float) -> State:
    return State.solved(with_held_loads(feeder, [state.feeder for state in givers])[0], least_kwh)


class _Planner:
    """Works that touch the feeders `always_rebuilt` are tried by their edits alone."""

    def __init__(
        self, states: Mapping[str, State], terms: Terms, rebuild: Rebuild, always_rebuilt: Collection[str]
    ) -> None:
        self.plan = Plan(states, dict(states))
        self.terms = terms
        self.rebuild = rebuild
        self.always_rebuilt = set(always_rebuilt)
        kinds = terms.settings.searched_kinds
        across = [_Proposer(kind, None) for kind in kinds if kind in ACROSS_FEEDERS]
        local = [_Proposer(kind, name) for name in states for kind in kinds if kind in ON_ONE_FEEDER]
        self.offers: dict[_Proposer, list[_Offer]] = {proposer: [] for proposer in across + local}
        # Those for which something has changed since they were asked, and by what share of the loss.
        self.stale: dict[_Proposer, float] = {}
        self.refused: set[Key] = set()
        # The real saving over its estimate: of each work that was tried, and of each proposer's latest.
        self.ratios: dict[Key | _Proposer, float] = {}
        self.counts: Counter[str] = Counter()
        self.failures: Counter[_Proposer] = Counter()

    def run(self) -> Plan:
        for proposer in self.offers:
            self._ask(proposer)
        compared = 0
        while True:
            offer = self._next_offer(only_confirmed=compared >= MOST_COMPARED)
            if offer is None and compared >= MOST_COMPARED:
                compared = 0
            elif offer is None and not self.stale:
                return self.plan
            elif offer is None:
                for proposer in [each for each in self.offers if each in self.stale]:
                    self._ask(proposer)
            elif offer.after is not None:
                self._take(offer, offer.after)
                compared = 0
            elif self.stale.get(offer.proposer, 0) > OUTDATED:
                self._ask(offer.proposer)
            else:
                self._confirm(offer)
                compared += 1

    def _ask(self, proposer: _Proposer) -> None:
        done = [chosen.work for chosen in self.plan.works]
        works: list[Work]
        if self._has_failed(proposer):
            self.plan.cut_short.update(name for offer in self.offers[proposer] for name in offer.work.feeders)
            works = []
        elif proposer.feeder is None and all(map(self._is_full, self.plan.after)):
            works = []
        elif proposer.feeder is None:
            works = ACROSS_FEEDERS[proposer.kind](self.plan.after, self.terms, done, self.refused)
        elif self._is_full(proposer.feeder):
            if any(map(self._is_worthwhile, self.offers[proposer])):
                self.plan.cut_short.add(proposer.feeder)
            works = []
        else:
            works = ON_ONE_FEEDER[proposer.kind](self.plan.after[proposer.feeder], self.terms, done, self.refused)
        kept = {offer.work.key: offer for offer in self.offers[proposer] if offer.after is not None}
        self.offers[proposer] = [
            kept.get(work.key) or _Offer(work, proposer, self._expected(work, proposer))
            for work in works
            if work.key not in self.refused
        ]
        self.stale.pop(proposer, None)

    def _expected(self, work: Work, proposer: _Proposer) -> Saving:
        of_its_kind = DOUBT * self.ratios[proposer] if proposer in self.ratios else FIRST_DOUBT
        ratio = self.ratios.get(work.key, of_its_kind)
        return Saving(work.estimate.kwh * ratio, work.estimate.kw * ratio)

    def _has_failed(self, proposer: _Proposer) -> bool:
        """One kind that keeps breaking limits must leave flows for the others."""
        return self.failures[proposer] >= (self.terms.settings.max_works + SPARE_FLOWS) // 2

    def _is_full(self, feeder: str) -> bool:
        most = self.terms.settings.max_works
        return self.counts[feeder] >= most or self.plan.flows[feeder] >= FLOWS_PER_WORK * most + SPARE_FLOWS

    def _least_kwh(self, work: Work) -> float:
        return min(self.plan.after[name].least_kwh for name in work.feeders)

    def _is_worthwhile(self, offer: _Offer) -> bool:
        return self.terms.is_worthwhile(offer.saving, offer.work.cost, self._least_kwh(offer.work))

    def _has_room(self, offer: _Offer) -> bool:
        """A work that is confirmed needs no further flow."""
        feeders = offer.work.feeders
        if offer.after is None:
            return not any(map(self._is_full, feeders))
        return all(self.counts[name] < self.terms.settings.max_works for name in feeders)

    def _priority(self, offer: _Offer) -> tuple[float, float]:
        """With prices, what it gives for each unit of money; then what it gives."""
        worth = self.terms.worth(offer.saving)
        if self.terms.settings.prices is None:
            return worth, worth
        return worth / offer.work.cost if offer.work.cost else math.inf, worth

    def _next_offer(self, only_confirmed: bool) -> _Offer | None:
        """The first of the best set of works that the budget allows."""
        offers = []
        for offer in (each for own in self.offers.values() for each in own if self._is_worthwhile(each)):
            if self._has_room(offer):
                offers.append(offer)
            else:
                self.plan.cut_short.update(filter(self._is_full, offer.work.feeders))
        if not offers:
            return None
        leading = heapq.nlargest(LEADING, offers, key=self._priority)
        places = set(map(_place, leading))
        offers = [offer for offer in offers if _place(offer) in places]
        # Without prices, the least saving stands for the trouble of a work, so that fewer works win a near tie.
        trouble = np.array([self._least_kwh(offer.work) for offer in offers]) * (self.terms.settings.prices is None)
        worth = np.array([self.terms.net_worth(offer.saving, offer.work.cost) for offer in offers]) - 0.99 * trouble
        uses = [[(offer.work.kind, site) for site in offer.work.sites] for offer in offers]
        cost = np.array([offer.work.cost for offer in offers])
        chosen = [offers[position] for position in best_set(worth, cost, uses, self.terms.budget)]
        if only_confirmed:
            chosen = [offer for offer in chosen if offer.after is not None]

        def urgency(offer: _Offer) -> tuple[float, float]:
            """A work that was never tried may yet give way to an alternative, which would then come sooner."""
            if offer.work.key in self.ratios or self.terms.settings.prices is None:
                return self._priority(offer)
            return max(self._priority(other) for other in offers if _place(other) == _place(offer))

        return max(chosen, key=urgency, default=None)

    def _confirm(self, offer: _Offer) -> None:
        """Solve the whole period with the work in place. It gets its real saving, or is refused."""
        work, before = offer.work, [self.plan.after[name] for name in offer.work.feeders]
        self.plan.flows.update(work.feeders)
        after = self._with_work(work, before)
        if after is None:
            self._refuse(offer, "not_built")
            return
        saved_kw = np.nan_to_num(sum(state.loss_kw for state in before) - sum(state.loss_kw for state in after))
        offer.saving = Saving(float(saved_kw.sum()), float(saved_kw[self.terms.peak]))
        if reason := limits.broken_service(before, after):
            self._refuse(offer, reason)
            return
        self._learn(offer)
        first = [self.plan.before[name] for name in self._sharing_elements(work.feeders)]
        if not self._is_worthwhile(offer):
            self._refuse(offer, "")
        elif broken := limits.broken_limit(first, before, after, self.terms.settings.limits):
            self._refuse(offer, *broken)
        else:
            offer.after = after

    def _sharing_elements(self, feeders: Sequence[str]) -> list[str]:
        """Those feeders, and all from which open points may have brought them an element that was beyond a limit."""
        names = set(feeders)
        for work, _ in reversed(self.plan.works):
            if not names.isdisjoint(work.feeders):
                names.update(work.feeders)
        return sorted(names)

    def _with_work(self, work: Work, before: list[State]) -> list[State] | None:
        if work.change and self.always_rebuilt.isdisjoint(work.feeders):
            return [State.solved(work.change(before[0].feeder), before[0].least_kwh)]
        built = self.rebuild([*self.plan.edits, *work.edits])
        if built is None or not built.keys() >= set(work.feeders):
            return None
        return [_held_and_solved(built[state.feeder.name], before, state.least_kwh) for state in before]

    def _learn(self, tried: _Offer) -> None:
        if tried.work.estimate.kwh <= 0:
            return
        ratio = tried.saving.kwh / tried.work.estimate.kwh
        self.ratios[tried.work.key] = ratio
        # One work that was far off says little of the others.
        self.ratios[tried.proposer] = float(np.clip(ratio, 0.9, 1.5))
        for offer in self.offers[tried.proposer]:
            if offer is not tried and offer.after is None:
                offer.saving = self._expected(offer.work, offer.proposer)

    def _refuse(self, offer: _Offer, reason: str, at: str = "") -> None:
        """With no `reason`, it only saves too little. Its next best is wanted before any lesser work."""
        self.refused.add(offer.work.key)
        if reason:
            self.failures[offer.proposer] += 1
            self.plan.refusals.append(Refusal(offer.work, offer.saving, reason, at))
        offers = self.offers[offer.proposer]
        offers.remove(offer)
        has_alternative = offer.work.kind in APART and _place(offer) in map(_place, offers)
        if not has_alternative or self._has_failed(offer.proposer):
            self._ask(offer.proposer)

    def _take(self, offer: _Offer, after: list[State]) -> None:
        work = offer.work
        self.plan.works.append(Chosen(work, offer.saving))
        self.plan.after.update(zip(work.feeders, after, strict=True))
        self.counts.update(work.feeders)
        if self.terms.settings.prices:
            self.terms = replace(self.terms, budget=self.terms.budget - work.cost)
        is_slight = work.kind in APART and math.isinf(self.terms.budget)
        share = offer.saving.kwh / max(np.nansum(after[0].loss_kw), offer.saving.kwh) if is_slight else 1.0
        touched = [proposer for proposer in self.offers if proposer.feeder in (None, *work.feeders)]
        for proposer in touched:
            self.stale[proposer] = self.stale.get(proposer, 0) + share
            for other in self.offers[proposer]:
                if not set(other.work.feeders).isdisjoint(work.feeders):
                    other.after = None
        if work.kind in APART:
            rest = self.offers[offer.proposer]
            rest[:] = [other for other in rest if set(work.sites).isdisjoint(other.work.sites)]
            return
        # Once load has moved, or a set has been begun, what was proposed before is no guide.
        for proposer in touched if work.kind in ACROSS_FEEDERS else [offer.proposer]:
            self._ask(proposer)
