"""A work, and the terms on which works are judged."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from gridloss.analyses.works.settings import WorkKind, WorksSettings
from gridloss.demand.feeder import Feeder
from gridloss.settings.network import Edit, Scalar
from gridloss.text import Text

YEAR_HOURS, LEAP_YEAR_HOURS = 8760, 8784
Key = tuple[str, str, str]
# In one edit, so that it fits in a cell of the workbook.
_MOST_IDS = 300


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
    def key(self) -> Key:
        """The same for the same work, whenever it is proposed."""
        return self.kind, self.element, self.action.en


@dataclass(frozen=True)
class Terms:
    """`layers` are those that the net was built from. `hours` is the period's length, and `peak` its hour of most load.

    `budget` is what is left to spend. An edit can name the `named_nodes`, and reaches the `drawn_nodes` by their x and
    y. `default_conductors` are those that the study gives to lines that name none.
    """

    settings: WorksSettings
    layers: Mapping[str, pd.DataFrame]
    hours: int
    peak: int
    budget: float = math.inf
    named_nodes: Collection[str] = ()
    drawn_nodes: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    is_model: bool = False
    default_conductors: tuple[str, ...] = ()
    kept: dict[str, Any] = field(default_factory=dict)  # by kind: what it works out once for the whole plan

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

    def edits_setting(self, layer: str, ids: Iterable[str], values: dict[str, Scalar]) -> list[Edit]:
        """The edits that give elements of the net those values. A line that was split is named as it was drawn."""
        names = pd.Series(list(ids), dtype=object)
        if "drawn_id" in self.layers[layer]:
            names = names.map(self.layers[layer].set_index("id")["drawn_id"]).fillna(names)
        listed: list[Scalar] = list(dict.fromkeys(names))
        parts = (listed[first : first + _MOST_IDS] for first in range(0, len(listed), _MOST_IDS))
        return [Edit(layer=layer, where={"id": part}, set=values) for part in parts]

    def is_worthwhile(self, saving: Saving, cost: float, least_kwh: float) -> bool:
        if self.settings.prices is None:
            return saving.kwh >= least_kwh
        return saving.kwh >= least_kwh and cost <= self.budget and self.net_worth(saving, cost) > 0


def annuity_factor(rate: float, years: float) -> float:
    """The present value of 1 received at the end of each of `years` years: (1 − (1 + r)⁻ⁿ) / r, and n at r = 0."""
    return (1 - (1 + rate) ** -years) / rate if rate else years
