"""What the flows show that the user must know: failed hours, stressed equipment and what is not modelled."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gridloss.analyses.losses.method.head_alerts import report_matching, report_remainders
from gridloss.demand.calendar import Calendar
from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings, Kind
from gridloss.flow import Solution
from gridloss.flow.engines import why_pandapower
from gridloss.network.tree import find_tree
from gridloss.tasks import Tables
from gridloss.text import Text, some_of

LOW_VOLTAGE_PU, HIGH_VOLTAGE_PU = 0.8, 1.15

NOT_CONVERGED = Kind(
    "hours_not_converged",
    "warning",
    "The power flow has no solution in {count:,} hours, from {first} to {last}, which are left out of every sum. "
    "Look for a load, a length or a measurement in the wrong unit.",
    "El flujo de potencia no tiene solución en {count:,} horas, de {first} a {last}, que quedan fuera de todas las "
    "sumas. Busque una carga, una longitud o una medición en la unidad equivocada.",
)
OVERLOADED = {
    "transformers": Kind(
        "transformer_overloaded",
        "warning",
        "It reaches {loading:,.0f} % of its rating. Check its kva, and which customers it feeds.",
        "Llega al {loading:,.0f} % de su capacidad. Revise sus kva y los clientes que alimenta.",
    ),
    "regulators": Kind(
        "regulator_overloaded",
        "warning",
        "It reaches {loading:,.0f} % of its rated current. Check its max_a.",
        "Llega al {loading:,.0f} % de su corriente nominal. Revise su max_a.",
    ),
    "lines": Kind(
        "line_overloaded",
        "warning",
        "It reaches {loading:,.0f} % of its rated current. Check its conductor, and what it feeds.",
        "Llega al {loading:,.0f} % de su corriente nominal. Revise su conductor y lo que alimenta.",
    ),
}
ODD_VOLTAGE = Kind(
    "voltage_implausible",
    "warning",
    "The voltage reaches {v_pu:.2f} pu here, and is as far off on {count:,} elements of feeder {feeder}. A real "
    "network hardly runs so, and losses grow fast there: check lengths, conductors, kv_lv and the loads.",
    "La tensión llega a {v_pu:.2f} pu aquí, y está así de lejos en {count:,} elementos del alimentador {feeder}. Una "
    "red real difícilmente opera así, y las pérdidas crecen rápido: revise longitudes, conductores, kv_lv y las "
    "cargas.",
)
BY_PANDAPOWER = Kind(
    "solved_by_pandapower",
    "note",
    "pandapower solves this feeder, balanced and more slowly, because {reason}.",
    "pandapower resuelve este alimentador, de forma equilibrada y más lenta, porque {reason}.",
)
BALANCED_ONLY = Kind(
    "unbalance_ignored",
    "warning",
    "pandapower takes {count:,} one- and two-phase lines and loads as three-phase, which understates their losses. "
    'Use engine = "auto" on a radial network to count the unbalance.',
    "pandapower toma {count:,} líneas y cargas monofásicas y bifásicas como trifásicas, lo que subestima sus pérdidas. "
    'Use engine = "auto" en una red radial para considerar el desequilibrio.',
)
LV_UNLOADED = Kind(
    "lv_lines_unloaded",
    "warning",
    "No load is connected along its LV lines, so their losses are missing. Give each customer its node or its place, "
    'and use allocate = "energy".',
    "Ninguna carga está conectada a lo largo de sus líneas de BT, así que faltan sus pérdidas. Dé a cada cliente su "
    'nodo o su ubicación, y use allocate = "energy".',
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


def report_feeder(feeder: Feeder, solution: Solution, elements: Tables, findings: Findings) -> None:
    for first, last, count in _spans(~solution.converged, feeder.calendar)[:100]:
        findings.add(NOT_CONVERGED, "sources", feeder.name, count=count, first=first, last=last)
    _report_engine(feeder, findings)
    report_matching(feeder, solution, findings)
    if _lv_is_unloaded(feeder):
        findings.add(LV_UNLOADED, "sources", feeder.name)
    for layer, kind in OVERLOADED.items():
        over = elements[layer][elements[layer]["loading_max_pct"] > 100].sort_values("id")
        findings.add_each(kind, layer, over["id"], loading=over["loading_max_pct"])
    branches = pd.concat(
        {name: elements[name][["id", "v_min_pu", "v_max_pu"]] for name in OVERLOADED if len(elements[name])}
        or {"sources": elements["sources"]}
    )
    for column, excess in (
        ("v_min_pu", LOW_VOLTAGE_PU - branches["v_min_pu"]),
        ("v_max_pu", branches["v_max_pu"] - HIGH_VOLTAGE_PU),
    ):
        if count := int((excess > 0).sum()):
            worst = branches.loc[excess.idxmax()]
            findings.add(ODD_VOLTAGE, worst.name[0], worst["id"], v_pu=worst[column], count=count, feeder=feeder.name)


def report_totals(feeders: pd.DataFrame, depth: str, findings: Findings) -> None:
    report_remainders(feeders, findings)
    if depth in _LEFT_OUT:
        findings.add(SHALLOW, "study", "network.depth", depth=depth, parts=_LEFT_OUT[depth])


def failed_hours(solved: Mapping[str, Tables], calendar: Calendar) -> list[str]:
    failures = []
    for name, tables in solved.items():
        if spans := _spans(~tables["hourly"]["converged"].to_numpy(), calendar):
            listed = some_of(first if count == 1 else f"{first} … {last}" for first, last, count in spans)
            failures.append(f"{name}: {sum(span[2] for span in spans)} h ({listed})")
    return failures


def _spans(marked: np.ndarray, calendar: Calendar) -> list[tuple[str, str, int]]:
    """The first hour, last hour and length of each run of marked hours."""
    starts, ends = np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2).T
    first, last = (calendar.time[hours].strftime("%Y-%m-%d %H:%M") for hours in (starts, ends - 1))
    return list(zip(first, last, (ends - starts).tolist(), strict=True))


def _lv_is_unloaded(feeder: Feeder) -> bool:
    net, demand = feeder.net, feeder.demand
    buses = net["load"]["bus"].iloc[demand.row[~demand.generates]]
    along = (net["bus"]["level"][buses] == "lv").to_numpy() & ~buses.isin(net["trafo"]["lv_bus"]).to_numpy()
    return bool(((net["line"]["level"] != "mv") & net["line"]["in_service"]).any() and len(buses) and not along.any())


def _report_engine(feeder: Feeder, findings: Findings) -> None:
    net = feeder.net
    reason = why_pandapower(net, find_tree(net))
    if reason:
        findings.add(BY_PANDAPOWER, "sources", feeder.name, reason=reason)
    if reason or feeder.engine == "pandapower":
        count = sum(
            int(((net[table]["phases"] != "ABC") & net[table]["in_service"]).sum()) for table in ("line", "load")
        )
        if count:
            findings.add(BALANCED_ONLY, "sources", feeder.name, count=count)
