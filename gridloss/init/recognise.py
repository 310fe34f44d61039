"""Tells which of our layers or tables each of a user's files is, by its name, its geometry and its headers."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely

from gridloss.analyses.campaign.columns import MEASURED, STRATA
from gridloss.analyses.sample.columns import FRAME
from gridloss.columns import measurements
from gridloss.columns.layers import LAYERS
from gridloss.columns.readings import READINGS
from gridloss.columns.spec import MONTHLY_KWH, InputTable, words
from gridloss.columns.words import CLOSED, OPEN
from gridloss.findings import Findings
from gridloss.read.formats import files
from gridloss.read.formats.limits import check_limit
from gridloss.read.formats.sheet import Report, Sheet, as_text
from gridloss.read.gis.places import coordinate_headers
from gridloss.read.models.bdgd import is_bdgd
from gridloss.read.names import key, tokens
from gridloss.read.tables.coverage import missing_groups
from gridloss.read.tables.headers import EXACT, Match, match_headers
from gridloss.read.tables.long import widen_bills, widen_tags
from gridloss.read.tables.sources import Entry, entries, load_entry
from gridloss.read.tables.wide import lengthen
from gridloss.settings.source import Options, Scalar

TABLES = {
    **LAYERS,
    "head": measurements.HEAD,
    "generation": measurements.GENERATION,
    "head_energy": measurements.HEAD_ENERGY,
    "exclusions": measurements.EXCLUSIONS,
    "curves": measurements.CURVES,
    "frame": FRAME,
    "readings": READINGS,
    "measured": MEASURED,
    "strata": STRATA,
}
_NAMES = {
    "head": words("head cabecera cabeceira scada alimentador demanda feeder"),
    "generation": words("generation generacion geracao pmgd central planta usina inyeccion solar"),
    "head_energy": words("energia energy"),
    "exclusions": words("exclusion exclusoes falla evento"),
    "curves": words("curve curva perfil"),
    "frame": words("billing facturacion faturamento"),
    "readings": words("reading lectura leitura"),
    "measured": words("measured medido muestra"),
    "strata": words("strata estrato"),
}
# Columns that any layer may have, and so say nothing about which it is.
_COMMON = {"id", "feeder", "node", "from_node", "to_node", "phases", "level"}
# Things that a utility's GIS holds and a loss study does not use.
_UNUSED = words("poste pole poles postes calle calles street streets camino caminos predio predios comuna comunas")


@dataclass
class Found:
    """A file, layer or sheet, the table that it seems to be, and the options that it seems to need."""

    entry: Entry
    sheet: Sheet
    table: InputTable
    matched: dict[str, Match]
    wide: bool = False
    join: bool = False
    by_content: dict[str, str] = field(default_factory=dict)
    values: dict[str, Scalar] = field(default_factory=dict)
    codes: dict[str, dict[str, str]] = field(default_factory=dict)

    def used(self) -> set[str]:
        guessed = {part for header in self.by_content.values() for part in (header, *header.split(" + "))}
        return guessed | {header for match in self.matched.values() for header in match.headers}

    def header(self, name: str) -> str | None:
        return self.matched[name].headers[0] if name in self.matched else self.by_content.get(name)


@dataclass
class Inventory:
    """`network` is a file that holds a whole network by itself: a BDGD or a pandapower file."""

    found: list[Found] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    network: Path | None = None


def survey(paths: list[Path], findings: Findings) -> Inventory:
    inventory = Inventory()
    for path in dict.fromkeys(file for named in paths for file in _walk(named, findings)):
        with Report(findings, "", path.name).refusals():
            is_pandapower = path.suffix.lower() == ".json" and b"pandapowerNet" in files.read_bytes(path, most=500)
            listed = [] if is_pandapower else entries(path)
            if is_pandapower or is_bdgd(listed):
                inventory.unused += [path.name] if inventory.network else []
                inventory.network = inventory.network or path
                continue
            for entry in listed:
                for sheet, _, _ in load_entry(entry, Options(), "", findings):
                    found = recognise(entry, sheet) if entry.visible and len(sheet) else None
                    if found and not any(_is_copy(found, other) for other in inventory.found):
                        inventory.found.append(found)
                    else:
                        inventory.unused.append(entry.label)
    if inventory.network:
        inventory.unused += [found.entry.label for found in inventory.found if found.table.name in LAYERS]
        inventory.found = [found for found in inventory.found if found.table.name not in LAYERS]
    return inventory


def name_words(entry: Entry) -> tuple[str, ...]:
    """The words of a layer's name, then of its file's: "RedBT" is red, bt."""
    return tokens(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", f"{entry.name} {entry.path.stem}"))


def recognise(entry: Entry, sheet: Sheet) -> Found | None:
    if name_words(entry)[:1] and name_words(entry)[0] in _UNUSED:
        return None
    sheet = _widened(sheet)
    candidates = [_candidate(entry, sheet, table) for table in TABLES.values()]
    score, best = max(candidates, key=lambda candidate: candidate[0])
    return best if score >= 3 else None


def _widened(sheet: Sheet) -> Sheet:
    """The sheet as the reader will see it. A month beside a day and an hour is a reading's, not a bill's."""
    quiet = Report(Findings(), "", "")
    time = match_headers(sheet, measurements.HEAD, Options(), quiet).get("time")
    if time is None or len(time.headers) == 1:
        sheet = widen_bills(sheet, LAYERS["customers"], Options(), quiet)[0]
    return widen_tags(sheet, measurements.HEAD, Options(), quiet)


def _candidate(entry: Entry, sheet: Sheet, table: InputTable) -> tuple[float, Found]:
    quiet = Report(Findings(), "", "")
    found = Found(entry, sheet, table, match_headers(sheet, table, Options(), quiet))
    given, drawn = set(found.matched), _drawn(sheet)
    if table.geometry is None and drawn is None:
        for long, options in lengthen(sheet.take(np.arange(min(len(sheet), 200))), table, Options(), quiet)[:1]:
            found.wide = bool(options.columns)
            given = set(match_headers(long, table, options, quiet))
    is_series = "time" in table.by_name and table["time"].type == "time"
    lacking = [group for group in missing_groups(table, given) if not (is_series and table[group[0]].type == "text")]
    named = _name_score(entry, table)
    if table.geometry is None:
        fits = drawn is None and not lacking
    elif drawn is None:
        has_time = "time" in match_headers(sheet, measurements.HEAD, Options(), quiet)
        fits = not has_time and (
            bool(given & {"node", "from_node", "transformer"})
            or (named > 0 and not lacking)
            or bool(given & set(MONTHLY_KWH))
        )
    else:
        fits = table.geometry in ("any", drawn)
    own = [match for name, match in found.matched.items() if name not in _COMMON]
    evidence = sum(1 if match.rank == EXACT or match.unit else 0.5 for match in own)
    if table.name == "switches" and drawn and _shows_states(sheet):
        evidence += 3
    score = named + min(evidence, 3) + (0 if lacking else 2 if evidence or table.geometry else 0)
    score += 3 * (drawn == "line" == table.geometry) + (table.geometry is None) - 0.5 * found.wide
    if table.geometry and not named and drawn != "line" and evidence < 1:
        score = 0
    score += 0.5 * any(table[name].type == "text" for name in found.matched) if is_series else 0
    return (score if fits else 0), found


def _name_score(entry: Entry, table: InputTable) -> float:
    """An earlier word counts for more: "trafos_alimentador_3" holds transformers."""
    if key(entry.name) == key(table.name):
        return 10
    aliases = _NAMES.get(table.name, table.aliases)
    for place, word in enumerate((*name_words(entry), *tokens(entry.path.parent.name))):
        if any(word in (alias, alias + "s") or (len(alias) > 3 and word.startswith(alias)) for alias in aliases):
            return 4 - 0.5 * min(place, 4)
    return 0


def _drawn(sheet: Sheet) -> str | None:
    if sheet.geometry is not None:
        dimensions = shapely.get_dimensions(sheet.geometry)
        return (
            None if dimensions.max() < 0 else "line" if (dimensions == 1).sum() > (dimensions == 0).sum() else "point"
        )
    headers = coordinate_headers(sheet, LAYERS["switches"], Options())
    if len(headers) == 1:
        return "line" if "LINE" in str(sheet.cells[headers[0]].drop_null()[:1]).upper() else "point"
    return {2: "point", 4: "line"}.get(len(headers))


def _shows_states(sheet: Sheet) -> bool:
    states = {key(name) for name in (*OPEN, *CLOSED) if len(name) > 1}
    columns = ({key(cell) for cell in as_text(cells[:300]).drop_null().to_pylist()} for cells in sheet.cells.values())
    return any(present and present <= states and present != {"na"} for present in columns)


def _is_copy(found: Found, other: Found) -> bool:
    """The same layer again, as in a zip beside its unpacked files: reading both would count it twice."""
    same_size = found.table is other.table and len(found.sheet) == len(other.sheet)
    return (
        same_size
        and key(found.entry.name) == key(other.entry.name)
        and found.entry.path.suffix != other.entry.path.suffix
    )


def _walk(path: Path, findings: Findings) -> Iterator[Path]:
    """The data files under a folder, less gridloss's own results."""
    if not os.path.isdir(path) or path.suffix.lower() == ".gdb":  # noqa: PTH112, as is_dir raises if forbidden
        yield path
        return
    with Report(findings, "", path.name).refusals(), files.reading():
        children = sorted(path.iterdir())
        check_limit("files", len(children))
        yield from files.data_files(children)
        for child in children:
            is_folder = child.is_dir() and not child.is_symlink() and child.suffix.lower() != ".gdb"
            if is_folder and not child.name.startswith((".", "__")) and not (child / "run.json").exists():
                yield from _walk(child, findings)
