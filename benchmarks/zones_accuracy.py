"""How near the `circuit` method comes to the power flow, when it is calibrated on a quarter of the circuits.

python benchmarks/zones_accuracy.py                 pandapower's lv_schutterwald
python benchmarks/zones_accuracy.py STUDY.toml      any study whose LV network can be solved
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandapower as pp
import pandas as pd
from pandapower.networks import lv_schutterwald

from gridloss import load_study
from gridloss.analyses.losses import step as losses_step
from gridloss.analyses.zones.method.cells import overlay
from gridloss.analyses.zones.method.circuit import SolvedCircuits, circuit_losses
from gridloss.analyses.zones.method.drops import Services
from gridloss.analyses.zones.method.estimate import estimate
from gridloss.analyses.zones.settings import ZonesSettings
from gridloss.analyses.zones.step import estimate_study
from gridloss.findings import Findings
from gridloss.output import StepOutput
from gridloss.running.context import Context
from gridloss.running.data import StudyData
from gridloss.study.load import study_from_dict


def saved_study(net, folder):
    """A pandapower net's loads are one instant's, so the load factor is 1."""
    pp.to_json(net, str(folder / "net.json"))
    settings = {"load_factor": 1, "peak": "load_factor", "voltage_v": 400, "phases": 3, "calibration_circuits": 5000}
    return study_from_dict({"network": {"path": "net.json"}, "zones": settings}, folder)


def solve_all(study):
    """The zones with every circuit solved: by `[losses]` if the study has it."""
    data = StudyData(study.model_copy(update={"zones": study.zones or ZonesSettings(load_factor=0.6)}))
    flows = losses_step.run(Context(data)) if study.losses else StepOutput()
    return estimate_study(Context(data, flows.tables | flows.layers))


def accuracy(whole, form, cell_m, draws=100, named=True):
    """Errors on the total in %. The circuits left out lose their connectivity; unless `named`, customers theirs too."""
    settings = whole.settings.model_copy(update={"circuit_form": form, "cell_m": cell_m})
    inputs = whole.inputs if named else replace(whole.inputs, loads=whole.inputs.loads.assign(transformer=-1))
    grid, solved, rng = overlay(inputs, cell_m), whole.solved, np.random.default_rng(1)
    nothing = SolvedCircuits.nothing(len(inputs.lines))
    bare = estimate(inputs, grid, whole.demand, nothing, Services(np.zeros(len(inputs.loads))), settings, Findings())
    every = circuit_losses(inputs, grid, bare.zoning, whole.demand, solved, settings)
    circuits, truth, fits = every.circuits.index, np.nansum(solved.peak_kw), []
    for _ in range(draws):
        kept = np.isin(solved.transformer, rng.choice(circuits, round(len(circuits) / 4), replace=False))
        part = SolvedCircuits(np.where(kept, solved.transformer, -1), np.where(kept, solved.peak_kw, np.nan))
        fit = circuit_losses(inputs, grid, bare.zoning, whole.demand, part, settings).power
        fits.append((fit.total, fit.low, fit.high))
    total, low, high = np.array(fits).T / truth
    return {
        "k": every.circuits["flow_kw"].sum() / every.circuits["formula_kw"].sum(),
        "default_k_pct": 100 * (bare.circuit.kw.sum() / truth - 1),
        "median_total_kw": np.median(total) * truth,
        "median_error_pct": 100 * np.median(np.abs(total - 1)),
        "covered_pct": 100 * np.mean((low <= 1) & (high >= 1)),
        "interval_pct": 50 * np.median(high - low),
        **{f"{method}_kw": bare.kw[method][0].sum() for method in ("cell", "span")},
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("study", nargs="?")
    parser.add_argument("--draws", type=int, default=100)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        whole = solve_all(
            load_study(arguments.study) if arguments.study else saved_study(lv_schutterwald(), Path(scratch))
        )
    cases = [("length", cell_m, True) for cell_m in (200, 400, 1000)]
    cases += [("moment", cell_m, True) for cell_m in (200, 400, 1000)]
    cases += [("moment", 400, False), ("branches", 400, True), ("branches", 400, False)]
    rows = {case: accuracy(whole, case[0], case[1], arguments.draws, case[2]) for case in cases}
    print(f"Power flow: {np.nansum(whole.solved.peak_kw):.2f} kW in {len(whole.circuit.circuits)} circuits")
    print(pd.DataFrame(rows).T.rename_axis(["form", "cell_m", "named"]).round(3).to_string())


if __name__ == "__main__":
    main()
