"""The `circuit` method: solved circuits keep the power flow's loss, and calibrate a formula for all the others."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.analyses.zones.method import moments
from gridloss.analyses.zones.method.calibration import Calibration, calibrate
from gridloss.analyses.zones.method.cells import Overlay, Zoning
from gridloss.analyses.zones.method.demand import PeakDemand
from gridloss.analyses.zones.method.drops import SolvedDrops
from gridloss.analyses.zones.method.formulas import LINE_ITEMS, carried_share, line_terms
from gridloss.analyses.zones.method.inputs import ZoneInputs
from gridloss.analyses.zones.settings import ZonesSettings
from gridloss.arrays import take

# Round figures from the networks in docs/zones.md, which shows how far off they can be.
USUAL_K = {"length": 0.05, "moment": 0.6, "branches": 5.0}
FEW_CIRCUITS = 10
# How many times lower and higher the true loss may be, where no real circuit calibrates it. These hold the errors on
# the networks of docs/validation.md, with a margin.
DOUBT = {"length": (10.0, 15.0), "moment": (5.0, 3.0), "branches": (4.0, 3.0), "inferred": (3.0, 4.0)}
USUAL_CIRCUIT_M = 500.0
# 380 V in place of 208 V.
_OTHER_VOLTAGE = 3.3


@dataclass(frozen=True)
class SolvedCircuits:
    """A power flow's results for each of `ZoneInputs.lines`.

    `transformer` is the position of the one that feeds the line, or −1. `peak_kw` is NaN where it was not solved.
    `energy_kwh` is None if only the peak was. `origin` is `losses`, `curves` or `peak`. `is_inferred` says that the
    transformers are not the study's, but were put where the lines suggest.
    """

    transformer: np.ndarray
    peak_kw: np.ndarray
    energy_kwh: np.ndarray | None = None
    origin: str = "peak"
    drops: SolvedDrops | None = None
    is_inferred: bool = False

    @classmethod
    def nothing(cls, lines: int) -> "SolvedCircuits":
        return cls(np.full(lines, -1), np.full(lines, np.nan))


@dataclass(frozen=True)
class CircuitLosses:
    """`kw` and `kwh` have a row for each of `LINE_ITEMS` and a column for each piece of line.

    `circuits` lists those solved; `k` is by zone; `power` and `energy` are None where nothing was solved.
    `doubt` is how many times lower and higher the loss may be, beyond their intervals.
    """

    kw: np.ndarray
    kwh: np.ndarray
    form: str
    circuit_m: float
    k: np.ndarray
    circuits: pd.DataFrame
    power: Calibration | None = None
    energy: Calibration | None = None
    doubt: tuple[float, float] = (1.0, 1.0)

    def limits(self, unit: str) -> tuple[float, float]:
        """The interval of the lines' total, in `kw` or `kwh`."""
        total, fit = (self.kw.sum(), self.power) if unit == "kw" else (self.kwh.sum(), self.energy)
        low, high = (total, total) if fit is None else (fit.low, fit.high)
        if self.doubt != (1, 1):
            low, high = np.nan_to_num([low, high], nan=total)
        return low / self.doubt[0], high * self.doubt[1]


def circuit_losses(
    inputs: ZoneInputs,
    grid: Overlay,
    zoning: Zoning,
    demand: PeakDemand,
    solved: SolvedCircuits,
    settings: ZonesSettings,
) -> CircuitLosses:
    pieces, count = grid.pieces, len(inputs.transformers)
    circuit_m = settings.circuit_m or (1000 * inputs.lines["km"].sum() / count if count else 0) or USUAL_CIRCUIT_M
    form, formula = _formula(inputs, grid, demand, solved, circuit_m, settings)
    hours = demand.hours[: len(LINE_ITEMS), pieces["feeder"]]
    line, share = pieces["line"].to_numpy(), pieces["share"].to_numpy()
    zone = take(zoning.zone_class, pieces["cell"], missing=0)
    circuit = np.where(np.isnan(solved.peak_kw), -1, solved.transformer)[line]
    flow_kw = solved.peak_kw[line] * share
    circuits = _circuit_table(inputs, circuit, zone, pieces["km"].to_numpy(), formula.sum(axis=0), flow_kw)

    if settings.k or not (circuits["formula_kw"].sum() > 0 and circuits["flow_kw"].sum() > 0):
        k = np.full(len(zoning.names), settings.k or USUAL_K[form])
        doubt = (np.nan, np.nan) if settings.k else _doubt(form, inputs, settings)
        return CircuitLosses(k[0] * formula, k[0] * formula * hours, form, circuit_m, k, circuits.iloc[:0], doubt=doubt)

    def fit(terms: np.ndarray, flow: np.ndarray) -> tuple[np.ndarray, Calibration]:
        # Inferred circuits are too rough to tell one zone's k from another's.
        stratum = np.zeros_like(zone) if solved.is_inferred else zone
        return _calibrated(terms, flow, circuit, stratum, circuits.index, len(zoning.names), settings.confidence)

    kw, power = fit(formula, flow_kw)
    if solved.energy_kwh is None or settings.loss_factor:
        kwh, energy = fit(formula * hours, (kw * hours).sum(axis=0))
    else:
        kwh, energy = fit(formula * hours, solved.energy_kwh[line] * share)
    doubt = _doubt("inferred", inputs, settings) if solved.is_inferred else (1.0, 1.0)
    return CircuitLosses(kw, kwh, form, circuit_m, power.k, circuits, power, energy, doubt)


