"""A real utility's year of distinct, head-matched hours: the whole `gridloss run`, against OpenDSS's solves alone.

    python benchmarks/tapejara.py [FOLDER]      FOLDER holds the layers and curves; default ../shared/data/tapejara

The utility publishes no hourly measurements, so synthetic ones are made: its billed flow, 3 % higher, with noise on P,
Q and voltage. Each timed run starts a new process, reads the files, and writes every output to an empty folder.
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
        usages = sorted(run_gridloss("run", study, "-o", folder / f"out{number}") for number in range(3))
        hourly = pd.read_csv(folder / "out0/hourly.csv").groupby("feeder")
        samples = {feeder.name: sample_solves(feeder) for feeder in StudyData(gridloss.load_study(study)).feeders()}
    ours = sum(hourly.get_group(name)["loss_kw"].to_numpy()[sample.hours].sum() for name, sample in samples.items())
    theirs, seconds = (
        sum(np.sum(getattr(s, name)) for s in samples.values()) for name in ("loss_kw", "period_seconds")
    )
    middle = usages[1]
    print(machine())
    print(f"Distinct head-matched hours of each feeder: {hourly['factor_p'].nunique().tolist()}")
    print(f"gridloss, whole process (median of 3): {middle.seconds:.2f} s, {middle.gigabytes:.2f} GB")
    print(f"OpenDSS, solves alone: {seconds:,.0f} s, from {sum(len(s.hours) for s in samples.values())} sampled")
    print(f"Ratio: {seconds / middle.seconds:.0f}. Losses in the sampled hours differ by {ours / theirs - 1:+.4%}")


if __name__ == "__main__":
    main()
