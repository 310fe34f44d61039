"""Which of a BDGD's entities each table or file holds, and which are missing."""

import re
from collections.abc import Iterable
from pathlib import Path

from gridloss.columns.spec import words
from gridloss.findings import Findings, Kind
from gridloss.read.tables.sources import Entry
from gridloss.text import some_of

# The entities that are read, and the layer or table that each one goes into.
LAYER_OF = {
    "CTMT": "sources",
    "SSDMT": "lines",
    "SSDBT": "lines",
    "RAMLIG": "lines",
    "SEGCON": "conductors",
    "UNTRMT": "transformers",
    "EQTRMT": "transformers",
    "UNSEMT": "switches",
    "UNSEBT": "switches",
    "UNREMT": "regulators",
    "EQRE": "regulators",
    "UNCRMT": "capacitors",
    "UNCRBT": "capacitors",
    "UCBT": "customers",
    "UCMT": "customers",
    "PIP": "customers",
    "EQME": "customers",
    "UGBT": "generators",
    "UGMT": "generators",
    "CRVCRG": "curves",
    "BASE": "network",
    "SUB": "network",
    "PONNOT": "network",
}
_ESSENTIAL = ("CTMT", "SSDMT", "SEGCON")
_EARLIER = {"UNTRD": "UNTRMT", "EQTRD": "EQTRMT"}
# These are also plain words, and count only as a whole name.
_WORDS = ("BASE", "SUB")
# They only place elements on the map.
_PLACES = ("SUB", "PONNOT")
_NOT_READ = words(
    "ARAT BAR BAY BE CONJ CTAT EP EQCR EQSE EQTRAT EQTRM PNT PT SSDAT UCAT UGAT UNCRAT UNREAT UNSEAT UNTRAT"
)

_ADD_EN = "Add it, or give that layer under [network.{target}]."
_ADD_ES = "Agréguela, o indique esa capa bajo [network.{target}]."
ESSENTIAL_MISSING = Kind(
    "bdgd_essential_table_missing",
    "error",
    "This BDGD has no table {name}, and cannot be solved without it. " + _ADD_EN,
    "Esta BDGD no tiene la tabla {name}, y sin ella no se puede resolver. " + _ADD_ES,
)
TABLE_MISSING = Kind(
    "bdgd_table_missing",
    "warning",
    "This BDGD has no rows of {name}, although {evidence} shows that there should be some. The losses leave those "
    "elements out. " + _ADD_EN,
    "Esta BDGD no tiene filas de {name}, aunque {evidence} muestra que debería haberlas. Las pérdidas omiten esos "
    "elementos. " + _ADD_ES,
)
MAIN_TABLE_MISSING = Kind("bdgd_main_table_missing", "warning", TABLE_MISSING.en, TABLE_MISSING.es, grave=True)
TABLES_ABSENT = Kind(
    "bdgd_tables_absent",
    "note",
    "This BDGD lacks the tables {names}, which a published one has even when they are empty. Add any that was lost.",
    "A esta BDGD le faltan las tablas {names}, que una publicada tiene aunque estén vacías. Agregue las que se hayan "
    "perdido.",
)
TABLE_TWICE = Kind(
    "bdgd_table_repeated",
    "error",
    "{names} all seem to hold the table {name}. Keep one, or join them into one.",
    "{names} parecen contener la misma tabla {name}. Deje una, o únalas en una sola.",
)


def entity_of(name: str) -> str | None:
    """The entity that a name such as "UCBT_tab" or "Mux_2024_SSDMT" stands for."""
    parts = [_EARLIER.get(word, word) for word in re.findall("[A-Z0-9]+", name.upper()) if word != "TAB"]
    named = {word for word in parts if word in LAYER_OF and (word not in _WORDS or word == parts[-1])}
    if len(named) > 1:
        named.difference_update(_WORDS)
    return named.pop() if len(named) == 1 else None


def is_bdgd(listed: list[Entry]) -> bool:
    return _make_a_base(entry.name for entry in listed)


def loose_files(paths: list[Path]) -> list[Path]:
    """Those of a folder's files that are a BDGD's entities, by their names; none unless they make a BDGD."""
    stems = {path: path.name.split(".")[0] for path in paths}
    if not _make_a_base(stems.values()):
        return []
    return [path for path, stem in stems.items() if entity_of(stem) or stem.upper().removesuffix("_TAB") in _NOT_READ]


def by_entity(listed: list[Entry], file: str, findings: Findings) -> dict[str, Entry]:
    found: dict[str, list[Entry]] = {}
    for entry in listed:
        if name := entity_of(entry.name):
            found.setdefault(name, []).append(entry)
    for name, entries in found.items():
        if len(entries) > 1:
            findings.add(TABLE_TWICE, "network", file=file, name=name, names=some_of(one.label for one in entries))
    return {name: entries[0] for name, entries in found.items()}


def report_missing(
    present: Iterable[str], expected: dict[str, str], replaced: set[str], file: str, findings: Findings
) -> None:
    """`expected` has the entities with no rows that others point to, each with the table that does.

    `replaced` has the layers that the study takes from elsewhere.
    """
    absent = [name for name in LAYER_OF if name not in {*present, *_PLACES} and LAYER_OF[name] not in replaced]
    for name in absent:
        if name in _ESSENTIAL:
            findings.add(ESSENTIAL_MISSING, "network", file=file, name=name, target=LAYER_OF[name])
    for name, evidence in expected.items():
        if LAYER_OF[name] not in replaced:
            kind = MAIN_TABLE_MISSING if name in ("UCBT", "UNTRMT") else TABLE_MISSING
            findings.add(kind, "network", file=file, name=name, evidence=evidence, target=LAYER_OF[name])
    if others := [name for name in absent if name not in {*_ESSENTIAL, *expected}]:
        findings.add(TABLES_ABSENT, "network", file=file, names=some_of(others, len(others)))


def _make_a_base(names: Iterable[str]) -> bool:
    """One essential entity may be missing, so that the user is told which."""
    return len(set(map(entity_of, names)).intersection(_ESSENTIAL)) >= len(_ESSENTIAL) - 1
