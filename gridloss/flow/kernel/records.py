"""The arrays that the kernel reads and writes. All quantities are in volts, amperes, ohms and watts."""

from typing import NamedTuple

import numpy as np

from gridloss.flow.kernel.lanes import rows

# Every series element is V = A·V_upstream − Z·I and I_upstream = Aᵀ·I. The kinds are shortcuts for it.
PLAIN = 0  # A = 1, and Z has one self and one mutual value
COUPLED = 1  # A = 1, any Z
WINDINGS = 2  # any real A, any Z
REGULATOR = 3  # A follows the steps of the hour


# Voltages live in a stack, three rows a level. Level 0 is the ground and level 1 the source.
GROUND, SOURCE = 0, 3


def _record(**fields: type) -> np.dtype:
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
    first_unit=_I,
    unit_end=_I,
    category=_I,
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
# A load between two conductors, or an admittance. `switch` is the shape that turns it on, or -1.
PORT = _record(
    admittance=complex,
    voltage=_I,
    other_voltage=_I,
    current=_I,
    other_current=_I,
    first_term=_I,
    term_end=_I,
    switch=_I,
)
# Adds a finished subtree's current to its parent's: `share` of it, times the steps of `unit` if that is not -1.
RETURN = _record(share=float, source=_I, target=_I, unit=_I)
# One regulator of a bank: it moves a conductor along its voltage to `other`, and senses that voltage at the output.
UNIT = _record(set_v=float, upstream=_I, other_upstream=_I, voltage=_I, other_voltage=_I, neutral_in_reverse=_I)


class Layout(NamedTuple):
    """A radial network, depth first."""

    segments: np.ndarray
    wires: np.ndarray
    ports: np.ndarray
    returns: np.ndarray
    units: np.ndarray
    impedance: np.ndarray
    ratio: np.ndarray
    source: np.ndarray  # the head's voltages at 1 pu
    levels: int
    copies: float  # 3 where one conductor stands for a balanced three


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
    earlier: np.ndarray  # the head's power by phase in the last sweep, then the change expected in the next


# The rows of `given`. MATCH_* are 1 or 0; FOLLOW is the Q factor's change for each unit of the P factor's.
(
    HEAD_P,
    HEAD_Q,
    MATCH_P,
    MATCH_Q,
    FOLLOW,
    HEAD_V,
    START_P,
    START_Q,
    SCALED_P,
    SCALED_Q,
    FIXED_P,
    FIXED_Q,
    GROSS,
    WEIGHT,
) = range(GIVEN_ROWS := 14)
# The rows of `found`. Losses follow from LOSSES on, one row for each category.
FOUND_P, FOUND_Q, FACTOR_P, FACTOR_Q, SETTLED, SWEEPS, V_LOW, V_HIGH, LOADING, SIZE, LOSSES = range(11)
CATEGORIES = ("mv_lines", "regulators", "transformers_no_load", "transformers_load", "lv_lines", "service_drops")
MV_LINES, REGULATORS, NO_LOAD, TRANSFORMER_LOAD, LV_LINES, DROPS = range(len(CATEGORIES))
FOUND_ROWS = LOSSES + len(CATEGORIES)
# The columns of the figures for each segment. The last three are squares.
SERIES_WH, CORE_WH, MOST_LOADING, LEAST_V, MOST_V = range(5)


def new_work(layout: Layout, levels: int, shapes: int) -> Work:
    # One more current stays zero, for the branches that carry nothing.
    return Work(
        rows(3 * levels, 2),
        rows(len(layout.wires) + 1, 2),
        rows(len(layout.units)),
        rows(len(layout.units)),
        rows(shapes),
        rows(shapes, 2),
        rows(GIVEN_ROWS),
        rows(FOUND_ROWS),
        rows(4, 2),
    )
