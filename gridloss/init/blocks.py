"""Writes the lines of TOML that name one layer or table."""

import json
import os
import re
import textwrap
from collections.abc import Iterable
from pathlib import Path

from gridloss.init import remarks
from gridloss.init.clues import clue_for
from gridloss.init.doubts import to_write
from gridloss.init.found import Folder, Found
from gridloss.read.tables.coverage import missing_groups
from gridloss.settings.source import Scalar
from gridloss.text import Language, Text, on_one_line, some_of

Value = Scalar | Path | list[str] | dict[str, Scalar]
_OPTIONS = ("crs", "stamp", "columns", "units", "codes", "values")
# More codes than this take a line each.
_CODES_IN_A_LINE = 100


class Page:
    """The lines of a study file, with comments in one language."""

    def __init__(self, folder: Path, language: Language) -> None:
        self.folder, self.language = folder, language
        self.lines: list[str] = []

    def text(self) -> str:
        return "\n".join(self.lines) + "\n"

    def comment(self, text: Text, **values: object) -> None:
        for paragraph in text(self.language, **values).splitlines():
            self.lines += ["# " + line for line in textwrap.wrap(on_one_line(paragraph), 116, break_long_words=False)]

    def section(self, name: str, *, repeated: bool = False, active: bool = True) -> None:
        self.lines += ["", ("" if active else "# ") + (f"[[{name}]]" if repeated else f"[{name}]")]

    def key(self, name: str, value: Value, guess: Text | None = None) -> None:
        self.line(f"{name} = {self.written(value)}", guess and remarks.GUESS.fill(why=guess))

    def missing(self, line: str, what: Text) -> None:
        self.line("# " + line, remarks.MISSING.fill(what=what))

    def line(self, line: str, remark: Text | None = None) -> None:
        self.lines.append(f"{line:<44}  # {on_one_line(remark(self.language))}" if remark else line)

    def written(self, value: Value) -> str:
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{self._name(name)} = {self.written(item)}" for name, item in value.items()) + " }"
        if isinstance(value, Path):
            value = relative_path(value, self.folder)
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

    def _name(self, name: str) -> str:
        return name if re.fullmatch(r"[a-z_]+", name) else self.written(name)

    def blank(self) -> "Page":
        return Page(self.folder, self.language)


def relative_path(path: Path, folder: Path) -> str:
    """As a study in that folder names it. On Windows, no relative path leads to another drive."""
    return Path(os.path.relpath(path, folder) if path.drive == folder.drive else path).as_posix()


def write_source(page: Page, section: str, items: list[Found]) -> None:
    """A section for one file, or one of `files` for each of several."""
    for item in sorted(items, key=lambda item: item.join):
        entry = item.file.entry
        page.section(f"{section}.files" if len(items) > 1 else section, repeated=len(items) > 1)
        reasons = ", ".join(reason(page.language) for reason in dict.fromkeys(item.reasons))
        page.key("path", entry.path, remarks.IS_TABLE.fill(rows=len(item.file), table=item.table.name, reasons=reasons))
        if not entry.alone:
            page.key(entry.option, entry.name)
        if item.join:
            page.key("join", True, remarks.JOINED)
        write_options(page, item, [name for other in items if other.join for name in other.matched])


def write_offer(page: Page, item: Found) -> None:
    """A section that is all comments, for the user to switch on."""
    section = page.blank()
    write_source(section, f"network.{item.table.name}", [item])
    page.line("")
    page.comment(remarks.OFFERED[item.table.name])
    page.lines += [f"# {line}" for line in section.lines if line]


def write_source_rows(page: Page, folder: Folder) -> None:
    """With no voltage for any, they are comments: a voltage is never made up."""
    section = page.blank()
    section.section("network.sources")
    section.line("rows = [")
    for row, why in folder.source_rows:
        section.line(f"    {page.written(row)},", remarks.GUESS.fill(why=why))
    section.line("]")
    if folder.source_crs and any("x" in row for row, _ in folder.source_rows):
        section.key("crs", folder.source_crs)
    section.line('guessed = ["rows"]', remarks.UNCONFIRMED)
    if folder.has_sources:
        page.lines += section.lines
    else:
        section.line("values.kv = ...", remarks.MISSING.fill(what=remarks.NO_VOLTAGE))
        page.lines += [line and f"# {line}" for line in section.lines]


def write_options(page: Page, item: Found, joined: Iterable[str] = ()) -> None:
    guesses, unconfirmed, commented = to_write(item)
    for key in sorted(guesses, key=lambda key: _position(key, item)):
        value, why, _ = guesses[key]
        if key in commented:
            page.line(f"# {key} = {page.written(value)}", remarks.GUESS.fill(why=remarks.TO_CONFIRM.fill(why=why)))
        elif isinstance(value, dict) and len(page.written(value)) > _CODES_IN_A_LINE:
            for theirs, ours in value.items():
                page.key(f"{key}.{page.written(theirs)}", ours, why)
        else:
            page.key(key, value, why)
    if unconfirmed := ["path"] * item.is_doubtful + unconfirmed:
        page.line(f"guessed = {page.written(unconfirmed)}", remarks.UNCONFIRMED)
    if item.wide:
        page.comment(remarks.GUESS, why=remarks.WIDE)
        return
    if item.table.geometry and item.file.drawn and not item.file.crs:
        page.missing('crs = "EPSG:..."', remarks.NO_CRS)
    if "time" not in item.table.by_name and not item.join:
        for name, *_ in missing_groups(item.table, {*item.given(), *joined}):
            what = remarks.NO_COLUMN.fill(name=name, description=item.table[name].description)
            page.missing(f"columns.{name} = {page.written(_likeliest(item, name))}", what)
    if others := [cells.header for cells in item.free()]:
        page.comment(remarks.OTHER_COLUMNS, headers=some_of(others, 30))


def _position(key: str, item: Found) -> tuple[int, int]:
    option, _, name = key.partition(".")
    names = item.table.names
    return _OPTIONS.index(option), names.index(name) if name in names else len(names)


def _likeliest(item: Found, name: str) -> str:
    """The one unused header whose values could be the column."""
    clue = clue_for(item.table.name, name)
    fitting = [cells.header for cells in item.free() if clue and clue.fits(cells) and not cells.is_row_number]
    return fitting[0] if len(fitting) == 1 else "..."
