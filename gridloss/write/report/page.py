"""The page: its sections in order, with the styles and scripts that make it work offline."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from importlib import resources, util
from pathlib import Path
from urllib.parse import quote

from markupsafe import Markup

from gridloss.columns.results import Label
from gridloss.output import StudyOutput
from gridloss.text import Text
from gridloss.write.names import safe_names
from gridloss.write.report import findings, opening, record, verdict
from gridloss.write.report.blocks import Block, Heading, Map, MapLayer, Paragraph, Row, Table
from gridloss.write.report.html import Translator, tag
from gridloss.write.report.render import render
from gridloss.write.report.section import guarded
from gridloss.write.report.sections import sections_of
from gridloss.write.units import Units

MAP_SCRIPTS = ("map-layer.js", "map-tiles.js", "map.js")

_MAP = Text("Map", "Mapa")
_ALL = Text("Show all", "Ver todo")
_SCENARIOS = Text("Each scenario has a full report of its own: ", "Cada escenario tiene su propio informe completo: ")
_BROKEN = Text(
    "This part could not be drawn, through a fault in gridloss ({reason}). Its tables are whole, in results.xlsx.",
    "Esta parte no se pudo dibujar, por una falla de gridloss ({reason}). Sus tablas están completas en results.xlsx.",
)
_NO_SCRIPTS = Text(
    "Charts and maps need JavaScript: save this file and open it in a web browser.",
    "Los gráficos y mapas necesitan JavaScript: guarde este archivo y ábralo en un navegador.",
)
# The browser itself refuses any request but for a picture, which only a background that is turned on makes.
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob: https: http:"


def write_report(result: StudyOutput, path: Path) -> None:
    language = result.study.language
    parts = [(name, title(language), content) for name, title, content in _sections(result)]
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("link", rel="icon", href="data:,"),
        tag("title", result.study.name),
        tag("style", Markup(asset("report.css").decode())),
    )
    main = tag(
        "main",
        tag("header", tag("h1", result.study.name), tag("p", opening.subtitle(result))),
        tag("nav", (tag("a", title, href=f"#{name}") for name, title, _ in [*parts, ("all", _ALL(language), [])])),
        tag("noscript", tag("p", _NO_SCRIPTS(language), class_="warning")),
        (tag("section", tag("h2", title), content, id=name) for name, title, content in parts),
    )
    scripts = [_plotly()] if 'class="plot"' in main else []
    with path.open("wb") as file:
        file.write(f'<!DOCTYPE html>\n<html lang="{language}">{head}<body>{main}'.encode(errors="replace"))
        for script in [*scripts, *map(asset, ("charts.js", *MAP_SCRIPTS, "page.js"))]:
            file.writelines([b"\n<script>", script, b"</script>"])
        file.write(b"</body></html>\n")


def _sections(result: StudyOutput) -> Iterator[tuple[str, Text, list[Markup]]]:
    sections = sections_of(result)

    def rendered(
        name: str, make: Callable[[StudyOutput], Iterable[Block]], labels: Mapping[str, Label]
    ) -> list[Markup]:
        translator = Translator(result.study.language, labels, Units.of(result.figures), result.study.map)
        content, reason = guarded(name, lambda result: render(make(result), translator), result)
        return render([Paragraph(_BROKEN.fill(reason=reason), "warning")], translator) if reason else content

    yield "summary", opening.TITLE, rendered("summary", opening.blocks, {}) + _scenario_links(result)
    for name, section in sections.items():
        figures = rendered(name, partial(opening.figures_of, name), {})
        yield name, section.title, figures + rendered(name, section.blocks, section.labels)
    if content := rendered("inventory", verdict.inventory_blocks, {}):
        yield "inventory", verdict.INVENTORY, content
    if content := rendered("map", _main_map, {}):
        yield "map", _MAP, content
    yield "findings", findings.TITLE, rendered("findings", findings.blocks, {})
    yield "record", record.TITLE, rendered("record", _record, {})


def main_layers(result: StudyOutput) -> list[MapLayer]:
    """Those of every analysis, and the findings if there is anything to see them on."""
    layers = []
    for section in sections_of(result).values():
        for layer in section.map_layers(result):
            layer.labels = {**section.labels, **layer.labels}
            layers.append(layer)
    return [*layers, *findings.map_layers(result)] if layers else []


def _main_map(result: StudyOutput) -> Iterator[Block]:
    if layers := main_layers(result):
        yield Map("", layers)


def _record(result: StudyOutput) -> Iterator[Block]:
    *tables, versions = record.tables(result)
    settings: list[Table] = [table for table in tables if "key" in table.frame]
    yield from (table for table in tables if "key" not in table.frame)
    yield Row(settings)
    for section in sections_of(result).values():
        if formulas := list(section.formulas(result)):
            yield Heading(record.FORMULAS_OF.fill(section=section.title))
            yield from formulas
    yield Row([versions])


def _scenario_links(result: StudyOutput) -> list[Markup]:
    links = [
        tag("a", name, href=f"scenarios/{quote(safe, safe='')}/report.html")
        for name, safe in safe_names(result.scenarios).items()
    ]
    return [tag("p", _SCENARIOS(result.study.language), Markup(" · ").join(links), class_="screen-only")] * bool(links)


def asset(name: str) -> bytes:
    return (resources.files(__package__) / "assets" / name).read_bytes()


def _plotly() -> bytes:
    """plotly.js, from the plotly package, which is found without being imported."""
    package = util.find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("The report needs plotly: pip install plotly", name="plotly")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_bytes()
