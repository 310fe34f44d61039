"""The hourly shapes that a model gives its loads and generators.

`net["shapes"]` has each by name. Its first value is that of the first hour of 1 January, and it repeats when it ends.
An element's P is its `shape_kw` times its `p_shape`, and its Q is its `shape_kvar` times its `q_shape`.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridloss.demand.calendar import Calendar
from gridloss.demand.model import Demand
from gridloss.network.schema import Net

_COLUMNS = ["p_shape", "q_shape", "shape_kw", "shape_kvar"]


def follows_shape(net: Net, table: str) -> np.ndarray:
    """By row. A `curve` that the user gave prevails."""
    elements = net[table]
    if "shapes" not in net or "p_shape" not in elements:
        return np.zeros(len(elements), bool)
    return (elements["p_shape"].notna() & elements["curve"].isna()).to_numpy()


def with_model_shapes(demand: Demand, net: Net, calendar: Calendar) -> Demand:
    """The terms of the elements that have a shape follow it. Where Q has a shape of its own, it gets a term too."""
    position = demand.row + demand.generates * len(net["load"])
    is_shaped = np.concatenate([follows_shape(net, table) for table in ("load", "sgen")])[position]
    if not is_shaped.any():
        return demand
    terms = np.flatnonzero(is_shaped)
    p_shape, q_shape, kw, kvar = np.concatenate(
        [net[table].reindex(columns=_COLUMNS).to_numpy(object) for table in ("load", "sgen")]
    )[position[terms]].T
    is_apart = (p_shape != q_shape) & (kvar != 0)
    terms = np.append(terms, terms[is_apart])
    numbers, names = pd.factorize(np.append(p_shape, q_shape[is_apart]))
    kinds, shape = np.unique(numbers * 2 + demand.is_scaled[terms], return_inverse=True)
    hour = (calendar.clock.dayofyear.to_numpy() - 1) * 24 + calendar.clock.hour.to_numpy()
    hourly = [net["shapes"][names[kind // 2]].take(hour, mode="wrap") for kind in kinds]
    every_month = np.ones(demand.p_kw.shape[1])
    p_kw = np.append(kw, np.zeros(is_apart.sum())).astype(float)
    q_kvar = np.append(np.where(is_apart, 0, kvar), kvar[is_apart]).astype(float)
    rest = demand.only(~is_shaped)
    return replace(
        rest,
        shapes=np.vstack([rest.shapes, *hourly]),
        scaled=np.append(rest.scaled, kinds % 2 == 1),
        generates=np.append(rest.generates, demand.generates[terms]),
        row=np.append(rest.row, demand.row[terms]),
        shape=np.append(rest.shape, len(rest.shapes) + shape),
        p_kw=np.vstack([rest.p_kw, np.outer(p_kw, every_month)]),
        q_kvar=np.vstack([rest.q_kvar, np.outer(q_kvar, every_month)]),
    )
