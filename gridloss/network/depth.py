"""Cuts a traced net at a depth: what lies below the cut is moved up to it."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gridloss.arrays import take
from gridloss.findings import Findings, Kind
from gridloss.network.phase_shares import OWN_CONNECTION
from gridloss.network.schema import BUS_COLUMNS, LAYER_OF, OTHER_BUS_COLUMNS, Net, picked, rows_where
from gridloss.network.tree import Tree, bus_positions
from gridloss.settings.network import Depth
from gridloss.text import some_of

UNKNOWN_TRANSFORMER = Kind(
    "transformer_unknown",
    "warning",
    "{count:,} elements name a transformer that is not in the layer ({names}), so only their node or place connects "
    "them ({ids}). Check the ids, leading zeros included.",
    "{count:,} elementos nombran un transformador que no está en la capa ({names}), así que solo los conecta su nodo o "
    "su ubicación ({ids}). Revise los ids, incluidos los ceros iniciales.",
)
LV_CUSTOMER_ON_MV = Kind(
    "lv_customer_on_mv",
    "warning",
    "{count:,} LV customers stand on MV nodes, so no transformer or LV loss is counted for them ({ids}). "
    'If they are MV customers, give them level = "mv".',
    "{count:,} clientes de BT están en nodos de MT, así que no se les cuentan pérdidas de transformador ni de BT "
    "({ids}). "
    'Si son clientes de MT, asígneles level = "mv".',
    grave=True,
)
MOVED_TO_SECONDARY = Kind(
    "moved_to_secondary",
    "repaired",
    "{count:,} LV elements stand on MV nodes and are moved to the secondary of the transformer that they name, with "
    "no LV line between ({ids}). Give their LV nodes to count those lines' losses.",
    "{count:,} elementos de BT están en nodos de MT y pasan al secundario del transformador que nombran, sin línea de "
    "BT de por medio ({ids}). Indique sus nodos de BT para contar las pérdidas de esas líneas.",
)
VOLTAGE_NOT_HELD = Kind(
    "generator_voltage_below_depth",
    "warning",
    '{count:,} generators hold the voltage of an LV bus that depth "{depth}" leaves out, so they give no reactive '
    "power ({ids}). Give them their usual power factor in the model.",
    '{count:,} generadores fijan la tensión de una barra de BT que la profundidad "{depth}" deja fuera, así que no '
    "entregan reactivos ({ids}). Indique en el modelo su factor de potencia habitual.",
)
BELOW_THE_CUT = Kind(
    "element_below_depth",
    "error",
    '{count:,} elements of `{table}` are on LV buses that depth "{depth}" leaves out ({ids}). Model them as loads or '
    'static generators, or use depth = "lv".',
    '{count:,} elementos de `{table}` están en barras de BT que la profundidad "{depth}" deja fuera ({ids}). '
    'Modélelos como cargas o generadores estáticos, o use depth = "lv".',
)


def cut_at_depth(net: Net, tree: Tree, depth: Depth, by_kva: bool, metered: Collection[str], findings: Findings) -> Net:
    """The net down to `depth`. With `by_kva`, transformers carry the demand, beside the `metered` customers."""
    bus, trafo = net["bus"], net["trafo"]
    primary, secondary = (bus_positions(net, "trafo", column) for column in BUS_COLUMNS["trafo"])
    is_lv = (bus["level"] == "lv").to_numpy()
    distribution = (trafo["kind"] == "transformer").to_numpy() & np.where(
        trafo["in_service"], (is_lv[secondary] & ~is_lv[primary]) | trafo["private"], ~(trafo["kv_lv"] > 1)
    )
    row_at = np.full(len(bus) + 1, -1)
    feeding = np.flatnonzero(distribution & trafo["in_service"].to_numpy())
    row_at[secondary[feeding]] = feeding
    row_above = row_at[tree.nearest(row_at >= 0)]
    removed = distribution & (trafo["private"].to_numpy() | (depth == "mv"))

    net["line"]["transformer"] = picked(trafo["name"], row_above[bus_positions(net, "line", "to_bus")])
    for table in ("load", "sgen", "shunt"):
        _move_up(net, table, row_above, removed, depth, findings)
    if by_kva:
        _add_transformer_loads(net, distribution, removed, metered)

    # The appended False answers for the buses with no distribution transformer above them.
    gone = take(removed, row_above, missing=False)
    if depth != "lv":
        gone |= (row_above >= 0) & (row_at[:-1] < 0)
    keep = {"bus": ~gone}
    for table in ("line", "trafo", "switch"):
        a, b = (bus_positions(net, table, column) for column in BUS_COLUMNS[table])
        keep[table] = ~gone[a] & ~gone[b]
    keep["trafo"] &= ~removed | ~trafo["in_service"].to_numpy()
    if depth != "lv":
        keep["line"] &= ((net["line"]["level"] == "mv") | net["line"]["in_service"]).to_numpy()
    return rows_where(net, keep | _others_above(net, gone, depth, findings))


def _others_above(net: Net, gone: np.ndarray, depth: Depth, findings: Findings) -> dict[str, np.ndarray]:
    """The rows of pandapower's other tables that stay. One below the cut cannot be moved up as a load is."""
    keep = {}
    for table in sorted(OTHER_BUS_COLUMNS.keys() & net.keys()):
        frame = net[table]
        is_below = np.any([gone[bus_positions(net, table, column)] for column in OTHER_BUS_COLUMNS[table]], axis=0)
        below = frame[is_below & frame["in_service"].to_numpy(bool)]
        if len(below):
            only_hold_voltage = table == "gen" and not below["p_mw"].any()
            kind = VOLTAGE_NOT_HELD if only_hold_voltage else BELOW_THE_CUT
            findings.add(kind, "network", count=len(below), table=table, depth=depth, ids=some_of(below["name"]))
        keep[table] = ~is_below
    return keep


