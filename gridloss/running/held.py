"""The feeders of a scenario that holds the base study's matched loads."""

from typing import Any, NamedTuple

import pandas as pd

from gridloss.demand.feeder import Feeder, with_series_on_disk
from gridloss.demand.held import load_keys, with_held_loads
from gridloss.demand.on_disk import FeederStore
from gridloss.findings import Findings, Kind
from gridloss.flow.held import held
from gridloss.running.demand import feeders_of, matched_feeders_of
from gridloss.running.memo import Call, call
from gridloss.running.network import PrunedNetwork, network_of
from gridloss.settings.network import Depth
from gridloss.study import Study
from gridloss.tasks.digest import digest
from gridloss.text import some_of

NOT_HELD = Kind(
    "loads_not_held",
    "note",
    "{count:,} loads are new, newly supplied or on another curve, so they draw their own bills and not a power matched "
    "in the base study ({ids}). A transformer that stands for its customers has no bills, and draws nothing.",
    "{count:,} cargas son nuevas, recién alimentadas o tienen otra curva, así que consumen lo facturado y no una "
    "potencia ajustada en el estudio base ({ids}). Un transformador que representa a sus clientes no tiene "
    "facturación, y no consume.",
)
LOADS_GONE = Kind(
    "held_loads_missing",
    "warning",
    "{count:,} loads that the base study supplies are not in this scenario's flow ({ids}), so its losses are lower "
    "for that reason too. If they moved to another feeder, add it to network.feeders.",
    "{count:,} cargas que el estudio base alimenta no están en el flujo de este escenario ({ids}), así que sus "
    "pérdidas también bajan por eso. Si pasaron a otro alimentador, agréguelo a network.feeders.",
)


class Held(NamedTuple):
    """`findings` are kept apart from those of reading the base study, which are not the scenario's."""

    feeders: list[Feeder]
    findings: Findings


class BaseLoads:
    """The base study's feeders by name. Each is solved for its loads when first needed, and once for all scenarios."""

    def __init__(self, feeders: list[Feeder]) -> None:
        self.feeders = {feeder.name: feeder for feeder in feeders}
        self._held: dict[str, Feeder] = {}
        self._store = FeederStore()

    def held(self, name: str) -> Feeder:
        if name not in self._held:
            self._held[name] = with_series_on_disk(held(self.feeders[name]), self._store)
        return self._held[name]


def base_loads_of(base: Study, made_curves: pd.DataFrame | None, depth: Depth | None) -> Call[BaseLoads]:
    return call(_base_loads, matched_feeders_of(base, made_curves, depth))


def _base_loads(feeders: list[Feeder], findings: Findings) -> BaseLoads:
    return BaseLoads(feeders)


def held_feeders_of(study: Study, made_curves: pd.DataFrame | None, depth: Depth | None) -> Call[Held]:
    assert study.base is not None
    base, network = study.base, network_of(study)
    if isinstance(network, PrunedNetwork):  # the feeders with errors stay out of both
        own = network_of(base)
        keys: dict[str, Any] = dict(own) | {"left_out": network.left_out, "studied": network.studied}
        base = base.model_copy(update={"network": PrunedNetwork.model_construct(own.model_fields_set, **keys)})
    return call(_held_feeders, feeders_of(study, made_curves, depth), base_loads_of(base, made_curves, depth))


def _held_feeders(feeders: list[Feeder], base: BaseLoads, findings: Findings) -> Held:
    """A feeder that the scenario does not touch stays the base study's own. Only the others are solved for this."""
    found = Findings()
    before = base.feeders
    same = {each.name for each in feeders if each.name in before and _state(each) == _state(before[each.name])}
    changed = [feeder for feeder in feeders if feeder.name not in same]
    if not changed:
        return Held([before[feeder.name] for feeder in feeders], found)
    supplied = load_keys(pd.concat(map(_drawing, changed)))
    names = {feeder.name for feeder in changed}
    store = FeederStore()
    givers = [
        base.held(feeder.name)
        for feeder in before.values()
        if feeder.name in names or (feeder.name not in same and load_keys(_drawing(feeder)).isin(supplied).any())
    ]
    result, free = {name: before[name] for name in same}, []
    for feeder in changed:
        holding, own = with_held_loads(feeder, givers)
        result[feeder.name] = with_series_on_disk(holding, store)
        free += own.tolist()
    if free:
        found.add(NOT_HELD, "customers", count=len(free), ids=some_of(free))
    drawn = [_drawing(feeder) for feeder in givers if feeder.name in names]
    if gone := [name for load in drawn for name in load["name"][~load_keys(load).isin(supplied)]]:
        found.add(LOADS_GONE, "customers", count=len(gone), ids=some_of(gone))
    return Held([result[feeder.name] for feeder in feeders], found)


def _state(feeder: Feeder) -> str:
    """All that a scenario which holds its loads can change in a feeder."""
    demand = feeder.demand
    generation = [demand.total(weights, demand.generates) for weights in (demand.p_kw, demand.q_kvar)]
    return digest(dict(feeder.net), feeder.engine, feeder.recorded, generation)


def _drawing(feeder: Feeder) -> pd.DataFrame:
    """The loads that are in its flow."""
    rows = pd.unique(feeder.demand.row[~feeder.demand.generates])
    return feeder.net["load"][["name", "kva"]].iloc[rows]
