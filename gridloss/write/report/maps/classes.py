"""The colour classes of a map layer."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from gridloss.columns.results import Label, say
from gridloss.text import Language, Text
from gridloss.write.numbers import decimals_for, number, written
from gridloss.write.report.blocks import Colour
from gridloss.write.report.palette import NO_VALUE, hue, ramp

_NO_VALUE = Text("No value", "Sin valor")
# Most of a network is unremarkable, so the classes narrow towards its worst end.
_QUANTILES = np.array([0.4, 0.7, 0.9, 0.98])


@dataclass
class Classes:
    """In the order of drawing, the worst last. Class 0 is for what has no value."""

    names: list[str]
    colours: list[str]
    of_rows: np.ndarray


def is_quantity(column: pd.Series, label: Label) -> bool:
    return pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column) and not label.values


def classify(column: pd.Series, colour: Colour, label: Label, stops: tuple[str, ...], language: Language) -> Classes:
    if is_quantity(column, label):
        names, places = _by_size(column.to_numpy(float, na_value=np.nan), colour, label, language)
    else:
        names, places = _by_code(column, label, language)
    if colour.worst == "low":
        names, places = names[::-1], np.where(places < 0, -1, len(names) - 1 - places)
    if colour.hues:
        chosen = {say(name, language): place for name, place in colour.hues.items()}
        colours = [hue(chosen.get(name, -1)) for name in names]
    elif colour.ordered:
        colours = ramp(stops, np.linspace(0, 1, len(names)) if len(names) > 1 else np.full(len(names), 0.5))
    else:
        colours = [hue(place) for place in range(len(names))]
    return Classes([_NO_VALUE(language), *names], [NO_VALUE, *colours], places + 1)


def _by_size(values: np.ndarray, colour: Colour, label: Label, language: Language) -> tuple[list[str], np.ndarray]:
    known = values[np.isfinite(values)]
    if not len(known):
        return [], np.full(len(values), -1)
    breaks = sorted(set(colour.breaks)) if len(colour.breaks) else _round_breaks(known, colour.worst == "high")
    if not breaks:
        low, high = (number(end, decimals_for(known, label), language) for end in (known.min(), known.max()))
        return [low if low == high else f"{low} – {high}"], np.where(np.isnan(values), -1, 0)
    decimals = [decimals_for([limit], Label("", "")) for limit in breaks]
    if breaks[0] > 0 and breaks[-1] < 10 * breaks[0]:
        decimals = [max(decimals)] * len(breaks)
    while len({round(limit, places) for limit, places in zip(breaks, decimals, strict=True)}) < len(breaks):
        decimals = [max(decimals) + 1] * len(breaks)
    limits = [number(limit, places, language) for limit, places in zip(breaks, decimals, strict=True)]
    names = [f"≤ {limits[0]}", *(f"{low} – {high}" for low, high in pairwise(limits)), f"> {limits[-1]}"]
    return names, np.where(np.isnan(values), -1, np.searchsorted(breaks, values, side="left"))


def _round_breaks(values: np.ndarray, high_is_worst: bool) -> list[float]:
    """Quantiles, with the fewest digits that move none far towards its neighbour."""
    exact = np.unique(np.quantile(values, _QUANTILES if high_is_worst else 1 - _QUANTILES))
    # A limit that is all but the next one would make a class of nothing.
    exact = exact[np.diff(exact, append=values.max()) > np.minimum(0.02 * np.ptp(values), 0.1 * np.abs(exact))]
    ends = np.concatenate([[-np.inf], exact, [values.max()]])
    room = np.minimum(np.diff(ends)[:-1], np.diff(ends)[1:])
    return [
        next((near for digits in range(1, 8) if abs((near := float(f"{limit:.{digits}g}")) - limit) <= gap / 3), limit)
        for limit, gap in zip(exact, room, strict=True)
    ]


def _by_code(column: pd.Series, label: Label, language: Language) -> tuple[list[str], np.ndarray]:
    places, found = pd.factorize(column)
    order = {code: place for place, code in enumerate(label.values)}
    codes = sorted(range(len(found)), key=lambda at: (order.get(str(found[at]), len(order)), str(found[at])))
    rank = np.append(np.argsort(codes), -1).astype(int)
    return [written(found[at], label, 0, language) for at in codes], rank[places]
