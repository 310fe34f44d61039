"""A feeder seen by bus: the branch that feeds each, and the LV circuit that it is in."""

import numpy as np
import pandas as pd

from gridloss.flow import Solution
from gridloss.network.schema import LAYER_OF, Net
from gridloss.network.tree import BRANCH_TABLES, Tree, bus_positions


def branches_by_bus(net: Net, tree: Tree, solution: Solution | None = None) -> pd.DataFrame:
    """A row for each bus: its branch's `layer` and `id` (a source's at the head), `loading_max_pct`, `load_loss_kwh`.

    `circuit` is the position of the secondary of the distribution transformer above the bus, and -1 on MV.
    """
    count = len(net["bus"])
    layer = np.full(count, "sources", object)
    names = np.full(count, None, object)
    names[bus_positions(net, "ext_grid")] = net["ext_grid"]["name"]
    loading_pct = np.zeros(count)
    load_loss_kwh = np.zeros(count)
    for table in BRANCH_TABLES:
        buses, rows = tree.fed_through(table)
        if solution is not None and table in solution.elements:
            figures = solution.elements[table]
            # Of branches in parallel, the most loaded comes last, and so stands for them.
            order = np.argsort(np.nan_to_num(figures["loading_max_pct"].to_numpy()[rows]), kind="stable")
            buses, rows = buses[order], rows[order]
            figures = figures.iloc[rows]
            loading_pct[buses] = figures["loading_max_pct"]
            np.add.at(load_loss_kwh, buses, (figures["loss_kwh"] - figures.get("no_load_kwh", 0)).to_numpy())
        layer[buses] = LAYER_OF[table]
        names[buses] = net[table]["name"].to_numpy()[rows]
    buses, rows = tree.fed_through("trafo")
    layer[buses[net["trafo"]["kind"].to_numpy()[rows] == "regulator"]] = "regulators"
    is_secondary = (layer == "transformers") & (net["bus"]["level"] == "lv").to_numpy()
    columns = {"layer": layer, "id": names, "circuit": tree.nearest(is_secondary)}
    return pd.DataFrame(columns | {"loading_max_pct": loading_pct, "load_loss_kwh": load_loss_kwh})
