"""A table as CSV: UTF-8, commas, decimal points and full precision, whatever the study's language."""

import csv
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from gridloss.read.formats.escaping import escaped
from gridloss.write.columns import iso_times, to_arrow


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    names = escaped(pa.array([str(name) for name in frame.columns], pa.string())).to_pylist()
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(names)
    arrays = [_written(column) for _, column in frame.items()]
    # Arrow quotes all text or none.
    quoting = "needed" if any(map(_needs_quotes, arrays)) else "none"
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style=quoting, batch_size=16_384)
    with path.open("ab") as file:
        pyarrow.csv.write_csv(pa.table(arrays, names=names), file, options)


def _written(column: pd.Series) -> pa.Array:
    if pd.api.types.is_datetime64_any_dtype(column):
        return iso_times(column)
    array = to_arrow(column)
    if pa.types.is_string(array.type):
        return escaped(array)
    return pc.if_else(array, "True", "False") if pa.types.is_boolean(array.type) else array


def _needs_quotes(array: pa.Array) -> bool:
    return pa.types.is_string(array.type) and bool(pc.any(pc.match_substring_regex(array.unique(), '[",\r\n]')).as_py())
