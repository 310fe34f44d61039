"""The distributor's filing, feeder by feeder."""

from collections.abc import Iterator

import pandas as pd

from gridloss.analyses.fr.report.matrices import by_feeder, matrix_block
from gridloss.analyses.fr.report.norm import DEMAND
from gridloss.analyses.fr.results import COLUMNS, RECORDS, TABLES
from gridloss.output import Figure, StudyOutput
from gridloss.text import Text
from gridloss.write.report.blocks import Block, Chart, Details, KeyFigures, Paragraph, Selector, Series, Table

# Operating points in the whole page.
_MOST_POINTS = 60_000

_BASE = Text(
    "Hourly records from {first:%Y-%m-%d} to {last:%Y-%m-%d}. The limits come from {limits}. Demand is {demand}.",
    "Registros horarios del {first:%d/%m/%Y} al {last:%d/%m/%Y}. Límites según {limits}. La demanda es {demand}.",
)
_SHARES = Text(
    "Energies are those of the real records. All plants are settled by the same matrix; the last two columns show how "
    "much of the change in losses each one causes.",
    "Las energías son las de los registros reales. Todas las centrales se liquidan con la misma matriz; las dos "
    "últimas columnas muestran qué parte del cambio en las pérdidas causa cada una.",
)


def filing_blocks(result: StudyOutput) -> Iterator[Block]:
    feeders = result.tables["fr_feeders"]
    names = ("fr_feeders", "fr_plants", "fr_intervals", "fr_windows", "fr_counts", "fr_records", "fr_suspects")
    tables = {name: by_feeder(result, name) for name in (*names, "fr_comparison")}
    pages = {
        feeder: list(_feeder({name: rows[feeder] for name, rows in tables.items() if feeder in rows}, len(feeders)))
        for feeder in feeders["feeder"]
    }
    if len(pages) == 1:
        yield from pages.popitem()[1]
        return
    shown = ["feeder", "plant_count", "authorised_kw", "records", "created", "injected_kwh", "fr", "fr_min", "fr_max"]
    yield Table(Text("Feeders with PMGD", "Alimentadores con PMGD"), feeders[shown], source="fr_feeders")
    yield Selector(Text("Feeder", "Alimentador"), pages)


def _feeder(tables: dict[str, pd.DataFrame], feeders: int) -> Iterator[Block]:
    def table(title: Text, name: str, *without: str, note: Text | str = "") -> Table:
        frame = tables[name].drop(columns=["feeder", *without])
        return Table(title, frame, TABLES[name].columns, source=name, note=note)

    base, windows = tables["fr_feeders"].iloc[0], tables["fr_windows"]
    title = Text("Referencing factors of feeder {name}", "Factores de referenciación del alimentador {name}")
    yield matrix_block(title.fill(name=base["feeder"]), windows)
    limits, demand = COLUMNS["limits"].values[base["limits"]], DEMAND[windows["demand_definition"].iloc[0]]
    yield Paragraph(_BASE.fill(first=base["first_hour"], last=base["last_hour"], limits=_lower(limits), demand=demand))
    yield figures(base, "demand_min_kw", "demand_max_kw", "generation_min_kw", "generation_max_kw")
    optional = ("technology", "loss_agreement", "congestion_kw", "last_year_plant_factor")
    unused = [name for name in optional if not tables["fr_plants"][name].any()]
    yield table(Text("PMGD", "PMGD"), "fr_plants", *unused, note=_SHARES)
    yield table(Text("Intervals of generation and demand", "Intervalos de generación y demanda"), "fr_intervals")
    yield table(Text("Records, and hours left out", "Registros y horas excluidas"), "fr_counts")
    yield _operating_points(tables["fr_records"], tables["fr_intervals"], _MOST_POINTS // feeders)
    if "fr_suspects" in tables:
        note = Text(
            "These hours still count. Copy those that you confirm to the exclusions file.",
            "Estas horas siguen contando. Copie al archivo de exclusiones las que confirme.",
        )
        yield table(Text("Possible faults and transfers", "Posibles fallas y traspasos"), "fr_suspects", note=note)
    if (windows["regulator_effect"].abs() >= 0.00005).any():
        title = Text("Effect of regulator steps on the FR", "Efecto de los pasos de los reguladores en el FR")
        yield Details(title, [matrix_block(title, windows, "regulator_effect", 0)])
    if "fr_comparison" in tables:
        yield from _comparison(tables["fr_comparison"])


def figures(row: pd.Series, *names: str) -> KeyFigures:
    labels = {name: COLUMNS[name] for name in names}
    return KeyFigures([Figure(name, it.text, row[name], str(it.unit), it.decimals or 0) for name, it in labels.items()])


def _lower(text: Text) -> Text:
    return Text(*(words[0].lower() + words[1:] for words in (text.en, text.es)))


def _operating_points(records: pd.DataFrame, intervals: pd.DataFrame, most: int) -> Chart:
    real, created = (records[records["record"] == kind] for kind in RECORDS)
    stride = max(-(-len(real) // most), 1)
    series = [
        Series(RECORDS["real"], real["demand_kw"][::stride], real["generation_kw"][::stride], "points", colour=0),
        Series(RECORDS["created"], created["demand_kw"], created["generation_kw"], "crosses", colour=1),
    ]
    thinned = Text("One real record in {stride} is drawn.", "Se dibuja uno de cada {stride} registros reales.")
    return Chart(
        Text("Operating points over the windows", "Puntos de operación sobre las ventanas"),
        COLUMNS["demand_kw"],
        COLUMNS["generation_kw"],
        [one for one in series if len(one.x)],
        x_rules=[*intervals["demand_from_kw"], intervals["demand_to_kw"].iloc[-1]],
        y_rules=[*intervals["generation_from_kw"], intervals["generation_to_kw"].iloc[-1]],
        note=thinned.fill(stride=stride) if stride > 1 else "",
    )


def _comparison(windows: pd.DataFrame) -> Iterator[Block]:
    yield matrix_block(Text("Published matrix less ours", "Matriz publicada menos calculada"), windows, "difference", 0)
    yield Paragraph(
        Text(
            "The largest difference is {most:.4f}. Over the real records, the published matrix refers {kwh:+,.0f} kWh "
            "against ours.",
            "La mayor diferencia es {most:.4f}. En los registros reales, la matriz publicada referencia {kwh:+,.0f} "
            "kWh respecto de la calculada.",
        ).fill(most=windows["difference"].abs().max(), kwh=windows["difference_kwh"].sum())
    )
    title = Text("Published matrix", "Matriz publicada")
    yield Details(title, [matrix_block(title, windows, "fr_published")])
