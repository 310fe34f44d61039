"""The `[network]` section."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from gridloss.settings.base import BadValue, NotNegative, Section, resolve_path
from gridloss.settings.source import Source

Depth = Literal["mv", "transformers", "lv"]
Scalar = str | bool | int | float


class Edit(Section):
    """How a scenario changes a layer: `set` or `remove` on the elements that match `where`, or `add` one.

    `crs` is that of the coordinates in `add`.
    """

    layer: str
    where: dict[str, Scalar | list[Scalar]] = {}
    set: dict[str, Scalar] = {}
    add: dict[str, Scalar] = {}
    remove: bool = False
    crs: str | int | None = None

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        if ("set" in self.model_fields_set) + bool(self.add) + self.remove != 1 or (self.add and self.where):
            raise BadValue(
                "give one of `set`, `add` and `remove = true`; `add` takes no `where`",
                "indique solo uno de `set`, `add` y `remove = true`; `add` no lleva `where`",
            )
        return self


class NetworkFiles(Section):
    """The keys that reading the network depends on. Scenarios that agree in these share one reading."""

    path: Path | None = None
    crs: str | int | None = None
    shapes: bool = True
    edits: tuple[Edit, ...] = ()

    sources: Source | None = None
    lines: Source | None = None
    conductors: Source | None = None
    structures: Source | None = None
    transformers: Source | None = None
    switches: Source | None = None
    regulators: Source | None = None
    capacitors: Source | None = None
    customers: Source | None = None
    generators: Source | None = None
    nodes: Source | None = None

    @field_validator("path", mode="before")
    @classmethod
    def _resolve(cls, value: Any, info: ValidationInfo) -> Path | None:
        return None if value is None else resolve_path(value, info.context)


class NetworkSettings(NetworkFiles):
    frequency_hz: float | None = Field(None, ge=45, le=65)
    feeders: tuple[str, ...] = ()
    depth: Depth = "lv"
    loops: Literal["open", "keep"] = "open"
    snap_m: NotNegative = 0.5
    attach_m: NotNegative = 100
    engine: Literal["auto", "pandapower"] = "auto"
    bad_feeders: Literal["refuse", "skip"] = "refuse"

    @field_validator("feeders", mode="before")
    @classmethod
    def _names_as_text(cls, value: Any) -> Any:
        return [str(name) for name in (value if isinstance(value, list | tuple) else [value])]

    @property
    def files(self) -> NetworkFiles:
        return NetworkFiles.model_construct(**{key: getattr(self, key) for key in NetworkFiles.model_fields})
