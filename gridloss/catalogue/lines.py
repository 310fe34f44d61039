"""The electrical constants of every line, from its conductor, level and pole structure."""

import json
import math
from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gridloss.catalogue import messages
from gridloss.catalogue.carson import EARTH_OHM_M, earth_ohm_km, phase_impedance, sequence_impedance, spacing_mm
from gridloss.catalogue.conductors import LEVELS, Conductor, Conductors, nearest
from gridloss.catalogue.gauges import fold, read_gauge
from gridloss.catalogue.matrices import PhaseMatrix
from gridloss.catalogue.structures import Structure, crossarm, known_structures
from gridloss.catalogue.wires import gmr_from_resistance, heating, wire_for
from gridloss.columns.layers import LINE_NUMBERS, WIRE_COLUMNS
from gridloss.findings import Findings, Kind
from gridloss.text import some_of

_NO_NEUTRAL = frozenset(("NONE", "NO", "NINGUNO", "SIN", "SIN NEUTRO", "SEM", "SEM NEUTRO", "-", "0"))
# A column of flags says only that there is a neutral.
_SOME_NEUTRAL = frozenset(("1", "N", "S", "SI", "SIM", "X", "Y", "YES", "TRUE"))
# The geometric mean spacing of the phases on the structure `crossarm`.
_CROSSARM_MM = 1340
_TEXTS = ("conductor", "level", "phases", "neutral", "structure")
# Of open wires on MV and LV, and of a twisted drop.
_USUAL_X_OHM_KM = {"mv": 0.4, "lv": 0.3, "drop": 0.1}


class Build(NamedTuple):
    """All that a line's constants depend on; empty text where a column has no value.

    `own` has the pairs of column and value that the line's own row gives in place of its conductor's.
    """

    conductor: str
    level: str
    phases: str
    neutral: str
    structure: str
    own: tuple[tuple[str, float], ...] = ()
    temperature_c: float | None = None
    earth_ohm_m: float = EARTH_OHM_M


class Constants(NamedTuple):
    r_ohm_km: float = math.nan
    x_ohm_km: float = math.nan
    r0_ohm_km: float = math.nan
    x0_ohm_km: float = math.nan
    c_nf_km: float = math.nan
    max_a: float = math.nan
    z_ohm_km: str | None = None
    source: str | None = None


def line_constants(
    lines: pd.DataFrame, conductors: pd.DataFrame, structures: pd.DataFrame, frequency_hz: float, findings: Findings
) -> pd.DataFrame:
    """The columns of `Constants` on the index of `lines`; NaN, with an error, where a name is not known.

    `z_ohm_km` is None or, with a structure or a matrix, JSON text {"r": 3×3, "x": 3×3} over phases A, B and C,
    with zeros for those that are absent. The sequence columns then derive from that matrix.
    `source` tells where the resistance came from: see `Conductor`.
    """
    codes, builds = _distinct_builds(lines)
    solver = _Solver(Conductors(conductors, frequency_hz, findings), known_structures(structures, findings), findings)
    table = pd.DataFrame([solver.constants(build) for build in builds], columns=Constants._fields)
    table = table.astype(dict.fromkeys(Constants._fields[:-2], float))
    solver.report(builds, codes, lines.get("id", lines.index).to_numpy())
    return table.take(codes).set_axis(lines.index)


def _distinct_builds(lines: pd.DataFrame) -> tuple[np.ndarray, list[Build]]:
    own = [name for name in LINE_NUMBERS if name in lines and lines[name].notna().any()]
    columns = lines.reindex(columns=[*_TEXTS, *own])
    codes = columns.groupby(list(columns), dropna=False, sort=False, observed=True).ngroup().to_numpy()
    first = columns.take(np.unique(codes, return_index=True)[1]).astype(object)
    return codes, [_build_of(row) for row in first.to_dict("records")]


