"""What every section of a study is built from."""

import os
from collections.abc import Iterator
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

# No file's name holds these characters: they are what TOML and Python make of "datos\tramos.csv" and its like.
_ESCAPES = str.maketrans({"\a": "/a", "\b": "/b", "\f": "/f", "\n": "/n", "\r": "/r", "\t": "/t", "\v": "/v"})


class BadValue(ValueError):
    """Raised by a section's own checks, with the way out in both languages."""

    def __init__(self, en: str, es: str) -> None:
        super().__init__(en, es)
        self.reason = Text(en, es)


class Section(BaseModel):
    """A table of the study file. It refuses unknown keys, and never changes once read."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    # What keeps the files of a caller's frames on disk while a study, or any copy of it, is in use.
    _stored_frames: object = None

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        """Only the keys that were stated. Scenarios repeat the study, and go by their names."""
        for name, field in type(self).model_fields.items():
            value = getattr(self, name)
            if name in self.model_fields_set and value not in (None, {}) and field.repr:
                yield name, list(value) if name == "scenarios" else value


def resolve_path(written: Any, context: dict[str, Any] | None) -> Path:
    """A path from the study, which may have been typed on Windows.

    In `context`, `folder` is what it is relative to, and `as_typed` has what stood between the quotes in the file.
    """
    if not isinstance(written, str | Path):
        raise BadValue("a file name must be text in quotes", "un nombre de archivo debe ser texto entre comillas")
    context = context or {}

    def located(text: str) -> Path:
        return (Path(context.get("folder", ".")) / Path(text.replace("\\", "/")).expanduser()).absolute()

    path = located(str(written).translate(_ESCAPES))
    # In "red\u2024.csv" or "\\server\todo", only the disk can tell an escape from a folder's separator.
    typed = context.get("as_typed", {}).get(written)
    if typed and not _is_there(path) and _is_there(located(typed)):
        return located(typed)
    return path


def _is_there(path: Path) -> bool:
    return os.path.exists(path.parent if "*" in path.name else path)  # noqa: PTH110, as Path.exists may raise
