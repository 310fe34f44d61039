"""Single-wire earth return: a transformer's primary current leaves by an electrode, whose resistance is in series."""

import numpy as np
import pandas as pd

from gridloss.findings import Findings, Kind
from gridloss.network.schema import Net
from gridloss.network.tree import BRANCH_TABLES, Tree, find_tree

_LENGTH_M = 1.0

NOT_ONE_PHASE = Kind(
    "earth_ohm_unused",
    "warning",
    "earth_ohm is for a primary between one phase and the earth. This one is on {phases}, so it was not used. "
    "Correct `phases`, or empty earth_ohm.",
    "earth_ohm es para un primario entre una fase y tierra. Este está en {phases}, así que no se usó. "
    "Corrija `phases`, o vacíe earth_ohm.",
)


def add_electrodes(net: Net, tree: Tree, findings: Findings) -> Tree:
    """Put a line of `earth_ohm` before each transformer that has one, and return the tree that has them.

    The electrode belongs to the MV circuit, so as a line it counts there, and at every depth.
    """
    trafo, bus, line = net["trafo"], net["bus"], net["line"]
    ohm = trafo.pop("earth_ohm")
    stated = trafo[(ohm > 0) & trafo["in_service"] & ~trafo["private"]]
    is_single = stated["phases"].isin(["A", "B", "C"])
    findings.add_each(NOT_ONE_PHASE, "transformers", stated["name"][~is_single], phases=stated["phases"][~is_single])
    units = stated[is_single]
    if units.empty:
        return tree
    names = (units["name"] + "~earth").to_numpy()
    inner = bus.loc[units["hv_bus"]].assign(name=names, phases=units["phases"].to_numpy())
    inner.index = len(bus) + np.arange(len(units))
    ohm_km = ohm[units.index] * 1000 / _LENGTH_M
    electrodes = units[["feeder", "phases", "in_service"]].assign(
        name=names,
        from_bus=units["hv_bus"],
        to_bus=inner.index,
        level="mv",
        length_m=_LENGTH_M,
        phases_assumed=False,
        r_ohm_km=ohm_km,
        r0_ohm_km=ohm_km,
        **dict.fromkeys(("x_ohm_km", "x0_ohm_km"), 1e-6),  # a 0 would stand for no value
    )
    net["bus"] = pd.concat([bus, inner])
    net["line"] = pd.concat([line, electrodes], ignore_index=True)
    trafo.loc[units.index, "hv_bus"] = inner.index
    # Loops that were closed again stay out of it, so that each LV bus keeps the transformer that it was traced to.
    in_tree = {table: np.zeros(len(net[table]), bool) for table in BRANCH_TABLES}
    for table, is_used in in_tree.items():
        is_used[tree.fed_through(table)[1]] = True
    in_tree["line"][len(line) :] = True
    radial = {table: net[table].assign(in_service=is_used, closed=is_used) for table, is_used in in_tree.items()}
    return find_tree({**net, **radial})
