"""Decides which of our layers or tables each file is, for all the files together.

Each file gets points as each table: for its name, its geometry, its columns, its values and its size. That is done
in rounds until no file changes, and each round also counts what the last one found: the ids that files share, and what
stands on the lines.
"""

import re
from dataclasses import dataclass, field

import numpy as np
import shapely

from gridloss.analyses.campaign.columns import MEASURED, STRATA
from gridloss.analyses.sample.columns import FRAME
from gridloss.columns import measurements
from gridloss.columns.layers import LAYERS
from gridloss.columns.readings import READINGS
from gridloss.columns.spec import InputTable
from gridloss.init import remarks
from gridloss.init.clues import USUAL_HIGH_KV, state_words, usual_ratings
from gridloss.init.columns import KNOWN_HEADER, Ids, weigh_columns
from gridloss.init.file import MOST, File, quiet, spelled, spread
from gridloss.init.found import Folder, Found
from gridloss.init.signs import (
    CELL_SIGNS,
    HEADER_SIGNS,
    HIGH_VOLTAGE_NAMES,
    LEVEL_NAMES,
    OTHER_THINGS,
    is_named,
    name_points,
)
from gridloss.read.tables.coverage import missing_groups
from gridloss.read.tables.headers import EXACT, match_headers
from gridloss.read.tables.wide import lengthen
from gridloss.settings.source import Options
from gridloss.text import Text, some_of

TABLES = {
    **LAYERS,
    "head": measurements.HEAD,
    "generation": measurements.GENERATION,
    "head_energy": measurements.HEAD_ENERGY,
    "network_meters": measurements.NETWORK_METERS,
    "exclusions": measurements.EXCLUSIONS,
    "curves": measurements.CURVES,
    "frame": FRAME,
    "readings": READINGS,
    "measured": MEASURED,
    "strata": STRATA,
}
# A file is taken as its best table from this many points up.
ENOUGH = 3
ON_LINE_M = 2
_MOST_ROUNDS = 4
# More rows of months than this, for no named feeder, are not one feeder's.
_MOST_MONTHS = 60

# Columns that any layer may have, and so say nothing about which it is.
_COMMON = {"id", "feeder", "node", "from_node", "to_node", "phases", "level", "transformer"}


@dataclass
class Network:
    """What the last round found."""

    ids: Ids = field(default_factory=Ids)
    lines: int = 0
    drawing: shapely.STRtree | None = None


def assign_roles(folder: Folder) -> None:
    # Only their ids tell the meters below the head: see `meters.py`.
    others = [table for table in TABLES.values() if not _is_layer(table) and table.name != "network_meters"]
    layers = [table for table in TABLES.values() if _is_layer(table)]
    as_tables = {file: max((_as_table(file, table) for table in others), key=_score) for file in folder.files}
    network = Network()
    for _ in range(_MOST_ROUNDS):
        before = _roles(folder)
        best = [
            _as_settled(file, file.settled, network)
            if file.settled
            else _best([as_tables[file], *(_as_layer(file, table, network) for table in layers)])
            for file in folder.files
        ]
        folder.found = [item for item in best if item.score >= ENOUGH]
        folder.found = [item for item in folder.found if not _is_outdone(item, folder)]
        if _roles(folder) == before:
            break
        network = _network_of(folder)
    if folder.network and (repeated := folder.of(*LAYERS)):
        names = some_of((item.file.entry.label for item in repeated), 40)
        folder.drop(repeated, remarks.IN_NETWORK.fill(other=folder.network.name, names=names))


def as_layer(file: File, table: InputTable, folder: Folder) -> Found:
    """The file read as that layer, whatever its points."""
    item = Found(file, table)
    weigh_columns(item, _ids_of(folder))
    return item


def _as_settled(file: File, table: InputTable, network: Network) -> Found:
    if _is_layer(table):
        item = Found(file, table)
        weigh_columns(item, network.ids)
    else:
        item = _as_table(file, table)
    item.score = ENOUGH
    item.named = True
    return item


def _best(candidates: list[Found]) -> Found:
    best, second = sorted(candidates, key=_score, reverse=True)[:2]
    best.is_doubtful = _is_layer(best.table) and not best.named and second.score >= max(best.score - 1, ENOUGH)
    return best


def _roles(folder: Folder) -> dict[File, str]:
    return {item.file: item.table.name for item in folder.found}


