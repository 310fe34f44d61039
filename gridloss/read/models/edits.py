"""The `network.edits` that a whole model takes: those that say what a load or generator is, which it may not know."""

from collections.abc import Iterable, Mapping

import pandas as pd

from gridloss.findings import Findings
from gridloss.network.schema import LAYER_OF, Net
from gridloss.read.gis.edits import apply_edits
from gridloss.settings.network import Edit

_DESCRIBING = {"load": ("class", "curve"), "sgen": ("pmgd", "technology", "curve")}


def only_describes(edit: Edit) -> bool:
    return any(edit.layer == LAYER_OF[table] and edit.set.keys() <= set(own) for table, own in _DESCRIBING.items())


def described(net: Net, layers: Mapping[str, pd.DataFrame], edits: Iterable[Edit], findings: Findings) -> Net:
    """`layers` show the net, and are what the edits choose their elements from."""
    edited = {name: layer.copy() for name, layer in layers.items()}
    apply_edits(edited, edits, findings)
    net = dict(net)
    for table, columns in _DESCRIBING.items():
        layer = edited[LAYER_OF[table]].set_index("id")
        net[table] = net[table].copy()
        is_shown = net[table]["name"].isin(layer.index)
        for column in columns:
            cells = layer[column][net[table]["name"][is_shown]]
            net[table].loc[is_shown, column] = cells.to_numpy(net[table][column].dtype)
    return net
