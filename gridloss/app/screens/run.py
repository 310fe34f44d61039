"""The Run screen."""

from nicegui import ui

from gridloss.app.workspace import Workspace


async def draw(workspace: Workspace) -> None:
    ui.label(str(workspace.folder))
