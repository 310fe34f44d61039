"""The tables of a BDGD, under the names of its current model."""

import re
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridloss.columns.spec import Column
from gridloss.findings import Findings, Kind
from gridloss.read.cells import numbers
from gridloss.read.formats.sheet import Report, Sheet, as_text, is_numeric
from gridloss.read.models.bdgd.entities import LAYER_OF, by_entity
from gridloss.read.tables.sources import Entry
from gridloss.read.tables.totals import without_totals
from gridloss.settings.source import Options

MONTHS = tuple(f"ENE_{month:02}" for month in range(1, 13))
_EARLIER = {"UNI_TR_MT": "UNI_TR_D", "PAC_INI": "PAC", "CEG_GD": "CEG"}
# The fields that hold quantities. All others hold names or codes, and so does POT_NOM outside UNTRMT.
_QUANTITY = re.compile(r"(ENE|POT|PNT[MB]T)_\d\d|PERD_\w+|PER_FER|PER_TOT|TEN_(OPE|LIN_SE|REG)|TAP|XHL|R1|X1|CMAX|COMP")
_NUMBER = Column("value", "number", "")
# The study's options for reading a file do not reach a BDGD's own fields, so the way out is in the file.
_IN_THE_FILE = {
    numbers.NOT_A_NUMBER: Kind(
        numbers.NOT_A_NUMBER.code,
        "error",
        "{value!r} is not a number{mark}. Correct it in the file.",
        "{value!r} no es un número{mark}. Corríjalo en el archivo.",
    ),
    numbers.AMBIGUOUS: Kind(
        numbers.AMBIGUOUS.code,
        "error",
        "{value!r} may have a decimal mark or a thousands mark. Save the file with commas between its fields, and "
        "decimal points.",
        "{value!r} puede llevar separador decimal o de miles. Guarde el archivo con comas entre sus campos, y punto "
        "decimal.",
    ),
}


class _FieldReport(Report):
    def cells(self, kind: Kind, wrong: np.ndarray, header: str, cells: pa.Array, **values: Any) -> None:
        super().cells(_IN_THE_FILE.get(kind, kind), wrong, header, cells, **values)


