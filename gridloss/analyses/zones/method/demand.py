"""Load factors and loss factors by feeder, and from them each customer's and street light's peak."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.analyses.zones.method.cells import Overlay
from gridloss.analyses.zones.method.formulas import peak_over_mean
from gridloss.analyses.zones.method.inputs import HOURS, ZoneInputs
from gridloss.analyses.zones.settings import ZonesSettings
from gridloss.findings import Findings, Kind
from gridloss.formulas import empirical_loss_factor
from gridloss.text import some_of

USUAL_LOAD_FACTOR = 0.6
# Below this, a month's mean over its peak comes from exports or faulty readings, not from customers.
_LEAST_LOAD_FACTOR = 0.1
_FEWEST_HOURS = 24
_PEAKS_DIFFER = 0.2

ASSUMED = Kind(
    "zones_load_factor_assumed",
    "warning",
    "No measurement or curve gives the load factor of {feeders}, so {factor:.2f} is assumed. Peak losses vary with its "
    "square: set `zones.load_factor`, or give hourly head measurements or curves.",
    "Ninguna medición ni curva da el factor de carga de {feeders}, así que se supone {factor:.2f}. Las pérdidas en "
    "punta varían con su cuadrado: fije `zones.load_factor`, o indique mediciones horarias de cabecera o curvas.",
)
PEAKS_DIFFER = Kind(
    "zones_peak_formula",
    "warning",
    "At a load factor of {factor:.2f}, the published peak, mean × (1 + FC), is {ratio:.2f} times the true one, mean / "
    'FC. `zones.peak = "{rule}"` is used for densities, `cell` and `span`; `circuit` always takes mean / FC. Keep '
    '"published" only if your regulator asks for it.',
    "Con un factor de carga de {factor:.2f}, la demanda máxima publicada, media × (1 + FC), es {ratio:.2f} veces la "
    'real, media / FC. Se usa `zones.peak = "{rule}"` en las densidades, `cell` y `span`; `circuit` siempre toma media '
    '/ FC. Mantenga "published" solo si su regulador lo exige.',
)


@dataclass(frozen=True)
class PeakDemand:
    """kW of each of `ZoneInputs.loads`: a customer's peak by `zones.peak`, the same as mean / FC, and a light's power.

    `feeders` has load_factor, load_factor_from and loss_factor; `hours` turns each item's peak loss into a year's
    energy, with a row for each of `ITEMS` and a column for each feeder.
    """

    stated_kw: np.ndarray
    peak_kw: np.ndarray
    lighting_kw: np.ndarray
    feeders: pd.DataFrame
    hours: np.ndarray


def curve_factors(hourly_kw: pd.DataFrame, origin: str) -> pd.DataFrame:
    """For each column of hourly demand: its `load_factor` in the month when their sum peaks, and its `form`.

    The form is mean(P²) / mean(P)² over all the hours. A feeder with no readings that month takes its own peak month.
    """
    month = pd.DatetimeIndex(hourly_kw.index).tz_localize(None).to_period("M")
    by_month = hourly_kw.groupby(month)
    peak = by_month.max().where(by_month.count() >= _FEWEST_HOURS)
    factor = by_month.mean() / peak.where(peak > 0)
    busiest = hourly_kw.sum(axis=1).groupby(month).max().idxmax()
    own = factor.where(peak == peak.max()).max()
    table = pd.DataFrame({"load_factor": factor.loc[busiest].fillna(own), "load_factor_from": origin})
    table["form"] = hourly_kw.pow(2).mean() / hourly_kw.mean() ** 2
    return table[(table["load_factor"] >= _LEAST_LOAD_FACTOR) & (hourly_kw.mean() > 0)]


def peak_demand(
    inputs: ZoneInputs, grid: Overlay, measured: pd.DataFrame | None, settings: ZonesSettings, findings: Findings
) -> PeakDemand:
    """Each customer's peak and each street light's power [kW]::

        mean = a year's kWh / 8760
        peak = mean × (1 + FC) as published, or mean / FC

    Parameters
    ----------
    inputs : ZoneInputs
        The loads, each with its energy in a year [kWh].
    grid : Overlay
        Each load's feeder.
    measured : DataFrame or None
        What ``curve_factors`` gives, for the feeders that have a curve: FC is its ``load_factor`` [pu].
    settings : ZonesSettings
        For ``peak`` and ``load_factor``.
    findings : Findings
        It gets what had to be assumed.

    References
    ----------
    ENEE Distribución (Honduras), Balance de Energía y Potencia, April 2019, annex 1, sections 2.1 and 2.4.
    """
    loads = inputs.loads
    feeder = grid.loads["feeder"].to_numpy()
    light = loads["light"].to_numpy()
    kwh = loads["kwh"].fillna(0).to_numpy()
    served = np.bincount(feeder[~light], minlength=len(grid.feeders)) > 0
    feeders = feeder_factors(grid.feeders, measured, settings)
    _report_factors(feeders[served], settings, findings)
    factor = feeders["load_factor"].to_numpy()
    mean_kw = np.where(light, 0, kwh / HOURS)
    return PeakDemand(
        stated_kw=mean_kw * np.asarray(peak_over_mean(factor, settings.peak))[feeder],
        peak_kw=mean_kw / factor[feeder],
        lighting_kw=lighting_kw(loads, settings),
        feeders=feeders,
        hours=_loss_hours(feeders, settings),
    )


def lighting_kw(loads: pd.DataFrame, settings: ZonesSettings) -> np.ndarray:
    """Nameplate power times the ballast factor, else energy over the hours alight. Zero for a customer."""
    light = loads["light"].to_numpy()
    power, lights = np.zeros(len(loads)), loads.loc[light, ["kw", "kwh"]]
    from_energy = lights["kwh"] / (365 * settings.lighting_hours_per_day)
    power[light] = (lights["kw"] * settings.ballast_factor).fillna(from_energy).fillna(0)
    return power


def feeder_factors(names: list[str], measured: pd.DataFrame | None, settings: ZonesSettings) -> pd.DataFrame:
    """Each feeder's load factor and loss factor.

    From a curve, the loss factor is FC² · form: the mean of P² over the square of mean / FC, the peak used here.
    """
    known = pd.DataFrame(columns=["load_factor", "load_factor_from", "form"]) if measured is None else measured
    table = known.reindex(names).astype({"load_factor": float, "form": float, "load_factor_from": object})
    if settings.load_factor is not None:
        table = table.assign(load_factor=settings.load_factor, load_factor_from="study")
    missing = table["load_factor"].isna()
    table.loc[missing, "load_factor"] = known["load_factor"].mean() if len(known) else USUAL_LOAD_FACTOR
    table.loc[missing, "load_factor_from"] = "assumed"
    factor = table["load_factor"]
    from_curve = (factor**2 * table.pop("form")).clip(upper=1)
    table["loss_factor"] = settings.loss_factor or from_curve.fillna(empirical_loss_factor(factor))
    return table


def _loss_hours(feeders: pd.DataFrame, settings: ZonesSettings) -> np.ndarray:
    loss, load = feeders["loss_factor"].to_numpy(), feeders["load_factor"].to_numpy()
    always = np.ones(len(feeders))
    alight = always * settings.lighting_hours_per_day / 24
    # While the lights are on, customers are taken to draw their mean.
    lights, both = (loss, loss) if settings.loss_factor else (alight, alight * load)
    return HOURS * np.array([loss, lights, both, loss, loss if settings.loss_factor_on_meters else always])


def _report_factors(feeders: pd.DataFrame, settings: ZonesSettings, findings: Findings) -> None:
    factor = feeders["load_factor"]
    assumed = factor[feeders["load_factor_from"] == "assumed"]
    if len(assumed):
        findings.add(ASSUMED, "zones", feeders=some_of(assumed.index), factor=assumed.iloc[0])
    ratio = (1 + factor) * factor
    apart = (ratio - 1).abs() > _PEAKS_DIFFER
    if settings.load_factor is not None:
        apart &= np.arange(len(apart)) == 0
    names = ["load_factor"] * int(apart.sum()) if settings.load_factor else factor.index[apart]
    findings.add_each(PEAKS_DIFFER, "zones", names, factor=factor[apart], ratio=ratio[apart], rule=settings.peak)
