"""The siting map's cost in yearly flows of the same feeder, and its error against full flows at random nodes.

python benchmarks/siting.py [STUDY] [--kw 3000] [--nodes 20] [--quick]

STUDY has an [fr] section: by default the real `fr-case` beside the checkout if it is there, or else the sample. The
applicant takes the shape of the feeder's first plant. A yearly flow is `solve_feeder`: the feeder made ready and every
hour matched to its head.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import best_of

import gridloss
from gridloss.analyses.fr.inputs.plants import read_exclusions, read_inputs
from gridloss.analyses.fr.method.applicant import Connection
from gridloss.analyses.fr.method.case import case_of
from gridloss.analyses.fr.method.filing import match_head
from gridloss.analyses.fr.method.sites import three_phase_mv_buses
from gridloss.analyses.fr.method.siting import in_full, siting_map
from gridloss.analyses.fr.settings import Applicant
from gridloss.flow import circuit_of, solve_feeder
from gridloss.running.context import Context
from gridloss.running.data import StudyData

ROOT = Path(__file__).resolve().parents[1]
REAL = ROOT.parent / "shared/data/fr-case/study.toml"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("study", nargs="?", default=REAL if REAL.exists() else ROOT / "scenarios/fr.toml")
    parser.add_argument("--kw", type=float, default=3000)
    parser.add_argument("--nodes", type=int, default=20, help="how many to check by full flows")
    parser.add_argument("--quick", action="store_true", help="time twice, and check three nodes")
    options = parser.parse_args()
    repeats, checked = (2, 3) if options.quick else (5, options.nodes)

    context = Context(StudyData(gridloss.load_study(options.study)))
    feeders = context.data.feeders(context.study.fr.depth)
    feeder = next(feeder for feeder in feeders if feeder.net["sgen"]["pmgd"].any())
    model = feeder.net["sgen"].query("pmgd")["name"].iloc[0]
    applicant = Applicant(kw=options.kw, like=model, feeder=feeder.name, siting=True)
    settings = context.study.fr.model_copy(update={"applicant": applicant})
    inputs = read_inputs(context, settings, feeders, read_exclusions(context, [each.name for each in feeders]))
    buses = three_phase_mv_buses(feeder.net).index

    def whole_map():
        connection = Connection(match_head(case_of(feeder, inputs, context.findings)), settings)
        return connection, siting_map(connection, buses)

    circuit = circuit_of(feeder.net)
    flow_s, _ = best_of(3 * repeats, lambda: solve_feeder(feeder))
    ready_s, _ = best_of(3 * repeats, lambda: solve_feeder(feeder, circuit))
    map_s, (connection, siting) = best_of(repeats, whole_map)
    print(f"{feeder.name}: {len(buses):,} three-phase MV nodes, {len(feeder.calendar):,} hours, {options.kw:,.0f} kW")
    print(f"one yearly flow   {flow_s:7.3f} s   ({ready_s:.3f} s on a feeder already made ready)")
    print(f"the siting map    {map_s:7.3f} s   with its own head matching and checks")
    print(f"cost              {map_s / flow_s:7.1f} yearly flows   ({map_s / ready_s:.1f} of the latter)")

    sample = pd.Index(np.random.default_rng(1).choice(buses, min(checked, len(buses)), replace=False))
    full = pd.DataFrame([figures for figures, _ in in_full(connection, sample)], sample)
    errors = (siting.nodes.loc[sample] - full[siting.nodes.columns]).abs().max()
    print(f"largest error at {len(sample)} random nodes: " + ", ".join(f"{k} {v:.6f}" for k, v in errors.items()))


if __name__ == "__main__":
    main()
