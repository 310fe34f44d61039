"""What the names of Guatemala's tariffs say about their customers. Every one of these can be set in the study."""

import re
from collections.abc import Collection, Iterable

from gridloss.read.names import key

# Resolution CNEE-196-2025, section 3.2.6.
_NUMBERS = {
    "BTS": 1,
    "BTSA": 2,
    "AP": 3,
    "APPN": 3,
    "APAPPN": 3,
    "VSC": 4,
    "BTH": 5,
    "BTHD": 5,
    "BTDA": 6,
    "BTDP": 7,
    "BTDFP": 8,
    "MTH": 9,
    "MTHD": 9,
    "MTDP": 10,
    "MTDFP": 11,
    "MTDA": 12,
    "PEAJEBT": 13,
    "PEAJEFTBT": 13,
    "PEAJEMT": 14,
    "PEAJEFTMT": 14,
}
_OTHER_LIGHTING = ("LIGHTING", "ALUMBRADO", "ALUMBRADOPUBLICO", "ALUMBRADOPÚBLICO")


def _plain(category: str) -> str:
    return re.sub(r"[\W_]", "", category).upper()


def _number(category: str) -> int | None:
    return _NUMBERS.get(_plain(category))


def is_hourly(category: str) -> bool:
    """Hourly and toll customers already have recording meters."""
    return _number(category) in (5, 9, 13, 14)


def bills_demand(category: str) -> bool:
    return _number(category) in range(5, 15)


def is_self_producer(category: str) -> bool:
    return _number(category) in (2, 6, 12)


def is_lighting(category: str) -> bool:
    return _number(category) == 3 or _plain(category) in _OTHER_LIGHTING


def is_listed(category: str) -> bool:
    return _number(category) is not None


def same_tariff(name: str, categories: Collection[str]) -> str | None:
    """The category that is spelt like it, or else the only one that is the same tariff, as AP is "AP - APPN"."""
    alike = [other for other in categories if key(other) == key(name)]
    # AP and APPN share a number and a row of the resolution's tables, but neither is the other.
    if not alike and is_listed(name) and _plain(name) not in ("AP", "APPN"):
        alike = [other for other in categories if _number(other) == _number(name)]
    return alike[0] if len(alike) == 1 else None


def in_resolution_order(categories: Iterable[str]) -> list[str]:
    """As the rows of the table of constants in section 4.2, and then those that it does not list."""
    rows = (1, 2, 3, 4, 7, 8, 5, 6, 10, 11, 9, 12, 13, 14, None)
    return sorted(set(categories), key=lambda name: (rows.index(_number(name)), name))


def usual_level(category: str) -> str:
    return "mv" if _plain(category).startswith("MT") or _number(category) == 14 else "lv"


def tariff_numbers(categories: Iterable[str]) -> dict[str, int]:
    """Each category's number in a unique code. Those that the regulator does not list follow from 15, by name."""
    names = sorted(set(categories))
    others = [name for name in names if _number(name) is None]
    return {name: _number(name) or 15 + others.index(name) for name in names}
