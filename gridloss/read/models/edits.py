"""The `network.edits` that a whole model takes: what an element is, and its ratings, which it may not know."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from gridloss.findings import Findings
from gridloss.network.schema import Net
from gridloss.read.gis.edits import apply_edits
from gridloss.settings.network import Edit

_OF_A_PLANT = "pmgd technology curve kw installed_kw installed_kva power_factor stage machine storage_kw blocks"
# By layer: its table in the net, and the columns that may be set.
_DESCRIBING = {
    "customers": ("load", {"class", "curve"}),
    "generators": ("sgen", set(_OF_A_PLANT.split())),
    "sources": ("ext_grid", {"sc_mva", "x_r", "sc1_mva", "breaking_ka"}),
    "switches": ("switch", {"device", "rated_a", "breaking_ka"}),
    "lines": ("line", {"max_a"}),
    "regulators": ("trafo", {"max_a"}),
}


def only_describes(edit: Edit) -> bool:
    return bool(edit.set) and edit.layer in _DESCRIBING and edit.set.keys() <= _DESCRIBING[edit.layer][1]


def described(net: Net, layers: Mapping[str, pd.DataFrame], edits: Sequence[Edit], findings: Findings) -> Net:
    """`layers` show the net, and are what the edits choose their elements from."""
    edited = {name: layer.copy() for name, layer in layers.items()}
    apply_edits(edited, edits, findings, None)
    net = dict(net)
    for layer, column in sorted({(edit.layer, column) for edit in edits for column in edit.set}):
        table = _DESCRIBING[layer][0]
        frame = net[table]
        cells = frame["name"].map(edited[layer].set_index("id")[column])
        is_set = frame["name"].isin(edited[layer]["id"])
        if table == "line":  # its layer shows the model's rating under the conductor
            column, cells, is_set = "max_i_ka", cells / 1000, cells.notna()
        kept = frame[column].astype(object) if column in frame else np.nan
        net[table] = frame.assign(**{column: cells.astype(object).where(is_set, kept).infer_objects()})
    return net
