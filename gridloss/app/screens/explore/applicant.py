"""The applicant's view: a place and a size, with the FR and the connection tests that follow."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from nicegui import ui

from gridloss.analyses.connection import report as connection_report
from gridloss.analyses.fr import report as fr_report
from gridloss.analyses.fr.report.applicant import at_its_place
from gridloss.app.exploring import applicant
from gridloss.app.exploring.answers import Answer, in_words
from gridloss.app.exploring.applicant import Plant, Sites
from gridloss.app.exploring.scenarios import Keys
from gridloss.app.maps.places import DIAGRAM
from gridloss.app.maps.view import Click, drawing
from gridloss.app.screens.explore.view import NumberField, View, choice, heading, hint, show_blocks, show_warnings
from gridloss.app.screens.widgets import say, telling
from gridloss.columns.results import Label
from gridloss.text import Text
from gridloss.write.report.blocks import Colour, Details, KeyFigures, MapLayer, Paragraph, Table

_TITLE = Text("The plant", "La central")
_HINT = Text(
    "Click the map where the plant would stand, and type its size. It connects at the nearest three-phase MV node.",
    "Haga clic en el mapa donde estaría la central, y escriba su potencia. Se conecta en el nodo trifásico de MT más "
    "cercano.",
)
_SIZE = Text("Size (kW)", "Potencia (kW)")
_FACTOR = Text("Power factor", "Factor de potencia")
_FACTOR_HELP = Text("Negative if it absorbs reactive power", "Negativo si absorbe reactivos")
_OUTPUT = Text("What it injects", "Qué inyecta")
_SHAPES = {"solar": Text("Solar, clear sky", "Solar, cielo despejado"), "flat": Text("Constant", "Constante")}
_LIKE = Text("Like {name}", "Como {name}")
_AS_STATED = Text("As the study says", "Como dice el estudio")
_DENSITY = Text("The network's density class", "Clase de densidad de la red")
_DENSITIES = {
    "": Text("Not known", "No se sabe"),
    "high": Text("High (±6 %)", "Alta (±6 %)"),
    "medium": Text("Medium (±6 %)", "Media (±6 %)"),
    "low": Text("Low (±8 %)", "Baja (±8 %)"),
    "very_low": Text("Very low (±8 %)", "Muy baja (±8 %)"),
}
_CALCULATE = Text("Calculate", "Calcular")
_KEEP = Text("Keep in the study", "Guardar en el estudio")
_KEPT = Text(
    "The plant is the study's applicant. A run also gives other sizes, the hosting map and the whole report.",
    "La central es el solicitante del estudio. Una ejecución da además otras potencias, el mapa de capacidad y el "
    "informe completo.",
)
_MORE_OF_FR = Text("The FR matrix, and the effect on other plants", "La matriz de FR y el efecto en otras centrales")
_ASSUMED = Text("What was assumed ({count:,})", "Qué se supuso ({count:,})")
_LINES = Text("MV lines", "Líneas de MT")
_LINE_LABELS = {"phases": Label("Phases", "Fases"), "kw": Label("Power", "Potencia", "kW", 0)}
_TEST_COLUMNS = ["test", "value", "limit", "unit", "passes", "max_kw"]
_OWN_LAYERS = ["fr", "connection", "study"]
_PLANT = "explore applicant"


class ApplicantView(View):
    is_wide = True
    sites: Sites | None = None
    answer: Answer | None = None

    async def open(self) -> None:
        sites = self.sites = await self.first(applicant.sites, self.workspace)
        if sites is None:
            return
        stated = applicant.stated_plant(self.workspace)
        self.plant = replace(stated, place={})
        self._wanted: Plant = self.workspace.kept.pop(_PLANT, stated)
        self._outputs = _outputs(sites, stated)
        with self.panel:
            heading(_TITLE)
            hint(_HINT)
            with ui.element().classes("gl-fields"):
                self._kw = NumberField(say(_SIZE), "kw", lambda kw: self._set(kw=kw))
                self._output = choice(_OUTPUT, "output", dict(enumerate(name for name, _ in self._outputs)))
                self._factor = NumberField(
                    say(_FACTOR), "power_factor", lambda value: self._set(power_factor=value), is_small=True
                )
                self._factor.props("placeholder=1 stack-label").tooltip(say(_FACTOR_HELP))
                self._density = choice(_DENSITY, "density", {key: say(name) for key, name in _DENSITIES.items()})
            self._show_plant(self._wanted)
            self._output.on_value_change(lambda event: self._set(output=self._outputs[event.value][1]))
            self._density.on_value_change(lambda event: self._set(density=event.value or None))
            with ui.row().classes("gl-line"):
                ui.button(say(_CALCULATE), on_click=lambda: self._go(self._wanted)).props("outline data-test=calculate")
                self._keep = ui.button(say(_KEEP), on_click=self._kept).props("data-test=keep")
                self._keep.enabled = False
            self._answer = ui.column().classes("gl-answer").props("data-test=answer")
            note = DIAGRAM if sites.is_diagram else ""
            await self.draw_map(lambda: drawing(self.workspace, list(_map_layers(sites)), note))
            await self._go(self._wanted)

    async def clicked(self, click: Click) -> None:
        if self.sites:
            self.map.mark_shapes(click.place)
            await self._set(place=self.sites.place_of(click.place))

    async def _set(self, **values: Any) -> None:
        if (wanted := replace(self._wanted, **values)) != self._wanted:
            await self._go(wanted)

    async def _go(self, plant: Plant) -> None:
        self._wanted = plant
        if not plant.place or plant.kw is None:
            self.plant, self.answer = plant, None
            await self.ask(lambda: None, self._show, skippable=True)
            return

        def work() -> None:
            self.answer = applicant.try_plant(self.workspace, plant)
            self.plant = plant

        if self.answer is None:  # with no answer to go back to, what was typed stays
            self.plant = plant
        await self.ask(work, self._show, skippable=True)

    async def _show(self) -> None:
        assert self.sites
        self._wanted = self.workspace.kept[_PLANT] = self.plant
        self._show_plant(self.plant)
        self._keep.enabled = self.answer is not None
        self._answer.clear()
        self.map.mark_shapes(*self.sites.shapes_of(self.plant, self.answer))
        if self.answer:
            with self._answer:
                _show_answer(self.answer)

    def _show_plant(self, plant: Plant) -> None:
        self._kw.show(plant.kw)
        self._factor.show(plant.power_factor)
        if plant.output not in [keys for _, keys in self._outputs]:
            self._outputs.append((say(_AS_STATED), plant.output))
            self._output.set_options(dict(enumerate(name for name, _ in self._outputs)))
        self._output.value = [keys for _, keys in self._outputs].index(plant.output)
        self._density.value = plant.density or ""

    def _kept(self) -> None:
        with telling():
            applicant.keep(self.workspace, self.settled(self.plant))
            ui.notify(say(_KEPT), type="positive")


def _outputs(sites: Sites, stated: Plant) -> list[tuple[str, Keys]]:
    generators = sites.layers["generators"]
    outputs: list[tuple[str, Keys]] = [(say(name), {"shape": shape}) for shape, name in _SHAPES.items()]
    outputs += [(say(_LIKE, name=name), {"like": name}) for name in generators["id"][generators["pmgd"].eq(True)]]
    if stated.output not in [keys for _, keys in outputs]:
        outputs.append((say(_AS_STATED), stated.output))
    return outputs


def _map_layers(sites: Sites) -> Iterator[MapLayer]:
    layers = sites.layers
    colours = [Colour("feeder", ordered=False), Colour("phases", ordered=False)]
    yield MapLayer(_LINES, layers["lines"], colours, ["id", "conductor"], _LINE_LABELS)
    plants = layers["generators"][layers["generators"]["pmgd"].eq(True)]
    yield MapLayer("PMGD", plants, (), ["id", "kw"], _LINE_LABELS, symbol="triangle", colour=2, size=1.5)
    heads = Text("Feeder heads", "Cabeceras")
    yield MapLayer(heads, layers["sources"], (), ["id"], symbol="square", colour=0, size=1.4)


def _show_answer(answer: Answer) -> None:
    tables = answer.result.tables
    of_fr = list(at_its_place(tables)) if "fr_applicant" in tables else []
    figures = [block for block in of_fr if isinstance(block, KeyFigures)]
    outcome = list(connection_report.study.answer(tables)) if "connection" in tables else []
    words = [block for block in outcome if isinstance(block, Paragraph)]
    show_blocks([*words[:1], *figures, *words[1:]], {})
    tests = [_narrowed(block) for block in outcome if isinstance(block, Table)]
    show_blocks(tests, connection_report.SECTION.labels)
    show_warnings(answer, answer.warnings[answer.warnings["layer"].isin(_OWN_LAYERS)])
    show_blocks(
        [Details(_MORE_OF_FR, [block for block in of_fr if not isinstance(block, KeyFigures)])],
        fr_report.SECTION.labels,
    )
    found = tables["findings"]
    notes = list(in_words(found[(found["severity"] == "note") & found["layer"].isin(["fr", "connection"])]))
    show_blocks([Details(_ASSUMED.fill(count=len(notes)), [Paragraph(note, "note") for note in notes])], {})


def _narrowed(tests: Table) -> Table:
    return replace(tests, frame=tests.frame[[column for column in _TEST_COLUMNS if column in tests.frame]])
