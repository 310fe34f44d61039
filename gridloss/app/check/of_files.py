"""The remedies that change how a file is read: its units, columns, codes, constants, and the rows to leave out."""

import copy
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from gridloss.app.check.advice import Setting, is_blank
from gridloss.app.check.remedy import REMOVE, Case, Remedy
from gridloss.app.files import editing
from gridloss.app.files.asks import EMPTY, Ask, ask_option, ask_unit, ask_value, choice, listed
from gridloss.app.files.choices import unit_name, units_for
from gridloss.app.files.editing import Keys
from gridloss.app.files.labels import OPTIONS, column_label
from gridloss.app.files.parts import Part, study_parts
from gridloss.app.files.reading import Reading, load, read_part
from gridloss.app.files.roles import Role
from gridloss.app.workspace import Workspace
from gridloss.columns.spec import InputTable
from gridloss.findings import Findings
from gridloss.read.formats.sheet import distinct
from gridloss.read.names import unit_named
from gridloss.read.tables.headers import UNKNOWN_COLUMN, unit_of
from gridloss.read.tables.sources import HIDDEN_SHEET, NO_SUCH_PART, WHICH_PART, Entry, entries
from gridloss.read.tables.written import GUESSED
from gridloss.study.load import study_from_dict
from gridloss.text import Text, some_of

MOST_SKIPPED = 500
_MOST_NAMES = 6
LACKS_ROW = "a row in `conductors`"
# What "check the unit" is about, where a message names no column.
_AMOUNTS = ("p_kw", "kwh", "load_kw", "kva")
# These may be guessed wrong with no sign of it, so none is chosen for the user.
_NEVER_PROPOSED = ("date_order", "decimal")

_SET_UNIT = Text("Set the unit of {header}", "Indicar la unidad de {header}")
_NAME_COLUMN = Text("Choose the column of: {label}", "Elegir la columna de: {label}")
_IGNORE_COLUMN = Text("Do not read {header}", "No leer {header}")
_ONE_VALUE = Text("Give a value where there is none: {label}", "Dar un valor donde falta: {label}")
_MEANS = Text("Say what “{code}” means", "Indicar qué significa «{code}»")
_SKIP_VALUES = Text("Skip the rows with {values} in {header}", "Omitir las filas con {values} en {header}")
_SKIP_ROWS = Text("Skip these rows: {rows}", "Omitir estas filas: {rows}")
_SET_OPTION = Text("Set: {label}", "Indicar: {label}")
_CONFIRM = Text("These guesses are right", "Estos supuestos son correctos")
_STOP_SKIPPING = Text("Stop skipping rows of this file", "Dejar de omitir filas de este archivo")
_CHOOSE_SHEET = Text("Choose the sheet or layer", "Elegir la hoja o capa")
_SHEET = Text("Sheet or layer", "Hoja o capa")
_ALL_SHEETS = Text("All of them", "Todas")
_HEADER = Text("Column of the file", "Columna del archivo")

# Sets an option of one file: it takes the options, that file's reading, and the answers.
Setter = Callable[..., object]


