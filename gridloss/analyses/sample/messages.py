"""What `[sample]` may have to say."""

from gridloss.findings import Kind
from gridloss.text import Text

REASONS = {
    "incomplete": Text("Fewer than 12 months billed", "Menos de 12 meses facturados"),
    "zero_energy": Text("More than one month of zero energy", "Más de un mes con energía nula"),
    "zero_demand": Text("More than one month of zero demand", "Más de un mes con potencia nula"),
    "load_factor": Text("A load factor above 1", "Factor de carga mayor que 1"),
    "arrears": Text("In arrears", "En mora"),
    "unsafe": Text("In an unsafe place", "En un lugar inseguro"),
    "negative_energy": Text("A negative bill", "Una factura negativa"),
}

REPEATED_ID = Kind(
    "sample_repeated_id",
    "error",
    "This id is on {count} rows. Give each customer one row, with its twelve months across.",
    "Este id está en {count} filas. Deje una fila por usuario, con sus doce meses en columnas.",
)
UNNAMED = Kind(
    "sample_unnamed_rows",
    "error",
    "{count:,} rows have no id or no category. Fill them in, or remove them.",
    "{count:,} filas no tienen id o categoría. Complételas o elimínelas.",
)
NO_ROWS = Kind(
    "research_table_empty",
    "error",
    "It has no rows with data. Check that it is the right file and sheet.",
    "No tiene filas con datos. Revise que sean el archivo y la hoja correctos.",
)
UNKNOWN_CATEGORY = Kind(
    "research_unknown_category",
    "error",
    "No customer is in this category. Use one of: {known}.",
    "Ningún usuario es de esta categoría. Use una de estas: {known}.",
)
ALIKE_CATEGORIES = Kind(
    "sample_categories_alike",
    "warning",
    "The categories {names} differ only in capitals or punctuation, and are sampled apart. If they are one, spell "
    "them alike.",
    "Las categorías {names} solo difieren en mayúsculas o puntuación, y se muestrean por separado. Si son una sola, "
    "escríbalas igual.",
)
NO_DEMAND = Kind(
    "sample_no_demand",
    "error",
    'This category is to be stratified by demand, and has none. Add kw_01 to kw_12, or set variable = "energy".',
    'Esta categoría se estratifica por potencia y no la tiene. Agregue kw_01 a kw_12, o use variable = "energy".',
)
ENERGY_INSTEAD = Kind(
    "sample_energy_instead",
    "warning",
    "Only {count:,} of its {total:,} customers have a demand, so it is stratified by energy. To use demand, fill in "
    "kw_01 to kw_12.",
    "Solo {count:,} de sus {total:,} usuarios tienen potencia, así que se estratifica por energía. Para usar la "
    "potencia, complete kw_01 a kw_12.",
)
EXCLUDED = Kind(
    "sample_excluded",
    "note",
    "{count:,} of its {total:,} customers are left out of the frame. The table `frame` gives each one's reason.",
    "{count:,} de sus {total:,} usuarios quedan fuera del marco. La tabla `frame` da el motivo de cada uno.",
)
MUCH_EXCLUDED = Kind(
    "sample_much_excluded",
    "warning",
    "The customers left out of the frame use {share:.0f} % of the category's energy, and the sample does not stand "
    "for them. Check their reasons in the table `frame`.",
    "Los usuarios excluidos del marco consumen el {share:.0f} % de la energía de la categoría, y la muestra no los "
    "representa. Revise sus motivos en la tabla `frame`.",
)
EMPTY_CATEGORY = Kind(
    "sample_category_empty",
    "warning",
    "All its {total:,} customers are left out of the frame, so it has no sample. Check their reasons in the table "
    "`frame`.",
    "Sus {total:,} usuarios quedan fuera del marco, así que no tiene muestra. Revise sus motivos en la tabla `frame`.",
)
EMPTY_FRAME = Kind(
    "sample_frame_empty",
    "error",
    "No customer is left to draw from. Each needs twelve months of bills, at most one of them zero, and must be "
    "neither in arrears nor in an unsafe place.",
    "No queda ningún usuario para el sorteo. Cada uno necesita doce meses facturados, a lo sumo uno nulo, y no estar "
    "en mora ni en un lugar inseguro.",
)
FEW = Kind(
    "sample_too_few",
    "warning",
    "Too few customers for four strata of two: all {count:,} are measured, as one stratum.",
    "Hay muy pocos usuarios para cuatro estratos de dos: se miden los {count:,}, como un solo estrato.",
)
HOURLY = Kind(
    "sample_hourly",
    "note",
    "An hourly tariff: all its {count:,} customers are taken, uncleaned, from their own meters' records.",
    "Tarifa horaria: se toman sus {count:,} usuarios, sin depurar, de los registros de sus propios medidores.",
)
OUTSIZED = Kind(
    "sample_outsized",
    "note",
    "Customers above {limit:,.0f} {unit} are outsized, and are all measured ({count:,}). `outsized` sets another "
    "limit.",
    "Los usuarios sobre {limit:,.0f} {unit} tienen un consumo desproporcionado y se miden todos ({count:,}). "
    "`outsized` fija otro límite.",
)
FEW_STRATA = Kind(
    "sample_few_strata",
    "warning",
    "Its customers are so alike that they make only {count} strata, not the four required. They are sampled in those.",
    "Sus usuarios son tan parecidos que solo forman {count} estratos, y no los cuatro exigidos. Se muestrean en ellos.",
)
IDLE_BLOCK = Kind(
    "sample_block_unused",
    "warning",
    "The block limit {block:,g} is not a stratum limit: one side of it has no sampled customers. Check that it is in "
    "{unit}.",
    "El límite de escalón {block:,g} no es límite de estrato: a un lado no hay usuarios muestreados. Revise que esté "
    "en {unit}.",
)
SMALL_FOR_FACTORS = Kind(
    "sample_small_for_factors",
    "warning",
    "{size:,} measurements meet the rule on the bills, but are likely too few for the factors: if its customers vary "
    "as households do, ±{precision:.0f} % at {confidence:.0f} % on the load factor takes about {needed:,}. `min_size` "
    "asks for more.",
    "{size:,} mediciones cumplen la regla sobre la facturación, pero probablemente no bastan para los factores: si sus "
    "usuarios varían como los hogares, ±{precision:.0f} % al {confidence:.0f} % en el factor de carga requiere unas "
    "{needed:,}. `min_size` pide más.",
)
FEW_SUBSTITUTES = Kind(
    "sample_few_substitutes",
    "note",
    "Strata {strata} have too few customers to give every titular its substitutes. They get as many as there are.",
    "Los estratos {strata} no tienen usuarios para dar suplentes a cada titular. Reciben los que hay.",
)
REJECTED = Kind(
    "sample_unlike_population",
    "warning",
    "The sample differs from its population in {variable} (p = {p:.3f}). Each test fails by chance in {chance:.0f} % "
    "of fair draws. Report it, and draw with another seed only if the regulator agrees.",
    "La muestra difiere de su población en {variable} (p = {p:.3f}). Cada prueba falla por azar en el {chance:.0f} % "
    "de los sorteos correctos. Infórmelo, y sortee con otra semilla solo si el regulador lo acepta.",
)
LONG_CAMPAIGN = Kind(
    "sample_campaign_long",
    "warning",
    "With {meters:,} meters the field work takes {needed} months. To finish in {months}, use {enough:,}.",
    "Con {meters:,} medidores el trabajo de campo dura {needed} meses. Para terminar en {months}, use {enough:,}.",
)
CODE_MONTH = Kind(
    "sample_code_month",
    "note",
    "{count:,} measurements fall outside the nine months that a code's digit counts, so every code's month has two. "
    "If your field work is not from October to June, set its first month in `code_first_month`.",
    "{count:,} mediciones caen fuera de los nueve meses que cuenta el dígito del código, y el mes lleva dos en todos. "
    "Si su trabajo de campo no va de octubre a junio, indique su primer mes en `code_first_month`.",
)
NO_NAMEPLATE = Kind(
    "sample_no_nameplate",
    "error",
    "This category is to be stratified by nameplate power, and has none. Add `nameplate_w`, or remove `variable`.",
    "Esta categoría se estratifica por potencia de placa y no la tiene. Agregue `nameplate_w`, o quite `variable`.",
)
LAMPS_UNRATED = Kind(
    "sample_lamps_unrated",
    "warning",
    "{count:,} of its {total:,} lamps have no `nameplate_w`, so they give no results by technology and rating, which "
    "the regulator requires. Fill in `technology` and `nameplate_w`.",
    "{count:,} de sus {total:,} lámparas no tienen `nameplate_w`, así que no dan resultados por tecnología y potencia, "
    "como exige el regulador. Complete `technology` y `nameplate_w`.",
)
LAMPS_LEFT_OUT = Kind(
    "sample_lamps_left_out",
    "warning",
    "No lamp of {groups} is drawn, and the regulator requires results for each technology and rating. Set variable = "
    '"nameplate" for this category.',
    "No se sortea ninguna lámpara de {groups}, y el regulador exige resultados por tecnología y potencia. Indique "
    'variable = "nameplate" en esta categoría.',
)
LAMPS_BY_BILLS = Kind(
    "sample_lamps_by_bills",
    "warning",
    "The campaign's ids and codes fit a draw of these lamps by their bills, not by technology and rating. That draw is "
    'kept, since the other gives the codes to other customers. Confirm it with variable = "{variable}" for this '
    'category, or set variable = "nameplate".',
    "Los ids y códigos de la campaña corresponden a un sorteo de estas lámparas por su facturación, no por tecnología "
    "y potencia. Se conserva ese sorteo, pues el otro da los códigos a otros usuarios. Confírmelo con "
    'variable = "{variable}" en esta categoría, o indique variable = "nameplate".',
)
LAMPS_DRAW_DOUBTFUL = Kind(
    "sample_lamps_draw_doubtful",
    "warning",
    "These lamps are drawn by technology and rating. The readings fit a draw by their bills as well, in which {names} "
    "are of other customers or strata. Compare `sample` with the crews' list. If they agree, set "
    'variable = "nameplate" for this category. If not, set variable = "{variable}".',
    "Estas lámparas se sortean por tecnología y potencia. Las lecturas corresponden igual de bien a un sorteo por su "
    "facturación, en el que {names} son de otros usuarios o estratos. Compare `sample` con la lista de las cuadrillas. "
    'Si coinciden, indique variable = "nameplate" en esta categoría. Si no, indique variable = "{variable}".',
)
RECORDER_REPEATED = Kind(
    "sample_recorder_repeated",
    "error",
    "This serial number or code is on several rows. Leave one.",
    "Este número de serie o código está en varias filas. Deje una.",
)
RECORDERS_SHORT = Kind(
    "sample_recorders_short",
    "warning",
    "The schedule counts on {meters:,} recorders, and the inventory lists {count:,}. Add the rest, or remove `meters`.",
    "El cronograma cuenta con {meters:,} registradores, y el inventario tiene {count:,}. Agregue los demás, o quite "
    "`meters`.",
)
RECORDER_CLASS = Kind(
    "sample_recorder_class",
    "warning",
    "The regulator requires accuracy class 0.2, and these recorders are less accurate. Replace them.",
    "El regulador exige clase de precisión 0.2, y estos registradores son menos precisos. Reemplácelos.",
)
UNPLACED = Kind(
    "research_coordinates_unplaced",
    "warning",
    "Some or all of its customers cannot be put on the crews' map. {reason}",
    "Algunos de sus usuarios, o todos, no se pueden ubicar en el mapa de las cuadrillas. {reason}",
)
EARLIER_UNMATCHED = Kind(
    "research_earlier_unmatched",
    "warning",
    "This study has no category or factor named {names}, so they are not compared. Rename them, if it has them under "
    "other names.",
    "Este estudio no tiene categorías ni factores llamados {names}, así que no se comparan. Renómbrelos, si los tiene "
    "con otros nombres.",
)
EARLIER_REPEATED = Kind(
    "research_earlier_repeated",
    "error",
    "This factor has two different values. Leave one.",
    "Este factor tiene dos valores distintos. Deje uno.",
)
EARLIER_PERCENT = Kind(
    "research_earlier_percent",
    "repaired",
    "The factors of {names} that go above 2 were read as percentages.",
    "Los factores de {names} que superan 2 se leyeron como porcentajes.",
)

_KWH = Text("kWh a month", "kWh al mes")
UNITS = {"energy": _KWH, "demand": Text("kW", "kW"), "nameplate": _KWH}
VARIABLES = {
    "mean_kwh": Text("mean monthly energy", "energía media mensual"),
    "mean_kw": Text("mean monthly demand", "potencia media mensual"),
    "std_kwh": Text("deviation between months", "desviación intermensual"),
}
