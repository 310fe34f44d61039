"""Solves a feeder with the kernel, which sweeps a tree and closes any loops at their breaks."""

import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.demand.model import Demand
from gridloss.flow.kernel import records as at
from gridloss.flow.kernel.blocks import solve_blocks
from gridloss.flow.kernel.lanes import WIDTH
from gridloss.flow.kernel.records import Layout, Loads, Work
from gridloss.flow.kernel.sweep import sweep
from gridloss.flow.kernel.ties import close_loops
from gridloss.flow.layout import plan
from gridloss.flow.model import electrical_model
from gridloss.flow.solution import Conditions, Solution
from gridloss.flow.steps import Steps, distinct_steps, prepare_steps, solution_of, switched_on
from gridloss.flow.threads import on_threads
from gridloss.flow.watching import Watch, nodes_at
from gridloss.network.schema import Net
from gridloss.network.tree import BRANCH_TABLES, Tree

MOST_CHUNKS, LEAST_BLOCKS_IN_CHUNK = 16, 4
# The vars with which a generator's effect on voltages is probed, and the least per unit that one of them must give.
PROBING_VAR, LEAST_RISE = 1000.0, 1e-15


class Bound(NamedTuple):
    """The merged layout with one demand's terms, and the rough model of the feeder that guides the sweeps."""

    layout: Layout
    loads: Loads
    idle: complex
    lossy: complex


