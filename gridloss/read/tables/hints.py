"""Picks, among a file's own headers, the one to propose in a message."""

from collections.abc import Iterable
from difflib import SequenceMatcher

from gridloss.columns.spec import Column
from gridloss.columns.words import ALIASES
from gridloss.read.formats.sheet import Sheet, as_text, holds_numbers, matches
from gridloss.read.names import key, split_unit, unit_named


def nearest_header(written: str, headers: Iterable[str]) -> str:
    """The header that is spelt most like a name in the study."""
    return max(headers, key=lambda header: _likeness(written, header), default="").strip()


def likeliest_header(column: Column, sheet: Sheet, free: Iterable[str]) -> str | None:
    """Of the unused headers whose cells could fill the column, the one whose name is most like one of its names."""
    names = (column.name, *column.aliases, *ALIASES.get(column.name, ()))
    fitting = [header for header in list(free)[:100] if _could_fill(column, header, sheet)]
    likeliest = max(fitting, key=lambda header: max(_likeness(name, header) for name in names), default=None)
    return likeliest and likeliest.strip()


def _likeness(name: str, header: str) -> float:
    ours, theirs = key(name), key(header)
    is_part = min(len(ours), len(theirs)) > 2 and (ours in theirs or theirs in ours)
    return SequenceMatcher(None, ours, theirs).ratio() + is_part


def _could_fill(column: Column, header: str, sheet: Sheet) -> bool:
    cells = sheet.cells[header]
    if column.type == "number":
        ours, theirs = unit_named(column.unit), split_unit(header)[1]
        return holds_numbers(cells) and not (ours and theirs and ours.quantity != theirs.quantity)
    sample = as_text(cells.drop_null()[:200])
    if column.type in ("time", "clock"):
        return bool(matches(sample, r".*\d[-/:]\w.*|\d{5,14}([.,]\d+)?").any())
    return len(sample) > 0 and not split_unit(header)[1]
