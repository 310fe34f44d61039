"""The study's own text: to read, to edit, and to mend when it cannot be used."""

import re

from nicegui import ui

from gridloss.app.folders import Outside
from gridloss.app.refusals import explain
from gridloss.app.screens.widgets import CANCEL, go_to, language, notice, say, telling
from gridloss.app.workspace import Workspace
from gridloss.text import Text

_SAVE = Text("Save", "Guardar")
_ABOUT = Text(
    "All that you do in the app is kept in this file. The command gridloss run gives the same figures from it.",
    "Todo lo que hace en la aplicación queda en este archivo. El comando gridloss run da las mismas cifras con él.",
)
_UNUSABLE = Text("The study cannot be used yet", "El estudio aún no se puede usar")
_MEND = Text("Correct it here, and save:", "Corríjalo aquí, y guarde:")
_LINE = Text("Line {number} reads: {text}", "La línea {number} dice: {text}")
_OPEN_ALSO = Text("Open {folder} too", "Abrir también {folder}")
_ABSENT = Text(
    "This folder has no study yet. Start by telling gridloss what its files hold.",
    "Esta carpeta aún no tiene un estudio. Comience por indicar a gridloss qué contienen sus archivos.",
)
_TO_FILES = Text("Go to Files", "Ir a Archivos")


def draw_absent() -> None:
    with ui.column().classes("gl-narrow"):
        notice(say(_ABSENT))
        ui.button(say(_TO_FILES), on_click=lambda: go_to("files"))


def draw_problem(workspace: Workspace) -> None:
    problem = workspace.problem
    assert problem

    async def open_also() -> None:
        workspace.open_also(folder)
        await go_to()

    with ui.column().classes("gl-narrow"):
        ui.label(say(_UNUSABLE)).classes("gl-title")
        notice(*explain(problem, language()), *_named_line(workspace, problem), kind="unreliable")
        if isinstance(problem, Outside):
            folder = problem.path.parent
            ui.button(say(_OPEN_ALSO, folder=str(folder)), icon="folder_open", on_click=open_also)
        if workspace.exists:
            ui.label(say(_MEND))
            ui.button(say(_SAVE), on_click=_Editor(workspace).save)


def _named_line(workspace: Workspace, problem: Exception) -> list[str]:
    """The line that a mistake of TOML is on, since the editor does not number them."""
    named = re.search(r"\(at line (\d+), column", " ".join(explain(problem, "en")))
    if not named:
        return []
    number = int(named[1])
    return [say(_LINE, number=named[1], text=line[:120]) for line in workspace.text.split("\n")[number - 1 : number]]


def edit(workspace: Workspace) -> None:
    workspace.reload()
    with ui.context.client.content, ui.dialog(value=True) as dialog, ui.card().classes("gl-dialog gl-wide"):
        ui.label(str(workspace.path)).classes("gl-heading")
        ui.label(say(_ABOUT)).classes("gl-soft")
        editor = _Editor(workspace)

        async def save() -> None:
            if await editor.save():
                dialog.close()

        with ui.row():
            ui.button(say(_SAVE), on_click=save)
            ui.button(say(CANCEL), on_click=dialog.close).props("flat")
    dialog.on("hide", dialog.delete)


class _Editor:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._began_with = workspace.content
        self._text = ui.textarea(value=workspace.text).props("rows=18 spellcheck=false wrap=off").classes("gl-code")

    async def save(self) -> bool:
        with telling():
            self._workspace.write_text(self._text.value, replacing=self._began_with)
            await go_to()
            return True
        return False
