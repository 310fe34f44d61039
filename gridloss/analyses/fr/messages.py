"""What the FR analysis has to tell the user."""

import numpy as np

from gridloss.findings import Kind
from gridloss.text import Text

REASON_NAMES = {
    "excluded": Text("Listed in the exclusions", "En la lista de exclusiones"),
    "missing_head": Text("No reading at the head", "Sin lectura en cabecera"),
    "low_voltage": Text("Low voltage at the head", "Baja tensión de cabecera"),
    "missing_generation": Text("No reading of a plant", "Sin lectura de una central"),
    "no_generation": Text("No generation", "Sin generación agregada"),
    "not_converged": Text("No solution", "Sin convergencia"),
    "outside_limits": Text("Outside the matrix", "Fuera de la matriz"),
}


def reasons_text(reasons: np.ndarray) -> Text:
    """How many hours each reason leaves out, where those with none have no generation."""
    names, hours = np.unique(np.where(reasons == "", "no_generation", reasons).astype(str), return_counts=True)
    parts = [
        Text("{name}: {hours:,} h", "{name}: {hours:,} h").fill(name=REASON_NAMES[name], hours=count)
        for name, count in zip(names, hours, strict=True)
    ]
    return Text("; ".join(part.en for part in parts).lower(), "; ".join(part.es for part in parts).lower())


