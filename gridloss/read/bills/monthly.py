"""Finds monthly values that are not one month's energy: bills of two or three months, and registers."""

import numpy as np
import pandas as pd

from gridloss.columns.spec import MONTHLY_KWH
from gridloss.findings import Findings, Kind
from gridloss.read.registers import COMMON, DAYS, monthly_registers
from gridloss.text import some_of

REGISTERS = Kind(
    "bills_cumulative",
    "warning",
    "{count:,} elements have monthly values that keep rising, like a meter's register ({ids}). Read as bills, they "
    "add up to {kwh:,.0f} kWh. Give each month's consumption: its reading less the one before.",
    "{count:,} elementos tienen valores mensuales que siempre suben, como el registro acumulado de un medidor ({ids}). "
    "Leídos como facturas, suman {kwh:,.0f} kWh. Indique el consumo de cada mes: su lectura menos la anterior.",
    grave=True,
)
SPREAD = Kind(
    "bills_spread",
    "repaired",
    "{count:,} elements are billed every {months} months, with 0 or nothing between ({ids}). Each bill was spread over "
    "the days of the {months} months that end with its own. To use another split, give every month its energy.",
    "{count:,} elementos se facturan cada {months} meses, con 0 o nada entre medio ({ids}). Cada factura se repartió "
    "entre los días de los {months} meses que terminan en el suyo. Para otro reparto, indique la energía de cada mes.",
)


def mend_bills(frame: pd.DataFrame, layer: str, findings: Findings) -> None:
    """Give each month of `frame` its own energy, and warn of registers. A table with no bills is left as it is."""
    if not {"id", *MONTHLY_KWH} <= set(frame):
        return
    bills = frame[list(MONTHLY_KWH)].to_numpy(float)
    ids = frame["id"].to_numpy()
    registers = monthly_registers(bills)
    if registers.any():
        largest = np.flatnonzero(registers)[np.argsort(-np.nansum(bills[registers], axis=1))]
        findings.add(REGISTERS, layer, count=len(largest), ids=some_of(ids[largest]), kwh=np.nansum(bills[largest]))
    for months in (2, 3):
        rows = np.flatnonzero(_billed_every(months, bills) & ~registers)
        if len(rows):
            bills[rows] = _spread(bills[rows], months)
            frame[list(MONTHLY_KWH)] = bills
            findings.add(SPREAD, layer, count=len(rows), months=months, ids=some_of(ids[rows]))


def _billed_every(months: int, bills: np.ndarray) -> np.ndarray:
    """A customer alone must keep the rhythm all year. Where many keep it, one may join, leave or miss a reading."""
    billed = (bills > 0) | (bills < 0)
    count = billed.sum(axis=1)
    on_time = billed[:, months:] & billed[:, :-months]
    for between in range(1, months):
        on_time &= ~billed[:, between : between - months]
    beats = on_time.sum(axis=1)
    regular = (beats == count - 1) & (beats >= 2)
    if regular.sum() >= max(COMMON * (count > 1).sum(), 1):
        return (beats >= 1) & (2 * beats >= count - 1)
    return regular & (count == 12 // months)


def _spread(bills: np.ndarray, months: int) -> np.ndarray:
    """The year is a circle: the days before January that its bill covers stand for those at the end of the year."""
    kwh = np.nan_to_num(bills)
    billed = kwh != 0
    # covers[back] marks the bills that reach that many months back, which none does past an earlier bill.
    covers = [billed]
    for back in range(1, months):
        covers.append(covers[-1] & ~np.roll(billed, back, axis=1))
    days = sum(covered * np.roll(DAYS, back) for back, covered in enumerate(covers))
    daily = kwh / np.maximum(days, 1)
    spread = DAYS * sum(np.roll(daily * covered, -back, axis=1) for back, covered in enumerate(covers))
    # The month after a last bill waits for the next one, so its 0 is not a consumption.
    unread = np.isnan(bills)
    unread[:, 1:] |= billed[:, :-1]
    return np.where((spread == 0) & unread, np.nan, spread)
