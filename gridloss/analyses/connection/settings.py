"""The `[connection]` section."""

from typing import Any, Literal, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from gridloss.analyses.fr.settings import Applicant, Output
from gridloss.settings.base import BadValue, NotNegative, Positive, Section

Block = Literal["B1", "B2", "B3", "B4", "B5", "B6"]
Machine = Literal["inverter", "synchronous", "induction", "doubly_fed"]
# The applicant's name in the tables, where it has no `id`.
UNNAMED = "applicant"
# Keys that go together: where the section has none of a group, it takes the whole group from [fr.applicant].
PLACE_KEYS = ("feeder", "node", "x", "y", "longitude")
OUTPUT_KEYS = ("series", "typical_year", "like", "shape", "plant_factor")


class Substation(Section):
    """The primary transformer. `feeders` are the study's that it supplies, and the `other_` keys stand for the rest."""

    mva: Positive
    feeders: tuple[str, ...] = ()
    other_min_day_kw: NotNegative = 0
    other_min_night_kw: NotNegative = 0
    other_solar_kw: NotNegative = 0
    other_non_solar_kw: NotNegative = 0

    @field_validator("feeders", mode="before")
    @classmethod
    def _names_as_text(cls, value: Any) -> Any:
        return [str(name) for name in (value if isinstance(value, list | tuple) else [value])]


class ConnectionSettings(Output):
    """A plant that asks to connect. Without a place, the study gives the fault levels and the hosting map."""

    id: str | None = None
    kw: Positive | None = None
    installed_kw: Positive | None = None
    installed_kva: Positive | None = None
    technology: str | None = None
    machine: Machine | None = None
    storage: bool = False
    blocks: tuple[Block, ...] = ()

    feeder: str | None = None
    node: str | None = None
    x: float | None = None
    y: float | None = None
    latitude: float | None = Field(None, ge=-90, le=90)
    longitude: float | None = Field(None, ge=-180, le=180)

    density: Literal["high", "medium", "low", "very_low"] | None = None
    region: Literal["north", "centre_south"] | None = None
    head_v_pu: float | None = Field(None, ge=0.8, le=1.2)
    extremely_inverse: bool | None = None
    substation: Substation | None = None
    hosting: bool = True

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        """The place is written as in [fr.applicant]."""
        place = {key: getattr(self, key) for key in (*PLACE_KEYS, "latitude")}
        try:
            Applicant(kw=1, shape="flat", siting=True, **place)
        except ValidationError as refusal:
            raise refusal.errors()[0]["ctx"]["error"] from None
        return self

    @model_validator(mode="after")
    def _blocks_are_contiguous(self) -> Self:
        numbers = {int(block[1]) for block in self.blocks}
        ends = [number for number in numbers if number % 6 + 1 not in numbers]
        if len(ends) > 1:
            raise BadValue(
                '`blocks` must follow one another, such as ["B5", "B6", "B1"] (NTCO, article 3-29)',
                '`blocks` deben ser contiguos, como ["B5", "B6", "B1"] (NTCO, artículo 3-29)',
            )
        return self


SETTINGS = ConnectionSettings
