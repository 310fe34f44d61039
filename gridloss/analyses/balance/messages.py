"""What the balance and the audit tell the user."""

from gridloss.findings import Kind
from gridloss.text import Text

LEVEL_NAMES = {"substation": Text("substation", "subestación"), "mv": Text("MV", "MT"), "lv": Text("LV", "BT")}

KEY_NEEDED = Kind(
    "balance_key_missing",
    "error",
    "Without a network, the balance needs `{key}`: add it to [balance], or add [network].",
    "Sin una red, el balance necesita `{key}`: agréguelo a [balance], o agregue [network].",
)
KEY_UNUSED = Kind(
    "balance_key_unused",
    "warning",
    "`{key}` has no effect, since this balance comes from typed figures alone. Remove it.",
    "`{key}` no tiene efecto, pues este balance proviene solo de cifras escritas. Elimínelo.",
)
NO_ROWS = Kind(
    "balance_table_empty",
    "error",
    "It has no rows with energy. Fill it in, or remove its key from [balance].",
    "No tiene filas con energía. Complétela, o elimine su clave de [balance].",
)
TWICE = Kind(
    "balance_row_twice",
    "error",
    "This comes more than once, and would be counted twice. Keep one row, or give each a name of its own.",
    "Aparece más de una vez y se contaría doble. Deje una fila, o dé a cada una su propio nombre.",
)
TOTAL_ROW = Kind(
    "balance_total_row",
    "repaired",
    "This row is a total of the others, and is left out so that nothing counts twice.",
    "Esta fila es un total de las demás, y se omite para no contar nada dos veces.",
)
CATEGORY_ROW = Kind(
    TOTAL_ROW.code,
    "repaired",
    "This row is the total of its blocks, so its energy is not counted again. Its FC is kept. Its coincident demand "
    "is that of its blocks, and its FSE follows from that.",
    "Esta fila es el total de sus bloques, así que su energía no se cuenta otra vez. Se conserva su FC. Su demanda "
    "coincidente es la de sus bloques, y su FSE resulta de ella.",
)
BESIDE_BLOCKS = Kind(
    "balance_row_beside_blocks",
    "warning",
    "This row has no block and {mwh:,.2f} MWh, but its category's blocks add up to {blocks:,.2f} MWh, so both are "
    "counted. If it is their total, correct the figures. If it is not, give it a block.",
    "Esta fila no tiene bloque e indica {mwh:,.2f} MWh, pero los bloques de su categoría suman {blocks:,.2f} MWh, así "
    "que se cuentan ambos. Si es su total, corrija las cifras. Si no lo es, asígnele un bloque.",
)
PERHAPS_TOTAL = Kind(
    "balance_row_perhaps_total",
    "warning",
    "This row is named as a total, but is not the sum of others, so it is counted. If it is a total, remove it.",
    "Esta fila se llama total, pero no es la suma de otras, por lo que se cuenta. Si es un total, elimínela.",
)
NON_TECHNICAL_ROW = Kind(
    "balance_non_technical_row",
    "error",
    "The non-technical loss does not belong in this table. Remove the row, and give its energy as "
    "`non_technical_mwh` in [balance], or leave the balance to find it.",
    "La pérdida no técnica no va en esta tabla. Elimine la fila e indique su energía como `non_technical_mwh` en "
    "[balance], o deje que el balance la calcule.",
)
NO_LV_BILLS = Kind(
    "balance_without_lv_bills",
    "warning",
    "Nothing is billed at LV, so there are no LV factors, and the {mwh:,.2f} MWh of LV and non-technical loss are in "
    "no factor. Check the `level` of the customers or categories.",
    "Nada se factura en BT, por lo que no hay factores de BT, y los {mwh:,.2f} MWh de pérdidas de BT y no técnicas no "
    "entran en ningún factor. Revise el `level` de los clientes o categorías.",
)
NO_LOSS_ENERGY = Kind(
    "balance_loss_without_energy",
    "error",
    "Its energy is unknown. Give `mwh`; or `month_mwh`, with `month_input_mwh` in [balance]; or `mw`, with "
    "`loss_factor` in [balance].",
    "Se desconoce su energía. Indique `mwh`; o `month_mwh`, con `month_input_mwh` en [balance]; o `mw`, con "
    "`loss_factor` en [balance].",
)
NO_POWER = Kind(
    "balance_power_unknown",
    "warning",
    "Without {missing}, the power balance and its factors are incomplete. The energy balance is not affected.",
    "Sin {missing}, el balance de potencia y sus factores quedan incompletos. El de energía no se ve afectado.",
)
OVER_PEAK = Kind(
    "balance_energy_over_peak",
    "warning",
    "{mwh:,.2f} MWh is more than {mw:,.2f} MW yields in {hours:,.0f} hours. Check the units and `hours`.",
    "{mwh:,.2f} MWh es más de lo que dan {mw:,.2f} MW en {hours:,.0f} horas. Revise las unidades y `hours`.",
)
NOTHING_BILLED = Kind(
    "balance_nothing_left",
    "error",
    "The losses ({lost:,.2f} MWh) leave nothing to bill of the {supplied:,.2f} MWh that enter. Check that all are in "
    "MWh, and for the same hours.",
    "Las pérdidas ({lost:,.2f} MWh) no dejan nada que facturar de los {supplied:,.2f} MWh que ingresan. Revise que "
    "todo esté en MWh y corresponda a las mismas horas.",
)
BILLS_SCALED = Kind(
    "balance_bills_scaled",
    "note",
    "With the non-technical loss given, billed energy is what remains: each category is multiplied by {factor:.4f}.",
    "Dada la pérdida no técnica, la energía facturada es lo que resta: cada categoría se multiplica por {factor:.4f}.",
)
LEVEL_MISSING = Kind(
    "balance_level_without_losses",
    "warning",
    "No technical loss is known at the {level} level, so it is counted as {counted}. Add a row for it to "
    "`technical_losses`.",
    "No se conoce ninguna pérdida técnica en el nivel de {level}, por lo que se cuenta como {counted}. Agregue una "
    "fila para ella en `technical_losses`.",
)
AS_NON_TECHNICAL, AS_BILLED = Text("non-technical", "no técnica"), Text("billed", "facturada")
NO_SUBSTATION = Kind(
    "balance_without_substation",
    "note",
    "The balance starts at the feeder heads. To include the substations, add `substation_transformers` to [balance].",
    "El balance parte en las cabeceras. Para incluir las subestaciones, agregue `substation_transformers` a [balance].",
)
SUBSTATION_TWICE = Kind(
    "balance_substation_twice",
    "error",
    "`technical_losses` also gives the substations' loss. Keep one of the two.",
    "`technical_losses` también da la pérdida de las subestaciones. Deje una de las dos.",
)
SUBSTATION_ASSUMED = Kind(
    "balance_substation_assumed",
    "warning",
    "A loss that is not given is taken as 0.1 % of the rating at no load, and 0.5 % at rated current. Give "
    "`no_load_kw` and `load_loss_kw` from its nameplate.",
    "La pérdida no indicada se toma como 0,1 % de la capacidad en vacío, y 0,5 % a corriente nominal. Indique "
    "`no_load_kw` y `load_loss_kw` según su placa.",
)
SUBSTATION_FEEDER = Kind(
    "balance_substation_feeder_unknown",
    "warning",
    "It names feeders that were not solved, and carries nothing for them: {names}. Put + between names.",
    "Nombra alimentadores que no se resolvieron, y no lleva su carga: {names}. Separe los nombres con +.",
)
FEEDER_WITHOUT_SUBSTATION = Kind(
    "balance_feeder_without_substation",
    "warning",
    "No transformer supplies {names}, so no substation loss is counted for them. Add them to `feeders`.",
    "Ningún transformador alimenta a {names}, que quedan sin pérdida de subestación. Agréguelos a `feeders`.",
)
SUBSTATION_OVERLOADED = Kind(
    "balance_substation_overloaded",
    "warning",
    "Its load reaches {pct:,.0f} % of its rating. Check `mva`, and that every transformer is listed.",
    "Su carga llega al {pct:,.0f} % de su capacidad. Revise `mva`, y que estén todos los transformadores.",
)
NEGATIVE_ENERGY = Kind(
    "non_technical_negative",
    "warning",
    "Bills and technical losses exceed the energy that enters by {excess:,.2f} MWh ({pct:.2f} %). Look for missing "
    "generation, customers on the wrong feeder, a load transfer or a faulty head meter.",
    "Lo facturado y las pérdidas técnicas superan en {excess:,.2f} MWh ({pct:.2f} %) la energía que ingresa. Busque "
    "generación faltante, clientes en otro alimentador, una transferencia de carga o un medidor de cabecera con falla.",
)
NEGATIVE_MONTHS = Kind(
    "non_technical_negative_months",
    "warning",
    "Bills and technical losses exceed the energy that enters in {months}. Bills that do not follow calendar months "
    "or a load transfer do this: trust the whole period more than its months.",
    "Lo facturado y las pérdidas técnicas superan la energía que ingresa en {months}. Ocurre si la facturación no "
    "sigue el mes calendario o hubo transferencias de carga: confíe más en el período completo que en sus meses.",
)
NEGATIVE_POWER = Kind(
    "non_technical_power_negative",
    "warning",
    "The coincident demands and technical losses exceed the peak by {excess:,.3f} MW, which lowers the LV power "
    "factor (FPP). Check the load and simultaneity factors, or the curves.",
    "Las demandas coincidentes y las pérdidas técnicas superan la punta en {excess:,.3f} MW, lo que reduce el FPP de "
    "BT. Revise los factores de carga y de simultaneidad, o las curvas.",
)
HUGE_ENERGY = Kind(
    "non_technical_implausible",
    "warning",
    "{pct:.1f} % of the energy that enters is left as non-technical loss, so the LV factors are not believable. Check "
    "that no bills are missing, and that the bills and the input are in the same unit and for the same hours.",
    "El {pct:.1f} % de la energía que ingresa queda como pérdida no técnica, y los factores de BT no son verosímiles. "
    "Revise que no falte facturación, y que esta y el ingreso tengan la misma unidad y las mismas horas.",
    grave=True,
)
HUGE_POWER = Kind(
    "non_technical_power_implausible",
    "warning",
    "{pct:.1f} % of the peak is left as non-technical loss, against {energy_pct:.1f} % of the energy, so the LV power "
    "factor (FPP) is not believable. Check that `input_mw` is in MW, that `hours` is the time that the energies cover, "
    "and the load and simultaneity factors.",
    "El {pct:.1f} % de la punta queda como pérdida no técnica, frente al {energy_pct:.1f} % de la energía, y el FPP de "
    "BT no es verosímil. Revise que `input_mw` esté en MW, que `hours` sea el tiempo que cubren las energías, y los "
    "factores de carga y de simultaneidad.",
    grave=True,
)

