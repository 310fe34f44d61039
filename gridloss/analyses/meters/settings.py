"""The `[meters]` section. A study with `[losses]` and measurements.network_meters needs none."""

from pydantic import Field

from gridloss.settings.base import Section


class MetersSettings(Section):
    accuracy_pct: float = Field(2, ge=0, le=20)
    reading_days: float = Field(10, ge=0, le=31)
    technical_pct: float = Field(25, ge=0, le=100)
    next_meters: int = Field(10, ge=0, le=1000)


SETTINGS = MetersSettings
