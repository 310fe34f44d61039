"""The design of one category's sample: who is set apart, the strata, and how many to measure in each."""

from dataclasses import dataclass, field
from itertools import product

import numpy as np
import pandas as pd

from gridloss.analyses.sample.method.size import (
    CONFIDENCES,
    FEWEST_IN_STRATUM,
    PRECISIONS,
    allocate,
    sample_size,
    whole,
)
from gridloss.analyses.sample.method.strata import (
    FEWEST_STRATA,
    MOST_STRATA,
    Population,
    cumulative_root,
    dalenius_hodges,
    frequency_table,
    onto_blocks,
)
from gridloss.analyses.sample.settings import SampleCategory

FEWEST_TO_SAMPLE = FEWEST_STRATA * FEWEST_IN_STRATUM
# An outsized customer uses at least this many times the median, and is judged against this many strata.
OUTSIZED_RATIO, OUTSIZED_STRATA = 10, 6
_MOST_OUTSIZED = 2000


@dataclass(frozen=True)
class Design:
    """`strata` has `stratum` (from 1), `kind`, `lower`, `upper`, `population`, `mean`, `std` and `size`.

    The rest is the working: the frequency classes, each number of strata tried, and the size for other precisions.
    """

    strata: pd.DataFrame
    variation: float = np.nan
    formula_size: float = np.nan
    classes: pd.DataFrame = field(default_factory=pd.DataFrame)
    options: pd.DataFrame = field(default_factory=pd.DataFrame)
    sizes: pd.DataFrame = field(default_factory=pd.DataFrame)

    def stratum_of(self, values: np.ndarray) -> np.ndarray:
        """A value beyond the limits goes to the stratum at that end, and a missing one to the first."""
        return np.searchsorted(self.strata["upper"].to_numpy()[:-1], np.nan_to_num(values, nan=-np.inf)) + 1


def design_sample(
    values: np.ndarray,
    rules: SampleCategory | None = None,
    confidence: float = 0.95,
    precision: float = 0.05,
    min_fall: float = 0.15,
) -> Design:
    """The strata of one tariff category, and how many customers to measure in each.

    Parameters
    ----------
    values : array-like
        Each customer's mean monthly energy [kWh] or, if the category is billed by demand, its mean maximum demand [kW].
    rules : dict, optional
        The keys of ``[sample.categories.NAME]``, such as the tariff's ``blocks``, in the unit of the values.
    confidence : float, default 0.95
        The confidence level, from which z comes [pu].
    precision : float, default 0.05
        D, the relative error allowed in the mean [pu].
    min_fall : float, default 0.15
        The share by which each further stratum must lower the coefficient of variation [pu].

    Returns
    -------
    Design
        Its ``strata`` has each stratum's ``lower`` and ``upper`` limits, ``population``, ``mean``, ``std`` and sample
        ``size``. Its ``options``, ``classes`` and ``sizes`` show the working.

    Notes
    -----
    Outsized customers are set apart, to be measured in full. From 4 to 10 Dalenius-Hodges strata are tried, with a
    limit on each tariff block. The regulator leaves the choice among them to the fall in the coefficient of variation
    CV. gridloss takes the least number L for which every larger M has::

        CV(M) ≥ CV(L) · (1 − min_fall)^(M − L)

    ``sample_size`` and ``allocate`` then give the sizes.

    References
    ----------
    CNEE (Guatemala), resolution CNEE-196-2025, annex A1.7.2.2 to A1.7.2.4.
    """
    rules = rules or SampleCategory()
    everyone = Population(values)
    if len(everyone) < FEWEST_TO_SAMPLE:
        return census(values, "few")
    if rules.outsized is None:
        count = _ordinary_count(everyone, confidence, precision)
    else:
        count = int(np.searchsorted(everyone.ordered, rules.outsized, side="right"))
    if count < FEWEST_TO_SAMPLE:
        return census(values, "few")

    ordinary = everyone.ordered[:count]
    classes = frequency_table(ordinary)
    tried = {
        number: onto_blocks(dalenius_hodges(classes, number), rules.blocks, ordinary)
        for number in range(max(FEWEST_STRATA, len(set(rules.blocks)) + 1), MOST_STRATA + 1)
    }
    variations = {number: everyone.variation(limits, count) for number, limits in tried.items()}
    enough = [number for number, limits in tried.items() if len(limits) + 1 >= FEWEST_STRATA] or list(tried)
    if rules.strata:
        chosen = max(rules.strata, min(tried))
    else:
        chosen = _settled({number: variations[number] for number in enough}, min_fall)
    limits = tried[chosen]
    variation = variations[chosen]

    size = sample_size(variation, count, confidence, precision)
    populations = everyone.strata(limits, count)[0]
    apart = count < len(everyone)
    outsized_limit = rules.outsized or ordinary[-1]
    strata = _strata_table(everyone, [*limits, outsized_limit] if apart else limits)
    strata.loc[: len(limits), "size"] = allocate(max(size, rules.min_size), populations)
    strata["kind"] = ["sampled"] * len(populations) + ["outsized"] * apart

    options = pd.DataFrame({"strata": [len(found) + 1 for found in tried.values()], "cv": list(variations.values())})
    options["fall_pct"] = 100 * (1 - options["cv"] / options["cv"].shift())
    options["size"] = [whole(sample_size(cv, count, confidence, precision)) for cv in options["cv"]]
    options["chosen"] = [number == chosen for number in tried]
    options["limits"] = ["; ".join(f"{limit:.10g}" for limit in found) for found in tried.values()]
    classes["cumulative_root_f"] = cumulative_root(classes)
    options = options.sort_values("chosen", ascending=False, kind="stable").drop_duplicates("limits").sort_index()
    return Design(strata, variation, size, classes, options, size_table(variation, populations))


