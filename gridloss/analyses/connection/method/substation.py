"""Congestion of the primary transformer: articles 3-34 and 3-35."""

from collections.abc import Sequence

import pandas as pd

from gridloss.analyses.connection.method.case import Records
from gridloss.analyses.connection.method.plants import Generator, Period
from gridloss.analyses.connection.settings import Substation


def congestion(
    substation: Substation,
    records: Sequence[Records],
    plants: Sequence[Generator],
    applicant: Generator,
    periods: Sequence[Period],
) -> pd.DataFrame:
    """In each period, the power that the transformer's feeders export, and the most that the applicant may add.

    Export = Σ P − Σ Dmin, over the plants that are connected or expected, at the most that each injects in the period.
    It is held against the rating, at unity power factor. In B2 and B6, feeders outside the study take the lesser of
    their two demands and all their solar power.
    """
    rows = []
    for period in periods:
        other_kw = min(substation.other_min_day_kw, substation.other_min_night_kw)
        if period.is_day or period.is_dark:
            other_kw = substation.other_min_day_kw if period.is_day else substation.other_min_night_kw
        demand_kw = other_kw + sum(feeder.minimum_kw(period) for feeder in records)
        plants_kw = sum(period.share_of(plant) * plant.kw for plant in plants if not plant.netted)
        plants_kw += substation.other_non_solar_kw + substation.other_solar_kw * (not period.is_dark)
        share = period.share_of(applicant)
        rows.append(
            {
                "period": period.name,
                "demand_kw": demand_kw,
                "plants_kw": plants_kw,
                "applicant_kw": share * applicant.kw,
                "export_kw": plants_kw + share * applicant.kw - demand_kw,
                "rating_kva": 1000 * substation.mva,
                "max_kw": max(1000 * substation.mva + demand_kw - plants_kw, 0) / share,
            }
        )
    return pd.DataFrame(rows)
