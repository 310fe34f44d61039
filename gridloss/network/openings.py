"""Why a branch is opened to leave a network radial, and what the user is told."""

from enum import IntEnum

from gridloss.findings import Kind


class Reason(IntEnum):
    """Why a branch is opened."""

    CLOSED = 0
    LOOP = 1  # a ring within one feeder, or within one transformer's LV
    PARALLEL = 2  # another branch joins the same two nodes
    SELF_LOOP = 3  # both of its ends are one node
    FEEDER_TIE = 4  # it joins two sources
    TRANSFORMER_TIE = 5  # it joins the secondaries of two transformers
    BYPASS = 6  # it shorts a regulator or a transformer
    BACKFEED = 7  # a transformer that only its secondary would energise


# The loops that `network.loops = "keep"` solves closed.
KEPT = (Reason.LOOP, Reason.FEEDER_TIE, Reason.TRANSFORMER_TIE)

_MOVE_EN = (
    ' If the real open point is elsewhere, put an open switch there. If it runs closed, set network.loops = "keep".'
)
_MOVE_ES = (
    " Si el punto de apertura real es otro, ponga allí un interruptor abierto. Si opera cerrado, indique "
    'network.loops = "keep".'
)

FINDINGS = {
    Reason.LOOP: Kind(
        "loop_opened",
        "repaired",
        "It closed a loop, and was opened because little current would cross it." + _MOVE_EN,
        "Cerraba un anillo, y se abrió porque por aquí pasaría poca corriente." + _MOVE_ES,
    ),
    Reason.PARALLEL: Kind(
        "parallel_opened",
        "repaired",
        "It closed a loop with another element between the same two nodes, and was opened. If it is a copy, delete it. "
        "If both are real lines, set in_parallel on one; give other equipment as one equivalent element.",
        "Cerraba un anillo con otro elemento entre los mismos dos nodos, y se abrió. Si es una copia, elimínelo. "
        "Si ambas son líneas reales, marque in_parallel en una; indique otros equipos como un solo elemento "
        "equivalente.",
    ),
    Reason.SELF_LOOP: Kind(
        "self_loop_opened",
        "repaired",
        "Both of its ends are on one node, so it carries nothing. Correct its ends, or delete it.",
        "Sus dos extremos están en un mismo nodo, así que no conduce. Corrija sus extremos o elimínelo.",
    ),
    Reason.FEEDER_TIE: Kind(
        "feeder_tie_opened",
        "repaired",
        "It closed a loop between two feeders, and was opened." + _MOVE_EN,
        "Cerraba un anillo entre dos alimentadores, y se abrió." + _MOVE_ES,
    ),
    Reason.TRANSFORMER_TIE: Kind(
        "transformer_tie_opened",
        "repaired",
        "It closed a loop between the secondaries of two transformers, and was opened." + _MOVE_EN,
        "Cerraba un anillo entre los secundarios de dos transformadores, y se abrió." + _MOVE_ES,
    ),
    Reason.BYPASS: Kind(
        "regulator_bypass",
        "repaired",
        "It bypasses a regulator or a step-down, and was opened so that the device works. "
        "If the bypass is real, remove the device.",
        "Puentea un regulador o un transformador reductor, y se abrió para que el equipo opere. "
        "Si el puente es real, elimine el equipo.",
    ),
    Reason.BACKFEED: Kind(
        "transformer_backfed",
        "warning",
        "This transformer would be fed from its secondary, so it was left out. Check the MV lines that should reach "
        "it.",
        "Este transformador se alimentaría por su secundario, así que se omitió. Revise las líneas de MT que le "
        "llegan.",
    ),
}
