"""A synthetic town with meters, and what they read in OpenDSS when some of its energy is not billed."""

from dataclasses import dataclass

import numpy as np
import opendssdirect
import pandas as pd

import gridloss
from gridloss.columns.spec import MONTHLY_KWH
from gridloss.findings import Findings
from gridloss.running.data import StudyData
from gridloss.write.opendss import write_opendss
from tests.studies import WIRE

MONTHS = list(MONTHLY_KWH)


def period(start, end):
    return f"[period]\nstart = {start}\nend = {end}\n"


def town(transformers=6, houses=4, seed=0, feeder="F"):
    """A street of poles p1, p2... with a recloser R after the second. Transformer T1 on pole 1 feeds c1.1, c1.2..."""
    random, f = np.random.default_rng(seed), "" if feeder == "F" else feeder
    lines, units, customers = [], [], []
    for pole in range(1, transformers + 1):
        above = f"{f}r" if pole == 3 else f"{f}p{pole - 1}"
        lines.append((f"{f}L{pole}", above, f"{f}p{pole}", 30_000 / transformers, "mv"))
        units.append({"id": f"{f}T{pole}", "from_node": f"{f}p{pole}", "to_node": f"{f}n{pole}.0", "kva": 150})
        for house in range(1, houses + 1):
            node = f"{f}n{pole}.{house}"
            lines.append((f"{f}l{pole}.{house}", f"{f}n{pole}.{house - 1}", node, 60 / houses, "lv"))
            bills = random.uniform(0.5, 1.5) * random.uniform(0.9, 1.1, 12) * 20_000 / houses
            kind = ("residential", "commercial")[house % 2]
            customers.append({"id": f"{f}c{pole}.{house}", "node": node, "class": kind, "phases": "ABC"})
            customers[-1] |= dict(zip(MONTHS, bills, strict=True))
    lines = pd.DataFrame(lines, columns=["id", "from_node", "to_node", "length_m", "level"])
    return {
        "sources": pd.DataFrame({"id": [feeder], "kv": 13.2, "node": f"{f}p0"}),
        "conductors": pd.DataFrame(WIRE | {"r_ohm_km": 0.6, "x_ohm_km": 0.3}),
        "lines": lines.assign(conductor="wire"),
        "switches": pd.DataFrame({"id": [f"{f}R"], "from_node": f"{f}p2", "to_node": f"{f}r", "closed": True}),
        "transformers": pd.DataFrame(units).assign(phases="ABC", kv_lv=0.38),
        "customers": pd.DataFrame(customers),
    }


def with_theft(tables, shares):
    """The town as it really consumes: the customers of each of those transformers take that share more."""
    customers = tables["customers"].copy()
    more = customers["node"].str.replace(r"n(\d+)\..*", r"T\1", regex=True).map(shares).fillna(0)
    customers[MONTHS] = customers[MONTHS].mul(1 + more, axis=0)
    return tables | {"customers": customers}


def bills_by_transformer(tables):
    """Transformers × the twelve months."""
    customers = tables["customers"]
    return customers[MONTHS].groupby(customers["node"].str.replace(r"n(\d+)\..*", r"T\1", regex=True)).sum()


def monthly_rows(kwh):
    """From meters × months, which start in January."""
    return (
        kwh.set_axis(range(1, kwh.shape[1] + 1), axis=1)
        .rename_axis(index="meter", columns="month")
        .stack()
        .rename("kwh")
        .reset_index()
    )


@dataclass
class Measured:
    """By hour [kW]. `entering` and `leaving` have a column for each line, switch and transformer."""

    entering: pd.DataFrame
    leaving: pd.DataFrame
    head: pd.Series
    loss: pd.Series


def in_opendss(study, folder):
    """The study's one feeder, exported and solved in every hour. It must lie within one month."""
    (feeder,) = StudyData(gridloss.load_study(study)).feeders()
    write_opendss(feeder, folder, Findings())
    dss = opendssdirect.NewContext()
    dss.Basic.AllowChangeDir(False)
    dss(f'Redirect "{folder / "circuit.dss"}"\nRedirect "{folder / f"loads_{feeder.calendar.months[0]}.dss"}"')
    dss("Set Mode=Yearly StepSize=1h Number=1 Tolerance=1e-9")
    elements = {
        name: f"Line.{name}" for table in ("line", "switch") for name in feeder.net[table]["name"] if "." not in name
    }
    elements |= {name: f"Transformer.{name}" for name in feeder.net["trafo"]["name"]}
    ends, totals = [], []
    for _ in feeder.calendar.time:
        dss.Solution.Solve()
        totals.append((-dss.Circuit.TotalPower()[0], dss.Circuit.Losses()[0] / 1000))
        for element in elements.values():
            assert dss.Circuit.SetActiveElement(element) >= 0
            ends.append(np.reshape(dss.CktElement.Powers()[::2], (2, -1)).sum(axis=1))
    kw = np.reshape(ends, (len(totals), len(elements), 2))
    time = feeder.calendar.time
    head, loss = (pd.Series(values, time) for values in np.transpose(totals))
    return Measured(
        pd.DataFrame(kw[..., 0], time, list(elements)), pd.DataFrame(-kw[..., 1], time, list(elements)), head, loss
    )
