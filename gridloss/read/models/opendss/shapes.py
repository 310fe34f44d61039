"""OpenDSS's load shapes as hourly values, the first of which is the hour that starts the year."""

import numpy as np

from gridloss.read.models.opendss.compiled import Compiled, Element

LEAP_YEAR_HOURS = 8784


class Shapes:
    """`hourly` has those that were asked for, by name. Each repeats when it ends."""

    def __init__(self, model: Compiled) -> None:
        self._model = model
        self._rows = {shape["name"]: row for row, shape in enumerate(model.all("loadshape"))}
        self.hourly: dict[str, np.ndarray] = {}
        self._added: dict[bytes, str] = {}
        self.averaged: set[str] = set()

    def of(self, element: Element) -> Element | None:
        """The yearly shape that the element follows, else the daily one."""
        row = self._rows.get(element["yearly"] or element["daily"])
        if row is None or f"shape {row} p" not in self._model.arrays:
            return None
        return self._model.all("loadshape")[row]

    def key(self, shape: Element, part: str) -> str | None:
        """The name in `hourly` of its multipliers for "p" or "q". None if it has no such."""
        name = shape.id if part == "p" else f"{shape.id} (Q)"
        if name not in self.hourly:
            arrays, row = self._model.arrays, self._rows[shape["name"]]
            if f"shape {row} {part}" not in arrays:
                return None
            interval_h = shape.number("interval")
            self.hourly[name] = by_hour(arrays[f"shape {row} {part}"], interval_h, arrays.get(f"shape {row} hours"))
            if 0 < interval_h < 1:
                self.averaged.add(shape.id)
        return name

    def constant(self) -> str:
        return self.add("constant", np.ones(1))

    def add(self, name: str, values: np.ndarray) -> str:
        """The name under which those values are kept, which is an earlier one if it had the same."""
        name = self._added.setdefault(values.round(9).tobytes(), name)
        self.hourly.setdefault(name, values)
        return name


def by_hour(values: np.ndarray, interval_h: float, hours: np.ndarray | None = None) -> np.ndarray:
    """One value for each hour, as OpenDSS takes them at hourly steps, except that finer ones are averaged.

    In OpenDSS the first point is that of the first interval's end. With an interval of 0, `hours` has the times.
    """
    if interval_h == 1:
        return values
    has_times = interval_h <= 0 and hours is not None and len(hours) == len(values)
    span_h = hours[-1] if has_times and hours is not None else len(values) * interval_h
    if span_h <= 0:
        return values[:1]
    is_whole = abs(span_h - round(span_h)) < 1e-6 and span_h <= LEAP_YEAR_HOURS
    hour_ends = np.arange(1, (round(span_h) if is_whole else LEAP_YEAR_HOURS) + 1)
    if has_times and hours is not None:
        return np.interp(hour_ends - span_h * (np.ceil(hour_ends / span_h) - 1), hours, values)
    if interval_h > 1:
        return values[(np.rint(hour_ends / interval_h).astype(int) - 1) % len(values)]
    energy = np.append(0, np.cumsum(values)) * interval_h
    turns, within = np.divmod(np.append(0, hour_ends), span_h)
    return np.diff(turns * energy[-1] + np.interp(within, np.arange(len(energy)) * interval_h, energy))
