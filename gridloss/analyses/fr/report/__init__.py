"""The referencing factors: the filing, the applicant, and a matrix applied."""

from collections.abc import Iterator

import pandas as pd

from gridloss.analyses.fr.method.refer import mean_factor
from gridloss.analyses.fr.report import norm
from gridloss.analyses.fr.report.applicant import applicant_blocks
from gridloss.analyses.fr.report.filing import filing_blocks
from gridloss.analyses.fr.report.matrices import sheets
from gridloss.analyses.fr.report.note import notes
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
    True: Text(
        "By the published matrix in force in each hour ({cited}).",
        "Según la matriz publicada vigente en cada hora ({cited}).",
    ),
    False: Text(
        "By the matrix calculated in this study ({cited}).", "Según la matriz calculada en este estudio ({cited})."
    ),
}
_FILING = Text(
    "The filing (article 4-3) is in the results folder: each feeder's explanatory note, minuta_fr_*.docx; the "
    "database, fr_database, fr_series and fr_branches; the loads by node, fr_loads; and the calculation records, "
    "fr_records and fr_created.",
    "Los antecedentes del artículo 4-3 están en la carpeta de resultados: la minuta de cada alimentador, "
    "minuta_fr_*.docx; la base de datos, fr_database, fr_series y fr_branches; las cargas por nodo, fr_loads; y las "
    "memorias de cálculo, fr_records y fr_created.",
)
_CAPACITY = Text(
    "The norm refers capacity by the FR (article 4-1), and does not say in which hours. This is an estimate: the "
    "Coordinador's balance prevails.",
    "La norma refiere la potencia con el FR (artículo 4-1), sin indicar en qué horas. Esta es una estimación: "
    "prevalece el balance del Coordinador.",
)


def _blocks(result: StudyOutput) -> Iterator[Block]:
    settings, tables = section_of(result.study, FrSettings) or FrSettings(), result.tables
    yield Paragraph(_INTRODUCTION)
    if settings.calculate:
        yield norm.edition(settings)
    applicant = list(applicant_blocks(result))
    yield from applicant
    if "fr_feeders" in tables:
        if applicant:
            yield Heading(Text("The matrix without the applicant", "La matriz sin el solicitante"))
        yield from filing_blocks(result)
        yield Paragraph(_FILING)
    if settings.calculate:
        yield norm.assumptions(settings)
    if "fr_referred" in tables:
        yield Heading(Text("Referred energy and capacity", "Energía y potencia referenciadas"))
        yield Paragraph(_APPLIED[settings.applies_published].fill(cited=norm.cited("4-3", "4-8", "4-9")))
        yield from norm.matrices_applied(tables["fr_hourly"])
        yield from norm.agreements(settings, tables["fr_referred"]["plant"])
        yield from _applied(tables["fr_referred"])
        capacity = TABLES["fr_capacity"]
        yield Table(capacity.about, tables["fr_capacity"], capacity.columns, source="fr_capacity", note=_CAPACITY)
    if "fr_renewal" in tables:
        yield _renewal(tables["fr_renewal"])
    if "fr_dates" in tables:
        yield norm.dates(tables["fr_dates"])


def _applied(referred: pd.DataFrame) -> Iterator[Block]:
    optional = ("unreferred_kwh", "missing_hours", "drawn_kwh", "unpriced_kwh", "currency")
    unused = [name for name in optional if name in referred]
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


def _renewal(renewal: pd.DataFrame) -> Block:
    if renewal["due"].any():
        title = Text("Months that call for a new matrix", "Meses que exigen una nueva matriz")
        return Table(title, renewal[renewal["due"]].drop(columns="due"), source="fr_renewal", note=norm.cited("4-9"))
    return Paragraph(
        Text(
            "No month calls for a new matrix (article 4-9). A plant that joins or leaves is noticed only if the matrix "
            "names its plants.",
            "Ningún mes exige una nueva matriz (artículo 4-9). La entrada o salida de una central solo se detecta si "
            "la matriz nombra sus centrales.",
        )
    )


def _formulas(result: StudyOutput) -> Iterator[Formula]:
    settings = section_of(result.study, FrSettings)
    if settings and settings.calculate:
        yield from norm.matrix_formulas(settings)
        yield Formula(
            Text("A plant's share of the losses saved", "Parte de una central en las pérdidas evitadas"),
            "sᵢ = ½ · [(ΔP₀ − ΔP(i)) + (ΔP(−i) − ΔP₁)] + r · Gᵢ / G",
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
            norm.cited("4-3", "4-8"),
        )
        yield Formula(
            Text("Referred capacity", "Potencia referenciada"),
            "P = Pᵢ · Σ Gᵢ · FR(G, D) / Σ Gᵢ",
            Text(
                "Pᵢ is the plant's capacity. The sums run over the peak hours or, if it injects in none, over the "
                "year.",
                "Pᵢ es la potencia de la central. Las sumas recorren las horas de punta o, si no inyecta en ninguna, "
                "el año.",
            ),
            norm.cited("4-1", "4-5"),
        )


SECTION = ReportSection(
    Text("Referencing factors (FR)", "Factores de referenciación (FR)"),
    TABLES,
    _blocks,
    _formulas,
    sheets=sheets,
    files=notes,
    subjects={"fr": Text("FR", "FR")},
)
