"""Finds the rows that cannot be true in a table of feeder results, and sums the table by voltage."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

AUDIT_COLUMNS = ["feeder", "check", "verdict", "value", "limit", "unit"]
_SUMMED = ["peak_mw", "energy_mwh", "generation_mw", "generation_mwh", "loss_mw", "loss_mwh"]
_MOST_DECIMALS = 9


class _Check(NamedTuple):
    name: str
    verdict: str
    failed: pd.Series
    value: pd.Series
    limit: pd.Series | float
    unit: str


def audit_feeders(results: pd.DataFrame, hours: float | pd.Series, plausible_loss_pct: float = 25) -> pd.DataFrame:
    """The figures that cannot be true in a table of feeder results.

    Parameters
    ----------
    results : DataFrame
        A row for each feeder: ``feeder``, ``peak_mw`` [MW], ``energy_mwh`` and ``loss_mwh`` [MWh]. It may have
        ``generation_mw``, ``loss_mw`` and ``lv_loss_mw`` [MW], ``generation_mwh`` [MWh], and ``loss_power_pct`` and
        ``loss_energy_pct`` as printed [%]. A check that lacks one of these is not made.
    hours : float or Series
        The hours that the results cover [h], for all the feeders or for each. A Series has the feeders' names as its
        index, or the index of ``results``.
    plausible_loss_pct : float, default 25
        The greatest loss that is believable, as a share of what the feeder carries [%].

    Returns
    -------
    DataFrame
        A row for each check that a feeder fails by more than rounding can explain: ``feeder``, ``check``, ``verdict``,
        ``value``, ``limit`` and ``unit``.

    Notes
    -----
    The checks are gridloss's own. No loss or generation may be negative, a printed percentage must follow from its row,
    and::

        energy ≤ peak × hours      for the head, the generation and the loss
        100 × loss / (head + generation) ≤ plausible_loss_pct

    References
    ----------
    ENEE Distribución (Honduras), Balance de Energía y Potencia, April 2019, annex 1, section 4, for the form of the
    table.
    """
    figures = results.reindex(columns=[*_SUMMED, "lv_loss_mw", "loss_power_pct", "loss_energy_pct"]).astype(float)
    failures = [
        pd.DataFrame(
            {
                "feeder": results["feeder"],
                "check": name,
                "verdict": verdict,
                "value": value,
                "limit": limit,
                "unit": unit,
            }
        )[failed]
        for name, verdict, failed, value, limit, unit in _checks(figures, hours, plausible_loss_pct)
        if failed.any()
    ]
    table = pd.concat(failures) if failures else pd.DataFrame(columns=AUDIT_COLUMNS)
    return table.astype({"value": float, "limit": float}).sort_values("feeder", kind="stable", ignore_index=True)


def rounding(column: pd.Series) -> float:
    """Half a unit of the last decimal that any of its figures has."""
    values = column.dropna().to_numpy()
    for decimals in range(_MOST_DECIMALS):
        if np.allclose(values, values.round(decimals), rtol=1e-13, atol=1e-13):
            return 0.5 * 10.0**-decimals
    return 0.5 * 10.0**-_MOST_DECIMALS


def _checks(figures: pd.DataFrame, hours: float | pd.Series, plausible_pct: float) -> Iterator[_Check]:
    slack = figures.apply(rounding) if len(figures) else 0.0
    low, high = figures - slack, figures + slack
    for name, energy, power in (
        ("load_factor", "energy_mwh", "peak_mw"),
        ("generation", "generation_mwh", "generation_mw"),
        ("loss_energy", "loss_mwh", "loss_mw"),
    ):
        yield _Check(
            name, "impossible", low[energy] > high[power] * hours, figures[energy], figures[power] * hours, "MWh"
        )
    least = figures[["generation_mw", "generation_mwh", "loss_mw", "loss_mwh", "lv_loss_mw"]].min(axis=1)
    yield _Check("negative", "impossible", least < 0, least, 0.0, "")

    for name, loss, head, generation in (
        ("energy_share", "loss_mwh", "energy_mwh", "generation_mwh"),
        ("power_share", "loss_mw", "peak_mw", "generation_mw"),
        ("lv_share", "lv_loss_mw", "peak_mw", "generation_mw"),
    ):
        # A feeder that exports on balance carries all that its plants yield.
        carried = figures[head].clip(lower=0) + figures[generation].fillna(0)
        most_carried = high[head].clip(lower=0) + high[generation].fillna(0)
        failed = 100 * low[loss] > plausible_pct * most_carried
        yield _Check(name, "implausible", failed, 100 * figures[loss] / carried, plausible_pct, "%")

    for name, printed, loss, bases in (
        ("printed_power_pct", "loss_power_pct", "loss_mw", ["peak_mw", "generation_mw"]),
        ("printed_energy_pct", "loss_energy_pct", "loss_mwh", ["energy_mwh", "generation_mwh"]),
    ):
        # Studies differ on whether generation enters the base: either reading passes.
        agrees = figures[printed].isna() | figures[loss].isna()
        for base in (bases[:1], bases):
            smallest, largest = low[base].sum(axis=1), high[base].sum(axis=1)
            within = (high[printed] * largest >= 100 * low[loss]) & (low[printed] * smallest <= 100 * high[loss])
            agrees |= within | (smallest <= 0)
        published_base = figures[bases if loss == "loss_mw" else bases[:1]].sum(axis=1)
        yield _Check(name, "inconsistent", ~agrees, figures[printed], 100 * figures[loss] / published_base, "%")


def totals_by_voltage(results: pd.DataFrame) -> pd.DataFrame:
    """The results of the feeders, added for each voltage and for all of them.

    Parameters
    ----------
    results : DataFrame
        A row for each feeder: ``peak_mw`` [MW], ``energy_mwh`` and ``loss_mwh`` [MWh]. It may have ``feeder``, ``kv``
        [kV], ``loss_mw`` and ``generation_mw`` [MW], and ``generation_mwh`` [MWh].

    Returns
    -------
    DataFrame
        A row for each ``kv`` and a last one for the total, with the sums and the two percentages.

    Notes
    -----
    Peaks are added as the source adds them, although they are not at the same time::

        loss_power_pct = 100 × loss_mw / (peak_mw + generation_mw)
        loss_energy_pct = 100 × loss_mwh / energy_mwh

    A feeder with no ``loss_mw`` is left out of ``loss_power_pct``, its peak too.

    References
    ----------
    ENEE Distribución (Honduras), Balance de Energía y Potencia, April 2019, annex 1, table 1.
    """
    figures = results.reindex(columns=["kv", *_SUMMED]).assign(feeders=1)
    carried_mw = figures["peak_mw"] + figures["generation_mw"].fillna(0)
    figures["base_mw"] = carried_mw.where(figures["loss_mw"].notna())
    names = figures.pop("kv").sort_values().map(lambda kv: "" if pd.isna(kv) else f"{kv:g}")
    table = figures.loc[names.index].groupby(names, sort=False).sum(min_count=1)
    table.loc["total"] = figures.sum(min_count=1)
    table["loss_power_pct"] = 100 * table["loss_mw"] / table.pop("base_mw")
    table["loss_energy_pct"] = 100 * table["loss_mwh"] / table["energy_mwh"].where(table["energy_mwh"] > 0)
    table.insert(0, "feeders", table.pop("feeders").astype(int))
    return table.rename_axis("kv").reset_index()
