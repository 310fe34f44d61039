"""Leaves out of a grid of cells its blank rows, its remarks and the repeats of its header."""

import numpy as np
import pyarrow.compute as pc

from gridloss.arrays import take
from gridloss.findings import Kind
from gridloss.read.formats.header_rows import UNNAMED
from gridloss.read.formats.sheet import Report, Sheet, as_text, holds, is_numeric, matches
from gridloss.text import some_of

NOT_DATA = Kind(
    "rows_skipped",
    "repaired",
    "Rows {rows} are totals, remarks or repeats of the header, and were left out.",
    "Las filas {rows} son totales, comentarios o repeticiones del encabezado, y se omitieron.",
)


def tidy(sheet: Sheet, report: Report) -> Sheet:
    """The sheet without empty rows, unnamed empty columns, and rows that are not data."""
    drop_blank_columns(sheet)
    if not sheet.cells or not len(sheet):
        return sheet.take(np.zeros(0, int))
    # Only a row whose first cell is odd needs a closer look; that keeps a clean file of millions of rows quick.
    name, first = next(iter(sheet.cells.items()))
    if is_numeric(first):
        odd = holds(first.is_null())
    else:
        encoded = as_text(first).dictionary_encode()
        strange = matches(encoded.dictionary, r"#.*|[[:punct:]–—]+") | holds(pc.equal(encoded.dictionary, name.strip()))
        odd = take(strange, encoded.indices.fill_null(-1).to_numpy(), missing=True)
    odd = odd | (np.arange(len(sheet)) >= len(sheet) - 8)
    suspects = np.flatnonzero(odd)
    blank, remark = _not_data(sheet.take(suspects))
    if remark.any():
        report.add(NOT_DATA, rows=some_of(sheet.rows[suspects[remark]]))
    dropped = suspects[blank | remark]
    return sheet.take(np.delete(np.arange(len(sheet)), dropped)) if len(dropped) else sheet


def drop_blank_columns(sheet: Sheet) -> None:
    """Those with no header and no cell."""
    for header in [header for header in sheet.cells if header.strip() == UNNAMED]:
        if as_text(sheet.cells[header]).null_count == len(sheet):
            del sheet.cells[header]


def _not_data(sheet: Sheet) -> tuple[np.ndarray, np.ndarray]:
    texts = {header: as_text(cells) for header, cells in sheet.cells.items()}
    filled = sum(holds(text.is_valid()).astype(int) for text in texts.values())
    leading = pc.coalesce(*list(texts.values())[:3])
    repeated = np.logical_and.reduce([holds(pc.equal(texts[name], name.strip())) for name in list(texts)[:2]])
    alone = (filled == 1) & (len(texts) > 1)
    prose = alone & matches(leading, r"(?s).*[a-z]{3}.*\s.*")
    footer = np.logical_and.accumulate((prose | (filled == 0))[::-1])[::-1] & prose
    # A rule under the header, or a row of dashes for "no unit".
    ruled = np.logical_and.reduce(
        [~holds(pc.match_substring_regex(text, r"[^[:punct:]–— ]")) for text in texts.values()]
    )
    return ruled, repeated | footer | (alone & matches(leading, "#.*"))
