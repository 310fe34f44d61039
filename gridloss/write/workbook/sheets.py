"""A sheet for a table, and a sheet for a matrix."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
from xlsxwriter.worksheet import Worksheet

from gridloss.columns.results import Label, label_of, say
from gridloss.text import Language, Text
from gridloss.write.columns import to_arrow, utc_offsets
from gridloss.write.numbers import as_floats, decimals_for, is_number
from gridloss.write.report.blocks import Matrix
from gridloss.write.report.palette import heat, ink_on
from gridloss.write.workbook.styles import Styles, put

_OFFSET = Text("Offset from UTC", "Desfase con UTC")
_DAY_ZERO = pd.Timestamp("1899-12-30")
_WIDEST = 100


def table_sheet(
    sheet: Worksheet, frame: pd.DataFrame, labels: Mapping[str, Label], styles: Styles, language: Language
) -> list[pa.Array]:
    """Write the header, widths and formats, and return the columns that `add_rows` is to put under them."""
    columns: list[pa.Array] = []
    lines = [1]

    def add(header: str, values: pa.Array, width: int, style: object = None) -> None:
        # The filter's button takes the room of three letters.
        width = min(max(width + 2, *(len(word) + 4 for word in header.split() or [""]), len(header) // 2 + 6), _WIDEST)
        put(sheet, 0, len(columns), header, styles.header)
        sheet.set_column(len(columns), len(columns), width, style)
        lines.append(len(header) // (width - 4) + 1)
        columns.append(values)

    for name, column in frame.items():
        label = label_of(name, labels)
        header = label.header(language)
        if pd.api.types.is_datetime64_any_dtype(column):
            times = pd.DatetimeIndex(column)
            days = pd.Series((times.tz_localize(None) - _DAY_ZERO) / pd.Timedelta(days=1))
            pattern = "dd/mm/yyyy hh:mm" if language == "es" else "yyyy-mm-dd hh:mm"
            add(header, to_arrow(days), 16, styles(num_format=pattern))
            if times.tz is not None:
                # A spreadsheet's times have no zone, and one hour a year comes twice.
                add(_OFFSET(language), pa.array(utc_offsets(times), pa.string()), 6)
            continue
        values = to_arrow(column)
        if pa.types.is_integer(values.type) or pa.types.is_floating(values.type):
            decimals = decimals_for(column, label)
            largest = np.abs(np.nan_to_num(as_floats(column), posinf=0, neginf=0)).max(initial=0)
            width = len(f"-{largest:,.{decimals}f}")
            add(header, values, width, styles.number(decimals, label.thousands))
        elif pa.types.is_boolean(values.type):
            add(header, values, 10)
        else:
            coded = values.cast(pa.string()).dictionary_encode()
            words = [label.value(code, language) for code in coded.dictionary.to_pylist()]
            width = max(map(len, words), default=0)
            add(
                header,
                pa.array(words, pa.string()).take(coded.indices),
                width,
                styles(num_format="@") if width < 255 else None,
            )

    sheet.set_row(0, 15 * max(lines) + 3)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    if columns:
        sheet.autofilter(0, 0, len(frame), len(columns) - 1)
    return columns


def matrix_sheet(sheet: Worksheet, matrix: Matrix, styles: Styles, language: Language) -> None:
    """Laid out and coloured as in the report. A marked cell is in italics, and shows an asterisk after its number."""
    frame, values = matrix.frame, matrix.frame.to_numpy(float)
    marked = np.zeros(values.shape, bool) if matrix.marked is None else np.asarray(matrix.marked, bool)
    colours = heat(values, matrix.centre)
    decimals = decimals_for(values.ravel(), matrix.value)
    digits = "#,##0" + ("." + "0" * decimals if decimals else "")
    top = 3 if matrix.columns_below else 4
    header = top + len(frame) if matrix.columns_below else top - 1
    edge = styles(bold=True, align="center", valign="vcenter", text_wrap=True, bg_color="#E9EEF3")

    put(sheet, 0, 0, say(matrix.title, language), styles.title)
    put(sheet, 1, 0, matrix.value.header(language))
    put(sheet, top - 1, 0, say(matrix.rows, language), styles(bold=True))
    put(sheet, header + (1 if matrix.columns_below else -1), 1, say(matrix.columns, language), styles(bold=True))
    names = [say(name, language) for name in frame.columns]
    for column, name in enumerate(frame.columns):
        put(sheet, header, column + 1, name if is_number(name) else names[column], edge)
    for row, name in enumerate(frame.index):
        put(sheet, top + row, 0, name if is_number(name) else say(name, language), edge)
        for column, value in enumerate(values[row]):
            colour, mark = colours[row, column], bool(marked[row, column])
            pattern = digits + ('"*"' if mark else "_*")
            style = styles(num_format=pattern, italic=mark, bg_color=colour, font_color=ink_on(colour))
            put(sheet, top + row, column + 1, value, style)
    notes = [f"* {say(matrix.mark, language)}" if marked.any() else "", say(matrix.note, language)]
    for line, note in enumerate(filter(None, notes)):
        put(sheet, top + len(frame) + 3 + line, 0, note)
    sheet.set_column(0, 0, min(max([14, *(len(say(name, language)) + 2 for name in [matrix.rows, *frame.index])]), 40))
    sheet.set_column(1, len(names), min(max([11, *(len(name) + 2 for name in names)]), 24))
    sheet.freeze_panes(0 if matrix.columns_below else top, 1)
    sheet.hide_gridlines(2)
