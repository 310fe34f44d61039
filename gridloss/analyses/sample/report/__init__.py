"""The report's section on the sample of a load characterisation study."""

from collections.abc import Iterator

import geopandas as gpd
import pandas as pd

from gridloss.analyses.sample.messages import UNITS
from gridloss.analyses.sample.report.files import files
from gridloss.analyses.sample.report.formulas import formulas
from gridloss.analyses.sample.results import TABLES
from gridloss.analyses.sample.settings import SampleSettings
from gridloss.columns.results import Label
from gridloss.output import StudyOutput
from gridloss.study import section_of
from gridloss.text import Text
from gridloss.write.report.blocks import (
    Block,
    Chart,
    Colour,
    Details,
    Map,
    MapLayer,
    Matrix,
    Paragraph,
    Row,
    Selector,
    Series,
    Table,
)
from gridloss.write.report.section import ReportSection

_OPENING = Text(
    "{size:,} customers are to be measured, of {population:,} in the cleaned frame. The sample gives each category's "
    "mean bill within ±{precision:g} % at {confidence:g} % confidence. It is drawn with seed {seed}.",
    "Se medirán {size:,} usuarios, de {population:,} en el marco depurado. La muestra da la facturación media de cada "
    "categoría con ±{precision:g} % al {confidence:g} % de confianza. Se sortea con la semilla {seed}.",
)
_FOR_FACTORS = Text(
    "The factors vary far more between customers than the bills within a stratum do. The last column is the size that "
    "the load factor is likely to need, if the customers vary as households do.",
    "Los factores varían entre usuarios mucho más que la facturación dentro de un estrato. La última columna es el "
    "tamaño que probablemente requiere el factor de carga, si los usuarios varían como los hogares.",
)
_LIMITS = Text(
    "Limits, mean and deviation are in {unit}. A stratum includes its upper limit.",
    "Los límites, la media y el desvío están en {unit}. Un estrato incluye su límite superior.",
)

_FILES = Text(
    "The folder `forms` has each month's installation and removal forms, and `domains` a database for each category.",
    "La carpeta `forms` tiene las planillas de instalación y retiro de cada mes, y `domains` una base de datos por "
    "categoría.",
)


def blocks(result: StudyOutput) -> Iterator[Block]:
    tables, settings = result.tables, section_of(result.study, SampleSettings)
    assert settings is not None
    summary = tables["sample_categories"]
    yield Paragraph(
        _OPENING.fill(
            size=int(tables["strata"]["size"].sum()),
            population=int(summary["population"].sum()),
            precision=100 * settings.precision,
            confidence=100 * settings.confidence,
            seed=str(settings.seed),
        )
    )
    yield _table("sample_categories", summary.drop(columns=["cv", "formula_size", "substitutes"]), _FOR_FACTORS)
    if "earlier_sizes" in tables:
        yield _table("earlier_sizes", tables["earlier_sizes"].dropna(axis=1, how="all"))
    if len(tables["frame_exclusions"]):
        yield Details(TABLES["frame_exclusions"].title, [_table("frame_exclusions", tables["frame_exclusions"])])
    largest_first = summary.sort_values("population", ascending=False).itertuples()
    options = {row.category: list(_category(tables, row.category, row.variable)) for row in largest_first}
    yield Selector(Text("Category", "Categoría"), options)
    if len(tables["schedule"]):
        yield _schedule(tables["schedule"], tables["sample"])
        yield Details(TABLES["recorders"].title, [_table("recorders", tables["recorders"])])
    if "visits" in result.layers:
        yield _map(result.layers["visits"])
    yield Paragraph(_FILES)


def _table(name: str, frame: pd.DataFrame, note: Text | str = "") -> Table:
    return Table(TABLES[name].title, frame, TABLES[name].columns, source=name, note=note)


def _category(tables: dict[str, pd.DataFrame], name: str, variable: str) -> Iterator[Block]:
    def own(table: str) -> pd.DataFrame:
        return tables[table][tables[table]["category"] == name].drop(columns="category")

    unit = UNITS[variable]
    columns = ["stratum", "kind", "lower", "upper", "population", "mean", "std", "billed_kwh", "size"]
    if variable == "nameplate":
        columns = ["stratum", "technology", "nameplate_w", "population", "billed_kwh", "size"]
        yield _table("strata", own("strata")[columns].dropna(axis=1, how="all"))
    else:
        yield _table("strata", own("strata")[columns], _LIMITS.fill(unit=unit))
    if len(own("strata_options")):
        yield Row([_options(own("strata_options")), _sizes(own("sample_sizes"))])
    if len(own("sample_tests")):
        yield _histogram(own("sample_histograms"), unit)
        yield _table("sample_tests", own("sample_tests"))
    drawn = own("sample")
    shown = ["code", "id", "stratum", "municipality", "annual_kwh", "std_kwh", "month", "recorder", "install"]
    titulars = drawn.loc[drawn["role"] == "titular", [column for column in shown if column in drawn]]
    yield Details(Text("Titular customers", "Usuarios titulares"), [_table("sample", titulars)])


