"""Reads measurements into one row for each meter and step."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from gridloss.columns.spec import Column, InputTable
from gridloss.findings import Findings, Kind
from gridloss.read.formats.sheet import Report, Sheet
from gridloss.read.registers import is_register
from gridloss.read.series import quality
from gridloss.read.series.steps import Readings, find_steps, is_irregular, to_step
from gridloss.read.tables.conform import Conformed, conform, empty_frame
from gridloss.read.tables.coverage import missing_groups, report_missing
from gridloss.read.tables.headers import quantity_of
from gridloss.read.tables.reader import read_parts
from gridloss.settings.source import Options, Source
from gridloss.text import some_of

Meter = tuple[str | None, ...]

WRONG_STEP = Kind(
    "series_step",
    "error",
    "Its readings are {minutes:g} minutes apart, which cannot give intervals of {target} minutes. "
    "Export them at that step or a divisor of it; if the hour is in another column, name both in `columns`.",
    "Sus lecturas están cada {minutes:g} minutos, lo que no permite intervalos de {target} minutos. "
    "Expórtelas con ese paso o un divisor; si la hora está en otra columna, indique ambas en `columns`.",
)
LOOKS_LIKE_ENDS = Kind(
    "stamps_look_like_ends",
    "warning",
    "Its times run from {first} to {last}, as if they marked the end of each interval, and were read as starts. "
    'Set stamp = "end" or stamp = "start" for this file.',
    "Sus horas van de {first} a {last}, como si marcaran el fin de cada intervalo, y se leyeron como inicios. "
    'Indique stamp = "end" o stamp = "start" para este archivo.',
)
OFF_THE_CLOCK = Kind(
    "series_off_step",
    "repaired",
    "{count:,} readings do not start on a multiple of their step, the first at {time}. "
    "Each counts in the interval that holds most of it.",
    "{count:,} lecturas no empiezan en un múltiplo de su paso, la primera el {time}. "
    "Cada una cuenta en el intervalo que más la contiene.",
)
REGISTER = Kind(
    "series_cumulative",
    "error",
    "`{header}` keeps rising, like a meter's register. Export the energy of each interval instead.",
    "`{header}` siempre sube, como el registro acumulado de un medidor. Exporte la energía de cada intervalo.",
)
POWER_LIKE_REGISTER = replace(REGISTER, severity="warning", grave=True)
NAMED_BY_FILE = Kind(
    "meter_named_by_file",
    "note",
    "With no column `{name}`, each file or sheet gives its own name to its readings: {names}. "
    'Change that with values = {{ {name} = "..." }}.',
    "Sin columna `{name}`, cada archivo u hoja da su nombre a sus lecturas: {names}. "
    'Cámbielo con values = {{ {name} = "..." }}.',
)
NO_READINGS = Kind(
    "series_empty",
    "error",
    "It has no reading that can be used. Export it again, or take it out of the study.",
    "No tiene ninguna lectura utilizable. Expórtelo de nuevo o quítelo del estudio.",
)
UNSIGNED = Kind(
    "current_unsigned",
    "warning",
    "It gives a current that is never negative, so every hour is taken to flow from the substation. "
    "If the feeder ever exports, give p_kw, or make the current negative in those hours.",
    "Trae una corriente que nunca es negativa, así que se supone flujo desde la subestación en todas las horas. "
    "Si el alimentador llega a exportar, indique p_kw o ponga la corriente negativa en esas horas.",
)
IRREGULAR = Kind(
    "series_irregular",
    "warning",
    "Its readings come at no fixed step, so each holds until the next, for at most {target} minutes. "
    "Means at a fixed step are more exact.",
    "Sus lecturas no tienen un paso fijo, así que cada una rige hasta la siguiente, por {target} minutos como máximo. "
    "Los promedios con paso fijo son más exactos.",
)
NO_METER = Kind(
    "meter_missing",
    "error",
    "{count:,} rows do not say which `{name}` they belong to (rows {rows}). Fill it in on every row.",
    "{count:,} filas no indican a qué `{name}` pertenecen (filas {rows}). Complételo en todas las filas.",
)


@dataclass
class _Part:
    """One file's readings. `meters` gives the keys behind their meter numbers."""

    name: str
    meters: list[Meter]
    readings: Readings


