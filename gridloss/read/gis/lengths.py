"""Each line's length in metres: the one stated, in its unit, judged against the drawing."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from gridloss.findings import Findings, Kind
from gridloss.read.formats.sheet import Sheet, distinct
from gridloss.read.gis.projection import FileGeometry
from gridloss.read.names import unit_named
from gridloss.read.tables.headers import find_header_of
from gridloss.settings.source import Options
from gridloss.text import Text, some_of

# The stated lengths of a layer may add up to this many times more or less than its drawing before they are refused.
MOST_LENGTH_RATIO = 20
USUAL_LENGTH_RATIO = 1.5
# Fewer lines than this may be a sketch, and are never refused.
_LEAST_TO_REFUSE = 10
# Sag and slack leave a length within this ratio of its drawing, in the right unit.
_SAME_UNIT = 1.25
_UNITS_M = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344, "kft": 304.8, "cm": 0.01, "mm": 0.001}
# One line's length is odd beyond both of these.
_ODD_RATIO = 2
_ODD_M = 100
_MOST_NAMED = 20

LENGTH_UNIT = Kind(
    "length_wrong_unit",
    "error",
    "Its lengths add up to {stated:,.6g} m, and its drawing to {drawn:,.0f} m. Give their unit, as "
    'units = {{ length_m = "km" }}, or use the drawing with columns = {{ length_m = "" }}.',
    "Sus longitudes suman {stated:,.6g} m, y su dibujo {drawn:,.0f} m. Indique su unidad, como "
    'units = {{ length_m = "km" }}, o use el dibujo con columns = {{ length_m = "" }}.',
)
LENGTH_DIFFERS = Kind("length_differs", "warning", LENGTH_UNIT.en, LENGTH_UNIT.es)
UNIT_DOUBTFUL = Kind("length_unit_doubtful", "warning", LENGTH_UNIT.en, LENGTH_UNIT.es, grave=True)
CONVERTED = Kind(
    "length_converted",
    "repaired",
    "{count:,} values of `{header}` agree with the drawing only in {unit}, and were read so ({ids}).",
    "{count:,} valores de `{header}` solo concuerdan con el dibujo en {unit}, y se leyeron así ({ids}).",
)
UNIT_ASSUMED = Kind(
    "unit_assumed",
    "warning",
    "`{header}` names no unit, and no drawing shows it, so it was read in m. Confirm or change it with "
    'units = {{ length_m = "m" }}.',
    "`{header}` no indica unidad ni hay un dibujo que la muestre, así que se leyó en m. Confírmela o cámbiela con "
    'units = {{ length_m = "m" }}.',
)
ODD = Kind(
    "length_not_as_drawn",
    "warning",
    "It states {stated:,.6g} m and is drawn {drawn:,.0f} m long{others}. The stated length is used. Correct it or the "
    "drawing, or empty its cell to use the drawing's.",
    "Declara {stated:,.6g} m y su dibujo mide {drawn:,.0f} m{others}. Se usa la longitud declarada. Corríjala o "
    "corrija el dibujo, o vacíe su celda para usar la del dibujo.",
)
VERY_ODD = Kind("length_far_from_drawn", "warning", ODD.en, ODD.es, grave=True)
_OTHERS = Text(
    ", and {count:,} more lines differ likewise ({ids})", ", y otras {count:,} líneas también difieren ({ids})"
)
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


def in_metres(lines: pd.DataFrame, drawing: FileGeometry) -> tuple[np.ndarray, np.ndarray]:
    """For one file, each line's stated length or else its drawing's; and the drawing's, NaN if it is no guide."""
    report = drawing.report
    drawn = shapely.length(lines["geometry"].to_numpy())
    stated = _by_drawing(lines, _by_unit_column(lines, drawing), drawn, drawing)
    zero = (stated == 0) & (drawn > 1)
    if zero.any():
        report.add(LENGTH_ZERO, count=int(zero.sum()), ids=some_of(lines["id"][zero]))
    lengths = np.where(np.isnan(stated) | zero, drawn, stated)
    both = (stated > 0) & (drawn > 0)
    ratio = stated[both] / drawn[both]
    times = _times(np.median(ratio)) if both.any() else 1
    totals = {"stated": stated[both].sum(), "drawn": drawn[both].sum()}
    if times <= USUAL_LENGTH_RATIO:
        if times > _SAME_UNIT and both.sum() >= _LEAST_TO_REFUSE:
            report.add(LENGTH_DIFFERS, ids=some_of(lines["id"][both]), **totals)
        return lengths, drawn
    # A wrong unit is one ratio throughout; a diagram that is not to scale has many.
    is_one_ratio = np.mean(_times(ratio / np.median(ratio)) < _SAME_UNIT) > 0.5
    if times > MOST_LENGTH_RATIO and both.sum() >= _LEAST_TO_REFUSE:
        kind = LENGTH_UNIT
    elif is_one_ratio:
        kind = UNIT_DOUBTFUL
    else:
        kind = LENGTH_DIFFERS
    report.add(kind, ids=some_of(lines["id"][both]), **totals)
    return lengths, np.full(len(lines), np.nan)


