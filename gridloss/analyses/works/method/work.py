"""A work, and the terms on which works are judged."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from gridloss.analyses.works.settings import WorkKind, WorksSettings
from gridloss.demand.feeder import Feeder
from gridloss.settings.network import Edit
from gridloss.text import Text

YEAR_HOURS, LEAP_YEAR_HOURS = 8760, 8784


class Saving(NamedTuple):
    """Of technical loss: over the period, and in the hour in which the studied feeders together draw most."""

    kwh: float
    kw: float


class Site(NamedTuple):
    """An element on which a crew works, by its layer and its id in the net. A bare node has the layer "nodes"."""

    layer: str
    id: str


@dataclass(frozen=True, eq=False)
class Work:
    """What a kind proposes. It is done whole or not at all, so it may be several operations.

    - `feeders` names all whose flow it changes. It is listed under the first.
    - `edits` make it, after those of the works before it. `change` does the same to its one feeder, in less time than
      building the network again; without it, the network is built again.
    - `estimate` need not be exact: the period's flow gives the figure that is shown.
    - `cost` is read only if the study has prices. `quantity` is what is paid for: operations, kvar, moves, km or units.
    - Works of one kind that share a site are alternatives to one another.
    - `assumes` has the keys of `results.ASSUMPTIONS` on which its saving rests.
    """

    kind: WorkKind
    feeders: tuple[str, ...]
    element: str
    action: Text
    sites: tuple[Site, ...]
    edits: tuple[Edit, ...]
    estimate: Saving
    cost: float
    quantity: float
    change: Callable[[Feeder], Feeder] | None = None
    assumes: tuple[str, ...] = ()

    @property
    def key(self) -> tuple[str, str, str]:
        """The same for the same work, whenever it is proposed."""
        return self.kind, self.element, self.action.en


@dataclass(frozen=True)
class Terms:
    """`layers` are those that the net was built from. `hours` is the period's length, and `peak` its hour of most load.

    `budget` is what is left to spend.
    """

    settings: WorksSettings
    layers: Mapping[str, pd.DataFrame]
    hours: int
    peak: int
    budget: float = math.inf

    @property
    def periods_in_year(self) -> float:
        return 1.0 if YEAR_HOURS <= self.hours <= LEAP_YEAR_HOURS else YEAR_HOURS / self.hours

    def yearly_benefit(self, saving: Saving) -> float:
        prices = self.settings.prices
        if prices is None:
            return math.nan
        return saving.kwh * self.periods_in_year * prices.energy_per_kwh + saving.kw * prices.peak_per_kw_year

    def worth(self, saving: Saving) -> float:
        """The present value of a saving or, without prices, its kWh. It is linear, and also takes arrays."""
        prices = self.settings.prices
        if prices is None:
            return saving.kwh
        return self.yearly_benefit(saving) * annuity_factor(prices.rate_pct / 100, prices.life_years)

    def net_worth(self, saving: Saving, cost: float) -> float:
        """What works are chosen by: the net present value or, without prices, the kWh saved."""
        return self.worth(saving) - (cost if self.settings.prices else 0)


def annuity_factor(rate: float, years: float) -> float:
    """The present value of 1 received at the end of each of `years` years: (1 − (1 + r)⁻ⁿ) / r, and n at r = 0."""
    return (1 - (1 + rate) ** -years) / rate if rate else years
