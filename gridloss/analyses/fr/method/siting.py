"""The applicant's yearly FR and highest voltage at every node, without a yearly flow for each.

Losses are nearly quadratic in power, so the losses that a plant saves for each kW are nearly linear in the loads and
in every plant's output. Each node is solved in a few representative hours, and that line is fitted and summed over the
year. Its highest voltage is sought among the hours that are worst at a few nodes solved in full.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.analyses.fr.method.applicant import Connection
from gridloss.analyses.fr.method.flows import Flows, Operation
from gridloss.analyses.fr.method.sites import with_generators_at
from gridloss.analyses.fr.method.windows import window_sums
from gridloss.flow import circuit_of

# Each node gets 2⁴ to 2⁶ representative hours: as many as keep the whole map within so many steps.
_LEAST_HALVINGS, _MOST_HALVINGS, _STEPS = 4, 6, 20_000
_MOST_TERMS = 6
_NODES_AT_ONCE = 128
# For a plant of 1 MW or more. The map needs three decimals, at an output far from zero.
_TOLERANCE = 1e-5
# Nodes solved in full to find the hours of highest voltage, by their rank in it, and the hours taken from each.
_SCOUT_RANKS, _HOURS_EACH = (0.3, 0.7, 1.0), 3


class Siting(NamedTuple):
    """`nodes` has `fr`, `own_fr` and `v_max_pu` by bus. `errors` has the same, less full flows, at a few of them."""

    nodes: pd.DataFrame
    errors: pd.DataFrame


def siting_map(connection: Connection, buses: pd.Index) -> Siting:
    everywhere = partial(_at_each, connection, *_with_places(connection, buses))
    hours = np.flatnonzero(connection.injecting)
    output, v_pu = connection.plant.p_kw[hours], connection.matched.operation.v_pu[hours]
    terms = _terms(connection, hours)
    halvings = int(np.clip(np.log2(_STEPS / len(buses)), _LEAST_HALVINGS, _MOST_HALVINGS))
    chosen, energy = representative_hours(terms[:, 1:], output, halvings)
    if len(chosen) > 3 * terms.shape[1]:
        terms = np.column_stack([terms, terms[:, 1:2] ** 2])

    loss_kw, v_max = everywhere(hours[chosen])
    scale = output / v_pu**2
    saved = (connection.before.loss_kw[hours[chosen]] - loss_kw) / scale[chosen]
    weight = np.sqrt(energy)
    fitted = (saved * weight) @ np.linalg.pinv(terms[chosen] * weight[:, None], rcond=1e-6).T
    saving_by_term = terms * scale[:, None]

    before, generation = connection.records_before, connection.plant.p_kw + connection.records_before["generation_kw"]
    counts = connection.injecting | ((before["reason"] == "") & (generation > 0)).to_numpy()
    # The windows are taken to be the same wherever the plant stands: only its losses would move them.
    weights = _weights(connection, generation.to_numpy(), before["demand_kw"].to_numpy(), counts)
    others_saving = np.where(counts, before["loss_without_kw"] - before["loss_with_kw"], 0)
    nodes = pd.DataFrame(
        {
            "fr": 1 + weights @ others_saving + fitted @ (weights[hours] @ saving_by_term),
            "own_fr": 1 + fitted @ saving_by_term.sum(axis=0) / output.sum(),
            "v_max_pu": v_max.max(axis=1),
        },
        buses,
    )
    nodes["v_max_pu"] = np.maximum(nodes["v_max_pu"], everywhere(_worst_hours(connection, nodes))[1].max(axis=1))
    nodes.loc[nodes.isna().any(axis=1)] = np.nan

    solved = nodes["own_fr"].dropna().sort_values().index
    checked = solved[[0, len(solved) // 2, -1]].unique() if len(solved) else solved
    full = pd.DataFrame([figures for figures, _ in in_full(connection, checked)], checked, nodes.columns, float)
    errors = nodes.loc[checked] - full
    nodes.loc[checked[full["fr"].isna()]] = np.nan
    return Siting(nodes, errors)


def _weights(
    connection: Connection, generation_kw: np.ndarray, demand_kw: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    """The applicant's FR under the matrix of those records is 1 + weights · (loss without − with).

    An hour beyond design limits is taken for a record of its nearest window. The check by full flows shows the error.
    """
    matched, plant = connection.matched, connection.plant
    generation, demand, energy = generation_kw[counts], demand_kw[counts], np.maximum(plant.p_kw[counts], 0)
    records = connection.records_before.assign(generation_kw=generation_kw)
    records["reason"] = records["reason"].mask(counts, "").mask(np.isnan(generation_kw), "missing_generation")
    grid = matched.limits([*matched.case.plants, connection.applicant], records, connection.settings).grid
    by_matrix = np.where(plant.take(counts).loss_agreement, 0, energy)
    window, weights = grid.window(generation, demand), np.zeros(len(counts))
    weights[counts] = window_sums(window, by_matrix)[window] / window_sums(window, generation)[window]
    return weights / energy.sum()


def representative_hours(points: np.ndarray, energy: np.ndarray, halvings: int) -> tuple[np.ndarray, np.ndarray]:
    """The most central row of each group, and the group's energy. Groups are halved along their longest axis."""
    groups = [np.arange(len(points))]
    for _ in range(halvings):
        groups = [half for group in groups for half in _halves(group, points[group], energy[group]) if len(half)]
    central = []
    for group in groups:
        offsets = points[group] - np.average(points[group], axis=0, weights=energy[group])
        central.append(group[np.argmin((offsets**2).sum(axis=1))])
    return np.array(central), np.array([energy[group].sum() for group in groups])


