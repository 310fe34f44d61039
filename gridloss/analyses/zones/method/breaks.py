"""Exact Fisher-Jenks class limits, and how well any limits fit."""

from collections.abc import Sequence

import jenkspy
import numpy as np

# jenkspy takes a time that grows with the square of the count; past this, the same optimum is found in n log n.
MOST_FOR_JENKSPY = 1_000


def jenks_limits(values: np.ndarray, most_classes: int) -> dict[int, list[float]]:
    """The exact Fisher-Jenks class limits, for each number of classes up to ``most_classes``.

    Parameters
    ----------
    values : array-like
        What is classed, in any unit. In the zones it is each urban cell's demand density [MW/km²].
    most_classes : int
        The greatest number of classes wanted. Classes never outnumber the distinct values.

    Returns
    -------
    dict of int to list of float
        For k classes, the k − 1 limits, in the unit of the values. Each is the greatest value of its class.

    Notes
    -----
    The limits minimise::

        Σ (value − the mean of its class)²

    References
    ----------
    ENEE Distribución (Honduras), Balance de Energía y Potencia, April 2019, annex 1, section 2.1, which classes the
    urban cells so.
    """
    distinct, counts = np.unique(values, return_counts=True)
    most = min(most_classes, len(distinct))
    if len(values) > MOST_FOR_JENKSPY:
        return fisher_limits(distinct, counts, most)
    return {
        classes: [float(limit) for limit in jenkspy.jenks_breaks(values, classes)[1:-1]] if classes > 1 else []
        for classes in range(1, most + 1)
    }


def classify(values: np.ndarray, limits: Sequence[float]) -> np.ndarray:
    """Each value's class, from 0. A class includes its upper limit."""
    return np.searchsorted(np.asarray(limits, dtype=float), values, side="left")


def goodness_of_fit(values: np.ndarray, limits: Sequence[float]) -> float:
    """How much of the variance of some values their classes explain.

    Parameters
    ----------
    values : array-like
        What is classed, in any unit, such as each urban cell's demand density [MW/km²].
    limits : sequence of float
        The greatest value of each class but the last, in the same unit.

    Returns
    -------
    float
        From 0 to 1. NaN if the values are all equal.

    Notes
    -----
    This is the goodness of variance fit, which Jenks's limits maximise::

        GVF = 1 − Σ (value − the mean of its class)² / Σ (value − the mean of all)²

    References
    ----------
    ENEE Distribución (Honduras), Balance de Energía y Potencia, April 2019, annex 1, section 2.1, for the classes. The
    measure is not in it.
    """
    if len(values) == 0 or np.ptp(values) == 0:
        return float("nan")
    classes = classify(values, limits)
    means = np.bincount(classes, values) / np.maximum(np.bincount(classes), 1)
    within_classes = np.square(values - means[classes]).sum()
    overall = np.square(values - values.mean()).sum()
    return float(1 - within_classes / overall)


def fisher_limits(distinct: np.ndarray, counts: np.ndarray, most_classes: int) -> dict[int, list[float]]:
    """`jenks_limits` for sorted distinct values and their counts, by dynamic programming in O(k n log n)."""
    centred = distinct - np.average(distinct, weights=counts)
    weight, total = np.r_[0, np.cumsum(counts)], np.r_[0, np.cumsum(counts * centred)]
    # The sum of squares is the same for any classes, so only −(Σx)²/n of each class is counted.
    cost = np.r_[np.inf, -np.square(total[1:]) / weight[1:]]
    starts: list[np.ndarray] = []
    limits: dict[int, list[float]] = {1: []}
    for classes in range(2, most_classes + 1):
        cost, start = _add_class(cost, weight, total, classes)
        starts.append(start)
        ends = [len(distinct)]
        for start in reversed(starts):
            ends.append(start[ends[-1]])
        limits[classes] = [float(distinct[end - 1]) for end in reversed(ends[1:])]
    return limits


def _add_class(before: np.ndarray, weight: np.ndarray, total: np.ndarray, classes: int) -> tuple[np.ndarray, ...]:
    """The least cost of the first i values with one class more, and where their last class then starts.

    That start never moves left as i grows, so solving the middle of a range of i halves the search on either side.
    All the ranges of one halving are solved together.
    """
    size = len(before) - 1
    cost, start = np.full(size + 1, np.inf), np.zeros(size + 1, dtype=np.int64)
    ranges = np.array([[classes], [size], [classes - 1], [size - 1]])
    while ranges.size:
        low, high, earliest, latest = ranges
        middle = (low + high) // 2
        tried = np.minimum(latest, middle - 1) - earliest + 1
        offset = np.cumsum(tried) - tried
        end = np.repeat(middle, tried)
        begin = np.arange(len(end)) + np.repeat(earliest - offset, tried)
        costs = before[begin] - np.square(total[end] - total[begin]) / (weight[end] - weight[begin])
        cost[middle] = np.minimum.reduceat(costs, offset)
        start[middle] = best = np.minimum.reduceat(np.where(costs == cost[end], begin, size), offset)
        ranges = np.hstack([[low, middle - 1, earliest, best], [middle + 1, high, best, latest]])
        ranges = ranges[:, ranges[0] <= ranges[1]]
    return cost, start
