"""Spreads bills that run from one reading date to the next over the calendar months, by their days."""

import numpy as np
import pandas as pd

from gridloss.findings import Kind
from gridloss.read.formats.sheet import Report
from gridloss.read.registers import monthly_registers
from gridloss.text import some_of

# Thirteen monthly bills, or seven of two months, are needed to cover every day of a year.
MOST_DAYS = 450
LONGEST_GAP_DAYS = 3
LEAST_COVERED = 0.8

BACKWARDS = Kind(
    "bills_dates_backwards",
    "error",
    "{count:,} bills end before they start (rows {rows}). Correct their dates, or set `date_order`.",
    "{count:,} facturas terminan antes de empezar (filas {rows}). Corrija sus fechas o indique `date_order`.",
)
TOO_LONG = Kind(
    "bills_several_years",
    "error",
    "Its bills run from {first} to {last}. Keep only those that touch the twelve months of the study.",
    "Sus facturas van del {first} al {last}. Deje solo las que tocan los doce meses del estudio.",
)
OVERLAP = Kind(
    "bills_added",
    "warning",
    "{count:,} bills cover days that another of the same id covers, and their energy was added (rows {rows}). "
    "Remove any that is a copy.",
    "{count:,} facturas cubren días que cubre otra del mismo id, y su energía se sumó (filas {rows}). "
    "Elimine las que sean copias.",
)
DAYS_MISSING = Kind(
    "bills_days_missing",
    "warning",
    "{count:,} ids have a bill with no energy, or days with no bill, which count as zero ({ids}; rows {rows}). "
    "Add those bills if there was consumption.",
    "{count:,} ids tienen una factura sin energía, o días sin factura, que cuentan como cero ({ids}; filas {rows}). "
    "Agregue esas facturas si hubo consumo.",
)
OUTSIDE = Kind(
    "bills_beyond_year",
    "repaired",
    "Its bills cover more than a year. The months from {first} to {last} are used, and {kwh:,.0f} kWh of other days "
    "are left out. To use other months, remove the bills that do not touch them.",
    "Sus facturas cubren más de un año. Se usan los meses de {first} a {last}, y se omiten {kwh:,.0f} kWh de otros "
    "días. Para usar otros meses, quite las facturas que no los tocan.",
)
PARTLY_COVERED = Kind(
    "bills_month_partial",
    "warning",
    "Its bills cover only part of month {months}, and the other days count as zero. If the study includes that month, "
    "add the bills before or after.",
    "Sus facturas cubren solo parte del mes {months}, y los demás días cuentan como cero. Si el estudio incluye ese "
    "mes, agregue las facturas anteriores o posteriores.",
)


def by_calendar_month(bills: pd.DataFrame, report: Report) -> pd.DataFrame:
    """The kWh of each id (rows) and calendar month (columns 1 to 12), from `id`, `start`, `end` and `kwh`.

    The year is the twelve months that the bills cover best. A day outside it stands for a day that the same id lacks
    in the same calendar month: bills from 10 December to 10 December make a whole year.
    """
    # Numbers are far quicker to group by than texts.
    numbers, ids = pd.factorize(bills["id"])
    bills = _with_days(bills.assign(id=numbers))
    if (backwards := bills["start"] > bills["end"]).any():
        report.add(BACKWARDS, count=int(backwards.sum()), rows=some_of(report.rows[bills.index[backwards]]))
    bills = bills[~backwards]
    blank = bills["kwh"].isna()
    after_gap = bills["start"] > bills.groupby("id")["end"].shift() + LONGEST_GAP_DAYS
    if (lacking := bills[blank | after_gap]).size:
        names = ids[lacking["id"].unique()]
        report.add(DAYS_MISSING, count=len(names), ids=some_of(names), rows=some_of(report.rows[lacking.index]))
    bills = bills[~blank]
    if bills.empty:
        return pd.DataFrame()
    bills = bills.assign(end=np.maximum(bills["end"], bills["start"] + 1))
    overlaps = bills["start"] + 1 < bills.groupby("id")["end"].shift()
    if overlaps.any():
        report.add(OVERLAP, count=int(overlaps.sum()), rows=some_of(report.rows[bills.index[overlaps]]))
    bills = bills.groupby(["id", "start", "end"], as_index=False, sort=False)["kwh"].sum()
    if (bills["end"] - bills["start"]).groupby(bills["id"]).sum().median() > MOST_DAYS:
        first, last = np.array([bills["start"].min(), bills["end"].max()], "datetime64[D]")
        report.add(TOO_LONG, first=first, last=last)
    energy = _one_year(_cut_at_months(bills), report).reindex(columns=range(1, 13))
    # Spreading would hide a register, so its readings stay as they are, for `mend_bills` to name.
    read_in = _month_of(bills["end"].to_numpy() - 1) % 12 + 1
    written = bills.groupby(["id", read_in])["kwh"].last().unstack().reindex_like(energy)
    registers = monthly_registers(written.to_numpy())
    energy[registers] = written[registers]
    return energy.set_axis(ids[energy.index])


