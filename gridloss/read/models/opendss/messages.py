"""What the OpenDSS reader has to tell. An id is a line of a script, or an element as OpenDSS names it."""

from gridloss.findings import Kind
from gridloss.text import Text

NOT_INSTALLED = Kind(
    "opendss_not_installed",
    "error",
    'Reading an OpenDSS model needs its engine. Install it with: pip install "opendssdirect.py>=0.9.4"',
    'Para leer un modelo de OpenDSS se necesita su motor. Instálelo con: pip install "opendssdirect.py>=0.9.4"',
)
FILE_MISSING = Kind(
    "opendss_file_missing",
    "error",
    "It names the file {name}, which is not there. Copy the model's whole folder, or correct the name.",
    "Nombra el archivo {name}, que no está. Copie toda la carpeta del modelo o corrija el nombre.",
)
PLACES_MISSING = Kind(
    "opendss_coordinates_missing",
    "note",
    "It names the coordinates {name}, which are not there. The losses do not need them. Add the file to get a map.",
    "Nombra las coordenadas {name}, que no están. Las pérdidas no las necesitan. Agregue el archivo para tener mapa.",
)
FILE_MOVED = Kind(
    "opendss_file_moved",
    "repaired",
    "{name} is not on this computer, so {found} is read in its place. Write relative paths in the model.",
    "{name} no está en este equipo, así que se lee {found} en su lugar. Use rutas relativas en el modelo.",
)
ENDLESS = Kind(
    "opendss_redirect_endless",
    "error",
    "Its files redirect to one another without end, or add up to over {most:,} MB. Remove the repeated Redirect.",
    "Sus archivos se redirigen entre sí sin fin, o suman más de {most:,} MB. Quite el Redirect repetido.",
)
NOT_A_COMMAND = Kind(
    "opendss_command_unknown",
    "error",
    "{word!r} is no command or element of OpenDSS. Correct the line, or begin it with ! if it is a comment.",
    "{word!r} no es un comando ni un elemento de OpenDSS. Corrija la línea, o comiéncela con ! si es un comentario.",
)
NOT_RUN = Kind(
    "opendss_commands_skipped",
    "note",
    "Only the commands that describe the circuit are run. These are not: {commands}.",
    "Solo se ejecutan los comandos que describen el circuito. Estos no: {commands}.",
)
NO_CIRCUIT = Kind(
    "opendss_no_circuit",
    "error",
    "It has no New Circuit, so it is only a part of a model. Give the master file, which redirects to the others.",
    "No tiene New Circuit, así que es solo parte de un modelo. Indique el archivo maestro, que redirige a los demás.",
)
REJECTED = Kind(
    "opendss_rejected",
    "error",
    "OpenDSS rejects this: {reason}. Correct the model until OpenDSS compiles it.",
    "OpenDSS lo rechaza: {reason}. Corrija el modelo hasta que OpenDSS lo compile.",
)
REDEFINED = Kind(
    "opendss_redefined",
    "warning",
    "{count:,} elements are defined twice, and count once, with the later values, as in OpenDSS ({ids}). If they are "
    "different elements, give each its own name.",
    "{count:,} elementos se definen dos veces, y cuentan una sola, con los últimos valores, igual que en OpenDSS "
    "({ids}). Si son elementos distintos, dé a cada uno su propio nombre.",
)
LIBRARY = Kind(
    "opendss_user_model",
    "error",
    "Its {reason} would load a program, which is never done. Remove it, and use one of OpenDSS's own models.",
    "Su {reason} cargaría un programa, lo que nunca se hace. Quítelo y use uno de los modelos propios de OpenDSS.",
)
STOPPED = Kind(
    "opendss_stopped",
    "error",
    "OpenDSS stopped while it read the model ({reason}). Check that OpenDSS itself compiles it.",
    "OpenDSS se detuvo al leer el modelo ({reason}). Revise que el propio OpenDSS lo compile.",
)
TOO_SLOW = Text("it took over {seconds:.0f} s", "tardó más de {seconds:.0f} s")
UNSOLVED = Kind(
    "opendss_unsolved",
    "warning",
    "OpenDSS cannot settle the model's own snapshot ({reason}), so taps and capacitors start where it stopped. Check "
    "the model in OpenDSS.",
    "OpenDSS no logra resolver la instantánea del modelo ({reason}), así que las tomas y los condensadores parten de "
    "donde se detuvo. Revise el modelo en OpenDSS.",
)
NO_CONVERGENCE = Text("its flow does not converge", "su flujo no converge")
UNSUPPORTED = Kind(
    "opendss_unsupported",
    "error",
    "gridloss has no model for {what}. Change the element, or give it enabled=no.",
    "gridloss no tiene modelo para {what}. Cambie el elemento o asígnele enabled=no.",
)
SIMPLIFIED = Kind(
    "opendss_simplified",
    "warning",
    "{count:,} elements are not modelled as in OpenDSS ({ids}): {how}. Compare with OpenDSS if they matter.",
    "{count:,} elementos no se modelan como en OpenDSS ({ids}): {how}. Compare con OpenDSS si son importantes.",
)
DISABLED = Kind(
    "opendss_disabled",
    "note",
    "{count:,} elements are disabled or open in the model, and carry nothing ({ids}).",
    "{count:,} elementos están deshabilitados o abiertos en el modelo, y no conducen ({ids}).",
)
DEAD_PHASES = Kind(
    "opendss_phase_dead",
    "warning",
    "{count:,} elements are on a phase that does not reach their bus, and have no power on it, as in OpenDSS ({ids}). "
    "Correct their nodes, or those of the lines above.",
    "{count:,} elementos están en una fase que no llega a su barra, y no tienen potencia en ella, igual que en OpenDSS "
    "({ids}). Corrija sus nodos o los de las líneas de aguas arriba.",
)
NO_UNITS = Kind(
    "opendss_length_without_unit",
    "note",
    "{count:,} lines have a length with no unit, which is shown as km ({ids}). Their impedance and loss do not depend "
    "on it. Give them `units`.",
    "{count:,} líneas tienen un largo sin unidad, que se muestra como km ({ids}). Su impedancia y su pérdida no "
    "dependen de ello. Asígneles `units`.",
)
AVERAGED = Kind(
    "opendss_shapes_averaged",
    "note",
    "{count:,} shapes have steps shorter than an hour, and are averaged by hour ({ids}). Their energy is exact, but "
    "the losses of their short peaks are not counted.",
    "{count:,} curvas tienen pasos de menos de una hora, y se promedian por hora ({ids}). Su energía es exacta, pero "
    "no se cuentan las pérdidas de sus puntas breves.",
)
EARTHINGS = Kind(
    "opendss_neutral_earthing",
    "note",
    "{count:,} elements earth a neutral ({ids}). That impedance and its loss are left out, and a neutral wire "
    "carries back all the current unless both its ends are earthed through less than 1 Ω.",
    "{count:,} elementos ponen a tierra un neutro ({ids}). Se omiten esa impedancia y su pérdida, y un neutro conduce "
    "toda la corriente de retorno salvo que sus dos extremos estén a tierra con menos de 1 Ω.",
)
PMGD = Kind(
    "opendss_pmgd_assumed",
    "note",
    "{count:,} generators of over {kw:g} kW count as PMGD ({ids}). To change that, set `pmgd` with network.edits.",
    "{count:,} generadores de más de {kw:g} kW cuentan como PMGD ({ids}). Para cambiarlo, fije `pmgd` con "
    "network.edits.",
)
