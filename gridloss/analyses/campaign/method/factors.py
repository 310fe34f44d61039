"""The tariff factors (resolution CNEE-196-2025, section 4.2): each is the ratio of two expanded totals."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.analyses.campaign.columns import WEEK_KW
from gridloss.analyses.campaign.method.estimator import Weighting
from gridloss.analyses.campaign.method.expansion import measured_share, weighting_of
from gridloss.analyses.campaign.method.weeks import DAY, WEEK
from gridloss.analyses.campaign.settings import Bands, quarter_hours

BANDS = ("peak", "intermediate", "valley")


class At(NamedTuple):
    """A customer's power when `whose` curve peaks within `hours`. "own" is the customer's maximum there."""

    whose: str
    hours: str


# Each factor's y and x. The MV network carries every customer, the LV network only its own.
DEFINITIONS: dict[str, tuple[At | str, At | str]] = {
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
    """`resamples` holds the factor worked out again, peaks and all, for each set of resampled weights."""

    category: str
    factor: str
    value: float
    std_error: float
    measurements: int
    resamples: np.ndarray


@dataclass(frozen=True)
class CategorySample:
    """One category's valid measurements."""

    name: str
    rows: pd.DataFrame
    strata: pd.DataFrame
    resamples: int = 0

    @cached_property
    def kw(self) -> np.ndarray:
        return self.rows[list(WEEK_KW)].to_numpy(float)

    @cached_property
    def on_lv(self) -> np.ndarray:
        return (self.rows["level"] == "lv").to_numpy()

    @cached_property
    def weighting(self) -> Weighting:
        return weighting_of(self.strata, self.rows["stratum"])

    def all_weights(self, weighting: Weighting) -> np.ndarray:
        """The sample's own weights in the first row, and the resampled ones below."""
        seed = int.from_bytes(sha256(self.name.encode()).digest()[:8])
        return np.vstack([weighting.weights, weighting.resampled(self.resamples, seed)])

    @cached_property
    def weights(self) -> np.ndarray:
        return self.all_weights(self.weighting)

    @cached_property
    def curves(self) -> np.ndarray:
        """The expanded week in kW, for each row of `weights`."""
        return self.weights @ self.kw


def groups_of(rows: pd.DataFrame, strata: pd.DataFrame, resamples: int = 0) -> list[CategorySample]:
    valid = rows[rows["valid"]].groupby("category")
    return [CategorySample(name, own, strata[strata["category"] == name], resamples) for name, own in valid]


def band_hours(bands: Bands) -> dict[str, np.ndarray]:
    """Masks over the week for the three bands, for "off_peak" and for "all"."""
    peak, valley = (
        np.isin(np.arange(WEEK) % DAY, list(quarter_hours(ranges))) for ranges in (bands.peak, bands.valley)
    )
    return {"peak": peak, "intermediate": ~peak & ~valley, "valley": valley, "off_peak": ~peak, "all": peak | ~peak}


def level_curves(groups: list[CategorySample]) -> dict[str, np.ndarray]:
    on_lv = [
        group.curves if group.on_lv.all() else group.weights[:, group.on_lv] @ group.kw[group.on_lv] for group in groups
    ]
    return {"lv": np.sum(on_lv, axis=0), "mv": np.sum([group.curves for group in groups], axis=0)}


def peak_slots(curves: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """When each curve peaks within `hours`: the first such quarter hour, with rounding noise ignored."""
    within = curves[:, hours]
    highest = within.max(axis=1, keepdims=True)
    return np.flatnonzero(hours)[(within >= highest - 1e-12 * np.abs(highest)).argmax(axis=1)]


def estimate_factors(groups: list[CategorySample], bands: Bands, period_weeks: int = 1) -> Iterator[FactorEstimate]:
    """Every factor that applies to each category [pu], or NaN where its denominator is not positive::

        factor = Σ Nⱼ · ȳⱼ / Σ Nⱼ · x̄ⱼ      with y and x as in DEFINITIONS

    Parameters
    ----------
    groups : list of CategorySample
        Each category's valid weeks [kW by quarter hour], and its strata.
    bands : Bands
        The hours of the peak and valley bands.
    period_weeks : int
        The length of the campaign [weeks]. For the energy factors, Nⱼ counts customer-weeks.

    References
    ----------
    CNEE (Guatemala), resolution CNEE-196-2025, sections 4.2.2 (E), 4.2.2.1 (FC), 4.2.2.2 and 4.2.2.3 (FCI), 4.2.2.4 and
    4.2.2.5 (FCRed), 4.2.2.6 (FCTotal) and 4.2.2.7 (FP).
    """
    hours = band_hours(bands)
    within = ("all", "peak", "off_peak")
    levels = level_curves(groups)
    network = {At(level, span): peak_slots(curves, hours[span]) for level, curves in levels.items() for span in within}
    for group in groups:
        slots = network | {At("category", span): peak_slots(group.curves, hours[span]) for span in within}
        yield from _of_category(group, hours, slots, period_weeks)


def _of_category(
    group: CategorySample, hours: Mapping[str, np.ndarray], slots: Mapping[At, np.ndarray], period_weeks: int
) -> Iterator[FactorEstimate]:
    kw, kvar = group.kw, group.rows["mean_kvar"].to_numpy(float)
    values: dict[At | str, np.ndarray] = {"mean": kw.mean(axis=1), "apparent": np.hypot(kw.mean(axis=1), kvar)}
    values |= {band: kw[:, hours[band]].sum(axis=1) / WEEK for band in BANDS}
    values |= {At("own", span): kw[:, hours[span]].max(axis=1) for span in ("all", "peak", "off_peak")}
    values |= {term: kw[:, slot[0]] for term, slot in slots.items()}
    at_peaks: dict[At | str, np.ndarray] = {
        term: np.take_along_axis(group.curves, slot[:, None], axis=1)[:, 0] for term, slot in slots.items()
    }

    # For energy the population is of customer-weeks, of which a smaller share was measured.
    usual = group.weighting
    weeks = np.bincount(usual.stratum, group.rows["weeks"].to_numpy(float))
    by_week = replace(
        usual, fraction=measured_share(np.minimum(weeks, usual.size * period_weeks), usual.population * period_weeks)
    )
    weekly = group.all_weights(by_week)

    for factor, (y, x) in DEFINITIONS.items():
        weighting, weights = (by_week, weekly) if y in BANDS else (usual, group.weights)
        known = ~np.isnan(values[x])
        if not known.any() or ("BT" in factor and not group.on_lv.any()):
            continue
        if not known.all():
            weighting = weighting_of(group.strata, group.rows.loc[known, "stratum"])
            weights = group.all_weights(weighting)
        # The expanded totals: first the sample's own, and then one for each resampling.
        above, below = (at_peaks[term] if term in at_peaks else weights @ values[term][known] for term in (y, x))
        value = error = np.nan
        if below[0] > 0:
            value, error = weighting.ratio(values[y][known], values[x][known])
        usable = below[1:] > 0
        resamples = above[1:][usable] / below[1:][usable]
        yield FactorEstimate(group.name, factor, value, error, int(known.sum()), resamples)
