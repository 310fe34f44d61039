"""Finds the applicant's place, from its node or its coordinates."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gridloss.analyses.fr import applicant_messages, messages
from gridloss.analyses.fr.inputs.names import check_name
from gridloss.analyses.fr.method.sites import mv_buses, node_names, three_phase_mv_buses
from gridloss.analyses.fr.settings import Applicant, FrSettings
from gridloss.demand.feeder import Feeder
from gridloss.running.context import Context
from gridloss.text import some_of

# Coordinates further than this from the network are a mistake, not a long connecting line.
_FURTHEST_M = 20_000


class Site(NamedTuple):
    feeder: Feeder
    bus: int

    @property
    def node(self) -> str:
        return node_names(self.feeder.net["bus"].loc[[self.bus]]).iloc[0]


def sites_of(context: Context, asked: Applicant, feeders: list[Feeder]) -> list[Site]:
    """Its place or, for a siting map alone, any bus of each feeder that has three-phase ones."""
    key = "fr.applicant"
    if asked.feeder is not None:
        check_name(
            asked.feeder, [feeder.name for feeder in feeders], messages.FEEDER, f"{key}.feeder", context.findings
        )
        feeders = [feeder for feeder in feeders if feeder.name == asked.feeder]
    if not feeders:
        return []
    if not asked.has_place:
        return [Site(feeder, bus) for feeder in feeders for bus in three_phase_mv_buses(feeder.net).index[:1]]
    if asked.node is None:
        return _nearest_site(context, asked, feeders)
    buses = pd.concat([mv_buses(feeder.net) for feeder in feeders], keys=range(len(feeders)))
    check_name(asked.node, buses["node"].tolist(), messages.NODE, f"{key}.node", context.findings)
    found = buses[buses["node"] == asked.node]
    sites = [Site(feeders[number], bus) for number, bus in found.index]
    if len(sites) > 1:
        context.findings.add(messages.WHICH_FEEDER, "study", key, names=some_of(site.feeder.name for site in sites))
    elif sites and (phases := found["phases"].iloc[0]) != "ABC":
        context.findings.add(applicant_messages.NOT_THREE_PHASE, "fr", asked.id, node=asked.node, phases=phases)
    return sites[:1]


def _nearest_site(context: Context, asked: Applicant, feeders: list[Feeder]) -> list[Site]:
    nearest = []
    for feeder in feeders:
        places = bus_places(context, three_phase_mv_buses(feeder.net))
        if len(places) and (asked.x is not None or places.crs):
            point = shapely.Point(asked.x, asked.y) if asked.x is not None else None
            point = point or gpd.GeoSeries.from_xy([asked.longitude], [asked.latitude], crs=4326).to_crs(places.crs)[0]
            metres = places.distance(point).fillna(np.inf)
            nearest.append((metres.min(), Site(feeder, metres.idxmin()), places.crs))
    if not nearest:
        context.findings.add(applicant_messages.NO_COORDINATES, "study", "fr.applicant")
        return []
    metres, site, crs = min(nearest, key=lambda found: found[0])
    if metres > _FURTHEST_M:
        system = crs.name if crs else "m"
        context.findings.add(
            applicant_messages.TOO_FAR, "study", "fr.applicant", node=site.node, km=metres / 1000, crs=system
        )
    else:
        context.findings.add(
            applicant_messages.PLACED, "fr", asked.id, node=site.node, feeder=site.feeder.name, metres=metres
        )
    return [site]


def bus_places(context: Context, buses: pd.DataFrame) -> gpd.GeoSeries:
    """The points of those buses that have one."""
    return node_places(context, buses["node"]).dropna()


def node_places(context: Context, nodes: pd.Series) -> gpd.GeoSeries:
    """Each node's point, or `None`, with the index of `nodes`."""
    places = context.data.places(context.settings(FrSettings).depth)
    return gpd.GeoSeries(places.reindex(nodes.to_numpy()).to_numpy(), nodes.index, crs=places.crs)
