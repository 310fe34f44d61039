"""Checks and runs the steps of one study or scenario."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from gridloss.findings import Findings, InputError
from gridloss.memory import release_memory
from gridloss.output import StepOutput, StudyOutput
from gridloss.quality.assessment import Assessment
from gridloss.running.bad_feeders import check_without_bad_feeders
from gridloss.running.context import Context, DeclaredTables
from gridloss.running.data import StudyData, findings_for
from gridloss.running.findings_layer import findings_layer
from gridloss.running.judging import assess
from gridloss.running.memo import Memo
from gridloss.running.step import Step, choose_steps, steps_behind, steps_within_reach
from gridloss.study import Study, analyses_in
from gridloss.tasks import Runner


class StudyRun:
    """Call `check`, and then `run` if it found no errors. `outputs` keeps what each step made.

    With `only` some analyses, the run is brief: it gives their main figures, which are those of the whole run.
    """

    def __init__(self, study: Study, memo: Memo, runner: Runner, only: Collection[str] = ()) -> None:
        self.study = study
        self.findings = findings_for(study)
        self.steps: list[Step] = []
        self.outputs: dict[Step, StepOutput] = {}
        self.assessment = Assessment([], self.findings)
        self._memo = memo
        self._runner = runner
        self._only = only
        self._planned: set[str] = set()
        self._failures: list[str] = []
        self._known: dict[str, pd.DataFrame] = {}
        self._is_running = False

    def check(self) -> None:
        """Read all the input, and record what is found. One step's refusal does not stop the others' checks."""
        checked = check_without_bad_feeders(self.study, self._memo, self._check_steps)
        self.study, self._memo, self.findings = checked.study, checked.memo, checked.findings
        self._failures += checked.failures
        if self.study.base is None:
            self._assess()

    def _assess(self) -> None:
        self.assessment = assess(self._data(self._known), self._memo, self._known.get("curves"))

    def _check_steps(self, study: Study, memo: Memo) -> Findings:
        self.study, self._memo, self.findings = study, memo, findings_for(study)
        asked = analyses_in(self.study)
        self.steps = choose_steps(steps_within_reach(asked, self._required_by), asked, self._required_by)
        self._planned = {name for step in self.steps for name in step.gives}
        if self._only:
            self.steps = steps_behind(self.steps, self._only)
        if not self.steps and self.study.network:
            with suppress(InputError):
                self._data().net()
        self._known = {}
        for step in self.steps:
            try:
                if output := step.check(self._context(step, self._known)):
                    self._known |= output.tables
            except InputError as refusal:
                self.findings.extend(refusal.findings)
        return self.findings

    def add_verdict(self, result: StudyOutput) -> None:
        """Add the verdict, the inventory and the ranked findings, as they stand."""
        judgement = self.assessment.judgement(self.study.accept)
        result.record["verdict"] = judgement.verdict
        if len(judgement.verdicts):
            result.record["unserved_kwh"] = self.assessment.unserved_kwh
            result.tables["verdicts"] = judgement.verdicts
        if len(inventory := self.assessment.inventory()):
            result.tables["inventory"] = inventory
        result.tables["findings"] = judgement.findings

    def run(self, result: StudyOutput) -> None:
        """Add every step's tables, layers and figures to `result`, and last the findings."""
        self._is_running = True
        if self.study.base is not None:
            # Before they are held, its loads would be judged against the heads of another network.
            self._assess()
        for step in self.steps:
            self._runner.progress(step.analysis, 0, 0)
            output = self.outputs[step] = step.run(self._context(step, result.layers | result.tables))
            _add(output, step, result)
            release_memory()
        result.failures += self._failures
        result.record["failures"] = result.failures
        if {"feeders", "losses"} <= result.tables.keys():
            self.assessment.judge_flows(result.tables["feeders"], result.tables["losses"])
        self.add_verdict(result)
        data = self._data()
        if self._only or not data.has_read_layers():
            return
        if (placed := findings_layer(result.tables["findings"], data)) is not None:
            result.layers["findings"] = placed

    def data_of(self, result: StudyOutput) -> StudyData:
        """The layers and the feeders that the steps were given."""
        return self._data(result.tables)

    def _required_by(self, step: Step) -> set[str]:
        required = set()
        try:
            for name in step.requires(self._context(step, {})):
                required.add(name)
        except InputError as refusal:
            self.findings.extend(refusal.findings)
        return required

    def _data(self, earlier: Mapping[str, pd.DataFrame] | None = None) -> StudyData:
        return StudyData(self.study, self.findings, self._memo, earlier, only_checked=not self._is_running)

    def _context(self, step: Step, made: Mapping[str, pd.DataFrame]) -> Context:
        earlier = DeclaredTables(made, step.reads)
        data = self._data(earlier)
        return Context(data, earlier, self._planned, self._failures, self._runner, step.analysis, bool(self._only))


def _add(output: StepOutput, step: Step, result: StudyOutput) -> None:
    result.tables |= output.tables
    result.layers |= output.layers
    result.figures = [replace(figure, label=output.labels.get(figure.key, figure.label)) for figure in result.figures]
    result.figures += [replace(figure, analysis=step.analysis) for figure in output.figures]
    if (hours := output.hours) is not None:
        result.record["period"] = {"start": hours[0].isoformat(), "end": hours[-1].isoformat(), "hours": len(hours)}
