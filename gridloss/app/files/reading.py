"""What the readers make of one file: each column's meaning and unit, its codes, and what they find."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import pyproj

from gridloss.app.files.choices import unit_name
from gridloss.app.files.parts import Part
from gridloss.app.workspace import Workspace
from gridloss.catalogue.gauges import read_gauge, read_known_part
from gridloss.columns.spec import InputTable
from gridloss.columns.words import KNOWN_VALUES
from gridloss.findings import Finding, Findings
from gridloss.init.file import quiet
from gridloss.read.cells.ranges import CONVERTED
from gridloss.read.formats.sheet import Report, Sheet, distinct
from gridloss.read.gis import lengths
from gridloss.read.gis.places import coordinate_headers
from gridloss.read.gis.projection import project
from gridloss.read.layers import read_layer_sheets
from gridloss.read.names import Unit
from gridloss.read.tables.headers import Match, match_headers, unit_of
from gridloss.read.tables.long import widen_bills
from gridloss.read.tables.reader import read_sheet
from gridloss.read.tables.sources import chosen_entries, lists_elements, load_entry
from gridloss.read.tables.written import written_rows
from gridloss.running.memo import call
from gridloss.settings.network import NetworkFiles
from gridloss.settings.source import Options
from gridloss.text import Text

SAMPLES = 3
MOST_CODES = 300
MOST_NAMES = 2000
# Text columns whose values name things that gridloss or another file must know.
_CODED = {*KNOWN_VALUES, "conductor", "neutral", "structure", "curve", "feeder", "generator", "length_unit"}
_PLACES = {1: ["wkt"], 2: ["x", "y"], 4: ["x1", "y1", "x2", "y2"]}

_OWN_CONDUCTOR = Text("In your table of conductors", "En su tabla de conductores")
_UNKNOWN_CONDUCTOR = Text("Not known: choose one from the list", "Desconocido: elija uno de la lista")
_GAUGE = Text("{size}, {material}", "{size}, {material}")
_GAUGE_UNITS = {"awg": "AWG", "kcmil": "kcmil", "mm2": "mm²"}
_MATERIALS = {None: Text("material not given", "sin material indicado"), "copper": Text("copper", "cobre")}


@dataclass(frozen=True)
class Heading:
    """One of a file's columns. `meaning` is our column, or empty. `read` has what its `samples` become.

    It `is_turned` if the reader turns the table, as it does one with a column for each meter or a row for each bill.
    """

    header: str
    samples: list[str]
    few_values: list[str] = field(default_factory=list)  # all of them, if there are not many
    meaning: str = ""
    unit: str = ""
    read: list[Any] = field(default_factory=list)
    is_turned: bool = False


@dataclass(frozen=True)
class Code:
    """`ours` is `None` where the reader takes it as empty, or does not know it."""

    theirs: str
    rows: int
    ours: Any


@dataclass
class Reading:
    """Of a part's first file. `headers` has, for each of our columns, the file's own that it is read from."""

    rows: int = 0
    headings: list[Heading] = field(default_factory=list)
    made: list[Heading] = field(default_factory=list)  # the values of a turned table, which have no one header
    headers: dict[str, tuple[str, ...]] = field(default_factory=dict)
    codes: dict[str, list[Code]] = field(default_factory=dict)
    ids: list[str] = field(default_factory=list)  # where it has few
    crs: str = ""
    findings: list[Finding] = field(default_factory=list)

    def heading_of(self, name: str) -> Heading | None:
        return next((heading for heading in (*self.headings, *self.made) if heading.meaning == name), None)


def read_part(part: Part, workspace: Workspace) -> Reading:
    study = workspace.study
    table = part.role.table if part.role else None
    if table and part.role and study and part.role.is_layer:
        source = getattr(study.network, table.name, None)
        if source and any(options.join for options in source.parts()):
            table = _with_nothing_required(table)
    wanted = call(
        _read,
        replace(part, role=part.role and replace(part.role, table=table)),
        crs=study and study.network and study.network.crs,
        timezone=study and study.timezone,
    )
    # The study's own files are watched for changes, and the others are not.
    if part.role is None:
        return _read(part, None, None, Findings())
    return workspace.memo.value(wanted, Findings({"study": workspace.path.name}))


def known_names(parts: list[Part], workspace: Workspace) -> dict[str, list[str]]:
    """What the study's other files call the conductors and the feeders, by the column that would name them."""

    def ids_of(table: str) -> list[str]:
        readings = [read_part(part, workspace) for part in parts if part.role and part.role.name == f"network.{table}"]
        return sorted({name for reading in readings for name in reading.ids})

    conductors = ids_of("conductors")
    return {"conductor": conductors, "neutral": conductors, "feeder": ids_of("sources")}


