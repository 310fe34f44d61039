"""Leaves out the rows that a study's `skip` names, such as planned lines."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridloss.findings import Kind
from gridloss.read.formats.sheet import Refusal, Report, Sheet, as_text, holds
from gridloss.read.tables.headers import find_header_of
from gridloss.read.tables.hints import nearest_header
from gridloss.settings.source import Options
from gridloss.text import some_of

NO_SUCH_HEADER = Kind(
    "skip_column_missing",
    "error",
    "`skip` names the column {header!r}, which the file does not have. The nearest is {nearest!r}. It has: {headers}.",
    "`skip` nombra la columna {header!r}, que el archivo no tiene. La más parecida es {nearest!r}. Tiene: {headers}.",
)
SKIPPED = Kind(
    "rows_skipped_as_asked",
    "note",
    "{count:,} of {total:,} rows have {value!r} in `{header}`, and were left out as `skip` asks.",
    "{count:,} de {total:,} filas tienen {value!r} en `{header}`, y se omitieron como pide `skip`.",
)
NONE_SKIPPED = Kind(
    "skip_matches_nothing",
    "warning",
    "No row has {value!r} in `{header}`, so `skip` left none out for it. The column holds: {present}.",
    "Ninguna fila tiene {value!r} en `{header}`, así que `skip` no omitió ninguna por ello. Contiene: {present}.",
)


def without_skipped(sheet: Sheet, options: Options, report: Report, rows_unseen: int = 0) -> Sheet:
    """`rows_unseen` counts the rows of the file that are not in the sheet, none of which is to be skipped."""
    skipped = np.zeros(len(sheet), bool)
    for written, values in options.skip.items():
        header = written if written in sheet.cells else find_header_of(sheet.cells, [written])
        if header is None:
            nearest = nearest_header(written, sheet.cells)
            raise Refusal(NO_SUCH_HEADER, header=written, nearest=nearest, headers=some_of(sheet.cells, 40))
        text = as_text(sheet.cells[header]).fill_null("")
        for value in map(str, values if isinstance(values, tuple) else (values,)):
            found = holds(pc.equal(pc.utf8_lower(text), pa.scalar(value.strip().lower())))
            if found.any():
                report.add(SKIPPED, count=int(found.sum()), total=len(sheet) + rows_unseen, value=value, header=header)
            else:
                report.add(NONE_SKIPPED, value=value, header=header, present=some_of(text.unique()[:50].to_pylist()))
            skipped |= found
    return sheet.take(np.flatnonzero(~skipped)) if skipped.any() else sheet
