"""The Explore screen: a map, and beside it one user's questions."""

from nicegui import ui

from gridloss.app.screens.explore.applicant import ApplicantView
from gridloss.app.screens.explore.planner import PlannerView
from gridloss.app.screens.explore.results import ResultsView
from gridloss.app.screens.explore.view import View
from gridloss.app.screens.explore.zones import ZonesView
from gridloss.app.screens.widgets import go_to, say
from gridloss.app.workspace import Workspace
from gridloss.text import Text

VIEWS: dict[str, tuple[Text, type[View]]] = {
    "zones": (Text("Density zones", "Zonas de densidad"), ZonesView),
    "applicant": (Text("A new plant", "Una central nueva"), ApplicantView),
    "planner": (Text("Changes to the network", "Cambios en la red"), PlannerView),
    "results": (Text("The last run", "La última ejecución"), ResultsView),
}


async def draw(workspace: Workspace) -> None:
    chosen = workspace.kept.setdefault("explore", _first_view(workspace))

    async def choose(name: str) -> None:
        workspace.kept["explore"] = name
        await go_to()

    with ui.row().classes("gl-views"):
        for name, (title, _) in VIEWS.items():
            button = ui.button(say(title), on_click=lambda name=name: choose(name))
            button.props(f"{'' if name == chosen else 'flat'} data-view={name}")
    await VIEWS[chosen][1](workspace).open()


def _first_view(workspace: Workspace) -> str:
    """The one that the study's sections speak of."""
    has = workspace.keys.keys()
    if "network" not in has:
        return "results"
    if workspace.get("fr.applicant") or "connection" in has:
        return "applicant"
    if "zones" in has:
        return "zones"
    return "applicant" if "fr" in has and "losses" not in has else "planner"
