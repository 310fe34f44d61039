"""Checks and runs a study: its analyses in order, then its scenarios."""

import functools
import os
import platform
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from datetime import UTC, datetime
from importlib import metadata
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from gridloss.checked import CheckResult
from gridloss.demand.feeder import with_measured_means
from gridloss.findings import Findings, InputError, Kind, refusals_in, scope_of
from gridloss.network.schema import Net
from gridloss.network.split import split_by_feeder
from gridloss.output import Figure
from gridloss.read.formats.files import checksums, input_files
from gridloss.registry import ANALYSES
from gridloss.result import Result
from gridloss.running.bad_feeders import sound_data
from gridloss.running.comparison import compare
from gridloss.running.data import StudyData, findings_for
from gridloss.running.memo import Memo
from gridloss.running.study_run import StudyRun
from gridloss.study import Study, analyses_in, load_study
from gridloss.study.frames import with_stored_names
from gridloss.tasks import Progress, Runner
from gridloss.text import some_of
from gridloss.version import __version__

if TYPE_CHECKING:
    from pandapower import pandapowerNet

StudyOrPath = Study | str | os.PathLike[str] | Mapping[str, Any]

NOTHING_TO_RUN = Kind(
    "study_empty",
    "error",
    "The study has no section to run. Add one of {sections}; a section may be empty.",
    "El estudio no tiene ninguna sección que ejecutar. Agregue una de {sections}; una sección puede estar vacía.",
)
NO_SUCH_SCENARIO = Kind(
    "scenario_unknown",
    "error",
    "The study has no scenario {name!r}. Give --scenario one of its names: {names}.",
    "El estudio no tiene el escenario {name!r}. Indique en --scenario uno de sus nombres: {names}.",
)
_LIBRARIES = (
    "numpy",
    "pandas",
    "numba",
    "scipy",
    "pandapower",
    "geopandas",
    "shapely",
    "pyogrio",
    "pyproj",
    "holidays",
)


