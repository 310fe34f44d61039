"""The plan of works in the report: what to do, where, and the curve of loss against money spent."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from gridloss.analyses.works import scenario
from gridloss.analyses.works.results import ASSUMPTIONS, COLUMNS, KINDS, LAYERS, TABLES
from gridloss.analyses.works.settings import Prices, WorksSettings
from gridloss.columns.results import Label
from gridloss.output import StudyOutput
from gridloss.study import section_of
from gridloss.text import Text, some_of
from gridloss.write.report.blocks import (
    Block,
    Chart,
    Details,
    Formula,
    Map,
    MapLayer,
    Paragraph,
    Series,
    Symbol,
    Table,
)
from gridloss.write.report.section import File, ReportSection

_ABOUT = Text(
    "Each saving comes from the flow of the whole period, with the works above it in place and the loads held as they "
    "were matched. {order} The file {file} runs the plan as a scenario.",
    "Cada ahorro sale del flujo de todo el período, con las obras anteriores ya hechas y las cargas tal como se "
    "ajustaron. {order} El archivo {file} ejecuta el plan como escenario.",
)
_BY_ENERGY = Text(
    "With no prices, the works are ranked by the energy that they save, which does not show that they pay.",
    "Sin precios, las obras se ordenan por la energía que ahorran, lo que no demuestra que sean rentables.",
)
_BY_MONEY = Text(
    "The works are ranked by their benefit over their cost, at {energy:g} a kWh and {peak:g} a kW-year of peak, "
    "{rate:g} % and {life:g} years.",
    "Las obras se ordenan por su beneficio sobre su costo, a {energy:g} el kWh y {peak:g} el kW-año de punta, "
    "{rate:g} % y {life:g} años.",
)
_RESTS_ON = Text("Works {ranks} rest on {what}.", "Las obras {ranks} se basan en {what}.")
_NONE = Text(
    "No work saves enough within the limits and, if there are prices, pays.",
    "Ninguna obra ahorra lo suficiente dentro de los límites y, si hay precios, es rentable.",
)
_MONEY = ["cost", "net_present_value", "payback_years"]
# On the main map, "Transformers" and "Capacitors" are those of the network.
_WORKS_OF_KIND = Text("Works: {kind}", "Obras: {kind}")
_MARKS: dict[str, tuple[Symbol, float]] = {
    "switching": ("cross", 2.4),
    "capacitors": ("square", 2.4),
    "phases": ("diamond", 2.2),
    "conductors": ("circle", 1.3),
    "transformers": ("triangle", 1.7),
}


def _prices(result: StudyOutput) -> Prices | None:
    settings = section_of(result.study, WorksSettings)
    return settings.prices if settings else None


def _blocks(result: StudyOutput) -> Iterator[Block]:
    works, prices = result.tables["works"], _prices(result)
    if works.empty:
        yield Paragraph(_NONE)
    else:
        yield from _plan(result, works, prices)
    yield Table(
        TABLES["works_feeders"].about, result.tables["works_feeders"].drop(columns="flows"), source="works_feeders"
    )
    if len(refused := result.tables["works_refused"]):
        about = TABLES["works_refused"]
        yield Details(about.title, [Table(about.about, refused, source="works_refused")])


def _plan(result: StudyOutput, works: pd.DataFrame, prices: Prices | None) -> Iterator[Block]:
    order = _BY_ENERGY
    if prices:
        energy, peak = prices.energy_per_kwh, prices.peak_per_kw_year
        order = _BY_MONEY.fill(energy=energy, peak=peak, rate=prices.rate_pct, life=prices.life_years)
    yield Paragraph(_ABOUT.fill(order=order, file=scenario.FILE))
    for key, what in ASSUMPTIONS.items():
        if len(ranks := works["rank"][[key in own.split(", ") for own in works["assumptions"]]]):
            yield Paragraph(_RESTS_ON.fill(ranks=some_of(ranks, 10), what=what), "warning")
    yield _curve(works, prices)
    if "works" in result.layers:
        title, lines = LAYERS["works_network"].title, result.layers.get("works_network")
        network = [] if lines is None else [MapLayer(title, lines, size=0.7)]
        yield Map(Text("Where the works are", "Dónde están las obras"), [*network, *_map_layers(result)])
    money = _MONEY if prices else []
    sums = {name: (name, "sum") for name in ("saved_kwh", "saved_kw", *money[:2])}
    by_kind = works.groupby("kind", sort=False).agg(works=("rank", "size"), **sums).reset_index()
    yield Table(Text("The plan by kind of work", "El plan por tipo de obra"), by_kind)
    shown = ["rank", "kind", "feeder", "element", "action", "action_es", "saved_kwh", "saved_kw", *money]
    yield Table(TABLES["works"].about, works[shown], source="works")


def _curve(works: pd.DataFrame, prices: Prices | None) -> Chart:
    title = Text("Loss against the number of works", "Pérdida según el número de obras")
    axis, along = Label("Works done", "Obras hechas", decimals=0), works["rank"]
    if prices:
        title = Text("Loss against money spent", "Pérdida según la inversión")
        axis, along = Label(COLUMNS["spent"].en, COLUMNS["spent"].es, prices.currency, 0), works["spent"]
    left = works["loss_after_kwh"]
    first = left.iloc[0] + works["saved_kwh"].iloc[0]
    series = [Series(COLUMNS["loss_after_kwh"].text, [0, *along], [first, *left], colour=-1)]
    for place, (kind, name) in enumerate(KINDS.items()):
        if (own := works["kind"] == kind).any():
            hover = [
                f"{rank}. {element}" for rank, element in zip(works["rank"][own], works["element"][own], strict=True)
            ]
            series.append(Series(name, along[own], left[own], "points", colour=place, hover=hover))
    return Chart(title, axis, COLUMNS["loss_after_kwh"], series)


def _map_layers(result: StudyOutput) -> Iterator[MapLayer]:
    hover = ["rank", "element", "saved_kwh", *(_MONEY if _prices(result) else [])]
    if "works_lines" in result.layers:
        colour = list(KINDS).index("conductors")
        lines = result.layers["works_lines"]
        yield MapLayer(LAYERS["works_lines"].title, lines, hover=hover, labels=COLUMNS, colour=colour, size=2.5)
    if "works" in result.layers:
        points = result.layers["works"]
        # Each kind has a shape and a size of its own, so that works at one pole do not hide one another.
        for place, (kind, (symbol, size)) in enumerate(_MARKS.items()):
            if len(own := points[points["kind"] == kind]):
                title = _WORKS_OF_KIND.fill(kind=KINDS[kind])
                yield MapLayer(title, own, hover=hover, labels=COLUMNS, symbol=symbol, colour=place, size=size)


def _formulas(result: StudyOutput) -> Iterator[Formula]:
    if _prices(result):
        yield Formula(
            Text("Net present value of a work", "Valor actual neto de una obra"),
            "B = ΔE · k · p_E + ΔP · p_P\nNPV = B · (1 − (1 + r)⁻ⁿ) / r − C",
            Text(
                "ΔE is the energy saved in the period, and k the number of such periods in a year. ΔP is the power "
                "saved at the peak. p_E and p_P are their prices, r is the rate, n the life in years, and C the cost. "
                "The payback is C / B.",
                "ΔE es la energía ahorrada en el período, y k el número de esos períodos en un año. ΔP es la potencia "
                "ahorrada en punta. p_E y p_P son sus precios, r es la tasa, n la vida en años y C el costo. La "
                "recuperación es C / B.",
            ),
        )


def _files(result: StudyOutput) -> Iterator[File]:
    works, edits = result.tables["works"], result.tables["works_edits"]
    if len(works):
        yield scenario.FILE, partial(scenario.write_plan, result.study, works, edits)


SECTION = ReportSection(
    TABLES["works"].title,
    TABLES,
    _blocks,
    _formulas,
    _map_layers,
    subjects={"works": TABLES["works"].title},
    files=_files,
)
