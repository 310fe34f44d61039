"""Tells a meter's register, which counts all its energy so far, from the energy of each interval or month.

A register rises between readings. It may also drop out (a reading of 0, or none), restart from zero (a reset, a
rollover or a new meter), or fall once in a while (a used meter put in its place).
"""

import numpy as np

DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
# A register that restarts each day still rises about ten times for each fall.
MOST_RESTARTS = 0.1
MOST_OTHER_FALLS = 0.02
FEWEST_INTERVALS = 24
# A season raises consumption for half a year at most.
LONGER_THAN_A_SEASON = 9
# Bills never change this little every month: February alone is 10 % shorter than January.
SLOWEST_GROWTH = 0.008
# Chance does not make this share of a file's customers rise all year.
COMMON = 0.2


def changes(readings: np.ndarray) -> np.ndarray:
    """Each reading less the last one before it, for meters × readings. NaN at the first one and at each dropout."""
    known = np.where(readings > 0, readings, np.nan)
    places = np.where(readings > 0, np.arange(readings.shape[1]), 0)
    last = np.take_along_axis(known, np.maximum.accumulate(places, axis=1), axis=1)
    return known[:, 1:] - last[:, :-1]


def is_register(readings: np.ndarray, *, surely_energy: bool = True) -> bool:
    """Whether one meter's series is a register. One that is said to be a power needs more proof."""
    # A load falls at many of its steps, which is far quicker to see.
    if np.count_nonzero((readings[1:] < readings[:-1]) & (readings[1:] > 0)) > MOST_RESTARTS * len(readings):
        return False
    change = changes(readings[None])[0]
    rises = change[change > 0]
    falls = change < 0
    intervals = np.isfinite(change).sum()
    if intervals < FEWEST_INTERVALS or len(rises) < max(8, 0.05 * intervals):
        return False
    if falls.sum() > MOST_RESTARTS * len(rises):
        return False
    if not surely_energy:
        return bool(len(rises) > 3 * FEWEST_INTERVALS and _is_rare(falls, rises) and rises.std() > rises.mean() / 20)
    # 1, 2, 3 over and over again numbers the intervals of a day or a week.
    if falls.sum() > 1 and (rises == 1).all() and not (change == 0).any():
        return False
    restarts = readings[1:] <= 2 * np.quantile(rises, 0.9)
    # A load that falls back each day loses one day's rises. Another meter's reading is much further away.
    replaced = -change > np.median(rises) * len(rises)
    return _is_rare(falls & ~restarts & ~replaced, rises)


def _is_rare(falls: np.ndarray, rises: np.ndarray) -> bool:
    return bool(falls.sum() <= MOST_OTHER_FALLS * len(rises))


def monthly_registers(bills: np.ndarray) -> np.ndarray:
    """Which rows of elements × 12 months are registers.

    Twelve rising values may also be a growing customer's, so a row needs one more sign: it starts from zero, it rises
    too slowly for a bill, or much of the file rises with it in a way that one common growth does not explain.
    """
    found = np.zeros(len(bills), bool)
    billed = bills > 0
    tested = billed.sum(axis=1) >= 4
    # Nearly every true bill falls in several months, so few rows are left for the slower test.
    falls = (billed[:, 1:] & (bills[:, 1:] <= bills[:, :-1])).sum(axis=1)
    rows = np.flatnonzero(tested & (falls <= 2))
    rows = rows[_rises_steadily(changes(bills[rows]))]
    if not len(rows):
        return found
    readings = np.where(billed[rows], bills[rows], np.nan)
    change = changes(readings)
    usual = np.nanmedian(np.where(change > 0, change, np.nan), axis=1)
    growth = usual / np.nanmedian(readings, axis=1)
    months = 12 - billed[rows].argmax(axis=1) - billed[rows, ::-1].argmax(axis=1)
    long = (months >= LONGER_THAN_A_SEASON) & (billed[rows].sum(axis=1) >= 6)

    from_zero = np.nanmin(readings, axis=1) < 1.5 * usual
    slow = growth < SLOWEST_GROWTH
    # A register's rises are consumption, which goes up and down. Growth is smooth, by the month or by the day.
    uneven = _is_uneven(readings) & _is_uneven(readings * 30 / DAYS)
    of_many_ages = len(rows) >= 3 and growth.max() > 2 * growth.min()
    if len(rows) >= COMMON * tested.sum():
        found[rows] = np.where(long, from_zero | slow | uneven | of_many_ages, slow.mean() > COMMON)
    else:
        found[rows] = long & (from_zero | slow) & np.isfinite(readings).all(axis=1) & (change > 0).all(axis=1)
    return found


def _is_uneven(readings: np.ndarray) -> np.ndarray:
    """Whether the changes both grow and shrink, by more than rounding would make them."""
    sizes = np.abs(changes(readings))
    swings = changes(sizes) / np.maximum(0.02 * np.nanmedian(sizes, axis=1), 2)[:, None]
    return (swings > 1).any(axis=1) & (swings < -1).any(axis=1)


def _rises_steadily(change: np.ndarray) -> np.ndarray:
    """Rises of like size, with at most one idle month and one great fall in a year."""
    rises = (change > 0).sum(axis=1)
    steps = np.isfinite(change).sum(axis=1)
    # The median, by sorting: `np.nanmedian` is slow on many short rows.
    ordered = np.sort(np.where(change > 0, change, np.inf), axis=1)
    usual = np.take_along_axis(ordered, rises[:, None] // 2, axis=1)
    alike = ((change > usual / 3) & (change < usual * 3)).sum(axis=1)
    small_falls = ((change < 0) & (change > -3 * usual)).any(axis=1)
    return (alike >= 0.7 * steps) & (rises >= 0.8 * steps) & ((change < 0).sum(axis=1) <= steps // 8) & ~small_falls
