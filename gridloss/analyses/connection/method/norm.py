"""The figures that the norm fixes."""

from typing import NamedTuple

PMGD_KW = 9000.0  # article 1-13
EXPEDITED_KW = 1500.0  # 3-16
# A customer's own generator, under Chile's law of net billing.
CUSTOMER_GENERATOR_KW = 300.0

# 3-19. A negative factor absorbs reactive power.
MOST_ABSORBING, MOST_DELIVERING = -0.96, 0.95
FAULT_LEVEL_RATIO = 20
# 3-21: a machine's starting current, in times its rated one.
STARTING_CURRENT = {"induction": 6, "doubly_fed": 4}
# 3-22: its fault current.
FAULT_CURRENT = {"inverter": 1, "induction": 6, "doubly_fed": 6, "synchronous": 8}
CONTRIBUTION = 0.1
BREAKING_PCT = 85.0  # 3-22 and 3-32

UNKNOWN_MINIMUM = 0.3  # 3-18: the least demand over the greatest, where it is not measured
PERCENTILES = {"minimum": 0.02, "maximum": 0.98}  # 3-28
RECORD_YEARS = 2  # 3-28
STEP_PCT = 6.0  # 9-2
LOADING_PCT = 100.0  # 3-30
LOSSES_PCT = 10.0  # 3-26
BLOCK_PEAK = 1.2  # 3-29

# 3-18, table 2. The north is Arica y Parinacota, Tarapacá and Antofagasta, which ends near this latitude.
SUN_HOURS = {"north": (7.0, 20.5), "centre_south": (6.5, 21.5)}
NORTH_FROM_LATITUDE = -26.0
# 1-11, table 1: four hours each, from midnight.
BLOCKS = ("B1", "B2", "B3", "B4", "B5", "B6")


class Bound(NamedTuple):
    """A limit that rests on a fact which the study may lack. Between the two, a test cannot be decided."""

    strict: float
    lenient: float


def voltage_band_pct(density: str | None) -> Bound:
    """How far an MV voltage may stand from nominal: article 3-19, table 3."""
    return {None: Bound(6, 8), "high": Bound(6, 6), "medium": Bound(6, 6)}.get(density, Bound(8, 8))


def fault_rise_pct(extremely_inverse: bool | None) -> Bound:
    """How much the generators may raise a fault level: article 3-23."""
    return {None: Bound(5, 10), True: Bound(5, 5), False: Bound(10, 10)}[extremely_inverse]
