"""A feeder as the kernel sees it: a tree of nodes, with its ties, controls, loads and generators."""

from dataclasses import dataclass, replace

import numpy as np

from gridloss.flow.controls import SENSOR, UNIT, Equipment
from gridloss.flow.kernel import records as at
from gridloss.flow.loops import TIE, behind, open_loops, ties_across, turned, written
from gridloss.flow.nodes import SEQUENCE, Nodes, source_impedance
from gridloss.flow.passive import nodes_of
from gridloss.flow.ports import as_shunts
from gridloss.flow.rejoining import rejoin
from gridloss.flow.steady import steady_elements
from gridloss.flow.terminals import Terminals, terminals_of
from gridloss.flow.windings import GROUND
from gridloss.network.connections import NO_TAP, THREE_PHASE
from gridloss.network.phases import ABC
from gridloss.network.schema import Net
from gridloss.network.tree import Tree, bus_positions


@dataclass(frozen=True)
class Model:
    """The tree starts at node 0. `heads` are the sources' nodes, and `start` has each row of the steps at first.

    `ports` are SHUNT records, `units` UNIT, `sensors` SENSOR, `ties` TIE and `parts` PART. `laws`, `controls` and
    `holders` are the kernel's own.
    """

    nodes: Nodes
    heads: np.ndarray
    ports: np.ndarray
    terminals: Terminals
    laws: np.ndarray
    units: np.ndarray
    controls: np.ndarray
    holders: np.ndarray
    sensors: np.ndarray
    start: np.ndarray
    ties: np.ndarray
    parts: np.ndarray
    copies: int = 1


def electrical_model(net: Net, tree: Tree) -> Model:
    """Where all is balanced, the model has one conductor that stands for the three."""
    opened = open_loops(net, tree)
    bus_count = len(net["bus"])
    net, tree = opened.net, opened.tree
    nodes, cores, inner_ties, parts = nodes_of(net, tree)
    node_of = np.full(len(net["bus"]) + 1, -1)
    node_of[tree.order] = np.arange(len(tree.order))
    nodes, heads = _under_one_root(net, nodes)
    if heads[0]:
        node_of[tree.order[0]] = heads[0]
        for records, field in ((cores, "node"), (inner_ties, "other")):
            records[field][records[field] == 0] = heads[0]

    equipment = Equipment(net, tree, nodes, node_of, is_meshed=len(opened.ends) > 0)
    nodes, node_of = equipment.nodes, equipment.node_of
    ends, buses = node_of[opened.ends], node_of[opened.buses]
    ties = ties_across(nodes, ends, buses)
    if len(opened.meetings):
        is_joined, own_parts = rejoin(nodes, node_of[opened.meetings], ends, buses)
        ties, parts = ties[~np.isin(ties["node"], ends[is_joined])], np.append(parts, own_parts)
    terminals, laws = terminals_of(net, nodes, node_of)
    steady = steady_elements(net, nodes, node_of, len(laws), len(equipment.sensors))
    admittances = np.concatenate([as_shunts(cores), *equipment.shunts])
    units = np.array(equipment.units, UNIT)
    model = Model(
        nodes,
        heads,
        ports=np.concatenate([admittances[admittances["admittance"] != 0], steady.ports]),
        terminals=terminals,
        laws=np.concatenate([laws, steady.laws], dtype=at.LAW),
        units=units[np.argsort(units["node"], kind="stable")],
        controls=np.concatenate(equipment.controls, dtype=at.CONTROL),
        holders=steady.holders,
        sensors=np.append(np.array(equipment.sensors, SENSOR), steady.sensors),
        start=np.array(equipment.start, float),
        ties=ties,
        parts=parts,
    )
    is_zero_sequence = np.isclose(inner_ties["weights"], inner_ties["weights"][:, :1]).all()
    if is_zero_sequence and not len(parts) and _is_balanced(model, net):
        model = _one_conductor(model)
        inner_ties = inner_ties[:0]
    ties = turned(model.ties, opened, nodes, model.copies) if len(model.ties) else model.ties
    return replace(
        model,
        nodes=replace(model.nodes, bus=np.where(nodes.bus < bus_count, nodes.bus, -1)),
        ties=np.concatenate([ties, inner_ties.astype(TIE)]),
    )


