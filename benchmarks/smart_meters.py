"""A run with every customer's own hourly series, against the same run with only their bills.

python benchmarks/smart_meters.py [--customers 5000] [--feeders 1] [--days 91] [--forms long wide] [--folder KEEP]

The feeders and the readings are synthetic. Each run is the whole command in one process, with every output, and its
head is matched hour by hour. Bytes a reading are its peak memory less that of the run without meters. pyarrow and
pandas only read the same file into memory, in a process of their own, less the time and the memory of importing them.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
from measuring import machine

FORMS = {"long": "long.csv", "by_time": "by_time.csv", "wide": "wide.csv", "parquet": "long.parquet"}
CUSTOMERS_A_TRANSFORMER = 25
STUDY = """\
[network]
sources = "sources.csv"
lines = "lines.csv"
transformers = "transformers.csv"
customers = "customers.csv"

[measurements]
head = "head.csv"
{meters}
[losses]
"""


def network(feeder, customers, rng):
    """An MV line with laterals, and under each transformer an LV line with a customer at every pole."""
    units = np.arange(-(-customers // CUSTOMERS_A_TRANSFORMER))
    poles = [f"{feeder}m{unit + 1}" for unit in units]
    above = [f"{feeder}m{max(unit - rng.integers(8), 0)}" for unit in units]
    unit, place = np.divmod(np.arange(customers), CUSTOMERS_A_TRANSFORMER)
    nodes = [f"{feeder}b{each}.{pole + 1}" for each, pole in zip(unit, place, strict=True)]
    before = [f"{feeder}b{each}.{max(pole - 3, 0)}" for each, pole in zip(unit, place, strict=True)]
    mv = {"from_node": above, "to_node": poles, "level": "mv", "conductor": "4/0 ACSR", "length_m": 150}
    lv = {"from_node": before, "to_node": nodes, "level": "lv", "conductor": "3/0 AAC", "length_m": 30}
    lines = pd.concat([pd.DataFrame(mv), pd.DataFrame(lv)])
    secondaries = [f"{feeder}b{each}.0" for each in units]
    loads = {"node": nodes, "phases": rng.choice(list("ABC"), customers), "class": "residential"}
    return {
        "sources": pd.DataFrame({"id": [feeder], "kv": 13.2, "node": f"{feeder}m0"}),
        "lines": lines.assign(id="L" + lines["to_node"]),
        "transformers": pd.DataFrame({"id": secondaries, "from_node": poles, "to_node": secondaries, "kva": 45}).assign(
            kv_lv=0.38, phases="ABC"
        ),
        "customers": pd.DataFrame({"id": [f"{feeder}C{number:06}" for number in range(customers)], **loads}),
    }


def write_case(folder, customers, feeders, days, forms):
    rng = np.random.default_rng(1)
    time = pd.date_range("2025-01-01", periods=24 * days, freq="h")
    stamps = pa.array(time.strftime("%Y-%m-%d %H:%M"))
    day = 1 + 0.5 * np.sin((time.hour.to_numpy() - 14) * np.pi / 12)
    parts, readings = [], []
    for number in range(feeders):
        part = network(f"F{number}", customers // feeders, rng)
        size = rng.lognormal(-1.3, 0.4, (len(part["customers"]), 1))
        kw = (size * day * rng.uniform(0.4, 1.6, (len(size), len(time)))).round(3)
        part["customers"]["kwh"] = (kw.mean(axis=1) * 8760).round()
        # A tenth has no smart meter, and takes up what the head measures beyond the rest.
        unmetered = part["customers"].iloc[::10].assign(id=lambda rows: rows["id"] + "x")
        part["head"] = pd.DataFrame({"time": stamps, "feeder": f"F{number}", "p_kw": (1.18 * kw.sum(axis=0)).round(1)})
        readings.append((pa.array(part["customers"]["id"]), kw))
        part["customers"] = pd.concat([part["customers"], unmetered])
        parts.append(part)
    for name in parts[0]:
        pd.concat([part[name] for part in parts]).to_csv(folder / f"{name}.csv", index=False)
    (folder / "none.toml").write_text(STUDY.format(meters=""), encoding="utf-8")
    ids, kw = pa.concat_arrays([ids for ids, _ in readings]), np.vstack([kw for _, kw in readings])
    for form in forms:
        write_readings(folder / FORMS[form], form, ids, stamps, kw)
        (folder / f"{form}.toml").write_text(STUDY.format(meters=f'customers = "{FORMS[form]}"'), encoding="utf-8")


def write_readings(path, form, ids, stamps, kw):
    if form == "wide":
        table = pa.table([stamps, *kw], ["time", *(f"{name} (kW)" for name in ids.to_pylist())])
    else:
        order = "F" if form == "by_time" else "C"
        meter, hour = (numbers.ravel(order) for numbers in np.indices(kw.shape, np.int32))
        times = stamps.cast(pa.timestamp("s")) if form == "parquet" else stamps
        table = pa.table({"time": times.take(hour), "customer": ids.take(meter), "p_kw": kw.ravel(order)})
    if form == "parquet":
        pyarrow.parquet.write_table(table, path)
        return
    with path.open("wb") as file:
        file.write(",".join(table.column_names).encode() + b"\n")
        pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False, quoting_style="none"))


def usage(*arguments):
    """The CPU seconds and the peak bytes of one Python process, as the system counts them."""
    # A process starts with its parent's peak, so a small one stands between.
    starter = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True); "
        "print(*resource.getrusage(resource.RUSAGE_CHILDREN)[:3])"
    )
    command = [sys.executable, "-c", starter, sys.executable, *map(str, arguments)]
    user, system, peak = map(float, subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.split())
    return np.array([user + system, peak * (1 if sys.platform == "darwin" else 1024)])


def run(folder, form, repeats):
    usages = []
    for _ in range(repeats):
        shutil.rmtree(folder / "results", ignore_errors=True)
        usages.append(usage("-m", "gridloss", "run", folder / f"{form}.toml", "-o", folder / "results", "--jobs", 1))
    return np.min(usages, axis=0), pd.read_csv(folder / "results/feeders.csv")["technical_kwh"].sum()


def only_reading(path):
    kind = path.suffix[1:]
    readers = {
        "pyarrow": (f"import pyarrow.{kind} as m", "m.read_csv" if kind == "csv" else "m.read_table"),
        "pandas": ("import pandas as m", f"m.read_{kind}"),
    }
    for name, (imports, reader) in readers.items():
        yield name, usage("-c", f"{imports}; {reader}({os.fspath(path)!r})") - usage("-c", imports)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--customers", type=int, default=5000)
    parser.add_argument("--feeders", type=int, default=1)
    parser.add_argument("--days", type=int, default=91)
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=list(FORMS))
    parser.add_argument("--repeats", type=int, default=2)
    parser.add_argument("--folder", type=Path)
    arguments = parser.parse_args()
    readings = arguments.customers // arguments.feeders * arguments.feeders * arguments.days * 24
    print(f"{machine()}; {readings:,} readings")
    with tempfile.TemporaryDirectory() as temporary:
        folder = (arguments.folder or Path(temporary)) / f"{arguments.customers}-{arguments.feeders}-{arguments.days}"
        if not all((folder / f"{form}.toml").exists() for form in arguments.forms):
            folder.mkdir(parents=True, exist_ok=True)
            write_case(folder, arguments.customers, arguments.feeders, arguments.days, arguments.forms)
        # The first run on a machine compiles the kernel, so the best of two counts.
        (bare_s, bare_bytes), _ = run(folder, "none", max(arguments.repeats, 2))
        print(f"Without meters: {bare_s:.1f} s of CPU, {bare_bytes / 1e9:.2f} GB")
        for form in arguments.forms:
            (seconds, peak), loss_kwh = run(folder, form, arguments.repeats)
            print(
                f"{form}: {seconds:.1f} s, {seconds / bare_s:.2f} times; {peak / 1e9:.2f} GB, "
                f"{(peak - bare_bytes) / readings:.1f} bytes a reading; losses {loss_kwh:,.3f} kWh"
            )
            for name, (seconds, peak) in only_reading(folder / FORMS[form]):
                print(f"    {name}, only reading: {seconds:.1f} s, {peak / readings:.1f} bytes a reading")


if __name__ == "__main__":
    main()
