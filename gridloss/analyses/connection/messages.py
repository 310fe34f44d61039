"""The findings of `[connection]`."""

from collections.abc import Iterable, Mapping

from gridloss.findings import Kind
from gridloss.text import Text

NO_POWER = Kind(
    "connection_kw_missing",
    "error",
    "The plant has a place and no power. Add `kw`, or remove its place to get only the hosting map.",
    "La central tiene ubicación y no potencia. Agregue `kw`, o quite su ubicación para obtener solo el mapa de "
    "capacidad.",
)
NO_PLACE = Kind(
    "connection_place_missing",
    "note",
    "The plant has no place, so the study gives only fault levels and the hosting map. Add `node` for its tests.",
    "La central no tiene ubicación, así que el estudio solo da los niveles de cortocircuito y el mapa de capacidad. "
    "Agregue `node` para sus verificaciones.",
)
NOT_THREE_PHASE = Kind(
    "connection_not_three_phase",
    "error",
    "Node {node} has only phases {phases}, and the norm's tests are for a three-phase connection. Choose another node, "
    "or give its line three phases in a scenario.",
    "El nodo {node} solo tiene las fases {phases}, y las verificaciones de la norma son para una conexión trifásica. "
    "Elija otro nodo, o dé tres fases a su línea en un escenario.",
)
NO_THREE_PHASES = Kind(
    "connection_no_nodes",
    "error",
    "No feeder of the study has a three-phase MV node. Check the sources' kv and the lines' phases.",
    "Ningún alimentador del estudio tiene nodos trifásicos de MT. Revise el kv de las fuentes y las fases de las "
    "líneas.",
)
UNMODELLED = Kind(
    "connection_element_unsupported",
    "error",
    "A connection study has no model of a `{table}` ({ids}). Replace it by lines, two-winding transformers or `sgen`.",
    "El estudio de conexión no tiene modelo para un `{table}` ({ids}). Reemplácelo por líneas, transformadores de dos "
    "devanados o `sgen`.",
)
UNKNOWN_VALUE = Kind(
    "connection_value_unknown",
    "error",
    "Its `{column}` is {value!r}. Use one of {choices}, or translate it in network.generators, as in "
    'codes = {{ {column} = {{ "{value}" = "..." }} }}.',
    "Su `{column}` es {value!r}. Use uno de {choices}, o tradúzcalo en network.generators, como en "
    'codes = {{ {column} = {{ "{value}" = "..." }} }}.',
)
NO_HOURS = Kind(
    "connection_no_hours",
    "error",
    "No hour of this feeder has a positive demand, a solution and all its readings outside the exclusions. Check the "
    "period, the head's sign and that the plants' series cover the same dates.",
    "Ninguna hora de este alimentador tiene demanda positiva, solución y todas sus lecturas fuera de las exclusiones. "
    "Revise el período, el signo de la cabecera y que las series de las centrales cubran las mismas fechas.",
)
NO_OUTPUT = Kind(
    "connection_no_output",
    "error",
    "The plant injects nothing in the hours that count, so its losses cannot be tested. Check the dates of its series, "
    "or add typical_year = true.",
    "La central no inyecta nada en las horas válidas, así que no se pueden verificar sus pérdidas. Revise las fechas "
    "de su serie, o agregue typical_year = true.",
)
FAULT_LEVELS_DISAGREE = Kind(
    "connection_fault_levels_impossible",
    "error",
    "Its single-phase fault level is over 1.5 times the three-phase one, which no network gives. Check both, and their "
    "units.",
    "Su nivel de cortocircuito monofásico supera 1,5 veces el trifásico, lo que ninguna red da. Revise ambos y sus "
    "unidades.",
)

