"""A planner's question: the flows of the network with some edits, and with its loads held as they were matched."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd

from gridloss.app.exploring import scenarios
from gridloss.app.exploring.answers import Answer, Answers
from gridloss.app.exploring.scenarios import Keys
from gridloss.app.maps.places import needs_diagram, placed_like, with_places
from gridloss.app.refusals import Refused
from gridloss.app.workspace import Workspace
from gridloss.findings import Findings
from gridloss.network.schema import Net
from gridloss.network.tree import BRANCH_TABLES, bus_positions, find_tree
from gridloss.running.held import base_loads_of
from gridloss.running.network import editable_layers_of
from gridloss.text import Text

SECTION = "losses"
FIGURE = "technical_kwh"
# Which lines an edit takes: the one chosen, those from it up to the head or its transformer, or those on that way
# that have its conductor.
Reach = Literal["segment", "run", "path"]

_NOTHING_SOLVED = Text(
    "No feeder could be solved. The Check screen says why.",
    "No se pudo resolver ningún alimentador. La pantalla Revisar dice por qué.",
)


@dataclass(frozen=True)
class Plan:
    """`edits` are entries of `network.edits`, after the study's own. `base` is the study without them.

    `network` has the edited layers, with what is open or unsupplied too, and a place for each element.
    """

    edits: tuple[Keys, ...]
    answer: Answer
    base: Answer
    network: dict[str, gpd.GeoDataFrame]
    is_diagram: bool

    @cached_property
    def solved(self) -> dict[str, gpd.GeoDataFrame]:
        """The result's layers, with each element's `layer`, and its `change_kwh` from the base."""
        layers = {}
        for name, frame in self.answer.result.layers.items():
            if name not in self.network:
                continue
            layers[name] = placed_like(frame, self.network[name]).assign(layer=name)
            if "loss_kwh" in frame and name in self.base.result.layers:
                before = self.base.result.layers[name].groupby("id")["loss_kwh"].sum()
                layers[name]["change_kwh"] = frame["loss_kwh"] - frame["id"].map(before).fillna(0)
        return layers

    def element(self, layer: str, id: str) -> pd.Series | None:
        """Its row in the edited layers."""
        return _row(self.network, layer, id)

    def figures_of(self, layer: str, id: str) -> tuple[pd.Series | None, pd.Series | None]:
        """Its results in the base and with the edits. None where it is in no flow."""
        return _row(self.base.result.layers, layer, id), _row(self.answer.result.layers, layer, id)

    def by_feeder(self) -> pd.DataFrame:
        """Each feeder's losses and worst element, in the base and with the edits: its columns are those two."""
        return pd.concat({"before": _by_feeder(self.base), "after": _by_feeder(self.answer)}, axis="columns")


def plan(workspace: Workspace, edits: tuple[Keys, ...]) -> Plan:
    answers = Answers.of(workspace)
    study = workspace.trial(scenarios.with_section(workspace, SECTION))
    answer = base = answers.ask("flows of the study", study, [SECTION])
    if edits:
        scenario = scenarios.as_scenario(workspace, SECTION, _scenario_keys(workspace, edits))
        answer = answers.ask("edits", scenario, [SECTION])
    if "feeders" not in answer.result.tables:
        raise Refused(_NOTHING_SOLVED)
    layers = answer.data.value(editable_layers_of(answer.data.study), Findings())
    return Plan(edits, answer, base, with_places(layers), needs_diagram(layers))


def get_ready(shown: Plan, layer: str, id: str) -> None:
    """Hold the loads of that element's feeder, while the user decides what to change in it."""
    before, _ = shown.figures_of(layer, id)
    if before is not None:
        data = shown.base.data
        loads = data.value(base_loads_of(data.study, shown.base.result.tables.get("curves"), None))
        loads.held(before["feeder"])


def keep(workspace: Workspace, name: str, shown: Plan) -> None:
    scenarios.keep(workspace, SECTION, name, _scenario_keys(workspace, shown.edits))


def kept(workspace: Workspace) -> dict[str, tuple[Keys, ...]]:
    """The study's scenarios that only add edits and hold the loads, with those edits."""
    own = len(workspace.get("network.edits", []))
    found = {}
    for name, keys in scenarios.written_scenarios(workspace).items():
        edits = tuple(keys.get("network", {}).get("edits", [])[own:])
        if edits and keys == _scenario_keys(workspace, edits):
            found[name] = edits
    return found


def new_conductor(shown: Plan, line: str, conductor: str, reach: Reach) -> Keys:
    ids = [_as_drawn(shown, "lines", each) for each in lines_within(shown, line, reach)]
    distinct = list(dict.fromkeys(ids))
    where = {"id": distinct if len(distinct) > 1 else distinct[0]}
    return {"layer": "lines", "where": where, "set": {"conductor": conductor}}


def is_closed(layer: str, element: pd.Series) -> bool:
    stated = element["closed" if layer == "switches" else "normally_open"]
    return bool(pd.isna(stated) or stated == (layer == "switches"))


