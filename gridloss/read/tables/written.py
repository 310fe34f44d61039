"""What the study itself says of a table: rows written in it, and the options that `gridloss init` only guessed."""

import json

import numpy as np
import pyarrow as pa

from gridloss.findings import Findings, Kind
from gridloss.read.cells.values import scalar_text
from gridloss.read.formats.sheet import Report, Sheet
from gridloss.settings.source import Options

GUESSED = Kind(
    "guess_unconfirmed",
    "warning",
    "`gridloss init` guessed {guesses}. Check or correct each in the study, and then delete its `guessed` line.",
    "`gridloss init` supuso {guesses}. Revise o corrija cada dato en el estudio, y luego borre su línea `guessed`.",
)


def written_rows(options: Options, layer: str, findings: Findings) -> tuple[Sheet, Options, Report]:
    """The `rows` of a section, as if a file held them."""
    report = Report(findings, layer, findings.files.get("study", ""))
    report_guesses(options, report)
    headers = dict.fromkeys(header for row in options.rows for header in row)
    cells = {
        header: pa.array([scalar_text(row[header]) if header in row else None for row in options.rows])
        for header in headers
    }
    return Sheet(report.file, layer, cells, np.arange(1, len(options.rows) + 1), ","), options, report


def report_guesses(options: Options, report: Report) -> None:
    """One warning for all the options that `guessed` lists. Those that the user has deleted since do not count."""
    said = []
    for key in options.guessed:
        option, _, name = key.partition(".")
        value = getattr(options, option, None)
        if name:
            value = value.get(name) if isinstance(value, dict) else None
        if option == "path":
            said.append(f"[{report.layer}] = {report.file}")
        elif value not in (None, (), {}):
            said.append(f"{key} = {json.dumps(value, ensure_ascii=False, default=str)[:200]}")
    if said:
        report.add(GUESSED, guesses="; ".join(said))