NO_PEAK_LOSS = Kind(
    "audit_peak_loss_missing",
    "warning",
    "`loss_mw` is empty for {count:,} of {feeders:,} feeders. The summed `loss_mw` and `loss_power_pct` are those of "
    "the others. Fill it in.",
    "`loss_mw` está vacío en {count:,} de {feeders:,} alimentadores. La suma de `loss_mw` y `loss_power_pct` son los "
    "de los demás. Complételo.",
)
NO_HOURS = Kind(
    "audit_hours_missing",
    "error",
    "Say how many hours the feeder results cover: `feeder_results_hours = 720` in [balance], or a column `hours`.",
    "Indique cuántas horas cubren los resultados: `feeder_results_hours = 720` en [balance], o una columna `hours`.",
)
LV_UNMATCHED = Kind(
    "audit_feeders_unmatched",
    "note",
    "These feeders have no row in `feeder_results`, so their LV losses are not checked: {names}.",
    "Estos alimentadores no tienen fila en `feeder_results`, y sus pérdidas de BT no se revisan: {names}.",
)
_RECHECK = Text(
    " Check this feeder's data before using its result.",
    " Revise los datos del alimentador antes de usar su resultado.",
)
AUDIT_CHECKS = {
    name: Kind(f"audit_{name}", "warning", en + _RECHECK.en, es + _RECHECK.es)
    for name, (en, es) in {
        "load_factor": (
            "Its energy, {value:,.2f} MWh, is more than its peak allows ({limit:,.2f} MWh): a load factor over 1.",
            "Su energía, {value:,.2f} MWh, supera lo que permite su punta ({limit:,.2f} MWh): factor de carga mayor "
            "que 1.",
        ),
        "generation": (
            "Its generation, {value:,.2f} MWh, is more than its capacity allows ({limit:,.2f} MWh).",
            "Su generación, {value:,.2f} MWh, supera lo que permite su capacidad ({limit:,.2f} MWh).",
        ),
        "loss_energy": (
            "Its energy loss, {value:,.2f} MWh, is more than its peak loss allows ({limit:,.2f} MWh).",
            "Su pérdida de energía, {value:,.2f} MWh, supera lo que permite su pérdida máxima ({limit:,.2f} MWh).",
        ),
        "negative": (
            "A loss or a generation is negative: {value:,.2f}.",
            "Una pérdida o una generación es negativa: {value:,.2f}.",
        ),
        "energy_share": (
            "It loses {value:,.1f} % of its energy, where over {limit:g} % is not plausible.",
            "Pierde el {value:,.1f} % de su energía, y más de {limit:g} % no es verosímil.",
        ),
        "power_share": (
            "Its peak loss is {value:,.1f} % of its peak, where over {limit:g} % is not plausible.",
            "Su pérdida máxima es el {value:,.1f} % de su punta, y más de {limit:g} % no es verosímil.",
        ),
        "lv_share": (
            "Its LV loss is {value:,.1f} % of its peak, where over {limit:g} % is not plausible.",
            "Su pérdida de BT es el {value:,.1f} % de su punta, y más de {limit:g} % no es verosímil.",
        ),
        "printed_power_pct": (
            "Its power loss is printed as {value:.2f} %, but its figures give {limit:.2f} %.",
            "Su pérdida de potencia figura como {value:.2f} %, pero sus cifras dan {limit:.2f} %.",
        ),
        "printed_energy_pct": (
            "Its energy loss is printed as {value:.2f} %, but its figures give {limit:.2f} %.",
            "Su pérdida de energía figura como {value:.2f} %, pero sus cifras dan {limit:.2f} %.",
        ),
    }.items()
}

