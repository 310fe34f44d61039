"""The bounds of where the current flows: on which phases, and round which side of a loop."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from gridloss.analyses.losses.method.branches import branches_by_bus
from gridloss.analyses.losses.method.ranges.case import Assumed, Case, Unknown, with_resistance
from gridloss.demand.feeder import Feeder
from gridloss.network.schema import Net
from gridloss.network.tree import BRANCH_TABLES, Tree, bus_positions

# Mean powers above which a customer, and a lateral, are taken to be three-phase.
MOST_SINGLE_PHASE_KW = 2.0
MOST_LATERAL_KW = 100.0
# The loss of a line with shares of 1/2, 1/4 and 1/4 and a neutral like its phases, over that with equal shares.
UNEVEN_LOSS = 3 * (1 / 4 + 1 / 16 + 1 / 16 + 1 / 16)
# The most that a loop's real open point moves from one side to the other, and from one feeder to another.
MOST_MOVED_IN_LOOP = 0.5
MOST_MOVED_BY_TIE = 0.25

_LINE = BRANCH_TABLES.index("line")


def phase_unknowns(feeder: Feeder, tree: Tree, assumed: Assumed) -> Iterator[Unknown]:
    yield from _lv_phase_unknowns(feeder)
    yield from _mv_phase_unknowns(feeder, tree, assumed)


def _lv_phase_unknowns(feeder: Feeder) -> Iterator[Unknown]:
    """Small customers with no phases were spread on all, and those with only their number were given a letter."""
    load = feeder.net["load"]
    bus = feeder.net["bus"].iloc[bus_positions(feeder.net, "load")].set_axis(load.index)
    # A delta's high leg serves no single-phase customer.
    present = bus["high_leg"].map({"A": "BC", "B": "AC", "C": "AB"}).fillna(bus["phases"]).fillna("")
    mean_kw = _mean_kw(feeder)
    is_free = load["phases_assumed"].eq(True) & load["kva"].isna() & (load["type"] == "wye") & (mean_kw > 0)
    is_free &= (bus["level"] == "lv") & (present.str.len() > 1)
    if not is_free.any():
        return
    was_lettered = is_free & (load["phases"].str.len() == 1)
    is_single = was_lettered | (is_free & (mean_kw <= MOST_SINGLE_PHASE_KW))
    uneven = load["phases"].copy()
    uneven[is_single] = _uneven_letters(load["name"][is_single], present[is_single])
    even = load["phases"].mask(was_lettered, present)
    if others := [phases for phases in (even, uneven) if not phases.equals(load["phases"])]:
        yield Unknown("phases", [partial(_with_load_phases, phases) for phases in others])


def _uneven_letters(names: pd.Series, present: pd.Series) -> list[str]:
    """By name, so that every run draws the same. The first phase takes twice as many as each other."""
    turns = pd.util.hash_array(names.to_numpy(object)) % 12
    return [(phases[0] + phases)[int(turn) % (len(phases) + 1)] for phases, turn in zip(present, turns, strict=True)]


def _with_load_phases(phases: pd.Series, case: Case) -> Case:
    return replace(case, net={**case.net, "load": case.net["load"].assign(phases=phases)})


def _mv_phase_unknowns(feeder: Feeder, tree: Tree, assumed: Assumed) -> Iterator[Unknown]:
    """Transformers on other primary phases load the MV lines as a higher, or lower, resistance would."""
    net, line = feeder.net, feeder.net["line"]
    if not (assumed.might_be_single_phase | assumed.letter_chosen).any():
        return
    load_kw = _mean_kw(feeder)
    buses, rows = tree.fed_through("line")

    def carried_kw(marked: np.ndarray | bool) -> np.ndarray:
        by_line = np.zeros(len(line))
        by_line[rows] = _below(net, tree, load_kw * marked)[buses]
        return by_line * ((line["level"] == "mv") & (line["phases"] == "ABC")).to_numpy()

    total_kw = carried_kw(True)
    unknown = carried_kw(assumed.might_be_single_phase) / np.maximum(total_kw, 1e-9)
    chosen = carried_kw(assumed.letter_chosen) / np.maximum(total_kw, 1e-9)
    highest = 1 + (UNEVEN_LOSS - 1) * (unknown + chosen).clip(max=1) ** 2
    # On one phase the current is three times as great, in one conductor and its return in place of three.
    r1, r0 = line["r_ohm_per_km"].to_numpy(float), line["r0_ohm_per_km"].to_numpy(float)
    is_lateral = np.isclose(unknown, 1) & (total_kw <= MOST_LATERAL_KW) & (r1 > 0)
    is_lateral &= line["phases_assumed"].to_numpy(bool)
    highest[is_lateral] = 2 + r0[is_lateral] / r1[is_lateral]
    lowest = 1 / (1 + (UNEVEN_LOSS - 1) * chosen**2)
    if (highest != 1).any():
        yield Unknown("phases", [with_resistance(factor) for factor in (lowest, highest) if (factor != 1).any()])


def loop_unknowns(feeder: Feeder, tree: Tree, assumed: Assumed) -> Iterator[Unknown]:
    """Each loop closed, or open further along. Its lines' resistance is scaled to the loss that they would then have.

    Moving a power J from side a to side b changes the loss by 2·J·(Σb R·P − Σa R·P) + J²·Σ R, over the whole loop.
    """
    if assumed.opened.empty:
        return
    net, line = feeder.net, feeder.net["line"]
    kw = _below(net, tree, _mean_kw(feeder))
    line_ohm = (line["r_ohm_per_km"] * line["length_km"]).fillna(0)
    ohm = np.zeros(len(net["bus"]))
    fed, rows = tree.fed_through("line")
    ohm[fed] = line_ohm.to_numpy()[rows]
    opened_ohm = dict(zip(line["name"], line_ohm, strict=True))
    position = dict(zip(net["bus"]["name"].to_numpy()[tree.order], tree.order, strict=True))
    circuit = branches_by_bus(net, tree)["circuit"].to_numpy()
    lowest, highest = np.ones((2, len(line)))
    for branch in assumed.opened.itertuples():
        a, b = (_side(tree, circuit, position.get(node, -1)) for node in (branch.from_node, branch.to_node))
        is_tie = not (a and b)
        shared = set(a) & set(b)
        sides = [np.array([bus for bus in side if bus not in shared], int) for side in (a, b)]
        buses = np.concatenate(sides)
        loss = ohm[buses] @ kw[buses] ** 2
        if loss > 0:
            if is_tie:
                changes = _tie_changes(ohm[buses], kw[buses])
            else:
                changes = _loop_changes(sides, ohm, kw, opened_ohm.get(branch.id, 0))
            rows = tree.row[buses[tree.table[buses] == _LINE]]
            lowest[rows] = np.minimum(lowest[rows], 1 + min(changes) / loss)
            highest[rows] = np.maximum(highest[rows], 1 + max(changes) / loss)
    yield Unknown("loops", [with_resistance(lowest.clip(min=0.01)), with_resistance(highest)])


def _side(tree: Tree, circuit: np.ndarray, bus: int) -> list[int]:
    """The buses from that one up to its transformer or its source. None for -1, a bus of another feeder."""
    side = []
    while bus >= 0:
        side.append(bus)
        bus = -1 if circuit[bus] == bus else int(tree.parent[bus])
    return side


def _loop_changes(sides: list[np.ndarray], ohm: np.ndarray, kw: np.ndarray, opened_ohm: float) -> list[float]:
    loop_ohm = ohm[np.concatenate(sides)].sum() + opened_ohm
    drops = [ohm[side] @ kw[side] for side in sides]
    changes = [-((drops[0] - drops[1]) ** 2) / loop_ohm]
    for side, own, other in zip(sides, drops, drops[::-1], strict=True):
        flows = kw[side][kw[side] > 0]
        # The first load can always change sides, even if it is that side's only one.
        moved = flows[flows <= max(flows[0], MOST_MOVED_IN_LOOP * flows[-1])] if len(flows) else flows
        changes += list(2 * moved * (other - own) + moved**2 * loop_ohm)
    return changes


def _tie_changes(ohm: np.ndarray, kw: np.ndarray) -> list[float]:
    """The feeder hands some of its load over through the tie, or takes as much."""
    moved = MOST_MOVED_BY_TIE * kw.max()
    return [ohm @ (np.maximum(kw + change, 0) ** 2 - kw**2) for change in (-moved, moved)]


def _mean_kw(feeder: Feeder) -> np.ndarray:
    """By row of the net's loads."""
    mean = feeder.demand.averaged(1)
    draws = ~mean.generates
    return np.abs(np.bincount(mean.row[draws], mean.p_kw[draws, 0], len(feeder.net["load"])))


def _below(net: Net, tree: Tree, by_load: np.ndarray) -> np.ndarray:
    """For each bus, the sum over the loads that it feeds."""
    sums = np.bincount(bus_positions(net, "load"), by_load, len(net["bus"]) + 1).tolist()
    parent = tree.parent.tolist()
    for bus in tree.order[::-1].tolist():
        sums[parent[bus]] += sums[bus]
    return np.array(sums[:-1])
