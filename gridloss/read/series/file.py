"""One file's readings: whose they are, what step they have, and whether they are a register's."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from gridloss.columns.spec import Column, InputTable
from gridloss.findings import Findings, Kind
from gridloss.read.formats.sheet import Report, Sheet
from gridloss.read.registers import is_register
from gridloss.read.series.steps import Meter, Readings, find_steps, is_irregular, name_of
from gridloss.read.tables.conform import Conformed, conform
from gridloss.read.tables.headers import quantity_of
from gridloss.settings.source import Options
from gridloss.text import some_of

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
REGISTER = Kind(
    "series_cumulative",
    "error",
    "`{header}` keeps rising, like a meter's register. Export the energy of each interval instead.",
    "`{header}` siempre sube, como el registro acumulado de un medidor. Exporte la energía de cada intervalo.",
)
POWER_LIKE_REGISTER = replace(REGISTER, severity="warning", grave=True)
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


def keys_of(table: InputTable) -> list[str]:
    """The columns that name a meter."""
    return [column.name for column in table.columns if column.type in ("text", "choice")]


class SeriesFile:
    """By row of the `sheet`: `numbers`, a place in `meters`; `seconds`, from 1970; and whether it `is_timed`."""

    def __init__(self, part: Conformed, sheet: Sheet, options: Options, report: Report, table: InputTable) -> None:
        self.part = part
        self.sheet = sheet
        self.options = options
        self.report = replace(report, rows=sheet.rows)
        frame, keys = part.frame, keys_of(table)
        self.meters, self.numbers = _meters(frame, keys)
        if len(self.meters) > 1 and (None,) * len(keys) in self.meters:
            nameless = self.numbers == self.meters.index((None,) * len(keys))
            report.add(NO_METER, count=int(nameless.sum()), name=keys[0], rows=some_of(sheet.rows[nameless]))
        numbers = [column.name for column in table.columns if column.type == "number"]
        self.given = [name for name in numbers if frame[name].notna().any()]
        self._energies = [
            name for name in self.given if name in part.energies or quantity_of(table[name]).endswith("energy")
        ]
        self._time = pd.DatetimeIndex(frame["time"])
        self.is_timed = self._time.notna()
        self.seconds = self._time.asi8 // 10**9
        # Loggers stamp a second early or late.
        if np.isin(self.seconds[:5000][self.is_timed[:5000]] % 60, (*range(6), *range(55, 60))).all():
            self.seconds = (self.seconds + 30) // 60 * 60
        self._has_first_meter_passed = False

    def rows(self) -> Readings:
        """All the sheet's rows as they stand, with no step yet."""
        values = self.values({name: self.part.frame[name].to_numpy() for name in self.given}, self.sheet)
        return Readings(self.numbers, self.seconds, np.zeros(len(self.seconds), np.int64), values)

    def readings(self, target: int) -> Readings:
        return self.with_steps(self.rows().where(self.is_timed), target)

    def values(self, numbers: Mapping[str, np.ndarray], sheet: Sheet) -> dict[str, np.ndarray]:
        """The columns that the file gives, and each term of an active "A - B": their difference is no register."""
        values = {name: numbers[name] for name in self.given}
        if columns := self._terms():
            terms = InputTable("", "", tuple(Column(term, "number", "") for term in columns))
            stated = Options(columns=columns, decimal=self.options.decimal)
            frame = conform(sheet, terms, stated, Report(Findings(), "", "")).frame
            values |= {term: frame[term].to_numpy() for term in columns}
        return values

    def with_steps(self, rows: Readings, target: int) -> Readings:
        """All the rows of some meters, in order, each stamped at its start, and with powers in place of energies."""
        part, readings = self.part, rows.in_order()
        self._report_registers(readings)
        for block in readings.blocks():
            readings.step[block] = self._steps(readings.meter[block.start], readings.start[block], target)
        if not self._has_first_meter_passed:
            self._has_first_meter_passed = True
            self._report_doubts(readings)
        values = {name: readings.values[name] for name in self.given}
        for name in set(part.energies) & set(self.given):
            values[name] = values[name] * (3600 / readings.step)
        start = readings.start - readings.step if part.at_end else readings.start
        return Readings(readings.meter, start, readings.step, values)

    def _active(self) -> str | None:
        return next((name for name in ("p_kw", "kwh", "kw") if name in self.part.matched), None)

    def _terms(self) -> dict[str, str]:
        match = self.part.matched.get(self._active() or "")
        return {f"term_{place}": header for place, header in enumerate(match.headers)} if match and match.minus else {}

    def _report_registers(self, readings: Readings) -> None:
        active = self._active()
        headers = self._terms() or ({active: self.part.matched[active].label} if active in self.given else {})
        is_energy = active in self._energies
        for block in readings.blocks():
            for column, header in headers.items():
                if is_register(readings.values[str(column)][block], surely_energy=is_energy):
                    name = name_of(self.meters[readings.meter[block.start]])
                    self.report.add(REGISTER if is_energy else POWER_LIKE_REGISTER, name, header=header)
                    break

    def _steps(self, meter: int, times: np.ndarray, target: int) -> np.ndarray:
        steps, shortest = find_steps(times, target, at_end=self.part.at_end)
        is_steady = (steps == steps[0]).all()
        usual = int(steps[0] if is_steady else np.median(steps))
        name, wanted = name_of(self.meters[meter]), target // 60
        if shortest > target and len(times) > 3:
            self.report.add(WRONG_STEP, name, minutes=shortest / 60, target=wanted)
        elif not is_steady and is_irregular(np.diff(times)):
            self.report.add(WRONG_STEP if self._energies else IRREGULAR, name, minutes=usual / 60, target=wanted)
        elif target % usual and (self._energies or usual * 2 > target):
            self.report.add(WRONG_STEP, name, minutes=usual / 60, target=wanted)
        return steps

    def _report_doubts(self, readings: Readings) -> None:
        """Those about the whole file, given the readings of its first meters."""
        part = self.part
        if len(readings.start) > 20 and not part.at_end and not self.options.stamp:
            written = self._time.tz_convert(part.clock) if part.clock else self._time
            first, last = written.min(), written.max()
            if first.hour * 3600 + first.minute * 60 == readings.step[0] and (last.hour, last.minute) == (0, 0):
                self.report.add(LOOKS_LIKE_ENDS, first=f"{first:%Y-%m-%d %H:%M}", last=f"{last:%Y-%m-%d %H:%M}")
        if "i_a" in self.given and "p_kw" not in self.given and not (part.frame["i_a"] < 0).any():
            self.report.add(UNSIGNED)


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
