"""The result tables: the same losses by cell, zone, feeder and method."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gridloss.analyses.zones.method.cells import UNPLACED
from gridloss.analyses.zones.method.estimate import Estimate, density_mw_km2
from gridloss.analyses.zones.method.formulas import ITEMS, LINE_ITEMS
from gridloss.analyses.zones.method.grid import corners, with_neighbours
from gridloss.analyses.zones.settings import METHODS

_LINES = slice(len(LINE_ITEMS))
# The flow stands beside the methods only if it solved practically all that they estimate.
_WHOLE_SHARE = 0.99


def result_tables(found: Estimate) -> dict[str, pd.DataFrame]:
    figures = _part_figures(found)
    return {
        "cells": _cells(found, figures),
        "cell_conductors": _cell_conductors(found),
        "zones": _zones(found, figures),
        "zone_breaks": found.zoning.fits,
        "lv_losses": _lv_losses(found),
        "lv_feeders": _feeders(found, figures),
        "lv_methods": _methods(found),
        "lv_calibration": _calibration(found),
        "lv_circuits": _circuits(found),
    }


def cell_polygons(cells: pd.DataFrame, cell_m: float, crs: object) -> gpd.GeoDataFrame:
    x, y = cells["x"].to_numpy(), cells["y"].to_numpy()
    return gpd.GeoDataFrame(cells, geometry=shapely.box(x, y, x + cell_m, y + cell_m), crs=crs, copy=True)


def solved_share(found: Estimate) -> float:
    """The share of the lines' length that a power flow solved."""
    km = found.inputs.lines["km"].to_numpy()
    return float(km[~np.isnan(found.solved.peak_kw)].sum() / km.sum()) if km.sum() else 0.0


def flagged(rows: pd.DataFrame, method: str) -> pd.Series:
    """Whether that method's loss is implausible in each row of `cells` or `lv_feeders`."""
    flags = rows["implausible"]
    return flags.isin([flag for flag in flags.unique() if method in flag])


def _flow_is_whole(found: Estimate) -> bool:
    return found.solved.origin == "losses" or (solved_share(found) >= _WHOLE_SHARE and not found.solved.is_inferred)


def _zone_names(found: Estimate, zone_class: pd.Series | np.ndarray) -> np.ndarray:
    return np.array([*found.zoning.names, UNPLACED], dtype=object)[zone_class]


def _part_figures(found: Estimate) -> pd.DataFrame:
    """What adds up: each part's size, each method's customers' loss, and the other items by the method in use."""
    columns: dict[str, np.ndarray] = {}
    for unit, losses in (("kw", found.kw), ("kwh", found.kwh)):
        used = losses[found.settings.method]
        columns |= {f"loss_{method}_{unit}": losses[method][0] for method in METHODS}
        columns |= {f"loss_{item}_{unit}": row for item, row in zip(ITEMS[1:], used[1:], strict=True)}
        columns[f"loss_total_{unit}"] = used.sum(axis=0)
    return found.parts.drop(columns=["cell", "feeder", "zone_class"]).assign(**columns)


def _implausible(found: Estimate, rows: pd.DataFrame, circuit_demand_kw: np.ndarray | None = None) -> np.ndarray:
    """The methods whose loss is over `plausible_loss_pct` of the demand, as one text for each row."""
    flags = np.full(len(rows), "", dtype=object)
    for method in METHODS:
        demand = circuit_demand_kw if method == "circuit" and circuit_demand_kw is not None else rows["demand_kw"].abs()
        over = np.asarray((rows[f"loss_{method}_kw"] > demand * found.settings.plausible_loss_pct / 100) & (demand > 0))
        flags[over] = [f"{before} {method}".strip() for before in flags[over]]
    return flags


def _cells(found: Estimate, figures: pd.DataFrame) -> pd.DataFrame:
    grid = found.grid
    cells = figures.groupby(found.parts["cell"]).sum().iloc[: len(grid.keys)].reset_index(drop=True)
    x, y = corners(grid.keys, grid.cell_m)
    demand_kw = grid.by_cell(found.parts, found.parts["demand_kw"])[:-1]
    first = {
        "x": x,
        "y": y,
        "feeder": np.array(grid.feeders, dtype=object)[grid.main_feeder[:-1]],
        "customers": cells.pop("customers"),
        "demand_kw": cells.pop("demand_kw"),
        "density_mw_km2": density_mw_km2(demand_kw, grid.cell_m),
        "zone_class": found.zoning.zone_class,
        "zone": _zone_names(found, found.zoning.zone_class),
    }
    cells = pd.concat([pd.DataFrame(first), cells], axis=1)
    # A circuit's lines also carry the demand of the cells next door.
    return cells.assign(implausible=_implausible(found, cells, with_neighbours(grid.keys, np.abs(demand_kw))))


def _cell_conductors(found: Estimate) -> pd.DataFrame:
    grid = found.grid
    code, names = pd.factorize(found.inputs.lines["conductor"], sort=True, use_na_sentinel=False)
    pieces = grid.pieces[grid.pieces["cell"] < len(grid.keys)]
    sums = pieces[["km", "ohm"]].groupby(pieces["cell"] * len(names) + code[pieces["line"]]).sum()
    cell, conductor = np.divmod(sums.index.to_numpy(), len(names))
    x, y = corners(grid.keys[cell], grid.cell_m)
    columns = {"x": x, "y": y, "zone": _zone_names(found, found.zoning.zone_class[cell]), "conductor": names[conductor]}
    return pd.DataFrame(columns | {"line_km": sums["km"].to_numpy(), "line_ohm": sums["ohm"].to_numpy()})


