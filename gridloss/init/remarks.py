"""The comments of a drafted study."""

from gridloss.text import Text

OPENING = Text(
    "Drafted by `gridloss init`. Check each line marked GUESS, complete what is marked MISSING,\n"
    "then run `gridloss check` on this file. Paths are relative to it.",
    "Borrador de `gridloss init`. Revise cada línea marcada SUPUESTO, complete lo marcado FALTA\n"
    "y luego ejecute `gridloss check` sobre este archivo. Las rutas son relativas a él.",
)
GUESS = Text("GUESS: {why}", "SUPUESTO: {why}")
MISSING = Text("MISSING: {what}", "FALTA: {what}")
UNUSED = Text("Not recognised, and not used: {names}", "Sin reconocer, y sin usar: {names}")
IS_COPY = Text("Not used: {file} is a copy of {other}.", "Sin usar: {file} es una copia de {other}.")
IS_VERSION = Text(
    "Not used: {file} ({rows:,} rows) is a copy or another version of {other} ({other_rows:,} rows), which was taken.",
    "Sin usar: {file} ({rows:,} filas) es una copia u otra versión de {other} ({other_rows:,} filas), que se tomó.",
)
IN_NETWORK = Text(
    "Not used, since {other} has the whole network: {names}", "Sin usar, pues {other} trae toda la red: {names}"
)
NO_PLACE = Text(
    "Not used: {file} looks like `{table}`, but has no coordinates, no nodes and no ids that another file shares.",
    "Sin usar: {file} parece `{table}`, pero no tiene coordenadas, nodos ni ids en común con otro archivo.",
)
NO_ENERGY = Text(
    "Not used: {file} looks like `customers`, but has no energy or power, and no file of bills has its ids.",
    "Sin usar: {file} parece `customers`, pero no tiene energía ni potencia, y ninguna facturación tiene sus ids.",
)
NOT_HEADS = Text(
    "Not read as `sources`: {file} does not give each feeder's name and place.",
    "No se lee como `sources`: {file} no da el nombre y el lugar de cada alimentador.",
)
NO_ROOT = Text(
    "MISSING: the head of feeder {feeder}. No substation is near it, and its lines lead away from no single node.",
    "FALTA: la cabecera del alimentador {feeder}. No hay subestación cerca, y sus líneas no parten de un solo nodo.",
)
UNREAD = Text("Not read: {why}", "Sin leer: {why}")

BY_HEADER = Text("by its name", "por su nombre")
BY_CONTENT = Text("by its values", "por sus valores")
BY_FILE_NAME = Text("by the name of the file or layer", "por el nombre del archivo o la capa")
HOLDS_NAME = Text("it holds that name", "contiene ese nombre")
BY_PLACE = Text("by the coordinates", "por las coordenadas")
BY_WORDS = Text("by a word in its name, and its values", "por una palabra de su nombre, y sus valores")
BY_LINK = Text("another file has the same ids", "otro archivo tiene los mismos ids")
BY_GRAPH = Text("its values are the nodes of the network", "sus valores son los nodos de la red")
BY_SIZE = Text("by the size of its values", "por el tamaño de sus valores")
LIKE_OTHER = Text("it has none, and this puts it beside {other}", "no tiene, y este lo deja junto a {other}")
NO_VALUES = Text("{header!r} holds no values", "{header!r} no trae valores")
NOT_FEEDERS = Text("the lines have no feeder of these names", "las líneas no tienen alimentadores con esos nombres")
PHASE_BITS = Text("as ArcFM numbers the phases", "como ArcFM numera las fases")
LEVEL_NUMBERS = Text("as Colombia numbers the voltage levels", "como Colombia numera los niveles de tensión")
LOWER_VOLTAGE = Text("the substation's MV side", "el lado de MT de la subestación")
NO_SET_POINT = Text("no column gives the set point", "ninguna columna da la consigna")
BELOW_TRANSFORMERS = Text(
    "small circuits that leave the transformers", "circuitos pequeños que salen de los transformadores"
)
NO_STATE = Text("no column says which are open", "ninguna columna indica cuáles están abiertos")
MOST_ARE_CLOSED = Text("most switches are closed", "la mayoría de los seccionadores están cerrados")
WITH_MATERIAL = Text("together they name a conductor", "juntas nombran un conductor")
LOOKED_UP = Text("as {other} describes them", "como los describe {other}")
FOR_EMPTY = Text("the commonest, for {count:,} empty cells", "el más común, para {count:,} celdas vacías")
OF_PRIMARY = Text("they would be the primary's", "serían las del primario")
NO_LV = Text("the network has no transformers", "la red no tiene transformadores")
ONLY_FEEDER = Text("there is only one feeder", "hay un solo alimentador")
AT_ROOT = Text("the lines lead away from here", "las líneas parten de aquí")
AT_SUBSTATION = Text("{metres:,.0f} m from a substation of {other}", "a {metres:,.0f} m de una subestación de {other}")
KV_FROM = Text("kV from {other}", "kV de {other}")
NO_KV = Text("no file gives its `kv`", "ningún archivo da su `kv`")
NO_VOLTAGE = Text(
    "the voltage between lines, such as 13.2. Then remove the # of this section",
    "la tensión entre fases, como 13.2. Luego quite los # de esta sección",
)
BY_OPEN_HEADER = Text("the header says which are open", "el encabezado indica cuáles están abiertos")
BOTH = Text("{first}; {second}", "{first}; {second}")
UNCONFIRMED = Text(
    "Each run warns of these until you delete this line", "Cada ejecución advierte de estos hasta que borre esta línea"
)
TO_CONFIRM = Text("{why}. Remove the # to confirm it", "{why}. Quite el # para confirmarlo")

