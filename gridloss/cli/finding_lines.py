"""Findings as printed lines."""

from collections.abc import Iterable

from gridloss.findings import Finding
from gridloss.text import Language, Text, some_of

MOST_ERRORS_OF_A_KIND = 10

_SEVERITIES = {
    "error": Text("error", "error"),
    "warning": Text("warning", "advertencia"),
    "repaired": Text("repaired", "corregido"),
    "note": Text("note", "nota"),
}
_LIKE_IT = Text(" [{count:,} more like it: {ids}]", " [{count:,} más de este tipo: {ids}]")


def grouped(findings: Iterable[Finding], language: Language, most_apart: int = MOST_ERRORS_OF_A_KIND) -> list[str]:
    """One line for each kind of finding in each layer. Up to `most_apart` errors of a kind each keep their own."""
    groups: dict[tuple[str, ...], list[Finding]] = {}
    for finding in findings:
        groups.setdefault((finding.severity, finding.code, finding.layer), []).append(finding)
    lines = []
    for first, *rest in groups.values():
        distinct = len({finding.message for finding in rest} | {first.message}) > 1
        most = most_apart if first.severity == "error" else min(3 * distinct, most_apart)
        if len(rest) < most or not rest or (first.layer == "study" and most_apart):
            lines += [finding_line(finding, language) for finding in (first, *rest)]
        else:
            ids = some_of(finding.id for finding in rest if finding.id)
            lines.append(finding_line(first, language) + _LIKE_IT(language, count=len(rest), ids=ids or "…"))
    return lines


def finding_line(finding: Finding, language: Language) -> str:
    return f"{_SEVERITIES[finding.severity](language)} [{finding.code}] {finding.describe(language)}"
