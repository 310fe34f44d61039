"""Finds each feeder's source: in a layer of feeder heads, at a substation, or at the root of its tree of lines."""

import re
from collections import Counter
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow.compute as pc
import shapely
from scipy.sparse.csgraph import breadth_first_order

from gridloss.findings import Findings
from gridloss.init import remarks
from gridloss.init.clues import CLUES, line_kv
from gridloss.init.file import bare
from gridloss.init.found import Folder, Found, values_of
from gridloss.init.places import crs_name, moved
from gridloss.network.graphs import adjacency, components
from gridloss.read.layers import read_layers
from gridloss.read.names import key
from gridloss.settings.network import NetworkFiles, NetworkSettings
from gridloss.settings.source import Scalar, Source
from gridloss.text import Text

# A feeder's drawing may start outside the substation's fence, where its cable comes up.
SUBSTATION_M = 500
_FENCE_M = 100
_ROOT_NAMES = r"0|1|(se|sub|source|fuente|slack|cabecera)(bus|estacion|[^a-z].*)?"
_MOST_ROOTS_TRIED = 200


class Substation(NamedTuple):
    point: shapely.Point
    kv: float | None
    file: str


class Tree:
    """Some branches as a graph, joined by their node ids if all have them, and else by their ends."""

    def __init__(self, branches: gpd.GeoDataFrame) -> None:
        self.by_ids = bool(branches[["from_node", "to_node"]].notna().all(axis=None))
        if not self.by_ids:
            branches = branches[shapely.get_dimensions(branches.geometry.to_numpy()) == 1]
        self.shapes = branches.geometry.to_numpy()
        drawn = np.where(shapely.get_dimensions(self.shapes) == 1, self.shapes, None)
        ends = np.concatenate([shapely.line_interpolate_point(drawn, along, normalized=True) for along in (0, 1)])
        names = np.r_[branches["from_node"], branches["to_node"]] if self.by_ids else shapely.to_wkt(ends, 1)
        numbers, self.names = pd.factorize(names)
        self.starts, self.finishes = numbers.reshape(2, -1)
        self.points = ends[np.unique(numbers, return_index=True)[1]]

    def root(self) -> int | None:
        """The node from which the branches lead away, if their directions agree well enough to tell."""
        count = len(self.names)
        roots = np.setdiff1d(self.starts, self.finishes)
        if not self.by_ids:
            # A lateral may start from the middle of another line.
            touching = shapely.STRtree(self.shapes).query(self.points[roots], "dwithin", 0.5)[0]
            leaving = np.bincount(self.starts, minlength=count)[roots]
            roots = roots[np.bincount(touching, minlength=len(roots)) <= leaving]
        if len(roots) == 1:
            return int(roots[0])
        # A table may list each node before its parent.
        if len(last := np.setdiff1d(self.finishes, self.starts)) == 1:
            return int(last[0])
        graph = adjacency(self.starts, self.finishes, count, one_way=np.ones(len(self.starts), bool))
        reach = {int(root): len(breadth_first_order(graph, root)[0]) for root in roots[:_MOST_ROOTS_TRIED]}
        if reach and max(reach.values()) > count / 2:
            return max(reach, key=reach.__getitem__)
        named = [node for node, name in enumerate(self.names) if re.fullmatch(_ROOT_NAMES, name.lower())]
        return min(named, key=lambda node: self.names[node] == "1", default=None)

    def near(self, substations: list[Substation], metres: float) -> np.ndarray:
        """The pairs of a substation and a node that are this close, as two rows of positions."""
        points = np.array([substation.point for substation in substations], object)
        return shapely.STRtree(self.points).query(points, "dwithin", metres)

    def place(self, node: int) -> dict[str, Scalar]:
        if self.by_ids:
            return {"node": self.names[node]}
        return {"x": round(self.points[node].x, 2), "y": round(self.points[node].y, 2)}


def find_heads(folder: Folder) -> None:
    given = folder.of("sources")
    usable = [item for item in given if key(item.file.entry.name) == "sources" and not item.lacking()]
    if folder.of("lines") and not usable:
        usable = _search(given, folder)
    for item in [item for item in given if item not in usable and (usable or folder.source_rows)]:
        folder.drop([item], remarks.NOT_HEADS.fill(file=item.file.entry.label))