def _with_days(bills: pd.DataFrame) -> pd.DataFrame:
    """In order, with `start` as the first day and `end` as the day after the last, counted from 1970."""
    bills = bills.sort_values("end", kind="stable")
    start, end = ((bills[name] - pd.Timestamp(0)).dt.days for name in ("start", "end"))
    by_id = bills["id"]
    # Rows of one date, such as its peak and off-peak energy, share the reading before it.
    before = end.groupby(by_id).shift()
    before = before.mask(before == end).groupby(by_id).ffill()
    ends_months = bills["end"].dt.is_month_end.mean() > 0.5
    if (start - before == 1).sum() > (start == before).sum() or (ends_months and (bills["start"].dt.day == 1).any()):
        # 1 to 31 January, then 1 to 28 February: both dates belong to the bill.
        start -= 1
        ends_months = True
    gaps = end - before
    usual = gaps.groupby(by_id).transform("median").fillna(gaps.median()).fillna(30).round()
    # A first bill with no start is as long as the others, or completes their year where that is about the same.
    year_ago = (bills["end"].groupby(by_id).transform("max") - pd.DateOffset(years=1) - pd.Timestamp(0)).dt.days
    first = year_ago.where((end - usual - year_ago).abs() <= usual / 4, end - usual)
    start = start.fillna(before).fillna(first)
    return bills.assign(start=start.astype(int) + ends_months, end=end.astype(int) + ends_months)


def _cut_at_months(bills: pd.DataFrame) -> pd.DataFrame:
    """A row for each bill and each month that it touches. `month` counts from January 1970."""
    start, end = (bills[name].to_numpy() for name in ("start", "end"))
    first = _month_of(start)
    count = _month_of(end - 1) - first + 1
    bill = np.repeat(np.arange(len(bills)), count)
    month = first[bill] + np.arange(len(bill)) - (count.cumsum() - count)[bill]
    days = np.minimum(end[bill], _first_day(month + 1)) - np.maximum(start[bill], _first_day(month))
    daily = bills["kwh"].to_numpy() / (end - start)
    ids = bills["id"].to_numpy()[bill]
    return pd.DataFrame({"id": ids, "month": month, "days": days, "kwh": days * daily[bill]})


def _one_year(pieces: pd.DataFrame, report: Report) -> pd.DataFrame:
    covered = pieces.groupby("month")["days"].sum()
    # Of two years that are covered alike, a calendar year wins, and then the later one.
    first = int(max(covered.index, key=lambda month: (covered.loc[month : month + 11].sum(), month % 12 == 0, month)))
    year = np.arange(first, first + 12)
    lengths = pd.Series(_first_day(year + 1) - _first_day(year), year % 12 + 1)
    inside = pieces["month"].between(first, first + 11)
    pieces = pieces.assign(month=pieces["month"] % 12 + 1)
    own, other = (
        pieces[["days", "kwh"]].mul(mask, axis=0).groupby([pieces["id"], pieces["month"]]).sum()
        for mask in (inside, ~inside)
    )
    length = lengths[own.index.get_level_values("month")].to_numpy()
    lacking = (length - own["days"]).clip(lower=0)
    borrowed = (lacking / other["days"]).clip(upper=1).fillna(1)
    left_out = (other["kwh"] * (1 - borrowed)).sum()
    if abs(left_out) >= 0.5:
        report.add(OUTSIDE, first=np.datetime64(first, "M"), last=np.datetime64(first + 11, "M"), kwh=left_out)
    shares = ((own["days"] + other["days"]) / length).clip(upper=1).groupby("month").mean()
    if (shares < LEAST_COVERED).any():
        report.add(PARTLY_COVERED, months=some_of(shares.index[shares < LEAST_COVERED], 12))
    return (own["kwh"] + other["kwh"] * borrowed).unstack()


def _month_of(days: np.ndarray) -> np.ndarray:
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def _first_day(months: np.ndarray) -> np.ndarray:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