TOO_LARGE = Kind(
    "connection_size_outside_norm",
    "warning",
    "Its {kw:,.0f} kW are over the 9,000 kW of a PMGD (NTCO, article 1-13), and are studied as given. Check the unit: "
    "this norm does not cover a larger plant.",
    "Sus {kw:,.0f} kW superan los 9.000 kW de un PMGD (NTCO, artículo 1-13), y se estudian tal cual. Revise la unidad: "
    "esta norma no cubre una central mayor.",
)
TOO_SMALL = Kind(
    "connection_size_unusual",
    "warning",
    "A plant of {kw:g} kW is very small for medium voltage, and is studied as given. `kw` is in kW, not MW.",
    "Una central de {kw:g} kW es muy pequeña para media tensión, y se estudia tal cual. `kw` va en kW, no en MW.",
)
INSTALLED_BELOW = Kind(
    "connection_installed_below_kw",
    "warning",
    "Its installed power, {installed_kw:,.1f} kW, is under the {kw:,.1f} kW that it injects, so the latter is taken "
    "for both. Check them and their units.",
    "Su potencia instalada, {installed_kw:,.1f} kW, es menor que los {kw:,.1f} kW que inyecta, así que se toman estos "
    "para ambas. Revíselas, y sus unidades.",
)
RATING_BELOW = Kind(
    "connection_installed_kva_below_kw",
    "warning",
    "Its `installed_kva`, {kva:,.1f}, is under the {kw:,.1f} kW that it injects, and is not used. Give it in kVA.",
    "Su `installed_kva`, {kva:,.1f}, es menor que los {kw:,.1f} kW que inyecta, y no se usa. Indíquela en kVA.",
)
RATING_ASSUMED = Kind(
    "connection_installed_kva_assumed",
    "note",
    "Its machines' kVA are taken as its installed power over its power factor. Give `installed_kva`, from their "
    "nameplates: at a rated power factor of 0.8, they feed up to 25 % more into a fault.",
    "Los kVA de sus máquinas se toman como su potencia instalada sobre su factor de potencia. Indique `installed_kva`, "
    "de sus placas: con un factor de potencia nominal de 0,8, aportan hasta un 25 % más a una falla.",
)
POWER_FACTOR = Kind(
    "connection_power_factor_outside_norm",
    "warning",
    "Its power factor of {factor:g} is outside the norm's range, and is studied as given. A PMGD runs between -0.96, "
    "absorbing, and 0.95, delivering (NTCO, articles 3-19 and 3-31).",
    "Su factor de potencia de {factor:g} está fuera del rango de la norma, y se estudia tal cual. Un PMGD opera entre "
    "-0,96, absorbiendo, y 0,95, entregando (NTCO, artículos 3-19 y 3-31).",
)
NO_FAULT_LEVEL = Kind(
    "connection_fault_level_missing",
    "warning",
    "Source {source} has no fault level, so fault levels are empty and the tests that need them are not checked. Give "
    "`sc_mva` and `x_r` in `sources` or, for a model, in network.edits: the distributor must publish them.",
    "La fuente {source} no tiene nivel de cortocircuito, así que los niveles quedan vacíos y no se verifican las "
    "pruebas que los usan. Indique `sc_mva` y `x_r` en `sources` o, para un modelo, en network.edits: la "
    "distribuidora debe publicarlos.",
)
FAULT_LEVEL_UNUSUAL = Kind(
    "connection_fault_level_unusual",
    "warning",
    "Source {source} gives a fault current of {ka:,.2f} kA, where a substation gives 0.5 to 65 kA. It is used as "
    "given: check that `sc_mva` is in MVA, or `i3_ka` in kA.",
    "La fuente {source} da una corriente de falla de {ka:,.2f} kA, y una subestación da de 0,5 a 65 kA. Se usa tal "
    "cual: revise que `sc_mva` esté en MVA, o `i3_ka` en kA.",
)
ANGLE_ASSUMED = Kind(
    "connection_x_r_assumed",
    "note",
    "Source {source} has no `x_r`, and is taken as purely reactive. An X/R of 10 would lower fault levels by up to 3 "
    "%.",
    "La fuente {source} no tiene `x_r`, y se toma como puramente reactiva. Un X/R de 10 bajaría los niveles de "
    "cortocircuito hasta un 3 %.",
)
EARTHING_ASSUMED = Kind(
    "connection_earthing_assumed",
    "note",
    "Source {source} has no single-phase fault level, and takes the three-phase one, as if solidly earthed. Give "
    "`sc1_mva` or `i1_ka` for the faults to earth.",
    "La fuente {source} no tiene nivel de cortocircuito monofásico y toma el trifásico, como si estuviera sólidamente "
    "aterrizada. Indique `sc1_mva` o `i1_ka` para las fallas a tierra.",
)
UNRATED = Kind(
    "connection_ratings_missing",
    "warning",
    "{count:,} lines or regulators have no rating ({ids}), so their loading is not checked and limits no plant. Give "
    "`max_a`.",
    "{count:,} líneas o reguladores no tienen capacidad ({ids}), así que su carga no se verifica ni limita a ninguna "
    "central. Indique `max_a`.",
)
RATING_UNUSUAL = Kind(
    "connection_rating_unusual",
    "warning",
    "The `{column}` of {ids} is outside the usual {least:g} to {most:,} {unit}: the first is {value:,.2f} {unit}. The "
    "tests use it as given. Check its unit, and the one in the column's header.",
    "El `{column}` de {ids} está fuera de lo usual, de {least:g} a {most:,} {unit}: el primero es de {value:,.2f} "
    "{unit}. Las verificaciones lo usan tal cual. Revise su unidad, y la del encabezado de la columna.",
)
NOT_CHECKED = Kind(
    "connection_not_checked",
    "warning",
    "Not checked, for lack of {what}: {tests}. The largest powers do not allow for what is missing.",
    "Sin verificar, por falta de {what}: {tests}. Las potencias máximas no consideran lo que falta.",
)
NO_DENSITY = Kind(
    "connection_density_missing",
    "warning",
    "With no `density`, the largest powers keep to ±6 %, and a voltage between that and ±8 % is not judged. Ask the "
    "distributor for the network's class.",
    "Sin `density`, las potencias máximas respetan ±6 %, y una tensión entre eso y ±8 % queda sin juzgar. Pida a la "
    "distribuidora la clase de densidad de la red.",
)
SHORT_RECORDS = Kind(
    "connection_records_short",
    "warning",
    "The demand's percentiles rest on {days:,.0f} days of records, where the norm asks for two years (NTCO, article "
    "3-28). Give longer series of the head and of the plants.",
    "Los percentiles de demanda se basan en {days:,.0f} días de registros, y la norma pide dos años (NTCO, artículo "
    "3-28). Entregue series más largas de la cabecera y de las centrales.",
)
NO_RECORDS = Kind(
    "connection_demand_assumed",
    "warning",
    "With no hourly records at the head, demand is that of the bills or the model, and its minimum is at most 30 % of "
    "its maximum. Give measurements.head for a study to be filed.",
    "Sin registros horarios en la cabecera, la demanda es la de la facturación o del modelo, y su mínimo es a lo sumo "
    "el 30 % de su máximo. Indique measurements.head para un estudio que se vaya a presentar.",
)
PLANT_UNRECORDED = Kind(
    "connection_plant_unrecorded",
    "warning",
    "It counts as operating and has no records, so the demand is too low by what it injected. Give its series, from "
    "the FR's database, or its `stage` if it is not running.",
    "Cuenta como en operación y no tiene registros, así que la demanda queda reducida en lo que inyectó. Entregue su "
    "serie, de la base de datos del FR, o su `stage` si no opera.",
)
TECHNOLOGY_ASSUMED = Kind(
    "connection_technology_assumed",
    "warning",
    "It has no `technology`, so it is taken to inject at night too. Give it, if it is solar.",
    "No tiene `technology`, así que se supone que también inyecta de noche. Indíquela, si es solar.",
)
MACHINE_ASSUMED = Kind(
    "connection_machine_assumed",
    "warning",
    "It has no `machine`, and is taken as synchronous, which feeds most into a fault. Give it, if it is another.",
    "No tiene `machine`, y se toma como síncrona, la que más aporta a una falla. Indíquela, si es otra.",
)
OUTPUT_ASSUMED = Kind(
    "connection_output_assumed",
    "note",
    "For the losses and the FR, its output is assumed: {how}. `series`, `like` or `shape` can state it.",
    "Para las pérdidas y el FR, su inyección es supuesta: {how}. Puede indicarla con `series`, `like` o `shape`.",
)
NOT_COUNTED = Kind(
    "connection_plants_not_counted",
    "note",
    "{count:,} plants do not count ({ids}): they have no ICC, are mobile units, or are conventional with a plant "
    "factor under 5 % (NTCO, article 3-24).",
    "{count:,} centrales no se consideran ({ids}): no tienen ICC, son unidades móviles, o son convencionales con "
    "factor de planta bajo el 5 % (NTCO, artículo 3-24).",
)
ALONE_ON_TRANSFORMER = Kind(
    "connection_substation_feeders",
    "note",
    "Only this feeder of the study is counted on the primary transformer. List the others in substation.feeders.",
    "Solo este alimentador del estudio se cuenta en el transformador primario. Indique los demás en "
    "substation.feeders.",
)
WHICH_SUBSTATION = Kind(
    "connection_substation_unclear",
    "error",
    "The study maps several feeders. Say in `feeders` which of them this transformer supplies.",
    "El estudio abarca varios alimentadores. Indique en `feeders` cuáles abastece este transformador.",
)
HOURS_UNSOLVED = Kind(
    "connection_hours_unsolved",
    "warning",
    "{hours:,} hours have no solution without the applicant, and stay out of the losses. Check the impedances and the "
    "other plants' powers.",
    "{hours:,} horas no tienen solución sin el solicitante, y quedan fuera de las pérdidas. Revise las impedancias y "
    "las potencias de las otras centrales.",
)
NO_ROOM = Kind(
    "connection_no_room",
    "note",
    "With the plants that are connected or expected, this feeder is already at a limit, so no node takes another "
    "without works: {limit}.",
    "Con las centrales conectadas o previstas, este alimentador ya está en un límite, así que ningún nodo admite otra "
    "sin obras: {limit}.",
)

