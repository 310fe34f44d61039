"""Lays a year of output from a yield study over the hours of the period."""

import pandas as pd


def standard_time(time: pd.DatetimeIndex) -> str | None:
    """The offset that the period's zone keeps without summer time, such as "UTC-04:00"."""
    if time.tz is None:
        return None
    year = pd.date_range(f"{time[0].year}-01-15 12:00", periods=12, freq="30D", tz="UTC").tz_convert(time.tz)
    offset = f"{min(year, key=lambda day: day.utcoffset()):%z}"
    return f"UTC{offset[:3]}:{offset[3:5]}"


def over_period(hourly: pd.DataFrame, time: pd.DatetimeIndex) -> pd.DataFrame:
    """For each hour, the row of the same month, day and hour, or the mean of several years'.

    29 February repeats the day before, unless the series has one.
    """
    by_hour = hourly.groupby(_hour_of_year(pd.DatetimeIndex(hourly.index))).mean()
    wanted = _hour_of_year(time)
    wanted = wanted.where((wanted // 100 != 229) | wanted.isin(by_hour.index), wanted - 100)
    return by_hour.reindex(wanted).set_axis(time)


def _hour_of_year(time: pd.DatetimeIndex) -> pd.Index:
    """As MMDDHH in UTC, because summer time starts on another day each year."""
    time = time if time.tz is None else time.tz_convert("UTC")
    return time.month * 10_000 + time.day * 100 + time.hour
