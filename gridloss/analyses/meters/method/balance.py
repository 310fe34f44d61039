"""The energies of each zone of one feeder, month by month: the task that runs for each feeder with meters."""

import numpy as np
import pandas as pd

from gridloss.analyses.losses.method.feeder import has_lv_meter
from gridloss.demand.feeder import Feeder
from gridloss.demand.metering.zones import MeterZones, by_month
from gridloss.findings import Findings
from gridloss.flow import Solution
from gridloss.flow.matching import matched_conditions
from gridloss.flow.metered import read_kwh, watching_circuit, zone_flows
from gridloss.flow.solution import at_steps
from gridloss.network.schema import BUS_COLUMNS, Net
from gridloss.network.tree import bus_positions
from gridloss.tasks import Tables

ENERGIES = ("meter", "generation", "billed", "technical", "estimated", "suspect")


def zone_energies(feeder: Feeder, findings: Findings, meter_w: float | dict[str, float]) -> Tables:
    """A table of zones × months [kWh] for each of `ENERGIES`. As in the feeder's totals, only solved hours count.

    `meter` is the reading, or else the flow's energy. `estimated` is the part of it that rests on no sound reading, and
    `suspect` is what a faulty reading has over the flow.
    """
    zones, calendar, demand, bills = feeder.zones, feeder.calendar, feeder.demand, feeder.bills
    assert zones is not None
    circuit = watching_circuit(feeder, zones)
    conditions = matched_conditions(feeder, circuit)
    through_kw = np.zeros((len(zones), len(calendar)))
    technical = np.zeros(zones.kwh.shape)
    solved = np.zeros(len(calendar), bool)
    element_zones = {table: _zones_of_branches(feeder.net, zones, table) for table in ("line", "trafo")}
    for month in range(len(calendar.months)):
        hours = calendar.month_index == month
        solution = circuit.solve(demand.at(hours), at_steps(conditions, hours), elements=True)
        through_kw[:, hours] = zone_flows(zones, demand.at(hours), solution, usual_factor=1.0).through
        technical[:, month] = _losses_kwh(solution, element_zones, len(zones))
        solved[hours] = solution.converged

    watts = meter_w[feeder.name] if isinstance(meter_w, dict) else meter_w
    customer_meters = np.bincount(zones.of_load[has_lv_meter(feeder.net["load"])], minlength=len(zones))
    technical += np.outer(customer_meters * watts / 1000, by_month(solved, calendar))

    flow = by_month(through_kw * solved, calendar)
    read = read_kwh(feeder, zones, through_kw) - by_month(through_kw * ~solved, calendar)
    is_faulty = zones.faults != ""
    estimated = np.where(np.isnan(read) | is_faulty, flow, 0)
    for zone, p_kw in zones.p_kw.items():
        in_gaps = by_month(through_kw[zone] * (solved & np.isnan(p_kw)), calendar)
        estimated[zone] = np.where(np.isnan(zones.kwh[zone]) & ~is_faulty[zone], in_gaps, estimated[zone])
    energies = {
        "meter": np.where(np.isnan(read), flow, read),
        "generation": by_month(zones.total_kw(demand, demand.generates) * solved, calendar),
        "billed": by_month(zones.total_kw(bills, ~bills.generates) * solved, calendar),
        "technical": technical,
        "estimated": estimated,
        "suspect": np.where(is_faulty, read - flow, 0),
    }
    months = [str(month) for month in calendar.months]
    return {name: pd.DataFrame(kwh, columns=months) for name, kwh in energies.items()}


def _zones_of_branches(net: Net, zones: MeterZones, table: str) -> np.ndarray:
    """A branch is in the lower zone of its two ends, but for a transformer above its own meter."""
    zone = np.maximum(*(zones.of_bus[bus_positions(net, table, end)] for end in BUS_COLUMNS[table]))
    if table == "trafo":
        above = zones.meters[~zones.meters["owns_element"] & (zones.meters["bus"] >= 0)]
        zone[above["row"]] = above["parent"]
    return zone


def _losses_kwh(solution: Solution, element_zones: dict[str, np.ndarray], count: int) -> np.ndarray:
    losses = [
        np.bincount(zone, solution.elements[table]["loss_kwh"].fillna(0), count)
        for table, zone in element_zones.items()
    ]
    return np.sum(losses, axis=0)
