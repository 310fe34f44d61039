"""The `[sample]` section."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from gridloss.settings.base import Confidence, Count, Positive, Probability, Section
from gridloss.settings.source import Source


class SampleCategory(Section):
    """What `[sample.categories.NAME]` may fix. `blocks` and `outsized` are in kWh a month, or kW if by demand."""

    variable: Literal["energy", "demand"] | None = None
    blocks: Annotated[tuple[Positive, ...], Field(max_length=9)] = ()
    strata: Annotated[int, Field(ge=4, le=10)] | None = None
    outsized: Positive | None = None
    min_size: Count = 0
    hourly: bool | None = None
    self_producer: bool | None = None


class SamplePlan(Section):
    """The keys of `[sample]`, but for its file."""

    seed: int = 1
    confidence: Confidence = 0.95
    precision: Probability = 0.05
    min_fall: Probability = 0.15
    substitutes: Annotated[int, Field(ge=0, le=20)] = 1
    meters: Annotated[int, Field(ge=1)] | None = None
    months: Annotated[int, Field(ge=1, le=60)] = 8
    start: date | None = None
    code_prefix: Annotated[str, Field(pattern=r"^[A-Za-z0-9]{1,8}$")] = "XC"
    categories: dict[str, SampleCategory] = {}


class SampleSettings(SamplePlan):
    frame: Source


SETTINGS = SampleSettings
