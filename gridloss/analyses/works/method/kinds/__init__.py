"""The kinds of work. Each proposes what could be done next, and is asked again once the feeders have changed.

`done` has the works that are already in the plan. A kind need not check limits: a work that breaks one is refused, and
its `key` is then in `refused`, so that the kind can offer the next best.
"""

from collections.abc import Callable, Collection, Mapping, Sequence

from gridloss.analyses.works.method.kinds import capacitors, conductors, phases, switching, transformers
from gridloss.analyses.works.method.state import State
from gridloss.analyses.works.method.work import Key, Terms, Work

# `propose(states, terms, done, refused)`, with the states of all the studied feeders by name.
ProposeAcross = Callable[[Mapping[str, State], Terms, Sequence[Work], Collection[Key]], list[Work]]
# The same, with the state of one feeder.
Propose = Callable[[State, Terms, Sequence[Work], Collection[Key]], list[Work]]

# The kinds whose works hardly change what their others save, so that these need not be proposed again after each.
APART = ("conductors", "transformers")
ON_ONE_FEEDER: dict[str, Propose] = {
    "capacitors": capacitors.propose,
    "phases": phases.propose,
    "conductors": conductors.propose,
    "transformers": transformers.propose,
}

ACROSS_FEEDERS: dict[str, ProposeAcross] = {"switching": switching.propose}
