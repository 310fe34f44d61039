"""Lays the grid over customers and lines, and gives each cell its density zone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.analyses.zones.method import breaks
from gridloss.analyses.zones.method.grid import cell_keys, cut_lines
from gridloss.analyses.zones.method.inputs import ZoneInputs
from gridloss.analyses.zones.settings import ZonesSettings
from gridloss.findings import Findings, Kind

FIT_CLASSES = range(2, 8)
UNPLACED = "unplaced"
ONE_FEEDER = "all"
_URBAN_NAMES = {1: ["urban"], 2: ["low", "high"], 3: ["low", "medium", "high"]}

ALL_RURAL = Kind(
    "zones_all_rural",
    "note",
    "Every cell is rural, so there are no urban classes. If that is not so, lower `zones.rural_customers` or use "
    "larger cells.",
    "Todas las cuadrículas son rurales, así que no hay clases urbanas. Si no es así, reduzca `zones.rural_customers` "
    "o use cuadrículas mayores.",
)
FEWER_CLASSES = Kind(
    "zones_fewer_classes",
    "note",
    "The urban cells have only {found} distinct densities, so only the first {found} of the {asked} classes have "
    "cells. Lower `zones.classes`, or give fixed limits in `zones.breaks`.",
    "Las cuadrículas urbanas solo tienen {found} densidades distintas, así que solo las primeras {found} de las "
    "{asked} clases tienen cuadrículas. Reduzca `zones.classes`, o fije los límites en `zones.breaks`.",
)


@dataclass(frozen=True)
class Overlay:
    """Customers and lines on one grid. Cells are numbered as in `keys`; the number after the last holds the unplaced.

    A part is what one feeder has in one cell.

    parts   cell, feeder (an index into `feeders`)
    loads   cell, feeder, part: one row for each of `ZoneInputs.loads`
    pieces  line (a position in `ZoneInputs.lines`), share, km, ohm, cell, feeder, part: a line's stretch in one cell
    """

    cell_m: float
    keys: np.ndarray
    feeders: list[str]
    main_feeder: np.ndarray
    parts: pd.DataFrame
    loads: pd.DataFrame
    pieces: pd.DataFrame

    def by_cell(self, rows: pd.DataFrame, values: np.ndarray | pd.Series) -> np.ndarray:
        """The sum of `values` in each cell, the unplaced last. `rows` is `parts`, `loads` or `pieces`."""
        return np.bincount(rows["cell"], np.asarray(values, dtype=float), len(self.keys) + 1)

    def by_part(self, rows: pd.DataFrame, values: np.ndarray | pd.Series) -> np.ndarray:
        return np.bincount(rows["part"], np.asarray(values, dtype=float), len(self.parts))


@dataclass(frozen=True)
class Zoning:
    """`zone_class` of each cell, with 0 for rural; the zones' names; their limits in MW/km²; and the fit table."""

    zone_class: np.ndarray
    names: list[str]
    limits: list[float]
    fits: pd.DataFrame