def _halves(group: np.ndarray, points: np.ndarray, energy: np.ndarray) -> list[np.ndarray]:
    if len(group) < 2 or not points.shape[1]:
        return [group]
    order = np.argsort(_principal_parts(points, energy)[0][:, 0], kind="stable")
    middle = np.clip(np.searchsorted(np.cumsum(energy[order]), energy.sum() / 2), 1, len(group) - 1)
    return np.split(group[order], [middle])


def _principal_parts(points: np.ndarray, energy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The points along their principal axes, the longest first, and the variance along each."""
    centred = points - np.average(points, axis=0, weights=energy)
    variance, axes = np.linalg.eigh((centred.T * energy) @ centred / energy.sum())
    return centred @ axes[:, ::-1], variance[::-1]


def _terms(connection: Connection, hours: np.ndarray) -> np.ndarray:
    """A constant, and the main independent ways in which the feeder's powers vary, for each hour."""
    without, plants = connection.matched.without, [connection.plant, *connection.others]
    before = connection.before
    powers = [before.load_kw, before.head_kvar, np.nan_to_num(without.generation_kw), connection.plant.q_kvar]
    points = np.nan_to_num([*powers, *(plant.p_kw for plant in plants)]).T[hours]
    parts, variance = _principal_parts(points, connection.plant.p_kw[hours])
    kept = np.flatnonzero(variance > max(1e-4 * variance[0], 1e-6))[:_MOST_TERMS]
    # Halfway to equal variances, so that the lesser axes are sampled too.
    spread = (variance[kept] * variance[0]) ** 0.25
    return np.column_stack([np.ones(len(hours)), parts[:, kept] / spread])


def _worst_hours(connection: Connection, nodes: pd.DataFrame) -> np.ndarray:
    ranked = nodes["v_max_pu"].dropna().sort_values().index
    scouts = ranked[[round(rank * (len(ranked) - 1)) for rank in _SCOUT_RANKS]].unique() if len(ranked) else ranked
    hours = np.flatnonzero(connection.injecting)
    worst = [hours[[np.argmax(connection.plant.p_kw[hours]), np.argmax(connection.before.v_max_pu[hours])]]]
    for _, flows in in_full(connection, scouts):
        voltage = np.nan_to_num(flows.v_max_pu[hours], nan=np.inf)
        worst.append(hours[np.argsort(-voltage, kind="stable")[:_HOURS_EACH]])
    return np.unique(np.concatenate(worst))


def _with_places(connection: Connection, buses: pd.Index) -> tuple[Operation, np.ndarray]:
    """The feeder with a generator at each of those buses, and their rows."""
    case, operation = connection.matched.case, connection.matched.operation
    circuit = circuit_of(with_generators_at(case.net, buses), case.feeder.engine)
    tolerance = min(_TOLERANCE, _TOLERANCE * connection.plant.kw / 1000)
    return replace(operation, circuit=circuit, tolerance=tolerance), len(case.net["sgen"]) + np.arange(len(buses))


def in_full(connection: Connection, buses: pd.Index) -> list[tuple[dict[str, float], Flows]]:
    """The applicant's figures and flows at each of a few buses, with every hour solved."""
    operation, rows = _with_places(connection, buses)
    return [connection.try_out(replace(connection.applicant, row=row), operation) for row in rows]


def _at_each(
    connection: Connection, operation: Operation, all_rows: np.ndarray, hours: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The losses and the highest voltage, by generator and hour. Each step has the applicant's output at one."""
    losses, voltages = [], []
    for rows in np.array_split(all_rows, -(-len(all_rows) // _NODES_AT_ONCE)):
        steps, place = np.tile(hours, len(rows)), np.repeat(rows, len(hours))
        plant = connection.plant.take(steps)
        plants = [other.take(steps) for other in connection.others]
        plants += [
            replace(plant, row=row, p_kw=plant.p_kw * (place == row), q_kvar=plant.q_kvar * (place == row))
            for row in rows
        ]
        flows = operation.take(steps).solve(plants)
        losses.append(flows.loss_kw.reshape(len(rows), -1))
        voltages.append(flows.v_max_pu.reshape(len(rows), -1))
    return np.concatenate(losses), np.concatenate(voltages)
