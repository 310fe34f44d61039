"""Guesses from what the cells hold: columns whose headers say nothing, and what a file's name says of its rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np

from gridloss.analyses.sample.columns import FRAME
from gridloss.catalogue.gauges import read_gauge
from gridloss.columns import words
from gridloss.columns.layers import CUSTOMERS
from gridloss.columns.measurements import GENERATION, HEAD
from gridloss.findings import Findings
from gridloss.init.recognise import Found, name_words
from gridloss.read.formats.sheet import Report, as_text, distinct
from gridloss.read.names import key
from gridloss.read.tables.headers import match_headers
from gridloss.read.tables.unused import material_beside
from gridloss.read.tables.wide import lengthen
from gridloss.settings.source import Options

Test = Callable[[str], bool]

_SAMPLE = 300
_USUAL_KVA = {3, 5, 10, 15, 25, 30, 37.5, 45, 50, 75, 100, 112.5, 150, 167, 200, 225, 250, 300, 400, 500, 750, 1000}
_USUAL_KV = {4.16, 6.6, 10, 11.4, 12, 12.47, 13.2, 13.8, 15, 22, 22.9, 23, 24.9, 33, 34.5}
_USUAL_SECONDARY_V = {208, 220, 230, 240, 254, 380, 400, 440, 480}
_LEVEL_WORDS = {
    "drop": ("acometida", "acometidas", "empalme", "empalmes", "ramal", "ramais", "drop", "drops"),
    "lv": ("bt", "lv", "baja", "baixa", "secundaria", "secundario", "secundarias", "secundarios"),
    "mv": ("mt", "mv", "media", "primaria", "primario", "primarias", "primarios"),
}
_LIGHTING_WORDS = {"alumbrado", "luminaria", "luminarias", "iluminacao", "iluminacion", "lighting", "ap"}


def guess_from_contents(found: list[Found]) -> None:
    feeders = _values_of(found, "feeder", *{item.table.name for item in found if item.table.geometry})
    for item in found:
        if item.table.name == "sources":
            _guess_columns(item, {"id": feeders.__contains__})
    feeders |= _values_of(found, "id", "sources")
    transformers, generators = _values_of(found, "id", "transformers"), _values_of(found, "id", "generators")
    conductors = _values_of(found, "id", "conductors")
    for item in found:
        _head_or_generation(item, feeders, generators)
        _guess_meters(item, feeders, generators)
        _guess_columns(item, _TESTS | {"feeder": feeders.__contains__, "generator": generators.__contains__})
        if item.table.name == "customers":
            _guess_columns(item, {"transformer": transformers.__contains__}, distinctive=True)
        _guess_columns(item, {"conductor": conductors.__contains__})
        _guess_material(item, conductors)
        _guess_values(item)
    _guess_joins(found)


def _guess_joins(found: list[Found]) -> None:
    """Bills with no place of their own complete the customers that have a place and no energy."""

    def has_energy(item: Found) -> bool:
        return any(name.startswith("kwh") for name in item.matched)

    customers = [item for item in found if item.table is CUSTOMERS]
    placed = [item for item in customers if not has_energy(item)]
    for item in found:
        if placed and item.table in (CUSTOMERS, FRAME) and has_energy(item) and item.sheet.geometry is None:
            header = item.header("id") or next(iter(item.sheet.cells))
            is_billed = _among_ids(as_text(item.sheet.cells[header]).drop_null().to_pylist())
            for layer in placed:
                _guess_columns(layer, {"id": is_billed})
            is_placed, own = _among_ids(_values_of(placed, "id", "customers")), _sample(item, header)
            if sum(map(is_placed, own)) > len(own) / 2:
                item.table, item.join = CUSTOMERS, True
                item.matched = match_headers(item.sheet, CUSTOMERS, Options(), Report(Findings(), "", ""))
                _guess_columns(item, {"id": is_placed})


def _among_ids(ids: Iterable[str]) -> Test:
    """Leading zeros do not count, since Excel drops them."""
    bare = {name.lstrip("0") for name in ids}
    return lambda cell: cell.lstrip("0") in bare


def _guess_material(item: Found, conductors: set[str]) -> None:
    gauge = item.header("conductor")
    if gauge and not conductors.intersection(_sample(item, gauge)):
        free = [header for header in item.sheet.cells if header not in item.used()]
        if material := material_beside(item.sheet, free, gauge):
            item.by_content["conductor"] = f"{gauge} + {material}"


def _guess_meters(item: Found, feeders: set[str], generators: set[str]) -> None:
    """A SCADA tag such as "SE_NORTE.A12" stands for the one feeder or plant whose name it holds."""
    if item.table not in (HEAD, GENERATION):
        return
    name, known = ("feeder", feeders) if item.table is HEAD else ("generator", generators)
    quiet = Report(Findings(), "", "")
    for sheet, options in lengthen(item.sheet, item.table, Options(), quiet):
        match = match_headers(sheet, item.table, options, quiet).get(name)
        for label in sorted(set(distinct(sheet.cells[match.headers[0]])[0].to_pylist()) - known)[:500] if match else ():
            held = [
                other for other in known if other.lower() in label.lower() and _holds_name(label.lower(), other.lower())
            ]
            if len(held) == 1:
                item.codes.setdefault(name, {})[label] = held[0]
    # Two tags of one feeder are different meters, of which the user must choose.
    counts = Counter(item.codes.get(name, {}).values())
    item.codes[name] = {label: ours for label, ours in item.codes.get(name, {}).items() if counts[ours] == 1}


def _holds_name(text: str, name: str) -> bool:
    return len(name) > 1 and bool(re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", text))


def _guess_columns(item: Found, tests: dict[str, Test], *, distinctive: bool = False) -> None:
    """Give each absent column the one unused header whose cells pass its test."""
    for name, test in tests.items():
        if name not in item.table.by_name or item.header(name) or item.wide:
            continue
        used = item.used()
        samples = {
            header: _sample(item, header) for header in item.sheet.cells if header.strip() and header not in used
        }
        # Any column of small numbers is among ids that count from 1.
        samples = {
            header: cells for header, cells in samples.items() if not distinctive or not all(map(str.isdigit, cells))
        }
        shares = {header: np.mean([test(cell) for cell in cells]) for header, cells in samples.items() if cells}
        passing = [header for header, share in shares.items() if share >= 0.8]
        if len(passing) == 1:
            item.by_content[name] = passing[0]


def _guess_values(item: Found) -> None:
    named = set(name_words(item.entry))
    if "level" in item.table.by_name and item.table.geometry and not item.header("level"):
        levels = [level for level in item.table["level"].choices if named.intersection(_LEVEL_WORDS[level])]
        if "drop" in levels or len(levels) == 1:
            item.values["level"] = levels[-1]
    if item.table.name == "customers" and named & _LIGHTING_WORDS and not item.header("class"):
        item.values["class"] = "lighting"
    if item.table.name == "generators" and "pmgd" in named and not item.header("pmgd"):
        item.values["pmgd"] = True


def _head_or_generation(item: Found, feeders: set[str], generators: set[str]) -> None:
    """Both are powers by the hour: the names in the file say which."""
    if item.table not in (HEAD, GENERATION):
        return
    names = [item.entry.name, *item.sheet.cells]
    names += [
        cell for header in list(item.sheet.cells)[:6] for cell in _sample(item, header)[:20] if not cell[0].isdigit()
    ]
    of_feeder, of_plant = (
        any(_holds_name("\n".join(names), name) for name in list(known)[:2000]) for known in (feeders, generators)
    )
    if not of_feeder and not of_plant and item.table is HEAD:
        of_plant = _rests_at_night(item)
    if of_feeder != of_plant:
        item.table = GENERATION if of_plant else HEAD
        item.matched = match_headers(item.sheet, item.table, Options(), Report(Findings(), "", ""))


def _rests_at_night(item: Found) -> bool:
    """A feeder's power is seldom zero; a solar plant's is for half of its hours."""
    header = item.header("p_kw") or list(item.sheet.cells)[-1]
    cells = as_text(item.sheet.cells[header][:2000]).drop_null().to_pylist()
    return bool(cells) and 0.3 < sum(not cell.strip("0.,") for cell in cells) / len(cells) < 0.9


def _values_of(found: list[Found], name: str, *tables: str) -> set[str]:
    columns = [
        item.sheet.cells[header] for item in found if item.table.name in tables and (header := item.header(name))
    ]
    return {value for cells in columns for value in as_text(cells).drop_null().unique().to_pylist()}


def _sample(item: Found, header: str) -> list[str]:
    rows = np.unique(np.linspace(0, len(item.sheet) - 1, _SAMPLE).astype(int))
    return as_text(item.sheet.cells[header].take(rows)).drop_null().to_pylist()


def _among(usual: set[float] | set[int], *factors: float) -> Test:
    def test(cell: str) -> bool:
        found = re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*(?:k?va?)?", cell.lower())
        return bool(found and any(round(float(found[1].replace(",", ".")) * factor, 3) in usual for factor in factors))

    return test


def _one_of(*names: str) -> Test:
    keys = set(map(key, names))
    return lambda cell: key(cell) in keys


_TESTS: dict[str, Test] = {
    "phases": lambda cell: bool(re.fullmatch(r"[ABC]{1,3}N?|[RST]{1,3}N?|[123]F|[123](-[123]){1,2}", cell.upper())),
    "level": _one_of("mv", "lv", "drop", *(name for level in ("mv", "lv", "drop") for name in words.SYNONYMS[level])),
    "closed": _one_of(*(name for name in (*words.OPEN, *words.CLOSED) if len(name) > 1)),
    "conductor": lambda cell: not re.fullmatch(r"[\d.,]+", cell) and read_gauge(cell) is not None,
    "private": _one_of(*words.PRIVATE, *words.UTILITY),
    "kv": _among(_USUAL_KV, 1, 0.001),
    "kv_lv": _among(_USUAL_SECONDARY_V, 1, 1000),
    "kva": _among(_USUAL_KVA, 1),
}
