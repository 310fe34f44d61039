"""Changes to how a study reads its files. Each works on the study's plain keys, and `save` writes the difference."""

import copy
import re
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from gridloss.app.files.parts import Part
from gridloss.app.files.reading import Reading
from gridloss.app.files.roles import Role
from gridloss.app.refusals import Refused
from gridloss.app.study_text import Appended, Parts, changed, value_at
from gridloss.app.workspace import Workspace
from gridloss.columns.spec import MONTHLY_KWH
from gridloss.init import remarks
from gridloss.init.blocks import relative_path
from gridloss.read.tables.sources import Entry
from gridloss.study.load import study_from_content
from gridloss.text import Text

Keys = dict[str, Any]
Change = Callable[[Keys], object]

_GUESS = re.compile(rf" +# (?:{remarks.GUESS.en.split(':')[0]}|{remarks.GUESS.es.split(':')[0]}): .*")
_RENUMBERED = Text(
    "The elements of `{layer}` have no ids, and the study corrects some by their row, such as {id}. That change would "
    "renumber the rows. Remove those corrections first, in Check.",
    "Los elementos de `{layer}` no tienen id, y el estudio corrige algunos por su fila, como {id}. Ese cambio "
    "alteraría la numeración de las filas. Quite antes esas correcciones, en Revisar.",
)


def save(workspace: Workspace, change: Change) -> None:
    """Make a change to the keys, as one step to undo. Lines that it does not concern stay as they are."""
    workspace.require_study()
    keys = copy.deepcopy(workspace.keys)
    change(keys)
    _repeat_edits_in_scenarios(keys, workspace.get("network.edits", []))
    text = _with_nested_tables(workspace.text, keys)
    for key, value in _differences(tomllib.loads(text), keys, ()):
        text = changed(text, key, value)
    # A line that the user has changed is no guess.
    before = set(workspace.text.splitlines())
    text = "".join(f"{line if line in before else _GUESS.sub('', line)}\n" for line in text.splitlines())
    workspace.opened.require_study(study_from_content(text.encode(), workspace.path))
    workspace.write_text(text)


def table_at(keys: Keys, key: Parts) -> Keys:
    """The table under a key, made if it is absent. A file that is named bare becomes a table of options."""
    table: Any = keys
    for name in key:
        found = table[name] if isinstance(name, int) else table.get(name, {})
        if isinstance(found, list) and found and all(isinstance(each, dict) for each in found) and name != key[-1]:
            table = found
            continue
        if not isinstance(found, dict):
            has_tables = isinstance(found, list) and any(isinstance(each, dict) for each in found)
            found = {"files" if has_tables else "path": found}
        table[name] = found
        table = found
    return table


def options_of(keys: Keys, part: Part) -> Keys:
    """The table that holds the options of this part, and of no other."""
    assert part.role
    source = table_at(keys, part.role.key)
    if part.is_written and (source.get("files") or source.get("path")):
        _as_files(source)
    if part.place is None and (part.is_written or "files" not in source):
        if not (part.is_implied and "path" in source):
            return source
        raise Refused(_SHARED.fill(key=part.role.name))
    return _as_files(source)[part.place or 0]


_SHARED = Text(
    "This layer comes from network.path, and the options under {key} are those of the file that is joined to it. Give "
    "the layer its role again, and it gets options of its own.",
    "Esta capa viene de network.path, y las opciones bajo {key} son las del archivo que se le une. Asigne de nuevo su "
    "rol a la capa, y tendrá opciones propias.",
)


def set_option(options: Keys, option: str, value: Any, *names: str) -> None:
    """Set `option`, or its entry under `names`; `None` removes it. What the user has set is no longer a guess."""
    *above, last = (option, *names)
    table = options
    for name in above:
        table = table.setdefault(name, {})
    if value is None:
        table.pop(last, None)
    else:
        table[last] = value
    for depth in range(len(above), 0, -1):
        if not value_at(options, above[:depth]):
            del value_at(options, above[: depth - 1])[above[depth - 1]]
    # One code does not confirm the others.
    confirmed = ".".join((option, *names))
    if remaining := [guess for guess in options.get("guessed", []) if guess != confirmed]:
        options["guessed"] = remaining
    else:
        options.pop("guessed", None)


