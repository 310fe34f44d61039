"""The findings: each kind once, with the elements that it was found in."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import pandas as pd

from gridloss.columns.results import Label
from gridloss.findings import MOST_LISTED, Findings
from gridloss.output import StudyOutput
from gridloss.quality.results import SEVERITY_NAMES, TABLES
from gridloss.text import Text, some_of
from gridloss.write.report.blocks import Block, Colour, Details, MapLayer, Paragraph, Table
from gridloss.write.report.section import analysis_sections

TITLE = Text("Findings", "Hallazgos")
_MOST_OF_A_KIND = 20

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
    "network_meters": Text("Meters below the head", "Medidores bajo la cabecera"),
    "generation": Text("Generation", "Generación"),
    "exclusions": Text("Exclusions", "Exclusiones"),
    "network": Text("Network", "Red"),
    "readings": Text("Readings", "Lecturas"),
}


class _Subjects(Mapping[str, Text]):
    """What a finding's `layer` may be. The analyses' reports are imported only for what they alone can name."""

    @cached_property
    def _every(self) -> dict[str, Text]:
        return _LAYERS | {name: words for each in analysis_sections().values() for name, words in each.subjects.items()}

    def __getitem__(self, layer: str) -> Text:
        return (_LAYERS if layer in _LAYERS or not layer else self._every)[layer]

    def __iter__(self) -> Iterator[str]:
        return iter(self._every)

    def __len__(self) -> int:
        return len(self._every)

    def __bool__(self) -> bool:
        return True


FINDINGS = replace(
    TABLES["findings"],
    columns={**TABLES["findings"].columns, "layer": replace(TABLES["findings"].columns["layer"], values=_Subjects())},
)
_SUMMARY = {
    **FINDINGS.columns,
    "count": Label("Cases", "Casos", decimals=0),
    "cause_kwh": FINDINGS.columns["touched_kwh"],
    "where": Label("Where", "Dónde"),
    "message": Label("Finding (the main case)", "Hallazgo (el caso principal)"),
}
_ROW = Text("{file}, row {row}. ", "{file}, fila {row}. ")
_ACCEPTED = Text("{message} ACCEPTED: {reason}", "{message} ACEPTADO: {reason}")
_FOLLOWS = Text("Probably follows from `{code}`. {message}", "Probable consecuencia de `{code}`. {message}")
_NONE = Text("Nothing was found to report in the input.", "No hay hallazgos en los datos de entrada.")
_ABOUT = Text(
    "An error leaves something out of the results. A warning may change them. A repair was made to the data before "
    "solving, and a note states an assumption. The cases are listed in findings.csv.",
    "Un error deja algo fuera de los resultados. Una advertencia puede cambiarlos. Una corrección se hizo a los datos "
    "antes de calcular, y una nota declara un supuesto. Los casos se listan en findings.csv.",
)
_CASES = Text("{severity}, {code}: {count} cases", "{severity}, {code}: {count} casos")


def by_kind(result: StudyOutput) -> list[pd.DataFrame]:
    """The findings of each cause, in order of rank."""
    found = result.tables.get("findings", Findings().to_frame()).reindex(columns=list(FINDINGS.columns))
    return [rows for _, rows in found.groupby(["rank", "severity", "code"], sort=False, dropna=False)]


def summary(kinds: list[pd.DataFrame]) -> Table:
    rows = [
        (cases["severity"].iat[0], _count(cases), cases["cause_kwh"].iat[0], _where(cases), _message(cases.iloc[0]))
        for cases in kinds
    ]
    frame = pd.DataFrame(rows, columns=["severity", "count", "cause_kwh", "where", "message"])
    return Table("", frame.dropna(axis="columns", how="all"), _SUMMARY, source="findings")


def _message(case: pd.Series) -> Text:
    message = Text(f"{case['message']} [{case['code']}]", f"{case['message_es']} [{case['code']}]")
    if pd.notna(case["accepted"]):
        return _ACCEPTED.fill(message=message, reason=case["accepted"])
    if pd.notna(case["follows_from"]):
        return _FOLLOWS.fill(message=message, code=case["follows_from"])
    return message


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
                severity=SEVERITY_NAMES[cases["severity"].iat[0]], code=cases["code"].iat[0], count=_count(cases)
            )
            listed = cases[["file", "row", "id", "touched_kwh", "message", "message_es"]].dropna(
                axis="columns", how="all"
            )
            table = Table("", listed, FINDINGS.columns, most=_MOST_OF_A_KIND, source="findings")
            yield Details(title, [table], printed=False)


def map_layers(result: StudyOutput) -> Iterator[MapLayer]:
    found = result.layers.get("findings")
    if found is not None and len(found):
        placed = found[found.geometry.notna()]
        grave = placed["severity"].isin(["error", "warning"]).sum()
        hover = ("code", "layer", "id", "message")
        colour = Colour("severity", hues=dict(zip(SEVERITY_NAMES.values(), (-1, 4, 5, 8), strict=True)))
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
    first = cases.iloc[0]
    row = _ROW.fill(file=first["file"], row=str(int(first["row"]))) if pd.notna(first["row"]) else ""
    return Text("{row}{layer}{colon}{ids}", "{row}{layer}{colon}{ids}").fill(
        row=row, layer=_LAYERS.get(layer, layer), colon=": " if layer and ids else "", ids=ids
    )
