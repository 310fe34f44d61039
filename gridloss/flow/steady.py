"""pandapower's elements that stand outside the demand: storages, motors, wards, `gen`, and shunts' active power."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.flow.controls import SENSOR
from gridloss.flow.kernel import records as at
from gridloss.flow.nodes import Nodes, conductor_pairs, ports_at
from gridloss.flow.ports import SHUNT, as_shunts, records
from gridloss.flow.terminals import nominal_volts
from gridloss.network.schema import Net
from gridloss.network.tree import bus_positions

STEADY_TABLES = ("storage", "motor", "ward", "gen")


class Steady(NamedTuple):
    """Each port has a law of its own. `holders` are the `gen`, and `sensors` theirs."""

    ports: np.ndarray
    laws: np.ndarray
    holders: np.ndarray
    sensors: np.ndarray


def steady_elements(net: Net, nodes: Nodes, node_of: np.ndarray, first_law: int, first_sensor: int) -> Steady:
    """Each draws equally on its bus's phases. Their laws and sensors are numbered from those given."""
    ports, laws = [np.zeros(0, SHUNT)], [np.zeros(0, at.LAW)]
    holders: list[np.ndarray] = []
    sensors: list[tuple] = []
    for table in (*STEADY_TABLES, "shunt"):
        if table not in net or net[table].empty:
            continue
        where = np.where(net[table]["in_service"], node_of[bus_positions(net, table)], -1)
        generates = table == "gen"
        for powers, kind in _powers(net, table):
            mva = powers.fillna(0).to_numpy()
            for row in np.flatnonzero((where >= 0) & ((mva != 0) | generates)):
                node = where[row]
                a, b = np.transpose(conductor_pairs(nodes.mask[node], delta=nodes.between[node]))
                on = np.full(len(a), node)
                per_unit = 1 / nominal_volts(net, nodes, on, a, b)
                law = {kind: 1 + 1j, "steady": mva[row] * 1e6 / len(a), "v_max": np.inf, "generates": generates}
                laws.append(records(at.LAW, per_unit=per_unit, reactive_share=1 / len(a), **law))
                ports.append(as_shunts(ports_at(on, a, b), state=len(holders) if generates else -1))
                if generates:
                    holders.append(_holder(net, int(row), first_sensor + len(sensors), len(a)))
                    sensors += [
                        (*part, -1, share, 0, 0) for *part, share in zip(on, a, b, per_unit / len(a), strict=True)
                    ]
    every_port = np.concatenate(ports)
    every_port["law"] = first_law + np.arange(len(every_port))
    every_holder = np.concatenate([np.zeros(0, at.HOLDER), *holders], dtype=at.HOLDER)
    return Steady(every_port, np.concatenate(laws, dtype=at.LAW), every_holder, np.array(sensors, SENSOR))


def _powers(net: Net, table: str) -> list[tuple[pd.Series, str]]:
    """The MW + j Mvar drawn at nominal voltage, as `runpp` takes them, as a constant "power" or "impedance"."""
    frame = net[table]
    if table == "storage":
        return [((frame["p_mw"] + 1j * frame["q_mvar"].fillna(0)) * frame["scaling"], "power")]
    if table == "motor":
        p_mw = frame["pn_mech_mw"] * frame["loading_percent"] / frame["efficiency_percent"] * frame["scaling"]
        return [(p_mw * (1 + 1j * np.tan(np.arccos(frame["cos_phi"]))), "power")]
    if table == "ward":
        return [
            (frame["ps_mw"] + 1j * frame["qs_mvar"], "power"),
            (frame["pz_mw"] + 1j * frame["qz_mvar"], "impedance"),
        ]
    if table == "gen":
        return [(-frame["p_mw"].astype(float) * frame.get("scaling", 1), "power")]
    bus_kv = net["bus"]["vn_kv"].to_numpy(float)[bus_positions(net, "shunt")]
    return [((frame.get("p_mw", 0) * (bus_kv / frame["vn_kv"]) ** 2).astype(float), "impedance")]


def _holder(net: Net, row: int, first_sensor: int, sensors: int) -> np.ndarray:
    gen = net["gen"].iloc[row]
    limits = np.full(2, np.nan)
    if net.get("user_pf_options", {}).get("enforce_q_lims"):
        limits = gen.reindex(["min_q_mvar", "max_q_mvar"]).to_numpy(float) * 1e6
    least, most = np.where(np.isnan(limits), [-np.inf, np.inf], limits)
    sensed = {"first_sensor": first_sensor, "sensor_end": first_sensor + sensors}
    return records(at.HOLDER, set_pu=gen["vm_pu"], least_var=least, most_var=most, **sensed)
