"""The little Markdown that the generated pages share."""

import re
from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def paragraphs(parts: Iterable[str]) -> str:
    return "\n\n".join(part for part in parts if part) + "\n"


def names(columns: Sequence[str]) -> str:
    """A few names in full, or the first and the last of many."""
    return f"`{columns[0]}` … `{columns[-1]}`" if len(columns) > 3 else ", ".join(f"`{name}`" for name in columns)


def series_name(column: str) -> str:
    """What `kwh_01` to `kwh_12` have in common."""
    return re.sub(r"_\d+$", "_", column)


def escaped(text: str) -> str:
    """Text for a table's cell, which shows as it is written. What it puts between backticks is code."""
    parts = re.split(r"(`[^`]*`)", " ".join(text.split()))
    parts[::2] = [re.sub(r"([\\*|\[]|\b_|_\b)", r"\\\1", part).replace("<", "&lt;") for part in parts[::2]]
    return "".join(parts)
