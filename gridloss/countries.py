"""What a study's `country` presets: frequency, time zone and the usual LV system."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Country:
    """`kv_lv_three` is line to line; `kv_lv_single` is across the whole secondary of a one- or two-phase unit.

    `kv_lv_also` is the line voltage of a second three-phase system, where one is in wide use.
    """

    frequency_hz: float
    timezone: str | None
    kv_lv_three: float
    connection_single: str
    kv_lv_single: float
    kv_lv_also: float | None = None


NO_COUNTRY = Country(60, None, 0.208, "split", 0.24)

COUNTRIES = {
    "AR": Country(50, "America/Argentina/Buenos_Aires", 0.38, "single", 0.22),
    "BO": Country(50, "America/La_Paz", 0.38, "single", 0.22),
    "BR": Country(60, "America/Sao_Paulo", 0.22, "split", 0.254, 0.38),
    "BZ": Country(60, "America/Belize", 0.208, "split", 0.24),
    "CL": Country(50, "America/Santiago", 0.38, "single", 0.22),
    "CO": Country(60, "America/Bogota", 0.208, "split", 0.24),
    "CR": Country(60, "America/Costa_Rica", 0.208, "split", 0.24),
    "DO": Country(60, "America/Santo_Domingo", 0.208, "split", 0.24),
    "EC": Country(60, "America/Guayaquil", 0.22, "split", 0.24),
    "GT": Country(60, "America/Guatemala", 0.208, "split", 0.24),
    "HN": Country(60, "America/Tegucigalpa", 0.208, "split", 0.24),
    "MX": Country(60, "America/Mexico_City", 0.22, "split", 0.24),
    "NI": Country(60, "America/Managua", 0.208, "split", 0.24),
    "PA": Country(60, "America/Panama", 0.208, "split", 0.24),
    "PE": Country(60, "America/Lima", 0.38, "single", 0.22, 0.22),
    "PY": Country(50, "America/Asuncion", 0.38, "single", 0.22),
    "SV": Country(60, "America/El_Salvador", 0.208, "split", 0.24),
    "UY": Country(50, "America/Montevideo", 0.4, "single", 0.23, 0.23),
    "VE": Country(60, "America/Caracas", 0.208, "split", 0.24),
}

# West, south, east and north, in degrees. The boxes overlap, so a place near a border has several candidates.
BOXES: dict[str, list[tuple[float, float, float, float]]] = {
    "AR": [(-70.3, -36, -53.6, -21.7), (-71.2, -40, -56.5, -36), (-73.6, -55.1, -62, -40)],
    "BO": [(-69.7, -22.9, -57.4, -9.6)],
    "BR": [(-57.7, -33.8, -34.7, -19), (-74, -19, -34.7, 5.3)],
    "BZ": [(-89.3, 15.8, -87.4, 18.5)],
    "CL": [(-71.8, -30, -67, -17.5), (-74, -40, -69.7, -30), (-75.7, -56, -66.4, -40), (-110, -34, -78, -26)],
    "CO": [(-79.1, -4.3, -66.8, 12.5), (-82, 12, -81, 13.6)],
    "CR": [(-86, 8, -82.5, 11.3)],
    "DO": [(-72.1, 17.5, -68.3, 20)],
    "EC": [(-81.1, -5.1, -75.1, 1.5), (-92, -1.5, -89, 1.7)],
    "GT": [(-92.3, 13.7, -88.2, 17.9)],
    "HN": [(-89.4, 12.9, -83.1, 16.6)],
    "MX": [(-117.2, 16, -86.7, 32.8), (-94, 14.5, -91.7, 16)],
    "NI": [(-87.7, 10.7, -82.7, 15.1)],
    "PA": [(-83.1, 7.2, -77.1, 9.7)],
    "PE": [(-81.4, -18.4, -68.6, 0)],
    "PY": [(-62.7, -27.7, -54.2, -19.2)],
    "SV": [(-90.2, 13.1, -87.6, 14.5)],
    "UY": [(-58.5, -35, -53, -30)],
    "VE": [(-73.4, 0.6, -59.8, 12.3)],
}
