"""The last run: each analysis's layers on the map, and its tables beside it."""

import pandas as pd
from nicegui import ui
from nicegui.events import GenericEventArguments

from gridloss.app.exploring.last_result import LastResult, last_result
from gridloss.app.maps.view import Click, drawing
from gridloss.app.screens.explore.view import View, choice, hint
from gridloss.app.screens.widgets import go_to, language, notice, say, slow
from gridloss.columns.results import ResultTable, in_language, label_of
from gridloss.text import Text, some_of
from gridloss.write.numbers import decimals_for, is_number, written
from gridloss.write.report import verdict

_MOST_ROWS = 1000
_FEW_ROWS = 2
_MANY_COLUMNS = 12
_LONGEST_NAME = 30
_NOT_RUN = Text("The study has not been run yet.", "El estudio aún no se ha ejecutado.")
_RUN = Text("Go to Run", "Ir a Ejecutar")
_STALE = Text(
    "The study or its files have changed since this run. Run it again to bring these results up to date.",
    "El estudio o sus archivos cambiaron desde esta ejecución. Ejecútelo de nuevo para actualizar estos resultados.",
)
_NOT_SOLVED = Text("Not solved, and in no total: {names}", "Sin resolver, y fuera de los totales: {names}")
_ANALYSIS = Text("Analysis", "Análisis")
_TABLE = Text("Table", "Tabla")
_SHORTENED = Text(
    "The first {shown:,} of {rows:,} rows. All of them are in the workbook.",
    "Las primeras {shown:,} de {rows:,} filas. Todas están en el libro de Excel.",
)
_CLICK_A_ROW = Text("Click a row to find it on the map.", "Haga clic en una fila para ubicarla en el mapa.")
_SECTION = "explore section"


class ResultsView(View):
    is_wide = True
    last: LastResult

    async def open(self) -> None:
        found = await self.first(last_result, self.workspace)
        if self.panel.is_deleted:
            return
        with self.panel:
            if found is None or not found.sections:
                hint(_NOT_RUN)
                ui.button(say(_RUN), on_click=lambda: go_to("run")).classes("self-start")
                return
            self.last = found
            self._show_notices()
            titles = {name: say(section.title) for name, section in found.sections.items()}
            chosen = next(name for name in (self.workspace.kept.get(_SECTION), *titles) if name in titles)
            with ui.element().classes("gl-fields"):
                self._section = choice(_ANALYSIS, "section", titles, value=chosen)
                self._table = choice(_TABLE, "table", {})
            self._section.on_value_change(self._show_section)
            self._table.on_value_change(self._show_table)
            self._rows = ui.column().classes("gl-answer grow min-h-0").props("data-test=answer")
            await self._show_section()

    async def clicked(self, click: Click) -> None:
        self.map.mark_shapes(None if click.row is None else click.row.geometry)

    def _show_notices(self) -> None:
        result = self.last.result
        if not self.last.is_current:
            notice(say(_STALE), kind="check").props("data-test=stale")
        if result.failures:
            notice(say(_NOT_SOLVED, names=some_of(result.failures)), kind="unreliable")
        if result.record.get("verdict") != "sound" and (headline := verdict.headline(result)):
            notice(say(headline), kind=result.record["verdict"])

    async def _show_section(self) -> None:
        name = self.workspace.kept[_SECTION] = self._section.value
        tables = {key: say(table.title) for key, table in self.last.tables_of(name).items()}
        self._table.set_options(tables, value=next(iter(tables), None))
        self._show_table()
        self.map.mark_shapes()
        with self.panel:
            await self.draw_map(lambda: drawing(self.workspace, self.last.map_of(name)))

    def _show_table(self) -> None:
        self._rows.clear()
        about = self.last.tables_of(self._section.value).get(self._table.value)
        if about is None:
            return
        frame = self.last.result.tables[self._table.value]
        with self._rows:
            hint(about.about)
            grid = _grid(frame.head(_MOST_ROWS), about)
            if len(frame) > _MOST_ROWS:
                hint(_SHORTENED, shown=_MOST_ROWS, rows=len(frame))
            if not _is_turned(frame):
                grid.on("rowClick", lambda event: self._find(frame, event), js_handler="(_, row) => emit(row.row)")
                hint(_CLICK_A_ROW)

    async def _find(self, frame: pd.DataFrame, event: GenericEventArguments) -> None:
        shapes = await slow(self.last.shapes_of, self._section.value, frame.iloc[event.args])
        self.map.zoom_to(*(shapes or ()))


def _is_turned(frame: pd.DataFrame) -> bool:
    return len(frame) <= _FEW_ROWS and frame.shape[1] > _MANY_COLUMNS


def _grid(frame: pd.DataFrame, about: ResultTable) -> ui.table:
    """Its cells are written as in the report. A few long rows are turned into columns."""
    is_turned = _is_turned(frame)
    frame = in_language(frame, language()).dropna(axis="columns", how="all")
    # Sentences go last, or they would push the figures out of sight.
    frame = frame[sorted(frame, key=lambda name: frame[name].astype(str).str.len().max() > _LONGEST_NAME)]
    headers, cells, sides = [], [], []
    for name, column in frame.items():
        label = label_of(name, about.columns)
        is_numeric = any(map(is_number, column.dropna()))
        decimals = decimals_for(column, label) if is_numeric else 0
        headers.append(label.header(language()))
        cells.append([written(value, label, decimals, language()) for value in column])
        sides.append("right" if is_numeric else "left")
    rows = [list(row) for row in zip(*cells, strict=True)]
    if is_turned:
        headers, *rows = ([header, *column] for header, column in zip(headers, cells, strict=True))
        sides = ["left", *["right"] * len(frame)]
    columns = [
        {"name": str(place), "field": str(place), "label": header, "align": side}
        for place, (header, side) in enumerate(zip(headers, sides, strict=True))
    ]
    records = [{"row": number, **{str(at): cell for at, cell in enumerate(row)}} for number, row in enumerate(rows)]
    table = ui.table(columns=columns, rows=records, row_key="row", pagination=0).classes("gl-grid")
    return table.props("dense flat bordered virtual-scroll hide-bottom" + " wrap-cells" * is_turned)