class Base:
    """An open geodatabase, or a folder of its entities."""

    def __init__(self, listed: list[Entry], findings: Findings) -> None:
        self.findings = findings
        self.is_loose = len({entry.path for entry in listed}) > 1
        self.file = listed[0].path.parent.name if self.is_loose else listed[0].path.name
        self.entries = by_entity(listed, self.file, findings)
        self.crs: dict[str, str | None] = {}

    def table(self, name: str, *fields: str) -> pd.DataFrame:
        """Those fields, empty where absent, or all of them; and `geometry`. The index is each row's number.

        Quantities are floats. The rest is trimmed text, with `None` for blank.
        """
        sheet = Sheet("", name, {}, np.zeros(0, int))
        if entry := self.entries.get(name):
            report = Report(self.findings, "network", entry.label)
            wanted = [*fields, *(_EARLIER.get(field, field) for field in fields)]
            with report.refusals():
                sheet = entry.load(Options(), report, wanted or None)
                if entry.format != "gis":
                    sheet = without_totals(sheet, report, by_sums=False, names=[])
        if sheet.geometry is not None:
            self.crs[name] = sheet.crs
        found = {re.sub("[ -]", "_", header.strip().upper()): column for header, column in sheet.cells.items()}
        empty = pa.nulls(len(sheet), pa.string())
        cells = {field: found.get(field, found.get(_EARLIER.get(field, ""), empty)) for field in fields or found}
        quantities = {field: cells.pop(field) for field in list(cells) if self._is_quantity(name, field, cells[field])}
        columns = {field: _as_code(column) for field, column in cells.items()}
        report = _FieldReport(self.findings, LAYER_OF[name], self.label(name), sheet.rows)
        columns |= _as_numbers(quantities, sheet.separator, report)
        columns["geometry"] = np.full(len(sheet), None) if sheet.geometry is None else sheet.geometry
        return pd.DataFrame(columns, sheet.rows)

    @cached_property
    def circuits(self) -> pd.DataFrame:
        """CTMT, with `feeder`: each circuit's name, or its code where it has no name of its own."""
        circuits = self.table("CTMT")
        for field in ("COD_ID", "NOME", "SUB", "TEN_NOM", "TEN_OPE", "PAC_INI"):
            if field not in circuits:
                circuits[field] = circuits.get(_EARLIER.get(field, ""))
        names = circuits["NOME"]
        return circuits.assign(feeder=names.where(names.notna() & ~names.duplicated(keep=False), circuits["COD_ID"]))

    def feeders(self, rows: pd.DataFrame) -> pd.Series:
        return look_up(rows["CTMT"], self.circuits, "feeder")

    def ends(self, rows: pd.DataFrame) -> dict[str, pd.Series]:
        """The columns that every branch has."""
        nodes = {"from_node": rows["PAC_1"], "to_node": rows["PAC_2"]}
        return {"id": rows["COD_ID"], "feeder": self.feeders(rows), **nodes}

    def label(self, name: str) -> str:
        return self.entries[name].label if self.is_loose and name in self.entries else f"{self.file} [{name}]"

    def sheet(self, name: str, rows: pd.DataFrame, **columns: object) -> Sheet:
        """Rows of a table in our columns, to be checked like any other layer."""
        frame = pd.DataFrame(columns, rows.index)
        cells = {header: pa.array(column, from_pandas=True) for header, column in frame.items()}
        geometry = rows["geometry"].to_numpy(object) if rows["geometry"].notna().any() else None
        crs = self.crs.get(name) or self.crs.get("SUB" if name == "CTMT" else "PONNOT")
        return Sheet(self.label(name), name, cells, rows.index.to_numpy(), ",", geometry, crs)

    def _is_quantity(self, name: str, field: str, cells: pa.Array) -> bool:
        if (name, field) == ("UNCRBT", "POT_NOM"):
            return pa.types.is_floating(cells.type)  # a code in some versions of the model, and kvar in others
        return bool(_QUANTITY.fullmatch(field)) or field == "POT_INST" or (name, field) == ("UNTRMT", "POT_NOM")


def look_up(codes: pd.Series, table: pd.DataFrame, field: str, by: str = "COD_ID") -> pd.Series:
    """The field of the first row of `table` with each code; `None` or NaN without one."""
    found = codes.map(table.dropna(subset=by).drop_duplicates(by).set_index(by)[field])
    return found.astype(object).where(found.notna(), None) if table[field].dtype == object else found


def number(column: pd.Series) -> pd.Series:
    return pd.to_numeric(column, errors="coerce").astype(float)


def positive(column: pd.Series) -> pd.Series:
    """The BDGD writes 0 for "not informed"."""
    return number(column).where(number(column) > 0)


def total_by(values: pd.Series, sites: pd.Series) -> pd.Series:
    """The sum over each site's devices; NaN unless all of them give a value."""
    return values.groupby(sites).sum().mask(values.isna().groupby(sites).any())


def _as_code(cells: pa.Array) -> np.ndarray:
    """A code that was saved from a column of floats, as 49.0, is 49."""
    text = as_text(cells)
    if pc.any(pc.match_substring_regex(text[:1000], r"^\d+[.,]0+$")).as_py():
        text = pc.replace_substring_regex(text, r"^(\d+)[.,]0+$", r"\1")
    return text.to_numpy(zero_copy_only=False)


def _as_numbers(fields: dict[str, pa.Array], separator: str, report: Report) -> dict[str, np.ndarray]:
    """In a text file, a field that does not show its decimal mark takes the one that the others agree on."""
    surveyed = {field: numbers.survey(cells, _NUMBER, None, None) for field, cells in fields.items()}
    shown = {written.mark for written in surveyed.values() if not is_numeric(written.cells)} - {None}
    agreed = shown.pop() if len(shown) == 1 else None
    return {
        field: numbers.finish(written, _NUMBER, field, written.mark or agreed, separator, report)
        for field, written in surveyed.items()
    }
