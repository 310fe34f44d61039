"""Tries a scenario, keeps it in the study, and removes it."""

from collections.abc import Iterable
from itertools import count
from typing import Any

from gridloss.app.refusals import Refused
from gridloss.app.study_text import Appended
from gridloss.app.workspace import Workspace
from gridloss.study import Study
from gridloss.text import Text

Keys = dict[str, Any]

_NO_NAME = Text("Give the scenario a name.", "Dé un nombre al escenario.")
_NAME_TAKEN = Text(
    "The study already has a scenario named {name!r}. Choose another name, or remove that one first.",
    "El estudio ya tiene un escenario llamado {name!r}. Elija otro nombre, o quite antes ese.",
)


def written_scenarios(workspace: Workspace) -> dict[str, Keys]:
    """The keys that each one changes, by its name."""
    entries = workspace.get("scenario", [])
    return {entry["name"]: {key: value for key, value in entry.items() if key != "name"} for entry in entries}


def with_section(workspace: Workspace, section: str) -> Keys:
    """The change that gives the study that analysis, so that a scenario of it has something to be compared with."""
    return {} if workspace.get(section) is not None else {section: {}}


def as_scenario(workspace: Workspace, section: str, keys: Keys) -> Study:
    """The scenario that `keep` would write. Nothing is saved."""
    name = free_name("trial", written_scenarios(workspace))
    return workspace.trial(_adding(workspace, section, name, keys)).scenarios[name]


def keep(workspace: Workspace, section: str, name: str, keys: Keys) -> None:
    name = name.strip()
    if not name:
        raise Refused(_NO_NAME)
    if name in written_scenarios(workspace):
        raise Refused(_NAME_TAKEN.fill(name=name))
    workspace.change(_adding(workspace, section, name, keys))


def remove(workspace: Workspace, name: str) -> None:
    names = list(written_scenarios(workspace))
    if name in names:
        workspace.remove(("scenario", names.index(name)) if len(names) > 1 else "scenario")


def free_name(wanted: str, taken: Iterable[str]) -> str:
    known = set(taken)
    names = (wanted if number == 1 else f"{wanted} {number}" for number in count(1))
    return next(name for name in names if name not in known)


def _adding(workspace: Workspace, section: str, name: str, keys: Keys) -> Keys:
    return with_section(workspace, section) | {"scenario": Appended({"name": name, **keys})}
