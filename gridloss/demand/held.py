"""Loads that keep their matched power, hour by hour, while the network around them changes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gridloss.demand.feeder import Feeder
from gridloss.demand.measured import Head
from gridloss.demand.model import Demand

_WEIGHTS = ("p_kw", "q_kvar")


def at_factors(feeder: Feeder, factor_p: np.ndarray, factor_q: np.ndarray) -> Feeder:
    """The feeder with those hourly factors in its scaled loads' shapes, and nothing left to match.

    Where the factors differ, a load gets one term for P and another for Q: only the few shapes grow with the hours.
    """
    demand, head = feeder.demand, feeder.head
    matched = np.isfinite(head.p_kw) | head.hours_by_energy(feeder.calendar)
    is_scaled = demand.is_scaled
    if factor_q.any() and not demand.q_kvar[is_scaled].any():
        # At unity power factor, the flow shares a measured Q like P.
        demand = replace(demand, q_kvar=np.where(is_scaled[:, None], demand.p_kw, demand.q_kvar))
    by_p = replace(demand, shapes=demand.shapes * np.where(demand.scaled[:, None], factor_p, 1))
    if demand.q_kvar[is_scaled].any() and not np.allclose(factor_p, factor_q, rtol=1e-12, atol=0):
        reactive = demand.only(is_scaled)
        by_q = replace(reactive, shapes=demand.shapes * factor_q, p_kw=np.zeros_like(reactive.p_kw))
        by_p = _together([replace(by_p, q_kvar=demand.q_kvar * ~is_scaled[:, None]), by_q])
    return replace(feeder, demand=by_p, head=_voltage_only(feeder, matched if head.is_measured else head.held_hours))


def with_held_loads(feeder: Feeder, held: Sequence[Feeder]) -> tuple[Feeder, pd.Series]:
    """A feeder of the changed network, whose loads draw what their namesakes do in the `held` feeders.

    Also returns the names of the loads that are not held: those that are new, newly supplied or on another curve. They
    take their own bills. Where a load's bills differ from its namesake's, its power changes in the same ratio.
    """
    own, load = feeder.demand, feeder.net["load"]
    is_free = np.zeros(len(load), bool)
    is_free[own.row[~own.generates]] = True
    parts, hours = [], []
    for before in held:
        place = load_keys(load).get_indexer(load_keys(before.net["load"]))
        terms = before.demand.only(~before.demand.generates)
        is_found = place >= 0
        if not is_found.any():
            continue
        rows = place[is_found]
        old = {name: _billed(before, name) for name in _WEIGHTS}
        new = {name: _billed(feeder, name) for name in _WEIGHTS}
        has_no_ratio = np.any([(old[name][is_found] == 0) & (new[name][rows] != 0) for name in _WEIGHTS], axis=(0, 2))
        is_alike = feeder.curve[rows] == before.curve[is_found]
        is_found[is_found] = is_free[rows] & is_alike & ~has_no_ratio
        terms = terms.only(is_found[terms.row])
        if not len(terms.row):
            continue
        rows = place[terms.row]
        is_free[rows] = False
        more_p = _growth(old["p_kw"][terms.row], new["p_kw"][rows], otherwise=1.0)
        more_q = _growth(old["q_kvar"][terms.row], new["q_kvar"][rows], otherwise=more_p)
        parts.append(replace(terms, row=rows, p_kw=terms.p_kw * more_p, q_kvar=terms.q_kvar * more_q))
        if before.head.held_hours is not None:
            hours.append(before.head.held_hours)
    # A transformer that stands for its customers has only a share of the others' demand, and that is held.
    has_bills = is_free & load["kva"].isna().to_numpy()
    parts.append(own.only(own.generates | np.isin(own.row, np.flatnonzero(has_bills))))
    head = _voltage_only(feeder, np.any(hours, axis=0) if hours else None)
    return replace(feeder, demand=_together(parts), head=head), load["name"][is_free]


def load_keys(load: pd.DataFrame) -> pd.MultiIndex:
    """A transformer that stands for its customers may have the name of one of them."""
    return pd.MultiIndex.from_arrays([load["name"], load["kva"].notna()])


def _billed(feeder: Feeder, weight: str) -> np.ndarray:
    """The `weight` of each load's bills, by month."""
    bills = feeder.bills
    total = np.zeros((len(feeder.net["load"]), bills.p_kw.shape[1]))
    np.add.at(total, bills.row, getattr(bills, weight))
    return total


def _growth(before: np.ndarray, after: np.ndarray, otherwise: np.ndarray | float) -> np.ndarray:
    return np.divide(after, before, out=np.zeros_like(after) + otherwise, where=before != 0)


def _voltage_only(feeder: Feeder, held_hours: np.ndarray | None) -> Head:
    return replace(Head.unmeasured(feeder.calendar), v_pu=feeder.head.v_pu, held_hours=held_hours)


def _together(parts: list[Demand]) -> Demand:
    """The terms of all, with only the shapes that they use."""
    shapes, scaled, shape = [], [], []
    count = 0
    for part in parts:
        used, position = np.unique(part.shape, return_inverse=True)
        shape.append(count + position)
        count += len(used)
        shapes.append(part.shapes[used])
        scaled.append(part.scaled[used])
    by_term = {
        name: np.concatenate([getattr(part, name) for part in parts]) for name in ("generates", "row", "p_kw", "q_kvar")
    }
    return replace(
        parts[0], shapes=np.vstack(shapes), scaled=np.concatenate(scaled), shape=np.concatenate(shape), **by_term
    )
