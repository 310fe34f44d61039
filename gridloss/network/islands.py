"""Reports what no source reaches, with the energy that it leaves out and the gap that cuts it off."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd

from gridloss.findings import MOST_LISTED, Findings, Kind
from gridloss.network import geometry
from gridloss.network.schema import BUS_COLUMNS, LAYER_OF, Net, mean_kw, picked
from gridloss.network.tree import bus_positions, find_tree
from gridloss.text import Text

ISLAND = Kind(
    "island",
    "warning",
    "No source reaches this element or what is joined to it: {lines:,} lines, {transformers:,} transformers, "
    "{generators:,} generators and {customers:,} customers with {kwh:,.0f} kWh a year stay out of the flow.{gap} "
    "Close the gap, correct the node ids or the switch, or raise network.snap_m.",
    "Ninguna cabecera llega a este elemento ni a lo que está unido a él: {lines:,} líneas, {transformers:,} "
    "transformadores, {generators:,} generadores y {customers:,} clientes con {kwh:,.0f} kWh al año quedan fuera del "
    "flujo.{gap} Cierre la brecha, corrija los ids de nodo o el interruptor, o aumente network.snap_m.",
)
UNSERVED = Kind(
    "unserved_energy",
    "warning",
    "In all, {customers:,} customers with {kwh:,.0f} kWh a year ({share:.2f} % of all) are on {islands:,} islands, "
    "so the losses that they cause are missing. See the `island` findings.",
    "En total, {customers:,} clientes con {kwh:,.0f} kWh al año ({share:.2f} % del total) están en {islands:,} islas, "
    "así que faltan las pérdidas que causan. Vea los hallazgos `island`.",
    grave=True,
)
_GAP = Text(" The supplied network is {gap_m:,.1f} m away.", " La red energizada está a {gap_m:,.1f} m.")
_TABLES = ("line", "trafo", "load", "sgen", "shunt")


def report_islands(net: Net, layers: Mapping[str, gpd.GeoDataFrame], findings: Findings) -> None:
    dead = np.flatnonzero(~net["bus"]["in_service"].to_numpy(bool))
    members = _members(net, dead) if len(dead) else None
    if members is None or members.empty:
        return
    counts = pd.crosstab(members["island"], members["table"]).reindex(columns=_TABLES, fill_value=0)
    islands = members.groupby("island").agg(table=("table", "first"), name=("name", "first"), kwh=("kwh", "sum"))
    islands = islands.join(counts).sort_values(["kwh", "name"], ascending=[False, True])
    for row in islands.head(MOST_LISTED).join(_gaps(net, members, layers)).itertuples():
        known = np.isfinite(row.gap_m)
        findings.add(
            ISLAND,
            LAYER_OF[row.table],
            row.name,
            at=(row.x, row.y) if known else None,
            lines=row.line,
            transformers=row.trafo,
            generators=row.sgen,
            customers=row.load,
            kwh=row.kwh,
            gap=_GAP.fill(gap_m=row.gap_m) if known else "",
        )
    if islands["kwh"].sum() > 0:
        kwh, total = islands["kwh"].sum(), np.abs(mean_kw(net["load"])).sum() * 8760
        summary = {"customers": islands["load"].sum(), "islands": (islands["load"] > 0).sum()}
        findings.add(UNSERVED, "customers", kwh=kwh, share=100 * kwh / total, **summary)


def _members(net: Net, dead: np.ndarray) -> pd.DataFrame:
    """Each unsupplied element and its island, in an order that does not depend on the rows'."""
    is_dead = np.zeros(len(net["bus"]), bool)
    is_dead[dead] = True
    joined = dict(net)
    for table in ("line", "trafo"):
        a, b = (bus_positions(net, table, column) for column in BUS_COLUMNS[table])
        joined[table] = net[table].assign(in_service=is_dead[a] & is_dead[b])
    island = find_tree(joined, roots=dead).root
    parts = []
    for table in _TABLES:
        at = bus_positions(net, table, BUS_COLUMNS[table][0])
        cut_off = is_dead[at] & ~_is_open_tie(net, is_dead) if table == "line" else is_dead[at]
        frame = net[table][cut_off]
        kwh = mean_kw(frame) * 8760 if table == "load" else 0.0
        part = pd.DataFrame({"table": table, "name": frame["name"], "kwh": kwh, "island": island[at[cut_off]]})
        parts.append(part[frame["kva"].isna()].sort_values("name") if table == "load" else part.sort_values("name"))
    return pd.concat(parts, ignore_index=True)


def _is_open_tie(net: Net, is_dead: np.ndarray) -> np.ndarray:
    """The lines that have supply at both ends, or just beyond a switch there. They are meant to carry nothing."""
    near_supply = ~is_dead
    a, b = (bus_positions(net, "switch", column) for column in BUS_COLUMNS["switch"])
    near_supply[np.r_[a[~is_dead[b]], b[~is_dead[a]]]] = True
    start, end = (bus_positions(net, "line", column) for column in BUS_COLUMNS["line"])
    return near_supply[start] & near_supply[end]


def _gaps(net: Net, members: pd.DataFrame, layers: Mapping[str, gpd.GeoDataFrame]) -> pd.DataFrame:
    def shapes(table: str, names: pd.Series) -> np.ndarray:
        layer = layers[LAYER_OF[table]]
        return picked(layer.geometry.to_numpy(), pd.Index(layer["id"]).get_indexer(names))

    placed = members.assign(shape=None)
    for table, rows in members.groupby("table"):
        placed.loc[rows.index, "shape"] = shapes(str(table), rows["name"])
    cut_off = gpd.GeoSeries(placed["shape"].to_numpy(), index=placed["island"]).dropna()
    live = np.concatenate([shapes(table, net[table]["name"][net[table]["in_service"]]) for table in ("line", "trafo")])
    supplied = gpd.GeoSeries(live).dropna()
    if cut_off.empty or supplied.empty:
        return pd.DataFrame(columns=["gap_m", "x", "y"], dtype=float)
    return geometry.gaps(cut_off, supplied)
