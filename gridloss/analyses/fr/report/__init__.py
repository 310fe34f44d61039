"""The referencing factors: the filing, the applicant, and a matrix applied."""

from collections.abc import Iterator

import pandas as pd

from gridloss.analyses.fr.method.refer import mean_factor
from gridloss.analyses.fr.report.applicant import applicant_blocks
from gridloss.analyses.fr.report.filing import DEMAND, filing_blocks
from gridloss.analyses.fr.report.matrices import sheets
from gridloss.analyses.fr.results import COLUMNS, TABLES
from gridloss.analyses.fr.settings import FrSettings
from gridloss.columns.results import COMMON
from gridloss.output import StudyOutput
from gridloss.study import section_of
from gridloss.text import Text
from gridloss.write.report.blocks import Block, Chart, Details, Formula, Heading, Paragraph, Series, Table
from gridloss.write.report.section import ReportSection

_MOST_LINES = 8
_INTRODUCTION = Text(
    "A PMGD's injections are multiplied by the FR of their hour to refer them to the primary substation. Over 1, the "
    "plants lower the feeder's losses; under 1, they raise them.",
    "Las inyecciones de un PMGD se multiplican por el FR de su hora para referirlas a la subestación primaria. Sobre "
    "1, las centrales reducen las pérdidas del alimentador; bajo 1, las aumentan.",
)
_APPLIED = {
    True: Text("By the published matrix.", "Según la matriz publicada."),
    False: Text("By the matrix calculated in this study.", "Según la matriz calculada en este estudio."),
}
_NORM = Text(
    "Chile's technical norm for the connection and operation of PMGD (NTCO)",
    "Norma Técnica de Conexión y Operación de PMGD (NTCO)",
)


def _blocks(result: StudyOutput) -> Iterator[Block]:
    yield Paragraph(_INTRODUCTION)
    applicant = list(applicant_blocks(result))
    yield from applicant
    if "fr_feeders" in result.tables:
        if applicant:
            yield Heading(Text("The matrix without the applicant", "La matriz sin el solicitante"))
        yield from filing_blocks(result)
    if "fr_referred" in result.tables:
        yield Heading(Text("Referred energy", "Energía referenciada"))
        settings = section_of(result.study, FrSettings)
        yield Paragraph(_APPLIED[bool(settings and settings.applies_published)])
        yield from _applied(result.tables["fr_referred"], result.tables["fr_renewal"])


def _applied(referred: pd.DataFrame, renewal: pd.DataFrame) -> Iterator[Block]:
    unused = [name for name in ("unreferred_kwh", "missing_hours", "unpriced_kwh", "currency") if name in referred]
    monthly = referred.drop(columns=[name for name in unused if not referred[name].any()])
    keys = [name for name in ("feeder", "plant", "currency") if name in monthly]
    totals = referred.drop(columns=["year", "month"]).groupby(keys, sort=False).sum(numeric_only=True)
    totals = totals.assign(fr=mean_factor(totals)).reset_index()[monthly.columns.drop(["year", "month"])]
    yield Table(Text("By plant", "Por central"), totals, source="fr_referred")
    if len(totals) <= _MOST_LINES and len(referred) > len(totals):
        lines = [
            Series(str(plant), [f"{year}-{month:02}" for year, month in rows[["year", "month"]].to_numpy()], rows["fr"])
            for plant, rows in referred.groupby("plant", sort=False)
        ]
        yield Chart(Text("Mean FR by month", "FR medio por mes"), COMMON["month"], COLUMNS["fr"], lines)
    title = Text("By plant and month", "Por central y mes")
    yield Details(title, [Table(title, monthly, source="fr_referred")])
    if renewal["due"].any():
        title = Text("Months that call for a new matrix", "Meses que exigen una nueva matriz")
        yield Table(title, renewal[renewal["due"]].drop(columns="due"), source="fr_renewal")
    else:
        yield Paragraph(
            Text(
                "No month calls for a new matrix. A plant that joins or leaves is noticed only if the matrix names its "
                "plants.",
                "Ningún mes exige una nueva matriz. La entrada o salida de una central solo se detecta si la matriz "
                "nombra sus centrales.",
            )
        )


def _formulas(result: StudyOutput) -> Iterator[Formula]:
    settings = section_of(result.study, FrSettings)
    if settings and settings.calculate:
        yield Formula(
            Text("Referencing factor of a window", "Factor de referenciación de una ventana"),
            "FR = 1 + Σ (ΔP₀ − ΔP_PMGD) / Σ G",
            Text(
                "The sums run over the window's records. ΔP_PMGD is the losses of the flow matched to the head, ΔP₀ "
                "those with the same loads and no PMGD, and G the PMGD's output. Demand D is {demand}.",
                "Las sumas recorren los registros de la ventana. ΔP_PMGD son las pérdidas del flujo ajustado a la "
                "cabecera, ΔP₀ las de las mismas cargas sin PMGD, y G la inyección de los PMGD. La demanda D es "
                "{demand}.",
            ).fill(demand=DEMAND[settings.demand]),
            _NORM,
        )
        yield Formula(
            Text("Created records", "Registros creados"),
            "D = (D₀ + D₁) / 2\nGₙ = G₀ + (n − ½) · (G₁ − G₀) / (k + 2),  n = 1 … k + 2",
            Text(
                "For a window from G₀ to G₁ and D₀ to D₁ with no real record, and k plants. Voltage and the loads' Q/P "
                "are those of the real records.",
                "Para una ventana de G₀ a G₁ y de D₀ a D₁ sin registros reales, con k centrales. La tensión y el Q/P "
                "de las cargas son los de los registros reales.",
            ),
            _NORM,
        )
        yield Formula(
            Text("A plant's share of the losses saved", "Parte de una central en las pérdidas evitadas"),
            "sᵢ = ½ · [(ΔP₀ − ΔP(i)) + (ΔP(−i) − ΔP_PMGD)] + r · Gᵢ / G",
            Text(
                "ΔP(i) is the losses with plant i alone and ΔP(−i) with all but it. The remainder r makes the shares "
                "add up. The norm does not use this share.",
                "ΔP(i) son las pérdidas solo con la central i y ΔP(−i) con todas menos ella. El resto r hace que las "
                "partes sumen el total. La norma no usa este reparto.",
            ),
        )
    if "fr_referred" in result.tables:
        yield Formula(
            Text("Referred energy", "Energía referenciada"),
            "E = Σ Gᵢ · FR(G, D)",
            Text(
                "Hour by hour, with the nearest window outside the matrix. Under a loss agreement, FR = 1.",
                "Hora a hora, con la ventana más cercana fuera de la matriz. Con acuerdo de pérdidas, FR = 1.",
            ),
            _NORM,
        )


SECTION = ReportSection(
    Text("Referencing factors (FR)", "Factores de referenciación (FR)"),
    TABLES,
    _blocks,
    _formulas,
    sheets=sheets,
    subjects={"fr": Text("FR", "FR")},
)
