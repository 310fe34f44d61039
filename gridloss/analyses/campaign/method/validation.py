"""The checks on a measured week (resolution CNEE-196-2025, annex C.1), which leaves their limits to the study."""

from typing import Any, NamedTuple

import numpy as np

from gridloss.analyses.campaign.method.weeks import WEEK
from gridloss.analyses.campaign.settings import CampaignRules
from gridloss.analyses.sample.method import tariffs

# A spike is judged against the reading of this rank, the 99th percentile: two hours of high load are no spike.
_SPIKE_RANK = 8


class WeekLimits(NamedTuple):
    """Counts are of quarter hours. The defaults suit households and small shops."""

    self_producer: bool = False
    max_zero_run: int = 48
    max_zeros: int = 224
    max_missing: int = 0
    max_spike: float = 8.0
    min_load_factor: float = 0.0
    max_load_factor: float = 1.0
    weeks: str = "all"


class Checks(NamedTuple):
    """What the limits are held against."""

    negatives: int
    zero_run: int
    zeros: int
    missing: int
    spike: float
    load_factor: float


def limits_for(category: str, rules: CampaignRules, *, demand: bool, lighting: bool) -> WeekLimits:
    """The defaults for this kind of tariff, then `[campaign.validation]`, then the category's own keys."""
    asked = rules.validation.model_dump(exclude_none=True)
    if category in rules.categories:
        asked |= rules.categories[category].model_dump(exclude_none=True)
    producer = asked.get("self_producer", tariffs.is_self_producer(category))
    usual: dict[str, Any] = {"self_producer": producer}
    if producer:
        # A meter that records imports alone reads zero while the sun shines.
        usual |= {"max_zero_run": 56, "max_zeros": 392}
    if demand:
        # A business may close from Friday evening to Monday morning. A flat line is a meter that has stuck.
        usual |= {"max_zero_run": 256, "max_zeros": 512}
        usual |= {} if producer else {"min_load_factor": 0.05, "max_load_factor": 0.99}
    if lighting:
        usual |= {"max_zero_run": 64, "max_zeros": 448}
    return WeekLimits(**(usual | asked))


def check_week(kw: np.ndarray) -> Checks:
    """The figures of 672 readings in the order measured."""
    known = np.sort(kw[~np.isnan(kw)])
    zero = kw == 0
    longest = int(np.bincount(np.cumsum(~zero), zero).max())
    sizes = np.sort(np.abs(known))
    usual = sizes[-_SPIKE_RANK] if len(known) >= _SPIKE_RANK else 0
    return Checks(
        negatives=int((known < 0).sum()),
        zero_run=longest,
        zeros=int(zero.sum()),
        missing=WEEK - len(known),
        spike=float(sizes[-1] / usual) if usual > 0 else np.nan,
        load_factor=float(known.mean() / known[-1]) if len(known) and known[-1] > 0 else np.nan,
    )


def problems_of(checks: Checks, limits: WeekLimits) -> list[str]:
    # A self-producer's net load factor may well be negative.
    too_low = checks.load_factor < limits.min_load_factor and limits.min_load_factor > 0
    failed = {
        "negative": checks.negatives > 0 and not limits.self_producer,
        "zero_run": checks.zero_run > limits.max_zero_run,
        "zeros": checks.zeros > limits.max_zeros,
        "gap": checks.missing > limits.max_missing,
        "spike": checks.spike > limits.max_spike,
        "load_factor": too_low or checks.load_factor > limits.max_load_factor + 1e-9,
    }
    return [name for name, fails in failed.items() if fails]
