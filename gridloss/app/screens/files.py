"""The Files screen: what is in the folder, and the role of each file."""

import asyncio
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from nicegui import ui
from nicegui.events import MultiUploadEventArguments

from gridloss.app.files import guessing
from gridloss.app.files.asks import ask_key
from gridloss.app.files.parts import Part, folder_files, leading_out, study_parts, unused_parts
from gridloss.app.files.roles import ROLES, WHOLE_NETWORK, Role
from gridloss.app.screens import file_detail, study_file
from gridloss.app.screens.file_detail import title_of
from gridloss.app.screens.remedy_forms import Field, redrawing, saved
from gridloss.app.screens.widgets import go_to, notice, say, slow
from gridloss.app.uploads import store_upload
from gridloss.app.workspace import Workspace
from gridloss.text import Text, some_of

FILES_ON_A_PAGE = 40

_DROP = Text("Drop files or zips here, or click", "Suelte aquí archivos o zips, o haga clic")
_READING = Text("Reading the files", "Leyendo los archivos")
_GUESSING = Text("Working out what each file is", "Reconociendo cada archivo")
_STORING = Text("Copying the files", "Copiando los archivos")
_START = Text("Start with your files", "Comience con sus archivos")
_WHAT_TO_DROP = Text(
    "Lines, transformers, customers and their bills, and measurements: shapefiles, GeoPackage, Excel, CSV or KML, as "
    "they are. Or a whole network: OpenDSS, PowerFactory (DGS), pandapower or a BDGD. They are copied into this "
    "folder, and never changed.",
    "Líneas, transformadores, clientes con sus consumos, y mediciones: shapefiles, GeoPackage, Excel, CSV o KML, tal "
    "como están. O una red completa: OpenDSS, PowerFactory (DGS), pandapower o una BDGD. Se copian a esta carpeta, y "
    "nunca se modifican.",
)
_DRAFT = Text("Make a study from this folder's files", "Crear un estudio con los archivos de esta carpeta")
_LEADS_OUT = Text(
    "Not read, because they lead to files outside this folder: {names}. Open the folder that holds them all.",
    "No se leen, porque llevan a archivos fuera de esta carpeta: {names}. Abra la carpeta que los contiene a todos.",
)
_NOT_USED = Text("Not used", "Sin usar")
_ROLE = Text("Role of {file}", "Rol de {file}")
_NEXT = Text("Check the study", "Revisar el estudio")
_GUESS = Text("To confirm", "Por confirmar")


@dataclass
class _Kept:
    """`chosen` is the label of the file that is shown."""

    chosen: str = ""
    page: int = 1
    has_drafted: bool = False
    notes: list[Text] = field(default_factory=list)


async def draw(workspace: Workspace) -> None:
    kept = workspace.kept.setdefault("files", _Kept())
    if workspace.problem:
        study_file.draw_problem(workspace)
        return
    if outside := await slow(leading_out, workspace, title=_READING):
        notice(say(_LEADS_OUT, names=some_of(outside)), kind="check")
    has_files = not workspace.exists and bool(await slow(folder_files, workspace, title=_READING))
    if has_files and not kept.has_drafted:
        kept.has_drafted = True  # not again after an undo
        await slow(guessing.draft_study, workspace, title=_GUESSING)
    if workspace.study:
        await _Screen(workspace, kept).redraw()
        return
    with ui.column().classes("gl-narrow gl-panel"):
        ui.label(say(_START)).classes("gl-title")
        ui.label(say(_WHAT_TO_DROP))
        _draw_drop(workspace, kept).classes("gl-drop-large")
        if has_files:
            ui.button(say(_DRAFT), on_click=partial(saved, partial(guessing.draft_study, workspace), go_to))


async def show_file(workspace: Workspace, part: Part) -> None:
    """Come to this screen from another, at one file."""
    workspace.kept.setdefault("files", _Kept()).chosen = title_of(part, workspace)
    await go_to("files")


def _draw_drop(workspace: Workspace, kept: _Kept) -> ui.upload:
    async def dropped(event: MultiUploadEventArguments) -> None:
        added: list[Path] = []
        for file in event.files:
            with TemporaryFile() as content:
                async for chunk in file.iterate():
                    await asyncio.to_thread(content.write, chunk)
                content.seek(0)
                if stored := await slow(store_upload, workspace, file.name, content, title=_STORING):
                    added += stored.added
        if added:
            kept.has_drafted = True
            kept.notes = await slow(guessing.add_files, workspace, added, title=_GUESSING) or []
        await go_to("files")

    upload = ui.upload(multiple=True, auto_upload=True, on_multi_upload=dropped, label=say(_DROP))
    return upload.props("flat").classes("gl-drop")


