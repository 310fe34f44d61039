"""The mistakes that unusual values point to, and the way out of each."""

from collections.abc import Iterable, Iterator, Mapping
from math import isclose

from gridloss.quality.quantity import Cause, Remedy
from gridloss.read.names import Unit, unit_named
from gridloss.text import Text

PLACE = Cause("place", Text("The coordinates may be wrong", "Las coordenadas pueden ser erróneas"))
VOLTAGE = Cause("kv", Text("A nominal voltage may be wrong", "Una tensión nominal puede ser errónea"))
COPIES = Cause("copies", Text("Rows seem to be there twice", "Parece haber filas duplicadas"))
BYPASS = Cause("bypass", Text("A line carries nothing", "Una línea no lleva corriente"))
LENGTHS = Cause("lengths", Text("Line lengths may be wrong", "Las longitudes pueden ser erróneas"))
CONDUCTOR = Cause(
    "conductor",
    Text("A conductor's data may be wrong", "Los datos de un conductor pueden ser erróneos"),
    grave_code="conductor_implausible",
)
RATINGS = Cause("kva", Text("Transformer ratings may be wrong", "Las potencias de transformador pueden ser erróneas"))
TRANSFORMER_LOSSES = Cause(
    "transformer_losses",
    Text("Transformer losses may be wrong", "Las pérdidas de transformador pueden ser erróneas"),
    grave_code="transformer_losses_implausible",
)
TRANSFORMER_LOAD = Cause(
    "transformer_load", Text("Load and ratings disagree", "La carga y las potencias nominales no concuerdan")
)
BILLS = Cause("bills", Text("The bills may be wrong", "La facturación puede ser errónea"))
LIGHTS = Cause("lights", Text("Street lights may be wrong", "El alumbrado puede ser erróneo"))
MISSING = Cause("missing_rows", Text("Part of the data seems to be missing", "Parece faltar parte de los datos"))
LEVELS = Cause("levels", Text("LV customers seem to be on MV", "Parece haber clientes de BT en MT"))
PHASES = Cause("phases", Text("Phases may be a default", "Las fases pueden ser un valor por defecto"))
CAPACITORS = Cause("kvar", Text("Capacitor ratings may be wrong", "La potencia de condensadores puede ser errónea"))
GENERATION = Cause("generation", Text("Generation may be wrong", "La generación puede ser errónea"))
CLOCK = Cause("clock", Text("Times may be shifted", "Las horas pueden estar desplazadas"))
CURVES = Cause("curves", Text("The load curves may be wrong", "Las curvas de carga pueden ser erróneas"))
REACTIVE = Cause("reactive", Text("Reactive power may be wrong", "La potencia reactiva puede ser errónea"))
HEAD = Cause("head", Text("The head measurements may be wrong", "Las mediciones de cabecera pueden ser erróneas"))
HEAD_AND_BILLS = Cause(
    "head_against_bills",
    Text("The head and the bills disagree", "La cabecera y la facturación no concuerdan"),
    grave_code="head_far_from_bills",
)
LOSSES = Cause("losses", Text("The losses are out of the ordinary", "Las pérdidas están fuera de lo común"))

_IN_UNIT = Text(
    'If they are in {unit}, write units = {{ {column} = "{unit}" }} under [{section}].',
    'Si están en {unit}, escriba units = {{ {column} = "{unit}" }} bajo [{section}].',
)
_IN_OTHER_UNIT = Text(
    'They were read in {read}. If they are really in {unit}, write units = {{ {column} = "{unit}" }} under '
    "[{section}].",
    'Se leyeron en {read}. Si en realidad están en {unit}, escriba units = {{ {column} = "{unit}" }} bajo [{section}].',
)
_MULTIPLES = {
    "length": ("mm", "cm", "m", "km"),
    "power": ("W", "kW", "MW"),
    "energy": ("Wh", "kWh", "MWh", "GWh"),
    "reactive_power": ("var", "kvar", "Mvar"),
    "reactive_energy": ("varh", "kvarh", "Mvarh"),
    "apparent_power": ("VA", "kVA", "MVA"),
}


def in_units(section: str, column: str, **factors: float) -> tuple[Remedy, ...]:
    """A remedy for each unit that the column may really be in. A unit's / is written as `_per_`."""
    units = {unit.replace("_per_", "/"): factor for unit, factor in factors.items()}
    return tuple(
        Remedy(factor, _IN_UNIT.fill(unit=unit, column=column, section=section), section, column, unit)
        for unit, factor in units.items()
    )


