"""What the flow gives at each meter below the head, beside what the meter read."""

from dataclasses import dataclass

import numpy as np

from gridloss.demand.feeder import Feeder
from gridloss.demand.metering.placing import TABLE_OF
from gridloss.demand.metering.zones import HEAD, MeterZones, by_month
from gridloss.demand.model import Demand
from gridloss.flow.engines import circuit_of
from gridloss.flow.matching import share_in_period
from gridloss.flow.solution import Circuit, Solution


@dataclass(frozen=True)
class ZoneFlows:
    """Zones × steps [kW]. `through` is at each zone's meter. `drawn` is what its loads are given, less its generation.

    A step with no solution counts with no losses, so that the others do not make up for its load.
    """

    through: np.ndarray
    drawn: np.ndarray
    factor: np.ndarray


def watching_circuit(feeder: Feeder, zones: MeterZones) -> Circuit:
    buses = zones.meters["bus"]
    return circuit_of(feeder.net, feeder.engine, buses[buses >= 0].tolist())


def needs_elements(zones: MeterZones) -> bool:
    """Whether `zone_flows` needs a solution with its `elements`."""
    return bool(_above_their_elements(zones).any())


def zone_flows(zones: MeterZones, demand: Demand, solution: Solution, usual_factor: np.ndarray | float) -> ZoneFlows:
    """`usual_factor` is that of the scaled loads in the steps with no solution."""
    solved = solution.converged
    factor = np.where(solved, solution.factor_p, usual_factor)
    load = zones.total_kw(demand, demand.is_scaled) * factor
    load += zones.total_kw(demand, ~demand.is_scaled & ~demand.generates)
    generation = zones.total_kw(demand, demand.generates)
    through = zones.with_all_below(load - generation)

    # Where the model has no element for the meter, its loads follow the voltage as the feeder's do.
    stated = load.sum(axis=0)
    following = np.divide(solution.load_kw, stated, out=np.ones(len(stated)), where=solved & (stated > 0))
    is_watched = zones.meters["bus"].to_numpy() >= 0
    through[~is_watched] += load[~is_watched] * (following - 1)
    through[HEAD, solved] = solution.head_kw[solved]
    if is_watched.any():
        through[is_watched] = np.where(solved, solution.watched_kw, through[is_watched])
    for zone in np.flatnonzero(_above_their_elements(zones)):
        meter = zones.meters.iloc[zone]
        figures = solution.elements[TABLE_OF[meter["layer"]]].iloc[meter["row"]]
        core_kwh = figures.get("no_load_kwh", 0.0)
        squares = through[zone, solved] ** 2
        through[zone, solved] += core_kwh / max(solved.sum(), 1)
        through[zone, solved] += (figures["loss_kwh"] - core_kwh) * squares / (squares.sum() or 1)
    return ZoneFlows(through, load - generation, factor)


def _above_their_elements(zones: MeterZones) -> np.ndarray:
    """The meters that also see the loss of the element that they are on."""
    meters = zones.meters
    return (meters["owns_element"] & (meters["bus"] >= 0) & (meters["layer"] != "switches")).to_numpy()


def read_kwh(feeder: Feeder, zones: MeterZones, through_kw: np.ndarray) -> np.ndarray:
    """Zones × months: each meter's energy in the period, NaN where it has no reading. The head's comes first.

    A month with gaps in its hours is completed with the shape of `through_kw`, at the level of the hours that are read.
    """
    calendar, head = feeder.calendar, feeder.head
    kwh = zones.kwh * share_in_period(feeder)
    for zone, p_kw in zones.p_kw.items():
        is_read = np.isfinite(p_kw)
        size = np.abs(through_kw[zone]) + 1e-9
        size_read = by_month(size * is_read, calendar)
        has_hours = size_read > 0
        excess = calendar.by_month(p_kw - through_kw[zone])[has_hours] / size_read[has_hours]
        kwh[zone, has_hours] = by_month(through_kw[zone], calendar)[has_hours]
        kwh[zone, has_hours] += excess * by_month(size, calendar)[has_hours]
    is_measured = (calendar.by_month(np.isfinite(head.p_kw)) > 0) | np.isfinite(head.energy_kwh)
    kwh[HEAD] = np.where(is_measured, by_month(through_kw[HEAD], calendar), np.nan)
    return kwh