# Feeders and plants.
NO_PMGD = Kind(
    "fr_no_pmgd",
    "error",
    "There is no PMGD to calculate an FR for. Set `pmgd` to true for the plants in the generators layer, add "
    "[fr.applicant], or remove [fr].",
    "No hay ningún PMGD al que calcular un FR. Marque `pmgd` como verdadero en la capa de generadores, agregue "
    "[fr.applicant] o elimine [fr].",
)
NONE_CONNECTED = Text(
    "No PMGD is joined to a feeder, so no FR can be calculated. This one is out of service or on an island: see the "
    "findings `island`, and close the gap or the switch that cuts it off.",
    "Ningún PMGD se une a un alimentador, así que no se puede calcular ningún FR. Este está fuera de servicio o en una "
    "isla: vea los hallazgos `island`, y cierre la brecha o el interruptor que lo aísla.",
)
NO_SERIES = Kind(
    "fr_plant_without_series",
    "error",
    "This PMGD has no output. Add its hours to `generation` in [measurements] under this same id or, if it is not yet "
    'running, write [fr.plants."{id}"] with projected = true and shape = "solar". To leave it out, give its '
    '`stage`, such as "approved".',
    "Este PMGD no tiene inyecciones. Agregue sus horas a `generation` en [measurements] con este mismo id o, si aún no "
    'opera, escriba [fr.plants."{id}"] con projected = true y shape = "solar". Para dejarlo fuera, indique su '
    '`stage`, como "con ICC".',
)
NOT_CONNECTED = Kind(
    "fr_plant_not_connected",
    "warning",
    "This PMGD is out of service or joined to no feeder, so every FR is calculated without it. If it runs, correct its "
    "node or the lines to it.",
    "Este PMGD está fuera de servicio o no se une a ningún alimentador, así que todo FR se calcula sin él. Si opera, "
    "corrija su nodo o las líneas que llegan a él.",
)
NOT_BUILT = Kind(
    "fr_plant_not_running",
    "note",
    "By its `stage` this PMGD is not in operation, and the matrix is calculated without it. If it will run under this "
    'matrix, write [fr.plants."{id}"] with projected = true and its projection (NTCO 2026, article 4-3).',
    "Según su `stage` este PMGD no está en operación, y la matriz se calcula sin él. Si operará con esta matriz, "
    'escriba [fr.plants."{id}"] con projected = true y su proyección (NTCO 2026, artículo 4-3).',
)
NO_RATING = Kind(
    "fr_plant_without_rating",
    "error",
    "This PMGD's `kw` is zero or empty. Give its authorised power: created records are shared by it.",
    "El `kw` de este PMGD es cero o está vacío. Indique su potencia autorizada: con ella se reparten los registros "
    "creados.",
)
UNKNOWN_NAME = Kind(
    "fr_unknown_name",
    "error",
    "There is no {what} {name!r} in this study. Those with the nearest names: {nearest}.",
    "No existe {what} {name!r} en este estudio. Los nombres más parecidos: {nearest}.",
)
PLANT, FEEDER, NODE = Text("PMGD", "el PMGD"), Text("feeder", "el alimentador"), Text("MV node", "el nodo de MT")
MEASURED_PLANT = Text("plant with records", "una central con registros llamada")
WHICH_FEEDER = Kind(
    "fr_which_feeder",
    "error",
    'It could belong to any of the feeders {names}. Add feeder = "...".',
    'Podría pertenecer a cualquiera de los alimentadores {names}. Agregue feeder = "...".',
)
NO_OVERLAP = Kind(
    "fr_series_do_not_overlap",
    "error",
    "Its output has no hour in common with the {what}, from {start:%Y-%m-%d} to {end:%Y-%m-%d}. Check the dates, the "
    "year above all.",
    "Sus inyecciones no tienen ninguna hora en común con {what}, del {start:%d/%m/%Y} al {end:%d/%m/%Y}. Revise las "
    "fechas, sobre todo el año.",
)
HEAD_RECORDS, PERIOD = Text("head's records", "los registros de cabecera"), Text("period", "el período")
LEFT_OUT = {
    "mobile": Kind(
        "fr_plant_mobile",
        "note",
        "A mobile emergency unit has no FR. Its output stays in the flows with and without PMGD.",
        "Una unidad móvil de emergencia no tiene FR. Su inyección permanece en los flujos con y sin PMGD.",
    ),
    "low_plant_factor": Kind(
        "fr_plant_low_factor",
        "warning",
        "This conventional plant is left out for its plant factor of {factor:.1%} in the year before (NTCO 2026, "
        'article 4-6). If that is wrong, write [fr.plants."{id}"] with `last_year_plant_factor`, or conventional = '
        "false.",
        "Esta central convencional queda fuera por su factor de planta de {factor:.1%} en el año anterior (NTCO 2026, "
        'artículo 4-6). Si no es así, escriba [fr.plants."{id}"] con `last_year_plant_factor`, o conventional = false.',
    ),
}
FACTOR_UNKNOWN = Kind(
    "fr_plant_factor_unknown",
    "warning",
    "This conventional plant has a plant factor of {factor:.1%} in these hours, and still counts: what leaves a plant "
    'out is its factor in the year before (NTCO 2026, article 4-6). Write [fr.plants."{id}"] with '
    "`last_year_plant_factor`, such as 0.03.",
    "Esta central convencional tiene un factor de planta de {factor:.1%} en estas horas y aun así cuenta: lo que "
    'excluye a una central es su factor del año anterior (NTCO 2026, artículo 4-6). Escriba [fr.plants."{id}"] con '
    "`last_year_plant_factor`, por ejemplo 0.03.",
)
FACTOR_DIFFERS = Kind(
    "fr_plant_factor_differs",
    "warning",
    "Its `last_year_plant_factor` is {stated:.0%}, so it counts, yet its last twelve months of records give "
    "{factor:.1%}. The key is a fraction: for 0.8 %, write 0.008.",
    "Su `last_year_plant_factor` es {stated:.0%} y por eso cuenta, pero sus últimos doce meses de registros dan "
    "{factor:.1%}. La clave es una fracción: para 0,8 %, escriba 0.008.",
)
OVER_CAP = Kind(
    "fr_output_above_cap",
    "warning",
    "It injected up to {highest:,.0f} kW, and its `congestion_kw` is {cap:,g}. The cap still sets its share of Gmax "
    "and of the created records. Unless it is newer than those readings, correct it: it is the power allowed, in kW.",
    "Inyectó hasta {highest:,.0f} kW y su `congestion_kw` es {cap:,g}. Ese límite fija igualmente su parte de Gmax y "
    "de los registros creados. Si no es posterior a esas lecturas, corríjalo: es la potencia permitida, en kW.",
)
BEGUN = Kind(
    "fr_projected_plant_running",
    "note",
    "This projected plant has readings of injection from {start:%Y-%m-%d} on. The head is matched with them. The "
    "matrix takes them too, and its projection in the earlier hours.",
    "Esta central proyectada tiene lecturas de inyección desde el {start:%d/%m/%Y}. La cabecera se ajusta con ellas. "
    "La matriz también las usa, y toma su proyección en las horas anteriores.",
)
PROJECTION_STARTS_LATE = Kind(
    "fr_projection_starts_late",
    "warning",
    "Its series is taken for a projection, which the head never saw, yet it injects only from {start:%Y-%m-%d} on. If "
    'those are real readings, demand is wrong: give its projection in [fr.plants."{id}"] as `series`, `like` or '
    "`shape`.",
    "Su serie se toma como una proyección, que la cabecera no registró, pero solo inyecta desde el {start:%d/%m/%Y}. "
    'Si son lecturas reales, la demanda es errónea: indique su proyección en [fr.plants."{id}"] con `series`, `like` o '
    "`shape`.",
)
STARTS_LATE = Kind(
    "fr_plant_starts_late",
    "note",
    "This plant first injects on {start:%Y-%m-%d}. If it is new, its projection can stand for the earlier hours (NTCO "
    '2026, article 4-3): write [fr.plants."{id}"] with projected = true and `series`, `like` or `shape`.',
    "Esta central inyecta por primera vez el {start:%d/%m/%Y}. Si es nueva, su proyección puede cubrir las horas "
    'anteriores (NTCO 2026, artículo 4-3): escriba [fr.plants."{id}"] con projected = true y `series`, `like` o '
    "`shape`.",
)
ESTIMATED = Kind(
    "fr_output_estimated",
    "warning",
    "This PMGD has no hourly series: its output is its monthly energy spread by a curve, or what its model states. A "
    "filing needs its meter's.",
    "Este PMGD no tiene serie horaria: su inyección es su energía mensual repartida con una curva, o la que indica su "
    "modelo. Un informe de FR necesita la de su medidor.",
)
ABOVE_RATING = Kind(
    "fr_output_above_rating",
    "warning",
    "Its output reaches {highest:,.0f} kW, and its `kw` is {kw:,.0f}. Nothing is clipped: check both, and their units.",
    "Su inyección llega a {highest:,.0f} kW y su `kw` es {kw:,.0f}. No se recorta nada: revise ambos y sus unidades.",
)
FAR_BELOW_RATING = Kind(
    "fr_output_far_below_rating",
    "warning",
    "Its output never passes {highest:,.3g} kW, and its `kw` is {kw:,.0f}. Check that its series is in kW.",
    "Su inyección nunca supera {highest:,.3g} kW y su `kw` es {kw:,.0f}. Compruebe que su serie esté en kW.",
)