def _is_layer(table: InputTable) -> bool:
    return table.geometry is not None or table.name == "conductors"


def _score(item: Found) -> float:
    return item.score


def _credit(item: Found, points: float, why: Text) -> None:
    item.score += points
    if points > 0 and why not in item.reasons:
        item.reasons.append(why)


def _is_outdone(item: Found, folder: Folder) -> bool:
    """A file with neither the name nor the columns of its layer, beside one that has them: streets, say."""
    if item.file.settled:
        return False
    rivals = [other for other in folder.of(item.table.name) if other.named or not other.lacking()]
    if item.table.name == "sources":
        return not item.named and any(other.named for other in rivals)
    if item.table.name == "lines" and re.search(HIGH_VOLTAGE_NAMES, item.file.name):
        return any(re.search(LEVEL_NAMES["mv"], other.file.name) for other in rivals if other is not item)
    return _is_layer(item.table) and bool(rivals) and item not in rivals


def _network_of(folder: Folder) -> Network:
    drawn = [item.file.metres for item in folder.of("lines") if item.file.metres is not None]
    drawing = shapely.STRtree(np.concatenate(drawn)) if drawn else None
    return Network(_ids_of(folder), sum(len(item.file) for item in folder.of("lines")), drawing)


def _ids_of(folder: Folder) -> Ids:
    ids = Ids()
    for item in folder.of("lines", "transformers"):
        ids.add("node", item.file, [item.cells("from_node"), item.cells("to_node")])
    for item in folder.of("lines"):
        ids.add("feeder", item.file, [item.cells("feeder")])
    for item in folder.of("transformers", "conductors"):
        codes = [cells for cells in item.file.keys if not cells.is_row_number]
        ids.add(item.table.name.removesuffix("s"), item.file, [item.cells("id"), *codes])
    return ids


def _as_layer(file: File, table: InputTable, network: Network) -> Found:
    item = Found(file, table)
    is_other_thing = re.search(OTHER_THINGS, file.name) and not (table.name == "sources" and is_named(file, table))
    if is_other_thing or (file.drawn and table.geometry not in (file.drawn, "any")):
        return item
    weigh_columns(item, network.ids)
    item.named = is_named(file, table)
    _credit(item, name_points(file, table), remarks.FOR_NAME)
    if not file.drawn and not _could_be_undrawn(item):
        item.score = 0
        return item
    if table.name == "lines":
        _credit(item, 3, remarks.FOR_GEOMETRY if file.drawn else remarks.FOR_NODES)
    own = [name for name in item.evidence if name not in _COMMON]
    _credit(item, min(sum(1 if _is_sure(item, name) else 0.5 for name in own), 3), remarks.FOR_COLUMNS)
    # A substation's feeders are named from the lines, so its voltage is enough.
    is_complete = "kv" in item.evidence if table.name == "sources" else not item.lacking()
    _credit(item, 2 * is_complete, remarks.FOR_COLUMNS)
    _weigh_values(item)
    if item.score >= 1:
        _weigh_surroundings(item, network)
    return item


def _is_sure(item: Found, name: str) -> bool:
    """Whether a column has two kinds of evidence, or its own unit in its header."""
    cells = item.cells(name)
    has_unit = cells is not None and name in ("kva", "kvar", "kw") and name in cells.words
    return has_unit or item.evidence[name] > KNOWN_HEADER + 0.5


def _could_be_undrawn(item: Found) -> bool:
    """A table with no geometry must name its nodes, or have a layer's name or bills. A series is no layer."""
    if item.table.name == "conductors":
        return not item.lacking() and not _has_ends(item.file)
    has_bills = any(name.startswith("kwh_") or (name == "kwh" and item.file.months) for name in item.matched)
    is_series = "time" in match_headers(item.file.sheet, measurements.HEAD, Options(), quiet())
    if is_series and not (item.score and (cells := item.cells("id")) and cells.is_key):
        return False
    if item.table.name == "lines":
        return {"from_node", "to_node"} <= item.matched.keys()
    return item.is_placed or item.score > 0 or has_bills


def _has_ends(file: File) -> bool:
    return "from_node" in match_headers(file.sheet, LAYERS["lines"], Options(), quiet())


