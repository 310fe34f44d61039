"""From customers and lines to the losses of every method, by cell and feeder."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.analyses.zones import messages
from gridloss.analyses.zones.method.cells import Overlay, Zoning, zone_cells
from gridloss.analyses.zones.method.circuit import CircuitLosses, SolvedCircuits, cell_formula, circuit_losses
from gridloss.analyses.zones.method.demand import PeakDemand
from gridloss.analyses.zones.method.drops import Services, SolvedDrops, loss_per_kw_squared, with_solved
from gridloss.analyses.zones.method.formulas import ITEMS, drop_kw
from gridloss.analyses.zones.method.inputs import HOURS, ZoneInputs, is_one_of
from gridloss.analyses.zones.settings import ZonesSettings
from gridloss.arrays import take
from gridloss.findings import Findings
from gridloss.text import some_of

PUBLISHED_DROP_M = 25.0
_DROPS = ITEMS.index("service_drops")
_METERS = ITEMS.index("meters")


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
    services: Services,
    settings: ZonesSettings,
    findings: Findings,
) -> Estimate:
    """The peak loss [kW] and a year's loss [kWh] of lines, street lights, drops and meters, by each method::

        lines = Σ I² · R over each cell's pieces of line
        drops = customers with a drop × the loss of the mean customer's drop
        meters = customers × 3 W

    For `circuit`, each drop carries its own customer's current, or has the loss that a flow found.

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
    services : Services
        What each load's meter consumes [W], and its own demand [kW].
    settings : ZonesSettings
        For the voltage [V] and the drop [m, Ω/km].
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
    meters = grid.by_part(grid.loads, services.meter_w) / 1000
    hours = demand.hours[:, parts["feeder"]]
    one_drop = drop_kw(demand.stated_kw @ has_drop / max(has_drop.sum(), 1), drop_m, settings)
    kw: dict[str, np.ndarray] = {}
    for method in ("cell", "span"):
        terms = cell_formula(method, grid, demand.stated_kw, demand.lighting_kw, settings)
        kw[method] = np.array([*(grid.by_part(grid.pieces, term) for term in terms), drops * one_drop, meters])
    kwh = {method: losses * hours for method, losses in kw.items()}

    # The source counts drops for households only. In fact every customer has one, unless the study says otherwise.
    counted = has_drop if "drop_classes" in settings.model_fields_set else ~inputs.loads["light"].to_numpy()
    per_kw_squared = counted * loss_per_kw_squared(inputs, demand.peak_kw, drop_m, settings, services.power_factor)
    drop_hours = demand.hours[_DROPS, grid.loads["feeder"]]
    drops_kw, drops_kwh = _circuit_drops(per_kw_squared, demand, drop_hours, services, solved.drops, settings)
    for losses, terms, by_load, of_meters in (
        (kw, circuit.kw, drops_kw, meters),
        (kwh, circuit.kwh, drops_kwh, meters * hours[_METERS]),
    ):
        lines = [grid.by_part(grid.pieces, term) for term in terms]
        losses["circuit"] = np.array([*lines, grid.by_part(grid.loads, by_load), of_meters])
    return Estimate(settings, inputs, grid, zoning, demand, solved, circuit, parts, kw, kwh, drop_m)


def _circuit_drops(
    per_kw_squared: np.ndarray,
    demand: PeakDemand,
    hours: np.ndarray,
    services: Services,
    solved: SolvedDrops | None,
    settings: ZonesSettings,
) -> tuple[np.ndarray, np.ndarray]:
    """Each load's kW and kWh. Without curves, or with a stated loss factor, `hours` turn the one into the other."""
    kw = per_kw_squared * (demand.peak_kw if services.peak_kw is None else services.peak_kw) ** 2
    if solved is not None:
        kw = with_solved(kw, solved.of_load, solved.kw)
    if settings.loss_factor:
        return kw, kw * hours
    kwh = kw * hours if services.mean_square_kw is None else per_kw_squared * services.mean_square_kw * HOURS
    return kw, kwh if solved is None else with_solved(kwh, solved.of_load, solved.kwh)


def density_mw_km2(demand_kw: np.ndarray, cell_m: float) -> np.ndarray:
    """Rounded, so that equal cells share a class whatever the order in which their customers were added up."""
    return np.round(demand_kw * 1000 / cell_m**2, 12)


def with_drop(inputs: ZoneInputs, settings: ZonesSettings, findings: Findings) -> np.ndarray:
    """Which loads have a service drop: customers of `drop_classes`, and those with no class."""
    classes, metered = inputs.loads["class"], ~inputs.loads["light"].to_numpy()
    has_drop = (is_one_of(classes, settings.drop_classes) | classes.isna().to_numpy()) & metered
    if settings.drop_classes and not has_drop[metered].all():
        _report_drops(classes[metered], has_drop[metered], settings, findings)
    return has_drop


def _report_drops(classes: pd.Series, has_drop: np.ndarray, settings: ZonesSettings, findings: Findings) -> None:
    wanted = settings.drop_classes
    present = pd.Series(classes.dropna().unique()).sort_values()
    if not has_drop.any():
        findings.add(messages.NO_DROP_CLASS, "customers", wanted=some_of(wanted), found=some_of(present, 12))
        return
    if unknown := [name for name in wanted if not is_one_of(present, [name]).any()]:
        findings.add(messages.DROP_CLASS_UNKNOWN, "customers", wanted=some_of(unknown), found=some_of(present, 12))
    others = some_of(present[~is_one_of(present, wanted)], 12)
    methods = "" if "drop_classes" in settings.model_fields_set else messages.IN_PUBLISHED_METHODS
    findings.add(messages.WITHOUT_DROP, "customers", methods=methods, count=int((~has_drop).sum()), found=others)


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
