"""What every section of a study is built from."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from gridloss.text import Text

Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(gt=0, le=1)]
Probability = Annotated[float, Field(gt=0, lt=1)]
Count = Annotated[int, Field(ge=0)]
Confidence = Annotated[float, Field(ge=0.5, lt=1)]


class BadValue(ValueError):
    """Raised by a section's own checks, with the way out in both languages."""

    def __init__(self, en: str, es: str) -> None:
        super().__init__(en, es)
        self.reason = Text(en, es)


class Section(BaseModel):
    """A table of the study file. It refuses unknown keys, and never changes once read."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def resolve_path(written: Any, context: dict[str, Any] | None) -> Path:
    """A path from the study file, which is relative to that file and may have been typed on Windows."""
    if not isinstance(written, str | Path):
        raise BadValue("a file name must be text in quotes", "un nombre de archivo debe ser texto entre comillas")
    folder = Path((context or {}).get("folder", "."))
    return (folder / Path(str(written).replace("\\", "/")).expanduser()).absolute()
