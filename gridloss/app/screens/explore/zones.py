"""The loss engineer's view: the grid, the rural limit and the class limits, with the zones and losses that follow."""

import math
from collections.abc import Awaitable, Callable, Iterator, Mapping
from functools import partial

from nicegui import ui

from gridloss.analyses.zones.report import in_brief
from gridloss.analyses.zones.report.maps import cell_layer
from gridloss.analyses.zones.results import COLUMNS, ZONE_NAMES
from gridloss.app.exploring import zones
from gridloss.app.exploring.scenarios import Keys
from gridloss.app.exploring.zones import Zoning
from gridloss.app.maps.view import Drawing, drawing
from gridloss.app.screens.explore.kept import KeptScenarios
from gridloss.app.screens.explore.view import NumberField, View, heading, show_blocks, show_warnings
from gridloss.app.screens.widgets import say
from gridloss.output import Figure
from gridloss.text import Text
from gridloss.write.report.blocks import Block, KeyFigures, MapLayer

_CELL = Text("Cell size (m)", "Lado de la cuadrícula (m)")
_RURAL = {
    "cell": Text("Rural limit (customers in a cell)", "Límite rural (clientes por cuadrícula)"),
    "km2": Text("Rural limit (customers per km²)", "Límite rural (clientes por km²)"),
}
_CLASSES = Text("Urban classes", "Clases urbanas")
_LIMIT = Text("Limit of class {number} (MW/km²)", "Límite de la clase {number} (MW/km²)")
_JENKS = Text("Automatic limits (Jenks)", "Límites automáticos (Jenks)")
_RESET = Text("Back to the study", "Volver al estudio")
_CHANGE = Text("Change from the study", "Cambio respecto del estudio")
_LINES = Text("MV lines", "Líneas de MT")
_NAME = Text("{cell_m:g} m, rural {rural:g}", "{cell_m:g} m, rural {rural:g}")
_OWN_LIMITS = Text("{name}, own limits", "{name}, límites propios")
_ZONE_LOSS = Text("{zone}: {kwh:,.0f}", "{zone}: {kwh:,.0f}")
_TITLE = Text("Grid and limits", "Cuadrícula y límites")
_KEYS = "explore zones"


