"""Dalenius-Hodges strata. A class or a stratum holds the values above its lower limit and up to its upper one."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

FEWEST_STRATA, MOST_STRATA = 4, 10


def dalenius_hodges(frequencies: pd.DataFrame, strata: int) -> list[float]:
    """The limits between strata, by the Dalenius-Hodges rule.

    Parameters
    ----------
    frequencies : DataFrame
        A row for each class of consumption: its ``lower`` and ``upper`` limits [kWh a month, or kW], and the customers
        ``f`` in it.
    strata : int
        L, the number of strata wanted. None is left empty, so few classes give fewer strata.

    Returns
    -------
    list of float
        The upper limit of each stratum but the last, in the unit of the classes.

    Notes
    -----
    Limit h is the upper limit of the class whose cumulative √f is nearest to::

        h / L · Σ √f      for h from 1 to L − 1

    A class that is w times as wide as the narrowest counts as √(f · w).

    References
    ----------
    CNEE (Guatemala), resolution CNEE-196-2025, annex A1.7.2.3.
    """
    classes = frequencies[frequencies["f"] > 0]
    cumulative = cumulative_root(classes)
    strata = min(strata, len(classes))
    places: list[int] = []
    for step in range(1, strata):
        target = cumulative[-1] * step / strata
        nearest = int(np.abs(cumulative - target).round(9).argmin())
        # Each stratum, below and above, must keep a class of its own.
        first = places[-1] + 1 if places else 0
        last = len(classes) - 1 - (strata - step)
        places.append(min(max(nearest, first), last))
    return [float(limit) for limit in classes["upper"].to_numpy()[places]]


def cumulative_root(classes: pd.DataFrame) -> np.ndarray:
    width = (classes["upper"] - classes["lower"]).to_numpy(float)
    return np.cumsum(np.sqrt(classes["f"].to_numpy(float) * (width / width.min()).round(6)))


def frequency_table(ordered: np.ndarray) -> pd.DataFrame:
    """The occupied classes of sorted values, all of one round width: about the interquartile range over ∛N."""
    count = len(ordered)
    spread = ordered[3 * count // 4] - ordered[count // 4] or ordered[-1] - ordered[0] or 1.0
    wanted = min(len(np.unique(ordered)), 3 * MOST_STRATA)
    target = spread / count ** (1 / 3)
    while True:
        width = round_below(target)
        places, counts = np.unique(np.ceil((ordered / width).round(9)), return_counts=True)
        if len(places) >= wanted or width <= 1e-6:
            lower, upper = ((places - 1) * width).round(9) + 0.0, (places * width).round(9) + 0.0
            return pd.DataFrame({"lower": lower, "upper": upper, "f": counts})
        target = width * 0.9


def round_below(value: float) -> float:
    """The nearest of 1, 2 and 5 times a power of ten that is not above `value`."""
    digits, exponent = f"{value:.9e}".split("e")
    return float(f"{max(step for step in (1, 2, 5) if step <= float(digits))}e{exponent}")


def onto_blocks(limits: Sequence[float], blocks: Sequence[float], ordered: np.ndarray) -> list[float]:
    """The limits, with one moved onto each tariff block: those whose move takes the fewest customers across.

    Limits that would leave a stratum empty are dropped, a block's last.
    """
    blocks = sorted(set(blocks))
    at_limit, at_block = (np.searchsorted(ordered, edges, side="right") for edges in (limits, blocks))
    moved = min(
        combinations(range(len(limits)), min(len(blocks), len(limits))),
        key=lambda chosen: sum(abs(at_limit[place] - below) for place, below in zip(chosen, at_block, strict=False)),
    )
    kept = {
        int(below): limit
        for place, (below, limit) in enumerate(zip(at_limit, limits, strict=True))
        if place not in moved
    }
    kept |= {int(below): float(block) for below, block in zip(at_block, blocks, strict=True)}
    return sorted(limit for below, limit in kept.items() if 0 < below < len(ordered))


class Population:
    """Sorted values with their running sums, from which any stratum's mean and variance follow at once."""

    def __init__(self, values: np.ndarray) -> None:
        self.ordered = np.sort(np.asarray(values, float))
        self.median = float(self.ordered[len(values) // 2])
        centred = np.concatenate([[0], self.ordered - self.median])
        self._sums, self._squares = np.cumsum(centred), np.cumsum(centred**2)

    def __len__(self) -> int:
        return len(self.ordered)

    def strata(self, limits: Sequence[float], count: int | None = None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each stratum's size, mean and variance (over N − 1), among the `count` smallest values."""
        count = len(self) if count is None else count
        inner = np.minimum(np.searchsorted(self.ordered, limits, side="right"), count)
        edges = np.concatenate([[0], inner, [count]]).astype(int)
        sizes, sums, squares = np.diff(edges), np.diff(self._sums[edges]), np.diff(self._squares[edges])
        means = sums / np.maximum(sizes, 1)
        return sizes, means + self.median, np.maximum(squares - sums * means, 0) / np.maximum(sizes - 1, 1)

    def variation(self, limits: Sequence[float], count: int | None = None) -> float:
        """The coefficient of variation within strata [pu]::

            CV = √(Σ Wⱼ · Sⱼ²) / ȳ

        Parameters
        ----------
        limits : sequence of float
            The limits between strata, in the unit of the values.
        count : int, optional
            Only this many of the smallest values count.

        References
        ----------
        CNEE (Guatemala), resolution CNEE-196-2025, annex A1.7.2.3, item c, and A1.7.2.4.
        """
        sizes, means, variances = self.strata(limits, count)
        mean = math.fsum(sizes * means) / sizes.sum()
        deviation = math.sqrt(math.fsum(sizes * variances) / sizes.sum())
        return deviation / abs(mean) if mean else math.inf