def read_series(
    source: Source, table: InputTable, findings: Findings, *, timezone: str | None = None, step_minutes: int = 60
) -> pd.DataFrame:
    """The series in long form, sorted by meter and time, with a row for each step that has a reading.

    `time` is the start of the step. Energy columns are summed to it, and the others averaged.
    """
    target = step_minutes * 60
    keys = [column.name for column in table.columns if column.type == "text"]
    parts, given = [], set[str]()
    for part, sheet, options, report in read_parts(source, table, findings, timezone, series=True):
        report.rows = sheet.rows
        given |= {*part.matched, *options.values}
        parts.append(_Part(sheet.name, *_readings(part, sheet, table, keys, target, options, report)))
    for group in missing_groups(table, given | {"time", *keys}) if given - {"time", *keys} else ():
        used = [header for match in part.matched.values() for header in match.headers]
        report_missing(group, sheet, table, used, report)
    parts = [part for part in parts if len(part.readings.start)]
    if not parts:
        return _nothing(table, timezone, findings)
    _name_by_file(parts, table, keys, findings)
    meters, readings = _joined(parts)

    def written(start: int) -> str:
        return f"{_times(np.array([start]), timezone)[0]:%Y-%m-%d %H:%M}"

    log = quality.Log(findings, table.name, [" ".join(filter(None, meter)) for meter in meters], written)
    readings = quality.without_repeats(readings, log)
    readings = readings.take(np.flatnonzero(~np.isnan(_level(readings, table))))
    summed = {name for name in readings.values if quantity_of(table[name]).endswith("energy")}
    # A customer's own peaks and idle weeks are normal, and a campaign validates them by its own rules.
    if "p_kw" in table.by_name and len(readings.start):
        drop = any(options.suspect == "drop" for options in source.parts())
        readings = quality.without_suspects(
            readings, _level(readings, table), log, drop=drop, zero_is_stuck="feeder" in keys
        )
    if not len(readings.start):
        return _nothing(table, timezone, findings)
    offset = _times(readings.start[:1], timezone)[0].utcoffset()
    origin = -int(offset.total_seconds()) if offset else 0
    log.rows(
        OFF_THE_CLOCK,
        readings,
        np.flatnonzero(((readings.start - origin) % readings.step > 0) & (readings.step >= 300)),
    )
    readings, share = to_step(readings, target, summed, origin)
    kept = np.flatnonzero(~np.isnan(_level(readings, table)))
    if not len(kept):
        return _nothing(table, timezone, findings)
    readings = readings.take(kept)
    quality.report_gaps(readings, share[kept], target, log)
    columns = {
        name: np.array([meter[place] for meter in meters], object)[readings.meter] for place, name in enumerate(keys)
    }
    columns |= readings.values | {"time": _times(readings.start, timezone)}
    return pd.DataFrame({name: columns.get(name, np.nan) for name in table.names}, copy=False)


def _nothing(table: InputTable, timezone: str | None, findings: Findings) -> pd.DataFrame:
    if not any(finding.severity == "error" and finding.layer == table.name for finding in findings):
        findings.add(NO_READINGS, table.name)
    return empty_frame(table, timezone)


