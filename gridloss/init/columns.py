"""Weighs which header is which column of a layer: by its name, its values, and the ids that other files have."""

import difflib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.init import remarks
from gridloss.init.clues import FROM, NODE, TO, TRANSFORMER, Clue, clue_for
from gridloss.init.file import MOST, Cells, File
from gridloss.init.found import Found
from gridloss.network.graphs import components
from gridloss.read.tables.headers import EXACT
from gridloss.text import Text

# Points for each kind of evidence. A header is taken from `ENOUGH` up.
KNOWN_HEADER, WORD_IN_HEADER, TELLING_VALUES, SHARED_IDS = 3, 2, 2, 3
ENOUGH = 2
_LINKED_HEADERS = {"node": NODE, "transformer": TRANSFORMER}


@dataclass
class Ids:
    """The ids that other files can refer to, by the column that would refer to them, each with its file."""

    by_column: dict[str, list[tuple[File, frozenset[str]]]] = field(default_factory=dict)

    def add(self, name: str, file: File, columns: list[Cells | None]) -> None:
        self.by_column.setdefault(name, []).extend((file, cells.ids) for cells in columns if cells)

    def share(self, name: str, cells: Cells, own: File) -> float:
        """How many of the cells are among the other files' ids."""
        others = [ids for file, ids in self.by_column.get(name, ()) if file is not own]
        return cells.within(_AnyOf(others)) if others and cells.could_be_ids else 0


@dataclass
class _AnyOf:
    sets: list[frozenset[str]]

    def __contains__(self, name: object) -> bool:
        return any(name in ids for ids in self.sets)


class Offer(NamedTuple):
    points: float
    name: str
    cells: Cells
    why: Text


def weigh_columns(item: Found, ids: Ids) -> None:
    """Give each column its best header, the surest first. One that has our very name is never overruled."""
    _guess_ends(item, ids)
    settled = {name: match for name, match in item.matched.items() if match.rank <= EXACT or not _clue(item, name)}
    item.evidence = {name: KNOWN_HEADER + (match.rank == EXACT or bool(match.unit)) for name, match in settled.items()}
    taken = {header for match in settled.values() for header in match.headers}
    offers = [offer for name in item.table.names if name not in settled for offer in _offers(item, name, ids)]
    for offer in sorted(offers, key=lambda offer: -offer.points):
        if offer.points >= ENOUGH and offer.name not in item.evidence and offer.cells.header not in taken:
            item.take(offer.name, offer.cells, offer.why)
            item.evidence[offer.name] = offer.points
            taken.add(offer.cells.header)


def _clue(item: Found, name: str) -> Clue | None:
    return clue_for(item.table.name, name)


def _offers(item: Found, name: str, ids: Ids) -> Iterator[Offer]:
    clue = _clue(item, name)
    if clue is None:
        return
    known = item.cells(name)
    if known is None and _is_needless(item, name):
        return
    link = "feeder" if (item.table.name, name) == ("sources", "id") else name
    for cells in item.file.columns:
        worded = cells.says(clue.header) and not cells.says(clue.against)
        hinted = cells is known or worded or cells.says(_LINKED_HEADERS.get(name, ""))
        linked = (hinted or cells.is_distinctive) and ids.share(link, cells, item.file) >= 0.6
        telling = not cells.says(clue.against) and clue.telling(cells)
        if not (linked or telling or (hinted and clue.fits(cells))):
            continue
        # Of equals, the fuller column is the better.
        points = TELLING_VALUES * telling + SHARED_IDS * linked + cells.filled / 10
        if cells is known:
            points += KNOWN_HEADER + bool(item.matched[name].unit)
        elif worded or (linked and hinted):
            points += WORD_IN_HEADER
        why = remarks.BY_CONTENT if telling else remarks.BY_WORDS
        yield Offer(points, name, cells, remarks.BY_LINK if linked else why)