class ZonesView(View):
    shown: Zoning

    async def open(self) -> None:
        found = await self.first(self._opening)
        if found is None:
            return
        self.shown = found
        self._wanted = dict(found.keys)
        with self.panel:
            with ui.row().classes("gl-line justify-between"):
                heading(_TITLE)
                self._reset = ui.button(say(_RESET), on_click=lambda: self._go({})).props("flat dense data-test=reset")
            self._cell = Dial("cell_m", 50, 2000, 50, partial(self._set, "cell_m"))
            self._rural = Dial("rural_customers", 0, 300, 1, partial(self._set, "rural_customers"))
            self._classes = Dial("classes", 1, 8, 1, self._set_classes)
            self._limits: list[Dial] = []
            self._limits_box = ui.column().classes("gap-2 items-stretch")
            self._jenks = ui.button(say(_JENKS), on_click=lambda: self._set_classes(len(self.shown.limits) + 1))
            self._jenks.props("outline size=sm data-test=jenks").classes("self-start")
            self._answer = ui.column().classes("gl-answer").props("data-test=answer")
            self._kept = KeptScenarios(
                self.workspace,
                zones.SECTION,
                zones.FIGURE,
                detail=_by_zone,
                names=lambda: zones.kept(self.workspace),
                keep=lambda name: zones.keep(self.workspace, name, self.settled(self.shown)),
                bring_back=lambda name: self._go(zones.kept(self.workspace)[name]),
            )
            await self._show()
            await self._kept.compare()

    def _opening(self) -> Zoning:
        """What was last shown is forgotten if it cannot be worked out again."""
        return zones.zoning(self.workspace, self.workspace.kept.pop(_KEYS, {}))

    async def _set(self, key: str, value: float) -> None:
        await self._go(self._wanted | {key: value})

    async def _set_classes(self, count: float) -> None:
        await self._go(self._wanted | {"classes": count, "breaks": "jenks"})

    async def _set_limit(self, place: int, value: float) -> None:
        stated = self._wanted.get("breaks", "jenks")
        # A class includes its limit, so those that stay are rounded up.
        limits = (
            [math.ceil(round(limit * 1e6, 3)) / 1e6 for limit in self.shown.limits] if stated == "jenks" else stated
        )
        await self._go(self._wanted | {"breaks": sorted([*limits[:place], value, *limits[place + 1 :]])})

    async def _go(self, keys: Keys) -> None:
        self._wanted = keys

        def work() -> None:
            self.shown = zones.zoning(self.workspace, keys)

        await self.ask(work, self._show, skippable=True)

    async def _show(self) -> None:
        shown, settings = self.shown, self.shown.settings
        self._wanted = self.workspace.kept[_KEYS] = dict(shown.keys)
        self._reset.enabled = bool(shown.keys)
        self._cell.show(say(_CELL), settings.cell_m)
        self._rural.show(say(_RURAL[settings.rural_basis]), settings.rural_customers)
        is_jenks = settings.breaks == "jenks"
        self._classes.show(say(_CLASSES), settings.classes if is_jenks else len(settings.breaks) + 1)
        self._jenks.visible = not is_jenks
        self._show_limits()
        name = say(_NAME, cell_m=settings.cell_m, rural=settings.rural_customers)
        self._kept.offer((name if is_jenks else say(_OWN_LIMITS, name=name)) if shown.keys else None)
        with self._answer.clear():
            show_blocks(_blocks(shown), COLUMNS)
            warnings = shown.answer.warnings
            show_warnings(shown.answer, warnings[warnings["layer"].isin(["zones", "cells"])])
        await self.draw_map(partial(self._drawing, shown))

    def _show_limits(self) -> None:
        limits = self.shown.limits
        while len(self._limits) > len(limits):
            self._limits.pop().delete()
        with self._limits_box:
            for place in range(len(self._limits), len(limits)):
                self._limits.append(Dial(f"limit_{place + 1}", 0, 1, 1, partial(self._set_limit, place)))
        for place, (dial, limit) in enumerate(zip(self._limits, limits, strict=True)):
            densest = max([*limits, *self.shown.densities])
            step = 10 ** math.floor(math.log10(densest or 1) - 2)
            dial.slider.props(f"min={step} max={step * math.ceil(densest / step):g} step={step}")
            dial.show(say(_LIMIT, number=place + 1), float(f"{limit:.4g}"))

    def _drawing(self, shown: Zoning) -> Drawing:
        return drawing(self.workspace, list(map_layers(shown)))


class Dial(ui.row):
    """A slider, and a field for any value, also one beyond the slider's ends."""

    def __init__(
        self, name: str, least: float, most: float, step: float, on_change: Callable[[float], Awaitable[None]]
    ) -> None:
        super().__init__()
        with self.classes("gl-dial"):
            self.label = ui.label()
            self.slider = ui.slider(min=least, max=most, step=step).props(f"dense label data-test={name}-slider")
            self.slider.on("change", lambda event: on_change(round(event.args, 9)))
            self.field = NumberField(None, name, self._typed, is_small=most < 100)
        self._on_change = on_change

    def show(self, label: str, value: float) -> None:
        self.label.text = self.field.props["aria-label"] = label
        self.slider.value = value
        self.field.show(value)

    async def _typed(self, value: float | None) -> None:
        if value is not None:
            await self._on_change(value)


def map_layers(shown: Zoning) -> Iterator[MapLayer]:
    yield cell_layer(shown.answer.result)
    lines = shown.answer.data.layers()["lines"]
    yield MapLayer(_LINES, lines.loc[lines["level"] == "mv", ["id", "geometry"]], hover=["id"], size=0.8)


def _by_zone(figures: Mapping[str, Figure]) -> str:
    """Zones may move where the total does not."""
    found = {name: figures.get(f"zone_{zone}_loss_kwh") for zone, name in ZONE_NAMES.items()}
    return " · ".join(say(_ZONE_LOSS, zone=name, kwh=loss.value) for name, loss in found.items() if loss)


def _blocks(shown: Zoning) -> Iterator[Block]:
    loss = shown.answer.figure(zones.FIGURE)
    figures = [loss, *(figure for figure in shown.answer.result.figures if figure.bounds == loss.key)]
    if shown.keys:
        change = loss.value - shown.base.figure(zones.FIGURE).value
        figures.append(Figure("change_kwh", _CHANGE, change, loss.unit))
        figures += [each for each in shown.answer.compared_with(shown.base) if each.key == "customers_changed"]
    yield KeyFigures(figures)
    yield from in_brief(shown.answer.result)
