"""Whether a changed network can be run: within its limits, radial, and with everyone supplied."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridloss.analyses.works.method.state import State
from gridloss.analyses.works.settings import Limits
from gridloss.flow.loops import has_taps
from gridloss.network.tree import find_tree

# Any work moves every voltage and current of its feeder a little, and a tap changer by up to one step.
TOLERANCE, TOLERANCE_WITH_TAPS = 0.0005, 0.00625
# A head that is held at the limit itself does not break it by rounding.
_ROUNDING = 1e-9


def voltage_limits(bus: pd.DataFrame, limits: Limits) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and the highest voltage of each bus [pu]."""
    is_lv = (bus["level"] == "lv").to_numpy()
    return np.where(is_lv, limits.lv_v_min_pu, limits.v_min_pu), np.where(is_lv, limits.lv_v_max_pu, limits.v_max_pu)


def tolerance_of(states: Sequence[State], limits: Limits) -> float:
    """How much worse a limit that is already broken may get, per unit."""
    if limits.tolerance_pct is not None:
        return limits.tolerance_pct / 100
    taps = (has_taps(state.feeder.net["trafo"]) & state.feeder.net["trafo"]["in_service"] for state in states)
    return TOLERANCE_WITH_TAPS if any(each.any() for each in taps) else TOLERANCE


def broken_limit(
    first: Sequence[State], before: Sequence[State], after: Sequence[State], limits: Limits
) -> tuple[str, str] | None:
    """A limit that a work breaks, and where. `first` are, with no work at all, the feeders that its elements were on.

    A limit that the feeders keep everywhere must still be kept. Where they already break it, the worst may not pass the
    worst at first, and no element beyond the limit may get worse, both within the tolerance. Voltages move together,
    so there a node may also pass the limit by the tolerance.
    """
    tolerance = tolerance_of(after, limits)
    for limit in ("low_voltage", "high_voltage", "line_loading", "unit_loading"):
        new = _excesses(after, limit, limits, above=_ROUNDING)
        if new.empty:
            continue
        old = _excesses(before, limit, limits, above=-tolerance)
        allowed = np.zeros(len(new))
        if old.max() > _ROUNDING:
            own = old.groupby(level=0, sort=False).max().reindex(new.index)
            if limit.endswith("voltage"):
                own = own.fillna(0).clip(lower=0)
            at_first = np.max(_excesses(first, limit, limits, above=0).to_numpy(), initial=0)
            worst = max(at_first + tolerance, old.max() + _ROUNDING)
            allowed = np.nan_to_num(np.minimum(own.to_numpy() + tolerance, worst))
        if (beyond := new.to_numpy() - allowed).max() > 0:
            return limit, str(new.index[beyond.argmax()])
    return None


def _excesses(states: Sequence[State], limit: str, limits: Limits, above: float) -> pd.Series:
    """By element's name, how far its worst hour is beyond the limit, per unit, where that is `above` this."""
    table = {"line_loading": "line", "unit_loading": "trafo"}.get(limit, "bus")
    parts = []
    for state in states:
        frame, figures = state.feeder.net[table], state.period.elements[table]
        if limit == "low_voltage":
            excess = voltage_limits(frame, limits)[0] - figures["v_min_pu"].to_numpy()
        elif limit == "high_voltage":
            excess = figures["v_max_pu"].to_numpy() - voltage_limits(frame, limits)[1]
        else:
            # A logarithm, so that the tolerance is a share of the element's own loading.
            excess = np.log(figures["loading_max_pct"].to_numpy().clip(min=_ROUNDING) / limits.loading_pct)
        is_near = excess > above
        parts.append(pd.Series(excess[is_near], pd.Index(frame["name"][is_near].fillna(""), object)))
    return pd.concat(parts)


def broken_service(before: Sequence[State], after: Sequence[State]) -> str | None:
    """What is lost, other than a limit: "no_solution", "unsupplied" or "loop"."""
    if (_solved_hours(before) & ~_solved_hours(after)).any():
        return "no_solution"
    if all(_has_same_branches(*pair) for pair in zip(before, after, strict=True)):
        return None
    if any(_supplied(before, table) - _supplied(after, table) for table in ("load", "sgen")):
        return "unsupplied"
    return "loop" if _loops(after) > _loops(before) else None


def _has_same_branches(before: State, after: State) -> bool:
    """True of a feeder that was changed in its tables, which shares its switches. One that was rebuilt has its own."""
    return before.feeder.net["switch"] is after.feeder.net["switch"]


def _solved_hours(states: Sequence[State]) -> np.ndarray:
    return np.all([state.period.converged for state in states], axis=0)


def _supplied(states: Sequence[State], table: str) -> set[str]:
    frames = (state.feeder.net[table] for state in states)
    return {name for frame in frames for name in frame["name"].to_numpy()[frame["in_service"].to_numpy(bool)]}


def _loops(states: Sequence[State]) -> int:
    return sum(int(find_tree(state.feeder.net).loops.sum()) for state in states)
