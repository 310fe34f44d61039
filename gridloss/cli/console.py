"""What the commands print: progress, findings and the closing summary, in the study's language."""

import io
import math
import re
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import typer

from gridloss.cli.statuses import REFUSED
from gridloss.findings import SEVERITIES, Finding, Findings, InputError
from gridloss.registry import part_of
from gridloss.study import Study, load_study
from gridloss.text import Language, Text, format_number, some_of

if TYPE_CHECKING:
    from gridloss.result import Result

MOST_ERRORS_OF_A_KIND, MOST_FAILURES = 10, 20
# Where there is no terminal to draw on, a line is printed this often.
QUIET_SECONDS = 15

_IN_SPANISH = re.compile(rb"""^[^#\w]*language\s*=\s*["']es["']""", re.MULTILINE)
_STAGES = {
    "read": Text("Reading and checking", "Leyendo y revisando"),
    "sample_data": Text("Making the sample", "Creando el ejemplo"),
    "write": Text("Writing", "Escribiendo"),
}
_SEVERITIES = {
    "error": Text("error", "error"),
    "warning": Text("warning", "aviso"),
    "repaired": Text("repaired", "reparado"),
    "note": Text("note", "nota"),
}
_COUNTS = Text(
    "Errors: {error:,}. Warnings: {warning:,}. Repairs: {repaired:,}. Notes: {note:,}.",
    "Errores: {error:,}. Avisos: {warning:,}. Reparaciones: {repaired:,}. Notas: {note:,}.",
)
_LIKE_IT = Text(" [{count:,} more like it: {ids}]", " [{count:,} más de este tipo: {ids}]")
_ALL = Text("`gridloss check STUDY --all` lists each one.", "`gridloss check ESTUDIO --all` los lista uno por uno.")
_REFUSED = Text("Refused: nothing was written.", "Rechazado: no se escribió nada.")
_READY = Text("The study can run.", "El estudio se puede ejecutar.")
_FAILED = Text("NOT SOLVED, and left out of the sums:", "SIN RESOLVER, y fuera de las sumas:")
_REUSED = Text(
    "{reused:,} of {total:,} tasks were already solved.", "{reused:,} de {total:,} tareas ya estaban resueltas."
)
_SCENARIOS = Text("Scenarios, compared in the report: {names}", "Escenarios, comparados en el informe: {names}")
_OPEN = Text("Open {path}", "Abra {path}")
_EXPORTED = Text("Models written: {count:,}, in {path}", "Modelos escritos: {count:,}, en {path}")
_WRITTEN = Text(
    "Wrote {path}. Review its guesses, then run: gridloss check {quoted}",
    "Se escribió {path}. Revise sus suposiciones y luego ejecute: gridloss check {quoted}",
)
_INTERRUPTED = Text(
    "Interrupted. Earlier results are unchanged, and the same command resumes.",
    "Interrumpido. Los resultados anteriores no cambiaron, y el mismo comando continúa donde quedó.",
)


