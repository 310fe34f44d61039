"""An earlier study's factors, and its sample against this one (resolution CNEE-196-2025, annex A1.6.1 and A1.7)."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gridloss.analyses.sample import messages
from gridloss.analyses.sample.columns import EARLIER, FACTOR_COLUMNS
from gridloss.analyses.sample.method.tariffs import same_tariff
from gridloss.findings import Findings
from gridloss.read.names import key
from gridloss.text import some_of

_FIGURES = ["value", "std_error", "relative_error_pct", "measurements"]
_FACTOR_NAMES = {
    key(name): factor for column, factor in FACTOR_COLUMNS.items() for name in (column, *EARLIER[column].aliases)
}


def earlier_factors(earlier: pd.DataFrame, categories: Collection[str], findings: Findings) -> pd.DataFrame:
    """`category`, `factor` and its figures, from either layout, under this study's names for both."""
    cells = earlier.reindex(columns=EARLIER.names).dropna(subset="category")
    # A row with a column for each factor has one size of sample, but no one error.
    across = cells.drop(columns="value").melt(["category", "measurements"], list(FACTOR_COLUMNS), "factor")
    parts = [part.dropna(subset="value").astype(object) for part in (cells[["category", "factor", *_FIGURES]], across)]
    rows = pd.concat(parts, ignore_index=True).astype(dict.fromkeys(_FIGURES, float))
    # The resolution heads the rows of its table of energy by band "%EBTS".
    category = rows["category"].map(lambda name: same_tariff(name.removeprefix("%E"), categories))
    factor = rows["factor"].map(lambda name: _FACTOR_NAMES.get(key(str(name))))
    unmatched = {*rows.loc[category.isna(), "category"], *rows.loc[factor.isna(), "factor"].astype(str)}
    if unmatched:
        findings.add(messages.EARLIER_UNMATCHED, EARLIER.name, names=some_of(sorted(unmatched), 10))
    rows = rows.assign(category=category, factor=factor).dropna(subset=["category", "factor"]).drop_duplicates()
    for row in rows[rows.duplicated(["category", "factor"])].itertuples():
        findings.add(messages.EARLIER_REPEATED, EARLIER.name, f"{row.category} {row.factor}")
    # No factor comes near 2, and shares are often printed in per cent.
    by_band = rows["factor"].astype(str).str.startswith("E_")
    in_percent = rows["value"].groupby([rows["category"], by_band]).transform("max") > 2
    if in_percent.any():
        findings.add(messages.EARLIER_PERCENT, EARLIER.name, names=some_of(rows.loc[in_percent, "category"].unique()))
        rows.loc[in_percent, ["value", "std_error"]] /= 100
    findings.refuse_if_errors()
    return rows


def sizes_compared(summary: pd.DataFrame, factors: pd.DataFrame, precision: float) -> pd.DataFrame:
    """Each category's sample beside the earlier one, and the size at which that one would have just met the limit::

        n = earlier n · (its largest relative error / the limit)²

    Parameters
    ----------
    summary : DataFrame
        The table ``sample_categories``.
    factors : DataFrame
        What `earlier_factors` gives.
    precision : float
        The limit on a factor's relative error [pu].
    """
    earlier = factors.groupby("category").agg(
        earlier_size=("measurements", "max"), earlier_error_pct=("relative_error_pct", "max")
    )
    table = summary[["category", "population"]].assign(size=summary["sampled"] + summary["in_full"])
    table = table.join(earlier, on="category")
    needed = table["earlier_size"] * (table["earlier_error_pct"] / (100 * precision)) ** 2
    return table.assign(size_for_limit=np.minimum(np.ceil(needed.round(9)), table["population"]))
