"""The `factors` table: each factor with the regulator's interval and a resampled one."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridloss.analyses.campaign import messages
from gridloss.analyses.campaign.method.category import CategorySample
from gridloss.analyses.campaign.method.factors import FactorEstimate, estimate_factors
from gridloss.analyses.campaign.method.metered import Metered
from gridloss.analyses.campaign.method.peaks import CategoryPowers, powers_of
from gridloss.analyses.campaign.settings import CampaignRules
from gridloss.analyses.sample.method.size import z_score
from gridloss.findings import Findings
from gridloss.text import some_of

# Resampling may see as little as half the bias of a maximum, because the sample's peak already stands out from the rest
# more than the true one does. benchmarks/coverage_of_factors.py measures both.
BIAS_ALLOWANCE = 2
_NOTABLE = 0.02
_LEAST_RECORD = 0.75


def factors_table(
    powers: list[CategoryPowers],
    metered: Mapping[str, Metered],
    rules: CampaignRules,
    period_weeks: int,
    findings: Findings,
) -> pd.DataFrame:
    """A factor that cannot be estimated has a finding and no row."""
    z = z_score(rules.confidence)
    groups = [own.group for own in powers]
    bounded = {group.name for group in groups if group.kw.min() >= 0}
    rows, weekly = [], []
    for estimate in (one for own in powers for one in estimate_factors(own, period_weeks)):
        if np.isnan(estimate.value):
            findings.add(messages.FACTOR_UNDEFINED, "factors", estimate.category, factor=estimate.factor)
        else:
            rows.append(_row(estimate, z, estimate.category in bounded))
            weekly.append((min(estimate.by_week, default=np.nan), max(estimate.by_week, default=np.nan)))
    if not rows:
        findings.add(messages.NOTHING_VALID, "readings")
        findings.refuse_if_errors()
    table = pd.DataFrame(rows)
    table.insert(5, "meets_limit", table["relative_error_pct"] <= 100 * rules.precision)
    as_drawn = _as_drawn(groups, metered, rules)
    table["value_as_drawn"] = [
        as_drawn.get(key, np.nan) for key in zip(table["category"], table["factor"], strict=True)
    ]
    if any(group.is_weekly for group in groups):
        table = table.join(pd.DataFrame(weekly, columns=["lowest_week", "highest_week"]))
    for group in groups:
        _remark(group, table[table["category"] == group.name], rules, findings)
    return table


def resampled_interval(value: float, std_error: float, resamples: np.ndarray, z: float) -> tuple[float, float, float]:
    """The bias that resampling shows, and an interval that allows for it and for the peaks' moving about.

    It is z times the larger of the two standard errors to each side, and reaches further on the side that undoes the
    bias. Percentile intervals are of no use here: they double the bias instead.
    """
    if len(resamples) < 2 or np.isnan(std_error):
        return np.nan, np.nan, np.nan
    bias, half = float(resamples.mean() - value), z * max(std_error, float(resamples.std(ddof=1)))
    unbiased = value - BIAS_ALLOWANCE * bias
    return bias, min(value, unbiased) - half, max(value, unbiased) + half


def _row(estimate: FactorEstimate, z: float, bounded: bool) -> dict[str, str | float]:
    """A factor with its interval and its relative error [%]::

        E = 100 · z · σ / factor

    Parameters
    ----------
    estimate : FactorEstimate
        The factor and its standard error σ [pu].
    z : float
        The normal deviate of the confidence level.
    bounded : bool
        Whether no power is negative, so that the resampled interval is held between 0 and 1.

    References
    ----------
    CNEE (Guatemala), resolution CNEE-196-2025, section 4.2.2.8.
    """
    value, error = estimate.value, estimate.std_error
    bias, low, high = resampled_interval(value, error, estimate.resamples, z)
    if bounded:
        low, high = np.clip([low, high], 0, max(value, 1))
    return {
        "category": estimate.category,
        "factor": estimate.factor,
        "value": value,
        "std_error": error,
        # Lamps that are all off at the network's peak give exactly zero, with no error.
        "relative_error_pct": 100 * z * error / abs(value) if value else error * 0,
        "low": value - z * error,
        "high": value + z * error,
        "resampled_bias": bias,
        "resampled_low": low,
        "resampled_high": high,
        "measurements": estimate.measurements,
    }


def _as_drawn(
    groups: list[CategorySample], metered: Mapping[str, Metered], rules: CampaignRules
) -> dict[tuple[str, str], float]:
    """The factors with every customer in the stratum that it was drawn from, and with the weight of the draw."""
    drawn = [
        replace(group, rows=group.rows.assign(stratum=group.rows["drawn_stratum"]), resamples=0, by_customer=True)
        for group in groups
    ]
    estimates = (one for own in powers_of(drawn, rules.bands, metered) for one in estimate_factors(own))
    return {(one.category, one.factor): one.value for one in estimates}


def _remark(group: CategorySample, own: pd.DataFrame, rules: CampaignRules, findings: Findings) -> None:
    name, count = group.name, len(group.rows)
    beyond = own[own["relative_error_pct"] > 100 * rules.precision]
    if len(beyond):
        percents: dict[str, Any] = {"precision": 100 * rules.precision, "confidence": 100 * rules.confidence}
        worst = beyond["relative_error_pct"].max()
        findings.add(messages.IMPRECISE, "factors", name, factors=", ".join(beyond["factor"]), worst=worst, **percents)
    unknown = own.loc[own["std_error"].isna(), "factor"]
    if len(unknown):
        findings.add(messages.ERROR_UNKNOWN, "factors", name, factors=", ".join(unknown))
    biased = own.loc[BIAS_ALLOWANCE * own["resampled_bias"].abs() > _NOTABLE * own["value"].abs(), "factor"]
    if len(biased):
        findings.add(messages.PEAK_BIAS, "factors", name, factors=", ".join(biased))
    moved = int((group.rows["stratum"] != group.rows["drawn_stratum"]).sum())
    shift = 100 * (own["value"] / own["value_as_drawn"].replace(0, np.nan) - 1).abs().fillna(0).max()
    weeks = group.rows["id"].value_counts()
    if weeks.min() < weeks.max() and not group.is_weekly and shift > 100 * _NOTABLE:
        findings.add(messages.UNEQUAL_WEEKS, "factors", name, least=weeks.min(), most=weeks.max(), shift=shift)
    if group.is_weekly:
        findings.add(messages.WEEK_BY_WEEK, "factors", name, count=count, customers=len(weeks))
        spanned = round((group.rows["end"].max() - group.rows["start"].min()).days / 7)
        short = weeks.index[weeks < _LEAST_RECORD * spanned]
        if len(short) and (group.strata["kind"] == "hourly").all():
            findings.add(messages.RECORDS_SHORT, "factors", name, ids=some_of(sorted(short)), weeks=spanned)
    if moved:
        findings.add(messages.REASSIGNED, "factors", name, count=moved, total=count, shift=shift)
    reactive = int(group.rows["mean_kvar"].count())
    if reactive < count:
        kind = messages.SOME_REACTIVE if reactive else messages.NO_REACTIVE
        findings.add(kind, "factors", name, count=reactive, total=count)
    if 0 < group.on_lv.sum() < count:
        findings.add(messages.MIXED_LEVELS, "factors", name)
