"""Reads Parquet, and the geometry of GeoParquet."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyproj
import shapely

from gridloss.read.formats.files import read_bytes, reading
from gridloss.read.formats.frame import cells_of
from gridloss.read.formats.grid import tidy
from gridloss.read.formats.header_rows import find_header
from gridloss.read.formats.limits import check_limit
from gridloss.read.formats.sheet import Report, Sheet

if TYPE_CHECKING:
    from pyarrow.parquet import ParquetFile

# What pandas calls a level of its index that has no name.
_NAMELESS_INDEX = re.compile(r"__index_level_\d+__")


def read_parquet(path: Path, member: str, name: str, report: Report) -> Sheet:
    with _opened(path, member) as file:
        about = file.metadata
        check_limit("rows", about.num_rows)
        check_limit("cells", about.num_rows * about.num_columns)
        unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        check_limit("table_bytes", unpacked)
        table = file.read()
        sheet = decoded(_sheet(table, report.file, name, 0))
        geo = json.loads((table.schema.metadata or {}).get(b"geo", "{}"))
        if "primary_column" not in geo:
            return tidy(sheet, report)
        drawn = geo["primary_column"]
        # GeoParquet's default is longitude and latitude, and null is an unknown CRS.
        crs = geo["columns"][drawn].get("crs", "EPSG:4326")
        sheet.crs = crs and pyproj.CRS.from_user_input(crs).to_string()
        sheet.geometry = shapely.from_wkb(table[drawn].to_numpy(), on_invalid="fix")
    return sheet


def parquet_batches(path: Path, member: str, name: str, report: Report, cells: int) -> Iterator[Sheet]:
    """The file's rows, about that many cells at a time."""
    with _opened(path, member) as file:
        check_limit("layer_bytes", file.metadata.num_rows * file.metadata.num_columns)
        done = 0
        for batch in file.iter_batches(max(cells // max(file.metadata.num_columns, 1), 100), use_threads=False):
            yield _sheet(pa.Table.from_batches([batch]), report.file, name, done)
            done += len(batch)


def decoded(sheet: Sheet) -> Sheet:
    """The sheet with every cell written out, where a column holds each different one once."""
    coded = {header: cells for header, cells in sheet.cells.items() if pa.types.is_dictionary(cells.type)}
    return replace(sheet, cells=sheet.cells | {header: cells.dictionary_decode() for header, cells in coded.items()})


@contextmanager
def _opened(path: Path, member: str) -> Iterator["ParquetFile"]:
    from pyarrow.parquet import ParquetFile

    errors = (pa.ArrowException, ValueError, KeyError, TypeError, OverflowError, shapely.errors.GEOSException)
    with reading(*errors, pyproj.exceptions.CRSError):
        source = pa.BufferReader(read_bytes(path, member)) if member else path.open("rb")
        with source:
            yield ParquetFile(source, pre_buffer=False)


def _sheet(table: pa.Table, file: str, name: str, rows_before: int) -> Sheet:
    """pandas writes its index last. Here it comes first, unless it only numbers the rows."""
    index, others = [], []
    for header, column in zip(table.column_names, table.columns, strict=True):
        kind = column.type
        if pa.types.is_nested(kind) or pa.types.is_binary(kind) or pa.types.is_large_binary(kind):
            continue
        if not _NAMELESS_INDEX.fullmatch(header):
            others.append((header, column))
        elif not pa.types.is_integer(kind):
            index.append(("", column))
    columns = [*index, *others]
    _, headers = find_header([[header for header, _ in columns]])
    cells = {header: _cells(column.combine_chunks()) for header, (_, column) in zip(headers, columns, strict=False)}
    return Sheet(file, name, cells, np.arange(len(table)) + rows_before + 1)


def _cells(column: pa.Array) -> pa.Array:
    """Numbers stay numbers, and all else becomes the text that a DataFrame's cells do."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    kind = column.type
    if pa.types.is_float64(kind):
        values = column.to_numpy(zero_copy_only=False)
        return pa.array(values, from_pandas=True) if np.isnan(values).any() else column
    if pa.types.is_integer(kind):
        return column
    if pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_null(kind):
        column.validate(full=True)
        return column.cast(pa.string())
    encoded = column.dictionary_encode()
    different = cells_of(encoded.dictionary.to_pandas())
    if pa.types.is_timestamp(kind):
        return pa.DictionaryArray.from_arrays(encoded.indices, different)
    return different.take(encoded.indices)
