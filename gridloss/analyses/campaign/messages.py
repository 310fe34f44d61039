"""What `[campaign]` may have to say."""

from gridloss.findings import Kind
from gridloss.text import Text

DAYS = {
    "sunday": Text("Sunday", "Domingo"),
    "monday": Text("Monday", "Lunes"),
    "tuesday": Text("Tuesday", "Martes"),
    "wednesday": Text("Wednesday", "Miércoles"),
    "thursday": Text("Thursday", "Jueves"),
    "friday": Text("Friday", "Viernes"),
    "saturday": Text("Saturday", "Sábado"),
}
BALANCE_ITEMS = {
    "input": Text("Metered input", "Entrada medida"),
    "mv_losses": Text("MV technical losses", "Pérdidas técnicas de MT"),
    "mv_billed": Text("MV customers", "Usuarios de MT"),
    "lv_input": Text("Left for the LV network", "Resto hacia la red de BT"),
    "lv_losses": Text("LV technical losses", "Pérdidas técnicas de BT"),
    "non_technical": Text("Other losses, and error", "Otras pérdidas, y error"),
    "lv_billed": Text("LV customers", "Usuarios de BT"),
    "category": Text("Expanded sample", "Muestra expandida"),
    "not_sampled": Text("Outside the sample", "Fuera del muestreo"),
}
PROBLEMS = {
    "negative": Text("negative readings", "lecturas negativas"),
    "zero_run": Text("too many zeros in a row", "demasiados ceros seguidos"),
    "zeros": Text("too many zeros in the week", "demasiados ceros en la semana"),
    "gap": Text("missing readings", "faltan lecturas"),
    "spike": Text("an abnormal spike", "un pico anormal"),
    "load_factor": Text("load factor out of range", "factor de carga fuera de rango"),
    "no_working_day": Text("no working day", "ningún día hábil"),
    "overruled": Text("left out by the user", "descartada por el usuario"),
    "not_measured": Text("no readings", "sin lecturas"),
}

KEY_MISSING = Kind(
    "campaign_key_missing",
    "error",
    "This key is required: add it, or {otherwise}.",
    "Falta esta clave: agréguela, o {otherwise}.",
)
OR_SAMPLE = Text("keep the [sample] section in this study", "mantenga la sección [sample] en este estudio")
OR_BASE = Text("name an earlier run's `base_madre`", "indique la `base_madre` de una corrida anterior")
UNNAMED = Kind(
    "campaign_unnamed_rows",
    "error",
    "{count:,} rows have no id. Fill it in, or remove them.",
    "{count:,} filas no tienen id. Complételo o elimínelas.",
)
REPEATED_CUSTOMER = Kind(
    "campaign_repeated_customer",
    "error",
    "This id or code is on several rows. Leave one.",
    "Este id o código está en varias filas. Deje una.",
)
REPEATED_STRATUM = Kind(
    "campaign_repeated_stratum",
    "error",
    "This stratum is on several rows. Leave one.",
    "Este estrato está en varias filas. Deje una.",
)
INCOMPLETE_STRATUM = Kind(
    "campaign_incomplete_stratum",
    "error",
    "Each row needs a category, a stratum and a population. Fill them in.",
    "Cada fila necesita categoría, estrato y población. Complételos.",
)
UNKNOWN_STRATUM = Kind(
    "campaign_unknown_stratum",
    "error",
    'The strata have no row for category "{category}", stratum "{stratum}". Add it with its population, or correct '
    "these customers.",
    'Los estratos no tienen la categoría "{category}", estrato "{stratum}". Agréguelo con su población, o corrija '
    "estos usuarios.",
)
OVER_POPULATION = Kind(
    "campaign_over_population",
    "error",
    "It has {count:,} customers with valid measurements and a population of {population:,g}. The population is all the "
    "stratum's customers: correct it.",
    "Tiene {count:,} usuarios con mediciones válidas y una población de {population:,g}. La población son todos los "
    "usuarios del estrato: corríjala.",
)
NEWER_BASE = Kind(
    "campaign_base_format",
    "error",
    "This Base de Datos Madre is in a format later than {known}. Install a newer gridloss.",
    "Esta Base de Datos Madre tiene un formato posterior al {known}. Instale un gridloss más reciente.",
)
HOLED_BASE = Kind(
    "campaign_base_incomplete",
    "error",
    "{count:,} of its 672 powers, its dates and its `valid` mark are empty. Fill them in, or mark it as not valid.",
    "{count:,} de sus 672 potencias, sus fechas y su marca `valid` están vacías. Complételas, o márquela como no "
    "válida.",
)
CLASHING_READINGS = Kind(
    "campaign_readings_clash",
    "error",
    "It has two different readings for one time, first at {time:%Y-%m-%d %H:%M}. Remove one of the two.",
    "Tiene dos lecturas distintas para un mismo momento, la primera el {time:%d/%m/%Y %H:%M}. Quite una de las dos.",
)
FINE_READINGS = Kind(
    "campaign_readings_off_step",
    "error",
    "Some of its readings do not start on a quarter hour. Add them up to quarter hours first.",
    "Algunas de sus lecturas no empiezan en un cuarto de hora. Súmelas primero a cuartos de hora.",
)
NOTHING_VALID = Kind(
    "campaign_nothing_valid",
    "error",
    "No customer has a valid week with any consumption. Check that the readings are by quarter hour and go by the "
    "customers' ids or codes, or widen the limits in [campaign.validation].",
    "Ningún usuario tiene una semana válida con consumo. Revise que las lecturas sean de 15 minutos y usen los id o "
    "códigos de los usuarios, o amplíe los límites en [campaign.validation].",
)