IS_TABLE = Text("these {rows:,} rows are `{table}`, by {reasons}", "estas {rows:,} filas son `{table}`, por {reasons}")
FOR_NAME = Text("name", "nombre")
FOR_GEOMETRY = Text("geometry", "geometría")
FOR_NODES = Text("nodes", "nodos")
FOR_COLUMNS = Text("columns", "columnas")
FOR_VALUES = Text("values", "valores")
FOR_COUNT = Text("count", "cantidad")
FOR_PLACE = Text("place", "ubicación")
FOR_LINKS = Text("shared ids", "ids en común")
FOR_A_MONTH = Text(
    'too little for a year; if it is a year\'s, write "kWh/year"',
    'es poco para un año; si es la de un año, escriba "kWh/año"',
)
OFFERED = {
    "nodes": Text(
        "Optional: give these nodes their `crs`, and remove the # to draw the network on the map",
        "Opcional: indique el `crs` de estos nodos, y quite los # para dibujar la red en el mapa",
    ),
    "customers": Text(
        "If this column is the energy or load of each transformer, remove the # to use it as the demand",
        "Si esta columna es la energía o la carga de cada transformador, quite los # para usarla como demanda",
    ),
}
NO_UNIT = Text("the header names no unit", "el encabezado no indica unidad")
FOR_A_YEAR = Text(
    "a year's energy; for a month's, write \"kWh/month\"",
    'la energía de un año; si es la de un mes, escriba "kWh/mes"',
)
AT_END = Text(
    "the times end at midnight and start one step after it",
    "las horas terminan a medianoche y empiezan un paso después",
)
LAST_YEAR = Text("the year of the bills, or the last whole year", "el año de las facturas, o el último año completo")
JOINED = Text("it has the same ids as the layer, and completes it", "tiene los mismos ids que la capa, y la completa")
WIDE = Text("one column for each meter, hour or month", "una columna por medidor, hora o mes")
OTHER_COLUMNS = Text("Other columns: {headers}", "Otras columnas: {headers}")
WHOLE_NETWORK = Text(
    "a whole network: a BDGD, or a model of PowerFactory, OpenDSS or pandapower",
    "una red completa: una BDGD, o un modelo de PowerFactory, OpenDSS o pandapower",
)
MEASURED_FEEDERS = Text(
    "the model's feeders that the measurements name", "los alimentadores del modelo que nombran las mediciones"
)
OTHER_NETWORKS = Text(
    "Other whole networks, each of which needs a study of its own: {names}",
    "Otras redes completas, cada una de las cuales necesita su propio estudio: {names}",
)

NO_COUNTRY = Text(
    "the country{candidates}, which sets frequency, LV system, holidays and time zone",
    "el país{candidates}, que fija frecuencia, sistema de BT, feriados y zona horaria",
)
NO_COLUMN = Text(
    "{description} (or one value for all rows: values.{name})",
    "la columna `{name}` (o un valor para todas las filas: values.{name})",
)
NO_CRS = Text("the coordinate system, as its EPSG code", "el sistema de coordenadas, con su código EPSG")
NO_SOURCES = Text(
    "the head of each feeder, with its node or its x and y",
    "la cabecera de cada alimentador, con su nodo o su x e y",
)
RANGES = Text("How far each assumption could move the losses", "Cuánto podría mover las pérdidas cada supuesto")
NO_LINES = Text("the lines", "las líneas")
NO_DEMAND = Text(
    "the demand: customers with their bills, or measurements at the feeder heads",
    "la demanda: clientes con sus consumos, o mediciones en las cabeceras",
)
NO_CURVES = Text(
    "Optional: daily load curves, which losses depend on",
    "Opcional: curvas diarias de carga, de las que dependen las pérdidas",
)
NO_CAMPAIGN = Text("`{key}`, for [campaign]", "`{key}`, para [campaign]")

ANALYSES = {
    "losses": Text(
        "Technical losses, by a power flow for each hour", "Pérdidas técnicas, con un flujo de potencia por hora"
    ),
    "fr": Text("Referencing factors of the PMGD", "Factores de referenciación de los PMGD"),
    "zones": Text("LV losses by density zone", "Pérdidas de BT por zona de densidad"),
}
FR_RULES = Text("Chile's norm (NTCO) of February 2026", "La norma chilena (NTCO) de febrero de 2026")
TO_RUN = Text("Remove the # to run it", "Quite el # para ejecutarlo")
