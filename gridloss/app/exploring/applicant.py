"""An applicant's question: the FR and the connection tests of a plant of some size at some place."""

from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from gridloss.analyses.connection.settings import OUTPUT_KEYS, PLACE_KEYS
from gridloss.analyses.fr.method.sites import three_phase_mv_buses
from gridloss.app.exploring.answers import Answer, Answers
from gridloss.app.exploring.scenarios import Keys
from gridloss.app.maps.places import diagram_places, needs_diagram, with_places
from gridloss.app.refusals import Refused
from gridloss.app.workspace import Workspace
from gridloss.network.places import node_places
from gridloss.running.bad_feeders import sound_data
from gridloss.running.data import StudyData
from gridloss.text import Text

ANALYSES = ("fr", "connection")
_APPLICANT = ("fr", "applicant")
_NO_SITES = Text(
    "The network has no three-phase MV node with a place, at which a plant could connect.",
    "La red no tiene ningún nodo trifásico de MT con ubicación en el que pueda conectarse una central.",
)


@dataclass(frozen=True)
class Plant:
    """`place` and `output` are keys of `[fr.applicant]`. `density` is the network's class, if it is known."""

    kw: float | None = None
    place: Keys = field(default_factory=dict)
    output: Keys = field(default_factory=lambda: {"shape": "solar"})
    power_factor: float | None = None
    latitude: float | None = None
    density: str | None = None


@dataclass(frozen=True)
class Sites:
    """The MV network on the map. `nodes` are those that can take a plant, each with its `feeder` and `node`."""

    layers: dict[str, gpd.GeoDataFrame]
    nodes: gpd.GeoDataFrame
    is_diagram: bool

    def place_of(self, point: shapely.Point) -> Keys:
        """On a map, the point itself: the study then finds its node, and says how far that is."""
        if not self.is_diagram:
            return {"x": round(point.x, 2), "y": round(point.y, 2)}
        return self.nodes.loc[self.nodes.distance(point).idxmin(), ["feeder", "node"]].to_dict()

    def shapes_of(self, plant: Plant, answer: Answer | None) -> list[shapely.Geometry]:
        """The plant's own point, the node at which it connects, and the way between them, as far as they are known."""
        points = [shapely.Point(plant.place["x"], plant.place["y"])] if {"x", "y"} <= plant.place.keys() else []
        named = plant.place
        if answer and "connection" in answer.result.tables:
            named = answer.result.tables["connection"].iloc[0].to_dict()
        at_node = self.nodes[self.nodes["node"] == str(named.get("node"))]
        points += at_node.geometry[at_node["feeder"].eq(named["feeder"]) if "feeder" in named else slice(1)].tolist()
        return [*points, shapely.LineString(points)] if len(points) == 2 else points


def sites(workspace: Workspace) -> Sites:
    data = sound_data(workspace.require_study(), _mv_net, workspace.memo)
    net, layers = _mv_net(data), data.joined_layers("mv")
    is_diagram = needs_diagram(layers)
    places = diagram_places(layers) if is_diagram else node_places(layers)
    nodes = three_phase_mv_buses(net).assign(feeder=net["bus"]["feeder"])
    points = places.reindex(nodes["node"].to_numpy()).to_numpy()
    placed = gpd.GeoDataFrame(nodes, geometry=points, crs=places.crs).dropna(subset="geometry")
    if placed.empty:
        raise Refused(_NO_SITES)
    drawn = with_places(layers)
    line = net["line"][net["line"]["in_service"] & (net["line"]["level"] == "mv")]
    described = pd.DataFrame({"id": line["name"], "feeder": line["feeder"], "phases": line["phases"]})
    shapes = drawn["lines"][["id", "conductor", "geometry"]]
    return Sites(drawn | {"lines": shapes.merge(described, on="id")}, placed, is_diagram)


def stated_plant(workspace: Workspace) -> Plant:
    """The study's own applicant, as far as it has one."""
    sections = [workspace.get(_APPLICANT, {}), workspace.get("connection", {})]

    def first(*keys: str) -> Keys:
        groups = ({key: section[key] for key in keys if key in section} for section in sections)
        return next((group for group in groups if group), {})

    return Plant(
        kw=first("kw").get("kw"),
        place=first(*PLACE_KEYS),
        output=first(*OUTPUT_KEYS) or Plant().output,
        power_factor=first("power_factor").get("power_factor"),
        latitude=first("latitude").get("latitude"),
        density=workspace.get("connection.density"),
    )


def changes_for(workspace: Workspace, plant: Plant) -> dict[Any, Any]:
    """The plant goes in `[fr.applicant]`, and `[connection]` takes it from there."""
    before = stated_plant(workspace)
    described = plant.place | plant.output | {"kw": plant.kw, "power_factor": plant.power_factor}
    # A latitude that was half of the former place is not that of the new one.
    if "longitude" not in before.place or "longitude" in plant.place or plant.latitude != before.latitude:
        described["latitude"] = plant.latitude
    replaced = {*PLACE_KEYS, *OUTPUT_KEYS, "latitude", *described}
    if plant.output != before.output:
        replaced |= {"technology", "machine"}
    if plant.kw != before.kw:
        replaced |= {"installed_kw", "installed_kva"}

    changes: dict[Any, Any] = {}
    if workspace.get("fr") is None:
        changes["fr"] = {"rules": "2026"}
    if workspace.get("connection") is None:
        changes["connection"] = {}
    changes |= {("connection", key): None for key in workspace.get("connection", {}) if key in replaced}
    changes |= {(*_APPLICANT, key): None for key in workspace.get(_APPLICANT, {}) if key in replaced - set(described)}
    changes |= {(*_APPLICANT, key): value for key, value in described.items()}
    changes["connection", "density"] = plant.density
    return {key: value for key, value in changes.items() if value != workspace.get(key)}


def try_plant(workspace: Workspace, plant: Plant) -> Answer:
    study = workspace.trial(changes_for(workspace, plant))
    return Answers.of(workspace).ask("applicant", study, ANALYSES)


def keep(workspace: Workspace, plant: Plant) -> None:
    workspace.change(changes_for(workspace, plant))


def _mv_net(data: StudyData) -> Any:
    return data.net("mv")
