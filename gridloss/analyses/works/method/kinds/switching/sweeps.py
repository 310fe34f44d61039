"""The quick flow on which open points are sought, and the exchange of one open branch for another.

It solves only the buses that lie on some loop, and of those only the arms that an exchange touches. An arm is all that
hangs from one branch that leaves a source.
"""

from typing import NamedTuple

import numpy as np

from gridloss.compiling import compiled

NONE = -1
# The entries of `Flow.tally`.
OPERATIONS, EFFORT = 0, 1
_TOLERANCE, _MOST_SWEEPS = 1e-7, 40
_LEAST_TAP, _MOST_TAP = 0.9, 1.1
# An exchange is solved if its estimate is no worse than this share of what its own current would lose round the loop.
_BENEFIT_OF_DOUBT = 0.05


class Grid(NamedTuple):
    """Buses and branches, with arrays by hour and phase last. A balanced network has one phase. Units are SI.

    By bus:
    - `volts` and `phases` (a mask) as they are today. A bus that `is_loaded` must keep its phases.
    - `drawn` is the power of all that hangs from it at those volts. Of that, `series` is loss that goes with 1/V², and
      `idle` is loss that goes with V².
    - `least_v` and `most_v` are the limits that keep all that hangs from it within its own.
    - Its branches are `incident[first[bus]:first[bus + 1]]`.

    By branch:
    - `carries` is a mask of phases, which must all reach it if it `needs_all`.
    - A transformer or regulator has a row of `ratio`, named by `winding`, and is fed only from its first end.
    - `operations` is how many it takes to move it, 0 if it cannot be; `price` is their cost.

    `worth` is that of a watt in each hour, and `penalty` is more than any saving.
    """

    is_source: np.ndarray
    volts: np.ndarray
    phases: np.ndarray
    is_loaded: np.ndarray
    drawn: np.ndarray
    series: np.ndarray
    idle: np.ndarray
    least_v: np.ndarray
    most_v: np.ndarray
    first: np.ndarray
    incident: np.ndarray
    ends: np.ndarray
    ohm: np.ndarray
    carries: np.ndarray
    needs_all: np.ndarray
    winding: np.ndarray
    ratio: np.ndarray
    regulates: np.ndarray
    most_a: np.ndarray
    was_closed: np.ndarray
    operations: np.ndarray
    price: np.ndarray
    worth: np.ndarray
    penalty: float
    most_operations: int


class Flow(NamedTuple):
    """One radial state. `closed` and `cost`, that of the arm that it heads, are by branch, and the rest by bus.

    `above` is a bus's branch, `power` what arrives through it, and `drop` the fall of voltage along it.
    """

    closed: np.ndarray
    cost: np.ndarray
    tally: np.ndarray
    above: np.ndarray
    parent: np.ndarray
    arm: np.ndarray
    depth: np.ndarray
    phases: np.ndarray
    order: np.ndarray
    volts: np.ndarray
    power: np.ndarray
    drop: np.ndarray


def empty_flow(grid: Grid, closed: np.ndarray) -> Flow:
    """With no arm solved."""
    count = len(grid.phases)
    above, parent, arm, order = (np.full(count, NONE) for _ in range(4))
    tally = np.array([grid.operations[closed != grid.was_closed].sum(), 0])
    by_lane = (grid.volts.copy(), np.zeros_like(grid.volts), np.zeros_like(grid.volts))
    depth = np.zeros(count, np.int64)
    return Flow(closed, np.zeros(len(closed)), tally, above, parent, arm, depth, grid.phases.copy(), order, *by_lane)


@compiled
def solve_arm(grid: Grid, flow: Flow, arm: int) -> float:
    """What the arm's losses are worth, with the penalty if it breaks a limit. Infinite if it cannot be run at all."""
    count, can_run = _trace(grid, flow, arm)
    if not can_run:
        return np.inf
    for at in range(count):
        bus = flow.order[at]
        flow.drop[bus] = 0
    _lower_voltages(grid, flow, count)
    for _ in range(_MOST_SWEEPS):
        flow.tally[EFFORT] += count * flow.volts[0].size
        cost = _add_up_powers(grid, flow, count)
        change = _lower_voltages(grid, flow, count)
        if change < _TOLERANCE**2:
            excess = _excess(grid, flow, count)
            return cost + grid.penalty * (1 + excess) if excess > 0 else cost
        if not change < 1:
            break
    return np.inf