def _search(given: list[Found], folder: Folder) -> list[Found]:
    """The files that give the heads as they are. If there are none, a row for each feeder is made."""
    branches = _mv_branches(folder)
    feeders = sorted(set(branches["feeder"].dropna()))
    for item in given:
        _complete(item, feeders, folder)
    usable = [item for item in given if _names_heads(item, feeders, branches)]
    if not usable and len(branches):
        substations = [substation for item in given for substation in _substations(item, branches)]
        for feeder, own in _by_feeder(branches, substations, folder).items():
            _add_row(feeder, Tree(own), substations, folder)
        folder.source_crs = branches.crs and crs_name(branches.crs)
    return usable


def _mv_branches(folder: Folder) -> gpd.GeoDataFrame:
    """The MV lines as the study will read them, with the switches and regulators that lie between them."""
    tables = [name for name in ("lines", "switches", "regulators", "nodes") if folder.of(name)]
    sources = {name: Source(files=tuple(item.options() for item in folder.of(name))) for name in tables}
    layers = read_layers(NetworkFiles.model_validate(sources), Findings())
    lines = layers["lines"][layers["lines"]["level"] == "mv"]
    opened = layers["switches"][~layers["switches"]["closed"].fillna(True)].dropna(subset="to_node")
    ties = set(map(frozenset, opened[["from_node", "to_node"]].to_numpy()))
    lines = lines[np.array([frozenset(ends) not in ties for ends in lines[["from_node", "to_node"]].to_numpy()], bool)]
    nodes = {*lines["from_node"].dropna(), *lines["to_node"].dropna()}
    parts = [lines]
    for devices in (layers["switches"], layers["regulators"]):
        on_nodes = devices["from_node"].isin(nodes) & devices["to_node"].isin(nodes)
        is_branch = on_nodes if nodes else shapely.get_dimensions(devices.geometry.to_numpy()) == 1
        parts.append(devices[is_branch & devices.get("closed", pd.Series(True, devices.index)).fillna(True)])
    columns = ["feeder", "from_node", "to_node", "geometry"]
    return pd.concat([part[columns] for part in parts if len(part) or part is lines], ignore_index=True)


def _complete(item: Found, feeders: list[str], folder: Folder) -> None:
    """One substation and one feeder need no names to be matched, and the voltage may be in another layer."""
    if len(item.file) == 1 and len(feeders) <= 1:
        names = item.cells("id")
        if names is None or (feeders and not _any_in_common(names.values, feeders)):
            if names:
                item.guess("columns.id", "", remarks.ONLY_FEEDER)
            item.guess("values.id", feeders[0] if feeders else _only_name(folder), remarks.ONLY_FEEDER)
    voltage = item.cells("kv")
    if (voltage is None or not voltage.share(line_kv)) and key(item.matched["kv"].label if voltage else "") != "kv":
        kv, why = _voltage(None, folder)
        if kv:
            if voltage:
                item.guess("columns.kv", "", why)
            item.guess("values.kv", kv, why, doubtful=True)


def _any_in_common(names: frozenset[str], feeders: list[str]) -> bool:
    return not {bare(key(name)) for name in names}.isdisjoint(bare(key(name)) for name in feeders)


def _names_heads(item: Found, feeders: list[str], branches: gpd.GeoDataFrame) -> bool:
    """Whether the reader can take it as it is: a row for each feeder, on its lines."""
    names = item.cells("id")
    if "id" not in item.given() or not item.is_placed:
        return False
    if feeders and names:
        return _any_in_common(names.values, feeders)
    points = [substation.point for substation in _substations(item, branches)]
    if "node" in item.matched or not points:
        return True
    near = branches.sindex.query(points, "dwithin", distance=NetworkSettings().attach_m)[0]
    return len(set(near)) == len(points)


