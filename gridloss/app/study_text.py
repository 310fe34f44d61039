"""Changes to the text of a study that keep its comments and its layout."""

import copy
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable

from gridloss.app.refusals import Refused
from gridloss.app.study_layout import tidied
from gridloss.text import Text

# "zones.cell_m", or ("network", "lines", "columns", "r.ohm") where a name has a point, or ("scenario", 0, "name").
Key = str | Sequence[str | int]
Parts = tuple[str | int, ...]

_NOT_EDITABLE = Text(
    "The app cannot change {key} as it is laid out in the study. Change it in the study's text.",
    "La aplicación no puede cambiar {key} tal como está escrito en el estudio. Cámbielo en el texto del estudio.",
)


@dataclass(frozen=True)
class Appended:
    """As a key's new value: one more entry of its list."""

    entry: Any


def parts_of(key: Key) -> Parts:
    return tuple(key.split(".")) if isinstance(key, str) else tuple(key)


def value_at(keys: Any, key: Key, default: Any = None) -> Any:
    for part in parts_of(key):
        if not _has(keys, part):
            return default
        keys = keys[part]
    return keys


def changed(text: str, key: Key, value: Any) -> str:
    """The text with one key set. `None` removes the key. Tables on the way to it are made."""
    before = tomllib.loads(text)
    parts, value = _whole_change(before, parts_of(key), _plain(value))
    wanted = copy.deepcopy(before)
    _put(wanted, parts, value, lambda parent, value: value)
    if wanted == before:
        return text
    # tomlkit can misplace a key among dotted keys or split tables, so each attempt is read back. If one fails, the
    # table above is written anew.
    attempts = [(parts, value)]
    attempts += [(parts[:depth], value_at(wanted, parts[:depth])) for depth in range(len(parts), 0, -1)]
    for place, content in attempts:
        try:
            document = tomlkit.parse(text)
            _put(document, place, content, _item)
            written = document.as_string()
            if tomllib.loads(written) == wanted:
                tidy = tidied(text, written, keep_all_comments=value is not None or place != parts)
                return tidy if _says(tidy, wanted) else written
        except (TOMLKitError, ValueError, KeyError, TypeError):
            continue
    raise Refused(_NOT_EDITABLE.fill(key=".".join(map(str, parts))))


def _whole_change(keys: dict[str, Any], parts: Parts, value: Any) -> tuple[Parts, Any]:
    """The same change, made at the first key that is not yet the table or list that it needs."""
    if value is None:
        return parts, None
    for depth in range(1, len(parts)):
        found = value_at(keys, parts[:depth])
        if isinstance(found, dict) or (isinstance(found, list) and isinstance(parts[depth], int)):
            continue
        content: Any = [value.entry] if isinstance(value, Appended) else value
        for part in reversed(parts[depth:]):
            content = {part: content}
        if found is not None:  # a file that was named bare, and gets its first reading option
            has_tables = isinstance(found, list) and any(isinstance(each, dict) for each in found)
            content = {"files" if has_tables else "path": found} | content
        return parts[:depth], content
    if isinstance(value, Appended) and not value_at(keys, parts):
        return parts, [value.entry]
    return parts, value


def _put(root: Any, parts: Parts, value: Any, as_item: Any) -> None:
    parent = value_at(root, parts[:-1])
    name = parts[-1]
    if isinstance(value, Appended):
        parent[name].append(as_item(parent[name], value.entry))
    elif value is not None:
        parent[name] = as_item(parent, value)
    elif _has(parent, name):
        del parent[name]
        if isinstance(parent, list) and not parent:
            _put(root, parts[:-1], None, as_item)


def _has(container: Any, part: str | int) -> bool:
    if isinstance(part, int):
        return isinstance(container, list) and 0 <= part < len(container)
    return isinstance(container, dict) and part in container


def _item(parent: Any, value: Any) -> Any:
    """Sections and [[entries]] get a header. What lies inside them is written on one line."""
    if isinstance(parent, AoT) or (isinstance(parent, tomlkit.TOMLDocument) and isinstance(value, dict)):
        return _table(value)
    is_entries = isinstance(value, list) and value and all(isinstance(each, dict) for each in value)
    if is_entries and not isinstance(parent, Array | InlineTable):
        return AoT([_table(each) for each in value])
    return _inline(value)


def _table(keys: dict[str, Any]) -> Any:
    table = tomlkit.table(is_super_table=False)
    for name, value in keys.items():
        table[name] = _inline(value)
    return table


def _inline(value: Any) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({name: _inline(each) for name, each in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(_inline(each) for each in value)
        return array
    return tomlkit.item(value)


def _plain(value: Any) -> Any:
    """In the types that TOML has."""
    if isinstance(value, Appended):
        return Appended(_plain(value.entry))
    if isinstance(value, Mapping):
        return {str(name): _plain(each) for name, each in value.items() if each is not None}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, PurePath):
        return value.as_posix()
    return value.tolist() if hasattr(value, "tolist") else value


def _says(text: str, keys: dict[str, Any]) -> bool:
    try:
        return tomllib.loads(text) == keys
    except tomllib.TOMLDecodeError:
        return False
