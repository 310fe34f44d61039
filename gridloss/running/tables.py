"""How the tables and series that a study names are read. Each is a `Call`."""

import pandas as pd

from gridloss.columns import measurements
from gridloss.columns.spec import InputTable
from gridloss.findings import Findings
from gridloss.memory import lightened
from gridloss.read.models import bdgd
from gridloss.read.series.reader import read_series
from gridloss.read.tables.reader import read_table
from gridloss.running.memo import Call, call
from gridloss.settings.source import Source
from gridloss.study import Study


def table_of(study: Study, source: Source, table: InputTable) -> Call[pd.DataFrame]:
    return call(read_table, source, table, timezone=study.timezone)


def series_of(study: Study, source: Source, table: InputTable, step_minutes: int = 60) -> Call[pd.DataFrame]:
    return call(_series, source, table, timezone=study.timezone, step_minutes=step_minutes)


def head_of(study: Study) -> Call[pd.DataFrame] | None:
    """The hourly measurements at the feeders' heads."""
    source = study.measurements.head
    return series_of(study, source, measurements.HEAD) if source else None


def bdgd_tables_of(study: Study) -> Call[dict[str, pd.DataFrame]] | None:
    """The tables that a BDGD geodatabase has beside its network."""
    return call(bdgd.other_tables, study.network.path) if study.network else None


def _series(
    source: Source, table: InputTable, findings: Findings, timezone: str | None, step_minutes: int
) -> pd.DataFrame:
    return lightened(read_series(source, table, findings, timezone=timezone, step_minutes=step_minutes))