def _readings(
    part: Conformed, sheet: Sheet, table: InputTable, keys: list[str], target: int, options: Options, report: Report
) -> tuple[list[Meter], Readings]:
    """A file's readings with their steps, each stamped at its start, and powers in place of energies."""
    frame = part.frame
    meters, numbers = _meters(frame, keys)
    if len(meters) > 1 and (None,) * len(keys) in meters:
        nameless = numbers == meters.index((None,) * len(keys))
        report.add(NO_METER, count=int(nameless.sum()), name=keys[0], rows=some_of(report.rows[nameless]))
    given = [column.name for column in table.columns if column.type == "number" and frame[column.name].notna().any()]
    time = pd.DatetimeIndex(frame["time"])
    # Loggers stamp a second early or late.
    seconds = time.asi8 // 10**9
    if np.isin(seconds[:5000][time[:5000].notna()] % 60, (*range(6), *range(55, 60))).all():
        seconds = (seconds + 30) // 60 * 60

    def in_order(values: dict[str, np.ndarray]) -> Readings:
        rows = Readings(numbers, seconds, np.zeros(len(frame), np.int64), values)
        return (rows.take(np.flatnonzero(time.notna())) if time.hasnans else rows).in_order()

    readings = in_order({name: frame[name].to_numpy() for name in given})
    energies = [name for name in given if name in part.energies or quantity_of(table[name]).endswith("energy")]
    names = [" ".join(filter(None, meter)) for meter in meters]
    for active in [name for name in ("p_kw", "kwh", "kw") if name in part.matched][:1]:
        _report_registers(in_order(_terms(part, sheet, active, options)), names, active in energies, report)
    for block in readings.blocks():
        name = names[readings.meter[block.start]]
        readings.step[block], shortest = find_steps(readings.start[block], target, at_end=part.at_end)
        usual = int(np.median(readings.step[block]))
        if shortest > target and block.stop - block.start > 3:
            report.add(WRONG_STEP, name, minutes=shortest / 60, target=target // 60)
        elif (readings.step[block] != usual).any() and is_irregular(np.diff(readings.start[block])):
            report.add(WRONG_STEP if energies else IRREGULAR, name, minutes=usual / 60, target=target // 60)
        elif target % usual and (energies or usual * 2 > target):
            report.add(WRONG_STEP, name, minutes=usual / 60, target=target // 60)
    if len(readings.start) > 20 and not part.at_end and not options.stamp:
        written = time.tz_convert(part.clock) if part.clock else time
        first, last = written.min(), written.max()
        if first.hour * 3600 + first.minute * 60 == readings.step[0] and (last.hour, last.minute) == (0, 0):
            report.add(LOOKS_LIKE_ENDS, first=f"{first:%Y-%m-%d %H:%M}", last=f"{last:%Y-%m-%d %H:%M}")
    if "i_a" in given and "p_kw" not in given and not (frame["i_a"] < 0).any():
        report.add(UNSIGNED)
    for name in set(part.energies) & set(given):
        readings.values[name] = readings.values[name] * (3600 / readings.step)
    return meters, readings._replace(start=readings.start - readings.step) if part.at_end else readings


def _terms(part: Conformed, sheet: Sheet, name: str, options: Options) -> dict[str, np.ndarray]:
    """A column by its header, or each term of "A - B" alone: the difference of two registers goes up and down."""
    match = part.matched[name]
    if not match.minus:
        return {match.label: part.frame[name].to_numpy()}
    columns = {f"term_{place}": header for place, header in enumerate(match.headers)}
    terms = InputTable("", "", tuple(Column(term, "number", "") for term in columns))
    frame = conform(sheet, terms, Options(columns=columns, decimal=options.decimal), Report(Findings(), "", "")).frame
    return {header: frame[term].to_numpy() for term, header in columns.items()}


def _report_registers(readings: Readings, names: list[str], is_energy: bool, report: Report) -> None:
    for block in readings.blocks():
        for header, values in readings.values.items():
            if is_register(values[block], surely_energy=is_energy):
                kind = REGISTER if is_energy else POWER_LIKE_REGISTER
                report.add(kind, names[readings.meter[block.start]], header=header)
                break


def _meters(frame: pd.DataFrame, keys: list[str]) -> tuple[list[Meter], np.ndarray]:
    combined, names = np.zeros(len(frame), np.int64), []
    for key in keys:
        codes, different = pd.factorize(frame[key].to_numpy())
        combined = combined * (len(different) + 1) + codes + 1
        names.append([None, *different])
    numbers, present = pd.factorize(combined)
    places = np.unravel_index(present, [len(listed) for listed in names])
    return [
        tuple(listed[place] for listed, place in zip(names, row, strict=True)) for row in zip(*places, strict=True)
    ], numbers


def _name_by_file(parts: list[_Part], table: InputTable, keys: list[str], findings: Findings) -> None:
    """Files without a column for the meter are one meter each, unless they follow one another and it needs no name."""
    nameless = [part for part in parts if not any(map(any, part.meters))]
    if not nameless:
        return
    spans = sorted(
        (part.readings.start.min(), part.readings.start.max(), tuple(part.readings.values)) for part in nameless
    )
    overlap = any(
        later[0] < (earlier[0] + earlier[1]) / 2 and later[2] == earlier[2] for earlier, later in pairwise(spans)
    )
    if overlap or len(nameless) < len(parts) or any(group[0] in keys for group in missing_groups(table, set())):
        for part in nameless:
            part.meters = [(part.name, *[None] * (len(keys) - 1))]
        findings.add(NAMED_BY_FILE, table.name, name=keys[0], names=some_of(part.name for part in nameless))


def _joined(parts: list[_Part]) -> tuple[list[Meter], Readings]:
    meters = sorted(
        {meter for part in parts for meter in part.meters}, key=lambda meter: [(name is None, name) for name in meter]
    )
    number = {meter: place for place, meter in enumerate(meters)}
    files = [part.readings for part in parts]
    readings = Readings(
        np.concatenate([np.array([number[meter] for meter in part.meters])[part.readings.meter] for part in parts]),
        np.concatenate([file.start for file in files]),
        np.concatenate([file.step for file in files]),
        {
            name: np.concatenate([file.values.get(name, np.full(len(file.start), np.nan)) for file in files])
            for name in dict.fromkeys(name for file in files for name in file.values)
        },
    )
    return meters, readings.in_order()


def _level(readings: Readings, table: InputTable) -> np.ndarray:
    """The value without which a row is a gap: the active power or energy, or else the current."""
    level = np.full(len(readings.start), np.nan)
    for name in (name for group in missing_groups(table, set()) for name in group if name in readings.values):
        level = np.where(np.isnan(level), readings.values[name], level)
    return level


def _times(seconds: np.ndarray, timezone: str | None) -> pd.DatetimeIndex:
    times = pd.DatetimeIndex((seconds * 10**9).astype("datetime64[ns]"))
    return times.tz_localize("UTC").tz_convert(timezone) if timezone else times
