"""The `[curves]` section."""

from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from gridloss.settings.base import BadValue, Positive, Section
from gridloss.settings.source import Source


class CurvesSettings(Section):
    readings: Source | None = None
    classes: Source | None = None
    blocks_kwh: tuple[Positive, ...] = (100, 200, 300, 500)
    min_customers: int = Field(30, ge=1)
    step_minutes: Literal[15, 30, 60] = 60

    probability: float = Field(0.9, ge=0.5, lt=1)
    month: int | None = Field(None, ge=1, le=12)
    customers: tuple[str, ...] = ()
    transformers: tuple[str, ...] = ()

    @field_validator("blocks_kwh")
    @classmethod
    def _rising(cls, limits: tuple[float, ...]) -> tuple[float, ...]:
        if any(low >= high for low, high in pairwise(limits)):
            raise BadValue(
                "give each block's upper limit once, in rising order, such as [100, 200, 300, 500]",
                "indique una vez el límite superior de cada bloque, en orden creciente, como [100, 200, 300, 500]",
            )
        return limits

    @field_validator("customers", "transformers", mode="before")
    @classmethod
    def _ids_as_text(cls, value: Any) -> Any:
        if isinstance(value, str) and value != "all":
            raise BadValue(
                'write a list of ids, such as ["T-12", "T-40"], or "all"',
                'escriba una lista de ids, como ["T-12", "T-40"], o "all"',
            )
        return ["*"] if value == "all" else [str(id) for id in value] if isinstance(value, list) else value

    @model_validator(mode="after")
    def _classes_need_readings(self) -> Self:
        if self.classes and not self.readings:
            raise BadValue(
                "`classes` describes the customers of `readings`: name that file too",
                "`classes` describe a los clientes de `readings`: indique también ese archivo",
            )
        return self


SETTINGS = CurvesSettings
