"""The current that loads and generators draw at the voltage that they are given."""

from typing import Any

import numpy as np

from gridloss.flow.kernel.lanes import (
    conj,
    exceeds,
    highest,
    imag,
    inlined,
    lanes,
    larger,
    norm,
    phasor,
    phasors,
    real,
    smaller,
    spread,
    sqrt,
    store,
)
from gridloss.flow.kernel.records import SERIES_TERMS, Work

# An exponential load jumps at its voltage limits, so one that stands on a limit could cross it for ever. After this
# many sweeps it keeps its side.
CROSSING_SWEEPS = 20


@inlined
def stated_power(first: int, end: int, shape: np.ndarray, weights: np.ndarray, shapes: np.ndarray) -> Any:
    """The sum of those terms."""
    p = q = spread(0.0)
    for term in range(first, end):
        level = phasors(shapes, shape[term])
        p += weights[term].real * real(level)
        q += weights[term].imag * imag(level)
    return phasor(p, q)


@inlined
def current_of(power: Any, voltage: Any) -> Any:
    return conj(power) * voltage * (1.0 / norm(voltage))


@inlined
def _logarithm(x: Any) -> Any:
    """2·artanh((x − 1)/(x + 1)) as a series: within 1e-10 from 0.5 to 2."""
    ratio = (x - 1.0) / (x + 1.0)
    series = spread(0.0)
    for odd in range(19, 0, -2):
        series = series * (ratio * ratio) + 2.0 / odd
    return ratio * series


@inlined
def _exponential(x: Any) -> Any:
    """The series of x/16, squared four times: within 1e-9 from −4 to 4."""
    series = spread(1.0)
    for order in range(8, 0, -1):
        series = series * (x * (1.0 / (16 * order))) + 1.0
    for _ in range(4):
        series *= series
    return series


@inlined
def _factor_at(law: Any, v: Any, work: Work, port: int, age: int) -> Any:
    """At any voltage `v`, in per unit."""
    is_low, limited = exceeds(law.v_min, v), smaller(v, law.v_max)
    factor = (law.impedance * limited + law.current) * limited + law.power
    over = larger(v * (1.0 / law.v_max), 1.0)
    factor *= over * over
    low_current = smaller(v, law.v_low) * (1 + 1j) + larger(v - law.v_low, 0.0) * law.slope
    factor += is_low * (low_current * v - factor)
    if law.exponent != 0:
        is_inside = 1.0 - is_low - exceeds(v, law.v_max)
        if age > CROSSING_SWEEPS:
            is_inside = lanes(work.inside, port)
        elif age == CROSSING_SWEEPS:
            store(work.inside, port, is_inside)
        logarithm = _logarithm(v) * is_inside
        of_p, of_q = _exponential(law.exponent.real * logarithm), _exponential(law.exponent.imag * logarithm)
        factor = phasor(real(factor) * of_p, imag(factor) * of_q)
    return factor


@inlined
def drawn_power(law: Any, stated: Any, voltage: Any, work: Work, port: int, age: int) -> Any:
    """What is drawn of the `stated` power, by `law`. `age` counts the sweeps since a control last acted."""
    square = norm(voltage) * (law.per_unit * law.per_unit)
    excess = square - 1.0
    # P's factor is the real part, and Q's the imaginary.
    if age < CROSSING_SWEEPS and highest(larger(law.series_from - excess, excess - law.series_to)) < 0:
        # The usual case needs no root, logarithm or limit.
        factor = phasor(0.0, 0.0)
        for order in range(SERIES_TERMS - 1, -1, -1):
            factor = factor * excess + law.series[order]
    else:
        factor = _factor_at(law, sqrt(square), work, port, age)

    whole = stated + law.steady
    drawn = phasor(real(whole) * real(factor), imag(whole) * imag(factor))
    store(work.surplus, law.generates, phasors(work.surplus, law.generates) + (drawn - stated))
    return drawn
