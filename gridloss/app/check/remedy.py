"""A finding as the screens hold it, and what can be done about one."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gridloss.app.check.advice import Advice, read_advice
from gridloss.app.files.asks import Ask
from gridloss.app.files.editing import Keys, save
from gridloss.app.refusals import Refused
from gridloss.app.workspace import Workspace
from gridloss.findings import Finding, Scope
from gridloss.text import Text

REMOVE = Text("Remove it from the study", "Quitarlo del estudio")
_UNANSWERED = Text("Give this first: {label}.", "Indique antes: {label}.")


@dataclass(frozen=True)
class Case:
    """`accepted` is the reason for which the study accepts it."""

    finding: Finding
    scope: Scope
    accepted: str = ""

    @cached_property
    def advice(self) -> Advice:
        return read_advice(self.finding.message)

    @property
    def ids(self) -> list[str]:
        """Its elements. A line that was split has the id of its drawing, then # and a number."""
        named = (self.finding.id, *self.scope.elements)
        return list(dict.fromkeys(re.sub(r"#\d+$", "", name) for name in named if name))


@dataclass(frozen=True)
class Remedy:
    """`change` takes the study's keys, and then one answer for each of `asks`. `kind` says what it changes."""

    kind: str
    title: Text
    change: Callable[..., object]
    asks: tuple[Ask, ...] = ()

    def apply(self, workspace: Workspace, *answers: Any) -> None:
        """Write it to the study. With no answers, the defaults are taken."""
        given = answers or tuple(ask.default for ask in self.asks)
        for ask, answer in zip(self.asks, given, strict=True):
            if answer is None:
                raise Refused(_UNANSWERED.fill(label=ask.label))

        def change(keys: Keys) -> None:
            self.change(keys, *given)

        save(workspace, change)