class Files:
    """The files that some findings are about. A remedy changes each of them, and no other."""

    def __init__(self, workspace: Workspace, parts: list[Part], cases: list[Case]) -> None:
        self.workspace = workspace
        first = cases[0].finding
        # A conductor that lacks a row is named in the lines' files.
        layer = "lines" if LACKS_ROW in first.message else first.layer
        sections = {".".join(section) for section in cases[0].advice.sections}
        self.parts = [part for part in parts if part.role and part.role.table and part.role.table.name == layer]
        self.parts = self.parts or [
            part for part in parts if part.role and part.role.table and part.role.name in sections
        ]
        self.labels = {case.finding.file for case in cases}
        named = [part for part in self.parts if self._is_named(part)]
        # A finding of the usual ranges names one element's file, and is about all the layer's.
        self.is_of_some = bool(named) and not sections
        self.parts = named if self.is_of_some else self.parts

    def _is_named(self, part: Part) -> bool:
        return self.workspace.path.name in self.labels if part.is_written else any(map(part.is_named, self.labels))

    @property
    def table(self) -> InputTable:
        role = self.parts[0].role
        assert role and role.table
        return role.table

    def reading(self, part: Part | None = None) -> Reading:
        return read_part(part or self.parts[0], self.workspace)

    def having(self, name: str) -> "Files":
        """Those of the files that have this column, if any has."""
        narrowed = copy.copy(self)
        narrowed.parts = [part for part in self.parts if _heading(self.reading(part), name)] or self.parts
        return narrowed

    def remedy(self, kind: str, title: Text, setter: Setter, *asks: Ask) -> Remedy:
        def change(keys: Keys, *answers: Any) -> None:
            for part in self.set_apart(keys):
                setter(editing.options_of(keys, part), self.reading(part), *answers)

        return Remedy(kind, title, change, asks)

    def set_apart(self, keys: Keys) -> list[Part]:
        """The parts, after giving options of their own to files that shared them with others that are not meant."""
        wanted: list[tuple[Role | None, tuple[Entry, ...]]] = []
        folder = self.workspace.folder
        for part in reversed(self.parts):
            entries = [entry for entry in part.entries if entry.label in self.labels]
            if self.is_of_some and 0 < len(entries) < len(part.entries) and not part.is_implied:
                editing.split_part(keys, part, folder)
                wanted += [(part.role, (entry,)) for entry in entries]
            else:
                wanted.append((part.role, part.entries))
        if len(wanted) == len(self.parts) and all((part.role, part.entries) in wanted for part in self.parts):
            return self.parts
        return [part for part in study_parts(study_from_dict(keys, folder)) if (part.role, part.entries) in wanted]


def file_remedies(case: Case, files: Files) -> Iterator[Remedy]:
    if not files.parts:
        return
    if case.finding.code == GUESSED.code:
        yield files.remedy("confirm", _CONFIRM, lambda options, _: options.pop("guessed", None))
        return
    advice = case.advice
    groups: list[list[Setting]] = []
    for setting in advice.settings:
        if setting.follows and groups:
            groups[-1].append(setting)
        else:
            groups.append([setting])
    for group in groups:
        yield from _from_settings(group, case, files)
    for name in advice.names:
        if name in OPTIONS and "network.crs" not in advice.names:
            yield _option(name, None, files)
    if re.search(r"[Cc]heck[^.]*(\bunits?\b| (is|are) in )", case.finding.message):
        named = [name for name in advice.names if name in files.table.by_name]
        for name in named or [name for name in _AMOUNTS if name in files.table.by_name]:
            yield from _unit(name, None, files)
    yield from _for_named_options(case, files)
    if "skip" in advice.names and any(part.options.skip for part in files.parts):
        yield Remedy("skip", _STOP_SKIPPING, partial(_stop_skipping, files.parts))


def skip_remedies(cases: list[Case], files: Files) -> Iterator[Remedy]:
    """`skip` goes by values, so it is offered only where some column tells those very rows from the others."""
    if len(files.parts) != 1 or len(files.labels) != 1 or files.parts[0].is_written:
        return
    rows = {row for case in cases for row in _rows_of(case)}
    loaded = load(files.parts[0], Findings(), cases[0].finding.file) if 0 < len(rows) <= MOST_SKIPPED else None
    if loaded is None:
        return
    sheet = loaded[0]
    is_wanted = np.isin(sheet.rows, list(rows))
    named = [header for header in sheet.cells if f"`{header.strip()}`" in cases[0].finding.message]
    for header in [*files.reading().headers.get("id", ())[:1], *named, *sheet.cells]:
        if header not in sheet.cells or is_wanted.all() or not is_wanted.any():
            continue
        names, places = distinct(sheet.cells[header])
        texts = np.array([*(name.lower() for name in names.to_pylist()), ""])[places]
        values = [names[place].as_py() if place >= 0 else "" for place in np.unique(places[is_wanted])]
        if (np.isin(texts, texts[is_wanted]) == is_wanted).all():
            yield _skip(header.strip(), values, files, _SKIP_ROWS.fill(rows=some_of(sorted(rows))))
            return


