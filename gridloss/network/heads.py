"""Makes feeders of the parts of a whole model that it marks as such, by giving each a source at its head.

A head is a closed switch with a name in `head_of`. Its `head_pu` is the voltage that the model saved there, if any.
"""

import json
import math

import numpy as np
import pandas as pd

from gridloss.findings import Findings, Kind
from gridloss.network.schema import Net
from gridloss.network.tree import Tree, bus_positions, find_tree
from gridloss.text import some_of

CUT = Kind(
    "feeder_cut_at_head",
    "note",
    "The feeder is solved from its head, at {v_pu:.3f} pu, without what lies upstream. If that is not its voltage, "
    "give it in measurements.head.",
    "El alimentador se resuelve desde su cabecera, a {v_pu:.3f} pu, sin lo que hay aguas arriba. Si esa no es su "
    "tensión, indíquela en measurements.head.",
)
TOGETHER = Kind(
    "feeders_solved_together",
    "note",
    "{count:,} feeders of the model ({names}) are solved with what supplies them, under the name of their source. To "
    "study each from its own head, name them in network.feeders.",
    "{count:,} alimentadores del modelo ({names}) se resuelven junto con lo que los alimenta, con el nombre de su "
    "fuente. Para estudiar cada uno desde su cabecera, nómbrelos en network.feeders.",
)
MESHED = Kind(
    "feeder_head_in_loop",
    "error",
    "The feeder {name} is also supplied by another way than its head, so it cannot be studied alone. Open its ties in "
    "the model, or remove it from network.feeders.",
    "El alimentador {name} también recibe energía por un camino distinto de su cabecera, así que no puede estudiarse "
    "solo. Abra sus enlaces en el modelo o quítelo de network.feeders.",
)
# A source's columns that describe its own bus only.
_OF_ITS_BUS = ("r1_ohm", "x1_ohm", "r0_ohm", "x0_ohm", "sc1_mva", "i3_ka", "i1_ka")


def cut_at_heads(model: Net, wanted: tuple[str, ...], findings: Findings) -> Net:
    """A head on a source's own busbar is always cut, as that changes no flow. Any other is cut only if `wanted`."""
    if "head_of" not in model["switch"]:
        return model
    net: Net = {**model, "switch": model["switch"].copy()}
    switch = net["switch"]
    tree = find_tree(net)
    upstream_pu = _impedance_from_source(net, tree)
    grids = net["ext_grid"].set_axis(bus_positions(net, "ext_grid"))
    added, together = [], []
    for index, head in switch[switch["head_of"].notna() & switch["closed"]].iterrows():
        ends = net["bus"].index.get_indexer([head["bus"], head["element"]])
        if tree.root[ends[0]] < 0:
            continue
        grid = grids.loc[[tree.root[ends[0]]]].iloc[0]
        is_on_busbar = upstream_pu[ends[0]] == 0 and pd.isna(grid.get("r1_ohm"))
        name = head["head_of"]
        opened = {**model, "switch": model["switch"].drop(index)}
        cut_off = ends[find_tree(opened).root[ends] < 0]
        if not len(cut_off) or not (is_on_busbar or name in wanted):
            if not wanted or grid["name"] in wanted:
                together.append(name)
            if name in wanted:
                findings.add(MESHED, "study", "network.feeders", name=name)
            continue
        source = grid.to_dict() | {"name": name, "bus": net["bus"].index[cut_off[0]]}
        if not is_on_busbar:
            v_pu = head["head_pu"] if pd.notna(head["head_pu"]) else _held_pu(net, tree, cut_off[0], grid["vm_pu"])
            source |= dict.fromkeys(_OF_ITS_BUS, np.nan) | _fault_level(grid, upstream_pu[ends[0]]) | {"vm_pu": v_pu}
            findings.add(CUT, "sources", name, v_pu=v_pu)
        added.append(source)
        switch.loc[index, "closed"] = False
    findings.refuse_if_errors()
    if together:
        findings.add(TOGETHER, "sources", count=len(together), names=some_of(together))
    if added:
        net["ext_grid"] = pd.DataFrame([*net["ext_grid"].to_dict("records"), *added])
        net["ext_grid"] = net["ext_grid"][_supplies_something(net)]
    return net


