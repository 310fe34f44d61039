"""The zones of a synthetic country, against a plain geopandas `sjoin` and `overlay` on the same layers.

    python benchmarks/zones.py              2.2 million customers and 29,500 km of LV line, and a tenth of that
    python benchmarks/zones.py --quick      a twentieth, and a tenth of that

Each side runs in a process of its own. Reading the files is not timed, but its memory counts.
"""

import argparse
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path

import geopandas as gpd
import numpy as np
import psutil
import shapely

from gridloss.analyses.zones import step
from gridloss.analyses.zones.method import grid
from gridloss.running.context import Context
from gridloss.running.data import StudyData
from gridloss.study.load import study_from_dict
from gridloss.synthetic.country import write_country

CELL_M = 400


def read(folder, circuits=0):
    settings = {"cell_m": CELL_M, "load_factor": 0.6, "calibration_circuits": circuits}
    keys = {"country": "HN", "network": {"path": "layers.gpkg"}, "zones": settings}
    context = Context(
        StudyData(study_from_dict(keys | {"demand": {"curves": "curves.csv"} if circuits else {}}, folder))
    )
    return context, context.data.layers()


def ours(folder, circuits):
    """Everything that `[zones]` does: the grid, Jenks, the three methods and every table."""
    for module in ("scipy.spatial", "scipy.special"):  # loaded on first use, which is not the work being timed
        import_module(module)
    context, _ = read(folder, circuits)
    start = time.perf_counter()
    cells = step.run(context).tables["cells"]
    return time.perf_counter() - start, cells["customers"].sum(), cells["line_km"].sum()


def gridded(folder):
    """The part that `sjoin` and `overlay` do: customers and kilometres by cell."""
    _, layers = read(folder)
    start = time.perf_counter()
    customers, lines = lv_only(layers)
    keys = grid.cell_keys(*grid.point_coordinates(np.asarray(customers.geometry.array)), CELL_M)
    by_cell = customers["kwh_01"].groupby(keys).agg(["size", "sum"])
    pieces = grid.cut_lines(np.asarray(lines.geometry.array), CELL_M)
    conductor, length = (column.to_numpy()[pieces["line"]] for column in (lines["conductor"], lines.length))
    km = (pieces["share"] * length).groupby([pieces["cell"], conductor]).sum() / 1000
    return time.perf_counter() - start, by_cell["size"].sum(), km.sum()


def lv_only(layers):
    customers, lines = layers["customers"], layers["lines"]
    metered = (customers["level"] == "lv") & (customers["class"] != "lighting")
    return customers.loc[metered, ["kwh_01", "geometry"]], lines.loc[lines["level"] == "lv", ["conductor", "geometry"]]


def plain(folder):
    """The same on a grid of polygons. `within` loses the customers on a cell's edge."""
    _, layers = read(folder)
    start = time.perf_counter()
    customers, lines = lv_only(layers)
    west, south, east, north = np.floor(lines.total_bounds / CELL_M)
    x, y = np.meshgrid(np.arange(west - 1, east + 2) * CELL_M, np.arange(south - 1, north + 2) * CELL_M)
    cells = gpd.GeoDataFrame(geometry=shapely.box(x, y, x + CELL_M, y + CELL_M).ravel(), crs=lines.crs)
    cells["cell"] = cells.index
    by_cell = gpd.sjoin(customers, cells, predicate="within").groupby("cell")["kwh_01"].agg(["size", "sum"])
    pieces = gpd.overlay(lines, cells, keep_geom_type=True)
    km = pieces.length.groupby([pieces["cell"], pieces["conductor"]]).sum() / 1000
    return time.perf_counter() - start, by_cell["size"].sum(), km.sum()


def with_peak_gb(function, *arguments):
    process, peak, done = psutil.Process(), [0], threading.Event()

    def watch():
        while not done.wait(0.01):
            peak[0] = max(peak[0], process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    result = function(*arguments)
    done.set()
    return *result, peak[0] / 1e9


def measure(name, function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        seconds, customers, km, gb = pool.submit(with_peak_gb, function, *arguments).result()
    print(f"{name:<34}{customers:>11,} customers{km:>10,.0f} km{seconds:>8.2f} s{gb:>7.2f} GB", flush=True)
    return seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--quick", action="store_true")
    scale = 0.05 if parser.parse_args().quick else 1.0
    with tempfile.TemporaryDirectory() as scratch:
        tenth, whole = (
            write_country(Path(scratch, name), size).parent for name, size in [("a", scale / 10), ("b", scale)]
        )
        small = measure("gridloss, a tenth", ours, tenth, 0)
        large = measure("gridloss", ours, whole, 0)
        calibrated = measure("gridloss, solving 1,000 circuits", ours, whole, 1000)
        same = measure("gridloss, the grid alone", gridded, whole)
        peer = measure("sjoin and overlay", plain, whole)
    print(f"Faster than sjoin and overlay: {peer / same:.1f} times on the same work")
    print(f"With every method and table as well: {peer / large:.1f}; and the calibration: {peer / calibrated:.1f}")
    print(f"Ten times the data takes {large / small:.1f} times as long")


if __name__ == "__main__":
    main()