def as_read(remedies: Iterable[Remedy], units: Mapping[tuple[str, str], Unit | None]) -> Iterator[Remedy]:
    """The remedies for columns that were read in `units`. If no unit would do what one proposes, it is left out.

    Ratings that are a thousand times too high under "MVA" are in kVA, and not in VA.
    """
    for remedy in remedies:
        layer, proposed = remedy.section.rpartition(".")[2], unit_named(remedy.unit)
        months = (units.get((layer, f"{remedy.column}_{month:02}")) for month in range(1, 13))
        by_month = next(filter(None, months), None)
        read = units.get((layer, remedy.column)) or by_month
        if not proposed or not read or read.quantity not in _MULTIPLES:
            yield remedy
        elif proposed.times_a_year > 1:
            if read == Unit("energy", 1) and not by_month:
                yield remedy
        elif read.quantity == proposed.quantity and isclose(read.size * remedy.factor, proposed.size):
            yield remedy
        elif (unit := _name_of(read._replace(size=read.size * remedy.factor))) and (current := _name_of(read)):
            advice = _IN_OTHER_UNIT.fill(read=current, unit=unit, column=remedy.column, section=remedy.section)
            yield remedy._replace(advice=advice)


def _name_of(unit: Unit) -> str | None:
    for name in _MULTIPLES[unit.quantity]:
        named = unit_named(name)
        if named and named.times_a_year == unit.times_a_year and isclose(named.size, unit.size):
            return name
    return None


