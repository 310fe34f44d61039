"""Lines and transformers of the layers that lie between the same two nodes: which are copies, and which all count."""

import numpy as np
import pandas as pd

from gridloss.columns.layers import WIRE_COLUMNS
from gridloss.findings import Findings, Kind
from gridloss.network.openings import FINDINGS, Reason
from gridloss.network.schema import BUS_COLUMNS, Net
from gridloss.network.tree import Tree
from gridloss.text import some_of

IN_PARALLEL = Kind(
    "parallel_kept",
    "note",
    "{count:,} of them share both nodes with another, and all count, in parallel ({ids}). Delete any that is a copy.",
    "{count:,} de ellos comparten sus dos nodos con otro, y todos cuentan, en paralelo ({ids}). Elimine los que sean "
    "copias.",
)
UNLIKE = Kind(
    "parallel_unlike",
    "warning",
    "It shares both nodes with {other}, but their phases, connection, clock or kv_lv differ, so they cannot work in "
    "parallel. It was left energised with no load. If it has a circuit of its own, give that its own secondary node.",
    "Comparte sus dos nodos con {other}, pero difieren en fases, conexión, índice horario o kv_lv, así que no pueden "
    "operar en paralelo. Quedó energizado y sin carga. Si tiene un circuito propio, dele su propio nodo secundario.",
)
UNITS_APART = Kind(
    "regulator_units_apart",
    "warning",
    "{ids} share both nodes, and only one of them counts, as the whole bank: the others' set points and losses are "
    "not used. Give one row for the bank, with the sum of the losses and `v_set_a_pu`, `v_set_b_pu` and `v_set_c_pu`.",
    "{ids} comparten sus dos nodos, y solo uno cuenta, como el banco completo: no se usan las consignas ni las "
    "pérdidas de los demás. Indique una fila por banco, con la suma de las pérdidas y `v_set_a_pu`, `v_set_b_pu` y "
    "`v_set_c_pu`.",
)

# Two drawings of one span differ by less than this share of its length.
SAME_LENGTH = 0.02
# What the readers add to an id that is repeated.
_REPEAT = r" \(\d+\)$"
_MUST_AGREE = ["connection", "kv_lv", "clock", "centre_tap"]


def open_copies(net: Net, findings: Findings) -> None:
    """A line is a copy of one that it equals. A transformer must also repeat its id, since twin units are common."""
    line = _sharing_nodes(net, "line")
    if "in_parallel" in line:
        is_real = net["line"].pop("in_parallel").astype("boolean").fillna(False)
        line = line[~is_real[line.index]].copy()
    copies = []
    if len(line):
        line["phases"] = line["phases"].fillna("ABC")
        alike = list(line.filter(["pair", "conductor", "phases", *WIRE_COLUMNS]))
        line = line.fillna({"length_m": 0}).sort_values(["length_m", "name"])
        shorter_m = line.groupby(alike, dropna=False)["length_m"].shift()
        copies.append(("line", "lines", line.index[line["length_m"] <= shorter_m * (1 + SAME_LENGTH)]))
    trafo = _sharing_nodes(net, "trafo")
    if len(trafo):
        trafo["id"] = trafo["name"].str.replace(_REPEAT, "", regex=True)
        is_copy = trafo.sort_values("name").duplicated(["pair", "id", "kva", "phases"])
        copies.append(("trafo", "transformers", is_copy.index[is_copy]))
    for table, layer, labels in copies:
        net[table].loc[labels, "in_service"] = False
        findings.add_each(FINDINGS[Reason.PARALLEL], layer, net[table]["name"][labels].sort_values())


def unlike_transformers(net: Net, findings: Findings) -> np.ndarray:
    """The rows that cannot work in parallel with the largest on their nodes. The others fill each other's gaps."""
    trafo, shared = net["trafo"], _sharing_nodes(net, "trafo")
    if shared.empty:
        return np.zeros(0, int)
    shared = shared.fillna({"phases": "ABC"}).sort_values(["private", "kva", "name"], ascending=[True, False, True])
    kinds = ["pair", "phases", "private", "bank_layout"]
    shared[_MUST_AGREE] = shared[_MUST_AGREE].where(
        shared[_MUST_AGREE].notna(), shared.groupby(kinds, dropna=False)[_MUST_AGREE].transform("first")
    )
    shared["kind"] = shared.groupby(kinds + _MUST_AGREE, dropna=False).ngroup()
    largest = shared.groupby("pair")[["kind", "name"]].transform("first")
    is_like = shared["kind"] == largest["kind"]
    for column in _MUST_AGREE:
        trafo.loc[shared.index[is_like], column] = shared[column][is_like]
    is_told = ~is_like & ~shared["private"]
    findings.add_each(UNLIKE, "transformers", shared["name"][is_told], other=largest["name"][is_told])
    return trafo.index.get_indexer(shared.index[~is_like])


def leave_energised(net: Net, rows: np.ndarray, tree: Tree) -> None:
    """Close those transformers again, each on a secondary bus of its own, so that they keep their no-load loss.

    The primary is the end with fewer transformers between it and the source. Buses are still numbered by position.
    """
    trafo, is_secondary = net["trafo"], np.zeros(len(net["bus"]))
    buses, fed = tree.fed_through("trafo")
    is_secondary[buses] = trafo["kind"].to_numpy()[fed] == "transformer"
    stage = np.where(tree.root >= 0, tree.from_source(is_secondary), np.inf)
    ends = trafo[["hv_bus", "lv_bus"]].to_numpy()[rows]
    labels = trafo.index[rows]
    trafo.loc[labels, "hv_bus"] = np.where(stage[ends[:, 1]] < stage[ends[:, 0]], ends[:, 1], ends[:, 0])
    trafo.loc[labels, "lv_bus"] = len(net["bus"]) + np.arange(len(rows))
    trafo.loc[labels, "in_service"] = True
    net["bus"] = pd.concat([net["bus"], pd.DataFrame({"name": np.full(len(rows), None)})], ignore_index=True)


def report_regulator_units(net: Net, findings: Findings) -> None:
    """A bank with a row for each unit is solved as one of them, which matters if they differ or have losses."""
    for _, units in _sharing_nodes(net, "trafo", "regulator").groupby("pair"):
        has_losses = (units[["no_load_w", "load_loss_w"]] > 0).any(axis=None)
        if has_losses or units["v_set_pu"].nunique() > 1:
            findings.add(UNITS_APART, "regulators", units["name"].min(), ids=some_of(sorted(units["name"])))


def report_parallels(net: Net, findings: Findings) -> None:
    for table, layer in (("line", "lines"), ("trafo", "transformers")):
        names = _sharing_nodes(net, table)["name"].sort_values()
        if len(names):
            findings.add(IN_PARALLEL, layer, count=len(names), ids=some_of(names))


def _sharing_nodes(net: Net, table: str, kind: str = "transformer") -> pd.DataFrame:
    """The lines or transformers in service whose two nodes another has too, with a number for those in `pair`."""
    frame = net[table]
    low, high = np.sort(frame[list(BUS_COLUMNS[table])].to_numpy(np.int64), axis=1).T
    counts = frame["in_service"].to_numpy(bool) & (low != high)
    if table == "trafo":
        counts &= (frame["kind"] == kind).to_numpy()
    pair = low * len(net["bus"]) + high
    rows = np.flatnonzero(counts)[pd.Index(pair[counts]).duplicated(keep=False)]
    return frame.take(rows).assign(pair=pair[rows])
