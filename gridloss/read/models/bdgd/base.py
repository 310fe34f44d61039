"""The tables of a BDGD, under the names of its current model."""

from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from gridloss.findings import Findings
from gridloss.read.formats.sheet import Report, Sheet, as_text
from gridloss.read.tables.sources import Entry
from gridloss.settings.source import Options

MONTHS = tuple(f"ENE_{month:02}" for month in range(1, 13))
_EARLIER = {"UNTRMT": "UNTRD", "EQTRMT": "EQTRD", "UNI_TR_MT": "UNI_TR_D", "PAC_INI": "PAC", "CEG_GD": "CEG"}


class Base:
    """An open geodatabase."""

    def __init__(self, listed: list[Entry], findings: Findings) -> None:
        self.entries = {entry.name.upper().removesuffix("_TAB"): entry for entry in listed}
        self.findings = findings
        self.file = listed[0].path.name
        self.crs: str | None = None

    def table(self, name: str, *fields: str) -> pd.DataFrame:
        """Those fields, empty where absent, or all of them; and `geometry`. Text is trimmed, with `None` for blank."""
        entry = self.entries.get(name) or self.entries.get(_EARLIER.get(name, ""))
        sheet = Sheet("", name, {}, np.zeros(0, int))
        if entry:
            report = Report(self.findings, "network", entry.label)
            with report.refusals():
                sheet = entry.load(
                    Options(), report, [*fields, *(_EARLIER.get(field, field) for field in fields)] or None
                )
        self.crs = self.crs or (sheet.crs if sheet.geometry is not None else None)
        cells = {header.upper(): column for header, column in sheet.cells.items()}
        columns = {}
        for field in fields or cells:
            column = cells.get(field, cells.get(_EARLIER.get(field, ""), pa.nulls(len(sheet), pa.string())))
            columns[field] = (column if pa.types.is_floating(column.type) else as_text(column)).to_numpy(
                zero_copy_only=False
            )
        return pd.DataFrame(
            columns | {"geometry": np.full(len(sheet), None) if sheet.geometry is None else sheet.geometry}
        )

    @cached_property
    def circuits(self) -> pd.DataFrame:
        """CTMT, with `feeder`: each circuit's name, or its code where it has no name of its own."""
        circuits = self.table("CTMT")
        names = circuits.get("NOME", circuits["COD_ID"])
        return circuits.assign(feeder=names.where(names.notna() & ~names.duplicated(keep=False), circuits["COD_ID"]))

    def feeders(self, rows: pd.DataFrame) -> pd.Series:
        return look_up(rows["CTMT"], self.circuits, "feeder")

    def sheet(self, name: str, rows: pd.DataFrame, **columns: object) -> Sheet:
        """Rows of a table in our columns, to be checked like any other layer."""
        frame = pd.DataFrame(columns, rows.index)
        cells = {header: pa.array(column, from_pandas=True) for header, column in frame.items()}
        geometry = rows["geometry"].to_numpy(object) if rows["geometry"].notna().any() else None
        return Sheet(f"{self.file} [{name}]", name, cells, rows.index.to_numpy() + 1, ",", geometry, self.crs)


def look_up(codes: pd.Series, table: pd.DataFrame, field: str, by: str = "COD_ID") -> pd.Series:
    """The field of the first row of `table` with each code; `None` or NaN without one."""
    found = codes.map(table.dropna(subset=by).drop_duplicates(by).set_index(by)[field])
    return found.astype(object).where(found.notna(), None) if table[field].dtype == object else found


def number(column: pd.Series) -> pd.Series:
    return pd.to_numeric(column, errors="coerce").astype(float)


def positive(column: pd.Series) -> pd.Series:
    """The BDGD writes 0 for "not informed"."""
    return number(column).where(number(column) > 0)
