"""What can be moved to other phases at one pole, and the current that it draws there."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.analyses.works.method.flows import Flows
from gridloss.analyses.works.method.work import Site, Terms
from gridloss.demand.feeder import Feeder
from gridloss.flow.loops import written
from gridloss.network.phases import ABC, COUNT, LETTERS, masks
from gridloss.network.schema import Net
from gridloss.network.tree import BRANCH_TABLES, Tree, bus_positions, find_tree

_LINE, _TRAFO = map(BRANCH_TABLES.index, ("line", "trafo"))


@dataclass(frozen=True, eq=False)
class Movable:
    """It hangs from the bus `pole`, on `phases`.

    A lateral has `buses` at its own voltage, the first being the one that it starts with. A transformer that is in the
    net has a `secondary` bus. One that is not, and a customer, have rows of `load` and `sgen`.
    """

    site: Site
    pole: int
    phases: str
    buses: tuple[int, ...] = ()
    secondary: int = -1
    load: tuple[int, ...] = ()
    sgen: tuple[int, ...] = ()

    def overlaps(self, other: "Movable") -> bool:
        return self is other or self.pole in other.buses or other.pole in self.buses


def find_movable(feeder: Feeder, terms: Terms, moved: Collection[Site]) -> list[Movable]:
    """Those that have somewhere to go. Nothing is moved twice, alone or with its lateral."""
    net, tree = feeder.net, find_tree(feeder.net)
    width = COUNT[masks(net["bus"]["phases"])]
    found = [*_laterals(net, tree), *_transformers(net, tree, terms), *_customers(net)]
    found = [each for each in found if len(each.phases) < width[each.pole]]
    before = [each for each in found if each.site in moved]
    # By name, so that the order of the rows does not decide between equal moves.
    return sorted((each for each in found if not any(map(each.overlaps, before))), key=lambda each: each.site)


def _laterals(net: Net, tree: Tree) -> Iterator[Movable]:
    bus, line, trafo = net["bus"], net["line"], net["trafo"]
    mask, is_mv = masks(bus["phases"]), (bus["level"] == "mv").to_numpy()
    buses = np.flatnonzero(tree.table == _LINE)
    poles = tree.parent[buses]
    is_four_wire = (bus["system"] == "wye").to_numpy()[poles] & (mask[poles] == ABC)
    is_lateral = (COUNT[mask[buses]] < COUNT[mask[poles]]) & (is_mv[poles] | is_four_wire)
    starts = buses[is_lateral & (line["level"].to_numpy()[tree.row[buses]] != "drop")]
    if not len(starts):
        return
    # A control is set for the phases that it has, and a loop would join two phases.
    is_fixed = (tree.loops > 0) | ((tree.table == _TRAFO) & is_mv)
    is_fixed[bus_positions(net, "trafo", "hv_bus")[written(trafo, "control")]] = True
    is_fixed[bus_positions(net, "shunt")[written(net["shunt"], "control")]] = True
    place, size = np.zeros(len(bus), int), np.ones(len(bus), int)
    place[tree.order] = np.arange(len(tree.order))
    for each in tree.order[tree.parent[tree.order] >= 0][::-1].tolist():
        size[tree.parent[each]] += size[each]
    for start in starts.tolist():
        below = tree.order[place[start] : place[start] + size[start]]
        if not is_fixed[below].any():
            site = Site("lines", line["name"].iat[tree.row[start]])
            own = tuple(below[is_mv[below] == is_mv[start]].tolist())
            yield Movable(site, int(tree.parent[start]), LETTERS[mask[start]], buses=own)


def _transformers(net: Net, tree: Tree, terms: Terms) -> Iterator[Movable]:
    """Units that stand alone: in the net, or left out of it by the depth or for being private."""
    trafo, layer = net["trafo"], terms.layers["transformers"]
    shares_place = layer.duplicated(["from_node", "to_node"], keep=False) & layer["to_node"].notna()
    alone = layer["id"][~shares_place & (layer["connection"].isna() | layer["connection"].isin(["single", "split"]))]
    is_mv = (net["bus"]["level"] == "mv").to_numpy()
    is_single = trafo["name"].isin(alone) & trafo["connection"].isin(["single", "split"]) & ~written(trafo, "control")
    for secondary in np.flatnonzero(tree.table == _TRAFO).tolist():
        row, pole = tree.row[secondary], int(tree.parent[secondary])
        if is_single.iat[row] and is_mv[pole] and not is_mv[secondary]:
            yield Movable(Site("transformers", trafo["name"].iat[row]), pole, trafo["phases"].iat[row], (), secondary)

    def rows_by_unit(table: str) -> dict[str, np.ndarray]:
        frame = net[table]
        is_cut = frame["transformer"].isin(alone) & ~frame["transformer"].isin(trafo["name"])
        is_cut &= frame["in_service"] & (frame["phases"] != "ABC") & is_mv[bus_positions(net, table)]
        return frame.groupby(frame["transformer"].where(is_cut)).indices

    plants, poles = rows_by_unit("sgen"), bus_positions(net, "load")
    for name, rows in rows_by_unit("load").items():
        pole, phases = int(poles[rows[0]]), net["load"]["phases"].iat[rows[0]]
        yield Movable(Site("transformers", name), pole, phases, load=tuple(rows), sgen=tuple(plants.get(name, ())))


def _customers(net: Net) -> Iterator[Movable]:
    """In a model, such a load often stands for a transformer or a whole lateral."""
    load, poles = net["load"], bus_positions(net, "load")
    is_single = load["phases"].isin(["A", "B", "C"]) | ((load["type"] == "delta") & (load["phases"] != "ABC"))
    is_own = load["in_service"] & load["transformer"].isna() & (load["scaling"] != 0)
    for row in np.flatnonzero(is_single & is_own & (net["bus"]["level"] == "mv").to_numpy()[poles]).tolist():
        yield Movable(Site("customers", load["name"].iat[row]), int(poles[row]), load["phases"].iat[row], load=(row,))


def currents(flows: Flows, movable: Sequence[Movable]) -> np.ndarray:
    """What each draws at its pole [A], by phase and weighted hour."""
    demand = flows.state.feeder.demand.at(flows.hours.steps)
    kva = {table: np.zeros((len(flows.net[table]), len(demand)), complex) for table in ("load", "sgen")}
    for table, is_own in (("load", ~demand.generates), ("sgen", demand.generates)):
        wanted = pd.Index([row for each in movable for row in getattr(each, table)])
        terms = demand.only(is_own & np.isin(demand.row, wanted))
        np.add.at(kva[table], terms.row, (terms.p_kw + 1j * terms.q_kvar)[:, terms.month] * terms.shapes[terms.shape])

    drawn = np.zeros((len(movable), 3, len(demand)), complex)
    for amps, each in zip(drawn, movable, strict=True):
        if each.buses:
            amps[:] = flows.amps[each.buses[0]]
            continue
        power = kva["load"][list(each.load)].sum(axis=0) - kva["sgen"][list(each.sgen)].sum(axis=0)
        if each.secondary >= 0:
            power = flows.kva(np.array([each.secondary]))[0]
        # It leaves by its first phase, and returns by its second, if it has one.
        way = np.zeros(3)
        way[["ABC".index(phase) for phase in each.phases]] = [1, -1][: len(each.phases)]
        across = way @ flows.volts[each.pole]
        amps[:] = way[:, None] * np.divide(1000 * power, across, out=np.zeros_like(power), where=across != 0).conj()
    return drawn