class RadialCircuit:
    def __init__(self, net: Net, tree: Tree, watched: Sequence[int] = ()) -> None:
        self.net = net
        self.model = electrical_model(net, tree)
        watched_nodes = nodes_at(self.model, watched)
        self.plan = plan(self.model, watched_nodes)
        self.watch = Watch(self.plan.whole, watched_nodes) if len(watched) else None
        self.source_pu = float(net["ext_grid"]["vm_pu"][net["ext_grid"]["in_service"]].iloc[0])
        self.levels = max(self.plan.merged.layout.levels, self.plan.whole.layout.levels)
        controls = self.model.controls
        has_band = ((controls["by"] != at.TAP) | (controls["band_v"] > 0)).any()
        self.first_steps = self.model.start if has_band else np.zeros(0)
        if len(self.model.holders):
            self.plan.controls.rise[:] = self._voltage_rise()

    def solve(
        self, demand: Demand, conditions: Conditions = Conditions(), *, elements: bool = False, voltages: bool = False
    ) -> Solution:
        steps = prepare_steps(demand, conditions, self.source_pu)
        bound = self.bind(steps)
        held = conditions.regulator_steps
        start = conditions.start_steps if held is None else np.nan_to_num(held)
        if start is None:
            start = np.repeat(self.model.start[:, None], len(demand), axis=1)
        taps = np.array(start, float, order="C")
        first, same = distinct_steps(steps.given, bound.loads.shapes, taps, demand.month[None])
        steps.given[at.WEIGHT, first] = np.bincount(same)
        found = np.zeros((at.FOUND_ROWS, len(demand)))

        watched_kw = np.zeros((len(self.watch or ()), len(demand) + 1))

        rooms: dict[int, Work] = {}

        def run(hours: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            taps[:, hours] = start[:, hours]
            blocks = _blocks(hours, demand.month)
            states = np.zeros((len(blocks), 4 * len(self.plan.whole.layout.wires) * voltages, WIDTH))

            def solve_chunk(chunk: slice) -> np.ndarray:
                figures = np.zeros(((len(self.model.nodes) + len(self.model.parts)) * elements, 5))
                figures[:, at.LEAST_V] = np.inf
                thread = threading.get_ident()
                work = rooms[thread] = rooms.get(thread) or self.new_work(bound.loads)
                settings = (bound.idle, bound.lossy, float(conditions.tolerance), held is None)
                network = (bound.layout, self.plan.whole.layout, self.plan.parts, self.plan.ties, self.plan.controls)
                # A watch reads each block before the next one overwrites it.
                each_block = (slice(block, block + 1) for block in range(len(blocks))[chunk])
                for some in each_block if self.watch else [chunk]:
                    where = (blocks[some], demand.month[blocks[some, 0]].astype(np.int64))
                    arrays = (steps.given, found, taps, figures, states[some], work)
                    solve_blocks(*network, bound.loads, *where, *arrays, *settings)
                    if self.watch:
                        watched_kw[:, blocks[some.start]] = self.watch.kw(work)
                return figures

            size = max(LEAST_BLOCKS_IN_CHUNK, -(-len(blocks) // MOST_CHUNKS))
            chunks = [slice(start, start + size) for start in range(0, max(len(blocks), 1), size)]
            return blocks, np.array(on_threads(solve_chunk, chunks)), states

        blocks, figures, states = run(first)
        solved = found.take(first[same], axis=1)
        solved[at.LOSSES :] *= self.model.copies
        solution = solution_of(steps, solved, taps[:, first[same]])
        solution.watched_kw = np.where(solution.converged, watched_kw[:, first[same]], np.nan)
        if voltages:
            solution.voltages_pu, solution.currents_a = self._states(states, blocks, first[same], solution.converged)
        if elements:
            if not solution.converged.all():
                figures = run(first[solution.converged[first]])[1]
            solution.elements = self._elements(figures)
        return solution

    def new_work(self, loads: Loads) -> Work:
        return at.new_work(self.plan.merged.layout, self.plan.ties, self.plan.controls, self.levels, len(loads.shapes))

    def bind(self, steps: Steps) -> Bound:
        """Add up the terms that share a place and a shape."""
        demand, layout = steps.demand, self.plan.merged.layout
        wires, ports = layout.wires.copy(), layout.ports.copy()
        times = np.column_stack([self.plan.merged.ports[name] for name in ("on_minute", "off_minute")])
        timed = np.flatnonzero(np.isfinite(times).any(axis=1))
        ports["switch"][timed] = len(demand.shapes) + np.arange(len(timed))
        shapes = demand.shapes
        if len(timed):
            shapes = np.vstack([shapes, *(switched_on(demand.minute, *times[port]) for port in timed)])

        element = demand.row + demand.generates * len(self.net["load"])
        term, part = np.nonzero(self.plan.targets[element] >= 0)
        keys, merged = np.unique(
            self.plan.targets[element[term], part] * len(shapes) + demand.shape[term], return_inverse=True
        )
        watts = self.model.terminals.share[element[term], part] * np.where(demand.generates, -1000, 1000)[term]
        weights = np.zeros((demand.p_kw.shape[1], len(keys)), complex)
        for month in np.unique(demand.month):
            weights[month].real = np.bincount(merged, demand.p_kw[:, month][term] * watts, len(keys))
            weights[month].imag = np.bincount(merged, demand.q_kvar[:, month][term] * watts, len(keys))
        target, shape = np.divmod(keys, max(len(shapes), 1))
        ends = np.searchsorted(target, np.arange(len(wires) + len(ports)), "right")
        wires["term_end"], ports["first_term"], ports["term_end"] = (
            ends[: len(wires)],
            ends[len(wires) - 1 : -1],
            ends[len(wires) :],
        )
        scaled = np.append(demand.scaled, np.zeros(len(timed), bool))
        loads = Loads(shape.astype(np.int32), weights, np.require(shapes, float, ["C", "W"]), scaled)
        layout = layout._replace(wires=wires, ports=ports)
        return Bound(layout, loads, *self._probe(layout, loads))

    def _probe(self, layout: Layout, loads: Loads) -> tuple[complex, complex]:
        """Sweep once with no load and with the mean load, and set each wire's `drop` from the difference."""
        work = self.new_work(loads)
        work.steps[:] = self.model.start[:, None]
        source = slice(2 * at.SOURCE, 2 * (at.SOURCE + len(layout.source)))
        work.voltages[source] = layout.source.view(float)[:, None]
        counted = loads.scaled if loads.scaled.any() else np.ones_like(loads.scaled)
        for row in np.flatnonzero(counted):
            work.shapes[2 * row, 1] = np.abs(loads.shapes[row]).sum() / max(loads.shapes.shape[1], 1)
        sweep(layout, loads.shape, np.maximum(loads.weights.real, 0).mean(axis=0) + 0j, work, 1, 1, False)
        if len(self.model.ties):
            close_loops(layout, self.plan.ties, work)
        currents = work.currents[::2, :2] + 1j * work.currents[1::2, :2]
        idle, loaded = layout.source @ currents[: len(layout.source)].conj() * layout.copies
        if abs(loaded - idle) <= 1e-9 * abs(idle):
            return complex(idle), 0j
        wire = self.plan.merged.wire
        pattern = ((currents[:, 1] - currents[:, 0]) / np.conj(loaded - idle))[wire]
        drop = np.einsum("nij,nj->ni", self.plan.impedance, pattern)
        layout.wires["drop"][wire[wire >= 0]] = drop[wire >= 0]
        return complex(idle), complex((drop * pattern.conj()).sum() * layout.copies)

    def _voltage_rise(self) -> np.ndarray:
        """Each holder's rise in per unit for one var of each, from sweeps of the unloaded feeder."""
        layout, controls = self.plan.merged.layout, self.plan.controls
        no_terms = Loads(np.zeros(0, np.int32), np.zeros(0, complex), np.zeros((0, 0)), np.zeros(0, bool))
        rise = np.zeros_like(controls.rise)
        for holder in range(len(rise)):
            work = self.new_work(no_terms)
            work.voltages[2 * at.SOURCE : 2 * (at.SOURCE + len(layout.source))] = layout.source.view(float)[:, None]
            work.reactive[holder, 1] = PROBING_VAR
            for count in (1, 2):
                sweep(layout, no_terms.shape, no_terms.weights, work, count, 1, False)
                if len(self.model.ties):
                    close_loops(layout, self.plan.ties, work)
            volts = work.voltages[::2, :2] + 1j * work.voltages[1::2, :2]
            sensors = controls.sensors
            across = np.abs(volts[sensors["voltage"]] - volts[sensors["other_voltage"]])
            rises = sensors["volts_share"] * (across[:, 1] - across[:, 0]) / PROBING_VAR
            rise[:, holder] = np.add.reduceat(rises, controls.holders["first_sensor"])
        # One that cannot move its voltage, as on the source's own bus, gives no vars.
        powerless = np.flatnonzero(rise.diagonal() < LEAST_RISE)
        rise[powerless, powerless] = 1
        controls.holders["least_var"][powerless] = controls.holders["most_var"][powerless] = 0
        return rise

    def _elements(self, chunks: np.ndarray) -> dict[str, pd.DataFrame]:
        nodes, parts = self.model.nodes.take(self.plan.whole.order), self.model.parts[self.plan.part_order]
        least, most = np.sqrt(chunks[..., at.LEAST_V].min(axis=0)), np.sqrt(chunks.max(axis=0).clip(min=0))
        kwh = chunks.sum(axis=0) * self.model.copies / 1000
        # The parts of a segment stand for it.
        kwh[np.flatnonzero(np.isin(self.plan.whole.order, parts["node"])), at.SERIES_WH] = 0
        tables, rows, rating = (np.append(getattr(nodes, name), parts[name]) for name in ("table", "row", "rating"))
        voltages = np.full((len(self.net["bus"]) + 1, 2), np.nan)
        voltages[nodes.bus] = np.where(np.isfinite(least), [least, most[:, at.MOST_V]], np.nan).T[: len(nodes)]
        frames = {"bus": pd.DataFrame(voltages[:-1], self.net["bus"].index, ["v_min_pu", "v_max_pu"])}
        for table in ("line", "trafo"):
            ours, count = tables == BRANCH_TABLES.index(table), len(self.net[table])
            series, core = (np.bincount(rows[ours], kwh[ours, column], count) for column in (at.SERIES_WH, at.CORE_WH))
            loading, rated = np.full(count, np.nan), ours & (rating > 0)
            np.fmax.at(loading, rows[rated], 100 * most[rated, at.MOST_LOADING])
            columns = {"loss_kwh": series + core, "loading_max_pct": loading} | (
                {"no_load_kwh": core} if table == "trafo" else {}
            )
            frames[table] = pd.DataFrame(columns, self.net[table].index, dtype=float)
        return frames

    def _states(
        self, states: np.ndarray, blocks: np.ndarray, hours: np.ndarray, converged: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        nodes, wire = self.model.nodes, self.plan.whole.wire
        slot = np.zeros(len(hours) + 1, int)
        slot[blocks.ravel()] = np.arange(blocks.size)
        values = states.transpose(1, 0, 2).reshape(-1, 4, blocks.size)[..., slot[hours]]
        values[..., ~converged] = np.nan
        node, phase = np.nonzero((wire >= 0) & (nodes.bus >= 0)[:, None])
        values, where = values[wire[node, phase]], (nodes.bus[node], phase)
        voltages, currents = np.full((2, len(self.net["bus"]), 3, len(hours)), np.nan, complex)
        voltages[where] = (values[:, 0] + 1j * values[:, 1]) / nodes.base_v[node, phase, None]
        currents[where] = values[:, 2] + 1j * values[:, 3]
        return voltages, currents


def _blocks(hours: np.ndarray, month: np.ndarray) -> np.ndarray:
    """Rows of WIDTH hours of one month, padded with -1."""
    groups = [hours[month[hours] == number] for number in np.unique(month[hours])]
    padded = [np.append(group, np.full(-len(group) % WIDTH, -1)) for group in groups]
    return np.concatenate([np.zeros(0, np.int64), *padded]).reshape(-1, WIDTH)
