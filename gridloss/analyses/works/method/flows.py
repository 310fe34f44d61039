"""A feeder's voltages, currents and impedances by bus, in its weighted hours: what a work's estimate is made from."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from gridloss.analyses.works.method.hours import Hours
from gridloss.analyses.works.method.sets import Options, Set
from gridloss.analyses.works.method.state import State, hours_of
from gridloss.analyses.works.method.work import Saving, Terms
from gridloss.flow.nodes import SEQUENCE
from gridloss.flow.passive import line_matrices
from gridloss.network.phases import ABC, COUNT, masks
from gridloss.network.tree import find_tree

# So many sets are solved to choose among them: fewer as the feeder is larger.
_FEWEST_TRIALS, _MOST_TRIALS, _TRIED_BUSES = 2, 8, 15_000


class Flows:
    """Arrays by bus. `volts` and `amps` are also by phase and hour, and `ohm` is the phase matrix of its branch.

    A transformer's impedance is seen from its secondary. `mask` has each bus's phases.
    """

    def __init__(self, state: State, terms: Terms, hours: Hours | None = None) -> None:
        self.state = state
        self.terms = terms
        self.net = state.feeder.net
        self.tree = find_tree(self.net)
        self.hours = hours or hours_of([state], terms.peak)
        self.mask = masks(self.net["bus"]["phases"])
        self.base_v = np.nan_to_num(self.net["bus"]["v_base_v"].to_numpy(float), nan=1)
        solution = state.solve_at(self.hours, voltages=True)
        assert solution.voltages_pu is not None
        assert solution.currents_a is not None
        self.loss_kw = solution.loss_kw
        per_unit, amps = solution.voltages_pu, solution.currents_a
        head = self.tree.order[0]
        if self.mask[head] == ABC and np.isnan(per_unit[head, 1]).all():  # solved on one conductor
            per_unit, amps = (values[:, :1] * SEQUENCE[:, None] for values in (per_unit, amps))
        self.volts = np.where(np.isnan(per_unit), 0, per_unit) * self.base_v[:, None, None]
        self.amps = np.where(np.isnan(amps), 0, amps)
        self.ohm = self._impedances()

    @property
    def trials(self) -> int:
        return int(np.clip(_TRIED_BUSES // len(self.mask), _FEWEST_TRIALS, _MOST_TRIALS))

    def kva(self, buses: np.ndarray) -> np.ndarray:
        """The complex power that reaches those buses, by hour."""
        return np.einsum("bph,bph->bh", self.volts[buses], self.amps[buses].conj()) / 1000

    def fed_by(self, kind: str) -> np.ndarray:
        """Marks the buses whose branch is a "transformer" or a "regulator"."""
        buses, rows = self.tree.fed_through("trafo")
        marked = np.zeros(len(self.mask), bool)
        marked[buses[self.net["trafo"]["kind"].to_numpy()[rows] == kind]] = True
        return marked

    def on_way_to(self, buses: np.ndarray | list[int]) -> np.ndarray:
        """Marks those buses, and all between them and the source."""
        marked = np.zeros(len(self.mask), bool)
        for bus in np.asarray(buses).tolist():
            while bus >= 0 and not marked[bus]:
                marked[bus] = True
                bus = self.tree.parent[bus]
        return marked

    def from_source(self, join: np.ufunc, values: np.ndarray, through: np.ndarray) -> np.ndarray:
        """Each bus's values joined with those above it. Only the branches of the buses `through` pass them on."""
        values, parent = values.copy(), self.tree.parent
        for bus in self.tree.order[(through & (parent >= 0))[self.tree.order]].tolist():
            values[bus] = join(values[bus], values[parent[bus]])
        return values

    def from_below(self, join: np.ufunc, values: np.ndarray, through: np.ndarray) -> np.ndarray:
        """The same, with the values below each bus."""
        values, parent = values.copy(), self.tree.parent
        for bus in self.tree.order[(through & (parent >= 0))[self.tree.order]][::-1].tolist():
            values[parent[bus]] = join(values[bus], values[parent[bus]])
        return values

    def best_by_flow(self, options: Options, sets: Sequence[Set]) -> Set:
        """The best set when the weighted hours are solved with each: estimates leave out the change in voltage."""

        def net_worth(members: Set) -> float:
            works = [options.work(member) for member in members]
            changed = reduce(
                lambda feeder, work: work.change(feeder) if work.change else feeder, works, self.state.feeder
            )
            saving = self.hours.saving(self.loss_kw - self.state.solve_at(self.hours, changed).loss_kw)
            # What each option's gain is net of.
            charged = sum(self.terms.worth(work.estimate) for work in works) - options.gain[list(members)].sum()
            return float(np.nan_to_num(self.terms.worth(saving) - charged, nan=-np.inf))

        return max(sets, key=net_worth) if len(sets) > 1 else sets[0]

    def worth_by_hour(self) -> np.ndarray:
        """What a kW saved in each of the weighted hours is worth."""
        return np.asarray(self.terms.worth(self.hours.saving(np.eye(len(self.hours.steps)))))

    def worth_by_clock(self) -> np.ndarray:
        """The same, split by hour of the day: 24 × hours."""
        return np.asarray(self.terms.worth(self.saving_by_clock()))

    def saving_by_clock(self) -> Saving:
        at_peak = np.zeros_like(self.hours.by_clock)
        at_peak[self.state.feeder.demand.minute[self.hours.steps[self.hours.peak]] // 60, self.hours.peak] = 1
        return Saving(self.hours.by_clock, at_peak)  # type: ignore[arg-type]

    def _impedances(self) -> np.ndarray:
        ohm = np.zeros((len(self.mask), 3, 3), complex)
        buses, rows = self.tree.fed_through("line")
        ohm[buses] = line_matrices(self.net["line"].iloc[rows], self.net["f_hz"])[0]
        buses, rows = self.tree.fed_through("trafo")
        unit = self.net["trafo"].iloc[rows]
        r_pct, z_pct, mva = (unit[column].to_numpy(float) for column in ("vkr_percent", "vk_percent", "sn_mva"))
        base_ohm = COUNT[self.mask[buses]] * self.base_v[buses] ** 2 / (mva * 1e6)
        series = (r_pct + 1j * np.sqrt(np.maximum(z_pct**2 - r_pct**2, 0))) / 100 * base_ohm
        ohm[buses] = series[:, None, None] * np.eye(3)
        # Branches in parallel are taken to be alike.
        in_parallel = 1 + np.bincount(self.tree.beside[2], minlength=len(ohm))
        return np.nan_to_num(ohm) / in_parallel[:, None, None]
