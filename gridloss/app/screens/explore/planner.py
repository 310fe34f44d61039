"""The planner's view: an element's results, edits that add up, and the difference that they make."""

from collections.abc import Awaitable, Callable
from functools import partial

import pandas as pd
from nicegui import ui

from gridloss.app.exploring import planner
from gridloss.app.exploring.planner import Plan, Reach
from gridloss.app.exploring.scenarios import Keys
from gridloss.app.maps.places import DIAGRAM
from gridloss.app.maps.view import Click, drawing
from gridloss.app.refusals import Refused
from gridloss.app.screens.explore import plan_blocks
from gridloss.app.screens.explore.kept import KeptScenarios
from gridloss.app.screens.explore.view import NumberField, View, choice, heading, hint, show_blocks, show_warnings
from gridloss.app.screens.widgets import language, say, slow, tell, telling
from gridloss.text import Text, format_number

_HINT = Text(
    "Click a line, a transformer, a switch or a capacitor, to see its results and change it.",
    "Haga clic en una línea, un transformador, un seccionador o un condensador, para ver sus resultados y cambiarlo.",
)
_FIND = Text("Find an element by its id", "Buscar un elemento por su id")
_NOT_FOUND = Text("No element of the network has the id {id!r}.", "Ningún elemento de la red tiene el id {id!r}.")
_CONDUCTOR = Text("New conductor", "Conductor nuevo")
_CONDUCTOR_HELP = Text(
    "Choose one, or type a name such as ACSR 4/0 and press Enter",
    "Elija uno, o escriba un nombre como ACSR 4/0 y pulse Enter",
)
_REACH = Text("On", "En")
_REACHES: dict[Reach, Text] = {
    "segment": Text("This segment", "Este tramo"),
    "run": Text("Upstream, while the conductor is the same", "Aguas arriba, mientras sea el mismo conductor"),
    "path": Text("All the way up to its source", "Todo el camino hasta su fuente"),
}
_CHANGE = Text("Change", "Cambiar")
_KVAR = Text("Capacitor (kvar)", "Condensador (kvar)")
_ADD = Text("Add at its end", "Agregar al final")
_REMOVE = Text("Remove", "Quitar")
_OPEN = Text("Open", "Abrir")
_CLOSE = Text("Close", "Cerrar")
_NO_CONDUCTOR = Text("Choose the new conductor first.", "Elija primero el conductor nuevo.")
_NO_KVAR = Text("Type the capacitor's kvar, more than 0.", "Escriba los kvar del condensador, más de 0.")
_EDITS = Text("Your changes", "Sus cambios")
_UNDO = Text("Take this change back", "Deshacer este cambio")
_CLEAR = Text("Back to the study", "Volver al estudio")
_NAME = Text("Plan", "Plan")
_PREPARING = Text("Holding the loads", "Fijando las cargas")
_KEPT_EDITS = "explore edits"


