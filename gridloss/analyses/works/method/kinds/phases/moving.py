"""A move between phases as a work: its edits, and the same change in the feeder's tables."""

import json
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from gridloss.analyses.works.method.kinds.phases.movable import Movable
from gridloss.analyses.works.method.work import Saving, Terms, Work
from gridloss.demand.feeder import Feeder
from gridloss.network.connections import nameplates, units_of
from gridloss.network.schema import Net
from gridloss.network.tree import bus_positions
from gridloss.network.turning import turned_matrices, turned_phases, turned_unit
from gridloss.settings.network import Edit
from gridloss.text import Text

_ACTION = Text("At node {pole}, move {what} {name} {moves}", "En el nodo {pole}, pasar {what} {name} {moves}")
_WHAT = {
    "lines": Text("the lateral that starts with line", "el ramal que empieza en la línea"),
    "transformers": Text("transformer", "el transformador"),
    "customers": Text("customer", "el cliente"),
}
_MOVES = {
    1: Text("from phase {0} to {1}", "de la fase {0} a la {1}"),
    2: Text("from phase {0} to {1} and from {2} to {3}", "de la fase {0} a la {1} y de la {2} a la {3}"),
}
_ON_NODE = {"transformers": "from_node", "customers": "node", "generators": "node", "capacitors": "node"}
_BUS_OF = {"line": "to_bus", "trafo": "hv_bus", "load": "bus", "sgen": "bus", "shunt": "bus"}


def move(feeder: Feeder, terms: Terms, moved: Movable, turn: int, estimate: Saving, cost: float) -> Work:
    net, rows = feeder.net, _rows(feeder.net, moved)
    letters = [letter for phase in moved.phases for letter in (phase, turned_phases(phase, turn))]
    words = _MOVES[len(moved.phases)]
    moves = Text(words.en.format(*letters), words.es.format(*letters))
    pole = net["bus"]["name"].iat[moved.pole]
    return Work(
        kind="phases",
        feeders=(feeder.name,),
        element=moved.site.id,
        action=_ACTION.fill(pole=pole, what=_WHAT[moved.site.layer], name=moved.site.id, moves=moves),
        sites=(moved.site,),
        edits=tuple(_edits(net, terms, moved, rows["line"], turn)),
        estimate=estimate,
        cost=cost,
        quantity=1,
        change=partial(_turned, rows=rows, turn=turn),
    )


def _rows(net: Net, moved: Movable) -> dict[str, np.ndarray]:
    """The rows of each table that turn."""
    rows = {table: np.flatnonzero(np.isin(bus_positions(net, table, at), moved.buses)) for table, at in _BUS_OF.items()}
    rows["line"] = rows["line"][net["line"]["in_service"].to_numpy(bool)[rows["line"]]]
    rows["bus"] = np.array(moved.buses, int)
    if not moved.buses:
        rows["trafo"] = np.flatnonzero(bus_positions(net, "trafo", "lv_bus") == moved.secondary)
        rows["load"], rows["sgen"] = np.array(moved.load, int), np.array(moved.sgen, int)
    return rows


def _turned(feeder: Feeder, rows: dict[str, np.ndarray], turn: int) -> Feeder:
    net = dict(feeder.net)
    for table, own in rows.items():
        if not len(own):
            continue
        before = net[table].iloc[own]
        columns: dict[str, list] = {"phases": [turned_phases(phases, turn) for phases in before["phases"]]}
        if table == "line":
            columns["z_ohm_per_km"] = [turned_matrices(written, turn) for written in before["z_ohm_per_km"]]
        if table == "trafo":
            units = ([turned_unit(unit, turn)._asdict() for unit in units_of(plate)] for plate in nameplates(before))
            columns["windings"] = list(map(json.dumps, units))
        for column, values in columns.items():
            cells = np.array(net[table].get(column, [None] * len(net[table])), object)
            cells[own] = values
            net[table] = net[table].assign(**{column: pd.Series(cells, net[table].index, object)})
    return replace(feeder, net=net)


def _edits(net: Net, terms: Terms, moved: Movable, lines: np.ndarray, turn: int) -> Iterator[Edit]:
    """What names no phases in the layers follows what feeds it, and needs no edit."""
    named = {moved.site.layer: pd.Series({moved.site.id: moved.phases})}
    if moved.buses:
        nodes = net["bus"]["name"].iloc[list(moved.buses)]
        named = {"lines": net["line"].iloc[lines].set_index("name")["phases"]}
        for layer, column in _ON_NODE.items():
            frame = terms.layers[layer]
            named[layer] = frame[frame[column].isin(nodes)].set_index("id")["phases"].dropna()
    for layer, phases in named.items():
        for before, elements in phases[phases != "ABC"].groupby(phases):
            yield from terms.edits_setting(layer, elements.index, {"phases": turned_phases(str(before), turn)})
    if "transformers" in named and not terms.is_model:
        yield from _edits_of_secondaries(net, terms, named["transformers"].index, turn)


def _edits_of_secondaries(net: Net, terms: Terms, units: pd.Index, turn: int) -> Iterator[Edit]:
    """In layers, what lies behind a unit with one secondary winding goes by the first letter of its primary."""
    trafo = net["trafo"]
    for before, own in trafo[trafo["name"].isin(units) & (trafo["connection"] == "single")].groupby("phases"):
        letter = turned_phases(str(before), turn)[0]
        for table, layer in (("line", "lines"), ("load", "customers"), ("sgen", "generators")):
            behind = net[table]["name"][net[table]["transformer"].isin(own["name"])]
            frame = terms.layers[layer]
            named = frame["id"][frame["id"].isin(behind) & frame["phases"].notna()]
            yield from terms.edits_setting(layer, named, {"phases": letter})
