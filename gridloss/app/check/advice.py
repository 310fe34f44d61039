"""Reads the way out that a finding's message ends with: the keys that it says to set, and the names that it mentions.

A message is the one place where a finding's remedy is written, so a new finding gets its buttons with no code here.
"""

import re
import tomllib
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

BLANK = "..."

_TEXT = r'"(?:[^"\\]|\\.)*"'
_TABLE = rf'\{{(?:{_TEXT}|[^"{{}}]|\{{(?:{_TEXT}|[^"{{}}])*\}})*\}}'
_SETTING = re.compile(rf'(?<![\w."])([a-z][a-z_0-9.]*)`? = ({_TEXT}|{_TABLE}|\[[^\]]*\]|\.\.\.|[\w-]+(?:\.\d+)?)')
_SECTION = re.compile(rf"\[([a-z_]+(?:\.(?:[a-z_]+|{_TEXT}))*)\]")
# In back quotes, or spelt as no word is; or a word after "its", as in "correct its level".
_NAME = re.compile(r"`([a-z][a-z_0-9.]*)`|\b([a-z][a-z0-9]*(?:[_.][a-z0-9]+)+)\b|\b(?:its|their|source's) ([a-z]+)\b")
_QUOTED = re.compile(r"'([^']*)'")


@dataclass(frozen=True)
class Setting:
    """`name = value`. It `is_example` if the value only shows the form, and it `follows` the one before with "and"."""

    name: str
    value: Any
    is_example: bool
    follows: bool


@dataclass(frozen=True)
class Advice:
    """`sections` are those written in square brackets. `quoted` has the user's own names that the message quotes."""

    settings: list[Setting]
    names: list[str]
    sections: list[tuple[str, ...]]
    quoted: list[str]

    def proposed(self, name: str) -> Any:
        """The one value that the message gives for a name. `None` if it gives several, or only an example."""
        given = [each for each in self.settings if each.name == name and not is_blank(each.value)]
        return given[0].value if len(given) == 1 and not given[0].is_example else None


def read_advice(message: str) -> Advice:
    settings: list[Setting] = []
    end = 0
    for found in _SETTING.finditer(message):
        between = message[end : found.start()]
        follows = bool(settings) and between == " and "
        is_example = between.endswith(" as ") or (follows and settings[-1].is_example)
        settings.append(Setting(found[1], _value(found[2]), is_example, follows))
        end = found.end()
    sections = [_keys_of(found[1]) for found in _SECTION.finditer(message)]
    names = [next(filter(None, found.groups())) for found in _NAME.finditer(_SETTING.sub("", message))]
    return Advice(settings, list(dict.fromkeys(names)), sections, _QUOTED.findall(message))


def is_blank(value: Any) -> bool:
    """Whether the message leaves the value for the user to give."""
    return isinstance(value, str) and value.endswith(BLANK)


def _value(written: str) -> Any:
    quoted = re.sub(r"(^|= )\.\.\.", rf'\1"{BLANK}"', written)
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(f"value = {quoted}")["value"]
    return written if written.isidentifier() else BLANK


def _keys_of(section: str) -> tuple[str, ...]:
    return tuple(part.strip('"') for part in re.findall(rf"{_TEXT}|[a-z_]+", section))