OUTSIDE_PERIOD = Kind(
    "balance_period_outside",
    "error",
    "No hour of {period} lies in the study, which runs from {start} to {end}. Change `period` in [balance].",
    "Ninguna hora de {period} está en el estudio, que va del {start} al {end}. Cambie `period` en [balance].",
)
PART_OF_PERIOD = Kind(
    "balance_period_partial",
    "warning",
    "The study covers only {hours:,} hours of {period}, and the balance is for those. Widen [period] to cover it all.",
    "El estudio cubre solo {hours:,} horas de {period}, y el balance es de esas. Amplíe [period] para cubrirlo todo.",
)
OTHER_HOURS = Kind(
    "balance_hours_differ",
    "error",
    "The typed figures are for {entered:,g} hours, and the flows that complete them for {solved:,}. Set `period` in "
    '[balance] to match, such as period = "peak_day".',
    "Las cifras escritas son de {entered:,g} horas, y los flujos que las completan, de {solved:,}. Ajuste `period` en "
    '[balance], por ejemplo period = "peak_day".',
)
NO_FLOWS = Kind(
    "balance_without_flows",
    "warning",
    "No feeder was solved, so there is no balance. Deal with the other findings first.",
    "No se resolvió ningún alimentador, por lo que no hay balance. Atienda primero los demás hallazgos.",
)
INCOMPLETE = Kind(
    "balance_incomplete",
    "warning",
    "The balance leaves out what could not be solved, energy and losses alike: {names}.",
    "El balance omite lo que no se pudo resolver, tanto su energía como sus pérdidas: {names}.",
)
NOT_MEASURED = Kind(
    "balance_not_measured",
    "warning",
    "A non-technical loss needs both bills and a head measurement. It counts as zero, and the LV factors are too low, "
    "where {names} lack either. Add `head` or `head_energy` to [measurements].",
    "La pérdida no técnica requiere facturación y medición de cabecera. Se cuenta como cero, y los factores de BT "
    "quedan bajos, donde a {names} les falta alguna. Agregue `head` o `head_energy` a [measurements].",
)
POWER_MODELLED = Kind(
    "balance_power_not_measured",
    "warning",
    "No power was measured at the head of {names} in the peak hour. So the peak day, every MW and both FPP come from "
    "the load curves alone there, and the non-technical MW is no measured remainder.{alike} Add hourly `head` to "
    "[measurements], or give balance.input_mw.",
    "No se midió la potencia en la cabecera de {names} en la hora de punta. Por eso el día de punta, todos los MW y "
    "ambos FPP salen allí solo de las curvas de carga, y los MW no técnicos no son una diferencia medida.{alike} "
    "Agregue `head` horario a [measurements], o indique balance.input_mw.",
)
DAYS_ALIKE = Text(
    " {days:,} modelled days have that same peak, and the first is shown.",
    " {days:,} días modelados tienen esa misma punta, y se muestra el primero.",
)
FLOW_STOPS = Kind(
    "balance_flow_stops_short",
    "error",
    'At depth "{depth}" the flow has no LV losses. Use lv_from = "zones", or depth = "lv" in [network].',
    'Con depth = "{depth}" el flujo no tiene pérdidas de BT. Use lv_from = "zones", o depth = "lv" en [network].',
)
NO_TRANSFORMERS = Kind(
    "balance_without_transformers",
    "warning",
    'At depth "mv" the distribution transformers lose nothing, so their loss is counted as non-technical. Use '
    'depth = "transformers" in [network].',
    'Con depth = "mv" los transformadores de distribución no tienen pérdida, y esta se cuenta como no técnica. Use '
    'depth = "transformers" en [network].',
)
NO_LV_LINES = Kind(
    "balance_without_lv_lines",
    "warning",
    "No LV line is in the flow or the zones, so the loss in those lines is counted as non-technical. Add the lines "
    "and the customers' places, or give the LV losses in `technical_losses`.",
    "Ninguna línea de BT entra en el flujo ni en las zonas, y su pérdida se cuenta como no técnica. Agregue las "
    "líneas y la ubicación de los clientes, o indique las pérdidas de BT en `technical_losses`.",
)
LV_BEYOND_FLOW = Kind(
    "balance_lv_beyond_flow",
    "note",
    "The flow has no LV lines, and leaves {left:,.1f} MWh over in the whole study (table `feeders`). The balance finds "
    "{lv:,.1f} MWh of them lost at LV, starting from the zones. The non-technical loss is the other "
    "{non_technical:,.1f} MWh.",
    "El flujo no tiene líneas de BT, y deja {left:,.1f} MWh sin explicar en todo el estudio (tabla `feeders`). A "
    "partir de las zonas, el balance halla que {lv:,.1f} MWh de ellos se pierden en BT. "
    "La pérdida no técnica son los otros {non_technical:,.1f} MWh.",
)
CAMPAIGN_UNMATCHED = Kind(
    "balance_campaign_unmatched",
    "note",
    "The campaign has no category named {names}, so their load and simultaneity factors are not the campaign's.",
    "La campaña no tiene la categoría {names}, por lo que sus factores de carga y simultaneidad no provienen de ella.",
)
WEEK_FACTORS = Kind(
    "balance_campaign_week",
    "warning",
    "The campaign's load factors are those of a week. Over {hours:,.0f} hours they give the peak of a mean week, so "
    "the peak season's excess counts as non-technical power and raises the LV FPP. Draw the balance for the peak day "
    "or month.",
    "Los factores de carga de la campaña son de una semana. En {hours:,.0f} horas dan la punta de una semana media, y "
    "el exceso de la temporada de punta se cuenta como potencia no técnica y eleva el FPP de BT. Haga el balance del "
    "día o del mes de punta.",
)
ZONES_UNMATCHED = Kind(
    "balance_zones_unmatched",
    "warning",
    "The zones put {mwh:,.1f} MWh a year of LV loss on no feeder of the flow ({names}), so it is counted as "
    "non-technical. Give the LV lines and customers their `feeder`.",
    "Las zonas ubican {mwh:,.1f} MWh al año de pérdidas de BT fuera de los alimentadores del flujo ({names}), y se "
    "cuentan como no técnicas. Indique el `feeder` de las líneas de BT y de los clientes.",
)
