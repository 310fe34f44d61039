"""Where a table or layer is, and how to read it."""

import codecs
import re
from datetime import timedelta, timezone, tzinfo
from pathlib import Path
from typing import Any, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import ValidationInfo, field_validator, model_validator

from gridloss.settings.base import BadValue, Section, resolve_path

Scalar = str | bool | int | float


def time_zone(name: str) -> tzinfo:
    """The zone with an IANA name, or a fixed offset written as "UTC-4" or "UTC-03:30"."""
    fixed = re.fullmatch(r"(?:UTC|GMT)\s*([+-])(\d{1,2})(?::?(\d\d))?", name.upper())
    if not fixed:
        return ZoneInfo(name)
    offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
    return timezone(-offset if fixed[1] == "-" else offset)


class Options(Section):
    """Some files, and how to read them."""

    path: tuple[Path, ...] = ()
    layer: str | None = None
    sheet: str | None = None
    crs: str | int | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    stamp: Literal["start", "end"] | None = None
    timezone: str | None = None
    suspect: Literal["keep", "drop"] = "keep"
    join: bool = False
    columns: dict[str, str] = {}
    units: dict[str, str] = {}
    codes: dict[str, dict[str, Scalar]] = {}
    values: dict[str, Scalar] = {}
    skip: dict[str, Scalar | tuple[Scalar, ...]] = {}
    rows: tuple[dict[str, Scalar], ...] = ()  # a small layer written in the study, in place of a file
    guessed: tuple[str, ...] = ()  # options, such as "units.kwh", that `init` guessed: a warning until deleted

    @model_validator(mode="before")
    @classmethod
    def _from_bare_path(cls, value: Any) -> Any:
        is_list = isinstance(value, list | tuple)
        if is_list and "files" in cls.model_fields and any(isinstance(item, dict) for item in value):
            return {"files": value}
        return {"path": value} if isinstance(value, str | Path | list | tuple) else value

    @field_validator("path", mode="before")
    @classmethod
    def _resolve(cls, value: Any, info: ValidationInfo) -> tuple[Path, ...]:
        written = value if isinstance(value, list | tuple) else [value]
        return tuple(resolve_path(item, info.context) for item in written)

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            b"text".decode(codecs.lookup(name or "utf-8").name, "replace")
        except (LookupError, ValueError):
            raise BadValue(
                'not an encoding: write one such as "utf-8", "cp1252" or "cp850"',
                'no es una codificación: escriba una como "utf-8", "cp1252" o "cp850"',
            ) from None
        return name

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        try:
            time_zone("UTC" if name is None else name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise BadValue(
                'not a time zone: write one such as "America/Santiago", "UTC" or "UTC-4"',
                'no es una zona horaria: escriba una como "America/Santiago", "UTC" o "UTC-4"',
            ) from None
        return name


class Source(Options):
    """A file name, a list of them, or a table with `path` and the reading options.

    Files that need different options go in `files`, where each inherits the rest. `path` then lists them all.
    """

    files: tuple[Options, ...] = ()

    @model_validator(mode="after")
    def _gather_paths(self) -> "Source":
        if not self.files:
            return self
        named = tuple(dict.fromkeys(path for part in self.files for path in part.path))
        if any(not part.path for part in self.files) and len(self.path) > 1:
            raise BadValue("give each entry of `files` its own path", "dé a cada entrada de `files` su propio path")
        if all(part.path for part in self.files) and self.path not in ((), named):
            raise BadValue(
                "give the paths either in `path` or in `files`, not in both",
                "indique las rutas en `path` o en `files`, no en ambos",
            )
        files = tuple(part if part.path else part.model_copy(update={"path": self.path}) for part in self.files)
        # The model is frozen, and a validator may not hand back a copy.
        self.__dict__.update(files=files, path=tuple(dict.fromkeys(path for part in files for path in part.path)))
        return self

    def parts(self) -> list[Options]:
        """The groups of files that are read alike."""
        return [self._inherited_by(part) for part in self.files] or [self]

    def _inherited_by(self, part: Options) -> Options:
        own = {name: getattr(part, name) for name in {"path", *part.model_fields_set}}
        merged = {name: getattr(self, name) | value for name, value in own.items() if isinstance(value, dict)}
        return self.model_copy(update=own | merged | {"files": ()})
