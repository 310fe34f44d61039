"""Refers a plant's capacity (potencia) to the primary substation."""

from collections.abc import Mapping

import numpy as np
import pandas as pd


def referred_capacity(
    injections_kw: pd.DataFrame, factors: pd.DataFrame, is_peak: np.ndarray | None, capacity_kw: Mapping[str, float]
) -> pd.DataFrame:
    """Each plant's capacity in each year, and the same referred [kW]::

        referred = capacity × Σ (injection × FR) / Σ injection

    Parameters
    ----------
    injections_kw : DataFrame
        A column for each plant, by hour [kW].
    factors : DataFrame
        Each plant's FR in the same hours [pu].
    is_peak : ndarray of bool, optional
        The system's peak hours. The sums run over them or, for a plant that injects in none, over all the hours.
    capacity_kw : mapping
        The capacity that a plant is paid for [kW]. Default: its mean injection in the peak hours or, in a year that
        has none, its highest.

    Notes
    -----
    The norm says that the FR refers capacity, and not in which hours. The weighting is gridloss's choice.

    References
    ----------
    CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, articles 4-1, 4-5 and 4-8.
    """
    time, rows = pd.DatetimeIndex(injections_kw.index), []
    for plant in map(str, injections_kw):
        hours = pd.DataFrame({"kw": injections_kw[plant].clip(lower=0), "fr": factors[plant]})
        hours["is_peak"] = False if is_peak is None else is_peak
        for year, of_year in hours.groupby(time.year):
            peak = of_year[of_year["is_peak"]].dropna(subset="kw")
            own_kw, basis = (peak["kw"].mean(), "peak_mean") if len(peak) else (of_year["kw"].max(), "highest")
            if plant in capacity_kw:
                own_kw, basis = capacity_kw[plant], "stated"
            weighed = peak.dropna().query("kw > 0")
            peak_hours = len(weighed)
            if not peak_hours:
                weighed = of_year.dropna().query("kw > 0")
            factor = np.average(weighed["fr"], weights=weighed["kw"]) if len(weighed) else np.nan
            rows.append((plant, year, own_kw, basis, peak_hours, factor, own_kw and own_kw * factor))
    return pd.DataFrame(rows, columns=["plant", "year", "capacity_kw", "basis", "peak_hours", "fr", "referred_kw"])
