"""The sections that say when and what a power flow solves: period, demand and measurements."""

from datetime import date
from typing import Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator, model_validator

from gridloss.settings.base import BadValue, Section, Share
from gridloss.settings.source import Source

LONGEST_PERIOD_DAYS = 3660


class Period(Section):
    start: date | None = None
    end: date | None = None
    holidays: tuple[date, ...] = ()
    timezone: str | None = None

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        try:
            if name not in (None, "none"):
                ZoneInfo(str(name))
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise BadValue(
                'not a time zone: write one such as "America/Santiago", or "none"',
                'no es una zona horaria: escriba una como "America/Santiago", o "none"',
            ) from None
        return name

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and not 0 <= (self.end - self.start).days <= LONGEST_PERIOD_DAYS:
            raise BadValue(
                "end must be on or after start, and at most ten years later",
                "end debe ser igual o posterior a start, y a lo más diez años después",
            )
        return self


class LoadModel(Section):
    """The shares of constant impedance and constant current. The rest is constant power."""

    z: float = Field(0, ge=0, le=1)
    i: float = Field(0, ge=0, le=1)

    @model_validator(mode="after")
    def _at_most_all(self) -> Self:
        if self.z + self.i > 1 + 1e-9:
            raise BadValue(
                "z and i may add up to 1 at most: the rest is constant power",
                "z e i pueden sumar 1 como máximo: el resto es potencia constante",
            )
        return self


class DemandSettings(Section):
    curves: Source | None = None
    power_factor: Share = 0.92
    load_model: LoadModel = Field(default_factory=LoadModel)
    allocate: Literal["energy", "kva"] | None = None
    unbilled: Literal["all", "lv"] = "all"
    hold: bool = False  # in a scenario: the loads are the base study's, as they were matched there


class Measurements(Section):
    head: Source | None = None
    head_energy: Source | None = None
    network_meters: Source | None = None
    generation: Source | None = None
    customers: Source | None = None
    exclusions: Source | None = None