def census(values: np.ndarray, kind: str) -> Design:
    """One stratum, measured in full."""
    return Design(_strata_table(Population(np.nan_to_num(values)), []).assign(kind=kind))


def _settled(variations: dict[int, float], min_fall: float) -> int:
    """Every larger number is looked at, not just the next: with lumpy bills, the fall may pause and then go on."""
    return next(
        number
        for number, cv in variations.items()
        if all(variations[more] >= cv * (1 - min_fall) ** (more - number) for more in variations if more > number)
    )


def _ordinary_count(everyone: Population, confidence: float, precision: float) -> int:
    """How many are not outsized. The largest are set apart as far as that lowers the total number of measurements."""
    ordered, total = everyone.ordered, len(everyone)
    modest = int(np.searchsorted(ordered, OUTSIZED_RATIO * everyone.median, side="right"))
    if modest == total or everyone.median <= 0:
        return total
    limits = dalenius_hodges(frequency_table(ordered), OUTSIZED_STRATA)
    fewest = max(modest, total - _MOST_OUTSIZED)
    counts = [total, *(count for count in range(total - 1, fewest - 1, -1) if ordered[count - 1] < ordered[count])]

    def measurements(count: int) -> float:
        return round(total - count + sample_size(everyone.variation(limits, count), count, confidence, precision), 6)

    return min(counts, key=measurements)


def _strata_table(population: Population, limits: list[float]) -> pd.DataFrame:
    sizes, means, variances = population.strata(limits)
    return pd.DataFrame(
        {
            "stratum": np.arange(1, len(sizes) + 1),
            "kind": "sampled",
            "lower": [min(0.0, population.ordered[0]), *limits],
            "upper": [*limits, population.ordered[-1]],
            "population": sizes,
            "size": sizes,
            "mean": means,
            "std": np.sqrt(variances),
        }
    )


def size_table(variation: float, populations: np.ndarray) -> pd.DataFrame:
    rows = []
    for confidence, precision in product(CONFIDENCES, PRECISIONS):
        size = sample_size(variation, int(populations.sum()), confidence, precision)
        rows.append((confidence, precision, whole(size), int(allocate(size, populations).sum())))
    return pd.DataFrame(rows, columns=["confidence", "precision", "size", "allocated"])
