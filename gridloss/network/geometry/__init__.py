"""Topology from geometry: node ids for the elements that have none, and the gaps that cut islands off."""

from collections.abc import Mapping

import geopandas as gpd
import shapely

from gridloss.findings import Findings
from gridloss.network.geometry import messages
from gridloss.network.geometry.gaps import gaps
from gridloss.network.geometry.nodes import BANK_M, NODE_COLUMNS


def join(
    layers: Mapping[str, gpd.GeoDataFrame], snap_m: float, attach_m: float, findings: Findings
) -> dict[str, gpd.GeoDataFrame]:
    """The layers, in one metric CRS, with node ids for every element that has a place. Given ids stand.

    A line that is split becomes the rows `id#1`, `id#2`..., which share its length; `drawn_id` names the original.
    `by_place` marks the switches and regulators that took their nodes from the drawing.
    """
    lines = layers["lines"]
    named = lines["from_node"].notna() & lines["to_node"].notna()
    findings.add_each(messages.NO_LENGTH, "lines", lines["id"][named & (lines["length_m"] == 0)])
    if not any(layers[name][column].isna().any() for name, columns in NODE_COLUMNS.items() for column in columns):
        return dict(layers)

    from gridloss.network.geometry.joining import join_by_geometry

    return join_by_geometry(layers, snap_m, attach_m, findings)


def has_shared_poles(transformers: gpd.GeoDataFrame) -> bool:
    """Whether two transformers on the same phases stand together, with no id for their secondary."""
    units = transformers[transformers["to_node"].isna()]
    points, phases = units.geometry.to_numpy(), units["phases"].fillna("ABC").to_numpy()
    a, b = shapely.STRtree(points).query(points, "dwithin", BANK_M)
    return bool(((a != b) & (phases[a] == phases[b])).any())
