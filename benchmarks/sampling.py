"""A sample drawn from a country's synthetic bills, against `pandas.read_csv` merely loading the same file.

    python benchmarks/sampling.py              2.2 million customers, a quarter of that and a sixteenth
    python benchmarks/sampling.py --quick      a tenth of each

The time and peak memory are those of the whole `gridloss run`, from reading the bills to writing the report.
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from measuring import best_of, machine, run_gridloss

# Each tariff's share of the customers, its median kWh a month, and whether it is billed by demand.
TARIFFS = {
    "BTS": (0.96, 90, False),
    "BTSA": (0.002, 400, False),
    "VSC": (0.02, 60, False),
    "BTDP": (0.012, 3000, True),
    "BTDFP": (0.005, 4000, True),
    "MTDP": (0.0009, 40_000, True),
    "MTH": (0.0001, 150_000, True),
}
STUDY = '[sample]\nframe = "billing.csv"\ncategories.BTS.blocks = [100, 300]\n'


def write_bills(folder, count):
    rng = np.random.default_rng(1)
    shares, medians, demand = map(np.array, zip(*TARIFFS.values(), strict=True))
    tariff = rng.choice(len(TARIFFS), count, p=shares)
    usual = medians[tariff] * rng.lognormal(0, 0.8, count)
    columns = {
        "id": np.char.add("C", rng.permutation(count).astype(str)),
        "category": np.array(list(TARIFFS))[tariff],
        "arrears": rng.random(count) < 0.03,
    }
    for month in range(1, 13):
        kwh = (usual * rng.lognormal(0, 0.15, count) * (rng.random(count) > 0.01)).round()
        columns[f"kwh_{month:02}"] = pa.array(kwh, mask=rng.random(count) < 0.002)
        columns[f"kw_{month:02}"] = pa.array((kwh / 300).round(1), mask=~demand[tariff])
    pyarrow.csv.write_csv(pa.table(columns), folder / "billing.csv")
    (folder / "study.toml").write_text(STUDY, encoding="utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--quick", action="store_true")
    most = 220_000 if parser.parse_args().quick else 2_200_000
    print(machine())
    print("customers  sample  seconds     GB  µs for each added  read_csv s  ratio")
    before = None
    for count in (most // 16, most // 4, most):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            write_bills(folder, count)
            seconds, gigabytes, _ = run_gridloss("run", folder / "study.toml", "-o", folder / "results")
            size = pd.read_csv(folder / "results/strata.csv")["size"].sum()
            peer = best_of(1, partial(pd.read_csv, folder / "billing.csv"))[0]
        # Growth is linear if each added customer costs the same, whatever the start-up takes.
        added = f"{1e6 * (seconds - before[1]) / (count - before[0]):.1f}" if before else ""
        print(f"{count:>9,}{size:>8,}{seconds:>9.1f}{gigabytes:>7.2f}{added:>19}{peer:>12.1f}{seconds / peer:>7.1f}")
        before = count, seconds


if __name__ == "__main__":
    main()
