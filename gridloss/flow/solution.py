"""What a solver is asked, and what it answers. Arrays are by step of the demand."""

from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np
import pandas as pd

from gridloss.demand.model import Demand

ByStep = np.ndarray | float


@dataclass(frozen=True)
class Conditions:
    """NaN means not given. The scaled loads are multiplied by `factor_p` and `factor_q`, except that where the head's
    `p_kw` or `q_kvar` is given, that factor is found to meet it. With P alone, the two factors keep their ratio.

    `factor_q` defaults to keeping the loads' power factor, and `v_pu` to the source's own.
    `regulator_steps`, from another solution of the circuit, holds taps and switched capacitors still. If they are
    free, those with a band start from `start_steps`, or else from their own first step.
    The flow stops when the head's power moves by less than `tolerance` times the gross power.
    """

    p_kw: ByStep = np.nan
    q_kvar: ByStep = np.nan
    v_pu: ByStep = np.nan
    factor_p: ByStep = 1.0
    factor_q: ByStep | None = None
    regulator_steps: np.ndarray | None = None
    tolerance: float = 1e-6
    start_steps: np.ndarray | None = None


def at_steps(conditions: Conditions, steps: np.ndarray) -> Conditions:
    """The conditions of those steps only."""
    return replace(
        conditions, **{name: value[..., steps] for name, value in vars(conditions).items() if np.ndim(value)}
    )


@dataclass
class Solution:
    """A step that has not `converged` is NaN in every array, and stays out of `elements`.

    `losses_kw` is by category. `matched` marks the steps whose head P was met. `regulator_steps` has a row for
    each tap, and for each capacitor with a control (1 is on). `load_kw` and `generation_kw` are what is really drawn
    and given, at the voltages found.
    If asked for, `elements` has frames indexed as the net's: bus (v_min_pu, v_max_pu), line (loss_kwh, loading_max_pct)
    and trafo (those two and no_load_kwh), each step counting as an hour. `voltages_pu` and `currents_a` are complex,
    bus position × phase × step, the current being that of the branch that feeds the bus. A balanced circuit fills
    phase A only; the rest is NaN.
    `watched_kw` has a row for each bus that the circuit watches: the power that its branch delivers to it.
    """

    converged: np.ndarray
    matched: np.ndarray
    head_kw: np.ndarray
    head_kvar: np.ndarray
    load_kw: np.ndarray
    load_kvar: np.ndarray
    generation_kw: np.ndarray
    losses_kw: dict[str, np.ndarray]
    factor_p: np.ndarray
    factor_q: np.ndarray
    v_min_pu: np.ndarray
    v_max_pu: np.ndarray
    loading_max_pct: np.ndarray
    regulator_steps: np.ndarray
    sweeps: np.ndarray
    elements: dict[str, pd.DataFrame] = field(default_factory=dict)
    voltages_pu: np.ndarray | None = None
    currents_a: np.ndarray | None = None
    watched_kw: np.ndarray = field(default_factory=lambda: np.zeros((0, 0)))

    @property
    def loss_kw(self) -> np.ndarray:
        return np.sum(list(self.losses_kw.values()), axis=0)


class Circuit(Protocol):
    """One feeder, ready to be solved any number of times.

    `first_steps` has each row of `regulator_steps` before anything acts. It is empty if no control has a band.
    """

    first_steps: np.ndarray

    def solve(
        self, demand: Demand, conditions: Conditions = ..., *, elements: bool = ..., voltages: bool = ...
    ) -> Solution: ...
