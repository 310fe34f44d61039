"""Building a network from geometry alone, at two sizes, against the least that shapely needs for the same drawing.

    python benchmarks/building.py            10,000 and 100,000 segments
    python benchmarks/building.py --quick    2,000 and 20,000

The drawing is one synthetic feeder with no node ids. Its ends miss one another by up to 0.3 m, its laterals end on the
middle of a span, some of them close rings, and its LV runs through from each transformer to the next.
The peer indexes the lines, finds what each end touches and the nearest line to each customer, and builds nothing.
Times are CPU seconds.
"""

import argparse
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from gridloss.running.data import StudyData
from gridloss.study.load import study_from_dict

SPAN_M, STREET_SPANS, STREET_GAP_M = 40.0, 50, 100.0


def write_town(path, segments, random):
    streets = round(segments / (2 * STREET_SPANS + 1.2))
    street, span = (axis.ravel() for axis in np.mgrid[:streets, :STREET_SPANS])
    poles = np.c_[span * SPAN_M, (street + 0.5) * STREET_GAP_M]
    along = np.stack([poles, poles + np.array([SPAN_M, 0])], axis=1)
    y = np.arange(streets)[:, None] * STREET_GAP_M + [0, STREET_GAP_M]
    trunk = np.stack([np.zeros_like(y), y], axis=2)
    rings = trunk[:-1:5] + np.array([STREET_SPANS * SPAN_M, STREET_GAP_M / 2])
    ends = np.concatenate([trunk, rings, along, along])
    levels = np.where(np.arange(len(ends)) < len(ends) - len(along), "mv", "lv")
    houses = np.repeat(poles, 3, axis=0) + random.uniform([0, -15], [SPAN_M, 15], (3 * len(poles), 2))
    layers = {
        "sources": ({"id": ["F"], "kv": 23.0}, shapely.points([[0, -30]])),
        "lines": (
            {"level": levels, "conductor": "4/0 ACSR"},
            shapely.linestrings(ends + random.uniform(-0.1, 0.1, ends.shape)),
        ),
        "transformers": ({"kva": 75.0}, shapely.points(poles[span % 10 == 5])),
        "switches": ({"closed": True}, shapely.points(poles[span == 1])),
        "customers": ({"kwh": random.gamma(2, 1000, len(houses))}, shapely.points(houses)),
    }
    for name, (columns, shapes) in layers.items():
        frame = gpd.GeoDataFrame(geometry=shapes, crs=32719).assign(**columns)
        frame.set_geometry(frame.translate(340_000, 5_000_000)).to_file(path, layer=name)


def ours(folder):
    """From the layers as read to a radial net with all its parameters."""
    data = StudyData(study_from_dict({"country": "CL", "network": {"path": "layers.gpkg"}}, folder))
    layers = data.layers()
    start = time.process_time()
    net = data.net("lv")
    seconds = time.process_time() - start
    assert net["load"]["in_service"].all(), "every customer must be supplied"
    return seconds, layers, sum(finding.code.endswith("_opened") for finding in data.findings)


def peer(layers):
    lines, start = layers["lines"].geometry.to_numpy(), time.process_time()
    index = shapely.STRtree(lines)
    index.query(shapely.points(shapely.get_coordinates(lines)), "dwithin", 0.5)
    index.query_nearest(layers["customers"].geometry.to_numpy(), 100)
    return time.process_time() - start


def measure(segments, repeats):
    with tempfile.TemporaryDirectory() as scratch:
        write_town(Path(scratch) / "layers.gpkg", segments, np.random.default_rng(1))
        seconds, layers, loops = min((ours(Path(scratch)) for _ in range(repeats)), key=lambda run: run[0])
    return len(layers["lines"]), len(layers["customers"]), loops, seconds, min(peer(layers) for _ in range(repeats))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--quick", action="store_true")
    sizes = (2_000, 20_000) if parser.parse_args().quick else (10_000, 100_000)
    measure(500, 1)  # imports and compiled code
    print("segments  customers  loops opened  seconds  µs a segment  shapely, s  ratio")
    each = []
    for size in sizes:
        lines, customers, loops, seconds, floor = measure(size, 2)
        each.append(1e6 * seconds / lines)
        counts = f"{lines:8,} {customers:10,} {loops:13,}"
        print(f"{counts} {seconds:8.2f} {each[-1]:13.0f} {floor:11.2f} {seconds / floor:6.1f}")
    print(f"Ten times the segments cost {each[1] / each[0]:.2f} times as much for each (1 is linear, 10 quadratic).")


if __name__ == "__main__":
    main()
