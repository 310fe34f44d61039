"""The kinds of work. Each proposes what could be done next, and is asked again once the feeders have changed.

`done` has the works that are already in the plan. A kind need not check limits: a work that breaks one is refused, and
its `key` is then in `refused`, so that the kind can offer the next best.
"""

from collections.abc import Callable, Collection, Mapping, Sequence

from gridloss.analyses.works.method.state import State
from gridloss.analyses.works.method.work import Terms, Work

# `propose(states, terms, done, refused)`, with the states of all the studied feeders by name.
ProposeAcross = Callable[[Mapping[str, State], Terms, Sequence[Work], Collection[tuple[str, str, str]]], list[Work]]

ACROSS_FEEDERS: dict[str, ProposeAcross] = {}