def run(
    study: StudyOrPath,
    *,
    jobs: int | None = 1,
    scheduler: str | None = None,
    cache: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run each analysis that has a section in the study, and then each scenario.

    Parameters
    ----------
    study : Study, path or dict
        A study, or what `load_study` takes.
    jobs : int or None
        How many feeders are solved at once, in separate processes. With more than one, a script must put its work
        under `if __name__ == "__main__":`. `None` takes up to four, where there are many feeders.
    scheduler : str, optional
        The address of a Dask cluster that solves the feeders.
    cache : path, optional
        A folder in which solved feeders are kept, and reused while nothing that they depend on changes.
    progress : callable, optional
        `progress(stage, done, total)` is told how far the run is.

    Returns
    -------
    Result
        Look at `record["verdict"]` and `failures` before you use its figures.

    Raises
    ------
    InputError
        If the input is refused.
    """
    study = _loaded(study)
    with refusals_in(study.language), ExitStack() as stack:
        _nothing_to_run(study, NOTHING_TO_RUN).refuse_if_errors()
        if study.scenarios and not cache:  # a scenario leaves most feeders as they were
            cache = stack.enter_context(TemporaryDirectory(prefix="gridloss-", ignore_cleanup_errors=True))
        runner = stack.enter_context(Runner(jobs, scheduler, Path(cache) if cache else None, progress))
        runs = _checked(study, Memo(serves_scenarios=bool(study.scenarios)), runner)
        _all_findings(runs).refuse_if_errors()
        inputs = checksums(input_files([path for each in runs for path in each.study.named_paths()]))
        results = [Result(each.study, record=_record(each.study, inputs)) for each in runs]
        for each, result in zip(runs, results, strict=True):
            each.run(result)
    result, *scenarios = results
    result.scenarios = dict(zip(study.scenarios, scenarios, strict=True))
    result.record["tasks"] = {"solved": runner.solved, "reused": runner.reused}
    if scenarios:
        base, *others = (_compared_figures(runs[0], *pair) for pair in zip(runs, results, strict=True))
        result.tables["comparison"] = compare(base, dict(zip(study.scenarios, others, strict=True)))
        result.failures += [
            f"[{name}] {failure}" for name, part in result.scenarios.items() for failure in part.failures
        ]
    return result


def check(study: StudyOrPath, progress: Progress | None = None) -> CheckResult:
    """Read and judge a study's input, and that of its scenarios. Nothing is solved.

    Parameters
    ----------
    study : Study, path or dict
        As for `run`.
    progress : callable, optional
        As for `run`.

    Returns
    -------
    CheckResult
        With `.findings` and `.inventory` (DataFrames), `.verdict`, and `.has_errors`, which is true if `run` would
        refuse the study. Errors in the data are among the findings: only one in the study's keys raises `InputError`.
    """
    study = _loaded(study)
    return check_with(study, Memo(serves_scenarios=bool(study.scenarios)), progress)


def check_with(study: Study, memo: Memo, progress: Progress | None = None) -> CheckResult:
    """`check`, reading only what `memo` does not hold yet."""
    base, *scenarios = _checked(study, memo, Runner(progress=progress))
    base.findings.extend(_all_findings(scenarios))
    # A network alone is worth checking, and can be exported.
    nothing_to_run = replace(NOTHING_TO_RUN, severity="warning" if study.network else "error")
    base.findings.extend(_nothing_to_run(study, nothing_to_run))
    scopes = {finding[1:5]: scope_of(finding) for finding in base.findings}
    result = CheckResult(study, record={"refused": base.findings.has_errors}, _scopes=scopes)
    base.add_verdict(result)
    return result


def build_network(study: StudyOrPath) -> "pandapowerNet":
    """The study's whole network, with each load and generator at its mean power.

    Parameters
    ----------
    study : Study, path or dict
        As for `run`.

    Returns
    -------
    pandapowerNet
    """
    from gridloss.network.pandapower.export import to_pandapower

    study = _loaded(study)
    with refusals_in(study.language):
        data = sound_data(study, StudyData.net)
    return to_pandapower(_net_at_mean_power(data), data.joined_layers(), study.demand.power_factor, study.name)


def export(
    study: Study, to: str, folder: Path, progress: Progress, scenario: str | None = None
) -> tuple[int, Findings]:
    """Write a model of each feeder for "pandapower" or "opendss". Returns how many, and the findings."""
    from gridloss.write.export import export_folder
    from gridloss.write.names import safe_names

    if scenario is not None:
        if scenario not in study.scenarios:
            findings = findings_for(study)
            findings.add(NO_SUCH_SCENARIO, "study", name=scenario, names=some_of(study.scenarios, 20) or "-")
            findings.refuse_if_errors()
        study = study.scenarios[scenario]
    progress("read", 0, 0)
    data = sound_data(study, StudyData.net if to == "pandapower" else StudyData.feeders)
    models: dict[str, Any]
    if to == "pandapower":
        models = dict(split_by_feeder(_net_at_mean_power(data)))
    else:
        models = {feeder.name: feeder for feeder in data.feeders()}
    data.findings.refuse_if_errors()
    with export_folder(folder, to, input_files(study.named_paths())) as staged:
        for done, (name, file) in enumerate(safe_names(models).items()):
            progress("write", done, len(models))
            if to == "pandapower":
                from gridloss.write.pandapower_json import write_pandapower

                write_pandapower(
                    models[name], data.joined_layers(), study.demand.power_factor, name, staged / f"{file}.json"
                )
            else:
                from gridloss.write.opendss import write_opendss

                write_opendss(models[name], staged / file, data.findings)
        data.findings.refuse_if_errors()
    return len(models), data.findings


def _loaded(study: StudyOrPath) -> Study:
    return study if isinstance(study, Study) else load_study(study)


def _nothing_to_run(study: Study, kind: Kind) -> Findings:
    findings = findings_for(study)
    if not any(analyses_in(part) for part in (study, *study.scenarios.values())):
        findings.add(kind, "study", sections=", ".join(f"[{name}]" for name in ANALYSES))
    return findings


def _net_at_mean_power(data: StudyData) -> Net:
    """Measurements give a power to what has no bills. The network does not need them to be usable."""
    net = data.net()
    given = data.study.measurements
    if given.generation or given.customers or net["load"]["kva"].notna().any():
        with suppress(InputError):
            return with_measured_means(net, data.with_own_findings().feeders())
    return net


def _checked(study: Study, memo: Memo, runner: Runner) -> list[StudyRun]:
    """The study and then each scenario, with its input read and checked."""
    runner.progress("read", 0, 0)
    runs = [StudyRun(part, memo, runner) for part in (study, *study.scenarios.values())]
    for each in runs:
        each.check()
    return runs


def _all_findings(runs: list[StudyRun]) -> Findings:
    findings = Findings()
    for each in runs:
        findings.extend(each.findings)
    return findings


def _compared_figures(base: StudyRun, scenario: StudyRun, result: Result) -> list[Figure]:
    further = (step.compare(base.outputs.get(step), output) for step, output in scenario.outputs.items())
    return list(chain(result.figures, *further))


@functools.cache
def _versions() -> dict[str, str]:
    ours = {"gridloss": __version__, "python": platform.python_version()}
    return ours | {name: metadata.version(name) for name in _LIBRARIES}


def _record(study: Study, checksums: dict[str, str]) -> dict[str, Any]:
    files = input_files(study.named_paths())
    record = {
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": dict(_versions()),
        "settings": study.model_dump(mode="json", exclude_none=True, by_alias=True),
        "inputs": [{"path": str(file), "sha256": checksums[str(file)], "bytes": file.stat().st_size} for file in files],
    }
    return with_stored_names(record)
