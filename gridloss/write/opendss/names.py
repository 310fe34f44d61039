"""Names that OpenDSS accepts, for names that users chose."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd

from gridloss.flow.windings import GROUND
from gridloss.network.schema import Net
from gridloss.text import without_accents

LONGEST = 60


class Bus(NamedTuple):
    """`kv` is a phase's nominal voltage to neutral, and `kv_between` that between two phases."""

    name: str
    phases: str
    kv: float
    kv_between: float

    def on(self, conductors: Iterable[int]) -> str:
        """The bus with those conductors, counted from 0 as the flow counts them."""
        return ".".join([self.name, *("0" if conductor == GROUND else str(conductor + 1) for conductor in conductors)])


class Names:
    """Hands out names that differ within a class even where case is ignored, and remembers what each stands for."""

    def __init__(self) -> None:
        self._rows: dict[tuple[str, str], tuple[str, str, str, str]] = {}
        self._copies: dict[tuple[str, str], int] = {}

    def new(self, kind: str, id: object, layer: str, category: str = "", suffix: str = "") -> str:
        """`kind` is the OpenDSS class, and `category` that of the element's losses."""
        written = "" if pd.isna(id) else str(id)
        name = base = plain(written or kind) + suffix
        while (kind, name.lower()) in self._rows:
            copy = self._copies[kind, base] = self._copies.get((kind, base), 1) + 1
            name = f"{base}_{copy}"
        self._rows[kind, name.lower()] = (f"{kind}.{name}", layer, written, category)
        return name

    def of(self, kind: str, layer: str, id: str) -> str:
        """The class and name that an element was given."""
        return next(row[0] for (own, _), row in self._rows.items() if (own, *row[1:3]) == (kind, layer, id))

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows.values(), columns=["opendss", "layer", "id", "category"])


def plain(text: str) -> str:
    """Letters, digits, _ and - only: to OpenDSS a dot, a space, a bracket or a quote is syntax."""
    return re.sub(r"[^A-Za-z0-9_-]", "_", without_accents(text))[:LONGEST] or "_"


def conductors(phases: str) -> list[int]:
    return ["ABC".index(phase) for phase in phases]


def name_buses(net: Net, names: Names) -> dict[int, Bus]:
    """The buses in service, by their label."""
    return {
        row.Index: Bus(names.new("Bus", row.name, "nodes"), row.phases, row.v_base_v / 1000, row.vn_kv)
        for row in in_service(net["bus"]).itertuples()
    }


def bus_named(net: Net, buses: dict[int, Bus], name: str | None) -> Bus | None:
    labels = net["bus"].index[net["bus"]["name"].astype(str) == str(name)] if name is not None else []
    return buses.get(labels[0]) if len(labels) else None


def stated(row: Any, column: str, otherwise: Any = None) -> Any:
    """A row's value in a column that may be empty, or that the net may lack."""
    value = getattr(row, column, None)
    return otherwise if pd.isna(value) or value == "" else value


def in_service(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["in_service"].to_numpy(bool)]
