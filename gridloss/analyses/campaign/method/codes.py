"""Checks that the readings go by the same list of customers and codes as the study has."""

from typing import NamedTuple

import pandas as pd

from gridloss.analyses.campaign import messages
from gridloss.analyses.sample.method.schedule import unique_codes
from gridloss.findings import Findings
from gridloss.text import some_of

# Crews may be a turn or two late. Further than this from its date, a code has probably gone to the wrong file.
_MOST_DAYS_OFF = 20
# Within this, a visit is in the turn that was planned for it.
_SAME_TURN_DAYS = 4


class Fit(NamedTuple):
    """How a list of customers fits the names in use: ids, codes, meters' numbers or `memberships`.

    `owners` has the customer and stratum of each name that it knows. `misfits` counts the others, and the codes that
    were read far from their date. `late` counts those read in another turn.
    """

    owners: pd.Series
    misfits: int
    late: int

    def doubts(self, other: "Fit") -> list[str]:
        """The names that the other list gives to other customers, if nothing shows this list to be the better."""
        if self.misfits < other.misfits or self.late < other.late:
            return []
        own, others = self.owners.align(other.owners, join="inner")
        return sorted(own.index[own != others])


def code_prefixes(codes: pd.Series) -> pd.Series:
    """How each code begins, for those that have the regulator's form."""
    return codes.astype(str).str.extract(r"^(\w+)[TS]\d{5,}$")[0].dropna()


def first_readings(readings: pd.DataFrame) -> pd.Series:
    """When the readings of each name start."""
    return readings.groupby("id")["time"].min().dt.tz_localize(None)


def memberships(ids: pd.Series, strata: pd.Series) -> pd.Series:
    """A name for each customer in its stratum. Two draws may take one customer, and in different strata."""
    return ids.astype(str) + " " + strata.astype(str)


def fit_of(customers: pd.DataFrame, first_read: pd.Series) -> Fit:
    """`first_read` is indexed by the names in use, and is empty for a name that has no readings."""
    who = memberships(customers["id"], customers["stratum"])
    names = [who, *(customers[name] for name in ("id", "code", "meter") if name in customers)]
    owners = pd.concat([who.set_axis(own) for own in names])
    owners = owners[owners.index.isin(first_read.index) & ~owners.index.duplicated()]
    days_off = _days_off(customers, first_read)
    misfits = len(first_read) - len(owners) + int((days_off > _MOST_DAYS_OFF).sum())
    return Fit(owners, misfits, int((days_off > _SAME_TURN_DAYS).sum()))


def by_campaign_month(sample: pd.DataFrame) -> pd.DataFrame:
    """The sample with codes that have the month of the campaign, whatever the date of each visit."""
    prefixes = code_prefixes(sample["code"])
    if "month" not in sample or prefixes.empty or len(prefixes) < len(sample):
        return sample
    undated = sample[["role", "category", "month"]]
    return sample.assign(code=unique_codes(undated, prefixes.iloc[0], 1, undated))


def with_codes_in_use(
    customers: pd.DataFrame, booked: pd.DataFrame, readings: pd.DataFrame, first_month: int, findings: Findings
) -> tuple[pd.DataFrame, int]:
    """The customers, and the month that is 1 in their codes.

    Crews may have counted months from the campaign's first. If the readings fit that count better, the customers take
    those codes.
    """
    if readings.empty or customers["install"].isna().all():
        return customers, first_month
    first_read = first_readings(readings).drop(booked["new_code"], errors="ignore")
    recounted = by_campaign_month(customers)
    listed, other = fit_of(customers, first_read), fit_of(recounted, first_read)
    if other.misfits < listed.misfits:
        findings.add(messages.CODES_RECOUNTED, "readings")
        customers = recounted
    elif doubtful := listed.doubts(other):
        findings.add(messages.CODES_DOUBTFUL, "readings", some_of(doubtful), count=len(doubtful))
    days_off = _days_off(customers, first_read)
    if off := list(days_off.index[days_off > _MOST_DAYS_OFF]):
        findings.add(messages.OFF_SCHEDULE, "readings", some_of(off), count=len(off), days=_MOST_DAYS_OFF)
    if "month" in customers and customers["code"].equals(recounted["code"]):
        first_month = customers["install"].min().month
    return customers, first_month


def _days_off(customers: pd.DataFrame, first_read: pd.Series) -> pd.Series:
    """By a titular's code, the days between its planned installation and its first reading."""
    titulars = customers[customers["role"] != "substitute"].dropna(subset="code").set_index("code")
    planned = pd.to_datetime(titulars.reindex(columns=["install"])["install"])
    return (first_read.reindex(planned.index) - planned).dt.days.abs()
