"""The dates of the yearly calculation, and those that follow from an event.

References
----------
CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, articles 1-6, 4-3, 4-5 and 4-9.
"""

from datetime import date, timedelta
from typing import NamedTuple

import holidays
import numpy as np
import pandas as pd

# In working days: to send an update, to comment on a matrix, and to answer the comments on an update.
_TO_SEND, _TO_COMMENT, _TO_ANSWER = 15, 10, 10


class Milestone(NamedTuple):
    milestone: str
    date: date
    article: str


def working_days_after(day: date, count: int) -> date:
    """Saturdays, Sundays and Chile's national holidays do not count (article 1-6), and neither does `day`."""
    days_off = list(holidays.country_holidays("CL", years=[day.year, day.year + 1]))
    return pd.Timestamp(np.busday_offset(day, count, roll="backward", holidays=days_off)).date()


def _month_start(day: date, months_later: int) -> date:
    return (pd.Period(day, "M") + months_later).start_time.date()


def in_force_from(event: date) -> date:
    """The first day of the third month after the event (article 4-9)."""
    return _month_start(event, 3)


def yearly_dates(year: int) -> list[Milestone]:
    """For the calculation made in that year. The matrix is taken to be received on the day that it is sent."""
    sent = date(year, 11, 1)
    return [
        Milestone("records_end", date(year, 9, 30), "4-3"),
        Milestone("downstream_data", date(year, 10, 5), "4-3"),
        Milestone("send", sent, "4-3"),
        Milestone("comments", working_days_after(sent, _TO_COMMENT), "4-5"),
        Milestone("final", working_days_after(date(year, 11, 30), 1), "4-5"),
        Milestone("in_force", date(year + 1, 1, 1), "4-5"),
    ]


def update_dates(event: date) -> list[Milestone]:
    """Each period starts on the last day of the one before.

    "The first fifteen days of the month" are working days by article 1-6. The 15th is given too, as the safe reading.
    """
    next_month = _month_start(event, 1)
    sent = working_days_after(next_month - timedelta(days=1), _TO_SEND)
    commented = working_days_after(sent, _TO_COMMENT)
    return [
        Milestone("send_calendar", next_month.replace(day=15), "4-9"),
        Milestone("send", sent, "4-9"),
        Milestone("comments", commented, "4-9"),
        Milestone("final", working_days_after(commented, _TO_ANSWER), "4-9"),
        Milestone("in_force", in_force_from(event), "4-9"),
    ]


def dates_table(feeder: str, event: str, day: date, plants: str = "") -> pd.DataFrame:
    """The rows of `fr_dates` for one event, or for the `yearly` calculation that is next sent after `day`."""
    milestones = yearly_dates(day.year + (day.month >= 11)) if event == "yearly" else update_dates(day)
    about = {"feeder": feeder, "event": event, "event_date": day, "plants": plants}
    table = pd.DataFrame([about | milestone._asdict() for milestone in milestones])
    return table.astype({"event_date": "datetime64[ns]", "date": "datetime64[ns]"})
