"""The report's blocks as an element of the app, so that a table or a map looks and reads the same in both."""

from collections.abc import Iterable

from nicegui import ui
from starlette.responses import Response

from gridloss.write.report.blocks import Block
from gridloss.write.report.html import Translator
from gridloss.write.report.page import MAP_SCRIPTS, asset
from gridloss.write.report.render import render


class Blocks(ui.element, component="blocks.js"):
    """Any block but a chart. The report's own code escapes the text, and its styles stay inside this element."""

    def __init__(self, blocks: Iterable[Block] = (), translator: Translator | None = None) -> None:
        super().__init__()
        self.add_dynamic_resource("gridloss-map.js", _map_module)
        self._props["styles"] = asset("report.css").decode()
        self.classes("w-full")
        self.show_markup("".join(render(blocks, translator)) if translator else "")

    def show_markup(self, markup: str, view: int = 0) -> None:
        """A map keeps the place and the zoom of the one before it, while `view` stays the same."""
        self._props["markup"] = str(markup)
        self._props["view"] = view
        self.update()


def _map_module() -> Response:
    scripts = [*map(asset, MAP_SCRIPTS), b"export { Atlas };"]
    return Response(b"\n".join(scripts), media_type="text/javascript")