def set_meaning(options: Keys, reading: Reading, header: str, name: str, *, beside: bool = False) -> None:
    """Read a header as our column `name`, or as nothing if that is empty. `beside` keeps the headers that it has."""
    for old, headers in reading.headers.items():
        if header in headers and old != name:
            _set_headers(options, old, [each for each in headers if each != header])
    if name and header in reading.headers.get(name, ()) and len(reading.headers[name]) == 1:
        set_option(options, "columns", header.strip(), name)
    elif name:
        _set_headers(options, name, [*(reading.headers.get(name, ()) if beside else ()), header])


def set_unit(options: Keys, reading: Reading, name: str, unit: str) -> None:
    """The twelve months of a table of bills share their unit."""
    months = [month for month in MONTHLY_KWH if reading.heading_of(month)]
    if name in months or (name == "kwh" and months):
        for month in months:
            set_option(options, "units", unit.partition("/")[0], month)
    if name not in months and (reading.heading_of(name) or not months):
        set_option(options, "units", unit, name)


def skip_values(keys: Keys, part: Part, header: str, values: list[str]) -> None:
    """Leave out the rows that have one of these values in a column."""
    assert part.role
    _require_stable_ids(keys, part.role)
    options = options_of(keys, part)
    known = options.get("skip", {}).get(header, [])
    listed = known if isinstance(known, list) else [known]
    set_option(options, "skip", list(dict.fromkeys([*listed, *values])), header)


def stop_skipping(keys: Keys, part: Part, header: str | None = None) -> None:
    """By one column, or by any."""
    assert part.role
    _require_stable_ids(keys, part.role)
    set_option(options_of(keys, part), "skip", None, *([header] if header else []))


def add_file(keys: Keys, role: Role, options: Keys) -> None:
    """One more file in a role. Those that it has keep their options to themselves."""
    if not value_at(keys, role.key):
        table_at(keys, role.key[:-1])[str(role.key[-1])] = options
    else:
        _as_files(table_at(keys, role.key)).append(options)


def add_row(keys: Keys, role: Role, row: Keys) -> None:
    """One more row written in the study, beside the role's files."""
    source = table_at(keys, role.key)
    if "path" in source or "files" in source:
        _as_files(source)
    source.setdefault("rows", []).append(row)


def remove_part(keys: Keys, part: Part) -> None:
    assert part.role
    _require_stable_ids(keys, part.role)
    *above, name = part.role.key
    if name != "path":
        source = table_at(keys, part.role.key)
        files = _as_files(source)
        if part.is_written:
            source.clear()
            source["files"] = files
        else:
            del files[part.place or 0]
        if not files:
            del source["files"]
        if source:
            return
    del value_at(keys, above)[name]


def split_part(keys: Keys, part: Part, folder: Path) -> None:
    """Give each file of a part an entry of its own, in the same place and with the same options."""
    assert part.role
    files = _as_files(table_at(keys, part.role.key))
    place = part.place or 0
    shared = {name: value for name, value in files[place].items() if name not in ("path", "layer", "sheet")}
    files[place : place + 1] = [naming(entry, folder) | copy.deepcopy(shared) for entry in part.entries]


def spell_out(keys: Keys, parts: list[Part], folder: Path) -> None:
    """Name each layer that is taken from `network.path`, and remove that key. The same is read in the same way."""
    implied = [part for part in parts if part.is_implied]
    for part in implied:
        assert part.role
        source = table_at(keys, part.role.key)
        paths = list(dict.fromkeys(relative_path(entry.path, folder) for entry in part.entries))
        named = naming(part.entries[0], folder) if len(part.entries) == 1 else {"path": paths}
        if part.place is not None:
            options_of(keys, part).update(named)
        elif "path" in source or "files" in source:
            _as_files(source).insert(0, named)
        else:
            source.update(named)
    if implied:
        del keys["network"]["path"]