def _build_of(row: dict[Any, Any]) -> Build:
    conductor, level, phases, neutral, structure = ("" if pd.isna(row[it]) else str(row[it]).strip() for it in _TEXTS)
    # A GIS writes 0 for no value. Only with no conductor to fall back on is it a line with no impedance.
    own = {name: row[name] for name in WIRE_COLUMNS if row.get(name, 0) > 0}
    if not conductor and "r_ohm_km" not in own and row.get("r_ohm_km") == 0:
        own = {"r_ohm_km": 0.0, "x_ohm_km": 0.0} | own
    if "r_ohm_km" not in own:  # an X0 or X1 with no resistance beside it is more likely a coordinate
        own = {name: value for name, value in own.items() if not name.startswith("x") or "r0_ohm_km" in own}
        own.pop("r_at_c", None)
    if "x_ohm_km" in own and "gmr_mm" not in own:
        structure = ""
    # A GIS writes 0 for no value.
    around = {name: row[name] for name in ("temperature_c", "earth_ohm_m") if pd.notna(row.get(name)) and row[name]}
    return Build(conductor, level or "mv", phases or "ABC", neutral, structure, tuple(own.items()), **around)


class _Solver:
    """Works out one build at a time, and gathers the builds that each finding is about."""

    def __init__(self, conductors: Conductors, structures: dict[str, Structure], findings: Findings) -> None:
        self.conductors = conductors
        self.structures = structures
        self.findings = findings
        self.frequency_hz = conductors.frequency_hz
        self.noted: dict[tuple[Kind, str], set[Build]] = defaultdict(set)

    def constants(self, build: Build) -> Constants:
        conductor = self._phase_conductor(build)
        if conductor is not None:
            conductor = self._warmed(conductor, build.conductor, build)
            if conductor.matrix is not None:
                return self._from_matrix(conductor, conductor.matrix, build)
        structure = self._structure(build) if build.structure else None
        if conductor is None or (build.structure and structure is None):
            return Constants()
        if structure is None:
            return self._from_sequence(conductor, build)
        return self._from_structure(conductor, structure, build)

    def report(self, builds: list[Build], codes: np.ndarray, ids: np.ndarray) -> None:
        """One finding for each kind and name, with the number of its lines and the first few."""
        rows_of = pd.Series(codes).groupby(codes).indices if self.noted else {}
        rows_by_build = defaultdict(list)
        for code, rows in rows_of.items():
            rows_by_build[builds[code]].append(rows)
        for (kind, name), affected in self.noted.items():
            rows = np.sort(np.concatenate([rows for build in affected for rows in rows_by_build[build]]))
            values: dict[str, Any] = {"count": len(rows), "examples": some_of(ids[rows[:3]])}
            self.findings.add(
                kind, "lines", name=name, level=LEVELS.get(name, ""), nearest=self._nearest(kind, name), **values
            )

    def _nearest(self, kind: Kind, name: str) -> str:
        if kind is messages.UNKNOWN_STRUCTURE:
            names = list(dict.fromkeys(structure.name for structure in self.structures.values()))
            return nearest(name, names, names)
        return self.conductors.nearest(name) if kind in (messages.UNKNOWN_CONDUCTOR, messages.UNKNOWN_NEUTRAL) else ""

    def _phase_conductor(self, build: Build) -> Conductor | None:
        """The conductor that the line names, with each value of its own row in place of that conductor's."""
        own: dict[str, Any] = dict(build.own)
        if "r_ohm_km" not in own:
            named = self._conductor(build.conductor, build)
            return named and replace(named, **own)
        named = self.conductors.find_quietly(build.conductor, build.level)
        if named is None and "x_ohm_km" not in own:
            self.noted[messages.REACTANCE_ASSUMED, build.level].add(build)
        own = {"r_at_c": math.nan, "matrix": None, "source": "given"} | own
        return replace(named or Conductor(math.nan, _USUAL_X_OHM_KM[build.level]), **own)

    def _warmed(self, conductor: Conductor, name: str, build: Build) -> Conductor:
        """At the line's temperature. Only the metal warms: on MV, the rest of r0 and of a matrix is the earth's."""
        if build.temperature_c is None:
            return conductor
        if math.isnan(conductor.r_at_c):
            self.noted[messages.TEMPERATURE_UNUSED, name or "r_ohm_km"].add(build)
            return conductor
        factor = heating(conductor.r_at_c, build.temperature_c, conductor.material)
        added = conductor.r_ohm_km * (factor - 1)
        r0_ohm_km = conductor.r0_ohm_km + added if build.level == "mv" else conductor.r0_ohm_km * factor
        if matrix := conductor.matrix:
            z = matrix.z_ohm_km
            matrix = replace(
                matrix, z_ohm_km=z + (added * np.eye(len(z)) if build.level == "mv" else z.real * (factor - 1))
            )
        return replace(conductor, r_ohm_km=conductor.r_ohm_km + added, r0_ohm_km=r0_ohm_km, matrix=matrix)

    def _conductor(self, name: str, build: Build) -> Conductor | None:
        conductor = self.conductors.find(name, build.level) if name else None
        if conductor is None:
            self.noted[messages.UNKNOWN_CONDUCTOR if name else messages.MISSING_CONDUCTOR, name].add(build)
        return conductor

    def _structure(self, build: Build) -> Structure | None:
        structure = self.structures.get(fold(build.structure))
        if structure is None:
            self.noted[messages.UNKNOWN_STRUCTURE, build.structure].add(build)
        elif structure.built_in:
            self.noted[messages.STRUCTURE_FROM_CATALOGUE, build.structure].add(build)
        return structure if structure and structure.valid else None

    def _from_sequence(self, conductor: Conductor, build: Build) -> Constants:
        r, x, r0, x0 = conductor.r_ohm_km, conductor.x_ohm_km, conductor.r0_ohm_km, conductor.x0_ohm_km
        if math.isnan(r0) or math.isnan(x0):
            z0 = self._by_neutral(conductor, build) or self._usual_zero_sequence(conductor, build)
            r0 = z0.real if math.isnan(r0) else r0
            x0 = z0.imag if math.isnan(x0) else x0
        return Constants(
            r, x, r0, x0, np.nan_to_num(conductor.c_nf_km), conductor.max_a or math.nan, None, conductor.source
        )

    def _usual_zero_sequence(self, conductor: Conductor, build: Build) -> complex:
        r, x = conductor.r_ohm_km, conductor.x_ohm_km
        if build.level == "mv":
            self.noted[messages.ZERO_SEQUENCE_MV, build.level].add(build)
            return complex(r + 3 * earth_ohm_km(self.frequency_hz), 3.5 * x)
        self.noted[messages.ZERO_SEQUENCE_LV, build.level].add(build)
        return 4 * complex(r, x)

    def _by_neutral(self, conductor: Conductor, build: Build) -> complex | None:
        """The zero-sequence impedance of a line that has no structure, if it says what its neutral is.

        On LV the neutral carries all the return: z0 = z1 + 3·zₙ. On MV it shares it with the earth, so z0 is Carson's
        for a crossarm, shrunk or widened to give the conductor's own reactance.
        """
        name = fold(build.neutral)
        has_none = name in _NO_NEUTRAL
        is_flag = name in _SOME_NEUTRAL and build.neutral not in self.conductors.own
        if not build.neutral or is_flag or (has_none and build.level != "mv"):
            return None
        neutral = None
        if not has_none:
            neutral = self.conductors.find(build.neutral, build.level)
            if neutral is None:
                self.noted[messages.UNKNOWN_NEUTRAL, build.neutral].add(build)
                return None
            neutral = self._warmed(neutral, build.neutral, build)
        z1 = complex(conductor.r_ohm_km, conductor.x_ohm_km)
        if neutral is not None and build.level != "mv":
            return z1 + 3 * complex(neutral.r_ohm_km, neutral.x_ohm_km)
        wires = [(conductor.r_ohm_km, self._gmr_mm(conductor, build.conductor, build))] * 3
        *positions, of_neutral = crossarm()
        if neutral is not None:
            wires.append((neutral.r_ohm_km, self._gmr_mm(neutral, build.neutral, build)))
            positions.append(of_neutral)
        # Wires cannot be nearer than their own size, whatever reactance was given.
        spacing = max(spacing_mm(z1.imag, wires[0][1], self.frequency_hz), 3 * max(gmr for _, gmr in wires))
        z = self._carson(np.array(positions) * spacing / _CROSSARM_MM, wires, 3, build)
        return z1 + 3 * (z.sum() - z.trace()) / 6

    def _carson(
        self, positions_m: ArrayLike, wires: list[tuple[float, float]], phases: int, build: Build
    ) -> np.ndarray:
        r_ohm_km, gmr_mm = zip(*wires, strict=True)
        return phase_impedance(positions_m, r_ohm_km, gmr_mm, phases, self.frequency_hz, build.earth_ohm_m)

    def _from_matrix(self, conductor: Conductor, matrix: PhaseMatrix, build: Build) -> Constants:
        z = matrix.on(build.phases)
        if z is None:
            self.noted[messages.MATRIX_TOO_SMALL, build.conductor].add(build)
            return Constants()
        return _with_matrix(conductor, z, build.phases)

    def _from_structure(self, conductor: Conductor, structure: Structure, build: Build) -> Constants:
        phases = "".join(phase for phase in "ABC" if phase in build.phases)
        positions = structure.positions(phases)
        if positions is None:
            self.noted[messages.TOO_FEW_POSITIONS, build.structure].add(build)
            return Constants()
        wires = [(conductor.r_ohm_km, self._gmr_mm(conductor, build.conductor, build))] * len(phases)
        if (name := self._neutral_name(structure, build)) is not None:
            neutral = conductor if name == build.conductor else self._conductor(name, build)
            if neutral is None or structure.neutral is None:
                return Constants()
            if neutral is not conductor:
                neutral = self._warmed(neutral, name, build)
            positions.append(structure.neutral)
            wires.append((neutral.r_ohm_km, self._gmr_mm(neutral, name, build)))
        return _with_matrix(conductor, self._carson(positions, wires, len(phases), build), phases)

    def _neutral_name(self, structure: Structure, build: Build) -> str | None:
        if fold(build.neutral) in _NO_NEUTRAL:
            return None
        if structure.neutral is None:
            if build.neutral:
                self.noted[messages.NO_NEUTRAL_POSITION, build.structure].add(build)
            return None
        if not build.neutral:
            self.noted[messages.NEUTRAL_LIKE_PHASES, ""].add(build)
        return build.neutral or build.conductor

    def _gmr_mm(self, conductor: Conductor, name: str, build: Build) -> float:
        if conductor.gmr_mm > 0:
            return conductor.gmr_mm
        self.noted[messages.GMR_ESTIMATED, name].add(build)
        gauge = None if name.isdecimal() else read_gauge(name)
        return wire_for(gauge, build.level).gmr_mm if gauge else gmr_from_resistance(conductor.r_ohm_km)


def _with_matrix(conductor: Conductor, z: np.ndarray, phases: str) -> Constants:
    z1, z0 = sequence_impedance(z, complex(conductor.r_ohm_km, conductor.x_ohm_km))
    c_nf_km, max_a = np.nan_to_num(conductor.c_nf_km), conductor.max_a or math.nan
    return Constants(z1.real, z1.imag, z0.real, z0.imag, c_nf_km, max_a, _as_json(z, phases), conductor.source)


def _as_json(z: np.ndarray, phases: str) -> str:
    full = np.zeros((3, 3), dtype=complex)
    present = ["ABC".index(phase) for phase in phases]
    full[np.ix_(present, present)] = (z + z.T) / 2
    return json.dumps({"r": full.real.round(9).tolist(), "x": full.imag.round(9).tolist()})
