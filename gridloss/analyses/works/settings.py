"""The `[works]` section."""

from typing import Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from gridloss.settings.base import BadValue, Count, NotNegative, Positive, Section

WorkKind = Literal["switching", "capacitors", "phases", "conductors", "transformers"]
KINDS: tuple[WorkKind, ...] = get_args(WorkKind)


class Prices(Section):
    """What a saving is worth. All money in the section is in one currency, of one year."""

    energy_per_kwh: NotNegative
    peak_per_kw_year: NotNegative = 0
    rate_pct: float = Field(ge=0, le=100)
    life_years: Positive
    currency: str = ""


class Limits(Section):
    """What no work may break, in any hour. Where one is already broken, it may get `tolerance_pct` worse."""

    v_min_pu: float = Field(0.90, ge=0, le=1)
    v_max_pu: float = Field(1.05, ge=1, le=2)
    lv_v_min_pu: float = Field(0.90, ge=0, le=1)
    lv_v_max_pu: float = Field(1.10, ge=1, le=2)
    loading_pct: Positive = 100
    tolerance_pct: NotNegative | None = None


class Switching(Section):
    cost_per_operation: NotNegative | None = None

    @property
    def has_costs(self) -> bool:
        return self.cost_per_operation is not None


class Capacitors(Section):
    """`max_banks` is for each feeder. A `switched` bank has a clock, which adds `cost_of_switching`."""

    sizes_kvar: tuple[Positive, ...] = Field((150, 300, 450, 600, 900, 1200, 1800), min_length=1)
    max_banks: Count = 3
    switched: bool = True
    cost_per_bank: NotNegative | None = None
    cost_per_kvar: NotNegative | None = None
    cost_of_switching: NotNegative | None = None

    @property
    def has_costs(self) -> bool:
        return self.cost_per_bank is not None or self.cost_per_kvar is not None


class Phases(Section):
    """`max_moves` is for each feeder."""

    max_moves: Count = 6
    cost_per_move: NotNegative | None = None

    @property
    def has_costs(self) -> bool:
        return self.cost_per_move is not None


class ConductorOption(Section):
    """`cost_per_km` is that of a three-phase line, installed."""

    conductor: str
    level: Literal["mv", "lv"] = "mv"
    cost_per_km: NotNegative | None = None

    @field_validator("conductor", mode="before")
    @classmethod
    def _name_as_text(cls, value: Any) -> Any:
        return str(value) if isinstance(value, int) else value


class Conductors(Section):
    """Without `options`, the network's own conductors are tried, and the catalogue's where it has no larger one.

    Without prices, a span must save `min_kwh_per_km` in a year, and its cross-section may grow `max_growth` times.
    """

    options: tuple[ConductorOption, ...] = ()
    min_kwh_per_km: NotNegative = 500
    max_growth: float = Field(2.6, gt=1)

    @property
    def has_costs(self) -> bool:
        return bool(self.options) and all(option.cost_per_km is not None for option in self.options)


class TransformerOption(Section):
    """A unit that can be bought. Losses that are left out are the catalogue's."""

    kva: Positive
    phases: Literal[1, 3] = 3
    no_load_w: NotNegative | None = None
    load_loss_w: NotNegative | None = None
    cost: NotNegative | None = None


class Transformers(Section):
    """Without `options`, the catalogue's sizes are tried. `cost_per_site` is that of changing the unit at one site."""

    options: tuple[TransformerOption, ...] = ()
    exchanges: bool = True
    cost_per_site: NotNegative | None = None

    @property
    def has_costs(self) -> bool:
        if self.options:
            return all(option.cost is not None for option in self.options)
        return self.cost_per_site is not None


class WorksSettings(Section):
    """`max_works` and `min_saving_pct` are for each feeder, the latter of its technical loss."""

    kinds: tuple[WorkKind, ...] = Field(KINDS, min_length=1)
    max_works: int = Field(12, ge=1)
    min_saving_pct: float = Field(0.1, gt=0, le=100)
    budget: NotNegative | None = None
    prices: Prices | None = None
    limits: Limits = Field(default_factory=Limits)

    switching: Switching = Field(default_factory=Switching)
    capacitors: Capacitors = Field(default_factory=Capacitors)
    phases: Phases = Field(default_factory=Phases)
    conductors: Conductors = Field(default_factory=Conductors)
    transformers: Transformers = Field(default_factory=Transformers)

    @field_validator("kinds", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @model_validator(mode="after")
    def _money_is_complete(self) -> Self:
        if self.prices is None and self.budget is not None:
            raise BadValue(
                "a `budget` needs [works.prices] and the works' costs",
                "un `budget` necesita [works.prices] y los costos de las obras",
            )
        # Kinds that were not asked for by name are left out if they have no costs, and a finding says so.
        if self.kinds_without_costs and ("kinds" in self.model_fields_set or not self.searched_kinds):
            sections = ", ".join(f"[works.{kind}]" for kind in self.kinds_without_costs)
            raise BadValue(
                f"with prices, each kind needs its costs: give them in {sections}, or leave it out of `kinds`",
                f"con precios, cada tipo necesita sus costos: indíquelos en {sections}, o quítelo de `kinds`",
            )
        return self

    @property
    def kinds_without_costs(self) -> list[WorkKind]:
        return [kind for kind in KINDS if kind in self.kinds and self.prices and not getattr(self, kind).has_costs]

    @property
    def searched_kinds(self) -> list[WorkKind]:
        return [kind for kind in KINDS if kind in self.kinds and kind not in self.kinds_without_costs]


SETTINGS = WorksSettings
