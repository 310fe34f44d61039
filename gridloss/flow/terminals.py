"""Where each load and generator draws its power, and how that power follows the voltage."""

import json
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from gridloss.flow.kernel import records as at
from gridloss.flow.loops import written
from gridloss.flow.nodes import Nodes, conductor_pairs
from gridloss.flow.ports import records
from gridloss.flow.windings import GROUND
from gridloss.network.phases import masks
from gridloss.network.schema import Net
from gridloss.network.tree import bus_positions

ZIP_COLUMNS = ("const_z_p_percent", "const_z_q_percent", "const_i_p_percent", "const_i_q_percent")
# pandapower has no model for these.
OWN_LAW_COLUMNS = ("p_exponent", "q_exponent", "v_min_pu", "v_max_pu", "v_low_pu")
_TABLES = ("load", "sgen")


@dataclass(frozen=True)
class Terminals:
    """A row for each load and then each generator; `node` is -1 if it is out of service.

    The other arrays have a column for each of three parts. A part draws `share` of the power between the conductors `a`
    and `b`, by its `law` (-1 for constant power). `a` is GROUND where there is no part.
    """

    node: np.ndarray
    a: np.ndarray
    b: np.ndarray
    share: np.ndarray
    law: np.ndarray


def terminals_of(net: Net, nodes: Nodes, node_of: np.ndarray) -> tuple[Terminals, np.ndarray]:
    """And the laws that they name."""
    node = np.concatenate([np.where(net[t]["in_service"], node_of[bus_positions(net, t)], -1) for t in _TABLES])
    mask = np.concatenate([masks(net[t]["phases"]) for t in _TABLES])
    is_delta = np.concatenate([net[t]["type"].to_numpy() == "delta" for t in _TABLES])
    a, b = np.moveaxis(_pairs_by_mask()[np.where(node >= 0, mask, 0), is_delta.astype(int)], -1, 0)

    described = np.column_stack([_column(net, name) for name in (*ZIP_COLUMNS, *OWN_LAW_COLUMNS)])
    element, part = np.nonzero((a != GROUND) & np.nan_to_num(described).any(axis=1)[:, None])
    law = np.full(a.shape, -1)
    laws = np.zeros(0, at.LAW)
    if len(element):
        nominal_v = nominal_volts(net, nodes, node[element], a[element, part], b[element, part])
        rated_v = nominal_v * np.nan_to_num(_column(net, "rated_pu")[element], nan=1)
        keys = pd.DataFrame(described[element], columns=[*ZIP_COLUMNS, *OWN_LAW_COLUMNS])
        keys = keys.assign(rated_v=rated_v, generates=element >= len(net["load"]))
        law[element, part] = keys.groupby(list(keys), dropna=False, sort=False).ngroup()
        laws = _laws(keys.drop_duplicates())
    return Terminals(node, a, b, _shares(net, a != GROUND), law), laws


@cache
def _pairs_by_mask() -> np.ndarray:
    """The two conductors of each part, by phases and by wye or delta."""
    pairs = np.full((8, 2, 3, 2), GROUND)
    for phases, delta in np.ndindex(8, 2):
        for part, pair in enumerate(conductor_pairs(phases, bool(delta))):
            pairs[phases, delta, part] = pair
    return pairs


def nominal_volts(net: Net, nodes: Nodes, node: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Across those conductors of those buses' nodes."""
    is_centre_tapped = np.isin(net["bus"]["system"].to_numpy()[nodes.bus[node]], ["split", "open_wye"])
    between = nodes.base_v[node].min(axis=1, initial=np.inf) * np.where(is_centre_tapped, 2, 3**0.5)
    return np.where(b == GROUND, nodes.base_v[node, a], between)


def _column(net: Net, name: str) -> np.ndarray:
    parts = [net[t][name].to_numpy(float) if name in net[t] else np.full(len(net[t]), np.nan) for t in _TABLES]
    return np.concatenate(parts)


def _shares(net: Net, has_part: np.ndarray) -> np.ndarray:
    """Equal, unless `phase_shares` has one for each part. They add up to 1."""
    shares = has_part.astype(float)
    for table, first in zip(_TABLES, (0, len(net["load"])), strict=True):
        for row in np.flatnonzero(written(net[table], "phase_shares")):
            listed = json.loads(net[table]["phase_shares"].iat[row])
            if len(listed) == has_part[first + row].sum() and sum(listed):
                shares[first + row, : len(listed)] = listed
    total = shares.sum(axis=1, keepdims=True)
    return shares / np.where(total == 0, 1, total)


def _laws(keys: pd.DataFrame) -> np.ndarray:
    """The kernel's records for distinct rows of the loads' columns.

    Within its limits a load draws S·(z·v² + i·v + (1 − z − i)) or S·vᵉ. Outside them it follows OpenDSS's rules: over
    `v_max_pu` it is the impedance that it is at that limit; under `v_low_pu`, the one that it is at rated voltage; and
    from there to `v_min_pu` its current is interpolated. An exponential load counts there as one of constant power.
    """

    def of_p_and_q(column: str) -> np.ndarray:
        parts = [keys[column.format(power)].fillna(0) for power in "pq"]
        if "exponent" not in column:
            parts = [
                part.where(keys[f"{power}_exponent"].isna(), 0) / 100 for part, power in zip(parts, "pq", strict=True)
            ]
        return parts[0].to_numpy() + 1j * parts[1].to_numpy()

    impedance, current = of_p_and_q("const_z_{}_percent"), of_p_and_q("const_i_{}_percent")
    power = 1 + 1j - impedance - current
    v_low = keys["v_low_pu"].fillna(0).to_numpy()
    v_min = np.fmax(keys["v_min_pu"].to_numpy(), v_low)
    with np.errstate(all="ignore"):
        current_at_minimum = impedance * v_min + current + power / v_min
        slope = np.where(v_min > v_low, (current_at_minimum - v_low * (1 + 1j)) / (v_min - v_low), 0)
    return records(
        at.LAW,
        impedance=impedance,
        current=current,
        power=power,
        exponent=of_p_and_q("{}_exponent"),
        slope=slope,
        per_unit=1 / keys["rated_v"],
        v_low=v_low,
        v_min=v_min,
        v_max=keys["v_max_pu"].where(keys["v_max_pu"] > 0, np.inf),
        generates=keys["generates"],
    )