@compiled
def _trace(grid: Grid, flow: Flow, arm: int) -> tuple[int, bool]:
    """List the arm's buses in `order`, parents first. Returns how many, and whether phases and windings allow it."""
    side = 0 if grid.is_source[grid.ends[arm, 0]] else 1
    top = grid.ends[arm, 1 - side]
    flow.order[0] = top
    flow.above[top] = arm
    flow.parent[top] = grid.ends[arm, side]
    count, at, can_run = 1, 0, True
    while at < count:
        bus = flow.order[at]
        at += 1
        branch, parent = flow.above[bus], flow.parent[bus]
        flow.arm[bus] = arm
        flow.depth[bus] = flow.depth[parent] + 1
        flow.phases[bus] = flow.phases[parent] & grid.carries[branch]
        if grid.winding[branch] != NONE:
            flow.phases[bus] = grid.phases[bus]
            can_run &= parent == grid.ends[branch, 0]
        elif grid.needs_all[branch]:
            can_run &= flow.phases[bus] == grid.carries[branch]
        if grid.is_loaded[bus]:
            can_run &= flow.phases[bus] == grid.phases[bus]
        for position in range(grid.first[bus], grid.first[bus + 1]):
            other = grid.incident[position]
            if other != branch and flow.closed[other]:
                child = grid.ends[other, 0] + grid.ends[other, 1] - bus
                flow.order[count] = child
                flow.above[child] = other
                flow.parent[child] = bus
                count += 1
    return count, can_run


@compiled
def _squared(value: complex) -> float:
    return value.real**2 + value.imag**2


@compiled
def _add_up_powers(grid: Grid, flow: Flow, count: int) -> float:
    """The backward sweep. Returns what the losses are worth."""
    _, hours, width = flow.volts.shape
    cost = 0.0
    amps = np.zeros(width, np.complex128)
    for at in range(count):
        flow.power[flow.order[at]] = 0
    for at in range(count - 1, -1, -1):
        bus = flow.order[at]
        branch, parent = flow.above[bus], flow.parent[bus]
        for hour in range(hours):
            watts = 0.0
            for phase in range(width):
                amps[phase] = 0
                lane = bus, hour, phase
                square = _squared(flow.volts[lane])
                if flow.phases[bus] >> phase & 1 and square > 0:
                    more = 0.0
                    if grid.series[lane] + grid.idle[lane] > 0:
                        rise = square / _squared(grid.volts[lane])
                        more = grid.series[lane] * (1 / rise - 1) + grid.idle[lane] * (rise - 1)
                    watts += more
                    flow.power[lane] += grid.drawn[lane] + more
                    amps[phase] = flow.power[lane].conjugate() * flow.volts[lane] * (1 / square)
            for phase in range(width):
                drop = 0j
                for other in range(width):
                    drop += grid.ohm[branch, phase, other] * amps[other]
                lost = drop * amps[phase].conjugate()
                watts += lost.real
                flow.drop[bus, hour, phase] = drop
                flow.power[parent, hour, phase] += flow.power[bus, hour, phase] + lost
            cost += grid.worth[hour] * watts
    return cost