class Console:
    """A context manager that turns refused input into its list of errors and exit status 2."""

    def __init__(self, language: Language = "en") -> None:
        self.language = language
        self._bar: Any = None
        self._printed = time.monotonic()
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")  # a Windows code page lacks some of users' characters

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self._stop_bar()
        if isinstance(error, InputError):
            errors = [finding for finding in error.findings if finding.severity == "error"]
            self._say(*grouped(errors, self.language), _REFUSED(self.language), error=True)
            raise typer.Exit(REFUSED) from None
        if isinstance(error, KeyboardInterrupt):
            self._say(_INTERRUPTED(self.language), error=True)
            raise typer.Exit(130) from None

    def load(self, path: Path) -> Study:
        # The study's own mistakes are told in its language too.
        with suppress(OSError):
            self.language = "es" if _IN_SPANISH.search(path.read_bytes()) else "en"
        study = load_study(path)
        self.language = study.language
        return study

    def progress(self, stage: str, done: int, total: int) -> None:
        label = _stage_title(stage)(self.language)
        if sys.stderr.isatty():
            self._bar = self._bar or _new_bar()
            for task in self._bar.task_ids:
                self._bar.remove_task(task)
            self._bar.add_task(label, total=total or None, completed=done)
        elif time.monotonic() - self._printed > QUIET_SECONDS:
            self._printed = time.monotonic()
            self._say(f"{label}: {done}/{total}" if total else label, error=True)

    def checked(self, findings: Findings, every: bool) -> None:
        ordered = sorted(findings, key=lambda finding: SEVERITIES.index(finding.severity))
        lines = [_line(finding, self.language) for finding in ordered] if every else grouped(ordered, self.language)
        hint = [_ALL(self.language)] if len(lines) < len(ordered) else []
        verdict = [] if findings.has_errors or "study_empty" in findings.codes() else [_READY(self.language)]
        self._say(*lines, self._counts(finding.severity for finding in ordered), *hint, *verdict)

    def summary(self, result: "Result", folder: Path) -> None:
        self._say(result.study.name, *_figure_lines(result, self.language))
        if result.scenarios:
            self._say(_SCENARIOS(self.language, names=some_of(result.scenarios)))
        if result.failures:
            more = [f"+{len(result.failures) - MOST_FAILURES}"] if len(result.failures) > MOST_FAILURES else []
            self._say(_FAILED(self.language), *(f"  {line}" for line in result.failures[:MOST_FAILURES] + more))
        tasks = result.record["tasks"]
        if tasks["reused"]:
            self._say(_REUSED(self.language, reused=tasks["reused"], total=tasks["reused"] + tasks["solved"]))
        self._say(
            self._counts(result.tables["findings"]["severity"]), _OPEN(self.language, path=str(folder / "report.html"))
        )

    def exported(self, count: int, findings: Findings, folder: Path) -> None:
        warnings = [finding for finding in findings if finding.severity == "warning"]
        self._say(*grouped(warnings, self.language), _EXPORTED(self.language, count=count, path=str(folder)))

    def study_written(self, path: Path) -> None:
        self._say(_WRITTEN(self.language, path=str(path), quoted=f'"{path}"' if " " in str(path) else str(path)))

    def _counts(self, severities: Iterable[str]) -> str:
        listed = list(severities)
        return _COUNTS(self.language, **{severity: listed.count(severity) for severity in SEVERITIES})

    def _say(self, *lines: str, error: bool = False) -> None:
        self._stop_bar()
        for line in lines:
            # Names from users' files must not be able to steer the terminal.
            print("".join(c if c.isprintable() else " " for c in line), file=sys.stderr if error else sys.stdout)

    def _stop_bar(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None


def grouped(findings: Iterable[Finding], language: Language) -> list[str]:
    """One line for each kind of finding in each layer. A few errors of one kind each keep a line of their own."""
    groups: dict[tuple[str, ...], list[Finding]] = {}
    for finding in findings:
        groups.setdefault((finding.severity, finding.code, finding.layer, finding.file), []).append(finding)
    lines = []
    for first, *rest in groups.values():
        distinct = len({finding.message for finding in rest} | {first.message}) > 1
        few = len(rest) < (MOST_ERRORS_OF_A_KIND if first.severity == "error" else 3 * distinct)
        if few or not rest or first.layer == "study":
            lines += [_line(finding, language) for finding in (first, *rest)]
        else:
            ids = some_of(finding.id for finding in rest if finding.id)
            lines.append(_line(first, language) + _LIKE_IT(language, count=len(rest), ids=ids or "…"))
    return lines


def _stage_title(stage: str) -> Text:
    return _STAGES.get(stage) or part_of(stage, "step").STEPS[0].title


def _figure_lines(result: "Result", language: Language) -> Iterator[str]:
    """The headline figures in columns, under the name of their analysis if there are several."""
    figures = [figure for figure in result.figures if math.isfinite(figure.value)]
    labels = [figure.label(language) for figure in figures]
    numbers = [format_number(figure.value, f",.{figure.decimals}f", language) for figure in figures]
    label_width, number_width = (max(map(len, column), default=0) for column in (labels, numbers))
    analyses = [figure.analysis for figure in figures]
    for row, (figure, analysis) in enumerate(zip(figures, analyses, strict=True)):
        if len(set(analyses)) > 1 and analysis not in analyses[:row]:
            yield _stage_title(analysis)(language)
        yield f"  {labels[row]:{label_width}}  {numbers[row]:>{number_width}} {figure.unit}"


def _line(finding: Finding, language: Language) -> str:
    return f"{_SEVERITIES[finding.severity](language)} [{finding.code}] {finding.describe(language)}"


def _new_bar() -> Any:
    from rich.console import Console as Terminal
    from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn, TextColumn

    columns = (SpinnerColumn(), TextColumn("{task.description}"), BarColumn(), TaskProgressColumn())
    bar = Progress(*columns, console=Terminal(stderr=True), transient=True)
    bar.start()
    return bar
