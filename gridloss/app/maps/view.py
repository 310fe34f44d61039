"""A map that can be clicked, marked and zoomed to an element."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from markupsafe import Markup
from nicegui import ui
from nicegui.events import GenericEventArguments

from gridloss.app.maps.blocks import Blocks
from gridloss.app.screens.widgets import telling
from gridloss.app.workspace import Workspace
from gridloss.columns.results import Words
from gridloss.settings.map import MapSettings
from gridloss.write.report.blocks import Map, MapLayer
from gridloss.write.report.html import Translator
from gridloss.write.report.maps import DrawnMap, drawn_map

# Of points, lines and polygons in one layer. Beyond them it is merged on a grid, and a click finds no element in it.
MOST_ELEMENTS = (300_000, 500_000, 300_000)
_LEAST_SPAN_M = 200.0
_LEAST_SHARE_OF_MAP = 0.05


@dataclass(frozen=True)
class Click:
    """`place` is in the layers' CRS. `layer` and `row`, with all its columns, are those of the element hit, if any."""

    place: shapely.Point
    layer: MapLayer | None = None
    row: pd.Series | None = None


@dataclass(frozen=True)
class Drawing:
    layers: Sequence[MapLayer]
    drawn: DrawnMap


def drawing(workspace: Workspace, layers: Sequence[MapLayer], note: Words = "") -> Drawing:
    """Layers in one CRS, with different titles, made ready to show. It is slow for many: call it off the event loop."""
    numbered = [replace(layer, frame=layer.frame.reset_index(drop=True)) for layer in layers]
    background = workspace.study.map if workspace.study else MapSettings()
    translator = Translator(workspace.language, {}, background=background)
    return Drawing(layers, drawn_map("", [Map("", numbered)], note, translator, MOST_ELEMENTS))


class MapView(ui.element, component="view.js"):
    """Give it a height. A background of the user's own is kept in the study when they show it."""

    def __init__(self, workspace: Workspace, on_click: Callable[[Click], Any] | None = None) -> None:
        super().__init__()
        self.classes("w-full")
        self._props["marks"] = []
        self._drawing: Drawing | None = None
        self._edition = 0
        self._views = 0
        self._zooms = 0
        self._on_click = on_click
        with self:
            self._blocks = Blocks().classes("h-full")
        self.on("pick", self._clicked)
        self.on("tiles", lambda event: _keep_background(workspace, event.args))

    def show(self, shown: Drawing) -> None:
        """The view stays where the user left it, unless the network is now somewhere else."""
        if self._drawing is None or not _overlap(self._drawing.drawn, shown.drawn):
            self._views += 1
            self._props.pop("focus", None)
            self.mark_shapes()
        self._drawing = shown
        self._edition += 1
        markup = shown.drawn.markup.replace(Markup("<figure"), Markup(f'<figure data-edition="{self._edition}"'), 1)
        self._blocks.show_markup(markup, self._views)

    def mark_shapes(self, *shapes: shapely.Geometry | None) -> None:
        """Ring those points and light those lines, in place of any marked before."""
        parts = shapely.get_parts(_drawn(shapes))
        self._props["marks"] = [shapely.get_coordinates(part).tolist() for part in parts]
        self.update()

    def zoom_to(self, *shapes: shapely.Geometry | None) -> None:
        """Mark them, and show them with their surroundings."""
        self.mark_shapes(*shapes)
        if self._drawing is None or not self._drawing.drawn.parts or not _drawn(shapes):
            return
        drawn = self._drawing.drawn
        least = _LEAST_SPAN_M if drawn.crs else _LEAST_SHARE_OF_MAP * _span(drawn.bounds)
        bounds = shapely.total_bounds(_drawn(shapes))
        margin = max(least, _span(bounds)) / 2
        self._zooms += 1
        self._props["focus"] = {"box": (bounds + margin * np.array([-1, -1, 1, 1])).tolist(), "count": self._zooms}
        self.update()

    def _clicked(self, event: GenericEventArguments) -> Any:
        # A click on a drawing that was being replaced would name another element.
        if self._on_click is None or self._drawing is None or event.args["edition"] != self._edition:
            return None
        click = Click(shapely.Point(event.args["x"], event.args["y"]))
        if event.args.get("part") is not None:
            part = self._drawing.drawn.parts[event.args["part"]]
            layer = next(layer for layer in self._drawing.layers if layer.title == part.title)
            if not part.frame.attrs.get("merged"):
                click = Click(click.place, layer, layer.frame.iloc[part.frame.index[event.args["row"]]])
        return self._on_click(click)


def _keep_background(workspace: Workspace, typed: dict[str, Any]) -> None:
    with telling():
        workspace.change({f"map.{key}": str(typed[key]) or None for key in MapSettings.model_fields})


def _drawn(shapes: Sequence[shapely.Geometry | None]) -> list[shapely.Geometry]:
    return [shape for shape in shapes if shapely.is_geometry(shape) and np.isfinite(shapely.bounds(shape)).all()]


def _span(bounds: np.ndarray) -> float:
    return float((bounds[2:] - bounds[:2]).max())


def _overlap(before: DrawnMap, after: DrawnMap) -> bool:
    if not before.parts or not after.parts or before.crs != after.crs:
        return False
    meet = (before.bounds[:2] <= after.bounds[2:]).all() and (after.bounds[:2] <= before.bounds[2:]).all()
    return bool(meet) and _span(before.bounds) / 10 <= _span(after.bounds) <= 10 * _span(before.bounds)
