"""Lists the tables and layers that a path holds, and loads those that a study asks for."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from gridloss.columns.spec import InputTable
from gridloss.findings import Findings, Kind
from gridloss.read.formats import files, frame, parquet, workbook
from gridloss.read.formats import gdal as gis
from gridloss.read.formats.delimited import read_delimited
from gridloss.read.formats.limits import check_limit
from gridloss.read.formats.sheet import Refusal, Report, Sheet, holds_numbers
from gridloss.read.names import key
from gridloss.read.tables.coverage import missing_groups
from gridloss.read.tables.headers import match_headers
from gridloss.read.tables.skipping import without_skipped
from gridloss.read.tables.totals import without_totals
from gridloss.read.tables.written import report_guesses
from gridloss.settings.source import Options, Source
from gridloss.text import some_of

# How far a sheet or layer goes towards being the table that is wanted.
_EMPTY, _ROWS, _HEADERS, _SOME_DATA, _DATA, _WHOLE = range(6)

NO_DATA = Kind(
    "file_no_data",
    "error",
    "It holds no table or layer that gridloss reads. Use CSV, Excel, Parquet, shapefile, GeoPackage, GeoJSON, "
    "File Geodatabase or KML; unpack a workbook or a zip that is inside a zip.",
    "No contiene tablas ni capas que gridloss lea. Use CSV, Excel, Parquet, shapefile, GeoPackage, GeoJSON, "
    "File Geodatabase o KML; descomprima los libros o zips que estén dentro de un zip.",
)
NO_SUCH_PART = Kind(
    "layer_not_found",
    "error",
    "It has no {option} named {name!r}. It has: {names}.",
    "No tiene ningún {option} llamado {name!r}. Tiene: {names}.",
)
WHICH_PART = Kind(
    "layer_ambiguous",
    "error",
    'It holds {names}. Say which to read, as {option} = "{first}", or {option} = "*" for all.',
    'Contiene {names}. Indique cuál leer, como {option} = "{first}", u {option} = "*" para leer todo.',
)
PART_CHOSEN = Kind(
    "layer_chosen",
    "note",
    "Only {name!r} was read, not {others}. Set `{option}` to read another.",
    "Solo se leyó {name!r}, no {others}. Indique `{option}` para leer otra.",
)
HIDDEN_SHEET = Kind(
    "sheet_hidden",
    "warning",
    'The sheet {name!r} is hidden, and was read. If it is the right one, show it or set sheet = "{name}".',
    'La hoja {name!r} está oculta, y se leyó. Si es la correcta, muéstrela o indique sheet = "{name}".',
)


@dataclass(frozen=True)
class Entry:
    """A table or layer that can be loaded. `member` is its file inside a zip; `alone`, that its file has no other."""

    path: Path
    name: str
    format: str
    member: str = ""
    drawn: str | None = None
    alone: bool = True
    visible: bool = True

    @property
    def label(self) -> str:
        return self.path.name if self.alone else f"{self.path.name} [{self.name}]"

    @property
    def option(self) -> str:
        return "sheet" if self.format == "workbook" else "layer"

    @property
    def is_parquet(self) -> bool:
        return PurePosixPath(self.member or self.path.name).suffix.lower() in files.PARQUET_SUFFIXES

    def load(self, options: Options, report: Report, only: Sequence[str] | None = None) -> Sheet:
        if frame.is_stored_frame(self.path):
            return frame.read_frame(self.path, report)
        if self.is_parquet:
            return parquet.read_parquet(self.path, self.member, self.name, report)
        if self.format == "gis":
            return gis.read_layer(self.path, self.member, self.name, report, options.encoding, only)
        if self.format == "workbook":
            return workbook.read_sheet(self.path, self.name, options, report)
        return read_delimited(files.read_bytes(self.path, self.member), self.name, options, report)


def entries(path: Path) -> list[Entry]:
    """What one file or geodatabase holds."""
    with files.reading():
        files.require(path)
        suffix = path.suffix.lower()
        if suffix in files.WORKBOOK_SUFFIXES and _is_binary(path):
            sheets = workbook.sheet_names(path)
            return [Entry(path, name, "workbook", "", None, len(sheets) == 1, shown) for name, shown in sheets.items()]
        # GDAL's own KMZ reader drops the fields of a KML that declares a schema.
        if suffix in (".zip", ".kmz"):
            found = list(_packed(path))
        elif suffix in files.GIS_SUFFIXES:
            found = [(name, "gis", "", drawn) for name, drawn in gis.layer_kinds(path).items()]
        else:
            found = [(_stem(path.name), "text", "", None)]
    if not found:
        raise Refusal(NO_DATA)
    return [Entry(path, *entry, alone=len(found) == 1) for entry in found]


def load_source(
    source: Source, table: InputTable | None, findings: Findings
) -> Iterator[tuple[Sheet, Options, Report]]:
    """Each sheet that a source names, with its options. What cannot be read is recorded and skipped."""
    name = table.name if table else ""
    findings.files[name] = some_of(path.name for path in source.path) if table else ""
    for options in source.parts():
        for entry in chosen_entries(options, table, findings):
            yield from load_entry(entry, options, name, findings, by_sums=lists_elements(table))


def chosen_entries(options: Options, table: InputTable | None, findings: Findings) -> Iterator[Entry]:
    """The files, layers or sheets that some options name."""
    name = table.name if table else ""
    for named in options.path:
        with Report(findings, name, named.name).refusals():
            with files.reading():
                paths = files.expand(named)
            check_limit("files", len(paths))
            if not paths:
                raise Refusal(NO_DATA)
            for path in paths:
                with Report(findings, name, path.name).refusals():
                    yield from _choose(entries(path), options, table, Report(findings, name, path.name))


def load_entry(
    entry: Entry, options: Options, name: str, findings: Findings, *, by_sums: bool = True
) -> list[tuple[Sheet, Options, Report]]:
    report = Report(findings, name, entry.label)
    report_guesses(options, report)
    with report.refusals():
        if not entry.visible and key(options.sheet or "") != key(entry.name):
            report.add(HIDDEN_SHEET, name=entry.name)
        sheet = without_skipped(entry.load(options, report), options, report)
        if entry.format != "gis" and sheet.geometry is None:
            coded = [code for codes in options.codes.values() for code in codes]
            sheet = without_totals(sheet, report, by_sums=by_sums, names=coded)
        return [(sheet, options, report)]
    return []


def lists_elements(table: InputTable | None) -> bool:
    """Whether its rows are elements, bills or readings. Only its own analysis knows how a summary's rows add up."""
    return table is None or not {"id", "kwh", "time", "month"}.isdisjoint(table.names)


