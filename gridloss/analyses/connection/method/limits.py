"""All that limits a plant that is to need no works, at one node or on the whole hosting map."""

from functools import partial

import numpy as np
import pandas as pd

from gridloss.analyses.connection.method import norm
from gridloss.analyses.connection.method.breaking import Breaking
from gridloss.analyses.connection.method.case import Case
from gridloss.analyses.connection.method.extremes import Extremes
from gridloss.analyses.connection.method.outcome import Limit, largest_plants
from gridloss.analyses.connection.method.plants import Generator
from gridloss.analyses.connection.method.trials import Places
from gridloss.analyses.connection.method.year import Year
from gridloss.network.schema import Net

# The top of medium voltage. A model may start above it, before the substation's transformer.
_MV_KV = 36.0


class Limits:
    """A case made ready to try plants at some buses."""

    def __init__(self, case: Case, buses: np.ndarray) -> None:
        self.case, self.buses = case, buses
        places = Places.of(case.grid.flow_net, buses, case.feeder.engine)
        self.light = Extremes(case, places, "minimum")
        self.heavy = Extremes(case, places, "maximum")
        self.year = Year(case, places, fitted=len(buses) > 1)

    def on_feeder(self, plant: Generator) -> list[Limit]:
        """Those that works could lift, the likeliest to bind first."""
        in_flows = (self.light.limit, self.heavy.limit, self.heavy.step_limit, self.year.limit)
        return [*(partial(limit, plant) for limit in in_flows), Breaking(self.case, plant).limit]

    def largest(self, plant: Generator) -> pd.DataFrame:
        """The greatest `kw` of a plant like that one at each bus, and what it is `limited_by`: article 3-27, case d."""
        most_kw = float(np.fmin(norm.PMGD_KW, self.case.substation_kw))
        found = largest_plants(self.on_feeder(plant), self.buses, most_kw)
        return found.replace({"limited_by": {"size": "size" if most_kw == norm.PMGD_KW else "substation"}})


def hosting_buses(net: Net) -> np.ndarray:
    """The positions of the three-phase MV buses."""
    bus = net["bus"]
    return np.flatnonzero(
        bus["in_service"] & (bus["level"] == "mv") & (bus["phases"] == "ABC") & (bus["vn_kv"] <= _MV_KV)
    )


def hosting_map(case: Case, buses: np.ndarray) -> pd.DataFrame:
    """At each bus, the largest plant like the applicant's that needs no works, and the FR that it would earn."""
    limits, grid = Limits(case, buses), case.grid
    found = limits.largest(case.applicant)
    unrated = grid.paths.downstream(grid.paths.lower[grid.unrated("line", "transformer", "regulator")])
    return found.assign(
        node=grid.nodes[buses],
        fr=limits.year.figures(case.applicant, buses, found["kw"].to_numpy())["fr"],
        loading_checked=~unrated[buses],
    )[["node", "kw", "limited_by", "fr", "loading_checked"]]
