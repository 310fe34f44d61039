"""What joining by geometry has to tell."""

from gridloss.findings import Kind

NOT_DRAWN = Kind(
    "element_unplaced",
    "warning",
    "It has neither node ids nor a geometry that can be joined, so it is connected to nothing. Draw it, or give its "
    "nodes.",
    "No tiene ids de nodo ni una geometría que se pueda unir, así que no está conectado. Dibújelo o indique sus nodos.",
)
NO_LENGTH = Kind(
    "line_zero_length",
    "note",
    "This line has no length, so it joins its two nodes with no loss. If it is a real span, give its length_m.",
    "Esta línea no tiene longitud, así que une sus dos nodos sin pérdidas. Si es un tramo real, indique su length_m.",
)
ZERO_LENGTH = Kind(
    "line_zero_length",
    "repaired",
    "This line starts and ends at one point, so it joins nothing and was left out. If it is a real span, draw it.",
    "Esta línea empieza y termina en un mismo punto, así que no une nada y se omitió. Si es un tramo real, dibújelo.",
)
DOUBLED = Kind(
    "line_doubled",
    "repaired",
    "It is drawn over line {other}, and only that one counts where they overlap. "
    "If they are two circuits, give them different feeders or node ids, or set in_parallel on one.",
    "Está dibujada sobre la línea {other}, y solo esa cuenta donde se superponen. "
    "Si son dos circuitos, asígneles alimentadores distintos o ids de nodo, o marque in_parallel en una.",
)
DOUBLED_DIFFERENT = Kind(
    "line_doubled_conductor",
    "warning",
    "It has conductor {own} and is drawn over line {other}, which has {kept}. Only {other} counts where they overlap: "
    "delete the wrong one.",
    "Tiene conductor {own} y está dibujada sobre la línea {other}, que tiene {kept}. Solo {other} cuenta donde se "
    "superponen: elimine la incorrecta.",
)
PHASES_MERGED = Kind(
    "line_phases_merged",
    "repaired",
    "It is drawn over line {other} with other phases, so {other} (conductor {kept}) carries the phases of both there. "
    "If they are two circuits, give them different feeders, or node ids.",
    "Está dibujada sobre la línea {other} con otras fases, así que allí {other} (conductor {kept}) lleva las fases de "
    "ambas. Si son dos circuitos, asígneles alimentadores distintos o ids de nodo.",
)
FEEDERS_KEPT_APART = Kind(
    "feeder_name_cuts_line",
    "warning",
    "This line has no supply. It touches line {other}, which has, but the two name different feeders and were not "
    "joined. If they are one circuit, correct the `feeder` of one of them.",
    "Esta línea no tiene suministro. Toca la línea {other}, que sí lo tiene, pero indican alimentadores distintos y no "
    "se unieron. Si son un solo circuito, corrija el `feeder` de una de ellas.",
)
IDS_SET_ASIDE = Kind(
    "node_ids_set_aside",
    "repaired",
    "{count:,} elements have node ids that no line has, so they were joined by their place instead ({ids}). "
    "To join them by id, give the lines from_node and to_node.",
    "{count:,} elementos tienen ids de nodo que ninguna línea tiene, así que se unieron por su ubicación ({ids}). "
    "Para unirlos por id, dé from_node y to_node a las líneas.",
)
FEEDER_NOT_DRAWN = Kind(
    "feeder_not_on_lines",
    "warning",
    "{count:,} elements name a feeder that no line has ({theirs}), so each joins the nearest line of any feeder. "
    "The lines have: {ours}. If they are the same feeders, match the names with `codes`.",
    "{count:,} elementos nombran un alimentador que ninguna línea tiene ({theirs}), así que cada uno se une a la línea "
    "más cercana de cualquiera. Las líneas tienen: {ours}. Si son los mismos, iguale los nombres con `codes`.",
)
JOINED_FROM_AFAR = Kind(
    "point_attached",
    "repaired",
    "It stands {metres:,.1f} m from the nearest line of its level and feeder, and was joined to it. "
    "If that is the wrong line, move it or lower network.attach_m.",
    "Está a {metres:,.1f} m de la línea más cercana de su nivel y alimentador, y se unió a ella. "
    "Si no es esa línea, muévalo o reduzca network.attach_m.",
)
MANY_FROM_AFAR = Kind(
    "points_attached",
    "note",
    "{count:,} elements stand off the lines, by up to {metres:,.0f} m, and were joined to the nearest with no "
    "conductor between (the farthest: {ids}). To count the loss in those stretches, draw them.",
    "{count:,} elementos están fuera de las líneas, hasta a {metres:,.0f} m, y se unieron a la más cercana sin "
    "conductor de por medio (los más lejanos: {ids}). Para contar la pérdida en esos tramos, dibújelos.",
)
SOURCE_TOO_FAR = Kind(
    "source_too_far",
    "warning",
    "No line of this feeder and voltage level is within network.attach_m; the nearest of the feeder is "
    "{metres:,.0f} m away. Raise network.attach_m, or check the source's place and the lines' level.",
    "No hay línea de este alimentador y nivel de tensión dentro de network.attach_m; la más cercana del alimentador "
    "está a {metres:,.0f} m. Aumente network.attach_m, o revise la ubicación de la cabecera y el nivel de las líneas.",
)
NO_LV_OF_ITS_OWN = Kind(
    "transformer_without_lv",
    "note",
    "The nearest LV line, {metres:,.0f} m away, has a closer transformer, so this one was not joined to it. "
    "If it does feed that line, draw the span between them.",
    "La línea de BT más cercana, a {metres:,.0f} m, tiene un transformador más próximo, así que este no se unió a "
    "ella. Si sí alimenta esa línea, dibuje el tramo entre ambos.",
)
FAR_FROM_OWN_LINES = Kind(
    "far_from_own_transformer",
    "warning",
    "{count:,} elements have no place, or none within network.attach_m of the LV lines of the transformer that they "
    "name, so they sit on its secondary and cause no LV line loss ({ids}). Check their place and their `transformer`.",
    "{count:,} elementos no tienen ubicación, o no a menos de network.attach_m de las líneas de BT del transformador "
    "que indican, así que quedan en su secundario y no causan pérdidas de BT ({ids}). Revise su ubicación y "
    "`transformer`.",
)
ON_NEAREST_TRANSFORMER = Kind(
    "nearest_transformer_taken",
    "note",
    "{count:,} elements name no transformer and have no LV line near, so they sit on the secondary of the nearest, up "
    "to {metres:,.0f} m away ({ids}). Give their `transformer` if it is known.",
    "{count:,} elementos no indican transformador ni tienen una línea de BT cerca, así que quedan en el secundario del "
    "más cercano, hasta a {metres:,.0f} m ({ids}). Indique su `transformer` si se conoce.",
)
ON_DISTANT_TRANSFORMER = Kind(
    "distant_transformer_taken",
    "warning",
    "{count:,} elements have no LV line or transformer within network.attach_m, and were put on the secondary of the "
    "nearest, up to {metres:,.0f} m away (the farthest: {ids}). Check their place, or give their `transformer`.",
    "{count:,} elementos no tienen línea de BT ni transformador dentro de network.attach_m, y se pusieron en el "
    "secundario del más cercano, hasta a {metres:,.0f} m (los más lejanos: {ids}). Revise su ubicación o su "
    "`transformer`.",
)
LEVEL_BY_SIZE = Kind(
    "generator_level_assumed",
    "note",
    "{count:,} generators have no level, node or transformer ({ids}). PMGD and those of {kw} kW or more were joined to "
    "MV, the rest to LV. Give their `level` if that is wrong.",
    "{count:,} generadores no tienen nivel, nodo ni transformador ({ids}). Los PMGD y los de {kw} kW o más se unieron "
    "a MT, y el resto a BT. Indique su `level` si no es así.",
)
DEVICE_OFF_LINES = Kind(
    "device_unattached",
    "warning",
    "No line of its feeder is within network.attach_m, so it has no effect. Move it onto its line.",
    "No hay línea de su alimentador dentro de network.attach_m, así que no tiene efecto. Muévalo sobre su línea.",
)
NOTHING_BEYOND = Kind(
    "device_at_line_end",
    "warning",
    "No line goes on beyond it, so it has no effect on the lines. If one should, draw it up to this point.",
    "Ninguna línea continúa tras él, así que no tiene efecto sobre las líneas. Si debe haberla, dibújela hasta aquí.",
)
AT_A_JUNCTION = Kind(
    "device_at_junction",
    "warning",
    "It stands where {count} lines meet, so which of them it acts on is a guess. Move it a little way along its own.",
    "Está donde se unen {count} líneas, así que se supuso sobre cuál actúa. Muévalo un poco a lo largo de la suya.",
)
TAKEN_FOR_A_TIE = Kind(
    "switch_taken_for_tie",
    "warning",
    "This open switch stands on a pole that two feeders pass, and was taken for the tie between them. "
    "If it opens one of them, give it that `feeder`.",
    "Este interruptor abierto está en un poste por el que pasan dos alimentadores, y se tomó como el enlace entre "
    "ambos. Si abre uno de ellos, asígnele ese `feeder`.",
)
GAP_BRIDGED = Kind(
    "device_bridges_gap",
    "repaired",
    "It stands in a gap of {metres:,.0f} m between two lines, and joins them. If it should not, lower "
    "network.attach_m.",
    "Está en una brecha de {metres:,.0f} m entre dos líneas, y las une. Si no debe, reduzca network.attach_m.",
)
AT_A_CAPACITOR = Kind(
    "switch_at_capacitor",
    "warning",
    "This open switch stands at a capacitor and was taken for the capacitor's own: the line stays closed, and the "
    "capacitor in service. If it opens the line, move it along the line; if the capacitor is off, remove that.",
    "Este interruptor abierto está en un condensador y se tomó como suyo: la línea sigue cerrada y el condensador en "
    "servicio. Si abre la línea, muévalo a lo largo de ella; si el condensador está fuera de servicio, elimínelo.",
)
TAKEN_FOR_A_BYPASS = Kind(
    "switch_taken_for_bypass",
    "warning",
    "This open switch would cut the line one span from regulator {regulator}, and was taken for its bypass: the line "
    "stays closed. If the line really is open here, remove the regulator.",
    "Este interruptor abierto cortaría la línea a un tramo del regulador {regulator}, y se tomó como su puente: la "
    "línea sigue cerrada. Si la línea de verdad está abierta aquí, elimine el regulador.",
)
