"""How a campaign reads its series. `read(findings, minutes)` gives one of them at that step."""

from collections.abc import Callable

import pandas as pd

from gridloss.columns.measurements import HEAD
from gridloss.columns.readings import READINGS
from gridloss.columns.spec import InputTable
from gridloss.findings import Findings
from gridloss.read.series.reader import read_series
from gridloss.running.memo import Call, call
from gridloss.settings.source import Source
from gridloss.study import Study

Reader = Callable[[Findings, int], pd.DataFrame]


def customer_readings(read: Reader, findings: Findings) -> pd.DataFrame:
    """The time between two visits is no gap. The campaign's own validation finds those within each week."""
    found = Findings()
    series = read(found, 15)
    findings.files.update(found.files)
    findings.extend(finding for finding in found if finding.code != "series_gaps")
    return series


def level_input(read: Reader, findings: Findings) -> pd.DataFrame:
    """By quarter hour, as the regulator asks, or else by hour."""
    found = Findings()
    series = read(found, 15)
    if found.has_errors:
        return read(findings, 60)
    findings.files.update(found.files)
    findings.extend(found)
    return series


def readings_of(study: Study, source: Source) -> Call[pd.DataFrame]:
    return call(_read, source, READINGS, timezone=study.timezone)


def level_input_of(study: Study, source: Source) -> Call[pd.DataFrame]:
    return call(_read, source, HEAD, timezone=study.timezone)


def _read(source: Source, table: InputTable, findings: Findings, *, timezone: str | None) -> pd.DataFrame:
    def read(found: Findings, minutes: int) -> pd.DataFrame:
        return read_series(source, table, found, timezone=timezone, step_minutes=minutes)

    return customer_readings(read, findings) if table == READINGS else level_input(read, findings)
