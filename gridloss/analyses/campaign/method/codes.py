"""Checks by their dates that the readings go by the same codes as the list of customers."""

import pandas as pd

from gridloss.analyses.campaign import messages
from gridloss.analyses.sample.method.schedule import unique_codes
from gridloss.findings import Findings
from gridloss.text import some_of

# Crews may be a turn or two late. Further than this from its date, a code has probably gone to the wrong file.
_MOST_DAYS_OFF = 20


def code_prefixes(codes: pd.Series) -> pd.Series:
    """How each code begins, for those that have the regulator's form."""
    return codes.astype(str).str.extract(r"^(\w+)[TS]\d{5,}$")[0].dropna()


def with_codes_in_use(
    customers: pd.DataFrame, booked: pd.DataFrame, readings: pd.DataFrame, first_month: int, findings: Findings
) -> tuple[pd.DataFrame, int]:
    """The customers, and the month that is 1 in their codes.

    Crews may have counted months from the campaign's first. If every code that was read fits that count, and the dates
    do not fit the list's, the customers take those codes.
    """
    prefixes = code_prefixes(customers["code"])
    if readings.empty or customers["install"].isna().all():
        return customers, first_month
    first_read = readings.groupby("id")["time"].min().dt.tz_localize(None)
    off = _off_schedule(customers, first_read)
    read = set(code_prefixes(first_read.index.to_series()).index) - set(booked["new_code"])
    if len(prefixes) == len(customers) and (len(off) or not read <= set(customers["code"])):
        start = customers["install"].min().month
        recounted = customers.assign(code=unique_codes(customers, prefixes.iloc[0], start, customers))
        if read <= set(recounted["code"]) and not len(_off_schedule(recounted, first_read)):
            findings.add(messages.CODES_RECOUNTED, "readings", month=start)
            return recounted, start
    if len(off):
        findings.add(messages.OFF_SCHEDULE, "readings", some_of(off), count=len(off), days=_MOST_DAYS_OFF)
    return customers, first_month


def _off_schedule(customers: pd.DataFrame, first_read: pd.Series) -> pd.Series:
    titulars = customers[customers["role"] != "substitute"]
    days_off = (first_read.reindex(titulars["code"]).set_axis(titulars.index) - titulars["install"]).dt.days.abs()
    return titulars.loc[days_off > _MOST_DAYS_OFF, "code"]
