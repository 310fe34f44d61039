"""With `loops = "keep"`: closes again the loops that were opened to trace the network, where their two sides agree."""

import numpy as np
import pandas as pd

from gridloss.findings import Findings, Kind
from gridloss.network.connections import THREE_PHASE, centre_tap_of, clock_of
from gridloss.network.graphs import components
from gridloss.network.phases import ABC, LETTERS, masks
from gridloss.network.schema import BUS_COLUMNS, LAYER_OF, Net
from gridloss.network.tree import Tree, bus_positions
from gridloss.text import some_of

# What decides the angles of a transformer's secondary voltages.
_WINDINGS = ["connection", "phases", "clock", "centre_tap", "lv_phases"]

KEPT = Kind(
    "loops_kept",
    "note",
    "{count:,} of them close a loop, and are solved closed ({ids}). If one is really open, put an open switch there.",
    "{count:,} de ellos cierran un anillo, y se resuelven cerrados ({ids}). Si alguno está en realidad abierto, ponga "
    "allí un interruptor abierto.",
)
OUT_OF_STEP = Kind(
    "loop_cannot_close",
    "warning",
    "It closes a loop whose two sides differ in voltage, in phases or in their transformers' connections. That would "
    "be a short circuit, so it was opened. Correct those, or put an open switch at the real open point.",
    "Cierra un anillo cuyos dos lados difieren en tensión, en fases o en la conexión de sus transformadores. Sería un "
    "cortocircuito, así que se abrió. Corrija esos datos, o ponga un interruptor abierto en el punto de apertura real.",
)
FEEDERS_JOINED = Kind(
    "feeders_joined",
    "warning",
    "A closed tie joins it to {others}, so all are solved as one feeder under this name. Their head measurements are "
    "added up; if only this one has any, it is taken for their sum. If the tie is really open, put an open switch "
    "there.",
    "Un enlace cerrado lo une a {others}, así que todos se resuelven como un solo alimentador con este nombre. Sus "
    "mediciones de cabecera se suman; si solo este las tiene, se toman como la suma. Si el enlace está abierto, "
    "ponga allí un interruptor abierto.",
)


def close_loops(net: Net, tree: Tree, findings: Findings) -> None:
    """Close the lines and switches marked `in_loop`. Feeders that they join take the first of their names."""
    bus = net["bus"]
    present, angles = masks(bus["phases"]), _angle_marks(net, tree)
    kv, feeder = bus["vn_kv"].to_numpy(), bus["feeder"].to_numpy()
    ties: list[tuple[str, str]] = []
    for table, state in (("line", "in_service"), ("switch", "closed")):
        frame = net[table]
        if "in_loop" not in frame:
            continue
        rows = np.flatnonzero(frame.pop("in_loop"))
        a, b = (bus_positions(net, table, column)[rows] for column in BUS_COLUMNS[table])
        named = masks(frame["phases"])[rows] if table == "line" else np.zeros(len(rows), int)
        shared = present[a] & present[b] & np.where(named > 0, named, ABC)
        agree = (shared > 0) & np.isclose(kv[a], kv[b], rtol=0.01) & np.isclose(angles[a], angles[b], rtol=1e-12)
        findings.add_each(OUT_OF_STEP, LAYER_OF[table], sorted(frame["name"].iloc[rows[~agree]]))
        closed = frame.index[rows[agree]]
        frame.loc[closed, state] = True
        if table == "line":
            frame.loc[closed, "phases"] = LETTERS[shared[agree]]
        if len(closed):
            findings.add(KEPT, LAYER_OF[table], count=len(closed), ids=some_of(sorted(frame["name"][closed])))
        ties += zip(feeder[a[agree]], feeder[b[agree]], strict=True)
    _join_feeders(net, [tie for tie in ties if tie[0] != tie[1]], findings)


def _angle_marks(net: Net, tree: Tree) -> np.ndarray:
    """A number for each bus, equal where the transformers above two buses are wound alike."""
    trafo = net["trafo"]
    kinds = trafo.reindex(columns=_WINDINGS)
    # A default that one row spells out and another leaves empty is no difference.
    clocks = zip(kinds["connection"], kinds["clock"].fillna(0), strict=True)
    kinds["clock"] = [clock_of(name, 30 * clock) if name in THREE_PHASE else clock for name, clock in clocks]
    kinds["centre_tap"] = list(map(centre_tap_of, kinds["connection"], kinds["centre_tap"]))
    kinds = kinds.astype(str)
    shifts = (trafo["kind"] == "transformer") & ((trafo["connection"] != "ynyn") | (trafo.get("clock", 0) > 0))
    marks = (1 + pd.util.hash_pandas_object(kinds, index=False).to_numpy() % 2**30) * shifts.to_numpy()
    own = np.zeros(len(net["bus"]))
    buses, rows = tree.fed_through("trafo")
    own[buses] = marks[rows]
    return tree.from_source(own)


def _join_feeders(net: Net, ties: list[tuple[str, str]], findings: Findings) -> None:
    if not ties:
        return
    names, numbers = np.unique(np.array(ties, object), return_inverse=True)
    one, other = numbers.reshape(-1, 2).T
    group = components(one, other, len(names))
    first = pd.Series(names, names).groupby(group).transform("min")
    for name, members in first.groupby(first):
        findings.add(FEEDERS_JOINED, "sources", name, others=some_of(members.index[1:]))
    for table in ("bus", *BUS_COLUMNS):
        net[table]["feeder"] = net[table]["feeder"].replace(first.to_dict())