CHECK_CRS = Text(
    "Check `crs`, its UTM zone and hemisphere, that x and y are not swapped, and `country`.",
    "Revise `crs`, su huso UTM y hemisferio, que x e y no estén intercambiadas, y `country`.",
)
LINE_TO_LINE = Text(
    "`kv` is line to line. If this one is to neutral, losses come out three times too high: give the other "
    "in `sources`.",
    "`kv` es entre fases. Si esta es al neutro, las pérdidas salen triplicadas: indique la otra en `sources`.",
)
CHECK_KV_LV = Text(
    "Check `kv_lv`: it is the secondary's voltage, line to line, such as 0.38 or 0.24.",
    "Revise `kv_lv`: es la tensión del secundario, entre fases, como 0.38 o 0.24.",
)
REMOVE_COPIES = Text(
    "Each copy counts. Remove them, and check that `path` does not name one file or layer twice.",
    "Cada copia cuenta. Elimínelas, y revise que `path` no nombre dos veces un archivo o capa.",
)
CHECK_LENGTHS = Text(
    "Check the unit of `length_m`, the layer's `crs`, and each line's `level`.",
    "Revise la unidad de `length_m`, el `crs` de la capa y el `level` de cada línea.",
)
CHECK_MIXED_LENGTHS = Text(
    "Some lengths may be in km and the others in m. Correct them, or give each row's unit in a column `length_unit`.",
    "Puede haber longitudes en km y otras en m. Corríjalas, o indique la unidad de cada fila en una columna "
    "`length_unit`.",
)
SWITCH_IN_SERIES = Text(
    "Its losses are zero. If the switch is at the line's end, make it a switch of that line, and not one between the "
    "two buses.",
    "Sus pérdidas son cero. Si el interruptor está en el extremo de la línea, defínalo como interruptor de esa línea, "
    "y no entre las dos barras.",
)
CHECK_ONE_LENGTH = Text(
    "Look for a lost decimal mark in its `length_m`.", "Busque un separador decimal perdido en su `length_m`."
)
CHECK_OHMS = Text(
    "Check that `r_ohm_km` and `x_ohm_km` are in Ω/km, of one conductor, and not swapped.",
    "Revise que `r_ohm_km` y `x_ohm_km` estén en Ω/km, sean de un solo conductor y no estén intercambiadas.",
)
CHECK_OHMS_AND_RATING = Text(
    "Check that `r_ohm_km` is in Ω/km and not swapped with `x_ohm_km`, and that `max_a` is in amperes.",
    "Revise que `r_ohm_km` esté en Ω/km y no intercambiada con `x_ohm_km`, y que `max_a` esté en amperes.",
)
CHECK_OHMS_OF_ALL = Text(
    "Check that `r_ohm_km` is for each km, not each mile, and of one conductor, not the loop; and check `max_a`.",
    "Revise que `r_ohm_km` sea por km y no por milla, y de un conductor y no del lazo; y revise `max_a`.",
)
CHECK_ZERO_SEQUENCE = Text(
    "Check that `r0_ohm_km` and `x0_ohm_km` are in Ω/km, and not swapped with `r_ohm_km` and `x_ohm_km`.",
    "Revise que `r0_ohm_km` y `x0_ohm_km` estén en Ω/km, y no intercambiadas con `r_ohm_km` y `x_ohm_km`.",
)
CHECK_KVA = Text("Check the column that `kva` is read from.", "Revise la columna de la que se lee `kva`.")
CHECK_WATTS = Text(
    "Check that `no_load_w` and `load_loss_w` are in W, not kW or per cent, and check `kva`.",
    "Revise que `no_load_w` y `load_loss_w` estén en W, no en kW ni en porcentaje, y revise `kva`.",
)
SWAPPED_WATTS = Text(
    "The two seem swapped: set them right with `columns` under [network.transformers].",
    "Parecen intercambiadas: corríjalas con `columns` bajo [network.transformers].",
)
EMPTY_NOT_ZERO = Text(
    "A loss of 0 W is used as given. In a layer, leave an unknown loss empty, and the catalogue's is taken.",
    "Una pérdida de 0 W se usa tal cual. En una capa, deje vacía la que no conozca y se tomará la del catálogo.",
)
CHECK_LOAD = Text(
    "Check its `kva`, that load's bills, and that it is not an MV customer or another transformer's.",
    "Revise su `kva`, la facturación de esa carga, y que no sea un cliente de MT o de otro transformador.",
)
CHECK_BILLS = Text(
    "Check the unit, the sign and the columns of the customers' energy under [network.customers].",
    "Revise la unidad, el signo y las columnas de la energía de los clientes bajo [network.customers].",
)
CHECK_ONE_BILL = Text(
    "Look for a wrong multiplier, a lost decimal mark or a meter's reading among its bills.",
    "Busque en su facturación un multiplicador erróneo, un separador decimal perdido o una lectura del medidor.",
)
CHECK_MONTH = Text(
    "Check that month's column of bills and its head measurements: a unit, missing rows, or rows that are there twice.",
    "Revise la facturación y la cabecera de ese mes: una unidad, filas que faltan o filas duplicadas.",
)
CHECK_LIGHTS = Text(
    "Check the unit of the lights' energy or `kw` under [network.customers].",
    "Revise la unidad de la energía o del `kw` de las luminarias bajo [network.customers].",
)
CUSTOMERS_MISSING = Text(
    "If customers or their bills are missing, their energy shows as non-technical loss. Check that all their files are "
    "named under [network.customers].",
    "Si faltan clientes o sus facturas, su energía aparece como pérdida no técnica. Revise que todos sus archivos "
    "estén bajo [network.customers].",
)
LIGHTS_MISSING = Text(
    "Lights that are in no bill show as non-technical loss. Add them to [network.customers], with `class` lighting.",
    "El alumbrado que no está en ninguna factura aparece como pérdida no técnica. Agréguelo a [network.customers], "
    "con `class` lighting.",
)
LV_MISSING = Text(
    'Without them, LV losses show as zero. Add the LV lines under [network.lines], or write depth = "transformers".',
    "Sin ellas, las pérdidas de BT figuran como cero. Agregue las líneas de BT bajo [network.lines], o escriba "
    'depth = "transformers".',
)
SOME_LV_MISSING = Text(
    "Their LV losses show as zero. Check that every file of LV lines is named under [network.lines].",
    "Sus pérdidas de BT figuran como cero. Revise que todos los archivos de líneas de BT estén bajo [network.lines].",
)
CHECK_PRIVATE = Text(
    "No transformer or LV loss is counted for them. Check the transformers' `private`, and the customers' `level`.",
    "No se les cuentan pérdidas de transformador ni de BT. Revise `private` en los transformadores y `level` en los "
    "clientes.",
)
CHECK_PHASES = Text(
    'That overstates the losses. If the phases are not known, write values such as "1F" in `phases`, and they are '
    "spread.",
    'Eso exagera las pérdidas. Si no se conocen las fases, escriba valores como "1F" en `phases` y se repartirán.',
)
CHECK_KVAR = Text("Check `kvar` under [network.capacitors].", "Revise `kvar` bajo [network.capacitors].")
CHECK_OUTPUT = Text(
    "Check the unit and the sign of its output, and its `kw`.",
    "Revise la unidad y el signo de su producción, y su `kw`.",
)
CHECK_GENERATION_CLOCK = Text(
    'If its file keeps another clock, say which, as timezone = "UTC" under [measurements.generation]; if each time '
    'ends its hour, write stamp = "end". For a curve, check its times.',
    'Si su archivo lleva otro reloj, indíquelo, como timezone = "UTC" bajo [measurements.generation]; si cada hora '
    'marca el fin del intervalo, escriba stamp = "end". Si es una curva, revise sus horas.',
)
CHECK_HEAD_CLOCK = Text(
    'If the file keeps another clock, say which, as timezone = "UTC" under [measurements.head]. Otherwise check the '
    "times of `demand.curves`.",
    'Si el archivo lleva otro reloj, indíquelo, como timezone = "UTC" bajo [measurements.head]. Si no, revise las '
    "horas de `demand.curves`.",
)
CHECK_CURVES = Text(
    "Check the times and the `mean` column of `demand.curves`, and which curve each customer has.",
    "Revise las horas y la columna `mean` de `demand.curves`, y qué curva tiene cada cliente.",
)
CHECK_POWER_FACTOR = Text(
    "Check `demand.power_factor`, and the customers' own `power_factor`.",
    "Revise `demand.power_factor` y el `power_factor` de los clientes.",
)
CHECK_HEAD_KVAR = Text(
    "Under [measurements.head], check the unit and the sign of `q_kvar`, and that it is not swapped with `p_kw`.",
    "Bajo [measurements.head], revise la unidad y el signo de `q_kvar`, y que no esté intercambiada con `p_kw`.",
)
CHECK_HEAD_VOLTAGE = Text(
    "Check the head's voltage column, and the source's `kv`.",
    "Revise la columna de tensión de la cabecera y el `kv` de la fuente.",
)
CHECK_HEAD_DAY = Text(
    "Look for a plant that is missing or has a wrong unit, a head that lacks the sign of its reverse flow, or curves "
    "that are not this feeder's.",
    "Busque una central que falte o tenga otra unidad, una cabecera sin el signo de su flujo inverso, o curvas que no "
    "sean de este alimentador.",
)
TOO_LITTLE_INPUT = Text(
    "More is billed than enters. Check the head's unit, sign and multiplier, that it is this feeder's, and look for "
    "generation that is missing and bills that are there twice.",
    "Se factura más de lo que ingresa. Revise la unidad, el signo y el multiplicador de la cabecera, que sea de este "
    "alimentador, y busque generación que falte y facturas duplicadas.",
)
TOO_MUCH_INPUT = Text(
    "The difference shows as losses. Before you accept it, check the head's unit and multiplier, that it is this "
    "feeder's, and look for customers or bills that are missing.",
    "La diferencia aparece como pérdidas. Antes de aceptarla, revise la unidad y el multiplicador de la cabecera, que "
    "sea de este alimentador, y busque clientes o facturas que falten.",
)
CHECK_HEAD_AND_LOADS = Text(
    "The loads are scaled to the head. Check the head's unit and multiplier, that it is of all three phases and of "
    "this feeder, and the unit of the loads.",
    "Las cargas se ajustan a la cabecera. Revise la unidad y el multiplicador de la cabecera, que sea de las tres "
    "fases y de este alimentador, y la unidad de las cargas.",
)
CHECK_LOAD_AND_RATINGS = Text(
    "Check the units of the bills or the head, and of `kva`.",
    "Revise las unidades de la facturación o la cabecera, y de `kva`.",
)
CHECK_LOAD_AND_KV = Text(
    "Check the units of the bills or the head, and the source's `kv`.",
    "Revise las unidades de la facturación o la cabecera, y el `kv` de la fuente.",
)
CHECK_EVERYTHING = Text(
    "Check in the inventory that the km, the conductors, the voltage and the load are this feeder's.",
    "Revise en el inventario que los km, los conductores, la tensión y la carga sean los de este alimentador.",
)
CHECK_METER_W = Text("Check `losses.meter_w`: it is in watts.", "Revise `losses.meter_w`: va en watts.")
