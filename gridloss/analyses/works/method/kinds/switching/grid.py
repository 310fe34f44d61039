"""Reduces feeders that are tied to one another to the buses that lie on a loop, each with all that hangs from it."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gridloss.analyses.works.method.flows import Flows
from gridloss.analyses.works.method.kinds.switching.sweeps import NONE, Grid
from gridloss.analyses.works.method.kinds.switching.ties import Switchgear, Tie, rated_a
from gridloss.analyses.works.method.limits import tolerance_of, voltage_limits
from gridloss.analyses.works.method.work import Site
from gridloss.flow.loops import has_taps
from gridloss.flow.nodes import HAS_PHASE, SEQUENCE
from gridloss.formulas import ratio
from gridloss.network.phases import ABC, COUNT
from gridloss.network.tree import closed_branches

Arrays = dict[str, np.ndarray]
# Of the tolerance on a limit that is already broken, the part that the quick flow may use: the rest is for its error.
_TOLERANCE_USED = 0.5
_ALIKE = 1e-9


class Reduced(NamedTuple):
    """By branch: the `sites` that move it, and the `feeders` at its ends.

    The grid's hours are the distinct ones. `watts_to_kw` is hours × the grid's: what one of its watts is in each.
    """

    grid: Grid
    sites: list[tuple[Site, ...]]
    feeders: np.ndarray
    watts_to_kw: np.ndarray


def reduced(flows: Mapping[str, Flows], ties: Sequence[Tie], gear: Switchgear) -> Reduced:
    """With no prices or worth yet. Buses go in the order of their names, so that that of the rows decides nothing."""
    bus_parts, branch_parts, numbers, count = [], [], {}, 0
    for name, own in flows.items():
        tie_ends = [end.bus for tie in ties for end in tie.ends if end.feeder == name]
        on_loop = own.on_way_to(tie_ends)
        kept = np.flatnonzero(on_loop)
        kept = kept[np.argsort(own.net["bus"]["name"].to_numpy(str)[kept], kind="stable")]
        numbers[name] = np.full(len(on_loop), NONE)
        numbers[name][kept] = count + np.arange(len(kept))
        count += len(kept)
        bus_parts.append(_buses(own, on_loop, kept) | {"feeder": np.full(len(kept), name, object)})
        branch_parts.append(_branches(own, kept[own.tree.parent[kept] >= 0], numbers[name], gear))
    buses = _stacked(bus_parts)
    branches = _stacked([*branch_parts, _of_ties(ties, numbers, next(iter(flows.values())))])

    by_lane = {name: buses.pop(name) for name in ("volts", "drawn", "series", "idle")}
    by_lane["ratio"] = branches.pop("ratio")
    ohm, width = branches.pop("ohm"), 3
    if _is_balanced(by_lane, ohm):
        ohm, width = ohm[:, :1, :1] - ohm[:, :1, 1:2], 1
    powers = np.concatenate([by_lane[name].reshape(-1, by_lane[name].shape[-1]) for name in ("volts", "drawn")])
    distinct, same = _distinct_hours(powers)
    by_lane = {name: values[:, :width, distinct].transpose(0, 2, 1).copy() for name, values in by_lane.items()}

    ends, sites, feeder = branches["ends"], branches.pop("sites").tolist(), buses.pop("feeder")
    is_winding = branches.pop("is_winding")
    by_bus = np.argsort(ends.ravel(), kind="stable")
    fields: dict[str, Any] = buses | branches | by_lane
    grid = Grid(
        **fields,
        first=np.searchsorted(ends.ravel()[by_bus], np.arange(count + 1)),
        incident=by_bus // 2,
        ohm=np.ascontiguousarray(ohm),
        winding=np.where(is_winding, np.cumsum(is_winding) - 1, NONE),
        operations=np.array(list(map(len, sites))),
        price=np.zeros(len(ends)),
        worth=np.zeros(len(distinct)),
        penalty=0.0,
        most_operations=sum(map(len, sites)),
    )
    return Reduced(grid, sites, feeder[ends], np.eye(len(distinct))[same] * 3 / width / 1000)


def _stacked(parts: list[Arrays]) -> Arrays:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _distinct_hours(values: np.ndarray) -> tuple[list[int], list[int]]:
    """The first of each set of equal hours, and each hour's set."""
    distinct: list[int] = []
    same = []
    for hour, column in enumerate(values.T):
        equal = [at for at, other in enumerate(distinct) if np.allclose(column, values[:, other], _ALIKE, 1e-3)]
        same.append(equal[0] if equal else len(distinct))
        if not equal:
            distinct.append(hour)
    return distinct, same


