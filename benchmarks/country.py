"""A synthetic country's hourly year (flows, zones, balance and every output), against a country a tenth its size.

python benchmarks/country.py [--scale 1] [--folder KEEP]      with --folder, the generated countries are reused
"""

import argparse
import os
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import machine, run_gridloss

from gridloss.synthetic.country import write_country


def measure(folder, scale):
    home = folder / f"country-{scale:g}"
    if not (home / "study.toml").exists():
        write_country(home, scale)
    shutil.rmtree(home / "results", ignore_errors=True)
    before = os.times()
    usage = run_gridloss("run", home / "study.toml", "-o", home / "results")
    after = os.times()
    cpu_seconds = after.children_user + after.children_system - before.children_user - before.children_system
    feeders = pd.read_csv(home / "results/feeders.csv")
    print(
        f"Scale {scale:g}: {len(feeders)} feeders, {feeders['meters'].sum():,} LV customers, "
        f"{feeders['solved_hours'].sum():,} feeder-hours in {usage.seconds:.0f} s ({cpu_seconds:.0f} s of CPU) "
        f"and {usage.gigabytes:.2f} GB"
    )
    return np.array([usage.seconds, cpu_seconds])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--folder", type=Path)
    arguments = parser.parse_args()
    print(machine())
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.folder or Path(temporary)
        # The first run on a machine compiles the kernel, which would flatter the ratio.
        run_gridloss("demo", Path(temporary, "demo"))
        small, large = (measure(folder, arguments.scale * share) for share in (0.1, 1))
    clock, cpu = large / small
    print(f"Ten times the country takes {clock:.1f} times as long, and {cpu:.1f} times the CPU")


if __name__ == "__main__":
    main()