def switched(shown: Plan, layer: str, id: str, closed: bool) -> Keys:
    """A switch, or a line that is left open."""
    state = {"closed": closed} if layer == "switches" else {"normally_open": not closed}
    return {"layer": layer, "where": {"id": _as_drawn(shown, layer, id)}, "set": state}


def resized_capacitor(id: str, kvar: float) -> Keys:
    return {"layer": "capacitors", "where": {"id": id}, "set": {"kvar": kvar}}


def removed_capacitor(id: str) -> Keys:
    return {"layer": "capacitors", "where": {"id": id}, "remove": True}


def new_capacitor(shown: Plan, line: str, kvar: float) -> Keys:
    """At the far end of a line. A node that only the drawing made has no name in the files, and goes by its place."""
    data = shown.answer.data
    net, row = _in_its_net(shown, line)
    node = net["bus"]["name"][net["line"]["to_bus"].iloc[row]]
    as_read = data.layers()
    added: Keys = {"id": scenarios.free_name("C", as_read["capacitors"]["id"]), "kvar": kvar}
    edit = {"layer": "capacitors", "add": added}
    if as_read["lines"][["from_node", "to_node"]].eq(node).any(axis=None):
        added["node"] = str(node)
    elif (places := data.places()).crs and node in places.index:
        added |= {"x": round(places[node].x, 3), "y": round(places[node].y, 3)}
        edit["crs"] = places.crs.to_string()
    else:
        added["line_id"] = _as_drawn(shown, "lines", line)
    return edit


def lines_within(shown: Plan, line: str, reach: Reach) -> list[str]:
    """That line, and those that `reach` adds on the way to its source. A transformer ends the way."""
    if reach == "segment":
        return [line]
    net, row = _in_its_net(shown, line)
    tree, lines = find_tree(net), net["line"]
    bus = bus_positions(net, "line", "from_bus")[row]
    rows = [row]
    while tree.parent[bus] >= 0:
        table, above = BRANCH_TABLES[tree.table[bus]], tree.row[bus]
        if table == "trafo" and net["trafo"]["kind"].iloc[above] != "regulator":
            break
        if table == "line":
            if reach == "run" and lines["conductor"].iloc[above] != lines["conductor"].iloc[row]:
                break
            rows.append(above)
        bus = tree.parent[bus]
    return lines["name"].iloc[rows].tolist()


def conductors_for(shown: Plan, line: str) -> pd.DataFrame:
    """Those of the study's table, and those in use at that line's level: `r_ohm_km` and `max_a` by name, best last."""
    net, row = _in_its_net(shown, line)
    level = net["line"]["level"].iloc[row]
    lines = pd.concat([feeder.net["line"] for feeder in shown.base.data.feeders()])
    used = lines[lines["level"] == level].groupby("conductor")[["r_ohm_per_km", "max_i_ka"]].median()
    in_use = pd.DataFrame({"r_ohm_km": used["r_ohm_per_km"], "max_a": 1000 * used["max_i_ka"]})
    own = shown.answer.data.layers()["conductors"].drop_duplicates("id").set_index("id")[["r_ohm_km", "max_a"]]
    return own.combine_first(in_use).sort_values("r_ohm_km", ascending=False)


def _scenario_keys(workspace: Workspace, edits: tuple[Keys, ...]) -> Keys:
    """A scenario's list replaces the study's, so it repeats the study's own edits."""
    return {"demand": {"hold": True}, "network": {"edits": [*workspace.get("network.edits", []), *edits]}}


def _row(layers: dict[str, gpd.GeoDataFrame], layer: str, id: str) -> pd.Series | None:
    if layer not in layers:
        return None
    rows = layers[layer][layers[layer]["id"] == id]
    return rows.iloc[0] if len(rows) else None


def _as_drawn(shown: Plan, layer: str, id: str) -> str:
    """Edits are made before lines are cut where others join them, so a piece goes by the id of its whole line."""
    element = shown.element(layer, id)
    drawn = None if element is None else element.get("drawn_id")
    return drawn if isinstance(drawn, str) else id


def _in_its_net(shown: Plan, line: str) -> tuple[Net, int]:
    """The net of a supplied line's feeder, and the line's position in it."""
    _, solved = shown.figures_of("lines", line)
    assert solved is not None
    net = next(feeder.net for feeder in shown.answer.data.feeders() if feeder.name == solved["feeder"])
    return net, int(np.flatnonzero(net["line"]["name"] == line)[0])


def _by_feeder(answer: Answer) -> pd.DataFrame:
    result = answer.result
    table = result.tables["feeders"].set_index("feeder")[["technical_kwh", "peak_loss_kw", "unserved_kwh"]]
    voltages = result.tables["hourly"].groupby("feeder").agg({"v_min_pu": "min", "v_max_pu": "max"})
    return table.join(voltages)
