"""Writes the lines of TOML that name one layer or table."""

import json
import os
import re
import textwrap
from collections.abc import Iterable
from pathlib import Path

from gridloss.findings import Findings
from gridloss.init import remarks
from gridloss.init.recognise import Found
from gridloss.read.formats.sheet import Report
from gridloss.read.gis.places import coordinate_headers, read_geometry
from gridloss.read.gis.projection import CRS_MISSING
from gridloss.read.names import split_unit
from gridloss.read.tables.coverage import SCALED, is_energy, lacks_period, missing_groups
from gridloss.read.tables.headers import EXACT, quantity_of
from gridloss.settings.source import Options, Scalar
from gridloss.text import Language, Text, some_of


class Page:
    """The lines of a study file, with comments in one language."""

    def __init__(self, folder: Path, language: Language) -> None:
        self.folder, self.language = folder, language
        self.lines: list[str] = []

    def text(self) -> str:
        return "\n".join(self.lines) + "\n"

    def comment(self, text: Text, **values: object) -> None:
        for paragraph in text(self.language, **values).splitlines():
            self.lines += ["# " + line for line in textwrap.wrap(_printable(paragraph), 116, break_long_words=False)]

    def section(self, name: str, *, repeated: bool = False, active: bool = True) -> None:
        self.lines += ["", ("" if active else "# ") + (f"[[{name}]]" if repeated else f"[{name}]")]

    def key(self, name: str, value: Scalar | Path, guess: Text | None = None) -> None:
        self.line(f"{name} = {self.written(value)}", guess and remarks.GUESS.fill(why=guess))

    def missing(self, line: str, what: Text) -> None:
        self.line("# " + line, remarks.MISSING.fill(what=what))

    def line(self, line: str, remark: Text | None = None) -> None:
        self.lines.append(f"{line:<44}  # {_printable(remark(self.language))}" if remark else line)

    def written(self, value: Scalar | Path) -> str:
        if isinstance(value, Path):
            # On Windows, no relative path leads to another drive.
            value = Path(os.path.relpath(value, self.folder) if value.drive == self.folder.drive else value).as_posix()
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def write_source(page: Page, section: str, items: list[Found], *, at_end: bool = False) -> None:
    """A section for one file, or one of `files` for each of several."""
    for item in items:
        page.section(f"{section}.files" if len(items) > 1 else section, repeated=len(items) > 1)
        page.key("path", item.entry.path, remarks.IS_TABLE.fill(rows=len(item.sheet), table=item.table.name))
        if not item.entry.alone:
            page.key(item.entry.option, item.entry.name)
        if at_end:
            page.key("stamp", "end", remarks.AT_END)
        if item.join:
            page.key("join", True, remarks.JOINED)
        write_options(page, item, [name for other in items if other.join for name in other.matched])


def write_options(page: Page, item: Found, joined: Iterable[str] = ()) -> None:
    table, found = item.table, Findings()
    if table.geometry:
        read_geometry(item.sheet, table, Options(), None, Report(found, "", ""))
    if CRS_MISSING.code in found.codes():
        page.missing('crs = "EPSG:..."', remarks.NO_CRS)
    for name, codes in item.codes.items():
        for theirs, ours in codes.items():
            page.key(f"codes.{name}.{page.written(theirs)}", ours, remarks.HOLDS_NAME)
    if item.wide:
        page.comment(remarks.GUESS, why=remarks.WIDE)
        return
    for name in table.names:
        if name in item.by_content:
            page.key(f"columns.{name}", item.by_content[name].strip(), remarks.BY_CONTENT)
        elif name in item.matched and item.matched[name].rank != EXACT:
            _write_match(page, item, name)
    for name, value in item.values.items():
        page.key(f"values.{name}", value, remarks.BY_FILE_NAME)
    for name, *_ in missing_groups(table, {*item.matched, *item.by_content, *item.values, *joined}):
        if "time" not in table.by_name:
            page.missing(
                f'columns.{name} = "..."', remarks.NO_COLUMN.fill(name=name, description=table[name].description)
            )
    used = item.used() | set(coordinate_headers(item.sheet, table, Options()) if table.geometry else ())
    if others := [header for header in item.sheet.cells if header not in used]:
        page.comment(remarks.OTHER_COLUMNS, headers=some_of(others, 30))


def _write_match(page: Page, item: Found, name: str) -> None:
    match, column = item.matched[name], item.table[name]
    if name == "closed":
        # Naming the column would vouch for its 1 meaning closed; left to the reader, a doubtful state is refused.
        page.comment(remarks.GUESS, why=remarks.STATE.fill(header=match.label))
        return
    page.key(f"columns.{name}", match.label, remarks.BY_HEADER)
    unit = split_unit(match.headers[0])[1]
    if lacks_period(column, match) and (unit is None or unit.size == 1):
        page.key(f"units.{name}", "kWh/year", remarks.FOR_A_YEAR)
    elif quantity_of(column) in SCALED and not unit and not re.search(r"_\d\d$", name):
        page.key(f"units.{name}", column.unit + "h" if is_energy(column, match) else column.unit, remarks.NO_UNIT)


def _printable(text: str) -> str:
    """A user's text cannot end a comment and start a line of its own."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
