"""What loops, controls and voltage-dependent loads cost. Times are CPU seconds, and for a year also the clock's.

    python benchmarks/models.py [MASTER] [--against COMMIT]      default: EPRI's ckt5

1. A model's year: `gridloss run` from start to exit, with every output, against a process in which OpenDSS compiles the
   model and solves its own yearly mode, at its default tolerance, and writes nothing.
2. The feeder of solver.py with ten lines more, each between two nodes drawn at random, closed and open.
3. That feeder as it is, radial and of constant power, by this code and by an earlier commit's, in turns.
"""

import argparse
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import machine
from solver import make_feeder

from gridloss.flow import circuit_of
from gridloss.flow.threads import THREADS

ROOT = Path(__file__).resolve().parents[1]
CKT5 = ROOT.parent / "shared/data/opendss/EPRITestCircuits/ckt5/Master_ckt5.dss"
NODES, HOURS, LOOPS, TURNS = 2000, 8760, 10, 25
KINDS = {"Balanced": True, "Three-phase": False}
YEARLY = """
import sys, opendssdirect as dss
dss.Text.Command(f'compile "{sys.argv[1]}"')
dss.Text.Command("set mode=yearly stepsize=1h number=1")
loss_w = 0
for hour in range(8760):
    dss.Solution.Solve()
    if len(sys.argv) > 2:
        loss_w += dss.Circuit.Losses()[0]
print(loss_w / 1000)
"""


def clocks():
    times = os.times()
    return np.array([times.children_user + times.children_system, time.perf_counter()])


def child_seconds(*command, folder):
    """Its CPU seconds and those on the clock, and what it printed."""
    before = clocks()
    printed = subprocess.run([sys.executable, *map(str, command)], cwd=folder, capture_output=True, text=True)
    if printed.returncode:
        raise SystemExit(printed.stdout + printed.stderr)
    return clocks() - before, printed.stdout


def flow_seconds(net, demand):
    start = time.process_time()
    solution = circuit_of(net).solve(demand, elements=True)
    assert solution.converged.all()
    return time.process_time() - start


def a_year(master, folder, with_losses):
    master = shutil.copytree(master.parent, folder / "model") / master.name
    period = "[period]\nstart = 2025-01-01\nend = 2025-12-31\n"
    times, their_times = [], []
    # The first run may compile the solver. Each has a folder of its own, so that none finds another's cache.
    for run in (folder / "first", folder / "second", folder / "third"):
        run.mkdir()
        (run / "study.toml").write_text(f'[network]\npath = "{master.as_posix()}"\n{period}[losses]\n')
        times.append(child_seconds("-m", "gridloss", "run", "study.toml", folder=run)[0])
        their_times.append(child_seconds("-c", YEARLY, master, folder=folder)[0])
    for kind, ours, theirs in zip(("CPU", "clock"), np.min(times, axis=0), np.min(their_times, axis=0), strict=True):
        print(f"{master.name}, {kind}: gridloss {ours:.2f} s, OpenDSS {theirs:.1f} s, ratio {theirs / ours:.1f}")
    if with_losses:
        ours_kwh = pd.read_csv(next(run.rglob("feeders.csv")))["technical_kwh"].sum()
        their_kwh = float(child_seconds("-c", YEARLY, master, "losses", folder=folder)[1].split()[-1])
        print(f"  the year's loss: {ours_kwh:,.0f} kWh, and by OpenDSS {their_kwh:,.0f}")


def with_loops():
    for kind, balanced in KINDS.items():
        net, demand = make_feeder(NODES, HOURS, balanced)
        ends = np.random.default_rng(2).choice(net["bus"].index, (2, LOOPS), replace=False)
        ties = net["line"].iloc[:LOOPS].assign(from_bus=ends[0], to_bus=ends[1])
        nets = [
            {**net, "line": pd.concat([net["line"], ties.assign(in_service=state)], ignore_index=True)}
            for state in (True, False)
        ]
        closed, opened = np.min([[flow_seconds(each, demand) for each in nets] for _ in range(7)], axis=0)
        print(f"{kind}, {LOOPS} loops: closed {closed:.3f} s, open {opened:.3f} s, ratio {closed / opened:.2f}")


def against(commit, folder):
    archive = subprocess.run(
        ["git", "archive", commit, "gridloss", "benchmarks"], cwd=ROOT, capture_output=True, check=True
    ).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    # With -P, this script takes `solver` from the code that it is to time, and not from its own folder.
    command = [sys.executable, "-P", __file__, "--serve"]
    workers = [
        subprocess.Popen(
            command, env=os.environ | {"PYTHONPATH": os.pathsep.join([str(code), str(code / "benchmarks")])}, **pipes
        )
        for code in (ROOT, folder)
    ]

    def timed(worker, kind):
        print(kind, file=worker.stdin, flush=True)
        return float(worker.stdout.readline())

    for kind in KINDS:
        ours, earlier = np.min([[timed(worker, kind) for worker in workers] for _ in range(TURNS)], axis=0)
        print(f"{kind}, radial: {ours:.4f} s, at {commit} {earlier:.4f} s, ratio {ours / earlier:.3f}")
    for worker in workers:
        worker.communicate()


def serve():
    feeders = {kind: make_feeder(NODES, HOURS, balanced) for kind, balanced in KINDS.items()}
    for kind in sys.stdin:
        print(flow_seconds(*feeders[kind.strip()]), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("master", nargs="?", type=Path, default=CKT5)
    parser.add_argument("--against", default="551efdf", help="a commit whose kernel has neither loops nor controls")
    parser.add_argument("--losses", action="store_true", help="also compare the year's loss, in one more run")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    THREADS.set(1)
    # An installation has its bytecode, and does not compile its source at every start.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    if arguments.serve:
        serve()
        return
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        with_loops()
        against(arguments.against, Path(folder, "earlier"))
        a_year(arguments.master, Path(folder), arguments.losses)


if __name__ == "__main__":
    main()
