"""Reads a column of months, however they are written."""

import re
from dataclasses import replace
from datetime import date, timedelta

import pyarrow as pa

from gridloss.columns.spec import InputTable
from gridloss.findings import Findings
from gridloss.read.cells.dates import month_and_year
from gridloss.read.formats.sheet import Report, Sheet, as_text
from gridloss.read.tables.headers import match_headers
from gridloss.settings.source import Options

_EXCEL_DAY_ZERO = date(1899, 12, 30)


def read_month(text: str) -> tuple[int, int | None] | None:
    """The month and its year, also from "032024", "03/24", "2024M03", "ene-feb 2024" or Excel's number of a day."""
    if month_first := re.fullmatch(r"(0?[1-9]|1[0-2])(20[1-4]\d)", text):
        return int(month_first[1]), int(month_first[2])
    if re.fullmatch(r"[45]\d{4}", text):
        day = _EXCEL_DAY_ZERO + timedelta(int(text))
        return day.month, day.year
    # A year of two digits shows itself by being over 12.
    text = re.sub(r"^(0[1-9]|1[0-2])[-/]?([23][1-9]|30)$", r"20\2-\1", text)
    text = re.sub(r"^([23][1-9]|30)[-/]?(0[1-9]|1[0-2])$", r"20\1-\2", text)
    text = re.sub(r"^(20\d\d)[mM]?(\d\d)(\d\d)?$", r"\1-\2", text)
    # A bill of two months stands in the second.
    found = month_and_year(text) or month_and_year(re.sub(r"^[^\W\d_]+\.?\s*[-/]\s*(?=[^\W\d_])", "", text))
    return found if found and 1 <= found[0] <= 12 else None


def month_numbers(sheet: Sheet, table: InputTable, options: Options) -> Sheet:
    """The sheet with months such as "mar-24" or "2024-03" as a month and a year."""
    matched = match_headers(sheet, table, options, Report(Findings(), "", ""))
    if "month" not in matched:
        return sheet
    header = matched["month"].headers[0]
    encoded = as_text(sheet.cells[header]).dictionary_encode()
    texts = encoded.dictionary.to_pylist()
    dated = [read_month(text) for text in texts]
    months = [str(found[0]) if found else text for found, text in zip(dated, texts, strict=True)]
    cells = sheet.cells | {header: pa.array(months, pa.string()).take(encoded.indices)}
    if "year" in table.by_name and "year" not in matched and any(found and found[1] for found in dated):
        cells["year"] = pa.array([found and found[1] for found in dated], pa.int64()).take(encoded.indices)
    return replace(sheet, cells=cells)
