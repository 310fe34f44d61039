"""Reads the result tables of a flow that pandapower has solved, in the kernel's terms."""

import numpy as np
import pandapower as pp
import pandas as pd

from gridloss.flow.kernel import records as at
from gridloss.flow.nodes import LINE_CATEGORIES
from gridloss.network.tree import Tree, bus_positions

# Branches that only pandapower models count with the lines or the transformers.
_OTHER_BRANCHES = {"impedance": at.MV_LINES, "trafo3w": at.TRANSFORMER_LOAD}


def read_flow(net: pp.pandapowerNet, found: np.ndarray) -> np.ndarray:
    """Fill in the losses and extremes of the last flow. Returns each transformer's core loss, in kW."""
    trafo, result = net.trafo, net.res_trafo
    kv = net.bus["vn_kv"].to_numpy()
    sides = [
        result[f"vm_{side}_pu"] * kv[bus_positions(net, "trafo", f"{side}_bus")] / trafo[f"vn_{side}_kv"]
        for side in ("hv", "lv")
    ]
    total_kw = result["pl_mw"].fillna(0).to_numpy() * 1000
    core_kw = np.minimum((trafo["pfe_kw"] * ((sides[0] + sides[1]) / 2) ** 2).fillna(0).to_numpy(), total_kw)
    regulates = (trafo["kind"] == "regulator").to_numpy()
    category_of_line = net.line["level"].map(LINE_CATEGORIES).to_numpy(int)
    losses = np.bincount(category_of_line, net.res_line["pl_mw"].fillna(0) * 1000, len(at.CATEGORIES)).astype(float)
    losses[[at.REGULATORS, at.NO_LOAD]] = total_kw[regulates].sum(), core_kw[~regulates].sum()
    losses[at.TRANSFORMER_LOAD] = (total_kw - core_kw)[~regulates].sum()
    for table, category in _OTHER_BRANCHES.items():
        losses[category] += net[f"res_{table}"]["pl_mw"].sum() * 1000
    if "p_from_mw" in net.res_switch:
        losses[at.MV_LINES] += (net.res_switch["p_from_mw"] + net.res_switch["p_to_mw"]).sum() * 1000
    found[at.LOSSES :] = losses * 1000
    loading = np.nanmax(np.concatenate([[0], *_loadings(net).values()]))
    found[[at.V_LOW, at.V_HIGH, at.LOADING]] = (
        np.array([net.res_bus["vm_pu"].min(), net.res_bus["vm_pu"].max(), loading / 100]) ** 2
    )
    return core_kw


def bus_states(net: pp.pandapowerNet, tree: Tree) -> tuple[np.ndarray, np.ndarray]:
    """Each bus's voltage, and the current that reaches it by the branch that the tree takes."""
    voltage = (net.res_bus["vm_pu"] * np.exp(1j * np.radians(net.res_bus["va_degree"]))).to_numpy()
    power = np.full(len(voltage), np.nan, complex)
    for table, sides in (("line", ("from", "to")), ("trafo", ("hv", "lv"))):
        (buses, rows), result = tree.fed_through(table), net[f"res_{table}"]
        for side in sides:
            here = bus_positions(net, table, f"{side}_bus")[rows] == buses
            power[buses[here]] = -(result[f"p_{side}_mw"] + 1j * result[f"q_{side}_mvar"]).to_numpy()[rows[here]]
    with np.errstate(invalid="ignore"):
        return voltage, np.conj(power * 1000 / (3**0.5 * voltage * net.bus["vn_kv"].to_numpy()))


def delivered_kw(net: pp.pandapowerNet, tree: Tree) -> np.ndarray:
    """What each bus's branch delivers: all that is drawn and lost below it, since a closed switch has no result."""
    kw = net.res_bus["p_mw"].fillna(0).to_numpy() * 1000
    for table, ends in (("line", ("from_bus", "to_bus")), ("trafo", ("hv_bus", "lv_bus"))):
        a, b = (bus_positions(net, table, end) for end in ends)
        np.add.at(kw, np.where(tree.parent[a] == b, b, a), net[f"res_{table}"]["pl_mw"].fillna(0).to_numpy() * 1000)
    for bus in tree.order[::-1]:
        if tree.parent[bus] >= 0:
            kw[tree.parent[bus]] += kw[bus]
    return kw


def _loadings(net: pp.pandapowerNet) -> dict[str, np.ndarray]:
    """In per cent: of the rated current for lines, and of the rated power for transformers, as in the kernel."""
    trafo, result = net.trafo, net.res_trafo
    by_power = 100 * np.hypot(result["p_lv_mw"], result["q_lv_mvar"]) / trafo["sn_mva"]
    by_current = 1e5 * result["i_lv_ka"] / trafo["max_a"].where(trafo["max_a"] > 0)
    return {
        "line": net.res_line["loading_percent"].to_numpy(float),
        "trafo": by_power.where(trafo["kind"] == "transformer", by_current).to_numpy(float),
    }


class Gathered:
    """Each element's figures over the steps solved so far."""

    def __init__(self, net: pp.pandapowerNet) -> None:
        self.net = net
        self.voltages = np.full((2, len(net.bus)), np.nan)
        self.core_kwh = np.zeros(len(net.trafo))
        self.kwh = {table: np.zeros(len(net[table])) for table in ("line", "trafo")}
        self.loading = {table: np.full(len(net[table]), np.nan) for table in ("line", "trafo")}

    def add(self, hours: int, core_kw: np.ndarray) -> None:
        v_pu = self.net.res_bus["vm_pu"].to_numpy()
        self.voltages = np.array([np.fmin(self.voltages[0], v_pu), np.fmax(self.voltages[1], v_pu)])
        self.core_kwh += hours * core_kw
        for table, loading in _loadings(self.net).items():
            self.kwh[table] += hours * 1000 * self.net[f"res_{table}"]["pl_mw"].fillna(0).to_numpy()
            self.loading[table] = np.fmax(self.loading[table], loading)

    def frames(self) -> dict[str, pd.DataFrame]:
        frames = {
            table: pd.DataFrame({"loss_kwh": kwh, "loading_max_pct": self.loading[table]}, self.net[table].index)
            for table, kwh in self.kwh.items()
        }
        frames["trafo"]["no_load_kwh"] = self.core_kwh
        return frames | {"bus": pd.DataFrame(self.voltages.T, self.net.bus.index, ["v_min_pu", "v_max_pu"])}
