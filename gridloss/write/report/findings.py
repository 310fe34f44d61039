"""The findings: each kind once, with the elements that it was found in."""

from collections.abc import Iterator

import pandas as pd

from gridloss.columns.results import Label, ResultTable
from gridloss.findings import MOST_LISTED, SEVERITIES, Findings
from gridloss.output import StudyOutput
from gridloss.text import Text, some_of
from gridloss.write.report.blocks import Block, Colour, Details, MapLayer, Paragraph, Table
from gridloss.write.report.section import analysis_sections

TITLE = Text("Findings", "Hallazgos")
_MOST_OF_A_KIND = 20
_ELEMENTS = ("lines", "transformers", "switches", "regulators", "capacitors", "customers", "generators")

_SEVERITIES = {
    "note": Text("Note", "Nota"),
    "repaired": Text("Repaired", "Corregido"),
    "warning": Text("Warning", "Advertencia"),
    "error": Text("Error", "Error"),
}
_LAYERS = {
    "study": Text("Study", "Estudio"),
    "sources": Text("Feeder heads", "Cabeceras"),
    "feeders": Text("Feeders", "Alimentadores"),
    "lines": Text("Lines", "Líneas"),
    "conductors": Text("Conductors", "Conductores"),
    "structures": Text("Structures", "Estructuras"),
    "transformers": Text("Transformers", "Transformadores"),
    "switches": Text("Switches", "Seccionadores"),
    "regulators": Text("Regulators", "Reguladores"),
    "capacitors": Text("Capacitors", "Condensadores"),
    "customers": Text("Customers", "Clientes"),
    "generators": Text("Generators", "Generadores"),
    "curves": Text("Load curves", "Curvas de carga"),
    "head": Text("Head measurements", "Mediciones de cabecera"),
    "head_energy": Text("Head energy", "Energía de cabecera"),
    "generation": Text("Generation", "Generación"),
    "exclusions": Text("Exclusions", "Exclusiones"),
    "network": Text("Network", "Red"),
    "readings": Text("Readings", "Lecturas"),
    **{name: words for section in analysis_sections().values() for name, words in section.subjects.items()},
}
FINDINGS = ResultTable(
    TITLE,
    Text(
        "What was wrong, repaired or assumed in the input, element by element",
        "Lo que se encontró, corrigió o supuso en los datos de entrada, elemento por elemento",
    ),
    {
        "severity": Label("Severity", "Gravedad", values=_SEVERITIES),
        "code": Label("Code", "Código"),
        "layer": Label("Layer or table", "Capa o tabla", values=_LAYERS),
        "id": Label("Element", "Elemento"),
        "message": Label("Finding", "Hallazgo"),
        "file": Label("File", "Archivo"),
    },
)
_SUMMARY = {
    **FINDINGS.columns,
    "count": Label("Cases", "Casos", decimals=0),
    "where": Label("Where", "Dónde"),
    "message": Label("Finding (the first case)", "Hallazgo (el primer caso)"),
}
_NONE = Text("Nothing was found to report in the input.", "No hay hallazgos en los datos de entrada.")
_ABOUT = Text(
    "An error leaves something out of the results. A warning may change them. A repair was made to the data before "
    "solving, and a note states an assumption. The cases are listed in findings.csv.",
    "Un error deja algo fuera de los resultados. Una advertencia puede cambiarlos. Una corrección se hizo a los datos "
    "antes de calcular, y una nota declara un supuesto. Los casos se listan en findings.csv.",
)
_CASES = Text("{severity}, {code}: {count} cases", "{severity}, {code}: {count} casos")


def by_kind(result: StudyOutput) -> list[pd.DataFrame]:
    """The findings of each code: the gravest first, then those about a whole feeder, then the most frequent."""
    found = result.tables.get("findings", Findings().to_frame())
    kinds = [rows for _, rows in found.groupby(["severity", "code"], sort=False)]
    return sorted(
        kinds,
        key=lambda rows: (SEVERITIES.index(rows["severity"].iat[0]), rows["layer"].iat[0] in _ELEMENTS, -len(rows)),
    )


def summary(kinds: list[pd.DataFrame]) -> Table:
    rows = [
        (
            cases["severity"].iat[0],
            _count(cases),
            _where(cases),
            Text(cases["message"].iat[0], cases["message_es"].iat[0]),
        )
        for cases in kinds
    ]
    frame = pd.DataFrame(rows, columns=["severity", "count", "where", "message"])
    return Table("", frame, _SUMMARY, source="findings")


def blocks(result: StudyOutput) -> Iterator[Block]:
    kinds = by_kind(result)
    if not kinds:
        yield Paragraph(_NONE)
        return
    yield Paragraph(_ABOUT)
    yield summary(kinds)
    for cases in kinds:
        if len(cases) > 1:
            title = _CASES.fill(
                severity=_SEVERITIES[cases["severity"].iat[0]], code=cases["code"].iat[0], count=_count(cases)
            )
            listed = cases[["layer", "id", "message", "message_es"]]
            table = Table("", listed, FINDINGS.columns, most=_MOST_OF_A_KIND, source="findings")
            yield Details(title, [table], printed=False)


def map_layers(result: StudyOutput) -> Iterator[MapLayer]:
    found = result.layers.get("findings")
    if found is not None and len(found):
        placed = found[found.geometry.notna()]
        grave = placed["severity"].isin(["error", "warning"]).sum()
        hover = ("code", "layer", "id", "message")
        colour = Colour("severity", hues=dict(zip(_SEVERITIES.values(), (-1, 4, 5, 8), strict=True)))
        # Shown at first only if they are few enough not to hide the network.
        visible = bool(grave) and len(placed) <= 30
        yield MapLayer(TITLE, placed, [colour], hover, FINDINGS.columns, symbol="cross", visible=visible)


def _count(cases: pd.DataFrame) -> Text:
    """Past `MOST_LISTED`, one row stands for all the rest."""
    more = len(cases) > MOST_LISTED and (cases["id"] == "").any()
    return Text("{more}{count:,}", "{more}{count:,}").fill(more="≥ " * bool(more), count=len(cases))


def _where(cases: pd.DataFrame) -> Text:
    layer = cases["layer"].iat[0]
    ids = some_of([name for name in cases.loc[cases["layer"] == layer, "id"].unique() if name], 2)
    return Text("{layer}{colon}{ids}", "{layer}{colon}{ids}").fill(
        layer=_LAYERS.get(layer, layer), colon=": " if layer and ids else "", ids=ids
    )
