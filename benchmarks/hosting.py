"""The hosting map's cost in yearly flows of the same feeder, and its error against a search by full flows.

python benchmarks/hosting.py [STUDY] [--technology solar] [--density low] [--nodes 20] [--quick]

STUDY is by default the real `fr-case` beside the checkout if it is there, or else the sample. A yearly flow is
`solve_feeder`: the feeder made ready and every hour matched to its head. The search takes one node at a time, on a
circuit of its own, and halves the power's interval. Each try solves every state, and every hour for the losses.
"""

import argparse
import time
from pathlib import Path

import numpy as np

import gridloss
from gridloss.analyses.connection.inputs import read
from gridloss.analyses.connection.method.feeder import Scenarios
from gridloss.analyses.connection.method.limits import Limits, hosting_buses, hosting_map
from gridloss.analyses.connection.settings import ConnectionSettings
from gridloss.flow import solve_feeder
from gridloss.running.context import Context
from gridloss.running.data import StudyData

ROOT = Path(__file__).resolve().parents[1]
REAL = ROOT.parent / "shared/data/fr-case/study.toml"


def cpu_seconds(repeats, function):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        value = function()
        times.append(time.process_time() - start)
    return min(times), value


def by_full_flows(case, bus):
    """The largest plant at one bus, and its FR."""
    at = np.array([bus])
    limits = Limits(case, at)
    each = limits.on_feeder(case.applicant)

    def passes(kw):
        return all(margin[0] <= 0 for limit in each for margin in limit(at, np.array([kw])).values())

    low, high = (9000.0, 9000.0) if passes(9000.0) else (0.0, 9000.0)
    while high - low > 0.2:
        middle = (low + high) / 2
        low, high = (middle, high) if passes(middle) else (low, middle)
    return low, limits.year.figures(case.applicant, at, np.array([low]))["fr"][0]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("study", nargs="?", default=REAL if REAL.exists() else ROOT / "scenarios/fr.toml")
    parser.add_argument("--technology", default="solar")
    parser.add_argument("--density", default="low")
    parser.add_argument("--nodes", type=int, default=20, help="how many to check by full flows")
    parser.add_argument("--quick", action="store_true", help="time once, and check two nodes")
    options = parser.parse_args()
    repeats, checked = (1, 2) if options.quick else (4, options.nodes)

    settings = ConnectionSettings(technology=options.technology, density=options.density)
    study = gridloss.load_study(options.study).model_copy(update={"connection": settings})
    feeders, inputs = read(Context(StudyData(study)))
    feeder = max(feeders, key=lambda feeder: len(feeder.net["bus"]))
    buses = hosting_buses(feeder.net)

    flow_s, _ = cpu_seconds(3 * repeats, lambda: solve_feeder(feeder))
    map_s, hosting = cpu_seconds(repeats, lambda: hosting_map(Scenarios(feeder, inputs).case(), buses))
    print(f"{feeder.name}: {len(buses):,} three-phase MV nodes, {len(feeder.calendar):,} hours, {options.technology}")
    print(f"one yearly flow   {flow_s:7.3f} s of CPU")
    print(f"the hosting map   {map_s:7.3f} s, with its own head matching and its FR")
    print(f"cost              {map_s / flow_s:7.1f} yearly flows")
    print(f"limited by        {hosting['limited_by'].value_counts().to_dict()}")

    case = Scenarios(feeder, inputs).case()
    sample = np.random.default_rng(1).choice(len(buses), min(checked, len(buses)), replace=False)
    kw, fr = np.array([by_full_flows(case, bus) for bus in buses[sample]]).T
    power_error = np.max(np.abs(hosting["kw"][sample] - kw) / np.maximum(kw, 1))
    fr_error = np.abs(hosting["fr"][sample] - fr).max()
    print(f"largest error at {len(sample)} random nodes: {power_error:.2%} of the power, {fr_error:.5f} of FR")


if __name__ == "__main__":
    main()
