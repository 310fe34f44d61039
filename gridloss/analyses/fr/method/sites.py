"""The places where a plant could connect."""

import numpy as np
import pandas as pd

from gridloss.network.schema import Net


def node_names(bus: pd.DataFrame) -> pd.Series:
    """Each bus's name as text, or its number if it has none."""
    return bus["name"].where(bus["name"].notna(), bus.index.to_series()).astype(str)


def mv_buses(net: Net) -> pd.DataFrame:
    """The `node` and `phases` of each MV bus in service."""
    bus = net["bus"][net["bus"]["in_service"] & (net["bus"]["level"] == "mv")]
    return pd.DataFrame({"node": node_names(bus), "phases": bus["phases"]})


def three_phase_mv_buses(net: Net) -> pd.DataFrame:
    buses = mv_buses(net)
    return buses.loc[buses["phases"] == "ABC", ["node"]]


def with_generators_at(net: Net, buses: pd.Index) -> Net:
    """The net with one more generator, of no output, on all the phases of each of those buses."""
    bus, generators = net["bus"].loc[buses], net["sgen"]
    count = bus["phases"].str.len().to_numpy()
    between = (count == 2) | ((bus["system"] == "three_wire").to_numpy() & (count > 1))
    first = generators.index.max() + 1 if len(generators) else 0
    added = pd.DataFrame(
        {
            "name": "",
            "bus": buses,
            "feeder": bus["feeder"].to_numpy(),
            "phases": bus["phases"].to_numpy(),
            "type": np.where(between, "delta", "wye").astype(object),
            "p_mw": 0.0,
            "q_mvar": 0.0,
            "scaling": 1.0,
            "in_service": True,
            "pmgd": False,
        },
        first + np.arange(len(buses)),
    )
    joined = pd.concat([generators, added]) if len(generators) else added.reindex(columns=generators.columns)
    return {**net, "sgen": joined}
