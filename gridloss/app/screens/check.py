"""The Check screen: the network on a map, the verdict, the ranked findings with their remedies, and the inventory."""

import re
from dataclasses import dataclass
from functools import partial
from typing import Any

from nicegui import ui

from gridloss.app.check import of_elements, of_keys
from gridloss.app.check.causes import Cause, causes_of
from gridloss.app.check.corrections import corrections_of
from gridloss.app.check.layers import TITLES, map_layers
from gridloss.app.check.network import Network, network_of
from gridloss.app.check.of_files import Files
from gridloss.app.check.remedies import remedies_for
from gridloss.app.check.remedy import Case
from gridloss.app.files.parts import Part, study_parts
from gridloss.app.maps.blocks import Blocks
from gridloss.app.maps.view import Click, Drawing, MapView, drawing
from gridloss.app.screens import files
from gridloss.app.screens.file_detail import title_of
from gridloss.app.screens.remedy_forms import Redraw, draw_remedies, redrawing, saved
from gridloss.app.screens.widgets import CLOSE, go_to, language, notice, say, slow
from gridloss.app.workspace import Workspace
from gridloss.checked import CheckResult
from gridloss.quality.results import SEVERITY_NAMES
from gridloss.read.tables.written import GUESSED
from gridloss.registry import ANALYSES
from gridloss.text import Text
from gridloss.write.report import verdict
from gridloss.write.report.findings import FINDINGS, TITLE
from gridloss.write.report.html import Translator

_CHECKING = Text("Checking the study", "Revisando el estudio")
_REFUSED = Text(
    "The study cannot run yet: correct the errors below.",
    "El estudio aún no se puede ejecutar: corrija los errores de abajo.",
)
_BEFORE_FLOWS = Text(
    "This is of the data alone. A run can find more, and change it.",
    "Es solo de los datos. La ejecución puede hallar más, y cambiarlo.",
)
_NO_MAP = Text(
    "There is no network to draw yet. It appears as soon as some of its files can be read.",
    "Aún no hay red que dibujar. Aparece en cuanto se pueda leer alguno de sus archivos.",
)
_NOTHING = Text("There is no error and no warning.", "No hay errores ni advertencias.")
_CORRECTIONS = Text("Corrections ({count:,})", "Correcciones ({count:,})")
_ABOUT_CORRECTIONS = Text(
    "These are kept in the study. Your files are not changed.",
    "Se guardan en el estudio. Sus archivos no se modifican.",
)
_NO_CORRECTIONS = Text(
    "None yet. Open a finding, or click an element on the map.",
    "Aún no hay. Abra un hallazgo, o haga clic en un elemento del mapa.",
)
_LESSER = Text("Repairs and notes ({count:,})", "Reparaciones y notas ({count:,})")
_CASES = Text("{count:,} cases", "{count:,} casos")
_CASE = Text("Case {number:,} of {count:,}", "Caso {number:,} de {count:,}")
_ENERGY = Text("{mwh:,.1f} MWh touched", "{mwh:,.1f} MWh afectados")
_ACCEPTED = Text("Accepted", "Aceptado")
_REASON = Text("Accepted: {reason}", "Aceptado: {reason}")
_FOLLOWS = Text("It probably follows from a finding above.", "Probablemente se debe a un hallazgo anterior.")
_IN_FILES = Text("See how {file} is read", "Ver cómo se lee {file}")
_TO_FILES = Text("Add or assign a file in Files", "Agregar o asignar un archivo en Archivos")
_TO_RUN = Text("See the analysis's settings in Run", "Ver los ajustes del análisis en Ejecutar")
_ASKS_FOR_A_FILE = r"measurements|demand\.curves|` layer|\[network"
_PLACE_HEAD = Text(
    "To place a feeder's head, click its first line on the map, near the end where it starts.",
    "Para ubicar una cabecera, haga clic en el mapa sobre su primera línea, cerca del extremo donde comienza.",
)
_GUESSED = Text(
    "Part of how this is read is a guess. Look at what Files marks in yellow, and confirm it.",
    "Parte de su lectura es un supuesto. Revise lo que Archivos marca en amarillo, y confírmelo.",
)
_RUN = Text("Go on to Run", "Seguir a Ejecutar")
_PREVIOUS = Text("Previous case", "Caso anterior")
_FOLLOWING = Text("Next case", "Caso siguiente")


@dataclass
class _State:
    checked: CheckResult
    causes: list[Cause]
    parts: list[Part]
    network: Network
    drawn: Drawing | None


