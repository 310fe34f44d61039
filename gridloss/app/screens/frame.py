"""The page: its bar, and the screen that is shown under it."""

import inspect
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import resources

from fastapi import Request
from nicegui import app, ui

from gridloss.app.screens import check, explore, files, run, start, study_file
from gridloss.app.screens.widgets import say, tell, telling
from gridloss.app.session import Session
from gridloss.text import Language, Text

SCREENS = {
    "files": (Text("Files", "Archivos"), files.draw),
    "check": (Text("Check", "Revisar"), check.draw),
    "run": (Text("Run", "Ejecutar"), run.draw),
    "explore": (Text("Explore", "Explorar"), explore.draw),
}
_UNDO = Text("Undo", "Deshacer")
_UNDO_HELP = Text("Undo the last change to the study", "Deshacer el último cambio del estudio")
_OTHER_FOLDER = Text("Open another folder", "Abrir otra carpeta")
_RELOADED = Text(
    "Another program changed the study, and the app has read it again.",
    "Otro programa modificó el estudio, y la aplicación lo leyó de nuevo.",
)
_OTHER_LANGUAGE: dict[Language, tuple[Language, str]] = {"en": ("es", "Español"), "es": ("en", "English")}


def add_pages() -> None:
    for sheet in sorted(resources.files("gridloss.app").joinpath("assets").iterdir(), key=lambda file: file.name):
        if sheet.name.endswith(".css"):
            ui.add_css(sheet.read_text(encoding="utf-8"), shared=True)
    ui.button.default_props("no-caps unelevated")
    for field in (ui.input, ui.number, ui.select, ui.textarea):
        field.default_props("outlined dense")
    ui.page("/", response_timeout=60)(_page)


async def _page(request: Request, screen: str = "") -> None:
    session: Session = app.state.session
    language = session.language_for(request.headers.get("accept-language", ""))
    app.storage.client["language"] = language
    ui.context.client.page.language = "es" if language == "es" else "en-US"  # for NiceGUI's own words
    ui.colors(primary="#1f3a56", secondary="#0b62a4", positive="#1c7a4a", negative="#a8321f", warning="#9a6700")
    ui.on_exception(tell)
    frame = app.storage.client["frame"] = Frame(session, language)
    try:
        await ui.context.client.connected(timeout=60)
    except TimeoutError:  # fetched by something that is no browser
        return
    await frame.show(screen)


class Frame:
    def __init__(self, session: Session, language: Language) -> None:
        self.session = session
        self.language = language
        self.workspace = session.workspace
        self.screen = ""
        self.root = ui.context.client.content
        self._tasks: list[str] = []
        self._tabs: dict[str, ui.button] = {}
        with ui.header().classes("gl-bar"):
            ui.label("gridloss").classes("gl-brand")
            if self.workspace:
                self._draw_tabs()
            ui.space()
            with ui.row().classes("gl-busy") as self._busy:
                ui.spinner(color="white")
                self._busy_title = ui.label()
            self._busy.visible = False
            if self.workspace:
                self._draw_study_buttons()
            other, name = _OTHER_LANGUAGE[language]
            ui.button(name, icon="language", on_click=lambda: self._switch_to(other)).props("flat color=white")
        self._content = ui.column().classes("gl-screen")
        if self.workspace:
            self.workspace.reload()
            self._outside_changes = self.workspace.outside_changes
            ui.timer(2, self._follow_study_file, immediate=False)

    async def show(self, screen: str) -> None:
        workspace = self.workspace
        if workspace is not self.session.workspace:  # another page has opened another folder
            ui.navigate.reload()
            return
        with self.root:
            if workspace:
                workspace.language = self.language
                self._notice_outside_change()
                self._choose(screen if screen in SCREENS else "check" if workspace.exists else "files")
            # A screen that is still waiting for slow work must not draw into the next one.
            self._content.delete()
            content = self._content = ui.column().classes("gl-screen")
            with content, telling():
                if workspace is None:
                    start.draw(self.session)
                elif workspace.problem and self.screen != "files":
                    study_file.draw_problem(workspace)
                elif workspace.study is None and self.screen != "files":
                    study_file.draw_absent()
                elif inspect.isawaitable(drawing := SCREENS[self.screen][1](workspace)):
                    await drawing
            if not content.is_deleted:
                content.props(f"data-drawn={self.screen or 'start'}")

    def _notice_outside_change(self) -> bool:
        assert self.workspace
        self.workspace.reload()
        is_changed = self._outside_changes != self.workspace.outside_changes
        self._outside_changes = self.workspace.outside_changes
        if is_changed:
            ui.notify(say(_RELOADED))
        return is_changed

    async def _follow_study_file(self) -> None:
        if not self._tasks and self._notice_outside_change():
            await self.show(self.screen)

    @contextmanager
    def busy(self, title: str) -> Iterator[None]:
        self._tasks.append(title)
        self._show_tasks()
        try:
            yield
        finally:
            self._tasks.remove(title)
            self._show_tasks()

    def _show_tasks(self) -> None:
        self._busy.visible = bool(self._tasks)
        self._busy_title.text = f"{self._tasks[0]}…" if self._tasks else ""

    def _choose(self, screen: str) -> None:
        self.screen = screen
        for name, tab in self._tabs.items():
            tab.props(f"aria-current={'page' if name == screen else 'false'}")
        ui.run_javascript(
            f"const here = new URL(location); here.searchParams.set('screen', '{screen}');"
            "history.replaceState(null, '', here)"
        )

    def _draw_tabs(self) -> None:
        for name, (title, _) in SCREENS.items():
            tab = ui.button(say(title), on_click=lambda name=name: self.show(name))
            self._tabs[name] = tab.props(f"flat color=white data-screen={name}").classes("gl-tab")

    def _draw_study_buttons(self) -> None:
        assert self.workspace
        workspace = self.workspace
        undo = ui.button(say(_UNDO), icon="undo", on_click=self._undo).tooltip(say(_UNDO_HELP))
        undo.bind_enabled_from(workspace, "can_undo")
        text = ui.button(workspace.path.name, icon="description", on_click=lambda: study_file.edit(workspace))
        folder = ui.button(workspace.folder.name, icon="folder_open", on_click=lambda: start.choose(self.session))
        folder.tooltip(f"{workspace.folder} · {say(_OTHER_FOLDER)}")
        for button in (undo, text, folder):
            button.props("flat no-wrap color=white").classes("gl-tool")

    async def _undo(self) -> None:
        with telling():
            if self.workspace and self.workspace.can_undo:
                self.workspace.undo()
        await self.show(self.screen)

    def _switch_to(self, language: Language) -> None:
        self.session.language = language
        ui.navigate.reload()
