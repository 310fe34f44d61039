"""What the zones have to say about their customers and lines."""

from gridloss.findings import Kind
from gridloss.text import Text

NO_CUSTOMERS = Kind(
    "zones_no_customers",
    "error",
    "[zones] needs LV customers with a place. Give a `customers` layer of points, or a table with x and y columns.",
    "[zones] necesita clientes de BT con ubicación. Indique una capa `customers` de puntos, o una tabla con columnas "
    "x e y.",
)
NO_LINES = Kind(
    "zones_no_lines",
    "error",
    "[zones] needs LV lines with geometry, and a line with no `level` is taken as MV. If these lines are LV, add "
    'values = {{ level = "lv" }} under [network.lines]. With no LV lines, there are no zones to study.',
    "[zones] necesita líneas de BT con geometría, y una línea sin `level` se toma como de MT. Si estas líneas son de "
    'BT, agregue values = {{ level = "lv" }} en [network.lines]. Sin líneas de BT, no hay zonas que estudiar.',
)
NO_PLACE = Kind(
    "zones_customer_no_place",
    "warning",
    "LV customers or lights with no place: {count:,}, with {kwh:,.0f} kWh ({ids}). They are in no cell, so line losses "
    "may be too low; their drops and meters count under the zone `unplaced`. Give them coordinates.",
    "Clientes de BT o luminarias sin ubicación: {count:,}, con {kwh:,.0f} kWh ({ids}). No están en ninguna cuadrícula, "
    "así que las pérdidas en líneas pueden quedar bajas; sus acometidas y medidores se cuentan en la zona `unplaced`. "
    "Asígneles coordenadas.",
)
NO_CONSUMPTION = Kind(
    "zones_customer_no_consumption",
    "note",
    "LV customers or lights with no consumption: {count:,} ({ids}). They add no demand, but a customer still counts "
    "for the rural rule, drops and meters. Remove those that are disconnected.",
    "Clientes de BT o luminarias sin consumo: {count:,} ({ids}). No suman demanda, pero un cliente sí cuenta para la "
    "regla rural, las acometidas y los medidores. Elimine los que estén dados de baja.",
)
NEGATIVE_YEAR = Kind(
    "zones_negative_energy",
    "warning",
    "LV customers with negative energy over the year: {count:,}, with {kwh:,.0f} kWh ({ids}). It stands as billed, and "
    "lowers the demand of their cells. Correct the bills if they are refunds and not exports.",
    "Clientes de BT con energía anual negativa: {count:,}, con {kwh:,.0f} kWh ({ids}). Se mantiene como fue facturada, "
    "y reduce la demanda de sus cuadrículas. Corrija las facturas si son devoluciones y no inyecciones.",
)
NEGATIVE_MONTH = Kind(
    "zones_negative_bill",
    "note",
    "Negative bills in `{column}`: {count:,}, with {kwh:,.0f} kWh. Each is netted against its customer's other months. "
    "Correct them if they belong to another year.",
    "Facturas negativas en `{column}`: {count:,}, con {kwh:,.0f} kWh. Cada una se resta de los demás meses de su "
    "cliente. Corríjalas si corresponden a otro año.",
)
PART_OF_YEAR = Kind(
    "zones_part_of_year",
    "warning",
    "The monthly bills cover {days} days, so the zones multiply them by {factor:.3f} to make a year. Give all twelve "
    "months, or a yearly `kwh`.",
    "Las facturas mensuales cubren {days} días, así que las zonas las multiplican por {factor:.3f} para completar el "
    "año. Indique los doce meses, o un `kwh` anual.",
)
LINE_NO_PLACE = Kind(
    "zones_line_no_place",
    "warning",
    "LV lines with no geometry: {count:,}, with {km:,.3f} km ({ids}). They are in no cell, and have a loss only where "
    "their circuit is solved. Draw them.",
    "Líneas de BT sin geometría: {count:,}, con {km:,.3f} km ({ids}). No están en ninguna cuadrícula, y solo tienen "
    "pérdidas si se resuelve su circuito. Dibújelas.",
)
FEEDER_UNKNOWN = Kind(
    "zones_feeder_unknown",
    "warning",
    "`network.feeders` picks feeders by name, but {count:,} elements name none, and the zones keep them all. Fill in "
    "their `feeder` column.",
    "`network.feeders` elige alimentadores por nombre, pero {count:,} elementos no indican ninguno, y las zonas los "
    "conservan todos. Complete su columna `feeder`.",
)
NO_LINES_IN_CELL = Kind(
    "zones_cell_no_lines",
    "warning",
    "Cells with customers and no LV line: {cells:,}, with {count:,} customers and {share:.1f} % of the demand. They "
    "have no line loss of their own. Look for lines missing from the layer, or use larger cells.",
    "Cuadrículas con clientes y sin líneas de BT: {cells:,}, con {count:,} clientes y el {share:.1f} % de la demanda. "
    "No tienen pérdidas propias en líneas. Busque líneas que falten en la capa, o use cuadrículas mayores.",
)
LINES_IN_NEXT_CELL = Kind(
    NO_LINES_IN_CELL.code,
    "note",
    "Cells with customers and no LV line: {cells:,}, with {count:,} customers and {share:.1f} % of the demand. Each "
    "has lines in the next cell. `circuit` counts their current there, but `cell` and `span` do not.",
    "Cuadrículas con clientes y sin líneas de BT: {cells:,}, con {count:,} clientes y el {share:.1f} % de la demanda. "
    "Todas tienen líneas en una cuadrícula vecina. `circuit` cuenta allí su corriente, pero `cell` y `span` no.",
)
APART = Kind(
    "zones_layers_apart",
    "error",
    "No customer has an LV line in its cell or the next, so the two layers lie in different places. Check the `crs` of "
    "each, and that x and y are not swapped.",
    "Ningún cliente tiene líneas de BT en su cuadrícula ni en las vecinas: las dos capas están en lugares distintos. "
    "Revise el `crs` de cada una, y que x e y no estén intercambiadas.",
)
LENGTHS_DIFFER = Kind(
    "zones_lengths_differ",
    "warning",
    "The LV lines' `length_m` adds up to {stated:,.3f} km, but they are drawn {drawn:,.3f} km long. Densities and "
    "losses are wrong if the unit of `length_m` or the layer's `crs` is: check both.",
    "El `length_m` de las líneas de BT suma {stated:,.3f} km, pero su dibujo mide {drawn:,.3f} km. Las densidades y "
    "las pérdidas son erróneas si lo es la unidad de `length_m` o el `crs` de la capa: revise ambos.",
)
NO_DROP_CLASS = Kind(
    "zones_no_drop_class",
    "warning",
    "No customer is of the classes in `zones.drop_classes` ({wanted}), so service drops lose nothing. The layer's "
    "classes are: {found}. Name those that have a drop.",
    "Ningún cliente es de las clases de `zones.drop_classes` ({wanted}), así que las acometidas no tienen pérdidas. "
    "Las clases de la capa son: {found}. Indique las que tienen acometida.",
)
DROP_CLASS_UNKNOWN = Kind(
    "zones_drop_class_unknown",
    "warning",
    "`zones.drop_classes` names {wanted}, which no LV customer has. The layer's classes are: {found}. Correct the "
    "name.",
    "`zones.drop_classes` nombra {wanted}, que ningún cliente de BT tiene. Las clases de la capa son: {found}. Corrija "
    "el nombre.",
)
WITHOUT_DROP = Kind(
    "zones_class_without_drop",
    "note",
    "LV customers with no loss in a service drop{methods}: {count:,}, of the classes {found}. Add to "
    "`zones.drop_classes` those that have a drop.",
    "Clientes de BT sin pérdidas en acometida{methods}: {count:,}, de las clases {found}. Agregue a "
    "`zones.drop_classes` las que tengan acometida.",
)
IN_PUBLISHED_METHODS = Text(
    " by `cell` and `span` (`circuit` counts them)", " según `cell` y `span` (`circuit` sí las cuenta)"
)
METERS_DIFFER = Kind(
    "zones_meters_differ",
    "warning",
    "`zones.meter_w` is not that of the power flows, so the study has two figures for the meters' loss. Give "
    "`meter_w` only in [losses]: the zones and the balance then take it too.",
    "`zones.meter_w` no es el de los flujos de potencia, así que el estudio tiene dos cifras de pérdidas en medidores. "
    "Indique `meter_w` solo en [losses]: las zonas y el balance también lo toman de allí.",
)
MONTHS_MISSING = Kind(
    "zones_bills_missing",
    "warning",
    "LV customers or lights with no bill in a month that others have: {count:,} ({ids}). That month counts as zero. "
    "Fill it in if they did draw, or give their yearly `kwh`.",
    "Clientes de BT o luminarias sin factura en un mes que otros sí tienen: {count:,} ({ids}). Ese mes cuenta como "
    "cero. Complételo si hubo consumo, o indique su `kwh` anual.",
)
MV_LEFT_OUT = Kind(
    "zones_mv_left_out",
    "note",
    "The zones leave out what is MV: {km:,.3f} km of line, and customers ({count:,}). A line with no `level` is taken "
    "as MV: fill it in if it is LV.",
    "Las zonas excluyen lo que es de MT: {km:,.3f} km de línea, y clientes ({count:,}). Una línea sin `level` se toma "
    "como de MT: complételo si es de BT.",
)
