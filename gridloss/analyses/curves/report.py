"""The report's section on demand curves."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import pandas as pd

from gridloss.analyses.curves.results import DAYS, KINDS, TABLES
from gridloss.columns.results import COMMON, MONTHS, TOTAL, Label, Words
from gridloss.output import StudyOutput
from gridloss.text import Text
from gridloss.write.report import blocks as b
from gridloss.write.report.section import ReportSection

# Charts of more elements than this would only weigh the page down: the tables have them all.
MOST_CHARTS = 40
_HOUR = Label("Hour of the day", "Hora del día")
_POWER = Label("Power", "Potencia", "kW")
_HEAD_LINES: dict[str, Literal["line", "points", "dashed"]] = {
    "estimated_kw": "line",
    "measured_kw": "points",
    "corrected_kw": "dashed",
}
_SOURCE = Text(
    "Load profile estimation in points of consumption, distribution transformers and feeders in distribution systems",
    "Estimación de curvas de demanda de consumidores, transformadores de distribución y alimentadores primarios",
)


def _blocks(result: StudyOutput) -> Iterator[b.Block]:
    for name, draw in (
        ("curves", _class_curves),
        ("estimated_curves", _estimates),
        ("transformer_peaks", _transformers),
        ("correction_factors", _corrections),
        ("variance_losses", _variance),
    ):
        if name in result.tables and len(result.tables[name]):
            yield from draw(result.tables[name], result)


def _hours(rows: pd.DataFrame) -> list[float]:
    return [int(time[:2]) + int(time[3:]) / 60 for time in rows["time"]]


def _by_day(rows: pd.DataFrame, column: str) -> list[b.Series]:
    days = dict(iter(rows.groupby("day_type")))
    return [
        b.Series(name, _hours(days[day]), days[day][column], colour=place)
        for place, (day, name) in enumerate(DAYS.items())
        if day in days
    ]


def _class_curves(curves: pd.DataFrame, result: StudyOutput) -> Iterator[b.Block]:
    yield b.Heading(Text("Curves from the metered customers", "Curvas de los clientes medidos"))
    if "curve_blocks" in result.tables:
        yield b.Table(
            Text("Classes and blocks", "Clases y bloques"), result.tables["curve_blocks"], source="curve_blocks"
        )
    titles = {"mean": Text("Mean, m(t)", "Media, m(t)"), "std": Text("Deviation, d(t)", "Desviación, d(t)")}
    unit = Label("Demand", "Demanda", "pu")
    options: dict[Words, list[b.Block]] = {
        str(name): [b.Row([b.Chart(title, _HOUR, unit, _by_day(rows, column)) for column, title in titles.items()])]
        for name, rows in curves.groupby("curve", sort=False)
    }
    yield b.Selector(Text("Curve", "Curva"), options)


def _estimates(table: pd.DataFrame, result: StudyOutput) -> Iterator[b.Block]:
    yield b.Heading(Text("Estimated demand", "Demanda estimada"))
    level = Text("Not exceeded with {pct:.4g} % probability", "No superada con {pct:.4g} % de probabilidad")
    level = level.fill(pct=100 * table["probability"].iloc[0])
    for kind, of_kind in table.groupby("kind", sort=False):
        ids = of_kind["id"].unique()
        options: dict[Words, list[b.Block]] = {}
        for name, rows in of_kind[of_kind["id"].isin(ids[:MOST_CHARTS])].groupby("id", sort=False):
            day = rows["day_type"].iloc[int(rows["level_kw"].argmax())]
            peak, month = rows[rows["day_type"] == day], MONTHS[rows["month"].iloc[0] - 1]
            series = [
                b.Series(Text("Mean", "Media"), _hours(peak), peak["mean_kw"], colour=0),
                b.Series(level, _hours(peak), peak["level_kw"], "dashed", colour=0),
            ]
            if peak["corrected_kw"].notna().any():
                series.append(
                    b.Series(Text("Mean, corrected", "Media corregida"), _hours(peak), peak["corrected_kw"], colour=1)
                )
            titles = (
                Text("Peak day: {day}, {month}", "Día de máxima: {day}, {month}"),
                Text("Means, {month}", "Medias, {month}"),
            )
            charts = zip(titles, (series, _by_day(rows, "mean_kw")), strict=True)
            options[str(name)] = [
                b.Row(
                    [b.Chart(title.fill(day=DAYS[day], month=month), _HOUR, _POWER, lines) for title, lines in charts]
                )
            ]
        yield b.Selector(KINDS[str(kind)], options)
        if len(ids) > MOST_CHARTS:
            rest = Text(
                "The other {count:,} are in estimated_curves.csv.", "Los otros {count:,} están en estimated_curves.csv."
            )
            yield b.Paragraph(rest.fill(count=len(ids) - MOST_CHARTS), "note")


def _transformers(table: pd.DataFrame, result: StudyOutput) -> Iterator[b.Block]:
    yield b.Heading(Text("Transformers against their rating", "Transformadores frente a su capacidad"))
    note = Text(
        "The level that demand stays under with {pct:.4g} % probability in the transformer's heaviest hour, from its "
        "customers' bills. Generation and LV losses are not counted.",
        "El nivel que la demanda no supera con {pct:.4g} % de probabilidad en la hora más cargada del transformador, "
        "según la facturación de sus clientes. No incluye generación ni pérdidas de BT.",
    ).fill(pct=100 * table["probability"].iloc[0])
    yield b.Histogram(
        Text("Probable peak loading", "Cargabilidad máxima probable"),
        TABLES["transformer_peaks"].columns["loading_pct"],
        Label("Transformers", "Transformadores"),
        table["loading_pct"].dropna(),
        breaks=[100],
        note=note,
    )
    shown = table.drop(columns=["probability", "level_kw"]).dropna(axis=1, how="all")
    yield b.Table(Text("The most loaded", "Los más cargados"), shown, most=15, source="transformer_peaks")


def _corrections(table: pd.DataFrame, result: StudyOutput) -> Iterator[b.Block]:
    yield b.Heading(Text("Correction against the measured head", "Corrección con la medición en cabecera"))
    labels = TABLES["correction_factors"].columns
    note = Text(
        "Means over the measured days. The factors make the corrected mean meet the measured one; the error in the "
        "table is what they miss on single days.",
        "Medias de los días medidos. Los factores hacen que la media corregida iguale a la medida; el error de la "
        "tabla es lo que no explican en días individuales.",
    )
    options: dict[Words, list[b.Block]] = {}
    for feeder, rows in table.groupby("feeder"):
        charts: list[b.Block] = []
        for day, title in DAYS.items():
            if len(hours := rows[rows["day_type"] == day]):
                series = [
                    b.Series(Text(labels[name].en, labels[name].es), _hours(hours), hours[name], kind)
                    for name, kind in _HEAD_LINES.items()
                ]
                charts.append(b.Chart(title, _HOUR, _POWER, series))
        title = Text("Correction factor", "Factor de corrección")
        charts.append(b.Chart(title, _HOUR, labels["factor"], _by_day(rows, "factor"), y_rules=[1]))
        options[str(feeder)] = [b.Row(charts)]
    yield b.Selector(Text(COMMON["feeder"].en, COMMON["feeder"].es), options)
    yield b.Paragraph(note, "note")
    title = Text("The factors, hour by hour", "Los factores, hora a hora")
    yield b.Details(title, [b.Table(title, table, labels, most=216, source="correction_factors")], printed=False)


def _variance(table: pd.DataFrame, result: StudyOutput) -> Iterator[b.Block]:
    title = Text("Losses that mean curves hide", "Pérdidas que ocultan las curvas medias")
    sums = table.groupby("category", sort=False)[["flow_kwh", "variance_kwh", "expected_kwh"]].sum()
    sums = pd.concat([sums, sums.sum().to_frame().T.set_axis([TOTAL])]).rename_axis("category")
    sums["variance_pct"] = 100 * sums["variance_kwh"] / sums["flow_kwh"].replace(0, np.nan)
    note = Text(
        "Each customer has peaks of its own, and losses go with the square of the current. This is the expected "
        "addition if customers vary independently. It is in no other total of this study.",
        "Cada cliente tiene sus propios picos, y las pérdidas crecen con el cuadrado de la corriente. Este es el "
        "aumento esperado si los clientes varían de forma independiente. No se incluye en ningún otro total del "
        "estudio.",
    )
    yield b.Table(title, sums.reset_index(), TABLES["variance_losses"].columns, bold=[-1], note=note)


def _formulas(result: StudyOutput) -> Iterator[b.Formula]:
    if result.tables.keys() & {"curves", "estimated_curves"}:
        yield b.Formula(
            Text("Estimated demand", "Demanda estimada"),
            "b = kWh / (24·30)\nμ(t) = Σ m(t)·b\nσ²(t) = Σ (d(t)·b)²\nF(t) = μ(t) + k·σ(t)",
            Text(
                "m and d are the per-unit curves of a customer's class and block; k is the normal quantile of the "
                "probability.",
                "m y d son las curvas en p.u. de la clase y el bloque del cliente; k es el cuantil normal de la "
                "probabilidad.",
            ),
            _SOURCE,
        )
    if "correction_factors" in result.tables:
        where = Text("Of the loads, without losses or generation.", "De las cargas, sin pérdidas ni generación.")
        expression = Text("f(j) = P measured(j) / P estimated(j)", "f(j) = P medida(j) / P estimada(j)")
        yield b.Formula(Text("Correction factor", "Factor de corrección"), expression, where, _SOURCE)
    if "variance_losses" in result.tables:
        yield b.Formula(
            Text("Loss from variance", "Pérdida por varianza"),
            "ΔL(t) = Σᵢ σᵢ²(t) · Σₖ uᵢₖᴴ·Rₖ·uᵢₖ",
            Text(
                "σᵢ is customer i's deviation in kVA, and uᵢₖ the currents that one kVA of it causes in branch k, of "
                "resistance matrix Rₖ.",
                "σᵢ es la desviación del cliente i en kVA, y uᵢₖ las corrientes que un kVA suyo causa en la rama k, "
                "de matriz de resistencia Rₖ.",
            ),
        )


SECTION = ReportSection(Text("Demand curves", "Curvas de demanda"), TABLES, _blocks, _formulas)
