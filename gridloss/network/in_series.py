"""A switch or regulator that names the two nodes of a line is on that line, not beside it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gridloss.findings import Findings, Kind
from gridloss.network.schema import BUS_COLUMNS, Net
from gridloss.text import some_of

IN_SERIES = Kind(
    "device_on_line",
    "note",
    "{count:,} of them name the two nodes of a line, and are in series with it, at their from_node ({ids}). "
    "If one is really beside the line, give it a node of its own.",
    "{count:,} de ellos nombran los dos nodos de una línea, y quedan en serie con ella, en su from_node ({ids}). "
    "Si alguno está en realidad en paralelo, dele un nodo propio.",
)


def put_in_series(net: Net, layers: Mapping[str, pd.DataFrame], findings: Findings) -> None:
    """Give each such device a new bus, between it and its line. Buses must still be numbered by position."""
    line_pairs = _pairs(net, "line")
    regulators = _pairs(net, "trafo")[net["trafo"]["kind"] == "regulator"]
    switches = _pairs(net, "switch")
    regulators = _naming_a_line(regulators, layers["regulators"], line_pairs)
    switches = _naming_a_line(switches, layers["switches"], line_pairs)
    if regulators.empty and switches.empty:
        return
    ends = {table: net[table][list(BUS_COLUMNS[table])].to_numpy(copy=True) for table in ("line", "trafo", "switch")}
    names = {table: net[table]["name"].to_numpy() for table in ends}
    bus_names = net["bus"]["name"].tolist()

    def insert(table: str, row: int, lines: list[int]) -> None:
        first = ends["line"][lines[0]]
        # An earlier device may have taken its from_node; then it goes on the line's side of that one.
        at = ends[table][row, 0] if ends[table][row, 0] in first else first.max()
        new = len(bus_names)
        bus_names.append(f"{bus_names[at]}~{names[table][row]}")
        ends[table][row] = at, new
        ends["line"][lines] = np.where(ends["line"][lines] == at, new, ends["line"][lines])

    rows = {
        "line": _rows_by_pair(net["line"], line_pairs[line_pairs.isin([*regulators, *switches])]),
        "trafo": _rows_by_pair(net["trafo"], regulators),
        "switch": _rows_by_pair(net["switch"], switches),
    }
    for pair, lines in rows["line"].items():
        own_regulators, own_switches = rows["trafo"].get(pair, []), rows["switch"].get(pair, [])
        if own_regulators:
            # A switch on a regulator's nodes is its bypass, and stays across it. So do the other units of a bank.
            insert("trafo", own_regulators[0], lines)
            ends["trafo"][own_regulators] = ends["switch"][own_switches] = ends["trafo"][own_regulators[0]]
            continue
        one_each = len(own_switches) == len(lines)
        for number, switch in enumerate(own_switches):
            insert("switch", switch, [lines[number]] if one_each else lines)
    for table, buses in ends.items():
        net[table][list(BUS_COLUMNS[table])] = buses
    net["bus"] = pd.DataFrame({"name": pd.Series(bus_names, dtype=object)})
    for layer, table, moved in (("regulators", "trafo", regulators), ("switches", "switch", switches)):
        if len(moved):
            findings.add(IN_SERIES, layer, count=len(moved), ids=some_of(net[table]["name"][moved.index]))


def _pairs(net: Net, table: str) -> pd.Series:
    """A number for each branch's two buses, whichever way round; -1 where they are one."""
    low, high = np.sort(net[table][list(BUS_COLUMNS[table])].to_numpy(np.int64), axis=1).T
    return pd.Series(np.where(low == high, -1, low * len(net["bus"]) + high), net[table].index)


def _naming_a_line(pairs: pd.Series, layer: pd.DataFrame, line_pairs: pd.Series) -> pd.Series:
    """A device that is drawn beside a line is beside it: only ids that the user gave count."""
    by_place = np.asarray(layer.get("by_place", False), bool)
    return pairs[pairs.isin(line_pairs) & (pairs >= 0) & ~by_place]


def _rows_by_pair(branches: pd.DataFrame, pairs: pd.Series) -> dict[int, list[int]]:
    """Positions, in order of name, so that the order of the rows decides nothing."""
    in_order = pairs[branches["name"][pairs.index].sort_values().index]
    rows: dict[int, list[int]] = {}
    for pair, row in zip(in_order, branches.index.get_indexer(in_order.index), strict=True):
        rows.setdefault(pair, []).append(row)
    return rows
