"""How near `circuit` comes to the power flow when it lacks the transformers, or the connectivity.

python benchmarks/zones_uncalibrated.py                    lv_schutterwald and a hundredth of the synthetic country
python benchmarks/zones_uncalibrated.py TAPEJARA_FOLDER    Tapejara too
"""

import sys
import tempfile
from pathlib import Path

import geopandas as gpd
import pandapower as pp
import pandas as pd
import pyogrio
from pandapower.networks import lv_schutterwald

import gridloss
from gridloss.running.data import StudyData
from gridloss.synthetic.country import write_country

NODE_COLUMNS = ["node", "from_node", "to_node"]
DRAWN = ("customers", "lines", "conductors", "transformers")


def layers_in(folder):
    path = folder / "layers.gpkg"
    return {name: gpd.read_file(path, layer=name) for name, _ in pyogrio.list_layers(path)}


def tapejara(folder):
    keys = {"country": "BR", "demand": {"curves": folder / "curves.csv"}}
    return layers_in(folder), keys, {"voltage_v": 380, "phases": 3}


def country(folder, scale=0.01):
    write_country(folder, scale)
    keys = {"country": "HN", "demand": {"curves": folder / "curves.csv", "power_factor": 0.93}}
    return layers_in(folder), keys, {"voltage_v": 240, "phases": 1}


def schutterwald(folder):
    """Its loads are one instant's, so the load factor is 1."""
    net = lv_schutterwald()
    pp.to_json(net, str(folder / "net.json"))
    layers = StudyData(gridloss.load_study({"network": {"path": folder / "net.json"}, "zones": {}})).layers()
    layers = {name: layer.dropna(axis="columns", how="all") for name, layer in layers.items() if len(layer)}
    return layers, {}, {"voltage_v": 400, "phases": 3, "load_factor": 1, "peak": "load_factor"}


def hidden(layers, transformers=False, node_ids=True, names=False, drops=True):
    """The LV part of the layers, less what the study is not to know."""
    kept = {name: layers[name] for name in (*DRAWN, "structures") if name in layers}
    kept["lines"] = kept["lines"][kept["lines"]["level"].isin(["lv", "drop"] if drops else ["lv"])]
    if not transformers:
        del kept["transformers"]
    if not names:
        kept["customers"] = kept["customers"].drop(columns="transformer", errors="ignore")
    if not node_ids:
        kept = {name: layer.drop(columns=NODE_COLUMNS, errors="ignore") for name, layer in kept.items()}
    return kept


def circuit_row(layers, keys, zones):
    tables = gridloss.run(keys | {"network": layers, "zones": zones}).tables
    row = tables["lv_methods"].set_index("method").loc["circuit"].copy()
    row["basis"] = f"{tables['lv_calibration']['k_from'][0]}, {tables['lv_calibration']['form'][0]}"
    row["circuits"] = len(tables["lv_circuits"])
    return row


def cases(layers, zones):
    unsolved = zones | {"calibration_circuits": 0}
    unstated = {key: value for key, value in zones.items() if key not in ("voltage_v", "phases")}
    return {
        "no transformers": (hidden(layers), zones),
        "no transformers or node ids": (hidden(layers, node_ids=False, drops=False), zones),
        "the same, but customers name theirs": (hidden(layers, node_ids=False, names=True, drops=False), zones),
        "no transformers, node ids or voltage": (hidden(layers, node_ids=False, drops=False), unstated),
        "no transformers, nothing solved": (hidden(layers), unsolved),
        "transformers, nothing solved": (hidden(layers, transformers=True, names=True), unsolved),
    }


def compare(layers, keys, zones):
    """Each case's figures over those with every circuit solved."""
    whole = circuit_row(layers, keys, zones | {"calibration_circuits": 100_000})
    print(whole[["all_lines_kw", "all_lines_kwh", "service_drops_kw", "service_drops_kwh", "circuits"]].to_dict())
    rows = {}
    for name, (known, settings) in cases(layers, zones).items():
        row = circuit_row(known, keys, settings)
        rows[name] = row[["basis", "circuits"]].to_dict()
        for unit in ("kwh", "kw"):
            for label, column in (("", "all_lines"), ("low ", "all_lines_low"), ("high ", "all_lines_high")):
                rows[name][label + unit] = row[f"{column}_{unit}"] / whole[f"all_lines_{unit}"]
            rows[name][f"drops {unit}"] = row[f"service_drops_{unit}"] / whole[f"service_drops_{unit}"]
    return pd.DataFrame.from_dict(rows, orient="index")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        networks = {"lv_schutterwald": schutterwald(Path(scratch)), "synthetic country": country(Path(scratch))}
        if len(sys.argv) > 1:
            networks["Tapejara"] = tapejara(Path(sys.argv[1]))
        for name, network in networks.items():
            print(f"\n{name}")
            print(compare(*network).round(2).to_string())


if __name__ == "__main__":
    main()
