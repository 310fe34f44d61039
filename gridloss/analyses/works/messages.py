"""The findings of `[works]`."""

from gridloss.findings import Kind

UNKNOWN_CONDUCTOR = Kind(
    "works_conductor_unknown",
    "error",
    "{name!r} is neither in `conductors` nor a gauge of the catalogue. The nearest names are {nearest}.",
    "{name!r} no está en `conductors` ni es un calibre del catálogo. Los nombres más parecidos son {nearest}.",
)
NO_COSTS = Kind(
    "works_kind_without_costs",
    "note",
    "These kinds of work have no costs, and were left out: {kinds}. Give each its costs, such as in [works.{first}].",
    "Estos tipos de obra no tienen costos, y se omitieron: {kinds}. Indique los de cada uno, por ejemplo en "
    "[works.{first}].",
)
NO_CLOCK_COST = Kind(
    NO_COSTS.code,
    "note",
    "Without works.capacitors.cost_of_switching, only fixed banks were tried. Give it to try switched ones too.",
    "Sin works.capacitors.cost_of_switching, solo se probaron bancos fijos. Indíquelo para probar también bancos "
    "maniobrados.",
)
NO_TRANSFORMERS = Kind(
    "works_transformers_not_modelled",
    "note",
    'With network.depth = "mv", distribution transformers are not in the flow, so no swap was sought. Use '
    '"transformers" or "lv".',
    'Con network.depth = "mv", los transformadores de distribución no están en el flujo, así que no se buscaron '
    'reemplazos. Use "transformers" o "lv".',
)
NOT_A_YEAR = Kind(
    "works_period_not_a_year",
    "warning",
    "The period has {hours:,} hours. The savings in kWh are the period's. To judge the works, they are multiplied by "
    "{times:,.2f} to make a year, and limits are checked in these hours alone. Study a whole year before investing.",
    "El período tiene {hours:,} horas. Los ahorros en kWh son los del período. Para evaluar las obras, se multiplican "
    "por {times:,.2f} para formar un año, y los límites solo se verifican en esas horas. Estudie un año completo "
    "antes de invertir.",
    advisory=True,
)
RESTS_ON = Kind(
    "works_assumption",
    "warning",
    "The savings of {count:,} works (ranks {ranks}) rest on {what}.",
    "Los ahorros de {count:,} obras (orden {ranks}) se basan en {what}.",
    advisory=True,
)
HOURS_LEFT_OUT = Kind(
    "works_hours_unsolved",
    "warning",
    "{count:,} of its {hours:,} hours have no solution, and count neither in the savings nor for the limits. Run "
    "[losses] to see why.",
    "{count:,} de sus {hours:,} horas no tienen solución, y no cuentan en los ahorros ni para los límites. Ejecute "
    "[losses] para ver por qué.",
)
CUT_SHORT = Kind(
    "works_cut_short",
    "note",
    "The search stopped at works.max_works = {most:,}, or at the tries that this allows, on {ids}. Raise it to see "
    "further works.",
    "La búsqueda se detuvo en works.max_works = {most:,}, o en los intentos que eso permite, en {ids}. Auméntelo para "
    "ver más obras.",
)
REFUSED = Kind(
    "works_refused",
    "note",
    "{count:,} works were refused for a limit. The largest would save {kwh:,.0f} kWh: see the table works_refused. If "
    "your limits are others, give them in [works.limits].",
    "Se rechazaron {count:,} obras por un límite. La mayor ahorraría {kwh:,.0f} kWh: vea la tabla works_refused. Si "
    "sus límites son otros, indíquelos en [works.limits].",
)
NO_TIES = Kind(
    "works_no_open_point",
    "note",
    "No tie that may be closed was found, so no open point was moved. A tie is an open switch or a `normally_open` "
    "line between two supplied nodes of the studied feeders.",
    "No se encontró ningún enlace que pueda cerrarse, así que no se movió ningún punto de apertura. Un enlace es un "
    "seccionador abierto o una línea `normally_open` entre dos nodos con suministro de los alimentadores estudiados.",
)
ONLY_SWITCHES = Kind(
    NO_TIES.code,
    "note",
    "No open point was moved (ties found: {count:,}). Only closed switches, and lines marked `operable`, may be "
    "opened. If some switches are missing from the data, add them, or set `operable` on their lines.",
    "No se movió ningún punto de apertura (enlaces encontrados: {count:,}). Solo pueden abrirse los seccionadores "
    "cerrados y las líneas marcadas como `operable`. Si faltan seccionadores en los datos, agréguelos, o marque "
    "`operable` en sus líneas.",
)
NO_WORKS = Kind(
    "works_none",
    "note",
    "No work saves {pct:g} % of its feeder's loss, keeps within the limits and, if there are prices, pays within the "
    "budget. Lower works.min_saving_pct to see smaller ones.",
    "Ninguna obra ahorra el {pct:g} % de la pérdida de su alimentador, cumple los límites y, si hay precios, es "
    "rentable dentro del presupuesto. Reduzca works.min_saving_pct para ver obras menores.",
)