def overlay(inputs: ZoneInputs, cell_m: float) -> Overlay:
    """Puts every load and every metre of line in exactly one cell. What names no feeder takes its cell's main one."""
    loads, lines = inputs.loads, inputs.lines
    placed = loads["x"].notna().to_numpy()
    pieces = cut_lines(np.asarray(lines["geometry"].array), cell_m)
    load_keys = cell_keys(loads["x"].to_numpy()[placed], loads["y"].to_numpy()[placed], cell_m)
    number, keys = pd.factorize(np.r_[load_keys, pieces["cell"]], sort=True)
    load_cell = np.full(len(loads), len(keys))
    load_cell[placed], pieces["cell"] = number[: len(load_keys)], number[len(load_keys) :]
    lost = np.flatnonzero(np.bincount(pieces["line"], minlength=len(lines)) == 0)
    if len(lost):
        pieces = pd.concat([pieces, pd.DataFrame({"line": lost, "cell": len(keys), "share": 1.0})], ignore_index=True)
    for name in ("km", "ohm"):
        pieces[name] = pieces["share"] * lines[name].to_numpy()[pieces["line"]]

    cell = np.r_[load_cell, pieces["cell"]]
    named = np.r_[loads["feeder"], lines["feeder"].to_numpy()[pieces["line"]]]
    # Energy decides a cell's main feeder; without any, customers do, and then lines.
    weight = np.r_[np.nan_to_num(loads["kwh"].abs()) + 1e-3, pieces["km"] * 1e-9]
    main, feeders = _main_feeders(cell, named, weight, len(keys), inputs.feeders)
    feeder = np.where(named < 0, main[cell], named)
    part, pairs = pd.factorize(cell * len(feeders) + feeder, sort=True)
    parts = pd.DataFrame({"cell": pairs // len(feeders), "feeder": pairs % len(feeders)})
    first = len(loads)
    on_grid = pd.DataFrame({"cell": load_cell, "feeder": feeder[:first], "part": part[:first]}, copy=False)
    return Overlay(cell_m, keys, feeders, main, parts, on_grid, pieces.assign(feeder=feeder[first:], part=part[first:]))


def _main_feeders(
    cell: np.ndarray, feeder: np.ndarray, weight: np.ndarray, cells: int, names: list[str]
) -> tuple[np.ndarray, list[str]]:
    if len(names) <= 1:
        return np.zeros(cells + 1, dtype=np.int64), names or [ONE_FEEDER]
    known = (feeder >= 0) & (cell < cells)
    code, pairs = pd.factorize(cell[known] * len(names) + feeder[known], sort=True)
    heaviest_last = pairs[np.argsort(np.bincount(code, weight[known]), kind="stable")]
    best = pd.Series(heaviest_last % len(names)).groupby(heaviest_last // len(names)).last()
    return best.reindex(range(cells + 1), fill_value=len(names)).to_numpy(), [*names, "unassigned"]


def zone_cells(customers: np.ndarray, density: np.ndarray, settings: ZonesSettings, findings: Findings) -> Zoning:
    """Rural cells by their customers, then urban classes by their density::

        rural if customers ≤ 30, in a cell or in a km²

    Parameters
    ----------
    customers : ndarray
        The customers in each cell.
    density : ndarray
        Each cell's peak demand over its area [MW/km²]. Jenks's limits, or the study's, class the urban cells by it.
    settings : ZonesSettings
        For ``rural_customers``, ``rural_basis``, ``classes`` and ``breaks``.
    findings : Findings
        It is told if there are fewer classes than were asked for.

    References
    ----------
    ENEE Distribución (Honduras), Balance de Energía y Potencia, April 2019, annex 1, section 2.1 and table 2.
    """
    area = settings.cell_m**2 / 1e6 if settings.rural_basis == "km2" else 1
    urban = customers > round(settings.rural_customers * area, 9)
    values = density[urban]
    best = breaks.jenks_limits(values, max(settings.classes, FIT_CLASSES[-1]))
    tried = [("jenks", best[classes]) for classes in sorted(best) if classes in (*FIT_CLASSES, settings.classes)]
    if isinstance(settings.breaks, str):
        classes, limits = settings.classes, best.get(min(settings.classes, len(best)), [])
        if 0 < len(best) < classes:
            findings.add(FEWER_CLASSES, "zones", found=len(best), asked=classes)
    else:
        classes, limits = len(settings.breaks) + 1, list(settings.breaks)
        tried.append(("fixed", limits))
    if not urban.any():
        findings.add(ALL_RURAL, "zones")

    zone_class = np.zeros(len(customers), dtype=np.int64)
    zone_class[urban] = breaks.classify(values, limits) + 1
    names = ["rural", *_URBAN_NAMES.get(classes, [f"urban_{number + 1}" for number in range(classes)])]
    return Zoning(zone_class, names, limits, _fits(values, tried, limits))


def _fits(values: np.ndarray, tried: list[tuple[str, list[float]]], used: list[float]) -> pd.DataFrame:
    rows = [
        (kind, len(limits) + 1, breaks.goodness_of_fit(values, limits), " | ".join(f"{x:.6g}" for x in limits))
        for kind, limits in tried
    ]
    table = pd.DataFrame(rows, columns=["breaks", "classes", "goodness_of_fit", "limits_mw_km2"])
    return table.assign(used=np.array([limits is used for _, limits in tried], dtype=bool))
