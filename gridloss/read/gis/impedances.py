"""The impedance that a line gives on its own row: for each km, or in ohms for the whole line."""

import numpy as np
import pandas as pd

from gridloss.columns.layers import SECTION_OHMS
from gridloss.findings import Findings, Kind
from gridloss.read.gis.projection import FileGeometry
from gridloss.text import some_of

# Only its ohms count in the losses of a line that gives them and no length.
NOMINAL_LENGTH_M = 1000.0
# Two resistances agree within this share, plus what rounding to three decimals leaves.
_AGREEMENT = 0.1
_ROUNDING_OHM = 0.001

NO_LENGTH = Kind(
    "length_nominal",
    "note",
    "{count:,} lines give their ohms and no length, and are listed as 1 km each. Their losses do not depend on it.",
    "{count:,} líneas dan sus ohmios sin longitud, y figuran con 1 km cada una. Sus pérdidas no dependen de ello.",
)
DISAGREE = Kind(
    "impedance_differs",
    "warning",
    "In {count:,} lines `{total}` is about {times:,.3g} times `{per_km}` by the length (rows {rows}), and `{total}` is "
    'used. Check the units of the three, or ignore it with columns = {{ r_ohm = "", x_ohm = "" }}.',
    "En {count:,} líneas `{total}` es unas {times:,.3g} veces `{per_km}` por la longitud (filas {rows}), y se usa "
    '`{total}`. Revise las unidades de las tres, o ignórela con columns = {{ r_ohm = "", x_ohm = "" }}.',
)
LOOKS_TOTAL = Kind(
    "impedance_looks_total",
    "warning",
    "`{header}` was read in Ω/km, but it grows with each line's length, as the ohms of the whole line do. If it is "
    'those, set columns = {{ r_ohm = "{header}" }} and units = {{ r_ohm = "ohm" }}, and `x_ohm` likewise.',
    "`{header}` se leyó en Ω/km, pero crece con la longitud de cada línea, como los ohmios de la línea entera. Si lo "
    'son, indique columns = {{ r_ohm = "{header}" }} y units = {{ r_ohm = "ohm" }}, y lo mismo para `x_ohm`.',
    grave=True,
)
LOOKS_PER_KM = Kind(
    "impedance_looks_per_km",
    "warning",
    "`{header}` was read as the ohms of the whole line, but it is the same on long and short lines. If it is in Ω/km, "
    'set columns = {{ r_ohm_km = "{header}" }} and units = {{ r_ohm_km = "ohm/km" }}, and `x_ohm_km` likewise.',
    "`{header}` se leyó como los ohmios de la línea entera, pero es igual en líneas largas y cortas. Si está en Ω/km, "
    'indique columns = {{ r_ohm_km = "{header}" }} y units = {{ r_ohm_km = "ohm/km" }}, y lo mismo para `x_ohm_km`.',
    grave=True,
)
UNIT_ASSUMED = Kind(
    "unit_assumed",
    "warning",
    '`{header}` names no unit and was read in Ω/km. Confirm or change it with units = {{ r_ohm_km = "ohm/km" }}, or '
    'set columns = {{ r_ohm = "{header}" }} if it is the ohms of the whole line. Do the same for the reactance.',
    '`{header}` no indica unidad y se leyó en Ω/km. Confírmela o cámbiela con units = {{ r_ohm_km = "ohm/km" }}, o '
    'indique columns = {{ r_ohm = "{header}" }} si son los ohmios de la línea entera. Haga igual con la reactancia.',
)


