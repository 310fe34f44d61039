"""A study's input, read and built on demand."""

from collections.abc import Mapping
from typing import TypeVar

import geopandas as gpd
import pandas as pd

from gridloss.columns.spec import InputTable
from gridloss.demand.calendar import Calendar
from gridloss.demand.curves import Curves
from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings
from gridloss.network.schema import Net
from gridloss.running import demand, held, network, tables
from gridloss.running.memo import Call, Memo
from gridloss.running.network import Layers
from gridloss.settings.network import Depth
from gridloss.settings.source import Source
from gridloss.study import Study

T = TypeVar("T")


class StudyData:
    """What it hands out is shared with other steps and scenarios: copy before changing.

    Whatever is found in reading goes to `findings`. `earlier` may hold the `curves` that an earlier step made.
    Matching loads to meters, and holding a scenario's, take flows: data that are `only_checked` have neither.
    """

    def __init__(
        self,
        study: Study,
        findings: Findings | None = None,
        memo: Memo | None = None,
        earlier: Mapping[str, pd.DataFrame] | None = None,
        only_checked: bool = False,
    ) -> None:
        self._only_checked = only_checked
        self.study = study
        self.findings = findings_for(study) if findings is None else findings
        self._memo = Memo() if memo is None else memo
        self._earlier = {} if earlier is None else earlier

    def with_own_findings(self) -> "StudyData":
        """The same data, for a reading whose findings and errors are to be kept apart."""
        return StudyData(self.study, None, self._memo, self._earlier, self._only_checked)

    def for_trial(self, study: Study) -> "StudyData":
        """The data of a changed study. It shares what has been worked out so far, and what it adds goes with it."""
        return StudyData(study, None, self._memo.excusing(()), self._earlier)

    def value(self, wanted: Call[T], findings: Findings | None = None) -> T:
        """Worked out once, for all the steps and scenarios that make the same call.

        With `findings`, what it finds goes there, and not to the study's.
        """
        return self._memo.value(wanted, self.findings if findings is None else findings)

    def table(self, source: Source, table: InputTable) -> pd.DataFrame:
        return self.value(tables.table_of(self.study, source, table))

    def series(self, source: Source, table: InputTable) -> pd.DataFrame:
        return self.value(tables.series_of(self.study, source, table))

    def head(self) -> pd.DataFrame | None:
        wanted = tables.head_of(self.study)
        return self.value(wanted) if wanted else None

    def bdgd_tables(self) -> dict[str, pd.DataFrame]:
        wanted = tables.bdgd_tables_of(self.study)
        return self.value(wanted) if wanted else {}

    def has_read_layers(self) -> bool:
        return self.study.network is not None and network.layers_of(self.study) in self._memo

    def layers(self) -> Layers:
        return self.value(network.layers_of(self.study))

    def joined_layers(self, depth: Depth | None = None) -> Layers:
        return self.value(network.joined_layers_of(self.study, depth))

    def places(self, depth: Depth | None = None) -> gpd.GeoSeries:
        return self.value(network.places_of(self.study, depth))

    def net(self, depth: Depth | None = None) -> Net:
        return self.value(network.net_of(self.study, depth))

    def calendar(self) -> Calendar:
        return self.value(demand.calendar_of(self.study))

    def curves_table(self) -> pd.DataFrame | None:
        """None if the study has only the generic curves."""
        return self.value(demand.curves_table_of(self.study, self._earlier.get("curves")))

    def curves(self) -> Curves:
        return self.value(demand.curves_of(self.study, self._earlier.get("curves")))

    def feeders(self, depth: Depth | None = None) -> list[Feeder]:
        wanted = demand.feeders_of(self.study, self._earlier.get("curves"), depth)
        is_new = wanted not in self._memo
        feeders = self.value(wanted)
        if is_new and not self._memo.serves_scenarios:
            # A country's whole net is a fifth of a run's memory, and the feeders now hold all of it.
            self._memo.drop(network.net_of(self.study, depth))
        self.findings.refuse_if_errors()
        if self._only_checked:
            return feeders
        if self.study.base is None:
            return self.value(demand.matched_feeders_of(self.study, self._earlier.get("curves"), depth))
        holding = self.with_own_findings().value(held.held_feeders_of(self.study, self._earlier.get("curves"), depth))
        self.findings.extend(holding.findings)
        return holding.feeders


def findings_for(study: Study) -> Findings:
    """An empty list of findings, in which those about the study's keys name its file."""
    return Findings({"study": study.file.name if study.file else ""})
