"""Measurements that belong to a feeder within a model, where the study solves the model from its source."""

import json
from collections.abc import Mapping

import pandas as pd

from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings, Kind
from gridloss.network.heads import inner_heads
from gridloss.network.schema import Net
from gridloss.network.voltages import substation_transformers
from gridloss.text import some_of

NOT_STUDIED = Kind(
    "head_within_model",
    "error",
    "It measures feeders that start within the model, and the study starts at the model's source. Write under "
    "[network]: feeders = {names}",
    "Mide alimentadores que parten dentro del modelo, y el estudio parte en la fuente del modelo. Escriba en "
    "[network]: feeders = {names}",
)
ABOVE_FEEDERS = Kind(
    "head_above_substation",
    "warning",
    "Its measurements are taken as those of the high side of the substation, and all its loads are scaled to them. If "
    "they were read at a feeder's breaker, name that feeder in network.feeders: {names}.",
    "Sus mediciones se toman como las del lado de alta de la subestación, y todas sus cargas se escalan a ellas. Si "
    "se leyeron en el interruptor de un alimentador, nombre ese alimentador en network.feeders: {names}.",
)


def report_inner_heads(tables: Mapping[str, pd.DataFrame | None], net: Net, findings: Findings) -> None:
    """Refuses a table none of whose feeders is studied, if some could be."""
    for layer, table in tables.items():
        measured = set() if table is None else set(table["feeder"].dropna())
        inner = sorted(measured.intersection(inner_heads(net)))
        if inner and measured.isdisjoint(net["ext_grid"]["feeder"]):
            findings.add(NOT_STUDIED, layer, names=json.dumps(inner, ensure_ascii=False))
            findings.refuse_if_errors()


def report_head_above_feeders(feeders: list[Feeder], findings: Findings) -> None:
    for feeder in feeders:
        inner = inner_heads(feeder.net) if feeder.head.is_measured else []
        if inner and substation_transformers(feeder.net).any():
            findings.add(ABOVE_FEEDERS, "head", feeder.name, names=some_of(inner, 20))
