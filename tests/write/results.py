"""Small results, made without running any analysis."""

import shlex

import pandas as pd
from typer.testing import CliRunner

from gridloss.cli import app
from gridloss.findings import Findings
from gridloss.result import Result
from gridloss.study import Study
from gridloss.write.folder import reserved

# Names that a page, a chart or a spreadsheet could take for something other than text.
AWKWARD = [
    "</script><b>x</b>",
    "<img src=x onerror=console.error(1)>",
    "=1+1",
    "007",
    "A & B \"C\" 'D'",
    "%{y} {0} $x$",
    "<r>x</r>",
    "_x0041_",
    "Ñuñoa, sector 1",
]


def result_with(language="en", name="Test", **tables):
    frames = {name: pd.DataFrame(table) for name, table in tables.items()}
    return Result(Study(name=name, language=language), {**frames, "findings": Findings().to_frame()})


def check_folder(folder, inputs):
    """What a run does with its folder before it solves anything."""
    with reserved(folder, inputs):
        pass


def contents(folder):
    """Every file under a folder, hidden ones too."""
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def command(line, *more):
    """Run a `gridloss ...` line in this process, and require that it succeeds."""
    outcome = CliRunner().invoke(app, [*shlex.split(line)[1:], *map(str, more)], catch_exceptions=False)
    assert outcome.exit_code == 0, outcome.output