def _substations(item: Found, branches: gpd.GeoDataFrame) -> list[Substation]:
    if item.file.shapes is None or not item.file.crs or branches.crs is None:
        return []
    points = moved(item.file.shapes, item.file.crs, crs_name(branches.crs))
    voltage = item.cells("kv")
    voltages = voltage.text.to_pylist() if voltage else [None] * len(points)
    pairs = zip(points, voltages, strict=True)
    return [Substation(point, line_kv(kv or ""), item.file.entry.label) for point, kv in pairs if point is not None]


def _only_name(folder: Folder) -> str:
    """The feeder that the other layers name, where the lines name none."""
    named = {name for item in folder.found if (cells := item.cells("feeder")) for name in cells.sample}
    named = named or values_of(folder.of("sources"), "id")
    return named.pop() if len(named) == 1 else "F1"


def _by_feeder(
    branches: gpd.GeoDataFrame, substations: list[Substation], folder: Folder
) -> dict[str, gpd.GeoDataFrame]:
    """Where the lines name no feeder, each group of them that leaves a substation is one."""
    if branches["feeder"].notna().any():
        return {str(feeder): own for feeder, own in branches.groupby("feeder")}
    tree = Tree(branches)
    if len(tree.starts) == len(branches):
        parts = components(tree.starts, tree.finishes, len(tree.names))
        if not substations:
            # The root of the largest group stands for the substation.
            largest = Tree(branches[parts[tree.starts] == np.bincount(parts).argmax()])
            if (root := largest.root()) is not None:
                substations = [Substation(largest.points[root], None, "")]
        fed = np.unique(parts[tree.near(substations, _FENCE_M)[1]])
        if len(fed) > 1:
            return {f"F{number}": branches[parts[tree.starts] == part] for number, part in enumerate(fed, start=1)}
    return {_only_name(folder): branches}


def _add_row(feeder: str, tree: Tree, substations: list[Substation], folder: Folder) -> None:
    if not len(tree.starts):
        return
    head = tree.root()
    why = remarks.AT_ROOT
    kv, kv_why = _voltage(feeder, folder)
    if near := [substations[row] for row in np.unique(tree.near(substations, SUBSTATION_M)[0])]:
        points = np.array([substation.point for substation in near])
        distances = np.nan_to_num(shapely.distance(tree.points[:, None], points), nan=np.inf)
        # A feeder may end beside another substation, so the root comes first if it is at one.
        if head is None or distances[head].min() > distances.min() + _FENCE_M:
            head = int(distances.min(axis=1).argmin())
        substation = near[distances[head].argmin()]
        why = remarks.AT_SUBSTATION.fill(metres=distances[head].min(), other=substation.file)
        if substation.kv and not _voltage(feeder, folder, own_only=True)[0]:
            kv = substation.kv
            kv_why = remarks.KV_FROM.fill(other=substation.file)
    if head is None:
        folder.left_out.append(remarks.NO_ROOT.fill(feeder=feeder))
        return
    row: dict[str, Scalar] = {"id": feeder, **({"kv": kv} if kv else {}), **tree.place(head)}
    folder.source_rows.append((row, remarks.BOTH.fill(first=why, second=kv_why)))


def _voltage(feeder: str | None, folder: Folder, *, own_only: bool = False) -> tuple[float | None, Text]:
    """The commonest MV voltage in the first layer that has any, in the feeder's own rows if it tells them."""
    clue = CLUES["kv"]
    tables = ("sources", "lines", "nodes", "transformers", "customers", "switches", "capacitors")
    for item in [item for table in tables for item in folder.of(table)] + folder.offered:
        names = item.cells("id" if item.table.name == "sources" else "feeder")
        is_split = bool(feeder and names and names.sample)
        if not is_split and (own_only or item.table.name == "sources"):
            continue
        for cells in [cells for cells in item.file.columns if cells.says(clue.header) and not cells.says(clue.against)]:
            own = cells.text.filter(pc.equal(names.text, feeder)) if names and is_split else cells.text
            counts: Counter[float] = Counter()
            for counted in own.drop_null().value_counts().to_pylist():
                if kv := line_kv(counted["values"]):
                    counts[kv] += counted["counts"]
            if counts:
                column = f"{item.file.entry.label}, `{cells.header}`"
                return counts.most_common(1)[0][0], remarks.KV_FROM.fill(other=column)
    return None, remarks.NO_KV
