"""`[fr.downstream]`: finds where each of another company's feeders hangs, and joins it there."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gridloss.analyses.fr import messages
from gridloss.analyses.fr.inputs.names import check_name
from gridloss.analyses.fr.method.sites import mv_buses
from gridloss.analyses.fr.method.system import joined
from gridloss.analyses.fr.settings import Downstream
from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings
from gridloss.network.schema import Net
from gridloss.text import some_of

# Nominal voltages within this share of each other are one.
_SAME_KV = 0.001


def systems_of(links: Mapping[str, Downstream], nets: Mapping[str, Net], findings: Findings) -> dict[str, str]:
    """For each downstream feeder, the one that it hangs from. Each comes before the one above it."""
    above = {}
    for name, link in links.items():
        key = f"fr.downstream.{name}"
        others = [other for other in nets if other != name]
        if not check_name(name, nets, messages.FEEDER, key, findings):
            continue
        if link.feeder and not check_name(link.feeder, others, messages.FEEDER, f"{key}.feeder", findings):
            continue
        nodes = {other: set(mv_buses(nets[other])["node"]) for other in ([link.feeder] if link.feeder else others)}
        holders = [other for other in nodes if link.node in nodes[other]]
        if len(holders) > 1:
            findings.add(messages.WHICH_FEEDER, "study", key, names=some_of(holders))
        elif check_name(link.node, set().union(*nodes.values()), messages.NODE, f"{key}.node", findings):
            above[name] = holders[0]

    ordered: dict[str, str] = {}
    while lowest := [name for name in above if name not in above.values()]:
        ordered |= {name: above.pop(name) for name in lowest}
    if above:
        findings.add(messages.HANG_IN_A_CIRCLE, "study", "fr.downstream", names=some_of(above))
    return ordered


def at_substation(feeder: str, above: Mapping[str, str]) -> str:
    """The feeder whose matrix is this one's."""
    while feeder in above:
        feeder = above[feeder]
    return feeder


def join_feeders(
    feeders: list[Feeder], links: Mapping[str, Downstream], above: Mapping[str, str], findings: Findings
) -> list[Feeder]:
    by_name = {feeder.name: feeder for feeder in feeders}
    for name, upper_name in above.items():
        link, lower, upper = links[name], by_name[name], by_name[upper_name]
        bus = (mv_buses(upper.net)["node"] == link.node).idxmax()
        ends = upper.net["bus"].loc[bus], lower.net["bus"].loc[lower.net["ext_grid"]["bus"].iloc[0]]
        same_kv = np.isclose(ends[0]["vn_kv"], ends[1]["vn_kv"], rtol=_SAME_KV)
        if not same_kv or not set(ends[0]["phases"]) >= set(ends[1]["phases"]):
            kinds = [f"{end['vn_kv']:g} kV {end['phases']}" for end in ends]
            findings.add(messages.CANNOT_HANG, "fr", name, node=link.node, upper=kinds[0], lower=kinds[1])
            continue
        if not lower.head.is_measured:
            findings.add(messages.BOUNDARY_UNMEASURED, "fr", name)
            continue
        loads = upper.net["load"][["name", "transformer"]]
        if link.replaces:
            known = set(loads.stack().astype(str))
            check_name(link.replaces, known, messages.LOAD, f"fr.downstream.{name}.replaces", findings)
        else:
            there = upper.net["load"][upper.net["load"]["bus"] == bus]
            is_customer = (there["level"] == "mv") & there["kva"].isna()
            could_supply_it = there["kva"] >= pd.Series(lower.head.p_kw).abs().max()
            if len(doubtful := there["name"][is_customer | could_supply_it]):
                findings.add(messages.LOAD_AT_BOUNDARY, "fr", name, node=link.node, names=some_of(doubtful))
        replaced = np.flatnonzero(loads.isin([link.replaces or ""]).any(axis=1) & bool(link.replaces))
        by_name[upper_name] = joined(upper, by_name.pop(name), int(bus), replaced)
        findings.add(messages.JOINED, "fr", name, upper=upper_name, node=link.node)
    return list(by_name.values())
