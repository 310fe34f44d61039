"""The net's tables as they are filled, and what there is to tell about the elements."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd

from gridloss.findings import Findings, Kind
from gridloss.read.formats.sheet import Refusal
from gridloss.read.models.dgs import messages
from gridloss.read.models.dgs.project import Item, Project
from gridloss.text import Text, some_of

# The layer under which findings name each class's elements. A class that is not here is under "network".
_LAYERS = {
    "sources": ("ElmXnet", "ElmVac", "ElmFeeder"),
    "lines": ("ElmLne", "ElmSind", "ElmScap", "ElmZpu"),
    "transformers": ("ElmTr2", "ElmTr3"),
    "regulators": ("ElmVoltreg",),
    "switches": ("ElmCoup", "RelFuse"),
    "capacitors": ("ElmShnt",),
    "customers": ("ElmLod", "ElmLodmv", "ElmLodlv", "ElmLodlvp"),
    "generators": ("ElmGenstat", "ElmPvsys", "ElmSym", "ElmAsm"),
}
_LAYER_OF = {kind.lower(): layer for layer, kinds in _LAYERS.items() for kind in kinds}
MODELLED = tuple(kind for kinds in _LAYERS.values() for kind in kinds)


class Model:
    def __init__(self, project: Project, findings: Findings) -> None:
        self.project = project
        self.findings = findings
        self.rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self.f_hz = 0.0
        self._remarks: dict[tuple[Kind, str, Text | str], list[str]] = defaultdict(list)

    def add(self, table: str, **columns: Any) -> int:
        self.rows[table].append(columns)
        return len(self.rows[table]) - 1

    def bus(self, index: int) -> dict[str, Any]:
        return self.rows["bus"][index]

    def add_bus_like(self, index: int, name: str) -> int:
        return self.add("bus", **self.bus(index) | {"name": name})

    def in_service(self, *kinds: str) -> list[Item]:
        return [item for item in self.project.of(*kinds) if item.in_service]

    def remark(self, kind: Kind, item: Item, what: Text | str = "") -> None:
        """Elements with the same remark are named together, in one finding."""
        self._remarks[kind, _layer_of(item), what].append(item.name)

    @contextmanager
    def reading(self, item: Item) -> Iterator[None]:
        """What is wrong with an element is recorded, so that one run tells of them all."""
        try:
            yield
        except Refusal as refusal:
            self.findings.add(refusal.kind, _layer_of(item), item.name, **refusal.values)

    def report(self) -> None:
        for item in self.project.of("ElmTerm", *MODELLED):
            if not item.in_service:
                self.remark(messages.OUT_OF_SERVICE, item)
        for (kind, layer, what), names in self._remarks.items():
            distinct = list(dict.fromkeys(names))
            self.findings.add(kind, layer, count=len(distinct), ids=some_of(distinct), what=what)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {table: pd.DataFrame(rows) for table, rows in self.rows.items() if rows}


def _layer_of(item: Item) -> str:
    return _LAYER_OF.get(item.kind.lower(), "network")