class _Screen:
    def __init__(self, workspace: Workspace, kept: _Kept) -> None:
        self.workspace = workspace
        self.kept = kept
        self.used: list[Part] = []
        self.parts: list[Part] = []
        self.rows: dict[str, ui.element] = {}
        self.root = ui.row().classes("gl-panes")
        self.redraw = redrawing(self.root, self._draw)
        with self.root:
            with ui.column().classes("gl-panel gl-files-pane"):
                _draw_drop(workspace, kept)
                self.listing = ui.column().classes("gl-file-list")
                self.basics = ui.row().classes("gl-basics")
                ui.button(say(_NEXT), on_click=lambda: go_to("check")).props("icon-right=arrow_forward")
            self.detail = ui.column().classes("gl-panel gl-detail-pane")

    async def _draw(self) -> None:
        await slow(self._list_parts, title=_READING)
        if self.listing.is_deleted:
            return
        if self.parts and self.kept.chosen not in map(self._name, self.parts):
            self.kept.chosen = self._name(self.parts[0])
        self._draw_list()
        self._draw_basics()
        await self._show(self.kept.chosen)

    def _list_parts(self) -> None:
        self.used = study_parts(self.workspace.require_study())
        self.parts = self.used + unused_parts(self.workspace, self.used)

    def _name(self, part: Part) -> str:
        """One file may have two roles, and two folders a file of one name."""
        label = title_of(part, self.workspace)
        earlier = self.parts[: self.parts.index(part)]
        count = sum(other.label == part.label and other.is_written == part.is_written for other in earlier)
        return f"{label} ({count + 1})" if count else label

    def _draw_list(self) -> None:
        pages = -(-len(self.parts) // FILES_ON_A_PAGE)
        self.kept.page = min(self.kept.page, max(pages, 1))
        self.listing.clear()
        self.rows = {}
        with self.listing:
            if self.kept.notes:
                notice(*map(say, self.kept.notes))
                self.kept.notes = []
            for part in self.parts[(self.kept.page - 1) * FILES_ON_A_PAGE :][:FILES_ON_A_PAGE]:
                self._draw_part(part)
            if pages > 1:
                ui.pagination(1, pages, value=self.kept.page, on_change=self._turn).props("max-pages=7")

    def _turn(self, event: Any) -> None:
        self.kept.page = event.value
        self._draw_list()

    def _draw_part(self, part: Part) -> None:
        name = self._name(part)
        role = part.role if part in self.used else None
        roles: dict[str, Role | None] = {"": None}
        if part.entries:
            roles |= ROLES
        if part.role:
            roles[part.role.name] = part.role

        async def assign(event: Any) -> None:
            self.kept.chosen = name
            await saved(partial(guessing.set_role, self.workspace, part, roles[event.value]), self.redraw)

        with ui.row().classes("gl-part" + ("" if role else " gl-file-unused")) as row:
            row.props["data-file"] = name
            with ui.button(on_click=partial(self._show, name)).props("flat dense align=left").classes("gl-file-name"):
                # A layer or a sheet goes by its own name, over that of its file.
                file, _, layer = name.partition(" [")
                with ui.column().classes("gap-0 min-w-0"):
                    ui.label(layer.replace("]", "") or file)
                    if layer:
                        ui.label(file).classes("gl-samples")
                if part.options.guessed:
                    ui.icon("help_outline").classes("gl-guess").tooltip(say(_GUESS))
            titles = {key: say(each.title if each else _NOT_USED) for key, each in roles.items()}
            select = ui.select(titles, value=role.name if role else "", on_change=assign).props("options-dense")
            select.props["aria-label"] = say(_ROLE, file=name)
            select.classes("gl-ask").set_enabled(role is None or role.table is not None or role is WHOLE_NETWORK)
        self.rows[name] = row

    def _draw_basics(self) -> None:
        self.basics.clear()
        with self.basics:
            for key in (("country",), ("period", "start"), ("period", "end")):

                async def change(answer: Any, key: tuple[str, ...] = key) -> None:
                    await saved(partial(self.workspace.set, key, answer), self.redraw)

                stated = self.workspace.get(key)
                if ask := ask_key(key, stated):
                    given = Field(ask, change).element.props(f"data-key={'.'.join(key)}")
                    given.classes("gl-guessed" if key == ("country",) and not stated else "")

    async def _show(self, name: str) -> None:
        self.kept.chosen = name
        for other, row in self.rows.items():
            row.props(f"aria-current={'true' if other == name else 'false'}")
        self.detail.props(remove="data-shown")
        for part in [part for part in self.parts if self._name(part) == name]:
            shown = await slow(file_detail.prepare, part, self.used, self.workspace, title=_READING)
            if self.detail.is_deleted or self.kept.chosen != name:
                return
            self.detail.clear()
            with self.detail:
                if shown:
                    file_detail.Detail(shown, self.workspace, self.redraw).draw()
            self.detail.props["data-shown"] = name