STRAY_READINGS = Kind(
    "campaign_reading_without_customer",
    "warning",
    "No customer has this id or code, so its {count:,} readings are left out. To use them, add it to the customers.",
    "Ningún usuario tiene este id o código, así que sus {count:,} lecturas no se usan. Para usarlas, agréguelo a los "
    "usuarios.",
)
COARSE_READINGS = Kind(
    "campaign_readings_coarse",
    "warning",
    "These readings are more than 15 minutes apart, and count as having gaps. Export them by quarter hour.",
    "Estas lecturas están a más de 15 minutos y cuentan como incompletas. Expórtelas cada 15 minutos.",
)
NOT_MEASURED = Kind(
    "campaign_not_measured",
    "warning",
    "{count:,} customers have no readings ({ids}). The rest of their strata stand for them, and `repeats` lists them.",
    "{count:,} usuarios no tienen lecturas ({ids}). Los representa el resto de su estrato, y figuran en `repeats`.",
)
INVALID = Kind(
    "campaign_measurement_invalid",
    "warning",
    "Left out of the estimates: {problems}. Repeat it, or keep it with `accept` in the customers' table.",
    "No entra en las estimaciones: {problems}. Repítala, o consérvela con `accept` en la tabla de usuarios.",
)
ACCEPTED = Kind(
    "campaign_measurement_accepted",
    "note",
    "Kept at the user's word, despite: {problems}.",
    "Se conserva por decisión del usuario, pese a: {problems}.",
)
CANNOT_ACCEPT = Kind(
    "campaign_cannot_accept",
    "warning",
    "Its stored week has gaps, so it stays out despite `accept`. Give its readings again, and they are filled.",
    "Su semana guardada está incompleta y queda fuera pese a `accept`. Entregue de nuevo sus lecturas y se rellenará.",
)
GAPS_FILLED = Kind(
    "campaign_gaps_filled",
    "repaired",
    "{count:,} missing readings are filled: by interpolation up to an hour, and beyond that from its other days.",
    "Se rellenan {count:,} lecturas faltantes: por interpolación hasta una hora, y más allá con sus otros días.",
)
HOLIDAYS_REPLACED = Kind(
    "campaign_holidays",
    "note",
    "{count:,} measurements have a holiday on a working day. It is averaged into the Sunday (a half holiday, the "
    "Saturday), and the mean of the other working days takes its place.",
    "{count:,} mediciones tienen un feriado en día hábil. Se promedia con el domingo (un semihábil, con el sábado), y "
    "lo reemplaza el promedio de los demás días hábiles.",
)
FIRST_WEEK = Kind(
    "campaign_first_week",
    "note",
    '{count:,} customers have several weeks, and the first valid one is used. `weeks = "all"` counts them all.',
    '{count:,} usuarios tienen varias semanas, y se usa la primera válida. `weeks = "all"` las cuenta todas.',
)
WEEKS_AVERAGED = Kind(
    "campaign_weeks_averaged",
    "warning",
    "{count:,} customers enter with the mean of their valid weeks. That smooths the maxima, and so raises FC, FCIP, "
    'FCIFP and FCTotal. Give their readings, with `weeks = "all"`.',
    "{count:,} usuarios entran con el promedio de sus semanas válidas. Eso suaviza los máximos y eleva FC, FCIP, "
    'FCIFP y FCTotal. Entregue sus lecturas, con `weeks = "all"`.',
)
MEASURED_AGAIN = Kind(
    "campaign_measured_again",
    "note",
    "New readings replace these stored measurements, except where only the stored one is valid.",
    "Las lecturas nuevas reemplazan estas mediciones guardadas, salvo donde solo la guardada es válida.",
)
UNLIKE_BILLS = Kind(
    "campaign_unlike_bills",
    "warning",
    "The expanded energy is {ratio:.3g} times the billed one. Check the readings' unit (kW taken for kWh makes it 4) "
    "and the meters' multipliers.",
    "La energía expandida es {ratio:.3g} veces la facturada. Revise la unidad de las lecturas (kW tomados por kWh dan "
    "4) y los multiplicadores de los medidores.",
)
UNLIKE_OWN_BILLS = Kind(
    "campaign_unlike_own_bills",
    "warning",
    "Its readings come to {measured:,.1f} kWh a month, and its mean bill is {billed:,.1f}. They are used as they are. "
    "Check the meter's multiplier, the unit, and that the file is this customer's.",
    "Sus lecturas dan {measured:,.1f} kWh al mes, y su factura media es de {billed:,.1f}. Se usan tal cual. Revise el "
    "multiplicador del medidor, la unidad y que el archivo sea de este usuario.",
)
SAME_READINGS = Kind(
    "campaign_same_readings",
    "warning",
    "It has the same readings as {others}, at the same times, and all are used. If one file was saved under two "
    "names, remove the copy.",
    "Tiene las mismas lecturas que {others}, a las mismas horas, y se usan todas. Si un archivo se guardó con dos "
    "nombres, quite la copia.",
)

