"""The `[balance]` section."""

import re
from datetime import date
from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from gridloss.settings.base import BadValue, NotNegative, Positive, Section, Share
from gridloss.settings.source import Source

_NAMED_PERIODS = ("study", "peak_day", "peak_month")


class BalanceSettings(Section):
    """What is typed here stands; what is left out comes from the study's other analyses."""

    period: str = "study"
    lv_from: Literal["flow", "zones"] | None = None
    blocks: tuple[Positive, ...] = (150, 300, 500)
    loss_from_unbilled: bool = True

    hours: Positive | None = None
    input_mwh: float | None = None
    input_mw: float | None = None
    generation_mwh: NotNegative | None = None
    generation_mw: NotNegative | None = None
    non_technical_mwh: NotNegative | None = None
    categories: Source | None = None
    technical_losses: Source | None = None
    month_input_mwh: Positive | None = None
    loss_factor: Share | None = None
    substation_transformers: Source | None = None

    feeder_results: Source | None = None
    lv_feeder_results: Source | None = None
    feeder_results_hours: Positive | None = None
    plausible_loss_pct: Positive = 25

    @field_validator("period", mode="before")
    @classmethod
    def _named_or_dated(cls, value: Any) -> str:
        written = str(value)
        try:
            if written in _NAMED_PERIODS:
                return written
            if re.fullmatch(r"\d{4}(-\d\d){0,2}", written) and date.fromisoformat(f"{written}-01-01"[:10]):
                return written
        except ValueError:
            pass
        raise BadValue(
            'use "study", "peak_day", "peak_month", or a year, month or day such as "2025-04"',
            'use "study", "peak_day", "peak_month", o un año, mes o día como "2025-04"',
        )

    @field_validator("blocks")
    @classmethod
    def _rising(cls, limits: tuple[float, ...]) -> tuple[float, ...]:
        if any(low >= high for low, high in pairwise(limits)):
            raise BadValue(
                "give rising limits in kWh a month, such as [150, 300, 500]",
                "indique límites crecientes en kWh al mes, como [150, 300, 500]",
            )
        return limits

    @model_validator(mode="after")
    def _lv_results_have_peaks(self) -> Self:
        if self.lv_feeder_results and not self.feeder_results:
            raise BadValue(
                "lv_feeder_results are checked against each feeder's peak: add feeder_results",
                "lv_feeder_results se compara con la punta de cada alimentador: agregue feeder_results",
            )
        return self

    @property
    def is_whole_balance(self) -> bool:
        """Whether it holds a whole balance, which then needs no power flow."""
        losses = self.technical_losses or self.feeder_results
        return None not in (self.hours, self.input_mwh, self.input_mw, self.categories, losses)

    @property
    def is_audit_only(self) -> bool:
        audit = {"feeder_results", "lv_feeder_results", "feeder_results_hours", "plausible_loss_pct"}
        return self.feeder_results is not None and self.model_fields_set <= audit


SETTINGS = BalanceSettings