def report_odd_lengths(lines: pd.DataFrame, drawn_m: pd.Series, findings: Findings) -> None:
    """Name the lines whose length is far from their drawing's. It is grave if it moves their feeder's by a tenth."""
    stated_m = lines["length_m"]
    error_m = (stated_m - drawn_m).abs()
    is_odd = (error_m > _ODD_M) & (drawn_m > 1) & (np.maximum(stated_m / drawn_m, drawn_m / stated_m) > _ODD_RATIO)
    if not is_odd.any():
        return
    sizes = pd.DataFrame({"error": error_m.where(is_odd, 0), "length": np.fmin(stated_m, drawn_m)})
    totals = sizes.groupby([lines["feeder"], lines["level"]], dropna=False).transform("sum")
    is_grave = totals["error"] > 0.1 * totals["length"]
    table = pd.DataFrame({"id": lines["id"], "stated": stated_m, "drawn": drawn_m, "error": error_m})
    for kind, marked in ((VERY_ODD, is_odd & is_grave), (ODD, is_odd & ~is_grave)):
        odd = table[marked].sort_values("error", ascending=False)
        if len(odd) <= _MOST_NAMED:
            findings.add_each(kind, "lines", odd["id"], stated=odd["stated"], drawn=odd["drawn"], others="")
            continue
        worst, ids = odd.iloc[0], some_of(odd["id"].iloc[1:])
        others = _OTHERS.fill(count=len(odd) - 1, ids=ids)
        findings.add(kind, "lines", worst["id"], stated=worst["stated"], drawn=worst["drawn"], others=others, ids=ids)


def _by_drawing(lines: pd.DataFrame, stated: np.ndarray, drawn: np.ndarray, drawing: FileGeometry) -> np.ndarray:
    """Lengths that name no unit take the one that their drawing shows: the file's, or for single rows m or km."""
    header = drawing.matched.get("length_m")
    bare = (stated > 0) & lines["length_unit"].isna().to_numpy()
    if header is None or header.unit is not None or not bare.any():
        return stated
    judged = bare & (drawn > 0)
    if not judged.any():
        drawing.report.add(UNIT_ASSUMED, header=header.label)
        return stated
    ratio = np.full(len(stated), np.nan)
    ratio[judged] = drawn[judged] / stated[judged]
    fits = {unit: _times(ratio / metres) < _SAME_UNIT for unit, metres in _UNITS_M.items()}
    commonest = max(fits, key=lambda unit: fits[unit].sum())
    either = fits["m"] | fits["km"]
    if (fits[commonest] | either).sum() <= judged.sum() / 2:
        return stated
    units = np.where(bare, commonest, "m").astype(object)
    units[fits["m"]] = "m"
    units[fits["km"]] = "km"
    for unit in sorted(set(units) - {"m"}):
        rows = units == unit
        stated[rows] *= _UNITS_M[unit]
        drawing.report.add(
            CONVERTED, count=int(rows.sum()), header=header.label, unit=unit, ids=some_of(lines["id"][rows])
        )
    return stated


def _times(ratio: Any) -> Any:
    """How many times larger or smaller."""
    return np.maximum(ratio, 1 / ratio)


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
