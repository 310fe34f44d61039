"""How a study's network is worked out at each stage: as read, joined, and built. Each stage is a `Call`."""

from typing import Any

import geopandas as gpd
import pandas as pd

from gridloss.columns import measurements
from gridloss.columns.layers import LAYERS
from gridloss.countries import Country
from gridloss.findings import Findings, InputError, Kind
from gridloss.memory import lightened
from gridloss.network import geometry
from gridloss.network.build import Modelling, build_net, without_lv_lines
from gridloss.network.heads import cut_at_heads
from gridloss.network.load_models import with_load_model
from gridloss.network.meter_heads import with_heads_at_meters
from gridloss.network.owners import Owners, find_owners, without_feeders
from gridloss.network.places import node_places
from gridloss.network.schema import Net
from gridloss.network.whole import trace_model
from gridloss.read.layers import read_layers, share_names
from gridloss.read.models.edits import edited_model
from gridloss.read.models.readers import is_model, read_model
from gridloss.read.series.stored import StoredSeries, store_series
from gridloss.running.memo import Call, call
from gridloss.running.tables import series_of
from gridloss.settings.demand import LoadModel
from gridloss.settings.network import Depth, NetworkFiles, NetworkSettings
from gridloss.study import Study

Layers = dict[str, gpd.GeoDataFrame]

NO_NETWORK = Kind(
    "network_missing",
    "error",
    'This study needs a network: add [network] with path = "layers.gpkg", or run `gridloss init`.',
    'Este estudio necesita una red: agregue [network] con path = "capas.gpkg", o ejecute `gridloss init`.',
)
NO_COUNTRY = Kind(
    "country_missing",
    "note",
    "With no `country`, the study assumes {frequency:g} Hz, 120/240 V where kv_lv is not given, and no public "
    "holidays.",
    "Sin `country`, el estudio supone {frequency:g} Hz, 120/240 V donde falta kv_lv, y ningún feriado.",
)
NO_CUSTOMERS = Kind(
    "customers_missing",
    "error",
    'allocate = "energy" needs a `customers` layer. Give one, or use allocate = "kva".',
    'allocate = "energy" necesita la capa `customers`. Indíquela o use allocate = "kva".',
)
NOT_FOR_MODEL = Kind(
    "network_key_unused",
    "error",
    "This works on layers, and network.path is a whole model. Make the change in that model or in network.edits, "
    "and remove this key.",
    "Esto se aplica a capas, y network.path es un modelo completo. Haga el cambio en ese modelo o en "
    "network.edits, y quite esta clave.",
)


class PrunedNetwork(NetworkSettings):
    """A study's `[network]` with some feeders `left_out`: see `bad_feeders.py`. `studied` stands for `feeders`."""

    left_out: tuple[str, ...] = ()
    studied: tuple[str, ...] = ()


def network_of(study: Study) -> NetworkSettings:
    if study.network is None:
        findings = Findings()
        findings.add(NO_NETWORK, "study", "network")
        raise InputError(findings)
    return study.network


def layers_of(study: Study) -> Call[Layers]:
    """Every layer as read, in one metric CRS. An absent layer is empty."""
    return _less_left_out(study, all_layers_of(study))


def all_layers_of(study: Study) -> Call[Layers]:
    """With the feeders that are left out, whose elements the measurements may still name."""
    files = network_of(study).files
    if is_model(files.path):
        return call(_layers_of_model, _model_of(study), files)
    return call(_read_layers, files)


def joined_layers_of(study: Study, depth: Depth | None = None) -> Call[Layers]:
    """The layers that the net is built from: with node ids, and with lines split where others end on them."""
    return _less_left_out(study, _all_joined_layers_of(study, depth))


def editable_layers_of(study: Study) -> Call[Layers]:
    """The joined layers, with all that an edit can name: of a whole model, also what is out of service."""
    files = network_of(study).files
    if is_model(files.path):
        return call(_layers_of_model, _model_of(study), files, whole=True)
    return joined_layers_of(study)


def owners_of(study: Study) -> Call[Owners]:
    return call(find_owners, _all_joined_layers_of(study, "lv"))


def skipped_feeders_of(study: Study) -> tuple[str, ...]:
    """Those that the study asks for, and that are left out for their errors."""
    network = network_of(study)
    left_out = network.left_out if isinstance(network, PrunedNetwork) else ()
    return tuple(name for name in left_out if name in (network.feeders or left_out))


def places_of(study: Study, depth: Depth | None = None) -> Call[gpd.GeoSeries]:
    """The point of each bus that has one, by its name."""
    return call(_places, joined_layers_of(study, depth))


def net_of(study: Study, depth: Depth | None = None) -> Call[Net]:
    """The whole network, down to `depth` or to the study's own."""
    network = network_of(study)
    source = _model_of(study) if is_model(network.path) else joined_layers_of(study, depth)
    return call(
        _build,
        source,
        is_whole_model=is_model(network.path),
        depth=depth or network.depth,
        keep_loops=network.loops == "keep",
        load_model=study.demand.load_model,
        allocate=study.demand.allocate,
        frequency_hz=study.frequency_hz,
        country=study.preset,
        has_country=study.country is not None,
        feeders=network.studied if isinstance(network, PrunedNetwork) else network.feeders,
        metered=call(_metered_customers, **own_series_of(study)),
        is_switched=_is_switched(study),
    )


