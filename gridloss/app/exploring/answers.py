"""Runs a part of a study on what the app has already read, built and solved."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from gridloss.app.workspace import Workspace
from gridloss.findings import findings_from_frame
from gridloss.output import Figure, StepOutput, StudyOutput
from gridloss.running.data import StudyData
from gridloss.running.memo import Memo
from gridloss.running.step import Step
from gridloss.running.study_run import StudyRun
from gridloss.study import Study
from gridloss.tasks import Runner
from gridloss.tasks.cache import MemoryCache
from gridloss.tasks.digest import digest
from gridloss.text import Text

# Beyond those of the study's own feeders, this many solved tasks are kept.
_SPARE_TASKS = 24
_MORE_CASES = Text("{message} ({count:,} cases)", "{message} ({count:,} casos)")
_NOT_SOLVED = Text("Not solved, and in no total: {failure}", "Sin resolver, y fuera de los totales: {failure}")


@dataclass(frozen=True)
class Answer:
    """`data` has the layers and the feeders that gave the `result`. Use it only while the memo is yours."""

    result: StudyOutput
    data: StudyData
    outputs: Mapping[Step, StepOutput]

    def compared_with(self, base: "Answer | None") -> Iterator[Figure]:
        """The further figures that a run gives a scenario."""
        for step, output in self.outputs.items():
            yield from step.compare(base.outputs.get(step) if base else None, output)

    def figure(self, key: str) -> Figure:
        return next(figure for figure in self.result.figures if figure.key == key)

    @property
    def warnings(self) -> pd.DataFrame:
        """Those that have not been accepted, by rank."""
        found = self.result.tables["findings"]
        return found[found["severity"].isin(["error", "warning"]) & found["accepted"].isna()]

    def warnings_beyond(self, other: "Answer") -> pd.DataFrame:
        """Those of a kind and an element that the other answer does not have."""
        keys = ["code", "layer", "id"]
        own, known = (pd.MultiIndex.from_frame(each.warnings[keys]) for each in (self, other))
        return self.warnings[~own.isin(known)]

    @property
    def failures(self) -> list[Text]:
        return [_NOT_SOLVED.fill(failure=failure) for failure in self.result.failures]


class Answers:
    """One for each workspace. It raises `InputError` where `gridloss run` would refuse the analyses that are asked."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._memo: Memo | None = None
        self._solved = MemoryCache(_SPARE_TASKS)
        self._last: dict[str, tuple[str, Answer]] = {}
        self._figures: dict[str, dict[str, Figure]] = {}

    @classmethod
    def of(cls, workspace: Workspace) -> "Answers":
        return workspace.kept.setdefault("answers", cls(workspace))

    def ask(self, question: str, study: Study, analyses: Sequence[str]) -> Answer:
        """Each `question` keeps its last answer in memory, and what that was made from."""
        memo = self._current_memo()
        key = _key(study, analyses)
        for known, answer in self._last.values():
            if known == key:
                self._last[question] = (key, answer)
                return answer
        with Runner(cache=self._solved) as runner:
            run = StudyRun(study, memo, runner, only=analyses)
            run.check()
            run.findings.refuse_if_errors()
            result = StudyOutput(run.study)
            run.run(result)
            self._solved.most = max(self._solved.most, 2 * (runner.solved + runner.reused) + _SPARE_TASKS)
        memo.keep_for(question)
        answer = Answer(result, run.data_of(result), run.outputs)
        self._last[question] = (key, answer)
        self._figures[key] = {figure.key: figure for figure in (*result.figures, *answer.compared_with(None))}
        return answer

    def figures(self, study: Study, analyses: Sequence[str]) -> dict[str, Figure]:
        """The figures alone, by key. Those of every answer so far are remembered."""
        self._current_memo()
        key = _key(study, analyses)
        if key not in self._figures:
            self.ask("figures", study, analyses)
        return self._figures[key]

    def _current_memo(self) -> Memo:
        memo = self.workspace.memo
        if memo is not self._memo:  # a file has changed on disk
            self._memo = memo
            self._last.clear()
            self._figures.clear()
        return memo


def in_words(warnings: pd.DataFrame) -> Iterator[Text]:
    """The main case of each kind."""
    for _, cases in warnings.groupby("code", sort=False):
        (finding,) = findings_from_frame(cases.head(1))
        subject = finding._replace(file="", layer="")
        message = Text(subject.describe("en"), subject.describe("es"))
        yield _MORE_CASES.fill(message=message, count=len(cases)) if len(cases) > 1 else message


def _key(study: Study, analyses: Sequence[str]) -> str:
    """A study's name, its scenarios and its map's background change no figure."""

    def settings(part: Study) -> dict[str, object]:
        return {key: value for key, value in part if key not in ("name", "scenarios", "map", "base")}

    return digest(settings(study), study.base and settings(study.base), tuple(analyses))
