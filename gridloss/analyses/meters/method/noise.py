"""How large a zone's remainder can be with nothing stolen. Each term is a bound that is seldom passed."""

import numpy as np

from gridloss.analyses.meters.method.ledger import Ledger
from gridloss.analyses.meters.settings import MetersSettings
from gridloss.settings.network import Depth

# How much the daily energy may differ between the two ends of a span of months.
SEASON = 0.3
DAYS_IN_MONTH = 30
# Of the street lights' energy, which is lamps times hours, and of a meter's energy where it is not read.
LIGHTING, ESTIMATED = 0.05, 0.1
# Losses that a depth leaves out: of the LV energy, in lines and in windings, and of a transformer's kVA, in its core.
LV_LINES, WINDINGS, CORE = 0.05, 0.04, 0.005
# So that the rounding of an idle zone is never flagged.
LEAST_KW = 0.001
# The share of LV zones whose negative remainder may pass the noise of wrong links.
TAIL = 0.01


def measuring_noise(ledger: Ledger, settings: MetersSettings, whole_period: bool) -> np.ndarray:
    """Zones × months [kWh], or one column for the `whole_period`::

        noise² = a²·(Σ meters² + generation²) + (0.3 × d / days × billed)² + (t × technical)²
                 + (0.05 × lighting)² + Σ (0.1 × estimated)²

    The sums are over the zone's own meter and those just below it. A meter's error may be the same in every month, so
    it does not shrink with the period. That of the dates does: a month's is made good in the next.

    Parameters
    ----------
    settings : MetersSettings
        ``accuracy_pct`` is a, ``technical_pct`` is t, and ``reading_days`` is d: how far apart in time the meter and
        its customers are read. A period under a month counts as 30 days.
    """

    def total(kwh: np.ndarray) -> np.ndarray:
        return kwh.sum(axis=-1, keepdims=True) if whole_period else kwh

    def squared_with_lower(kwh: np.ndarray) -> np.ndarray:
        return total(kwh) ** 2 + ledger.of_lower_zones(total(kwh) ** 2)

    days = np.maximum(total(ledger.hours) / 24, DAYS_IN_MONTH)
    billed = total(ledger.billed)
    # The errors of many customers' meters mostly cancel.
    metered = squared_with_lower(ledger.meter - ledger.suspect) + total(ledger.generation) ** 2
    squares = (settings.accuracy_pct / 100) ** 2 * metered
    squares += (SEASON * settings.reading_days / days * billed) ** 2
    squares += (settings.technical_pct / 100 * total(ledger.technical)) ** 2
    squares += (LIGHTING * total(ledger.lighting)) ** 2
    squares += ESTIMATED**2 * squared_with_lower(ledger.estimated)
    return np.maximum(np.sqrt(squares), LEAST_KW * total(ledger.hours))


def unmodelled_kwh(ledger: Ledger, depth: Depth) -> np.ndarray:
    """Zones × months: the most that the technical losses which the model leaves out may add to the remainder."""
    zones = ledger.zones
    lines = LV_LINES * ledger.lv * (depth != "lv")
    is_left_out = ((zones["layer"] == "transformers") & (zones["bus"] < 0)).to_numpy()[:, None]
    transformers = WINDINGS * np.where(is_left_out, ledger.billed, ledger.lv * (depth == "mv"))
    transformers += CORE * np.outer(zones["kva"].fillna(0), ledger.hours) * is_left_out
    is_inside = zones["owns_element"].to_numpy()[:, None]
    return lines + transformers * is_inside + ledger.of_lower_zones(transformers * ~is_inside)


def link_noise(ledger: Ledger, unexplained: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """By zone [kWh]: what customers on the wrong transformer add, judged by the zones that are billed too much.

    Nothing stolen makes a remainder negative, and wrong links move energy both ways. So the negative remainders show
    how large the positive ones can be::

        link noise = k × √(Σ customer's kWh² + the median of that sum over the LV zones)

    k is the least for which only 1 % of the LV zones, or a single one, are further below zero than their noise. With
    sound records it is 0.

    Parameters
    ----------
    unexplained, noise : array
        By zone, over the period [kWh]: the remainder less the data faults, and the measuring noise.
    """
    zones = ledger.zones
    is_lv = zones["is_lv"].to_numpy() & np.isfinite(unexplained)
    squared = zones["squared_kwh"].to_numpy()
    if is_lv.sum() < 2 or not np.median(squared[is_lv]):
        return np.zeros(len(zones))
    spread = np.sqrt(squared + np.median(squared[is_lv])) * is_lv
    beyond = np.sqrt((unexplained.clip(max=0) ** 2 - noise**2).clip(min=0))[is_lv] / spread[is_lv]
    links = np.sort(beyond)[::-1][max(int(TAIL * is_lv.sum()), 1)] * spread
    # The unmetered transformers of an MV zone trade customers with its metered ones.
    return np.hypot(links, np.sqrt(ledger.of_lower_zones(links**2)) * ledger.lv.any(axis=1))
