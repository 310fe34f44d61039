"""The generators that a study counts, and the periods of the day in which it studies them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.analyses.connection.method import norm
from gridloss.analyses.fr.method.plants import kvar_per_kw

_DAY_BLOCKS, _TWILIGHT_BLOCKS = ("B3", "B4", "B5"), ("B2", "B6")


@dataclass(frozen=True)
class Generator:
    """A plant that is connected, expected or asked for. `kw` is what it may inject.

    `row` and `bus` are positions in the net's tables. `output` is its power in each hour, over `kw`. One that is
    `netted` is a connected customer's own, which the demand already allows for.
    """

    name: str
    row: int
    bus: int
    kw: float
    installed_kw: float
    output: np.ndarray
    installed_kva: float = 0.0
    power_factor: float = 1.0
    technology: str = ""
    machine: str = "inverter"
    stage: str = "operating"
    is_solar: bool = False
    storage: bool = False
    blocks: tuple[str, ...] = ()
    netted: bool = False

    @property
    def installed_mva(self) -> float:
        """Its machines' rating where that is given, and no less than its power factor needs."""
        return max(self.installed_kva, self.installed_kw / abs(self.power_factor)) / 1000

    @property
    def fault_mva(self) -> float:
        """n·S, of article 3-22."""
        return norm.FAULT_CURRENT[self.machine] * self.installed_mva

    @property
    def kvar_per_kw(self) -> float:
        return kvar_per_kw(self.power_factor)

    @property
    def runs_at_night(self) -> bool:
        return self.storage or not self.is_solar


class Period(NamedTuple):
    """A part of the day: `day`, `night` or a block. `hours` marks it among the study's."""

    name: str
    hours: np.ndarray
    blocks: tuple[str, ...]

    @property
    def is_day(self) -> bool:
        return self.blocks[0] in _DAY_BLOCKS

    @property
    def is_dark(self) -> bool:
        return "B1" in self.blocks

    def share_of(self, plant: Generator) -> float:
        """The most that a plant injects in it, over its authorised power: articles 3-27 and 3-29.

        In B2 and B6, a solar plant with no storage counts at 1.2 times its peak in that block.
        """
        if plant.blocks:
            return float(any(block in plant.blocks for block in self.blocks))
        if plant.runs_at_night or self.is_day:
            return 1.0
        if self.is_dark:
            return 0.0
        return min(norm.BLOCK_PEAK * float(np.nanmax(plant.output[self.hours], initial=0)), 1.0)


def day_and_night(clock: pd.DatetimeIndex, region: str) -> tuple[Period, Period]:
    """An hour is a sun hour if it starts within them."""
    sunrise, sunset = norm.SUN_HOURS[region]
    sun = np.asarray((clock.hour >= sunrise) & (clock.hour < sunset))
    return Period("day", sun, _DAY_BLOCKS), Period("night", ~sun, ("B1", *_TWILIGHT_BLOCKS))


def block_hours(clock: pd.DatetimeIndex, blocks: Sequence[str]) -> np.ndarray:
    return np.isin(clock.hour // 4, [norm.BLOCKS.index(block) for block in blocks])


def periods_of(applicant: Generator, others: Sequence[Generator], clock: pd.DatetimeIndex, region: str) -> list[Period]:
    """Those in which the applicant injects: article 3-27. Storage on the feeder adds the blocks of dawn and dusk."""
    blocks = applicant.blocks
    if not blocks and any(plant.storage for plant in (applicant, *others)):
        blocks = _TWILIGHT_BLOCKS
    periods = [Period(block, block_hours(clock, [block]), (block,)) for block in blocks]
    if not applicant.blocks:
        periods = [*day_and_night(clock, region), *periods]
    return [period for period in periods if period.share_of(applicant) > 0]