def _doubt(basis: str, inputs: ZoneInputs, settings: ZonesSettings) -> tuple[float, float]:
    """A voltage that nobody stated may be another usual one, and the loss goes with its inverse square."""
    lower, higher = DOUBT[basis]
    is_stated = "voltage_v" in settings.model_fields_set or inputs.transformers["kv_lv"].notna().any()
    return (lower if is_stated else lower * _OTHER_VOLTAGE), higher


def _formula(
    inputs: ZoneInputs,
    grid: Overlay,
    demand: PeakDemand,
    solved: SolvedCircuits,
    circuit_m: float,
    settings: ZonesSettings,
) -> tuple[str, np.ndarray]:
    """The form in use, and its three terms at k = 1 for each piece."""
    pieces = grid.pieces
    if settings.circuit_form != "length" and inputs.transformers["x"].notna().any():
        areas = moments.catchments(inputs, solved.transformer)
        if settings.circuit_form != "auto" or moments.suits(inputs, areas, demand.peak_kw):
            few = len(pd.unique(solved.transformer[~np.isnan(solved.peak_kw)])) < FEW_CIRCUITS
            form = settings.circuit_form if settings.circuit_form != "auto" else "branches" if few else "moment"
            terms = moments.moment_terms(form, inputs, areas, demand.peak_kw, demand.lighting_kw, settings)
            return form, terms[:, pieces["line"]] * pieces["share"].to_numpy()
    return "length", cell_formula("length", grid, demand.peak_kw, demand.lighting_kw, settings, circuit_m / 1000)


def cell_formula(
    method: str, grid: Overlay, peak_kw: np.ndarray, lighting_kw: np.ndarray, settings: ZonesSettings, km: float = 0
) -> np.ndarray:
    """The three terms of each piece of line, by a method that works from its cell's current."""
    pieces, cell = grid.pieces, grid.pieces["cell"].to_numpy()
    share = carried_share(method, pieces["km"].to_numpy(), grid.by_cell(pieces, pieces["km"])[cell], km)
    share[cell == len(grid.keys)] = 0
    customers, lights = (grid.by_cell(grid.loads, kw)[cell] * share for kw in (peak_kw, lighting_kw))
    return line_terms(customers, lights, pieces["ohm"].to_numpy(), settings)


def _circuit_table(
    inputs: ZoneInputs, circuit: np.ndarray, zone: np.ndarray, km: np.ndarray, formula: np.ndarray, flow: np.ndarray
) -> pd.DataFrame:
    """The solved circuits, each in the zone that holds most of its length."""
    columns = {"circuit": circuit, "zone_class": zone, "line_km": km, "formula_kw": formula, "flow_kw": flow}
    by_zone = pd.DataFrame(columns)[circuit >= 0].groupby(["circuit", "zone_class"]).sum()
    table = by_zone.groupby("circuit").sum()
    longest = by_zone.reset_index().sort_values("line_km", kind="stable").groupby("circuit")["zone_class"].last()
    return table.assign(zone_class=longest, transformer=inputs.transformers["id"].to_numpy()[table.index])


def _calibrated(
    terms: np.ndarray,
    flow: np.ndarray,
    circuit: np.ndarray,
    zone: np.ndarray,
    solved: pd.Index,
    zones: int,
    confidence: float,
) -> tuple[np.ndarray, Calibration]:
    known, formula = circuit >= 0, terms.sum(axis=0)
    member = solved.get_indexer(circuit[known])
    circuit_terms = np.array([np.bincount(member, row[known]) for row in terms])
    circuit_formula = circuit_terms.sum(axis=0)
    unsolved = np.bincount(zone[~known], formula[~known], zones)
    pair, shape = zone[known] * len(solved) + member, (zones, len(solved))
    x, y = (np.bincount(pair, values[known], zones * len(solved)).reshape(shape) for values in (formula, flow))
    fit = calibrate(x, y, unsolved, confidence)
    losses = terms * fit.k[zone]
    # The flow solves customers and lights together: its loss is split into items as the formula splits the circuit's.
    circuit_terms[0, circuit_formula == 0] = 1
    losses[:, known] = (circuit_terms / circuit_terms.sum(axis=0))[:, member] * flow[known]
    return losses, fit