@compiled
def _lower_voltages(grid: Grid, flow: Flow, count: int) -> float:
    """The forward sweep. Returns the square of the largest change, in per unit."""
    _, hours, width = flow.volts.shape
    change = 0.0
    for at in range(count):
        bus = flow.order[at]
        branch, parent = flow.above[bus], flow.parent[bus]
        moved = 0.0
        for hour in range(hours):
            for phase in range(width):
                if not flow.phases[bus] >> phase & 1:
                    continue
                volts = flow.volts[parent, hour, phase]
                if grid.winding[branch] != NONE:
                    ratio = grid.ratio[grid.winding[branch], hour, phase]
                    if grid.regulates[branch] and ratio != 0:
                        tap = abs(ratio * grid.volts[parent, hour, phase]) / abs(volts)
                        ratio *= min(max(tap, min(_LEAST_TAP, abs(ratio))), max(_MOST_TAP, abs(ratio))) / abs(ratio)
                    volts *= ratio
                volts -= flow.drop[bus, hour, phase]
                moved = max(moved, _squared(volts - flow.volts[bus, hour, phase]))
                flow.volts[bus, hour, phase] = volts
        change = max(change, moved / grid.most_v[bus] ** 2)
    return change


@compiled
def _excess(grid: Grid, flow: Flow, count: int) -> float:
    """The largest share by which the square of a voltage or a current passes its limit."""
    _, hours, width = flow.volts.shape
    excess = 0.0
    for at in range(count):
        bus = flow.order[at]
        for hour in range(hours):
            for phase in range(width):
                square = _squared(flow.volts[bus, hour, phase])
                if flow.phases[bus] >> phase & 1 and square > 0:
                    loading = _squared(flow.power[bus, hour, phase]) / square / grid.most_a[flow.above[bus]] ** 2
                    excess = max(excess, loading - 1, square / grid.most_v[bus] ** 2 - 1)
                    excess = max(excess, grid.least_v[bus] ** 2 / square - 1)
    return excess


@compiled
def loop_of(grid: Grid, flow: Flow, tie: int) -> tuple[np.ndarray, np.ndarray]:
    """The buses whose branches make a loop with an open one, and on which of its two sides each lies, as 1 or −1."""
    first, second = grid.ends[tie, 0], grid.ends[tie, 1]
    buses = np.empty(flow.depth[first] + flow.depth[second], np.int64)
    sides = np.empty(len(buses), np.int64)
    count = 0
    while first != second and flow.depth[first] + flow.depth[second] > 0:
        if flow.depth[first] >= flow.depth[second]:
            buses[count], sides[count] = first, 1
            first = flow.parent[first]
        else:
            buses[count], sides[count] = second, -1
            second = flow.parent[second]
        count += 1
    return buses[:count], sides[:count]


@compiled
def exchange(grid: Grid, flow: Flow, into: Flow, tie: int, opened: int) -> float:
    """What it adds to the cost to close the tie and open a branch of its loop. `into` gets the arms that change.

    If that is the flow itself, the exchange is made. If it is another with the same `closed`, it is only tried.
    """
    first, second = grid.ends[tie, 0], grid.ends[tie, 1]
    one, other = flow.arm[first], flow.arm[second]
    added, operations = 0.0, flow.tally[OPERATIONS]
    for branch in (tie, opened):
        sign = 1 if flow.closed[branch] == grid.was_closed[branch] else -1
        added += sign * grid.price[branch]
        operations += sign * grid.operations[branch]
    too_many = max(operations - grid.most_operations, 0) - max(flow.tally[OPERATIONS] - grid.most_operations, 0)
    added += grid.penalty * too_many
    flow.closed[tie], flow.closed[opened] = True, False
    for arm in (one, other if other != one else NONE, tie if min(one, other) == NONE else NONE):
        if arm != NONE:
            added -= flow.cost[arm]
            into.cost[arm] = solve_arm(grid, into, arm) if arm != opened else 0.0
            added += into.cost[arm]
    into.tally[OPERATIONS] = operations
    if into.cost is not flow.cost:
        flow.closed[tie], flow.closed[opened] = False, True
    return added


