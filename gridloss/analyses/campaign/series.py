"""The series that `[campaign]` names, each as a `Call`."""

import pandas as pd

from gridloss.analyses.campaign.inputs import customer_readings, level_input
from gridloss.columns.measurements import HEAD
from gridloss.columns.readings import READINGS
from gridloss.columns.spec import InputTable
from gridloss.findings import Findings
from gridloss.read.series.reader import read_series
from gridloss.running.memo import Call, call
from gridloss.settings.source import Source
from gridloss.study import Study


def readings_of(study: Study, source: Source) -> Call[pd.DataFrame]:
    return call(_read, source, READINGS, timezone=study.timezone)


def level_input_of(study: Study, source: Source) -> Call[pd.DataFrame]:
    return call(_read, source, HEAD, timezone=study.timezone)


def _read(source: Source, table: InputTable, findings: Findings, *, timezone: str | None) -> pd.DataFrame:
    def read(found: Findings, minutes: int) -> pd.DataFrame:
        return read_series(source, table, found, timezone=timezone, step_minutes=minutes)

    return customer_readings(read, findings) if table == READINGS else level_input(read, findings)
