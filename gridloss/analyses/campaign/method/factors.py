"""The tariff factors (resolution CNEE-196-2025, section 4.2): each is the ratio of two expanded totals."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridloss.analyses.campaign.method.estimator import Weighting
from gridloss.analyses.campaign.method.expansion import measured_share, weighting_of
from gridloss.analyses.campaign.method.peaks import BANDS, At, CategoryPowers, Term

# Each factor's y and x.
DEFINITIONS: dict[str, tuple[Term, Term]] = {
    "FC": ("mean", At("category", "all")),
    "FCIP": (At("category", "peak"), At("own", "peak")),
    "FCIFP": (At("category", "off_peak"), At("own", "off_peak")),
    "FCRedBTP": (At("lv", "peak"), At("category", "peak")),
    "FCRedMTP": (At("mv", "peak"), At("category", "peak")),
    "FCRedBTFP": (At("lv", "off_peak"), At("category", "off_peak")),
    "FCRedMTFP": (At("mv", "off_peak"), At("category", "off_peak")),
    "FCTotalBT": (At("lv", "all"), At("own", "all")),
    "FCTotalMT": (At("mv", "all"), At("own", "all")),
    **{f"E_{band}": (band, "mean") for band in BANDS},
    "FP": ("mean", "apparent"),
    # Not the regulator's: the simultaneity that an energy balance needs, whatever bands the two peaks fall in.
    "FSE": (At("mv", "all"), At("category", "all")),
}


class FactorEstimate(NamedTuple):
    """`resamples` holds the factor worked out again, peaks and all, for each set of resampled weights.

    `by_week` has its value in each single week, for a category that is taken week by week.
    """

    category: str
    factor: str
    value: float
    std_error: float
    measurements: int
    resamples: np.ndarray
    by_week: list[float]


def estimate_factors(powers: CategoryPowers, period_weeks: int = 1) -> Iterator[FactorEstimate]:
    """Every factor that applies to a category [pu], or NaN where its denominator is not positive::

        factor = Σ Nⱼ · ȳⱼ / Σ Nⱼ · x̄ⱼ      with y and x as in DEFINITIONS

    Parameters
    ----------
    powers : CategoryPowers
        Its customers' powers [kW]. Where it has several weeks, y and x are their means over the weeks, each week with
        its own peaks. So the factor lies within the range of the single weeks.
    period_weeks : int
        The length of the campaign [weeks]. For the energy factors, Nⱼ counts customer-weeks.

    References
    ----------
    CNEE (Guatemala), resolution CNEE-196-2025, sections 4.2.2 (E), 4.2.2.1 (FC), 4.2.2.2 and 4.2.2.3 (FCI), 4.2.2.4 and
    4.2.2.5 (FCRed), 4.2.2.6 (FCTotal) and 4.2.2.7 (FP).
    """
    group, members, weeks = powers
    values = {term: np.mean([week.values[term] for week in weeks], axis=0) for term in weeks[0].values}
    at_peaks = {term: np.mean([week.resampled[term] for week in weeks], axis=0) for term in weeks[0].resampled}

    # For energy the population is of customer-weeks, of which a smaller share was measured.
    usual = members.weighting
    counted = np.bincount(usual.stratum[usual.customer], members.rows["weeks"].to_numpy(float))
    fraction = measured_share(np.minimum(counted, usual.size * period_weeks), usual.population * period_weeks)
    for_energy = replace(usual, fraction=fraction)
    energy_weights = members.all_weights(for_energy)

    for factor, (y, x) in DEFINITIONS.items():
        weighting, weights = (for_energy, energy_weights) if y in BANDS else (usual, members.weights)
        known = ~np.isnan(values[x])
        if not known.any() or ("BT" in factor and not members.on_lv.any()):
            continue
        if not known.all():
            weighting = weighting_of(members.strata, members.rows[known], by_customer=members.by_customer)
            weights = members.all_weights(weighting)
        value = error = np.nan
        by_week = []
        if weights[0] @ values[x][known] > 0:
            value, error = weighting.ratio(values[y][known], values[x][known])
        if group.is_weekly and not np.isnan(value):
            above, below = (np.array([weights[0] @ week.values[term][known] for week in weeks]) for term in (y, x))
            by_week = (above[below > 0] / below[below > 0]).tolist()
            # The error of the energy factors already allows for the weeks that were not measured.
            if y not in BANDS:
                error = float(np.hypot(error, _error_between_weeks(above, below, period_weeks)))
        above, below = (at_peaks[term] if term in at_peaks else weights[1:] @ values[term][known] for term in (y, x))
        resamples = above[below > 0] / below[below > 0]
        measurements = group.rows["id"].isin(members.rows["id"][known]).sum() if group.is_weekly else known.sum()
        yield FactorEstimate(group.name, factor, value, error, int(measurements), resamples, by_week)


def _error_between_weeks(y: np.ndarray, x: np.ndarray, period_weeks: int) -> float:
    """The standard error of Σy / Σx where these weeks are only some of the period's (annex A1.6)."""
    if not 1 < len(y) < period_weeks:
        return 0.0
    weeks = Weighting(np.zeros(len(y), int), np.array([period_weeks]), np.array([len(y) / period_weeks]))
    return weeks.ratio(y, x)[1]
