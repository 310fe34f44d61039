"""What a feeder's flows do not model, and the user must know."""

import numpy as np
import pandas as pd

from gridloss.analyses.losses.method.head_alerts import report_remainders
from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings, Kind
from gridloss.flow import Solution
from gridloss.flow.engines import beyond_pandapower, unbalanced_elements, why_pandapower
from gridloss.network.tree import Tree
from gridloss.network.voltages import substation_transformers
from gridloss.text import Text, some_of

BY_PANDAPOWER = Kind(
    "solved_by_pandapower",
    "note",
    "pandapower solves this feeder, balanced and more slowly, because {reason}.",
    "pandapower resuelve este alimentador, de forma equilibrada y más lenta, porque {reason}.",
)
BALANCED_ONLY = Kind(
    "unbalance_ignored",
    "warning",
    "pandapower takes {count:,} unbalanced lines, transformers, loads and others as balanced, which understates their "
    'losses. To count the unbalance, use engine = "auto" and remove what only pandapower solves.',
    "pandapower toma {count:,} líneas, transformadores, cargas y otros elementos desequilibrados como equilibrados, lo "
    'que subestima sus pérdidas. Para considerar el desequilibrio, use engine = "auto" y quite lo que solo pandapower '
    "resuelve.",
)
MODEL_IGNORED = Kind(
    "model_ignored",
    "warning",
    'pandapower has no model for {columns}, and solves the feeder without them. To count them, use engine = "auto" and '
    "remove what only pandapower solves.",
    "pandapower no tiene modelo para {columns}, y resuelve el alimentador sin esos datos. Para considerarlos, use "
    'engine = "auto" y quite lo que solo pandapower resuelve.',
)
WITH_SUBSTATION = Kind(
    "substation_loss_included",
    "note",
    "Its head is on the high side of the substation, whose transformers lose {kwh:,.0f} kWh ({ids}). That is part of "
    "its transformer losses, and is also shown as substation_kwh. [balance] counts it once, as the substation's.",
    "Su cabecera está en el lado de alta de la subestación, cuyos transformadores pierden {kwh:,.0f} kWh ({ids}). Eso "
    "es parte de sus pérdidas de transformadores, y figura también como substation_kwh. [balance] lo cuenta una "
    "vez, como pérdida de la subestación.",
)
LV_UNLOADED = Kind(
    "lv_lines_unloaded",
    "warning",
    "No load is connected along its LV lines, so their losses are missing. Give each customer its node or its place, "
    'and use allocate = "energy".',
    "Ninguna carga está conectada a lo largo de sus líneas de BT, así que faltan sus pérdidas. Dé a cada cliente su "
    'nodo o su ubicación, y use allocate = "energy".',
    grave=True,
)
SHALLOW = Kind(
    "depth_leaves_out",
    "note",
    'At depth "{depth}" the losses of {parts} are not modelled, and show as zero. '
    "Any non-technical loss includes them.",
    'Con depth = "{depth}" no se modelan las pérdidas de {parts}, que figuran como cero. '
    "Las no técnicas, si las hay, las incluyen.",
)
_LEFT_OUT = {
    "mv": Text(
        "distribution transformers, LV lines and drops", "transformadores de distribución, líneas de BT y acometidas"
    ),
    "transformers": Text("LV lines and drops", "líneas de BT y acometidas"),
}


def report_unmodelled(feeder: Feeder, tree: Tree, findings: Findings) -> None:
    _report_engine(feeder, tree, findings)
    if _lv_is_unloaded(feeder):
        findings.add(LV_UNLOADED, "sources", feeder.name)


def substation_loss_kwh(feeder: Feeder, solution: Solution, findings: Findings) -> float:
    """What the substation's transformers lose, with a note; NaN if the feeder starts after them."""
    at_substation = substation_transformers(feeder.net)
    if not at_substation.any() or not solution.converged.any():
        return np.nan
    kwh = float(solution.elements["trafo"]["loss_kwh"][at_substation].sum())
    ids = some_of(feeder.net["trafo"]["name"][at_substation])
    findings.add(WITH_SUBSTATION, "sources", feeder.name, kwh=kwh, ids=ids)
    return kwh


def report_totals(feeders: pd.DataFrame, depth: str, findings: Findings) -> None:
    report_remainders(feeders, findings)
    if depth in _LEFT_OUT:
        findings.add(SHALLOW, "study", "network.depth", depth=depth, parts=_LEFT_OUT[depth])


def _lv_is_unloaded(feeder: Feeder) -> bool:
    net, demand = feeder.net, feeder.demand
    buses = net["load"]["bus"].iloc[demand.row[~demand.generates]]
    along = (net["bus"]["level"][buses] == "lv").to_numpy() & ~buses.isin(net["trafo"]["lv_bus"]).to_numpy()
    return bool(((net["line"]["level"] != "mv") & net["line"]["in_service"]).any() and len(buses) and not along.any())


def _report_engine(feeder: Feeder, tree: Tree, findings: Findings) -> None:
    net = feeder.net
    reason = why_pandapower(net, tree)
    if reason:
        findings.add(BY_PANDAPOWER, "sources", feeder.name, reason=reason)
    if reason or feeder.engine == "pandapower":
        if count := unbalanced_elements(net):
            findings.add(BALANCED_ONLY, "sources", feeder.name, count=count)
        if columns := beyond_pandapower(net):
            findings.add(MODEL_IGNORED, "sources", feeder.name, columns=", ".join(columns))
