"""From a gauge to the physical data of one wire. Resistances are at 50 °C, but for the published LV gauges."""

import math
from dataclasses import dataclass, replace

from gridloss.catalogue.gauges import Gauge
from gridloss.catalogue.tables import built_in

TEMPERATURE_C = 50
PUBLISHED_TEMPERATURE_C = 75
# Ω·mm²/km at 20 °C, and the change for each degree: 61 % IACS aluminium, 52.5 % alloy, 97 % hard copper.
_METALS = {"aac": (28.264, 0.00403), "acsr": (28.264, 0.00403), "aaac": (32.841, 0.00347), "copper": (17.774, 0.00381)}
_LAY = 1.02  # strands wind, and so are longer than the conductor
_FILL = {"acsr": 2 / 3}  # the share of the circle that conducts; 7/9 for seven equal strands
_GMR_PER_RADIUS = 0.726
# Triplex is rated at 0.81 to 0.83 of the same wire bare, from 6 AWG to 1/0.
_INSULATED_RATING = 0.82
_LABELS = {"acsr": "ACSR", "aac": "AAC", "aaac": "AAAC", "copper": "Cu"}
_UNITS = {"awg": "AWG", "kcmil": "kcmil", "mm2": "mm²"}


@dataclass(frozen=True)
class Wire:
    """`assumed` is "published" or "material" where the name gave no material and one was chosen."""

    label: str
    r_ohm_km: float
    diameter_mm: float
    gmr_mm: float
    max_a: float
    insulated: bool = False
    assumed: str | None = None


def wire_for(gauge: Gauge, level: str) -> Wire:
    """The wire that `gauge` means on a line of that level (mv, lv or drop)."""
    if gauge.material is None:
        return _assume_material(gauge, level)
    wire = _listed(gauge) or _from_area(gauge)
    if not gauge.insulated:
        return wire
    label = wire.label.replace("AAC", "Al", 1) if gauge.material == "aac" else wire.label
    return replace(wire, label=label, insulated=True, max_a=round(wire.max_a * _INSULATED_RATING))


def gmr_from_resistance(r_ohm_km: float) -> float:
    """The GMR, in mm, of a stranded aluminium wire that has this resistance."""
    area_mm2 = _warm(_METALS["aac"][0] * _LAY, "aac") / max(r_ohm_km, 0.01)
    return _GMR_PER_RADIUS * _diameter_mm(area_mm2, "aac") / 2


def heating(from_c: float, to_c: float, material: str) -> float:
    """The factor by which a resistance grows: (1 + α·(to − 20)) / (1 + α·(from − 20)), with the metal's α at 20 °C."""
    alpha = _METALS[material][1]
    return (1 + alpha * (to_c - 20)) / (1 + alpha * (from_c - 20))


def _assume_material(gauge: Gauge, level: str) -> Wire:
    published = built_in("lv_gauges").set_index("size").r_ohm_km
    if level != "mv" and gauge.unit == "awg" and gauge.size in published:
        copper = wire_for(replace(gauge, material="copper"), level)
        return replace(copper, r_ohm_km=float(published[gauge.size]), assumed="published")
    overhead = gauge.unit != "mm2" and not gauge.insulated
    # A size that only one family has, such as 312.8 kcmil, names that family.
    families = [m for m in ("acsr", "aac", "aaac") if overhead and _listed(replace(gauge, material=m))]
    return replace(wire_for(replace(gauge, material=[*families, "aac"][0]), level), assumed="material")


def _listed(gauge: Gauge) -> Wire | None:
    if gauge.unit == "mm2":
        return None
    rows = [
        row
        for row in built_in("conductors").itertuples()
        if row.material == gauge.material and gauge.size in row.sizes.split()
    ]
    if not rows:
        return None
    row = next((r for r in rows if gauge.code_word == r.code_word or gauge.stranding == r.stranding), rows[0])
    label = _label(gauge) if gauge.insulated else f"{_label(gauge)} ({row.code_word})"
    max_a = _rating_a(row.r_ohm_km, row.diameter_mm) if math.isnan(row.max_a) else row.max_a
    return Wire(label, row.r_ohm_km, row.diameter_mm, row.gmr_mm, max_a)


def _from_area(gauge: Gauge) -> Wire:
    material = str(gauge.material)
    r_ohm_km = _warm(_cable_ohm_km(gauge) or _METALS[material][0] * _LAY / gauge.area_mm2, material)
    diameter_mm = _diameter_mm(gauge.area_mm2, material)
    return Wire(
        _label(gauge), r_ohm_km, diameter_mm, _GMR_PER_RADIUS * diameter_mm / 2, _rating_a(r_ohm_km, diameter_mm)
    )


def _cable_ohm_km(gauge: Gauge) -> float | None:
    """An insulated metric size is defined by its resistance at 20 °C, and holds less metal than its name says."""
    if not gauge.insulated or gauge.unit != "mm2" or gauge.material not in ("aac", "copper"):
        return None
    ohm_km = built_in("metric_cables").set_index("area_mm2")[f"{gauge.material}_ohm_km"].dropna()
    return float(ohm_km[gauge.area_mm2]) if gauge.area_mm2 in ohm_km.index else None


def _warm(at_20_c: float, material: str) -> float:
    return at_20_c * heating(20, TEMPERATURE_C, material)


def _diameter_mm(area_mm2: float, material: str) -> float:
    return math.sqrt(4 * area_mm2 / (math.pi * _FILL.get(material, 7 / 9)))


def _rating_a(r_ohm_km: float, diameter_mm: float) -> float:
    """A bare wire sheds heat as about d^0.52, so I²·R / d^0.52 is that of Drake: 910 A, 0.0801 Ω/km, 28.1 mm."""
    return round(910 * math.sqrt(0.0801 / r_ohm_km * (diameter_mm / 28.1) ** 0.52))


def _label(gauge: Gauge) -> str:
    return f"{_LABELS[str(gauge.material)]} {gauge.size} {_UNITS[gauge.unit]}"
