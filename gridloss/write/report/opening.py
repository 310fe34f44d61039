"""How the report opens: the verdict, the answer, then what else could change it."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from gridloss.columns.results import Label
from gridloss.output import Figure, StudyOutput
from gridloss.text import Text, some_of
from gridloss.version import __version__
from gridloss.write.numbers import written
from gridloss.write.report import findings, verdict
from gridloss.write.report.blocks import Block, Heading, KeyFigures, Paragraph
from gridloss.write.units import each_once

TITLE = Text("Summary", "Resumen")
_MOST_FIGURES = 6
_MOST_KINDS = 8
_MOST_REASONS = 3
# Only a note, but it says what the figures do not count.
_SCOPE = "depth_leaves_out"

_PERIOD = Text("{start} to {end}", "Del {start} al {end}")
_CALCULATED = Text("calculated on {day} with gridloss {version}", "calculado el {day} con gridloss {version}")
_INCOMPLETE = Text(
    "These results are incomplete. This could not be solved, and is in no total: {failures}",
    "Estos resultados están incompletos. Esto no se pudo resolver, y no entra en ningún total: {failures}",
)
_REASONS = Text("Main reasons for the verdict", "Motivos principales del veredicto")
_COULD_CHANGE = Text("Findings that could change these figures", "Hallazgos que podrían cambiar estas cifras")
_NOTHING = Text(
    "There are no errors or warnings, and nothing in the input had to be repaired.",
    "No hay errores ni advertencias, y no hubo que corregir nada en los datos de entrada.",
)
_MORE = Text(
    "Further kinds of finding, under Findings: {count:,}.",
    "Otros tipos de hallazgo, en la sección Hallazgos: {count:,}.",
)


def subtitle(result: StudyOutput) -> str:
    """The period studied, and when and with what it was calculated."""
    language, period = result.study.language, result.record.get("period") or {}

    def day(moment: object) -> str:
        return written(pd.Timestamp(moment).date(), Label("", ""), 0, language)

    parts = []
    if period.get("start") and period.get("end"):
        parts.append(_PERIOD(language, start=day(period["start"]), end=day(period["end"])))
    if started := result.record.get("started"):
        parts.append(_CALCULATED(language, day=day(started), version=__version__))
    return " · ".join(parts) or f"gridloss {__version__}"


def leading_figures(result: StudyOutput) -> list[Figure]:
    """A handful, with their limits: those that lead, then the first of each other analysis, then the next ones."""
    figures = each_once(result.figures)
    led = {figure.analysis for figure in figures if figure.leads}
    firsts = {figure.analysis: figure.key for figure in reversed(figures) if figure.analysis not in led}
    ranked = sorted(
        (figure for figure in figures if not figure.bounds),
        key=lambda figure: (not figure.leads, figure.key not in firsts.values()),
    )
    keys = {figure.key for figure in ranked[:_MOST_FIGURES]}
    return [figure for figure in figures if (figure.bounds or figure.key) in keys]


def figures_of(analysis: str, result: StudyOutput) -> Iterator[Block]:
    """All its headline figures, to open its own section."""
    if figures := [figure for figure in each_once(result.figures) if figure.analysis == analysis]:
        yield KeyFigures(figures)


def blocks(result: StudyOutput) -> Iterator[Block]:
    yield from verdict.blocks(result)
    if result.failures:
        yield Paragraph(_INCOMPLETE.fill(failures=some_of(result.failures)), "warning")
    if figures := leading_figures(result):
        yield KeyFigures(figures)
    reasons = verdict.reasons(result)[:_MOST_REASONS]
    if reasons:
        yield replace(findings.summary(reasons), title=_REASONS)
    told = {cases.index[0] for cases in reasons}
    kinds = [cases for cases in findings.by_kind(result) if cases.index[0] not in told]
    shown = [cases for cases in kinds if cases["severity"].iat[0] != "note"][: _MOST_KINDS - len(reasons)]
    shown += [cases for cases in kinds if (cases["severity"].iat[0], cases["code"].iat[0]) == ("note", _SCOPE)]
    if shown:
        yield Heading(_COULD_CHANGE)
        yield findings.summary(shown)
    elif not (reasons or result.failures):
        yield Paragraph(_NOTHING)
    if (shown or reasons) and len(shown) < len(kinds):
        yield Paragraph(_MORE.fill(count=len(kinds) - len(shown)), "note")