def _is_balanced(by_lane: Arrays, ohm: np.ndarray) -> bool:
    volts, drawn = by_lane["volts"], by_lane["drawn"]
    return (
        np.allclose(volts, volts[:, :1] * SEQUENCE[:, None], _ALIKE)
        and np.allclose(drawn, drawn[:, :1], _ALIKE, 1e-3)
        and np.allclose(ohm, np.roll(ohm, 1, (1, 2)))
    )


def _buses(flows: Flows, on_loop: np.ndarray, kept: np.ndarray) -> Arrays:
    net, tree = flows.net, flows.tree
    arriving = flows.volts * flows.amps.conj()
    fed = kept[tree.parent[kept] >= 0]
    sent = arriving[fed] + np.einsum("bij,bjh->bih", flows.ohm[fed], flows.amps[fed]) * flows.amps[fed].conj()
    drawn = arriving.copy()
    np.subtract.at(drawn, tree.parent[fed], sent)

    is_loaded = np.zeros(len(on_loop), bool)
    for table, column in (("load", "bus"), ("sgen", "bus"), ("shunt", "bus"), ("trafo", "hv_bus")):
        is_loaded[net[table][column][net[table]["in_service"].to_numpy(bool)]] = True
    is_loaded[tree.parent[~on_loop & (tree.parent >= 0)]] = True

    # What lies behind a regulator does not feel a change of voltage before it.
    anchor = tree.nearest(on_loop | _is_regulated(flows))
    below_pu, above_pu = (_least_by(anchor, margin)[kept] for margin in _voltage_margins(flows))
    has_phase = HAS_PHASE[flows.mask[kept]][..., None]
    size, base_v = np.abs(flows.volts[kept]), flows.base_v[kept]
    series_kwh, idle_kwh = (_sum_by(anchor, np.where(on_loop, 0, kwh))[kept] for kwh in _branch_losses(flows))
    return {
        "is_source": tree.parent[kept] < 0,
        "volts": flows.volts[kept],
        "phases": flows.mask[kept],
        "is_loaded": is_loaded[kept],
        "drawn": drawn[kept],
        "series": _spread(series_kwh, np.abs(drawn[kept]) ** 2 * has_phase, flows),
        "idle": _spread(idle_kwh, size**2, flows),
        "least_v": (np.where(has_phase, size, np.inf).min(axis=(1, 2)) - below_pu * base_v).clip(min=0),
        "most_v": size.max(axis=(1, 2)) + above_pu * base_v,
    }


def _is_regulated(flows: Flows) -> np.ndarray:
    buses, rows = flows.tree.fed_through("trafo")
    marked = np.zeros(len(flows.mask), bool)
    marked[buses] = has_taps(flows.net["trafo"])[rows]
    return marked & flows.fed_by("regulator")


def _voltage_margins(flows: Flows) -> list[np.ndarray]:
    """How far each bus's lowest voltage of the period may fall, and its highest rise [pu]."""
    lowest, highest = voltage_limits(flows.net["bus"], flows.terms.settings.limits)
    found = flows.state.period.elements["bus"]
    margins = (found["v_min_pu"].to_numpy() - lowest, highest - found["v_max_pu"].to_numpy())
    return [np.where(margin > 0, margin, _tolerance(flows)) for margin in margins]


def _tolerance(flows: Flows) -> float:
    return _TOLERANCE_USED * tolerance_of([flows.state], flows.terms.settings.limits)


def _branch_losses(flows: Flows) -> tuple[np.ndarray, np.ndarray]:
    """By the bus that it feeds, a branch's loss by its current and with no load [kWh in the period]."""
    elements = flows.state.period.elements
    total, idle = np.zeros((2, len(flows.mask)))
    for table in ("line", "trafo"):
        buses, rows = flows.tree.fed_through(table)
        np.add.at(total, buses, elements[table]["loss_kwh"].fillna(0).to_numpy()[rows])
    buses, rows = flows.tree.fed_through("trafo")
    np.add.at(idle, buses, elements["trafo"]["no_load_kwh"].fillna(0).to_numpy()[rows])
    return (total - idle).clip(min=0), idle


def _spread(kwh: np.ndarray, shape: np.ndarray, flows: Flows) -> np.ndarray:
    """Each bus's energy as watts by phase and hour, in proportion to its shape."""
    return shape * ratio(1000 * kwh, shape.sum(axis=1) @ flows.hours.weights, otherwise=0)[:, None, None]


