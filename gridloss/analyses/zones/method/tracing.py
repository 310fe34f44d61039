"""Finds the LV circuits that hang together, picks those to solve, and cuts them out as a network of their own."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gridloss.analyses.zones.method import moments
from gridloss.analyses.zones.method.inputs import ZoneInputs, positions_of
from gridloss.arrays import take
from gridloss.network.graphs import components

Layers = dict[str, gpd.GeoDataFrame]

SOURCE = "zones calibration"
# The secondaries' voltage does not depend on it: ratings are in per unit.
_SOURCE_KV = 13.8
# A circuit that misses more than this share of its customers' energy has a gap, and its flow would lose too little.
_MOST_ASTRAY = 0.1


@dataclass(frozen=True)
class Traced:
    """A group is all that LV lines join: one circuit, or several where they are tied together.

    `group` gives that of each row of each layer, or −1. `secondary` is each transformer's node on the LV lines.
    `units` counts each group's transformers, and `whole` says whether it has them, its lines and its customers.
    """

    layers: Layers
    group: dict[str, np.ndarray]
    secondary: np.ndarray
    units: np.ndarray
    whole: np.ndarray

    def group_of(self, layer: str, ids: pd.Series) -> np.ndarray:
        """The group of each of `ids`, which have the index of the layer as it was read."""
        frame = self.layers[layer]
        row = frame.index.get_indexer(ids.index)
        if "drawn_id" in frame or (row < 0).any() or (frame["id"].to_numpy()[row] != ids.to_numpy()).any():
            row = positions_of(ids, frame.get("drawn_id", frame["id"]))
        return take(self.group[layer], row, missing=-1)

    def groups_named(self, layer: str, name: str) -> np.ndarray:
        """The group of the element that a finding names, if it has one."""
        return self.group[layer][self.layers[layer]["id"] == name] if layer in self.group else np.zeros(0, dtype=int)


def trace(layers: Layers, inputs: ZoneInputs) -> Traced:
    """`layers` have node ids."""
    lines, switches, transformers = layers["lines"], layers["switches"], layers["transformers"]
    ends = ["from_node", "to_node"]
    wired = ((lines["level"] != "mv") & lines[ends].notna().all(axis=1)).to_numpy()
    closed = (switches["closed"].astype(bool) & switches[ends].notna().all(axis=1)).to_numpy()
    numbers, names = pd.factorize(
        np.r_[lines.loc[wired, ends].to_numpy(), switches.loc[closed, ends].to_numpy()].ravel()
    )
    nodes = pd.Index(names)
    of_node = np.r_[components(numbers[::2], numbers[1::2], len(nodes)), -1]
    size = of_node.max() + 1
    line_group = np.full(len(lines), -1)
    line_group[wired] = of_node[numbers[: 2 * wired.sum() : 2]]
    # Switches also join MV nodes, whose groups have no LV line.
    has_lines = np.bincount(line_group[wired], minlength=size + 1) > 0

    def at(names: pd.Series) -> np.ndarray:
        found = of_node[nodes.get_indexer(names)]
        return np.where(has_lines[found], found, -1)

    secondary = transformers["to_node"].where(at(transformers["to_node"]) >= 0, transformers["from_node"])
    group = {
        "lines": line_group,
        "switches": np.where(closed, at(switches["from_node"]), -1),
        "transformers": np.where(transformers["id"].isin(inputs.transformers["id"]), at(secondary), -1),
        **{name: at(layers[name]["node"]) for name in ("customers", "generators", "capacitors")},
    }
    for name in ("customers", "generators"):
        group[name][(layers[name]["level"] == "mv").to_numpy()] = -1
    units = np.bincount(group["transformers"] + 1, minlength=size + 1)[1:]
    traced = Traced(layers, group, secondary.to_numpy(), units, units > 0)
    traced.whole[:] &= _has_its_customers(traced, inputs)
    return traced


def _has_its_customers(traced: Traced, inputs: ZoneInputs) -> np.ndarray:
    """A customer that no transformer reaches is missed by the one that it names, or else by the nearest.

    The nearest is not blamed where the layer holds only some of the transformers.
    """
    size, loads = len(traced.units), inputs.loads
    weight = np.fmax(loads["kwh"].abs(), loads["kw"] * 4000).fillna(0).to_numpy()
    reached = traced.group_of("customers", loads["id"])
    fed = take(traced.units, reached, missing=0) > 0
    owner = loads["transformer"].to_numpy()
    if (owner[~fed] < 0).any() and inputs.transformers["x"].notna().any():
        areas = moments.catchments(inputs, np.full(len(inputs.lines), -1))
        owner = areas.of_load if moments.is_complete(inputs, areas, weight / 8760) else owner
    misses = take(traced.group_of("transformers", inputs.transformers["id"]), owner[~fed], missing=-1)
    served = np.bincount(reached[fed], weight[fed], size)
    astray = np.bincount(misses + 1, weight[~fed], size + 1)[1:]
    return (served > 0) & (astray <= _MOST_ASTRAY * (served + astray))


def pick(traced: Traced, most: int, seed: int) -> np.ndarray:
    """Whole groups at random, with up to `most` transformers. The draw does not depend on the order of the rows."""
    groups = pd.unique(traced.group["transformers"][np.argsort(traced.layers["transformers"]["id"].to_numpy(str))])
    groups = groups[groups >= 0]
    groups = np.random.default_rng(seed).permutation(groups[traced.whole[groups] & (traced.units[groups] <= most)])
    return groups[np.cumsum(traced.units[groups]) <= most]


def cut_out(traced: Traced, groups: np.ndarray) -> Layers:
    """Layers with only those groups, their transformers all on one stiff source at the heads' mean voltage."""
    kept = {name: np.isin(group, groups) for name, group in traced.group.items()}
    layers = traced.layers | {name: traced.layers[name][rows].assign(feeder=None) for name, rows in kept.items()}
    secondary = traced.secondary[kept["transformers"]]
    layers["transformers"] = layers["transformers"].assign(from_node=SOURCE, to_node=secondary)
    v_pu = np.nan_to_num(traced.layers["sources"]["v_pu"].mean(), nan=1.0)
    source = {"id": [SOURCE], "node": SOURCE, "kv": _SOURCE_KV, "v_pu": v_pu, "wires": 4.0}
    layers["sources"] = gpd.GeoDataFrame(source, geometry=[shapely.Point()])
    layers["regulators"] = layers["regulators"].iloc[:0]
    return {name: layer.reset_index(drop=True) for name, layer in layers.items()}


def lone_transformers(traced: Traced, inputs: ZoneInputs) -> np.ndarray:
    """For each of `ZoneInputs.lines`, the position of its whole group's only transformer, or −1."""
    group = traced.group_of("transformers", inputs.transformers["id"])
    alone = np.flatnonzero(take(traced.whole & (traced.units == 1), group, missing=False))
    of_group = np.full(len(traced.units) + 1, -1)
    of_group[group[alone]] = alone
    return of_group[traced.group_of("lines", inputs.lines["id"])]