CATEGORY_UNMEASURED = Kind(
    "campaign_category_unmeasured",
    "warning",
    "It has no valid measurement, so it has no factors or curves, and the networks' peaks are found without it. "
    "Measure it before filing any FCRed or FCTotal.",
    "No tiene mediciones válidas, así que no tiene factores ni curvas, y los máximos de las redes se buscan sin ella. "
    "Mídala antes de presentar cualquier FCRed o FCTotal.",
)
STRATUM_EMPTY = Kind(
    "campaign_stratum_empty",
    "warning",
    "It has no valid measurement. Stratum {host} stands for its {population:,.0f} customers, in proportion to their "
    "bills if these are known. The errors cannot show the bias of that: measure two of them.",
    "No tiene mediciones válidas. El estrato {host} representa a sus {population:,.0f} usuarios, en proporción a su "
    "facturación si se conoce. Los errores no reflejan ese sesgo: mida dos de ellos.",
)
STRATUM_ALONE = Kind(
    "campaign_stratum_single",
    "warning",
    "One valid measurement stands for its {population:,.0f} customers. Its variance is taken from how far it lies from "
    "the category's ratio, which tends to overstate it. Measure another.",
    "Una sola medición válida representa a sus {population:,.0f} usuarios. Su varianza se toma de cuánto se aparta de "
    "la razón de la categoría, lo que tiende a exagerarla. Mida otro.",
)
STRATUM_OVERFULL = Kind(
    "campaign_stratum_overfull",
    "warning",
    "Reassignment leaves it {count:,} measurements for {population:,.0f} customers, so each counts for less than one, "
    "and its error takes the category's sampling fraction. The weeks measured are unlike the bills: check the limits "
    "and their unit, and compare `value_as_drawn`, or set reassign = false.",
    "La reasignación le deja {count:,} mediciones para {population:,.0f} usuarios: cada una cuenta por menos de uno, y "
    "su error toma la fracción de muestreo de la categoría. Las semanas medidas difieren de la facturación: revise "
    "los límites y su unidad, y compare con `value_as_drawn`, o use reassign = false.",
)
NO_LIMITS = Kind(
    "campaign_not_reassigned",
    "note",
    "Its strata have no limits, so every measurement stays in its stratum, whatever it used. The regulator asks for "
    "reassignment: add a column `upper` to the strata, or set reassign = false.",
    "Sus estratos no tienen límites, por lo que cada medición queda en su estrato, sea cual sea su consumo. El "
    "regulador pide reasignarlas: agregue una columna `upper` a los estratos, o use reassign = false.",
)
REASSIGNED = Kind(
    "campaign_reassigned",
    "warning",
    "{count:,} of its {total:,} measurements move to the stratum of what they used, as the regulator requires. That "
    "departs from the odds of the draw, and moves the factors by up to {shift:.1f} %. `value_as_drawn` has them "
    "without it.",
    "{count:,} de sus {total:,} mediciones pasan al estrato de su consumo, como exige el regulador. Eso se aparta de "
    "las probabilidades del sorteo y mueve los factores hasta un {shift:.1f} %. `value_as_drawn` los da sin reasignar.",
)
IMPRECISE = Kind(
    "campaign_factor_imprecise",
    "warning",
    "Beyond the limit of ±{precision:g} % at {confidence:g} %: {factors}; the worst has ±{worst:.1f} %. Measure more "
    "customers: four times as many halve the error.",
    "Fuera del límite de ±{precision:g} % al {confidence:g} %: {factors}; el peor tiene ±{worst:.1f} %. Mida más "
    "usuarios: con el cuádruple, el error baja a la mitad.",
)
ERROR_UNKNOWN = Kind(
    "campaign_error_unknown",
    "warning",
    "A single measurement gives no error for {factors}. It is left empty, and counts as beyond the limit. Measure "
    "another customer.",
    "Una sola medición no permite calcular el error de {factors}. Queda vacío y cuenta como fuera del límite. Mida "
    "otro usuario.",
)
FACTOR_UNDEFINED = Kind(
    "campaign_factor_undefined",
    "warning",
    "It has no {factor}: the power or energy that this divides by is zero or negative.",
    "No tiene {factor}: la potencia o energía por la que se divide es nula o negativa.",
)
PEAK_BIAS = Kind(
    "campaign_peak_bias",
    "warning",
    "Picking the peak from the sample may bias {factors} by over 2 %, which the regulator's error leaves out. Read the "
    "resampled interval beside it.",
    "Elegir el máximo con la muestra puede sesgar {factors} en más de un 2 %, y el error del regulador no lo "
    "recoge. Lea el intervalo remuestreado a su lado.",
)
NO_REACTIVE = Kind(
    "campaign_no_reactive",
    "note",
    "It has no FP, because its readings have no `kvarh`.",
    "No tiene FP, porque sus lecturas no traen `kvarh`.",
)
SOME_REACTIVE = Kind(
    "campaign_some_reactive",
    "warning",
    "Its FP rests on the {count:,} of its {total:,} measurements that have `kvarh`.",
    "Su FP se basa en las {count:,} de sus {total:,} mediciones que traen `kvarh`.",
)
MIXED_LEVELS = Kind(
    "campaign_mixed_levels",
    "warning",
    "It has both LV and MV customers. Only the LV ones make the LV peak, but its BT factors are of them all. Give each "
    "level a category of its own.",
    "Tiene usuarios de BT y de MT. Solo los de BT forman el máximo de BT, pero sus factores de BT son de todos. Use "
    "una categoría para cada nivel.",
)

