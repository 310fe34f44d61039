"""A feeder and another company's that hangs from it are one system, with one matrix: NTCO 2026, article 4-2."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gridloss.demand.feeder import Feeder
from gridloss.demand.model import Demand
from gridloss.flow import solve_feeder
from gridloss.network.schema import BUS_COLUMNS, OTHER_BUS_COLUMNS, Net


@dataclass(frozen=True, kw_only=True)
class System(Feeder):
    """It has the name and the head of `upper`. In its tables, the rows of `lower` come last."""

    upper: Feeder
    lower: Feeder


def joined(upper: Feeder, lower: Feeder, bus: int, replaced: np.ndarray) -> System:
    """`lower` hangs from that bus of `upper`, whose loads in the rows `replaced` stood for it."""
    upper = _without_loads(upper, replaced)
    recorded = {}
    for table in ("load", "sgen"):
        moved = {row + len(upper.net[table]): kw for row, kw in lower.recorded.get(table, {}).items()}
        recorded[table] = upper.recorded.get(table, {}) | moved
    return System(
        name=upper.name,
        net=_joined_net(upper, lower.net, bus),
        calendar=upper.calendar,
        demand=_joined_demand(upper.demand, lower.demand, upper.net),
        bills=_joined_demand(upper.bills, lower.bills, upper.net),
        head=upper.head,
        curve=np.concatenate([upper.curve, lower.curve]),
        recorded=recorded,
        engine=upper.engine,
        upper=upper,
        lower=lower,
    )


def downstream_of(feeder: Feeder) -> Iterator[Feeder]:
    """Every feeder that hangs from it, directly or from another."""
    if isinstance(feeder, System):
        yield from downstream_of(feeder.upper)
        yield feeder.lower
        yield from downstream_of(feeder.lower)


def demand_at_boundaries(feeder: Feeder, absent: Collection[str]) -> tuple[Demand, np.ndarray]:
    """The demand without the `absent` generators, with each downstream feeder's loads matched to its own head.

    Those loads are then fixed, so that the system's head scales only the others. The mask marks their shapes.
    """
    if not isinstance(feeder, System):
        rows = np.flatnonzero(feeder.net["sgen"]["name"].isin(absent))
        return feeder.demand.only(~feeder.demand.of_generators(rows)), np.zeros(len(feeder.demand.shapes), bool)
    upper, upper_matched = demand_at_boundaries(feeder.upper, absent)
    lower, lower_matched = demand_at_boundaries(feeder.lower, absent)
    solved = solve_feeder(replace(feeder.lower, demand=lower))
    # A flow with no solution leaves NaN factors, which must not pass for a load.
    lower_fixed = _fixed_at(lower, np.nan_to_num(solved.factor_p), np.nan_to_num(solved.factor_q))
    matched = np.concatenate([upper_matched, lower_matched | lower.scaled, lower.scaled[lower.scaled]])
    return _joined_demand(upper, lower_fixed, feeder.upper.net), matched


def _fixed_at(demand: Demand, factor_p: np.ndarray, factor_q: np.ndarray) -> Demand:
    """P and Q take different factors, so each scaled term gets a second one for its Q, with a shape of its own."""
    free = demand.is_scaled
    # Loads of unity power factor take the head's Q in proportion to their P.
    q_kvar = demand.q_kvar[free] if demand.q_kvar[free].any() else demand.p_kw[free]
    p_shapes = demand.shapes * np.where(demand.scaled[:, None], factor_p, 1)
    shapes = np.vstack([p_shapes, demand.shapes[demand.scaled] * factor_q])
    q_shape = len(p_shapes) + np.cumsum(demand.scaled) - 1
    return replace(
        demand,
        shapes=shapes,
        scaled=np.zeros(len(shapes), bool),
        generates=np.append(demand.generates, demand.generates[free]),
        row=np.append(demand.row, demand.row[free]),
        shape=np.append(demand.shape, q_shape[demand.shape[free]]),
        p_kw=np.vstack([demand.p_kw, 0 * q_kvar]),
        q_kvar=np.vstack([demand.q_kvar * ~free[:, None], q_kvar]),
    )


def _without_loads(feeder: Feeder, rows: np.ndarray) -> Feeder:
    demand = feeder.demand.only(feeder.demand.generates | ~np.isin(feeder.demand.row, rows))
    if not isinstance(feeder, System):
        return replace(feeder, demand=demand)
    upper = _without_loads(feeder.upper, rows)
    lower = _without_loads(feeder.lower, rows - len(upper.net["load"]))
    return replace(feeder, demand=demand, upper=upper, lower=lower)


def _joined_demand(upper: Demand, lower: Demand, upper_net: Net) -> Demand:
    first_row = np.where(lower.generates, len(upper_net["sgen"]), len(upper_net["load"]))
    moved = replace(lower, row=lower.row + first_row, shape=lower.shape + len(upper.shapes))
    names = ("shapes", "scaled", "generates", "row", "shape", "p_kw", "q_kvar")
    return replace(upper, **{name: np.concatenate([getattr(upper, name), getattr(moved, name)]) for name in names})


def _joined_net(upper: Feeder, lower: Net, bus: int) -> Net:
    """The lower feeder loses its source, and what stood on the source's bus moves to `bus`."""
    is_kept = lower["bus"].index != lower["ext_grid"]["bus"].iloc[0]
    new_bus = np.where(is_kept, len(upper.net["bus"]) + np.cumsum(is_kept) - 1, bus)
    added = {"bus": lower["bus"][is_kept]}
    for name, columns in (BUS_COLUMNS | OTHER_BUS_COLUMNS).items():
        if name in lower and name != "ext_grid":
            added[name] = lower[name].assign(**{it: new_bus[lower[name][it].to_numpy(int)] for it in columns})
    net = dict(upper.net)
    for name, rows in added.items():
        if len(rows):
            rows = rows.assign(feeder=rows["feeder"].replace(lower["ext_grid"]["feeder"].iloc[0], upper.name))
            net[name] = pd.concat([table for table in (net[name], rows) if len(table)], ignore_index=True)
    return net