def conductor_reading(name: str, own: Collection[str]) -> Text:
    """What the catalogue makes of a conductor's name."""
    if name.casefold() in map(str.casefold, own):
        return _OWN_CONDUCTOR
    gauge = read_gauge(name) or (read_known_part(name) or (None,))[0]
    if gauge is None:
        return _UNKNOWN_CONDUCTOR
    size = f"{gauge.size} {_GAUGE_UNITS[gauge.unit]}"
    return _GAUGE.fill(size=size, material=_MATERIALS.get(gauge.material) or str(gauge.material).upper())


def load(part: Part, findings: Findings, file: str = "") -> tuple[Sheet, Options, Report] | None:
    """The cells of its first file, or of the one with that label."""
    table = part.role.table if part.role else None
    name = table.name if table else ""
    if part.is_written:
        return written_rows(part.options, name, findings)
    listed = part.entries or tuple(chosen_entries(part.options, table, findings))
    for entry in [entry for entry in listed if file in ("", entry.label)][:1]:
        for loaded in load_entry(entry, part.options, name, findings, by_sums=lists_elements(table)):
            return loaded
    return None


def _with_nothing_required(table: InputTable) -> InputTable:
    """Of files that are joined, none need be complete by itself."""
    return replace(table, columns=tuple(replace(column, required=False) for column in table.columns), one_of=())


def _read(part: Part, crs: Any, timezone: str | None, findings: Findings) -> Reading:
    found = Findings({"study": findings.files.get("study", "")})
    reading = Reading()
    if loaded := load(part, found):
        sheet, _, report = loaded
        reading.rows = len(sheet)
        reading.headings = [_heading(sheet, header) for header in sheet.cells]
        if part.role and part.role.table:
            with report.refusals():
                _understand(reading, part, sheet, report, crs, timezone)
    reading.findings = list(found)
    return reading


