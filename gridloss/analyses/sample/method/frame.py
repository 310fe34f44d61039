"""Cleans the sampling frame by the rules of resolution CNEE-196-2025, annex A1.3."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gridloss.analyses.sample.columns import MONTHLY_KW
from gridloss.columns.spec import MONTHLY_KWH

REASONS = ("incomplete", "zero_energy", "zero_demand", "load_factor", "arrears", "unsafe", "negative_energy")
# The frame does not say its year, so February is given the benefit of the doubt.
_HOURS = 24 * np.array([31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def summarise_bills(frame: pd.DataFrame) -> pd.DataFrame:
    """Each customer's `annual_kwh`, `mean_kwh`, `std_kwh` (between months) and `mean_kw`, over the months billed."""
    annual, months = _total(frame, MONTHLY_KWH)
    demand, read = _total(frame, MONTHLY_KW)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = annual / months
        squares = sum(np.nan_to_num((month(frame, name) - mean) ** 2) for name in MONTHLY_KWH)
        std = np.where(months > 1, np.sqrt(squares / (months - 1)), np.nan)
        columns = {"annual_kwh": annual, "mean_kwh": mean, "std_kwh": std, "mean_kw": demand / read}
    # Rounded, so that the last bit of a sum never decides on which side of a limit a customer falls.
    return pd.DataFrame({name: values.round(6) for name, values in columns.items()}, index=frame.index)


def exclusion_reasons(
    frame: pd.DataFrame,
    by_demand: Collection[str] = (),
    self_producers: Collection[str] = (),
    lamps: Collection[str] = (),
) -> pd.Series:
    """Every rule for leaving the frame that each customer breaks, joined by "; ", or `None`.

    Parameters
    ----------
    frame : DataFrame
        ``category``, ``kwh_01`` to ``kwh_12`` [kWh], and perhaps ``kw_01`` to ``kw_12`` [kW], ``arrears`` and
        ``unsafe``.
    by_demand : collection of str
        The categories in which the demand rules hold. There, a month with no demand counts as a zero.
    self_producers : collection of str
        The categories whose bills may be negative.
    lamps : collection of str
        The categories of street lights. One that was never billed any energy has no meter, and stays.

    Notes
    -----
    The load factor is tested month by month::

        kWh / (kW × the month's hours) ≤ 1

    ``negative_energy`` is not the regulator's: such a bill is a correction of others.

    References
    ----------
    CNEE (Guatemala), resolution CNEE-196-2025, annex A1.3.
    """
    demand = frame["category"].isin(by_demand).to_numpy()
    missing, zeros, no_demand, overloaded, negative = np.zeros((5, len(frame)), np.int8)
    for energy, power, hours in zip(MONTHLY_KWH, MONTHLY_KW, _HOURS, strict=True):
        kwh, kw = month(frame, energy), month(frame, power)
        missing += np.isnan(kwh)
        zeros += kwh == 0
        negative += kwh < 0
        no_demand += ~(kw > 0)
        overloaded += (kw > 0) & (kwh > kw * hours * (1 + 1e-9))
    metered = ~(frame["category"].isin(lamps).to_numpy() & (missing + zeros == len(MONTHLY_KWH)))
    broken = (
        metered & (missing > 0),
        metered & (zeros > 1),
        demand & (no_demand > 1),
        demand & (overloaded > 0),
        _flag(frame, "arrears"),
        _flag(frame, "unsafe"),
        (negative > 0) & ~frame["category"].isin(self_producers).to_numpy(),
    )
    bits = sum(rule.astype(np.int16) << place for place, rule in enumerate(broken))
    named = [
        "; ".join(reason for place, reason in enumerate(REASONS) if code >> place & 1) or None
        for code in range(2 ** len(REASONS))
    ]
    return pd.Series(np.array(named, dtype=object)[bits], index=frame.index, name="reason")


def month(frame: pd.DataFrame, name: str) -> np.ndarray:
    return frame[name].to_numpy(float) if name in frame else np.full(len(frame), np.nan)


def _total(frame: pd.DataFrame, names: tuple[str, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Added month by month: a library's own sum may take them in any order, and differ between machines."""
    total, count = np.zeros((2, len(frame)))
    for name in names:
        values = month(frame, name)
        known = ~np.isnan(values)
        total += np.where(known, values, 0)
        count += known
    return total, count


def _flag(frame: pd.DataFrame, name: str) -> np.ndarray:
    return frame[name].to_numpy(bool, na_value=False) if name in frame else np.zeros(len(frame), bool)