def naming(entry: Entry, folder: Path) -> Keys:
    """The options that name one file, layer or sheet."""
    return {"path": relative_path(entry.path, folder)} | ({} if entry.alone else {entry.option: entry.name})


def _set_headers(options: Keys, name: str, headers: list[str]) -> None:
    set_option(options, "columns", " + ".join(header.strip() for header in headers), name)
    # These were said of another header.
    set_option(options, "units", None, name)
    set_option(options, "codes", None, name)


def _as_files(source: Keys) -> list[Keys]:
    """The source's `files`, each with all that it inherited. Written rows keep the options that they were read with."""
    shared = {name: value for name, value in source.items() if name not in ("files", "rows")}
    listed = source.get("files") or ([{}] if "path" in shared else [])
    files = []
    for own in [each if isinstance(each, dict) else {"path": each} for each in listed]:
        merged = {name: shared.get(name, {}) | value for name, value in own.items() if isinstance(value, dict)}
        files.append(copy.deepcopy(shared) | own | copy.deepcopy(merged))
    for name in shared:
        if "rows" not in source or name == "path":
            del source[name]
    source["files"] = files
    return files


def _require_stable_ids(keys: Keys, role: Role) -> None:
    """An id that was made up is its row's number, and would pass to another element."""
    layer = role.key[-1]
    corrections = repr([value_at(keys, "network.edits"), keys.get("accept"), keys.get("scenario")])
    if role.is_layer and (made_up := re.search(rf"'({layer}-\d+)", corrections)):
        raise Refused(_RENUMBERED.fill(layer=layer, id=made_up[1]))


def _repeat_edits_in_scenarios(keys: Keys, before: list[Keys]) -> None:
    """A scenario's edits replace the study's. Without a new correction, it would differ by more than its works."""
    after = value_at(keys, "network.edits", [])
    for scenario in keys.get("scenario", []) if after != before else ():
        own = value_at(scenario, "network.edits")
        if own is not None:
            scenario["network"]["edits"] = [*after, *(edit for edit in own if edit not in before)]


def _with_nested_tables(text: str, wanted: Keys) -> str:
    """A section that becomes the first of its `files` only changes its header, and keeps its comments."""
    for header in re.findall(r"(?m)^\[([a-z_.]+)\]", text):
        before, after = value_at(tomllib.loads(text), header), value_at(wanted, header)
        if isinstance(after, dict) and "files" not in before and after.get("files", [None])[:1] == [before]:
            renamed = re.sub(rf"(?m)^\[{re.escape(header)}(?=[\].])", f"[{header}.files", text)
            text = renamed.replace(f"[{header}.files]", f"[[{header}.files]]")
    return text


def _differences(before: Any, after: Any, key: Parts) -> Iterator[tuple[Parts, Any]]:
    """The least changes that make one from the other."""
    if before == after:
        return
    if isinstance(before, dict) and isinstance(after, dict):
        for name in after:
            yield from _differences(before.get(name), after[name], (*key, name))
        yield from (((*key, name), None) for name in before if name not in after)
    elif not (isinstance(before, list) and isinstance(after, list) and after and isinstance(after[0], dict)):
        yield key, after
    elif len(after) < len(before):
        gone = next((place for place, each in enumerate(after) if each != before[place]), len(after))
        yield (*key, gone), None
        yield from _differences(before[:gone] + before[gone + 1 :], after, key)
    else:
        for place, each in enumerate(after):
            if place < len(before):
                yield from _differences(before[place], each, (*key, place))
            else:
                yield key, Appended(each)
