"""The files of load research beside its tables: a database for each domain, and the crews' forms."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from gridloss.analyses.sample.method.schedule import is_visited
from gridloss.analyses.sample.report.forms import write_forms
from gridloss.analyses.sample.results import TABLES
from gridloss.columns.results import ResultTable
from gridloss.output import StudyOutput
from gridloss.write.names import safe_names
from gridloss.write.report.section import File
from gridloss.write.tables import write_csv


def files(result: StudyOutput) -> Iterator[File]:
    # A frame may have millions of rows, which take far longer to write as a sheet.
    yield from domain_files(result, "sample.xlsx", TABLES, ["strata", "sample"], as_csv=["frame", "frame_clean"])
    sample = result.tables["sample"]
    substitutes = sample.dropna(subset="replaces").drop_duplicates("replaces").set_index("replaces")
    visits = sample[is_visited(sample)]
    visits = visits.assign(substitute=visits["id"].map(substitutes["id"] + " (" + substitutes["code"] + ")"))
    for month, own in visits.groupby("month"):
        yield f"forms/month_{month:02}.html", partial(write_forms, result, own)
    yield "forms/blank.html", partial(write_forms, result, pd.DataFrame({"id": [None]}))


def domain_files(
    result: StudyOutput,
    workbook: str,
    described: Mapping[str, ResultTable],
    sheets: Sequence[str],
    as_csv: Sequence[str] = (),
) -> Iterator[File]:
    """For each category, its rows of those tables (annex A1.3 and C.2). One too large for a sheet is a CSV file."""
    # Imported here, since the workbook imports every analysis's report.
    from gridloss.write.workbook import fits_a_sheet, write_sheets

    categories = {name for table in (*sheets, *as_csv) for name in result.tables[table]["category"].unique()}
    for category, folder in safe_names(sorted(categories)).items():
        own = {name: _rows_of(result.tables[name], category) for name in sheets}
        fitting = {name: rows for name, rows in own.items() if fits_a_sheet(rows)}
        yield f"domains/{folder}/{workbook}", partial(write_sheets, fitting, described, result.study.language)
        for name in (*as_csv, *(name for name in sheets if name not in fitting)):
            yield f"domains/{folder}/{name}.csv", partial(_write_rows, result.tables[name], category)


def _rows_of(table: pd.DataFrame, category: str) -> pd.DataFrame:
    return table[table["category"] == category]


def _write_rows(table: pd.DataFrame, category: str, path: Path) -> None:
    write_csv(_rows_of(table, category), path)
