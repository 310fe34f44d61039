"""Exports a feeder and has OpenDSS run the files, as a user would."""

from collections import Counter

import gridloss
from gridloss.findings import Findings
from gridloss.running.data import StudyData
from gridloss.write.opendss import write_opendss
from tests.opendss.circuit import engine


def feeders_of(study):
    return {feeder.name: feeder for feeder in StudyData(gridloss.load_study(study)).feeders()}


def run_master(folder):
    """The registers of the energy meters after `master.dss`."""
    dss = engine()
    dss.Basic.AllowChangeDir(False)
    dss(f'compile "{folder / "master.dss"}"')
    assert dss.Solution.Converged()
    totals = Counter()
    for meter in dss.Meters:
        totals.update(dict(zip(meter.RegisterNames(), meter.RegisterValues(), strict=True)))
    return totals


def metered(feeder, folder, findings=None):
    written = write_opendss(feeder, folder, Findings() if findings is None else findings)
    assert set(written) == set(folder.iterdir())
    return run_master(folder)
