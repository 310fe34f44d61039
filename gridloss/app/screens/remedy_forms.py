"""The fields that answer an `Ask`, and the list of a finding's remedies."""

from collections.abc import Awaitable, Callable
from datetime import date
from typing import Any

from nicegui import ui
from nicegui.events import GenericEventArguments

from gridloss.app.check.remedy import Remedy
from gridloss.app.files.asks import Ask
from gridloss.app.screens.widgets import language, say, slow, telling
from gridloss.app.typed import members, parse, written
from gridloss.app.workspace import Workspace
from gridloss.text import Text

Redraw = Callable[[], Awaitable[None]]

_APPLY = Text("Apply", "Aplicar")
_SAVING = Text("Saving", "Guardando")


class Field:
    """With `on_change`, an answer is handed over as soon as it is given; an emptied field gives `None`."""

    def __init__(
        self, ask: Ask, on_change: Callable[[Any], Any] | None = None, *, labelled: bool = True, clearable: bool = False
    ) -> None:
        self._ask = ask
        self._on_change = on_change
        self._last: Any = ask.default
        self._typed = ""
        label = say(ask.label) if labelled else None
        choices = {value: say(words) for value, words in ask.choices.items()}
        self.element: ui.select | ui.input
        if choices:
            if ask.default is not None:
                choices.setdefault(ask.default, str(ask.default))
            self.element = ui.select(
                choices,
                label=label,
                value=ask.default,
                new_value_mode=None if ask.is_closed_list else "add-unique",
                clearable=clearable,
                on_change=self._changed,
            ).props("options-dense")
            if not ask.is_closed_list:
                self.element.on("keyup", self._note_typed, js_handler="event => emit(event.target.value)")
                self.element.on("blur", self._take_typed)
        else:
            self.element = ui.input(label, value=written(ask.default, language()))
            self.element.props("type=date stack-label" if list(members(ask.kind)) == [date] else "")
            if on_change:
                self.element.on("blur", self._changed).on("keydown.enter", self._changed)
        self.element.props["aria-label"] = say(ask.label)
        self.element.classes("gl-ask")

    def _note_typed(self, event: GenericEventArguments) -> None:
        self._typed = str(event.args or "").strip()

    def _take_typed(self) -> None:
        """A name that was typed in a list counts without Enter too, and not the choice that it was typed over."""
        typed, self._typed = self._typed, ""
        if typed and isinstance(self.element, ui.select) and isinstance(options := self.element.options, dict):
            value = next((value for value, words in options.items() if words == typed), typed)
            self.element.set_options({value: typed} | options, value=value)

    def answer(self) -> Any:
        self._take_typed()
        value = self.element.value
        if self._ask.choices or value is None:
            return value
        return parse(value, self._ask.kind, language(), self._ask.is_small)

    async def _changed(self) -> None:
        self._typed = ""
        with telling():
            if self._on_change and (answer := self.answer()) != self._last:
                self._last = answer
                await self._on_change(answer)


def redrawing(root: ui.element, draw: Redraw) -> Redraw:
    """`draw`, run from a screen's root. The control that asks for it is deleted on the way, and cannot be its place."""

    async def redraw() -> None:
        if not root.is_deleted:
            with root:
                await draw()

    return redraw


async def saved(change: Callable[[], object], redraw: Redraw) -> None:
    """Make a change off the event loop, and draw the study as it then is, whether or not it was refused."""
    await slow(change, title=_SAVING)
    await redraw()


def draw_remedies(remedies: list[Remedy], workspace: Workspace, redraw: Redraw, open_first: bool = True) -> None:
    """A button for each. One that asks something opens its fields, and the first is open from the start."""
    for number, remedy in enumerate(remedies):
        with ui.column().classes("gl-remedy").props(f"data-remedy={remedy.kind}"):
            _draw_remedy(remedy, workspace, redraw, is_open=open_first and number == 0 and remedy.kind != "accept")


def _draw_remedy(remedy: Remedy, workspace: Workspace, redraw: Redraw, is_open: bool) -> None:
    async def apply() -> None:
        with telling():
            answers = [field.answer() for field in fields]

            def change() -> bool:
                remedy.apply(workspace, *answers)
                return True

            # A second click must not add the same line or row again.
            for button in buttons:
                button.disable()
            if await slow(change, title=_SAVING):
                await redraw()
            else:
                for button in buttons:
                    button.enable()

    def toggle() -> None:
        form.visible = not form.visible

    title = ui.button(
        say(remedy.title), icon="tune" if remedy.asks else "build", on_click=toggle if remedy.asks else apply
    )
    buttons = [title.props("flat dense align=left").classes("gl-remedy-title")]
    with ui.row().classes("gl-remedy-form") as form:
        fields = [Field(ask) for ask in remedy.asks]
        buttons.append(ui.button(say(_APPLY), on_click=apply).props("data-do=apply"))
    form.visible = is_open and bool(remedy.asks)
