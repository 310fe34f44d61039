"""Findings about an applicant, and about the stated output of any plant with no records."""

from gridloss.findings import Kind
from gridloss.text import Text

NAME_TAKEN = Kind(
    "fr_applicant_name_taken",
    "error",
    "A generator is already named {name!r}. Give the applicant another `id`.",
    "Ya existe un generador llamado {name!r}. Dé otro `id` al solicitante.",
)
APPLICANT_NO_OVERLAP = Kind(
    "fr_series_do_not_overlap",
    "error",
    "The applicant's output has no hour in common with the feeder's records, from {start:%Y-%m-%d} to {end:%Y-%m-%d}. "
    "Give it those dates or, for a year from a yield study, add typical_year = true.",
    "Las inyecciones del solicitante no tienen ninguna hora en común con los registros del alimentador, del "
    "{start:%d/%m/%Y} al {end:%d/%m/%Y}. Use esas fechas o, si es el año de un estudio de producción, agregue "
    "typical_year = true.",
)
NEVER_INJECTS = Kind(
    "fr_applicant_no_output",
    "error",
    "The applicant injects nothing in the hours that can count. Check its `series` or the plant it is `like`: "
    "injections are positive.",
    "El solicitante no inyecta en las horas que pueden contar. Revise su `series` o la central de `like`: las "
    "inyecciones son positivas.",
)
NO_COORDINATES = Kind(
    "fr_no_coordinates",
    "error",
    "The network has no three-phase MV node with coordinates of that kind. Give the applicant's `node`.",
    "La red no tiene ningún nodo trifásico de MT con coordenadas de ese tipo. Indique el `node` del solicitante.",
)
TOO_FAR = Kind(
    "fr_applicant_far",
    "error",
    "The nearest three-phase MV node, {node}, is {km:,.1f} km away. Check the coordinates and their signs (`x` and `y` "
    "are in {crs}), or give `node`.",
    "El nodo trifásico de MT más cercano, {node}, está a {km:,.1f} km. Revise las coordenadas y sus signos (`x` e `y` "
    "van en {crs}), o indique `node`.",
)
PLACED = Kind(
    "fr_applicant_placed",
    "note",
    "The applicant joins node {node} of {feeder}, the nearest three-phase MV node, {metres:,.0f} m away. The line to "
    "it is not modelled.",
    "El solicitante se conecta al nodo {node} de {feeder}, el nodo trifásico de MT más cercano, a {metres:,.0f} m. La "
    "línea hasta él no se modela.",
)
NOT_THREE_PHASE = Kind(
    "fr_applicant_phases",
    "warning",
    "Node {node} has only phases {phases}, and the applicant injects on those. Most plants need three: check the node.",
    "El nodo {node} solo tiene las fases {phases} y el solicitante inyecta en ellas. Casi toda central necesita tres: "
    "revise el nodo.",
)
STATED_SHAPE = Kind(
    "fr_stated_shape",
    "note",
    "Its output is a stated shape, with a plant factor of {factor:.1%} in this period, and not a yield study.",
    "Su inyección es una forma supuesta, con un factor de planta de {factor:.1%} en este período, y no un estudio de "
    "producción.",
)
PROBLEM = Kind(
    "fr_applicant_limits",
    "warning",
    "With this plant there is {problem} in {hours:,} hours, against {before:,} without it. `fr_applicant_hours` lists "
    "them.",
    "Con esta central hay {problem} en {hours:,} horas, frente a {before:,} sin ella. `fr_applicant_hours` las "
    "enumera.",
)
PROBLEM_NAMES = {
    "overvoltage": Text("overvoltage", "sobretensión"),
    "undervoltage": Text("undervoltage", "subtensión"),
    "overload": Text("overload", "sobrecarga"),
    "reverse_flow": Text("reverse flow at the head", "inversión de flujo en cabecera"),
}
NOT_RATED = Kind(
    "fr_loading_not_checked",
    "warning",
    "{count:,} lines have no rating ({names}), so their loading is not checked, and the plant cannot be said to pass "
    "that test (NTCO 2026, articles 3-30 and 3-31). Give `max_a` for their conductors.",
    "{count:,} líneas no tienen capacidad ({names}), así que su carga no se verifica y no puede afirmarse que la "
    "central cumpla esa prueba (NTCO 2026, artículos 3-30 y 3-31). Indique `max_a` para sus conductores.",
)
OVER_AT_AUTHORISED = Kind(
    "fr_applicant_voltage_at_authorised",
    "warning",
    "These hours keep the voltage within its limit only because {names} has stayed below its authorised power. At that "
    "power it reaches {v_pu:.3f} pu, over {limit:.3f}. The norm tests a connection so (NTCO 2026, articles 3-27 and "
    "3-31): add [connection] to the study.",
    "En estas horas la tensión respeta su límite solo porque {names} no ha llegado a su potencia autorizada. Con ella "
    "alcanza {v_pu:.3f} pu, sobre {limit:.3f}. Así evalúa la norma una conexión (NTCO 2026, artículos 3-27 y 3-31): "
    "agregue [connection] al estudio.",
)
NO_CONNECTION_STUDY = Kind(
    "fr_not_a_connection_study",
    "note",
    "Its voltage and loading are those of the recorded hours, and do not say whether it may connect. For the norm's "
    "tests, add [connection] to the study.",
    "Sus tensiones y cargas son las de las horas registradas, y no dicen si puede conectarse. Para las pruebas de la "
    "norma, agregue [connection] al estudio.",
)
SITING_CHECKED = Kind(
    "fr_siting_checked",
    "note",
    "The siting map is estimated from representative hours. At the {nodes} nodes checked by full flows, it is within "
    "{fr:.5f} in FR and {v_pu:.4f} pu.",
    "El mapa de ubicación se estima con horas representativas. En los {nodes} nodos comprobados con flujos completos, "
    "difiere como máximo {fr:.5f} en FR y {v_pu:.4f} pu.",
)
SITING_ROUGH = Kind(
    "fr_siting_rough",
    "warning",
    SITING_CHECKED.en + " Confirm a place by giving it as `node`.",
    SITING_CHECKED.es + " Confirme un lugar indicándolo como `node`.",
)
SITING_UNSOLVED = Kind(
    "fr_siting_unsolved",
    "warning",
    "At {nodes:,} nodes the feeder cannot carry this plant: some hour has no solution, and the map has no FR there.",
    "En {nodes:,} nodos el alimentador no soporta esta central: alguna hora no converge y el mapa no da FR allí.",
)

