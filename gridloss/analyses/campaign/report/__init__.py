"""The report's section on a measurement campaign and its tariff factors."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from gridloss.analyses.campaign.messages import BALANCE_ITEMS
from gridloss.analyses.campaign.method.factors import DEFINITIONS
from gridloss.analyses.campaign.method.field_work import new_visits
from gridloss.analyses.campaign.report.constants import BEYOND_LIMIT, constants
from gridloss.analyses.campaign.report.formulas import formulas
from gridloss.analyses.campaign.results import DAY_TYPES, FACTORS, ITEMS, STATES, TABLES
from gridloss.analyses.campaign.settings import CampaignSettings
from gridloss.analyses.sample.report.files import domain_files
from gridloss.analyses.sample.report.forms import write_forms
from gridloss.columns.results import Label
from gridloss.output import StudyOutput
from gridloss.study import section_of
from gridloss.text import Text
from gridloss.write.report.blocks import Block, Chart, Details, Heading, Matrix, Paragraph, Selector, Series, Table
from gridloss.write.report.section import File, ReportSection

_OPENING = Text(
    "From {first:%Y-%m-%d} to {last:%Y-%m-%d}, {valid:,} of {measured:,} measurements are valid. "
    "{within:,} of {factors:,} factors are within the limit of "
    "±{precision:g} % at {confidence:g} % confidence.",
    "Del {first:%d/%m/%Y} al {last:%d/%m/%Y}, {valid:,} de {measured:,} mediciones son válidas. "
    "{within:,} de {factors:,} factores cumplen el límite de "
    "±{precision:g} % al {confidence:g} % de confianza.",
)
_INTERVALS = Text(
    "The regulator's interval takes the moment of the peak as known. A sample's peak is partly chance, which lowers FC "
    "and raises the coincidence factors. The resampled interval allows for that.",
    "El intervalo del regulador da por conocido el momento del máximo. El máximo de una muestra es en parte azar, lo "
    "que baja el FC y sube los factores de coincidencia. El intervalo remuestreado lo tiene en cuenta.",
)
_LEVEL_PEAKS = Text(
    "FCRed and FCTotal are taken at the level's peak: that of its input where it is metered, and else the sample's.",
    "FCRed y FCTotal se toman en el máximo del nivel: el de su entrada si está medida, y si no el de la muestra.",
)
_BALANCE = Text(
    "The input's power is its highest reading in the period, and the customers' is that at the peak of a mean week. "
    "Technical losses are those of `technical_loss`. The rest, with the error of the sample, is in other losses.",
    "La potencia de la entrada es su mayor lectura del período, y la de los usuarios es la del máximo de una semana "
    "media. Las pérdidas técnicas son las de `technical_loss`. El resto, con el error de la muestra, va en otras "
    "pérdidas.",
)
_WEEK_DAY = Label("Days from Sunday 00:00", "Días desde el domingo a las 00:00", decimals=2)
_POWER = TABLES["week_curves"].columns["p_kw"]


def blocks(result: StudyOutput) -> Iterator[Block]:
    tables, settings = result.tables, section_of(result.study, CampaignSettings)
    assert settings is not None
    factors, measurements, demand = tables["factors"], tables["measurements"], tables["category_demand"]
    yield Paragraph(
        _OPENING.fill(
            first=pd.Timestamp(tables["campaign_period"]["first_day"][0]),
            last=pd.Timestamp(tables["campaign_period"]["last_day"][0]),
            valid=int(measurements["valid"].sum()),
            measured=len(measurements),
            within=int(factors["meets_limit"].sum()),
            factors=len(factors),
            precision=100 * settings.precision,
            confidence=100 * settings.confidence,
        )
    )
    yield from constants(factors)
    yield _table("level_peaks", tables["level_peaks"].dropna(axis=1, how="all"), _LEVEL_PEAKS)
    largest_first = demand.sort_values("mean_kw", ascending=False)["category"]
    yield Selector(Text("Category", "Categoría"), {name: list(_category(tables, name)) for name in largest_first})

    yield Heading(Text("The expanded load", "La carga expandida"))
    weeks = tables["week_curves"].groupby("category")["p_kw"]
    series = [Series(name, np.arange(len(kw)) / 96, kw, "area") for name, kw in weeks]
    yield Chart(TABLES["week_curves"].title, _WEEK_DAY, _POWER, series)
    shown = ["category", "population", "mean_kw", "billed_mean_kw", "peak_kw", "peak_day", "peak_time", "peak_band"]
    yield _table("category_demand", demand[shown].dropna(axis=1, how="all"))
    if "input_balance" in tables:
        yield _balance(tables["period_balance"])
        yield Details(TABLES["input_balance"].about, [_table("input_balance", tables["input_balance"])])
        yield _input(tables["input_week"])
    if "lighting" in tables:
        yield _table("lighting", tables["lighting"].drop(columns=["loss_w", "loss_kwh"]))

    yield Heading(TABLES["measurements"].title)
    yield _table("validation_limits", tables["validation_limits"], TABLES["validation_limits"].about)
    yield _progress(tables["field_control"])
    for name in ("repeats", "extra_visits"):
        if len(tables[name]):
            visits = tables[name].filter(
                ["id", "category", "problems", "substitute", "new_code", "recorder", "install", "remove"]
            )
            yield _table(name, visits.dropna(axis=1, how="all"))
    moved = measurements[measurements["stratum"] != measurements["drawn_stratum"]]
    if len(moved):
        columns = ["id", "category", "drawn_stratum", "stratum", "monthly_kwh", "monthly_kw"]
        yield Details(
            Text("Reassigned measurements", "Mediciones reasignadas"), [_table("measurements", moved[columns])]
        )


def sheets(result: StudyOutput) -> Iterator[Matrix]:
    """The regulator's two tables, and every factor of every category."""
    factors = result.tables["factors"]
    yield from constants(factors)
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
        mark=BEYOND_LIMIT,
    )


