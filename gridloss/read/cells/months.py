"""Reads a column of months, however they are written."""

from dataclasses import replace

import pyarrow as pa

from gridloss.columns.spec import InputTable
from gridloss.findings import Findings
from gridloss.read.cells.dates import month_and_year
from gridloss.read.formats.sheet import Report, Sheet, as_text
from gridloss.read.tables.headers import match_headers
from gridloss.settings.source import Options


def month_numbers(sheet: Sheet, table: InputTable, options: Options) -> Sheet:
    """The sheet with months such as "mar-24" or "2024-03" as a month and a year."""
    matched = match_headers(sheet, table, options, Report(Findings(), "", ""))
    if "month" not in matched:
        return sheet
    header = matched["month"].headers[0]
    encoded = as_text(sheet.cells[header]).dictionary_encode()
    texts = encoded.dictionary.to_pylist()
    dated = [month_and_year(text) for text in texts]
    months = [str(found[0]) if found else text for found, text in zip(dated, texts, strict=True)]
    cells = sheet.cells | {header: pa.array(months, pa.string()).take(encoded.indices)}
    if "year" in table.by_name and "year" not in matched and any(found and found[1] for found in dated):
        cells["year"] = pa.array([found and found[1] for found in dated], pa.int64()).take(encoded.indices)
    return replace(sheet, cells=cells)
