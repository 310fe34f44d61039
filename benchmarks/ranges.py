"""Whether `loss_ranges` holds a real utility's full-data loss, with each kind of data in turn taken out.

    python benchmarks/ranges.py [FOLDER]      FOLDER holds Tapejara; default ../shared/data/tapejara

The full data include the heads' monthly energy. It also prints what the ranges cost, and the error of solving a
sample of hours only. The exit status is 1 if any loss falls outside its range.
"""

import argparse
import sys
import time
from functools import partial
from pathlib import Path
from unittest.mock import patch

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
from measuring import machine

import gridloss
from gridloss.analyses.losses.method.ranges import feeder as ranges
from gridloss.catalogue.gauges import Gauge
from gridloss.catalogue.wires import wire_for

SIZES_MM2 = (4, 6, 10, 16, 25, 35, 50, 70, 95, 120, 150, 185, 240)


def without_columns(study, **columns):
    for layer, names in columns.items():
        study["network"][layer] = study["network"][layer].drop(columns=names)


def without_conductor_table(study):
    """Each line is named by the nearest metric size, with no material.

    The data do not give materials. A wire of 2.5 Ω/km or more is taken to be copper, and any other aluminium.
    """
    network = study["network"]
    names = {}
    for row in network.pop("conductors").itertuples():
        material = "copper" if row.r_ohm_km >= 2.5 else "aac"
        ohm_km = np.array([wire_for(Gauge(str(size), "mm2", material), "lv").r_ohm_km for size in SIZES_MM2])
        names[row.id] = f"{SIZES_MM2[np.abs(np.log(ohm_km / row.r_ohm_km)).argmin()]} mm2"
    network["lines"] = network["lines"].assign(conductor=network["lines"]["conductor"].map(names))


def without_lv_conductors(study):
    lines = study["network"]["lines"]
    lines = lines.assign(conductor=lines["conductor"].where(lines["level"] != "lv"))
    study["network"]["lines"] = {"path": lines, "values": {"conductor": "1/0 AAC"}}


def without_curves(study):
    del study["demand"]["curves"]
    without_columns(study, customers="curve", generators="curve")


def without_open_points(study):
    study["network"]["switches"] = study["network"]["switches"].assign(closed=True)


def at_another_power_factor(study):
    """The utility's own 0.92 is also gridloss's default, so taking it out would change nothing."""
    study["demand"]["power_factor"] = 0.96


def without_everything(study):
    for name in ("transformer losses", "conductor table", "phases", "open points", "curves", "head energy"):
        REMOVALS[name][1](study)


PHASED = dict.fromkeys(["lines", "transformers", "customers", "generators"], "phases")
REMOVALS = {
    "transformer losses": ("transformer_losses", partial(without_columns, transformers=["no_load_w", "load_loss_w"])),
    "conductor table": ("conductors", without_conductor_table),
    "LV conductors": ("conductors", without_lv_conductors),
    "phases": ("phases", partial(without_columns, **PHASED)),
    "open points": ("loops", without_open_points),
    "curves": ("curves", without_curves),
    "power factor": ("power_factor", at_another_power_factor),
    "head energy": ("unbilled_energy", lambda study: study.pop("measurements")),
    "head voltage": ("head_voltage", partial(without_columns, sources="v_pu")),
    "six kinds at once": ("all", without_everything),
}


def full_study(data, layers, with_ranges=True):
    return {
        "period": {"start": "2024-01-01", "end": "2024-12-31"},
        "network": dict(layers),
        "demand": {"curves": data / "curves.csv", "power_factor": 0.92},
        "measurements": {"head_energy": data / "head_energy.csv"},
        "losses": {"ranges": with_ranges},
    }


def timed(study):
    """The result, and the processor time that it took."""
    start = time.process_time()
    return gridloss.run(study), time.process_time() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, nargs="?", default=Path(__file__).parents[2] / "shared/data/tapejara")
    data = parser.parse_args().data
    layers = {
        name: gpd.read_file(data / "layers.gpkg", layer=name) for name, _ in pyogrio.list_layers(data / "layers.gpkg")
    }
    full_kwh = gridloss.run(full_study(data, layers, False)).tables["feeders"].set_index("feeder")["technical_kwh"]

    rows = []
    for name, (assumption, remove) in REMOVALS.items():
        study = full_study(data, layers)
        remove(study)
        result, seconds = timed(study)
        table = result.tables["loss_ranges"].set_index(["feeder", "assumption"])
        for feeder, kwh in result.tables["feeders"].set_index("feeder")["technical_kwh"].items():
            own, together = (table.reindex([(feeder, key)]).iloc[0].fillna(kwh) for key in (assumption, "all"))
            percent = 100 * (np.array([full_kwh[feeder], *own, *together]) / kwh - 1)
            is_within = [bounds["low_kwh"] <= full_kwh[feeder] <= bounds["high_kwh"] for bounds in (own, together)]
            rows.append([name, feeder, *percent, *is_within])
    columns = ["taken out", "feeder", "full data", "own low", "own high", "all low", "all high", "in own", "in all"]
    rows = pd.DataFrame(rows, columns=columns)
    print(machine())
    print("Per cent of the loss that the study gives without those data:")
    print(rows.round(1).to_string(index=False))

    sys.stdout.flush()
    _, seconds_without = timed(study | {"losses": {}})
    print(f"With the last study, {seconds_without:.1f} s of processor time become {seconds:.1f} s with the ranges")
    with patch.object(ranges, "STRATA", 40):
        exact = gridloss.run(study).tables["loss_ranges"].set_index(["feeder", "assumption"])
    moved = (table / exact - 1).abs().max(axis="columns").groupby("assumption").max()
    print(f"Ten times as many hours move its bounds by at most:\n{moved.map('{:.2%}'.format).to_string()}")
    return 0 if rows["in all"].all() else 1


if __name__ == "__main__":
    sys.exit(main())
