"""The `[fr]` section."""

from datetime import date
from typing import Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from gridloss.settings.base import BadValue, NotNegative, Positive, Section, Share
from gridloss.settings.network import Depth
from gridloss.settings.source import Source

DemandDefinition = Literal["head_plus_generation", "flow_without_pmgd"]
DEMAND_DEFINITIONS = get_args(DemandDefinition)
# What `rules = "2026"` makes of the keys that the study leaves out: NTCO 2026, articles 4-6, 4-3 and 4-7.
DEFAULTS_2026 = {"limits": "all_hours", "generation_max": "authorised", "created": "technology"}


class _Named(Section):
    @field_validator("id", "feeder", "node", "like", "replaces", mode="before", check_fields=False)
    @classmethod
    def _name_as_text(cls, value: Any) -> Any:
        return str(value) if type(value) is int else value


class Output(_Named):
    """What a plant with no records would inject: a series, the shape of the plant it is `like`, or a stated shape."""

    series: Source | None = None
    typical_year: bool = False
    like: str | None = None
    shape: Literal["solar", "flat"] | None = None
    plant_factor: Share | None = None
    power_factor: float | None = Field(None, ge=-1, le=1)

    @property
    def has_output(self) -> bool:
        return any(way is not None for way in (self.series, self.like, self.shape))

    @model_validator(mode="after")
    def _one_output(self) -> Self:
        if sum(way is not None for way in (self.series, self.like, self.shape)) > 1:
            raise BadValue(
                "give only one of `series`, `like` and `shape`", "indique solo una de `series`, `like` y `shape`"
            )
        if self.typical_year and self.series is None:
            raise BadValue("`typical_year` goes with `series`", "`typical_year` va con `series`")
        if self.plant_factor is not None and self.shape is None:
            raise BadValue(
                '`plant_factor` goes with shape = "solar" or "flat"', '`plant_factor` va con shape = "solar" o "flat"'
            )
        if self.power_factor is not None and abs(self.power_factor) < 0.5:
            raise BadValue(
                "`power_factor` must be 0.5 to 1, or -0.5 to -1 for a plant that absorbs reactive power",
                "`power_factor` debe ir de 0.5 a 1, o de -0.5 a -1 si la central absorbe reactivos",
            )
        return self


class PlantSettings(Output):
    """What the norm asks about one plant, beyond its row in the generators layer."""

    feeder: str | None = None
    projected: bool = False
    mobile: bool = False
    conventional: bool | None = None
    last_year_plant_factor: float | None = Field(None, ge=0, le=1)
    congestion_kw: Positive | None = None
    loss_agreement: bool = False
    loss_agreement_from: date | None = None
    loss_agreement_to: date | None = None
    capacity_kw: NotNegative | None = None

    @property
    def has_agreement(self) -> bool:
        return bool(self.loss_agreement or self.loss_agreement_from or self.loss_agreement_to)

    @model_validator(mode="after")
    def _agreement_has_days(self) -> Self:
        if (self.loss_agreement_from or date.min) > (self.loss_agreement_to or date.max):
            raise BadValue(
                "`loss_agreement_to` is before `loss_agreement_from`",
                "`loss_agreement_to` es anterior a `loss_agreement_from`",
            )
        if self.has_agreement and not self.loss_agreement and "loss_agreement" in self.model_fields_set:
            raise BadValue(
                "loss_agreement = false goes with no dates: remove one or the others",
                "loss_agreement = false no lleva fechas: quite lo uno o lo otro",
            )
        return self

    @model_validator(mode="after")
    def _output_is_projected(self) -> Self:
        if self.has_output and not self.projected:
            raise BadValue(
                "`series`, `like` and `shape` are for a plant not yet running: add projected = true",
                "`series`, `like` y `shape` son para una central que aún no opera: agregue projected = true",
            )
        return self


