"""Regulators and capacitors."""

import numpy as np
import pandas as pd

from gridloss.flow.kernel import records as at
from gridloss.flow.nodes import HAS_PHASE, Nodes, conductor_pairs, fed_by
from gridloss.flow.windings import GROUND, per_unit
from gridloss.network.phases import masks
from gridloss.network.schema import Net
from gridloss.network.tree import bus_positions

# Each regulator unit moves the first conductor, along its voltage to the second.
DELTA_UNITS = {"open_delta": [(0, 1), (2, 1)], "closed_delta": [(0, 1), (1, 2), (2, 0)]}
UNIT = np.dtype(
    [("node", int), ("a", int), ("b", int), ("set_v", float), ("neutral_in_reverse", bool), ("name", object)]
)


def set_regulators(nodes: Nodes, all_trafos: pd.DataFrame) -> tuple[np.ndarray, list[tuple]]:
    fed, regulators = fed_by(nodes, "trafo", all_trafos, "regulator")
    if not len(fed):
        return np.zeros(0, UNIT), []
    units, cores = [], []
    for node, regulator, series, core in zip(fed, regulators.itertuples(), *per_unit(regulators), strict=True):
        phases, volts = np.flatnonzero(HAS_PHASE[nodes.mask[node]]), nodes.base_v[node, 0]
        ohm = volts**2 * len(phases) / (regulator.sn_mva * 1e6)
        nodes.kind[node], nodes.category[node] = at.REGULATOR, at.REGULATORS
        nodes.impedance[node] = np.eye(3) * series.real * ohm
        nodes.rating[node] = regulator.max_a**-2.0 if regulator.max_a > 0 else 0
        pairs = DELTA_UNITS.get(regulator.connection) or [(int(phase), GROUND) for phase in phases]
        for a, b in pairs:
            rated = volts if b == GROUND else volts * 3**0.5
            units.append((node, a, b, regulator.v_set_pu * rated, regulator.reverse == "neutral", regulator.name))
            admittance = core.real * regulator.sn_mva * 1e6 / len(pairs) / rated**2
            cores.append((node, a, b, admittance, np.nan, np.nan))
    return np.array(units, UNIT), cores


def capacitors(net: Net, node_of: np.ndarray) -> list[tuple]:
    ports: list[tuple] = []
    if net["shunt"].empty:
        return ports
    for shunt, node, mask in zip(
        net["shunt"].itertuples(), node_of[bus_positions(net, "shunt")], masks(net["shunt"]["phases"]), strict=True
    ):
        if shunt.in_service and node >= 0:
            bus, pairs = net["bus"].loc[shunt.bus], conductor_pairs(mask, shunt.type == "delta")
            across = bus["v_base_v"] * shunt.vn_kv / bus["vn_kv"] if pairs[0][1] == GROUND else shunt.vn_kv * 1000
            admittance = -1j * shunt.q_mvar * 1e6 / len(pairs) / across**2
            ports += [(node, a, b, admittance, shunt.on_minute, shunt.off_minute) for a, b in pairs]
    return ports