def _state_of(workspace: Workspace) -> _State:
    checked = workspace.check()
    earlier = workspace.kept.get("check")
    if earlier and earlier[0] == workspace.language and earlier[1].checked is checked:
        return earlier[1]
    causes = causes_of(checked)
    network = network_of(workspace)
    layers = map_layers(network)
    drawn = drawing(workspace, layers, network.note) if layers else None
    state = _State(checked, causes, study_parts(checked.study), network, drawn)
    workspace.kept["check"] = (workspace.language, state)
    return state


async def draw(workspace: Workspace) -> None:
    await _Screen(workspace).redraw()


class _Screen:
    state: _State

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.tab = "findings"
        self.opened: ui.element | None = None
        self.openers: dict[str, Redraw] = {}
        self.root = ui.row().classes("gl-panes")
        self.redraw = redrawing(self.root, self._draw)
        with self.root:
            self.side = ui.column().classes("gl-panel gl-check-pane")
            with ui.column().classes("gl-panel gl-map-pane"):
                self.no_map = notice(say(_NO_MAP))
                self.map = MapView(workspace, self._clicked).classes("h-full")
                self.picked = ui.column().classes("gl-picked")
        self.no_map.visible = self.picked.visible = False

    async def _draw(self) -> None:
        self.side.props(remove="data-verdict")
        state = await slow(_state_of, self.workspace, title=_CHECKING)
        if state is None or self.side.is_deleted:
            return
        self.state = state
        was_open = self.opened.props["data-code"] if self.opened else ""
        self.opened = None
        self.openers = {}
        self.picked.visible = False
        self.no_map.visible = state.drawn is None
        self.map.visible = state.drawn is not None
        if state.drawn:
            self.map.show(state.drawn)
            self.map.mark_shapes()
        self.side.clear()
        with self.side:
            self._draw_side()
        # One of several cases was mended: the next is shown.
        if was_open in self.openers:
            await self.openers[was_open]()
        self.side.props(f"data-verdict={'refused' if state.checked.has_errors else state.checked.verdict}")

    def _draw_side(self) -> None:
        checked = self.state.checked
        corrections = corrections_of(self.workspace.keys)
        headline = _REFUSED if checked.has_errors else verdict.headline(checked)
        if headline:
            with notice(say(headline), kind=checked.verdict):
                if not checked.has_errors:
                    ui.label(say(_BEFORE_FLOWS)).classes("gl-soft")
        with ui.tabs().props("dense no-caps align=left") as tabs:
            ui.tab("findings", say(TITLE))
            ui.tab("inventory", say(verdict.INVENTORY))
            ui.tab("corrections", say(_CORRECTIONS, count=len(corrections)))
        with ui.tab_panels(tabs, value=self.tab, animated=False).bind_value(self, "tab").classes("gl-check-tabs"):
            with ui.tab_panel("findings"):
                self._draw_findings()
            with ui.tab_panel("inventory"):
                Blocks(verdict.inventory_blocks(checked), Translator(language(), {}))
            with ui.tab_panel("corrections"):
                ui.label(say(_ABOUT_CORRECTIONS if corrections else _NO_CORRECTIONS)).classes("gl-soft")
                for words, path, place in corrections:
                    removal = of_keys.removal(path, place)
                    remove = partial(saved, partial(removal.apply, self.workspace), self.redraw)
                    with ui.row().classes("gl-correction"):
                        ui.label(say(words))
                        ui.button(icon="delete_outline", on_click=remove).props("flat dense").tooltip(
                            say(removal.title)
                        )
        if not checked.has_errors:
            ui.button(say(_RUN), on_click=lambda: go_to("run")).props("icon-right=arrow_forward")

    def _draw_findings(self) -> None:
        causes = self.state.causes
        grave = [cause for cause in causes if cause.first.finding.severity in ("error", "warning")]
        if not grave:
            ui.label(say(_NOTHING))
        for cause in grave:
            self._draw_cause(cause)
        if lesser := causes[len(grave) :]:
            with ui.expansion(say(_LESSER, count=len(lesser))).props("dense").classes("gl-fold gl-lesser"):
                for cause in lesser:
                    self._draw_cause(cause)

    def _draw_cause(self, cause: Cause) -> None:
        finding = cause.first.finding
        shade = "accepted" if cause.first.accepted else finding.severity
        with ui.column().classes(f"gl-finding gl-is-{shade}").props(f"data-code={finding.code}") as box:
            with ui.column().classes("gl-finding-head").props("tabindex=0 role=button") as head:
                with ui.row().classes("gl-finding-line"):
                    ui.label(say(_ACCEPTED if cause.first.accepted else SEVERITY_NAMES[finding.severity])).classes(
                        "gl-badge"
                    )
                    where = ui.label().classes("gl-where")
                    if len(cause.cases) > 1:
                        ui.label(say(_CASES, count=len(cause.cases))).classes("gl-soft")
                message = ui.label().classes("gl-finding-text")
            body = ui.column().classes("gl-finding-body")

        def tell(case: Case) -> None:
            where.text = _where(case)
            words = Text(case.finding.message, case.finding.message_es)
            message.text = say(_GUESSED if case.finding.code == GUESSED.code else words)

        async def show(number: int) -> None:
            case = cause.cases[number % len(cause.cases)]
            state = self.state
            tell(case)
            self.map.zoom_to(*state.network.shapes_of(case))
            remedies = await slow(remedies_for, case, cause.cases, self.workspace, state.parts, state.network)
            if not body.is_deleted:
                with body.clear():
                    self._draw_case(cause, case, remedies or [], show)

        async def toggle() -> None:
            was_open = self.opened is box
            if self.opened:
                self.opened.classes(remove="gl-open")
            self.opened = None if was_open else box.classes("gl-open")
            if not was_open:
                await show(0)

        tell(cause.first)
        if not cause.first.accepted:
            self.openers.setdefault(finding.code, toggle)
        head.on("click", toggle).on("keydown.enter", toggle)

    def _draw_case(self, cause: Cause, case: Case, remedies: list[Any], show: Any) -> None:
        number = cause.cases.index(case)
        facts = [case.finding.code, *([say(_ENERGY, mwh=cause.kwh / 1000)] if cause.kwh > 0 else [])]
        with ui.row().classes("gl-finding-line"):
            ui.label(" · ".join(facts)).classes("gl-soft grow")
            if len(cause.cases) > 1:
                before = ui.button(icon="chevron_left", on_click=partial(show, number - 1)).tooltip(say(_PREVIOUS))
                ui.label(say(_CASE, number=number + 1, count=len(cause.cases))).classes("gl-soft")
                after = ui.button(icon="chevron_right", on_click=partial(show, number + 1)).tooltip(say(_FOLLOWING))
                for button in (before, after):
                    button.props("flat dense size=sm")
        if case.accepted:
            ui.label(say(_REASON, reason=case.accepted))
        if cause.follows_from:
            ui.label(say(_FOLLOWS)).classes("gl-soft")
        if case.finding.layer == "sources" and self.state.drawn and re.search(r"\bplace\b", case.finding.message):
            ui.label(say(_PLACE_HEAD))
        draw_remedies(remedies, self.workspace, self.redraw)
        parts = Files(self.workspace, self.state.parts, [case]).parts
        for part in parts[:1]:
            title = _IN_FILES.fill(file=title_of(part, self.workspace))
            self._draw_link(title, partial(files.show_file, self.workspace, part))
        if re.search(_ASKS_FOR_A_FILE, case.finding.message) and not parts:
            self._draw_link(_TO_FILES, partial(go_to, "files"))
        if any(section[0] in ANALYSES for section in case.advice.sections):
            self._draw_link(_TO_RUN, partial(go_to, "run"))

    def _draw_link(self, title: Text, follow: Redraw) -> None:
        ui.button(say(title), icon="east", on_click=follow).props("flat dense align=left").classes("gl-remedy-title")

    def _clicked(self, click: Click) -> None:
        self.picked.visible = click.row is not None
        if click.row is None or click.layer is None:
            self.map.mark_shapes()
            return
        self.map.mark_shapes(click.row["geometry"])
        state = self.state
        layer = click.row["layer"]
        with self.picked.clear():
            with ui.row().classes("gl-finding-line"):
                ui.label(f"{say(TITLES[layer])}: {click.row['id']}").classes("gl-heading grow")
                close = ui.button(icon="close", on_click=lambda: self.picked.set_visibility(False))
                close.props("flat dense size=sm").tooltip(say(CLOSE))
            remedies = of_elements.clicked_remedies(layer, click.row, click.place, state.network, state.parts)
            draw_remedies(list(remedies), self.workspace, self.redraw, open_first=False)


def _where(case: Case) -> str:
    finding = case.finding
    layer = FINDINGS.columns["layer"].value(finding.layer, language())
    return " · ".join(filter(None, (layer, finding.id, finding.file)))