def check_impedances(lines: pd.DataFrame, drawing: FileGeometry) -> None:
    """Judge what the resistance columns were taken for, by one another and by the lengths."""
    report = drawing.report
    per_km = drawing.matched.get("r_ohm_km")
    total = drawing.matched.get("r_ohm")
    km = lines["length_m"].to_numpy() / 1000
    if per_km and total:
        given = lines["r_ohm"].to_numpy()
        expected = lines["r_ohm_km"].to_numpy() * km
        differs = (np.abs(given - expected) > _AGREEMENT * expected + _ROUNDING_OHM) & (expected > 0) & (given > 0)
        if differs.any():
            times = np.median(given[differs] / expected[differs])
            headers = {"total": total.label, "per_km": per_km.label}
            report.add(DISAGREE, count=int(differs.sum()), times=times, rows=some_of(drawing.rows[differs]), **headers)
    elif total and _is_constant(lines["r_ohm"].to_numpy(), km, least=5):
        report.add(LOOKS_PER_KM, header=total.label)
    elif per_km:
        ohms = lines["r_ohm_km"].to_numpy()
        if _grows_with_length(ohms, km):
            report.add(LOOKS_TOTAL, header=per_km.label)
        elif per_km.unit is None and (ohms > 0).any() and not (_is_constant(ohms, km) and _is_metric(lines, drawing)):
            report.add(UNIT_ASSUMED, header=per_km.label)


def spread_section_ohms(lines: pd.DataFrame, findings: Findings) -> None:
    """Move the ohms of whole lines into the columns for each km, in place, so that a line can be split."""
    if lines[[column.name for column in SECTION_OHMS]].isna().all(axis=None):
        return
    unmeasured = ~(lines["length_m"] > 0) & lines["r_ohm"].notna()
    by_ratio = 1000 * lines["r_ohm"] / lines["r_ohm_km"].where(lines["r_ohm_km"] > 0)
    lines.loc[unmeasured, "length_m"] = by_ratio[unmeasured]
    nominal = unmeasured & lines["length_m"].isna()
    if nominal.any():
        lines.loc[nominal, "length_m"] = NOMINAL_LENGTH_M
        findings.add(NO_LENGTH, "lines", count=int(nominal.sum()))
    km = lines["length_m"].where(lines["length_m"] > 0) / 1000
    for column in SECTION_OHMS:
        per_km = lines[f"{column.name}_km"]
        spread = (lines[column.name] / km).round(9)
        # A short line's ohms may have been rounded to zero.
        lines[per_km.name] = spread.where(spread > 0, per_km.fillna(spread))
        lines[column.name] = np.nan


def _is_constant(ohms: np.ndarray, km: np.ndarray, least: int = 2) -> bool:
    """Whether most lines share their value with one at least twice or half as long."""
    known = (ohms > 0) & (km > 0)
    lengths = pd.Series(km[known]).groupby(ohms[known])
    shared = lengths.transform("max") >= 2 * lengths.transform("min")
    # Totals that are rounded repeat as well, but still follow the length.
    return bool(known.sum() >= least and shared.mean() > 0.5 and not _grows_with_length(ohms, km))


def _grows_with_length(ohms: np.ndarray, km: np.ndarray) -> bool:
    """Whether the slope of log ohms on log length is nearer to 1 than to 0, and surely above 0."""
    known = (ohms > 0) & (km > 0)
    if known.sum() < 3 or km[known].max() < 2 * km[known].min():
        return False
    # A few values over many lengths are kinds of conductor, even if the long lines have the thin one.
    if len(np.unique(ohms[known])) < min(len(np.unique(km[known])) / 2, 8):
        return False
    log_km, log_ohms = np.log(km[known]), np.log(ohms[known])
    slope, intercept = np.polyfit(log_km, log_ohms, 1)
    error = np.std(log_ohms - slope * log_km - intercept, ddof=2) / np.std(log_km) / np.sqrt(known.sum())
    return bool(slope > max(0.6, 5 * error))


def _is_metric(lines: pd.DataFrame, drawing: FileGeometry) -> bool:
    """Beside lengths in feet or miles, a resistance is more likely for each mile or thousand feet."""
    length = drawing.matched.get("length_m")
    in_header = length is None or length.unit is None or length.unit.size in (1, 1000)
    return in_header and bool(lines["length_unit"].dropna().str.lower().isin(["m", "km"]).all())
