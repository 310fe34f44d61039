"""Which feeders each element belongs to, traced without building anything, so that faulty layers can be traced too."""

from collections.abc import Collection, Mapping

import geopandas as gpd
import numpy as np
import pandas as pd

from gridloss.findings import Findings
from gridloss.network import radial
from gridloss.network.assemble import assemble
from gridloss.network.geometry.nodes import NODE_COLUMNS
from gridloss.network.in_series import put_in_series

Layers = Mapping[str, gpd.GeoDataFrame]
# By layer, a row of `id` and `feeder` for each feeder that an element belongs to. A tie belongs to two.
Owners = dict[str, pd.DataFrame]


def find_owners(joined: Layers, findings: Findings) -> Owners:
    """An element belongs to the feeders that supply its nodes, else to its transformer's, else to the one it names.

    A line that was split counts as one element, under both the id that it was drawn with and those of its pieces.
    """
    feeder_at = feeder_of_nodes(joined)
    names = joined["sources"]["id"]
    owners: Owners = {"sources": pd.DataFrame({"id": names, "feeder": names})}
    for layer, columns in NODE_COLUMNS.items():
        if layer == "sources":
            continue
        frame = joined[layer]
        otherwise = frame["feeder"].where(frame["feeder"].isin(names)).to_numpy(object)
        if "transformer" in frame:
            of_transformer = owners["transformers"].drop_duplicates("id").set_index("id")["feeder"]
            named = frame["transformer"].map(of_transformer).astype(object)
            otherwise = np.where(named.isna(), otherwise, named)
        traced = [frame[column].map(feeder_at).astype(object) for column in columns]
        is_supplied = np.logical_or.reduce([feeders.notna() for feeders in traced])
        pairs = [
            pd.DataFrame({"id": frame[key], "feeder": np.where(is_supplied, feeders, otherwise)})
            for key in frame.columns.intersection(["id", "drawn_id"])
            for feeders in traced
        ]
        owners[layer] = pd.concat(pairs).dropna().drop_duplicates()
    wires = pd.DataFrame(joined["lines"][["id", "conductor", "neutral"]]).melt("id", value_name="wire")
    used = wires.dropna().merge(owners["lines"], on="id")
    owners["conductors"] = pd.DataFrame({"id": used["wire"], "feeder": used["feeder"]}).drop_duplicates()
    return owners


def without_feeders(layers: Layers, owners: Owners, left_out: Collection[str]) -> dict[str, gpd.GeoDataFrame]:
    """The layers less what belongs only to those feeders.

    Their sources stay, joined to nothing: measurements name them, and a customer of theirs must not pass for another's.
    """
    kept = dict(layers)
    for layer in NODE_COLUMNS.keys() - {"sources"}:
        frame, owned = layers[layer], owners[layer]
        is_kept = frame["id"].isin(owned["id"][~owned["feeder"].isin(left_out)]) | ~frame["id"].isin(owned["id"])
        kept[layer] = frame[is_kept].reset_index(drop=True)
    sources = kept["sources"] = layers["sources"].copy()
    is_out = sources["id"].isin(left_out)
    sources.loc[is_out, "node"] = None
    sources.loc[is_out, "kv"] = sources["kv"].fillna(sources["kv"].max())
    return kept


def feeder_of_nodes(joined: Layers) -> pd.Series:
    """By the node's name. Two sources on one node are an error of both, so either may stand for it."""
    unheard = Findings()
    sources = joined["sources"]
    layers = {**joined, "sources": sources[~sources["node"].duplicated() | sources["node"].isna()]}
    net = assemble(layers, 60)
    put_in_series(net, layers, unheard)
    net["trafo"]["bank_layout"] = None  # banks are not merged here
    tree = radial.make_radial(net, lambda: net["line"]["length_m"].fillna(0).to_numpy() / 1000, Findings())
    radial.name_feeders(net, tree, unheard)
    return net["bus"].dropna(subset=["name", "feeder"]).drop_duplicates("name").set_index("name")["feeder"]
