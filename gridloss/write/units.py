"""The one unit of energy, and of power, in which a study is shown to a reader. The result tables keep their own."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from gridloss.columns.results import Label
from gridloss.output import Figure
from gridloss.write.numbers import as_floats

# Each unit's size, and the least size of a study's largest figure from which it is used.
_ENERGY = {"kWh": (1.0, 0.0), "MWh": (1e3, 1e6), "GWh": (1e6, 1e9)}
_POWER = {"kW": (1.0, 0.0), "MW": (1e3, 1e4)}
_SIZES = {unit: size for family in (_ENERGY, _POWER) for unit, (size, _) in family.items()}
_DECIMALS = {"kWh": 0, "MWh": 2, "GWh": 2, "kW": 1, "MW": 3}


@dataclass(frozen=True)
class Units:
    """An empty one leaves each quantity in the unit that it has."""

    energy: str = ""
    power: str = ""

    @classmethod
    def of(cls, figures: Sequence[Figure]) -> Self:
        """Scaled to the largest of a study's headline figures, and no smaller than the units that they come in."""
        chosen = []
        for family in (_ENERGY, _POWER):
            sizes = [abs(each.value) * _SIZES[each.unit] for each in figures if each.unit in family]
            least = min((family[each.unit][1] for each in figures if each.unit in family), default=-1)
            largest = np.nanmax([least, *sizes])
            chosen.append(next((unit for unit in reversed(family) if largest >= family[unit][1]), ""))
        return cls(*chosen)

    def label(self, label: Label, values: Any) -> tuple[Label, float]:
        """The label under which to show the values, and what to multiply them by.

        Values far smaller than the study's, such as single customers', keep their own unit.
        """
        own = label.unit if isinstance(label.unit, str) else ""
        unit = self.energy if own in _ENERGY else self.power if own in _POWER else ""
        if not unit or (unit == own and _SIZES[own] == 1):
            return label, 1.0
        factor = _SIZES[own] / _SIZES[unit]
        sizes = np.abs(as_floats(values))
        sizes = sizes[sizes > 0] * factor
        if factor <= 1 and len(sizes) and np.median(sizes) < 1:
            return label, 1.0
        return replace(label, unit=unit, decimals=_DECIMALS[unit]), factor

    def figure(self, figure: Figure) -> Figure:
        label, factor = self.label(Label("", "", figure.unit, figure.decimals), [figure.value])
        return replace(figure, value=figure.value * factor, unit=str(label.unit), decimals=label.decimals or 0)


def each_once(figures: Iterable[Figure]) -> list[Figure]:
    """Without those that only repeat another analysis's figure."""
    by_key = {figure.key: figure for figure in figures}

    def repeats(figure: Figure) -> bool:
        other = by_key.get(figure.repeats)
        if other is None:
            return False
        return bool(np.isclose(figure.value * _SIZES.get(figure.unit, 1), other.value * _SIZES.get(other.unit, 1)))

    return [figure for figure in by_key.values() if not repeats(figure)]


def as_shown(figures: Sequence[Figure]) -> list[Figure]:
    """A study's headline figures, each once and in the study's units."""
    return list(map(Units.of(figures).figure, each_once(figures)))
