"""The study: every setting of a run."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from pydantic import BaseModel, Field, create_model, field_validator

from gridloss.countries import COUNTRIES, NO_COUNTRY, Country
from gridloss.read.models.opendss import is_opendss, model_files
from gridloss.registry import ANALYSES, part_of
from gridloss.settings.accept import Acceptance
from gridloss.settings.base import BadValue, Section
from gridloss.settings.demand import DemandSettings, Measurements, Period
from gridloss.settings.map import MapSettings
from gridloss.settings.network import NetworkSettings
from gridloss.settings.source import Source
from gridloss.text import Language
from gridloss.version import STUDY_FORMAT

Settings = TypeVar("Settings", bound=Section)


class _SharedKeys(Section):
    format: int = STUDY_FORMAT
    name: str = "gridloss"
    language: Language = "en"
    country: str | None = None

    period: Period = Field(default_factory=Period)
    network: NetworkSettings | None = None
    demand: DemandSettings = Field(default_factory=DemandSettings)
    measurements: Measurements = Field(default_factory=Measurements)
    map: MapSettings = Field(default_factory=MapSettings)
    accept: tuple[Acceptance, ...] = ()


if TYPE_CHECKING:
    _EveryKey = _SharedKeys
else:
    _sections = {name: (part_of(name, "settings").SETTINGS | None, None) for name in ANALYSES}
    _EveryKey = create_model("_EveryKey", __base__=_SharedKeys, **_sections)


class Study(_EveryKey):
    """A study file, checked, with its paths made absolute. An analysis runs if its section is not `None`."""

    # Set by `load_study`, never written in the file.
    file: Path | None = Field(None, exclude=True)
    scenarios: dict[str, "Study"] = Field({}, exclude=True)
    base: "Study | None" = Field(None, exclude=True, repr=False)  # of a scenario that holds its loads

    @field_validator("format")
    @classmethod
    def _readable(cls, version: int) -> int:
        if not 1 <= version <= STUDY_FORMAT:
            raise BadValue(
                f"this gridloss reads study format {STUDY_FORMAT}: install a newer gridloss",
                f"este gridloss lee el formato de estudio {STUDY_FORMAT}: instale un gridloss más reciente",
            )
        return version

    @field_validator("country")
    @classmethod
    def _known_country(cls, code: str | None) -> str | None:
        if code is not None and code.upper() not in COUNTRIES:
            raise BadValue(
                f"use one of {', '.join(COUNTRIES)}, or leave the key out",
                f"use uno de {', '.join(COUNTRIES)}, u omita la clave",
            )
        return code and code.upper()

    @property
    def preset(self) -> Country:
        return COUNTRIES[self.country] if self.country else NO_COUNTRY

    @property
    def frequency_hz(self) -> float:
        return (self.network and self.network.frequency_hz) or self.preset.frequency_hz

    @property
    def timezone(self) -> str | None:
        """The period's, else the country's. `timezone = "none"` leaves times as written in any country."""
        return None if self.period.timezone == "none" else self.period.timezone or self.preset.timezone

    @property
    def projected_plants(self) -> tuple[str, ...]:
        """Those whose output [fr.plants] projects, so that they need no energy or readings."""
        plants = getattr(getattr(self, "fr", None), "plants", {})
        return tuple(name for name, own in plants.items() if own.has_output)

    def named_paths(self) -> list[Path]:
        """Every file or folder that the study names, itself included, each once."""
        paths = [self.file, self.network and self.network.path]
        if self.network and self.network.path and is_opendss(self.network.path):
            paths += model_files(self.network.path)
        paths += [path for source in _sources(self) for path in source.path]
        return list(dict.fromkeys(path for path in paths if path))


def analyses_in(study: Study) -> list[str]:
    """The analyses for which the study has a section."""
    return [name for name in ANALYSES if getattr(study, name) is not None]


def section_of(study: Study, kind: type[Settings]) -> Settings | None:
    """The study's section of that type, if it has one: `study.fr`, in a form that the type checker follows."""
    sections = (getattr(study, name) for name in ANALYSES)
    return next((section for section in sections if isinstance(section, kind)), None)


def _sources(value: Any) -> Iterator[Source]:
    if isinstance(value, Source):
        yield value
    elif isinstance(value, BaseModel):
        for name in type(value).model_fields:
            yield from _sources(getattr(value, name))
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _sources(item)
