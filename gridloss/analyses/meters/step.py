"""The meters' zones as a step of a run. `[losses]` asks for it wherever the study has meters below the head."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gridloss.analyses.losses.meters import meter_w_by_feeder
from gridloss.analyses.meters import messages
from gridloss.analyses.meters.method.balance import zone_energies
from gridloss.analyses.meters.method.diagnosis import diagnose
from gridloss.analyses.meters.method.ledger import ledger_of
from gridloss.analyses.meters.method.siting import next_meters
from gridloss.analyses.meters.method.tables import zone_tables
from gridloss.analyses.meters.results import LAYERS, TABLES
from gridloss.analyses.meters.settings import MetersSettings
from gridloss.demand.metering.placing import LAYER_OF
from gridloss.demand.snapshot import has_bills
from gridloss.output import Figure, StepOutput
from gridloss.running.context import Context
from gridloss.running.metering import has_network_meters
from gridloss.running.network import network_of
from gridloss.running.step import Step
from gridloss.text import Text


def check(context: Context) -> None:
    if context.study.measurements.network_meters is None:
        context.findings.add(messages.NO_METERS, "study", "meters")


def run(context: Context) -> StepOutput:
    if not has_network_meters(context.study) or "feeders_monthly" not in context.earlier:
        return StepOutput()
    settings, totals = context.settings(MetersSettings), context.earlier["feeders_monthly"]
    solved = set(totals["feeder"])
    metered = [feeder for feeder in context.data.feeders() if feeder.name in solved and feeder.zones]
    energies = context.map_feeders(zone_energies, metered, meter_w_by_feeder(context))
    context.findings.add_each(messages.NO_BILLS, "sources", [each.name for each in metered if not has_bills(each)])
    solved -= {feeder.name for feeder in metered} - energies.keys()
    feeders = {feeder.name: feeder for feeder in context.data.feeders() if feeder.name in solved}
    if not feeders:
        return StepOutput()

    months = context.data.calendar().months
    ledger = ledger_of(list(feeders.values()), energies, totals)
    depth = network_of(context.study).depth
    diagnosis = diagnose(ledger, settings, depth, [str(month) for month in months], context.findings)
    tables = zone_tables(ledger, diagnosis, months)
    layers = context.data.joined_layers()
    zones = _placed(tables.pop("described").sort_values("rank", ignore_index=True), layers)
    sites = _placed(next_meters(feeders, ledger, diagnosis, settings.next_meters), layers)
    to_visit = zones[zones["flagged"] | ~zones["diagnosis"].isin(["within_noise", "no_balance"])]
    tables["inspections"] = pd.DataFrame(to_visit[list(TABLES["inspections"].columns)]).reset_index(drop=True)
    tables["next_meters"] = pd.DataFrame(sites[list(TABLES["next_meters"].columns)])
    placed = {"meter_points": zones, "next_meter_points": sites}
    points = {name: frame[[*LAYERS[name].columns, "geometry"]] for name, frame in placed.items() if len(frame)}
    return StepOutput(tables, points, _figures(zones))


def _placed(table: pd.DataFrame, layers: Mapping[str, gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    """With a point on each row's `element`, and its degrees for a crew's navigator."""
    points = np.full(len(table), None, object)
    crs = None
    for element, name in {"head": "sources", **LAYER_OF}.items():
        layer, is_ours = layers[name].drop_duplicates("id"), (table["element"] == element).to_numpy()
        shapes = layer.geometry.array.take(pd.Index(layer["id"]).get_indexer(table["id"][is_ours]), allow_fill=True)
        points[is_ours] = shapely.centroid(shapes.to_numpy())
        crs = crs or layer.crs
    points[shapely.is_empty(points)] = None
    placed = gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(points, crs=crs))
    is_on_earth = placed.crs is not None and (placed.crs.is_projected or placed.crs.is_geographic)
    degrees = placed.geometry.to_crs(4326) if is_on_earth else gpd.GeoSeries([None] * len(placed))
    return placed.assign(latitude=degrees.y, longitude=degrees.x)


def _figures(zones: pd.DataFrame) -> list[Figure]:
    flagged = zones[zones["flagged"]]
    return [
        Figure("flagged_zones", Text("Zones with unbilled energy", "Zonas con energía no facturada"), len(flagged)),
        Figure(
            "flagged_kwh",
            Text("Unbilled energy in those zones", "Energía no facturada en esas zonas"),
            flagged["unexplained_kwh"].sum(),
            "kWh",
        ),
    ]


STEPS = (
    Step(
        analysis="meters",
        title=Text("Balances below the head", "Balances bajo la cabecera"),
        check=check,
        run=run,
        reads=("curves", "feeders_monthly"),
        requires=lambda context: ["feeders_monthly"],
        gives=("meter_zones",),
    ),
)
