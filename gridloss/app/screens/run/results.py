"""The button that runs the study, the run's progress, and the results in the folder."""

from urllib.parse import quote

from fastapi.responses import FileResponse, PlainTextResponse, Response
from nicegui import app, ui

from gridloss.app.draft import Draft
from gridloss.app.forms import forms
from gridloss.app.guard import REPORT_POLICY
from gridloss.app.refusals import explain
from gridloss.app.runs import RUNNING, Run
from gridloss.app.screens.widgets import (
    CANCEL,
    address_of,
    go_to,
    language,
    notice,
    opened_workspace,
    say,
    slow,
    telling,
)
from gridloss.app.stored_results import StoredResults, is_current, result_file, stored_results
from gridloss.app.workspace import Workspace
from gridloss.findings import InputError
from gridloss.quality.results import VERDICT_NAMES
from gridloss.text import Text, format_number, some_of
from gridloss.write.folder import GEOPACKAGE, REPORT, WORKBOOK
from gridloss.write.summary import HeadlineFigure

_RUN = Text("Run the study", "Ejecutar el estudio")
_STAGES = {"read": Text("Reading and checking", "Leyendo y revisando"), "write": Text("Writing", "Escribiendo")}
_COUNT = Text("{stage}: {done:,} of {total:,}", "{stage}: {done:,} de {total:,}")
_MEND_FIRST = Text(
    "Some of your changes are not saved yet. Complete or discard them first.",
    "Algunos de sus cambios aún no se han guardado. Primero complételos o descártelos.",
)
_CANCELLED = Text(
    "Cancelled. The results in the folder are whole, and the next run takes up what was solved.",
    "Cancelado. Los resultados de la carpeta están completos, y la próxima ejecución aprovecha lo ya resuelto.",
)
_FAILED = Text("The study could not be run", "No se pudo ejecutar el estudio")
_TO_CHECK = Text("See it in Check", "Verlo en Revisar")
_NO_RESULTS = Text(
    "There are no results yet. Tick the analyses that you need, and run the study.",
    "Aún no hay resultados. Marque los análisis que necesita, y ejecute el estudio.",
)
_RESULTS = Text("Results of {day}, {time}", "Resultados del {day}, {time}")
_STALE = Text(
    "The study or its files have changed since these results. Run it again.",
    "El estudio o sus archivos cambiaron después de estos resultados. Ejecútelo de nuevo.",
)
_UNSOLVED = Text("Not solved, and in no total: {failures}", "Sin resolver, y fuera de los totales: {failures}")
_REASONS = Text("Main reasons", "Motivos principales")
_RANGE = Text("{low} to {high}", "{low} a {high}")
_MORE_FIGURES = Text("More figures", "Más cifras")
_OPEN_REPORT = Text("Open the report", "Abrir el informe")
_DOWNLOADS = {WORKBOOK: Text("Workbook", "Libro Excel"), GEOPACKAGE: Text("Layers", "Capas")}
_OTHER_FILES = Text("Other files", "Otros archivos")
_WHERE = Text(
    "All the files are in the folder “{folder}”, beside the study.",
    "Todos los archivos están en la carpeta «{folder}», junto al estudio.",
)


@app.get("/results/{name:path}")
def _send_result(name: str) -> Response:
    workspace = opened_workspace()
    path = result_file(workspace, name) if workspace else None
    if path is None:
        return PlainTextResponse("Not found. No se encontró.", 404)
    headers = {"Content-Security-Policy": REPORT_POLICY}
    return FileResponse(path, headers=headers, filename=None if path.suffix == ".html" else path.name)


