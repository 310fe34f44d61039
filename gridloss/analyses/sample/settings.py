"""The `[sample]` section."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from gridloss.settings.base import Confidence, Count, Positive, Probability, Section
from gridloss.settings.source import Source


class SampleCategory(Section):
    """What `[sample.categories.NAME]` may fix. `blocks` and `outsized` are in kWh a month, or kW if by demand."""

    variable: Literal["energy", "demand", "nameplate"] | None = None
    blocks: Annotated[tuple[Positive, ...], Field(max_length=9)] = ()
    strata: Annotated[int, Field(ge=4, le=10)] | None = None
    outsized: Positive | None = None
    min_size: Count = 0
    hourly: bool | None = None
    self_producer: bool | None = None


class SamplePlan(Section):
    """How a sample is designed and drawn: the keys of ``[sample]``, but for its file.

    Parameters
    ----------
    seed : int, default 1
        It decides the draw.
    confidence : float, default 0.95
        The confidence level of each category's mean bill [pu].
    precision : float, default 0.05
        The relative error allowed in that mean [pu].
    min_fall : float, default 0.15
        The share by which each further stratum must lower the coefficient of variation [pu].
    substitutes : int, default 1
        How many reserve customers are drawn for each customer of the sample, in case that one cannot be measured.
    meters : int, optional
        The recorders at hand. By default, as many as are needed.
    months : int, default 8
        The length of the field work [months].
    start : date, optional
        Its first day.
    code_prefix : str, default "XC"
        How the unique code of each measurement begins.
    code_first_month : int, default 10
        The calendar month that is 1 in those codes, if there is a ``start``. The resolution counts from October.
    categories : dict of str to dict, optional
        By category, the keys of ``[sample.categories.NAME]``.

    References
    ----------
    CNEE (Guatemala), resolution CNEE-196-2025, annex A1.6.1, for the confidence and the precision.
    """

    seed: int = 1
    confidence: Confidence = 0.95
    precision: Probability = 0.05
    min_fall: Probability = 0.15
    substitutes: Annotated[int, Field(ge=0, le=20)] = 1
    meters: Annotated[int, Field(ge=1)] | None = None
    months: Annotated[int, Field(ge=1, le=60)] = 8
    start: date | None = None
    code_prefix: Annotated[str, Field(pattern=r"^[A-Za-z0-9]{1,8}$")] = "XC"
    code_first_month: Annotated[int, Field(ge=1, le=12)] = 10
    categories: dict[str, SampleCategory] = {}


class SampleSettings(SamplePlan):
    frame: Source
    recorders: Source | None = None
    earlier: Source | None = None


SETTINGS = SampleSettings
