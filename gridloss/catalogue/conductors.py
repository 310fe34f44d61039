"""A conductor's name becomes its constants: by the user's own table first, and by the catalogue otherwise."""

import math
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import pandas as pd

from gridloss.catalogue.carson import reactance_ohm_km, sequence_impedance
from gridloss.catalogue.gauges import fold, read_gauge, read_known_part
from gridloss.catalogue.matrices import PhaseMatrix, read_matrix
from gridloss.catalogue.tables import built_in
from gridloss.catalogue.wires import PUBLISHED_TEMPERATURE_C, TEMPERATURE_C, Wire, wire_for
from gridloss.columns.layers import MATRIX_TERMS, WIRE_COLUMNS
from gridloss.findings import Findings, Kind
from gridloss.text import Text, some_of

FROM_CATALOGUE = Kind(
    "conductor_from_catalogue",
    "note",
    "Read as {label} on {level}: {r:.3f} + j{x:.3f} Ω/km, from the catalogue. A row in `conductors` would replace it.",
    "Se leyó como {label} en {level}: {r:.3f} + j{x:.3f} Ω/km, del catálogo. Una fila en `conductors` lo reemplazaría.",
)
MATERIAL_ASSUMED = Kind(
    "conductor_material_assumed",
    "warning",
    "The name gives no material. On {level} it was read as {label}: {r:.3f} + j{x:.3f} Ω/km. Copper would lose about "
    "40 % less. Add ACSR, AAC, AAAC or Cu to the name, or give it a row in `conductors`.",
    "El nombre no indica el material. En {level} se leyó como {label}: {r:.3f} + j{x:.3f} Ω/km. El cobre perdería "
    "cerca de un 40 % menos. Agregue ACSR, AAC, AAAC o Cu al nombre, o dele una fila en `conductors`.",
)
PUBLISHED_GAUGE = Kind(
    MATERIAL_ASSUMED.code,
    "warning",
    "The name gives no material. On {level} it takes {r:.3f} + j{x:.3f} Ω/km, by the table that the Honduran loss "
    "study uses, whose values are those of copper. Aluminium would lose about 45 % more. Add ACSR, AAC, triplex or Cu "
    "to the name, or give it a row in `conductors`.",
    "El nombre no indica el material. En {level} toma {r:.3f} + j{x:.3f} Ω/km, según la tabla que usa el estudio de "
    "pérdidas de Honduras, cuyos valores son los del cobre. El aluminio perdería cerca de un 45 % más. Agregue ACSR, "
    "AAC, triplex o Cu al nombre, o dele una fila en `conductors`.",
)
UNIT_ASSUMED = Kind(
    "conductor_unit_assumed",
    "warning",
    "The name gives no unit, and was read as {size} AWG ({area:.1f} mm²). If it is {size} mm², it loses {times:.1f} "
    "times as much. Add AWG or mm2 to the name, or give it a row in `conductors`.",
    "El nombre no indica la unidad y se leyó como {size} AWG ({area:.1f} mm²). Si es de {size} mm², pierde {times:.1f} "
    "veces más. Agregue AWG o mm2 al nombre, o dele una fila en `conductors`.",
)
WORDS_LEFT_OUT = Kind(
    "conductor_partly_read",
    "warning",
    "{words!r} in this name is not understood. Without it, on {level} it was read as {label}: {r:.3f} + j{x:.3f} Ω/km. "
    "If it means another material, or several wires on each phase, give the name a row in `conductors`.",
    "No se entiende {words!r} en este nombre. Sin eso, en {level} se leyó como {label}: {r:.3f} + j{x:.3f} Ω/km. Si "
    "indica otro material, o varios hilos por fase, dele al nombre una fila en `conductors`.",
)
CONFLICTING_ROWS = Kind(
    "conductor_repeated",
    "error",
    "This conductor has several rows with different values. Keep one.",
    "Este conductor tiene varias filas con valores distintos. Deje una sola.",
)
LEVELS = {"mv": Text("MV lines", "líneas MT"), "lv": Text("LV lines", "líneas BT"), "drop": Text("drops", "acometidas")}

_FINDINGS = {None: FROM_CATALOGUE, "material": MATERIAL_ASSUMED, "published": PUBLISHED_GAUGE}
# Geometric mean spacing of open wires without a structure: those of `crossarm` and `rack`.
_OPEN_SPACING_MM = {"mv": 1340, "lv": 250}
# Cores that touch: insulation on LV; insulation, screen and sheath on MV.
_COVER_MM = {"mv": 10, "lv": 1.5, "drop": 1.2}
# Usual sizes of service cable in AWG and in mm² alike.
_ALSO_METRIC = ("4", "6")


@dataclass(frozen=True)
class Conductor:
    """A row of `conductors`. NaN stands for what is not known.

    `source` is "given" for the user's own resistance, "catalogue" for that of a gauge, and "guessed" where the gauge's
    material or unit was assumed, or part of its name left out.
    """

    r_ohm_km: float
    x_ohm_km: float
    r0_ohm_km: float = math.nan
    x0_ohm_km: float = math.nan
    c_nf_km: float = math.nan
    max_a: float = math.nan
    gmr_mm: float = math.nan
    r_at_c: float = math.nan
    source: str = "given"
    material: str = "aac"
    matrix: PhaseMatrix | None = None