def _weigh_values(item: Found) -> None:
    name, columns = item.table.name, item.file.columns
    before = item.score
    _credit(item, 1.5 * any(cells.says(HEADER_SIGNS.get(name, "")) for cells in columns), remarks.FOR_COLUMNS)
    if signs := CELL_SIGNS.get(name):
        shown = any(
            cells.share(lambda cell: re.fullmatch(signs, spelled(cell))) > 0.5 for cells in columns if cells.count < 50
        )
        _credit(item, 2 * shown, remarks.FOR_VALUES)
    if name == "transformers" and (rating := item.cells("kva")):
        _credit(item, 2 if usual_ratings(rating) else -0.5, remarks.FOR_VALUES)
    if name == "sources" and "kv" in item.evidence:
        has_high_side = any(np.isin(cells.numbers, USUAL_HIGH_KV).all() for cells in columns)
        _credit(item, has_high_side, remarks.FOR_VALUES)
    if name == "switches" and (state := item.cells("closed")):
        # A table of sections may also say which are open.
        is_section = any(cells.says(r"\blong|\blen|ohm|calibre|conductor") for cells in columns)
        _credit(item, -2 if is_section else 2 * state_words(state) + 1, remarks.FOR_VALUES)
    if name == "generators" and not item.named and item.score == before:
        # Loads too have a power, and are far more common.
        item.score -= 1.5


def _weigh_surroundings(item: Found, network: Network) -> None:
    name, file = item.table.name, item.file
    are_many = network.lines and len(file) > max(network.lines / 10, 5)
    if are_many and name in ("sources", "capacitors", "regulators") and not item.named:
        item.score -= 4
    elif are_many and name == "sources":
        # In Peru and Chile, distribution transformers too are called substations.
        item.score -= 4 if any(map(usual_ratings, file.columns)) else 2
    if network.lines and name == "customers":
        _credit(item, len(file) >= network.lines, remarks.FOR_COUNT)
    if name in ("sources", "customers", "generators"):
        # One row for each feeder is a table of feeders, whatever energy or power it has.
        keys = [cells for cells in file.keys if cells.is_distinctive and cells is not item.cells("feeder")]
        if any(network.ids.share("feeder", cells, file) >= MOST for cells in keys):
            _credit(item, 2 if name == "sources" else -4, remarks.FOR_LINKS)
    if name in ("customers", "transformers"):
        # Many rows for each of another file's transformers are its customers.
        repeating = [cells for cells in file.columns if cells.is_distinctive and not cells.is_key]
        if any(network.ids.share("transformer", cells, file) >= MOST for cells in repeating):
            _credit(item, 2 if name == "customers" else -3, remarks.FOR_LINKS)
    if network.drawing and file.metres is not None and name in ("transformers", "switches"):
        points = file.metres[spread(len(file))]
        on_lines = np.unique(network.drawing.query(points, "dwithin", ON_LINE_M)[0])
        _credit(item, 0.5 if len(on_lines) > len(points) / 2 else -0.5, remarks.FOR_PLACE)


def _as_table(file: File, table: InputTable) -> Found:
    """The points of a series or any other table that is not part of the network."""
    item = Found(file, table)
    if file.drawn:
        return item
    given = set(item.matched)
    for long, options in lengthen(file.sheet.take(np.arange(min(len(file), 200))), table, Options(), quiet())[:1]:
        item.wide = bool(options.columns)
        given = set(match_headers(long, table, options, quiet()))
    is_series = "time" in table.by_name and table["time"].type == "time"
    # A series may take its meter's name from its file's.
    if any(not (is_series and table[group[0]].type == "text") for group in missing_groups(table, given)):
        return item
    # "Desde" and "hasta" may as well be nodes.
    start = item.cells("start")
    if start and not start.share(lambda cell: re.search(r"\d[-/.: ]|\d{5}", cell)):
        return item
    own = [match for name, match in item.matched.items() if name not in _COMMON]
    evidence = sum(1 if match.rank == EXACT or match.unit else 0.5 for match in own)
    names_meter = is_series and any(table[name].type == "text" for name in item.matched)
    _credit(item, name_points(file, table), remarks.FOR_NAME)
    _credit(item, 1 + min(evidence, 3) + 2 * bool(evidence) + 0.5 * (names_meter - item.wide), remarks.FOR_COLUMNS)
    if table.name == "head_energy" and "feeder" not in given and len(file) > _MOST_MONTHS:
        item.score -= 3
    return item
