"""The Run screen: the list of analyses, the form of one of them, and the run with its results."""

from nicegui import ui

from gridloss.app.draft import Draft
from gridloss.app.forms import Form, forms
from gridloss.app.screens.run.fields import Fields
from gridloss.app.screens.run.results import RunPanel
from gridloss.app.screens.widgets import language, notice, say, telling
from gridloss.app.workspace import Workspace
from gridloss.registry import ANALYSES
from gridloss.text import Text

_ANALYSES = Text("Analyses", "Análisis")
_SHARED = Text("For all analyses", "Para todos los análisis")
_IS_OFF = Text("This analysis is not in the study.", "Este análisis no está en el estudio.")
_ADD = Text("Add it", "Agregarlo")
_IS_IMPLIED = Text(
    "It runs with the technical losses, since the study has meters below the head.",
    "Se ejecuta con las pérdidas técnicas, porque el estudio tiene medidores bajo la cabecera.",
)
_ADJUST = Text("Change its settings", "Cambiar sus ajustes")
_NOT_SAVED = Text("Not saved yet", "Aún no se ha guardado")
_DISCARD = Text("Discard these changes", "Descartar estos cambios")


async def draw(workspace: Workspace) -> None:
    await _Screen(workspace).panel.show_results()


class _Screen:
    def __init__(self, workspace: Workspace) -> None:
        self.kept = workspace.kept.setdefault("run", {"draft": Draft(workspace)})
        self.draft: Draft = self.kept["draft"]
        self.draft.follow_study()
        self.kept.setdefault("form", next((name for name in ANALYSES if workspace.get(name) is not None), ANALYSES[0]))
        with ui.element().classes("gl-run"):
            self._list = ui.column().classes("gl-panel gl-run-list")
            with ui.column().classes("gl-panel gl-run-form"):
                self._form = ui.column().classes("gl-run-fields")
                self._unsaved = ui.column().classes("gl-unsaved")
            with ui.column().classes("gl-panel gl-run-results"):
                self.panel = RunPanel(workspace, self.draft)
        self._draw()

    def _draw(self) -> None:
        self._draw_list()
        self._draw_form(forms()[self.kept["form"]])
        self._draw_unsaved()

    def _draw_list(self) -> None:
        with self._list.clear():
            for heading, is_analysis in ((_ANALYSES, True), (_SHARED, False)):
                ui.label(say(heading)).classes("gl-list-heading")
                for form in forms().values():
                    if (form.name in ANALYSES) == is_analysis:
                        self._draw_entry(form)

    def _draw_entry(self, form: Form) -> None:
        with ui.row().classes("gl-entry gl-chosen" if form.name == self.kept["form"] else "gl-entry"):
            if form.name in ANALYSES:
                is_implied = self.draft.is_implied(form)
                is_on = is_implied or self.draft.get(form.key) is not None
                box = ui.checkbox(value=is_on, on_change=lambda event: self._switch(form, event.value))
                box.props(f"dense data-section={form.name}").props["aria-label"] = say(form.label.title)
                box.enabled = not is_implied
            entry = ui.button(say(form.label.title), color=None, on_click=lambda: self._choose(form))
            entry.props(f"flat dense align=left data-form={form.name}")

    def _draw_form(self, form: Form) -> None:
        with self._form.clear():
            ui.label(say(form.label.title)).classes("gl-title")
            ui.label(say(form.label.help)).classes("gl-soft mb-2")
            if form.name in ANALYSES and self.draft.get(form.key) is None:
                words, action = (_IS_IMPLIED, _ADJUST) if self.draft.is_implied(form) else (_IS_OFF, _ADD)
                with notice(say(words)):
                    ui.button(say(action), on_click=lambda: self._switch(form, True))
            else:
                Fields(self.draft, self._changed).draw(form.key, form.fields)

    def _draw_unsaved(self) -> None:
        self._unsaved.visible = not self.draft.is_saved
        with self._unsaved.clear(), notice(kind="check"):
            ui.label(say(_NOT_SAVED)).classes("font-semibold")
            for line in self.draft.reasons(language()):
                ui.label(line)
            ui.button(say(_DISCARD), on_click=self._discard).props("flat dense data-do=discard")

    def _choose(self, form: Form) -> None:
        self.kept["form"] = form.name
        with self.panel.box:
            self._draw()

    def _switch(self, form: Form, is_on: bool) -> None:
        with self.panel.box:
            with telling():
                self.draft.switch(form, is_on)
            self._choose(form)
            self.panel.study_changed()

    def _discard(self) -> None:
        self.draft.discard()
        with self.panel.box:
            self._draw()

    def _changed(self) -> None:
        self._draw_unsaved()
        self.panel.study_changed()