def _under_one_root(net: Net, nodes: Nodes) -> tuple[Nodes, np.ndarray]:
    """The nodes and the sources' among them. Several sources hang from node 0, each by the ratio of its voltage."""
    heads = np.flatnonzero(nodes.parent < 0)
    live = np.flatnonzero(net["ext_grid"]["in_service"])
    at_bus = bus_positions(net, "ext_grid")[live]
    sources = [net["ext_grid"].iloc[live[at_bus == bus][0]] for bus in nodes.bus[heads]]
    nodes.category[heads] = -1
    if len(heads) > 1:
        heads[0] = len(nodes)
        nodes = behind(nodes, np.array([0]))
        nodes.mask[0] = ABC
    nodes.impedance[heads] = [source_impedance(source) for source in sources]
    volts = np.array([source["vm_pu"] for source in sources]) * nodes.base_v[heads, 0]
    others = heads[1:]
    nodes.parent[others], nodes.kind[others] = 0, at.WINDINGS
    nodes.ratio[others] = (volts[1:] / volts[0])[:, None, None] * np.eye(3)
    return nodes, heads


def _is_balanced(model: Model, net: Net) -> bool:
    def all_are(table: str, column: str, *values: str | None) -> bool:
        if column not in net[table]:
            return True
        cells = net[table][column].to_numpy()[net[table]["in_service"].to_numpy(bool)]
        return set(cells) <= set(values)

    shares = model.terminals.share[model.terminals.node >= 0]
    return bool(
        (model.nodes.mask == ABC).all()
        and (model.nodes.kind != at.COUPLED).all()
        and not ((model.ports["law"] >= 0) & (model.ports["b"] != GROUND)).any()
        and (shares == shares[:, :1]).all()
        and not any(written(net[table], "control").any() for table in ("trafo", "shunt"))
        and all_are("trafo", "connection", *THREE_PHASE, "wye")
        and all_are("trafo", "centre_tap", None, NO_TAP)
        and all_are("trafo", "windings", None)
        and all_are("trafo", "units", None)
        and all_are("shunt", "phases", "ABC")
    )


def _one_conductor(model: Model) -> Model:
    nodes, first = model.nodes, np.diag([1.0, 0, 0])
    nodes = replace(
        nodes,
        mask=np.ones_like(nodes.mask),
        impedance=(nodes.impedance[:, 0, 0] - nodes.impedance[:, 0, 1])[:, None, None] * first,
        ratio=np.abs((nodes.ratio[:, 0] * SEQUENCE).sum(axis=1))[:, None, None] * first,
        between=np.zeros_like(nodes.between),
        rating=nodes.rating * np.where(nodes.by_power, 9, 1),
    )
    # Each element keeps its first part, to earth. A law that was for the voltage between phases gets a twin.
    terminals = model.terminals
    to_earth = model.laws.copy()
    to_earth["per_unit"] *= 3**0.5
    law = terminals.law + len(model.laws) * ((terminals.law >= 0) & (terminals.b != GROUND))
    a = np.where([True, False, False], terminals.a, GROUND)
    terminals = replace(terminals, a=a, b=np.full_like(a, GROUND), law=law)

    ports = model.ports[(model.ports["a"] == 0) & (model.ports["b"] != 2)]
    ports["admittance"][ports["b"] != GROUND] *= 3
    ports["b"] = GROUND

    units = model.units[model.units["a"] == 0]
    rows = units["row"].copy()
    units["row"] = np.arange(len(units))
    controls = model.controls[np.isin(model.controls["row"], rows)]
    controls["row"] = np.searchsorted(rows, controls["row"])
    sensors = model.sensors.copy()
    sensors["a"] = 0
    return replace(
        model,
        nodes=nodes,
        ports=ports,
        terminals=terminals,
        laws=np.concatenate([model.laws, to_earth], dtype=at.LAW),
        units=units,
        controls=controls,
        sensors=sensors,
        start=model.start[rows],
        ties=model.ties[model.ties["weights"][:, 0] != 0],
        copies=3,
    )