LIKE_PLANT = Text("that of {name}, scaled", "la de {name}, a escala")
CLEAR_SKY = Text("a clear sky at latitude {latitude:.1f}°", "cielo despejado en la latitud {latitude:.1f}°")
FULL_POWER = Text("full power whenever it may inject", "plena potencia siempre que puede inyectar")

TESTS = {
    "size": Text("Size", "Tamaño"),
    "current_day": Text("Injection capacity, by day", "Capacidad de inyección, de día"),
    "current_night": Text("Injection capacity, by night", "Capacidad de inyección, de noche"),
    "switches": Text("Rating of the switches", "Capacidad de los equipos de maniobra"),
    "steady_voltage": Text("Injection capacity, by voltage", "Capacidad de inyección, por tensión"),
    "voltage_change": Text("Change in voltage", "Variación de tensión"),
    "synchronising": Text("Installed capacity, on synchronising", "Capacidad instalada, por fluctuación de tensión"),
    "short_circuit": Text("Installed capacity, by short circuit", "Capacidad instalada, por cortocircuito"),
    "breaking": Text("Breaking capacity", "Capacidad de ruptura"),
    "protection_three_phase": Text("Rise of the three-phase fault", "Aumento de la falla trifásica"),
    "protection_single_phase": Text("Rise of the single-phase fault", "Aumento de la falla monofásica"),
    "voltage_high": Text("Highest voltage", "Tensión máxima"),
    "voltage_low": Text("Lowest voltage", "Tensión mínima"),
    "voltage_step": Text("Voltage step at the connection point", "Variación de tensión en el punto de conexión"),
    "loading": Text("Loading", "Nivel de carga"),
    "losses": Text("Extra losses", "Pérdidas adicionales"),
    "substation": Text("Primary transformer", "Transformador primario"),
    "no_solution": Text("The flow has no solution", "El flujo no tiene solución"),
}
LACKS = {
    "sc_mva": Text("the source's `sc_mva`", "`sc_mva` de la fuente"),
    "max_a": Text("`max_a` of lines or regulators", "`max_a` de líneas o reguladores"),
    "rated_a": Text("the switches' `rated_a`", "`rated_a` de los equipos de maniobra"),
    "breaking_ka": Text("`breaking_ka` of the source or of switches", "`breaking_ka` de la fuente o de los equipos"),
    "density": Text("`density`", "`density`"),
    "extremely_inverse": Text("`extremely_inverse`", "`extremely_inverse`"),
    "substation": Text("[connection.substation]", "[connection.substation]"),
    "no_solution": Text("a solution of the flow", "solución del flujo"),
}


def listed(tests: Iterable[str], names: Mapping[str, Text] = TESTS) -> Text:
    """Those tests' names, as they stand within a sentence."""
    texts = [names[test] for test in dict.fromkeys(tests)]
    return Text(
        "; ".join(text.en[0].lower() + text.en[1:] for text in texts),
        "; ".join(text.es[0].lower() + text.es[1:] for text in texts),
    )
