"""The technical loss that unbilled energy causes: the task that solves a feeder with it and without it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.demand.feeder import Feeder
from gridloss.demand.measured import OUTAGE_PU
from gridloss.findings import Findings
from gridloss.flow import Conditions, circuit_of
from gridloss.tasks import Tables


@dataclass(frozen=True, kw_only=True)
class MatchedFeeder(Feeder):
    """A feeder with each month's mean load once its head is matched, and the part of that which is not billed."""

    load_kw: np.ndarray
    unbilled_kw: np.ndarray


def loss_from_unbilled(feeder: MatchedFeeder, findings: Findings) -> Tables:
    """`monthly`: the mean kW that the unbilled energy adds to the flow's losses.

    Both flows follow the curves, with one factor and one voltage for each month. They then differ in nothing but the
    unbilled energy, and have few distinct hours.
    """
    calendar, demand = feeder.calendar, feeder.demand
    hours = calendar.by_month(np.ones(len(calendar)))
    scaled_kw = calendar.by_month(demand.total_kw(demand.is_scaled)) / hours
    fixed_kw = calendar.by_month(demand.total_kw(~demand.is_scaled & ~demand.generates)) / hours
    measured = feeder.head.v_pu >= OUTAGE_PU
    with np.errstate(all="ignore"):
        v_pu = calendar.by_month(np.where(measured, feeder.head.v_pu, 0)) / calendar.by_month(measured)
        factors = (np.array([feeder.load_kw, feeder.load_kw - feeder.unbilled_kw]) - fixed_kw) / scaled_kw
    factors[~np.isfinite(factors)] = 1

    circuit, month = circuit_of(feeder.net, feeder.engine), calendar.month_index
    with_it = circuit.solve(demand, Conditions(v_pu=v_pu[month], factor_p=factors[0, month]))
    # Loads that follow the voltage draw more, or less, than they are given.
    given_kw = demand.total_kw(demand.is_scaled) * factors[0, month] + demand.total_kw(
        ~demand.is_scaled & ~demand.generates
    )
    surplus_kw = calendar.by_month(with_it.load_kw - given_kw) / hours
    if not np.allclose(surplus_kw, 0, atol=1e-6):
        drawn_kw = factors[0] * scaled_kw
        factors *= np.divide(drawn_kw, drawn_kw + surplus_kw, out=np.ones(len(hours)), where=drawn_kw > 0)
        with_it = circuit.solve(demand, Conditions(v_pu=v_pu[month], factor_p=factors[0, month]))
    without = circuit.solve(demand, Conditions(v_pu=v_pu[month], factor_p=factors[1, month]))
    caused_kw = pd.Series(with_it.loss_kw - without.loss_kw).groupby(month).mean()
    return {"monthly": pd.DataFrame({"kw": caused_kw.to_numpy()})}