class RunPanel:
    """The run belongs to the workspace, so it goes on while another screen is shown."""

    def __init__(self, workspace: Workspace, draft: Draft) -> None:
        self.workspace = workspace
        self.draft = draft
        self.box = ui.context.slot.parent
        self._stored: StoredResults | None = None
        self._button = ui.button(say(_RUN), icon="play_arrow", on_click=self._start).props("size=15px data-do=run")
        with ui.column().classes("gl-block gap-2") as self._progress:
            with ui.row().classes("items-center justify-between no-wrap"):
                self._stage = ui.label()
                ui.button(say(CANCEL), on_click=self._cancel).props("outline dense padding='2px 12px' data-do=cancel")
            self._bar = ui.linear_progress(show_value=False, size="6px")
        self._outcome = ui.column().classes("gl-block empty:hidden")
        self._results = ui.column().classes("gl-block gap-3")
        self._timer = ui.timer(0.25, self._follow, active=self._is_running)
        self._show_state()

    @property
    def _run(self) -> Run | None:
        return self.workspace.kept.get(RUNNING)

    @property
    def _is_running(self) -> bool:
        return self._run is not None and self._run.state == "running"

    def _start(self) -> None:
        if not self.draft.is_saved:
            ui.notify(say(_MEND_FIRST), type="warning")
        elif not self._is_running:
            with telling():
                self.workspace.reload()
                self.workspace.kept[RUNNING] = Run(self.workspace)
                self._results.props(remove="data-result")
                self._timer.activate()
        self._show_state()

    def _cancel(self) -> None:
        if self._run:
            self._run.cancel()

    async def _follow(self) -> None:
        self._show_state()
        if not self._is_running:
            self._timer.deactivate()
            await self.show_results()

    def _show_state(self) -> None:
        run = self._run
        self._button.visible = not self._is_running
        self._progress.visible = self._is_running
        self._results.visible = self._stored is not None or not self._is_running
        self._outcome.clear()
        if run is None:
            return
        stage = run.stage
        title = _STAGES.get(stage.name) or forms()[stage.name].label.title
        self._stage.text = say(_COUNT, stage=title, done=stage.done, total=stage.total) if stage.total else say(title)
        self._bar.value = stage.done / max(stage.total, 1)
        self._bar.props["indeterminate"] = not stage.done
        with self._outcome:
            if run.state == "cancelled":
                notice(say(_CANCELLED)).props("data-outcome=cancelled")
            elif run.state == "failed" and run.error:
                _draw_failure(run.error)

    def study_changed(self) -> None:
        with self.box:
            ui.timer(0, self._mark_if_stale, once=True)

    async def show_results(self) -> None:
        stored = self._stored = stored_results(self.workspace)
        self._show_state()
        with self._results.clear():
            if stored is None:
                ui.label(say(_NO_RESULTS)).classes("gl-soft")
                return
            started = stored.started.astimezone()
            ui.label(say(_RESULTS, day=f"{started:%Y-%m-%d}", time=f"{started:%H:%M}")).classes("gl-heading")
            self._stale = notice(say(_STALE)).props("data-stale").classes("gl-stale")
            self._stale.visible = False
            _draw_verdict(stored)
            _draw_files(stored.files)
            if stored.summary:
                _draw_figures(stored.summary.figures)
            ui.label(say(_WHERE, folder=self.workspace.results_folder.name)).classes("gl-soft")
        await self._mark_if_stale()
        if not self._is_running:
            self._results.props("data-result")

    async def _mark_if_stale(self) -> None:
        if self._stored:
            self._stale.visible = not await slow(is_current, self.workspace, self._stored)


def _draw_failure(error: Exception) -> None:
    with notice(kind="unreliable").props("data-outcome=failed"):
        ui.label(say(_FAILED)).classes("font-semibold")
        for line in explain(error, language()):
            ui.label(line)
        if isinstance(error, InputError):
            ui.button(say(_TO_CHECK), on_click=lambda: go_to("check")).props("flat dense")


def _draw_verdict(stored: StoredResults) -> None:
    summary = stored.summary
    if stored.verdict:
        words = (summary and summary.verdict) or VERDICT_NAMES[stored.verdict]
        with notice(say(words), kind=stored.verdict).props(f"data-verdict={stored.verdict}"):
            if summary and summary.reasons:
                with ui.expansion(say(_REASONS)).props("dense").classes("gl-more"):
                    for reason in summary.reasons:
                        ui.label(say(reason)).classes("mb-2")
    if stored.failures:
        notice(say(_UNSOLVED, failures=some_of(stored.failures, 3)), kind="unreliable")


def _draw_figures(figures: list[HeadlineFigure]) -> None:
    with ui.element().classes("gl-figures"):
        for figure in figures:
            if figure.leads:
                _draw_figure(figure)
    if others := [figure for figure in figures if not figure.leads]:
        with ui.expansion(say(_MORE_FIGURES)).props("dense").classes("gl-more"), ui.element().classes("gl-figures"):
            for figure in others:
                _draw_figure(figure)


def _draw_figure(figure: HeadlineFigure) -> None:
    def amount(value: float) -> str:
        return format_number(value, f",.{figure.decimals}f", language())

    unit = say(figure.unit) if isinstance(figure.unit, Text) else figure.unit
    with ui.element().classes("gl-figure") as card:
        ui.label(say(figure.label)).classes("gl-soft")
        ui.label(f"{amount(figure.value)} {unit}").classes("gl-value")
        if figure.limits:
            ui.label(say(_RANGE, low=amount(figure.limits[0]), high=amount(figure.limits[-1]))).classes("gl-soft")
    card.props["data-figure"] = figure.key


def _draw_files(files: list[str]) -> None:
    if REPORT in files:
        _linked(ui.button(say(_OPEN_REPORT), icon="open_in_new", color="secondary"), REPORT)
    with ui.row().classes("gl-downloads"):
        for name, title in _DOWNLOADS.items():
            if name in files:
                _linked(ui.button(say(title), icon="download").props("outline dense"), name)
        with ui.dropdown_button(say(_OTHER_FILES), auto_close=True).props("outline dense no-caps"):
            for name in sorted(name for name in files if "/" not in name and name not in (REPORT, *_DOWNLOADS)):
                _linked(ui.item(name).props("dense clickable"), name)


def _linked(element: ui.element, name: str) -> None:
    element.props.update({"href": address_of(f"/results/{quote(name)}"), "data-file": name})
    if name.endswith(".html"):
        element.props("target=_blank")
    else:
        element.props["download"] = name
