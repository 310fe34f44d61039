"""The arrays that the kernel reads and writes. All quantities are in volts, amperes, ohms and watts."""

from typing import NamedTuple

import numpy as np

from gridloss.flow.kernel.lanes import rows

# Every series element is V = A·V_upstream − Z·I and I_upstream = Aᵀ·I. The kinds are shortcuts for it.
PLAIN = 0  # A = 1, and Z has one self and one mutual value
COUPLED = 1  # A = 1, any Z
WINDINGS = 2  # any real A, any Z
REGULATOR = 3  # A follows the steps of the hour


# Voltages live in a stack, three rows a level. Level 0 is the ground and level 1 the source. A node that is read after
# the sweep has a level of its own.
GROUND, SOURCE = 0, 3

# So many terms give a load's law within 1e-9, while v² is that near to 1.
SERIES_TERMS, SERIES_REACH = 9, 0.15


def _record(**fields: type | tuple[type, int]) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


_I = np.int32
# A bus with the branch that feeds it. Each `*_end` closes a run that starts where the previous segment's ended.
SEGMENT = _record(
    own=complex,  # self less mutual impedance
    mutual=complex,
    rating=float,  # 1 / (rated amperes)², or 1 / (rated VA)² for a transformer
    kind=_I,
    matrix=_I,  # row of `impedance` and `ratio`
    upstream=_I,  # first stack row of the parent's voltages
    first_wire=_I,
    wire_end=_I,
    port_end=_I,
    return_end=_I,
    part_end=_I,
    first_unit=_I,
    unit_end=_I,
    category=_I,  # -1 for a source's impedance, whose loss is not the feeder's
    hidden=_I,  # it ends inside an element, not at a bus
    by_power=_I,  # loading is measured in VA
    between=_I,  # voltage is measured between phases
)
# One conductor of a segment.
WIRE = _record(
    drop=complex,  # its voltage drop for each VA more of scaled load
    charging=float,
    per_unit=float,  # 1 / (nominal volts)²
    upstream=_I,
    voltage=_I,
    current=_I,
    term_end=_I,
)
# A load between two conductors or with a `law`, or an admittance. Each of the last three is -1 if it has none.
PORT = _record(
    admittance=complex,
    voltage=_I,
    other_voltage=_I,
    current=_I,
    other_current=_I,
    first_term=_I,
    term_end=_I,
    law=_I,
    switch=_I,  # the shape that turns it on
    state=_I,  # the row of `steps` that turns it on; with a law, the HOLDER whose vars it gives
)
# How power follows the voltage v, in per unit of the rated one. Complex numbers hold P's value and Q's.
LAW = _record(
    impedance=complex,  # the share that goes with v²
    current=complex,  # with v
    power=complex,  # with v to the `exponent`
    exponent=complex,
    slope=complex,  # of the current, from `v_low` to `v_min`
    steady=complex,  # VA that it draws besides its terms
    reactive_share=float,  # of its HOLDER's vars
    per_unit=float,  # 1 / rated volts
    v_low=float,
    v_min=float,
    v_max=float,
    series=(complex, SERIES_TERMS),  # the whole law in powers of v² − 1,
    series_from=float,  # which holds where v² − 1 is between these
    series_to=float,
    generates=_I,
)
# A conductor at which a source gives power. `v_share` weighs its volts in the head's voltage, in per unit.
HEAD = _record(v_share=float, voltage=_I, current=_I)
# Adds a finished subtree's current to its parent's: `share` of it, times the steps of `unit` if that is not -1.
RETURN = _record(share=float, source=_I, target=_I, unit=_I)
# One regulator of a bank: each step in its `row` moves a conductor by `step` of its voltage to `other`. One with a
# `set_v` senses that voltage at its output, and takes the nearest step within the sweep. A CONTROL moves the others.
UNIT = _record(
    set_v=float,
    step=float,
    row=_I,
    upstream=_I,
    other_upstream=_I,
    voltage=_I,
    other_voltage=_I,
    neutral_in_reverse=_I,
)

TAP, BY_CURRENT, BY_KVAR = range(3)
# What moves a `row` of the steps: a tap, or a capacitor's 0 or 1. Voltage limits prevail over `on` and `off`.
CONTROL = _record(
    compensation=complex,
    **dict.fromkeys(("set_v", "band_v", "step_v", "lowest", "highest"), float),
    **dict.fromkeys(("on", "off", "v_min", "v_max"), float),
    delay_s=float,
    down_delay_s=float,
    by=_I,
    row=_I,
    first_sensor=_I,
    sensor_end=_I,
    neutral_in_reverse=_I,
)
# A voltage and a current, and their shares in what a control senses.
SENSOR = _record(volts_share=float, amperes_share=float, power_share=float, voltage=_I, other_voltage=_I, current=_I)
# A generator that holds its voltage. Its sensors' shares give that in per unit.
HOLDER = _record(set_pu=float, least_var=float, most_var=float, first_sensor=_I, sensor_end=_I)
# A conductor at a break. The tie's gap is the sum of `weight`·V, and the row `current` holds what it draws from `wire`.
END = _record(weight=complex, voltage=_I, wire=_I, current=_I)
ENTRY = _record(value=complex, column=_I)


