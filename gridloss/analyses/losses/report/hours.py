"""When the energy is lost: the peak day and the duration curves."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridloss.analyses.losses.report.part import Part
from gridloss.analyses.losses.report.totals import COLOURS
from gridloss.columns.results import LOSS_CATEGORIES, Label
from gridloss.text import Text
from gridloss.write.report.blocks import Block, Chart, Paragraph, Row, Series

_POINTS = 200

_HOUR = Label("Hour of the day", "Hora del día", "h", 0)
_EXCEEDED = Label("Time at or above the value", "Tiempo en que se iguala o supera el valor", "h", 0)
_POWER = Label("Power", "Potencia", "kW", 0)
_LOSS = Label("Losses", "Pérdidas", "kW", 1)
_LOAD = Text("Customers' load", "Carga de los clientes")
_HEAD = Text("At the head", "En cabecera")
_GENERATION = Text("Generation", "Generación")
_PEAK_POWER = Text("The peak day, {day:%Y-%m-%d}: power", "Día de demanda máxima, {day:%d/%m/%Y}: potencia")
_PEAK_LOSSES = Text("The peak day: losses", "Día de demanda máxima: pérdidas")
_PEAK_NOTE = Text(
    "The power at the head peaks at {kw:,.0f} kW, in the hour from {time:%H:%M}.",
    "La potencia en cabecera llega a su máximo, {kw:,.0f} kW, en la hora de las {time:%H:%M}.",
)
_MODELLED = Text(
    "{note} That peak is modelled, in whole or in part: an hourly reading at the head is lacking.",
    "{note} Ese máximo es modelado, del todo o en parte: falta una medición horaria en cabecera.",
)
_POWER_DURATION = Text("Duration curve of demand", "Curva de duración de la demanda")
_LOSS_DURATION = Text("Duration curve of losses", "Curva de duración de las pérdidas")
_LOAD_FACTOR = Text(
    "The customers' load factor (mean over peak) is {value:.3f}.",
    "El factor de carga de los clientes (media sobre máximo) es {value:.3f}.",
)
_LOSS_FACTOR = Text(
    "The loss factor (mean over peak) is {value:.3f}, without meters.",
    "El factor de pérdidas (media sobre máximo) es {value:.3f}, sin medidores.",
)
_LEFT_OUT = Text(
    "Hours in which a feeder was not solved, and is missing from these charts: {count:,}.",
    "Horas en que un alimentador no se resolvió, y falta en estos gráficos: {count:,}.",
)


def over_time(part: Part) -> Iterator[Block]:
    hours, left_out = part.hours()
    if left_out:
        yield Paragraph(_LEFT_OUT.fill(count=left_out), "warning")
    if len(hours):
        yield _peak_day(hours, part.is_measured(hours["head_kw"].idxmax()))
        yield _durations(hours)


def _peak_day(hours: pd.DataFrame, is_measured: bool) -> Block:
    clock = hours.index.tz_localize(None)
    peak = int(hours["head_kw"].argmax())
    in_day = clock.normalize() == clock[peak].normalize()
    day, x = hours[in_day], clock[in_day].hour
    powers = [Series(_HEAD, x, day["head_kw"])]
    if day["generation_kw"].any():
        powers += [Series(_GENERATION, x, day["generation_kw"]), Series(_LOAD, x, day["load_kw"], "dashed")]
    losses = [
        Series(name, x, day[f"{code}_kw"], "area", colour=COLOURS[code])
        for code, name in LOSS_CATEGORIES.items()
        if f"{code}_kw" in day and day[f"{code}_kw"].any()
    ]
    note = _PEAK_NOTE.fill(kw=hours["head_kw"].iat[peak], time=clock[peak])
    if not is_measured:
        note = _MODELLED.fill(note=note)
    return Row(
        [
            Chart(_PEAK_POWER.fill(day=clock[peak]), _HOUR, _POWER, powers, y_rules=[0], x_step=3, note=note),
            Chart(_PEAK_LOSSES, _HOUR, _LOSS, losses, x_step=3),
        ]
    )


def _durations(hours: pd.DataFrame) -> Block:
    # Closer together at both ends, where a duration curve bends.
    ranks = np.unique(((1 - np.cos(np.linspace(0, np.pi, _POINTS))) / 2 * (len(hours) - 1)).round().astype(int))

    def curve(column: str) -> tuple[np.ndarray, np.ndarray]:
        return ranks + 1, np.sort(hours[column].to_numpy())[::-1][ranks]

    def factor(words: Text, column: str) -> Text | str:
        return words.fill(value=hours[column].mean() / hours[column].max()) if hours[column].max() > 0 else ""

    powers = [Series(_HEAD, *curve("head_kw"))]
    if hours["generation_kw"].any():
        powers.append(Series(_LOAD, *curve("load_kw"), "dashed", colour=2))
    losses = [Series(_LOSS_DURATION, *curve("loss_kw"), colour=5)]
    return Row(
        [
            Chart(_POWER_DURATION, _EXCEEDED, _POWER, powers, y_rules=[0], note=factor(_LOAD_FACTOR, "load_kw")),
            Chart(_LOSS_DURATION, _EXCEEDED, _LOSS, losses, y_rules=[0], note=factor(_LOSS_FACTOR, "loss_kw")),
        ]
    )
