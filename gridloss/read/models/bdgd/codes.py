"""The codes of ANEEL's data dictionary that a loss study needs. docs/bdgd.md says how each was checked."""

from gridloss.columns.spec import words


def _numbered(values: str, first: int = 1) -> dict[str, float]:
    return {str(code): float(value) for code, value in enumerate(words(values), start=first)}


# Each table of codes has this one.
NOT_INFORMED = "0"
# TTEN, in kV, up to the top of medium voltage.
VOLTAGE_KV = _numbered(
    "0.11 0.115 0.12 0.121 0.125 0.127 0.208 0.216 0.2165 0.22 0.23 0.231 0.24 0.254 0.38 0.4 0.44 0.48 0.5 0.6 0.75 "
    "1 2.3 3.2 3.6 3.785 3.8 3.848 3.985 4.16 4.2 4.207 4.368 4.56 5 6 6.6 6.93 7.96 8.67 11.4 11.9 12 12.6 12.7 13.2 "
    "13.337 13.53 13.8 13.86 14.14 14.19 14.4 14.835 15 15.2 19.053 19.919 21 21.5 22 23 23.1 23.827 24 24.2 25 25.8 "
    "27 30 33 34.5 36 38 40 44 45 45.4 48 60 66 69"
) | _numbered("11 11.5 13 20 68", first=103)
# TPOTRTV
CAPACITOR_KVAR = _numbered(
    "45 75 100 150 200 300 400 450 500 600 900 1200 1512 1800 2016 2400 3000 3600 4800 5400 6000 7200 8400 9000 "
    "10500 14000 15000 30000 4500 10000 18000 21000 36000"
)
# TPOTAPRT, in kVA, up to 30 MVA.
RATING_KVA = _numbered(
    "3 5 10 15 20 22.5 25 30 35 37.5 38.1 40 45 50 60 75 76.2 88 100 112.5 114.3 120 138 150 167 175 180 200 207 225 "
    "250 276 288 300 332 333 400 414 432 500 509 667 750 833 1000 1250 1300 1500 1750 2000 2250 2300 2400 2500 2750 "
    "2900 3000 3125 3300 3750 4000 4200 4500 5000 6250 6500 7000 7500 7800 8000 9000 9375 9600 10000 12000 12500 "
    "13300 15000 16000 18000 18750 20000 25000 26000 26600 28000 30000"
)
# TCOR, in A, up to 3.5 kA.
CURRENT_A = _numbered(
    "25 40 50 56 60 70 71.6 75 78.7 80 87.5 100 112 125 125.5 150 160 200 209 209.2 219 250 280 300 320 328 400 420 "
    "438 440 450 500 560 600 630 800 850 875 1200 1250 1300 1600 1700 1800 1875 2000 2100 2400 2500 3000 3150 3500"
)
# TUNI
METER_TYPE = {"2": "electromechanical", "3": "electronic"}
# TPOS
UTILITY = "PD"
CONSUMER = "CS"
# ATRB_PER
UTILITYS_LOSS = "1"
CONSUMERS_LOSS = "2"
# TSITATI
DEACTIVATED = "DS"
# TFASCON, on a secondary.
PHASES_BELOW = {"AX": "AB", "BX": "BC", "CX": "AC"}
# TTRANF. A closed-delta bank whose units are not known loses as a three-phase unit does.
TRANSFORMER_CONNECTION = {"T": "dyn", "DF": "dyn", "M": "single", "B": "single", "MT": "split", "DA": "open_wye"}
# TREGU
REGULATOR_CONNECTION = {"DF": "closed_delta", "DA": "open_delta"}
# TNOROPE
CLOSED = "F"
OPEN = "A"
SWITCH_CLOSED = {CLOSED: "true", OPEN: "false"}
DAY_TYPE = {"DU": "weekday", "SA": "saturday", "DO": "sunday"}
# The first two letters of TCLASUBCLA.
CUSTOMER_CLASS = {
    "RE": "residential",
    "CO": "commercial",
    "IN": "industrial",
    "RU": "rural",
    "PP": "public",
    "SP": "public",
    "CP": "public",
    "IP": "lighting",
}
# The start of a plant's registry code (CEG). Distributed generation, "GD", does not say its source.
TECHNOLOGY = {"UFV": "solar", "CGH": "hydro", "PCH": "hydro", "UHE": "hydro", "EOL": "wind", "UTE": "thermal"}
# The columns of CTMT that make up each declared figure.
DECLARED = {
    "head": "ENE_",
    "mv_lines": "PERD_A3A$|PERD_A4$",
    "transformers": "PERD_(A3AA4|A4A3A|A3A_B|A4_B|B_A3A|B_A4)$",
    "lv_lines": "PERD_B$",
    "meters": "PERD_MED$",
    "non_technical": "PNT[MB]T_",
}