def _is_switched(study: Study) -> bool:
    """Whether it opens or closes something under the base study's loads. The base study checks the feeders' labels."""
    if study.base is None:
        return False
    own = (edit for edit in network_of(study).edits if edit not in network_of(study.base).edits)
    return any(edit.set.keys() & {"closed", "normally_open"} for edit in own)


def own_series_of(study: Study) -> dict[str, Call[Any] | None]:
    """The generators' series as a table, which may hold some customers' too, and the customers' on disk."""
    generation, customers = study.measurements.generation, study.measurements.customers
    series: dict[str, Call[Any] | None] = {"generation": None, "customers": None}
    if generation:
        series["generation"] = series_of(study, generation, measurements.GENERATION)
    if customers:
        series["customers"] = call(store_series, customers, measurements.CUSTOMER_SERIES, timezone=study.timezone)
    return series


def _all_joined_layers_of(study: Study, depth: Depth | None) -> Call[Layers]:
    network = network_of(study)
    layers = all_layers_of(study)
    if is_model(network.path):
        return layers
    return call(_join, layers, network.snap_m, network.attach_m, depth or network.depth)


def _less_left_out(study: Study, layers: Call[Layers]) -> Call[Layers]:
    network = network_of(study)
    if not isinstance(network, PrunedNetwork):
        return layers
    return call(_without_feeders, layers, owners_of(study), network.left_out)


def _without_feeders(layers: Layers, owners: Owners, left_out: tuple[str, ...], findings: Findings) -> Layers:
    return without_feeders(layers, owners, left_out)


def _read_layers(files: NetworkFiles, findings: Findings) -> Layers:
    layers = read_layers(files, findings)
    findings.refuse_if_errors()
    share_names(layers)
    return {name: lightened(layers.pop(name)) for name in list(layers)}


def _model_of(study: Study) -> Call[Net]:
    network = network_of(study)
    model = call(read_model, network.path, with_shapes=network.shapes)
    return call(_as_studied, model, network.files, network.feeders, study.preset)


def _as_studied(model: Net, files: NetworkFiles, feeders: tuple[str, ...], country: Country, findings: Findings) -> Net:
    findings.add_each(NOT_FOR_MODEL, "study", [f"network.{key}" for key in LAYERS if getattr(files, key)])
    findings.refuse_if_errors()
    model = cut_at_heads(with_heads_at_meters(model, feeders, findings), feeders, findings)
    if files.edits:
        shown = _layers_of_model(model, files, Findings(), whole=True)
        model = edited_model(model, shown, files.edits, files.crs, country, findings)
    findings.refuse_if_errors()
    return model


def _layers_of_model(model: Net, files: NetworkFiles, findings: Findings, whole: bool = False) -> Layers:
    from gridloss.network.pandapower import layers

    empty = read_layers(NetworkFiles(), findings)
    return layers.layers_of(model, empty, files.crs or model.get("crs"), findings, whole)


def _join(layers: Layers, snap_m: float, attach_m: float, depth: Depth, findings: Findings) -> Layers:
    # Only the LV lines tell whether two units of one pole work in parallel.
    with_lv = depth == "lv" or (depth == "transformers" and geometry.has_shared_poles(layers["transformers"]))
    joined = geometry.join(layers if with_lv else without_lv_lines(layers), snap_m, attach_m, findings)
    findings.refuse_if_errors()
    return joined


def _places(joined: Layers, findings: Findings) -> gpd.GeoSeries:
    return node_places(joined)


def _metered_customers(
    generation: pd.DataFrame | None, customers: StoredSeries | None, findings: Findings
) -> tuple[str, ...]:
    names = set() if generation is None else set(generation["customer"].dropna().unique())
    return tuple(sorted(names.union(customers.names().dropna() if customers else ())))


def _build(
    source: Net | Layers,
    *,
    is_whole_model: bool,
    depth: Depth,
    keep_loops: bool,
    load_model: LoadModel,
    allocate: str | None,
    frequency_hz: float,
    country: Country,
    has_country: bool,
    feeders: tuple[str, ...],
    metered: tuple[str, ...],
    is_switched: bool,
    findings: Findings,
) -> Net:
    has_customers = len(source["load" if is_whole_model else "customers"]) > 0
    if allocate == "energy" and not has_customers:
        findings.add(NO_CUSTOMERS, "study", "demand.allocate")
    by_kva = allocate == "kva" or not has_customers
    modelling = Modelling(depth, by_kva, frequency_hz, country, feeders, metered, keep_loops, load_model, is_switched)
    if is_whole_model:
        net = trace_model(source, modelling, findings)
    else:
        if not has_country:
            findings.add(NO_COUNTRY, "study", "country", frequency=frequency_hz)
        net = build_net(source, modelling, findings)
    findings.refuse_if_errors()
    return with_load_model(net, load_model)
