"""Solves a feeder with pandapower's `runpp`, one step at a time and balanced. It takes what the kernel does not."""

from collections.abc import Sequence

import numpy as np
import pandapower as pp

from gridloss.demand.model import Demand
from gridloss.flow.kernel import records as at
from gridloss.flow.kernel.blocks import REGULATING_SWEEPS
from gridloss.flow.meshed_results import Gathered, bus_states, delivered_kw, read_flow
from gridloss.flow.solution import Conditions, Solution
from gridloss.flow.steps import distinct_steps, prepare_steps, solution_of, switched_on
from gridloss.formulas import MOST_STEPS, STEP_PU
from gridloss.network.pandapower.export import to_pandapower
from gridloss.network.schema import Net
from gridloss.network.tree import find_tree

MOST_ROUNDS = 40
# From this many steps on, pandapower's own compiled code repays the time that it takes to compile.
WORTH_COMPILING = 300
# What only pandapower models counts as load or generation.
_OTHER_LOADS = ("shunt", "ward", "xward", "motor", "storage")


class PandapowerCircuit:
    def __init__(self, net: Net, watched: Sequence[int] = ()) -> None:
        self.watched = list(watched)
        self.tree, self.net = find_tree(net), to_pandapower(net)
        self.net.load["scaling"] = self.net.sgen["scaling"] = 1.0
        trafo = self.net.trafo
        self.regulators = trafo.index[(trafo["kind"] == "regulator") & trafo["in_service"] & trafo["v_set_pu"].notna()]
        self.first_steps = np.zeros(0)
        self.source_pu = net["ext_grid"]["vm_pu"].to_numpy(float)

    def solve(
        self, demand: Demand, conditions: Conditions = Conditions(), *, elements: bool = False, voltages: bool = False
    ) -> Solution:
        steps, net = prepare_steps(demand, conditions, self.source_pu[0]), self.net
        held = conditions.regulator_steps
        taps = np.zeros((len(self.regulators), len(demand))) if held is None else np.nan_to_num(held)
        times = net.shunt[["on_minute", "off_minute"]].to_numpy(float)
        switched = np.array([switched_on(demand.minute, *span) for span in times]).reshape(-1, len(demand))
        first, same = distinct_steps(steps.given, demand.shapes, taps, switched, demand.month[None])
        found = np.zeros((at.FOUND_ROWS, len(demand)))
        gathered = Gathered(net)
        states = np.full((2, len(net.bus) * voltages, 3, len(demand)), np.nan, complex)
        watched_kw = np.full((len(self.watched), len(demand)), np.nan)
        for step, count in zip(first, np.bincount(same), strict=True):
            net.shunt["step"] = switched[:, step].astype(int)
            net.trafo.loc[self.regulators, "tap_pos"] = taps[:, step]
            try:
                self._settle(steps.demand, step, steps.given[:, step], found[:, step], conditions, len(first))
            except pp.LoadflowNotConverged:
                continue
            taps[:, step] = net.trafo["tap_pos"][self.regulators]
            core_kw = read_flow(net, found[:, step])
            more_kw = self._other_kw(steps.demand, step, found[:, step])
            found[[at.MORE_LOAD_P, at.MORE_GENERATION], step] = np.array(more_kw) * 1000
            if found[at.SETTLED, step]:
                gathered.add(count, core_kw)
            if self.watched:
                watched_kw[:, step] = delivered_kw(net, self.tree)[self.watched]
            if voltages:
                states[:, :, 0, step] = bus_states(net, self.tree)
        solution = solution_of(steps, found[:, first[same]], taps[:, first[same]])
        solution.watched_kw = np.where(solution.converged, watched_kw[:, first[same]], np.nan)
        if elements:
            solution.elements = gathered.frames()
        if voltages:
            solution.voltages_pu, solution.currents_a = states[..., first[same]]
        return solution

    def _settle(
        self, demand: Demand, step: int, given: np.ndarray, found: np.ndarray, conditions: Conditions, steps: int
    ) -> None:
        """Run flows until the head is met and the regulators rest. The factors move by Broyden's method."""
        net, match = self.net, given[[at.MATCH_P, at.MATCH_Q]] > 0
        wanted, scaled = given[[at.HEAD_P, at.HEAD_Q]], given[[at.SCALED_P, at.SCALED_Q]]
        start, fixed = given[[at.START_P, at.START_Q]], given[[at.FIXED_P, at.FIXED_Q]]
        net.ext_grid["vm_pu"] = self.source_pu * given[at.HEAD_V] / self.source_pu[0]
        more, slope = np.where(match, wanted - fixed - start * scaled, 0) / 1.05, np.eye(2)
        before = None
        for rounds in range(1, MOST_ROUNDS + 1):
            change = np.divide(more, scaled, out=np.zeros(2), where=match)
            factors = start + change + [0, given[at.FOLLOW] * change[0]]
            self._set_powers(demand, step, factors)
            pp.runpp(net, numba=steps >= WORTH_COMPILING, tolerance_mva=1e-8, max_iteration=30)
            head = net.res_ext_grid[["p_mw", "q_mvar"]].sum().to_numpy() * 1e6
            missing, size = np.where(match, wanted - head, 0), given[at.GROSS] + np.abs(head).sum() + 1e3
            moved = conditions.regulator_steps is None and rounds <= REGULATING_SWEEPS and self._regulate()
            found[[at.FOUND_P, at.FOUND_Q, at.FACTOR_P, at.FACTOR_Q, at.SWEEPS, at.SIZE]] = (
                *head,
                *factors,
                rounds,
                size,
            )
            if not moved and np.abs(missing).max() <= max(conditions.tolerance * size, 0.02):
                found[at.SETTLED] = 1
                return
            if before is not None and not moved and (went := more - before[0]).any():
                slope += np.outer(before[1] - missing - slope @ went, went) / (went @ went)
            before = None if moved else (more, missing)
            more = more + np.linalg.solve(slope, missing)

    def _powers_kw(self, demand: Demand, step: int, factors: np.ndarray) -> np.ndarray:
        """P and Q of each term."""
        weights = np.array([demand.p_kw[:, demand.month[step]], demand.q_kvar[:, demand.month[step]]])
        return weights * demand.shapes[demand.shape, step] * np.where(demand.is_scaled, factors[:, None], 1)

    def _set_powers(self, demand: Demand, step: int, factors: np.ndarray) -> None:
        powers = self._powers_kw(demand, step, factors) / 1000
        for table, terms in (("load", ~demand.generates), ("sgen", demand.generates)):
            for column, values in zip(("p_mw", "q_mvar"), powers, strict=True):
                self.net[table][column] = np.bincount(demand.row[terms], values[terms], len(self.net[table])).astype(
                    float
                )

    def _regulate(self) -> bool:
        """Move each regulator to its nearest step, and say whether any moved."""
        net, regulators = self.net, self.net.trafo.loc[self.regulators]
        v_in, v_out = (net.res_bus["vm_pu"][regulators[side]].to_numpy() for side in ("hv_bus", "lv_bus"))
        taps = np.rint(regulators["tap_pos"] + (regulators["v_set_pu"] - v_out) / v_in / STEP_PU).clip(
            -MOST_STEPS, MOST_STEPS
        )
        taps = taps.where((regulators["reverse"] != "neutral") | (net.res_trafo["p_hv_mw"][self.regulators] >= 0), 0)
        net.trafo.loc[self.regulators, "tap_pos"] = taps
        return bool((taps != regulators["tap_pos"]).any())

    def _other_kw(self, demand: Demand, step: int, found: np.ndarray) -> tuple[float, float]:
        """Load and generation beyond the demand's: pandapower's other elements, and loads' response to voltage."""
        net, asked = self.net, self._powers_kw(demand, step, found[[at.FACTOR_P, at.FACTOR_Q]])[0]
        drawn = sum(net[f"res_{table}"]["p_mw"].sum() for table in ("load", *_OTHER_LOADS)) * 1000
        return drawn - asked[~demand.generates].sum(), net.res_gen["p_mw"].sum() * 1000
