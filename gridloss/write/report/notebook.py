"""A result in brief: as text, and as HTML for a notebook."""

from collections import Counter
from collections.abc import Iterable, Iterator

from markupsafe import Markup

from gridloss.findings import SEVERITIES, findings_from_frame
from gridloss.output import StudyOutput
from gridloss.text import Language, Text, some_of
from gridloss.write.numbers import number
from gridloss.write.report import findings, opening, verdict
from gridloss.write.report.blocks import Block, Paragraph
from gridloss.write.report.html import Translator, tag
from gridloss.write.report.render import render
from gridloss.write.units import Units, as_shown

_MOST_NAMES = 40
_MOST_CAUSES = 5
_RESULT = Text("Result: {name}", "Resultado: {name}")
_MORE_CAUSES = Text("  ... and {count:,} more, in `findings`", "  ... y {count:,} más, en `findings`")
_NOT_SOLVED = Text("NOT SOLVED, and in no total: {names}", "SIN RESOLVER, y fuera de los totales: {names}")
_FINDINGS = Text(
    "Errors: {error:,}. Warnings: {warning:,}. Repairs: {repaired:,}. Notes: {note:,}.",
    "Errores: {error:,}. Advertencias: {warning:,}. Correcciones: {repaired:,}. Notas: {note:,}.",
)
# The report's own style sheet would restyle the whole notebook. These colours suit a light and a dark theme.
_STYLE = """
.gridloss .figures { display: flex; flex-wrap: wrap; gap: .6em; margin: .5em 0 }
.gridloss .figures div { border: 1px solid #8886; border-radius: 4px; padding: .4em .8em }
.gridloss dt, .gridloss dd { float: none; width: auto; margin: 0; padding: 0; font-weight: normal }
.gridloss .value { font-size: 1.4em; font-weight: 600 }
.gridloss :is(.sound, .check, .warning, .unreliable) { border-left: 4px solid #e69f00; padding-left: .6em }
.gridloss .sound { border-color: #009e73 }
.gridloss .unreliable { border-color: #b3261e; font-weight: 600 }
.gridloss figure { margin: .5em 0 }
.gridloss td:not(.number), .gridloss th:not(.number) { text-align: left }
.gridloss .caption, .gridloss .note { opacity: .75 }
"""


def brief_text(result: StudyOutput, title: Text = _RESULT, with_causes: bool = False) -> str:
    language = result.study.language
    translator = Translator(language, {})
    lines = [title(language, name=result.study.name)]
    if headline := verdict.headline(result):
        lines.append(translator(headline))
    if result.failures:
        lines.append(_NOT_SOLVED(language, names=some_of(result.failures)))
    for figure in as_shown(result.figures):
        value = number(figure.value, figure.decimals, language)
        lines.append(f"  {translator(figure.label)}: {value} {translator(figure.unit)}".rstrip())
    if "findings" in result.tables:
        counts = Counter(result.tables["findings"]["severity"])
        lines.append(_FINDINGS(language, **{severity: counts[severity] for severity in SEVERITIES}))
    if with_causes:
        lines += _causes(result)
    lines += [f".{attribute}: {names}" for attribute, names in _contents(result)]
    return "\n".join(lines)


def brief_html(result: StudyOutput) -> str:
    """The report's summary, and what else the result holds."""
    contents = (Paragraph(f"`.{attribute}`: {names}", "note") for attribute, names in _contents(result))
    return fragment(
        result.study.name, [*opening.blocks(result), *contents], result.study.language, Units.of(result.figures)
    )


def fragment(title: str, blocks: Iterable[Block], language: Language, units: Units = Units()) -> str:
    """Blocks that need no script, as HTML that can stand inside another page."""
    content = render(blocks, Translator(language, {}, units))
    # The two further classes tell MathJax that a text between two $ signs is no formula.
    classes = "gridloss tex2jax_ignore mathjax_ignore"
    return str(tag("div", tag("style", Markup(_STYLE)), tag("h2", title), content, class_=classes, lang=language))


def _causes(result: StudyOutput) -> Iterator[str]:
    """The main case of each of the first errors and warnings, by rank."""
    language = result.study.language
    causes = [cases for cases in findings.by_kind(result) if cases["severity"].iat[0] in ("error", "warning")]
    for cases in causes[:_MOST_CAUSES]:
        (finding,) = findings_from_frame(cases.head(1))
        yield f"  [{finding.code}] {finding.describe(language)}"
    if len(causes) > _MOST_CAUSES:
        yield _MORE_CAUSES(language, count=len(causes) - _MOST_CAUSES)


def _contents(result: StudyOutput) -> Iterator[tuple[str, str]]:
    for attribute in ("tables", "layers", "scenarios"):
        if names := getattr(result, attribute):
            yield attribute, some_of(names, _MOST_NAMES)
