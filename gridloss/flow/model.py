"""A feeder as the kernel sees it: its nodes, with their controls, loads and generators."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gridloss.flow.controls import capacitors, set_regulators
from gridloss.flow.kernel import records as at
from gridloss.flow.nodes import PORT, SEQUENCE, Nodes
from gridloss.flow.passive import nodes_of
from gridloss.network.phases import ABC, masks
from gridloss.network.schema import Net
from gridloss.network.tree import Tree, bus_positions


@dataclass(frozen=True)
class Model:
    """`ports` and `units` are records of those types. The source is node 0.

    `terminals` (node, mask, delta) has a row for each load and then each generator, with node -1 if out of service.
    """

    nodes: Nodes
    ports: np.ndarray
    units: np.ndarray
    terminals: pd.DataFrame
    copies: int = 1


def electrical_model(net: Net, tree: Tree) -> Model:
    """Where all is balanced, the model has one conductor that stands for the three."""
    nodes, cores, _ties, _parts = nodes_of(net, tree)
    node_of = np.full(len(net["bus"]) + 1, -1)
    node_of[tree.order] = np.arange(len(tree.order))
    units, regulator_cores = set_regulators(nodes, net["trafo"])
    ports = np.concatenate([cores, np.array(capacitors(net, node_of) + regulator_cores, PORT)])
    terminals = {
        "node": [np.where(net[t]["in_service"], node_of[bus_positions(net, t)], -1) for t in ("load", "sgen")],
        "mask": [masks(net[t]["phases"]) for t in ("load", "sgen")],
        "delta": [net[t]["type"].to_numpy() == "delta" for t in ("load", "sgen")],
    }
    every_terminal = pd.DataFrame({name: np.concatenate(parts) for name, parts in terminals.items()})
    model = Model(nodes, ports[ports["admittance"] != 0], units, every_terminal)
    return _one_conductor(model) if _is_balanced(model, net) else model


def _is_balanced(model: Model, net: Net) -> bool:
    def all_are(table: str, column: str, *values: str | None) -> bool:
        if column not in net[table]:
            return True
        cells = net[table][column].to_numpy()[net[table]["in_service"].to_numpy(bool)]
        return set(cells) <= set(values)

    return bool(
        (model.nodes.mask == ABC).all()
        and (model.nodes.kind != at.COUPLED).all()
        and ((model.terminals["mask"] == ABC) | (model.terminals["node"] < 0)).all()
        and all_are("trafo", "connection", "dyn", "ynyn", "wye")
        and all_are("trafo", "windings", None)
        and all_are("trafo", "units", None)
        and all_are("shunt", "phases", "ABC")
        and all_are("shunt", "type", "wye")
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
    ports, units = (frame[frame["a"] == 0] for frame in (model.ports, model.units))
    return Model(nodes, ports, units, model.terminals.assign(mask=1, delta=False), copies=3)
