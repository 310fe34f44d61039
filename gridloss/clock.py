"""A time of day as "HH:MM", and as minutes after midnight."""

from collections.abc import Iterable

import pandas as pd


def clock_texts(minutes: Iterable[int]) -> list[str]:
    """Each number of minutes after midnight as "HH:MM"."""
    return [f"{minute // 60:02}:{minute % 60:02}" for minute in minutes]


def clock_minutes(texts: pd.Series) -> pd.Series:
    """Each "HH:MM" as minutes after midnight. The times in users' files go through `read.cells.dates` instead."""
    return pd.to_timedelta(texts + ":00").dt.total_seconds() / 60