class Conductors:
    """Looks names up, and records how each one that the user's table lacks was read."""

    def __init__(self, own: pd.DataFrame, frequency_hz: float, findings: Findings) -> None:
        self.frequency_hz = frequency_hz
        self.findings = findings
        numbers = dict.fromkeys((*WIRE_COLUMNS, *MATRIX_TERMS), float)
        rows = own.reindex(columns=["id", *numbers]).dropna(subset="id").astype({"id": str, **numbers})
        rows = rows.drop_duplicates()
        findings.add_each(CONFLICTING_ROWS, "conductors", rows.id[rows.id.duplicated()].unique())
        self.own = {row["id"]: _own_conductor(row, findings) for row in rows.to_dict("records")}
        folded = rows.id.map(_key)
        self.folded = dict(
            zip(folded[~folded.duplicated(keep=False)], rows.id[~folded.duplicated(keep=False)], strict=True)
        )
        # Where the table numbers its rows (2, 7, 23), a number that it lacks is a missing row and no gauge.
        self.numbered = any(name.isdecimal() and read_gauge(name) is None for name in self.own)
        self._found: dict[tuple[str, str], tuple[Conductor | None, Findings]] = {}

    def find(self, name: str, level: str) -> Conductor | None:
        """The conductor of that name on a line of that level, or None if there is none."""
        conductor = self.find_quietly(name, level)
        self.findings.extend(self._found[name, level][1])
        return conductor

    def find_quietly(self, name: str, level: str) -> Conductor | None:
        """The same with no finding, for a line whose resistance does not depend on it."""
        if (name, level) not in self._found:
            found = Findings()
            own = self.own.get(name) or self.own.get(self.folded.get(_key(name), ""))
            self._found[name, level] = own or self._from_catalogue(name, level, found), found
        return self._found[name, level][0]

    def nearest(self, name: str) -> str:
        """The known names most like `name`, for a message."""
        table = built_in("conductors")
        gauges = [f"{row.material.upper()} {row.sizes.split()[0]}" for row in table.itertuples()]
        return nearest(name, [*self.own, *table.code_word, *gauges], [*self.own][:3] or ["ACSR 1/0", "Cu 25 mm2"])

    def _from_catalogue(self, name: str, level: str, findings: Findings) -> Conductor | None:
        gauge = None if self.numbered and name.strip().isdecimal() else read_gauge(name)
        unknown = ""
        # A name that is nearly one of the user's own is more likely a slip than a gauge.
        if gauge is None and not get_close_matches(_key(name), self.folded, 1, 0.9):
            gauge, unknown = read_known_part(name) or (None, "")
        if gauge is None:
            return None
        wire = wire_for(gauge, level)
        x_ohm_km = reactance_ohm_km(_spacing_mm(wire, level), wire.gmr_mm, self.frequency_hz)
        label = Text(f"insulated {wire.label}", f"{wire.label} aislado") if wire.insulated else wire.label
        values: dict[str, Any] = {"label": label, "level": LEVELS[level], "r": wire.r_ohm_km, "x": x_ohm_km}
        findings.add(_FINDINGS[wire.assumed], "conductors", name, file="", **values)
        if unknown:
            findings.add(WORDS_LEFT_OUT, "conductors", name, file="", words=unknown, **values)
        if not gauge.has_unit and gauge.size in _ALSO_METRIC and level != "mv" and gauge.material != "acsr":
            values = {"size": gauge.size, "area": gauge.area_mm2, "times": gauge.area_mm2 / float(gauge.size)}
            findings.add(UNIT_ASSUMED, "conductors", name, file="", **values)
        source = "catalogue" if findings.codes() == {FROM_CATALOGUE.code} else "guessed"
        is_published = wire.assumed == "published"
        return Conductor(
            wire.r_ohm_km,
            x_ohm_km,
            max_a=wire.max_a,
            gmr_mm=wire.gmr_mm,
            r_at_c=PUBLISHED_TEMPERATURE_C if is_published else TEMPERATURE_C,
            source=source,
            material="copper" if is_published else gauge.material or "aac",
        )


def _own_conductor(row: dict[Any, Any], findings: Findings) -> Conductor:
    """With a matrix, its resistance and reactance are the matrix's positive-sequence ones."""
    values = {name: row[name] for name in WIRE_COLUMNS}
    if matrix := read_matrix(row, findings):
        z1, _ = sequence_impedance(matrix.z_ohm_km, matrix.z_ohm_km[0, 0])
        values |= {"r_ohm_km": z1.real, "x_ohm_km": z1.imag}
    gauge = read_gauge(row["id"]) if row["r_at_c"] > 0 else None
    return Conductor(**values, material=(gauge and gauge.material) or "aac", matrix=matrix)


def nearest(name: str, known: list[str], otherwise: list[str]) -> str:
    """Up to three of `known` that resemble `name`, or else `otherwise`, as one phrase."""
    by_folded = {fold(other): other for other in known}
    return some_of([by_folded[match] for match in get_close_matches(fold(name), by_folded)] or otherwise, most=10)


def _key(name: str) -> str:
    return fold(name).replace(" ", "")


def _spacing_mm(wire: Wire, level: str) -> float:
    if wire.insulated or level == "drop":
        return wire.diameter_mm + 2 * _COVER_MM[level]
    return _OPEN_SPACING_MM[level]
