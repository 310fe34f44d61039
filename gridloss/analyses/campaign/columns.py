"""The columns of a measurement campaign."""

from gridloss.analyses.sample.columns import CATEGORY, CODE, LAMP, LEVEL, PARTICULARS, STRATUM
from gridloss.columns.readings import ID
from gridloss.columns.spec import Column, InputTable, words

WEEK_KW = tuple(f"kw_{slot:03}" for slot in range(1, 673))
WEEK_KVARH = tuple(f"kvarh_{slot:03}" for slot in range(1, 673))
BASE_MADRE_FORMAT = 1
VISIT = (
    Column("recorder", "text", "The recorder that is planned for it", aliases=("registrador",)),
    Column("install", "time", "The day planned for its installation", aliases=words("installation instalacion")),
    Column("remove", "time", "The day planned for its removal", aliases=words("removal retiro")),
)


MEASURED = InputTable(
    "measured",
    "The customers of a campaign",
    (
        ID,
        CATEGORY,
        STRATUM,
        LEVEL,
        CODE,
        Column("role", "choice", "A substitute needs no readings", choices=("titular", "substitute"), aliases=("rol",)),
        Column("replaces", "text", "The titular customer that a substitute stands for", aliases=("reemplaza_a",)),
        Column(
            "accept",
            "flag",
            "Overrules the validation: true keeps the measurement, false leaves it out",
            aliases=("aceptar",),
        ),
        Column(
            "mean_kwh",
            "number",
            "Its mean monthly bill, to check its readings against",
            "kWh",
            aliases=words("mean_monthly_energy energia_media_mensual"),
        ),
        *VISIT,
        *LAMP,
        *PARTICULARS,
    ),
    aliases=("sample", "muestra"),
)
REPEATS = InputTable(
    "repeats",
    "Visits added to the schedule: the tables `repeats` and `extra_visits` of earlier runs",
    (ID, Column("new_code", "text", "The code that its readings go by", aliases=("codigo_nuevo",)), *VISIT),
    aliases=words("measurements_to_repeat mediciones_por_repetir"),
)
STRATA = InputTable(
    "strata",
    "The population that a campaign stands for",
    (
        CATEGORY,
        STRATUM,
        Column("population", "number", "Customers in the stratum", required=True, low=0, aliases=("poblacion",)),
        Column(
            "lower", "number", "The stratum holds the customers above this", aliases=("lower_limit", "limite_inferior")
        ),
        Column("upper", "number", "... and up to this, inclusive", aliases=("upper_limit", "limite_superior")),
        Column(
            "variable",
            "choice",
            "What the limits are: kWh a month, or kW. Strata of lamps have none",
            choices=("energy", "demand", "nameplate"),
        ),
        LAMP[1],
        Column(
            "kind",
            "choice",
            "No measurement is reassigned to or from a stratum that is not `sampled`",
            choices=("sampled", "outsized", "hourly", "few"),
            aliases=("tipo",),
        ),
        Column("size", "number", "The measurements planned", low=0, aliases=("tamano",)),
        Column("billed_kwh", "number", "Energy billed to the stratum in a year", "kWh", aliases=("facturado",)),
        Column(
            "excluded_kwh",
            "number",
            "The same for its customers that were left out of the frame",
            "kWh",
            aliases=("excluido",),
        ),
    ),
    aliases=("estratos",),
)
BASE_MADRE = InputTable(
    "base_madre",
    "The Base de Datos Madre: a row for each week measured at a customer",
    (
        ID,
        CATEGORY,
        STRATUM,
        LEVEL,
        CODE,
        Column("format", "number", "The version of this layout", whole=True, aliases=("formato",)),
        Column("drawn_stratum", "text", "Its stratum before any reassignment", aliases=("estrato_sorteado",)),
        Column("start", "time", "The start of the measurement", required=True),
        Column("end", "time", "Its end", required=True),
        Column("weeks", "number", "How many weeks are averaged in it", low=1, whole=True, aliases=("semanas",)),
        Column("valid", "flag", "Whether it enters the estimates", required=True, aliases=("valida",)),
        Column("problems", "text", "The checks that it failed", aliases=("problemas",)),
        Column("mean_kvar", "number", "Mean reactive power", "kvar", aliases=("reactiva_media", "mean_reactive")),
        *LAMP,
        *PARTICULARS,
        *(Column(name, "number", "Mean power in that quarter hour from Sunday 00:00", "kW") for name in WEEK_KW),
        *(Column(name, "number", "Reactive energy in that quarter hour", "kvarh") for name in WEEK_KVARH),
    ),
    one_of=((WEEK_KW[0],), (WEEK_KW[-1],)),
    aliases=("base_de_datos_madre",),
)
