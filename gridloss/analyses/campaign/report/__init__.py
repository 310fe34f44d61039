"""The report's section on a measurement campaign and its tariff factors."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridloss.analyses.campaign.method.factors import DEFINITIONS
from gridloss.analyses.campaign.report.formulas import formulas
from gridloss.analyses.campaign.results import DAY_TYPES, FACTORS, ITEMS, TABLES
from gridloss.analyses.campaign.settings import CampaignSettings
from gridloss.columns.results import Label
from gridloss.output import StudyOutput
from gridloss.study import section_of
from gridloss.text import Text
from gridloss.write.report.blocks import Block, Chart, Details, Heading, Matrix, Paragraph, Selector, Series, Table
from gridloss.write.report.section import ReportSection

_OPENING = Text(
    "{valid:,} of {measured:,} measurements are valid. {within:,} of {factors:,} factors are within the limit of "
    "±{precision:g} % at {confidence:g} % confidence.",
    "{valid:,} de {measured:,} mediciones son válidas. {within:,} de {factors:,} factores cumplen el límite de "
    "±{precision:g} % al {confidence:g} % de confianza.",
)
_INTERVALS = Text(
    "The regulator's interval takes the moment of the peak as known. A sample's peak is partly chance, which lowers FC "
    "and raises the coincidence factors. The resampled interval allows for that.",
    "El intervalo del regulador da por conocido el momento del máximo. El máximo de una muestra es en parte azar, lo "
    "que baja el FC y sube los factores de coincidencia. El intervalo remuestreado lo tiene en cuenta.",
)
_WEEK_DAY = Label("Days from Sunday 00:00", "Días desde el domingo a las 00:00", decimals=2)
_POWER = TABLES["week_curves"].columns["p_kw"]


def blocks(result: StudyOutput) -> Iterator[Block]:
    tables, settings = result.tables, section_of(result.study, CampaignSettings)
    assert settings is not None
    factors, measurements, demand = tables["factors"], tables["measurements"], tables["category_demand"]
    yield Paragraph(
        _OPENING.fill(
            valid=int(measurements["valid"].sum()),
            measured=len(measurements),
            within=int(factors["meets_limit"].sum()),
            factors=len(factors),
            precision=100 * settings.precision,
            confidence=100 * settings.confidence,
        )
    )
    yield from sheets(result)
    largest_first = demand.sort_values("mean_kw", ascending=False)["category"]
    yield Selector(Text("Category", "Categoría"), {name: list(_category(tables, name)) for name in largest_first})

    yield Heading(Text("The expanded load", "La carga expandida"))
    weeks = tables["week_curves"].groupby("category")["p_kw"]
    series = [Series(name, np.arange(len(kw)) / 96, kw, "area") for name, kw in weeks]
    yield Chart(TABLES["week_curves"].title, _WEEK_DAY, _POWER, series)
    shown = ["category", "population", "mean_kw", "billed_mean_kw", "peak_kw", "peak_day", "peak_time", "peak_band"]
    yield _table("category_demand", demand[shown].dropna(axis=1, how="all"))
    if "input_balance" in tables:
        yield _table("input_balance", tables["input_balance"])
        yield _input(tables["input_week"])
    if "lighting" in tables:
        yield _table("lighting", tables["lighting"].drop(columns=["loss_w", "loss_kwh"]))

    yield Heading(TABLES["measurements"].title)
    yield _table("validation_limits", tables["validation_limits"], TABLES["validation_limits"].about)
    if len(tables["repeats"]):
        yield _table("repeats", tables["repeats"].dropna(axis=1, how="all"))
    moved = measurements[measurements["stratum"] != measurements["drawn_stratum"]]
    if len(moved):
        columns = ["id", "category", "drawn_stratum", "stratum", "monthly_kwh", "monthly_kw"]
        yield Details(
            Text("Reassigned measurements", "Mediciones reasignadas"), [_table("measurements", moved[columns])]
        )


def sheets(result: StudyOutput) -> Iterator[Matrix]:
    """The regulator's summary: every factor of every category."""
    factors = result.tables["factors"]
    order = [name for name in DEFINITIONS if name in set(factors["factor"])]
    values, meets = (
        factors.pivot(index="factor", columns="category", values=of).loc[order] for of in ("value", "meets_limit")
    )
    yield Matrix(
        Text("Factors by category", "Factores por categoría"),
        values.set_axis([FACTORS.get(name, name) for name in order]),
        TABLES["factors"].columns["value"],
        rows="Factor",
        columns=Text("Category", "Categoría"),
        marked=meets.eq(False).to_numpy(),
        mark=Text("Beyond the limit on the relative error", "Fuera del límite de error relativo"),
    )


def _table(name: str, frame: pd.DataFrame, note: Text | str = "") -> Table:
    return Table(TABLES[name].title, frame, TABLES[name].columns, source=name, note=note)


def _category(tables: dict[str, pd.DataFrame], name: str) -> Iterator[Block]:
    factors, expansion = (tables[table][tables[table]["category"] == name] for table in ("factors", "expansion"))
    yield _table("factors", factors.drop(columns=["category", "resampled_bias", "measurements"]), _INTERVALS)
    curves = tables["curves"][tables["curves"]["curve"] == name]
    if len(curves):
        means = {label: curves.loc[curves["day_type"] == kind, "mean"] for kind, label in DAY_TYPES.items()}
        yield Chart(
            Text("Mean curve by day type", "Curva media por tipo de día"),
            Label("Hour", "Hora", decimals=2),
            Label("Power over the week's mean", "Potencia sobre la media semanal", "pu", 3),
            [Series(label, np.arange(len(mean)) / 4, mean) for label, mean in means.items()],
        )
    same = ["covered_by", "stands_for"] if (expansion["covered_by"] == expansion["stratum"]).all() else []
    yield _table("expansion", expansion.drop(columns=["category", *same]).dropna(axis=1, how="all"))


def _input(week: pd.DataFrame) -> Chart:
    days = np.arange(len(week)) / 24
    series = [Series(ITEMS[item], days, week[f"{item}_kw"], "area") for item in ("expanded", "not_sampled")]
    series.append(Series(ITEMS["input"], days, week["input_kw"]))
    return Chart(TABLES["input_week"].title, _WEEK_DAY, _POWER, series)


SECTION = ReportSection(
    Text("Load research: the factors", "Caracterización de la carga: los factores"),
    TABLES,
    blocks,
    formulas,
    sheets=sheets,
    subjects={"campaign": Text("Campaign", "Campaña"), "factors": Text("Factors", "Factores")},
)
