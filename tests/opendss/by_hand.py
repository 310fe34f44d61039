"""A steady feeder written twice by hand: as layers, and as OpenDSS text."""

from datetime import date

import pandas as pd
import pytest

import gridloss
from gridloss.findings import Findings
from gridloss.flow.matching import solve_feeder
from gridloss.running.data import StudyData
from gridloss.write.opendss import write_opendss
from tests.opendss.circuit import engine
from tests.opendss.exported import run_master

KV = 12.47
STEADY = "vminpu=0.5 vmaxpu=1.5"
SOURCE = {"id": "F", "kv": KV, "node": "s"}
WIRE = {"id": "w", "r_ohm_km": 0.4, "x_ohm_km": 0.4, "r0_ohm_km": 0.8, "x0_ohm_km": 1.2}
# The same wire: self (z0 + 2·z1)/3 and mutual (z0 − z1)/3.
WIRE_CODES = """
New LineCode.w nphases=3 units=km r1=0.4 x1=0.4 r0=0.8 x0=1.2 c1=0 c0=0
New LineCode.w1 nphases=1 units=km rmatrix=[0.53333333] xmatrix=[0.66666667] cmatrix=[0]
"""


def line(start, end, km, **columns):
    return {"id": start + end, "from_node": start, "to_node": end, "length_m": 1000 * km, "conductor": "w"} | columns


def load(node, kw, kvar, **columns):
    return {"node": node, "level": "mv", "load_kw": kw, "kvar": kvar} | columns


def study(network=(), demand=(), **layers):
    frames = {name: pd.DataFrame(rows) for name, rows in ({"sources": [SOURCE], "conductors": [WIRE]} | layers).items()}
    day = {"start": date(2023, 3, 1), "end": date(2023, 3, 1)}
    return {"period": day, "network": frames | dict(network), "demand": dict(demand), "losses": {"ranges": False}}


def built(keys):
    """The one feeder, and the codes of the findings."""
    data = StudyData(gridloss.load_study(keys))
    (feeder,) = data.feeders()
    return feeder, data.findings.codes()


def loss_and_head_kw(feeder):
    solved = solve_feeder(feeder)
    return [solved.loss_kw[0], solved.head_kw[0]]


def flow(keys):
    feeder, codes = built(keys)
    return loss_and_head_kw(feeder), codes


def opendss(text, kv=KV):
    dss = engine()
    dss(f"""
        Clear
        Set DefaultBaseFrequency=60
        New Circuit.by_hand bus1=s basekv={kv} r1=0 r0=0 x1=1e-6 x0=1e-6
        {WIRE_CODES}
        {text}
        Set Tolerance=1e-8 MaxIterations=100 MaxControlIter=100
        Solve
    """)
    assert dss.Solution.Converged()
    loss_kw = dss.Circuit.Losses()[0] / 1000
    return [loss_kw, -dss.Circuit.TotalPower()[0]]


def exported(feeder, folder):
    """The mean loss and head power of the export, solved by OpenDSS."""
    findings = Findings()
    write_opendss(feeder, folder, findings)
    findings.refuse_if_errors()
    registers = run_master(folder)
    return [registers["Zone Losses kWh"] / 24, registers["kWh"] / 24]


def assert_agree(keys, text, folder, rel=2e-4, **options):
    """gridloss, and OpenDSS on the export, against OpenDSS on the text. Returns the codes of the findings."""
    expected = pytest.approx(opendss(text, **options), rel=rel)
    feeder, codes = built(keys)
    for kw in (loss_and_head_kw(feeder), exported(feeder, folder)):
        assert kw == expected, f"{kw} is not {expected}"
    return codes


def refused(keys):
    with pytest.raises(gridloss.InputError) as refusal:
        built(keys)
    return {finding.code for finding in refusal.value.findings if finding.severity == "error"}
