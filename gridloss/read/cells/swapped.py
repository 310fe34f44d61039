"""Dates whose day and month a spreadsheet exchanged.

Excel set to month first opens "05/01/2025" as 1 May. It can make no date of "13/01/2025", and leaves that as text. So
only days 1 to 12 are wrong, and the rows jump from month to month where they should follow one another.
"""

import numpy as np
import pyarrow as pa

from gridloss.arrays import take
from gridloss.findings import Kind
from gridloss.read.cells.dates import DAY_S, day_seconds, to_times
from gridloss.read.formats.sheet import Report, distinct, matches

_FEWEST_READINGS_A_DAY = 20

SWAPPED_BACK = Kind(
    "dates_swapped",
    "warning",
    "In `{header}`, a spreadsheet exchanged day and month on days 1 to 12, as the order of the rows shows. "
    "{count:,} rows were put right: row {row} says {written} and was read as {meant}. "
    "To be sure, use the original export, without saving it from Excel.",
    "En `{header}`, una planilla intercambió día y mes en los días 1 a 12, como muestra el orden de las filas. "
    "Se corrigieron {count:,} filas: la fila {row} dice {written} y se leyó como {meant}. "
    "Para estar seguro, use la exportación original, sin guardarla desde Excel.",
)
PERHAPS_SWAPPED = Kind(
    "dates_perhaps_swapped",
    "warning",
    "In `{header}`, a spreadsheet may have exchanged day and month on days 1 to 12. {count:,} such rows stand as "
    "written: row {row} says {written}, and may mean {meant}. Use the original export, without saving it from Excel.",
    "En `{header}`, una planilla pudo intercambiar día y mes en los días 1 a 12. {count:,} filas así quedan como "
    "están: la fila {row} dice {written}, y puede ser {meant}. Use la exportación original, sin guardarla desde Excel.",
    grave=True,
)


def unswapped(day: np.ndarray, cells: pa.Array, header: str, report: Report) -> np.ndarray:
    """The days (seconds from 1970), put right where the order of the rows proves the exchange."""
    dated = np.flatnonzero(~np.isnan(day))
    # One row of each run of equal days is enough, and is far fewer.
    firsts = dated[np.diff(day[dated], prepend=np.nan) != 0]
    written = day[firsts]
    dates = to_times(written)
    is_early = np.asarray(dates.day <= 12)
    meant = np.where(is_early, day_seconds(*map(np.asarray, (dates.year, dates.day, dates.month))), written)
    if (meant == written).all() or _gaps(written) < _gaps(meant):
        return day
    is_in_order = _jumps(meant) * 2 < _jumps(written)
    if is_early.all():
        # The first of each month would read as twelve days in a row, so this needs whole days of readings.
        is_whole_days = len(dated) >= _FEWEST_READINGS_A_DAY * len(firsts)
        kind = PERHAPS_SWAPPED if is_in_order and is_whole_days and not (dates.day == 1).all() else None
    elif is_in_order:
        kind = SWAPPED_BACK
    else:
        kind = PERHAPS_SWAPPED if _only_late_days_are_text(cells.take(firsts), is_early) else None
    if kind is None:
        return day
    corrected = day.copy()
    corrected[dated] = meant[np.searchsorted(firsts, dated, side="right") - 1]
    changed = dated[corrected[dated] != day[dated]]
    example = to_times(np.array([day[changed[0]], corrected[changed[0]]])).strftime("%Y-%m-%d")
    row = str(report.rows[changed[0]])
    report.add(kind, header=header, count=len(changed), row=row, written=example[0], meant=example[1])
    return corrected if kind is SWAPPED_BACK else day


def _jumps(days: np.ndarray) -> int:
    """How often a row is not on the day beside that of the row above."""
    return int((np.abs(np.diff(days)) > DAY_S).sum())


def _gaps(days: np.ndarray) -> int:
    return _jumps(np.unique(days))


def _only_late_days_are_text(cells: pa.Array, is_early: np.ndarray) -> bool:
    texts, places = distinct(cells)
    is_text = take(matches(texts, r"\d\d?[-/.]\d\d?[-/.]\d.*"), places, missing=False)
    return bool((is_text != is_early).all())
