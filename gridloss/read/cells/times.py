"""From the date and hour columns of a file to instants in the study's time zone, across clock changes."""

import re
from contextlib import suppress
from datetime import tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from gridloss.arrays import take
from gridloss.columns.words import END_STAMPS
from gridloss.findings import Kind
from gridloss.read.cells import dates
from gridloss.read.cells.dates import DAY_S, Stamps, to_times
from gridloss.read.cells.swapped import unswapped
from gridloss.read.formats.sheet import Report
from gridloss.read.names import key, split_zone
from gridloss.settings.source import Options, time_zone

_INTERVALS_A_DAY = {25: 3600, 50: 1800, 100: 900, 150: 600, 300: 300}

WHICH_HOURS = Kind(
    "hours_ambiguous",
    "error",
    "The hours of `{header}` run from {first:g} to {last:g}, so hour 1 may start or end at 01:00. "
    'Set stamp = "end" for hours 1 to 24, or stamp = "start" for 0 to 23.',
    "Las horas de `{header}` van de {first:g} a {last:g}, así que la hora 1 puede empezar o terminar a la 01:00. "
    'Indique stamp = "end" para horas 1 a 24, o stamp = "start" para 0 a 23.',
)
ENDS = Kind(
    "stamps_at_end",
    "note",
    '`{header}` marks the end of each interval, as its name or its hours show. If not, set stamp = "start".',
    '`{header}` marca el fin de cada intervalo, como indican su nombre o sus horas. Si no, indique stamp = "start".',
)
NO_SUCH_HOUR = Kind(
    "hour_beyond_day",
    "error",
    "That day has no hour {value}. If clocks changed on it, set `country` or `period.timezone`.",
    "Ese día no tiene hora {value}. Si ese día cambió la hora, indique `country` o `period.timezone`.",
)
SKIPPED = Kind(
    "time_skipped_by_clocks",
    "warning",
    "{count:,} rows are at a time that clocks skip in {zone}, such as {time}, and were left out. If the meter never "
    'changes its clock, set timezone = "{fixed}" (winter time) or "{summer}" (summer time) for each such file, or '
    'period.timezone = "none" to keep times as written.',
    "{count:,} filas tienen una hora que el cambio de horario salta en {zone}, como {time}, y se omitieron. "
    "Si el medidor "
    'no cambia de hora, indique timezone = "{fixed}" (hora de invierno) o "{summer}" (de verano) en cada archivo '
    'así, o period.timezone = "none" para dejarlas como están.',
)
ZONE_NEEDED = Kind(
    "timezone_needed",
    "error",
    "The times of `{header}` have several offsets from UTC. Set `country` or `period.timezone`.",
    "Las horas de `{header}` tienen varios desfases respecto de UTC. Indique `country` o `period.timezone`.",
)
OFFSET_DROPPED = Kind(
    "offset_ignored",
    "note",
    "The study has no time zone, so the times of `{header}` stand as written, without their offset from UTC. "
    "Set `country` or `period.timezone` to convert them.",
    "El estudio no tiene zona horaria, así que las horas de `{header}` quedan como están, sin su desfase de UTC. "
    "Indique `country` o `period.timezone` para convertirlas.",
)
ZONE_OF_HEADER = Kind(
    "timezone_from_header",
    "repaired",
    "The times of `{header}` were read in {named}, as the file says, and converted to {zone}. "
    'If they are local times, set timezone = "{zone}" for this file.',
    "Las horas de `{header}` se leyeron en {named}, como dice el archivo, y se convirtieron a {zone}. "
    'Si son horas locales, indique timezone = "{zone}" para este archivo.',
)
UTC_AS_LOCAL = Kind(
    "utc_read_as_local",
    "warning",
    "The times of `{header}` are in UTC, and stand as written because the study has no time zone. "
    "Set `country` or `period.timezone` to convert them.",
    "Las horas de `{header}` están en UTC, y quedan como están porque el estudio no tiene zona horaria. "
    "Indique `country` o `period.timezone` para convertirlas.",
)
WHICH_ZONE = Kind(
    "timezone_unclear",
    "error",
    '`{header}` does not name one time zone clearly. Set `timezone` for this file, such as timezone = "UTC-5".',
    '`{header}` no nombra una sola zona horaria. Indique `timezone` para este archivo, como timezone = "UTC-5".',
)