def code_remedy(name: str, code: str, files: Files, others: list[str]) -> Remedy:
    """`others` are the names that the study's own tables have for it."""
    ask = ask_value(files.table[name], others=others)
    ask = replace(ask, kind=str, choices={**ask.choices, "": EMPTY})

    def setter(options: Keys, _: Reading, meaning: str) -> None:
        # The name may itself be what the study makes of some codes.
        known = options.get("codes", {}).get(name, {})
        for theirs in [theirs for theirs, ours in known.items() if ours == code] + [code]:
            editing.set_option(options, "codes", meaning, name, theirs)

    return files.having(name).remedy("codes", _MEANS.fill(code=code), setter, ask)


def name_remedies(case: Case, files: Files, known: dict[str, list[str]]) -> Iterator[Remedy]:
    """For names in a file that the network does not have. `known` has the network's, by the column that names them."""
    if not files.parts or not re.search(r"ids agree|nothing with this id|match the names", case.finding.message):
        return
    for name, codes in files.reading().codes.items():
        strangers = [code.theirs for code in codes if name in known and code.ours not in known[name]]
        for code in [code for code in strangers if case.finding.id in ("", code)][:_MOST_NAMES]:
            yield code_remedy(name, code, files, known[name])


def _for_named_options(case: Case, files: Files) -> Iterator[Remedy]:
    """Where a message names an option but spells out no value for it."""
    advice, finding = case.advice, case.finding
    columns = [name for name in (*advice.names, finding.code.partition("_")[0]) if name in files.table.by_name]
    if finding.code == UNKNOWN_COLUMN.code:
        option, name = re.findall("`(.*?)`", finding.message)[:2]
        yield files.remedy("remove", REMOVE, partial(_set_all, [(option, name, None)]))
    elif finding.code in (WHICH_PART.code, NO_SUCH_PART.code, HIDDEN_SHEET.code):
        yield from _sheet(case, files)
    elif columns and not advice.settings:
        for option in [option for option in ("units", "columns", "values") if option in advice.names]:
            yield from _from_entry(option, columns[0], None, case, files)


def _sheet(case: Case, files: Files) -> Iterator[Remedy]:
    paths = [path for path in files.parts[0].options.path if case.finding.file.startswith(path.name)]
    if paths:
        held = entries(paths[0])
        ask = choice(_SHEET, listed(entry.name for entry in held) | {"*": _ALL_SHEETS})

        def setter(options: Keys, _: Reading, name: str) -> None:
            options.pop("sheet", None)
            options.pop("layer", None)
            options[held[0].option] = name

        yield files.remedy("option", _CHOOSE_SHEET, setter, ask)


def _rows_of(case: Case) -> list[int]:
    listed_rows = re.search(r"(?:^Rows?|\(rows|; rows) (\d+(?:, \d+)*)( \(\+)?", case.finding.message)
    if case.scope.rows or not listed_rows or listed_rows[2]:
        return list(case.scope.rows)
    return [int(row) for row in listed_rows[1].split(", ")]


def _from_settings(group: list[Setting], case: Case, files: Files) -> Iterator[Remedy]:
    first = group[0]
    changes = [
        (setting.name, *entry)
        for setting in group
        if isinstance(setting.value, dict)
        for entry in setting.value.items()
    ]
    changes = [entry for entry in changes if entry[0] == "skip" or entry[1] in files.table.by_name]
    if first.name in OPTIONS:
        yield _option(first.name, None if first.name in _NEVER_PROPOSED else case.advice.proposed(first.name), files)
    elif len(changes) > 1 and not any(is_blank(value) for _, _, value in changes):
        said = ", ".join(f"{column_label(name).en}: {value or EMPTY.en}" for _, name, value in changes)
        dicho = ", ".join(f"{column_label(name).es}: {value or EMPTY.es}" for _, name, value in changes)
        yield files.remedy("columns", _SET_OPTION.fill(label=Text(said, dicho)), partial(_set_all, changes))
    else:
        for option, name, value in changes:
            default = None if first.is_example or is_blank(value) else value
            yield from _from_entry(option, name, default, case, files)


