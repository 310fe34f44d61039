"""Overloads and unusual voltages. Those that share a cause are one finding, at that cause."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.analyses.losses.method.branches import branches_by_bus
from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings, Kind
from gridloss.flow import Solution
from gridloss.flow.collapse import path_to, steepest_branch
from gridloss.network.schema import LAYER_OF, Net
from gridloss.network.tree import BRANCH_TABLES, Tree
from gridloss.text import Text, some_of

LOW_VOLTAGE_PU = 0.8
HIGH_VOLTAGE_PU = 1.15
# A voltage is grave if it lasts for this share of the hours, where this share of the feeder's loss arises.
_GRAVE_HOURS = 0.05
_GRAVE_LOSS = 0.1
# When at least this many LV circuits, and over half of them, show one symptom, its cause is the feeder's.
_FEW_CIRCUITS = 5
_MV = -1

OVERLOADED = {
    "transformers": Kind(
        "transformer_overloaded",
        "warning",
        "It reaches {loading:,.0f} % of its rating.{also} Check its kva, and which customers it feeds.",
        "Llega al {loading:,.0f} % de su capacidad.{also} Revise sus kva y los clientes que alimenta.",
    ),
    "regulators": Kind(
        "regulator_overloaded",
        "warning",
        "It reaches {loading:,.0f} % of its rated current.{also} Check its max_a.",
        "Llega al {loading:,.0f} % de su corriente nominal.{also} Revise su max_a.",
    ),
    "lines": Kind(
        "line_overloaded",
        "warning",
        "It reaches {loading:,.0f} % of its rated current.{also} Check its conductor, and what it feeds.",
        "Llega al {loading:,.0f} % de su corriente nominal.{also} Revise su conductor y lo que alimenta.",
    ),
}
_MOST_OVERLOADED = Text(
    "{count:,} of its {total:,} LV circuits are overloaded, up to {loading:,.0f} % ({names}). So many have one cause: "
    "check the units of the bills, of the head's measurements, and of kva and max_a.",
    "{count:,} de sus {total:,} circuitos de BT están sobrecargados, hasta el {loading:,.0f} % ({names}). Tantos "
    "tienen una sola causa: revise las unidades de la facturación, de las mediciones de cabecera, y de kva y max_a.",
)
_ODD_VOLTAGE = Text(
    "The voltage reaches {v_pu:.2f} pu at {worst}, and is as far off at {count:,} nodes of feeder {feeder}. The "
    "largest step on the way, {share:.0%} of the whole, is here.{also}",
    "La tensión llega a {v_pu:.2f} pu en {worst}, y está así de lejos en {count:,} nodos del alimentador {feeder}. El "
    "mayor salto del camino, el {share:.0%} del total, está aquí.{also}",
)
IMPLAUSIBLE_VOLTAGE = Kind(
    "voltage_implausible",
    "warning",
    "{seen} A real network hardly runs so, and much of the feeder's loss arises there: check lengths, conductors, "
    "kv_lv and the loads.",
    "{seen} Una red real difícilmente opera así, y allí se produce gran parte de las pérdidas del alimentador: revise "
    "longitudes, conductores, kv_lv y las cargas.",
    grave=True,
)
UNUSUAL_VOLTAGE = Kind(
    "voltage_unusual",
    "warning",
    "{seen} It is brief or local, and may be real: check lengths, conductors, kv_lv and the loads there.",
    "{seen} Es algo breve o local, y puede ser real: revise allí longitudes, conductores, kv_lv y las cargas.",
)
_ALSO_OVERLOADED = Text(
    " Also overloaded, up to {loading:,.0f} %: {names}.", " También con sobrecarga, hasta el {loading:,.0f} %: {names}."
)
_ALSO_VOLTAGE = Text(" The voltage reaches {v_pu:.2f} pu at {worst}.", " La tensión llega a {v_pu:.2f} pu en {worst}.")


@dataclass(frozen=True)
class _OddVoltage:
    """The buses whose voltage is too low, or too high, for one cause in those LV `circuits` or on MV."""

    circuits: tuple[int, ...]
    cause: int
    share: float
    worst: int
    v_pu: float
    count: int
    hours: int
    is_grave: bool


def report_stress(feeder: Feeder, tree: Tree, solution: Solution, findings: Findings) -> None:
    branches = branches_by_bus(feeder.net, tree, solution)
    overloaded = _overloads(branches, tree)
    for odd in _odd_voltages(branches, tree, solution):
        is_there = overloaded["circuit"].isin(odd.circuits)
        _report_voltage(odd, branches, overloaded[is_there], feeder.name, findings)
        overloaded = overloaded[~is_there]

    on_lv = overloaded[overloaded["circuit"] != _MV]
    if _is_widespread(on_lv["circuit"], branches):
        kind = OVERLOADED[on_lv["layer"][on_lv["top"].unique()].mode().iloc[0]]
        findings.add(
            Kind(kind.code, kind.severity, _MOST_OVERLOADED.en, _MOST_OVERLOADED.es),
            "sources",
            feeder.name,
            count=on_lv["circuit"].nunique(),
            total=_count_circuits(branches),
            loading=on_lv["loading_max_pct"].max(),
            names=some_of(on_lv["id"]),
        )
        overloaded = overloaded.drop(on_lv.index)
    for top, group in overloaded.groupby("top", sort=False):
        _report_overload(branches.loc[top], _also_overloaded(group.drop(top)), findings)
    for _, group in _overloads_off_the_tree(feeder.net, tree, solution).groupby("layer"):
        _report_overload(group.iloc[0], _also_overloaded(group.iloc[1:]), findings)


def _overloads_off_the_tree(net: Net, tree: Tree, solution: Solution) -> pd.DataFrame:
    """Those of branches that close a loop, or stand beside another, the worst first."""
    parts = []
    for table in ("line", "trafo"):
        loading = solution.elements[table]["loading_max_pct"]
        is_over = (loading > 100).to_numpy(copy=True)
        is_over[tree.row[tree.table == BRANCH_TABLES.index(table)]] = False
        is_regulator = net[table].get("kind", "") == "regulator"
        layer = np.where(is_regulator, "regulators", LAYER_OF[table])
        parts.append(loading.to_frame().assign(id=net[table]["name"], layer=layer)[is_over])
    return pd.concat(parts).sort_values(["loading_max_pct", "id"], ascending=[False, True])


def _overloads(branches: pd.DataFrame, tree: Tree) -> pd.DataFrame:
    """The overloaded branches, the worst first. `top` is the highest of them on its path, within its circuit."""
    is_over = (branches["loading_max_pct"] > 100).to_numpy()
    circuit = branches["circuit"].to_numpy()
    above = np.append(tree.nearest(is_over), -1)[tree.parent]
    is_top = is_over & ((above < 0) | (circuit[above] != circuit))
    overloaded = branches.assign(top=tree.nearest(is_top))[is_over]
    return overloaded.sort_values(["loading_max_pct", "id"], ascending=[False, True])


def _odd_voltages(branches: pd.DataFrame, tree: Tree, solution: Solution) -> list[_OddVoltage]:
    lowest, highest = solution.elements["bus"].to_numpy().T
    sides = (
        (lowest, 1 - lowest, lowest < LOW_VOLTAGE_PU, solution.v_min_pu < LOW_VOLTAGE_PU),
        (highest, highest - 1, highest > HIGH_VOLTAGE_PU, solution.v_max_pu > HIGH_VOLTAGE_PU),
    )
    circuit = branches["circuit"].to_numpy()
    loss_kwh = branches.groupby("circuit")["load_loss_kwh"].sum()
    found = []
    for v_pu, excess, is_odd, odd_hours in sides:
        # The cause is in a bus's own circuit if most of the deviation arises below the transformer's primary.
        on_mv = np.where(circuit == _MV, excess, excess[tree.parent[circuit]])
        blamed = np.where(excess > 2 * on_mv, circuit, _MV)
        for circuits in _by_cause(np.unique(blamed[is_odd]), branches):
            buses = np.flatnonzero(is_odd & np.isin(blamed, circuits))
            worst = int(buses[excess[buses].argmax()])
            path = path_to(tree, worst)
            cause, share = steepest_branch(tree, excess, path, among=circuit[path] == blamed[worst])
            # A weak MV network that only takes the ends of its LV circuits past the limit is no rarity.
            is_grave = bool(
                np.isin(circuit[buses], circuits).any()
                and odd_hours.mean() >= _GRAVE_HOURS
                and loss_kwh[list(circuits)].sum() >= _GRAVE_LOSS * loss_kwh.sum()
            )
            hours = int(odd_hours.sum())
            found.append(_OddVoltage(circuits, cause, share, worst, v_pu[worst], len(buses), hours, is_grave))
    return found


def _by_cause(circuits: np.ndarray, branches: pd.DataFrame) -> list[tuple[int, ...]]:
    if _is_widespread(pd.Series(circuits[circuits != _MV]), branches):
        return [tuple(circuits)]
    return [(circuit,) for circuit in circuits]


def _is_widespread(circuits: pd.Series, branches: pd.DataFrame) -> bool:
    return circuits.nunique() >= _FEW_CIRCUITS and circuits.nunique() > _count_circuits(branches) / 2


def _count_circuits(branches: pd.DataFrame) -> int:
    return int((branches["circuit"] == branches.index).sum())


def _report_voltage(
    odd: _OddVoltage, branches: pd.DataFrame, overloaded: pd.DataFrame, feeder: str, findings: Findings
) -> None:
    """One finding for the voltage and the overloads that go with it. An overload is the plainer lead."""
    worst = branches["id"][odd.worst]
    if len(overloaded) and len(odd.circuits) == 1 and not odd.is_grave:
        top = overloaded["top"].iloc[0]
        voltage = _ALSO_VOLTAGE.fill(v_pu=odd.v_pu, worst=worst)
        others = _also_overloaded(overloaded.drop(top))
        _report_overload(branches.loc[top], Text(others.en + voltage.en, others.es + voltage.es), findings)
        return
    also = _also_overloaded(overloaded)
    seen = _ODD_VOLTAGE.fill(v_pu=odd.v_pu, worst=worst, count=odd.count, feeder=feeder, share=odd.share, also=also)
    kind = IMPLAUSIBLE_VOLTAGE if odd.is_grave else UNUSUAL_VOLTAGE
    cause = branches.loc[odd.cause]
    across = feeder if odd.is_grave else ""
    findings.add(
        kind, cause["layer"], cause["id"], seen=seen, during=None if odd.is_grave else odd.hours, across=across
    )


def _report_overload(branch: pd.Series, also: Text, findings: Findings) -> None:
    layer = branch["layer"]
    findings.add(OVERLOADED[layer], layer, branch["id"], loading=branch["loading_max_pct"], also=also)


def _also_overloaded(others: pd.DataFrame) -> Text:
    if others.empty:
        return Text("", "")
    return _ALSO_OVERLOADED.fill(loading=others["loading_max_pct"].max(), names=some_of(others["id"]))
