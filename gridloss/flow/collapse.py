"""Finds out why a power flow has no solution."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from gridloss.demand.model import Demand
from gridloss.flow.solution import Circuit, Conditions
from gridloss.network.schema import Net
from gridloss.network.tree import Tree

T = TypeVar("T")

# The shares of its power at which a step is tried again, down to a millionth.
_SHARES = np.geomspace(1, 1e-6, 48)
_SOUND_DEVIATION_PU = 0.1


@dataclass(frozen=True)
class WeakestPoint:
    """`bus` is the position of the far end of the branch in which the voltage moves most, on the way to the worst bus.

    That branch takes `drop_share` of the whole move.
    """

    bus: int
    drop_share: float


def failing_alone(items: Sequence[T], fails: Callable[[Sequence[T]], bool], most: int | None = None) -> list[T]:
    """The items that fail on their own, found by halving. A set must fail whenever one of its items does.

    The search stops at `most` of them: where nearly all fail, finding each would take two trials an item.
    """
    if not items or most == 0 or not fails(items):
        return []
    if len(items) == 1:
        return [items[0]]
    middle = len(items) // 2
    found = failing_alone(items[:middle], fails, most)
    return found + failing_alone(items[middle:], fails, most and most - len(found))


def transformer_of_terms(net: Net, demand: Demand) -> pd.Series:
    """The name of the transformer that feeds each term of the demand, or "" on MV."""
    named = pd.concat([net["load"]["transformer"], net["sgen"]["transformer"]], ignore_index=True)
    return named.iloc[demand.row + demand.generates * len(net["load"])].fillna("")


def collapsing_circuits(circuit: Circuit, net: Net, demand: Demand, most: int | None = None) -> list[str]:
    """The transformers whose LV circuit has no solution in some step, even with the rest of the network unloaded."""
    transformer = transformer_of_terms(net, demand)

    def fails(names: Sequence[str]) -> bool:
        return not circuit.solve(demand.only(transformer.isin(names).to_numpy())).converged.all()

    return failing_alone(sorted(set(transformer)), fails, most)


def weakest_point(circuit: Circuit, tree: Tree, step: Demand, v_pu: float) -> WeakestPoint | None:
    """Lower the power of one step until it has a solution, and see where the voltage goes.

    None if the power is not to blame: the step has no solution even without it, or a sound one with all of it.
    """
    tried = step.at(np.zeros(len(_SHARES), int))
    tried = replace(tried, shapes=tried.shapes * _SHARES)
    solvable = np.flatnonzero(circuit.solve(tried, Conditions(v_pu=v_pu)).converged)
    if not len(solvable):
        return None
    solution = circuit.solve(tried.at(solvable[:1]), Conditions(v_pu=v_pu), elements=True)
    lowest, highest = solution.elements["bus"].to_numpy().T
    excess = 1 - lowest if 1 - np.nanmin(lowest) > np.nanmax(highest) - 1 else highest - 1
    worst = int(np.nanargmax(excess))
    if excess[worst] < _SOUND_DEVIATION_PU and solvable[0] == 0:
        return None
    bus, share = steepest_branch(tree, excess, path_to(tree, worst))
    return WeakestPoint(bus, share)


def path_to(tree: Tree, bus: int) -> np.ndarray:
    """The buses from that one up to its source, both included."""
    path = [bus]
    while tree.parent[path[-1]] >= 0:
        path.append(int(tree.parent[path[-1]]))
    return np.array(path)


def steepest_branch(
    tree: Tree, excess: np.ndarray, path: np.ndarray, among: np.ndarray | bool = True
) -> tuple[int, float]:
    """The bus of the path, `among` those marked, where `excess` grows most; and its share of all the growth."""
    growth = np.nan_to_num(excess[path] - np.append(excess, 0)[tree.parent[path]]).clip(min=0)
    steepest = np.where(among, growth, -1).argmax()
    return int(path[steepest]), float(growth[steepest] / max(growth.sum(), 1e-12))
