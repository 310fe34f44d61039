"""Brazil's BDGD, the geodatabase that each utility files with the regulator ANEEL."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from gridloss.clock import clock_texts
from gridloss.columns.measurements import CURVES, HEAD_ENERGY
from gridloss.columns.spec import InputTable
from gridloss.findings import Findings
from gridloss.read.formats import files
from gridloss.read.formats.sheet import Refusal, Report
from gridloss.read.models.bdgd import codes
from gridloss.read.models.bdgd.base import MONTHS, Base, number
from gridloss.read.models.bdgd.entities import is_bdgd, loose_files
from gridloss.read.models.bdgd.network import read_sheets
from gridloss.read.tables.conform import conform
from gridloss.read.tables.sources import entries
from gridloss.settings.source import Options


def other_tables(path: Path | None, findings: Findings) -> dict[str, pd.DataFrame]:
    """The tables that come along with a BDGD, where it has them; none for any other network.

    `curves` and `head_energy` are as `read_table` gives them. `declared_losses` has feeder, category and energy_kwh,
    with the categories head, mv_lines (with regulators), transformers, lv_lines (with drops), meters and non_technical.
    """
    base = _open(path, findings)
    if base is None:
        return {}
    circuits = base.circuits
    declared = {
        name: circuits.filter(regex="^" + fields).apply(number).sum(axis=1) for name, fields in codes.DECLARED.items()
    }
    declared_losses = pd.DataFrame({"feeder": circuits["feeder"], **declared}).melt(
        "feeder", None, "category", "energy_kwh"
    )
    tables = {"curves": _curves(base), "head_energy": _head_energy(base), "declared_losses": declared_losses}
    return {name: table for name, table in tables.items() if len(table)}


def declared_period(path: Path | None) -> tuple[date, date] | None:
    """The first and last day that a BDGD covers."""
    base = _open(path, Findings())
    if base is None:
        return None
    written = base.table("BASE", "DAT_INC", "DAT_FNL")[["DAT_INC", "DAT_FNL"]].iloc[:1].to_numpy().ravel()
    days = pd.to_datetime(written, format="%d/%m/%Y", errors="coerce")
    return (days[0].date(), days[1].date()) if len(days) and days[0] <= days[1] else None


def _open(path: Path | None, findings: Findings) -> Base | None:
    if path is None:
        return None
    try:
        with files.reading():
            paths = files.expand(path)
        is_container = paths == [path] and path.suffix.lower() in (".zip", ".gdb", ".gpkg")
        listed = [entry for file in (paths if is_container else loose_files(paths)) for entry in entries(file)]
    except Refusal:
        return None  # reading the layers says why
    return Base(listed, findings) if is_bdgd(listed) else None


def _curves(base: Base) -> pd.DataFrame:
    """CRVCRG has a row for each curve and day type, with 96 quarter hours in kW or per unit."""
    fields = [f"POT_{slot:02}" for slot in range(1, 97)]
    days = base.table("CRVCRG", "COD_ID", "TIP_DIA", *fields)
    rows = days[["COD_ID", "TIP_DIA", "geometry"]].loc[days.index.repeat(len(fields))]
    clock = clock_texts(range(0, 1440, 15)) * len(days)
    day_type, mean = rows["TIP_DIA"].replace(codes.DAY_TYPE).to_numpy(), days[fields].to_numpy(float).ravel()
    return _checked(
        base, "CRVCRG", CURVES, rows, curve=rows["COD_ID"].to_numpy(), day_type=day_type, time=clock, mean=mean
    )


def _head_energy(base: Base) -> pd.DataFrame:
    """A month of 0 kWh is one that was not measured."""
    circuits = base.circuits
    rows = circuits[["feeder", "geometry"]].loc[circuits.index.repeat(len(MONTHS))]
    kwh = circuits.reindex(columns=MONTHS).to_numpy(float).ravel()
    month = np.tile(np.arange(1, 13), len(circuits))
    read = np.nan_to_num(kwh) != 0
    return _checked(
        base, "CTMT", HEAD_ENERGY, rows[read], feeder=rows["feeder"].to_numpy()[read], month=month[read], kwh=kwh[read]
    )


def _checked(base: Base, name: str, table: InputTable, rows: pd.DataFrame, **columns: object) -> pd.DataFrame:
    sheet = base.sheet(name, rows, **columns)
    return conform(sheet, table, Options(), Report(base.findings, table.name, sheet.file)).frame