# Another company's feeder.
LOAD = Text("customer or transformer", "el cliente o transformador")
JOINED = Kind(
    "fr_feeders_joined",
    "note",
    "It hangs from node {node} of {upper}, and both are one system with one matrix (NTCO 2026, article 4-2). Its loads "
    "are matched to its own head.",
    "Se conecta al nodo {node} de {upper}, y ambos son un solo sistema con una matriz (NTCO 2026, artículo 4-2). Sus "
    "cargas se ajustan a su propia cabecera.",
)
LOAD_AT_BOUNDARY = Kind(
    "fr_load_at_boundary",
    "warning",
    "Node {node}, where it hangs, also has the load {names}. If that stands for this company's purchase, its demand "
    'counts twice: write [fr.downstream."{id}"] with replaces = "...".',
    "El nodo {node}, donde se conecta, tiene además la carga {names}. Si representa la compra de esta empresa, su "
    'demanda cuenta dos veces: escriba [fr.downstream."{id}"] con replaces = "...".',
)
CANNOT_HANG = Kind(
    "fr_downstream_mismatch",
    "error",
    "Its head is {lower}, and node {node} is {upper}. Correct the node or, if a transformer joins them, add it to the "
    "network and name the node of its secondary.",
    "Su cabecera es de {lower} y el nodo {node} es de {upper}. Corrija el nodo o, si los une un transformador, "
    "agréguelo a la red e indique el nodo de su secundario.",
)
BOUNDARY_UNMEASURED = Kind(
    "fr_downstream_unmeasured",
    "error",
    "This downstream feeder has no records at its head. Add them to `head` in [measurements]. Or else remove its "
    "source and its [fr.downstream], and join its lines to the other feeder's in the network.",
    "Este alimentador aguas abajo no tiene registros en su cabecera. Agréguelos a `head` en [measurements]. O bien "
    "quite su cabecera y su [fr.downstream], y una sus líneas a las del otro alimentador en la red.",
)
HANG_IN_A_CIRCLE = Kind(
    "fr_downstream_circle",
    "error",
    "The feeders {names} hang from one another. Remove the one that leaves the primary substation from "
    "[fr.downstream].",
    "Los alimentadores {names} dependen unos de otros. Quite de [fr.downstream] el que sale de la subestación "
    "primaria.",
)
DOWNSTREAM_NEEDS_NETWORK = Kind(
    "fr_downstream_without_network",
    "error",
    "With no network there is nothing to join. Remove [fr.downstream], and give the plants of both feeders in "
    "`generation`, with the head of the one at the substation.",
    "Sin red no hay nada que unir. Quite [fr.downstream] y entregue en `generation` las centrales de ambos "
    "alimentadores, con la cabecera del que sale de la subestación.",
)

