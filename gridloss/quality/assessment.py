"""Judges a study's model before it is solved, and again with its flows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from gridloss.findings import Findings, Kind
from gridloss.network.islands import UNSERVED
from gridloss.network.schema import mean_kw
from gridloss.quality.elements import observe_elements, observe_undrawn_lengths
from gridloss.quality.energy import FeederEnergy
from gridloss.quality.inventory import observe_network
from gridloss.quality.judge import inventory_table, judge
from gridloss.quality.layers import observe_layers
from gridloss.quality.measurements import observe_measurements
from gridloss.quality.model import FeederModel
from gridloss.quality.observation import Observation
from gridloss.quality.place import feeder_places, observe_place
from gridloss.quality.solved import observe_flow
from gridloss.quality.verdict import Judgement, give_verdict
from gridloss.settings.accept import Acceptance

NOTHING_SUPPLIED = Kind(
    "nothing_supplied",
    "error",
    "No source reaches any customer, so all of their {kwh:,.0f} kWh in the period are unserved, and no loss can be "
    "worked out. Check the source's node or place, the node ids of lines and customers, and the open switches. "
    "`gridloss check` lists the islands.",
    "Ninguna cabecera llega a ningún cliente, así que sus {kwh:,.0f} kWh del período quedan sin suministro y no se "
    "puede calcular ninguna pérdida. Revise el nodo o la ubicación de la cabecera, los ids de nodo de líneas y "
    "clientes, y los interruptores abiertos. `gridloss check` lista las islas.",
)


class Assessment:
    """With no feeders, as in a study that has no network, it only ranks the findings and gives the verdict."""

    def __init__(self, models: Sequence[FeederModel], findings: Findings) -> None:
        self.models = models
        self.findings = findings
        self._unassigned_kwh = 0.0
        self._observed: dict[str, list[Observation]] = {}
        # A finding of the readers or the builder is a cause too, and explains what follows from it.
        self._causes = {model.name: findings.codes() for model in models}

    @property
    def unserved_kwh(self) -> float:
        return sum(model.unserved_kwh for model in self.models) + self._unassigned_kwh

    def count_unassigned(self, customers: pd.DataFrame) -> None:
        """Customers on islands may name no feeder, and then are in no model. Only for a study of all feeders."""
        if self.models and UNSERVED.code in self.findings.codes():
            known = np.concatenate([model.net["load"]["name"].to_numpy() for model in self.models])
            left = customers[~customers["id"].isin(known)]
            self._unassigned_kwh = float(np.abs(mean_kw(left)).sum() * self.models[0].hours)

    def judge_model(
        self, layers: Mapping[str, gpd.GeoDataFrame], country: str | None, with_lv: bool, is_model: bool
    ) -> None:
        places = feeder_places(layers)
        lines = layers["lines"]
        undrawn = pd.Index(lines["id"][~(lines.length > 0)].unique())
        # On copies, so that what is worked out for one feeder is freed before the next.
        for model in map(replace, self.models):
            place = places.get(model.name, places.get(""))
            self._observed[model.name] = [
                *observe_place(place, country),
                *observe_network(model, with_lv),
                *observe_measurements(model, place[0] if place else np.nan),
                *observe_undrawn_lengths(undrawn, model),
                *_not_borne_out(list(observe_elements(model)), undrawn),
            ]
        judge(self._observed, self.findings, self._causes, is_model)
        unserved_kwh = self.unserved_kwh
        if unserved_kwh > 0 and not any(model.load_kwh[model.supplied].any() for model in self.models):
            self.findings.add(NOTHING_SUPPLIED, "sources", kwh=unserved_kwh)

    def judge_layers(self, layers: Mapping[str, gpd.GeoDataFrame], country: str | None) -> None:
        """In place of `judge_model`, where no network was built."""
        places = feeder_places(layers)
        for name, observations in observe_layers(layers).items():
            self._observed[name] = [*observe_place(places.get(name, places.get("")), country), *observations]
        judge(self._observed, self.findings, self._causes)

    def judge_flows(self, feeders: pd.DataFrame, losses: pd.DataFrame) -> None:
        """Takes the result tables of those names."""
        by_feeder = dict(tuple(losses.groupby("feeder")))
        solved = {
            name: list(observe_flow(name, totals, by_feeder[name]))
            for name, totals in feeders.set_index("feeder").iterrows()
        }
        judge(solved, self.findings, self._causes)
        for name, observations in solved.items():
            self._observed.setdefault(name, []).extend(observations)

    def inventory(self) -> pd.DataFrame:
        return inventory_table(self._observed)

    def judgement(self, accepted: Sequence[Acceptance]) -> Judgement:
        # Unassigned customers may be any feeder's.
        unassigned_kwh = self._unassigned_kwh / max(len(self.models), 1)
        feeders = {model.name: FeederEnergy(replace(model), unassigned_kwh) for model in self.models}
        return give_verdict(self.findings, feeders, accepted)


def _not_borne_out(observations: list[Observation], undrawn: pd.Index) -> list[Observation]:
    """A line that is drawn is held to its drawing as it is read, which says more than its peers can."""
    return [each for each in observations if each.quantity != "length_over_peers" or each.element in undrawn]
