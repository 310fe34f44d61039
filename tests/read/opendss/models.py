"""Small OpenDSS models, what gridloss makes of them, and what OpenDSS itself does."""

from datetime import date

import numpy as np
import pytest

import gridloss
from gridloss.findings import Findings, InputError
from gridloss.read.models.readers import read_model

# A 12.47 kV source, 2 km of line to the bus `b`, and a load there.
FEEDER = """
New Circuit.North basekv=12.47 bus1=Head pu=1.02 r1=0.1 x1=0.5 r0=0.3 x0=1.2
New Linecode.Trunk nphases=3 units=km r1=0.4 x1=0.4 r0=0.9 x0=1.3 c1=10 c0=5 normamps=300
New Line.Main bus1=Head bus2=b linecode=Trunk length=2 units=km
New Load.Town bus1=b kv=12.47 kw=900 pf=0.9
"""


def write(folder, text, name="Master.dss"):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def read(master):
    findings = Findings()
    return read_model(master, findings), findings


def refusal(master):
    with pytest.raises(InputError) as raised:
        read(master)
    return "\n".join(f"{each.code} {each.describe()}" for each in raised.value.findings if each.severity == "error")


def study(master, start=date(2025, 1, 1), end=date(2025, 1, 1), **network):
    return {"network": {"path": master, **network}, "period": {"start": start, "end": end}, "losses": {}}


def run(master, *args, **network):
    return gridloss.run(study(master, *args, **network))


def codes(result):
    return set(result.tables["findings"]["code"])


def by_opendss(master, hours=0, mode="yearly"):
    """The head's kW and the loss's, in the snapshot or in each of so many hours."""
    from opendssdirect import dss

    engine = dss.NewContext()
    engine.Basic.AllowChangeDir(False)
    engine.Text.Command(f'redirect "{master}"')
    engine.Text.Command("set tolerance=1e-9 maxiterations=500 maxcontroliter=200")
    engine.Solution.Solve()
    if hours:
        engine.Text.Command(f"set mode={mode} number=1 stepsize=1h")
    figures = []
    for _ in range(hours or 1):
        engine.Solution.Solve()
        assert engine.Solution.Converged()
        figures.append((-engine.Circuit.TotalPower()[0], engine.Circuit.Losses()[0] / 1000))
    return np.array(figures).T
