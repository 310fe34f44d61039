"""Scales each zone's loads until the flow meets the meters below the head: article 4-4 of Chile's NTCO.

The result is a `Demand`, so whatever solves the feeder afterwards meets the meters too. A monthly meter changes its
loads' monthly weights, and an hourly one also their shapes. Each round solves the period once, and fits the loads to
the meters with that flow's losses held still.
"""

from dataclasses import replace

import numpy as np

from gridloss.demand.feeder import Feeder
from gridloss.demand.metering.faults import Accounts, find_faults
from gridloss.demand.metering.fitting import Fit
from gridloss.demand.metering.readings import LAYER
from gridloss.demand.metering.zones import MeterZones, by_month
from gridloss.demand.snapshot import has_bills
from gridloss.findings import Findings, Kind
from gridloss.flow.matching import solve_feeder
from gridloss.flow.metered import ZoneFlows, needs_elements, read_kwh, watching_circuit, zone_flows
from gridloss.flow.solution import Circuit

# The rounds stop once no zone's loads move by this share. The move that is then made leaves about a tenth of it.
TOLERANCE, MOST_ROUNDS = 2e-3, 8
# A flow that is further than this share from a meter is reported.
MET = 0.03

NOT_MET = Kind(
    "network_meter_not_met",
    "warning",
    "The flow passes {flow_kwh:,.0f} kWh through it, and it reads {read_kwh:,.0f} kWh. Its zone has no customers that "
    "can take the difference, or it disagrees with the meters above or below it. Its zone's balance uses the reading. "
    "Check those meters, and look for customers that are missing from the network.",
    "El flujo hace pasar {flow_kwh:,.0f} kWh por él, y registra {read_kwh:,.0f} kWh. Su zona no tiene clientes que "
    "puedan tomar la diferencia, o no concuerda con los medidores de aguas arriba o abajo. El balance de su zona usa "
    "la lectura. Revise esos medidores, y busque clientes que falten en la red.",
)


def matched_to_meters(feeder: Feeder, findings: Findings) -> Feeder:
    """The feeder with a demand that meets its meters, but for the readings that cannot be right."""
    zones = feeder.zones
    if zones is None:
        return feeder
    circuit = watching_circuit(feeder, zones)
    flows = _solved(feeder, zones, circuit)
    read = read_kwh(feeder, zones, flows.through)
    months = [str(month) for month in feeder.calendar.months]
    faults = find_faults(zones, _accounts(feeder, zones, flows, read), months, findings)
    zones = replace(zones, faults=faults, estimated_kw=feeder.demand.total_kw(~feeder.demand.generates))
    feeder = replace(feeder, zones=zones)
    read[faults != ""] = np.nan
    if np.isnan(read[1:]).all():
        return feeder

    fit = Fit(feeder, zones, read, flows.factor)
    for _ in range(MOST_ROUNDS):
        moved = fit.improve(flows.through, flows.factor)
        feeder = replace(feeder, demand=fit.demand())
        if moved <= TOLERANCE:
            break
        flows = _solved(feeder, zones, circuit)
    _report_unmet(feeder, zones, fit.through_kw, findings)
    return feeder


def _solved(feeder: Feeder, zones: MeterZones, circuit: Circuit) -> ZoneFlows:
    solution = solve_feeder(feeder, circuit, elements=needs_elements(zones))
    usual = np.nan_to_num(feeder.calendar.filled(solution.factor_p), nan=1.0)
    return zone_flows(zones, feeder.demand, solution, usual)


def _accounts(feeder: Feeder, zones: MeterZones, flows: ZoneFlows, read: np.ndarray) -> Accounts:
    calendar, demand, bills = feeder.calendar, feeder.demand, feeder.bills
    through = by_month(flows.through, calendar)
    own = through - zones.of_lower_zones(through)
    generation = by_month(zones.total_kw(demand, demand.generates), calendar)
    if has_bills(feeder):
        billed = by_month(zones.total_kw(bills, ~bills.generates), calendar)
        # A month whose bills are all missing says nothing against a meter.
        as_read = read - zones.of_lower_zones(np.nan_to_num(read))
        own = np.where(billed.any(axis=0), own - by_month(flows.drawn, calendar) + billed - generation, as_read)
    return Accounts(read, np.nan_to_num(own), generation, np.bincount(calendar.month_index), has_bills(feeder))


def _report_unmet(feeder: Feeder, zones: MeterZones, through_kw: np.ndarray, findings: Findings) -> None:
    calendar = feeder.calendar
    read = read_kwh(feeder, zones, through_kw)
    is_used = np.isfinite(read) & (zones.faults == "")
    flow, read = (np.where(is_used, kwh, 0).sum(axis=1) for kwh in (by_month(through_kw, calendar), read))
    size = np.maximum((by_month(np.abs(through_kw), calendar) * is_used).sum(axis=1), np.abs(read))
    unmet = np.abs(flow - read) > MET * size + 1
    findings.add_each(
        NOT_MET, LAYER, zones.meters["meter"][unmet], across=feeder.name, flow_kwh=flow[unmet], read_kwh=read[unmet]
    )
