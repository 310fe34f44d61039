"""Repeats, gaps, stuck values and spikes in a series: what is found, and what is done about each."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridloss.findings import Findings, Kind
from gridloss.read.series.steps import Meter, Readings, by_name, name_of, run_starts, to_times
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


class Log:
    """Gathers what is found in each group of meters, to record one finding for each meter and kind at the end."""

    def __init__(self) -> None:
        self.times = 0
        self.conflicts = 0
        self._found: dict[Kind, list[pd.DataFrame]] = {}
        self._shared: dict[Kind, dict[str, object]] = {}

    def rows(
        self, kind: Kind, readings: Readings, rows: np.ndarray, sizes: np.ndarray | None = None, **values: object
    ) -> None:
        """A value that is an array has an item for each of the readings."""
        found = self._found.setdefault(kind, [])
        if not len(rows):
            return
        meters, first = np.unique(readings.meter[rows], return_index=True)
        sizes = np.ones(len(rows), int) if sizes is None else sizes
        each = {name: value[rows[first]] for name, value in values.items() if isinstance(value, np.ndarray)}
        self._shared[kind] = {name: value for name, value in values.items() if name not in each}
        each["count"] = np.add.reduceat(sizes, first)
        each["during"] = np.add.reduceat(readings.step[rows] * sizes, first) / 3600
        each["time"] = readings.start[rows[first]]
        found.append(pd.DataFrame(each, meters))

    def record(self, findings: Findings, layer: str, meters: Sequence[Meter], timezone: str | None) -> None:
        is_mixed = self.conflicts > max(MOST_CONFLICTS * self.times, 2)
        for kind, found in self._found.items():
            if not found:
                continue
            table = pd.concat(found)
            table = table.loc[sorted(table.index, key=lambda number: by_name(meters[number]))]
            each = {name: column.to_numpy() for name, column in table.items()}
            each["time"] = to_times(each["time"], timezone).tz_localize(None).strftime("%Y-%m-%d %H:%M")
            names = [name_of(meters[number]) for number in table.index]
            told = MIXED if kind is CONFLICTING and is_mixed else kind
            findings.add_each(told, layer, names, **each, **self._shared[kind])


def without_repeats(readings: Readings, log: Log) -> Readings:
    """One row for each meter and time. Rows that hold different columns, as from two files, are joined."""
    first = run_starts(readings.meter, readings.start)
    log.times += len(first)
    if len(first) == len(readings.start):
        return readings
    single = readings.take(first)
    differ, repeated = np.zeros(len(first), bool), np.zeros(len(first), bool)
    for name, column in readings.values.items():
        low, single.values[name] = np.fmin.reduceat(column, first), np.fmax.reduceat(column, first)
        differ |= single.values[name] - low > 1e-9 * np.abs(low)
        repeated |= np.add.reduceat((~np.isnan(column)).astype(int), first) > 1
    log.rows(REPEATED, single, np.flatnonzero(repeated & ~differ))
    log.conflicts += int(differ.sum())
    log.rows(CONFLICTING, single, np.flatnonzero(differ))
    return single.take(np.flatnonzero(~differ))


def without_suspects(readings: Readings, level: np.ndarray, log: Log, *, drop: bool, zero_is_stuck: bool) -> Readings:
    """Report the stuck values and spikes of `level`, and leave their rows out if the study says so."""
    stuck = _is_stuck(readings, level, zero_is_stuck)
    spike, size = np.zeros(len(level), bool), np.abs(level)
    for block in readings.blocks():
        running = size[block][size[block] > 0]
        if len(running) >= 20:
            percentile = int(0.95 * (len(running) - 1))
            running.partition(percentile)
            spike[block] = size[block] > SPIKE_RATIO * running[percentile]
    log.rows(STUCK, readings, np.flatnonzero(stuck), hours=STUCK_HOURS, value=level, policy=_POLICIES[drop])
    log.rows(SPIKES, readings, np.flatnonzero(spike), ratio=SPIKE_RATIO, value=level, policy=_POLICIES[drop])
    return readings.take(np.flatnonzero(~stuck & ~spike)) if drop else readings


def _is_stuck(readings: Readings, level: np.ndarray, zero_is_stuck: bool) -> np.ndarray:
    """Whether each reading is in a long run of one value. No step is longer than an hour, so a run has repeats."""
    repeats = (level[1:] == level[:-1]) & (readings.meter[1:] == readings.meter[:-1])
    edges = np.flatnonzero(np.diff(repeats, prepend=False, append=False))
    first, end = edges[::2], edges[1::2] + 1
    elapsed = np.concatenate([[0], np.cumsum(readings.step)])
    lasting = (elapsed[end] - elapsed[first] >= STUCK_HOURS * 3600) & ((level[first] != 0) | zero_is_stuck)
    first, end = first[lasting], end[lasting]
    if len(first) and not zero_is_stuck:
        is_frozen = ~_is_full_power(readings.meter, level, first)
        first, end = first[is_frozen], end[is_frozen]
    stuck = np.zeros(len(level), bool)
    for start, stop in zip(first, end, strict=True):
        stuck[start:stop] = True
    return stuck


def _is_full_power(meter: np.ndarray, level: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """By run's first row. A plant comes back to its highest output time and again, which a frozen meter does not."""
    starts = run_starts(meter)
    own = np.searchsorted(starts, runs, "right") - 1
    at_highest = level[runs] == np.maximum.reduceat(level, starts)[own]
    return at_highest & (np.bincount(own, at_highest)[own] >= _RETURNS)


def report_gaps(readings: Readings, share: np.ndarray, target: int, log: Log) -> None:
    log.rows(PARTIAL, readings, np.flatnonzero(share < 1), minutes=target // 60)
    apart = np.diff(readings.start)
    before = np.flatnonzero((apart >= 2 * target) & (readings.meter[1:] == readings.meter[:-1]))
    gaps = readings.take(before)
    gaps = gaps._replace(start=gaps.start + target)
    log.rows(GAPS, gaps, np.arange(len(before)), apart[before] // target - 1, minutes=target // 60)
