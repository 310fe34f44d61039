"""Mends what tomlkit leaves of a study's comments and blank lines.

It takes the comments above a section for the end of the section before. So it writes a new key under them, and
removes them with a section that they are not about.
"""

import re
from difflib import SequenceMatcher

from gridloss.study.toml_text import comments_in

_HEADER = re.compile(r"\s*\[")


def tidied(before: str, after: str, keep_all_comments: bool) -> str:
    """`after`, with every comment that had a line of its own; and with those at the end of a line, if asked."""
    old, new = before.split("\n"), after.split("\n")
    lines: list[str] = []
    for change, old_from, old_to, new_from, new_to in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        written = new[new_from:new_to]
        if change == "equal":
            lines += written
            continue
        lost = _lost_comments(old[old_from:old_to], written, keep_all_comments)
        if change == "insert" and _starts_section(new[new_to:]):
            end = _end_of_section(lines)
            lines = _joined(_joined(lines[:end], written), lines[end:], apart=True)
        elif change == "insert":
            lines = _joined(lines, written) if _starts_section(written) else lines + written
        else:
            lines += written + lost
    return "\n".join(lines).rstrip("\n") + "\n"


def _end_of_section(lines: list[str]) -> int:
    """The first blank line after its last key. The comments below that are about what follows."""
    end = len(lines)
    for number in reversed(range(len(lines))):
        if not lines[number].strip():
            end = number
        elif not lines[number].lstrip().startswith("#"):
            break
    return end


def _lost_comments(removed: list[str], written: list[str], keep_all: bool) -> list[str]:
    kept = comments_in("\n".join(written))
    considered = [line for line in removed if keep_all or line.lstrip().startswith("#")]
    return [comment for comment in comments_in("\n".join(considered)) if comment not in kept]


def _joined(first: list[str], second: list[str], apart: bool = False) -> list[str]:
    """With one blank line between them if the second begins a section, and otherwise none."""
    gap = [""] if first and (apart or _starts_section(second)) else []
    while first and not first[-1].strip():
        first = first[:-1]
    while second and not second[0].strip():
        second = second[1:]
    return first + gap + second


def _starts_section(lines: list[str]) -> bool:
    return bool(_HEADER.match("".join(lines)))