def _from_entry(option: str, name: str, value: Any, case: Case, files: Files) -> Iterator[Remedy]:
    if option == "units":
        yield from _unit(name, value, files, is_relative="If they are in" in case.finding.message)
    elif option == "columns":
        yield _column(name, value, files)
    elif option == "values":
        title = _ONE_VALUE.fill(label=column_label(name))
        yield files.remedy("values", title, partial(_set, "values", name), ask_value(files.table[name], value))
    elif option == "codes":
        yield from (code_remedy(name, code, files, []) for code in value or ())
    elif option == "skip" and value is not None:
        values = [str(each) for each in (value if isinstance(value, list) else [value])]
        yield _skip(name, values, files, _SKIP_VALUES.fill(values=some_of(values), header=name))


def _heading(reading: Reading, name: str) -> Any:
    return reading.heading_of(name) or (reading.heading_of("kwh_01") if name == "kwh" else None)


def _unit(name: str, proposed: str | None, files: Files, is_relative: bool = False) -> Iterator[Remedy]:
    """A unit that `is_relative` supposes that the column was read in our own, and it may have been read in another."""
    files = files.having(name)
    column = files.table[name]
    heading = _heading(files.reading(), name)
    if not units_for(column, files.table) or heading is None:
        return
    unit, current, own = unit_named(proposed or ""), unit_named(heading.unit), unit_of(column)
    if unit and is_relative and current and own:
        unit = unit._replace(size=unit.size * current.size / own.size)
    default = unit_name(unit, column) if unit else None
    title = _SET_UNIT.fill(header=heading.header if heading.meaning == name and heading.header else column_label(name))

    def setter(options: Keys, reading: Reading, answer: str) -> None:
        editing.set_unit(options, reading, name, answer)

    yield files.remedy("units", title, setter, ask_unit(column, files.table, default))


def _column(name: str, proposed: str | None, files: Files) -> Remedy:
    if proposed == "":
        header = " + ".join(files.having(name).reading().headers.get(name, (name,)))
        setter = partial(_set_all, [("columns", name, "")])
        return files.having(name).remedy("columns", _IGNORE_COLUMN.fill(header=header), setter)
    headers = [heading.header.strip() for heading in files.reading().headings]
    ask = choice(_HEADER, listed([*filter(None, [proposed]), *headers]), proposed)

    def setter_of(options: Keys, reading: Reading, header: str) -> None:
        _set_all([("columns", name, header)], options, reading)

    return files.remedy("columns", _NAME_COLUMN.fill(label=column_label(name)), setter_of, ask)


def _option(name: str, proposed: Any, files: Files) -> Remedy:
    def setter(options: Keys, _: Reading, answer: Any) -> None:
        editing.set_option(options, name, answer)

    return files.remedy("option", _SET_OPTION.fill(label=OPTIONS[name]), setter, ask_option(name, proposed))


def _skip(header: str, values: list[str], files: Files, title: Text) -> Remedy:
    def change(keys: Keys) -> None:
        for part in files.set_apart(keys):
            editing.skip_values(keys, part, header, values)

    return Remedy("skip", title, change)


def _stop_skipping(parts: list[Part], keys: Keys) -> None:
    for part in parts:
        editing.stop_skipping(keys, part)


def _set(option: str, name: str, options: Keys, _: Reading, value: Any) -> None:
    editing.set_option(options, option, value, name)


def _set_all(changes: list[tuple[str, str, Any]], options: Keys, reading: Reading) -> None:
    for option, name, value in changes:
        own = [heading.header for heading in reading.headings if heading.header.strip() == value]
        if option == "columns" and own:
            editing.set_meaning(options, reading, own[0], name)
        else:
            editing.set_option(options, option, value, name)