@compiled
def _estimates(grid: Grid, flow: Flow, tie: int, buses: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """For each branch of the tie's loop, about the least that opening it in the tie's place may add to the cost.

    With the voltages taken as fixed, the branch's power S goes round the loop::

        ΔP = R·|S|² − 2·Re(S*·Σ ±rₖ·Sₖ),    R = Σ rₖ,    rₖ = the resistance of branch k over |Vₖ|²

    The sum has the plus sign on that branch's own side of the tie, and R includes the tie.

    References
    ----------
    Civanlar, Grainger, Yin and Lee, IEEE Transactions on Power Delivery 3(3), 1988.
    """
    _, hours, width = flow.volts.shape
    estimates = np.zeros(len(buses))
    for hour in range(hours):
        for phase in range(width):
            resistance, fall = 0.0, 0j
            for at in range(len(buses)):
                lane = buses[at], hour, phase
                square = _squared(flow.volts[lane])
                if flow.phases[buses[at]] >> phase & 1 and square > 0:
                    if resistance == 0:
                        resistance = _resistance(grid, tie, phase) / square
                    own = _resistance(grid, flow.above[buses[at]], phase) / square
                    resistance += own
                    fall += sides[at] * own * flow.power[lane]
            for at in range(len(buses)):
                power = flow.power[buses[at], hour, phase]
                round_loop = (1 - _BENEFIT_OF_DOUBT) * resistance * _squared(power)
                estimates[at] += grid.worth[hour] * (round_loop - 2 * sides[at] * (power.conjugate() * fall).real)
    for at in range(len(buses)):
        for branch in (tie, flow.above[buses[at]]):
            estimates[at] += grid.price[branch] * (1 if flow.closed[branch] == grid.was_closed[branch] else -1)
        if not grid.operations[flow.above[buses[at]]]:
            estimates[at] = np.inf
    return estimates


@compiled
def _resistance(grid: Grid, branch: int, phase: int) -> float:
    """What a phase meets among balanced currents."""
    mutual = grid.ohm[branch, phase, (phase + 1) % 3].real if grid.ohm.shape[1] == 3 else 0.0
    return grid.ohm[branch, phase, phase].real - mutual


@compiled
def descend(grid: Grid, flow: Flow, trial: Flow, waiting: np.ndarray) -> None:
    """Exchange each `waiting` tie for a better branch of its loop, until none is left. Its neighbours then wait again.

    References
    ----------
    Baran and Wu, IEEE Transactions on Power Delivery 4(2), 1989.
    """
    tie, unchanged = 0, 0
    while unchanged < len(waiting):
        tie = (tie + 1) % len(waiting)
        unchanged += 1
        if flow.closed[tie] or not waiting[tie]:
            continue
        waiting[tie] = False
        opened = _better_branch(grid, flow, trial, tie)
        if opened != NONE:
            exchange(grid, flow, flow, tie, opened)
            wake_neighbours(grid, flow, opened, waiting)
            unchanged = 0


@compiled
def _better_branch(grid: Grid, flow: Flow, trial: Flow, tie: int) -> int:
    """The most promising are solved first, and then ever fewer of the rest: the best may break a limit."""
    buses, sides = loop_of(grid, flow, tie)
    estimates = _estimates(grid, flow, tie, buses, sides)
    # Where a limit is broken, an exchange that adds loss may be the way back.
    is_sound = flow.tally[OPERATIONS] <= grid.most_operations
    for end in range(2):
        arm = flow.arm[grid.ends[tie, end]]
        is_sound &= arm == NONE or flow.cost[arm] < grid.penalty
    next_tried = 0
    for rank in range(len(buses)):
        at = np.argmin(estimates)
        if not estimates[at] < (0 if is_sound or rank > 1 else np.inf):
            break
        estimates[at] = np.inf
        if rank == next_tried:
            next_tried = rank + 1 + rank // 3
            if exchange(grid, flow, trial, tie, flow.above[buses[at]]) < -1e-11 * grid.penalty:
                return flow.above[buses[at]]
    return NONE


@compiled
def wake_neighbours(grid: Grid, flow: Flow, tie: int, waiting: np.ndarray) -> None:
    """Mark the open branches that end on the arms that this one joins."""
    one, other = flow.arm[grid.ends[tie, 0]], flow.arm[grid.ends[tie, 1]]
    for branch in range(len(waiting)):
        if not flow.closed[branch]:
            for end in range(2):
                arm = flow.arm[grid.ends[branch, end]]
                waiting[branch] |= arm in (one, other)
