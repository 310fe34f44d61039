"""Shares a year's loss among its months."""

import numpy as np
import pandas as pd

from gridloss.analyses.zones.method.bills import DAYS
from gridloss.analyses.zones.method.estimate import Estimate
from gridloss.analyses.zones.method.formulas import ITEMS
from gridloss.columns.spec import MONTHLY_KWH

# How each of `ITEMS` grows with the customers' demand.
_EXPONENTS = np.array([2, 0, 1, 2, 0])


def monthly_losses(found: Estimate, customers: pd.DataFrame) -> pd.DataFrame:
    """The method in use by feeder, calendar month and item. `customers` is the layer, with its bills."""
    demand = _monthly_demand(found, customers)
    weight = demand[:, :, None] ** _EXPONENTS * DAYS[:, None]
    year = pd.DataFrame(found.kwh[found.settings.method].T).groupby(found.parts["feeder"]).sum()
    shares = (weight / weight.sum(axis=1, keepdims=True))[year.index]
    rows = pd.MultiIndex.from_product(
        [np.array(found.grid.feeders)[year.index], range(1, 13), ITEMS], names=["feeder", "month", "item"]
    )
    return pd.DataFrame({"energy_kwh": (shares * year.to_numpy()[:, None, :]).ravel()}, rows).reset_index()


def _monthly_demand(found: Estimate, customers: pd.DataFrame) -> np.ndarray:
    """Each feeder's kWh a day in each month. A customer with no bills, or a month with none, stands at the mean."""
    loads, count = found.inputs.loads, len(found.grid.feeders)
    feeder, metered = found.grid.loads["feeder"].to_numpy(), ~loads["light"].to_numpy()
    mean, billed = np.nan_to_num(loads["kwh"].to_numpy()) * metered / 365, loads["billed"].to_numpy() & metered
    demand = np.repeat(np.bincount(feeder, mean, count)[:, None], 12, axis=1)
    others = np.bincount(feeder, mean * ~billed, count)
    of_row = np.full(len(customers), count)
    of_row[customers.index.get_indexer(loads.index)] = np.where(billed, feeder, count)
    for month, name in enumerate(MONTHLY_KWH):
        bills = customers[name].to_numpy(dtype=float)
        missing = np.isnan(bills)
        if not missing.all():
            demand[:, month] = others + np.bincount(of_row, np.where(missing, 0, bills), count)[:count] / DAYS[month]
    demand = demand.clip(min=0)
    demand[demand.sum(axis=1) == 0] = 1
    return demand