def inner_heads(net: Net) -> list[str]:
    """The feeders and energy meters that a model marks within this net, and at which it has not been cut."""
    switch = net["switch"]
    names = [*switch["head_of"][switch["closed"]].dropna()] if "head_of" in switch else []
    names += [name for table in ("line", "trafo") if "meter" in net[table] for name in net[table]["meter"].dropna()]
    return sorted(set(names))


def _impedance_from_source(net: Net, tree: Tree) -> np.ndarray:
    """At each bus, in per unit of 1 MVA. Branches between the same two buses are in parallel."""
    line, trafo = (net[table][net[table]["in_service"]] for table in ("line", "trafo"))
    line_kv = net["bus"]["vn_kv"][line["from_bus"]].to_numpy()
    ohm = (line["r_ohm_per_km"] + 1j * line["x_ohm_per_km"]) * line["length_km"]
    x_pct = np.sign(trafo["vk_percent"]) * np.sqrt((trafo["vk_percent"] ** 2 - trafo["vkr_percent"] ** 2).clip(0))
    per_unit = [*(ohm / line_kv**2), *((trafo["vkr_percent"] + 1j * x_pct) / 100 / trafo["sn_mva"])]
    pairs = [*line[["from_bus", "to_bus"]].to_numpy(), *trafo[["hv_bus", "lv_bus"]].to_numpy()]
    between: dict[frozenset[int], complex] = {}
    for pair, z in zip(map(frozenset, pairs), per_unit, strict=True):
        other = between.get(pair)
        between[pair] = z if other is None else z * other / (z + other or 1)
    index = net["bus"].index
    own = np.array([between.get(frozenset(pair), 0j) for pair in zip(index, index[tree.parent], strict=True)])
    own[tree.parent < 0] = 0
    return tree.from_source(own.real) + 1j * tree.from_source(own.imag)


def _fault_level(grid: pd.Series, upstream_pu: complex) -> dict[str, float]:
    """The source's own impedance and the network's, in series. It stays unknown if the source's is."""
    if pd.isna(grid.get("sc_mva")):
        return {}
    angle = math.atan(grid["x_r"]) if pd.notna(grid.get("x_r")) else math.pi / 2
    z = np.exp(1j * angle) / grid["sc_mva"] + upstream_pu
    return {"sc_mva": 1 / abs(z), "x_r": z.imag / max(z.real, 1e-3 * z.imag)}


def _held_pu(net: Net, tree: Tree, position: int, source_pu: float) -> float:
    """The set point of the nearest tap changer upstream, or else the voltage with no load."""
    kv = net["bus"]["vn_kv"]
    buses, rows = tree.fed_through("trafo")
    row_at = dict(zip(buses, rows, strict=True))
    ratio = 1.0
    while position >= 0:
        if position in row_at:
            trafo = net["trafo"].iloc[row_at[position]]
            control = json.loads(trafo["control"])[0] if isinstance(trafo.get("control"), str) else None
            if control and control["lowest"] < control["highest"]:
                nominal_v = 1000 * kv[trafo["lv_bus"]] / (math.sqrt(3) if -1 in control["senses"] else 1)
                return float(ratio * control["set_v"] / nominal_v)
            turns = trafo["vn_lv_kv"] / kv[trafo["lv_bus"]] * kv[trafo["hv_bus"]] / trafo["vn_hv_kv"]
            ratio *= turns if kv.index[position] == trafo["lv_bus"] else 1 / turns
        position = tree.parent[position]
    return float(ratio * source_pu)


def _supplies_something(net: Net) -> np.ndarray:
    """A source whose busbar has only feeders is left with nothing."""
    root = find_tree(net).root
    first_ends = {"line": "from_bus", "trafo": "hv_bus", "load": "bus", "sgen": "bus", "shunt": "bus"}
    used = np.concatenate([root[bus_positions(net, table, column)] for table, column in first_ends.items()])
    return np.isin(root[bus_positions(net, "ext_grid")], used)