# Records and the matrix.
EXCLUSION_UNUSED = Kind(
    "fr_exclusion_unused",
    "warning",
    "The study has no feeder of this name, so its exclusions are not used. The nearest names: {nearest}.",
    "El estudio no tiene un alimentador con este nombre y sus exclusiones no se usan. Los más parecidos: {nearest}.",
)
EXCLUSION_EMPTY = Kind(
    "fr_exclusion_empty",
    "error",
    "The span from {start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M} holds no time. `end` is the first instant that "
    "counts again: for a whole day, write the next one.",
    "El tramo del {start:%d/%m/%Y %H:%M} al {end:%d/%m/%Y %H:%M} está vacío. `end` es el primer instante que vuelve a "
    "contar: para un día completo, escriba el siguiente.",
)
WITH_SUBSTATION = Kind(
    "fr_substation_included",
    "warning",
    "Its head is on the high side of the substation, so this FR counts the losses of {ids}, and the demand of all that "
    "the substation supplies. The FR is of one feeder, from its breaker. In a model, name that feeder or its "
    "EnergyMeter in network.feeders, adding one if there is none. In layers, put the source there.",
    "Su cabecera está en el lado de alta de la subestación, así que este FR cuenta las pérdidas de {ids} y la demanda "
    "de todo lo que ella alimenta. El FR es de un alimentador, desde su interruptor. En un modelo, nombre ese "
    "alimentador o su EnergyMeter en network.feeders, y agregue uno si no lo hay. En capas, ponga allí la fuente.",
)
HEAD_ESTIMATED = Kind(
    "fr_head_estimated",
    "warning",
    "There are no hourly records at the head, so demand comes from energy and load curves. This FR is an estimate: a "
    "filing needs `head` in [measurements].",
    "No hay registros horarios en cabecera, así que la demanda sale de la energía y las curvas de carga. Este FR es "
    "una estimación: un informe de FR necesita `head` en [measurements].",
)
NO_RECORDS = Kind(
    "fr_no_records",
    "error",
    "No hour counts for this feeder's matrix ({reasons}). Check that the series cover the same hours, or give "
    "`design_kw` in [fr] for a matrix of created records.",
    "Ninguna hora cuenta para la matriz de este alimentador ({reasons}). Compruebe que las series cubran las mismas "
    "horas, o indique `design_kw` en [fr] para una matriz de registros creados.",
)
CONSTANT_GENERATION = Kind(
    "fr_constant_generation",
    "error",
    "Generation is {kw:,.1f} kW in every hour that counts, so it cannot be cut into ten intervals. Check the series. "
    "If it is right, give `design_kw` and a `min_days` longer than the records in [fr].",
    "La generación es {kw:,.1f} kW en todas las horas que cuentan y no puede dividirse en diez intervalos. Revise la "
    "serie. Si es correcta, indique en [fr] `design_kw` y un `min_days` mayor que los registros.",
)
CONSTANT_DEMAND = Kind(
    "fr_constant_demand",
    "error",
    "Demand is {kw:,.1f} kW in every hour that counts, so it cannot be cut into ten intervals. Check the head's "
    "records. If they are right, give `design_kw` and a `min_days` longer than the records in [fr].",
    "La demanda es {kw:,.1f} kW en todas las horas que cuentan y no puede dividirse en diez intervalos. Revise los "
    "registros de cabecera. Si son correctos, indique en [fr] `design_kw` y un `min_days` mayor que los registros.",
)
FEW_RECORDS = Kind(
    "fr_few_records",
    "warning",
    "The matrix rests on {days:.0f} days of data. With under {least:.0f}, the norm lets demand run from 30 % to 100 % "
    "of the feeder's design capacity: give `design_a` or `design_kw` in [fr].",
    "La matriz se basa en {days:.0f} días de datos. Con menos de {least:.0f}, la norma permite que la demanda vaya del "
    "30 % al 100 % de la capacidad de diseño del alimentador: indique `design_a` o `design_kw` en [fr].",
)
DESIGN_LIMITS = Kind(
    "fr_design_limits",
    "note",
    "With {days:.0f} days of data, {limits} (NTCO 2026, article 4-10). {outside:,} real records lie outside and are "
    "not used.",
    "Con {days:.0f} días de datos, {limits} (NTCO 2026, artículo 4-10). {outside:,} registros reales quedan fuera y no "
    "se usan.",
)
_BY_DESIGN = Text(
    "demand runs from 30 % to 100 % of the design capacity", "la demanda va del 30 % al 100 % de la capacidad de diseño"
)
_BY_CAPACITIES = Text("generation runs from 0 to the plants' total", "la generación va de 0 al total de las centrales")
FALLBACK_LIMITS = {
    "design_demand": _BY_DESIGN,
    "capacities": _BY_CAPACITIES,
    "design": Text("{a}, and {b}", "{a} y {b}").fill(a=_BY_DESIGN, b=_BY_CAPACITIES),
}
OUTSIDE_DESIGN = Kind(
    "fr_records_outside_design",
    "warning",
    "{share:.1%} of the real records lie outside the matrix. Demand ran from {least:,.0f} to {most:,.0f} kW, and the "
    "design capacity makes it {low:,.0f} to {high:,.0f} kW, so such hours would be settled by windows far from them. "
    'Check the design capacity and its unit, or write fallback = "generation" in [fr] to keep the recorded demand.',
    "El {share:.1%} de los registros reales queda fuera de la matriz. La demanda fue de {least:,.0f} a {most:,.0f} kW, "
    "y la capacidad de diseño la fija de {low:,.0f} a {high:,.0f} kW: esas horas se liquidarían con ventanas lejanas. "
    'Revise la capacidad de diseño y su unidad, o escriba fallback = "generation" en [fr] para usar la demanda medida.',
)
MISSING_HOURS = Kind(
    "fr_hours_missing",
    "warning",
    "{hours:,} hours ({share:.1%}) lack a reading and stay out of the matrix. `fr_excluded` lists them. Where a "
    "plant was stopped or not yet connected, write 0.",
    "{hours:,} horas ({share:.1%}) carecen de alguna lectura y quedan fuera de la matriz. `fr_excluded` las enumera. "
    "Si una central estaba detenida o aún no se conectaba, escriba 0.",
)
NEGATIVE_LOAD = Kind(
    "fr_negative_load",
    "warning",
    "In {records:,} records the head takes less than its generators and metered customers explain, so the other loads "
    "come out negative. Look for a missing generator, a wrong sign or a shifted clock, or exclude those hours.",
    "En {records:,} registros la cabecera toma menos de lo que explican sus generadores y clientes medidos, y las "
    "demás cargas resultan negativas. Busque un generador omitido, un signo erróneo o un reloj desfasado, o excluya "
    "esas horas.",
)
CREATED_NEGATIVE_LOAD = Kind(
    "fr_created_negative_load",
    "warning",
    "In {windows} the losses pass the demand D, so the created records have negative loads and their FR means little. "
    "Check the plants' `kw`, the design capacity and the least demand of the records.",
    "En {windows} las pérdidas superan la demanda D: los registros creados tienen cargas negativas y su FR dice poco. "
    "Revise el `kw` de las centrales, la capacidad de diseño y la demanda mínima de los registros.",
)
UNSIGNED_HEAD = Kind(
    "fr_head_unsigned",
    "warning",
    "The head's power is never negative, yet it falls to zero as the PMGD inject and then rises with them. If its "
    "meter keeps no sign, demand and the FR are too high: make `p_kw` negative in the hours of reverse flow.",
    "La potencia de cabecera nunca es negativa, pero baja a cero al inyectar los PMGD y luego sube con ellos. Si su "
    "medidor no registra el signo, la demanda y el FR resultan altos: ponga `p_kw` negativo en las horas de flujo "
    "inverso.",
)
CLOCKS_DIFFER = Kind(
    "fr_clocks_differ",
    "warning",
    "In {months}, the plants' changes of output are stamped {hours} h {way} than the head sees them, so demand and the "
    "FR are wrong. A PMGD's meter may keep UTC-3 all year, or stamp the end of each interval: give each file its "
    'clock, such as timezone = "UTC-3" or stamp = "end".',
    "En {months}, los cambios de inyección figuran {hours} h {way} que en la cabecera, así que la demanda y el FR son "
    "erróneos. El medidor de un PMGD puede llevar UTC-3 todo el año, o marcar el fin de cada intervalo: indique el "
    'reloj de cada archivo, como timezone = "UTC-3" o stamp = "end".',
)
LATER, EARLIER = Text("later", "más tarde"), Text("earlier", "más temprano")
NOT_MATCHED = Kind(
    "fr_head_not_matched",
    "warning",
    "In {records:,} records the flow does not meet the head's power, because no load can be scaled. Check that the "
    "feeder's transformers or customers are in the network.",
    "En {records:,} registros el flujo no iguala la potencia de cabecera, porque no hay cargas que ajustar. Compruebe "
    "que los transformadores o clientes del alimentador estén en la red.",
)
SUSPECTS = Kind(
    "fr_suspect_hours",
    "warning",
    "{hours:,} hours of the matrix, in {spans:,} spans from {first:%Y-%m-%d} on, look like faults, load transfers "
    "or outliers. They still count, for its limits too. Copy the rows of `fr_suspects` that you confirm to the "
    "exclusions file.",
    "{hours:,} horas de la matriz, en {spans:,} tramos desde el {first:%d/%m/%Y}, parecen fallas, traspasos de carga "
    "o lecturas atípicas. Siguen contando, también para sus límites. Copie al archivo de exclusiones las filas de "
    "`fr_suspects` que confirme.",
)
REGULATOR_STEPS = Kind(
    "fr_regulator_steps",
    "warning",
    "Regulators take other steps without the PMGD. That moves the FR of {windows} windows by 0.0001 or more, and "
    '{window} by {effect:+.4f}. `regulator_effect` gives each; regulators = "held" in [fr] leaves it '
    "out.",
    "Los reguladores toman otros pasos sin los PMGD. Eso mueve el FR de {windows} ventanas en 0,0001 o más, y el de "
    '{window} en {effect:+.4f}. `regulator_effect` da cada caso; regulators = "held" en [fr] lo omite.',
)
NOT_CONVERGED = Kind(
    "fr_hours_not_converged",
    "warning",
    "The flow has no solution in {hours:,} hours ({times}), which stay out of the matrix. Check their readings, and "
    "the impedances.",
    "El flujo no converge en {hours:,} horas ({times}), que quedan fuera de la matriz. Revise sus lecturas y las "
    "impedancias.",
)
CREATED_NOT_CONVERGED = Kind(
    "fr_created_not_converged",
    "warning",
    "A created record has no solution in {windows}, left without an FR: the feeder cannot carry that generation with "
    "that demand. Check the plants' `kw`, `design_kw`, outliers in the records and the impedances.",
    "Un registro creado no converge en {windows}, que queda sin FR: el alimentador no soporta esa generación con esa "
    "demanda. Revise el `kw` de las centrales, `design_kw`, los valores atípicos de los registros y las impedancias.",
)