def _options(options: pd.DataFrame) -> Chart:
    labels, chosen = TABLES["strata_options"].columns, options[options["chosen"]]
    series = [
        Series(Text("Tried", "Ensayadas"), options["strata"].astype(str), options["cv"]),
        Series(Text("Chosen", "Elegida"), chosen["strata"].astype(str), chosen["cv"], "points"),
    ]
    return Chart(TABLES["strata_options"].title, labels["strata"], labels["cv"], series)


def _sizes(sizes: pd.DataFrame) -> Matrix:
    grid = sizes.pivot(index="confidence", columns="precision", values="allocated")
    return Matrix(
        Text("Size by confidence and error, once allocated", "Tamaño según confianza y error, ya asignado"),
        grid.rename(index=lambda share: f"{100 * share:.0f} %", columns=lambda share: f"±{100 * share:.0f} %"),
        TABLES["sample_sizes"].columns["size"],
        rows=Text("Confidence", "Confianza"),
        columns=Text("Relative error", "Error relativo"),
    )


def _histogram(classes: pd.DataFrame, unit: Text) -> Chart:
    limit = Text("≤ {upper:,.10g}", "≤ {upper:,.10g}")
    names = [limit.fill(upper=round(upper, 2)) for upper in classes["upper"]]
    return Chart(
        Text("The sample against the population", "La muestra frente a la población"),
        Label("Mean bill", "Facturación media", unit),
        Label("Customers", "Usuarios", "%", 1),
        [
            Series(Text("Population", "Población"), names, classes["population_pct"], "bar", colour=-1),
            Series(Text("Sample, expanded", "Muestra expandida"), names, classes["sample_pct"], "bar", colour=0),
        ],
    )


def _schedule(schedule: pd.DataFrame, sample: pd.DataFrame) -> Chart:
    counts = schedule.groupby(["category", "month"])["measurements"].sum().unstack(fill_value=0)
    months, labels = [str(month) for month in counts.columns], TABLES["schedule"].columns
    note = Text(
        "Recorders needed: {meters:,}. Each measures three customers a month, for seven whole days each.",
        "Registradores necesarios: {meters:,}. Cada uno mide tres usuarios al mes, siete días completos cada uno.",
    )
    return Chart(
        TABLES["schedule"].title,
        labels["month"],
        labels["measurements"],
        [Series(name, months, row.to_numpy(), "bar") for name, row in counts.iterrows()],
        stacked=True,
        note=note.fill(meters=int(sample["recorder"].max())),
    )


def _map(visits: gpd.GeoDataFrame) -> Map:
    in_metres = visits.to_crs(visits.estimate_utm_crs())
    hover = [column for column in ("code", "id", "address", "install", "recorder") if column in visits]
    colours = [Colour("category", ordered=False), Colour("month")]
    labels = TABLES["sample"].columns
    titular = in_metres["role"] == "titular"
    layers = [
        MapLayer(Text("Titular customers", "Usuarios titulares"), in_metres[titular], colours, hover, labels, size=1.5),
        MapLayer(
            Text("Substitutes", "Suplentes"), in_metres[~titular], (), hover, labels, symbol="square", visible=False
        ),
    ]
    note = Text("It is the layer `visits` of results.gpkg.", "Es la capa `visits` de results.gpkg.")
    return Map(Text("Where the crews go", "Adónde van las cuadrillas"), layers, note)


SECTION = ReportSection(
    Text("Load research: the sample", "Caracterización de la carga: la muestra"),
    TABLES,
    blocks,
    formulas,
    subjects={
        "sample": Text("Sample", "Muestra"),
        "frame": Text("Sampling frame", "Marco muestral"),
        "strata": Text("Strata", "Estratos"),
        "recorders": Text("Recorders", "Registradores"),
        "earlier": Text("Earlier study", "Estudio anterior"),
    },
    files=files,
)
