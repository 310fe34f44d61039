"""The factors beside those of an earlier study (resolution CNEE-196-2025, annex A1.6.1 and A1.7)."""

import numpy as np
import pandas as pd

from gridloss.analyses.sample.method.size import z_score


def factors_compared(factors: pd.DataFrame, earlier: pd.DataFrame, confidence: float) -> pd.DataFrame:
    """A row for each factor that both studies have. The change is beyond their errors where::

        |R − R'| > z · √(σ² + σ'²)

    Parameters
    ----------
    factors, earlier : DataFrame
        ``category``, ``factor``, ``value`` and ``std_error`` [pu], ``relative_error_pct`` and ``measurements``. An
        earlier relative error is taken to be at the same confidence. With no error, that column is left empty.
    confidence : float
        The confidence level, from which z comes [pu].
    """
    z = z_score(confidence)
    earlier = earlier.fillna({"std_error": earlier["relative_error_pct"] / 100 * earlier["value"].abs() / z})
    keys = ["category", "factor"]
    both = factors.merge(earlier.set_index(keys).add_prefix("earlier_").reset_index(), on=keys)
    change = both["value"] - both["earlier_value"]
    limit = z * np.hypot(both["std_error"], both["earlier_std_error"])
    both["change_pct"] = 100 * change / both["earlier_value"].replace(0, np.nan)
    both["beyond_errors"] = (change.abs() > limit + 1e-9).astype("boolean").where(limit.notna())
    sizes = ["relative_error_pct", "earlier_relative_error_pct", "measurements", "earlier_measurements"]
    return both[[*keys, "value", "earlier_value", "change_pct", "beyond_errors", *sizes]]
