"""Repeats, gaps, stuck values and spikes in a series: what is found, and what is done about each."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.findings import Findings, Kind
from gridloss.read.series.steps import Readings, run_starts
from gridloss.text import Text

STUCK_HOURS = 12
_RETURNS = 3  # to a plant's highest output, for that to be its full power
SPIKE_RATIO = 3
# More contradictions than this are several meters under one name, not a meter's faults.
MOST_CONFLICTS = 0.2

REPEATED = Kind(
    "series_repeats",
    "repaired",
    "{count:,} readings repeat another with the same values, the first at {time}. Each counts once.",
    "{count:,} lecturas repiten otra con los mismos valores, la primera el {time}. Cada una cuenta una vez.",
)
CONFLICTING = Kind(
    "series_conflicts",
    "warning",
    "{count:,} times have two or more different readings, the first at {time}, and count as missing. "
    "Remove the wrong rows; if clocks changed then, set `country` or `period.timezone`.",
    "{count:,} instantes tienen dos o más lecturas distintas, el primero el {time}, y se toman como faltantes. "
    "Quite las filas erróneas; si entonces cambió la hora, indique `country` o `period.timezone`.",
)
MIXED = Kind(
    "series_mixed",
    "error",
    "{count:,} times have two or more different readings, the first at {time}. If the file holds several meters, "
    "or the hour in a column of its own, name that column in `columns`.",
    "{count:,} instantes tienen dos o más lecturas distintas, el primero el {time}. Si el archivo trae varios "
    "medidores, o la hora en otra columna, indique esa columna en `columns`.",
)
GAPS = Kind(
    "series_gaps",
    "warning",
    "{count:,} intervals of {minutes} minutes have no reading, the first at {time}. "
    "They stay missing: none is filled in here.",
    "{count:,} intervalos de {minutes} minutos no tienen lectura, el primero el {time}. "
    "Quedan faltantes: aquí no se rellenan.",
)
PARTIAL = Kind(
    "series_partial",
    "repaired",
    "{count:,} intervals of {minutes} minutes lack up to half of their readings, the first at {time}, and "
    "take the mean of the rest.",
    "A {count:,} intervalos de {minutes} minutos les falta hasta la mitad de sus lecturas, el primero el {time}, y "
    "toman el promedio del resto.",
)
STUCK = Kind(
    "series_stuck",
    "warning",
    "{count:,} readings stay at one value for {hours} hours or more, the first at {time} ({value:g}). {policy}",
    "{count:,} lecturas se mantienen en un valor por {hours} horas o más, la primera el {time} ({value:g}). {policy}",
)
SPIKES = Kind(
    "series_spikes",
    "warning",
    "{count:,} readings are over {ratio} times the meter's usual highest, the first at {time} ({value:g}). {policy}",
    "{count:,} lecturas superan {ratio} veces el máximo habitual del medidor, la primera el {time} ({value:g}). "
    "{policy}",
)
_POLICIES = {
    False: Text(
        'They are kept: correct them, or set suspect = "drop" for this file.',
        'Se conservan: corríjalas o indique suspect = "drop" para este archivo.',
    ),
    True: Text("They count as missing.", "Se toman como faltantes."),
}


@dataclass
class Log:
    """Records one finding for each meter that has any of the rows."""

    findings: Findings
    layer: str
    names: list[str]
    written: Callable[[int], str]

    def rows(
        self, kind: Kind, readings: Readings, rows: np.ndarray, sizes: np.ndarray | None = None, **values: object
    ) -> None:
        meters, first = np.unique(readings.meter[rows], return_index=True)
        if len(rows):
            counts = np.add.reduceat(np.ones(len(rows), int) if sizes is None else sizes, first)
            times = [self.written(start) for start in readings.start[rows[first]]]
            each = {
                name: value[rows[first]] if isinstance(value, np.ndarray) else value for name, value in values.items()
            }
            seconds = readings.step[rows] if sizes is None else readings.step[rows] * sizes
            hours = np.add.reduceat(seconds, first) / 3600
            names = [self.names[meter] for meter in meters]
            self.findings.add_each(kind, self.layer, names, count=counts, time=times, during=hours, **each)


def without_repeats(readings: Readings, log: Log) -> Readings:
    """One row for each meter and time. Rows that hold different columns, as from two files, are joined."""
    first = run_starts(readings.meter, readings.start)
    if len(first) == len(readings.start):
        return readings
    single = readings.take(first)
    differ, repeated = np.zeros(len(first), bool), np.zeros(len(first), bool)
    for name, column in readings.values.items():
        low, single.values[name] = np.fmin.reduceat(column, first), np.fmax.reduceat(column, first)
        differ |= single.values[name] - low > 1e-9 * np.abs(low)
        repeated |= np.add.reduceat((~np.isnan(column)).astype(int), first) > 1
    log.rows(REPEATED, single, np.flatnonzero(repeated & ~differ))
    many = differ.mean() > MOST_CONFLICTS and differ.sum() > 2
    log.rows(MIXED if many else CONFLICTING, single, np.flatnonzero(differ))
    return single.take(np.flatnonzero(~differ))


def without_suspects(readings: Readings, level: np.ndarray, log: Log, *, drop: bool, zero_is_stuck: bool) -> Readings:
    """Report the stuck values and spikes of `level`, and leave their rows out if the study says so."""
    first = run_starts(readings.meter, level)
    lasting = np.add.reduceat(readings.step, first) >= STUCK_HOURS * 3600
    if not zero_is_stuck:
        lasting &= ~_is_full_power(readings.meter[first], level[first], lasting)
    stuck = np.repeat(lasting & ((level[first] != 0) | zero_is_stuck), np.diff(first, append=len(level)))
    spike, size = np.zeros(len(level), bool), np.abs(level)
    for block in readings.blocks():
        running = size[block][size[block] > 0]
        if len(running) >= 20:
            usual = np.quantile(running, 0.95, method="lower")
            spike[block] = size[block] > SPIKE_RATIO * usual
    log.rows(STUCK, readings, np.flatnonzero(stuck), hours=STUCK_HOURS, value=level, policy=_POLICIES[drop])
    log.rows(SPIKES, readings, np.flatnonzero(spike), ratio=SPIKE_RATIO, value=level, policy=_POLICIES[drop])
    return readings.take(np.flatnonzero(~stuck & ~spike)) if drop else readings


def _is_full_power(meter: np.ndarray, level: np.ndarray, lasting: np.ndarray) -> np.ndarray:
    """By run of one value. A plant comes back to its highest output time and again, which a frozen meter does not."""
    at_highest = lasting & (level == pd.Series(level).groupby(meter).transform("max").to_numpy())
    return at_highest & (np.bincount(meter, at_highest)[meter] >= _RETURNS)


def report_gaps(readings: Readings, share: np.ndarray, target: int, log: Log) -> None:
    log.rows(PARTIAL, readings, np.flatnonzero(share < 1), minutes=target // 60)
    missing = np.where(np.diff(readings.meter) == 0, np.diff(readings.start) // target - 1, 0)
    before = np.flatnonzero(missing > 0)
    log.rows(GAPS, readings._replace(start=readings.start + target), before, missing[before], minutes=target // 60)