def _is_needless(item: Found, name: str) -> bool:
    """Whether the file has the same thing in a surer form, so that a guess could only do harm."""
    has_energy = any(column.startswith("kwh") for column in item.matched)
    if name in ("kwh", "load_kw", "kvar"):
        return has_energy or (name == "kwh" and "load_kw" in item.matched)
    if name in ("r_ohm_km", "x_ohm_km"):
        return "conductor" in item.matched
    return name in ("length_m", "node") and item.file.drawn == "line"


def _guess_ends(item: Found, ids: Ids) -> None:
    """The two columns that name a branch's nodes. A transformer may have only the first."""
    if "from_node" not in item.table.by_name or {"from_node", "to_node"} <= item.matched.keys():
        return
    columns = [cells for cells in item.file.columns if cells.could_be_ids and not cells.is_row_number]
    if item.table.name == "lines":
        pairs = _joining_pairs(item, columns)
    else:
        on_lines = [cells for cells in columns if _names_nodes(cells, item.file, ids)]
        pairs = list(combinations(on_lines, 2))
        has_no_end = item.matched.keys().isdisjoint({"from_node", "to_node"})
        if item.table.name == "transformers" and len(on_lines) == 1 and has_no_end:
            item.take("from_node", on_lines[0], remarks.BY_LINK)
    if pairs:
        ordered = [*pairs, *(pair[::-1] for pair in pairs)]
        first, second = max(ordered, key=lambda pair: _likeness(*pair) + _order_points(item.file, *pair))
        is_plain = item.table.name != "lines" or _likeness(first, second) > 2
        item.take("from_node", first, remarks.BY_GRAPH, doubtful=not is_plain)
        item.take("to_node", second, remarks.BY_GRAPH, doubtful=not is_plain)


def _order_points(file: File, first: Cells, second: Cells) -> float:
    """In a tree, a node starts several branches and ends one. A table's first column is more often its id."""
    start, end = (file.columns.index(cells) for cells in (first, second))
    is_id = 0 in (start, end) and file.columns[0].is_key
    return 0.3 * (first.count < second.count) + 0.2 * (end == start + 1) - 0.5 * is_id


def _names_nodes(cells: Cells, file: File, ids: Ids) -> bool:
    return (cells.is_distinctive or cells.says(f"{NODE}|from|\\bto\\b")) and ids.share("node", cells, file) >= MOST


def _joining_pairs(item: Found, columns: list[Cells]) -> list[tuple[Cells, Cells]]:
    """A drawing joins its lines by itself, so there the headers too must speak of nodes."""
    columns = [cells for cells in columns if cells.count >= len(item.file) / 4]
    if item.file.drawn:
        columns = [cells for cells in columns if cells.says(r"nod[oe]|nudo|\bbus|barra")]
    pairs = list(combinations(columns[:30], 2))
    if len(item.file) < 10:
        # So few rows make a tree by chance.
        pairs = [
            (first, second) for first, second in pairs if max(_likeness(first, second), _likeness(second, first)) > 2
        ]
    return [(first, second) for first, second in pairs if _makes_network(first, second)]


def _likeness(first: Cells, second: Cells) -> float:
    similar = difflib.SequenceMatcher(None, first.words, second.words).ratio()
    return similar + bool(re.search(FROM, first.words)) + bool(re.search(TO, second.words))


def _makes_network(first: Cells, second: Cells) -> bool:
    """Whether the rows, as branches, join into a few trees: about one node for each branch, and few loops."""
    if len(first.values & second.values) < 0.2 * min(first.count, second.count):
        return False
    ends = np.array([cells.text.to_numpy(zero_copy_only=False) for cells in (first, second)])
    ends = ends[:, pd.notna(ends).all(axis=0)]
    numbers, nodes = pd.factorize(ends.ravel())
    starts, finishes = numbers.reshape(2, -1)
    if len(starts) < MOST * len(first.text) or np.mean(starts == finishes) > 0.1:
        return False
    parts = components(starts, finishes, len(nodes)).max() + 1
    loops = len(starts) - len(nodes) + parts
    return parts <= max(len(starts) / 3, 1) and loops <= len(starts) / 4
