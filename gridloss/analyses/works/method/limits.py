"""Whether a changed network can be run: within its limits, radial, and with everyone supplied."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridloss.analyses.works.method.state import State
from gridloss.analyses.works.settings import Limits
from gridloss.network.tree import find_tree

# How much further a limit that is already broken may be passed, over the whole plan. Any work moves every voltage
# of its feeder a little.
VOLTAGE_SLACK_PU, LOADING_SLACK_PCT = 0.0005, 0.1


def voltage_limits(bus: pd.DataFrame, limits: Limits) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and the highest voltage of each bus [pu]."""
    is_lv = (bus["level"] == "lv").to_numpy()
    return np.where(is_lv, limits.lv_v_min_pu, limits.v_min_pu), np.where(is_lv, limits.lv_v_max_pu, limits.v_max_pu)


def excesses(states: Sequence[State], limits: Limits) -> pd.Series:
    """By how much each broken limit is passed in its worst hour, in slacks. The index is the limit and the element."""
    parts = []
    for state in states:
        net, elements = state.feeder.net, state.period.elements
        lowest, highest = voltage_limits(net["bus"], limits)
        beyond = [
            ("low_voltage", "bus", (lowest - elements["bus"]["v_min_pu"]) / VOLTAGE_SLACK_PU),
            ("high_voltage", "bus", (elements["bus"]["v_max_pu"] - highest) / VOLTAGE_SLACK_PU),
            ("line_loading", "line", (elements["line"]["loading_max_pct"] - limits.loading_pct) / LOADING_SLACK_PCT),
            ("unit_loading", "trafo", (elements["trafo"]["loading_max_pct"] - limits.loading_pct) / LOADING_SLACK_PCT),
        ]
        for limit, table, excess in beyond:
            # A head that is held at the limit itself does not break it by rounding.
            is_broken = excess.to_numpy() > 1e-6
            names = net[table]["name"].to_numpy()[is_broken].astype(str)
            parts.append(pd.DataFrame({"limit": limit, "element": names, "excess": excess.to_numpy()[is_broken]}))
    return pd.concat(parts).groupby(["limit", "element"])["excess"].max()


def broken_limit(after: pd.Series, *before: pd.Series) -> tuple[str, str] | None:
    """The limit and the element that are most beyond what any of the earlier `excesses` allow, if one is."""
    allowed = np.min([(each + 1).reindex(after.index, fill_value=0).to_numpy() for each in before], axis=0)
    worse = after.to_numpy() - allowed
    return after.index[worse.argmax()] if (worse > 0).any() else None


def broken_service(before: Sequence[State], after: Sequence[State]) -> str | None:
    """What is lost, other than a limit: "no_solution", "unsupplied" or "loop"."""
    if (_solved_hours(before) & ~_solved_hours(after)).any():
        return "no_solution"
    if any(_supplied(before, table) - _supplied(after, table) for table in ("load", "sgen")):
        return "unsupplied"
    return "loop" if _loops(after) > _loops(before) else None


def _solved_hours(states: Sequence[State]) -> np.ndarray:
    return np.all([state.period.converged for state in states], axis=0)


def _supplied(states: Sequence[State], table: str) -> set[str]:
    frames = (state.feeder.net[table] for state in states)
    return {name for frame in frames for name in frame["name"].to_numpy()[frame["in_service"].to_numpy(bool)]}


def _loops(states: Sequence[State]) -> int:
    return sum(int(find_tree(state.feeder.net).loops.sum()) for state in states)