def files(result: StudyOutput) -> Iterator[File]:
    yield from domain_files(
        result, "campaign.xlsx", TABLES, ["base_madre", "measurements", "factors", "expansion", "week_curves"]
    )
    if len(visits := new_visits(result.tables)):
        yield "forms/new_visits.html", partial(write_forms, result, visits)


def _balance(balance: pd.DataFrame) -> Table:
    """Each level's totals in bold, with its categories below them."""
    items = balance["category"].where(balance["category"].notna(), balance["item"].map(BALANCE_ITEMS))
    totals = np.flatnonzero(balance["item"].isin(["input", "mv_billed", "lv_input", "lv_billed"])).tolist()
    shown = balance.assign(item=items).drop(columns="category")
    labels = {**TABLES["period_balance"].columns, "item": Label("Item", "Concepto")}
    return Table(TABLES["period_balance"].title, shown, labels, bold=totals, source="period_balance", note=_BALANCE)


def _progress(control: pd.DataFrame) -> Table:
    counts = pd.crosstab(control["category"], control["status"])
    shown = counts[[state for state in STATES if state in counts]].rename(columns=STATES).reset_index()
    return Table(TABLES["field_control"].title, shown, TABLES["field_control"].columns, source="field_control")


def _table(name: str, frame: pd.DataFrame, note: Text | str = "") -> Table:
    return Table(TABLES[name].title, frame, TABLES[name].columns, source=name, note=note)


def _category(tables: dict[str, pd.DataFrame], name: str) -> Iterator[Block]:
    factors, expansion = (tables[table][tables[table]["category"] == name] for table in ("factors", "expansion"))
    shown = factors.drop(columns=["category", "resampled_bias", "measurements"])
    yield _table("factors", shown.dropna(axis=1, how="all"), _INTERVALS)
    if "factor_comparison" in tables and len(compared := tables["factor_comparison"].query("category == @name")):
        yield _table("factor_comparison", compared.drop(columns="category").dropna(axis=1, how="all"))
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
    if expansion["valid_customers"].equals(expansion["valid_measurements"]):
        same.append("valid_customers")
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
    files=files,
    subjects={"campaign": Text("Campaign", "Campaña"), "factors": Text("Factors", "Factores")},
)
