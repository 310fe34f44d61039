"""The two forms of `circuit` that need the transformers' points, but no connectivity and no grid.

With I a customer's current, d its straight distance from the transformer, and L and r the circuit's length and Ω/km:

moment    k · (ΣI) · (ΣI·d) · r     exact with k = 2 / (3m) for m equal straight branches with an even load
branches  k · (ΣI·d)² · r / L       exact there with k = 4/3, whatever m is

`moment` scatters less among the circuits of one network; the k of `branches` differs less between networks.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from gridloss.analyses.zones.method.formulas import joule_kw
from gridloss.analyses.zones.method.inputs import ZoneInputs
from gridloss.analyses.zones.settings import ZonesSettings
from gridloss.arrays import take
from gridloss.formulas import ratio

# The transformer layer is taken as complete if this share of the demand is served within both limits.
_COMPLETE_SHARE, _MOST_LOADING, _FARTHEST_KM = 0.8, 2.0, 0.6
# Customers nearer than this on average were drawn on their transformer, and their distances say nothing.
_NEAREST_KM = 0.01


@dataclass(frozen=True)
class Catchments:
    """The transformer of each load and line, as a position, or −1; and each load's distance from its own."""

    of_load: np.ndarray
    distance_km: np.ndarray
    of_line: np.ndarray


def catchments(inputs: ZoneInputs, line_transformer: np.ndarray) -> Catchments:
    """A load has the transformer that it names, and a line the one that it is known to hang from; else the nearest.

    A transformer whose lines are known takes no more, unless no other is left.
    """
    points = inputs.transformers[["x", "y"]].to_numpy()
    loads = inputs.loads[["x", "y"]].to_numpy()
    of_load = _or_nearest(inputs.loads["transformer"].to_numpy(), loads, points)
    offset = loads - points[of_load]
    box = shapely.bounds(np.asarray(inputs.lines["geometry"].array))
    free = points.copy()
    free[line_transformer[line_transformer >= 0]] = np.nan
    of_line = _or_nearest(line_transformer, (box[:, :2] + box[:, 2:]) / 2, points if np.isnan(free).all() else free)
    return Catchments(of_load, np.nan_to_num(np.hypot(offset[:, 0], offset[:, 1])) / 1000, of_line)


def _or_nearest(known: np.ndarray, places: np.ndarray, points: np.ndarray) -> np.ndarray:
    from scipy.spatial import KDTree

    drawn = np.flatnonzero(~np.isnan(points[:, 0]))
    wanted = (known < 0) & np.isfinite(places[:, 0])
    found = known.copy()
    found[wanted] = drawn[KDTree(points[drawn]).query(places[wanted])[1]]
    return found


def is_complete(inputs: ZoneInputs, areas: Catchments, demand_kw: np.ndarray) -> bool:
    """Whether the transformers look like all there are."""
    demand = np.abs(demand_kw) * (areas.of_load >= 0)
    loading = _totals(areas.of_load, demand, len(inputs.transformers)) / inputs.transformers["kva"].to_numpy()
    served = (loading[areas.of_load] <= _MOST_LOADING) & (areas.distance_km <= _FARTHEST_KM)
    return bool(demand[served].sum() >= _COMPLETE_SHARE * demand.sum())


def suits(inputs: ZoneInputs, areas: Catchments, peak_kw: np.ndarray) -> bool:
    """Whether the transformers are complete, and the customers have places of their own."""
    demand = np.abs(peak_kw) * (areas.of_load >= 0)
    return is_complete(inputs, areas, peak_kw) and bool(demand @ areas.distance_km > _NEAREST_KM * demand.sum())


def moment_terms(
    form: str,
    inputs: ZoneInputs,
    areas: Catchments,
    customers_kw: np.ndarray,
    lighting_kw: np.ndarray,
    settings: ZonesSettings,
) -> np.ndarray:
    """The formula's three terms at k = 1 for each line: its circuit's loss, shared by resistance."""
    count = len(inputs.transformers)
    demand, lights = (_totals(areas.of_load, kw, count) for kw in (customers_kw, lighting_kw))
    moment, lit = (_totals(areas.of_load, kw * areas.distance_km, count) for kw in (customers_kw, lighting_kw))
    km = _totals(areas.of_line, inputs.lines["km"].to_numpy(), count)
    if form == "branches":
        # Where lines are missing, the circuit is still at least as long as its mean customer is far.
        reach = np.maximum(km, ratio(moment + lit, demand + lights, otherwise=0))
        demand, lights = ratio(moment, reach, otherwise=0), ratio(lit, reach, otherwise=0)
    products = np.maximum([demand * moment, lights * lit, demand * lit + lights * moment], 0)
    ohm_km = ratio(inputs.lines["ohm"].to_numpy(), take(km, areas.of_line, missing=0), otherwise=0)
    return (products * _kw_per_ohm(inputs, settings))[:, areas.of_line] * ohm_km


def _kw_per_ohm(inputs: ZoneInputs, settings: ZonesSettings) -> np.ndarray:
    """What 1 kW loses, by each transformer's own secondary where it has `kv_lv`. One phase has two wires."""
    volts = 1000 * inputs.transformers["kv_lv"].to_numpy(dtype=float)
    three_phase = np.where(np.isnan(volts), settings.phases == 3, inputs.transformers["three_phase"])
    return joule_kw(1.0, np.where(three_phase, 1, 2), 1.0) / np.nan_to_num(volts, nan=settings.voltage_v) ** 2


def _totals(transformer: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    return np.bincount(transformer + 1, values, count + 1)[1:]
