"""How far the loss could move with each assumption, and so which data are worth getting."""

from collections.abc import Iterator

import pandas as pd

from gridloss.analyses.losses.results import ASSUMPTION, TABLES
from gridloss.columns.results import Label
from gridloss.text import Text
from gridloss.write.report.blocks import Block, Chart, Heading, Paragraph, Series, Table

_TITLE = Text("Which data are worth getting", "Qué datos conviene conseguir")
_CHART = Text(
    "How far the technical losses could move with each assumption",
    "Cuánto podrían cambiar las pérdidas técnicas con cada supuesto",
)
_NOTE = Text(
    "The first assumption is the one whose data would narrow the range most. The bounds are plausible extremes, not a "
    "confidence interval, and do not cover errors in the data that were given.",
    "El primer supuesto es aquel cuyos datos más estrecharían el rango. Los límites son extremos plausibles, no un "
    "intervalo de confianza, y no cubren errores en los datos entregados.",
)
_NOTHING_ASSUMED = Text(
    "The study gives all the data that the ranges consider, so its losses have none.",
    "El estudio entrega todos los datos que consideran los rangos, así que sus pérdidas no tienen rango.",
)
_CHANGE = Label("Change in the technical losses", "Cambio en las pérdidas técnicas", "%", 1)
_LOWER = Text("Could be lower", "Podrían bajar")
_HIGHER = Text("Could be higher", "Podrían subir")
_TO_GET = {
    "transformer_losses": Text("Test reports: no_load_w, load_loss_w", "Protocolos de ensayo: no_load_w, load_loss_w"),
    "conductors": Text(
        "Each line's size and material, or resistance", "Calibre y material, o resistencia, de cada línea"
    ),
    "phases": Text("The phases of customers and transformers", "Las fases de clientes y transformadores"),
    "loops": Text('The real open points, or loops = "keep"', 'Los puntos de apertura reales, o loops = "keep"'),
    "curves": Text("Measured curves, or hourly power at the head", "Curvas medidas, o potencia horaria en cabecera"),
    "power_factor": Text("Reactive power at the head", "Potencia reactiva en cabecera"),
    "unbilled_energy": Text("Energy measured at the head", "Energía medida en cabecera"),
    "head_voltage": Text("The voltage at the head: v_pu", "La tensión en cabecera: v_pu"),
}
_LABELS = {**TABLES["loss_ranges"].columns, "to_get": Label("Data that would settle it", "Datos que lo resolverían")}


def by_assumption(ranges: pd.DataFrame, technical_kwh: pd.Series) -> Iterator[Block]:
    """`technical_kwh` is by feeder. A feeder that lacks an assumption adds its own loss to both of its bounds."""
    bounds = ["low_kwh", "high_kwh"]
    changes = ranges[bounds].sub(ranges["feeder"].map(technical_kwh), axis="index")
    changes = changes.groupby(ranges["assumption"].astype(object)).sum()
    total_kwh = technical_kwh[ranges["feeder"].unique()].sum()
    yield Heading(_TITLE)
    if len(changes) == 1 or not total_kwh > 0:
        yield Paragraph(_NOTHING_ASSUMED)
        return
    widths = (changes["high_kwh"] - changes["low_kwh"]).drop("all")
    changes = changes.loc[[*widths.sort_values(ascending=False).index, "all"]]
    names = changes.index.tolist()
    bars = [
        Series(_LOWER, names, 100 * changes["low_kwh"] / total_kwh, "bar", colour=0),
        Series(_HIGHER, names, 100 * changes["high_kwh"] / total_kwh, "bar", colour=1),
    ]
    yield Chart(_CHART, ASSUMPTION, _CHANGE, bars, stacked=True, horizontal=True, note=_NOTE)
    frame = (changes + total_kwh).reset_index().assign(to_get=[_TO_GET.get(name, "") for name in names])
    yield Table("", frame, _LABELS, bold=[-1], source="loss_ranges")
