"""Draws a form's fields, and hands what is entered in them to the draft."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from nicegui import ui

from gridloss.app.draft import Draft
from gridloss.app.forms import Control, FormField, fields_of
from gridloss.app.refusals import Refused
from gridloss.app.screens.widgets import language, say, telling
from gridloss.app.study_text import Appended, Parts
from gridloss.app.typed import can_be_typed, parse, written
from gridloss.text import Text

_MORE = Text("More settings ({count})", "Más ajustes ({count})")
_ADD = Text("Add", "Agregar")
_REMOVE = Text("Remove", "Quitar")
_NAME = Text("Name", "Nombre")
_OPTIONS = Text("How to read it", "Cómo leerlo")
_IN_THE_TEXT = Text("Change it in Files, or in the study's text.", "Cámbielo en Archivos, o en el texto del estudio.")
_SEVERAL = Text("Several files, or rows in the study", "Varios archivos, o filas en el estudio")


class Fields:
    def __init__(self, draft: Draft, on_change: Callable[[], None]) -> None:
        self.draft = draft
        self._on_change = on_change
        self._root = ui.context.slot.parent
        self._files: list[str] | None = None

    def draw(self, above: Parts, fields: list[FormField]) -> None:
        """The main fields and those that are stated. The others are drawn when the user asks for them."""
        stated = self.draft.get(above)
        stated = stated if isinstance(stated, dict) else {}
        first = [each for each in fields if each.label.main or (each.name in stated and each.control != Control.TABLE)]
        rest = [each for each in fields if each not in first]
        if len(rest) == 1:
            first, rest = fields, []
        self._draw_each(above, first)
        if rest:
            more = ui.expansion(say(_MORE, count=len(rest))).props("dense").classes("gl-more")
            more.props["data-more"] = _dotted(above)
            more.on_value_change(lambda: self._fill(more, lambda: self._draw_each(above, rest)))

    def _fill(self, box: ui.element, draw: Callable[[], None]) -> None:
        if not box.default_slot.children:
            with box:
                draw()

    def _draw_each(self, above: Parts, fields: list[FormField]) -> None:
        drawers = {
            Control.TABLE: self._table,
            Control.GROUP: self._group,
            Control.LIST_OF_GROUPS: self._list_of_groups,
            Control.GROUPS_BY_NAME: self._groups_by_name,
        }
        for field in fields:
            key = (*above, field.name)
            if field.control in drawers:
                self._redrawable(drawers[field.control], key, field)
            else:
                with _row(field):
                    _named(self._control(key, field), key, field)

    def _redrawable(self, drawer: Callable[..., None], key: Parts, field: FormField) -> None:
        """The drawer is given a function that changes a key, and then draws the field again."""
        box = ui.column().classes("gl-block")

        def change(changed_key: Parts, value: Any) -> None:
            self._set(changed_key, value)
            with box.clear():
                drawer(key, field, change)

        with box:
            drawer(key, field, change)

    def _set(self, key: Parts, value: Any) -> None:
        with self._root, telling():
            self.draft.set(key, value)
        self._on_change()

    def _control(self, key: Parts, field: FormField) -> ui.element:
        stated = self.draft.get(key)
        default = self.draft.default_of(key, field)
        value = default if stated is None else stated
        match field.control:
            case Control.SWITCH:
                return ui.switch(value=bool(value), on_change=lambda event: self._set(key, event.value))
            case Control.CHOICE | Control.CHOICES:
                return self._choice(key, field, value, may_be_empty=default is None)
            case Control.FILE:
                return self._file(key, lambda path: self._set(key, path))
        if field.control == Control.STUDY_TEXT or not can_be_typed(stated, field.info.annotation):
            return ui.label(say(_IN_THE_TEXT)).classes("gl-soft")
        return self._typed(key, field, stated, default)

    def _choice(self, key: Parts, field: FormField, value: Any, may_be_empty: bool) -> ui.select:
        names = {choice: say(name) for choice, name in field.choices.items()}
        # A study may have rules = 2026 for "2026", and country = "cl".
        given = {str(each).lower() for each in (value if isinstance(value, list | tuple) else [value])}
        chosen = [choice for choice in names if value is not None and str(choice).lower() in given]
        if field.control == Control.CHOICES:
            select = ui.select(names, value=chosen, multiple=True).props("use-chips")
        else:
            select = ui.select(names, value=chosen[0] if chosen else None, clearable=may_be_empty)
        return select.props("options-dense").on_value_change(lambda event: self._set(key, event.value))

    def _typed(self, key: Parts, field: FormField, stated: Any, default: Any) -> ui.input:
        mistyped = self.draft.mistyped.get(key)
        shown = mistyped[0] if mistyped else written(stated, language())
        box = ui.input(value=shown, placeholder=written(default, language())).props("hide-bottom-space")
        unit = field.label.unit
        box.props.update(suffix=say(unit) if isinstance(unit, Text) else unit, error=bool(mistyped))
        if field.control == Control.DATE:
            box.props("type=date")

        def entered() -> None:
            nonlocal shown
            if (box.value or "") == shown:
                return
            shown = box.value or ""
            try:
                self._set(key, parse(shown, field.info.annotation, language(), field.is_small))
            except Refused as refusal:
                self.draft.mistyped[key] = (shown, refusal.reason)
                self._on_change()
            box.props["error"] = key in self.draft.mistyped

        return box.on("blur", entered).on("keydown.enter", entered)

    def _file(self, key: Parts, on_chosen: Callable[[str | None], None]) -> ui.element:
        stated = self.draft.get(key)
        if not isinstance(stated, str | None):
            return ui.label(written(stated, language())).classes("gl-soft")
        if self._files is None:
            self._files = self.draft.files_to_offer()
        files = list(dict.fromkeys([*self._files, *filter(None, [stated])]))
        select = ui.select(files, value=stated, with_input=True, new_value_mode="add-unique", clearable=True)
        return select.props("options-dense").on_value_change(lambda event: on_chosen(event.value or None))

    def _table(self, key: Parts, field: FormField, change: Callable[[Parts, Any], None]) -> None:
        assert field.model
        options = [each for each in fields_of(field.model) if each.name != "path"]

        def chosen(path: str | None) -> None:
            has_options = isinstance(self.draft.get(key), dict)
            change((*key, "path") if path and has_options else key, path)

        def toggle() -> None:
            self._fill(below, lambda: self.draw(key, options))
            below.visible = not below.visible

        stated = self.draft.get(key)
        with _row(field), ui.row().classes("gl-file"):
            if isinstance(stated, dict) and "path" not in stated:
                ui.label(say(_SEVERAL)).classes("gl-soft")
            else:
                _named(self._file((*key, "path") if isinstance(stated, dict) else key, chosen), key, field)
            if stated is not None:
                ui.button(icon="tune", on_click=toggle).props("flat dense").tooltip(say(_OPTIONS))
        below = ui.column().classes("gl-group")
        below.visible = False

    def _group(self, key: Parts, field: FormField, change: Callable[[Parts, Any], None]) -> None:
        assert field.model
        is_optional = field.default is None
        is_there = self.draft.get(key) is not None
        with _row(field):
            if is_optional:
                switch = ui.switch(value=is_there, on_change=lambda event: change(key, {} if event.value else None))
                _named(switch, key, field)
        if is_there or not is_optional:
            with ui.column().classes("gl-group"):
                self.draw(key, fields_of(field.model))

    def _list_of_groups(self, key: Parts, field: FormField, change: Callable[[Parts, Any], None]) -> None:
        stated = self.draft.get(key)
        is_single = not isinstance(stated, list | None)  # some lists may be written as their only entry
        added: object = [stated, {}] if is_single else Appended({})
        with _row(field):
            _named(ui.button(say(_ADD), icon="add", on_click=lambda: change(key, added)).props("flat"), key, field)
        entries = [key] if is_single else [(*key, number) for number in range(len(stated or ()))]
        for number, entry in enumerate(entries, start=1):
            self._entry(entry, str(number), field, change)

    def _groups_by_name(self, key: Parts, field: FormField, change: Callable[[Parts, Any], None]) -> None:
        stated = self.draft.get(key) or {}

        def add() -> None:
            if (new := name.value.strip()) and new not in stated:
                change((*key, new), {})

        with _row(field), ui.row().classes("gl-file"):
            name = ui.input(placeholder=say(_NAME)).on("keydown.enter", add)
            _named(name, key, field)
            ui.button(say(_ADD), on_click=add).props("flat dense")
        for each in stated:
            self._entry((*key, each), each, field, change)

    def _entry(self, key: Parts, title: str, field: FormField, change: Callable[[Parts, Any], None]) -> None:
        assert field.model
        if isinstance(stated := self.draft.get(key), str):
            title = stated  # a file, named bare
        with ui.column().classes("gl-group"):
            with ui.row().classes("items-center justify-between"):
                ui.label(title).classes("gl-heading")
                ui.button(say(_REMOVE), icon="delete", on_click=lambda: change(key, None)).props("flat dense")
            self.draw(key, fields_of(field.model))


@contextmanager
def _row(field: FormField) -> Iterator[None]:
    with ui.element().classes("gl-field"):
        with ui.element():
            ui.label(say(field.label.title) + " *" * field.info.is_required()).classes("gl-field-title")
            ui.label(say(field.label.help)).classes("gl-soft")
        yield


def _named(control: ui.element, key: Parts, field: FormField) -> None:
    control.props.update({"data-key": _dotted(key), "aria-label": say(field.label.title)})


def _dotted(key: Parts) -> str:
    return ".".join(map(str, key))
