"""From customers and lines to the losses of every method, by cell and feeder."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.analyses.zones import messages
from gridloss.analyses.zones.method.cells import Overlay, Zoning, zone_cells
from gridloss.analyses.zones.method.circuit import CircuitLosses, SolvedCircuits, cell_formula, circuit_losses
from gridloss.analyses.zones.method.demand import PeakDemand
from gridloss.analyses.zones.method.formulas import LINE_ITEMS, drop_kw
from gridloss.analyses.zones.method.inputs import ZoneInputs, is_one_of
from gridloss.analyses.zones.settings import METHODS, ZonesSettings
from gridloss.arrays import take
from gridloss.findings import Findings
from gridloss.formulas import METER_W
from gridloss.text import some_of

PUBLISHED_DROP_M = 25.0


@dataclass(frozen=True)
class Estimate:
    """`kw` and `kwh` hold, for each method, a row for each of `ITEMS` and a column for each of the grid's parts.

    `parts` has each part's cell, feeder, zone_class (−1 if unplaced), customers, billed_kwh, demand_kw, lighting_kw,
    line_km and line_ohm.
    """

    settings: ZonesSettings
    inputs: ZoneInputs
    grid: Overlay
    zoning: Zoning
    demand: PeakDemand
    solved: SolvedCircuits
    circuit: CircuitLosses
    parts: pd.DataFrame
    kw: dict[str, np.ndarray]
    kwh: dict[str, np.ndarray]
    drop_m: float


def estimate(
    inputs: ZoneInputs,
    grid: Overlay,
    demand: PeakDemand,
    solved: SolvedCircuits,
    settings: ZonesSettings,
    findings: Findings,
) -> Estimate:
    """The peak loss [kW] and a year's loss [kWh] of lines, street lights, drops and meters, by each method::

        lines = Σ I² · R over each cell's pieces of line
        drops = customers with a drop × the loss of the mean customer's drop
        meters = customers × 3 W

    Parameters
    ----------
    inputs : ZoneInputs
        The loads and the LV lines.
    grid : Overlay
        Their cells, and the lines cut at the cells' edges [km, Ω].
    demand : PeakDemand
        Each load's peak [kW], and the hours that turn a peak loss into energy [h].
    solved : SolvedCircuits
        The power flows that calibrate `circuit`, which is gridloss's own method.
    settings : ZonesSettings
        For the voltage [V], the drop [m, Ω/km] and ``meter_w`` [W].
    findings : Findings
        It gets what is doubtful in the zones and the classes.

    References
    ----------
    ENEE Distribución (Honduras), Balance de Energía y Potencia, April 2019, annex 1, sections 2.1 to 2.4.
    """
    parts = _parts(inputs, grid, demand)
    customers, demand_kw = (grid.by_cell(parts, parts[name])[:-1] for name in ("customers", "demand_kw"))
    zoning = zone_cells(customers, density_mw_km2(demand_kw, grid.cell_m), settings, findings)
    parts["zone_class"] = take(zoning.zone_class, parts["cell"], missing=-1)
    circuit = circuit_losses(inputs, grid, zoning, demand, solved, settings)

    has_drop = with_drop(inputs, settings, findings)
    drops = grid.by_part(grid.loads, has_drop)
    drop_m = (inputs.drop_m or PUBLISHED_DROP_M) if settings.drop_m is None else settings.drop_m
    meter_w = METER_W if settings.meter_w is None else settings.meter_w
    meters = parts["customers"] * meter_w / 1000
    kw: dict[str, np.ndarray] = {}
    kwh: dict[str, np.ndarray] = {}
    for method in METHODS:
        ours = method == "circuit"
        peak_kw = demand.peak_kw if ours else demand.stated_kw
        terms = circuit.kw if ours else cell_formula(method, grid, peak_kw, demand.lighting_kw, settings)
        mean_peak_kw = peak_kw @ has_drop / max(has_drop.sum(), 1)
        one_drop = drop_kw(mean_peak_kw, drop_m, settings)
        kw[method] = np.array([*(grid.by_part(grid.pieces, term) for term in terms), drops * one_drop, meters])
        kwh[method] = kw[method] * demand.hours[:, parts["feeder"]]
    kwh["circuit"][: len(LINE_ITEMS)] = [grid.by_part(grid.pieces, term) for term in circuit.kwh]
    return Estimate(settings, inputs, grid, zoning, demand, solved, circuit, parts, kw, kwh, drop_m)


def density_mw_km2(demand_kw: np.ndarray, cell_m: float) -> np.ndarray:
    """Rounded, so that equal cells share a class whatever the order in which their customers were added up."""
    return np.round(demand_kw * 1000 / cell_m**2, 12)


def with_drop(inputs: ZoneInputs, settings: ZonesSettings, findings: Findings) -> np.ndarray:
    """Which loads have a service drop: customers of `drop_classes`, and those with no class."""
    classes, metered = inputs.loads["class"], ~inputs.loads["light"].to_numpy()
    has_drop = (is_one_of(classes, settings.drop_classes) | classes.isna().to_numpy()) & metered
    if settings.drop_classes and not has_drop[metered].all():
        _report_drops(classes[metered], has_drop[metered], settings.drop_classes, findings)
    return has_drop


def _report_drops(classes: pd.Series, has_drop: np.ndarray, wanted: tuple[str, ...], findings: Findings) -> None:
    present = pd.Series(classes.dropna().unique()).sort_values()
    if not has_drop.any():
        findings.add(messages.NO_DROP_CLASS, "customers", wanted=some_of(wanted), found=some_of(present, 12))
        return
    if unknown := [name for name in wanted if not is_one_of(present, [name]).any()]:
        findings.add(messages.DROP_CLASS_UNKNOWN, "customers", wanted=some_of(unknown), found=some_of(present, 12))
    others = some_of(present[~is_one_of(present, wanted)], 12)
    findings.add(messages.WITHOUT_DROP, "customers", count=int((~has_drop).sum()), found=others)


def _parts(inputs: ZoneInputs, grid: Overlay, demand: PeakDemand) -> pd.DataFrame:
    metered = ~inputs.loads["light"].to_numpy()
    return grid.parts.assign(
        customers=grid.by_part(grid.loads, metered).astype(np.int64),
        billed_kwh=grid.by_part(grid.loads, inputs.loads["kwh"].fillna(0) * metered),
        demand_kw=grid.by_part(grid.loads, demand.stated_kw),
        lighting_kw=grid.by_part(grid.loads, demand.lighting_kw),
        line_km=grid.by_part(grid.pieces, grid.pieces["km"]),
        line_ohm=grid.by_part(grid.pieces, grid.pieces["ohm"]),
    )