WHICH_SERIES = Kind(
    "fr_which_series",
    "error",
    "Its file holds the series of {names}, and none is named {name!r}. Keep one, or give the plant that id.",
    "Su archivo contiene las series de {names} y ninguna se llama {name!r}. Deje una, o dé ese id a la central.",
)
TYPICAL_YEAR = Kind(
    "fr_typical_year",
    "note",
    "Its series is a typical year: each hour of the period takes the same day and hour of it. Its weather is not that "
    "of the feeder's records.",
    "Su serie es un año típico: cada hora del período toma el mismo día y hora de ese año. Su clima no es el de los "
    "registros del alimentador.",
)
STANDARD_TIME = Kind(
    "fr_standard_time",
    "note",
    "Times with no offset in its typical year are read as {zone} all year, with no summer time, as yield studies write "
    'them. For another clock, write series = {{ path = "...", timezone = "..." }}.',
    "Las horas sin desfase de su año típico se leen como {zone} todo el año, sin horario de verano, como en los "
    'estudios de producción. Para otro reloj, escriba series = {{ path = "...", timezone = "..." }}.',
)
NO_LATITUDE = Kind(
    "fr_latitude_missing",
    "error",
    "A solar shape needs a latitude, and the network has no coordinates. Add `latitude` to [fr.applicant], or use "
    "`like` or `series`.",
    "La forma solar necesita una latitud y la red no tiene coordenadas. Agregue `latitude` a [fr.applicant], o use "
    "`like` o `series`.",
)
SOLAR_FACTOR = Kind(
    "fr_solar_plant_factor",
    "error",
    "No solar plant has a plant factor over {most}. Lower `plant_factor`, or give a `series`.",
    "Ninguna central solar supera un factor de planta de {most}. Reduzca `plant_factor` o indique `series`.",
)