def _zones(found: Estimate, figures: pd.DataFrame) -> pd.DataFrame:
    """Every zone, empty or not, and a last row for the unplaced if there are any."""
    zoning, of_part = found.zoning, found.parts["zone_class"]
    classes = [*range(len(zoning.names)), *([-1] if (of_part < 0).any() else [])]
    table = pd.DataFrame({"zone_class": classes, "zone": _zone_names(found, np.array(classes))}, index=classes)
    table["density_from_mw_km2"] = pd.Series(dict(enumerate([0.0, *zoning.limits], start=1)))
    table["density_to_mw_km2"] = pd.Series(dict(enumerate(zoning.limits, start=1)), dtype=float)
    table["cells"] = pd.Series(zoning.zone_class).value_counts().reindex(classes, fill_value=0)
    return table.join(figures.groupby(of_part).sum().reindex(classes, fill_value=0)).reset_index(drop=True)


def _lv_losses(found: Estimate) -> pd.DataFrame:
    keys = [found.parts["feeder"], found.parts["zone_class"]]
    tables = []
    for method in METHODS:
        kw, kwh = (pd.DataFrame(losses[method].T).groupby(keys).sum() for losses in (found.kw, found.kwh))
        feeder, zone = (np.repeat(kw.index.get_level_values(level), len(ITEMS)) for level in (0, 1))
        columns = {"method": method, "feeder": np.array(found.grid.feeders)[feeder], "zone": _zone_names(found, zone)}
        losses = {"peak_kw": kw.to_numpy().ravel(), "energy_kwh": kwh.to_numpy().ravel()}
        tables.append(pd.DataFrame(columns | {"item": ITEMS * len(kw)} | losses))
    return pd.concat(tables, ignore_index=True)


def _feeders(found: Estimate, figures: pd.DataFrame) -> pd.DataFrame:
    sums = figures.groupby(found.parts["feeder"]).sum()
    factors = found.demand.feeders.rename_axis("feeder").reset_index()
    table = factors.loc[sums.index].join(sums)
    pieces, solved = found.grid.pieces, found.solved
    for name, flow in (("flow_kw", solved.peak_kw), ("flow_kwh", solved.energy_kwh)):
        if flow is None or not _flow_is_whole(found):
            table[name] = np.nan
        else:
            table[name] = (pieces["share"] * flow[pieces["line"]]).groupby(pieces["feeder"]).sum(min_count=1)
    return table.assign(implausible=_implausible(found, table)).reset_index(drop=True)


def _methods(found: Estimate) -> pd.DataFrame:
    """Each method's totals, with customers and lights together, and the power flow's where there is one."""
    rows: dict[str, dict[str, float]] = {method: {} for method in METHODS}
    circuit, solved = found.circuit, found.solved
    for unit, losses in (("kw", found.kw), ("kwh", found.kwh)):
        for method in METHODS:
            items = losses[method].sum(axis=1)
            limits = circuit.limits(unit) if method == "circuit" else (np.nan, np.nan)
            names = ("all_lines", "all_lines_low", "all_lines_high", "service_drops", "meters", "total")
            values = (items[_LINES].sum(), *limits, *items[_LINES.stop :], items.sum())
            rows[method] |= {f"{name}_{unit}": value for name, value in zip(names, values, strict=True)}
    if _flow_is_whole(found):
        rows["flow"] = {
            "all_lines_kw": np.nansum(solved.peak_kw),
            "all_lines_kwh": np.nan if solved.energy_kwh is None else np.nansum(solved.energy_kwh),
        }
        if solved.drops is not None:
            rows["flow"]["service_drops_kw"] = pd.Series(solved.drops.kw).sum(min_count=1)
            rows["flow"]["service_drops_kwh"] = pd.Series(solved.drops.kwh).sum(min_count=1)
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("method").reset_index()
    demand_kw = found.parts["demand_kw"].sum() + found.parts["lighting_kw"].sum()
    table["all_lines_pct"] = 100 * table["all_lines_kw"] / demand_kw if demand_kw > 0 else np.nan
    return table.assign(used=table["method"] == found.settings.method)


def _calibration(found: Estimate) -> pd.DataFrame:
    circuit, fit, zones = found.circuit, found.circuit.power, len(found.zoning.names)
    stated = "study" if found.settings.k else "default"
    calibrated = "inferred" if found.solved.is_inferred or not fit else np.where(fit.own, "zone", "all")
    return pd.DataFrame(
        {
            "zone": found.zoning.names,
            "form": circuit.form,
            "circuit_m": circuit.circuit_m if circuit.form == "length" else np.nan,
            "circuits": np.bincount(circuit.circuits["zone_class"], minlength=zones),
            "k_from": calibrated if fit else stated,
            "k": circuit.k,
            "k_low": fit.k_low if fit else np.nan,
            "k_high": fit.k_high if fit else np.nan,
        }
    )


def _circuits(found: Estimate) -> pd.DataFrame:
    circuits = found.circuit.circuits
    zone = circuits["zone_class"].to_numpy()
    table = circuits.assign(zone=_zone_names(found, zone), formula_kw=circuits["formula_kw"] * found.circuit.k[zone])
    return table[["transformer", "zone", "line_km", "formula_kw", "flow_kw"]].reset_index(drop=True)
