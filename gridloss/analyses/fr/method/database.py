"""What goes with a matrix so that others can repeat it: the readings, the network and the loads by node.

References
----------
CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, articles 4-2, 4-3 and 4-4.
"""

import numpy as np
import pandas as pd

from gridloss.analyses.fr.method.case import Case
from gridloss.analyses.fr.method.filing import Filing, Matched
from gridloss.analyses.fr.method.flows import Operation
from gridloss.analyses.fr.method.plants import total_kw
from gridloss.analyses.fr.method.sites import node_names
from gridloss.analyses.fr.method.system import downstream_of
from gridloss.network.schema import BUS_COLUMNS, Net

_PLACE = ["node", "phases"]
_LINE_CONSTANTS = {
    "r_ohm_per_km": "r_ohm_km",
    "x_ohm_per_km": "x_ohm_km",
    "r0_ohm_per_km": "r0_ohm_km",
    "x0_ohm_per_km": "x0_ohm_km",
    "c_nf_per_km": "c_nf_km",
}


def database_tables(matched: Matched, filing: Filing) -> dict[str, pd.DataFrame]:
    case, real = matched.case, matched.operation.take(np.flatnonzero(filing.counts))
    weights, factors = _profiles(case.net, real, first_profile=1, first_record=1)
    loads = _loads(case.net, weights, factors, len(real.demand))
    if filing.created_operation:
        first_profile = 1 + len(real.demand.shapes) * real.demand.p_kw.shape[1]
        created = _profiles(case.net, filing.created_operation, first_profile, 1 + len(real.demand))
        weights = pd.concat([weights, created[0]])
        factors = pd.concat([factors, created[1]])
    return {
        "fr_database": _hours(matched, filing),
        "fr_series": _series(case),
        "fr_branches": _branches(case.net),
        "fr_loads": loads,
        "fr_load_weights": weights,
        "fr_load_factors": factors,
    }


def _hours(matched: Matched, filing: Filing) -> pd.DataFrame:
    case, head = matched.case, matched.case.feeder.head
    demand_kw = head.p_kw + total_kw(case.running, len(case.time))
    demand_kw[matched.idle_demand_kw.index] = matched.idle_demand_kw
    demand_kw[matched.hours] = filing.real["demand_kw"]
    is_record = filing.reasons == ""
    return pd.DataFrame(
        {
            "time": case.time,
            "head_kw": head.p_kw,
            "head_kvar": head.q_kvar,
            "v_pu": head.v_pu,
            "generation_kw": total_kw(case.plants, len(case.time)),
            "demand_kw": demand_kw,
            "record": np.where(is_record, "real", filing.reasons),
            "record_id": pd.Series(np.cumsum(is_record), dtype="Int64").where(is_record),
        }
    )


def _series(case: Case) -> pd.DataFrame:
    """Each plant's output, and the head of each downstream feeder."""
    rows: list[tuple[str, np.ndarray | str, np.ndarray, np.ndarray]] = []
    for plant in case.plants:
        read = "estimated" if plant.status == "estimated" else "metered"
        rows.append((plant.name, np.where(plant.projected, "projected", read), plant.p_kw, plant.q_kvar))
    rows += [(lower.name, "boundary", lower.head.p_kw, lower.head.q_kvar) for lower in downstream_of(case.feeder)]
    return pd.concat(
        pd.DataFrame({"time": case.time, "id": name, "origin": origin, "p_kw": p_kw, "q_kvar": q_kvar})
        for name, origin, p_kw, q_kvar in rows
    )


def _branches(net: Net) -> pd.DataFrame:
    names = node_names(net["bus"])
    parts: list[pd.DataFrame] = []
    for table in ("line", "switch", "trafo"):
        rows = net[table][net[table]["closed" if table == "switch" else "in_service"].astype(bool)]
        ends = [names.reindex(rows[column]).to_numpy() for column in BUS_COLUMNS[table]]
        kind = rows["kind"] if table == "trafo" else table
        part = pd.DataFrame({"id": rows["name"], "branch": kind, "from_node": ends[0], "to_node": ends[1]})
        part["phases"] = rows.get("phases")
        part["kv"] = net["bus"]["vn_kv"].reindex(rows[BUS_COLUMNS[table][0]]).to_numpy()
        if table == "line":
            constants = rows.reindex(columns=["conductor", *_LINE_CONSTANTS]).rename(columns=_LINE_CONSTANTS)
            part = part.assign(length_m=1000 * rows["length_km"], **constants)
        if len(part) or not parts:
            parts.append(part)
    return pd.concat(parts)


def _profiles(
    net: Net, operation: Operation, first_profile: int, first_record: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A node's load in a record is the sum, over the profiles, of its weight times the record's factor.

    A profile is one shape in one month. Generators that are not in the matrix are negative loads.
    """
    demand = operation.demand
    months = demand.p_kw.shape[1]
    q_kvar = demand.q_kvar
    if operation.factor_q is not None and not q_kvar[demand.is_scaled].any():
        # Loads of unity power factor take the head's Q in proportion to their P.
        q_kvar = np.where(demand.is_scaled[:, None], demand.p_kw, q_kvar)
    elements = np.concatenate([net[table][["bus", "phases"]].to_numpy() for table in ("load", "sgen")])
    bus, phases = elements[demand.row + demand.generates * len(net["load"])].T
    sign = np.where(demand.generates, -1, 1)[:, None]
    terms = pd.DataFrame(
        {
            "node": np.repeat(node_names(net["bus"])[bus.astype(int)].to_numpy(), months),
            "phases": np.repeat(phases, months),
            "profile": (first_profile + demand.shape[:, None] * months + np.arange(months)).ravel(),
            "p_kw": (sign * demand.p_kw).ravel(),
            "q_kvar": (sign * q_kvar).ravel(),
        }
    )
    weights = terms.groupby([*_PLACE, "profile"], as_index=False, dropna=False).sum()
    weights = weights[(weights["p_kw"] != 0) | (weights["q_kvar"] != 0)]

    used = np.unique(demand.shape)
    for_p, for_q = operation.matched_shapes()
    factors = pd.DataFrame(
        {
            "record_id": np.repeat(first_record + np.arange(len(demand)), len(used)),
            "profile": (first_profile + used * months + demand.month[:, None]).ravel(),
            "factor_p": for_p[used].T.ravel(),
            "factor_q": for_q[used].T.ravel(),
        }
    )
    return weights[weights["profile"].isin(factors["profile"])], factors[factors["profile"].isin(weights["profile"])]


def _loads(net: Net, weights: pd.DataFrame, factors: pd.DataFrame, records: int) -> pd.DataFrame:
    """Each node's transformers, and its mean load in the real records."""
    mean = factors.groupby("profile")[["factor_p", "factor_q"]].sum().reindex(weights["profile"]) / max(records, 1)
    powers = weights[["p_kw", "q_kvar"]] * mean.to_numpy()
    loads = powers.set_axis(["load_kw", "load_kvar"], axis=1).groupby(weights["node"]).sum()
    served = net["load"][net["load"]["in_service"]]
    kva = served["kva"].groupby(node_names(net["bus"])[served["bus"]].to_numpy()).sum(min_count=1)
    loads.insert(0, "kva", kva.reindex(loads.index))
    return loads.assign(share_pct=100 * loads["load_kw"] / loads["load_kw"].sum()).reset_index()
