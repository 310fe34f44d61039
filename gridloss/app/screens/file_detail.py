"""One file on the Files screen: its columns as they are understood, its codes, and what it does not say."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from nicegui import ui

from gridloss.app.check.network import Network
from gridloss.app.check.remedies import remedies_for
from gridloss.app.check.remedy import Case, Remedy
from gridloss.app.files import editing, guessing
from gridloss.app.files.asks import EMPTY, Ask, ask_option, ask_unit, ask_value, choice, listed
from gridloss.app.files.editing import Keys
from gridloss.app.files.labels import OPTIONS, column_label, unit_label, value_label
from gridloss.app.files.parts import Part
from gridloss.app.files.reading import Code, Heading, Reading, conductor_reading, known_names, read_part
from gridloss.app.files.roles import WHOLE_NETWORK
from gridloss.app.files.whole import Whole, whole_network
from gridloss.app.screens.remedy_forms import Field, Redraw, draw_remedies, saved
from gridloss.app.screens.widgets import language, notice, say
from gridloss.app.workspace import Workspace
from gridloss.columns.spec import Column, InputTable
from gridloss.columns.words import COORDINATES
from gridloss.findings import SEVERITIES, scope_of
from gridloss.read.cells.values import ONE_PHASE, TWO_PHASES
from gridloss.text import Text, format_number, some_of

MOST_COLUMNS = 120
MOST_TURNED = 6
MOST_PROBLEMS = 4
# The notes that say how a table was turned.
_LAYOUT_NOTES = ("columns_as_rows", "columns_left_out", "bills_by_row", "tags_by_row", "rows_skipped_as_asked")

_WRITTEN = Text("Written in the study", "Escrito en el estudio")
_SIZE = Text("Rows: {rows:,}{crs}", "Filas: {rows:,}{crs}")
_SHARED = Text(
    "These {count:,} files are read alike, and the first is shown.",
    "Estos {count:,} archivos se leen igual, y se muestra el primero.",
)
_SET_APART = Text("Set each one apart", "Tratarlos por separado")
_UNUSED = Text(
    "The study does not use it. Choose its role in the list, if it has one.",
    "El estudio no lo usa. Elija su rol en la lista, si tiene alguno.",
)
_GUESS_ROLE = Text("Guess what it is", "Reconocerlo")
_WHOLE = Text(
    "{kind}. It holds the whole network, so it has no columns to match.",
    "{kind}. Trae toda la red, así que no hay columnas que asignar.",
)
_FEEDERS = Text("Feeders to study (all, if none is chosen)", "Alimentadores por estudiar (todos, si no elige)")
_TO_CONFIRM = Text(
    "Some of this is a guess, marked in yellow: {what}. Change what is wrong, and then confirm.",
    "Parte de esto es un supuesto, marcado en amarillo: {what}. Cambie lo que esté mal, y luego confirme.",
)
_CONFIRM = Text("Confirm", "Confirmar")
_GUESSED = {"path": Text("the file's role", "el rol del archivo"), "rows": Text("these rows", "estas filas")}
_GUESSED_OF = {
    "columns": Text("{label}", "{label}"),
    "units": Text("{label} (unit)", "{label} (unidad)"),
    "codes": Text("{label} (codes)", "{label} (códigos)"),
    "values": Text("{label} (value)", "{label} (valor)"),
}
_HEADS = (
    Text("Column", "Columna"),
    Text("In the file", "En el archivo"),
    Text("Meaning", "Significado"),
    Text("Unit", "Unidad"),
    Text("Read as", "Se lee como"),
)
_MEANING = Text("Meaning of {header}", "Significado de {header}")
_UNIT_OF = Text("Unit of {header}", "Unidad de {header}")
_NOT_READ = Text("Not read", "No se lee")
_TURNED = Text("See the note above", "Vea la nota de arriba")
_BESIDE = Text("{label}, together with {headers}", "{label}, junto con {headers}")
_ALL_VALUES = Text("All the values", "Todos los valores")
_MORE_COLUMNS = Text("And {count:,} more columns.", "Y {count:,} columnas más.")
_CODES = Text("Codes of {header}: {label}", "Códigos de {header}: {label}")
_CODE_HEADS = (Text("Code", "Código"), Text("Rows", "Filas"), Text("Means", "Significa"), Text("", ""))
_MEANS = Text("Meaning of the code {code}", "Significado del código {code}")
_LACKS = Text("What the file does not say", "Lo que el archivo no dice")
_CONSTANT = Text("One value for all rows, or for empty cells", "Un valor para todas las filas, o las celdas vacías")
_ADD_CONSTANT = Text("Add a value for…", "Agregar un valor de…")
_JOIN = Text(
    "It adds columns to another file's elements, by their names",
    "Agrega columnas a los elementos de otro archivo, según su nombre",
)
_SKIP = Text("Rows to leave out", "Filas por omitir")
_SKIP_BY = Text("Those whose column", "Aquellas cuya columna")
_SKIP_VALUE = Text("has the value", "tiene el valor")


@dataclass
class Shown:
    """`problems` has the first case of each kind of error or warning, with its remedies."""

    part: Part
    is_used: bool
    reading: Reading
    problems: list[tuple[Case, list[Remedy]]]
    known: dict[str, list[str]]
    whole: Whole | None = None


def title_of(part: Part, workspace: Workspace) -> str:
    return workspace.say(_WRITTEN) if part.is_written else part.label


def prepare(part: Part, used: list[Part], workspace: Workspace) -> Shown:
    """The slow half, which reads the file."""
    if part.role is WHOLE_NETWORK:
        return Shown(part, part in used, Reading(), [], {}, whole_network(part, workspace, part in used))
    reading = read_part(part, workspace)
    causes: dict[str, list[Case]] = {}
    for finding in sorted(reading.findings, key=lambda finding: SEVERITIES.index(finding.severity)):
        if finding.severity in ("error", "warning") and finding.code != "guess_unconfirmed":
            causes.setdefault(finding.code, []).append(Case(finding, scope_of(finding)))
    problems = []
    for cases in list(causes.values())[:MOST_PROBLEMS]:
        remedies = remedies_for(cases[0], cases, workspace, [part], Network()) if part.role else []
        problems.append((cases[0], [remedy for remedy in remedies if remedy.kind != "accept"]))
    return Shown(part, part in used, reading, problems, known_names(used, workspace))


class Detail:
    def __init__(self, shown: Shown, workspace: Workspace, redraw: Redraw) -> None:
        self.shown = shown
        self.part = shown.part
        self.reading = shown.reading
        self.workspace = workspace
        self.redraw = redraw

    def draw(self) -> None:
        part, reading = self.part, self.reading
        with ui.row().classes("items-baseline"):
            ui.label(title_of(part, self.workspace)).classes("gl-title")
            if reading.rows:
                ui.label(say(_SIZE, rows=reading.rows, crs=reading.crs and f" · {reading.crs}")).classes("gl-soft")
        if not self.shown.is_used:
            with notice(say(_UNUSED)):
                if part.entries:
                    guess = partial(guessing.add_files, self.workspace, list(part.options.path), part.entries)
                    ui.button(say(_GUESS_ROLE), on_click=partial(saved, guess, self.redraw)).props("outline")
        if self.shown.whole:
            self._draw_whole(self.shown.whole)
            return
        self._draw_notices()
        table = part.role.table if part.role else None
        if table and part.is_written:
            self._draw_rows(table)
        elif reading.headings:
            self._draw_columns(table)
        if table:
            for name, codes in {} if part.is_written else reading.codes.items():
                self._draw_codes(table[name], codes)
            self._draw_lacking(table)

    def _changing(self, change: Callable[[Keys, Any], object]) -> Callable[..., Awaitable[None]]:
        """What to call with an answer. `change` takes this file's options and the answer."""

        async def save(answer: Any = None) -> None:
            def of_keys(keys: Keys) -> None:
                change(editing.options_of(keys, self.part), answer)

            await saved(partial(editing.save, self.workspace, of_keys), self.redraw)

        return save

    def _setting(self, option: str, *names: str) -> Callable[..., Awaitable[None]]:
        return self._changing(lambda options, answer: editing.set_option(options, option, answer, *names))

    def _mark(self, field: Field, key: str) -> None:
        if key in self.part.options.guessed:
            field.element.classes("gl-guessed")

    def _draw_whole(self, whole: Whole) -> None:
        notice(say(_WHOLE, kind=whole.kind))
        with ui.grid(columns="auto auto").classes("gl-counts"):
            for title, count in whole.counts.items():
                ui.label(say(title))
                ui.label(format_number(count, ",", language())).classes("text-right")
        if len(whole.feeders) > 1:
            stated = self.workspace.require_study().network
            chosen = list(stated.feeders if stated else ())

            async def choose(event: Any) -> None:
                await saved(partial(self.workspace.set, "network.feeders", event.value or None), self.redraw)

            names = list(dict.fromkeys([*whole.feeders, *chosen]))
            ui.select(names, label=say(_FEEDERS), value=chosen, multiple=True, on_change=choose).props("use-chips")

    def _draw_notices(self) -> None:
        part = self.part
        if len(part.entries) > 1 and not part.is_implied:
            split = partial(
                editing.save, self.workspace, lambda keys: editing.split_part(keys, part, self.workspace.folder)
            )
            with notice(say(_SHARED, count=len(part.entries))):
                ui.button(say(_SET_APART), on_click=partial(saved, split, self.redraw)).props("outline")
        for case, remedies in self.shown.problems:
            finding = case.finding
            kind = "unreliable" if finding.severity == "error" else "check"
            with notice(say(Text(finding.message, finding.message_es)), kind=kind).props(f"data-code={finding.code}"):
                draw_remedies(remedies, self.workspace, self.redraw)
        if part.options.guessed:
            what = some_of(dict.fromkeys(say(_guessed_label(key)) for key in part.options.guessed), 6)
            with notice(say(_TO_CONFIRM, what=what), kind="check").classes("gl-confirm"):
                confirm = self._changing(lambda options, _: options.pop("guessed", None))
                ui.button(say(_CONFIRM), on_click=lambda: confirm()).props("data-do=confirm")
        notes = [found for found in self.reading.findings if found.code in _LAYOUT_NOTES]
        if notes:
            notice(*(say(Text(found.message, found.message_es)) for found in notes))

    def _draw_columns(self, table: InputTable | None) -> None:
        headings = self.reading.headings
        turned = [heading for heading in headings if heading.is_turned and not heading.meaning]
        left_off = {heading.header for heading in turned[MOST_TURNED:]}
        shown = [heading for heading in headings if heading.header not in left_off][:MOST_COLUMNS]
        with ui.element().classes("gl-sheet gl-columns"):
            for head in _HEADS:
                ui.label(say(head) if table or head in _HEADS[:2] else "").classes("gl-sheet-head")
            for heading in [*self.reading.made, *shown]:
                with ui.element().classes("gl-sheet-row") as row:
                    row.props["data-header"] = heading.header.strip()
                    ui.label(heading.header or say(_ALL_VALUES)).classes("gl-header")
                    ui.label(" · ".join(heading.samples)).classes("gl-samples")
                    if table:
                        self._draw_meaning(heading, table)
                    else:
                        for _ in _HEADS[2:]:
                            ui.label()
        if more := len(headings) - len(shown):
            ui.label(say(_MORE_COLUMNS, count=more)).classes("gl-soft")

    def _draw_meaning(self, heading: Heading, table: InputTable) -> None:
        reading, name = self.reading, heading.meaning
        if heading.header:

            def change(options: Keys, answer: str) -> None:
                editing.set_meaning(options, reading, heading.header, answer.lstrip("+"), beside=answer.startswith("+"))

            ask = choice(_MEANING.fill(header=heading.header), self._meanings(heading, table), name)
            meaning = Field(ask, self._changing(change), labelled=False)
            meaning.element.classes("gl-meaning" + ("" if name else " gl-not-read"))
            self._mark(meaning, f"columns.{name}")
        else:
            ui.label(say(column_label(name)))
        if heading.unit and ask_unit(table[name], table).choices:
            ask = replace(ask_unit(table[name], table, heading.unit), label=_UNIT_OF.fill(header=heading.header))
            setter = self._changing(lambda options, answer: editing.set_unit(options, reading, name, answer))
            unit = Field(ask, setter, labelled=False)
            unit.element.classes("gl-unit")
            self._mark(unit, f"units.{name}")
        else:
            ui.label()
        read = " · ".join(_read_text(value, table[name]) for value in heading.read)
        own_unit = f" {say(unit_label(table[name].unit))}" if read and table[name].unit else ""
        ui.label(read + own_unit).classes("gl-samples gl-read")

    def _meanings(self, heading: Heading, table: InputTable) -> dict[str, Text]:
        meanings = {"": _TURNED if heading.is_turned else _NOT_READ}
        for column in table.columns:
            label = meanings[column.name] = column_label(column.name)
            others = self.reading.headers.get(column.name, ())
            can_be_joined = column.type == "time" or column.name in ("conductor", "p_kw", "q_kvar", "kwh")
            if can_be_joined and others and heading.header not in others:
                meanings[f"+{column.name}"] = _BESIDE.fill(label=label, headers=" + ".join(others))
        if table.geometry and self.part.entries[0].format != "gis":
            meanings |= {name: column_label(name) for name in COORDINATES}
        return meanings

    def _draw_codes(self, column: Column, codes: list[Code]) -> None:
        name = column.name
        title = say(_CODES, header=self.reading.headers[name][0], label=column_label(name))
        key = (self.part.label, name)
        opened = self.workspace.kept.setdefault("open codes", set())
        is_guess = f"codes.{name}" in self.part.options.guessed
        needs_eye = is_guess or any(code.ours is None for code in codes if column.type != "text")
        is_drawn = False

        def fill(is_open: bool) -> None:
            nonlocal is_drawn
            (opened.add if is_open else opened.discard)(key)
            if is_open and not is_drawn:
                is_drawn = True
                with expansion, ui.element().classes("gl-sheet gl-codes"):
                    for head in _CODE_HEADS:
                        ui.label(say(head)).classes("gl-sheet-head")
                    for code in codes:
                        self._draw_code(column, code)

        is_open = key in opened or (needs_eye and len(codes) <= MOST_COLUMNS)
        caption = some_of((code.theirs for code in codes), 8)
        expansion = ui.expansion(title, caption=caption, value=is_open, on_value_change=lambda event: fill(event.value))
        expansion.props(f"dense data-codes={name}").classes("gl-fold")
        fill(is_open)

    def _draw_code(self, column: Column, code: Code) -> None:
        ask = ask_value(column, _as_choice(code.ours, column), self.shown.known.get(column.name, ()))
        ask = replace(ask, label=_MEANS.fill(code=code.theirs), choices={**ask.choices, "": EMPTY})
        with ui.element().classes("gl-sheet-row") as row:
            row.props["data-theirs"] = code.theirs
            ui.label(code.theirs).classes("gl-header")
            ui.label(format_number(code.rows, ",", language())).classes("gl-samples")
            field = Field(ask, self._setting("codes", column.name, code.theirs), labelled=False)
            self._mark(field, f"codes.{column.name}")
            is_wire = column.name in ("conductor", "neutral") and code.ours
            own = self.shown.known.get(column.name, ())
            ui.label(say(conductor_reading(code.ours, own)) if is_wire else "").classes("gl-samples")

    def _draw_rows(self, table: InputTable) -> None:
        """Heads or conductors that the study itself lists. Each cell can be changed."""
        rows = self.part.options.rows
        names = list(dict.fromkeys(name for row in rows for name in row))

        def change(place: int, name: str, options: Keys, answer: Any) -> None:
            row = options["rows"][place]
            row[name] = answer
            if answer is None:
                del row[name]

        with ui.grid(columns=len(names)).classes("gl-rows"):
            for place, row in enumerate(rows[:MOST_COLUMNS]):
                for name in names:
                    column = table.by_name.get(name) or Column(name, "number", "")
                    setter = self._changing(partial(change, place, name))
                    self._mark(Field(ask_value(column, row.get(name)), setter), "rows")

    def _draw_lacking(self, table: InputTable) -> None:
        part = self.part
        ui.label(say(_LACKS)).classes("gl-heading mt-2")
        with ui.row().classes("gl-options"):
            for option in _options_for(part, table):
                stated = getattr(part.options, option)
                field = Field(ask_option(option, stated), self._setting(option), clearable=option != "suspect")
                field.element.props(f"data-option={option}")
                self._mark(field, option)
        ui.label(say(_CONSTANT)).classes("gl-soft")
        with ui.row().classes("gl-options") as constants:
            for name, value in part.options.values.items():
                if name in table.by_name:
                    self._draw_constant(table[name], value)

            async def add(name: str) -> None:
                with constants:
                    self._draw_constant(table[name], None)
                    adding.element.move(constants)

            absent = {name: column_label(name) for name in table.names if name not in ("id", *part.options.values)}
            adding = Field(choice(_ADD_CONSTANT, absent), add)
        if part.is_written:
            return
        self._draw_skip()
        if part.role and part.role.is_layer and "id" in table.by_name and not part.is_implied:
            joining = self._setting("join")
            ui.checkbox(say(_JOIN), value=part.options.join, on_change=lambda event: joining(event.value or None))

    def _draw_constant(self, column: Column, value: Any) -> None:
        ask = ask_value(column, _as_choice(value, column), self.shown.known.get(column.name, ()))
        field = Field(ask, self._setting("values", column.name), clearable=True)
        field.element.props(f"data-value-of={column.name}")
        self._mark(field, f"values.{column.name}")

    def _draw_skip(self) -> None:
        async def change(of_keys: editing.Change) -> None:
            await saved(partial(editing.save, self.workspace, of_keys), self.redraw)

        async def ask_values(header: str) -> None:
            async def skip(value: str) -> None:
                await change(lambda keys: editing.skip_values(keys, self.part, header.strip(), [value]))

            heading = next(heading for heading in self.reading.headings if heading.header == header)
            with values.clear():
                Field(Ask(_SKIP_VALUE, str, listed(heading.few_values or heading.samples)), skip)

        ui.label(say(_SKIP)).classes("gl-soft")
        with ui.row().classes("gl-options"):
            for header, skipped in self.part.options.skip.items():
                text = f"{header}: {some_of(skipped if isinstance(skipped, tuple) else [skipped])}"
                stop = partial(change, partial(editing.stop_skipping, part=self.part, header=header))
                ui.chip(text, removable=True, color="grey-3").on("remove", stop)
            Field(
                choice(_SKIP_BY, listed(each.header for each in self.reading.headings[:MOST_COLUMNS])),
                ask_values,
            )
            values = ui.row().classes("contents")