class PlannerView(View):
    shown: Plan
    chosen: tuple[str, str] | None = None

    async def open(self) -> None:
        found = await self.first(planner.plan, self.workspace, self.workspace.kept.pop(_KEPT_EDITS, ()))
        if found is None:
            return
        self.shown = found
        self._choices = 0
        with self.panel:
            self._answer = ui.column().classes("gl-answer").props("data-test=answer")
            self._element = ui.column().classes("gl-answer").props("data-test=element")
            find = ui.input(say(_FIND)).props("data-test=find")
            find.on("keydown.enter", lambda: self._find(find.value.strip()))
            self._edits = ui.column().classes("gl-answer").props("data-test=edits")
            self._kept = KeptScenarios(
                self.workspace,
                planner.SECTION,
                planner.FIGURE,
                names=lambda: planner.kept(self.workspace),
                keep=lambda name: planner.keep(self.workspace, name, self.settled(self.shown)),
                bring_back=lambda name: self._go(lambda _: planner.kept(self.workspace)[name]),
            )
            await self._show()
            await self._kept.compare()

    async def clicked(self, click: Click) -> None:
        self.chosen = None if click.row is None else (click.row["layer"], click.row["id"])
        await self._choose()

    async def _find(self, id: str) -> None:
        for layer in plan_blocks.KINDS:
            if (element := self.shown.element(layer, id)) is not None:
                self.chosen = (layer, id)
                self.map.zoom_to(element.geometry)
                await self._choose()
                return
        tell(Refused(_NOT_FOUND.fill(id=id)))

    async def _choose(self) -> None:
        with self.panel:
            await self._show_element()
            if self.chosen:
                await slow(planner.get_ready, self.shown, *self.chosen, title=_PREPARING)

    async def _go(self, edits_after: Callable[[Plan], tuple[Keys, ...]]) -> None:
        """Each change builds on the one before it, also if that is still being worked out."""

        def work() -> None:
            self.shown = planner.plan(self.workspace, edits_after(self.shown))

        await self.ask(work, self._show, skippable=False)

    async def _add(self, edit: Callable[[Plan], Keys]) -> None:
        await self._go(lambda shown: (*shown.edits, edit(shown)))

    async def _show(self) -> None:
        shown = self.shown
        self.workspace.kept[_KEPT_EDITS] = shown.edits
        with self._answer.clear():
            show_blocks(plan_blocks.totals(shown), {})
            if shown.edits:
                show_warnings(shown.answer, shown.answer.warnings_beyond(shown.base))
        with self._edits.clear():
            if shown.edits:
                self._show_edits(shown)
            else:
                show_warnings(shown.answer, shown.answer.warnings[:0])
        self._kept.offer(say(_NAME) if shown.edits else None)
        await self._show_element()
        note = DIAGRAM if shown.is_diagram else ""
        await self.draw_map(lambda: drawing(self.workspace, plan_blocks.map_layers(shown), note))

    def _show_edits(self, shown: Plan) -> None:
        with ui.row().classes("gl-line justify-between"):
            heading(_EDITS)
            ui.button(say(_CLEAR), on_click=lambda: self._go(lambda _: ())).props("flat dense data-test=reset")
        for edit in shown.edits:
            with ui.row().classes("gl-line"):
                ui.label(say(plan_blocks.described(edit))).classes("gl-name")
                undo = ui.button(icon="close", on_click=partial(self._go, partial(_without, edit)))
                undo.props("flat dense size=sm data-test=undo").tooltip(say(_UNDO))
        show_blocks(plan_blocks.feeders(shown), {})

    async def _show_element(self) -> None:
        self._choices += 1
        number, shown = self._choices, self.shown
        element = shown.element(*self.chosen) if self.chosen else None
        if self.chosen is None or element is None:
            self.map.mark_shapes()
            with self._element.clear():
                hint(_HINT)
            return
        layer, id = self.chosen
        self.map.mark_shapes(element.geometry)
        is_supplied_line = layer == "lines" and shown.figures_of(layer, id)[1] is not None
        conductors = await slow(planner.conductors_for, shown, id) if is_supplied_line else None
        if number != self._choices or self.panel.is_deleted:
            return
        with self._element.clear():
            ui.label(say(plan_blocks.title_of(layer, id))).classes("gl-heading")
            show_blocks(plan_blocks.element(shown, layer, id), {})
            if conductors is not None:
                self._conductor_form(id, conductors)
            with ui.row().classes("gl-line"):
                if is_supplied_line and element["level"] != "drop":
                    self._capacitor_form(_ADD, None, lambda kvar: lambda now: planner.new_capacitor(now, id, kvar))
                elif layer == "capacitors":
                    self._capacitor_form(
                        _CHANGE, float(element["kvar"]), lambda kvar: lambda _: planner.resized_capacitor(id, kvar)
                    )
                    _action(_REMOVE, "remove-capacitor", lambda: self._add(lambda _: planner.removed_capacitor(id)))
                if layer in ("lines", "switches"):
                    close = not planner.is_closed(layer, element)
                    edit = partial(planner.switched, layer=layer, id=id, closed=close)
                    _action(_CLOSE if close else _OPEN, "switch", lambda: self._add(edit))

    def _conductor_form(self, line: str, conductors: pd.DataFrame) -> None:
        async def change() -> None:
            if not conductor.value:
                tell(Refused(_NO_CONDUCTOR))
                return
            await self._add(partial(planner.new_conductor, line=line, conductor=conductor.value, reach=reach.value))

        async def light() -> None:
            shown = self.shown
            ids = await slow(planner.lines_within, shown, line, reach.value)
            if ids and not reach.is_deleted:
                lines = shown.network["lines"]
                self.map.mark_shapes(*lines.geometry[lines["id"].isin(ids)])

        names = {str(name): _conductor_name(str(name), row) for name, row in conductors.iterrows()}
        conductor = choice(_CONDUCTOR, "conductor", names, with_input=True, new_value_mode="add-unique")
        conductor.props["placeholder"] = say(_CONDUCTOR_HELP)
        with ui.row().classes("gl-line"):
            reaches = {key: say(name) for key, name in _REACHES.items()}
            reach = choice(_REACH, "reach", reaches, value="segment", on_change=light).classes("grow min-w-0")
            _action(_CHANGE, "change-conductor", change)

    def _capacitor_form(
        self, title: Text, kvar: float | None, edit_of: Callable[[float], Callable[[Plan], Keys]]
    ) -> None:
        async def change() -> None:
            with self.panel, telling():
                if (typed := field.number()) is None or typed <= 0:
                    raise Refused(_NO_KVAR)
                await self._add(edit_of(typed))

        field = NumberField(say(_KVAR), "kvar").classes("grow min-w-0")
        field.show(kvar)
        _action(title, "change-capacitor", change)


def _action(title: Text, name: str, action: Callable[[], Awaitable[None]]) -> None:
    ui.button(say(title), on_click=action).props(f"outline no-wrap data-test={name}")


def _without(edit: Keys, shown: Plan) -> tuple[Keys, ...]:
    return tuple(each for each in shown.edits if each is not edit)


def _conductor_name(name: str, row: pd.Series) -> str:
    """A utility's codes say little, so each has its resistance and its rating beside it."""
    amounts = [(row["r_ohm_km"], ".3f", "Ω/km"), (row["max_a"], ",.0f", "A")]
    known = [f"{format_number(value, spec, language())} {unit}" for value, spec, unit in amounts if pd.notna(value)]
    return " · ".join([name, *known])
