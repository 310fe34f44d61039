"""Each line's length in metres: the one stated, in its unit, judged against the drawing."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from gridloss.findings import Kind
from gridloss.read.formats.sheet import Sheet, distinct
from gridloss.read.gis.projection import FileGeometry
from gridloss.read.names import unit_named
from gridloss.read.tables.headers import find_header_of
from gridloss.settings.source import Options
from gridloss.text import some_of

# The stated lengths of a layer may add up to this many times more or less than its drawing before they are refused.
MOST_LENGTH_RATIO = 20
USUAL_LENGTH_RATIO = 1.5

LENGTH_UNIT = Kind(
    "length_wrong_unit",
    "error",
    "Its lengths add up to {stated:,.6g} m, and its drawing to {drawn:,.0f} m. Give their unit, as "
    'units = {{ length_m = "km" }}, or use the drawing with columns = {{ length_m = "" }}.',
    "Sus longitudes suman {stated:,.6g} m, y su dibujo {drawn:,.0f} m. Indique su unidad, como "
    'units = {{ length_m = "km" }}, o use el dibujo con columns = {{ length_m = "" }}.',
)
LENGTH_DIFFERS = Kind("length_differs", "warning", LENGTH_UNIT.en, LENGTH_UNIT.es)
LENGTH_ZERO = Kind(
    "length_zero",
    "repaired",
    "{count:,} lines have a length of 0 but are drawn longer, and take the drawing's ({ids}).",
    "{count:,} líneas tienen longitud 0 pero su dibujo es más largo, y toman la del dibujo ({ids}).",
)
UNIT_UNKNOWN = Kind(
    "length_unit_unknown",
    "error",
    "{unit!r} in `{header}` is not a unit of length (rows {rows}). Use m, km, ft, kft or mi, or say what it means: "
    'codes = {{ length_unit = {{ "{unit}" = "km" }} }}.',
    "{unit!r} en `{header}` no es una unidad de longitud (filas {rows}). Use m, km, ft, kft o mi, o indique qué "
    'significa: codes = {{ length_unit = {{ "{unit}" = "km" }} }}.',
)
TWO_UNITS = Kind(
    "length_unit_conflict",
    "error",
    "`{header}` is read in one unit, and `{units}` gives {unit!r} (rows {rows}). Remove the unit from that header or "
    'from `units`, or ignore the column with columns = {{ length_unit = "" }}.',
    "`{header}` se lee en una unidad, y `{units}` indica {unit!r} (filas {rows}). Quite la unidad de ese encabezado o "
    'de `units`, o ignore la columna con columns = {{ length_unit = "" }}.',
)


def with_unit_column(sheet: Sheet, options: Options) -> Options:
    """A header that only says "unit" is the length's if its cells are units of length: it may be a business unit."""
    header = find_header_of(sheet.cells, ("unit", "units", "unidad", "unidades", "unidade", "unid", "um"))
    if header is None or "length_unit" in options.columns:
        return options
    if not any(map(_metres_in, distinct(sheet.cells[header])[0].drop_null().to_pylist()[:100])):
        return options
    return options.model_copy(update={"columns": {**options.columns, "length_unit": header}})


def in_metres(lines: pd.DataFrame, drawing: FileGeometry) -> np.ndarray:
    """Each line's stated length, or else its drawing's."""
    report = replace(drawing.report, rows=drawing.rows)
    stated = _by_unit_column(lines, drawing)
    drawn = shapely.length(drawing.shapes)
    both = (stated > 0) & (drawn > 0)
    if both.sum() >= 10:
        ratio = np.median(stated[both] / drawn[both])
        if max(ratio, 1 / ratio) > USUAL_LENGTH_RATIO:
            kind = LENGTH_UNIT if max(ratio, 1 / ratio) > MOST_LENGTH_RATIO else LENGTH_DIFFERS
            report.add(kind, stated=stated[both].sum(), drawn=drawn[both].sum())
    zero = (stated == 0) & (drawn > 1)
    if zero.any():
        report.add(LENGTH_ZERO, count=int(zero.sum()), ids=some_of(lines["id"][zero].dropna()))
    return np.where(np.isnan(stated) | zero, drawn, stated)


def _by_unit_column(lines: pd.DataFrame, drawing: FileGeometry) -> np.ndarray:
    stated = lines["length_m"].to_numpy(copy=True)
    length = drawing.matched.get("length_m")
    if length is None:
        return stated
    units = drawing.matched["length_unit"].label if "length_unit" in drawing.matched else "length_unit"
    for unit, rows in lines.groupby("length_unit").indices.items():
        metres = _metres_in(str(unit))
        values = {"unit": unit, "rows": some_of(drawing.rows[rows])}
        if metres is None:
            drawing.report.add(UNIT_UNKNOWN, header=units, **values)
        elif length.unit is None:
            stated[rows] *= metres
        elif length.unit.size != metres:
            drawing.report.add(TWO_UNITS, header=length.label, units=units, **values)
    return stated


def _metres_in(name: str) -> float | None:
    unit = unit_named(name)
    return unit.size if unit and unit.quantity == "length" else None
