"""The records that the norm creates for a window with no real one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridloss.analyses.fr.method.flows import Operation
from gridloss.analyses.fr.method.plants import Plant
from gridloss.analyses.fr.method.windows import INTERVALS, Grid
from gridloss.demand.model import Demand

# How many real records tell which technologies run near a created one.
_NEIGHBOURS = 24
# The most of a created demand that loads which are never scaled may take, so that the others do not turn negative.
_MOST_UNSCALED = 0.9


class Created(NamedTuple):
    window: np.ndarray
    generation_kw: np.ndarray
    demand_kw: np.ndarray


def created_points(grid: Grid, empty: np.ndarray, plants: int) -> Created:
    """The k + 2 records of each empty window, for n from 0 to k + 1 [kW]::

        D = the middle of its interval
        G = the start of its interval + (n + ½) / (k + 2) × its width

    Parameters
    ----------
    grid : Grid
        The matrix's intervals [kW].
    empty : ndarray
        The windows with no real record.
    plants : int
        k, the number of PMGD.

    Notes
    -----
    The norm does not say where the k + 2 values lie: the centres of equal parts are gridloss's choice.

    References
    ----------
    CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, article 4-7.

    CEC (Chile), report on the FR of feeder 52C2 Morza, under the NTCO of July 2019, section 3.3.
    """
    levels = plants + 2
    window = np.repeat(empty, levels)
    part = (np.tile(np.arange(levels), len(empty)) + 0.5) / levels
    generation_interval, demand_interval = np.divmod(window, INTERVALS)
    generation_kw = grid.generation.edges[generation_interval] + part * grid.generation.width_kw
    demand_kw = grid.demand.middles[demand_interval]
    return Created(window, generation_kw, demand_kw)


def created_operation(usual: Operation, demand_kw: np.ndarray, head_kw: np.ndarray) -> Operation:
    """Steps yet to be matched to `head_kw`, with the mean voltage and the mean loads of `usual`."""
    steps = len(head_kw)
    demand = _ready_to_match(usual.mean_demand(steps), demand_kw)
    v_pu = np.full(steps, usual.v_pu.mean())
    return Operation(usual.circuit, demand, head_kw, np.full(steps, np.nan), v_pu, np.ones(steps))


def _ready_to_match(mean: Demand, demand_kw: np.ndarray) -> Demand:
    """Metered customers and street lights keep their mean, and all the loads together keep their Q/P."""
    free, fixed = mean.is_scaled, ~mean.is_scaled & ~mean.generates
    p_kw, q_kvar = mean.p_kw, mean.q_kvar
    free_kw, fixed_kw = p_kw[free].sum(), p_kw[fixed].sum()
    if min(free_kw, fixed_kw) <= 0:
        return replace(mean, shape=np.where(mean.generates, 0, 1))
    # The scaled loads grow at the Q/P of all. A second term for each, which is not scaled, gives it back its own mean.
    ratio = q_kvar[~mean.generates].sum() / (free_kw + fixed_kw)
    shift = (ratio - q_kvar[free].sum() / free_kw) * p_kw * free[:, None]
    kept = np.clip(_MOST_UNSCALED * (demand_kw + p_kw[mean.generates].sum()) / fixed_kw, 0, 1)
    return replace(
        mean,
        shapes=np.vstack([mean.shapes, kept]),
        scaled=np.append(mean.scaled, False),
        generates=np.append(mean.generates, mean.generates[free]),
        row=np.append(mean.row, mean.row[free]),
        shape=np.append(np.where(fixed, 2, mean.shape), np.full(free.sum(), 2)),
        p_kw=np.vstack([p_kw, 0 * p_kw[free]]),
        q_kvar=np.vstack([q_kvar + shift, -shift[free]]),
    )


def share_by_capacity(points: Created, plants: Sequence[Plant]) -> np.ndarray:
    """Each plant's output at each created record [kW]::

        output = G × the plant's capacity / Σ capacities

    Parameters
    ----------
    points : Created
        The records, with their G [kW].
    plants : sequence of Plant
        Each with its capacity [kW].

    References
    ----------
    CEC (Chile), report on the FR of feeder 52C2 Morza, under the NTCO of July 2019, section 3.3.
    """
    kw = np.array([plant.most_kw for plant in plants])
    return np.outer(kw / kw.sum(), points.generation_kw)


def share_by_technology(points: Created, plants: Sequence[Plant], grid: Grid, demand_kw: np.ndarray) -> np.ndarray:
    """Each plant's output at each point, given the plants' output and the demand in the real records.

    Technologies take the shares that they have in the nearest real records, up to their capacity, and the rest goes
    to those with room. Within one, plants share by capacity. A plant of no stated technology is one of its own.

    References
    ----------
    CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, article 4-7 b.
    """
    if not len(demand_kw):
        return share_by_capacity(points, plants)
    names = [plant.technology or f"plant {plant.name}" for plant in plants]
    member = np.array(names) == np.unique(names)[:, None]
    kw = np.array([plant.most_kw for plant in plants])
    capacity = member @ kw
    real = member @ np.maximum([plant.p_kw for plant in plants], 0)
    generation_kw = real.sum(axis=0)

    output = np.empty((len(capacity), len(points.window)))
    for point, (generation, demand) in enumerate(zip(points.generation_kw, points.demand_kw, strict=True)):
        distance = np.hypot(
            (generation_kw - generation) / grid.generation.width_kw, (demand_kw - demand) / grid.demand.width_kw
        )
        mix = real[:, np.argsort(distance, kind="stable")[:_NEIGHBOURS]].sum(axis=1)
        first = np.minimum(generation * mix / mix.sum(), capacity)
        room = capacity - first
        # Real output can pass the stated capacity, and with it the top interval.
        spread = room if room.sum() > generation - first.sum() else generation * capacity / capacity.sum() - first
        output[:, point] = first + (generation - first.sum()) * spread / spread.sum() if spread.sum() > 0 else first
    return (member.T @ (output / capacity[:, None])) * kw[:, None]


def at_output(plant: Plant, p_kw: np.ndarray) -> Plant:
    """The plant at created steps, with the ratio of reactive to active energy that it has while injecting."""
    injecting = plant.p_kw > 0
    ratio = plant.q_kvar[injecting].sum() / plant.p_kw[injecting].sum() if injecting.any() else 0.0
    return replace(plant, p_kw=p_kw, q_kvar=p_kw * ratio, loss_agreement=False, projected=False)
