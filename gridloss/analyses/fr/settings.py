"""The `[fr]` section."""

from typing import Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from gridloss.settings.base import BadValue, NotNegative, Positive, Section, Share
from gridloss.settings.network import Depth
from gridloss.settings.source import Source

DemandDefinition = Literal["head_plus_generation", "flow_without_pmgd"]
DEMAND_DEFINITIONS = get_args(DemandDefinition)


class _Named(Section):
    @field_validator("id", "feeder", "node", "like", mode="before", check_fields=False)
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
    loss_agreement: bool = False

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
    siting: bool = False
    sizes_kw: tuple[Positive, ...] | None = None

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
    prices: Source | None = None
    price_per_mwh: float | None = None
    currency: str = ""

    @model_validator(mode="after")
    def _one_price(self) -> Self:
        if self.prices is not None and self.price_per_mwh is not None:
            raise BadValue("give either `prices` or `price_per_mwh`", "indique `prices` o `price_per_mwh`, no ambos")
        return self


class FrSettings(Section):
    depth: Depth = "mv"
    min_v_pu: float = Field(0.9, ge=0, le=1.2)
    demand: DemandDefinition = "head_plus_generation"
    generation_max: Literal["records", "authorised"] = "records"
    created: Literal["capacity", "technology"] = "capacity"
    regulators: Literal["free", "held"] = "free"
    min_plant_factor: float = Field(0.05, ge=0, le=1)
    min_days: NotNegative = 60
    design_kw: Positive | dict[str, Positive] | None = None
    calculate: bool = True

    plants: dict[str, PlantSettings] = {}
    applicant: Applicant | None = None
    published: tuple[MatrixSource, ...] = ()
    apply: Apply | None = None

    @field_validator("published", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple) else [value]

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
        if self.applicant and self.plant(self.applicant.id).model_fields_set - {"loss_agreement"}:
            raise BadValue(
                "[fr.plants] gives the applicant only `loss_agreement`: write the rest in [fr.applicant]",
                "[fr.plants] solo da `loss_agreement` al solicitante: escriba lo demás en [fr.applicant]",
            )
        return self

    @property
    def applies_published(self) -> bool:
        return bool(self.published and self.apply and self.apply.matrix != "calculated")

    def design_kw_of(self, feeder: str) -> float | None:
        return self.design_kw.get(feeder) if isinstance(self.design_kw, dict) else self.design_kw

    def plant(self, name: str) -> PlantSettings:
        return self.plants.get(name) or PlantSettings()


SETTINGS = FrSettings
