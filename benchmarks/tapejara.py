"""A real utility's year of distinct, head-matched hours: the whole `gridloss run`, against OpenDSS's solves alone.

    python benchmarks/tapejara.py [FOLDER]      FOLDER holds the layers and curves; default ../shared/data/tapejara

The utility publishes no hourly measurements, so synthetic ones are made: its billed flow, 3 % higher, with noise on P,
Q and voltage. Each timed run starts a new process, reads the files, and writes every output to an empty folder.
Both sides are in CPU seconds, each the best of three turns. opendss_peer.py says how OpenDSS is set.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import machine, run_gridloss
from opendss_peer import sample_solves

import gridloss
from gridloss.running.data import StudyData

TURNS = 3
FORMS = {"at its best": True, "as exported": False}
STUDY = """
network.path = "{data}/layers.gpkg"
demand.curves = "{data}/curves.csv"
measurements.head = "head.csv"
[losses]
"""


def write_study(data, folder):
    hourly, random = gridloss.run(data / "study.toml").tables["hourly"], np.random.default_rng(1)
    noise = random.standard_normal((3, len(hourly)))
    head = hourly[["time", "feeder"]].assign(
        p_kw=(hourly["head_kw"] + hourly["load_kw"] * (0.03 + 0.05 * noise[0])).round(1),
        q_kvar=(hourly["head_kvar"] + hourly["load_kw"] * (0.01 + 0.02 * noise[1])).round(1),
        v_pu=(1.03 + 0.004 * noise[2]).round(4),
    )
    head.to_csv(folder / "head.csv", index=False)
    (folder / "study.toml").write_text(STUDY.format(data=data.resolve().as_posix()), encoding="utf-8")
    return folder / "study.toml"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, nargs="?", default=Path(__file__).parents[2] / "shared/data/tapejara")
    data = parser.parse_args().data
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        study = write_study(data, folder)
        feeders = StudyData(gridloss.load_study(study)).feeders()
        # In turns, so that a change in the machine's pace falls on both.
        usages, samples = [], {form: [] for form in FORMS}
        for turn in range(TURNS):
            usages.append(run_gridloss("run", study, "-o", folder / f"out{turn}"))
            for form, at_its_best in FORMS.items():
                if at_its_best or not turn:
                    samples[form].append({each.name: sample_solves(each, at_its_best=at_its_best) for each in feeders})
        hourly = pd.read_csv(folder / "out0/hourly.csv").groupby("feeder")
    usage = min(usages, key=lambda each: each.cpu_seconds)
    print(machine())
    print(f"Distinct head-matched hours of each feeder: {hourly['factor_p'].nunique().tolist()}")
    print(f"gridloss: {usage.cpu_seconds:.2f} CPU s, {usage.seconds:.2f} s on the clock, {usage.gigabytes:.2f} GB")
    for form, turns in samples.items():
        seconds = min(sum(sample.period_seconds for sample in turn.values()) for turn in turns)
        first = turns[0]
        ours = sum(hourly.get_group(name)["loss_kw"].to_numpy()[each.hours].sum() for name, each in first.items())
        theirs = sum(each.loss_kw.sum() for each in first.values())
        hours = sum(len(each.hours) for each in first.values())
        print(f"OpenDSS {form}, solves alone: {seconds:,.0f} CPU s, scaled from {hours} sampled hours")
        print(f"  Ratio: {seconds / usage.cpu_seconds:.0f}. Losses in those hours differ by {ours / theirs - 1:+.3%}")


if __name__ == "__main__":
    main()