class Applicant(Output):
    """A plant that asks to connect. Without a place, it gets only the siting map."""

    id: str = "applicant"
    kw: Positive
    technology: str | None = None
    feeder: str | None = None
    node: str | None = None
    x: float | None = None
    y: float | None = None
    latitude: float | None = Field(None, ge=-90, le=90)
    longitude: float | None = Field(None, ge=-180, le=180)
    max_v_pu: float = Field(1.06, gt=1, le=1.5)
    min_v_pu: float | None = Field(None, ge=0.5, lt=1)
    siting: bool = False
    sizes_kw: tuple[Positive, ...] | None = None

    @property
    def lowest_v_pu(self) -> float:
        """The norm's bands are as wide below the nominal voltage as above it."""
        return self.min_v_pu or round(2 - self.max_v_pu, 6)

    @property
    def has_place(self) -> bool:
        return self.node is not None or self.x is not None or (self.latitude is not None and self.longitude is not None)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.has_output:
            raise BadValue(
                'say what it injects: shape = "solar" or "flat", like = "a plant" or series = "a file"',
                'indique qué inyecta: shape = "solar" o "flat", like = "una central" o series = "un archivo"',
            )
        if (self.x is None) != (self.y is None) or (self.longitude is not None and self.latitude is None):
            raise BadValue(
                "give both `x` and `y`, or both `latitude` and `longitude`",
                "indique `x` e `y`, o `latitude` y `longitude`",
            )
        if sum(way is not None for way in (self.node, self.x, self.longitude)) > 1:
            raise BadValue(
                "give its place once: `node`, or `x` and `y`, or `latitude` and `longitude`",
                "indique su ubicación una sola vez: `node`, o `x` e `y`, o `latitude` y `longitude`",
            )
        if not self.has_place and (not self.siting or self.sizes_kw):
            raise BadValue(
                "give its place: `node`, or `x` and `y`, or `latitude` and `longitude`",
                "indique su ubicación: `node`, o `x` e `y`, o `latitude` y `longitude`",
            )
        return self


class MatrixSource(Source, _Named):
    """A matrix calculated earlier or by someone else. The keys stand for what its file does not say."""

    feeder: str | None = None
    generation_kw: tuple[NotNegative, Positive] | None = None
    demand_kw: tuple[float, float] | None = None
    demand: DemandDefinition | None = None
    plants: tuple[str, ...] | None = None
    valid_from: date | None = None
    valid_to: date | None = None
    event: date | None = None

    @model_validator(mode="after")
    def _one_start(self) -> Self:
        if self.valid_from and self.event:
            raise BadValue("give either `valid_from` or `event`", "indique `valid_from` o `event`, no ambos")
        return self

    @field_validator("generation_kw", "demand_kw")
    @classmethod
    def _least_first(cls, limits: tuple[float, float] | None) -> tuple[float, float] | None:
        if limits and limits[0] >= limits[1]:
            raise BadValue(
                "write the least and then the greatest, such as [141, 5797]",
                "escriba el mínimo y luego el máximo, como [141, 5797]",
            )
        return limits

    @model_validator(mode="after")
    def _one_file(self) -> Self:
        if len(self.path) != 1:
            raise BadValue(
                "give one `path`; for several files, write [[fr.published]] once for each",
                "indique un solo `path`; para varios archivos, escriba [[fr.published]] una vez por cada uno",
            )
        return self


class Apply(Section):
    """Refers injections by a matrix. `head` and `generation` default to the study's measurements."""

    matrix: Literal["published", "calculated"] | None = None
    head: Source | None = None
    generation: Source | None = None
    peak_hours: Source | None = None
    prices: Source | None = None
    price_per_mwh: float | None = None
    price_per_kw: NotNegative | None = None
    currency: str = ""

    @model_validator(mode="after")
    def _one_price(self) -> Self:
        if self.prices is not None and self.price_per_mwh is not None:
            raise BadValue("give either `prices` or `price_per_mwh`", "indique `prices` o `price_per_mwh`, no ambos")
        return self