class Layout(NamedTuple):
    """A radial network, depth first."""

    segments: np.ndarray
    wires: np.ndarray
    ports: np.ndarray
    returns: np.ndarray
    units: np.ndarray
    laws: np.ndarray
    heads: np.ndarray
    impedance: np.ndarray
    ratio: np.ndarray
    source: np.ndarray  # the head's voltages at 1 pu
    levels: int
    copies: float  # 3 where one conductor stands for a balanced three


class Parts(NamedTuple):
    """Elements in parallel. With its segment's I, each carries `share`·I and loses Iᴴ·`resistance`·I."""

    share: np.ndarray
    resistance: np.ndarray
    rating: np.ndarray


class Ties(NamedTuple):
    """The breaks of the loops. `path` and `returns` are those between them and the source.

    `admittance` takes the gaps to the currents that close them, and `closable` to the part of them that must close, in
    per unit. They are sparse, and like `ends` have a run for each tie.
    """

    path: np.ndarray
    returns: np.ndarray
    ends: np.ndarray
    end_starts: np.ndarray
    admittance: np.ndarray
    admittance_starts: np.ndarray
    closable: np.ndarray
    closable_starts: np.ndarray


class Controls(NamedTuple):
    """`start` has each row's step before any control acts. `rise` is the holders' per unit for each var of each."""

    controls: np.ndarray
    sensors: np.ndarray
    start: np.ndarray
    holders: np.ndarray
    rise: np.ndarray


class Loads(NamedTuple):
    """Term t draws `weights[month, t]` times shape `shape[t]`. The first terms are the wires', the rest the ports'."""

    shape: np.ndarray
    weights: np.ndarray
    shapes: np.ndarray
    scaled: np.ndarray


class Work(NamedTuple):
    """One thread's room for a block of hours."""

    voltages: np.ndarray
    currents: np.ndarray
    steps: np.ndarray
    last_moves: np.ndarray
    plain_shapes: np.ndarray
    shapes: np.ndarray  # times the factor for P in the real part, and for Q in the imaginary
    given: np.ndarray
    found: np.ndarray
    earlier: np.ndarray  # the change of the head's power that is EXPECTED, then each HEAD's power in the last sweep
    surplus: np.ndarray  # what loads, and then generators, draw over their stated power
    inside: np.ndarray  # by port: 1 where an exponential load is within its limits
    added: np.ndarray  # by wire: the current that closing the loops adds
    gaps: np.ndarray
    control: np.ndarray
    pending: np.ndarray
    turns: np.ndarray
    reactive: np.ndarray  # each holder's vars, and room to find the next


EXPECTED = 0
# The rows of `control`: whether the flow is at rest, and the last sweep after which a control acted.
AT_REST, ACTED = range(2)


# The rows of `given`. MATCH_* are 1 or 0; FOLLOW is the Q factor's change for each unit of the P factor's.
(
    HEAD_P,
    HEAD_Q,
    MATCH_P,
    MATCH_Q,
    FOLLOW,
    HEAD_V,
    MATCH_V,
    START_P,
    START_Q,
    SCALED_P,
    SCALED_Q,
    FIXED_P,
    FIXED_Q,
    GROSS,
    WEIGHT,
) = range(GIVEN_ROWS := 15)
# The rows of `found`. Losses follow from LOSSES on, one row for each category.
FOUND_P, FOUND_Q, FACTOR_P, FACTOR_Q, SETTLED, SWEEPS, V_LOW, V_HIGH, LOADING, SIZE = range(10)
# What is drawn and generated beyond the demand's terms.
MORE_LOAD_P, MORE_LOAD_Q, MORE_GENERATION, LOSSES = range(10, 14)
CATEGORIES = ("mv_lines", "regulators", "transformers_no_load", "transformers_load", "lv_lines", "service_drops")
MV_LINES, REGULATORS, NO_LOAD, TRANSFORMER_LOAD, LV_LINES, DROPS = range(len(CATEGORIES))
FOUND_ROWS = LOSSES + len(CATEGORIES)
# The columns of the figures for each segment, and then each part. The last three are squares.
SERIES_WH, CORE_WH, MOST_LOADING, LEAST_V, MOST_V = range(5)


def new_work(layout: Layout, ties: Ties, controls: Controls, levels: int, shapes: int) -> Work:
    steps = len(controls.start)
    return Work(
        voltages=rows(3 * levels, 2),
        # After the wires, one current stays zero for the branches that carry nothing. The ties' ends follow it.
        currents=rows(len(layout.wires) + 1 + len(ties.ends), 2),
        steps=rows(steps),
        last_moves=rows(steps),
        plain_shapes=rows(shapes),
        shapes=rows(shapes, 2),
        given=rows(GIVEN_ROWS),
        found=rows(FOUND_ROWS),
        earlier=rows(1 + len(layout.heads), 2),
        surplus=rows(2, 2),
        inside=rows(len(layout.ports) if len(layout.laws) else 0),
        added=rows(len(layout.wires) if len(ties.ends) else 0, 2),
        gaps=rows(len(ties.end_starts), 2),
        control=rows(2),
        pending=rows(steps),
        turns=rows(steps),
        reactive=rows(3 * len(controls.holders)),
    )
