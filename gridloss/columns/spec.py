"""How an input column and an input table are described."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

ColumnType = Literal["text", "number", "flag", "choice", "phases", "time", "clock"]


class OtherUnit(NamedTuple):
    """A magnitude from `low` to `high` can only be in this unit, and is multiplied by `factor`."""

    name: str
    low: float
    high: float
    factor: float


@dataclass(frozen=True)
class Column:
    """One input column. Once read, it is always present in its table, with the dtype of its type:

    text, choice, phases: object, `None` where empty (phases are a subset of "ABC", in that order).
    number: float64, NaN where empty.  flag: pandas' nullable boolean.
    time: datetime64.  clock: float64 minutes after midnight.

    `aliases` are other headers for it, without their unit, the likeliest first; case, accents and punctuation do not
    count. `gridloss.columns.words` adds those that every column of this name has.
    """

    name: str
    type: ColumnType
    description: str
    unit: str = ""
    required: bool = False
    default: str | float | bool | None = None
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    whole: bool = False
    other_unit: OtherUnit | None = None


@dataclass(frozen=True)
class InputTable:
    """One input table or layer. Each group in `one_of` lists columns of which at least one must be given."""

    name: str
    description: str
    columns: tuple[Column, ...]
    one_of: tuple[tuple[str, ...], ...] = ()
    geometry: Literal["point", "line", "any"] | None = None
    aliases: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> Column:
        return self.by_name[name]

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


def words(text: str) -> tuple[str, ...]:
    """A long list of aliases, written as one text with spaces between them."""
    return tuple(text.split())


PERCENT_FACTOR = OtherUnit("%", 30, 100, 0.01)
# From 110 up, a set point may also be in volts on a 115 V or 120 V base.
PERCENT_VOLTAGE = OtherUnit("%", 80, 110, 0.01)
# Below 1,000, it may also be a transmission voltage in kV, or an instrument transformer's secondary.
MV_VOLTS = OtherUnit("V", 1000, 70_000, 0.001)

MONTHLY_KWH = tuple(f"kwh_{month:02}" for month in range(1, 13))
DAY_TYPES = ("weekday", "saturday", "sunday")
