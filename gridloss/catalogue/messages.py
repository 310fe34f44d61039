"""Findings about groups of lines: each takes the `name` at fault, a `count` of lines and a few `examples`."""

from gridloss.findings import Kind, Severity


def _about_lines(code: str, severity: Severity, en: str, es: str) -> Kind:
    """`{lines}` in a message stands for the count and the examples."""
    return Kind(
        code,
        severity,
        en.replace("{lines}", "(lines: {count:,}, such as {examples})"),
        es.replace("{lines}", "(líneas: {count:,}, como {examples})"),
    )


UNKNOWN_CONDUCTOR = _about_lines(
    "conductor_unknown",
    "error",
    "The conductor '{name}' is not in `conductors`, and has no single reading as a gauge {lines}. Give it a row in "
    "`conductors`, or write its material, size and unit. Nearest known: {nearest}.",
    "El conductor '{name}' no está en `conductors` ni tiene una lectura única como calibre {lines}. Dele una fila en "
    "`conductors`, o escriba su material, calibre y unidad. Los más parecidos: {nearest}.",
)
MISSING_CONDUCTOR = _about_lines(
    "conductor_missing",
    "error",
    "Some lines have no conductor {lines}. Fill it in, or give one for all of them under `values` in [network.lines].",
    "Hay líneas sin conductor {lines}. Complételo, o indique uno para todas con `values` en [network.lines].",
)
REACTANCE_ASSUMED = _about_lines(
    "reactance_assumed",
    "note",
    "Some {level} give a resistance and no reactance, and take a usual one {lines}. Give `x_ohm_km` to replace it.",
    "Hay {level} con resistencia y sin reactancia, que toman una usual {lines}. Indique `x_ohm_km` para reemplazarla.",
)
UNKNOWN_STRUCTURE = _about_lines(
    "structure_unknown",
    "error",
    "The structure '{name}' is not known {lines}. Give its wires' positions in `structures`, or leave `structure` "
    "empty to use the conductor's own impedance. Nearest known: {nearest}.",
    "No se conoce la estructura '{name}' {lines}. Indique la posición de sus conductores en `structures`, o deje "
    "`structure` vacío para usar la impedancia del conductor. Las más parecidas: {nearest}.",
)
TOO_FEW_POSITIONS = _about_lines(
    "structure_too_small",
    "error",
    "The structure '{name}' has fewer positions than its lines have phases {lines}. Correct `phases` or `structure`.",
    "La estructura '{name}' tiene menos posiciones que fases tienen sus líneas {lines}. Corrija `phases` o "
    "`structure`.",
)
STRUCTURE_FROM_CATALOGUE = _about_lines(
    "structure_from_catalogue",
    "note",
    "The structure '{name}' has the catalogue's typical spacing {lines}. Rows in `structures` would replace it.",
    "La estructura '{name}' tiene las distancias típicas del catálogo {lines}. Con filas en `structures` se "
    "reemplazan.",
)
NEUTRAL_LIKE_PHASES = _about_lines(
    "neutral_assumed",
    "note",
    "Where a line with a structure names no neutral, it has one like its phases {lines}. Give `neutral` its "
    "conductor, or `none`.",
    "Si una línea con estructura no indica su neutro, se supone uno igual a las fases {lines}. Indique su conductor "
    "en `neutral`, o `none`.",
)
NO_NEUTRAL_POSITION = _about_lines(
    "neutral_without_position",
    "warning",
    "The structure '{name}' has no position for a neutral, so the neutral is left out {lines}. Add a row with wire "
    "`n` to `structures`.",
    "La estructura '{name}' no tiene posición para el neutro, por lo que este se omite {lines}. Agregue a "
    "`structures` una fila con el conductor `n`.",
)
UNKNOWN_NEUTRAL = _about_lines(
    "neutral_unknown",
    "warning",
    "The neutral '{name}' is not in `conductors`, and is no gauge, so the usual return is assumed {lines}. Give it a "
    "row in `conductors`. Nearest known: {nearest}.",
    "El neutro '{name}' no está en `conductors` ni es un calibre, así que se supone el retorno usual {lines}. Dele "
    "una fila en `conductors`. Los más parecidos: {nearest}.",
)
MATRIX_TOO_SMALL = _about_lines(
    "conductor_matrix_too_small",
    "error",
    "The matrix of the conductor '{name}' has fewer phases than its lines {lines}. Correct their `phases` or "
    "`conductor`.",
    "La matriz del conductor '{name}' tiene menos fases que sus líneas {lines}. Corrija su `phases` o su `conductor`.",
)
TEMPERATURE_UNUSED = _about_lines(
    "temperature_unused",
    "warning",
    "The resistance of '{name}' is used as given, whatever `temperature_c` says, because its own temperature is not "
    "known {lines}. Give `r_at_c` beside that resistance.",
    "La resistencia de '{name}' se usa tal como viene, diga lo que diga `temperature_c`, porque no se sabe a qué "
    "temperatura está dada {lines}. Indique `r_at_c` junto a esa resistencia.",
)
GMR_ESTIMATED = _about_lines(
    "gmr_estimated",
    "note",
    "The conductor '{name}' has no `gmr_mm` for Carson's equations, so that was estimated from its gauge or its "
    "resistance {lines}. Give it in `conductors` for an exact reactance.",
    "El conductor '{name}' no tiene el `gmr_mm` que piden las ecuaciones de Carson, y se estimó por su calibre o su "
    "resistencia {lines}. Indíquelo en `conductors` para una reactancia exacta.",
)
ZERO_SEQUENCE_MV = _about_lines(
    "zero_sequence_assumed",
    "note",
    "Without a zero-sequence impedance, {level} take r0 = r1 plus the earth return and x0 = 3.5·x1 {lines}. Give "
    "`r0_ohm_km` and `x0_ohm_km`, or a structure, to replace them.",
    "Sin impedancia de secuencia cero, las {level} toman r0 = r1 más el retorno por tierra y x0 = 3,5·x1 {lines}. "
    "Para reemplazarlos, indique `r0_ohm_km` y `x0_ohm_km`, o una estructura.",
)
ZERO_SEQUENCE_LV = _about_lines(
    ZERO_SEQUENCE_MV.code,
    "note",
    "Without a zero-sequence impedance, {level} take z0 = 4·z1, as with a neutral like the phases {lines}. Give "
    "`r0_ohm_km` and `x0_ohm_km`, or a structure, to replace it.",
    "Sin impedancia de secuencia cero, las {level} toman z0 = 4·z1, como con un neutro igual a las fases {lines}. "
    "Para reemplazarla, indique `r0_ohm_km` y `x0_ohm_km`, o una estructura.",
)
