"""The columns of FR matrices, energy prices and the output of plants with no records."""

from dataclasses import replace

from gridloss.columns.measurements import GENERATION, Q_KVAR, TIME
from gridloss.columns.spec import Column, InputTable, words

# The version of `fr_windows` as a stored matrix.
MATRIX_FORMAT = 1
INTERVALS = 10
PLANT_SEPARATOR = " + "

PRICES = InputTable(
    "prices",
    "The price of energy at the primary substation",
    (
        Column("time", "time", "From when the price holds, until the next row's time", required=True),
        Column("feeder", "text", "Default: every feeder"),
        Column(
            "price_per_mwh",
            "number",
            "In any one currency",
            required=True,
            aliases=words("price precio precio_mwh cmg costo_marginal usd_mwh cmg_usd_mwh"),
        ),
    ),
)
PEAK_HOURS = InputTable(
    "peak_hours",
    "The system's peak hours, in which capacity is referred",
    (replace(TIME, description="Any time within the hour"),),
)
OUTPUT = InputTable(
    "output",
    "What a projected plant or an applicant would inject",
    (
        TIME,
        Column("generator", "text", "The plant's id, where the file holds several"),
        GENERATION["p_kw"],
        Q_KVAR,
    ),
)


def _interval(axis: str, spanish: str, short: str) -> tuple[Column, ...]:
    """The aliases are the workbook's headers."""
    return (
        Column(
            f"{axis}_interval",
            "number",
            "From 1, the lowest, to 10",
            required=True,
            low=1,
            high=INTERVALS,
            whole=True,
            aliases=(f"intervalo_de_{spanish}", f"intervalo_{spanish}", short),
        ),
        Column(f"{axis}_from_kw", "number", "Its lower limit", "kW", aliases=(f"{axis}_from", f"{spanish}_desde")),
        Column(f"{axis}_to_kw", "number", "Its upper limit", "kW", aliases=(f"{axis}_to", f"{spanish}_hasta")),
    )


MATRIX = InputTable(
    "matrix",
    "An FR matrix with a row for each window, as `fr_windows` has it",
    (
        Column("feeder", "text", "May be left out where there is one feeder"),
        *_interval("generation", "generacion", "ig"),
        *_interval("demand", "demanda", "id"),
        Column(
            "fr",
            "number",
            "The window's factor; empty if it has none",
            aliases=words("factor factor_de_referenciacion"),
        ),
        Column("demand_definition", "text", "As `demand` in [fr]", aliases=("definicion_de_demanda",)),
        Column("plants", "text", "The plants that it was calculated for", aliases=("centrales",)),
        Column("format", "number", "The version of this layout", whole=True, aliases=("formato",)),
    ),
)
