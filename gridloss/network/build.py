"""The steps from layers with node ids to a net that can be solved."""

import difflib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import geopandas as gpd
import pandas as pd

from gridloss.countries import NO_COUNTRY, Country
from gridloss.findings import Findings, Kind
from gridloss.network import capacitors, parameters, phases, radial, taps, voltages
from gridloss.network.assemble import assemble
from gridloss.network.banks import merge_banks
from gridloss.network.closing import close_loops
from gridloss.network.depth import cut_at_depth
from gridloss.network.earthing import add_electrodes
from gridloss.network.heads import inner_heads
from gridloss.network.in_series import put_in_series
from gridloss.network.islands import report_islands
from gridloss.network.load_models import set_own_load_models
from gridloss.network.parallels import open_copies, report_regulator_units
from gridloss.network.phase_shares import set_connections
from gridloss.network.schema import Net
from gridloss.network.split import of_feeders
from gridloss.settings.demand import LoadModel
from gridloss.settings.network import Depth

Layers = Mapping[str, gpd.GeoDataFrame]

NO_SOURCES = Kind(
    "sources_missing",
    "error",
    "A power flow needs a `sources` layer: one row for each feeder, with its id, its kv, and its node or place.",
    "Un flujo de potencia necesita la capa `sources`: una fila por alimentador, con su id, su kv y su nodo o "
    "ubicación.",
)
UNKNOWN_FEEDER = Kind(
    "feeder_unknown",
    "error",
    "There is no feeder {name!r}. The nearest name is {nearest!r}.",
    "No existe el alimentador {name!r}. El nombre más parecido es {nearest!r}.",
)


@dataclass(frozen=True)
class Modelling:
    """How a network is modelled. `metered` names the customers that have a series of their own.

    In a network that `is_switched` on purpose, elements need not be supplied by the feeder that they name.
    """

    depth: Depth = "lv"
    by_kva: bool = False
    frequency_hz: float = 60
    country: Country = NO_COUNTRY
    feeders: tuple[str, ...] = ()
    metered: Collection[str] = ()
    keep_loops: bool = False
    load_model: LoadModel = field(default_factory=LoadModel)
    is_switched: bool = False


def build_net(layers: Layers, modelling: Modelling, findings: Findings) -> Net:
    """The net of layers whose elements have node ids. Raises `InputError` where tracing would make no sense."""
    if layers["sources"].empty:
        findings.add(NO_SOURCES, "sources")
        findings.refuse_if_errors()
    net = assemble(layers, modelling.frequency_hz)
    put_in_series(net, layers, findings)
    open_copies(net, findings)
    report_regulator_units(net, findings)
    units = merge_banks(net, modelling.country, findings)
    tree = radial.make_radial(net, lambda: parameters.rough_ohm(net, dict(layers)), findings, modelling.keep_loops)
    labels = net["load"]["feeder"].copy()
    radial.name_feeders(net, tree, Findings() if modelling.is_switched else findings)
    phases.trace_phases(net, tree, modelling.country, findings)
    voltages.trace_voltages(net, tree, modelling.country, findings)
    voltages.trace_systems(net, tree)
    close_loops(net, tree, findings)
    voltages.check_levels(net, findings)
    voltages.check_high_voltage(net, findings)
    parameters.set_shunt_parameters(net)
    taps.set_tap_controls(net, tree, modelling.depth == "lv", findings)
    capacitors.find_watched_lines(net, tree, layers["lines"], findings)
    set_own_load_models(net, modelling.load_model, findings)
    tree = add_electrodes(net, tree, findings)
    net = cut_at_depth(net, tree, modelling.depth, modelling.by_kva, modelling.metered, findings)
    report_islands(net, layers, findings)
    _adopt_unsupplied(net, labels)
    net = choose_feeders(net, modelling.feeders, findings)
    radial.report_idle_sources(net, findings)
    phases.fit_phases(net, findings)
    set_connections(net, findings)
    capacitors.set_capacitor_controls(net, findings)
    parameters.set_line_parameters(net, dict(layers), findings)
    parameters.set_trafo_parameters(net, units, findings)
    taps.rate_open_deltas(net)
    return net


def _adopt_unsupplied(net: Net, labels: pd.Series) -> None:
    """A customer's bills count against its feeder's head, whether or not the layers connect it.

    Its feeder is the one that it names, else the one that supplies most customers with its label. With no label it is
    the only feeder, if there is only one. A label that nothing supplied has belongs to a feeder outside the study.
    """
    load, names = net["load"], net["ext_grid"]["feeder"]
    lost = ~load["in_service"] & ~load["feeder"].isin(names)
    if lost.any():
        labels = labels.reindex(load.index)
        supplied = pd.DataFrame({"label": labels, "feeder": load["feeder"]})[load["in_service"]]
        meant = supplied.groupby("label")["feeder"].agg(lambda feeders: feeders.mode().iloc[0])
        only = names.iloc[0] if len(names) == 1 else None
        load.loc[lost, "feeder"] = [only if pd.isna(label) else meant.get(label) for label in labels[lost]]


def choose_feeders(net: Net, feeders: tuple[str, ...], findings: Findings) -> Net:
    """A source that is joined to others stands for the feeder that they make together."""
    known = list(net["ext_grid"]["feeder"])
    feeder_of = dict(zip(net["ext_grid"]["name"], known, strict=True))
    feeders = tuple(name if name in known else feeder_of.get(name) or name for name in feeders)
    for name in feeders:
        if name not in known:
            nearest = difflib.get_close_matches(name, [*known, *inner_heads(net)], 1, 0)[0]
            findings.add(UNKNOWN_FEEDER, "study", "network.feeders", name=name, nearest=nearest)
    return of_feeders(net, feeders) if feeders else net


def without_lv_lines(layers: Layers) -> Layers:
    """The layers less their LV lines, if those are not needed to tell which transformer feeds what."""
    lines, known = layers["lines"], layers["transformers"]["id"]
    is_mv = lines["level"] == "mv"
    mv_nodes = pd.concat([lines["from_node"][is_mv], lines["to_node"][is_mv]]).dropna()
    capacitors = layers["capacitors"]["node"].dropna()
    if is_mv.all() or not capacitors.isin(mv_nodes).all():
        return layers
    for elements in (layers["customers"], layers["generators"]):
        if not ((elements["level"] == "mv") | elements["transformer"].isin(known)).all():
            return layers
    return {**layers, "lines": lines[is_mv].reset_index(drop=True)}
