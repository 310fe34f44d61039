"""Findings about comparing and applying a matrix."""

from gridloss.findings import Kind
from gridloss.text import Text

MATRIX_TWICE = Kind(
    "fr_matrix_twice",
    "error",
    "There is more than one matrix for feeder {feeder} from the same day. Give each its `valid_from`, or keep one and "
    "put the other in a [[scenario]].",
    "Hay más de una matriz para el alimentador {feeder} desde el mismo día. Indique el `valid_from` de cada una, o "
    "deje una y ponga la otra en un [[scenario]].",
)
NEVER_IN_FORCE = Kind(
    "fr_matrix_never_in_force",
    "error",
    "It comes into force on {first:%Y-%m-%d}, after its `valid_to`. Correct its dates.",
    "Entra en vigencia el {first:%d/%m/%Y}, después de su `valid_to`. Corrija sus fechas.",
)
ODD_START = Kind(
    "fr_matrix_starts_midmonth",
    "warning",
    "It is applied from {first:%Y-%m-%d}, but a matrix comes into force on the first day of a month (NTCO 2026, "
    "articles 4-5 and 4-9). If that is the day of the event, write `event` for `valid_from`: it gives {due:%Y-%m-%d}.",
    "Se aplica desde el {first:%d/%m/%Y}, pero una matriz entra en vigencia el primer día de un mes (NTCO 2026, "
    "artículos 4-5 y 4-9). Si es el día del evento, escriba `event` en vez de `valid_from`: da el {due:%d/%m/%Y}.",
)
NONE_IN_FORCE = Kind(
    "fr_no_matrix_in_force",
    "warning",
    "No matrix is in force in {hours:,} hours, from {start:%Y-%m-%d} to {end:%Y-%m-%d}, so they have no FR. Add their "
    "matrix as [[fr.published]], or correct the dates.",
    "Ninguna matriz está vigente en {hours:,} horas, del {start:%d/%m/%Y} al {end:%d/%m/%Y}, que quedan sin FR. "
    "Agregue su matriz como [[fr.published]] o corrija las fechas.",
)
OUTLIVED = Kind(
    "fr_matrix_outlived",
    "warning",
    "The matrix in force from {first:%Y-%m-%d} is also applied in {year}, though each 1 January has a new one (NTCO "
    "2026, article 4-5). Add that one as [[fr.published]], or give this one its `valid_to`.",
    "La matriz vigente desde el {first:%d/%m/%Y} se aplica también en {year}, aunque cada 1 de enero rige una nueva "
    "(NTCO 2026, artículo 4-5). Agréguela como [[fr.published]], o indique el `valid_to` de esta.",
)
DRAWS = Kind(
    "fr_plant_draws",
    "note",
    "Its negative readings add up to {drawn:,.0f} kWh. They are taken for its own consumption: they lower G, and are "
    "neither referred nor taken off its injections.",
    "Sus lecturas negativas suman {drawn:,.0f} kWh. Se toman como consumo propio: reducen G, y no se referencian ni se "
    "descuentan de sus inyecciones.",
)
DRAWS_MUCH = Kind(
    "fr_injection_negative",
    "warning",
    "In {months}, its negative readings add up to {drawn:,.0f} kWh, against {injected:,.0f} kWh injected. They are "
    "taken for consumption, and are not referred. If its meter writes an injection as negative, change their sign.",
    "En {months}, sus lecturas negativas suman {drawn:,.0f} kWh, frente a {injected:,.0f} kWh inyectados. Se toman "
    "como consumo y no se referencian. Si su medidor registra la inyección como negativa, cambie su signo.",
)
PEAKS_READ = Kind(
    "fr_peak_hours_read",
    "note",
    "Its first peak hour is read as {start:%Y-%m-%d %H:%M} to {end:%H:%M}. If it numbers the hours from 1 to 24, or "
    'gives their end, write peak_hours = {{ path = "...", stamp = "end" }}.',
    "Su primera hora de punta se lee como {start:%d/%m/%Y %H:%M} a {end:%H:%M}. Si numera las horas de 1 a 24 o indica "
    'su término, escriba peak_hours = {{ path = "...", stamp = "end" }}.',
)
PEAKS_AT_MIDNIGHT = Kind(
    "fr_peak_hours_at_midnight",
    "warning",
    "Every peak hour is read as midnight, so the file may have only days. Give each its hour, as 2026-06-15 20:00.",
    "Todas las horas de punta se leen como medianoche: quizá el archivo solo tiene días. Indique la hora de cada una, "
    "como 15/06/2026 20:00.",
)
PEAKS_UNREAD = Kind(
    "fr_peak_hours_missing",
    "warning",
    "{hours:,} of the {total:,} peak hours lack a reading or an FR, and capacity is referred without them. Check their "
    "dates, and that the series and the period cover them.",
    "{hours:,} de las {total:,} horas de punta carecen de alguna lectura o de FR, y la potencia se referencia sin "
    "ellas. Revise sus fechas, y que las series y el período las cubran.",
)
MATRIX_UNUSED = Kind(
    "fr_matrix_unused",
    "warning",
    "The matrix of feeder {feeder} is not {what}: the study has no plant on a feeder of that name.",
    "La matriz del alimentador {feeder} no se {what}: el estudio no tiene centrales en un alimentador de ese nombre.",
)
COMPARED, APPLIED = Text("compared", "compara"), Text("applied", "aplica")
OTHER_LIMITS = Kind(
    "fr_other_limits",
    "warning",
    "The published matrix has other limits than ours (G {g0:,.0f} to {g1:,.0f} kW, D {d0:,.0f} to {d1:,.0f} kW). Each "
    "of its windows is compared with ours at its centre.",
    "La matriz publicada tiene otros límites que la nuestra (G de {g0:,.0f} a {g1:,.0f} kW, D de {d0:,.0f} a {d1:,.0f} "
    "kW). Cada una de sus ventanas se compara con la nuestra en su centro.",
)
APPLY_NEEDS = Kind(
    "fr_apply_needs",
    "error",
    "Applying a matrix needs hourly `{key}`{of}. Name its file in [fr.apply] or in [measurements].",
    "Para aplicar una matriz se necesita `{key}` horario{of}. Indique su archivo en [fr.apply] o en [measurements].",
)
NOT_REFERRED = Kind(
    "fr_not_referred",
    "warning",
    "The injections of {names} are not referred: they are not PMGD of a feeder with a matrix. If they should be, give "
    'each its feeder, as [fr.plants."{first}"] feeder = "...".',
    "Las inyecciones de {names} no se referencian: no son PMGD de un alimentador con matriz. Si deben serlo, indique "
    "el "
    'alimentador de cada una, como [fr.plants."{first}"] feeder = "...".',
)
NOT_IN_G = Kind(
    "fr_plant_not_in_generation",
    "warning",
    "This PMGD has no hourly series, so the matrix is applied with a G and a D that leave it out. If it injected, add "
    "it to `generation`: the other plants' FR depends on it.",
    "Este PMGD no tiene serie horaria, así que la matriz se aplica con una G y una D que lo omiten. Si inyectó, "
    "agréguelo a `generation`: el FR de las demás centrales depende de él.",
)
UNREFERRED = Kind(
    "fr_energy_unreferred",
    "warning",
    "{kwh:,.0f} kWh were injected in hours with no FR, for want of a reading or of a window's factor. They are in "
    "`unreferred_kwh`, and not in the referred energy.",
    "{kwh:,.0f} kWh se inyectaron en horas sin FR, por faltar una lectura o el factor de una ventana. Figuran en "
    "`unreferred_kwh` y no en la energía referenciada.",
)
UNPRICED = Kind(
    "fr_energy_unpriced",
    "warning",
    "{kwh:,.0f} kWh fall in hours with no price, and are not in the worth. Add prices for those hours.",
    "{kwh:,.0f} kWh caen en horas sin precio y no se valorizan. Agregue precios para esas horas.",
)
FAR_BELOW = Kind(
    "fr_far_below_matrix",
    "warning",
    "The values of {names} never reach {share:.1%} of the matrix's greatest power. If they are in MW, every hour has "
    "the wrong window: give them in kW.",
    "Los valores de {names} nunca llegan al {share:.1%} de la potencia máxima de la matriz. Si están en MW, todas las "
    "horas tienen una ventana errónea: entréguelos en kW.",
)
OFTEN_OUTSIDE = Kind(
    "fr_often_outside",
    "warning",
    "{share:.0%} of the hours lie outside the matrix and take its nearest window. Check its limits, their unit, and "
    "that it is this feeder's.",
    "El {share:.0%} de las horas cae fuera de la matriz y toma su ventana más cercana. Revise sus límites, su unidad y "
    "que sea la de este alimentador.",
)
DUE_BY_DEMAND = Kind(
    "fr_new_matrix_demand",
    "warning",
    "A new matrix is due, in force from {start:%Y-%m-%d}: demand reached {limit:,.0f} kW, 10 % over Dmax, in 10 % or "
    "more of the data of {months} (NTCO 2026, article 4-9 c).",
    "Corresponde una nueva matriz, vigente desde el {start:%d/%m/%Y}: la demanda alcanzó {limit:,.0f} kW, un 10 % "
    "sobre Dmax, en el 10 % o más de los datos de {months} (NTCO 2026, artículo 4-9 c).",
)
DUE_BY_PLANT = {
    "joined": Kind(
        "fr_new_matrix_joined",
        "warning",
        "A new matrix is due, in force from {start:%Y-%m-%d} at the latest: it was calculated without {names}, "
        "injecting in {month} (NTCO 2026, article 4-9 b).",
        "Corresponde una nueva matriz, vigente a más tardar desde el {start:%d/%m/%Y}: se calculó sin {names}, que "
        "inyecta en {month} (NTCO 2026, artículo 4-9 b).",
    ),
    "left": Kind(
        "fr_new_matrix_left",
        "warning",
        "A new matrix is due if {names} has left, in force from {start:%Y-%m-%d} at the latest: there is no injection "
        "from {month} on (NTCO 2026, article 4-9 b).",
        "Corresponde una nueva matriz si {names} se retiró, vigente a más tardar desde el {start:%d/%m/%Y}: no hay "
        "inyecciones desde {month} (NTCO 2026, artículo 4-9 b).",
    ),
}
NO_READING = Kind(
    "fr_injection_missing",
    "warning",
    "This plant has no reading in {hours:,} hours. In a gap, no plant has an FR. Before its first reading and after "
    "its last, the others take theirs from a G and a D without it. Add its readings or, if it was stopped, write 0.",
    "Esta central no tiene lectura en {hours:,} horas. En un vacío, ninguna central tiene FR. Antes de su primera "
    "lectura y tras la última, las demás lo toman de una G y una D sin ella. Agregue sus lecturas o, si estaba "
    "detenida, escriba 0.",
)
FIRST_READ = Kind(
    "fr_plant_first_read",
    "note",
    "Its readings start on {start:%Y-%m-%d}, and only a later matrix names it. It is taken as not connected before.",
    "Sus lecturas empiezan el {start:%d/%m/%Y} y solo la nombra una matriz posterior. Se toma como no conectada antes.",
)
PRICE_TWICE = Kind(
    "fr_price_twice",
    "error",
    "There are two different prices at {times}. Keep one, or tell them apart by `feeder`.",
    "Hay dos precios distintos en {times}. Deje uno, o distíngalos con `feeder`.",
)
