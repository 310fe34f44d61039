"""When a plant that holds its voltage in a model gives the reactive power of its series instead.

Such a plant is an `sgen`, and a `gen` of the same name that gives only vars.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from gridloss.demand.feeder import Feeder
from gridloss.demand.terms import Series
from gridloss.findings import Findings, Kind
from gridloss.text import Text

NOT_HELD = Kind(
    "generator_voltage_not_held",
    "warning",
    "It holds its voltage in the model, but not {where}: it gives no reactive power unless the study states some. If "
    "it really does, add `q_kvar` to its series in measurements.generation.",
    "Fija su tensión en el modelo, pero no {where}: no entrega reactivos, salvo que el estudio los indique. Si en "
    "realidad los entrega, agregue `q_kvar` a su serie en measurements.generation.",
)
AGAINST_HEAD = Kind(
    "generator_voltage_against_head",
    "warning",
    "It holds its voltage, so the head's reactive power hardly depends on the loads'. To meet the measured one, theirs "
    "may be set far off, and the losses with it. Make it an `sgen`, or leave reactive power out of measurements.head.",
    "Fija su tensión, así que la potencia reactiva en cabecera apenas depende de la de las cargas. Para igualar la "
    "medida, la de ellas puede quedar muy errada, y con ella las pérdidas. Conviértalo en `sgen`, o quite la potencia "
    "reactiva de measurements.head.",
)
_WITH_MEASUREMENTS = Text(
    "where its output or the head's reactive power is measured",
    "cuando se mide su inyección o la potencia reactiva en cabecera",
)
_IN_PLANT_STUDIES = Text("in the FR or the connection study", "en el FR ni en el estudio de conexión")


def following_measurements(feeder: Feeder, series: Series, findings: Findings) -> Feeder:
    """A plant that held its voltage would overrule its own readings, and undo each move towards the head's Q."""
    measured = series.get("sgen", {})
    has_head_vars = np.isfinite(feeder.head.q_kvar).any()
    plants = feeder.net["sgen"]["name"] if has_head_vars else list(measured)
    feeder, released = _released(feeder, plants)
    with_vars = {name for name in released if name in measured and np.isfinite(measured[name][1]).any()}
    findings.add_each(NOT_HELD, "generators", sorted(released - with_vars), where=_WITH_MEASUREMENTS)
    if has_head_vars and "gen" in feeder.net:
        # One of a user's own pandapower net has no series to follow.
        findings.add_each(AGAINST_HEAD, "generators", feeder.net["gen"]["name"][feeder.net["gen"]["in_service"]])
    return feeder


def with_no_voltage_held(feeder: Feeder, findings: Findings) -> Feeder:
    """For the studies that take plants out of the flow, where a plant's vars must leave with it."""
    feeder, released = _released(feeder, feeder.net["sgen"]["name"])
    findings.add_each(NOT_HELD, "generators", sorted(released), where=_IN_PLANT_STUDIES)
    return feeder


def _released(feeder: Feeder, plants: Collection[str]) -> tuple[Feeder, set[str]]:
    """The feeder without those plants' control of the voltage, and the names of those that had one."""
    if "gen" not in feeder.net:
        return feeder, set()
    gen = feeder.net["gen"]
    is_control = gen["in_service"] & (gen["p_mw"] == 0) & gen["name"].isin(plants)
    return replace(feeder, net={**feeder.net, "gen": gen[~is_control]}), set(gen["name"][is_control])
