"""A caller's DataFrame as the cells of a file, so that it goes through the checks of one."""

import json
import re
from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pyarrow import feather

from gridloss.read.formats.files import reading
from gridloss.read.formats.grid import tidy
from gridloss.read.formats.header_rows import find_header
from gridloss.read.formats.sheet import STORED_NUMBER, Report, Sheet, as_text

# Ends the name of a stored frame, which findings show as they show a file's.
MARK = " (DataFrame)"
_INT32_MAX = 2**31 - 1


def is_stored_frame(path: Path) -> bool:
    return path.name.endswith(MARK)


def sheet_of(frame: pd.DataFrame, label: str) -> Sheet:
    """The frame's cells, after those of its index if that holds data. The frame is not changed."""
    drawn = getattr(frame, "active_geometry_name", None)
    columns = [*_index_columns(frame), *((name, cells) for name, cells in frame.items() if name != drawn)]
    _, headers = find_header([[_header(name) for name, _ in columns]])
    cells = {header: cells_of(column) for header, (_, column) in zip(headers, columns, strict=False)}
    sheet = Sheet(label, "", cells, _row_numbers(frame.index))
    if drawn is not None:
        sheet.geometry = np.asarray(frame.geometry.array, object)
        sheet.crs = frame.crs and frame.crs.to_wkt()
    return sheet


def store_frame(frame: pd.DataFrame, path: Path) -> None:
    """Keep the frame as it is now, in Arrow's format, which keeps every type."""
    sheet = sheet_of(frame, path.name)
    about = {"headers": list(sheet.cells), "crs": sheet.crs}
    columns = {str(number): cells for number, cells in enumerate(sheet.cells.values())}
    columns["row"] = sheet.rows
    if sheet.geometry is not None:
        columns["geometry"] = pa.array(shapely.to_wkb(sheet.geometry), pa.large_binary())
    feather.write_feather(pa.table(columns, metadata={"about": json.dumps(about)}), path)


def read_frame(path: Path, report: Report) -> Sheet:
    sheet = _stored_sheet(path)
    return tidy(sheet, report) if sheet.geometry is None else sheet


def frame_rows(path: Path) -> list[list[str]]:
    return bare_rows(_stored_sheet(path))


def bare_rows(sheet: Sheet) -> list[list[str]]:
    """The bare cells. pandas' own numbering of the columns, from 0, is no header."""
    cells = sheet.cells
    body = zip(*(as_text(column).fill_null("").to_pylist() for column in cells.values()), strict=True)
    is_numbered = list(cells) == [str(number) for number in range(len(cells))]
    rows = body if is_numbered else [list(cells), *body]
    return [list(row) for row in rows]


def _stored_sheet(path: Path) -> Sheet:
    with reading(pa.ArrowException):
        table = feather.read_table(path, memory_map=False)
    about = json.loads(table.schema.metadata[b"about"])
    cells = {header: table[number].combine_chunks() for number, header in enumerate(about["headers"])}
    sheet = Sheet(path.name, path.name.removesuffix(MARK), cells, table["row"].to_numpy(), crs=about["crs"])
    if "geometry" in table.column_names:
        sheet.geometry = shapely.from_wkb(table["geometry"].to_numpy(), on_invalid="fix")
    return sheet


def _index_columns(frame: pd.DataFrame) -> list[tuple[Any, pd.Series]]:
    """The levels of the index, but for those that only number the rows or repeat a column."""
    columns = []
    for number, name in enumerate(frame.index.names):
        level = frame.index.get_level_values(number)
        if name is None and isinstance(level, pd.PeriodIndex) and level.freqstr == "M":
            name = "month"
        if name is None:
            is_data = not pd.api.types.is_numeric_dtype(level) and len(level) > 0
        else:
            is_data = name not in frame.columns
        if is_data:
            columns.append((name, level.to_series()))
    return columns


def _row_numbers(index: pd.Index) -> np.ndarray:
    """The labels that pandas prints, if each names one row. Otherwise the positions, as for `iloc`."""
    are_numbers = pd.api.types.is_integer_dtype(index) and index.name is None and not index.hasnans
    if are_numbers and index.is_unique and 0 <= index.min() <= index.max() <= _INT32_MAX:
        return index.to_numpy(np.int64)
    return np.arange(len(index))


def _header(name: Any) -> str:
    """Several levels are joined as the two rows of a sheet's header are."""
    levels = name if isinstance(name, tuple) else (name,)
    written = (_written(level).removeprefix(STORED_NUMBER) for level in levels if not pd.isna(level))
    # pandas makes this name up for a column that has none in its file.
    parts = [part for part in written if part and not re.fullmatch(r"Unnamed: \d+(_level_\d+)?", part)]
    return " ".join([*parts[:1], *(f"({part})" for part in parts[1:])])


def cells_of(column: pd.Series) -> pa.Array:
    """Numbers stay numbers, and all else becomes text that has one reading."""
    if isinstance(column.dtype, pd.CategoricalDtype | pd.SparseDtype):
        column = column.astype(object)
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind in ("floating", "mixed-integer-float", "decimal"):
        if getattr(column.dtype, "itemsize", 8) < 8:
            column = column.astype("string")  # 13.8, not 13.800000190734863
        return pa.array(column.astype("Float64").to_numpy(float, na_value=np.nan), from_pandas=True)
    if kind == "integer" and column.dtype != object:
        return pa.array(column, from_pandas=True)
    if kind == "string":
        return pa.array(column.to_numpy(object, na_value=None), pa.string())
    if column.dtype == object:
        column = column.map(_written, na_action="ignore")
    places, different = pd.factorize(column)
    # Times are written as pandas writes them in a file: with their offset, and with no hour if none has one.
    texts = different.astype(str) if isinstance(different, pd.DatetimeIndex) else different.map(_written)
    return pa.array(list(texts), pa.string()).take(pa.array(places, mask=places < 0))


def _written(cell: Any) -> str:
    if isinstance(cell, float | np.floating | Decimal):
        return STORED_NUMBER + str(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
