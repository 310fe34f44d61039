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

from gridloss.cli.finding_lines import grouped
from gridloss.cli.statuses import REFUSED
from gridloss.findings import SEVERITIES, Findings, InputError
from gridloss.quality.results import VERDICT_NAMES
from gridloss.registry import part_of
from gridloss.study import Study, load_study
from gridloss.text import Language, Text, format_number, some_of

if TYPE_CHECKING:
    from gridloss.checked import CheckResult
    from gridloss.result import Result

MOST_FAILURES = 20
MOST_REASONS = 5
# Where there is no terminal to draw on, a line is printed this often.
QUIET_SECONDS = 15

_IN_SPANISH = re.compile(rb"""^[^#\w]*language\s*=\s*["']es["']""", re.MULTILINE)
_STAGES = {
    "read": Text("Reading and checking", "Leyendo y revisando"),
    "sample_data": Text("Making the sample", "Creando el ejemplo"),
    "write": Text("Writing", "Escribiendo"),
}
_COUNTS = Text(
    "Errors: {error:,}. Warnings: {warning:,}. Repairs: {repaired:,}. Notes: {note:,}.",
    "Errores: {error:,}. Advertencias: {warning:,}. Correcciones: {repaired:,}. Notas: {note:,}.",
)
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
_SERVING = Text(
    "The app is at that address, on this computer only. Leave this window open. Press Ctrl+C to end it.",
    "La aplicación está en esa dirección, solo en este equipo. Deje abierta esta ventana. Ctrl+C la cierra.",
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

    def checked(self, result: "CheckResult", every: bool) -> None:
        from gridloss.cli import verdict_lines

        findings = result.findings
        causes = list(verdict_lines.cause_lines(result, self.language, every))
        self._say(*verdict_lines.inventory_lines(result, self.language, every), *causes)
        self._say(self._counts(findings["severity"]))
        if len(causes) < len(findings):
            self._say(_ALL(self.language))
        if not result.has_errors and "study_empty" not in set(findings["code"]):
            self._say(*verdict_lines.verdict_lines(result, self.language), _READY(self.language))

    def understood(self, result: "CheckResult") -> None:
        """What `init` shows of the study that it wrote."""
        from gridloss.cli import verdict_lines

        self._say(*verdict_lines.inventory_lines(result, self.language, every=False))
        self._say(*verdict_lines.reason_lines(result, self.language, MOST_REASONS))

    def summary(self, result: "Result", folder: Path) -> None:
        from gridloss.cli import verdict_lines

        self._say(result.study.name, *verdict_lines.verdict_lines(result, self.language))
        self._say(*verdict_lines.reason_lines(result, self.language, MOST_REASONS))
        self._say(*verdict_lines.unused_accept_lines(result, self.language))
        self._say(*verdict_lines.brief_inventory_lines(result, self.language))
        self._say(*_figure_lines(result, self.language))
        if result.scenarios:
            names = (
                f"{name} ({VERDICT_NAMES[scenario.record['verdict']](self.language)})"
                for name, scenario in result.scenarios.items()
            )
            self._say(_SCENARIOS(self.language, names=some_of(names)))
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

    def serving(self, address: str) -> None:
        print(address, flush=True)
        self._say(_SERVING(self.language), error=True)

    def refuse(self, reason: Text) -> None:
        self._say(reason(self.language), error=True)
        raise typer.Exit(REFUSED)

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


def _stage_title(stage: str) -> Text:
    return _STAGES.get(stage) or part_of(stage, "step").STEPS[0].title


def _figure_lines(result: "Result", language: Language) -> Iterator[str]:
    """The headline figures in columns, under the name of their analysis if there are several."""
    from gridloss.write.units import as_shown

    figures = [figure for figure in as_shown(result.figures) if math.isfinite(figure.value)]
    labels = [figure.label(language) for figure in figures]
    numbers = [format_number(figure.value, f",.{figure.decimals}f", language) for figure in figures]
    label_width, number_width = (max(map(len, column), default=0) for column in (labels, numbers))
    analyses = [figure.analysis for figure in figures]
    for row, (figure, analysis) in enumerate(zip(figures, analyses, strict=True)):
        if len(set(analyses)) > 1 and analysis not in analyses[:row]:
            yield _stage_title(analysis)(language)
        yield f"  {labels[row]:{label_width}}  {numbers[row]:>{number_width}} {figure.unit}"


def _new_bar() -> Any:
    from rich.console import Console as Terminal
    from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn, TextColumn

    columns = (SpinnerColumn(), TextColumn("{task.description}"), BarColumn(), TaskProgressColumn())
    bar = Progress(*columns, console=Terminal(stderr=True), transient=True)
    bar.start()
    return bar
