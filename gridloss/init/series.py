"""Tells a feeder's series from a plant's, and finds the names of the network's feeders and plants in them."""

import re
from collections import Counter

from gridloss.columns.measurements import CUSTOMER_SERIES, GENERATION, HEAD
from gridloss.init import remarks
from gridloss.init.file import MOST, quiet
from gridloss.init.found import Folder, Found, values_of
from gridloss.network.heads import inner_heads
from gridloss.read.formats.sheet import distinct
from gridloss.read.tables.headers import match_headers
from gridloss.read.tables.wide import lengthen
from gridloss.settings.source import Options


def name_series(folder: Folder) -> None:
    feeders = values_of([item for item in folder.found if item.table.geometry], "feeder")
    feeders |= values_of(folder.of("sources"), "id") | {str(row["id"]) for row, _ in folder.source_rows}
    generators = values_of(folder.of("generators"), "id")
    if folder.model is not None:
        feeders |= {*folder.model["ext_grid"]["name"], *inner_heads(folder.model)}
        generators |= set(folder.model["sgen"]["name"])
    for item in folder.of("head", "generation"):
        if not item.file.settled:
            _head_or_generation(item, feeders, generators)
    for item in folder.of("head", "head_energy"):
        _name_meters(item, "feeder", feeders)
    for item in folder.of("generation"):
        _name_meters(item, "generator", generators)
        if not item.file.settled and "customer" in item.matched and "generator" not in item.matched:
            item.table = CUSTOMER_SERIES


def _name_meters(item: Found, name: str, known: set[str]) -> None:
    """A SCADA tag such as "SE_NORTE.A12" stands for the one feeder or plant whose name it holds."""
    naming = [cells for cells in item.free() if cells.share(known.__contains__) >= MOST]
    if name not in item.matched and not item.wide and len(naming) == 1:
        item.take(name, naming[0], remarks.BY_LINK)
    codes = {}
    for sheet, options in lengthen(item.file.sheet, item.table, item.options(), quiet()):
        match = match_headers(sheet, item.table, options, quiet()).get(name)
        for label in sorted(set(distinct(sheet.cells[match.headers[0]])[0].to_pylist()) - known)[:500] if match else ():
            held = [other for other in known if other.lower() in label.lower() and _holds(label.lower(), other.lower())]
            if len(held) == 1:
                codes[label] = held[0]
    # Two tags of one feeder are different meters, of which the user must choose.
    counts = Counter(codes.values())
    if codes := {label: ours for label, ours in codes.items() if counts[ours] == 1}:
        item.guess(f"codes.{name}", codes, remarks.HOLDS_NAME, doubtful=True)


def _holds(text: str, name: str) -> bool:
    return len(name) > 1 and bool(re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", text))


def _head_or_generation(item: Found, feeders: set[str], generators: set[str]) -> None:
    """Both are powers by the hour: the names in the file say which."""
    names = [item.file.entry.name, *item.file.cells]
    names += [cell for cells in item.file.columns[:6] for cell in cells.sample[:20] if not cell[0].isdigit()]
    text = "\n".join(names)
    of_feeder = any(_holds(text, name) for name in list(feeders)[:2000])
    of_plant = any(_holds(text, name) for name in list(generators)[:2000])
    if not of_feeder and not of_plant and item.table is HEAD:
        of_plant = _rests_at_night(item)
    if of_feeder != of_plant:
        item.table = GENERATION if of_plant else HEAD
        item.matched = match_headers(item.file.sheet, item.table, Options(), quiet())
        item.reasons = [remarks.FOR_COLUMNS, remarks.FOR_VALUES]


def _rests_at_night(item: Found) -> bool:
    """A feeder's power is seldom zero; a solar plant's is for half of its hours."""
    power = item.cells("p_kw") or list(item.file.cells.values())[-1]
    cells = power.text[:2000].drop_null().to_pylist()
    return bool(cells) and 0.3 < sum(not cell.strip("0.,") for cell in cells) / len(cells) < 0.9
