"""Pole structures: where each wire hangs. The user's own come before the catalogue's."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import pandas as pd

from gridloss.catalogue.gauges import fold
from gridloss.catalogue.tables import built_in
from gridloss.findings import Findings, Kind

BAD_STRUCTURE = Kind(
    "structure_invalid",
    "error",
    "A structure needs at least one phase, one row for each wire, and from 1 cm to 30 m between any two wires. "
    "Correct its rows; `x_m` and `height_m` are in metres.",
    "Una estructura necesita al menos una fase, una fila por conductor y entre 1 cm y 30 m entre dos conductores "
    "cualesquiera. Corrija sus filas; `x_m` y `height_m` van en metros.",
)

Point = tuple[float, float]
_ALIASES = {
    "CRUCETA": "CROSSARM",
    "CRUZETA": "CROSSARM",
    "HORIZONTAL": "CROSSARM",
    "COMPACTA": "COMPACT",
    "PUNTA DE POSTE": "POLE_TOP",
    "BASTIDOR": "RACK",
}


@dataclass(frozen=True)
class Structure:
    """`phases` maps A, B and C to (offset, height) in metres."""

    name: str
    phases: dict[str, Point]
    neutral: Point | None
    built_in: bool
    valid: bool

    def positions(self, phases: str) -> list[Point] | None:
        """Each phase in its own position; if one has none, all fill the positions in order. None if too few."""
        if set(phases) <= set(self.phases):
            return [self.phases[phase] for phase in phases]
        return list(self.phases.values())[: len(phases)] if len(phases) <= len(self.phases) else None


def known_structures(own: pd.DataFrame, findings: Findings) -> dict[str, Structure]:
    """Every structure by its folded name."""
    known = dict(_built_in_structures())
    known |= {alias: known[name] for alias, name in _ALIASES.items()}
    users = _gather(own, is_built_in=False) if len(own) else {}
    findings.add_each(BAD_STRUCTURE, "structures", [one.name for one in users.values() if not one.valid])
    return known | users


def crossarm() -> list[Point]:
    """The positions of A, B, C and the neutral on the usual MV structure."""
    rows = built_in("structures").query("structure == 'crossarm'").sort_values("wire")
    return list(zip(rows.x_m, rows.height_m, strict=True))


@cache
def _built_in_structures() -> dict[str, Structure]:
    return _gather(built_in("structures"), is_built_in=True)


def _gather(table: pd.DataFrame, is_built_in: bool) -> dict[str, Structure]:
    rows = table[["structure", "wire", "x_m", "height_m"]].dropna().drop_duplicates().astype({"structure": str})
    found = {}
    for key, wires in rows.sort_values("wire").groupby(rows.structure.map(fold)):
        points = {row.wire.upper(): (float(row.x_m), float(row.height_m)) for row in wires.itertuples()}
        apart = all(0.01 <= math.dist(*pair) <= 30 for pair in combinations(points.values(), 2))
        valid = apart and len(points) == len(wires) and set(points) != {"N"}
        neutral = points.pop("N", None)
        found[key] = Structure(wires.structure.iloc[0], points, neutral, is_built_in, valid)
    return found
