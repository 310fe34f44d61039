"""Works each thing out once, for a study and all its scenarios."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

import pandas as pd

from gridloss.findings import Finding, Findings, InputError
from gridloss.memory import release_memory
from gridloss.tasks.digest import digest

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Call(Generic[T]):
    """`function(*args, **keywords, findings=...)`, not yet called. An argument that is a `Call` stands for its value.

    The function sees nothing but its arguments, and its key is made from all of them: no setting can be left out.
    `needs_sound_input` refuses the call if any error was found in working out its arguments.
    """

    function: Callable[..., T]
    args: tuple[Any, ...]
    keywords: dict[str, Any] = field(default_factory=dict)
    needs_sound_input: bool = False

    @cached_property
    def key(self) -> str:
        return digest(self)


def call(function: Callable[..., T], *args: Any, **keywords: Any) -> Call[T]:
    return Call(function, args, keywords)


@dataclass(frozen=True)
class _Entry:
    """`findings` include those of the call's arguments. `files`, `origins` and `units` are as in `Findings`."""

    value: Any
    refused: bool
    findings: list[Finding]
    files: dict[str, str]
    origins: dict[str, pd.DataFrame]
    units: dict[tuple[str, str], Any]


class _Excusing(Findings):
    """Findings among which some errors do not count."""

    def __init__(self, excused: frozenset[Finding], *known: Any) -> None:
        super().__init__(*known)
        self._excused = {finding._replace(file="") for finding in excused}

    def __iter__(self) -> Iterator[Finding]:
        found = super().__iter__()
        return (each for each in found if each._replace(file="") not in self._excused) if self._excused else found


class Memo:
    """The values of the calls made so far. They are shared: copy one before changing it."""

    def __init__(self, serves_scenarios: bool = False) -> None:
        self.serves_scenarios = serves_scenarios
        self._entries: dict[str, _Entry] = {}
        self._excused: frozenset[Finding] = frozenset()
        self._asked: set[str] = set()
        self._made_from: dict[str, list[str]] = {}
        self._kept: dict[str, set[str]] = {}

    def excusing(self, errors: Iterable[Finding]) -> "Memo":
        """A memo whose calls neither report those errors nor are refused for them. It shares what had no errors."""
        memo = Memo(self.serves_scenarios)
        memo._excused = self._excused.union(errors)
        for key, entry in self._entries.items():
            if not any(finding.severity == "error" for finding in entry.findings):
                memo._entries[key] = entry
        return memo

    def __contains__(self, wanted: Call[Any]) -> bool:
        return wanted.key in self._entries

    def value(self, wanted: Call[T], findings: Findings) -> T:
        """The call's value. Whoever asks gets its findings too. Raises `InputError` if it was refused."""
        self._asked.add(wanted.key)
        if wanted not in self:
            arguments = (*wanted.args, *wanted.keywords.values())
            self._made_from[wanted.key] = [argument.key for argument in arguments if isinstance(argument, Call)]
            self._entries[wanted.key] = self._work_out(wanted, findings.files)
            release_memory()
        entry = self._entries[wanted.key]
        findings.files.update(entry.files)
        findings.origins.update(entry.origins)
        findings.units.update(entry.units)
        findings.extend(entry.findings)
        if entry.refused:
            raise InputError(findings)
        return entry.value

    def drop(self, unwanted: Call[Any]) -> None:
        """Free a value's memory. What was made from it stays, with its findings."""
        self._entries.pop(unwanted.key, None)

    def keep_for(self, question: str) -> None:
        """Keep for that question what was asked since the last call, and free what only its last answer needed.

        A memo that outlives a run would otherwise hold one more network for each change that is tried.
        """
        needed, waiting = set(), list(self._asked)
        while waiting:
            if (key := waiting.pop()) not in needed:
                needed.add(key)
                waiting += self._made_from.get(key, [])
        before = self._kept.get(question, set())
        self._kept[question] = needed
        self._asked = set()
        for key in before.difference(*self._kept.values()):
            self._entries.pop(key, None)

    def _work_out(self, wanted: Call[Any], known_files: dict[str, str]) -> _Entry:
        found = Findings({"study": known_files.get("study", "")})
        value, refused = None, False
        try:
            args, keywords = self._arguments(wanted, found)
            # Its own list, so that the function refuses only for what it finds itself.
            own = _Excusing(self._excused, found.files, found.origins, found.units)
            try:
                value = wanted.function(*args, **keywords, findings=own)
            finally:
                found.extend(own)
        except InputError as refusal:
            found.extend(refusal.findings)
            refused = True
        return _Entry(value, refused, list(found), found.files, found.origins, found.units)

    def _arguments(self, wanted: Call[Any], found: Findings) -> tuple[list[Any], dict[str, Any]]:
        def resolved(argument: Any) -> Any:
            return self.value(argument, found) if isinstance(argument, Call) else argument

        # Everything is read before anything is refused, so that the user gets one list.
        for argument in (*wanted.args, *wanted.keywords.values()):
            with suppress(InputError):
                resolved(argument)
        if wanted.needs_sound_input:
            found.refuse_if_errors()
        keywords = {name: resolved(argument) for name, argument in wanted.keywords.items()}
        return [resolved(argument) for argument in wanted.args], keywords
