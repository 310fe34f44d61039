"""The network as far as it can be read, joined and traced. A study that is refused has one too."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gridloss.app.check.remedy import Case
from gridloss.app.maps.places import DIAGRAM, needs_diagram, with_places
from gridloss.app.workspace import Workspace
from gridloss.findings import Findings, InputError
from gridloss.network import geometry
from gridloss.network.geometry.nodes import NODE_COLUMNS
from gridloss.network.owners import feeder_of_nodes
from gridloss.network.places import node_places
from gridloss.network.schema import LAYER_OF, Net
from gridloss.read.gis.projection import CRS_MISSING
from gridloss.read.layers import read_layers
from gridloss.read.models.readers import is_model
from gridloss.running.data import StudyData
from gridloss.running.memo import call
from gridloss.running.network import Layers
from gridloss.settings.network import NetworkSettings
from gridloss.text import Text

MOST_MARKED = 200
# Coordinates are drawn as written under any plane CRS.
_ANY_PLANE = "EPSG:3857"
_NO_CRS = Text(
    "The coordinates are drawn as written, since their system is not known yet.",
    "Las coordenadas se dibujan tal como están escritas, pues aún no se conoce su sistema.",
)


@dataclass
class Network:
    """`read` has the layers as the study's edits find them, and `joined` with the nodes that the build gives them.

    `shown` has a place for each element, its traced `feeder` and `phases`, and its `supply`. `feeder_at` has the
    nodes that a source reaches, and is `None` if that could not be traced.
    """

    read: Layers = field(default_factory=dict)
    joined: Layers = field(default_factory=dict)
    shown: Layers = field(default_factory=dict)
    feeder_at: pd.Series | None = None
    note: Text | str = ""

    @property
    def is_diagram(self) -> bool:
        return self.note is DIAGRAM

    def names(self) -> dict[str, list[str]]:
        """Those by which a file of measurements may name a feeder or a plant."""
        if not self.read:
            return {}
        feeders = {*self.read["sources"]["id"], *self.read["lines"]["feeder"].dropna()}
        return {"feeder": sorted(feeders), "generator": sorted(self.read["generators"]["id"])}

    def node_places(self) -> gpd.GeoSeries:
        return node_places(self.shown)

    def shapes_of(self, case: Case) -> list[shapely.Geometry]:
        """Where a finding is: its own place, its elements, or else the lines of its conductor or feeder."""
        finding = case.finding
        if finding.x is not None:
            return [shapely.Point(finding.x, finding.y)]
        shapes = []
        if finding.layer in self.shown:
            layer = self.shown[finding.layer]
            is_named = layer["id"].isin([finding.id, *case.scope.elements])
            if not is_named.any() or case.scope.elements:
                is_named |= layer["id"].str.replace(r"#\d+$", "", regex=True).isin(case.ids)
            shapes += list(layer.geometry[is_named][:MOST_MARKED])
        if self.shown and not shapes:
            lines = self.shown["lines"]
            is_of = lines["conductor"].isin([finding.id, *case.advice.quoted[:1]])
            shapes += list(lines.geometry[is_of][:MOST_MARKED])
        return [shape for shape in shapes if shape is not None]


def network_of(workspace: Workspace) -> Network:
    study = workspace.require_study()
    if study.network is None:
        return Network()
    data = StudyData(study, None, workspace.memo)
    network = Network()
    net = None
    with suppress(InputError):
        network.read = data.layers()
        network.joined = data.joined_layers()
        net = data.net()
    if is_model(study.network.path):
        if not network.read:
            return network
    else:
        _trace(network, study.network, data)
    layers = network.joined or network.read
    if layers:
        placed = with_places(layers)
        network.shown = {name: _traced(name, placed[name], network.feeder_at, net) for name in NODE_COLUMNS}
        network.note = DIAGRAM if needs_diagram(layers) else network.note
    return network


def _trace(network: Network, settings: NetworkSettings, data: StudyData) -> None:
    with _as_far_as_it_goes():
        if not network.read:
            found = Findings()
            network.read = data.value(call(read_layers, settings.files), found)
            if CRS_MISSING.code in found.codes() and network.read["lines"].crs is None:
                files = settings.files.model_copy(update={"crs": _ANY_PLANE})
                drawn = data.value(call(read_layers, files), Findings())
                network.read = {name: _without_crs(layer) for name, layer in drawn.items()}
                network.note = _NO_CRS
        if not network.joined:
            network.joined = geometry.join(network.read, settings.snap_m, settings.attach_m, Findings())
        if len(network.joined["sources"]):
            network.feeder_at = feeder_of_nodes(network.joined)


@contextmanager
def _as_far_as_it_goes() -> Iterator[None]:
    """The builder expects layers that have no errors. Those errors are on the screen; what they break is not shown."""
    try:
        yield
    except Exception:
        logging.getLogger(__name__).debug("A refused network could not be traced", exc_info=True)


def _without_crs(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    return layer.set_crs(None, allow_override=True) if isinstance(layer, gpd.GeoDataFrame) else layer


def _traced(name: str, layer: gpd.GeoDataFrame, feeder_at: pd.Series | None, net: Net | None) -> gpd.GeoDataFrame:
    feeder = layer["id" if name == "sources" else "feeder"]
    supply = pd.Series(None, layer.index, object)
    if feeder_at is not None:
        first, *other = (layer[column].map(feeder_at).astype(object) for column in NODE_COLUMNS[name])
        traced = first.where(first.notna(), other[0]) if other else first
        supply[:] = np.where(traced.notna(), "supplied", "unsupplied")
        feeder = traced.where(traced.notna(), feeder)
    layer = layer.assign(feeder=feeder)
    for table in [table for table, shown_in in LAYER_OF.items() if net is not None and shown_in == name]:
        built = net[table].drop_duplicates("name").set_index("name").reindex(layer["id"])  # type: ignore[index]
        if "phases" in layer:
            layer["phases"] = np.where(built["phases"].notna(), built["phases"], layer["phases"])
        if "in_service" in built:
            is_idle = built["in_service"].eq(False).to_numpy()
            supply[built["in_service"].eq(True).to_numpy()] = "supplied"
            supply[is_idle] = np.where(supply[is_idle].eq("supplied") & (name == "lines"), "open", "unsupplied")
    if name == "switches":
        supply[layer["closed"].eq(False).fillna(False)] = "open"
    if name == "lines":
        supply[layer["normally_open"].fillna(False).astype(bool)] = "open"
    return layer.assign(supply=supply)
