"""Adds the feeders' hours up into the result tables. An hour that did not converge is in none of the sums."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gridloss.demand.calendar import Calendar
from gridloss.flow.kernel.records import CATEGORIES as FLOW_CATEGORIES
from gridloss.tasks import Tables

CATEGORIES = (*FLOW_CATEGORIES, "meters")
_LOSS_COLUMNS = [f"{category}_kw" for category in CATEGORIES]
_ENERGIES = ["head_kwh", "generation_kwh", "billed_kwh", "technical_kwh", "non_technical_kwh"]


def peak_hour(solved: Mapping[str, Tables]) -> int:
    """The hour in which the heads together draw most."""
    return int(np.nansum([tables["hourly"]["head_kw"] for tables in solved.values()], axis=0).argmax())


def summarise(solved: Mapping[str, Tables], calendar: Calendar) -> Tables:
    peak, months = (
        peak_hour(solved),
        pd.DataFrame({"year": calendar.months.year, "month": calendar.months.month}, dtype=int),
    )
    parts: dict[str, list[pd.DataFrame]] = {"losses": [], "feeders": [], "losses_monthly": [], "feeders_monthly": []}
    for name, tables in solved.items():
        hourly, about = tables["hourly"], tables["about"].iloc[0]
        kw = hourly[_LOSS_COLUMNS]
        # With no hour solved there is no figure, which is not the same as no loss.
        nothing = 0.0 if hourly["converged"].any() else np.nan
        losses = np.array([calendar.by_month(column) for column in kw.to_numpy().T]) + nothing
        head, generation, billed = (
            calendar.by_month(hourly[f"{item}_kw"].to_numpy()) + nothing for item in ("head", "generation", "billed")
        )
        known = about["has_bills"] and about["measured_hours"] > 0
        remainder = head + generation - billed - losses.sum(axis=0) if known else head * np.nan
        energies = dict(zip(_ENERGIES, (head, generation, billed, losses.sum(axis=0), remainder), strict=True))
        by_category = {
            "energy_kwh": losses.sum(axis=1),
            "peak_kw": kw.max().to_numpy(),
            "at_peak_kw": kw.iloc[peak].to_numpy(),
        }
        new = {
            "losses": pd.DataFrame({"category": CATEGORIES, **by_category}),
            "feeders": pd.DataFrame(
                [{key: values.sum() for key, values in energies.items()} | _at_own_peak(hourly, about, calendar)]
            ),
            "losses_monthly": months.loc[months.index.repeat(len(CATEGORIES))].assign(
                category=CATEGORIES * len(months), energy_kwh=losses.T.ravel()
            ),
            "feeders_monthly": months.assign(**energies),
        }
        for table, frame in new.items():
            frame.insert(0, "feeder", name)
            parts[table].append(frame)
    result = {table: pd.concat(frames, ignore_index=True) for table, frames in parts.items()}
    feeders = result["feeders"] = _with_percentages(result["feeders"])
    feeders["non_technical_pct"] = _percent(
        feeders["non_technical_kwh"], feeders["head_kwh"] + feeders["generation_kwh"]
    )
    return result | {"voltage_levels": by_voltage(feeders), "hourly": _hourly(solved, calendar)}


def by_voltage(feeders: pd.DataFrame) -> pd.DataFrame:
    """The feeders of each nominal voltage together. Powers are sums of each feeder's own peak, so not coincident."""
    added = ["peak_kw", "head_kwh", "generation_at_peak_kw", "generation_kwh", "peak_loss_kw", "technical_kwh"]
    levels = feeders.assign(feeders=1).groupby("kv")[["feeders", *added]].sum()
    return _with_percentages(levels.sort_index(ascending=False).reset_index())


def _at_own_peak(hourly: pd.DataFrame, about: pd.Series, calendar: Calendar) -> dict[str, object]:
    hour = int(hourly["head_kw"].fillna(-np.inf).argmax())
    return {
        "kv": about["kv"],
        "peak_time": calendar.time[hour],
        "peak_kw": hourly["head_kw"][hour],
        "generation_at_peak_kw": hourly["generation_kw"][hour],
        "peak_loss_kw": hourly["loss_kw"][hour] + hourly["meters_kw"][hour],
        **about[["unserved_kwh", "substation_kwh", "meters", "measured_hours"]],
        "solved_hours": int(hourly["converged"].sum()),
        "failed_hours": int((~hourly["converged"]).sum()),
    }


def _with_percentages(table: pd.DataFrame) -> pd.DataFrame:
    """The losses as shares [%]. The last is gridloss's own, and still means something with much generation::

        power_loss_pct = 100 × peak loss / (peak demand + generation at the peak)
        energy_loss_pct = 100 × technical loss / head energy
        input_loss_pct = 100 × technical loss / (head energy + generation)

    Parameters
    ----------
    table : DataFrame
        ``peak_loss_kw``, ``peak_kw`` and ``generation_at_peak_kw`` [kW]; ``technical_kwh``, ``head_kwh`` and
        ``generation_kwh`` [kWh].

    References
    ----------
    ENEE Distribución (Honduras), Balance de Energía y Potencia, April 2019, annex 1, table 1.
    """
    return table.assign(
        power_loss_pct=_percent(table["peak_loss_kw"], table["peak_kw"] + table["generation_at_peak_kw"]),
        energy_loss_pct=_percent(table["technical_kwh"], table["head_kwh"]),
        input_loss_pct=_percent(table["technical_kwh"], table["head_kwh"] + table["generation_kwh"]),
    )


def _percent(part: pd.Series, whole: pd.Series) -> pd.Series:
    return 100 * part / whole.where(whole > 0)


def _hourly(solved: Mapping[str, Tables], calendar: Calendar) -> pd.DataFrame:
    hourly = pd.concat([tables["hourly"] for tables in solved.values()], ignore_index=True)
    hourly.insert(0, "feeder", np.repeat(np.array(list(solved), object), len(calendar)))
    hourly.insert(0, "time", calendar.time[np.tile(np.arange(len(calendar)), len(solved))])
    return hourly
