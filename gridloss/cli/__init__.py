"""The `gridloss` command. It parses, calls and prints; what a command needs is imported inside it, so help is quick."""

import gc
import os
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from gridloss import text
from gridloss.cli.statuses import PARTLY_FAILED, REFUSED, UNRELIABLE
from gridloss.findings import InputError
from gridloss.version import __version__

app = typer.Typer(
    help="Loss studies for distribution utilities. Exit status: 0 done, 2 input refused, 3 some feeder or hour "
    "failed, 4 unreliable (with --strict).",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class Language(StrEnum):
    en = "en"
    es = "es"


class Format(StrEnum):
    pandapower = "pandapower"
    opendss = "opendss"


StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="The study file, such as study.toml.")]
LanguageOption = Annotated[Language, typer.Option("--language", "-l", help="English or Spanish.")]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"gridloss {__version__}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    pass


@app.command("app")
def open_app(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[FOLDER]", help="The folder of your files, or a study file.")
    ] = None,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free port.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    language: Annotated[
        Language | None, typer.Option("--language", "-l", help="Default: the study's, or else the browser's.")
    ] = None,
) -> None:
    """Open the app in your browser. It serves this computer alone, until you press Ctrl+C."""
    from gridloss.app.refusals import Refused
    from gridloss.app.server import serve
    from gridloss.cli.console import Console

    chosen: text.Language | None = language.value if language else None
    with Console(chosen or "en") as console, suppress(KeyboardInterrupt):
        try:
            serve(folder, port, chosen, not no_browser, console.serving)
        except Refused as refusal:
            console.refuse(refusal.reason)


@app.command()
def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where the sample goes.")] = Path("gridloss-demo"),
    language: LanguageOption = Language.en,
    connection: Annotated[
        bool, typer.Option("--connection", help="Write a feeder as a Chilean distributor publishes it for PMGD.")
    ] = False,
) -> None:
    """Write a synthetic sample study to DIR, and run it into DIR/results."""
    from gridloss.cli.console import Console
    from gridloss.synthetic.demo import write_demo
    from gridloss.synthetic.published import write_package

    with Console(language.value) as console:
        console.progress("sample_data", 0, 0)
        study = (write_package if connection else write_demo)(folder, language.value)
    run(study, folder / "results")


@app.command()
def init(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Your files, or folders of them.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The study file to write.")] = Path("study.toml"),
    language: LanguageOption = Language.en,
    force: Annotated[bool, typer.Option("--force", help="Replace the study file if there is one.")] = False,
) -> None:
    """Look at your files, and write a commented study with the guesses marked."""
    from gridloss.cli.console import Console
    from gridloss.init import guess_study
    from gridloss.write.study import check_study_path, write_study

    with Console(language.value) as console:
        check_study_path(output, force)
        console.progress("read", 0, 0)
        write_study(guess_study(paths, output, language.value), output)
        from gridloss import pipeline

        # A study that still lacks a key cannot be loaded, and `check` will say which.
        with suppress(InputError):
            console.understood(pipeline.check(output, console.progress))
        console.study_written(output)


@app.command()
def check(
    study: StudyFile,
    every: Annotated[
        bool, typer.Option("--all", help="List each finding, and the whole inventory of each feeder.")
    ] = False,
) -> None:
    """Read everything, and show the inventory and what is found. Solves nothing."""
    from gridloss.cli.console import Console

    with Console() as console:
        loaded = console.load(study)
        from gridloss import pipeline

        result = pipeline.check(loaded, console.progress)
        console.checked(result, every)
    raise typer.Exit(REFUSED if result.has_errors else 0)


@app.command()
def run(
    study: StudyFile,
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder for the results.")] = Path("results"),
    jobs: Annotated[
        int | None,
        typer.Option(
            "--jobs",
            "-j",
            min=1,
            help="Feeders solved at once. Default: one for each core, up to four, in a large study.",
        ),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve the feeders on this Dask cluster.")
    ] = None,
    cache: Annotated[bool, typer.Option(help="Keep solved feeders in the results folder, and reuse them.")] = True,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with status 4 if the verdict is unreliable.")] = False,
) -> None:
    """Run each analysis that has a section in the study."""
    from gridloss.cli.console import Console

    with Console() as console:
        loaded = console.load(study)
        from gridloss import pipeline
        from gridloss.read.formats.files import input_files
        from gridloss.write.folder import reserved

        with reserved(output, input_files(loaded.named_paths())) as cache_folder:
            folder = cache_folder if cache else None
            result = pipeline.run(loaded, jobs=jobs, scheduler=scheduler, cache=folder, progress=console.progress)
            console.progress("write", 0, 0)
            result.write(output)
        console.summary(result, output)
    if strict and any(each.record["verdict"] == "unreliable" for each in (result, *result.scenarios.values())):
        raise typer.Exit(UNRELIABLE)
    raise typer.Exit(PARTLY_FAILED if result.failures else 0)


@app.command()
def export(
    study: StudyFile,
    to: Annotated[Format, typer.Option(help="The program that will read the model.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder for the models.")] = Path("export"),
    scenario: Annotated[str | None, typer.Option(help="Write this scenario, in place of the base study.")] = None,
) -> None:
    """Write the network model, one for each feeder."""
    from gridloss.cli.console import Console

    with Console() as console:
        loaded = console.load(study)
        from gridloss import pipeline

        console.exported(*pipeline.export(loaded, to.value, output, console.progress, scenario), output)


def main() -> None:
    # The kernel has threads of its own, and the linear algebra library's would only compete with them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing makes millions of objects that live to the end: collecting among them as often as usual is slow.
    gc.set_threshold(500_000, 20, 20)
    try:
        app(prog_name="gridloss")
    finally:
        gc.freeze()
