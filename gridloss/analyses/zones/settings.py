"""The `[zones]` section."""

from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from gridloss.settings.base import BadValue, NotNegative, Positive, Probability, Section, Share
from gridloss.settings.meters import MeterWatts

Method = Literal["cell", "span", "circuit"]
METHODS: tuple[Method, ...] = ("cell", "span", "circuit")


class ZonesSettings(Section):
    cell_m: float = Field(400, ge=10, le=100_000)
    rural_customers: NotNegative = 30
    rural_basis: Literal["cell", "km2"] = "cell"
    breaks: Literal["jenks"] | tuple[float, ...] = "jenks"
    classes: int = Field(3, ge=1, le=12)

    load_factor: Share | None = None
    peak: Literal["published", "load_factor"] = "published"
    voltage_v: float = Field(240, ge=90, le=1000)
    phases: Literal[1, 3] = 1
    method: Method = "circuit"
    plausible_loss_pct: float = Field(20, gt=0, le=100)
    loss_factor: Share | None = None
    loss_factor_on_meters: bool = False

    ballast_factor: float = Field(1, ge=1, le=2)
    lighting_hours_per_day: float = Field(11.5, gt=0, le=24)
    drop_classes: tuple[str, ...] = ("residential",)
    drop_ohm_km: NotNegative = 1.61
    drop_m: NotNegative | None = None
    meter_w: MeterWatts | None = None

    circuit_form: Literal["auto", "length", "moment", "branches"] = "auto"
    k: Positive | None = None
    circuit_m: Positive | None = None
    calibration_circuits: int = Field(1000, ge=0)
    confidence: Probability = 0.9
    seed: int = Field(1, ge=0)

    @field_validator("breaks", mode="before")
    @classmethod
    def _jenks_or_limits(cls, value: Any) -> Any:
        numbers = isinstance(value, list | tuple) and all(type(limit) in (int, float) for limit in value)
        rising = numbers and len(value) > 0 and all(low < high < float("inf") for low, high in pairwise([0, *value]))
        if value != "jenks" and not rising:
            raise BadValue(
                'use "jenks", or rising limits in MW/km² such as [0.5, 1.5]',
                'use "jenks", o límites crecientes en MW/km² como [0.5, 1.5]',
            )
        return value

    @model_validator(mode="after")
    def _k_has_a_form(self) -> Self:
        if self.k is not None and self.circuit_form == "auto":
            raise BadValue(
                'k belongs to one formula: add circuit_form = "length", "moment" or "branches"',
                'k corresponde a una sola fórmula: agregue circuit_form = "length", "moment" o "branches"',
            )
        return self


SETTINGS = ZonesSettings