def _choose(found: list[Entry], options: Options, table: InputTable | None, report: Report) -> list[Entry]:
    option, names = found[0].option, some_of((entry.name for entry in found), 30)
    wanted = options.sheet or options.layer
    visible = [entry for entry in found if entry.visible] or found
    if wanted == "*":
        return _only(visible, found, report)
    if len(found) == 1 and (not wanted or found[0].format == "text"):
        return found
    if wanted:
        chosen = [entry for entry in found if entry.name == wanted] or _named(found, wanted)
        if not chosen:
            raise Refusal(NO_SUCH_PART, option=option, name=wanted, names=names)
        return chosen
    for name in (table.name, *table.aliases) if table else ():
        if chosen := _named(visible, name):
            return chosen
    if all(entry.format == "text" for entry in found):
        return found
    fits = {entry: _fitness(entry, options, table) for entry in found}
    # A hidden sheet is read only where no visible one could be the table.
    offered = visible if max(fits[entry] for entry in visible) >= _SOME_DATA else found
    best = max(fits[entry] for entry in offered)
    fitting = [entry for entry in offered if best and fits[entry] == best]
    if len(fitting) != 1:
        raise Refusal(WHICH_PART, names=names, option=option, first=(fitting or found)[0].name)
    return _only(fitting, found, report)


def _only(chosen: list[Entry], found: list[Entry], report: Report) -> list[Entry]:
    if others := [repr(entry.name) for entry in found if entry not in chosen]:
        name = some_of(entry.name for entry in chosen)
        report.add(PART_CHOSEN, name=name, others=some_of(others), option=found[0].option)
    return chosen


def _named(found: list[Entry], name: str) -> list[Entry]:
    return [entry for entry in found if key(entry.name) == key(name)]


def _fitness(entry: Entry, options: Options, table: InputTable | None) -> int:
    """How well it could be the table: by its geometry, or by having rows of data under the required headers."""
    if entry.format == "gis":
        wanted = table and {"point": "Point", "line": "Line"}.get(table.geometry or "")
        return _DATA if not wanted or wanted in (entry.drawn or "") or entry.drawn == "Unknown" else _EMPTY
    sheet = entry.load(options, Report(Findings(), "", ""))
    if table is None or not len(sheet):
        return _DATA if len(sheet) else _EMPTY
    matched = match_headers(sheet, table, options, Report(Findings(), "", ""))
    required = [column.name for column in table.columns if column.required and column.name not in options.values]
    has_required = all(name in matched for name in (["time"] if "time" in required else required))
    # Notes may have a date or a code, but then no numbers beside it.
    if not (len(matched) > 1 or (matched and any(map(holds_numbers, sheet.cells.values())))):
        return _HEADERS if has_required else _ROWS
    if not has_required:
        return _SOME_DATA
    # A sheet of ids whose other headers are unknown may still be part of the table, where a summary is not.
    return _WHOLE if "id" in matched or "time" in matched or not missing_groups(table, set(matched)) else _DATA


def _packed(path: Path) -> Iterator[tuple[str, str, str, str | None]]:
    names = files.archive_names(path, "table_bytes" if path.suffix.lower() == ".kmz" else "layer_bytes")
    bases = [found[0] for name in names if (found := re.match(r".*?\.gdb(?=/)", name, re.IGNORECASE))]
    loose = files.data_files([Path(name) for name in names if ".gdb/" not in name.lower()])
    for member in [*dict.fromkeys(bases), *(file.as_posix() for file in loose)]:
        suffix = PurePosixPath(member).suffix.lower()
        if suffix in files.GIS_SUFFIXES:
            yield from ((name, "gis", member, drawn) for name, drawn in gis.layer_kinds(path, member).items())
        elif suffix in (*files.TEXT_SUFFIXES[:-1], *files.PARQUET_SUFFIXES):
            yield _stem(member), "text", member, None


def _stem(name: str) -> str:
    return PurePosixPath(name.removesuffix(".gz")).stem


def _is_binary(path: Path) -> bool:
    """SCADA systems write tab-separated text and call it .xls."""
    return files.read_bytes(path, most=4) in (b"PK\3\4", b"\xd0\xcf\x11\xe0")
