"""Reading a national utility's files, against pandas and geopandas reading them with no checks.

    python benchmarks/reading.py            176 feeders for a year, 537 meters for seven weeks, 2.2 million customers
    python benchmarks/reading.py --quick    a tenth of each

The files are synthetic. The peer is told each file's format, and parses its times; gridloss works all that out,
checks every value, and puts the rows in order. Times are CPU seconds.
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import shapely

from gridloss.columns.measurements import HEAD
from gridloss.columns.readings import READINGS
from gridloss.columns.spec import MONTHLY_KWH
from gridloss.findings import Findings
from gridloss.read.layers import read_layers
from gridloss.read.series.reader import read_series
from gridloss.settings.network import NetworkSettings
from gridloss.settings.source import Source

Case = tuple[str, Callable[[Findings], pd.DataFrame], Callable[[], pd.DataFrame]]
RANDOM = np.random.default_rng(1)


def save(columns: dict[str, object], path: Path) -> Path:
    pyarrow.csv.write_csv(pa.table(columns), path, pyarrow.csv.WriteOptions(quoting_style="none"))
    return path


def head_cases(folder: Path, feeders: int) -> Iterator[Case]:
    hours = pd.date_range("2023-01-01", periods=8760, freq="h")
    power = RANDOM.uniform(1000, 5000, len(hours) * feeders).round(1)
    columns = {"feeder": np.tile([f"F{number}" for number in range(feeders)], len(hours)), "p_kw": power}
    columns |= {"q_kvar": (power / 3).round(1), "v_pu": RANDOM.uniform(1, 1.05, len(power)).round(4)}
    plain = save({"time": hours.astype(str).repeat(feeders), **columns}, folder / "head.csv")
    yield (
        f"head, {feeders} feeders",
        lambda findings: read_series(Source(path=plain), HEAD, findings),
        lambda: pd.read_csv(plain, parse_dates=["time"]),
    )
    spanish = save({"time": hours.strftime("%d/%m/%Y %H:%M").repeat(feeders), **columns}, folder / "cabecera.csv")
    spanish.write_bytes(spanish.read_bytes().translate(bytes.maketrans(b",.", b";,")))
    yield (
        "the same, decimal commas and day first",
        lambda findings: read_series(Source(path=spanish), HEAD, findings),
        lambda: pd.read_csv(spanish, sep=";", decimal=",", parse_dates=["time"], date_format="%d/%m/%Y %H:%M"),
    )


def meter_cases(folder: Path, meters: int) -> Iterator[Case]:
    times = pd.date_range("2023-01-01", periods=4704, freq="15min").astype(str)
    readings = {f"M{number}": RANDOM.gamma(2, 0.1, len(times)).round(3) for number in range(meters)}
    wide = save({"time": times, **readings}, folder / "readings.csv")
    yield (
        f"readings, {meters} columns",
        lambda findings: read_series(Source(path=wide), READINGS, findings, step_minutes=15),
        lambda: pd.read_csv(wide, parse_dates=["time"]).melt("time"),
    )
    (folder / "meters").mkdir()
    files = [save({"time": times, "kwh": kwh}, folder / f"meters/{name}.csv") for name, kwh in readings.items()]
    yield (
        f"readings, {meters} files",
        lambda findings: read_series(Source(path=folder / "meters"), READINGS, findings, step_minutes=15),
        lambda: pd.concat([pd.read_csv(file, parse_dates=["time"]).assign(id=file.stem) for file in files]),
    )


def customer_case(folder: Path, count: int) -> Case:
    path = folder / "layers.gpkg"
    columns = {"id": np.arange(count).astype(str), "class": "residential", "phases": RANDOM.choice(list("ABC"), count)}
    columns |= {"transformer": (np.arange(count) // 25).astype(str)}
    columns |= {name: RANDOM.gamma(2, 80, count).round() for name in MONTHLY_KWH}
    places = shapely.points(RANDOM.uniform([300_000, 1_450_000], [700_000, 1_750_000], (count, 2)))
    gpd.GeoDataFrame(columns, geometry=places, crs=32616).to_file(
        path, layer="customers", use_arrow=True, SPATIAL_INDEX="NO"
    )
    return (
        f"{count:,} customers",
        lambda findings: read_layers(NetworkSettings(path=path), findings)["customers"],
        lambda: gpd.read_file(path, use_arrow=True),
    )


def timed(read: Callable[..., pd.DataFrame], *arguments: Findings) -> tuple[float, int]:
    start = time.process_time()
    rows = len(read(*arguments))
    return time.process_time() - start, rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    share = 10 if parser.parse_args().quick else 1
    print(f"{'':40}{'rows':>10}{'gridloss':>10}{'peer':>8}{'ratio':>7}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cases = [*head_cases(folder, 176 // share), *meter_cases(folder, 537 // share)]
        for label, ours, peer in [*cases, customer_case(folder, 2_200_000 // share)]:
            findings = Findings()
            (seconds, rows), (peer_seconds, peer_rows) = timed(ours, findings), timed(peer)
            findings.refuse_if_errors()
            assert rows == peer_rows
            print(f"{label:40}{rows:>10,}{seconds:>10.2f}{peer_seconds:>8.2f}{seconds / peer_seconds:>7.1f}")


if __name__ == "__main__":
    main()
