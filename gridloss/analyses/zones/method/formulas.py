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
    """A customer's peak demand over its mean. The two rules agree only at FC = 0.618::

        1 + FC      as published
        1 / FC      as the load factor is defined

    Parameters
    ----------
    load_factor : float or ndarray
        FC, the feeder's mean demand over its peak in the month of peak demand [pu].
    rule : {"published", "load_factor"}
        Which of the two.

    References
    ----------
    ENEE Distribución (Honduras), Balance de Energía y Potencia, April 2019, annex 1, section 2.1.
    """
    return 1 + load_factor if rule == "published" else 1 / load_factor


def joule_kw(p_kw: Values, ohm: Values, voltage_v: float, phases: int = 1) -> Values:
    """The Joule loss [kW]. Both forms give the same figure for the same line-to-line voltage::

        I² · R          with I = P / V, as published
        3 · I² · R      with I = P / (√3 · V)

    Parameters
    ----------
    p_kw : float or ndarray
        P, the demand carried [kW].
    ohm : float or ndarray
        R, the resistance [Ω].
    voltage_v : float
        V, line to line [V]: 240 in the source.
    phases : {1, 3}
        Which form.

    References
    ----------
    ENEE Distribución (Honduras), Balance de Energía y Potencia, April 2019, annex 1, section 2.1.
    """
    current_a = 1000 * p_kw / (np.sqrt(phases) * voltage_v)
    return phases * current_a**2 * ohm / 1000


def line_terms(
    customers_kw: np.ndarray, lighting_kw: np.ndarray, ohm: np.ndarray, settings: ZonesSettings
) -> np.ndarray:
    """The loss where customers and street lights draw through one resistance [kW], as the rows `LINE_ITEMS`::

        (a + b)² · R / V² = (a² + b² + 2ab) · R / V²

    Parameters
    ----------
    customers_kw : ndarray
        a, the customers' peak demand [kW].
    lighting_kw : ndarray
        b, the street lights' power [kW].
    ohm : ndarray
        R, the resistance [Ω].
    settings : ZonesSettings
        For V [V] and the phases.

    Notes
    -----
    The source works out a² and b² apart, and then raises their sum for non-linearity without a formula. The term 2ab is
    gridloss's reading of that.

    References
    ----------
    ENEE Distribución (Honduras), Balance de Energía y Potencia, April 2019, annex 1, sections 2.1 and 2.4, and the note
    to table 1.
    """
    unit = joule_kw(1.0, ohm, settings.voltage_v, settings.phases)
    return np.array([customers_kw**2, lighting_kw**2, 2 * customers_kw * lighting_kw]) * unit


def carried_share(method: str, piece_km: np.ndarray, cell_km: np.ndarray, circuit_km: float = 0) -> np.ndarray:
    """The share of its cell's current that a method puts through each piece of line [pu]::

        cell      1                          the formula as printed
        span      piece_km / cell_km         the text's "in proportion"
        length    circuit_km / cell_km       at most 1: gridloss's own, and the first form of `circuit`

    Parameters
    ----------
    method : {"cell", "span", "length"}
        Which of them.
    piece_km : ndarray
        The length of each piece [km].
    cell_km : ndarray
        The length of all the lines in its cell [km].
    circuit_km : float
        The mean length of an LV circuit [km].

    References
    ----------
    ENEE Distribución (Honduras), Balance de Energía y Potencia, April 2019, annex 1, section 2.1.
    """
    if method == "cell":
        return np.ones(len(piece_km))
    if method == "span":
        return np.divide(piece_km, cell_km, out=np.zeros(len(piece_km)), where=cell_km > 0)
    circuits = np.maximum(cell_km / circuit_km, 1)
    return 1 / circuits


def drop_kw(mean_peak_kw: float, length_m: float, settings: ZonesSettings) -> float:
    """The loss of one service drop that carries the mean customer's peak [kW]::

        (P / V)² × resistance per km × length

    Parameters
    ----------
    mean_peak_kw : float
        P [kW]: 0.679 in the source.
    length_m : float
        The drop's length [m]: 25 in the source.
    settings : ZonesSettings
        For V [V], and ``drop_ohm_km`` [Ω/km]: 1.61 in the source.

    References
    ----------
    ENEE Distribución (Honduras), Balance de Energía y Potencia, April 2019, annex 1, section 2.2.
    """
    ohm = settings.drop_ohm_km * length_m / 1000
    return float(joule_kw(mean_peak_kw, ohm, settings.voltage_v, settings.phases))