class Clocks(NamedTuple):
    """What times are read with. `keys` tells the meters of a series apart, and is `None` for any other table."""

    options: Options
    zone: str | None
    order: str | None
    keys: list[np.ndarray] | None


def read_times(
    parts: list[pa.Array], header: str, clocks: Clocks, report: Report
) -> tuple[pd.DatetimeIndex, bool, tzinfo | None]:
    """The instants, whether they end their intervals, and the clock that the file keeps.

    `parts` are a date or its numbers, then hour and minute.
    """
    options = clocks.options
    local = _file_zone(header, clocks, report)
    stamps, rest = _date(parts, header, clocks, report)
    clock, numbered = dates.read_clock(rest[0], header, report) if rest else (np.nan_to_num(stamps.clock), False)
    if numbered and len(rest) > 1:
        minutes = dates.whole_numbers(rest[1])
        late = np.nanmin(clock) >= 1 and np.nanmax(clock) >= 24 and np.nanmax(minutes[clock >= 24]) > 0
        clock, numbered = (clock - late) * 3600 + minutes * 60, False
    elif numbered and clocks.keys is None:
        clock, numbered = clock * 3600, False
    at_end = False
    if numbered:
        seconds = _numbered(stamps.day, clock, rest[0], header, local, clocks, report)
    else:
        names = [split_zone(name)[0] for name in (header, header.split(" + ")[-1])]
        shown = not set(map(key, names)).isdisjoint(map(key, END_STAMPS))
        shown |= bool((clock == DAY_S).any() and not (clock == 0).any())
        shown |= bool(np.isin(clock % 300, (240, 299)).all())  # 00:14, 00:59:59
        at_end = clocks.keys is not None and (options.stamp == "end" if options.stamp else shown)
        if at_end and not options.stamp:
            report.add(ENDS, header=header)
        seconds = _instants(stamps.day + clock, stamps.offset, header, local, at_end, clocks, report)
    times = to_times(seconds)
    return (times.tz_localize("UTC").tz_convert(clocks.zone) if clocks.zone else times), at_end, local


def _file_zone(header: str, clocks: Clocks, report: Report) -> tzinfo | None:
    """The clock that the file keeps: the one that the study states, that the header names, or the study's own."""
    named = sorted({zone for name in re.split(r" \+ (?!\d)", header) if (zone := split_zone(name)[1])})
    if clocks.options.timezone or not named:
        return time_zone(clocks.options.timezone or clocks.zone) if clocks.zone else None
    if not clocks.zone:
        report.add(UTC_AS_LOCAL if "UTC" in named else OFFSET_DROPPED, header=header)
        return None
    with suppress(KeyError, ValueError, OSError):
        if len(named) == 1:
            kept = time_zone(named[0])
            report.add(ZONE_OF_HEADER, header=header, named=named[0], zone=clocks.zone)
            return kept
    report.add(WHICH_ZONE, header=header)
    return time_zone(clocks.zone)


def _date(parts: list[pa.Array], header: str, clocks: Clocks, report: Report) -> tuple[Stamps, list[pa.Array]]:
    if len(parts) < 3 or not 1900 <= np.nan_to_num(dates.whole_numbers(parts[0][:100])).max(initial=0) <= 2200:
        stated = clocks.options.date_order is not None
        stamps = dates.read_stamps(parts[0], header, clocks.order, report, stated=stated)
        return stamps._replace(day=unswapped(stamps.day, parts[0], header, report)), parts[1:]
    day = dates.day_seconds(*map(dates.whole_numbers, parts[:3]))
    report.cells(dates.NOT_A_TIME, np.isnan(day), header, parts[2], order="")
    return Stamps(day, *np.full((2, len(day)), np.nan)), parts[3:]


