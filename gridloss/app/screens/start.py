"""The first screen, where no folder was given: the demo, or a folder to choose."""

import os
from pathlib import Path

from nicegui import ui

from gridloss.app.browsing import DEMO, demo_in, drives, listing_of
from gridloss.app.screens.widgets import CANCEL, language, say, slow, telling
from gridloss.app.session import Session
from gridloss.text import Text

_WELCOME = Text("Loss studies from the files that you have", "Estudios de pérdidas con los archivos que ya tiene")
_PRIVATE = Text(
    "The app runs on this computer. It uses only the folders that you open, and sends your data nowhere.",
    "La aplicación funciona en este equipo. Usa solo las carpetas que usted abre, y no envía sus datos a ningún lugar.",
)
_OWN = Text("Your own files", "Sus propios archivos")
_OWN_HELP = Text(
    "Choose the folder that holds your layers, bills and meter files, or an empty one to drop them in. The study and "
    "its results are saved there. Your files are never changed.",
    "Elija la carpeta que tiene sus capas, facturación y mediciones, o una vacía para soltarlas en ella. Ahí se "
    "guardan el estudio y sus resultados. Sus archivos nunca se modifican.",
)
_CHOOSE = Text("Choose a folder", "Elegir una carpeta")
_DEMO = Text("The demo", "El ejemplo")
_DEMO_HELP = Text(
    "A synthetic utility, with a town feeder, a rural one and a year of measurements. It is written to {folder}.",
    "Una distribuidora sintética, con un alimentador urbano, uno rural y un año de mediciones. Se escribe en {folder}.",
)
_OPEN_DEMO = Text("Open the demo", "Abrir el ejemplo")
_MAKING_DEMO = Text("Making the demo", "Creando el ejemplo")
_PATH = Text("Folder (you may paste its path here)", "Carpeta (puede pegar aquí su ruta)")
_UP = Text("Up one folder", "Subir una carpeta")
_HOME = Text("Your own folder", "Su carpeta personal")
_OPEN = Text("Open this folder", "Abrir esta carpeta")
_EMPTY = Text("There are no folders inside this one.", "No hay carpetas dentro de esta.")


def draw(session: Session) -> None:
    async def open_demo() -> None:
        demo.props("loading")
        folder = await slow(demo_in, Path.cwd(), language(), title=_MAKING_DEMO)
        demo.props(remove="loading")
        if folder:
            _open(session, folder)

    with ui.column().classes("gl-narrow gl-start"):
        ui.label(say(_WELCOME)).classes("gl-title")
        ui.label(say(_PRIVATE))
        with ui.element().classes("gl-ways"):
            with ui.column().classes("gl-panel"):
                ui.label(say(_OWN)).classes("gl-heading")
                ui.label(say(_OWN_HELP)).classes("grow")
                ui.button(say(_CHOOSE), icon="folder_open", on_click=lambda: choose(session)).props("data-do=choose")
            with ui.column().classes("gl-panel"):
                ui.label(say(_DEMO)).classes("gl-heading")
                ui.label(say(_DEMO_HELP, folder=str(Path.cwd() / DEMO))).classes("grow wrap-anywhere")
                demo = ui.button(say(_OPEN_DEMO), icon="science", on_click=open_demo).props("outline data-do=demo")


def choose(session: Session) -> None:
    """A dialog that walks through the folders."""

    def show(folder: str | Path) -> None:
        with dialog, telling():
            listing = listing_of(folder)
            path.value = str(listing.folder)
            with entries.clear():
                for each in listing.folders:
                    _entry(each.name, "folder").on_click(lambda each=each: show(each))
                for each in listing.studies:
                    _entry(each.name, "description").on_click(lambda each=each: _open(session, each))
                if not listing.folders:
                    ui.label(say(_EMPTY)).classes("gl-soft p-2")

    def open_shown() -> None:
        with telling():
            _open(session, listing_of(path.value).folder)

    home = Path(os.path.expanduser("~"))  # noqa: PTH111, as Path.home may raise
    with ui.context.client.content, ui.dialog(value=True) as dialog, ui.card().classes("gl-dialog"):
        ui.label(say(_CHOOSE)).classes("gl-title")
        with ui.row().classes("items-center no-wrap gap-1"):
            up = ui.button(icon="arrow_upward", on_click=lambda: show(Path(path.value).parent))
            up.props("flat dense").tooltip(say(_UP))
            ui.button(icon="home", on_click=lambda: show(home)).props("flat dense").tooltip(say(_HOME))
            for drive in drives():
                ui.button(drive.drive, on_click=lambda drive=drive: show(drive)).props("flat dense")
            path: ui.input = ui.input(say(_PATH)).classes("grow").props("data-key=folder")
            path.on("keydown.enter", lambda: show(path.value))
        entries: ui.column = ui.column().classes("gl-folders")
        with ui.row():
            ui.button(say(_OPEN), on_click=open_shown).props("data-do=open")
            ui.button(say(CANCEL), on_click=dialog.close).props("flat")
    dialog.on("hide", dialog.delete)
    show(session.workspace.folder if session.workspace else home)


def _entry(name: str, icon: str) -> ui.button:
    return ui.button(name, icon=icon, color=None).props("flat dense align=left no-wrap")


def _open(session: Session, path: Path) -> None:
    session.open(path)
    ui.run_javascript("const here = new URL(location); here.searchParams.delete('screen'); location.replace(here)")