class Event(_Named):
    """What calls for an update of the matrix. With no `feeder`, it is of every feeder that has one."""

    date: date
    kind: Literal["topology", "joined", "left", "demand"]
    feeder: str | None = None


class Downstream(_Named):
    """Where another company's feeder hangs, and the load that stands for it there."""

    node: str
    feeder: str | None = None
    replaces: str | None = None


class FrSettings(Section):
    rules: Literal["2019", "2026"] = "2019"
    depth: Depth = "mv"
    min_v_pu: float = Field(0.9, ge=0, le=1.2)
    demand: DemandDefinition = "head_plus_generation"
    limits: Literal["generating_hours", "all_hours"] = "generating_hours"
    generation_max: Literal["records", "authorised"] = "records"
    created: Literal["capacity", "technology"] = "capacity"
    regulators: Literal["free", "held"] = "free"
    min_plant_factor: float = Field(0.05, ge=0, le=1)
    min_days: NotNegative = 60
    fallback: Literal["demand", "generation", "both", "none"] | None = None
    design_kw: Positive | dict[str, Positive] | None = None
    design_a: Positive | dict[str, Positive] | None = None
    calculate: bool = True

    plants: dict[str, PlantSettings] = {}
    applicant: Applicant | None = None
    published: tuple[MatrixSource, ...] = ()
    apply: Apply | None = None
    events: tuple[Event, ...] = ()
    downstream: dict[str, Downstream] = {}

    @field_validator("rules", mode="before")
    @classmethod
    def _year_as_text(cls, value: Any) -> Any:
        return str(value) if type(value) is int else value

    @field_validator("published", "events", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple) else [value]

    @model_validator(mode="after")
    def _defaults_of_the_rules(self) -> Self:
        if self.rules == "2026":
            unstated = {key: value for key, value in DEFAULTS_2026.items() if key not in self.model_fields_set}
            # The model is frozen, and a validator may not hand back a copy.
            self.__dict__.update(unstated)
        return self

    @model_validator(mode="after")
    def _has_a_design_capacity(self) -> Self:
        if self.fallback in ("demand", "both") and not (self.design_kw or self.design_a):
            raise BadValue(
                "this `fallback` needs the feeder's design capacity: add `design_a` or `design_kw`",
                "este `fallback` necesita la capacidad de diseño del alimentador: agregue `design_a` o `design_kw`",
            )
        return self

    @model_validator(mode="after")
    def _has_a_matrix(self) -> Self:
        wanted = self.apply and self.apply.matrix
        if not self.calculate and (self.applicant or wanted == "calculated" or not (self.published and self.apply)):
            raise BadValue(
                "calculate = false only applies a matrix: it needs [fr.published] and [fr.apply]",
                "calculate = false solo aplica una matriz: necesita [fr.published] y [fr.apply]",
            )
        if wanted == "published" and not self.published:
            raise BadValue('matrix = "published" needs [fr.published]', 'matrix = "published" necesita [fr.published]')
        return self

    @model_validator(mode="after")
    def _applicant_described_once(self) -> Self:
        agreement = {"loss_agreement", "loss_agreement_from", "loss_agreement_to"}
        if self.applicant and self.plant(self.applicant.id).model_fields_set - agreement:
            raise BadValue(
                "[fr.plants] gives the applicant only `loss_agreement`: write the rest in [fr.applicant]",
                "[fr.plants] solo da `loss_agreement` al solicitante: escriba lo demás en [fr.applicant]",
            )
        return self

    @property
    def applies_published(self) -> bool:
        return bool(self.published and self.apply and self.apply.matrix != "calculated")

    def design_kw_of(self, feeder: str, kv: float) -> float | None:
        """As it is stated, or else √3 · V · I at the head's nominal voltage."""
        kw, amperes = (key.get(feeder) if isinstance(key, dict) else key for key in (self.design_kw, self.design_a))
        return kw or (amperes and 3**0.5 * kv * amperes)

    def plant(self, name: str) -> PlantSettings:
        return self.plants.get(name) or PlantSettings()


SETTINGS = FrSettings