def _numbered(
    day: np.ndarray,
    number: np.ndarray,
    cells: pa.Array,
    header: str,
    local: tzinfo | None,
    clocks: Clocks,
    report: Report,
) -> np.ndarray:
    """The start of each numbered interval. On a day of 23 or 25 hours they count on from midnight."""
    first, last = np.nanmin(number), np.nanmax(number)
    most = next(count for count in _INTERVALS_A_DAY if last <= count)
    step, usual = _INTERVALS_A_DAY[most], DAY_S // _INTERVALS_A_DAY[most]
    if not clocks.options.stamp and first > 0 and last < usual:
        report.add(WHICH_HOURS, header=header, first=first, last=last)
        return np.full(len(day), np.nan)
    from_one = clocks.options.stamp == "end" if clocks.options.stamp else first > 0
    if from_one and not clocks.options.stamp:
        report.add(ENDS, header=header)
    since = (number - from_one) * step
    counted = np.zeros(len(day), bool)
    if local:
        midnight = _localize(day, local, True, "shift_forward")
        length = _localize(day + DAY_S, local, True, "shift_forward") - midnight
        reach = pd.Series(since).groupby(day).transform("max").to_numpy() + step
        counted = (length != DAY_S) & (reach == length)
    beyond = ~counted & (since >= DAY_S) & ~np.isnan(day)
    report.cells(NO_SUCH_HOUR, beyond, header, cells)
    wall = np.where(counted | beyond, np.nan, day + since)
    seconds = _instants(wall, np.full(len(day), np.nan), header, local, False, clocks, report)
    return np.where(counted, midnight + since, seconds) if local else seconds


def _instants(
    wall: np.ndarray,
    offset: np.ndarray,
    header: str,
    local: tzinfo | None,
    at_end: bool,
    clocks: Clocks,
    report: Report,
) -> np.ndarray:
    """Seconds from 1970 in UTC; without a zone, as written."""
    has_offset = ~np.isnan(offset)
    if local is None:
        if has_offset.any():
            report.add(ZONE_NEEDED if np.ptp(offset[has_offset]) else OFFSET_DROPPED, header=header)
        return wall
    if has_offset.all():
        return wall - offset
    naive = np.where(has_offset, np.nan, wall)
    if clocks.keys is None:
        return np.where(has_offset, wall - offset, _localize(naive, local, True, "shift_forward"))
    # The interval that ends as clocks change is stamped by the new clock in some files, and by the old in others.
    readings = [_in_order(naive - nudge, local, clocks.keys) + nudge for nudge in ((0, 1) if at_end else (0,))]
    seconds = min(readings, key=lambda found: np.isnan(found).sum() - len(pd.unique(found)))
    skipped = np.isnan(seconds) & ~np.isnan(naive)
    if skipped.any():
        example = to_times(naive[skipped])[0]
        standard, summer = (f"UTC{(example + pd.Timedelta(days=days)).tz_localize(local):%z}" for days in (-2, 2))
        report.add(
            SKIPPED,
            count=int(skipped.sum()),
            zone=str(local),
            time=f"{example:%Y-%m-%d %H:%M}",
            fixed=standard[:6] + ":" + standard[6:],
            summer=summer[:6] + ":" + summer[6:],
        )
    return np.where(has_offset, wall - offset, seconds)


def _in_order(wall: np.ndarray, local: tzinfo, keys: list[np.ndarray]) -> np.ndarray:
    """Of a meter's two rows at a time that comes twice, the one that the file reaches first is the earlier."""
    early, late = (_localize(wall, local, summer, "NaT") for summer in (True, False))
    twice = np.flatnonzero(early < late)
    if len(twice):
        forwards = np.nansum(np.sign(np.diff(wall))) >= 0
        rows = pd.DataFrame({"wall": wall[twice], **{str(number): key[twice] for number, key in enumerate(keys)}})
        again = twice[rows.duplicated(keep="first" if forwards else "last")]
        early[again] = late[again]
    return early


def _localize(wall: np.ndarray, local: tzinfo, summer: bool, skipped: str) -> np.ndarray:
    places, different = pd.factorize(wall)
    # pandas takes a slow path, one time after another, for a zone that is not given by its name.
    zone = getattr(local, "key", local)
    times = to_times(different).tz_localize(zone, ambiguous=np.full(len(different), summer), nonexistent=skipped)
    return take(np.where(times.isna(), np.nan, times.asi8 // 10**9), places, missing=np.nan)
