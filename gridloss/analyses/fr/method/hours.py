"""Which hours count as records, and why the others do not."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from gridloss.demand.measured import OUTAGE_PU, Head

# Why an hour is left out. It takes the first that holds.
REASONS = (
    "excluded",
    "missing_head",
    "low_voltage",
    "missing_generation",
    "no_generation",
    "not_converged",
    "outside_limits",
)


def within_days(time: pd.DatetimeIndex, first: date | None, last: date | None) -> np.ndarray:
    """The hours from the start of the first day to the end of the last, by the local clock. `None` is no limit."""
    day = time.tz_localize(None).to_numpy().astype("datetime64[D]")
    return (day >= np.datetime64(first or date.min)) & (day <= np.datetime64(last or date.max))


def exclusion_notes(time: pd.DatetimeIndex, feeder: str, exclusions: pd.DataFrame | None) -> np.ndarray:
    """For each hour that an exclusion touches, even in part, the reason given or ""; for the others, `None`."""
    notes = np.full(len(time), None, object)
    if exclusions is not None:
        own = exclusions[exclusions["feeder"].isna() | (exclusions["feeder"] == feeder)].dropna(subset=["start", "end"])
        for span in own.sort_values(["start", "end", "reason"], ascending=False).itertuples():
            touched = (time + pd.Timedelta(hours=1) > span.start) & (time < span.end)
            notes[touched] = span.reason if isinstance(span.reason, str) else ""
    return notes


def reasons_from_readings(head: Head, notes: np.ndarray, series_missing: np.ndarray, min_v_pu: float) -> np.ndarray:
    """Why each hour is left out of the matrix, or "". A quantity that is never measured at the head is not missed.

    Parameters
    ----------
    head : Head
        The head's P [kW], Q [kvar] and voltage [pu], by hour.
    notes : ndarray
        What ``exclusion_notes`` gives, for faults and load transfers.
    series_missing : ndarray of bool
        The hours that lack a plant's reading.
    min_v_pu : float
        The least head voltage [pu]: 0.9 in the source.

    References
    ----------
    CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, article 4-4.

    CEC (Chile), report on the FR of feeder 52C2 Morza, under the NTCO of July 2019, section 2.1.
    """
    missing = np.zeros(len(notes), bool)
    for readings in (head.p_kw, head.q_kvar, head.v_pu):
        if np.isfinite(readings).any():
            missing |= np.isnan(readings)
    return first_reason(REASONS, [pd.notna(notes), missing, head.v_pu < max(min_v_pu, OUTAGE_PU), series_missing])


def first_reason(names: Sequence[str], holds: Sequence[np.ndarray]) -> np.ndarray:
    return np.select(holds, names[: len(holds)], "").astype(object)
