"""`[[accept]]`: the warnings that the user has looked into, and found to be true of the real network."""

from typing import Any

from pydantic import field_validator

from gridloss.settings.base import BadValue, Section


class Acceptance(Section):
    """Takes the warnings with this code out of the verdict: all of them, or those of some feeders or elements."""

    code: str
    reason: str
    feeder: tuple[str, ...] = ()
    id: tuple[str, ...] = ()

    @field_validator("feeder", "id", mode="before")
    @classmethod
    def _names_as_text(cls, value: Any) -> Any:
        return [str(name) for name in (value if isinstance(value, list | tuple) else [value])]

    @field_validator("reason")
    @classmethod
    def _is_given(cls, reason: str) -> str:
        if not reason.strip():
            raise BadValue(
                "say why the warning may stand: the record keeps it",
                "explique por qué la advertencia puede quedar: la memoria de cálculo lo conserva",
            )
        return reason
