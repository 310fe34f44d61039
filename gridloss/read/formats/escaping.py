"""Text that a spreadsheet would take for a formula gets an apostrophe before it in a CSV file, and loses it again.

So does such text that already starts with apostrophes, so that reading undoes exactly what writing did.
"""

import re

import pyarrow as pa
import pyarrow.compute as pc

_FORMULA = r"'*(?:[\t\r\n]| *[-=+@])"
_NEGATIVE_NUMBER = r"-(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_ESCAPED = re.compile(f"'{_FORMULA}")


def escaped(texts: pa.Array) -> pa.Array:
    """A negative number stays as it is, even among text."""
    is_formula = pc.match_substring_regex(texts, f"^{_FORMULA}")
    if not pc.any(is_formula).as_py():
        return texts
    is_number = pc.match_substring_regex(texts, f"^{_NEGATIVE_NUMBER}$")
    return pc.if_else(pc.and_not(is_formula, is_number), pc.utf8_replace_slice(texts, 0, 0, "'"), texts)


def unescaped(texts: pa.Array) -> pa.Array:
    if not pc.any(pc.starts_with(texts, "'")).as_py():
        return texts
    is_escaped = pc.match_substring_regex(texts, f"^{_ESCAPED.pattern}")
    return pc.if_else(is_escaped, pc.utf8_replace_slice(texts, 0, 1, ""), texts)


def unescaped_row(cells: list[str]) -> list[str]:
    return [cell[1:] if _ESCAPED.match(cell) else cell for cell in cells]
