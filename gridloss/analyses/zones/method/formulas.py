"""The loss formulas. Power is in kW, resistance in Ω, length in km and voltage in V.

`cell`, `span`, drops, meters and the published peak follow annex section 2 of Honduras's distribution energy balance.
A line formula returns three rows, `LINE_ITEMS`: the loss of the customers alone, of the street lights alone, and what
the two add when they flow together, since (a + b)² = a² + b² + 2ab.
"""

import numpy as np

from gridloss.analyses.zones.settings import ZonesSettings

LINE_ITEMS = ("lines", "lighting", "interaction")
ITEMS = (*LINE_ITEMS, "service_drops", "meters")

Values = np.ndarray | float


def peak_over_mean(load_factor: Values, rule: str) -> Values:
    """1 + FC as published, or 1 / FC as the load factor is defined. They agree only at FC = 0.618."""
    return 1 + load_factor if rule == "published" else 1 / load_factor


def joule_kw(p_kw: Values, ohm: Values, voltage_v: float, phases: int = 1) -> Values:
    """I²R with I = P / V, or 3·I²R with I = P / (√3·V): the same figure, for the same line-to-line voltage."""
    current_a = 1000 * p_kw / (np.sqrt(phases) * voltage_v)
    return phases * current_a**2 * ohm / 1000


def line_terms(
    customers_kw: np.ndarray, lighting_kw: np.ndarray, ohm: np.ndarray, settings: ZonesSettings
) -> np.ndarray:
    """The loss where those two demands flow through `ohm`."""
    unit = joule_kw(1.0, ohm, settings.voltage_v, settings.phases)
    return np.array([customers_kw**2, lighting_kw**2, 2 * customers_kw * lighting_kw]) * unit


def carried_share(method: str, piece_km: np.ndarray, cell_km: np.ndarray, circuit_km: float = 0) -> np.ndarray:
    """The share of its cell's current that a method puts through each piece of line.

    `cell`: all of it. `span`: the piece's share of the cell's length. `length`, the first form of `circuit`: 1 / n,
    for n = cell_km / circuit_km circuits in the cell, at least one.
    """
    if method == "cell":
        return np.ones(len(piece_km))
    if method == "span":
        return np.divide(piece_km, cell_km, out=np.zeros(len(piece_km)), where=cell_km > 0)
    return 1 / np.maximum(cell_km / circuit_km, 1)


def drop_kw(mean_peak_kw: float, length_m: float, settings: ZonesSettings) -> float:
    """The loss of one service drop that carries the mean customer's peak."""
    return float(joule_kw(mean_peak_kw, settings.drop_ohm_km * length_m / 1000, settings.voltage_v, settings.phases))
