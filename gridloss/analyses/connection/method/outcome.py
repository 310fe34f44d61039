"""A test's outcome, and the largest plant that passes."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

# For plants of some kW at some buses, by name of limit: how far past it each is, in times the limit. Over 0 fails.
Limit = Callable[[np.ndarray, np.ndarray], Mapping[str, np.ndarray]]

NO_SOLUTION = "no_solution"
# A power is found to within these, from below.
_TOLERANCES = {"xrtol": 0.002, "xatol": 0.5, "fatol": 0.0}


class Test(NamedTuple):
    """A row of `connection_tests`. `passes` is `None` where it could not be checked, and `lacks` then says why."""

    test: str
    article: str
    value: float
    limit: float
    unit: str
    passes: bool | None
    lacks: str = ""
    before: float = np.nan
    place: str = ""
    max_kw: float = np.nan


def judged(
    test: str, article: str, value: float, limit: float, unit: str, lacks: str = "", *, doubt: float = 0
) -> Test:
    """Whether `value` is within `limit`. With data missing, it can still fail on what is known, but not pass.

    `doubt` is how much wider the limit may be, where that is what the study `lacks`.
    """
    if value > limit * (1 + 1e-9) + doubt:
        return Test(test, article, value, limit, unit, False)
    is_open = value > limit if doubt else bool(lacks)
    if is_open or np.isnan(value) or np.isnan(limit):
        return Test(test, article, value, limit, unit, None, lacks)
    return Test(test, article, value, limit, unit, True)


def all_pass(tests: Iterable[Test]) -> bool | None:
    """False if one fails, else `None` if one was not checked."""
    outcomes = {test.passes for test in tests}
    if False in outcomes:
        return False
    return None if None in outcomes else True


def largest_plants(limits: Iterable[Limit], buses: np.ndarray, most_kw: float) -> pd.DataFrame:
    """The greatest `kw` at each bus that keeps within every limit, and what it is `limited_by`.

    Each limit in turn cuts down the plants that fail it, all at once. It takes a plant that fails to fail when larger.
    """
    kw = np.full(len(buses), most_kw)
    limited_by = np.full(len(buses), "size", object)
    for limit in limits:
        _cut_down(limit, buses, kw, limited_by)
    return pd.DataFrame({"kw": kw, "limited_by": limited_by})


def worst_of(margins: Mapping[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The greatest margin of each plant, and its name. A flow with no solution is far past its limits."""
    table = np.array(list(margins.values()))
    is_unsolved = np.isnan(table).any(axis=0)
    names = np.array(list(margins), object)[table.argmax(axis=0)]
    return np.where(is_unsolved, 10, table.max(axis=0)), np.where(is_unsolved, NO_SOLUTION, names)


def _cut_down(limit: Limit, buses: np.ndarray, kw: np.ndarray, limited_by: np.ndarray) -> None:
    at_zero, name_at_zero = worst_of(limit(buses[:1], np.zeros(1)))
    rows = np.flatnonzero(kw > 0)
    if at_zero[0] >= 0:
        kw[rows], limited_by[rows] = 0, name_at_zero[0]
        return
    if not len(rows):
        return
    tried, margins = kw.copy(), np.zeros(len(kw))

    def solve(sizes: np.ndarray, some: np.ndarray) -> None:
        margins[some], names = worst_of(limit(buses[some], sizes))
        tried[some] = sizes
        limited_by[some[margins[some] > 0]] = names[margins[some] > 0]

    def margin(sizes: np.ndarray, some: np.ndarray) -> np.ndarray:
        """The two ends of the search are known already."""
        is_new = (sizes > 0) & (sizes != tried[some])
        if is_new.any():
            solve(sizes[is_new], some[is_new])
        return np.where(sizes > 0, margins[some], at_zero[0])

    solve(kw[rows], rows)
    if len(failing := rows[margins[rows] > 0]):
        from scipy.optimize.elementwise import find_root  # slow to import, and every run imports this module

        found = find_root(margin, (np.zeros(len(failing)), kw[failing]), args=(failing,), tolerances=_TOLERANCES)
        kw[failing] = np.where(found.f_bracket[1] <= 0, found.bracket[1], found.bracket[0])