NO_CURVE = Kind(
    "campaign_no_curve",
    "warning",
    "It has no per-unit curve, because it exports as much as it draws, or more. `week_curves` has it in kW.",
    "No tiene curva por unidad, porque exporta tanto como consume, o más. `week_curves` la da en kW.",
)
CURVE_CLIPPED = Kind(
    "campaign_curve_clipped",
    "repaired",
    "This per-unit curve is set to zero where its customers export. The factors and `week_curves` keep the exports.",
    "Esta curva por unidad se deja en cero donde sus usuarios exportan. Los factores y `week_curves` conservan las "
    "exportaciones.",
)
INPUT_SHORT = Kind(
    "campaign_input_short",
    "warning",
    "Within the campaign's dates, the metered input lacks {count:,} of the week's 168 hours, so it is not used, "
    "and the level's peak is the sample's. Give `p_kw` for a whole week of the campaign, for every feeder.",
    "En las fechas de la campaña, a la entrada medida le faltan {count:,} de las 168 horas de la semana, así que no se "
    "usa, y el máximo del nivel es el de la muestra. Entregue `p_kw` de una semana completa de la campaña, para cada "
    "alimentador.",
)
INPUT_DIFFERS = Kind(
    "campaign_input_differs",
    "warning",
    "The customers add up to {share:,.1f} % of the metered energy, which ordinary losses do not explain. Check the "
    "populations, the units, and that the input holds every supply point and generator.",
    "Los usuarios suman el {share:,.1f} % de la energía medida, lo que no se explica con pérdidas habituales. Revise "
    "las poblaciones, las unidades y que la entrada incluya todos los puntos de suministro y generadores.",
)
NO_NAMEPLATE = Kind(
    "campaign_no_nameplate",
    "note",
    "{count:,} of its measurements have no `nameplate_w`, and are left out of the street lighting table.",
    "{count:,} de sus mediciones no tienen `nameplate_w`, y quedan fuera de la tabla de alumbrado.",
)
ODD_LAMP = Kind(
    "campaign_lamp_unlike_nameplate",
    "warning",
    "It draws {measured:,.0f} W against a nameplate of {nameplate:,.0f} W, and is kept. Check that the meter has one "
    "lamp, or give the nameplate of them all.",
    "Consume {measured:,.0f} W con una placa de {nameplate:,.0f} W, y se conserva. Revise que el medidor tenga una "
    "sola lámpara, o indique la placa de todas.",
)
REPEATED_WEEK = Kind(
    "campaign_repeated_customer",
    "error",
    "This customer has the same days on several rows. Leave one.",
    "Este usuario tiene los mismos días en varias filas. Deje una.",
)
WEEKS_FAILED = Kind(
    "campaign_weeks_failed",
    "note",
    "{count:,} of its {total:,} weeks are left out of the estimates: {problems}. Its other weeks count.",
    "{count:,} de sus {total:,} semanas no entran en las estimaciones: {problems}. Las demás sí cuentan.",
)
WEEK_BY_WEEK = Kind(
    "campaign_week_by_week",
    "note",
    "Its {customers:,} customers give {count:,} customer-weeks, and its maxima are taken week by week. A customer with "
    "no valid measurement in a week enters it with its nearest week.",
    "Sus {customers:,} usuarios dan {count:,} usuarios-semana, y sus máximos se toman semana a semana. Un usuario sin "
    "medición válida en una semana entra en ella con su semana más cercana.",
)
UNEQUAL_WEEKS = Kind(
    "campaign_unequal_weeks",
    "warning",
    "Its customers have from {least:,} to {most:,} weeks. The regulator counts each week, so some customers weigh more "
    'than others. `value_as_drawn` weighs them as drawn, and differs by up to {shift:.1f} %. `weeks = "first"` takes '
    "one week from each.",
    "Sus usuarios tienen de {least:,} a {most:,} semanas. El regulador cuenta cada semana, así que unos pesan más que "
    'otros. `value_as_drawn` los pondera según el sorteo, y difiere hasta un {shift:.1f} %. `weeks = "first"` toma una '
    "semana de cada uno.",
)
PERIOD_SELECTS = Kind(
    "campaign_period",
    "note",
    "Only the {count:,} measurements within [period] are used, and stored in the Base de Datos Madre. To use them all, "
    "set use_period = false in [campaign].",
    "Solo se usan las {count:,} mediciones dentro de [period], y solo ellas van a la Base de Datos Madre. Para usarlas "
    "todas, indique use_period = false en [campaign].",
)
PERIOD_EMPTY = Kind(
    "campaign_period_empty",
    "warning",
    "No measurement is within [period], so the factors are those of all, from {first:%Y-%m-%d} to {last:%Y-%m-%d}. "
    "Correct the period, or set use_period = false in [campaign].",
    "Ninguna medición está dentro de [period], así que los factores son los de todas, del {first:%d/%m/%Y} al "
    "{last:%d/%m/%Y}. Corrija el período, o indique use_period = false en [campaign].",
)
NO_INPUT = Kind(
    "campaign_no_input",
    "note",
    "With no metered input, each level peaks when its expanded sample does, and the period has no balance. The "
    "regulator asks for both: add `input`.",
    "Sin la entrada medida, el máximo de cada nivel es el de su muestra expandida, y el período no tiene balance. El "
    "regulador pide ambos: agregue `input`.",
)
INPUT_FILLED = Kind(
    "campaign_input_filled",
    "repaired",
    "It lacks {count:,.6g} of the period's {total:,.6g} hours. In the period's balance they take the values of its "
    "mean week.",
    "Le faltan {count:,.6g} de las {total:,.6g} horas del período. En el balance del período toman los valores de su "
    "semana media.",
)
PEAK_ELSEWHERE = Kind(
    "campaign_peak_elsewhere",
    "warning",
    "The metered input peaks on {metered}, and the expanded sample on {sample}. The level's factors are taken at the "
    "metered peak, when the sample is at {share:.0f} % of its own. Check the meters' clocks, and that every category "
    "is measured.",
    "La entrada medida tiene su máximo el {metered}, y la muestra expandida el {sample}. Los factores del nivel se "
    "toman en el máximo medido, con la muestra al {share:.0f} % del suyo. Revise los relojes de los medidores, y que "
    "todas las categorías estén medidas.",
)
PEAK_UNEXPLAINED = Kind(
    "campaign_peak_unexplained",
    "warning",
    "The customers add up to {share:,.0f} % of the metered peak, on {metered}, which ordinary losses do not explain. "
    "Check the populations, and whether large customers or generators are missing.",
    "Los usuarios suman el {share:,.0f} % del máximo medido, el {metered}, lo que no se explica con pérdidas "
    "habituales. Revise las poblaciones, y si faltan usuarios grandes o generadores.",
)
PENDING = Kind(
    "campaign_pending",
    "note",
    "{count:,} customers are planned or measured after {day:%Y-%m-%d}. `field_control` lists them as pending.",
    "{count:,} usuarios están previstos o medidos después del {day:%d/%m/%Y}. `field_control` los da como pendientes.",
)
OFF_SCHEDULE = Kind(
    "campaign_off_schedule",
    "warning",
    "The readings of {count:,} codes start over {days} days from their planned dates, so they may be other customers'. "
    "If the crews worked from another list, name it in `customers`, or set the `start` and `code_first_month` that "
    "it was made with.",
    "Las lecturas de {count:,} códigos empiezan a más de {days} días de su fecha prevista, y pueden ser de otros "
    "usuarios. Si las cuadrillas usaron otra lista, indíquela en `customers`, o use los `start` y `code_first_month` "
    "con que se hizo.",
)
REPEAT_UNKNOWN = Kind(
    "campaign_repeat_without_customer",
    "warning",
    "No customer has this id, so its visit is left out. Correct it, or add it to the customers.",
    "Ningún usuario tiene este id, así que su visita no se usa. Corríjalo, o agréguelo a los usuarios.",
)
REPEATS_LATE = Kind(
    "campaign_repeats_late",
    "note",
    "The new visits end on {last:%Y-%m-%d}, after the planned {planned:%Y-%m-%d}. More recorders in the inventory may "
    "bring them forward.",
    "Las visitas nuevas terminan el {last:%d/%m/%Y}, después de lo previsto, el {planned:%d/%m/%Y}. Más registradores "
    "en el inventario pueden adelantarlas.",
)
RECORDS_SHORT = Kind(
    "campaign_records_short",
    "warning",
    "{ids} have valid measurements in under three quarters of the {weeks:,} weeks recorded. The regulator asks for the "
    "whole record of an hourly tariff: give the rest, or see in `measurements` why it failed.",
    "{ids} tienen mediciones válidas en menos de tres cuartos de las {weeks:,} semanas registradas. El regulador pide "
    "todo el historial de una tarifa horaria: entregue el resto, o vea en `measurements` por qué falló.",
)
CODES_RECOUNTED = Kind(
    "campaign_codes_recounted",
    "repaired",
    "The codes of the readings count months from the campaign's first, not by the calendar. The customers keep those "
    "codes, as the crews have them.",
    "Los códigos de las lecturas cuentan los meses desde el primero de la campaña, no por el calendario. Los usuarios "
    "conservan esos códigos, como los tienen las cuadrillas.",
)
CODES_DOUBTFUL = Kind(
    "campaign_codes_doubtful",
    "warning",
    "{count:,} codes are other customers' if the crews counted months from the campaign's first, and the readings do "
    "not show whether they did. Name the crews' `sample.csv` in `customers`.",
    "{count:,} códigos son de otros usuarios si las cuadrillas contaron los meses desde el primero de la campaña, y "
    "las lecturas no muestran si fue así. Indique en `customers` el `sample.csv` de las cuadrillas.",
)
