"""What the reader of DGS files has to tell."""

from gridloss.findings import Kind
from gridloss.text import Text

CLOSED_FORMAT = Kind(
    "powerfactory_project",
    "error",
    "Only PowerFactory can open this file. Import it there, activate the project, and choose File > Export > DGS, "
    "version 7, with the DGS export definition. Then give that file as network.path. If you have no PowerFactory, ask"
    " the sender for the DGS.",
    "Solo PowerFactory puede abrir este archivo. Impórtelo allí, active el proyecto y elija Archivo > Exportar > DGS,"
    " versión 7, con la definición de exportación DGS. Luego indique ese archivo en network.path. Si no tiene "
    "PowerFactory, pida el DGS a quien se lo envió.",
)
NOT_DGS = Kind(
    "dgs_unreadable",
    "error",
    "This is no DGS file: it has no table that starts with $$, such as $$ElmTerm. Export it again from PowerFactory, "
    "in ASCII, JSON or Excel form.",
    "No es un archivo DGS: no tiene tablas que empiecen con $$, como $$ElmTerm. Expórtelo de nuevo desde "
    "PowerFactory, en formato ASCII, JSON o Excel.",
)
OLD_VERSION = Kind(
    "dgs_version_old",
    "error",
    "It is DGS version {version}. Export it again as version 5, 6 or 7.",
    "Es DGS versión {version}. Expórtelo de nuevo en la versión 5, 6 o 7.",
)
CUT_SHORT = Kind(
    "dgs_cut_short",
    "error",
    "The file ends in the middle of row {row}, in the table {table}. Copy or export it again.",
    "El archivo termina a mitad de la fila {row}, en la tabla {table}. Cópielo o expórtelo de nuevo.",
)
ROW_TOO_LONG = Kind(
    "dgs_row_too_long",
    "error",
    "Row {row}, in the table {table}, has more cells than its header. Put any text that holds the separator in quotes.",
    "La fila {row}, en la tabla {table}, tiene más celdas que su encabezado. Ponga entre comillas todo texto que "
    "contenga el separador.",
)
NO_ID = Kind(
    "dgs_id_missing",
    "error",
    "Row {row}, in the table {table}, has no ID or FID. Give it one, or delete the row.",
    "La fila {row}, en la tabla {table}, no tiene ID ni FID. Asígnele uno o borre la fila.",
)
ID_REPEATED = Kind(
    "dgs_id_repeated",
    "error",
    "{table} {name} (row {row}) has the id {key}, as {other} has in row {other_row}. Delete one of them, or export "
    "the model again.",
    "{table} {name} (fila {row}) tiene el id {key}, igual que {other} en la fila {other_row}. Borre uno de los dos o "
    "exporte de nuevo el modelo.",
)
NO_TERMINALS = Kind(
    "dgs_terminals_missing",
    "error",
    "It has no terminals (ElmTerm). Export it again with the grid active and the DGS export definition.",
    "No tiene terminales (ElmTerm). Expórtelo de nuevo con la red activa y la definición de exportación DGS.",
)
NO_SOURCE = Kind(
    "dgs_source_missing",
    "error",
    "Nothing supplies it: no external grid (ElmXnet), voltage source or reference machine is connected and in "
    "service. Add an external grid at the head of each feeder.",
    "Nada lo alimenta: no hay red externa (ElmXnet), fuente de tensión ni máquina de referencia conectada y en "
    "servicio. Agregue una red externa en la cabecera de cada alimentador.",
)
NO_VALUE = Kind(
    "dgs_value_missing",
    "error",
    "{table} {name} (row {row}) has no `{attribute}`. Give it in PowerFactory, or add that attribute to the export "
    "definition.",
    "{table} {name} (fila {row}) no tiene `{attribute}`. Indíquelo en PowerFactory, o agregue ese atributo a la "
    "definición de exportación.",
)
NOT_EXPORTED = Kind(
    "dgs_object_missing",
    "error",
    "{table} {name} (row {row}) has `{attribute}` = {value}, and the file has no such object. Copy it from the "
    "library into the project, or add its class to the export definition.",
    "{table} {name} (fila {row}) tiene `{attribute}` = {value}, y el archivo no tiene ese objeto. Cópielo de la "
    "biblioteca al proyecto, o agregue su clase a la definición de exportación.",
)
IMPOSSIBLE = Kind(
    "dgs_value_impossible",
    "error",
    "{table} {name} (row {row}) has `{attribute}` = {value}, which must be {allowed}. Correct it, or take the element"
    " out of service.",
    "{table} {name} (fila {row}) tiene `{attribute}` = {value}, que debe ser {allowed}. Corríjalo o deje el elemento "
    "fuera de servicio.",
)
NO_MODEL = Kind(
    "dgs_unsupported",
    "error",
    "{table} {name} (row {row}): gridloss has no model for {what}. Replace it with an equivalent, or take it out of "
    "service.",
    "{table} {name} (fila {row}): gridloss no tiene modelo para {what}. Reemplácelo por un equivalente o déjelo fuera"
    " de servicio.",
)
PHASE_ABSENT = Kind(
    "dgs_phase_not_supplied",
    "error",
    "{table} {name} (row {row}) needs phases that do not reach its terminal, {terminal}. Correct the phases of its "
    "cubicle, or those upstream.",
    "{table} {name} (fila {row}) necesita fases que no llegan a su terminal, {terminal}. Corrija las fases de su "
    "cubículo o las de aguas arriba.",
)
SOURCES_DISAGREE = Kind(
    "dgs_sources_disagree",
    "error",
    "{table} {name} (row {row}) and {other} hold one terminal at different voltages. Take one of them out of service.",
    "{table} {name} (fila {row}) y {other} fijan tensiones distintas en un mismo terminal. Deje uno de los dos fuera "
    "de servicio.",
)
ELEMENT_NOT_EXPORTED = Kind(
    "dgs_element_missing",
    "warning",
    "{count:,} terminals have a cubicle whose element is not in the file ({ids}), so a load or a branch may be "
    "missing. Add its class to the export definition.",
    "{count:,} terminales tienen un cubículo cuyo elemento no está en el archivo ({ids}), así que puede faltar una "
    "carga o una rama. Agregue su clase a la definición de exportación.",
    grave=True,
)
UNCONNECTED = Kind(
    "dgs_unconnected",
    "warning",
    "{count:,} elements in service are in no cubicle, and are left out ({ids}). Connect them, or take them out of "
    "service.",
    "{count:,} elementos en servicio no están en ningún cubículo y quedan fuera ({ids}). Conéctelos o déjelos fuera "
    "de servicio.",
)
LOOSE_END = Kind(
    "dgs_loose_end",
    "warning",
    "{count:,} branches in service have a side that is in no cubicle, and count as open there ({ids}). Connect them, "
    "or take them out of service.",
    "{count:,} ramas en servicio tienen un lado sin cubículo y se toman como abiertas allí ({ids}). Conéctelas o "
    "déjelas fuera de servicio.",
)
PHASES_ASSUMED = Kind(
    "dgs_phases_assumed",
    "warning",
    "The export does not say which phases {count:,} elements take, so they are put on the first ({ids}), and the "
    "unbalance may be far too high. Add it2p1, it2p2 and it2p3 to StaCubic in the export definition.",
    "La exportación no dice qué fases toman {count:,} elementos, así que se ponen en las primeras ({ids}) y el "
    "desequilibrio puede resultar muy alto. Agregue it2p1, it2p2 e it2p3 a StaCubic en la definición de exportación.",
)
NO_LOAD_LOSS_ABSENT = Kind(
    "dgs_no_load_loss_missing",
    "warning",
    "The types of {count:,} transformers have no `pfe`, so no no-load loss is counted for them ({ids}). Add it to the"
    " export definition.",
    "Los tipos de {count:,} transformadores no tienen `pfe`, así que no se les cuentan pérdidas en vacío ({ids}). "
    "Agréguelo a la definición de exportación.",
)
LOAD_TRANSFORMERS_LEFT_OUT = Kind(
    "dgs_load_transformers_ignored",
    "warning",
    "{count:,} types of distribution transformer within MV loads are not read ({ids}), so those transformers' losses "
    "are not counted. Model them as ElmTr2.",
    "{count:,} tipos de transformador de distribución incluidos en cargas de MT no se leen ({ids}), así que no se "
    "cuentan sus pérdidas. Modélelos como ElmTr2.",
)
VARIABLE_PART_LEFT_OUT = Kind(
    "dgs_variable_load_ignored",
    "warning",
    "{count:,} LV loads have a variable part or night heating, and only their fixed power is counted ({ids}). Enter "
    "their whole power as the fixed load.",
    "{count:,} cargas de BT tienen parte variable o calefacción nocturna, y solo se cuenta su potencia fija ({ids}). "
    "Ingrese toda su potencia como carga fija.",
    grave=True,
)
CHARACTERISTIC_LEFT_OUT = Kind(
    "dgs_characteristic_ignored",
    "warning",
    "{count:,} elements vary by `{what}`, which is not read: they keep their stated values ({ids}). Give their series"
    " in [measurements].",
    "{count:,} elementos varían según `{what}`, que no se lee: mantienen sus valores indicados ({ids}). Indique sus "
    "series en [measurements].",
)
FEEDER_SCALING_LEFT_OUT = Kind(
    "dgs_feeder_scaling_ignored",
    "warning",
    "{count:,} feeders scale their loads to a set value, which is not applied ({ids}). Give the head's power in "
    "measurements.head.",
    "{count:,} alimentadores escalan sus cargas a un valor fijado, lo que no se aplica ({ids}). Indique la potencia "
    "de cabecera en measurements.head.",
)
CONTROL_LEFT_OUT = Kind(
    "dgs_control_ignored",
    "warning",
    "The control `{what}` of {count:,} elements is incomplete in the export, or of a kind that gridloss lacks, and is"
    " not run ({ids}). Export its settings, or set the usual state by hand.",
    "El control `{what}` de {count:,} elementos está incompleto en la exportación, o es de un tipo que gridloss no "
    "tiene, y no se ejecuta ({ids}). Exporte sus ajustes o fije a mano el estado habitual.",
)
REACTIVE_CONTROL_LEFT_OUT = Kind(
    "dgs_reactive_control_ignored",
    "warning",
    "{count:,} generators have the local controller `{what}`, which is not run: they keep their stated power factor "
    "({ids}). Set the usual one in the model.",
    "{count:,} generadores tienen el controlador local `{what}`, que no se ejecuta: mantienen su factor de potencia "
    "indicado ({ids}). Fije el habitual en el modelo.",
)
TAP_UNKNOWN = Kind(
    "dgs_tap_missing",
    "warning",
    "{count:,} regulators have neither an automatic control nor a tap position in the export, and stay at neutral "
    "({ids}). Add ntrcn, usetp and nntap to the export definition.",
    "{count:,} reguladores no tienen control automático ni posición de toma en la exportación, y quedan en neutro "
    "({ids}). Agregue ntrcn, usetp y nntap a la definición de exportación.",
)
PHASE_SHIFT_LEFT_OUT = Kind(
    "dgs_phase_shift_ignored",
    "warning",
    "The taps of {count:,} transformers also turn the voltage's angle, which is not applied ({ids}). In a loop, the "
    "flows will differ from PowerFactory's.",
    "Las tomas de {count:,} transformadores también giran el ángulo de la tensión, lo que no se aplica ({ids}). En "
    "una malla, los flujos diferirán de los de PowerFactory.",
)
NOT_DEGREES = Kind(
    "dgs_coordinates_ignored",
    "note",
    "{count:,} objects have GPS coordinates that are no degrees, and are not on the map ({ids}). Convert them to "
    "latitude and longitude.",
    "{count:,} objetos tienen coordenadas GPS que no son grados y no aparecen en el mapa ({ids}). Conviértalas a "
    "latitud y longitud.",
)
NEUTRAL_IMPOSSIBLE = Kind(
    "dgs_neutral_impossible",
    "repaired",
    "The line type {what} couples its neutral to the phases so strongly that the neutral would give power. Its "
    "{count:,} lines take its zero sequence alone ({ids}). Check rnline and rpnline.",
    "El tipo de línea {what} acopla su neutro a las fases con tal fuerza que el neutro entregaría potencia. Sus "
    "{count:,} líneas toman solo su secuencia cero ({ids}). Revise rnline y rpnline.",
)
ATTRIBUTES_ABSENT = Kind(
    "dgs_attributes_absent",
    "note",
    "The export has no {names}. Each is taken at its default: in service, single, unscaled, at the neutral tap, and "
    "balanced unless its phases' powers are given. If the model sets any of them, add it to the export definition.",
    "La exportación no tiene {names}. Cada uno toma su valor por omisión: en servicio, único, sin escalar, en la toma "
    "neutra, y equilibrado salvo que se den las potencias de sus fases. Si el modelo fija alguno, agréguelo a la "
    "definición de exportación.",
)
OUT_OF_SERVICE = Kind(
    "dgs_out_of_service",
    "note",
    "{count:,} elements are out of service in the model, and are left out ({ids}).",
    "{count:,} elementos están fuera de servicio en el modelo y quedan fuera ({ids}).",
)
SWITCHED_OFF = Kind(
    "dgs_switched_off",
    "note",
    "{count:,} elements are switched off in the model, or on a terminal out of service, and are left out ({ids}).",
    "{count:,} elementos están desconectados en el modelo, o en un terminal fuera de servicio, y quedan fuera ({ids}).",
)
TAKEN_AS_REFERENCE = Kind(
    "dgs_reference_chosen",
    "note",
    "{count:,} parts of the network have no slack, so an external grid or a machine holds their voltage ({ids}).",
    "{count:,} partes de la red no tienen barra de referencia, así que una red externa o una máquina fija su tensión "
    "({ids}).",
)
SOURCES_JOINED = Kind(
    "dgs_sources_joined",
    "note",
    "{count:,} sources share the terminal of {what}, and count as one with it ({ids}).",
    "{count:,} fuentes comparten el terminal de {what} y se cuentan junto con ella como una sola ({ids}).",
)
HOLDS_VOLTAGE = Kind(
    "dgs_generator_holds_voltage",
    "note",
    "{count:,} generators hold their terminal's voltage ({ids}), except with measurements, in the FR and in the "
    "connection study. If they really run at a fixed power factor, set their local controller so.",
    "{count:,} generadores fijan la tensión de su terminal ({ids}), salvo con mediciones, en el FR y en el estudio de "
    "conexión. Si en realidad operan con factor de potencia fijo, ajuste así su controlador local.",
)
RATED_POWER_FACTOR = Kind(
    "dgs_machine_power_factor",
    "note",
    "{count:,} induction machines draw reactive power at their rated power factor, whatever their slip ({ids}).",
    "{count:,} máquinas de inducción consumen reactivos según su factor de potencia nominal, sea cual sea su "
    "deslizamiento ({ids}).",
)
VOLTAGE_DEPENDENT = Kind(
    "dgs_loads_follow_voltage",
    "note",
    "{count:,} loads follow the voltage as their types say ({ids}). PowerFactory does so only if its load flow has "
    "that option on. Export ComLdf with iopt_pq to follow that option.",
    "{count:,} cargas dependen de la tensión según sus tipos ({ids}). PowerFactory solo lo hace si su flujo de carga "
    "tiene activa esa opción. Exporte ComLdf con iopt_pq para seguir esa opción.",
)
WATCHES_PRIMARY = Kind(
    "dgs_tap_watches_primary",
    "note",
    "{count:,} tap changers watch their own primary, which they cannot move, and stay where they stand ({ids}).",
    "{count:,} cambiadores de tomas vigilan su propio primario, que no pueden mover, y quedan en su posición ({ids}).",
)
TAP_IMPEDANCE_LEFT_OUT = Kind(
    "dgs_tap_impedance_ignored",
    "note",
    "{count:,} transformers keep the impedance of their neutral tap, though their types vary it ({ids}).",
    "{count:,} transformadores mantienen la impedancia de su toma neutra, aunque sus tipos la varían ({ids}).",
)
TAKEN_AS_DYN = Kind(
    "dgs_vector_group_changed",
    "note",
    "{count:,} Yyn transformers are solved as Dyn ({ids}). Under uneven loads, their real voltages are more uneven.",
    "{count:,} transformadores Yyn se resuelven como Dyn ({ids}). Con cargas desiguales, sus tensiones reales son más"
    " desiguales.",
)
ZERO_SEQUENCE_ASSUMED = Kind(
    "dgs_zero_sequence_assumed",
    "note",
    "{count:,} lines have no zero sequence, and take a neutral like their phases ({ids}). It matters only where loads"
    " are uneven.",
    "{count:,} líneas no tienen secuencia cero y toman un neutro igual a sus fases ({ids}). Solo importa donde las "
    "cargas son desiguales.",
)
COUPLING_LEFT_OUT = Kind(
    "dgs_coupling_ignored",
    "note",
    "{count:,} lines share towers. Each has its own impedance, without the coupling between circuits ({ids}).",
    "{count:,} líneas comparten torres. Cada una tiene su propia impedancia, sin el acoplamiento entre circuitos "
    "({ids}).",
)
SHUNT_LOSS_LEFT_OUT = Kind(
    "dgs_shunt_loss_ignored",
    "note",
    "The loss in the insulation or the coil of {count:,} elements is not counted ({ids}).",
    "No se cuenta la pérdida en el aislamiento o la bobina de {count:,} elementos ({ids}).",
)

A_NUMBER = Text("a number", "un número")
ABOVE_ZERO = Text("above 0", "mayor que 0")
NOT_NEGATIVE = Text("at least 0", "al menos 0")
A_POWER_FACTOR = Text("between -1 and 1", "un valor entre -1 y 1")
AT_LEAST_ITS_PARTS = Text("at least its active and its reactive power", "al menos su potencia activa y su reactiva")
WITHIN_IMPEDANCE = Text(
    "no more than its short-circuit voltage allows", "como máximo lo que permite su tensión de cortocircuito"
)
A_FREE_SIDE = Text("a side that no other cubicle has", "un lado que ningún otro cubículo ocupe")
A_TERMINAL = Text("a terminal", "un terminal")
A_PLACE_APART = Text("a place that no other wire has", "una posición que ningún otro conductor ocupe")
DIRECT_CURRENT = Text("direct current", "corriente continua")
WARD = Text("a Ward equivalent", "un equivalente Ward")
UNEVEN_IMPEDANCE = Text(
    "a common impedance with shunts, a shift or unequal directions",
    "una impedancia común con ramas en derivación, desfase o sentidos desiguales",
)
MEASURED_STEPS = Text("its table of measured steps", "su tabla de pasos medidos")
