"""A view's scenarios: keep what is shown as one, compare them, bring one back, remove one."""

from collections.abc import Awaitable, Callable, Iterable, Mapping
from functools import partial

from nicegui import ui

from gridloss.app.exploring import scenarios
from gridloss.app.exploring.answers import Answers
from gridloss.app.screens.explore.view import heading, hint
from gridloss.app.screens.widgets import language, say, slow, telling
from gridloss.app.workspace import Workspace
from gridloss.findings import InputError
from gridloss.output import Figure
from gridloss.text import Text, format_number

_SCENARIOS = Text("Scenarios", "Escenarios")
_NAME = Text("Name", "Nombre")
_KEEP = Text("Keep as a scenario", "Guardar como escenario")
_KEPT = Text(
    "The scenario is in the study. The next run compares it with the others.",
    "El escenario quedó en el estudio. La próxima ejecución lo compara con los demás.",
)
_SECTION_ADDED = Text(
    "The study now has [{section}] too, to compare it with.", "El estudio tiene ahora [{section}], para compararlo."
)
_STUDY = Text("The study", "El estudio")
_SHOW = Text("Show it", "Mostrarlo")
_REMOVE = Text("Remove it from the study", "Quitarlo del estudio")
_COMPARING = Text("Comparing", "Comparando")
_REFUSED = Text("Refused", "Rechazado")


class KeptScenarios:
    """`names` gives the view's scenarios, `keep` saves one under a name, and `bring_back` shows one.

    They are compared by one `figure`, under which `detail` may write a line from all their figures.
    """

    def __init__(
        self,
        workspace: Workspace,
        section: str,
        figure: str,
        names: Callable[[], Iterable[str]],
        keep: Callable[[str], None],
        bring_back: Callable[[str], Awaitable[None]],
        detail: Callable[[Mapping[str, Figure]], str] = lambda figures: "",
    ) -> None:
        self._detail = detail
        self.workspace = workspace
        self.section = section
        self.figure = figure
        self._names = names
        self._keep = keep
        self._bring_back = bring_back
        heading(_SCENARIOS)
        with ui.row().classes("gl-line"):
            self._name = ui.input(say(_NAME)).classes("grow").props("data-test=scenario-name")
            self._button = ui.button(say(_KEEP), on_click=self._kept).props("no-wrap data-test=keep")
        self._list = ui.column().classes("gl-kept").props("data-test=scenarios")

    def offer(self, name: str | None) -> None:
        """A name for what is shown. None if that is the study as it stands."""
        self._button.enabled = name is not None
        self._name.value = scenarios.free_name(name, scenarios.written_scenarios(self.workspace)) if name else ""

    async def compare(self) -> None:
        """Each figure is filled in as it is worked out."""
        self._list.clear()
        names = list(self._names())
        if not names:
            return
        with self._list:
            caption = hint(Text("", ""))
            rows = {name: self._row(name) for name in [None, *names]}
        base = None
        for name, (amount, change, detail) in rows.items():
            with self._list:
                figures = await slow(self._figures_of, name, title=_COMPARING) or {}
            if amount.is_deleted:
                return
            if (found := figures.get(self.figure)) is None:
                amount.text = say(_REFUSED)
                continue
            amount.text = f"{format_number(found.value, ',.0f', language())} {found.unit}"
            detail.text = self._detail(figures)
            if name is None:
                base = found.value
                caption.text = say(found.label)
            elif base:
                change.text = f"{format_number(100 * (found.value / base - 1), '+.2f', language())} %"

    def _row(self, name: str | None) -> tuple[ui.label, ui.label, ui.label]:
        with ui.row().classes("gl-line"):
            ui.label(say(_STUDY) if name is None else name).classes("gl-name")
            cells = ui.label("…").classes("gl-amount"), ui.label().classes("gl-amount w-16")
            with ui.row().classes("w-14 gap-0 no-wrap"):
                if name is not None:
                    _icon("visibility", _SHOW, "show", partial(self._bring_back, name))
                    _icon("delete", _REMOVE, "remove", partial(self._removed, name))
        return *cells, ui.label().classes("gl-soft")

    def _figures_of(self, name: str | None) -> dict[str, Figure]:
        study = self.workspace.trial(scenarios.with_section(self.workspace, self.section))
        part = study if name is None else study.scenarios.get(name)
        try:
            return Answers.of(self.workspace).figures(part, [self.section]) if part else {}
        except InputError:  # showing it says why
            return {}

    async def _kept(self) -> None:
        with telling():
            is_new = bool(scenarios.with_section(self.workspace, self.section))
            self._keep(self._name.value or "")
            added = say(_SECTION_ADDED, section=self.section) if is_new else ""
            ui.notify(f"{say(_KEPT)} {added}", type="positive")
            await self.compare()

    async def _removed(self, name: str) -> None:
        with self._list, telling():
            scenarios.remove(self.workspace, name)
            await self.compare()


def _icon(icon: str, about: Text, name: str, action: Callable[[], Awaitable[None]]) -> None:
    button = ui.button(icon=icon, on_click=action).props(f"flat dense size=sm data-test={name}").tooltip(say(about))
    button.props["aria-label"] = say(about)