def _least_by(anchor: np.ndarray, values: np.ndarray) -> np.ndarray:
    least = np.ones(len(anchor))
    np.minimum.at(least, anchor[anchor >= 0], values[anchor >= 0])
    return least


def _sum_by(anchor: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.bincount(anchor[anchor >= 0], values[anchor >= 0], len(anchor))


def _branches(flows: Flows, fed: np.ndarray, number: np.ndarray, gear: Switchgear) -> Arrays:
    """Those of the buses `fed`."""
    net, tree, count = flows.net, flows.tree, len(flows.mask)
    opener = np.full(count, None)
    rating_a, loading_pct = np.full(count, np.inf), np.zeros(count)
    is_stated, is_winding = np.zeros((2, count), bool)
    for table in ("line", "switch", "trafo"):
        buses, rows = tree.fed_through(table)
        is_kept = number[buses] != NONE
        buses, rows = buses[is_kept], rows[is_kept]
        frame = net[table].iloc[rows]
        if table == "trafo":
            is_winding[buses] = True
            rating_a[buses] = frame["sn_mva"] * 1e6 / (COUNT[flows.mask[buses]] * flows.base_v[buses])
        else:
            rating_a[buses] = rated_a(frame)
            for bus, site in zip(buses, gear.openers(frame, table), strict=True):
                opener[bus] = site
        if table == "line":
            is_stated[buses] = ~frame.reindex(columns=["phases_assumed"])["phases_assumed"].eq(True)
        if table != "switch":
            loading_pct[buses] = flows.state.period.elements[table]["loading_max_pct"].fillna(0).to_numpy()[rows]
    opener[_in_closed_loop(flows)] = None

    parent, amps = tree.parent[fed], np.abs(flows.amps[fed]).max(axis=(1, 2))
    loading_pct = np.where(loading_pct[fed] > 0, loading_pct[fed], 100 * amps / rating_a[fed])
    room_pct = flows.terms.settings.limits.loading_pct - loading_pct
    # A line that names no phases takes all that reach it.
    is_stated = is_stated[fed] | (flows.mask[fed] != flows.mask[parent])
    wound = fed[is_winding[fed]]
    induced = flows.volts[wound] + np.einsum("bij,bjh->bih", flows.ohm[wound], flows.amps[wound])
    primary = flows.volts[tree.parent[wound]]
    return {
        "ends": np.column_stack([number[parent], number[fed]]),
        "ohm": flows.ohm[fed],
        "carries": np.where(is_stated, flows.mask[fed], ABC),
        "needs_all": is_stated & (flows.mask[fed] & ~flows.mask[parent] == 0),
        "is_winding": is_winding[fed],
        "ratio": np.divide(induced, primary, out=np.zeros_like(induced), where=primary != 0),
        "regulates": _is_regulated(flows)[fed],
        "most_a": amps + np.where(room_pct > 0, rating_a[fed] * room_pct / 100, amps * _tolerance(flows)),
        "was_closed": np.ones(len(fed), bool),
        "sites": _objects([(site,) if site else () for site in opener[fed]]),
    }


def _in_closed_loop(flows: Flows) -> np.ndarray:
    """Marks the buses whose branch has another beside it, or lies on a loop that is run closed."""
    parent = flows.tree.parent
    _, _, a, b = closed_branches(flows.net)
    is_of_tree = (parent[a] == b) | (parent[b] == a)
    marked = np.bincount(np.where(parent[a] == b, a, b)[is_of_tree], minlength=len(parent)) > 1
    for first, second in zip(a[~is_of_tree], b[~is_of_tree], strict=True):
        marked |= flows.on_way_to([first]) ^ flows.on_way_to([second])
    return marked


def _of_ties(ties: Sequence[Tie], numbers: Arrays, flows: Flows) -> Arrays:
    never = np.zeros(len(ties), bool)
    return {
        "ends": np.array([[numbers[end.feeder][end.bus] for end in tie.ends] for tie in ties]),
        "ohm": np.array([tie.ohm for tie in ties]),
        "carries": np.array([tie.phases for tie in ties]),
        "needs_all": np.array([tie.is_stated for tie in ties]),
        "is_winding": never,
        "ratio": flows.volts[:0],
        "regulates": never,
        "most_a": np.array([tie.rated_a for tie in ties]) * flows.terms.settings.limits.loading_pct / 100,
        "was_closed": never,
        "sites": _objects([tie.sites for tie in ties]),
    }


def _objects(items: list[tuple[Site, ...]]) -> np.ndarray:
    return np.fromiter(items, object, len(items))
