"""What a step is given."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings, Kind
from gridloss.running.data import StudyData
from gridloss.study import Study, section_of
from gridloss.study.model import Settings
from gridloss.tasks import Runner, Tables

FEEDER_FAILED = Kind(
    "feeder_failed",
    "warning",
    "This feeder could not be solved, and is missing from the results and their totals ({reason}). "
    "Correct its data, or report the fault.",
    "No se pudo resolver este alimentador, y falta en los resultados y sus totales ({reason}). "
    "Corrija sus datos o informe el fallo.",
    grave=True,
)


class DeclaredTables(Mapping[str, pd.DataFrame]):
    """The tables and layers of earlier steps. A step may ask only for those that it lists under `reads`."""

    def __init__(self, made: Mapping[str, pd.DataFrame], declared: Collection[str]) -> None:
        self._declared = declared
        self._made = {name: table for name, table in made.items() if name in declared}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._declared:
            # Not a KeyError, which `get` and `in` would take to mean that the table was not made.
            raise RuntimeError(f"this step reads {name!r}: add it to its `reads`, so that it is made in time")
        return self._made[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._made)

    def __len__(self) -> int:
        return len(self._made)


@dataclass(frozen=True)
class Context:
    """One step's view of a study, or of a scenario.

    `earlier` has what earlier steps made, and `planned` names all that the study's steps set out to give.
    `failures` collects the feeders and hours that could not be solved. Where the run `is_brief`, a user is waiting for
    one answer: a step may leave out slow tables that go beyond it, and must not change a figure of those that it gives.
    """

    data: StudyData
    earlier: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    planned: Collection[str] = ()
    failures: list[str] = field(default_factory=list)
    runner: Runner = field(default_factory=Runner)
    analysis: str = ""
    is_brief: bool = False

    @property
    def study(self) -> Study:
        return self.data.study

    @property
    def findings(self) -> Findings:
        return self.data.findings

    def settings(self, kind: type[Settings]) -> Settings:
        """The study's section of that type, or its defaults where the study has none."""
        return section_of(self.study, kind) or kind()

    def map_feeders(self, function: Callable[..., Tables], feeders: Sequence[Feeder], *args: Any) -> dict[str, Tables]:
        """`function(feeder, findings, *args)` by feeder's name. One that fails is left out, and named as a failure.

        It may run in another process, so it must be importable, and depend on nothing but its arguments.
        """
        solved = {}
        for feeder, outcome in zip(feeders, self.runner.map(self.analysis, function, feeders, *args), strict=True):
            self.findings.extend(outcome.findings)
            if outcome.tables is None:
                self.findings.add(FEEDER_FAILED, "sources", feeder.name, reason=outcome.failure)
                self.failures.append(f"{feeder.name}: {outcome.failure}")
            else:
                solved[feeder.name] = outcome.tables
        return solved
