"""Makes a feeder of what one of a model's energy meters measures.

A line or transformer with a meter has its name in `meter`, the bus at which it stands in `meter_bus`, and the voltage
there in the model's own snapshot in `meter_v_pu`.
"""

from collections.abc import Collection

import pandas as pd

from gridloss.network.schema import BUS_COLUMNS, Net
from gridloss.network.tree import find_tree


def with_heads_at_meters(net: Net, names: Collection[str]) -> Net:
    """Each meter that is named becomes a source, and is parted from the network above it."""
    net = {name: value.copy() if isinstance(value, pd.DataFrame) else value for name, value in net.items()}
    for table in ("line", "trafo"):
        branches = net[table]
        if "meter" not in branches:
            continue
        named = branches["meter"].isin(names) & ~branches["meter"].isin(net["ext_grid"]["name"])
        for index, meter in branches.loc[named, ["meter", "meter_bus", "meter_v_pu"]].iterrows():
            first, second = branches.loc[index, list(BUS_COLUMNS[table])]
            parent = find_tree(net).parent[net["bus"].index.get_loc(first)]
            upstream = second if parent == net["bus"].index.get_loc(second) else first
            head = int(meter["meter_bus"])
            if head == upstream:
                head = net["bus"].index.max() + 1
                copy = net["bus"].loc[[upstream]].set_axis([head])
                net["bus"] = pd.concat([net["bus"], copy.assign(name=copy["name"] + f" ({meter['meter']})")])
                branches.loc[index, BUS_COLUMNS[table][int(upstream != first)]] = head
            else:
                branches.loc[index, "in_service"] = False
            source = net["ext_grid"][:1].set_axis([net["ext_grid"].index.max() + 1])
            ideal = dict.fromkeys(source.filter(like="_ohm"), 0.0)
            source = source.assign(name=meter["meter"], bus=head, vm_pu=meter["meter_v_pu"], **ideal)
            net["ext_grid"] = pd.concat([net["ext_grid"], source]).drop(columns="own_loss_kw", errors="ignore")
    return net
