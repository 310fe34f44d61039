"""The loss that flows on mean curves leave out, from the deviations of the customers' curves."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridloss.analyses.curves.messages import NO_VARIANCE_LOSS
from gridloss.analyses.curves.method.sensitivity import loss_per_kva2
from gridloss.arrays import take
from gridloss.demand.feeder import Feeder
from gridloss.demand.measured import OUTAGE_PU
from gridloss.findings import Findings
from gridloss.flow import Conditions
from gridloss.flow.engines import why_pandapower
from gridloss.flow.kernel.records import CATEGORIES
from gridloss.flow.radial import RadialCircuit
from gridloss.network.tree import find_tree

VARYING = ("mv_lines", "regulators", "transformers_load", "lv_lines", "service_drops")


def variance_table(losses: pd.DataFrame, added_kwh: dict[str, pd.Series]) -> pd.DataFrame:
    """`variance_losses`: the table `losses` beside what variance adds to each feeder's categories."""
    added = pd.concat(added_kwh, names=["feeder", "category"]).rename("variance_kwh").reset_index()
    table = losses[["feeder", "category", "energy_kwh"]].rename(columns={"energy_kwh": "flow_kwh"}).merge(added)
    table = table[table["flow_kwh"] > 0].reset_index(drop=True)
    return table.assign(
        expected_kwh=table["flow_kwh"] + table["variance_kwh"],
        variance_pct=100 * table["variance_kwh"] / table["flow_kwh"],
    )


def varying_terms(feeder: Feeder, std: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The terms of the feeder's demand whose curve has a deviation, and those curves."""
    loads = np.flatnonzero(~feeder.demand.generates)
    curve = feeder.curve[feeder.demand.row[loads]]
    varies = take(std.any(axis=1), curve, missing=False)
    return loads[varies], curve[varies]


def variance_weights(
    feeder: Feeder, findings: Findings, std: np.ndarray, mean_factors: dict[str, float]
) -> dict[str, pd.DataFrame]:
    """`weights`: for each shape that varies and each month, the kW that each category loses at a deviation of 1."""
    tree, demand = find_tree(feeder.net), feeder.demand
    if tree.loops.any() or why_pandapower(feeder.net, tree) is not None:
        findings.add(NO_VARIANCE_LOSS, "sources", feeder.name)
        return {}
    terms, curve = varying_terms(feeder, std)
    kva2 = demand.p_kw[terms] ** 2 + demand.q_kvar[terms] ** 2
    shapes, first, shape = np.unique(demand.shape[terms], return_index=True, return_inverse=True)

    # Voltages are those of the hour whose load is nearest to the mean load, weighted by the variance.
    varying = replace(demand.only(terms), shapes=std[curve[first]][:, feeder.calendar.slot] ** 2, shape=shape)
    variance = varying.total(kva2, np.ones(len(terms), bool)) + 1e-300
    net_kw = demand.total_kw(~demand.generates) - demand.total_kw(demand.generates)
    step = np.abs(net_kw - np.average(net_kw, weights=variance)).argmin(keepdims=True)
    measured_pu = feeder.head.v_pu[feeder.head.v_pu >= OUTAGE_PU]
    conditions = Conditions(
        v_pu=measured_pu.mean() if len(measured_pu) else np.nan, factor_p=mean_factors.get(feeder.name, 1.0)
    )
    circuit = RadialCircuit(feeder.net, tree)
    solved = circuit.solve(demand.at(step), conditions, voltages=True)
    if solved.voltages_pu is None or not solved.converged[0]:
        findings.add(NO_VARIANCE_LOSS, "sources", feeder.name)
        return {}

    per_kva2 = loss_per_kva2(circuit.model, solved.voltages_pu[..., 0], len(feeder.net["load"]))[demand.row[terms]]
    kw = np.array([kva2[shape == index].T @ per_kva2[shape == index] for index in range(len(shapes))])
    index, month = np.divmod(np.arange(len(shapes) * kva2.shape[1]), kva2.shape[1])
    weights = pd.DataFrame(kw.reshape(len(index), -1), columns=CATEGORIES)
    return {"weights": weights.assign(curve=curve[first][index], scaled=demand.scaled[shapes][index], month=month)}


def variance_kwh(feeder: Feeder, weights: pd.DataFrame, std: np.ndarray, factor_p: np.ndarray) -> pd.Series:
    """By category. Deviations are scaled with the means; an unsolved hour, whose factor is NaN, adds nothing."""
    calendar, shapes = feeder.calendar, weights[weights["month"] == 0]
    factors = np.nan_to_num(np.where(shapes[["scaled"]], factor_p, factor_p * 0 + 1))
    squares = (std[shapes["curve"]][:, calendar.slot] * factors) ** 2
    return weights[list(VARYING)].T @ np.concatenate([calendar.by_month(row) for row in squares])
