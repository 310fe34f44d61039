"""A year's energy from whatever bills the customers have."""

import numpy as np
import pandas as pd

from gridloss.analyses.zones import messages
from gridloss.arrays import with_columns
from gridloss.columns.spec import MONTHLY_KWH
from gridloss.findings import Findings
from gridloss.text import some_of

DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def yearly_kwh(customers: pd.DataFrame, findings: Findings) -> tuple[np.ndarray, np.ndarray]:
    """Each customer's energy in a year (its twelve bills, else `kwh`, else the bills it has), and whether from bills.

    Months that nobody has were left out of the file, not unbilled: the others are then scaled up to a year by days.
    """
    total, count, days = np.zeros(len(customers)), np.zeros(len(customers), dtype=np.int8), []
    for name, length in zip(MONTHLY_KWH, DAYS, strict=True):
        bills = customers[name].to_numpy(dtype=float)
        given = ~np.isnan(bills)
        if given.any():
            np.add(total, bills, out=total, where=given)
            count += given
            days.append(length)
            if negative := int((bills < 0).sum()):
                findings.add(
                    messages.NEGATIVE_MONTH, "customers", column=name, count=negative, kwh=bills[bills < 0].sum()
                )
    year = customers["kwh"].to_numpy(dtype=float)
    by_months = (count == 12) | ((count > 0) & np.isnan(year))
    gaps = by_months & (count < len(days)) & (customers["level"] != "mv").to_numpy()
    if gaps.any():
        findings.add(messages.MONTHS_MISSING, "customers", count=int(gaps.sum()), ids=some_of(customers["id"][gaps]))
    if len(days) < 12 and by_months.any():
        findings.add(messages.PART_OF_YEAR, "customers", days=sum(days), factor=365 / sum(days))
        total *= 365 / sum(days)
    return np.where(by_months, total, year), by_months


def whole_year(customers: pd.DataFrame) -> pd.DataFrame:
    """The customers with a yearly `kwh` in place of their bills, if some month has none at all."""
    has_bills = [customers[name].notna().any() for name in MONTHLY_KWH]
    if all(has_bills) or not any(has_bills):
        return customers
    return with_columns(customers, kwh=yearly_kwh(customers, Findings())[0], **dict.fromkeys(MONTHLY_KWH, np.nan))
