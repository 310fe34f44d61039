"""A feeder in a few weighted hours, with some of its assumptions changed."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.demand.model import Demand
from gridloss.flow import Conditions
from gridloss.network.schema import Net


@dataclass(frozen=True)
class Assumed:
    """What a feeder's layers left open. The study gave `default_conductors` to all the lines that had none.

    By row of the net's loads, `might_be_single_phase` marks those whose transformer gave no phases and is small, and
    `letter_chosen` those whose transformer is on phases that gridloss chose.
    `opened` has the `id`, `from_node` and `to_node` of the branches that gridloss opened, with an end in this feeder.
    """

    default_conductors: tuple[str, ...]
    might_be_single_phase: np.ndarray
    letter_chosen: np.ndarray
    opened: pd.DataFrame
    source_voltage: bool


@dataclass(frozen=True)
class Case:
    """Each step of `demand` stands for `hours` of the period. `resistance` multiplies that of each line of `net`."""

    net: Net
    demand: Demand
    conditions: Conditions
    hours: np.ndarray
    resistance: np.ndarray


Variation = Callable[[Case], Case]


class Unknown(NamedTuple):
    """One quantity that an `assumption` fixes, and the `variations` that take it to its bounds."""

    assumption: str
    variations: list[Variation]


def sample_hours(hour_of_day: np.ndarray, loss_kw: np.ndarray, strata: int) -> tuple[np.ndarray, np.ndarray]:
    """Steps, and the hours that each stands for. Steps whose loss is NaN were not solved, and stand for none.

    Each hour of the day is cut by its loss into `strata` equal groups, and each group gives its middle step. The
    step of the highest loss comes first, and stands for itself.
    """
    peak = np.nanargmax(loss_kw, keepdims=True)
    is_other = np.isfinite(loss_kw)
    is_other[peak] = False
    groups = [peak]
    for hour in range(24):
        steps = np.flatnonzero((hour_of_day == hour) & is_other)
        by_loss = steps[np.argsort(loss_kw[steps], kind="stable")]
        groups += [group for group in np.array_split(by_loss, strata) if len(group)]
    return np.array([group[len(group) // 2] for group in groups]), np.array([len(group) for group in groups])


def with_resistance(factor: np.ndarray) -> Variation:
    return lambda case: replace(case, resistance=case.resistance * factor)


def scaled_lines(line: pd.DataFrame, factor: np.ndarray) -> pd.DataFrame:
    """The lines with their resistances, phase matrices included, times `factor`."""
    matrices = line["z_ohm_per_km"].to_numpy(object, copy=True)
    for row in np.flatnonzero(pd.notna(matrices) & (factor != 1)):
        matrix = json.loads(matrices[row])
        matrices[row] = json.dumps(matrix | {"r": (np.array(matrix["r"]) * factor[row]).tolist()})
    resistances = {column: line[column] * factor for column in ("r_ohm_per_km", "r0_ohm_per_km")}
    return line.assign(z_ohm_per_km=matrices, **resistances)