def _options_for(part: Part, table: InputTable) -> list[str]:
    """Those that can matter for this kind of file, and any that the study states."""
    formats = {entry.format for entry in part.entries}
    has_dates = any(column.type == "time" for column in table.columns)
    is_series = bool(part.role and part.role.is_series)
    matters = {
        "crs": bool(table.geometry),
        "encoding": bool(formats - {"workbook"}),
        "decimal": bool(formats - {"gis"}),
        "date_order": has_dates or (table.name == "customers" and bool(formats - {"gis"})),
        "stamp": "time" in table.by_name,
        "timezone": has_dates,
        "suspect": is_series and "p_kw" in table.by_name,
    }
    return [option for option, does in matters.items() if does or option in part.options.model_fields_set]


def _guessed_label(key: str) -> Text:
    option, _, name = key.partition(".")
    if option in _GUESSED_OF:
        return _GUESSED_OF[option].fill(label=column_label(name))
    return _GUESSED.get(option) or OPTIONS.get(option) or column_label(key)


def _as_choice(value: Any, column: Column) -> Any:
    """A value as the reader gives it, as the lists have it."""
    if isinstance(value, bool | np.bool_):
        words = ("closed", "open") if column.name == "closed" else ("true", "false")
        return words[not value]
    return f"{value}F" if column.type == "phases" and value in (ONE_PHASE, TWO_PHASES) else value


def _read_text(value: Any, column: Column) -> str:
    if pd.isna(value):
        return "–"
    if column.type == "time":
        return f"{value:%Y-%m-%d %H:%M}"
    if column.type == "clock":
        return f"{int(value) // 60:02}:{int(value) % 60:02}"
    if column.type == "number":
        return format_number(value, "g" if column.whole else ",.10g" if abs(value) < 1 else ",.7g", language())
    word = str(_as_choice(value, column))
    return word if column.type == "phases" else say(value_label(word))
