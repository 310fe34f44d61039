"""The zones' balance, its months, and the list for the crews."""

import numpy as np
import pandas as pd

from gridloss.analyses.meters.method.diagnosis import Diagnosis
from gridloss.analyses.meters.method.ledger import Ledger
from gridloss.demand.metering.placing import LAYER_OF
from gridloss.network.schema import picked
from gridloss.tasks import Tables

_ELEMENT_OF = {"sources": "head", **{layer: element for element, layer in LAYER_OF.items()}}
BY_CHANCE = 0.25
_BALANCE = ["in_kwh", "billed_kwh", "technical_kwh", "non_technical_kwh"]


def zone_tables(ledger: Ledger, diagnosis: Diagnosis, months: pd.PeriodIndex) -> Tables:
    """`meter_zones`, `meter_zones_monthly`, and `described`: all that is known of each zone, in the ledger's order."""
    zones = ledger.zones
    energies = {
        "meter_kwh": ledger.meter,
        "generation_kwh": ledger.generation,
        "out_kwh": ledger.of_lower_zones(ledger.meter),
        "in_kwh": ledger.entering,
        "billed_kwh": ledger.billed,
        "technical_kwh": ledger.technical,
        "non_technical_kwh": ledger.remainder,
    }
    monthly = zones.loc[zones.index.repeat(len(months)), ["feeder", "meter"]].reset_index(drop=True)
    monthly = monthly.assign(
        year=np.tile(months.year.to_numpy(int), len(zones)),
        month=np.tile(months.month.to_numpy(int), len(zones)),
        **{name: kwh.ravel() for name, kwh in energies.items()},
        noise_kwh=(diagnosis.monthly_noise + np.abs(diagnosis.explained)).ravel(),
        estimated_kwh=ledger.estimated.ravel(),
    )

    explained = diagnosis.explained.sum(axis=1)
    described = zones[["feeder", "meter", "id", "customers"]].assign(
        **{name: energies[name].sum(axis=1) for name in _BALANCE},
        noise_kwh=diagnosis.noise + np.abs(explained),
        rank=_ranks(diagnosis),
        element=zones["layer"].map(_ELEMENT_OF),
        flagged=diagnosis.is_flagged,
        diagnosis=_codes(diagnosis),
        other_meter=picked(zones["meter"], diagnosis.partner),
        data_fault_kwh=explained,
        unexplained_kwh=diagnosis.unexplained,
    )
    unexplained, billed = described["unexplained_kwh"], described["billed_kwh"]
    described["unexplained_pct"] = 100 * unexplained / billed.where(billed > 0)
    described["per_customer_kwh"] = unexplained / zones["customers"].where(zones["customers"] > 0)
    ranked = described.sort_values("rank", ignore_index=True)
    return {
        "meter_zones": ranked[["feeder", "meter", *_BALANCE, "noise_kwh", "rank"]],
        "meter_zones_monthly": monthly,
        "described": described,
    }


def _ranks(diagnosis: Diagnosis) -> np.ndarray:
    """Flagged zones come first, by their unexplained energy. In the others, it counts less the deeper in the noise."""
    unexplained = diagnosis.unexplained
    likely = unexplained * np.minimum(np.abs(unexplained) / diagnosis.noise, 1)
    # Theft may cancel a neighbour's wrong links by chance, and a crew has to check those anyway.
    cancelled = diagnosis.explained.sum(axis=1) * (diagnosis.fault == "wrong_transformer")
    likely += BY_CHANCE * cancelled.clip(min=0)
    order = np.lexsort((-np.nan_to_num(likely, nan=-np.inf), ~diagnosis.is_flagged))
    return np.argsort(order) + 1


def _codes(diagnosis: Diagnosis) -> np.ndarray:
    cases = {
        "no_balance": np.isnan(diagnosis.unexplained),
        "unbilled": diagnosis.is_flagged,
        "overbilled": diagnosis.unexplained < -diagnosis.noise,
    }
    otherwise = np.select(list(cases.values()), list(cases), "within_noise")
    return np.where(diagnosis.fault != "", diagnosis.fault, otherwise)
