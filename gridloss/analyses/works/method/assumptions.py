"""What a feeder's data leave to be assumed, for each kind of work whose saving rests on it."""

import numpy as np

from gridloss.analyses.works.method.work import Work
from gridloss.demand.curves import Curves
from gridloss.demand.feeder import Feeder
from gridloss.demand.snapshot import draws_saved_power


def assumptions_of(work: Work, feeders: list[Feeder], curves: Curves) -> list[str]:
    """The keys of `results.ASSUMPTIONS`. `feeders` are the work's own, with their measurements."""
    assumed = list(work.assumes)
    if work.kind == "capacitors" and any(map(_reactive_is_assumed, feeders)):
        assumed.append("reactive_power")
    if work.kind == "phases" and any(map(_phases_are_assumed, feeders)):
        assumed.append("phases")
    for feeder in feeders:
        if not np.isfinite(feeder.head.p_kw).any():
            assumed += _shape_of_loads(feeder, curves)
    return list(dict.fromkeys(assumed))


def _reactive_is_assumed(feeder: Feeder) -> bool:
    """Unless it is measured at the head in most hours, or stated for every load."""
    load = feeder.net["load"]
    is_stated = load["q_mvar"][load["in_service"]].notna().all()
    return bool(np.isfinite(feeder.head.q_kvar).mean() < 0.5 and not is_stated)


def _phases_are_assumed(feeder: Feeder) -> bool:
    """Whether the letter of something that is not three-phase was chosen, where other letters were at hand."""
    net = feeder.net
    on_mv = net["bus"].index[net["bus"]["level"] == "mv"]
    for table, column in (("line", "from_bus"), ("trafo", "hv_bus"), ("load", "bus")):
        frame = net[table]
        if "phases_assumed" in frame:
            is_narrower = frame["phases"] != frame[column].map(net["bus"]["phases"])
            if (frame["phases_assumed"].eq(True) & is_narrower & frame["in_service"] & frame[column].isin(on_mv)).any():
                return True
    return False


def _shape_of_loads(feeder: Feeder, curves: Curves) -> list[str]:
    demand = feeder.demand
    if draws_saved_power(feeder) and not np.ptp(demand.total_kw(~demand.generates)):
        return ["steady_load"]
    is_generic = np.append(curves.about["generic"].to_numpy(bool), False)[feeder.curve]
    is_generic &= ((feeder.net["load"]["class"] != "lighting") & feeder.net["load"]["p_mw"].isna()).to_numpy()
    generic_kwh = demand.total_kw(~demand.generates & np.isin(demand.row, np.flatnonzero(is_generic))).sum()
    return ["generic_curves"] * bool(generic_kwh > 0.1 * demand.total_kw(~demand.generates).sum())
