"""Where further meters would tell most: each halves, as nearly as it can, a zone with much unexplained energy."""

import heapq
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from gridloss.analyses.meters.method.diagnosis import Diagnosis
from gridloss.analyses.meters.method.ledger import Ledger, billed_kwh
from gridloss.demand.feeder import Feeder
from gridloss.demand.metering.placing import buses_fed_in_loops
from gridloss.network.schema import LAYER_OF
from gridloss.network.tree import BRANCH_TABLES, bus_positions, find_tree

COLUMNS = ["rank", "feeder", "meter", "element", "id", "customers", "share_pct", "cleared_kwh"]
# A meter is easier to fit at a switch or a transformer, so a line must split the zone this much better.
LINE_HANDICAP = 0.9
_ELEMENT_OF = {"lines": "line", "transformers": "transformer", "switches": "switch"}


def next_meters(feeders: Mapping[str, Feeder], ledger: Ledger, diagnosis: Diagnosis, count: int) -> pd.DataFrame:
    """The best `count`, each given those before it. A head with no meter comes first: its zone has no figure at all."""
    zones = ledger.zones
    billed = ledger.billed.sum(axis=1)
    is_unmeasured = (zones["parent"] < 0) & (ledger.estimated == ledger.meter).all(axis=1) & (billed > 0)
    heads = zones[is_unmeasured].iloc[np.argsort(-billed[is_unmeasured], kind="stable")]
    rows = heads.assign(element="head", share_pct=100.0).to_dict("records")

    flagged = np.flatnonzero(diagnosis.is_flagged)
    worst = flagged[np.argsort(-diagnosis.unexplained[flagged], kind="stable")][:count]
    branches = {name: _branches(feeders[name]) for name in set(zones["feeder"][worst])}
    by_zone = []
    for zone in worst:
        feeder, meter, number, is_lv = zones.loc[zone, ["feeder", "meter", "number", "is_lv"]]
        own = branches[feeder][branches[feeder]["zone"] == number]
        splits = islice(_splits(own, bool(is_lv), diagnosis.unexplained[zone]), count)
        by_zone.append([{"feeder": feeder, "meter": meter} | split for split in splits])
    rows += heapq.merge(*by_zone, key=lambda split: -split["cleared_kwh"])
    table = pd.DataFrame(rows[:count], columns=COLUMNS).astype(
        {"customers": int, "share_pct": float, "cleared_kwh": float}
    )
    return table.assign(rank=np.arange(1, len(table) + 1))


def _branches(feeder: Feeder) -> pd.DataFrame:
    """A row for each bus, depth first: the branch that feeds it, the bus's own bills, and where its subtree ends."""
    net, tree = feeder.net, find_tree(feeder.net)
    count, load = len(net["bus"]), net["load"]
    element, names, level = np.full((3, count), None, object)
    for table in BRANCH_TABLES:
        buses, rows = tree.fed_through(table)
        element[buses] = _ELEMENT_OF[LAYER_OF[table]]
        names[buses] = net[table]["name"].to_numpy()[rows]
        level[buses] = net["bus"]["level"].to_numpy()[tree.parent[buses]]
    buses, rows = tree.fed_through("trafo")
    element[buses[net["trafo"]["kind"].to_numpy()[rows] == "regulator"]] = "regulator"
    buses, rows = tree.fed_through("line")
    level[buses] = net["line"]["level"].to_numpy()[rows]
    level[buses_fed_in_loops(net, tree)] = None
    size = np.ones(count + 1, int)
    for bus in tree.order[::-1]:
        size[tree.parent[bus]] += size[bus]

    at, of_bus = bus_positions(net, "load"), feeder.zones.of_bus if feeder.zones else np.zeros(count, int)
    # The customers of a metered transformer that the model leaves out stand on a bus of the zone above.
    is_customer = (load["class"] != "lighting") & load["kva"].isna()
    is_customer &= feeder.zones.of_load == of_bus[at] if feeder.zones else True
    columns = {"zone": of_bus, "element": element, "id": names, "level": level, "size": size[:-1]}
    columns["customers"] = np.bincount(at[is_customer], minlength=count)
    columns["kwh"] = np.bincount(at[is_customer], billed_kwh(feeder).sum(axis=1).clip(min=0)[is_customer], count)
    return pd.DataFrame(columns).iloc[tree.order].reset_index(drop=True)


def _splits(branches: pd.DataFrame, is_lv: bool, unexplained_kwh: float) -> Iterator[dict[str, Any]]:
    """The best places in one zone, in order.

    If unbilled energy is as likely in any billed kWh, a meter with the share f of a part below it is expected to clear
    2·f·(1 − f) of that part.
    """
    kwh, customers = branches["kwh"].to_numpy(), branches["customers"].to_numpy()
    first = np.arange(len(branches))
    after = np.searchsorted(branches.index, branches.index + branches["size"])
    # Only in an LV zone does a meter on an LV line help.
    ease = np.where(branches["element"] == "line", LINE_HANDICAP, 1) * branches["level"].isin(["lv" if is_lv else "mv"])
    part = np.zeros(len(branches), int)
    while kwh.sum() > 0:
        below, cleared = np.zeros((2, len(branches)))
        for number in np.unique(part):
            is_in = part == number
            running = np.append(0, np.cumsum(kwh * is_in))
            below[is_in] = (running[after] - running[first])[is_in]
            cleared[is_in] = 2 * below[is_in] * (1 - below[is_in] / (running[-1] or 1)) / kwh.sum()
        best = int(np.argmax(cleared * ease))
        if cleared[best] * ease.iloc[best] < 1e-6:
            return
        is_split = (part == part[best]) & (first >= best) & (first < after[best])
        part[is_split] = part.max() + 1
        yield {
            "element": branches["element"].iloc[best],
            "id": branches["id"].iloc[best],
            "customers": customers[is_split].sum(),
            "share_pct": 100 * below[best] / kwh.sum(),
            "cleared_kwh": cleared[best] * unexplained_kwh,
        }
