"""Measurements that pass the validation, and yet seem to be at the wrong scale or of another customer."""

import pandas as pd

from gridloss.analyses.campaign import messages
from gridloss.analyses.campaign.method.category import CategorySample
from gridloss.analyses.campaign.method.validation import WeekLimits
from gridloss.findings import Findings
from gridloss.text import some_of

# The expanded mean may stray this far from the bills' by season alone.
_CATEGORY_RATIO = 2
# One week strays further, but seldom as far as a current transformer's ratio.
_CUSTOMER_RATIO = 8
# An empty house is as far off. They are named only if together they move this share of the category's energy.
_LEAST_EFFECT = 0.02
# Lamps and other steady loads may draw the same week by nature.
_FEWEST_VALUES = 20


def remark_on_bills(demand: pd.DataFrame, findings: Findings) -> None:
    billed = demand[demand["billed_mean_kw"] > 0]
    ratio = billed["mean_kw"] / billed["billed_mean_kw"]
    odd = ~ratio.between(1 / _CATEGORY_RATIO, _CATEGORY_RATIO)
    findings.add_each(messages.UNLIKE_BILLS, "readings", billed.loc[odd, "category"], ratio=ratio[odd])


def remark_on_customers(group: CategorySample, customers: pd.DataFrame, limits: WeekLimits, findings: Findings) -> None:
    """Name the customers whose measured energy is far from their own bills, and those that have the same readings."""
    rows = group.rows[["id", "start", "monthly_kwh"]].assign(weight=group.weighting.weights)
    own = rows.groupby("id").agg(measured=("monthly_kwh", "mean"), weight=("weight", "sum"))
    own["billed"] = customers.set_index("id")["mean_kwh"]
    # What is left of a self-producer's energy may be next to nothing in any week.
    known = own[(own["billed"] > 0) & (not limits.self_producer)]
    odd = known[~(known["measured"] / known["billed"]).between(1 / _CUSTOMER_RATIO, _CUSTOMER_RATIO)]
    if odd["weight"] @ (odd["measured"] - odd["billed"]).abs() > _LEAST_EFFECT * (own["weight"] @ own["measured"]):
        findings.add_each(
            messages.UNLIKE_OWN_BILLS, "readings", odd.index, measured=odd["measured"], billed=odd["billed"]
        )

    weeks = pd.DataFrame(group.kw, index=rows.index)
    rows["week"] = pd.util.hash_pandas_object(weeks, index=False)
    alike = rows[rows.duplicated(["start", "week"], keep=False)]
    alike = alike[weeks.loc[alike.index].nunique(axis=1) >= _FEWEST_VALUES]
    for ids in sorted({tuple(ids) for _, ids in alike.groupby(["start", "week"])["id"]}):
        findings.add(messages.SAME_READINGS, "readings", ids[0], others=some_of(ids[1:]))
