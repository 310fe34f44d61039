"""The least and greatest generation and demand of a matrix."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gridloss.analyses.fr import applicant_messages, messages
from gridloss.analyses.fr.method.case import Case
from gridloss.analyses.fr.method.plants import Plant, total_kw
from gridloss.analyses.fr.method.windows import DECIMALS, Grid, Intervals
from gridloss.analyses.fr.settings import FrSettings
from gridloss.findings import Findings, Kind

LEAST_SHARE_OF_DESIGN = 0.3
# The `basis` of limits that come from the design capacity, from the plants' capacities, or from both.
FALLBACKS = {"demand": "design_demand", "generation": "capacities", "both": "design"}
# A narrower range than this is a constant with rounding in it.
_LEAST_RANGE_KW = 0.01


class ImpossibleError(Exception):
    """A feeder can have no matrix, for the reason in this finding."""

    def __init__(self, kind: Kind, **values: Any) -> None:
        super().__init__(kind.code)
        self.kind, self.values = kind, values

    def findings(self, feeder: str) -> Findings:
        found = Findings()
        found.add(self.kind, "fr", feeder, **self.values)
        return found


class MatrixLimits(NamedTuple):
    """`basis` is `records`, `authorised`, one of `FALLBACKS`, or `from_zero` for a lone applicant of flat output."""

    grid: Grid
    basis: str
    days: float


def days_of_data(case: Case, plants: Sequence[Plant]) -> float:
    """Days' worth of hours with every reading and no exclusion, whether or not the plants inject in them."""
    complete = (case.reasons == "") & np.isfinite(total_kw(plants, len(case.reasons)))
    return complete.sum() / 24 if case.is_measured else 0.0


def limits_of(
    case: Case,
    plants: Sequence[Plant],
    generation_kw: np.ndarray,
    demand_kw: np.ndarray,
    settings: FrSettings,
    idle_demand_kw: np.ndarray,
) -> MatrixLimits:
    """Gmin, Gmax, Dmin and Dmax: the extremes of the records, with Gmax raised to the authorised power if so set.

    With too few records, either or both of::

        a: D from 0.3 × the design capacity to the design capacity
        b: G from 0 to Σ the plants' capacities

    Parameters
    ----------
    case : Case
        The feeder and its readings.
    plants : sequence of Plant
        Each with its capacity, and any cap for congestion [kW].
    generation_kw, demand_kw : ndarray
        G and D in the hours that count [kW].
    settings : FrSettings
        For ``limits``, ``generation_max``, ``min_days``, ``fallback`` and the design capacity.
    idle_demand_kw : ndarray
        D in the valid hours with no generation [kW]. Their G is 0, even if the plants draw power.

    References
    ----------
    CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, articles 4-3, 4-6 and 4-10.
    """
    authorised_kw = sum(plant.most_kw for plant in plants)
    days = days_of_data(case, plants)
    design_kw = settings.design_kw_of(case.name, case.kv)
    has_records = len(generation_kw) > 0
    fallback = _fallback(settings, design_kw) if days < settings.min_days or not has_records else "none"
    if settings.limits == "all_hours":
        generation_kw = np.append(generation_kw, np.zeros(len(idle_demand_kw)))
        demand_kw = np.append(demand_kw, idle_demand_kw)
    if fallback != "both" and not (len(demand_kw) and (has_records or fallback == "generation")):
        raise ImpossibleError(messages.NO_RECORDS, reasons=messages.reasons_text(case.reasons))

    basis = FALLBACKS.get(fallback, settings.generation_max)
    if fallback in ("generation", "both"):
        generation = Intervals(0, authorised_kw)
    else:
        generation = Intervals.spanning(generation_kw)
        if settings.generation_max == "authorised":
            generation = Intervals(generation.low_kw, max(generation.high_kw, authorised_kw))
    if design_kw and fallback in ("demand", "both"):
        demand = Intervals(LEAST_SHARE_OF_DESIGN * design_kw, design_kw)
    else:
        demand = Intervals.spanning(demand_kw)

    if generation.high_kw - generation.low_kw < _LEAST_RANGE_KW:
        if not any(plant.status == "applicant" for plant in plants):
            raise ImpossibleError(messages.CONSTANT_GENERATION, kw=generation.high_kw)
        generation, basis = Intervals(0, generation.high_kw), "from_zero"
    if demand.high_kw - demand.low_kw < _LEAST_RANGE_KW:
        raise ImpossibleError(messages.CONSTANT_DEMAND, kw=demand.high_kw)
    return MatrixLimits(Grid(generation, demand), basis, days)


def _fallback(settings: FrSettings, design_kw: float | None) -> str:
    """What the study chooses, or else all that the data allow. Demand's needs this feeder's design capacity."""
    if design_kw:
        return settings.fallback or "both"
    if settings.fallback is None:
        return "generation" if settings.rules == "2026" else "none"
    return "generation" if settings.fallback in ("generation", "both") else "none"


def check_readings(case: Case, settings: FrSettings) -> None:
    """Raise `ImpossibleError` if the readings alone show that the feeder can have no matrix."""
    if case.applicant and (usable := case.reasons == "").any():
        time, output = case.time[usable], case.applicant.p_kw[usable]
        if np.isnan(output).all():
            raise ImpossibleError(applicant_messages.APPLICANT_NO_OVERLAP, start=time[0], end=time[-1])
        if not (output > 0).any():
            raise ImpossibleError(applicant_messages.NEVER_INJECTS)
    if case.plants and case.is_measured:
        generation = total_kw(case.plants, len(case.reasons))
        demand = case.feeder.head.p_kw + total_kw(case.running, len(case.reasons))
        valid = (case.reasons == "") & np.isfinite(generation)
        counts = valid & (np.round(generation, DECIMALS) > 0)
        limits_of(case, case.plants, generation[counts], demand[counts], settings, demand[valid & ~counts])
