"""The matrices of one feeder, each with the days in which it is in force: NTCO 2026, articles 4-5 and 4-9."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.analyses.fr.method.hours import within_days
from gridloss.analyses.fr.method.windows import FrMatrix


class Dated(NamedTuple):
    """Both days are included, and `None` is no limit."""

    matrix: FrMatrix
    first: date | None = None
    last: date | None = None


def in_order(matrices: Sequence[Dated]) -> list[Dated]:
    """The earliest first. One with no start that follows another's end starts on the next day."""
    ends = sorted(dated.last for dated in matrices if dated.last and not dated.first)
    started = []
    for dated in matrices:
        earlier = [end for end in ends if end < (dated.last or date.max)]
        is_successor = earlier and not dated.first
        started.append(dated._replace(first=earlier[-1] + timedelta(days=1)) if is_successor else dated)
    return sorted(started, key=lambda dated: dated.first or date.min)


def hours_in_force(matrices: Sequence[Dated], time: pd.DatetimeIndex) -> Iterator[tuple[Dated, np.ndarray]]:
    """Each matrix that holds in some hour, and the mask of those hours. A matrix ends where a later one starts."""
    for number, dated in enumerate(matrices):
        hours = within_days(time, dated.first, dated.last)
        for later in matrices[number + 1 :]:
            hours &= ~within_days(time, later.first, None)
        if hours.any():
            yield dated, hours
