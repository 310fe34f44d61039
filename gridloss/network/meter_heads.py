"""Marks the energy meters of a model that a study names as feeders' heads, for `heads.py` to cut there.

A line or transformer with a meter has its name in `meter`, the bus at which it stands in `meter_bus`, and the voltage
there in the model's own snapshot in `meter_v_pu`.
"""

from collections.abc import Collection

import pandas as pd

from gridloss.findings import Findings, Kind
from gridloss.network.schema import BUS_COLUMNS, Net
from gridloss.text import some_of

NOT_NAMED = Kind(
    "opendss_energy_meters",
    "note",
    "The whole circuit is solved from its source. To study only what an energy meter measures, with the head there, "
    "name it in network.feeders: {meters}.",
    "Todo el circuito se resuelve desde su fuente. Para estudiar solo lo que mide un medidor de energía, con la "
    "cabecera allí, nómbrelo en network.feeders: {meters}.",
)


def with_heads_at_meters(model: Net, wanted: Collection[str], findings: Findings) -> Net:
    """Each wanted meter gets a closed switch, between its bus and its branch."""
    tables = [table for table in ("line", "trafo") if "meter" in model[table]]
    meters = [name for table in tables for name in model[table]["meter"].dropna()]
    if not set(meters) & set(wanted):
        if meters:
            findings.add(NOT_NAMED, "network", meters=some_of(meters, 20))
        return model
    net: Net = {**model, **{table: model[table].copy() for table in tables}}
    for table in tables:
        for index, branch in net[table][net[table]["meter"].isin(wanted)].iterrows():
            bus = net["bus"].loc[[int(branch["meter_bus"])]]
            inner = net["bus"].index.max() + 1
            net["bus"] = pd.concat(
                [net["bus"], bus.assign(name=bus["name"] + f" ({branch['meter']})").set_axis([inner])]
            )
            end = next(column for column in BUS_COLUMNS[table] if branch[column] == bus.index[0])
            net[table].loc[index, end] = inner
            net[table].loc[index, "meter"] = None
            switch = {"name": branch["meter"], "bus": bus.index[0], "element": inner, "et": "b", "closed": True}
            switch |= {"phases": branch["phases"], "feeder": None}
            switch |= {"head_of": branch["meter"], "head_pu": branch["meter_v_pu"]}
            net["switch"] = pd.DataFrame([*net["switch"].to_dict("records"), switch])
    # A circuit often has the name of its meter. What it loses as a whole says nothing of a part.
    sources = net["ext_grid"].drop(columns="own_loss_kw", errors="ignore")
    is_namesake = sources["name"].isin(set(meters) & set(wanted))
    net["ext_grid"] = sources.assign(name=sources["name"].mask(is_namesake, sources["name"] + " (source)"))
    return net
