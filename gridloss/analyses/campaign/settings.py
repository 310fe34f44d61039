"""The `[campaign]` section."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from gridloss.settings.base import BadValue, Confidence, Count, NotNegative, Probability, Section, Share
from gridloss.settings.source import Source

_RANGE = re.compile(r"\s*(\d{1,2}):(00|15|30|45)\s*[-–]\s*(\d{1,2}):(00|15|30|45)\s*")


def quarter_hours(ranges: Iterable[str]) -> set[int]:
    """The quarter hours of the day, 0 to 95, in ranges such as "22:00-06:00". A range excludes its end."""
    found: set[int] = set()
    for written in ranges:
        match = _RANGE.fullmatch(written)
        start, end = (int(match[at]) * 4 + int(match[at + 1]) // 15 for at in (1, 3)) if match else (0, 0)
        if max(start, end) > 96 or (end - start) % 96 == 0:
            raise BadValue(
                'write each range as "18:00-22:00", in quarter hours and shorter than a day',
                'escriba cada tramo como "18:00-22:00", en cuartos de hora y de menos de un día',
            )
        found |= {(start + step) % 96 for step in range((end - start) % 96)}
    return found


class Bands(Section):
    """The hours of the peak and valley bands, on every day. The rest is intermediate."""

    peak: tuple[str, ...] = ("18:00-22:00",)
    valley: tuple[str, ...] = ("22:00-06:00",)

    @field_validator("peak", "valley", mode="before")
    @classmethod
    def _listed(cls, ranges: Any) -> Any:
        return [ranges] if isinstance(ranges, str) else ranges

    @field_validator("peak", "valley")
    @classmethod
    def _readable(cls, ranges: tuple[str, ...]) -> tuple[str, ...]:
        quarter_hours(ranges)
        return ranges

    @model_validator(mode="after")
    def _apart(self) -> Self:
        peak = quarter_hours(self.peak)
        if not 0 < len(peak) < 96:
            raise BadValue("the peak band must cover part of the day", "la banda de punta debe cubrir parte del día")
        if peak & quarter_hours(self.valley):
            raise BadValue(
                f"the peak band overlaps the valley band ({', '.join(self.valley)})",
                f"la banda de punta se superpone con la de valle ({', '.join(self.valley)})",
            )
        return self


class Validation(Section):
    """Limits on a measured week, counted in quarter hours. What is left out takes the default for the tariff."""

    self_producer: bool | None = None
    max_zero_run: Count | None = None
    max_zeros: Count | None = None
    max_missing: Annotated[int, Field(ge=0, le=96)] | None = None
    max_spike: Annotated[float, Field(gt=1)] | None = None
    min_load_factor: Annotated[NotNegative, Field(le=1)] | None = None
    max_load_factor: Share | None = None
    weeks: Literal["all", "first", "mean"] | None = None


class TechnicalLoss(Section):
    """Each level's technical loss, as a share of the energy that enters the network."""

    mv: Annotated[float, Field(ge=0, le=0.5)] = 0.0
    lv: Annotated[float, Field(ge=0, le=0.5)] = 0.0


class CampaignRules(Section):
    """How a campaign's readings are validated and expanded: the keys of ``[campaign]``, but for its files.

    Parameters
    ----------
    bands : dict, optional
        The hours of the ``peak`` and ``valley`` bands. By default, "18:00-22:00" and "22:00-06:00".
    confidence : float, default 0.90
        The confidence level of the factors [pu].
    precision : float, default 0.10
        The relative error allowed in them [pu].
    half_holidays : sequence of date, optional
        Days that count as Saturdays.
    reassign : bool, default True
        Whether a measurement moves to the stratum that fits what it used.
    lamp_hours : float, default 12
        The hours a day in a street light's nameplate energy [h].
    period_weeks : int, optional
        The length of the campaign [weeks]. By default, that of the period, or of the measurements.
    resamples : int, default 1000
        The repetitions behind each factor's resampled interval.
    technical_loss : dict, optional
        For the period's balance: the ``mv`` and ``lv`` losses, as shares of the input's energy [pu].
    repeat_from : date, optional
        The first day for repeating failed measurements. By default, the day after the last reading.
    validation : dict, optional
        The keys of ``[campaign.validation]``: the limits on a measured week.
    categories : dict of str to dict, optional
        The same keys, by category.

    References
    ----------
    CNEE (Guatemala), resolution CNEE-196-2025, annex A1.6.1 and C.1.
    """

    bands: Bands = Field(default_factory=Bands)
    confidence: Confidence = 0.90
    precision: Probability = 0.10
    half_holidays: tuple[date, ...] = ()
    reassign: bool = True
    lamp_hours: Annotated[float, Field(gt=0, le=24)] = 12.0
    period_weeks: Annotated[int, Field(ge=1)] | None = None
    resamples: Annotated[int, Field(ge=100, le=10_000)] = 1000
    technical_loss: TechnicalLoss = Field(default_factory=TechnicalLoss)
    repeat_from: date | None = None
    validation: Validation = Field(default_factory=Validation)
    categories: dict[str, Validation] = {}


class CampaignSettings(CampaignRules):
    readings: Source | None = None
    base_madre: Source | None = None
    customers: Source | None = None
    strata: Source | None = None
    input: Source | None = None
    lv_input: Source | None = None
    earlier: Source | None = None
    repeats: Source | None = None
    use_period: bool = True


SETTINGS = CampaignSettings