def _understand(reading: Reading, part: Part, raw: Sheet, report: Report, crs: Any, timezone: str | None) -> None:
    assert part.role and part.role.table
    table = part.role.table
    options = part.options.model_copy(update={"join": False})
    turned = raw
    frame = pd.DataFrame()
    matched: dict[str, Match] = {}
    units: dict[str, Unit] = {}
    if part.role.is_layer:
        turned, widened = widen_bills(raw, table, options, report)
        for frame, drawing in read_layer_sheets([(turned, widened, report)], table, NetworkFiles(crs=crs)):
            matched = drawing.matched
            reading.crs = _crs_name(drawing.crs)
            project([drawing])
            if table.name == "lines":
                stated = frame["length_m"]
                frame["length_m"] = lengths.in_metres(frame.assign(geometry=drawing.shapes), drawing)[0]
                times = (frame["length_m"] / stated)[stated > 0].round(9).mode()
                if len(times) and times[0] != 1:
                    units["length_m"] = Unit("length", times[0])
    else:
        forms = list(read_sheet(raw, table, options, report, timezone, series=part.role.is_series))
        for conformed, turned, _, _ in forms[:1]:  # noqa: B007
            frame, matched = conformed.frame, conformed.matched
    places = coordinate_headers(raw, table, options) if table.geometry and raw.geometry is None else []
    placing = dict(zip(places, _PLACES.get(len(places), []), strict=True))
    reading.headers = {name: match.headers for name, match in matched.items()}
    reading.headers |= {name: (header,) for header, name in placing.items()}
    meanings = {header: name for name, match in matched.items() for header in match.headers}
    before_turning = match_headers(raw, table, options, quiet())
    converted = [finding.message for finding in report.findings if finding.code == CONVERTED.code]
    for number, heading in enumerate(reading.headings):
        header = heading.header
        if header in placing:
            heading = replace(heading, meaning=placing[header])
        elif header in turned.cells and header in meanings:
            name = meanings[header]
            samples, rows = _samples(turned, header)
            heading = replace(heading, samples=samples, read=frame[name].iloc[rows].tolist())
            heading = _with_unit(heading, name, units.get(name) or matched[name].unit, table)
            if (other := table[name].other_unit) and any(f"`{header}`" in message for message in converted):
                heading = replace(heading, unit=other.name)
        elif header not in turned.cells:
            heading = _turned(heading, before_turning, table)
        reading.headings[number] = heading
    if any(heading.is_turned for heading in reading.headings):
        made = {name: match for name, match in matched.items() if match.headers[0] not in raw.cells}
        for name in [name for name in made if table[name].unit and not name[-1].isdigit()]:
            reading.made.append(_with_unit(Heading("", []), name, made[name].unit, table))
    if "id" in matched and len(frame) <= MOST_NAMES:
        reading.ids = list(frame["id"].dropna())
    reading.codes = dict(_codes(turned, frame, matched, table))


def _with_unit(heading: Heading, name: str, unit: Unit | None, table: InputTable) -> Heading:
    column = table[name]
    if column.type != "number" or not column.unit:
        return replace(heading, meaning=name)
    return replace(heading, meaning=name, unit=unit_name(unit or unit_of(column), column))


def _turned(heading: Heading, before: dict[str, Match], table: InputTable) -> Heading:
    """A header that is gone once the table is turned: it was the energy or the date of a bill, or a meter's name."""
    heading = replace(heading, is_turned=True)
    for name, match in before.items():
        if heading.header in match.headers:
            is_bill = name == "kwh" and "kwh_01" in table.by_name
            return replace(_with_unit(heading, "kwh_01" if is_bill else name, match.unit, table), meaning=name)
    return heading


def _heading(sheet: Sheet, header: str) -> Heading:
    names = distinct(sheet.cells[header])[0]
    return Heading(header, _samples(sheet, header)[0], sorted(names.to_pylist()) if len(names) <= MOST_CODES else [])


def _samples(sheet: Sheet, header: str) -> tuple[list[str], np.ndarray]:
    """A few different values of a column, from all along it, and their positions."""
    names, places = distinct(sheet.cells[header])
    present, first = np.unique(places, return_index=True)
    first = np.sort(first[present >= 0])
    rows = first[np.unique(np.linspace(0, len(first) - 1, min(len(first), SAMPLES)).astype(int))]
    return [text[:60] for text in names.take(places[rows]).to_pylist()], rows


def _codes(
    sheet: Sheet, frame: pd.DataFrame, matched: dict[str, Match], table: InputTable
) -> Iterator[tuple[str, list[Code]]]:
    for name, match in matched.items():
        is_coded = table[name].type in ("flag", "choice", "phases") or name in _CODED
        if is_coded and len(match.headers) == 1:
            names, places = distinct(sheet.cells[match.headers[0]])
            present, first, counts = np.unique(places, return_index=True, return_counts=True)
            commonest = [each for each in np.argsort(-counts, kind="stable") if present[each] >= 0][:MOST_CODES]
            read = frame[name].astype(object).where(frame[name].notna(), None)
            yield name, [Code(names[present[at]].as_py(), int(counts[at]), read.iloc[first[at]]) for at in commonest]


def _crs_name(crs: pyproj.CRS | None) -> str:
    return "" if crs is None else crs.name
