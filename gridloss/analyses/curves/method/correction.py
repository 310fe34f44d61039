"""The factors that bring the demand estimated from bills and curves to what the feeder's head measured."""

import numpy as np
import pandas as pd

from gridloss.analyses.curves.method.estimate import SLOTS, CustomerCurves
from gridloss.demand.calendar import Calendar


def matched_hours(hourly: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    """The solved hours that a measurement scaled, hourly or monthly, each with its `slot` and `month`."""
    hours = hourly[
        (hourly["measured"] | (hourly["factor_p"] != 1)) & hourly["converged"] & (hourly["estimated_kw"] > 0)
    ]
    step = calendar.time.get_indexer(hours["time"])
    kept = hours[["feeder", "measured", "head_kw", "load_kw", "estimated_kw", "factor_p"]]
    return kept.assign(slot=calendar.slot[step], month=calendar.clock.month.to_numpy()[step])


def correction_table(hours: pd.DataFrame) -> pd.DataFrame:
    """For each feeder, day type and hour, the head's mean power as estimated, measured and corrected [kW]::

        f_c(j) = P_real(j) / P_estimated(j)

    Parameters
    ----------
    hours : DataFrame
        What ``matched_hours`` gives: the measured ``head_kw``, the ``load_kw`` that meets it, and the ``estimated_kw``
        from bills and curves [kW].

    Notes
    -----
    The factor is the measured load over the estimated one. Losses and generation are in all three powers, and out of
    the factor. ``error_kw`` is the root mean square of what the one factor still misses on single days.

    References
    ----------
    "Estimación de curvas de demanda de consumidores, transformadores de distribución y alimentadores primarios en
    sistemas de distribución", section 2.4, equation 9.
    """
    keys = [hours["feeder"], hours["slot"]]
    mean_load = hours["load_kw"].groupby(keys).transform("mean")
    mean_estimate = hours["estimated_kw"].groupby(keys).transform("mean")
    factor = mean_load / mean_estimate
    losses_less_generation = hours["head_kw"] - hours["load_kw"]
    corrected = factor * hours["estimated_kw"] + losses_less_generation
    columns = {
        "estimated_kw": hours["estimated_kw"] + losses_less_generation,
        "measured_kw": hours["head_kw"],
        "corrected_kw": corrected,
        "factor": factor,
        "factor_p": hours["factor_p"],
        "error_kw": (corrected - hours["head_kw"]) ** 2,
    }
    grouped = pd.DataFrame(columns).groupby(keys)
    table = grouped.mean().assign(error_kw=lambda means: np.sqrt(means["error_kw"]), hours=grouped.size())
    return table.reset_index().join(SLOTS, on="slot")[["feeder", *SLOTS, "hours", *columns]]


def monthly_factors(
    hours: pd.DataFrame, feeders: pd.Index, feeder: np.ndarray, estimated: CustomerCurves, flowed: CustomerCurves
) -> dict[int, np.ndarray]:
    """By month, what multiplies an estimated curve: feeders × 72, NaN if unmeasured, with a last row for none.

    `feeder` is each customer's. The head was matched from `flowed`, which spreads a bill over the real calendar, while
    `estimated` gives every month thirty days and a twelfth of a yearly bill.
    """
    sums = hours.groupby(["month", "feeder", "slot"])[["load_kw", "estimated_kw"]].sum().reset_index()
    factors = {}
    for month, rows in sums[sums["feeder"].isin(feeders)].groupby("month"):
        values = np.full((len(feeders) + 1, len(SLOTS)), np.nan)
        values[feeders.get_indexer(rows["feeder"]), rows["slot"]] = rows["load_kw"] / rows["estimated_kw"]
        real, typical = (customers.moments(feeder, len(values), month)[0] for customers in (flowed, estimated))
        factors[int(month)] = values * np.divide(real, typical, out=np.ones_like(real), where=typical > 0)
    return factors
