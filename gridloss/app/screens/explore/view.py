"""What the views of Explore share: a map beside a panel, the order of their answers, and their warnings."""

import math
from collections.abc import Awaitable, Callable, Iterable, Mapping
from typing import Any, TypeVar

import pandas as pd
from nicegui import ui
from nicegui.events import GenericEventArguments

from gridloss.app.exploring.answers import Answer, in_words
from gridloss.app.maps.blocks import Blocks
from gridloss.app.maps.view import Click, Drawing, MapView
from gridloss.app.refusals import Refused, explain
from gridloss.app.screens.widgets import language, notice, say, slow, telling
from gridloss.app.typed import parse, written
from gridloss.app.workspace import Workspace
from gridloss.columns.results import Label
from gridloss.findings import InputError
from gridloss.text import Text
from gridloss.write.report import verdict
from gridloss.write.report.blocks import Block, Details, Paragraph
from gridloss.write.report.html import Translator

T = TypeVar("T")

_CALCULATING = Text("Calculating", "Calculando")
_DRAWING = Text("Drawing the map", "Dibujando el mapa")
_WAIT = Text("Wait for the new answer, and then keep it.", "Espere la nueva respuesta, y luego guárdela.")
_CANNOT = Text("This cannot be worked out yet:", "Esto aún no se puede calcular:")
_OTHER_WARNINGS = Text("Warnings about the data ({count:,})", "Advertencias sobre los datos ({count:,})")


class View:
    """A subclass fills `panel` in `open`. Only the newest answer, and the newest map, are ever shown."""

    is_wide = False

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._asked = 0
        self._answered = 0
        self._drawings = 0
        with ui.row().classes("gl-explore"):
            with ui.column().classes("gl-panel gl-map"):
                self.map = MapView(workspace, self.clicked).classes("h-full")
            self.panel = ui.column().classes("gl-panel gl-side" + " gl-wide" * self.is_wide)
        self.panel.props("data-test=panel aria-busy=false")

    async def open(self) -> None:
        raise NotImplementedError

    async def clicked(self, click: Click) -> None:
        """A view that takes no clicks leaves the pointer to show each element's values."""

    async def first(self, function: Callable[..., T], *args: Any) -> T | None:
        """What the view opens with. If the study cannot give it, the panel says why."""

        def attempt() -> T | InputError:
            try:
                return function(*args)
            except InputError as refusal:
                return refusal

        with self.panel:
            waiting = ui.spinner(size="lg").classes("self-center")
        found = await slow(attempt, title=_CALCULATING)
        if self.panel.is_deleted:
            return None
        waiting.delete()
        if isinstance(found, InputError):
            with self.panel:
                notice(say(_CANNOT), *explain(found, language()), kind="unreliable")
            return None
        return found

    async def ask(self, work: Callable[[], object], show: Callable[[], Awaitable[None]], skippable: bool) -> None:
        """Do the `work`, which changes the view's state unless it is refused, and then `show` that state.

        A later question takes over the showing. Work that is `skippable` is not begun once there is a later one.
        """
        self._asked += 1
        number = self._asked
        self.panel.props("aria-busy=true")
        with self.panel:
            await slow(lambda: None if skippable and number != self._asked else work(), title=_CALCULATING)
            self._answered = number
            if number == self._asked and not self.panel.is_deleted:
                await show()
        if number == self._asked and not self.panel.is_deleted:
            self.panel.props("aria-busy=false")

    def settled(self, state: T) -> T:
        """The state, for keeping. While an answer is on its way, it is not yet the one that the fields show."""
        if self._answered != self._asked:
            raise Refused(_WAIT)
        return state

    async def draw_map(self, make: Callable[[], Drawing]) -> None:
        self._drawings += 1
        number = self._drawings
        shown = await slow(lambda: make() if number == self._drawings else None, title=_DRAWING)
        if shown and number == self._drawings and not self.panel.is_deleted:
            self.map.show(shown)


def show_blocks(blocks: Iterable[Block], labels: Mapping[str, Label]) -> Blocks:
    return Blocks(blocks, Translator(language(), labels))


def show_warnings(answer: Answer, own: pd.DataFrame) -> None:
    """What could not be solved and the answer's `own` warnings, then the verdict. The other warnings are folded."""
    blocks: list[Block] = [Paragraph(failure, "unreliable") for failure in answer.failures]
    blocks += [Paragraph(warning, "warning") for warning in in_words(own)]
    result = answer.result
    if result.record["verdict"] != "sound" and (headline := verdict.headline(result)):
        blocks.append(Paragraph(headline, result.record["verdict"]))
    if others := [Paragraph(warning, "note") for warning in in_words(answer.warnings.drop(own.index))]:
        blocks.append(Details(_OTHER_WARNINGS.fill(count=len(others)), others))
    show_blocks(blocks, {}).props("data-test=warnings")


def heading(text: Text) -> ui.label:
    return ui.label(say(text)).classes("gl-heading")


def hint(text: Text, **values: Any) -> ui.label:
    return ui.label(say(text, **values)).classes("gl-soft")


def choice(label: Text, name: str, options: Mapping[Any, str], **keywords: Any) -> ui.select:
    return ui.select(dict(options), label=say(label), **keywords).props(f"data-test={name} options-dense")


class NumberField(ui.input):
    """It tells of a number once that is typed whole: on Enter, or on leaving the field. An empty one is `None`."""

    def __init__(
        self,
        label: str | None,
        name: str,
        on_number: Callable[[float | None], Awaitable[None]] | None = None,
        is_small: bool = False,
    ) -> None:
        super().__init__(label)
        self.props(f"outlined dense data-test={name} inputmode=decimal")
        self._is_small = is_small
        self._on_number = on_number
        self._known: float | None = None
        if on_number:
            self.on("change", self._typed)

    def number(self) -> float | None:
        """Raises `Refused` if it is no number, or could be two."""
        return parse(self.value or "", float, language(), self._is_small)

    def show(self, value: float | None) -> None:
        """What the user has begun to type stays, unless the number itself is another."""
        if value != self._known:
            self._known = value
            self.value = written(value, language())

    async def _typed(self, event: GenericEventArguments) -> None:
        self.value = event.args
        with telling():
            assert self._on_number
            self._known = math.nan  # if it is refused, the next answer puts its own number back
            self._known = self.number()
            await self._on_number(self._known)