def _move_up(
    net: Net, table: str, row_above: np.ndarray, removed: np.ndarray, depth: Depth, findings: Findings
) -> None:
    frame, trafo, bus = net[table], net["trafo"], net["bus"]
    at = bus_positions(net, table)
    row = row_above[at]
    lowered = np.zeros(len(frame), bool)
    if table != "shunt":
        on_mv = (bus["level"] == "mv").to_numpy()[at] & frame["in_service"].to_numpy()
        frame["level"] = frame["level"].where(frame["level"].notna(), np.where(on_mv, "mv", "lv"))
        named = _named_transformer(net, table, findings)
        if depth != "lv":
            # Without the LV network, the customer's own record is better evidence than where its node is wired.
            row = np.where((named >= 0) & (frame["level"] == "lv"), named, row)
        else:
            is_modelled = take(trafo["in_service"].to_numpy(bool) & ~removed, named, missing=False)
            lowered = on_mv & (frame["level"] == "lv").to_numpy() & (row < 0) & is_modelled
            row = np.where(lowered, named, row)
            if lowered.any():
                ids = some_of(frame["name"][lowered])
                findings.add(MOVED_TO_SECONDARY, LAYER_OF[table], count=int(lowered.sum()), ids=ids)
        astray = on_mv & (frame["level"] == "lv") & (row < 0) & frame["transformer"].isna()
        if table == "load" and astray.any():
            findings.add(LV_CUSTOMER_ON_MV, "customers", count=int(astray.sum()), ids=some_of(frame["name"][astray]))
        frame["transformer"] = np.where(row >= 0, picked(trafo["name"], row), frame["transformer"])
    to_primary = take(removed, row, missing=False)
    moved = np.flatnonzero(to_primary | lowered | ((row >= 0) & (depth != "lv")))
    above, to_primary = trafo.iloc[row[moved]], to_primary[moved]
    changes = {
        "bus": np.where(to_primary, above["hv_bus"], above["lv_bus"]),
        "phases": np.where(to_primary, above["phases"], frame["phases"].to_numpy()[moved]),
        "feeder": above["feeder"],
        "in_service": above["in_service"],
    }
    for column in frame.columns.intersection(OWN_CONNECTION):
        frame[column] = frame[column].mask(take(removed, row, missing=False))
    for column, values in changes.items():
        cells = frame[column].to_numpy().copy()
        cells[moved] = values
        frame[column] = cells


def _named_transformer(net: Net, table: str, findings: Findings) -> np.ndarray:
    """The row of the transformer that each element names, or -1."""
    frame, trafo = net[table], net["trafo"]
    names = trafo["name"].reset_index(drop=True)[(trafo["kind"] == "transformer").to_numpy()].drop_duplicates()
    named = take(names.index, pd.Index(names).get_indexer(frame["transformer"]), missing=-1)
    unknown = frame[(named < 0) & frame["transformer"].notna() & (frame["level"] == "lv")]
    if len(unknown) and len(names):
        wrong, ids = some_of(unknown["transformer"].unique()), some_of(unknown["name"])
        findings.add(UNKNOWN_TRANSFORMER, LAYER_OF[table], count=len(unknown), names=wrong, ids=ids)
    return named


def _add_transformer_loads(net: Net, distribution: np.ndarray, removed: np.ndarray, metered: Collection[str]) -> None:
    load, trafo = net["load"], net["trafo"]
    if load["kva"].notna().any():
        return  # a saved net that has them already
    has_series = load["name"].isin(metered)
    load["scaling"] = np.where(has_series, 1.0, 0.0)
    # A private transformer whose customer is metered would count that demand twice.
    counted = trafo["private"] & (
        trafo["name"].isin(load["transformer"][has_series]) | trafo["hv_bus"].isin(load["bus"][has_series])
    )
    weights = pd.DataFrame(
        {
            "name": trafo["name"],
            "bus": np.where(removed, trafo["hv_bus"], trafo["lv_bus"]),
            "phases": trafo["phases"].where(removed, None),
            "level": np.where(trafo["private"], "mv", "lv"),
            "transformer": trafo["name"],
            "scaling": 1.0,
        }
    ).join(trafo[["feeder", "in_service", "kva"]])[distribution & ~counted]
    weights.index = load.index.to_numpy().max(initial=-1) + 1 + np.arange(len(weights))
    weights = weights.reindex(columns=load.columns).astype(load.dtypes)
    net["load"] = pd.concat([load, weights]) if len(load) else weights
