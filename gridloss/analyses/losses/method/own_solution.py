"""Holds a model's snapshot to the loss that OpenDSS found for it, which shows whatever was lost in reading it."""

from dataclasses import replace

import numpy as np

from gridloss.demand.feeder import Feeder
from gridloss.demand.model import Demand
from gridloss.findings import Findings, Kind
from gridloss.flow.solution import Circuit

_NEAR_SHARE = 0.02
_FAR_SHARE = 0.1
# OpenDSS stops iterating at 0.0001 pu, and its loss is uncertain by about this share of the load.
_NOISE_SHARE = 2e-5

DIFFERS = Kind(
    "opendss_loss_differs",
    "warning",
    "In the model's own snapshot, gridloss finds a loss of {ours:,.2f} kW and OpenDSS {theirs:,.2f} kW. The findings "
    "whose codes begin with opendss_ name what is modelled differently.",
    "En la instantánea del modelo, gridloss obtiene una pérdida de {ours:,.2f} kW y OpenDSS {theirs:,.2f} kW. Los "
    "hallazgos cuyo código comienza con opendss_ nombran lo que se modela de otra forma.",
)
FAR = replace(DIFFERS, code="opendss_loss_far", grave=True)


def report_own_solution(feeder: Feeder, circuit: Circuit, findings: Findings) -> None:
    """`ext_grid.own_loss_kw` is that loss, where the feeder is a whole OpenDSS circuit."""
    net = feeder.net
    theirs = net["ext_grid"].reindex(columns=["own_loss_kw"]).to_numpy(float)[0, 0]
    if np.isnan(theirs):
        return
    columns = ["p_mw", "q_mvar", "in_service"]
    p_mw, q_mvar, in_service = np.vstack([net[table][columns].to_numpy(float) for table in ("load", "sgen")]).T
    rows = np.append(np.arange(len(net["load"])), np.arange(len(net["sgen"])))
    snapshot = Demand.snapshot(rows, 1000 * p_mw, 1000 * q_mvar, hour=0)
    snapshot = replace(snapshot, generates=np.arange(len(rows)) >= len(net["load"])).only(in_service > 0)
    ours = circuit.solve(snapshot).loss_kw[0]
    excess = abs(ours - theirs) - _NOISE_SHARE * np.abs(snapshot.p_kw).sum()
    if excess > _NEAR_SHARE * theirs:
        findings.add(FAR if excess > _FAR_SHARE * theirs else DIFFERS, "sources", feeder.name, ours=ours, theirs=theirs)
