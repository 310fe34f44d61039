"""Holds numbers to their column's range, and converts those that can only be in another unit."""

import numpy as np
import pyarrow as pa

from gridloss.columns.spec import Column
from gridloss.findings import Kind
from gridloss.read.formats.sheet import Report
from gridloss.text import Text, some_of

# In a series, up to this share of impossible readings are the meter's faults; more are a wrong unit or column.
MOST_BAD_READINGS = 0.02

CONVERTED = Kind(
    "unit_converted",
    "repaired",
    "{count:,} values of `{header}` can only be in {unit}, and were converted: {value:g} became {result:g}.",
    "{count:,} valores de `{header}` solo pueden estar en {unit} y se convirtieron: {value:g} pasó a {result:g}.",
)
ZERO_AS_EMPTY = Kind(
    "zero_as_empty",
    "repaired",
    "{count:,} values of `{header}` are 0, which `{name}` cannot be, and count as empty (rows {rows}).",
    "{count:,} valores de `{header}` son 0, lo que `{name}` no admite, y se toman como vacíos (filas {rows}).",
)
OUT_OF_RANGE = Kind(
    "value_out_of_range",
    "error",
    '`{name}` must be {allowed}, not {value}. Correct it, or give its unit with units = {{ {name} = "..." }}.',
    '`{name}` debe ser {allowed}, no {value}. Corríjalo o indique su unidad con units = {{ {name} = "..." }}.',
)
BAD_READING = Kind(
    "reading_impossible",
    "warning",
    "`{name}` must be {allowed}, not {value}. The reading counts as missing.",
    "`{name}` debe ser {allowed}, no {value}. La lectura se toma como faltante.",
)


def within_range(
    values: np.ndarray, column: Column, header: str, cells: pa.Array, report: Report, *, series: bool = False
) -> np.ndarray:
    wrong = _outside(values, column)
    if not wrong.any():
        return values
    values = values.copy()
    if other := column.other_unit:
        fits = wrong & (np.abs(values) >= other.low) & (np.abs(values) <= other.high)
        # One 95 among thousands of readings near 1 is a fault, not a change of unit.
        if fits.any() and not (series and fits.mean() <= MOST_BAD_READINGS):
            first = values[fits][0]
            values[fits] = np.round(values[fits] * other.factor, 12)
            report.add(
                CONVERTED, count=int(fits.sum()), header=header, unit=other.name, value=first, result=values[fits][0]
            )
    zero = wrong & (values == 0) & (not column.required)
    if zero.any():
        report.add(
            ZERO_AS_EMPTY, count=int(zero.sum()), header=header, name=column.name, rows=some_of(report.rows[zero])
        )
        values[zero] = np.nan
    wrong = _outside(values, column)
    kind = BAD_READING if series and wrong.mean() <= MOST_BAD_READINGS else OUT_OF_RANGE
    report.cells(kind, wrong, header, cells, name=column.name, allowed=allowed(column))
    values[wrong] = np.nan
    return values


def allowed(column: Column) -> Text:
    if column.low is not None and column.high is not None:
        span = Text("from {low:g} to {high:g} {unit}", "de {low:g} a {high:g} {unit}")
    elif column.low is not None:
        span = Text("at least {low:g} {unit}", "al menos {low:g} {unit}")
    else:
        span = (
            Text("at most {high:g} {unit}", "como máximo {high:g} {unit}") if column.high is not None else Text("", "")
        )
    span = span.fill(low=column.low, high=column.high, unit=column.unit)
    whole = Text("a whole number ", "un número entero ") if column.whole else Text("", "")
    return Text((whole.en + span.en).strip(), (whole.es + span.es).strip())


def _outside(values: np.ndarray, column: Column) -> np.ndarray:
    wrong = np.abs(values - np.round(values)) > 1e-9 if column.whole else np.zeros(len(values), bool)
    if column.low is not None:
        wrong |= values < column.low
    if column.high is not None:
        wrong |= values > column.high
    return wrong
