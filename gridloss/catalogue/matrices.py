"""A phase impedance matrix that the user gives in `conductors`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gridloss.columns.layers import MATRIX_TERMS
from gridloss.findings import Findings, Kind
from gridloss.text import some_of

INCOMPLETE = Kind(
    "conductor_incomplete",
    "error",
    "It lacks {columns}. Give r_ohm_km and x_ohm_km, or every term of its matrix, with 0 where there is no coupling.",
    "Le falta {columns}. Indique r_ohm_km y x_ohm_km, o todos los términos de su matriz, con 0 donde no hay "
    "acoplamiento.",
)
IMPOSSIBLE = Kind(
    "conductor_matrix_impossible",
    "error",
    "Its mutual resistances are too large beside r11, r22 and r33: some currents would have a negative loss. Check "
    "that each term is in its own column.",
    "Sus resistencias mutuas son demasiado grandes frente a r11, r22 y r33: algunas corrientes tendrían pérdida "
    "negativa. Revise que cada término esté en su columna.",
)


@dataclass(frozen=True)
class PhaseMatrix:
    """`z_ohm_km` has a row and a column for each of `phases`, with any neutral already reduced."""

    phases: str
    z_ohm_km: np.ndarray

    def on(self, phases: str) -> np.ndarray | None:
        """Each phase takes its own row; if one has none, all fill the rows in order. None if there are too few."""
        if len(phases) > len(self.phases):
            return None
        has_all = set(phases) <= set(self.phases)
        rows = [self.phases.index(phase) for phase in phases] if has_all else list(range(len(phases)))
        return self.z_ohm_km[np.ix_(rows, rows)]


def read_matrix(row: dict[Any, Any], findings: Findings) -> PhaseMatrix | None:
    """The matrix in a row of `conductors`; None if it has none, or a faulty one.

    A phase that is absent has empty terms, or zeros.
    """
    terms = {name: place for name, place in MATRIX_TERMS.items() if abs(row.get(name, 0)) > 0}
    present = sorted({index for place in terms.values() for index in place})
    needed = [name for name, place in MATRIX_TERMS.items() if set(place) <= set(present)] or ["r_ohm_km", "x_ohm_km"]
    if lacking := [name for name in needed if np.isnan(row.get(name, np.nan))]:
        findings.add(INCOMPLETE, "conductors", row["id"], columns=some_of(lacking, 12))
        return None
    if not present:
        return None
    z = np.zeros((3, 3), complex)
    for name, (i, j) in terms.items():
        z[i, j] += row[name] if name.startswith("r") else 1j * row[name]
        z[j, i] = z[i, j]
    z = z[np.ix_(present, present)]
    if np.linalg.eigvalsh(z.real).min() < -1e-9:
        findings.add(IMPOSSIBLE, "conductors", row["id"])
        return None
    return PhaseMatrix("".join("ABC"[index] for index in present), z)
